//! Nets whose producers have `out` ports: what erasing one leaves behind, and how their agents wait.

use crate::backend::Backend;
use crate::size;
use fastrand::Rng;
use inets::{Context, Error, Limits, Net, Pos, Stats, Stop, with_net};
use std::sync::Arc;

inets::inet! {
    type Term {
        Lam(out Term, in Term),
        Sup(u32, in Term, in Term),
        Free,
        Var(u32),
        Stuck(in Term, in Term)
    }

    agent App(out Term, in Term) >< Term;
    App(r, x) >< Lam(v, body) => v ~ x, r ~ body;
    App(r, x) >< Sup(l, f, g) => Fan(l, p, q) ~ x, App(a, p) ~ f, App(b, q) ~ g, r ~ Sup(l, a, b);
    App(r, x) >< head         => r ~ Stuck(head, x);

    agent Fan(u32, out Term, out Term) >< Term;
    Fan(l, a, b) >< Lam(v, body) =>
        a ~ Lam(p, s), b ~ Lam(q, t), v ~ Sup(l, p, q), Fan(l, s, t) ~ body;
    Fan(l, a, b) >< Sup(m, x, y) if l == m => a ~ x, b ~ y;
    Fan(l, a, b) >< Sup(m, x, y) =>
        a ~ Sup(m, p, s), b ~ Sup(m, q, t), Fan(l, p, q) ~ x, Fan(l, s, t) ~ y;
    Fan(_, a, b) >< Free                   => a ~ Free, b ~ Free;
    Fan(_, a, b) >< Var(i)                 => a ~ Var(i), b ~ Var(i);
    Fan(l, a, b) >< Stuck(f, x) =>
        a ~ Stuck(p, s), b ~ Stuck(q, t), Fan(l, p, q) ~ f, Fan(l, s, t) ~ x;

    agent Show(out String, depth: u32) >< Term;
    Show(r, d) >< Lam(v, body) => v ~ Var(d), Show(s, d + 1) ~ body, r ~ ["λ", &s].concat();
    Show(r, _) >< Free         => r ~ "c".to_string();
    Show(r, _) >< Var(i)       => r ~ i.to_string();
    Show(r, d) >< Stuck(f, x) =>
        Show(s, d) ~ f, Show(t, d) ~ x, r ~ ["(", &s, " ", &t, ")"].concat();
    Show(r, _) >< Sup(_, _, _) => r ~ "?".to_string();

    agent Waste() >< u32;
    Waste() >< 0 => ;
    Waste() >< n => Erase ~ Lam(Fan(0, App(y, x), App(z, y)), Lam(x, z)), Waste() ~ n - 1;

    agent Square(out Term, in Term) >< u32;
    Square(r, f) >< 0 => r ~ f;
    Square(r, f) >< n => Fan(0, App(y, k), App(z, y)) ~ f, Square(r, Lam(k, z)) ~ n - 1;

    net fuse(text: out String, n: u32) {
        Square(Show(text, 0), Lam(App(App(body, t), f), Lam(t, Lam(f, body)))) ~ n
    }

    type Request { Ask(u64, out u64, in Request), Bye }

    agent Server() >< Request;
    Server() >< Ask(x, answer, more) => answer ~ x, Server() ~ more;
    Server() >< Bye                  => ;

    /// Waits for each answer.
    agent Client(out u64, out Request, last: u64) >< u64;
    Client(ret, channel, last) >< x if x == last => channel ~ Bye, ret ~ x;
    Client(ret, channel, last) >< x =>
        channel ~ Ask(x + 1, answer, more), Client(ret, more, last) ~ answer;

    /// Waits for none.
    agent Flood(out Request) >< u64;
    Flood(channel) >< 0 => channel ~ Bye;
    Flood(channel) >< n => channel ~ Ask(n, Erase, more), Flood(more) ~ n - 1;

    net talk(ret: out u64, last: u64) { Client(ret, Server(), last) ~ 0 }

    net flood(n: u64) { Flood(Server()) ~ n }

    /// These compile, though nothing says that their `out` ports carry value types.
    #[allow(dead_code)]
    type Sorted<T: Ord> { Unsorted, Least(T) }
    #[allow(dead_code)]
    type Query<T, I: Iterator> { Smallest(out Sorted<T>), Next(out I::Item) }

    /// Its second wait is a continuation, which holds an attribute and an output.
    agent Sum(out u64, in u64, token: Arc<()>) >< u64;
    Sum(ret, b, token) >< a => ret ~ a + b + Arc::strong_count(&token) as u64;

    net ignored(ret: out u64, token: Arc<()>) {
        Erase ~ Ask(0, a, Ask(0, b, Bye)), Sum(c, b, token.clone()) ~ 1, Sum(ret, c, token) ~ a
    }
}

