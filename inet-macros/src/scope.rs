//! The value types and agents that a block can name, with their signatures.

use crate::import::Request;
use crate::syntax::{Block, Declaration, Field, Kind, Role};
use crate::ty::{self, Ty};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Error, GenericArgument, Ident, Path, PathArguments, Type, TypeParamBound, parse_quote};

/// What the library may say of its own items, beyond their ports.
///
/// - `shared`: its values are copied like attributes, and matched like agents.
/// - `located`: it can fail. Its path is that of a twin, whose last attribute says where it was made.
/// - `sequence`, `tuple`: its plain Rust type is a vector, or a tuple.
pub const MARKS: [&str; 4] = ["shared", "located", "sequence", "tuple"];

pub struct Scope {
    /// The path of the `inets` crate.
    pub root: TokenTree,
    /// The block's declarations, in order, then its imports, then what every block can name.
    pub items: Vec<Item>,
    /// The number of items before that last group, which the others shadow.
    explicit: usize,
}

pub struct Item {
    /// Its name in this block.
    pub name: Ident,
    /// What signatures call it, whatever name it is imported under.
    pub key: String,
    pub path: TokenStream,
    /// Whether this block defines it.
    pub own: bool,
    /// Whether it holds ports, and so takes the net's lifetime.
    pub branded: bool,
    /// Whether its only generics are `params` and the brand.
    pub spelt_by_types: bool,
    /// Whether it is an imported agent that may form a vicious circle, for all we know.
    pub is_unproved: bool,
    /// Whether it is an agent that runs only when an output is wanted.
    pub is_lazy: bool,
    /// One of [`MARKS`].
    pub mark: Option<&'static str>,
    pub params: Vec<String>,
    /// The parameters that wires carry, as opposed to attribute types.
    pub value_params: Vec<String>,
    pub shape: Shape,
}

pub enum Shape {
    Type(Vec<Producer>),
    Agent {
        slots: Vec<Slot>,
        principal: Ty,
        /// Whether it can also be called as a function that returns its outputs.
        returns: bool,
    },
    Net(Vec<Slot>),
}

pub struct Producer {
    pub name: Ident,
    pub slots: Vec<Slot>,
}

pub struct Slot {
    pub role: Role,
    pub class: usize,
    pub ty: Ty,
}

/// A consumer, or one producer of a value type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Symbol {
    pub item: usize,
    pub variant: Option<usize>,
}

impl Item {
    fn new(declaration: &Declaration, name: &Ident, path: TokenStream) -> Self {
        let params = || declaration.generics.type_params();
        let is_value = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Trait(bound) if bound.path.is_ident("Value"));
        let values = params().filter(|param| param.bounds.iter().any(is_value));
        Self {
            name: name.clone(),
            key: declaration.name.to_string(),
            path,
            own: !declaration.external,
            branded: declaration.generics.lifetimes().any(|param| param.lifetime.ident == "n")
                || declaration.fields().iter().any(|field| field.role != Role::Attribute),
            spelt_by_types: declaration.generics.const_params().next().is_none()
                && declaration.generics.lifetimes().all(|param| param.lifetime.ident == "n"),
            is_unproved: declaration.is_marked("unproved"),
            is_lazy: declaration.is_lazy,
            mark: MARKS.into_iter().find(|mark| declaration.is_marked(mark)),
            params: params().map(|param| param.ident.to_string()).collect(),
            value_params: values.map(|param| param.ident.to_string()).collect(),
            shape: match declaration.kind {
                Kind::Type(_) => Shape::Type(Vec::new()),
                _ => Shape::Net(Vec::new()),
            },
        }
    }

    fn slots(&self) -> Vec<&Slot> {
        match &self.shape {
            Shape::Type(variants) => variants.iter().flat_map(|variant| &variant.slots).collect(),
            Shape::Agent { slots, .. } | Shape::Net(slots) => slots.iter().collect(),
        }
    }

    pub fn is_shared(&self) -> bool {
        self.mark == Some("shared")
    }

    pub fn returns(&self) -> bool {
        matches!(self.shape, Shape::Agent { returns: true, .. })
    }
}

