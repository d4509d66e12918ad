//! The inferred types of agents. Statements with errors are left out, and so is what else keeps an agent from a type.

use std::collections::{BTreeSet, HashMap};

use inet_program::program::Rule;
use inet_program::{Diagnostic, Source, declarations};

use super::{Index, Kind, words};

pub type Types = Result<HashMap<String, String>, Diagnostic>;

fn text(rule: &Rule) -> &str {
    &rule.source.text()[rule.whole_extent().range()]
}

impl Index {
    /// The types in the whole program, if it has a typing.
    pub fn types(&self) -> &Types {
        self.types.get_or_init(|| self.infer(|_| true, &self.steps))
    }

    /// The declaration of an agent in the notation of `inet!`, or why it has none.
    pub fn declaration(&self, agent: &str) -> Result<Option<String>, Diagnostic> {
        if let Ok(types) = self.types() {
            return Ok(types.get(agent).cloned());
        }
        let needed = self.needed_by(agent);
        Ok(self.infer(|rule| self.heads(rule).any(|head| needed.contains(head)), "")?.remove(agent))
    }

    fn own_rules(&self) -> impl Iterator<Item = &Rule> {
        self.program.rules.all().filter(|rule| !rule.is_builtin)
    }

    fn heads(&self, rule: &Rule) -> impl Iterator<Item = &str> {
        rule.heads.into_iter().filter_map(|head| self.written_name(head))
    }

    /// The agent, and each function that its rules lead to.
    fn needed_by<'a>(&'a self, agent: &'a str) -> BTreeSet<&'a str> {
        let mut rules = HashMap::<_, Vec<_>>::new();
        for rule in self.own_rules() {
            self.heads(rule).for_each(|head| rules.entry(head).or_default().push(text(rule)));
        }
        let (mut needed, mut waiting) = (BTreeSet::from([agent]), vec![agent]);
        while let Some(next) = waiting.pop() {
            for text in rules.remove(next).unwrap_or_default() {
                let agents =
                    words(text).into_iter().filter(|word| matches!(word.kind, Kind::Agent { .. }));
                let is_called = |name: &&str| {
                    self.agents.get(*name).is_some_and(|it| self.is_function(it) && !it.is_builtin)
                };
                waiting.extend(
                    agents
                        .map(|word| &text[word.range])
                        .filter(is_called)
                        .filter(|name| needed.insert(name)),
                );
            }
        }
        needed
    }

    fn infer(&self, is_kept: impl Fn(&Rule) -> bool, steps: &str) -> Types {
        let constants = self
            .agents
            .iter()
            .filter_map(|(name, it)| Some(format!("const {name} = {};", it.constant?)));
        let rules =
            self.own_rules().filter(|rule| is_kept(rule)).map(|rule| format!("{};", text(rule)));
        declarations(Source::new("", constants.chain(rules).collect::<String>() + steps))
    }
}
