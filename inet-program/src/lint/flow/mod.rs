//! Finds which agents can meet, without types and without running anything.
//!
//! Each agent that is written stands for all that a run would make of it, and each wire carries sets of
//! such agents, one each way. When two meet, the right-hand sides of their rule are added, under every guard
//! at once. A call has a copy of them to itself, so a generic function mixes nothing up, but a recursive call shares
//! its caller's. The work is bounded: what is left undone only leaves pairs unfound.

mod terms;

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

use crate::program::{Program, Reaction, Rule, Shape, Step, Symbol};
use crate::source::Span;
use crate::syntax::Ident;
use crate::syntax::tree::Command;

/// The steps that a program may take, and those that each node of a statement's terms adds.
const STEPS: usize = 1 << 20;
const STEPS_PER_NODE: usize = 8;

/// How many callers are searched for a recursion.
const DEEPEST_CALL: usize = 64;

/// One end of a wire: the set of agents that it supplies. The other end's set holds those that it is given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End(usize);

impl End {
    fn other(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// How far to trust that an agent comes to a place.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Chance {
    #[default]
    Certain,
    /// It has passed a guard or a recursion, which may keep it away.
    Possible,
    /// It has passed an agent through which data flows both ways, such as a lambda, where all values mix.
    Unknown,
}

#[derive(Default)]
struct Set {
    agents: Vec<(usize, Chance)>,
    /// The best chance of what passes through.
    chance: Chance,
    /// The sets that include this one.
    into: Vec<End>,
    /// The agent at whose principal port they arrive.
    receiver: Option<usize>,
}

pub(super) struct Agent {
    pub symbol: Symbol,
    /// Unless a built-in rule writes it.
    pub span: Option<Span>,
    /// The agent whose rule has made it.
    pub maker: Option<usize>,
    is_call: bool,
    principal: End,
    ports: Vec<End>,
}

pub(super) struct Meeting {
    /// With the function first.
    pub pair: [usize; 2],
    pub chance: Chance,
    /// Whether it had one when it could first form.
    pub has_rule: bool,
}

#[derive(Default)]
pub(super) struct Meetings {
    pub agents: Vec<Agent>,
    pub pairs: Vec<Meeting>,
    /// For this many of the first agents, every pair has been found.
    pub known: usize,
}

#[derive(Default)]
pub(super) struct Flow {
    found: Meetings,
    sets: Vec<Set>,
    members: HashMap<(End, usize), Chance>,
    links: HashSet<(End, End)>,
    /// The index of each pair among the meetings.
    met: HashMap<[usize; 2], usize>,
    /// Agents that are still to be put in sets.
    arriving: VecDeque<(End, usize, Chance)>,
    /// The ports of the right-hand sides that have been added, by their maker and its partner's kind.
    instances: HashMap<(usize, Symbol), Vec<End>>,
    applied: HashSet<[Symbol; 2]>,
    recursive: HashMap<Symbol, bool>,
    living: HashMap<Ident, End>,
    /// The steps that have been taken, and those that the statements have added to [`STEPS`].
    spent: usize,
    earned: usize,
    is_cut_short: bool,
}

impl Flow {
    pub fn add(&mut self, program: &Program, step: &Step) {
        match step {
            Step::Net(net) => {
                let nodes: usize = net.body.connections.iter().flatten().map(Vec::len).sum();
                self.earned += STEPS_PER_NODE * nodes;
                self.net(program, net);
                self.spread(program);
            }
            Step::Command(Command::Free(names), _) => {
                names.iter().for_each(|name| _ = self.living.remove(&name.ident))
            }
            Step::Command(Command::FreeAll, _) => self.living.clear(),
            _ => {}
        }
    }

    /// Adds the rules that no net has applied, with nothing at their ports.
    pub fn finish(mut self, program: &Program) -> Meetings {
        self.found.known = if self.is_cut_short { 0 } else { self.found.agents.len() };
        let idle: Vec<_> = program
            .rules
            .all()
            .filter(|rule| !rule.is_builtin && !self.applied.contains(&rule.heads))
            .collect();
        for rule in idle {
            self.instance(program, rule, None, Chance::Certain);
        }
        self.spread(program);
        self.found
    }

    fn wire(&mut self, chance: Chance) -> End {
        self.spent += 1;
        self.sets.extend([(); 2].map(|()| Set { chance, ..Set::default() }));
        End(self.sets.len() - 2)
    }

    /// Gives `to` whatever `from` supplies.
    fn pass(&mut self, from: End, to: End) {
        self.spent += 1;
        if self.links.insert((from, to)) {
            let set = &mut self.sets[from.0];
            set.into.push(to.other());
            self.spent += set.agents.len();
            self.arriving
                .extend(set.agents.iter().map(|&(agent, chance)| (to.other(), agent, chance)));
        }
    }

    fn link(&mut self, a: End, b: End) {
        self.pass(a, b);
        self.pass(b, a);
    }

