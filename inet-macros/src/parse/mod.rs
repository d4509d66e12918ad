//! From tokens to [`Block`].

mod body;
pub mod cfg;
mod partition;
mod recovery;

use crate::syntax::{Block, Declaration, Field, Import, Kind, Role, Rule, Variant};
use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser, discouraged::Speculative};
use syn::{Attribute, Error, Generics, Ident, Pat, Path, Result, Token, Type, UseTree, Visibility};

mod keyword {
    syn::custom_keyword!(agent);
    syn::custom_keyword!(lazy);
    syn::custom_keyword!(net);
    syn::custom_keyword!(out);
    syn::custom_keyword!(fail);
}

/// What the core's thunks have room for.
const MOST_LAZY_OUTPUTS: usize = 12;

/// Parses as much as it can, so that the declarations outlive a slip in a rule. Only the first
/// error is kept, since later ones may follow from it.
pub fn block(tokens: TokenStream) -> Block {
    let mut block = Block::default();
    let parser = |input: ParseStream<'_>| {
        for attr in input.call(Attribute::parse_inner)? {
            match &attr.meta {
                syn::Meta::Path(path) if path.is_ident("deadlock_free") => {
                    block.is_deadlock_free = true
                }
                syn::Meta::Path(path) if path.is_ident("lazy") => block.is_lazy = true,
                _ => block.errors.push(Error::new_spanned(
                    attr,
                    "the only attributes of a block are `#![deadlock_free]` and `#![lazy]`",
                )),
            }
        }
        while !input.is_empty() {
            let attempt = input.fork();
            match item(&attempt, &mut block) {
                Ok(()) => input.advance_to(&attempt),
                Err(error) => {
                    block.errors.push(error);
                    block
                        .rules
                        .push(recovery::rule(recovery::skip_item(input)?, block.rules.len()));
                }
            }
        }
        Ok(())
    };
    let outcome = parser.parse2(tokens);
    block.errors.extend(outcome.err());
    block.errors.extend(crate::elision::in_signatures(&mut block.declarations).err());
    block.errors.truncate(1);
    block
}

fn item(input: ParseStream<'_>, block: &mut Block) -> Result<()> {
    let (attrs, is_kept) = cfg::attributes(input)?;
    let (vis, mut left_out) = (input.parse::<Visibility>()?, Block::default());
    let block = if is_kept { block } else { &mut left_out };
    if starts_declaration(input) {
        let mut declaration = declaration(input, attrs, vis, &mut block.errors)?;
        let outputs = declaration.fields().iter().filter(|field| field.role == Role::Out).count();
        let is_agent = matches!(declaration.kind, Kind::Agent { .. }) && !declaration.external;
        declaration.is_lazy |= block.is_lazy && is_agent && outputs != 0;
        if declaration.is_lazy && !(1..=MOST_LAZY_OUTPUTS).contains(&outputs) {
            let name = &declaration.name;
            let message = match outputs {
                0 => format!(
                    "`{name}` has no `out` port, so nothing could ever want it: remove `lazy`, or add an output"
                ),
                _ => format!(
                    "`{name}` has {outputs} outputs, and a lazy agent can have at most {MOST_LAZY_OUTPUTS}"
                ),
            };
            block.errors.push(Error::new_spanned(name, message));
            declaration.is_lazy = false;
        }
        block.declarations.push(declaration);
    } else if !matches!(vis, Visibility::Inherited) {
        return Err(input.error("expected `type`, `agent` or `net`"));
    } else if let Some(attr) = attrs.iter().find(|attr| !attr.path().is_ident("doc")) {
        return Err(Error::new_spanned(attr, "only a declaration can have this attribute"));
    } else if input.parse::<Option<Token![use]>>()?.is_some() {
        let root = Path { leading_colon: input.parse()?, segments: Default::default() };
        imports(root, &input.parse()?, &mut block.imports)?;
        input.parse::<Token![;]>()?;
    } else if input.peek(Token![enum]) || input.peek(Token![struct]) || input.peek(Token![fn]) {
        return Err(input.error(
            "Rust items go outside `inet!`; declare a value type with `type` and a consumer with `agent`",
        ));
    } else {
        block.rules.push(rule(input, block.rules.len())?);
    }
    Ok(())
}

