//! `#[partition(a, b | c)]`: which ports of an agent may be connected through the rest of the net.

use crate::syntax::{Field, Role};
use syn::parse::ParseStream;
use syn::{Attribute, Error, Member, Result, Token};

/// Gives each field its class, and takes the attribute away.
pub fn apply(attrs: &mut Vec<Attribute>, fields: &mut [Field], is_producer: bool) -> Result<()> {
    let first_output = fields.iter().position(|field| field.role == Role::Out);
    let written: Vec<_> = attrs.extract_if(.., |attr| attr.path().is_ident("partition")).collect();
    for (at, field) in fields.iter_mut().enumerate() {
        let is_joined = written.is_empty() && (is_producer || field.role == Role::Out);
        field.class = first_output.filter(|_| is_joined).unwrap_or(at);
    }
    let mut listed = Vec::new();
    for attr in &written {
        attr.parse_args_with(|input: ParseStream<'_>| {
            let mut class = None;
            while !input.is_empty() {
                let member: Member = input.parse()?;
                let is_meant = |&at: &usize| match &member {
                    Member::Named(name) => fields[at].name.as_ref() == Some(name),
                    Member::Unnamed(index) => index.index as usize == at,
                };
                let port = (0..fields.len())
                    .find(is_meant)
                    .filter(|&at| fields[at].role != Role::Attribute && !listed.contains(&at));
                let message =
                    "expected a port that is not listed yet, by its name or its position from 0";
                let at = port.ok_or_else(|| Error::new_spanned(&member, message))?;
                listed.push(at);
                fields[at].class = *class.get_or_insert(at);
                if input.parse::<Option<Token![|]>>()?.is_some() {
                    class = None;
                } else if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        })?;
    }
    Ok(())
}

/// Puts all the outputs of a `net` in one class, whatever it declares, since its caller may give any two to one later net.
pub fn join_outputs(fields: &mut [Field]) {
    let outputs = fields.iter().filter(|field| field.role == Role::Out);
    let classes: Vec<_> = outputs.map(|field| field.class).collect();
    for field in fields.iter_mut().filter(|field| classes.contains(&field.class)) {
        field.class = classes[0];
    }
}