    /// Follows the agents that are on their way, with at most half of the steps that are left.
    fn spread(&mut self, program: &Program) {
        let last = self.spent.midpoint(STEPS + self.earned);
        while let Some((end, agent, chance)) =
            self.arriving.pop_front().filter(|_| self.spent < last)
        {
            let set = &mut self.sets[end.0];
            let chance = chance.max(set.chance);
            // Data finds the function that it meets. A function goes only far enough to find another for certain.
            if chance != Chance::Certain && self.found.agents[agent].is_call {
                continue;
            }
            if self.members.get(&(end, agent)).is_none_or(|&known| chance < known) {
                self.members.insert((end, agent), chance);
                set.agents.push((agent, chance));
                self.spent += set.into.len();
                self.arriving.extend(set.into.iter().map(|&to| (to, agent, chance)));
                if let Some(receiver) = set.receiver.filter(|&receiver| receiver != agent) {
                    self.meet(program, [receiver, agent], chance);
                }
            }
        }
        self.is_cut_short |= self.spent >= last;
        self.arriving.clear();
    }

    /// The call that this one is a recursion of, or else this one.
    fn origin(&self, program: &Program, call: usize) -> usize {
        let agents = &self.found.agents;
        let written = |agent: usize| agents[agent].span.as_ref().map(|span| span.text().as_ptr());
        let mut is_direct = true;
        let callers = std::iter::successors(agents[call].maker, |&caller| agents[caller].maker);
        let recursion = callers.take(DEEPEST_CALL).find(|&caller| {
            // A function that a generic one is given may use that one again, for another type.
            is_direct &= program.symbols[agents[caller].symbol].shape != Shape::Tuple;
            agents[caller].symbol == agents[call].symbol
                && (is_direct || written(caller) == written(call))
        });
        recursion.unwrap_or(call)
    }

    fn meet(&mut self, program: &Program, mut pair: [usize; 2], chance: Chance) {
        let agents = &self.found.agents;
        pair.sort_by_key(|&agent| {
            let symbol = agents[agent].symbol;
            // Against data, an agent with ports and no rules is more likely a call than more data.
            let is_stray =
                program.symbols[symbol].arity > 0 && program.rules.partners(symbol).is_empty();
            Reverse((program.directions.rank(symbol), is_stray, symbol == Symbol::PAIR, agent))
        });
        let number = *self.met.entry(pair).or_insert(self.found.pairs.len());
        if let Some(known) = self.found.pairs.get_mut(number) {
            known.chance = known.chance.min(chance);
            return;
        }
        let symbols = pair.map(|agent| agents[agent].symbol);
        let reaction = program.rules.find(symbols);
        self.found.pairs.push(Meeting { pair, chance, has_rule: reaction.is_some() });
        match reaction {
            Some(Reaction::Rule { rule, side }) => self.apply(program, rule, pair, side, chance),
            // The copies of an agent are that agent, and the output of a merger is its inputs.
            Some(Reaction::Native { side }) => {
                let (native, other) = (&agents[pair[side]], &agents[pair[1 - side]]);
                let (outputs, is_merger) = (native.ports.clone(), native.symbol == Symbol::MERGER);
                let inputs = if is_merger { other.ports.clone() } else { vec![other.principal] };
                let through = self.wire(chance);
                inputs.into_iter().for_each(|input| self.pass(input, through));
                outputs.into_iter().for_each(|output| self.pass(through.other(), output));
            }
            None => {}
        }
    }

    /// The agent at `side` matches the left pattern.
    fn apply(
        &mut self,
        program: &Program,
        rule: &Rule,
        pair: [usize; 2],
        side: usize,
        chance: Chance,
    ) {
        let maker = self.origin(program, pair[0]);
        let key = (maker, rule.heads[1 - side]);
        let inner = self.instances.get(&key).cloned();
        let inner = inner.unwrap_or_else(|| {
            let (function, directions) = (self.found.agents[maker].symbol, &program.directions);
            let is_recursive = self.recursive.entry(function);
            let own = match *is_recursive.or_insert_with(|| directions.leads(function, function))
                || rule.arms.len() > 1
            {
                _ if directions.converses(function) => Chance::Unknown,
                true => Chance::Possible,
                false => Chance::Certain,
            };
            self.instance(program, rule, Some(maker), own.max(chance))
        });
        let outer =
            [pair[side], pair[1 - side]].into_iter().zip(rule.heads).flat_map(|(agent, head)| {
                let Agent { principal, ports, .. } = &self.found.agents[agent];
                if head == Symbol::ANY || head == Symbol::INT {
                    vec![*principal]
                } else {
                    ports.clone()
                }
            });
        for (outer, &inner) in outer.collect::<Vec<_>>().into_iter().zip(&inner) {
            self.link(outer, inner);
        }
        self.applied.insert(rule.heads);
        self.instances.insert(key, inner);
    }
}
