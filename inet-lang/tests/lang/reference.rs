//! A naive reducer: a list of connections, and a table of substitutions.

use std::collections::HashMap;

use crate::model::{Body, Expr, Program, Rule, Term, agent, int};

#[derive(Debug, PartialEq)]
pub enum Stop {
    Arithmetic,
    TooLong,
}

const MAX_INTERACTIONS: u64 = 20_000;

struct Reducer<'p> {
    rules: &'p [Rule],
    connections: Vec<[Term; 2]>,
    bound: HashMap<String, Term>,
    interactions: u64,
}

type Ports = HashMap<String, Term>;

/// The term at `result`, and the number of interactions.
pub fn reduce(program: &Program) -> Result<(Term, u64), Stop> {
    let mut reducer = Reducer {
        rules: &program.rules,
        connections: Vec::new(),
        bound: HashMap::new(),
        interactions: 0,
    };
    reducer.add(&program.net, &Ports::new())?;
    let mut waiting = Vec::new();
    loop {
        while let Some([a, b]) = reducer.connections.pop() {
            match [reducer.resolve(a), reducer.resolve(b)] {
                [Term::Name(name), term] | [term, Term::Name(name)] => {
                    _ = reducer.bound.insert(name, term)
                }
                pair => waiting.extend(reducer.interact(pair)?),
            }
        }
        if waiting.is_empty() {
            return Ok((reducer.read(Term::Name("result@0".into())), reducer.interactions));
        }
        waiting.reverse();
        reducer.connections.append(&mut waiting);
    }
}

