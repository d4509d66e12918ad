//! Guesses at what was meant.

use super::{Program, Shape, Symbol};
use crate::diagnostic::{Diagnostic, counted};
use crate::syntax::Ident;

/// How unlike two words are, if they are alike enough for one to be a slip for the other.
pub(super) fn slip(a: &str, b: &str) -> Option<usize> {
    let length = Some(a.len().max(b.len())).filter(|&length| length <= 100)?;
    let [a, b] = [a, b].map(str::to_lowercase);
    let letters = |word: &str| {
        let mut letters = word.as_bytes().to_vec();
        letters.sort_unstable();
        letters
    };
    let edits = strsim::osa_distance(&a, &b);
    (edits <= length / 3 || edits == 2 && letters(&a) == letters(&b)).then_some(edits)
}

impl Program {
    /// An agent as a message names it.
    pub fn noun(&self, symbol: Symbol) -> String {
        let signature = self.symbols[symbol];
        match signature.shape {
            _ if symbol == Symbol::INT => "an integer".into(),
            Shape::Tuple => format!("a tuple of {}", signature.arity),
            Shape::Percent => format!("`%{}`", self.name(symbol)),
            _ => format!("`{}`", self.name(symbol).trim_start_matches('_')),
        }
    }

    /// How to write the agent of this name as a value, if there is one with ports and rules.
    pub(crate) fn percent_advice(&self, ident: Ident) -> Option<String> {
        let &(arity @ 1.., _) = self.symbols.declared.get(&ident)? else { return None };
        let (agent, name) = (self.symbols.find(ident, arity, Shape::Named)?, &self.idents[ident]);
        let has_rules = !self.rules.partners(agent).is_empty();
        has_rules.then(|| format!("to pass the agent `{name}` as a value, write `%{name}`"))
    }

    /// How unlike two agents are, if one may be a slip for the other.
    pub(crate) fn distance(&self, found: Symbol, wanted: Symbol) -> Option<usize> {
        let shapes = [found, wanted].map(|symbol| self.symbols[symbol].shape);
        if found == wanted {
            return Some(0);
        } else if shapes[0] != shapes[1] || shapes[0] == Shape::Internal {
            return None;
        }
        slip(self.name(found), self.name(wanted)).map(|edits| 1 + edits)
    }

    /// Adds the rule that nearly matches, or else the agents that the first does have rules for.
    pub fn suggest_rule(&self, pair: [Symbol; 2], error: Diagnostic) -> Diagnostic {
        let readings = || {
            self.rules.all().flat_map(|rule| {
                [0, 1].map(|side| (rule, [rule.heads[side], rule.heads[1 - side]]))
            })
        };
        let scored = readings().filter_map(|(rule, heads)| {
            Some((
                self.distance(pair[0], heads[0])? + self.distance(pair[1], heads[1])?,
                rule,
                heads,
            ))
        });
        if let Some((_, rule, heads)) = scored.min_by_key(|&(score, ..)| score) {
            let side = usize::from(pair[0] == heads[0]);
            let arities = [pair[side], heads[side]].map(|symbol| self.symbols[symbol].arity);
            let [found, wanted] =
                [pair[side], heads[side]].map(|symbol| match arities[0] == arities[1] {
                    true => self.noun(symbol),
                    false => format!(
                        "`{}` with {}",
                        self.name(symbol),
                        counted(self.symbols[symbol].arity, "port")
                    ),
                });
            let error = error.note(format!(
                "the nearest rule, `{}`, is for {wanted}, not {found}",
                rule.title()
            ));
            return if rule.is_builtin {
                error
            } else {
                error.label(rule.source.span(rule.extent), "this rule nearly matches")
            };
        }
        let mut partners: Vec<_> = readings()
            .filter(|(_, heads)| heads[0] == pair[0])
            .map(|(_, heads)| heads[1])
            .collect();
        partners.dedup();
        let mut names: Vec<_> = partners.iter().take(8).map(|&symbol| self.noun(symbol)).collect();
        names.extend((partners.len() > names.len()).then(|| "others".into()));
        match (self.noun(pair[0]), &names[..]) {
            _ if pair == [Symbol::INT; 2] => error.note("two integers cannot interact"),
            (name, []) => error.note(format!("{name} has no rules at all")),
            (name, _) => error.note(format!("{name} has rules for {}", names.join(", "))),
        }
    }
}