/// `Dup` comes last.
fn built_in() -> [Declaration; 3] {
    [
        parse_quote!(#[sequence] extern type List<T> { Nil, Cons(T, in List<T>) }),
        parse_quote!(extern agent Erase<T> >< T;),
        parse_quote!(#[returns] extern agent Dup<T>(out T, out T) >< T;),
    ]
}

impl Scope {
    pub fn new(request: &Request, block: &Block, errors: &mut Vec<Error>) -> Self {
        let (root, built_in) = (request.root.clone(), built_in());
        let declared = block.declarations.iter().map(|d| (d, &d.name, d.name.to_token_stream()));
        let imported = (request.signatures.iter().zip(&block.imports))
            .map(|(d, import)| (d, &import.name, import.path.to_token_stream()));
        let everywhere =
            built_in.iter().map(|d @ Declaration { name, .. }| (d, name, quote!(#root::#name)));
        let sources: Vec<_> = declared.chain(imported).chain(everywhere).collect();
        let items = sources.iter().zip(0..).map(|((declaration, name, path), index)| {
            let mut item = Item::new(declaration, name, path.clone());
            if index < block.declarations.len() && !declaration.external {
                item.key = ty::unique(name, request.serial);
            } else if item.mark == Some("located") {
                let twin = Ident::new(ty::plain(&item.key), name.span());
                item.path = quote!(#root::arith::located::#twin);
            } else if block.is_lazy && index + 1 == sources.len() {
                (item.path, item.is_lazy) = (quote!(#root::__private::LazyDup), true);
            }
            item
        });
        let items = items.collect();
        let mut scope = Self { root, items, explicit: sources.len() - built_in.len() };
        for (index, (declaration, ..)) in sources.iter().enumerate() {
            let foreign = index >= block.declarations.len();
            scope.items[index].shape =
                scope.shape(declaration, &scope.items[index].params, foreign);
        }
        while scope.propagate() {}
        errors.extend(scope.clash());
        scope
    }

    fn shape(&self, declaration: &Declaration, params: &[String], foreign: bool) -> Shape {
        let slots = |fields: &[Field]| {
            let slot = |f: &Field| Slot {
                role: f.role,
                class: f.class,
                ty: self.lower(&f.ty, params, foreign),
            };
            fields.iter().map(slot).collect()
        };
        match &declaration.kind {
            Kind::Type(variants) => Shape::Type(
                (variants.iter())
                    .map(|v| Producer { name: v.name.clone(), slots: slots(&v.fields) })
                    .collect(),
            ),
            Kind::Agent { fields, principal } => Shape::Agent {
                slots: slots(fields),
                principal: self.lower(principal, params, foreign),
                returns: match foreign || declaration.external {
                    true => foreign && declaration.is_marked("returns"),
                    false => fields.iter().any(|field| field.role == Role::Out),
                },
            },
            Kind::Net { fields, .. } => Shape::Net(slots(fields)),
        }
    }

    /// In a `foreign` signature every name is a key already.
    fn lower(&self, ty: &Type, params: &[String], foreign: bool) -> Ty {
        let opaque =
            || if foreign { Ty::Unknown } else { Ty::Opaque(ty::Written(ty.clone().into())) };
        let segment = match ty {
            Type::Group(inner) => return self.lower(&inner.elem, params, foreign),
            Type::Path(ty) if ty.qself.is_none() && ty.path.segments.len() == 1 => {
                &ty.path.segments[0]
            }
            _ => return opaque(),
        };
        let mut args = Vec::new();
        if let PathArguments::AngleBracketed(list) = &segment.arguments {
            for arg in &list.args {
                if let GenericArgument::Type(ty) = arg {
                    args.push(self.lower(ty, params, foreign));
                }
            }
        }
        let name = segment.ident.to_string();
        match self.type_named(&segment.ident) {
            _ if params.contains(&name) => Ty::Param(name),
            _ if foreign || ty::is_primitive(&name) => Ty::Known(name, args),
            Some(item) => Ty::Known(self.items[item].key.clone(), args),
            None => opaque(),
        }
    }

    /// One round of learning which items need the brand, and which parameters are value types.
    fn propagate(&mut self) -> bool {
        let mut changed = false;
        for index in 0..self.items.len() {
            let item = &self.items[index];
            let mut values = item.value_params.clone();
            let ports = item.slots().into_iter().filter(|slot| slot.role != Role::Attribute);
            ports.for_each(|slot| self.collect_values(&slot.ty, &mut values));
            if let Shape::Agent { principal, .. } = &item.shape {
                self.collect_values(principal, &mut values);
            }
            let branded =
                item.branded || item.slots().iter().any(|slot| self.holds_ports(&slot.ty));
            let item = &mut self.items[index];
            changed |= branded != item.branded || values != item.value_params;
            (item.branded, item.value_params) = (branded, values);
        }
        changed
    }

    fn collect_values(&self, ty: &Ty, values: &mut Vec<String>) {
        match (ty, self.type_of(ty)) {
            (Ty::Param(name), _) if !values.contains(name) => values.push(name.clone()),
            (Ty::Known(_, args), Some(item)) => {
                let item = &self.items[item];
                for (param, arg) in item.params.iter().zip(args) {
                    if item.value_params.contains(param) {
                        self.collect_values(arg, values);
                    }
                }
            }
            _ => {}
        }
    }

    /// The first name that the block gives to two things.
    fn clash(&self) -> Option<Error> {
        let twice = |name: &Ident| Error::new_spanned(name, format!("`{name}` is declared twice"));
        let items = &self.items[..self.explicit];
        items.iter().enumerate().find_map(|(index, item)| {
            if items[..index].iter().any(|earlier| earlier.name == item.name) {
                return Some(twice(&item.name));
            }
            let Shape::Type(variants) = &item.shape else { return None };
            let repeats = |at: &usize| variants[..*at].iter().any(|v| v.name == variants[*at].name);
            (0..variants.len()).find(repeats).map(|at| twice(&variants[at].name))
        })
    }

    /// Reports the first attribute by which a type holds itself, and so would have no size. All such
    /// become ports, so that rustc has nothing to add.
    pub fn mend_endless(&self, block: &mut Block) -> Option<Error> {
        let held = |slot: &Slot| {
            self.type_of(&slot.ty)
                .filter(|&item| slot.role == Role::Attribute && self.items[item].own)
        };
        let holdings = |(at, item): (usize, &Item)| {
            item.slots().into_iter().filter_map(held).map(|to| (at, to)).collect::<Vec<_>>()
        };
        let holds: inet_flow::Graph = self.items.iter().enumerate().flat_map(holdings).collect();
        let mut first = None;
        for (at, Declaration { name, kind, .. }) in block.declarations.iter_mut().enumerate() {
            let Kind::Type(variants) = kind else { continue };
            let fields = variants
                .iter_mut()
                .flat_map(|variant| &mut variant.fields)
                .zip(self.items[at].slots());
            for (field, Slot { ty, .. }) in
                fields.filter(|(_, slot)| held(slot).is_some_and(|to| holds.leads(to, at)))
            {
                let message = format!(
                    "as an attribute, this would make `{name}` contain itself: write `in {ty}` for a port"
                );
                first.get_or_insert(Error::new_spanned(&field.ty, message));
                field.role = Role::In;
            }
        }
        first
    }

    /// The built-in `Erase`, whatever shadows its name.
    pub fn eraser(&self) -> Symbol {
        Symbol { item: self.explicit + 1, variant: None }
    }

    /// Whether every block can name it.
    pub fn is_built_in(&self, item: usize) -> bool {
        item >= self.explicit
    }

    pub fn is_agent(&self, item: usize) -> bool {
        matches!(self.items[item].shape, Shape::Agent { .. })
    }

    /// The types of its ports and attributes.
    pub fn types_in(&self, item: usize) -> impl Iterator<Item = &Ty> {
        let item = &self.items[item];
        let principal =
            if let Shape::Agent { principal, .. } = &item.shape { Some(principal) } else { None };
        item.slots().into_iter().map(|slot| &slot.ty).chain(principal)
    }

    pub fn type_named(&self, name: &Ident) -> Option<usize> {
        self.items
            .iter()
            .position(|item| item.name == *name && matches!(item.shape, Shape::Type(_)))
    }

    /// The declaration of `ty`, if the block has it.
    pub fn type_of(&self, ty: &Ty) -> Option<usize> {
        let Ty::Known(key, _) = ty else { return None };
        self.items.iter().position(|item| item.key == *key && matches!(item.shape, Shape::Type(_)))
    }

    /// The `T` of a `Shared<T>`.
    pub fn shared<'t>(&self, ty: &'t Ty) -> Option<&'t Ty> {
        let Ty::Known(_, args) = ty else { return None };
        args.first().filter(|_| self.type_of(ty).is_some_and(|item| self.items[item].is_shared()))
    }

    /// Whether its producers have ports, so that Rust cannot compute with one.
    pub fn has_wires(&self, ty: &Ty) -> bool {
        self.type_of(ty)
            .is_some_and(|item| self.items[item].branded && !self.items[item].is_shared())
    }

    /// Whether a value of this type is a row of agents, as a list is, and so may be very deep. One that
    /// the block cannot see into may be.
    pub fn is_row(&self, ty: &Ty) -> bool {
        let Some(item) = self.type_of(ty) else { return !matches!(ty, Ty::Known(..)) };
        let Shape::Type(variants) = &self.items[item].shape else { return false };
        let is_own = |slot: &&Slot| slot.role == Role::In && self.type_of(&slot.ty) == Some(item);
        variants.iter().map(|variant| variant.slots.iter().filter(is_own).count()).max() == Some(1)
    }

    /// Whether any producer of this type has an `out` port.
    fn is_two_way(&self, ty: &Ty) -> bool {
        let has_output = |item: usize| self.items[item].slots().iter().any(|s| s.role == Role::Out);
        self.type_of(ty).is_some_and(has_output)
    }

    /// Whether `item` is a strict agent with a port for such a type. Waiting is then its usual lot, so the consumers in its
    /// ports are stored as they are written, and it is called as a function only to save making names.
    pub fn converses(&self, item: usize) -> bool {
        !self.items[item].is_lazy && self.types_in(item).any(|ty| self.is_two_way(ty))
    }

    /// Whether a function gives a result of this type in a cell, rather than in hand.
    pub fn is_boxed(&self, ty: &Ty) -> bool {
        self.holds_ports(ty) && self.shared(ty).is_none()
    }

    pub fn holds_ports(&self, ty: &Ty) -> bool {
        let Ty::Known(_, args) = ty else { return false };
        self.type_of(ty).is_some_and(|item| self.items[item].branded)
            || args.iter().any(|ty| self.holds_ports(ty))
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.items.iter().enumerate().flat_map(|(item, Item { shape, .. })| {
            let variants = match shape {
                Shape::Type(variants) => (0..variants.len()).map(Some).collect(),
                Shape::Agent { .. } => vec![None],
                Shape::Net(_) => Vec::new(),
            };
            variants.into_iter().map(move |variant| Symbol { item, variant })
        })
    }

    /// The agents that `Name` or `Type::Name` may mean.
    pub fn lookup(&self, path: &Path) -> Vec<Symbol> {
        let (owner, name) = match path.segments.iter().collect::<Vec<_>>()[..] {
            [name] => (None, &name.ident),
            [owner, name] => (Some(self.type_named(&owner.ident)), &name.ident),
            _ => return Vec::new(),
        };
        let mut found: Vec<_> = (self.symbols())
            .filter(|symbol| self.name(*symbol) == name)
            .filter(|symbol| owner.is_none_or(|owner| owner == Some(symbol.item)))
            .collect();
        if found.iter().any(|symbol| symbol.item < self.explicit) {
            found.retain(|symbol| symbol.item < self.explicit);
        }
        found
    }

    fn producer(&self, symbol: Symbol) -> Option<&Producer> {
        let Shape::Type(variants) = &self.items[symbol.item].shape else { return None };
        variants.get(symbol.variant?)
    }

    pub fn name(&self, symbol: Symbol) -> &Ident {
        self.producer(symbol).map_or(&self.items[symbol.item].name, |producer| &producer.name)
    }

    pub fn slots(&self, symbol: Symbol) -> &[Slot] {
        match &self.items[symbol.item].shape {
            Shape::Agent { slots, .. } | Shape::Net(slots) => slots,
            Shape::Type(_) => self.producer(symbol).map_or(&[], |producer| &producer.slots),
        }
    }

    /// The value type of the principal port, in terms of the item's parameters.
    pub fn principal(&self, symbol: Symbol) -> Ty {
        let item = &self.items[symbol.item];
        match &item.shape {
            Shape::Agent { principal, .. } => principal.clone(),
            _ => Ty::Known(item.key.clone(), item.params.iter().cloned().map(Ty::Param).collect()),
        }
    }
}
