//! The function by which an exported program prints a value as Inpla does, at any depth.

use crate::program::printed::LIST_COMMAS;
use crate::typed::signatures::{Declarations, Field, ROUND, Ty, applied};
use crate::typed::term::Producer;

const START: &str =
    "/// Takes a value out of the net, and writes it as Inpla does. A long list is cut short.
fn show<'n>(net: &mut Net<'n, '_>, COMMAS: &mut usize, first: Item<'n>) -> Result<String, Error> {
    let (mut text, mut items) = (String::new(), vec![first]);
    while let Some(item) = items.pop() {
        match item {
";

const END: &str = "        }
    }
    Ok(text)
}
";

/// The types that are printed, each of which is a variant of `Item`.
#[derive(Default)]
pub(super) struct Printer(Vec<Ty>);

/// A producer: its pattern's path, how Inpla opens it, and its fields.
type Form = (String, String, Vec<Field>);

fn forms(declarations: &mut Declarations<'_>, ty: &Ty) -> Option<Vec<Form>> {
    let port =
        |(ty, is_out): &(Ty, bool)| Field { ty: ty.clone(), is_out: *is_out, is_attribute: false };
    let (program, root) = match ty {
        Ty::Tuple(members) => {
            let [name, _] = declarations.tuple(members);
            return Some(vec![(
                format!("{name}::{name}"),
                if members.is_empty() { "()" } else { "(" }.into(),
                members.iter().map(port).collect(),
            )]);
        }
        Ty::Declared(root) => (&declarations.typing.script.program, root),
        _ => return Some(Vec::new()),
    };
    let family = &declarations.families[root];
    let form = |&producer: &Producer| {
        let fields = declarations.fields_of_producer(producer);
        let opening = match producer {
            Producer::Named(symbol) => match program.opening(symbol) {
                [_, name, "("] if fields.is_empty() => format!("{name}()"),
                opening => opening.concat(),
            },
            Producer::Function(symbol) => format!("%{}", program.name(symbol)),
            Producer::Closure(_) => return None,
        };
        Some((format!("{}::{}", family.name, declarations.producers[&producer]), opening, fields))
    };
    family.producers.iter().map(form).collect()
}

impl Printer {
    /// The variant for `ty`, unless that cannot be printed.
    pub fn item(&mut self, declarations: &mut Declarations<'_>, ty: &Ty) -> Option<String> {
        let mut waiting = vec![ty.clone()];
        while let Some(ty) = waiting.pop() {
            if !self.0.contains(&ty) {
                for field in forms(declarations, &ty)?.into_iter().flat_map(|(.., fields)| fields) {
                    if field.is_out {
                        return None;
                    }
                    waiting.extend((!field.is_attribute).then_some(field.ty));
                }
                waiting.extend(if let Ty::List(member) = &ty {
                    Some((**member).clone()).filter(|ty| *ty != Ty::Integer)
                } else {
                    None
                });
                self.0.push(ty);
            }
        }
        Some(self.variant(ty, "Value"))
    }

    fn variant(&self, ty: &Ty, kind: &str) -> String {
        format!(
            "Item::{kind}{}",
            1 + self.0.iter().position(|known| known == ty).unwrap_or_default()
        )
    }

    fn part(&self, field: &Field, variable: &str) -> String {
        if field.is_attribute {
            format!("Item::Text({variable}.to_string())")
        } else {
            format!("{}({variable})", self.variant(&field.ty, "Value"))
        }
    }

    /// What its function needs of the library.
    pub fn imports(&self) -> impl Iterator<Item = &'static str> {
        let has_list = |is_flat: bool| {
            self.0.iter().any(|ty| matches!(ty, Ty::List(_)) && ty.is_flat() == is_flat)
        };
        let needs = [
            ("List", has_list(true)),
            ("Pos", !self.0.is_empty()),
            ("chain::Chain", has_list(false)),
        ];
        needs.into_iter().filter_map(|(item, is_needed)| is_needed.then_some(item))
    }

    /// `None` if nothing is printed.
    pub fn function(&self, declarations: &mut Declarations<'_>) -> Option<String> {
        let (mut variants, mut arms) = (String::new(), String::new());
        for ty in &self.0 {
            let (spelt, kinds) = match ty {
                Ty::List(member) => (declarations.spell(ty, true), self.list(ty, member).into()),
                _ => (declarations.spell(ty, true), vec![("Value", self.cases(declarations, ty))]),
            };
            for (kind, cases) in kinds {
                let variant = self.variant(ty, kind);
                variants += &format!("    {}(Pos<'n, {spelt}>),\n", &variant["Item::".len()..]);
                arms += &match ty {
                    Ty::Integer => format!(
                        "            {variant}(port) => text += &net.read(port)?.to_string(),\n"
                    ),
                    _ => format!(
                        "            {variant}(port) => match net.read(port)? {{\n{cases}            }},\n"
                    ),
                };
            }
        }
        let text = arms
            .contains("Item::Text")
            .then_some(["    Text(String),\n", "            Item::Text(part) => text += &part,\n"]);
        let ([variant, arm], commas) =
            (text.unwrap_or_default(), if arms.contains("commas") { "commas" } else { "_" });
        let start = START.replace("COMMAS", commas);
        (!self.0.is_empty()).then(|| format!("/// What is still to be printed.\nenum Item<'n> {{\n{variant}{variants}}}\n\n{start}{arm}{arms}{END}"))
    }

    fn cases(&self, declarations: &mut Declarations<'_>, ty: &Ty) -> String {
        let mut cases = Vec::new();
        for (path, opening, fields) in forms(declarations, ty).unwrap_or_default() {
            let mut steps = vec![format!("text += {opening:?}")];
            for (at, field) in fields.iter().enumerate().rev() {
                let after = if at + 1 == fields.len() { ")" } else { "," };
                steps.extend(
                    [format!("Item::Text({after:?}.into())"), self.part(field, &format!("p{at}"))]
                        .map(|item| format!("items.push({item})")),
                );
            }
            cases.push(case(
                &applied(&path, ROUND, (0..fields.len()).map(|at| format!("p{at}"))),
                &steps,
            ));
        }
        if let Ty::Declared(root) = ty
            && let Some(integer) = &declarations.families[root].integer
        {
            cases.push(case(
                &format!("{}::{integer}(n)", declarations.families[root].name),
                &["text += &n.to_string()".into()],
            ));
        }
        cases.concat()
    }

    /// The cases for the start of a list, and those for its tail.
    fn list(&self, ty: &Ty, member: &Ty) -> [(&'static str, String); 2] {
        let is_attribute = *member == Ty::Integer;
        let [end, cell] =
            if is_attribute { ["List::Nil", "List::Cons"] } else { ["Chain::End", "Chain::Link"] };
        let pushes = [
            format!("{}(tail)", self.variant(ty, "Tail")),
            self.part(&Field { ty: member.clone(), is_out: false, is_attribute }, "head"),
        ];
        let steps = |first: &[&str]| -> Vec<String> {
            first
                .iter()
                .map(|&step| step.into())
                .chain(pushes.iter().map(|item| format!("items.push({item})")))
                .collect()
        };
        let (whole, ending) = (format!("{cell}(head, tail)"), |text: &str| {
            [format!("(text, *commas) = (text + {text:?}, 0)")]
        });
        let start =
            case(end, &["text += \"[]\"".into()]) + &case(&whole, &steps(&["text += \"[\""]));
        let tail = [
            case(end, &ending("]")),
            case(&format!("{cell}(..) if *commas >= {LIST_COMMAS}"), &ending(",...]")),
            case(&whole, &steps(&["*commas += 1", "text += \",\""])),
        ];
        [("Value", start), ("Tail", tail.concat())]
    }
}

/// One arm of an inner `match`.
fn case(pattern: &str, steps: &[String]) -> String {
    let indent = " ".repeat(16);
    match steps {
        [only] if 16 + pattern.len() + only.len() + 5 <= super::WIDTH => {
            format!("{indent}{pattern} => {only},\n")
        }
        _ => format!(
            "{indent}{pattern} => {{\n{}{indent}}}\n",
            steps.iter().map(|step| format!("{indent}    {step};\n")).collect::<String>()
        ),
    }
}