fn evaluate(expr: &Expr, ports: &Ports) -> Result<i64, Stop> {
    let (op, [left, right]) = match expr {
        Expr::Literal(value) => return Ok(*value),
        Expr::Variable(name) => return Ok(value_of(&ports[name]).unwrap()),
        Expr::Binary(op, operands) => (*op, &**operands),
    };
    let a = i128::from(evaluate(left, ports)?);
    if (op == "&&" && a == 0) || (op == "||" && a != 0) {
        return Ok((a != 0).into());
    }
    let b = i128::from(evaluate(right, ports)?);
    let result = match op {
        "+" => Some(a + b),
        "-" => Some(a - b),
        "*" => Some(a * b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        "<" => Some((a < b).into()),
        "<=" => Some((a <= b).into()),
        ">" => Some((a > b).into()),
        ">=" => Some((a >= b).into()),
        "==" => Some((a == b).into()),
        "!=" => Some((a != b).into()),
        _ => Some((b != 0).into()),
    };
    result.filter(|n| (-1 << 62..1 << 62).contains(n)).map(|n| n as i64).ok_or(Stop::Arithmetic)
}

fn value_of(term: &Term) -> Option<i64> {
    if let Term::Int(Expr::Literal(value)) = term { Some(*value) } else { None }
}

fn head(term: &Term) -> Option<(&str, usize)> {
    match term {
        Term::Name(_) => None,
        Term::Int(_) => Some(("int", 0)),
        Term::Agent(name, ports) => Some((name, ports.len())),
    }
}

impl Reducer<'_> {
    fn resolve(&mut self, mut term: Term) -> Term {
        while let Term::Name(name) = &term
            && let Some(far) = self.bound.remove(name)
        {
            term = far;
        }
        term
    }

    fn read(&mut self, term: Term) -> Term {
        match self.resolve(term) {
            Term::Agent(name, ports) => {
                Term::Agent(name, ports.into_iter().map(|port| self.read(port)).collect())
            }
            term => term,
        }
    }

    fn instantiate(&self, term: &Term, ports: &Ports) -> Result<Term, Stop> {
        Ok(match term {
            Term::Name(name) => ports.get(name).cloned().unwrap_or_else(|| self.fresh(name)),
            Term::Int(expr) => int(evaluate(expr, ports)?),
            Term::Agent(name, terms) => agent(
                name,
                terms
                    .iter()
                    .map(|term| self.instantiate(term, ports))
                    .collect::<Result<Vec<_>, _>>()?,
            ),
        })
    }

    fn fresh(&self, name: &str) -> Term {
        Term::Name(format!("{name}@{}", self.interactions))
    }

    fn add(&mut self, net: &[[Term; 2]], ports: &Ports) -> Result<(), Stop> {
        for [a, b] in net {
            self.connections.push([self.instantiate(a, ports)?, self.instantiate(b, ports)?]);
        }
        Ok(())
    }

    /// Gives the pair back if one of its integers has not come.
    fn interact(&mut self, [a, b]: [Term; 2]) -> Result<Option<[Term; 2]>, Stop> {
        if self.interactions == MAX_INTERACTIONS {
            return Err(Stop::TooLong);
        }
        let find = |wanted: [Option<(&str, usize)>; 2]| {
            self.rules.iter().rev().find(|rule| rule.patterns.each_ref().map(head) == wanted)
        };
        let (x, y) = (head(&a), head(&b));
        let exact =
            find([x, y]).map(|rule| (rule, false)).or(find([y, x]).map(|rule| (rule, true)));
        let wild = [([x, None], false), ([None, y], false), ([y, None], true), ([None, x], true)];
        let is_builtin = |name| [x, y].iter().flatten().any(|head| head.0 == name);
        let value =
            [x, y].into_iter().flatten().map(|head| head.0).find(|name| name.starts_with('%'));
        let builtin =
            ["Eraser", "Dup", "Add", "_Add"].into_iter().find(|&name| is_builtin(name)).or(value);
        let wild = wild.into_iter().find_map(|(wanted, flips)| Some((find(wanted)?, flips)));
        let Some((rule, flips)) = exact.or(wild.filter(|_| builtin.is_none())) else {
            let pair =
                if builtin.is_some_and(|name| y.unwrap().0 == name) { [b, a] } else { [a, b] };
            self.interactions += 1;
            return self.builtin(pair).map(|()| None);
        };
        let mut pair = if flips { [b, a] } else { [a, b] };
        let mut ports = Ports::new();
        let mut is_ready = true;
        for (pattern, term) in rule.patterns.iter().zip(&mut pair) {
            let matched = match (pattern, term) {
                (Term::Agent(_, patterns), Term::Agent(_, terms)) => {
                    patterns.iter().zip(terms).collect()
                }
                whole => vec![whole],
            };
            for (pattern, term) in matched {
                *term = self.resolve(term.clone());
                is_ready &= !matches!((pattern, &*term), (Term::Int(_), Term::Name(_)));
                let (Term::Name(name) | Term::Int(Expr::Variable(name))) = pattern else {
                    panic!("bad pattern")
                };
                ports.insert(name.clone(), term.clone());
            }
        }
        if !is_ready {
            return Ok(Some(pair));
        }
        self.interactions += 1;
        let mut body = &rule.body;
        loop {
            match body {
                Body::If(test, arms) => body = &arms[usize::from(evaluate(test, &ports)? == 0)],
                Body::Net(net) => return self.add(net, &ports).map(|()| None),
            }
        }
    }

    fn builtin(&mut self, [first, other]: [Term; 2]) -> Result<(), Stop> {
        let Term::Agent(name, own) = first else { panic!("no rule") };
        let ports = if let Term::Agent(_, ports) = &other { ports.clone() } else { Vec::new() };
        let added: Vec<_> = match &*name {
            "Eraser" => ports.into_iter().map(|port| [agent("Eraser", []), port]).collect(),
            "Add" => vec![[agent("_Add", [own[0].clone(), other]), own[1].clone()]],
            "_Add" => {
                let operands = [&own[1], &other].map(|term| Expr::Literal(value_of(term).unwrap()));
                vec![[
                    own[0].clone(),
                    int(evaluate(&Expr::Binary("+", operands.into()), &Ports::new())?),
                ]]
            }
            _ if let Some(function) = name.strip_prefix('%') => {
                let mut heads = self.rules.iter().flat_map(|rule| &rule.patterns).filter_map(head);
                let (_, arity) = heads.find(|head| head.0 == function).unwrap();
                let wires: Vec<_> =
                    (0..arity).map(|index| self.fresh(&format!("%{index}"))).collect();
                let given = if arity == 1 { wires[0].clone() } else { agent("", wires.clone()) };
                vec![[given, ports[0].clone()], [agent(function, wires), ports[1].clone()]]
            }
            _ if head(&other) == Some((&name, own.len())) => {
                own.into_iter().zip(ports).map(Into::into).collect()
            }
            "Dup" => {
                let wire = |side, index| self.fresh(&format!("{side}.{index}"));
                let copy = |side: usize| match &other {
                    Term::Agent(name, _) => {
                        agent(name, (0..ports.len()).map(|index| wire(side, index)))
                    }
                    int => int.clone(),
                };
                let inner = ports
                    .iter()
                    .enumerate()
                    .map(|(i, port)| [agent("Dup", [wire(0, i), wire(1, i)]), port.clone()]);
                inner.chain([0, 1].map(|side| [own[side].clone(), copy(side)])).collect()
            }
            _ => panic!("no rule for {name} and {other:?}"),
        };
        self.connections.extend(added);
        Ok(())
    }
}
