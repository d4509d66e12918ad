//! Checks a right-hand side stage by stage, and then each way in which its stages can happen together.

use super::body::Checker;
use super::staging::{self, Script};
use super::uses::Names;
use super::wiring::Occurrence;
use super::{Agent, Body, Copies, Name, Origin, Stage, Term, Wait, host, patterns, uses};
use crate::syntax::{self, Head, Inset, Part, Test};
use crate::tokens::{formats, mentions};
use crate::ty::{Ty, Unifier};
use syn::{Error, Expr, Ident, Result};

/// Stages that happen together, by their numbers in [`Stage::all`].
#[derive(Clone)]
struct Course {
    stages: Vec<usize>,
    fails: bool,
}

impl Checker<'_> {
    /// Checks the guard and the body of `rule`. The connections `rebuilt` go before those of the body.
    pub fn finish_rule(
        mut self,
        rule: &syntax::Rule,
        rebuilt: &[Part],
        copies: Copies<'_>,
    ) -> Result<Body> {
        self.bind_tested(rule.guard.iter().flat_map(host::bound_by_guard))?;
        let mut body = rule.body.clone();
        if matches!(copies, Copies::Avoided { shared } if shared.contains(&rule.number)) {
            let mut taken = Vec::from_iter(self.attributes.iter().map(|(name, _)| name.clone()));
            taken.retain(|name| mentions(&body, name) || formats(&body, name));
            taken.sort();
            taken.dedup();
            let whole =
                Inset { head: Head::Shared(rule.number, taken), inner: std::mem::take(&mut body) };
            body.parts.push(Part::Inset(Box::new(whole)));
        }
        body.parts.splice(..0, rebuilt.iter().cloned());
        self.finish(rule.guard.as_ref(), &body, copies)
    }

    pub fn finish(
        mut self,
        guard: Option<&Expr>,
        body: &syntax::Body,
        copies: Copies<'_>,
    ) -> Result<Body> {
        let with = |is_output: bool| {
            let ports =
                self.names.iter().filter(|name| (name.origin == Origin::Output) == is_output);
            ports.map(|name| name.ident.clone()).collect()
        };
        let names = Names {
            scope: self.scope,
            inputs: with(false),
            outputs: with(true),
            attributes: self.attributes.iter().map(|(ident, _)| ident.clone()).collect(),
            locals: Vec::new(),
            given: Vec::new(),
            untaken: Vec::new(),
            may_copy: matches!(copies, Copies::Allowed),
        };
        let (mut first, mut courses) = self.stage(&staging::script(names, body)?, true)?;
        self.keep_wires_out(guard)?;
        // A course that does not fail knows more about the direction of its wires, and has the last word.
        courses.sort_by_key(|course| !course.fails);
        let mut connections = vec![Vec::new(); self.stages];
        for Course { stages, fails } in courses {
            stages.iter().for_each(|&stage| connections[stage].clear());
            for (stage, connection) in self.wiring.clone().orient(&self.names, &stages, fails)? {
                connections[stage].push(connection);
            }
        }
        self.compare_types()?;
        self.complete(&mut first, &mut connections.into_iter())?;
        Ok(Body { names: self.names, first })
    }

    /// Binds the variables of a condition or of a loop. They may hide a wire that has been waited for.
    fn bind_tested(&mut self, variables: impl IntoIterator<Item = Ident>) -> Result<()> {
        for ident in variables {
            if self.attribute(&ident).is_none() {
                self.must_be_new(&ident, false)?;
            }
            self.attributes.push((ident, Ty::Unknown));
        }
        Ok(())
    }

    /// `test`, in which the producers of a variable's declared type need no path.
    fn qualified(&self, test: &Test) -> Test {
        let mut test = test.clone();
        if let Test::Match(subject, cases) = &mut test
            && let Some(ty) = uses::bare(subject).and_then(|name| self.attribute(name))
        {
            let ty = self.types.resolve(ty);
            cases.iter_mut().for_each(|(pat, _)| *pat = patterns::qualified(self.scope, &ty, pat));
        }
        test
    }

    /// The local names of a loop are its own, and it may have no round at all.
    fn inset(&mut self, inset: &Inset<Script>) -> Result<(Stage, Vec<Course>)> {
        let Head::For(head) = &inset.head else { return self.stage(&inset.inner, false) };
        self.keep_wires_out([&head.1])?;
        let (retired, visible, outside) =
            (self.retired.len(), self.attributes.len(), self.names.len());
        self.retired.extend((0..outside).filter(|&name| self.names[name].origin == Origin::Local));
        self.bind_tested(host::bound_by(&head.0))?;
        let (stage, mut courses) = self.stage(&inset.inner, false)?;
        self.attributes.truncate(visible);
        self.retired.truncate(retired);
        self.retired.extend(outside..self.names.len());
        courses.push(Course { stages: Vec::new(), fails: false });
        Ok((stage, courses))
    }

    /// Gives courses that together take in every later stage. `erases` if the ports that were left as
    /// `_` are still to be dealt with.
    fn stage(&mut self, script: &Script, erases: bool) -> Result<(Stage, Vec<Course>)> {
        let (number, visible) = (self.stages, self.attributes.len());
        (self.wiring.stage, self.stages) = (number, number + 1);
        let mut stage = Stage {
            lets: script.lets.clone(),
            failure: script.failure.clone(),
            ..Stage::default()
        };
        for binding in &script.lets {
            self.bind_attributes(&binding.pat, &Ty::Unknown, false)?;
        }
        let mut values_before = vec![0];
        for [left, right] in &script.connections {
            self.connection(left, right)?;
            values_before.push(self.values.len());
        }
        stage.values = std::mem::take(&mut self.values);
        let rust = script
            .lets
            .iter()
            .map(|binding| &binding.value)
            .chain(stage.values.iter().map(|(value, _)| value));
        self.keep_wires_out(rust.chain(script.failure.iter().map(|(_, error)| error)))?;
        let mut courses = vec![Course { stages: vec![number], fails: script.failure.is_some() }];
        if let Some((test, scripts)) = &script.choice {
            let (test, mut branches, mut later) = (self.qualified(test), Vec::new(), Vec::new());
            self.keep_wires_out(test.expressions().into_iter().take(1))?;
            for (at, script) in scripts.iter().enumerate() {
                let outside = self.attributes.len();
                self.bind_tested(host::bound_by_test(&test, at))?;
                if let Test::Match(_, cases) = &test {
                    self.keep_wires_out(&cases[at].1)?;
                }
                let (branch, courses) = self.branch(script, erases)?;
                self.attributes.truncate(outside);
                branches.push(branch);
                later.extend(courses);
            }
            (stage.choice, courses) = (Some((test, branches)), together(&courses, &later));
        } else if erases && !script.always_fails() {
            self.erase_unused()?;
        }
        for (at, inset) in &script.insets {
            let (inner, later) = self.inset(inset)?;
            stage.insets.push((values_before[*at], Inset { head: inset.head.clone(), inner }));
            courses = together(&courses, &later);
        }
        for (variable, then) in &script.waits {
            let name = self.wire(variable);
            self.wiring.stage = number;
            self.wiring.wait(name, variable.span());
            self.attributes.push((variable.clone(), self.carried[name].clone()));
            let (then, later) = self.stage(then, false)?;
            self.attributes.pop();
            stage.waits.push(Wait {
                name,
                variable: variable.clone(),
                ty: self.carried[name].clone(),
                then,
            });
            courses = together(&courses, &later);
        }
        self.attributes.truncate(visible);
        Ok((stage, courses))
    }

    /// A name with both ends in a branch is that branch's own.
    fn branch(&mut self, script: &Script, erases: bool) -> Result<(Stage, Vec<Course>)> {
        let outside = self.names.len();
        let (stage, courses) = self.stage(script, erases)?;
        let is_own = |name: &usize| {
            courses.iter().any(|course| self.wiring.uses_in(*name, &course.stages).len() > 1)
        };
        let own: Vec<_> = (outside..self.names.len()).filter(is_own).collect();
        self.retired.extend(own);
        Ok((stage, courses))
    }

    /// Whatever could be waited for has become an attribute by now.
    fn keep_wires_out<'e>(&self, rust: impl IntoIterator<Item = &'e Expr>) -> Result<()> {
        let mut read = rust.into_iter().flat_map(host::read_by);
        let wire = read.find_map(|ident| {
            Some((self.name(&ident).filter(|_| self.attribute(&ident).is_none())?, ident))
        });
        let Some((name, ident)) = wire else { return Ok(()) };
        let why = match self.names[name].origin {
            Origin::Output => {
                "is an output, and has no value to compute with: connect a value to it"
            }
            Origin::Input { .. } => {
                "carries agents with ports, which Rust cannot compute with: match it with a pattern"
            }
            Origin::Local => {
                "is a wire that has no value here: a guard can read only what the left-hand side binds"
            }
        };
        Err(Error::new_spanned(&ident, format!("`{ident}` {why}")))
    }

    fn erase_unused(&mut self) -> Result<()> {
        for &name in &self.unused {
            let Name { ident, origin } = &self.names[name];
            if *origin == Origin::Output {
                let message = "an output cannot be erased: name it, and connect a value to it";
                return Err(Error::new(ident.span(), message));
            }
            let span = ident.span();
            let eraser = Agent {
                symbol: self.scope.eraser(),
                args: Vec::new(),
                type_args: Vec::new(),
                span,
            };
            self.wiring.connect(Occurrence::new(name, *origin, span), Term::Agent(eraser));
        }
        Ok(())
    }

    fn compare_types(&mut self) -> Result<()> {
        let (ports, attributes): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.expectations).into_iter().partition(|(.., at)| at.is_some());
        for (expected, found, at) in ports {
            self.expect(&expected, &found, at)?;
        }
        // Attributes only teach us types. Rust may coerce them, so it judges them.
        for (expected, found, _) in attributes {
            self.types.unify(&expected, &found);
        }
        Ok(())
    }

    /// Gives each stage its connections, and the types that have been found.
    fn complete(
        &self,
        stage: &mut Stage,
        connections: &mut impl Iterator<Item = Vec<(Term, Term)>>,
    ) -> Result<()> {
        stage.connections = connections.next().unwrap_or_default();
        stage.values.iter_mut().for_each(|(_, ty)| *ty = self.types.resolve(ty));
        for (positive, negative) in &mut stage.connections {
            resolve_type_args(positive, &self.types);
            resolve_type_args(negative, &self.types);
        }
        for branch in stage.choice.iter_mut().flat_map(|choice| &mut choice.1) {
            self.complete(branch, connections)?;
        }
        for (_, inset) in &mut stage.insets {
            self.complete(&mut inset.inner, connections)?;
        }
        for Wait { variable, ty, then, .. } in &mut stage.waits {
            *ty = self.types.resolve(ty);
            if self.scope.has_wires(ty) {
                return Err(cannot_compute(variable, ty));
            }
            self.complete(then, connections)?;
        }
        Ok(())
    }
}

