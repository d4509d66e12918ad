//! Finished types, and their declarations in the notation of `inet!`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::infer::Typing;
use super::naming::{Namer, camel_case, snake_case};
use super::term::Producer;
use super::unify::{Port, Structure, Type};
use crate::program::Symbol;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Ty {
    Integer,
    Parameter(usize),
    List(Box<Ty>),
    /// Each member, and whether its port is an output.
    Tuple(Vec<(Ty, bool)>),
    Declared(Type),
}

impl Ty {
    /// Whether it is a `List`, whose members are attributes. Any other list is a `Chain`.
    pub fn is_flat(&self) -> bool {
        matches!(self, Self::List(member) if **member == Self::Integer)
    }
}

/// What the generic parts of a function stand for. Any other open part is an integer.
pub(super) type Instance = BTreeMap<Type, Ty>;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Field {
    pub ty: Ty,
    pub is_out: bool,
    pub is_attribute: bool,
}

/// A declared type.
pub(super) struct Family {
    pub name: String,
    pub producers: Vec<Producer>,
    /// The name of the producer that holds an integer.
    pub integer: Option<String>,
    /// If they are functions: the agent that calls one, and its ports.
    pub call: Option<(String, Vec<Port>)>,
}

pub(super) struct Declarations<'t> {
    pub typing: &'t Typing<'t>,
    pub namer: Namer,
    pub families: BTreeMap<Type, Family>,
    pub producers: HashMap<Producer, String>,
    pub functions: HashMap<Symbol, String>,
    /// The name of a tuple's type and of what takes it apart, by which of its ports are outputs.
    pub tuples: BTreeMap<Vec<bool>, [String; 2]>,
    /// Whether `Chain` or one of its producers has been written.
    pub uses_chain: bool,
    /// Whether every integer of a producer can be an attribute.
    is_strict: bool,
}