/// A variable is the number of its binder.
#[derive(Clone)]
enum Plain {
    Lam(u32, Box<Plain>),
    App(Box<Plain>, Box<Plain>),
    Var(u32),
    Free,
}

impl Plain {
    /// A variable is used at most once, unless the term `may_copy`.
    fn random(random: &mut Rng, size: u32, scope: &mut Vec<u32>, may_copy: bool) -> Self {
        if size == 0 {
            let at =
                (!scope.is_empty() && random.u8(..5) != 0).then(|| random.usize(..scope.len()));
            let copies = may_copy && random.bool();
            return at.map_or(Self::Free, |at| {
                Self::Var(if copies { scope[at] } else { scope.remove(at) })
            });
        } else if random.bool() {
            let binder = random.u32(..);
            scope.push(binder);
            let body = Self::random(random, size - 1, scope, may_copy);
            scope.retain(|&other| other != binder);
            return Self::Lam(binder, body.into());
        }
        let left = random.u32(..size);
        let [f, x] =
            [left, size - 1 - left].map(|size| Self::random(random, size, scope, may_copy));
        Self::App(f.into(), x.into())
    }

    fn uses(&self, binder: u32) -> usize {
        match self {
            Self::Lam(_, body) => body.uses(binder),
            Self::App(f, x) => f.uses(binder) + x.uses(binder),
            &Self::Var(own) => usize::from(own == binder),
            Self::Free => 0,
        }
    }

    /// Binders stay distinct as long as no variable is used twice.
    fn substitute(self, binder: u32, value: &Self) -> Self {
        let inner = |term: Box<Self>| Box::new(term.substitute(binder, value));
        match self {
            Self::Lam(own, body) => Self::Lam(own, inner(body)),
            Self::App(f, x) => Self::App(inner(f), inner(x)),
            Self::Var(own) if own == binder => value.clone(),
            other => other,
        }
    }

    fn normal(self) -> Self {
        match self {
            Self::Lam(binder, body) => Self::Lam(binder, body.normal().into()),
            Self::App(f, x) => match f.normal() {
                Self::Lam(binder, body) => body.substitute(binder, &x).normal(),
                head => Self::App(head.into(), x.normal().into()),
            },
            other => other,
        }
    }

    fn show(&self, binders: &[u32]) -> String {
        match self {
            Self::Lam(binder, body) => format!("λ{}", body.show(&[binders, &[*binder]].concat())),
            Self::App(f, x) => format!("({} {})", f.show(binders), x.show(binders)),
            Self::Var(own) => binders.iter().position(|binder| binder == own).unwrap().to_string(),
            Self::Free => "c".into(),
        }
    }

    /// `copies` has a port for each use of each variable in scope.
    fn build<'n>(
        &self,
        net: &mut Context<'n>,
        copies: &mut Vec<(u32, Pos<'n, Term<'n>>)>,
    ) -> Result<Pos<'n, Term<'n>>, Stop> {
        match self {
            Self::Lam(binder, body) => {
                let (mut rest, variable) = net.name()?;
                for label in 1..body.uses(*binder) as u32 {
                    let ((copy, to_copy), (next, to_next)) = (net.name()?, net.name()?);
                    net.link(rest, Fan(binder.wrapping_add(label), to_copy, to_next))?;
                    copies.push((*binder, copy));
                    rest = next;
                }
                match body.uses(*binder) {
                    0 => net.erase(rest)?,
                    _ => copies.push((*binder, rest)),
                }
                let body = body.build(net, copies)?;
                net.pos(Term::Lam(variable, body))
            }
            Self::App(f, x) => {
                let (f, x, (result, ret)) =
                    (f.build(net, copies)?, x.build(net, copies)?, net.name()?);
                net.link(f, App(ret, x)).map(|()| result)
            }
            Self::Var(own) => {
                Ok(copies.remove(copies.iter().position(|copy| copy.0 == *own).unwrap()).1)
            }
            Self::Free => net.pos(Term::Free),
        }
    }
}

