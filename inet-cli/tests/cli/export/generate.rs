//! Programs that have a typing, drawn at random.

use fastrand::Rng;

fn expression(random: &mut Rng, depth: u8) -> String {
    const OPERATORS: [&str; 12] = ["+", "-", "*", "+", "-", "<", "<=", ">", "==", "!=", "&&", "||"];
    match random.u8(..if depth == 0 { 3 } else { 9 }) {
        0 => random.i8(-9..10).to_string(),
        1 => "x".into(),
        2 => "k".into(),
        3 => format!("({}({}))", ["-", "!"][random.usize(..2)], expression(random, depth - 1)),
        4 => format!("({} {} 7)", expression(random, depth - 1), ["/", "%"][random.usize(..2)]),
        _ => format!(
            "({} {} {})",
            expression(random, depth - 1),
            OPERATORS[random.usize(..12)],
            expression(random, depth - 1)
        ),
    }
}

/// A pipeline of stages from a list of integers to another, each of a shape drawn at random.
pub fn pipeline(random: &mut Rng) -> String {
    let mut text =
        format!("s0 ~ {:?};\n", (0..random.usize(..9)).map(|_| random.i8(..)).collect::<Vec<_>>());
    for at in 0..random.usize(1..4) {
        let [test, a, b] = [(); 3].map(|()| expression(random, 2));
        let rules = match random.u8(..4) {
            0 => format!("F(r, int k) >< (int x):xs | {test} => r ~ ({a} % 999):t, F(t, k) ~ xs | _ => F(r, y) ~ xs where y = {b} % 99;"),
            1 => format!("F(r, int k) >< x:xs => Map(r, (w, G(w, k))) ~ x:xs;  G(r, int k) >< (int x) => if {test} then r ~ {a} % 999 else r ~ k;"),
            2 => format!(
                "F(r, int k) >< (int x):xs => G(p) ~ (x, k), p ~ (u, v), r ~ u:v:t, F(t, k) ~ xs;
                 G(r) >< (int x, int k) => r ~ ({a} % 999, {b} % 999);"
            ),
            _ => format!(
                "F(r, int k) >< (int x):xs => Dup(a, b) ~ Node(Tip({a} % 999), Tip(x)), G(r, s) ~ a, G(s, t) ~ b, F(t, k) ~ xs;
                 G(r, t) >< Tip(n) => r ~ n:t;  G(r, t) >< Node(a, b) => G(r, s) ~ b, G(s, t) ~ a;"
            ),
        };
        let rules = format!("F(r, int k) >< [] => r ~ [];  {rules}")
            .replace("F(", &format!("f{at}("))
            .replace("G(", &format!("g{at}("));
        text +=
            &format!("{rules}\nf{at}(s{}, {}) ~ s{at};  s{};\n", at + 1, random.i8(-5..6), at + 1);
    }
    text
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    /// `Z` and `S`.
    Unary,
    /// Has a name that ends as `S` does, one that an export's own type has, and one with a small initial.
    Tree,
    List(Box<Type>),
    Tuple(Vec<Type>),
}

type Value = (String, Type);

/// A net or a right-hand side that is being written.
#[derive(Default)]
struct Body {
    connections: Vec<String>,
    /// The names that supply a value, and have not been used.
    values: Vec<Value>,
}

struct Author<'r> {
    random: &'r mut Rng,
    rules: String,
    names: usize,
}

