//! The statements: a `net` for each, and the function that runs them and prints.

use std::collections::{HashMap, HashSet};

use super::printing::Printer;
use super::terms::Writer;
use super::{Exporter, WIDTH, Written};
use crate::options::Options;
use crate::program::printed::{UNARY, UNDEFINED, UNDEFINED_NUMBER, not_unary};
use crate::program::{NetStatement, Ref, Step};
use crate::source::Span;
use crate::syntax::Ident;
use crate::syntax::tree::{Command, Name};
use crate::typed::infer::Body;
use crate::typed::naming::{Namer, snake_case};
use crate::typed::read::refusal;
use crate::typed::signatures::{Field, Instance, Ty};
use crate::typed::term::{Kind, Term};

const MAIN: &str = "fn main() -> ExitCode {
    let outcome = Threads::new().and_then(|pool| inets::with_net(|net| run(net, &pool)));
    outcome.map_or_else(report, |()| ExitCode::SUCCESS)
}

fn report(error: Error) -> ExitCode {
    eprintln!(\"error: {error}\");
    let is_limit = matches!(error, Error::OutOfMemory);
    ExitCode::from(if is_limit { 3 } else { 1 })
}
";

const PRNAT: &str =
    "/// Prints the number that `text` stands for, or else ends the program with the error.
fn prnat(text: &str, error: &str) {
    let parts = text.trim_end_matches(')').split_inclusive('(');
    match unary(parts.map(|part| (part.trim_end_matches('('), usize::from(part.ends_with('('))))) {
        Some(count) => println!(\"{count}\"),
        None => {
            eprintln!(\"error: {error}\");
            std::process::exit(1)
        }
    }
}
";

pub(super) struct Main {
    pub imports: String,
    pub nets: Vec<String>,
    pub functions: Vec<String>,
}

/// A living name, as a Rust variable.
struct Living {
    variable: String,
    ty: Ty,
    /// Whether it is a port that a later statement is to give a value.
    is_open: bool,
}

struct Runner<'e, 't> {
    exporter: &'e mut Exporter<'t>,
    namer: Namer,
    living: HashMap<Ident, Living>,
    /// The names that a later statement has put into a term. The evaluator can print one until that term is used.
    held: HashSet<Ident>,
    /// Whether a name was freed while it waited for a value.
    has_gap: bool,
    has_prnat: bool,
    nets: Vec<String>,
    lines: Vec<String>,
    printer: Printer,
}

impl Exporter<'_> {
    pub(super) fn main(&mut self, options: &Options) -> Written<Main> {
        let (typing, mut namer) = (self.declarations.typing, Namer::for_variables());
        ["run", "main", "report", "text", "prnat", "unary"]
            .into_iter()
            .for_each(|name| drop(namer.claim(name.into())));
        let lines = vec![format!("net.set_max_memory({});", options.max_memory)];
        let mut runner = Runner {
            exporter: self,
            namer,
            living: HashMap::new(),
            held: HashSet::new(),
            has_gap: false,
            has_prnat: false,
            nets: Vec::new(),
            lines,
            printer: Printer::default(),
        };
        let mut bodies = typing.nets.iter();
        for (at, step) in typing.script.steps.iter().enumerate() {
            let later = &typing.script.steps[at + 1..];
            match step {
                Step::Net(net) if let Some(body) = bodies.next() => runner.net(net, body, later)?,
                Step::Command(Command::Print(names), span) => {
                    runner.print(names, false, span, later)?
                }
                Step::Command(Command::PrintNat(name), span) => {
                    runner.print(&[*name], true, span, later)?
                }
                Step::Command(Command::Free(names), _) => {
                    let freed = names.iter().filter_map(|name| runner.living.remove(&name.ident));
                    runner.has_gap |= freed.filter(|living| living.is_open).count() > 0;
                }
                Step::Command(Command::FreeAll, _) => {
                    (runner.living, runner.held, runner.has_gap) = Default::default()
                }
                Step::Command(_, span) => {
                    return Err(refusal(
                        "this command shows the evaluator's own state, which a Rust program does not have",
                        span.clone(),
                    ));
                }
                _ => {}
            }
        }
        let Runner { nets, mut lines, printer, has_prnat, .. } = runner;
        let printing = printer.function(&mut self.declarations);
        lines.splice(1..1, printing.as_ref().map(|_| "let commas = &mut 0;".into()));
        let (body, pool): (String, _) = (
            lines.iter().map(|line| format!("    {line}\n")).collect(),
            if nets.is_empty() { "_" } else { "pool" },
        );
        let run = format!(
            "fn run(net: &mut Net<'_, '_>, {pool}: &Threads) -> Result<(), Error> {{\n{body}    Ok(())\n}}\n"
        );
        let mut items: Vec<_> =
            ["Error", "Net", "Threads"].into_iter().chain(printer.imports()).collect();
        items.sort_unstable();
        let imports =
            format!("use inets::{{{}}};\nuse std::process::ExitCode;\n", items.join(", "));
        let counting =
            [UNARY.replace("pub fn", "fn"), PRNAT.into()].into_iter().filter(|_| has_prnat);
        Ok(Main {
            imports,
            nets,
            functions: printing.into_iter().chain(counting).chain([run, MAIN.into()]).collect(),
        })
    }
}

/// Whether a later step prints or connects the name, before any frees it.
fn is_wanted(ident: Ident, later: &[Step]) -> bool {
    let has = |names: &[Name]| names.iter().any(|name| name.ident == ident);
    let verdict = later.iter().find_map(|step| match step {
        Step::Net(net) => net
            .wires
            .iter()
            .any(|wire| wire.name.ident == ident && wire.second_end.is_none())
            .then_some(true),
        Step::Command(Command::Print(names), _) => has(names).then_some(true),
        Step::Command(Command::PrintNat(name), _) => (name.ident == ident).then_some(true),
        Step::Command(Command::Free(names), _) => has(names).then_some(false),
        Step::Command(Command::FreeAll, _) => Some(false),
        _ => None,
    });
    verdict == Some(true)
}

impl Runner<'_, '_> {
    fn net(&mut self, net: &NetStatement, body: &Body<'_>, later: &[Step]) -> Written<()> {
        let (typing, none) = (self.exporter.declarations.typing, Instance::new());
        let mut ends = Vec::new();
        for term in body.connections.iter().flatten() {
            term.visit(&mut |term| match term.kind {
                Kind::Name(Ref::Wire(at)) if net.wires[at as usize].second_end.is_none() => {
                    ends.push((at, term))
                }
                _ => {}
            });
        }
        let (comments, function) =
            (self.exporter.comments.take(&net.span), self.namer.claim("start".into()));
        let mut writer = Writer::new(self.exporter, &none);
        let (mut ports, mut arguments, mut results, mut links) =
            (Vec::new(), String::new(), Vec::new(), Vec::new());
        for (at, term) in ends {
            let (ident, declarations) =
                (net.wires[at as usize].name.ident, &mut writer.exporter.declarations);
            let (ty, is_out) =
                (declarations.resolve(term.ty, &none), !typing.types.value(term.supplies));
            let field = declarations.field(&Field { ty: ty.clone(), is_out, is_attribute: false });
            ports.push(format!("{}: {field}", writer.declare(Ref::Wire(at), term.span.text())));
            let old = self.living.remove(&ident);
            let is_taken = |[a, b]: &[Term; 2]| {
                [(a, b), (b, a)].into_iter().any(|(own, other)| {
                    std::ptr::eq(own, term) && !is_out && !matches!(other.kind, Kind::Name(_))
                })
            };
            match old.is_some() && !body.connections.iter().any(is_taken) {
                true => self.held.insert(ident),
                false => self.held.remove(&ident),
            };
            let mut fresh = |suffix: &str| self.namer.claim(snake_case(term.span.text()) + suffix);
            match (old, is_out) {
                (Some(old), false) => arguments += &format!(", {}", old.variable),
                (Some(old), true) => {
                    results.push(fresh("_end"));
                    links.push(format!(
                        "net.link({}, {})?;",
                        results[results.len() - 1],
                        old.variable
                    ));
                }
                (None, _) => {
                    let variable =
                        if is_wanted(ident, later) { "" } else { "_" }.to_owned() + &fresh("");
                    if is_out {
                        results.push(variable.clone());
                    } else {
                        let end = fresh("_end");
                        self.lines.push(format!("let ({end}, {variable}) = net.name()?;"));
                        arguments += &format!(", {end}");
                    }
                    self.living.insert(ident, Living { variable, ty, is_open: !is_out });
                }
            }
        }
        let connections = writer.body(body)?;
        self.nets
            .push(format!("{comments}net {function}({}) {{ {connections} }}", ports.join(", ")));
        let call = format!("{function}(net{arguments})?;");
        self.lines.push(match &results[..] {
            [] => call,
            [only] => format!("let {only} = {call}"),
            several => format!("let ({}) = {call}", several.join(", ")),
        });
        self.lines.extend(links.into_iter().chain(["net.reduce(pool)?;".into()]));
        Ok(())
    }

    fn print(
        &mut self,
        names: &[Name],
        as_number: bool,
        span: &Span,
        later: &[Step],
    ) -> Written<()> {
        if self.has_gap || self.living.values().any(|living| living.is_open) {
            return Err(refusal(
                "this prints while a name still waits for a later statement, and a typed net can be read only when it is whole",
                span.clone(),
            ));
        }
        for (at, name) in names.iter().enumerate() {
            let (print, space) =
                if at + 1 == names.len() { ("println!", "") } else { ("print!", " ") };
            let place = span.source().span(name.extent);
            if self.held.contains(&name.ident) {
                let message = "a later statement has taken this name's value, and a typed net has no second way to it";
                return Err(refusal(message, place).note("print it before that statement"));
            }
            let Some(Living { variable, ty, .. }) = self.living.get(&name.ident) else {
                self.lines.push(format!(
                    "{print}(\"{}{space}\");",
                    if as_number { UNDEFINED_NUMBER } else { UNDEFINED }
                ));
                continue;
            };
            let item = self.printer.item(&mut self.exporter.declarations, ty).ok_or_else(|| {
                refusal("this value may have a closure or an output in it, which a typed net cannot print", place.clone())
            })?;
            // Reading takes a value out of the net.
            let is_kept = is_wanted(name.ident, later)
                || names[at + 1..].iter().any(|other| other.ident == name.ident);
            if is_kept {
                self.lines.extend([
                    format!("let ({variable}, copy) = net.duplicate({variable})?;"),
                    "net.reduce(pool)?;".into(),
                ]);
            }
            let line = format!(
                "let text = show(net, commas, {item}({}))?;",
                if is_kept { "copy" } else { variable }
            );
            self.lines.push(if line.len() + 4 > WIDTH {
                line.replace("= ", "=\n        ")
            } else {
                line
            });
            self.has_prnat |= as_number;
            self.lines.push(if as_number {
                format!("prnat(&text, {:?});", not_unary(place.text()))
            } else {
                format!("{print}(\"{{text}}{space}\");")
            });
        }
        Ok(())
    }
}