/// The normal form unless the term `is_erased`, the interactions, and whether any agent is left.
fn evaluate(
    backend: &Backend,
    term: &Plain,
    is_erased: bool,
) -> Result<(Option<String>, u64, bool), Error> {
    with_net(|net| {
        let (root, (text, ret)) = (term.build(net, &mut Vec::new())?, net.name()?);
        if is_erased {
            net.erase(root)?
        } else {
            net.link(root, Show(ret, 0))?
        }
        let stats = backend.reduce_with(net, Limits::new().max_interactions(50_000))?;
        Ok((net.read(text).ok(), stats.interactions, !net.diagnose().is_empty()))
    })
}

#[test]
fn a_lambda_term_has_one_result_and_one_count_and_leaves_nothing_behind() {
    let backends: Vec<_> = Backend::sequential().into_iter().chain(Backend::parallel(2)).collect();
    for seed in 0..size(120, 5000) {
        let (random, may_copy, is_erased) =
            (&mut Rng::with_seed(seed), seed % 2 == 1, seed % 3 == 0);
        let term =
            Plain::random(random, [8, 40, 200][seed as usize / 6 % 3], &mut Vec::new(), may_copy);
        let expected = match evaluate(&Backend::Seq, &term, is_erased) {
            Err(Error::BudgetSpent) if may_copy => continue,
            outcome => outcome.unwrap(),
        };
        if !may_copy {
            let text = (!is_erased).then(|| term.clone().normal().show(&[]));
            assert_eq!((&expected.0, expected.2), (&text, false), "seed {seed}");
        }
        for backend in &backends {
            assert_eq!(
                evaluate(backend, &term, is_erased).unwrap(),
                expected,
                "{seed} {backend:?}"
            );
        }
    }
}

/// Goes on after a fixed queue has filled, as it may while a thread is kept waiting.
fn finish(backend: &Backend, net: &mut Net<'_, '_>) -> Result<Stats, Error> {
    loop {
        match backend.reduce(net) {
            Err(Error::QueueFull) if matches!(backend, Backend::Spin(_)) => {}
            outcome => return outcome,
        }
    }
}

#[test]
fn erased_lambdas_take_no_memory() {
    let count = size(20_000, 1_000_000);
    for backend in Backend::all() {
        let outcome = with_net(|net| {
            net.set_max_memory(1 << 20);
            net.link(count, Waste)?;
            assert_eq!(finish(&backend, net)?.interactions, 9 * u64::from(count) + 1);
            Ok(net.diagnose().is_empty())
        });
        assert!(outcome.unwrap(), "{backend:?}");
    }
}

#[test]
fn what_waits_for_an_erased_port_is_dropped_and_its_result_is_unresolved() {
    for backend in Backend::all() {
        let token = Arc::new(());
        let outcome = with_net(|net| {
            let sum = ignored(net, token.clone())?;
            backend.reduce(net)?;
            assert_eq!((Arc::strong_count(&token), net.diagnose().is_empty()), (1, true));
            assert!(!net.is_ready(&sum));
            net.read(sum)
        });
        assert!(matches!(outcome, Err(Error::Unresolved)), "{backend:?}: {outcome:?}");
    }
}

#[test]
fn a_source_does_not_outrun_the_agents_that_it_talks_to() {
    let length = size(30_000, 3_000_000);
    for backend in Backend::sequential().into_iter().chain(Backend::parallel(2)) {
        let outcome = with_net(|net| {
            let text = fuse(net, length)?;
            flood(net, 10 * u64::from(length))?;
            let peak = finish(&backend, net)?.peak_memory;
            assert_eq!(net.read(text)?, "λλλ((0 1) 2)");
            Ok(peak)
        });
        // Running ahead, each would take over 20 MB. It may while the system keeps another thread waiting.
        let peak = outcome.unwrap();
        let is_parallel = !matches!(backend, Backend::Seq | Backend::Fixed);
        assert!(is_parallel || peak < 1 << 20, "{backend:?}: {peak} bytes");
    }
}

#[test]
fn an_endless_conversation_starves_no_other() {
    for backend in Backend::sequential().into_iter().chain(Backend::parallel(2)) {
        let outcome = with_net(|net| {
            let (_before, short, _after) =
                (talk(net, u64::MAX)?, talk(net, 100)?, talk(net, u64::MAX)?);
            backend.reduce_until_with(net, &short, Limits::new().max_interactions(5 << 20))?;
            net.read(short)
        });
        assert_eq!(outcome.unwrap(), 100, "{backend:?}");
    }
}