fn starts_declaration(input: ParseStream<'_>) -> bool {
    input.peek(Token![type])
        || input.peek(Token![extern])
        || (input.peek(keyword::lazy) && (input.peek2(Ident) || input.peek2(Token![type])))
        || ((input.peek(keyword::agent) || input.peek(keyword::net)) && input.peek2(Ident))
}

fn imports(mut path: Path, tree: &UseTree, found: &mut Vec<Import>) -> Result<()> {
    let (item, name) = match tree {
        UseTree::Path(step) => {
            if path.segments.is_empty() && ["std", "core", "alloc"].iter().any(|s| step.ident == s)
            {
                let message = "`use` here imports agents and value types; put this outside `inet!`";
                return Err(Error::new_spanned(&step.ident, message));
            }
            path.segments.push(step.ident.clone().into());
            return imports(path, &step.tree, found);
        }
        UseTree::Group(group) => {
            return group.items.iter().try_for_each(|tree| imports(path.clone(), tree, found));
        }
        UseTree::Glob(star) => {
            return Err(Error::new_spanned(star, "name each agent and value type to import"));
        }
        UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
        UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
    };
    path.segments.push(item.clone().into());
    found.push(Import { path, name: name.clone() });
    Ok(())
}

impl Parse for Declaration {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        declaration(input, input.call(Attribute::parse_outer)?, input.parse()?, &mut Vec::new())
    }
}

/// A slip in the body of a net goes to `errors`, and leaves its signature whole.
fn declaration(
    input: ParseStream<'_>,
    mut attrs: Vec<Attribute>,
    vis: Visibility,
    errors: &mut Vec<Error>,
) -> Result<Declaration> {
    let external = input.parse::<Option<Token![extern]>>()?.is_some();
    let is_lazy = input.parse::<Option<keyword::lazy>>()?.is_some();
    let (is_type, is_agent) = (input.peek(Token![type]), input.peek(keyword::agent));
    if is_lazy && !is_agent {
        return Err(input.error("expected `agent` after `lazy`: only an agent can be lazy"));
    } else if external && !is_type && !is_agent {
        return Err(input.error("expected `type` or `agent` after `extern`"));
    }
    input.parse::<TokenTree>()?;
    let name: Ident = input.parse()?;
    let mut generics: Generics = input.parse()?;
    let inner;
    let kind = if is_type {
        generics.where_clause = input.parse()?;
        syn::braced!(inner in input);
        Kind::Type(inner.parse_terminated(variant, Token![,])?.into_iter().flatten().collect())
    } else if is_agent {
        let mut fields = fields(input)?;
        partition::apply(&mut attrs, &mut fields, false)?;
        cross(input, "expected `><` and the value type of the agent's principal port")?;
        let principal = Box::new(rust_type(input)?);
        generics.where_clause = input.parse()?;
        input.parse::<Token![;]>()?;
        Kind::Agent { fields, principal }
    } else {
        let mut fields = fields(input)?;
        partition::apply(&mut attrs, &mut fields, false)?;
        partition::join_outputs(&mut fields);
        if let Some(field) = fields.iter().find(|field| field.name.is_none()) {
            return Err(Error::new_spanned(&field.ty, "a net's ports need names: `name: in Type`"));
        }
        generics.where_clause = input.parse()?;
        let braced: proc_macro2::Group =
            input.parse().map_err(|_| input.error("expected the net's connections, in braces"))?;
        let body = body::braced
            .parse2(TokenTree::from(braced.clone()).into())
            .map_err(|error| errors.push(error));
        Kind::Net { fields, body: body.unwrap_or_else(|()| recovery::body(braced.stream())) }
    };
    Ok(Declaration { attrs, vis, external, is_lazy, name, generics, kind })
}

