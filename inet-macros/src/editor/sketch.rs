//! A rule or a net as plain Rust, from its syntax alone.

use crate::check::{host, patterns, uses};
use crate::expand::{Unit, hidden};
use crate::scope::{Scope, Shape, Symbol};
use crate::syntax::{Block, Body, Head, Kind, Let, Part, Role, Rule};
use crate::ty::Ty;
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, Ident, Pat, Path};

pub fn sketches(unit: &Unit<'_>, block: &Block) -> TokenStream {
    let (scope, root) = (unit.scope, &unit.scope.root);
    let rules = block.rules.iter().map(|rule| Sketch::new(unit).rule(rule));
    let nets = block.declarations.iter().enumerate().filter_map(|(item, declaration)| {
        let Kind::Net { fields, body } = &declaration.kind else { return None };
        let mut sketch = Sketch::new(unit);
        for field in fields {
            let (name, ty) = (&field.name, unit.rust_type(item, &field.ty));
            sketch.code.extend(quote!(let #name: #ty = __any();));
            sketch.bound.extend(name.clone());
        }
        Some(sketch.function(Some(item), None, body))
    });
    let imports = block.imports.iter().map(|import| match &import.path {
        path if path.segments.last().is_some_and(|last| last.ident == import.name) => quote!(#path),
        path => quote!(#path as).into_iter().chain([import.name.clone().into()]).collect(),
    });
    let unspanned = |name: &Ident| unspanned(name.to_token_stream());
    let items = || {
        (0..scope.items.len())
            .filter(|&at| scope.items[..at].iter().all(|other| other.name != scope.items[at].name))
    };
    let built_in =
        items().filter(|&at| scope.is_built_in(at)).map(|at| unspanned(&scope.items[at].name));
    let producers = scope.symbols().filter(|symbol| {
        symbol.variant.is_some() && scope.lookup(&scope.name(*symbol).clone().into()) == [*symbol]
    });
    let (owners, producers): (Vec<_>, Vec<_>) = producers
        .map(|symbol| (unspanned(&scope.items[symbol.item].name), unspanned(scope.name(symbol))))
        .unzip();
    quote! {
        #[allow(warnings)]
        const _: () = {
            #(use #imports;)*
            #(use #root::#built_in;)*
            #(use #owners::#producers;)*

            fn __any<T>() -> T { loop {} }
            fn __join<T>(_: T, _: T) {}
            fn __port<'n, T, P: #root::Polarity>(_: T) -> #root::Port<'n, T, P> { loop {} }
            fn __carried<T, P: #root::Polarity>(_: #root::Port<'_, T, P>) -> T { loop {} }
            fn __taken<'n, T: #root::Value<'n>>(_: impl #root::Consumer<'n, T>) -> T { loop {} }

            #(#rules)*
            #(#nets)*
        };
    }
}

struct Sketch<'a> {
    unit: &'a Unit<'a>,
    scope: &'a Scope,
    code: TokenStream,
    /// The wires and attributes that have variables.
    bound: Vec<Ident>,
    temporaries: usize,
}

impl<'a> Sketch<'a> {
    fn new(unit: &'a Unit<'a>) -> Self {
        Self {
            unit,
            scope: unit.scope,
            code: TokenStream::new(),
            bound: Vec::new(),
            temporaries: 0,
        }
    }

    fn temporary(&mut self) -> Ident {
        self.temporaries += 1;
        hidden(&format!("part{}", self.temporaries))
    }

    fn rule(mut self, rule: &Rule) -> TokenStream {
        let scope = self.scope;
        let consumer = |pat: &Pat| {
            let found = scope.lookup(&patterns::parts(pat)?.0);
            found
                .into_iter()
                .find(|symbol| symbol.variant.is_none() && scope.items[symbol.item].own)
        };
        let (left, right) = (&rule.left, &rule.right);
        let (agent, sides) = match consumer(left) {
            None => (consumer(right), [right, left]),
            found => (found, [left, right]),
        };
        let (mut own, mut principal, mut ty) = (quote!(_), quote!(_), Ty::Unknown);
        if let Some(agent @ Symbol { item, .. }) = agent
            && let Kind::Agent { principal: written, .. } = &self.unit.declarations[item].kind
        {
            let (name, actuals) = (&scope.items[item].name, self.unit.header(item).actuals());
            (own, principal) = (
                unspanned(quote!(#name #actuals)),
                unspanned(self.unit.rust_type(item, written).into_token_stream()),
            );
            ty = scope.principal(agent);
        }
        self.pattern(sides[0], &Ty::Unknown, quote!(__any::<#own>()));
        self.pattern(sides[1], &ty, quote!(__any::<#principal>()));
        self.function(agent.map(|agent| agent.item), rule.guard.as_ref(), &rule.body)
    }

    fn function(mut self, item: Option<usize>, guard: Option<&Expr>, body: &Body) -> TokenStream {
        let (root, net, header) =
            (&self.scope.root, hidden("net"), item.map(|item| self.unit.header(item)));
        let (generics, bounds) =
            header.map_or((quote!(<'n>), quote!()), |header| (header.all(), header.bounds()));
        let (generics, bounds, start) =
            (unspanned(generics), unspanned(bounds), std::mem::take(&mut self.code));
        self.bound.extend(guard.into_iter().flat_map(host::bound_by_guard));
        let (guard, body) = (
            guard.map_or(quote!(true), |guard| self.unit.host(guard).into_token_stream()),
            self.body(body),
        );
        quote! {
            const _: () = {
                fn __sketch #generics(#net: &mut #root::Context<'n>) -> ::core::result::Result<(), #root::Stop> where #bounds {
                    #start
                    if #guard { #body }
                    ::core::result::Result::Ok(())
                }
            };
        }
    }

    /// Matches `pat` against `value`, of type `ty`, and then the pattern at each of its ports.
    fn pattern(&mut self, pat: &Pat, ty: &Ty, mut value: TokenStream) {
        self.bound.extend(host::bound_by(pat));
        let (scope, mut ports) = (self.scope, Vec::new());
        let (mut alternatives, is_shared) =
            (patterns::alternatives(pat), scope.shared(ty).is_some());
        if let Some(inner) = scope.shared(ty).filter(|_| !patterns::is_open(pat)) {
            value = unspanned(self.unit.inferred_type(0, inner));
            value = quote!(__any::<#value>());
        }
        for alternative in &mut alternatives {
            let agent = match alternative {
                Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => &mut **inner,
                whole => whole,
            };
            let found = patterns::producer(scope, ty, agent).and_then(Result::ok);
            let (Some((symbol, args)), Pat::TupleStruct(agent)) = (found, agent) else { continue };
            agent.elems = args.into_iter().collect();
            let slots = scope.slots(symbol).iter().zip(patterns::slots(scope, symbol, ty));
            for ((declared, slot), arg) in slots.zip(&mut agent.elems) {
                if declared.role != Role::Attribute && !matches!(arg, Pat::Wild(_)) {
                    let port = self.temporary();
                    let stays_shared = is_shared && scope.shared(&slot.ty).is_some();
                    let own = unspanned(self.unit.inferred_type(0, &slot.ty));
                    let value = if stays_shared {
                        quote!(__any::<#own>())
                    } else {
                        quote!(__carried(#port))
                    };
                    ports.push((std::mem::replace(arg, syn::parse_quote!(#port)), slot.ty, value));
                }
            }
        }
        self.code
            .extend(alternatives.iter().map(|pat| quote!(let (#pat) = #value else { loop {} };)));
        ports.into_iter().for_each(|(pat, ty, value)| self.pattern(&pat, &ty, value));
    }

    /// The terms come first, so that each wire has its type before any Rust reads it.
    fn body(&mut self, body: &Body) -> TokenStream {
        let (outside, unit) = (self.bound.len(), self.unit);
        self.bound.extend(body.lets.iter().flat_map(|binding| host::bound_by(&binding.pat)));
        let (mut wires, mut terms, mut rust) =
            (TokenStream::new(), TokenStream::new(), TokenStream::new());
        for Let { pat, ty, value } in &body.lets {
            let (ty, value) = (ty.iter(), unit.host(value));
            rust.extend(quote!(let #pat #(: #ty)* = #value;));
        }
        for part in &body.parts {
            if let Part::Connection(sides) = part {
                let [left, right] =
                    sides.each_ref().map(|side| self.term(side, body, false, &mut rust));
                wires.extend(std::mem::take(&mut self.code));
                terms.extend(quote!(__join(#left, #right);));
            }
        }
        for part in &body.parts {
            rust.extend(match part {
                Part::Connection(_) => continue,
                Part::Fail(_, error) => {
                    let error = unit.host(error);
                    quote!(let _ = #error;)
                }
                Part::Choice(choice) => {
                    let mut branch = |at: usize| {
                        self.within(host::bound_by_test(&choice.test, at), &choice.branches[at])
                    };
                    unit.choice(
                        &choice.test,
                        Vec::from_iter((0..choice.branches.len()).map(&mut branch)),
                    )
                }
                Part::Inset(inset) => {
                    let Head::For(head) = &inset.head else { continue };
                    let (pat, items, each) = (
                        &head.0,
                        unit.host(&head.1),
                        self.within(host::bound_by(&head.0), &inset.inner),
                    );
                    quote!(for #pat in #items { #each })
                }
            });
        }
        self.bound.truncate(outside);
        quote!(#wires #terms #rust)
    }

    fn within(&mut self, variables: Vec<Ident>, body: &Body) -> TokenStream {
        let outside = self.bound.len();
        self.bound.extend(variables);
        let code = self.body(body);
        self.bound.truncate(outside);
        code
    }

    /// An expression of the type that `term`, in `body`, supplies or takes. The Rust in it is added to `rust`.
    fn term(
        &mut self,
        term: &Expr,
        body: &Body,
        is_output: bool,
        rust: &mut TokenStream,
    ) -> TokenStream {
        // A word that stands alone may be half written, and is not taken for a new wire.
        if let Some(name) = uses::bare(term).filter(|name| !self.bound.contains(name))
            && (is_output || crate::tokens::count(body, name) > 1)
        {
            self.bound.push(name.clone());
            self.code.extend(quote!(let #name = __any();));
            return unspanned(name.to_token_stream());
        }
        let found = uses::agent(term)
            .and_then(|(path, args)| Some((*self.scope.lookup(path).first()?, path, args)));
        let Some((symbol, path, args)) = found else { return self.value(term, rust) };
        let (roles, mut fields) =
            (self.scope.slots(symbol).iter().map(|slot| slot.role), Vec::new());
        for (arg, role) in args.into_iter().zip(roles.chain(std::iter::repeat(Role::Attribute))) {
            fields.push(match role {
                Role::Attribute => self.value(arg, rust),
                _ => {
                    let inner = self.term(arg, body, role == Role::Out, rust);
                    quote!(__port(#inner))
                }
            });
        }
        let (path, fields) = (
            self.qualified(symbol, path),
            matches!(term, Expr::Call(_)).then(|| quote!((#(#fields),*))),
        );
        if let Shape::Type(_) = self.scope.items[symbol.item].shape {
            quote!(#path #fields)
        } else {
            quote!(__taken(#path #fields))
        }
    }

    /// `path`, with its type in front if several producers have its name.
    fn qualified(&self, symbol: Symbol, path: &Path) -> TokenStream {
        let is_unclear = symbol.variant.is_some() && self.scope.lookup(path).len() > 1;
        let owner = is_unclear
            .then(|| unspanned(self.scope.items[symbol.item].name.to_token_stream()))
            .into_iter();
        quote!(#(#owner::)* #path)
    }

    fn value(&mut self, expr: &Expr, rust: &mut TokenStream) -> TokenStream {
        let (variable, expr) = (self.temporary(), self.unit.host(expr));
        self.code.extend(quote!(let mut #variable = __any();));
        rust.extend(quote!(#variable = #expr;));
        variable.into_token_stream()
    }
}

/// The same tokens, which rust-analyzer then no longer takes for the user's.
fn unspanned(tokens: TokenStream) -> TokenStream {
    let unspan = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), unspanned(group.stream())).into();
        }
        token.set_span(token.span().located_at(Span::call_site()));
        token
    };
    tokens.into_iter().map(unspan).collect()
}
