//! The diagrams of a rule, from its text.

use inet_draw::{Diagram, End, Loose, Panel, Sketch};

use super::sketch;
use crate::diagnostic::excerpt;
use crate::program::{Program, Ref, Rule, Symbol};
use crate::source::Extent;
use crate::syntax::tree::{Arm, Body, Form, Term, extent_of};

/// The active pair, then each branch, unless together they have over `most` agents. In every
/// diagram, the identity of a free name is its index in [`Rule::ports`].
pub(super) fn panels(program: &Program, rule: &Rule, mut most: usize) -> Option<Vec<Panel>> {
    let mut panels = vec![Panel { caption: Vec::new(), diagram: pair(program, rule, most)? }];
    // The tests that hold on the way to an arm, and the arms still to visit with how many hold there.
    let (mut tests, mut forks) = (Vec::new(), Vec::new());
    let (mut at, mut has_failed) = (0, false);
    loop {
        match &rule.arms[at] {
            Arm::If { test, otherwise } => {
                forks.push((*otherwise, tests.len()));
                tests.push(format!("if {}", text(rule, extent_of(test))));
                (at, has_failed, most) = (at + 1, false, most.checked_sub(1)?);
            }
            Arm::Body(body) => {
                let mut caption = tests.clone();
                caption.extend(has_failed.then(|| "otherwise".into()));
                caption.extend(body.bindings.iter().map(|(name, value)| {
                    format!("where {} = {}", text(rule, name.extent), text(rule, extent_of(value)))
                }));
                most = most.checked_sub(body.bindings.len())?;
                let diagram = branch(program, rule, body, most)?;
                most -= diagram.nodes.len();
                panels.push(Panel { caption, diagram });
                let Some((otherwise, depth)) = forks.pop() else { return Some(panels) };
                tests.truncate(depth);
                (at, has_failed) = (otherwise, true);
            }
        }
    }
}

fn text(rule: &Rule, extent: Extent) -> String {
    excerpt(rule.source.span(extent).text())
}

/// What a pattern's port stands for: an integer, or a new free name.
fn port(sketch: &mut Sketch, program: &Program, rule: &Rule, index: usize) -> Loose {
    let name = &program.idents[rule.ports[index].name.ident];
    match rule.ports[index].is_int {
        true => Loose::Attribute(name.into(), 0),
        false => sketch.free_name(name, index as u64),
    }
}

fn pair(program: &Program, rule: &Rule, most: usize) -> Option<Diagram> {
    let (mut sketch, mut indices) = (Sketch::new(most), 0..rule.ports.len());
    let [a, b] = rule.heads.map(|head| match head {
        Symbol::INT => Some(port(&mut sketch, program, rule, indices.next()?)),
        Symbol::ANY => {
            let name = text(rule, rule.ports[indices.next()?].name.extent);
            Some(Loose::End(sketch::wildcard(&mut sketch, &name)))
        }
        _ => {
            let agent = sketch::agent(&mut sketch, program, head, program.symbols[head].arity, 0);
            for (number, index) in (1..=program.symbols[head].arity).zip(&mut indices) {
                let far = port(&mut sketch, program, rule, index);
                sketch.connect(Loose::End(End { port: number, ..agent }), far);
            }
            Some(Loose::End(agent))
        }
    });
    sketch.connect(a?, b?);
    sketch.finish()
}

fn branch(program: &Program, rule: &Rule, body: &Body<Ref>, most: usize) -> Option<Diagram> {
    let mut sketch = Sketch::new(most);
    for [a, b] in &body.connections {
        let (a, b) = (term(&mut sketch, program, rule, a)?, term(&mut sketch, program, rule, b)?);
        sketch.connect(a, b);
    }
    sketch.finish()
}

fn term(sketch: &mut Sketch, program: &Program, rule: &Rule, term: &Term<Ref>) -> Option<Loose> {
    let mut stack = Vec::new();
    for node in term {
        let mut expression = |operands: usize| {
            stack.truncate(stack.len() - operands);
            Loose::Attribute(text(rule, node.extent), 0)
        };
        let loose = match node.form {
            Form::Int(_) | Form::Named(Ref::Bound(_)) => expression(0),
            Form::Unary(_) | Form::Test(_) => expression(1),
            Form::Binary(_) | Form::Logic(_) => expression(2),
            Form::Named(Ref::Wire(index)) => Loose::Name(index.into()),
            Form::Named(Ref::Port(index)) if rule.ports[index as usize].is_wildcard => {
                Loose::End(sketch::wildcard(sketch, &text(rule, node.extent)))
            }
            Form::Named(Ref::Port(index)) => port(sketch, program, rule, index as usize),
            Form::Named(Ref::Agent(symbol)) => {
                let first = stack.len() - program.symbols[symbol].arity;
                agent(sketch, program, symbol, stack.drain(first..))?
            }
            Form::Cons(heads) => {
                let tail = stack.pop()?;
                let mut members = stack.drain(stack.len() - heads as usize..).rev();
                members.try_fold(tail, |tail, head| {
                    agent(sketch, program, Symbol::CONS, [head, tail])
                })?
            }
        };
        stack.push(loose);
    }
    stack.pop()
}

fn agent(
    sketch: &mut Sketch,
    program: &Program,
    symbol: Symbol,
    ports: impl IntoIterator<Item = Loose>,
) -> Option<Loose> {
    let agent = sketch::agent(sketch, program, symbol, program.symbols[symbol].arity, 0);
    for (port, term) in (1..).zip(ports) {
        sketch.connect(Loose::End(End { port, ..agent }), term);
    }
    sketch.fits().map(|()| Loose::End(agent))
}