pub(super) fn parameter(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

/// `name(a, b)`, or `name` alone.
pub(super) fn applied(
    name: &str,
    [open, close]: [char; 2],
    arguments: impl IntoIterator<Item = String>,
) -> String {
    let arguments: Vec<_> = arguments.into_iter().collect();
    if arguments.is_empty() {
        name.into()
    } else {
        format!("{name}{open}{}{close}", arguments.join(", "))
    }
}

pub(super) const ROUND: [char; 2] = ['(', ')'];
pub(super) const ANGLED: [char; 2] = ['<', '>'];

impl<'t> Declarations<'t> {
    pub fn new(typing: &'t Typing<'t>) -> Self {
        let (program, mut namer) = (&typing.script.program, Namer::for_items());
        let mut named =
            |symbol: Symbol, suffix: &str| namer.claim(camel_case(program.name(symbol)) + suffix);
        // The author's own agents choose first.
        let mut order: Vec<_> = typing
            .functions
            .iter()
            .map(|(&symbol, function)| {
                (function.cases.iter().all(|case| case.rule.is_builtin), symbol)
            })
            .collect();
        order.sort_unstable();
        let producers: HashMap<_, _> = (typing.producers.keys())
            .map(|&producer| match producer {
                Producer::Named(symbol) => (producer, named(symbol, "")),
                Producer::Function(symbol) => (producer, named(symbol, "Fn")),
                Producer::Closure(symbol) => (producer, named(symbol, "Closure")),
            })
            .collect();
        let functions = order.into_iter().map(|(_, symbol)| (symbol, named(symbol, ""))).collect();
        let mut families = BTreeMap::new();
        for root in typing
            .producers
            .values()
            .map(|signature| typing.types.root(signature.principal))
            .collect::<BTreeSet<_>>()
        {
            let Structure::Declared { producers: own, has_integer, call } =
                typing.types.structure(root)
            else {
                continue;
            };
            let mut names: Vec<_> =
                own.iter().take(2).map(|producer| &*producers[producer]).collect();
            names.extend((*has_integer && names.len() < 2).then_some("Int"));
            let name = match (call, &names[..]) {
                (Some(_), _) => "Function".into(),
                (None, [only]) => format!("{only}Type"),
                (None, _) => names.join("Or"),
            };
            let (integer, call) = (
                has_integer.then(|| namer.claim("Int".into())),
                call.clone().map(|ports| (namer.claim("Call".into()), ports)),
            );
            families.insert(
                root,
                Family {
                    name: namer.claim(name),
                    producers: own.iter().copied().collect(),
                    integer,
                    call,
                },
            );
        }
        Self {
            typing,
            namer,
            families,
            producers,
            functions,
            tuples: BTreeMap::new(),
            uses_chain: false,
            is_strict: super::strict::flows_forward(typing),
        }
    }

    pub fn resolve(&self, ty: Type, instance: &Instance) -> Ty {
        let types = &self.typing.types;
        match (instance.get(&types.root(ty)), types.structure(ty)) {
            (Some(ty), _) => ty.clone(),
            (_, Structure::Unknown | Structure::Integer) => Ty::Integer,
            (_, Structure::List(member)) => Ty::List(Box::new(self.resolve(*member, instance))),
            (_, Structure::Tuple(ports)) => Ty::Tuple(
                ports
                    .iter()
                    .map(|port| (self.resolve(port.ty, instance), types.value(port.is_out)))
                    .collect(),
            ),
            (_, Structure::Declared { .. }) => Ty::Declared(types.root(ty)),
        }
    }

    /// The ports of `symbol` from `first` on. One that is `int` and only ever holds one is an attribute.
    fn fields(
        &self,
        symbol: Symbol,
        first: usize,
        ports: &[Port],
        instance: &Instance,
    ) -> Vec<Field> {
        let field = |(at, port): (usize, &Port)| {
            let ty = self.resolve(port.ty, instance);
            Field {
                is_attribute: ty == Ty::Integer && self.typing.integers.contains(&(symbol, at)),
                ty,
                is_out: self.typing.types.value(port.is_out),
            }
        };
        (first..).zip(ports).map(field).collect()
    }

    pub fn fields_of_function(&self, function: Symbol, instance: &Instance) -> Vec<Field> {
        self.fields(function, 0, &self.typing.functions[&function].signature.ports, instance)
    }

    pub fn fields_of_producer(&self, producer: Producer) -> Vec<Field> {
        let (Producer::Named(symbol) | Producer::Function(symbol) | Producer::Closure(symbol)) =
            producer;
        let mut fields = self.fields(
            symbol,
            matches!(producer, Producer::Closure(_)).into(),
            &self.typing.producers[&producer].ports,
            &Instance::new(),
        );
        if self.is_strict && matches!(producer, Producer::Named(_)) {
            fields
                .iter_mut()
                .for_each(|field| field.is_attribute = field.ty == Ty::Integer && !field.is_out);
        }
        fields
    }

    pub fn tuple(&mut self, members: &[(Ty, bool)]) -> [String; 2] {
        let (outputs, namer) =
            (members.iter().map(|(_, is_out)| *is_out).collect(), &mut self.namer);
        let kind = if members.iter().any(|(_, is_out)| *is_out) { "Ports" } else { "Tuple" };
        let names = || {
            [
                format!("{kind}{}", members.len()),
                format!("Un{}{}", kind.to_lowercase(), members.len()),
            ]
            .map(|name| namer.claim(name))
        };
        self.tuples.entry(outputs).or_insert_with(names).clone()
    }

    /// The cell and the end of a list of this type.
    pub fn producers_of_list(&mut self, ty: &Ty) -> [&'static str; 2] {
        self.uses_chain |= !ty.is_flat();
        if ty.is_flat() { ["Cons", "Nil"] } else { ["Link", "End"] }
    }

    /// As `inet!` writes it, or with `'n` as Rust does.
    pub fn spell(&mut self, ty: &Ty, in_rust: bool) -> String {
        let (name, has_ports, arguments) = match ty {
            Ty::Integer => return "i64".into(),
            Ty::Parameter(number) => return parameter(*number),
            Ty::List(member) => {
                self.uses_chain |= !ty.is_flat() && !in_rust;
                (if ty.is_flat() { "List" } else { "Chain" }.into(), true, vec![&**member])
            }
            Ty::Tuple(members) => (
                self.tuple(members)[0].clone(),
                !members.is_empty(),
                members.iter().map(|(ty, _)| ty).collect(),
            ),
            Ty::Declared(root) => {
                let family = &self.families[root];
                let has_ports = family
                    .producers
                    .iter()
                    .flat_map(|&producer| self.fields_of_producer(producer))
                    .any(|field| !field.is_attribute);
                (family.name.clone(), has_ports, Vec::new())
            }
        };
        let arguments: Vec<_> = arguments.into_iter().map(|ty| self.spell(ty, in_rust)).collect();
        applied(
            &name,
            ANGLED,
            (in_rust && has_ports).then(|| "'n".into()).into_iter().chain(arguments),
        )
    }

    pub fn field(&mut self, Field { ty, is_out, is_attribute }: &Field) -> String {
        let role = if *is_attribute {
            ""
        } else if *is_out {
            "out "
        } else {
            "in "
        };
        role.to_owned() + &self.spell(ty, false)
    }

    pub fn agent(&mut self, function: Symbol, name: &str, instance: &Instance) -> String {
        let (typing, mut namer) = (self.typing, Namer::for_variables());
        let own = &typing.functions[&function];
        let fields = self.fields_of_function(function, instance).into_iter().enumerate().map(
            |(at, field)| {
                let written = own.cases.first().map(|case| {
                    &typing.script.program.idents[case.rule.ports[case.starts[0] + at].name.ident]
                });
                written.map_or(String::new(), |name| namer.claim(snake_case(name)) + ": ")
                    + &self.field(&field)
            },
        );
        let head = applied(name, ROUND, fields);
        format!(
            "agent {head} >< {};",
            self.spell(&self.resolve(own.signature.principal, instance), false)
        )
    }

    /// Declares a function with a parameter for each type that its rules leave open.
    pub fn most_general(&mut self, function: Symbol, name: &str) -> String {
        let is_open = |ty: &&Type| matches!(self.typing.types.structure(**ty), Structure::Unknown);
        let open = self.typing.functions[&function].generic.iter().filter(is_open);
        let instance: Instance =
            open.enumerate().map(|(number, &ty)| (ty, Ty::Parameter(number))).collect();
        self.agent(function, &applied(name, ANGLED, (0..instance.len()).map(parameter)), &instance)
    }

    pub fn family(&mut self, root: Type) -> String {
        let Family { name, producers, integer, .. } = &self.families[&root];
        let (name, producers, integer) = (name.clone(), producers.clone(), integer.clone());
        let variants = producers.into_iter().map(|producer| {
            let fields: Vec<_> =
                self.fields_of_producer(producer).iter().map(|field| self.field(field)).collect();
            applied(&self.producers[&producer], ROUND, fields)
        });
        let variants: Vec<_> = variants.chain(integer.map(|name| name + "(i64)")).collect();
        format!("type {name} {{ {} }}", variants.join(", "))
    }
}

pub(super) fn tuple_type(outputs: &[bool], name: &str) -> String {
    let ports = outputs
        .iter()
        .enumerate()
        .map(|(at, &is_out)| format!("{} {}", if is_out { "out" } else { "in" }, parameter(at)));
    format!(
        "type {} {{ {} }}",
        applied(name, ANGLED, (0..outputs.len()).map(parameter)),
        applied(name, ROUND, ports)
    )
}

/// Every declared type, and each of the author's functions at its most general.
pub(super) fn all(typing: &Typing<'_>) -> String {
    let (mut declarations, mut agents) = (Declarations::new(typing), Vec::new());
    let is_own = |symbol: Symbol| {
        symbol != typing.script.merger
            && typing.functions[&symbol].cases.iter().any(|case| !case.rule.is_builtin)
    };
    for &symbol in typing.functions.keys().filter(|&&symbol| is_own(symbol)) {
        let name = declarations.functions[&symbol].clone();
        agents.push(declarations.most_general(symbol, &name));
    }
    let roots: Vec<_> = declarations.families.keys().copied().collect();
    let mut types: Vec<_> = roots.into_iter().map(|root| declarations.family(root)).collect();
    types.extend(declarations.tuples.iter().map(|(outputs, [name, _])| tuple_type(outputs, name)));
    let groups = [types, agents]
        .into_iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n") + "\n");
    groups.collect::<Vec<_>>().join("\n")
}
