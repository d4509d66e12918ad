//! Programs as plain trees, which share nothing with the crate's own, and their text.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(i64),
    Variable(String),
    Binary(&'static str, Box<[Expr; 2]>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Name(String),
    Int(Expr),
    /// A tuple is named `""`, a list cell `":"` and the empty list `"[]"`.
    Agent(String, Vec<Term>),
}

pub type Net = Vec<[Term; 2]>;

#[derive(Clone, Debug)]
pub enum Body {
    Net(Net),
    If(Expr, Box<[Body; 2]>),
}

/// In a pattern, an `int` variable is `Int(Variable(..))` and a wildcard is a `Name`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub patterns: [Term; 2],
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub rules: Vec<Rule>,
    /// Its one free name is `result`.
    pub net: Net,
}

pub fn agent(name: &str, ports: impl IntoIterator<Item = Term>) -> Term {
    Term::Agent(name.into(), ports.into_iter().collect())
}

pub fn int(value: i64) -> Term {
    Term::Int(Expr::Literal(value))
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Literal(value) => write!(f, "({value})"),
            Self::Variable(name) => f.write_str(name),
            Self::Binary(op, operands) => write!(f, "({} {op} {})", operands[0], operands[1]),
        }
    }
}

impl Term {
    pub fn source(&self, is_pattern: bool) -> String {
        match self {
            Self::Name(name) => name.clone(),
            Self::Int(variable) if is_pattern => format!("(int {variable})"),
            Self::Int(expr) => expr.to_string(),
            Self::Agent(name, _) if name == "[]" || name.starts_with('%') => name.clone(),
            Self::Agent(name, ports) if name == ":" => {
                format!("({}:{})", ports[0].source(is_pattern), ports[1].source(is_pattern))
            }
            Self::Agent(name, ports) => {
                format!("{name}({})", joined(ports, |port| port.source(is_pattern)))
            }
        }
    }

    /// A closed term as the language prints it, with whole lists.
    pub fn printed(&self) -> String {
        match self {
            Self::Int(Expr::Literal(value)) => value.to_string(),
            Self::Agent(name, _) if name == ":" => {
                let (mut members, mut rest) = (Vec::new(), self);
                while let Self::Agent(name, ports) = rest
                    && name == ":"
                {
                    members.push(ports[0].printed());
                    rest = &ports[1];
                }
                let end = if *rest == agent("[]", []) {
                    "]".into()
                } else {
                    format!(":{}", rest.printed())
                };
                format!("[{}{end}", members.join(","))
            }
            Self::Agent(name, ports)
                if ports.is_empty() && name.starts_with(|c: char| !c.is_lowercase()) =>
            {
                name.clone()
            }
            Self::Agent(name, ports) => {
                format!("{name}({})", ports.iter().map(Self::printed).collect::<Vec<_>>().join(","))
            }
            _ => panic!("{self:?} is not closed"),
        }
    }
}

fn net_source(net: &Net) -> String {
    joined(net, |[a, b]| format!("{} ~ {}", a.source(false), b.source(false)))
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Net(net) => f.write_str(&net_source(net)),
            Self::If(test, arms) => write!(f, "if {test} then {} else {}", arms[0], arms[1]),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for Rule { patterns: [a, b], body } in &self.rules {
            writeln!(f, "{} >< {} => {body};", a.source(true), b.source(true))?;
        }
        writeln!(f, "{};\nresult;", net_source(&self.net))
    }
}
