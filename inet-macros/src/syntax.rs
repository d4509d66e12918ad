//! A block as it was written.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, Generics, Ident, Pat, Path, Type, Visibility};

#[derive(Default)]
pub struct Block {
    /// Whether it asks for the proof that it forms no vicious circle.
    pub is_deadlock_free: bool,
    /// Whether its agents with outputs are all lazy, and its `Dup`s.
    pub is_lazy: bool,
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
    pub is_lazy: bool,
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
    /// Whether it has this bare attribute, by which a signature says more than its ports do.
    pub fn is_marked(&self, mark: &str) -> bool {
        self.external && self.attrs.iter().any(|attr| attr.path().is_ident(mark))
    }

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
    /// The same for ports that may be connected through the rest of the net.
    pub class: usize,
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Attribute,
    In,
    Out,
}

pub struct Rule {
    /// Its place among the rules of the block.
    pub number: usize,
    pub left: Pat,
    pub right: Pat,
    pub guard: Option<Expr>,
    pub body: Body,
}

impl Rule {
    /// The active pair.
    pub fn source(&self) -> TokenStream {
        let Self { left, right, .. } = self;
        quote!(#left #right)
    }
}

#[derive(Clone, Default)]
pub struct Body {
    /// A Rust statement is a `let` that binds nothing.
    pub lets: Vec<Let>,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub struct Let {
    pub pat: Pat,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone)]
pub enum Part {
    Connection(Box<[Expr; 2]>),
    Choice(Box<Choice>),
    Inset(Box<Inset<Body>>),
    Fail(Span, Box<Expr>),
}

#[derive(Clone)]
pub struct Choice {
    pub test: Test,
    pub branches: Vec<Body>,
}

#[derive(Clone)]
pub enum Test {
    If(Expr),
    /// With the pattern and the guard of each branch.
    Match(Expr, Vec<(Pat, Option<Expr>)>),
}

impl Test {
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::If(condition) => vec![condition],
            Self::Match(subject, cases) => {
                [subject].into_iter().chain(cases.iter().flat_map(|(_, guard)| guard)).collect()
            }
        }
    }
}

/// A group of connections that runs where it stands, among the Rust expressions of the others.
#[derive(Clone)]
pub struct Inset<T> {
    pub head: Head,
    pub inner: T,
}

/// Only a loop is written as such. The others keep Rust that [cannot be copied](crate::tokens::is_unique) in one place.
#[derive(Clone)]
pub enum Head {
    For(Box<(Pat, Expr)>),
    /// A choice, whose branches would otherwise each get a copy of what stands beside it.
    Apart,
    /// All of the rule of this number, which is reached in several ways, with the variables that it takes.
    Shared(usize, Vec<Ident>),
}

impl<T> Inset<T> {
    pub fn repeats(&self) -> bool {
        matches!(self.head, Head::For(_))
    }
}

// These give the names and the Rust in a body, to be searched. They do not give it back as it was written.

impl ToTokens for Body {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { lets, parts } = self;
        tokens.extend(quote!(#(#lets)* #(#parts)*));
    }
}

impl ToTokens for Let {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { pat, value, .. } = self;
        tokens.extend(quote!(#pat #value));
    }
}

impl ToTokens for Part {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Connection(sides) => sides.iter().for_each(|side| side.to_tokens(tokens)),
            Self::Fail(_, error) => error.to_tokens(tokens),
            Self::Choice(choice) => {
                let Choice { test, branches } = &**choice;
                tokens.extend(quote!(#test #(#branches)*));
            }
            Self::Inset(inset) => {
                if let Head::For(head) = &inset.head {
                    head.1.to_tokens(tokens);
                }
                inset.inner.to_tokens(tokens);
            }
        }
    }
}

impl ToTokens for Test {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.expressions().iter().for_each(|expr| expr.to_tokens(tokens));
    }
}