fn variant(input: ParseStream<'_>) -> Result<Option<Variant>> {
    let (attrs, is_kept) = cfg::attributes(input)?;
    let mut variant = Variant { attrs, name: input.parse()?, fields: fields(input)? };
    if input.peek(syn::token::Brace) {
        let name = &variant.name;
        return Err(input.error(format!(
            "a producer's fields go in round brackets, named or not: write `{name}(name: Type, …)`"
        )));
    }
    partition::apply(&mut variant.attrs, &mut variant.fields, true)?;
    Ok(is_kept.then_some(variant))
}

fn fields(input: ParseStream<'_>) -> Result<Vec<Field>> {
    if !input.peek(syn::token::Paren) {
        return Ok(Vec::new());
    }
    let inner;
    syn::parenthesized!(inner in input);
    Ok(inner.parse_terminated(field, Token![,])?.into_iter().flatten().collect())
}

fn field(input: ParseStream<'_>) -> Result<Option<Field>> {
    let (attrs, is_kept) = cfg::attributes(input)?;
    let mut name = None;
    if input.peek(Ident) && input.peek2(Token![:]) && !input.peek2(Token![::]) {
        name = Some(input.parse()?);
        input.parse::<Token![:]>()?;
    }
    let role = if input.parse::<Option<Token![in]>>()?.is_some() {
        Role::In
    } else if input.parse::<Option<keyword::out>>()?.is_some() {
        Role::Out
    } else {
        Role::Attribute
    };
    Ok(is_kept.then_some(Field { attrs, name, role, class: 0, ty: rust_type(input)? }))
}

fn rust_type(input: ParseStream<'_>) -> Result<Type> {
    let tokens: TokenStream = input.fork().parse()?;
    input.parse().map_err(|error| inner_port(tokens, 0).unwrap_or(error))
}

/// The error for an `in` or `out` inside the type that `tokens` start with, which is in `depth` brackets.
fn inner_port(tokens: TokenStream, mut depth: isize) -> Option<Error> {
    let tokens = Vec::from_iter(tokens);
    for (at, token) in tokens.iter().enumerate() {
        match (token, tokens.get(at + 1)) {
            (TokenTree::Punct(punct), _) => match punct.as_char() {
                ',' | ';' if depth <= 0 => break,
                '<' => depth += 1,
                '>' => depth -= 1,
                _ => {}
            },
            (TokenTree::Group(group), _)
                if let Some(error) = inner_port(group.stream(), depth + 1) =>
            {
                return Some(error);
            }
            (TokenTree::Ident(role), Some(TokenTree::Ident(ty)))
                if role == "in" || role == "out" =>
            {
                let message = format!(
                    "a port cannot stand inside a Rust type: give each port a field of its own, or for any \
                     number of them write `{role} Chain<{ty}>`, with `use inets::chain::Chain;` in this block"
                );
                return Some(Error::new_spanned(quote::quote!(#role #ty), message));
            }
            _ => {}
        }
    }
    None
}

fn cross(input: ParseStream<'_>, otherwise: &str) -> Result<()> {
    if !(input.peek(Token![>]) && input.peek2(Token![<])) {
        return Err(input.error(otherwise));
    }
    input.parse::<Token![>]>()?;
    input.parse::<Token![<]>().map(drop)
}

fn rule(input: ParseStream<'_>, number: usize) -> Result<Rule> {
    let left = Pat::parse_multi(input)?;
    cross(input, "expected `><` between the two agents of a rule")?;
    let right = Pat::parse_multi(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Token![=>]>()?;
    Ok(Rule { number, left, right, guard, body: body::of_rule(input)? })
}
