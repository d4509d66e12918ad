//! A block as it was written.

use proc_macro2::Span;
use syn::{Attribute, Expr, Generics, Ident, Pat, Path, Type, Visibility};

#[derive(Default)]
pub struct Block {
    pub imports: Vec<Import>,
    pub declarations: Vec<Declaration>,
    pub rules: Vec<Rule>,
    pub errors: Vec<syn::Error>,
}

pub struct Import {
    pub path: Path,
    pub name: Ident,
}

#[derive(Clone)]
pub struct Declaration {
    pub attrs: Vec<Attribute>,
    pub vis: Visibility,
    /// It describes an item that is defined elsewhere.
    pub external: bool,
    pub name: Ident,
    pub generics: Generics,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Type(Vec<Variant>),
    Agent { fields: Vec<Field>, principal: Box<Type> },
    Net { fields: Vec<Field>, body: Body },
}

impl Declaration {
    /// Every port and attribute, in all variants.
    pub fn fields(&self) -> Vec<&Field> {
        match &self.kind {
            Kind::Type(variants) => variants.iter().flat_map(|variant| &variant.fields).collect(),
            Kind::Agent { fields, .. } | Kind::Net { fields, .. } => fields.iter().collect(),
        }
    }
}

#[derive(Clone)]
pub struct Variant {
    pub attrs: Vec<Attribute>,
    pub name: Ident,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    pub attrs: Vec<Attribute>,
    pub name: Option<Ident>,
    pub role: Role,
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Attribute,
    In,
    Out,
}

pub struct Rule {
    pub left: Pat,
    pub right: Pat,
    pub guard: Option<Expr>,
    pub body: Body,
}

#[derive(Clone)]
pub struct Body {
    pub lets: Vec<Let>,
    pub outcome: Outcome,
}

#[derive(Clone)]
pub struct Let {
    pub pat: Pat,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone)]
pub enum Outcome {
    Connections(Vec<(Expr, Expr)>),
    Fail(Span, Box<Expr>),
}
