//! Random programs that are linear and always end.
//!
//! Every function has a rule for every kind of data. It may call earlier functions on anything,
//! and itself on a part of its argument or on a smaller integer. Functions take and give tuples,
//! closures and `%agent`s, and some of the data is large enough to be shared.
//!
//! In a *twisted* function, connections go through an agent that is used both ways round, so its
//! ports have no direction. A program has no such functions, or some, or nothing else.

use fastrand::Rng;

use crate::model::{Body, Expr, Net, Program, Rule, Term, agent, int};

const DATA: [(&str, usize); 6] =
    [("[]", 0), (":", 2), ("", 2), ("Leaf", 0), ("Box", 1), ("Wide", 6)];
const OPERATORS: [&str; 16] =
    ["+", "+", "-", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "&&"];

#[derive(Clone, Copy, PartialEq)]
enum Port {
    Output,
    Input,
    Int,
    /// An output that is always a pair.
    Pair,
    /// Takes a function value.
    Function,
}

/// What a right-hand side has to work with.
#[derive(Clone, Default)]
struct Scope {
    outputs: Vec<Term>,
    pairs: Vec<Term>,
    values: Vec<Term>,
    functions: Vec<Term>,
    ints: Vec<String>,
    /// What the function may call itself on.
    smaller: Option<Term>,
    net: Net,
}

struct Generator {
    rng: Rng,
    functions: Vec<Vec<Port>>,
    names: usize,
    /// Out of 4, how many functions are twisted, and whether the latest is.
    twisted: (u8, bool),
}

pub fn program(seed: u64) -> Program {
    let (rng, twisted) = (Rng::with_seed(seed), ([0, 0, 2, 4][seed as usize % 4], false));
    let mut generator = Generator { rng, functions: Vec::new(), names: 0, twisted };
    let mut rules: Vec<_> =
        (0..generator.rng.usize(1..5)).flat_map(|_| generator.function()).collect();
    rules.extend([delay(), wrap()]);
    let mut scope = Scope::default();
    for _ in 0..generator.rng.usize(..3) {
        let ends = [
            agent("Dup", [generator.output(&mut scope), generator.output(&mut scope)]),
            large(&mut generator.rng),
        ];
        scope.net.push(ends);
    }
    for _ in 0..3 {
        let argument = term(&mut generator.rng, 4);
        generator.call(generator.functions.len() - 1, argument, &mut scope);
    }
    generator.step(&mut scope);
    let result =
        scope.values.into_iter().fold(agent("[]", []), |tail, head| agent(":", [head, tail]));
    scope.net.push([Term::Name("result".into()), result]);
    Program { rules, net: scope.net }
}

/// `delay(a, b) ~ n` connects `a` and `b`, after `n` more interactions.
fn delay() -> Rule {
    let [a, b] = ["a", "b"].map(|name| Term::Name(name.into()));
    let delay = agent("delay", [a.clone(), b.clone()]);
    let again = [delay.clone(), Term::Int(binary("-", variable("n"), Expr::Literal(1)))];
    let body = Body::If(variable("n"), [Body::Net(vec![again]), Body::Net(vec![[a, b]])].into());
    Rule { patterns: [delay, Term::Int(variable("n"))], body }
}

/// The function value for where there is no other.
fn wrap() -> Rule {
    let [r, x] = ["r", "x"].map(|name| Term::Name(name.into()));
    Rule {
        patterns: [agent("wrap", [r.clone()]), x.clone()],
        body: Body::Net(vec![[r, agent("Box", [x])]]),
    }
}

/// A list, or a tree, of a few hundred nodes.
fn large(rng: &mut Rng) -> Term {
    let (node, mut parts) = ([":", ""][rng.usize(..2)], vec![agent("[]", [])]);
    for _ in 0..rng.usize(40..200) {
        let at = rng.usize(..parts.len());
        let part = if node.is_empty() && parts.len() > 1 && rng.bool() {
            parts.remove(at)
        } else {
            term(rng, 1)
        };
        let at = rng.usize(..parts.len());
        parts[at] = agent(node, [part, parts[at].clone()]);
        parts.extend((node.is_empty() && rng.u8(..4) == 0).then(|| term(rng, 1)));
    }
    parts.into_iter().reduce(|a, b| agent("", [a, b])).unwrap()
}

/// A closed term whose lists all end in `[]`.
pub fn term(rng: &mut Rng, depth: usize) -> Term {
    let (name, arity) = DATA[rng.usize(..DATA.len())];
    if depth == 0 || rng.u8(..4) == 0 {
        int(rng.i64(-3..12))
    } else if name == ":" || name == "[]" {
        (0..rng.usize(..3 * depth))
            .fold(agent("[]", []), |tail, _| agent(":", [term(rng, depth / 2), tail]))
    } else {
        agent(
            name,
            (0..arity).map(|_| term(rng, (depth - 1) / arity.div_ceil(2))).collect::<Vec<_>>(),
        )
    }
}

fn variable(name: &str) -> Expr {
    Expr::Variable(name.into())
}

