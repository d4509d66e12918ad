//! Optimal reduction with labelled fans and no oracle.
//!
//! A variable with several uses is a tree of `Share` agents. One that meets an abstraction starts
//! to copy it, and only then draws a label. So each copying has its own, even where the `Share`
//! is itself a copy, as it is in every round of Y. All agents but `Quote` are lazy, so nothing
//! runs unless the normal form needs it.

use crate::term::{Node, Program, Symbol};
use inets::{Consumer, Context, Erase, Error, Executor, Limits, Neg, Pos, Stats, Stop};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

inets::inet! {
    type Term {
        Lam(variable: out Term, body: in Term),
        /// Two terms in one place, for the fan with this label to pull apart.
        Both(label: u64, in Term, in Term),
        /// A variable of the normal form.
        Atom(Symbol),
        /// An application that has such a variable at its head.
        Stuck(in Term, in Term),
    }

    lazy agent App(out Term, argument: in Term) >< Term;
    App(ret, arg) >< Lam(x, body)  => x ~ arg, ret ~ body;
    App(ret, arg) >< Both(l, f, g) =>
        Fan(l, x, y) ~ arg, App(a, x) ~ f, App(b, y) ~ g, ret ~ Both(l, a, b);
    App(ret, arg) >< head          => ret ~ Stuck(head, arg);

    lazy agent Share(out Term, out Term) >< Term;
    Share(a, b) >< Lam(x, body) =>
        let l = fresh_label();
        a ~ Lam(p, s), b ~ Lam(q, t), x ~ Both(l, p, q), Fan(l, s, t) ~ body;
    Share(a, b) >< Both(m, x, y) =>
        a ~ Both(m, p, s), b ~ Both(m, q, t), Share(p, q) ~ x, Share(s, t) ~ y;
    Share(a, b) >< Atom(v)       => a ~ Atom(v), b ~ Atom(v);
    Share(a, b) >< Stuck(f, x) =>
        a ~ Stuck(p, s), b ~ Stuck(q, t), Share(p, q) ~ f, Share(s, t) ~ x;

    lazy agent Fan(label: u64, out Term, out Term) >< Term;
    Fan(l, a, b) >< Lam(x, body) =>
        a ~ Lam(p, s), b ~ Lam(q, t), x ~ Both(l, p, q), Fan(l, s, t) ~ body;
    Fan(l, a, b) >< Both(m, x, y) if l == m => a ~ x, b ~ y;
    Fan(l, a, b) >< Both(m, x, y) =>
        a ~ Both(m, p, s), b ~ Both(m, q, t), Fan(l, p, q) ~ x, Fan(l, s, t) ~ y;
    Fan(_, a, b) >< Atom(v)                 => a ~ Atom(v), b ~ Atom(v);
    Fan(l, a, b) >< Stuck(f, x) =>
        a ~ Stuck(p, s), b ~ Stuck(q, t), Fan(l, p, q) ~ f, Fan(l, s, t) ~ x;

    /// Builds the term at a node, once it is wanted.
    lazy agent Unfold(out Term, Arc<Program>) >< usize;
    Unfold(ret, program) >< node => Build(ret, program) ~ node;
    extern agent Build(out Term, Arc<Program>) >< usize;

    /// Puts the symbols of a term's normal form before `rest`.
    agent Quote(out List<Symbol>, rest: in List<Symbol>, depth: u32) >< Term;
    Quote(ret, rest, d) >< Lam(x, body) =>
        ret ~ Cons(Symbol::Lam, more), x ~ Atom(Symbol::Bound(d)), Quote(more, rest, d + 1) ~ body;
    Quote(ret, rest, d) >< Stuck(f, x) =>
        ret ~ Cons(Symbol::App, more), Quote(more, argument, d) ~ f, Quote(argument, rest, d) ~ x;
    Quote(ret, rest, _) >< Atom(v)       => ret ~ Cons(v, rest);
    Quote(_, _, _)      >< Both(_, _, _) => fail("a fan has no partner");

    net start(ret: out List<Symbol>, program: Arc<Program>, node: usize) {
        Unfold(Quote(ret, Nil, 0), program) ~ node
    }
}

fn fresh_label() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    // ORDERING: labels need only differ.
    NEXT.fetch_add(1, Relaxed)
}

struct Build<'n>(Neg<'n, Term<'n>>, Arc<Program>);

enum Step<'n> {
    /// Builds the term at this node.
    Enter(usize),
    /// Makes an abstraction of this body, now that the uses of its variable are known.
    Bind(Pos<'n, Term<'n>>),
}

impl<'n> Consumer<'n, usize> for Build<'n> {
    fn interact(self, root: usize, net: &mut Context<'n>) -> Result<(), Stop> {
        let Self(ret, program) = self;
        let mut steps = vec![(Step::Enter(root), ret)];
        let mut binders: Vec<VecDeque<Neg<'n, Term<'n>>>> = Vec::new();
        while let Some((step, ret)) = steps.pop() {
            match step {
                Step::Enter(node) => match program.nodes[node] {
                    Node::Lam(body) => {
                        let (from_body, to_body) = net.name()?;
                        binders.push(VecDeque::new());
                        steps.extend([(Step::Bind(from_body), ret), (Step::Enter(body), to_body)]);
                    }
                    Node::App(function, argument) => {
                        let (from_argument, to_argument) = net.name()?;
                        steps.push((Step::Enter(function), net.neg(App(ret, from_argument))?));
                        steps.push((Step::Enter(argument), to_argument));
                    }
                    Node::Var(index) => {
                        let binder = binders.len() - 1 - index;
                        binders[binder].push_back(ret);
                    }
                    Node::Global(global) => match program.globals[global].body {
                        Some(body) => net.link(body, Unfold(ret, program.clone()))?,
                        None => net.link(Term::Atom(Symbol::Free(global as u32)), ret)?,
                    },
                },
                Step::Bind(body) => {
                    let variable = share(binders.pop().unwrap_or_default(), net)?;
                    net.link(Term::Lam(variable, body), ret)?;
                }
            }
        }
        Ok(())
    }
}

/// One port that serves all of `uses`, through a balanced tree.
fn share<'n>(
    mut uses: VecDeque<Neg<'n, Term<'n>>>,
    net: &mut Context<'n>,
) -> Result<Neg<'n, Term<'n>>, Stop> {
    loop {
        match (uses.pop_front(), uses.pop_front()) {
            (Some(a), Some(b)) => uses.push_back(net.neg(Share(a, b))?),
            (Some(only), None) => return Ok(only),
            (None, _) => return net.neg(Erase),
        }
    }
}

/// What the fans make of the term at `root`. It is the normal form if they pair up rightly.
pub fn reduce(
    program: &Arc<Program>,
    root: usize,
    budget: u64,
    executor: &impl Executor,
) -> Result<(Vec<Symbol>, Stats), Error> {
    inets::with_net(|net| {
        let symbols = start(net, program.clone(), root)?;
        let stats = net.reduce_with(executor, Limits::new().max_interactions(budget))?;
        Ok((net.read_list(symbols).collect::<Result<_, _>>()?, stats))
    })
}
