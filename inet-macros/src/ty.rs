//! Value types, as far as a macro can know them.
//!
//! A mismatch is reported only between types that are certainly different. Anything that might be
//! an alias is `Opaque`, and is left to rustc.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fmt, rc::Rc};

const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

pub fn is_primitive(name: &str) -> bool {
    INTEGERS.contains(&name) || ["f32", "f64", "bool", "char"].contains(&name)
}

const SUFFIX: &str = "__inet";

/// A number that no other block of this crate has.
pub fn serial() -> usize {
    static SERIAL: AtomicUsize = AtomicUsize::new(0);
    // ORDERING: the numbers only have to differ.
    SERIAL.fetch_add(1, Ordering::Relaxed)
}

/// `name`, made different from that in any other block of this crate or its dependencies.
pub fn unique(name: &syn::Ident, serial: usize) -> String {
    let mut hasher = DefaultHasher::new();
    (std::env::var_os("CARGO_CRATE_NAME"), serial).hash(&mut hasher);
    format!("{name}{SUFFIX}{:x}", hasher.finish())
}

pub fn plain(key: &str) -> &str {
    key.split_once(SUFFIX).map_or(key, |(name, _)| name)
}

/// A Rust type as this block wrote it. It is equal to nothing, since it may be an alias of anything.
#[derive(Clone)]
pub struct Written(pub Rc<syn::Type>);

impl PartialEq for Written {
    fn eq(&self, _: &Self) -> bool {
        false
    }
}

#[derive(Clone, PartialEq)]
pub enum Ty {
    /// A primitive, or a declared type by its key.
    Known(String, Vec<Ty>),
    /// A type parameter of the item whose signature or rule this is.
    Param(String),
    /// The type of an integer literal.
    Integer,
    Var(usize),
    Opaque(Written),
    Unknown,
}

impl Ty {
    pub fn bool() -> Self {
        Self::Known("bool".into(), Vec::new())
    }

    pub fn substitute(&self, params: &[String], args: &[Self]) -> Self {
        match self {
            Self::Known(name, own) => Self::Known(
                name.clone(),
                own.iter().map(|ty| ty.substitute(params, args)).collect(),
            ),
            Self::Param(name) => {
                let mut pairs = params.iter().zip(args);
                pairs
                    .find(|(param, _)| *param == name)
                    .map_or(Self::Unknown, |(_, arg)| arg.clone())
            }
            Self::Opaque(_) if !params.is_empty() => Self::Unknown,
            _ => self.clone(),
        }
    }

    fn mentions(&self, var: usize) -> bool {
        match self {
            Self::Known(_, args) => args.iter().any(|ty| ty.mentions(var)),
            _ => *self == Self::Var(var),
        }
    }
}

impl ToTokens for Ty {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Known(name, args) => {
                let name = format_ident!("{name}");
                quote!(#name<#(#args),*>)
            }
            Self::Param(name) => format_ident!("{name}").into_token_stream(),
            _ => quote!(_),
        });
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(name, args) if !args.is_empty() => {
                let args: Vec<_> = args.iter().map(Self::to_string).collect();
                write!(f, "{}<{}>", plain(name), args.join(", "))
            }
            Self::Known(name, _) | Self::Param(name) => f.write_str(plain(name)),
            Self::Opaque(Written(ty)) => write!(f, "{}", ty.to_token_stream()),
            Self::Integer => f.write_str("{integer}"),
            Self::Var(_) | Self::Unknown => f.write_str("_"),
        }
    }
}

#[derive(Default)]
pub struct Unifier(Vec<Option<Ty>>);

impl Unifier {
    pub fn fresh(&mut self) -> Ty {
        self.0.push(None);
        Ty::Var(self.0.len() - 1)
    }

    pub fn resolve(&self, ty: &Ty) -> Ty {
        match ty {
            Ty::Var(var) => self.0[*var].as_ref().map_or(Ty::Var(*var), |ty| self.resolve(ty)),
            Ty::Known(name, args) => {
                Ty::Known(name.clone(), args.iter().map(|ty| self.resolve(ty)).collect())
            }
            _ => ty.clone(),
        }
    }

    /// Whether the two can be one type.
    pub fn unify(&mut self, a: &Ty, b: &Ty) -> bool {
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => true,
            (Ty::Unknown, _) | (_, Ty::Unknown) => true,
            (Ty::Var(var), ty) | (ty, Ty::Var(var)) => {
                let finite = !ty.mentions(var);
                self.0[var] = finite.then_some(ty);
                finite
            }
            (Ty::Opaque(_), _) | (_, Ty::Opaque(_)) => true,
            (Ty::Integer, Ty::Known(name, _)) | (Ty::Known(name, _), Ty::Integer) => {
                INTEGERS.contains(&name.as_str())
            }
            (Ty::Known(a, these), Ty::Known(b, those)) => {
                plain(&a) == plain(&b) && these.iter().zip(&those).all(|(a, b)| self.unify(a, b))
            }
            _ => false,
        }
    }
}