impl Author<'_> {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn fresh(&mut self, ty: &Type, body: &mut Body) -> String {
        let name = self.name();
        body.values.push((name.clone(), ty.clone()));
        name
    }

    fn ty(&mut self, depth: u8) -> Type {
        match self.random.u8(..if depth == 0 { 4 } else { 9 }) {
            0 | 1 => Type::Int,
            2 => Type::Unary,
            3 => Type::Tree,
            4..7 => Type::List(Box::new(self.ty(depth - 1))),
            _ => Type::Tuple(
                (0..[0, 2, 2, 3][self.random.usize(..4)]).map(|_| self.ty(depth - 1)).collect(),
            ),
        }
    }

    /// Each agent of a type, with `#` for each port, and the types of those.
    fn forms(ty: &Type) -> Vec<(String, Vec<Type>)> {
        let form =
            |text: &str, ports: &[&Type]| (text.into(), ports.iter().copied().cloned().collect());
        match ty {
            Type::Int => Vec::new(),
            Type::Unary => vec![form("Z", &[]), form("S(#)", &[ty])],
            Type::Tree => vec![
                form("tip()", &[]),
                form("AS(#)", &[&Type::Int]),
                form("Chain(#, #)", &[ty, ty]),
            ],
            Type::List(member) => vec![form("[]", &[]), form("(#:#)", &[member, ty])],
            Type::Tuple(members) => {
                vec![(format!("({})", vec!["#"; members.len()].join(", ")), members.clone())]
            }
        }
    }

    fn fill(
        &mut self,
        (text, ports): &(String, Vec<Type>),
        mut port: impl FnMut(&mut Self, &Type) -> String,
    ) -> String {
        ports.iter().fold(text.clone(), |text, ty| text.replacen('#', &port(self, ty), 1))
    }

    /// A term that supplies a value of this type.
    fn value(&mut self, ty: &Type, depth: u8, body: &mut Body) -> String {
        let (forms, known) =
            (Self::forms(ty), body.values.iter().position(|(_, other)| other == ty));
        if let Some(at) = known.filter(|_| self.random.bool()) {
            return body.values.remove(at).0;
        } else if forms.is_empty() {
            return [self.random.i64(-3..9), 1 << 40][usize::from(self.random.u8(..6) == 0)]
                .to_string();
        }
        let form = &forms[if depth == 0 {
            0
        } else {
            self.random.usize(..2 * forms.len() - 1).min(forms.len() - 1)
        }];
        self.fill(form, |author, ty| author.value(ty, depth.saturating_sub(1), body))
    }

    /// A term that takes a value of this type, and leaves what comes of it in `body`.
    fn taker(&mut self, ty: &Type, depth: u8, body: &mut Body) -> String {
        match (self.random.u8(..10), ty) {
            (0..3, _) => "Eraser".into(),
            (3, _) => format!("Dup({}, {})", self.fresh(ty, body), self.fresh(ty, body)),
            (4, Type::Int | Type::List(_)) => {
                let (function, other) =
                    (if *ty == Type::Int { "Add" } else { "Append" }, self.value(ty, 1, body));
                format!("{function}({}, {other})", self.fresh(ty, body))
            }
            (4..8, Type::List(_) | Type::Tuple(_)) => {
                let forms = Self::forms(ty);
                let form = &forms[if self.random.u8(..6) == 0 { 0 } else { forms.len() - 1 }];
                self.fill(form, |author, ty| match author.random.u8(..4) {
                    0 => author.taker(ty, 0, body),
                    _ => author.fresh(ty, body),
                })
            }
            _ if depth == 0 => "Eraser".into(),
            _ => self.call(ty, depth - 1, body),
        }
    }

    /// A call of a new function.
    fn call(&mut self, ty: &Type, depth: u8, outer: &mut Body) -> String {
        let (function, result, mut forms) =
            (format!("f{}", self.name()), self.ty(1), Self::forms(ty));
        if forms.is_empty() || self.random.u8(..4) == 0 {
            forms.truncate(self.random.usize(..2).min(forms.len().saturating_sub(1)));
            forms.push(("#".into(), vec![ty.clone()]));
        }
        for form in &forms {
            let mut body = Body::default();
            let pattern = self.fill(form, |author, ty| author.fresh(ty, &mut body));
            self.connect(depth, &mut body);
            let value = self.value(&result, 1, &mut body);
            let unused = body.values.iter().map(|(name, _)| format!(", Eraser ~ {name}"));
            let (unused, connections): (String, _) =
                (unused.collect(), body.connections.join(", "));
            self.rules +=
                &format!("{function}(r) >< {pattern} => {connections}, r ~ {value}{unused};\n");
        }
        format!("{function}({})", self.fresh(&result, outer))
    }

    /// Adds a connection, between a value that there is or a new one, and something that takes it.
    fn connect(&mut self, depth: u8, body: &mut Body) {
        let known = self
            .random
            .choice(&body.values)
            .filter(|_| self.random.bool())
            .map(|(_, ty)| ty.clone());
        let ty = known.unwrap_or_else(|| self.ty(2));
        let value = self.value(&ty, 2, body);
        // What the taker gives must not flow back into it.
        let mut own = Body::default();
        let taker = match depth > 0 && self.random.u8(..4) == 0 {
            true => self.fresh(&ty, &mut own),
            false => self.taker(&ty, depth, &mut own),
        };
        let mut sides = [taker, value];
        self.random.shuffle(&mut sides);
        body.connections.push(sides.join(" ~ "));
        body.values.extend(own.values);
    }
}

/// A few statements that make, copy, take apart, erase, print and free values of any type. It is short, so that
/// nothing else in it supplies what one construct needs of the export.
pub fn statements(random: &mut Rng) -> String {
    let (mut author, mut body) =
        (Author { random, rules: String::new(), names: 0 }, Body::default());
    let mut text = String::new();
    for _ in 0..author.random.usize(1..3) {
        for _ in 0..author.random.usize(1..3) {
            author.connect(1, &mut body);
        }
        text += &format!("{};\n", std::mem::take(&mut body.connections).join(", "));
        for (name, ty) in body.values.clone() {
            match author.random.u8(..8) {
                0 => {
                    body.values.retain(|(other, _)| *other != name);
                    text += &format!(
                        "free {name};  {}{name};\n",
                        ["", "prnat "][author.random.usize(..2)]
                    );
                }
                1..5 if ty == Type::Unary => text += &format!("prnat {name};\n"),
                1..5 => text += &format!("{name};\n"),
                _ => {}
            }
        }
    }
    // This is an error unless the value is unary, so it comes last.
    if let Some((name, _)) = author.random.choice(&body.values).filter(|_| author.random.bool()) {
        text += &format!("prnat {name};\n");
    }
    author.rules + &text
}