fn cannot_compute(wire: &Ident, ty: &Ty) -> Error {
    let message = format!(
        "`{wire}` is a wire of `{ty}`, which has ports, so it cannot be an attribute: connect it to \
         an `in {ty}` port, or match it with a pattern"
    );
    Error::new_spanned(wire, message)
}

/// Each of `these` and each of `those` in at least one course.
fn together(these: &[Course], those: &[Course]) -> Vec<Course> {
    // A course that fails would hide the faults of its partner, so each also gets one that does not.
    let sound = |courses: &[Course]| {
        courses.iter().find(|course| !course.fails).unwrap_or(&courses[0]).clone()
    };
    let join = |a: &Course, b: &Course| Course {
        stages: [&a.stages[..], &b.stages].concat(),
        fails: a.fails || b.fails,
    };
    let (this, that) = (sound(these), sound(those));
    let others = these
        .iter()
        .filter(|course| course.stages != this.stages)
        .map(|course| join(course, &that));
    those.iter().map(|course| join(&this, course)).chain(others).collect()
}

fn resolve_type_args(term: &mut Term, types: &Unifier) {
    if let Term::Agent(agent) = term {
        agent.type_args.iter_mut().for_each(|ty| *ty = types.resolve(ty));
        agent.args.iter_mut().for_each(|arg| resolve_type_args(arg, types));
    }
}