fn binary(op: &'static str, a: Expr, b: Expr) -> Expr {
    Expr::Binary(op, [a, b].into())
}

impl Generator {
    fn name(&mut self) -> Term {
        self.names += 1;
        Term::Name(format!("n{}", self.names))
    }

    fn function(&mut self) -> Vec<Rule> {
        const PORTS: [Port; 6] =
            [Port::Output, Port::Input, Port::Input, Port::Int, Port::Pair, Port::Function];
        let mut ports = vec![[Port::Output, Port::Output, Port::Pair][self.rng.usize(..3)]];
        ports.extend((0..self.rng.usize(..4)).map(|_| PORTS[self.rng.usize(..PORTS.len())]));
        if self.rng.u8(..3) == 0 {
            self.rng.shuffle(&mut ports);
        }
        self.twisted.1 = self.rng.u8(..4) < self.twisted.0;
        self.functions.push(ports.clone());
        let has_wildcard = self.rng.bool();
        let mut rules = Vec::new();
        for kind in 0..DATA.len() + 1 + usize::from(has_wildcard) {
            if has_wildcard && kind < DATA.len() && self.rng.bool() {
                continue;
            }
            let mut scope = Scope::default();
            let own: Vec<_> =
                ports.iter().map(|&port| self.pattern_port(port, &mut scope)).collect();
            let (other, body) = self.case(kind, scope);
            let mut patterns = [agent(&format!("f{}", self.functions.len() - 1), own), other];
            self.rng.shuffle(&mut patterns);
            rules.push(Rule { patterns, body });
        }
        rules
    }

    /// The pattern and body for a kind of data, for an integer, or for a wildcard.
    fn case(&mut self, kind: usize, mut scope: Scope) -> (Term, Body) {
        if let Some(&(name, arity)) = DATA.get(kind) {
            let parts: Vec<_> =
                (0..arity).map(|_| self.pattern_port(Port::Input, &mut scope)).collect();
            scope.smaller = (arity > 0).then(|| scope.values.pop()).flatten();
            return (agent(name, parts), self.body(&scope, 2));
        }
        if kind > DATA.len() {
            return (self.pattern_port(Port::Input, &mut scope), self.body(&scope, 1));
        }
        let pattern = self.pattern_port(Port::Int, &mut scope);
        let n = variable(scope.ints.last().unwrap());
        let is_small = binary(
            "&&",
            binary(">", n.clone(), Expr::Literal(0)),
            binary("<", n.clone(), Expr::Literal(20)),
        );
        let base = self.body(&scope, 1);
        scope.smaller = Some(Term::Int(binary("-", n, Expr::Literal(1))));
        (pattern, Body::If(is_small, [self.body(&scope, 1), base].into()))
    }

    fn pattern_port(&mut self, port: Port, scope: &mut Scope) -> Term {
        let name = self.name();
        match port {
            Port::Output => scope.outputs.push(name.clone()),
            Port::Input => scope.values.push(name.clone()),
            Port::Pair => scope.pairs.push(name.clone()),
            Port::Function => scope.functions.push(name.clone()),
            Port::Int => {
                scope.ints.push(name.source(false));
                return Term::Int(variable(&name.source(false)));
            }
        }
        name
    }

    fn body(&mut self, scope: &Scope, depth: usize) -> Body {
        if depth > 0 && !scope.ints.is_empty() && self.rng.u8(..3) == 0 {
            return Body::If(
                self.expr(scope, 2),
                [self.body(scope, depth - 1), self.body(scope, depth - 1)].into(),
            );
        }
        let mut scope = scope.clone();
        (0..self.rng.usize(..3)).for_each(|_| self.step(&mut scope));
        match scope.smaller.take() {
            Some(smaller) if self.rng.u8(..5) != 0 => {
                self.call(self.functions.len() - 1, smaller, &mut scope)
            }
            smaller => scope.values.extend(smaller),
        }
        (0..self.rng.usize(..2)).for_each(|_| self.step(&mut scope));
        while let Some(output) = scope.pairs.pop() {
            let pair = agent("", [self.value(&mut scope), self.value(&mut scope)]);
            scope.net.push([output, pair]);
        }
        while let Some(output) = scope.outputs.pop() {
            let newest = scope.values.pop().unwrap_or(int(0));
            let value =
                if self.rng.bool() { agent(":", [self.value(&mut scope), newest]) } else { newest };
            scope.net.push([output, value]);
        }
        let unused = scope.values.into_iter().chain(scope.functions);
        scope.net.extend(unused.map(|value| [agent("Eraser", []), value]));
        for ends in scope.net.iter_mut().filter(|_| self.twisted.1) {
            if self.rng.bool() {
                self.rng.shuffle(ends);
                *ends = [agent("delay", ends.clone()), int(self.rng.i64(0..6))];
            }
        }
        self.rng.shuffle(&mut scope.net);
        scope.net.iter_mut().for_each(|ends| self.rng.shuffle(ends));
        Body::Net(scope.net)
    }

