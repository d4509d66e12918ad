//! Agents that take a value of one type, where Inpla needs no rule to say how.

use super::Exporter;
use crate::typed::signatures::Ty;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taker {
    /// `x:xs` and `[]`, where they meet a list.
    Cell,
    End,
    /// `Eraser`, where rustc could not tell the type of what it erases.
    Any,
}

impl Exporter<'_> {
    /// The name of the taker for this type.
    pub(super) fn taker(&mut self, taker: Taker, ty: &Ty) -> String {
        let known = self.takers.iter().find(|(other, own, _)| (*other, own) == (taker, ty));
        known.map(|(.., name)| name.clone()).unwrap_or_else(|| {
            let name = self
                .declarations
                .namer
                .claim(["Uncons", "Unnil", "Discard"][taker as usize].into());
            self.takers.push((taker, ty.clone(), name.clone()));
            name
        })
    }

    /// The declaration and the rules of each.
    pub(super) fn define_takers(&mut self) -> Vec<String> {
        let define = |(taker, ty, name): &(Taker, Ty, String)| {
            let (spelt, no_rule) =
                (self.declarations.spell(ty, false), "fail(\"no rule for a list cell and `[]`\")");
            let (Taker::Cell | Taker::End, Ty::List(member)) = (taker, ty) else {
                return format!("agent {name} >< {spelt};\n{name} >< _ => ;");
            };
            let ([cell, end], member) =
                (self.declarations.producers_of_list(ty), self.declarations.spell(member, false));
            match taker {
                Taker::Cell => format!(
                    "agent {name}(out {member}, out {spelt}) >< {spelt};\n\
                     {name}(head, tail) >< {cell}(x, xs) => head ~ x, tail ~ xs;\n\
                     {name}(_, _) >< {end} => {no_rule};"
                ),
                _ => format!(
                    "agent {name} >< {spelt};\n{name} >< {end} => ;\n{name} >< _ => {no_rule};"
                ),
            }
        };
        self.takers.iter().map(define).collect()
    }
}