    fn expr(&mut self, scope: &Scope, depth: usize) -> Expr {
        if depth > 0 && self.rng.bool() {
            let op = OPERATORS[self.rng.usize(..OPERATORS.len())];
            let divides_safely = matches!(op, "/" | "%") && self.rng.u8(..8) != 0;
            let right =
                if divides_safely { Expr::Literal(-3) } else { self.expr(scope, depth - 1) };
            binary(op, self.expr(scope, depth - 1), right)
        } else if !scope.ints.is_empty() && self.rng.u8(..3) != 0 {
            variable(&scope.ints[self.rng.usize(..scope.ints.len())])
        } else {
            Expr::Literal(if self.rng.u8(..100) == 0 { (1 << 62) - 2 } else { self.rng.i64(-2..6) })
        }
    }

    fn value(&mut self, scope: &mut Scope) -> Term {
        match self.rng.u8(..6) {
            0 => term(&mut self.rng, 1),
            2.. if !scope.values.is_empty() => {
                scope.values.remove(self.rng.usize(..scope.values.len()))
            }
            _ => Term::Int(self.expr(scope, 2)),
        }
    }

    fn output(&mut self, scope: &mut Scope) -> Term {
        let name = self.name();
        scope.values.push(name.clone());
        name
    }

    fn step(&mut self, scope: &mut Scope) {
        let value = self.value(scope);
        let ends = match self.rng.u8(..9) {
            6 | 7 => {
                let function = self.function_value(scope);
                [function, agent("", [self.output(scope), value])]
            }
            8 if self.functions.len() > 1 => {
                let (earlier, other) =
                    (self.rng.usize(..self.functions.len() - 1), self.value(scope));
                return self.call(earlier, agent("", [value, other]), scope);
            }
            0 => [agent("Dup", [self.output(scope), self.output(scope)]), value],
            1 => [self.output(scope), value],
            2 => {
                let pair = agent("", [value, self.value(scope)]);
                [agent("", [self.output(scope), self.output(scope)]), pair]
            }
            3 | 4 if self.functions.len() > 1 => {
                let earlier = self.rng.usize(..self.functions.len() - 1);
                return self.call(earlier, value, scope);
            }
            _ => return scope.values.push(agent("Box", [value])),
        };
        scope.net.push(ends);
    }

    /// A copy of one that is in scope, or else a closure or `%agent` of an earlier function.
    fn function_value(&mut self, scope: &mut Scope) -> Term {
        if let Some(function) = scope.functions.pop() {
            let [copy, kept] = [self.name(), self.name()];
            scope.net.push([agent("Dup", [copy.clone(), kept.clone()]), function]);
            scope.functions.push(kept);
            return copy;
        }
        let gives = |port: &Port| matches!(port, Port::Output | Port::Pair);
        let has_one_result = |&function: &usize| {
            let ports = &self.functions[function];
            ports.iter().filter(|port| gives(port)).count() == 1
        };
        let candidates: Vec<_> = (0..self.functions.len() - 1).filter(has_one_result).collect();
        let Some(function) = self.rng.choice(candidates) else { return agent("%wrap", []) };
        if self.functions[function].len() == 1 && self.rng.bool() {
            return agent(&format!("%f{function}"), []);
        }
        let (result, ports) = (self.name(), self.functions[function].clone());
        let port = |port: Port| match port {
            Port::Function if self.rng.bool() || function == 0 => agent("%wrap", []),
            Port::Function => {
                let inner = self.name();
                agent("", [inner.clone(), agent("wrap", [inner])])
            }
            _ if gives(&port) => result.clone(),
            _ => self.input(port, scope),
        };
        let body = agent(&format!("f{function}"), ports.into_iter().map(port).collect::<Vec<_>>());
        agent("", [result, body])
    }

    fn input(&mut self, port: Port, scope: &mut Scope) -> Term {
        match port {
            Port::Function => self.function_value(scope),
            Port::Int if self.rng.u8(..4) == 0 => {
                let late = self.name();
                let [a, b] = [(); 2].map(|()| Term::Int(self.expr(scope, 1)));
                scope.net.push([agent("Add", [late.clone(), a]), b]);
                late
            }
            Port::Int => Term::Int(self.expr(scope, 2)),
            _ => self.value(scope),
        }
    }

    fn call(&mut self, function: usize, argument: Term, scope: &mut Scope) {
        let (mut ports, mut results) = (Vec::new(), Vec::new());
        for port in self.functions[function].clone() {
            let mut result = |generator: &mut Self| {
                results.push(generator.name());
                results[results.len() - 1].clone()
            };
            ports.push(match port {
                Port::Pair if self.rng.u8(..4) != 0 => agent("", [result(self), result(self)]),
                Port::Output | Port::Pair => result(self),
                _ => self.input(port, scope),
            });
        }
        self.rng.shuffle(&mut results);
        scope.values.extend(results);
        let name = format!("f{function}");
        scope.net.push(match self.rng.u8(..8) {
            0 if ports.len() > 1 => {
                [agent(&format!("%{name}"), []), agent("", [agent("", ports), argument])]
            }
            _ => [agent(&name, ports), argument],
        });
    }
}
