//! Reads a net's heap into plain data.
#![allow(unsafe_code)]

use super::describe::{Description, Open, Shown, Sink};
use crate::arena::Arena;
use crate::wire::cell::{End, far_end, has_producer, state};
use crate::wire::{Block, identify, is_piece, node::Kind, thunk::is_lazy};
use alloc::{borrow::Cow, collections::BTreeMap, collections::BTreeSet, string::String, vec::Vec};
use core::fmt::{self, Debug, Write};
use core::ptr::NonNull;

/// The most bytes of an attribute that are kept.
const LONGEST_TEXT: usize = 60;

/// A net at one moment. Its `Display` form is the notation of `inet!`. `Net::snapshot` has an example.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(super) agents: Vec<Agent>,
    pub(super) ports: Vec<(String, Link)>,
    next: Option<usize>,
}

/// One agent of a snapshot.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Agent {
    pub(super) name: Cow<'static, str>,
    pub fields: Vec<Field>,
    pub standing: Standing,
    /// Whether it is lazy, and nothing has wanted it.
    pub is_unwanted: bool,
    /// The same in two snapshots if it may be the same agent.
    pub address: usize,
}

/// What is at an agent's principal port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It is a producer, and some link leads to it.
    Supplies,
    /// It is a consumer whose producer has not come. A link may lead to it.
    Waits,
    /// It is a consumer, in an active pair with this agent.
    Meets(usize),
}

/// A port or an attribute.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Field {
    Attribute(Cow<'static, str>),
    Input(Link),
    Output(Link),
}

/// What an auxiliary port is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    /// The principal port of this agent.
    Agent(usize),
    /// The other port that has this number, if the snapshot has one.
    Wire(usize),
}

impl Agent {
    /// Its name, without the paths that a type's has.
    pub fn name(&self) -> Cow<'_, str> {
        let Cow::Borrowed(full) = self.name else { return Cow::Borrowed(&self.name) };
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        let words = full
            .split_inclusive(|c| !is_word(c))
            .map(|word| word.rsplit("::").next().unwrap_or(word));
        if full.contains("::") {
            words.collect::<String>().replace("<'_>", "").replace("'_, ", "").into()
        } else {
            full.into()
        }
    }
}

impl Snapshot {
    /// `in_full` says whether to format attributes.
    ///
    /// # Safety
    /// `arena` is that of `'n`, and its net is borrowed and not running.
    pub(crate) unsafe fn new<'n>(
        arena: &'n Arena,
        ports: &[(&str, &dyn Shown<'n>)],
        in_full: bool,
    ) -> Self {
        let (mut heads, mut pairs, mut unwanted) = (Vec::new(), BTreeMap::new(), BTreeSet::new());
        let (first, heap_bytes) = arena.with(|state| {
            // SAFETY: passed on to the caller.
            let identify = |block: NonNull<()>| unsafe { identify(block) };
            state.pool.for_each_block(|block| match identify(block) {
                Block::Consumer(consumer) => heads.push(consumer),
                Block::Unwanted(thunk, principal) => {
                    heads.push(thunk);
                    pairs.insert(thunk, Some(principal));
                    unwanted.insert(thunk);
                }
                Block::Task(own) => pairs.extend(own.iter().map(|pair| (pair.consumer, pair.met))),
                Block::Other => {}
            });
            let lists = [&state.offered, &state.shelved, &state.hold.tasks];
            let first = lists.into_iter().find_map(|tasks| tasks.heads().next());
            (first.map(|task| identify(task.cast())), state.pool.size)
        });
        heads.sort_unstable();
        let agents =
            heads.iter().map(|head| Agent::new(head.addr().get(), Standing::Waits)).collect();
        let mut reader = Reader {
            heads: &heads,
            agents,
            at: 0,
            cells: BTreeSet::new(),
            unread: Vec::new(),
            is_shared: false,
            most_repeated: if in_full { heap_bytes } else { 0 },
            in_full,
        };
        let mut named = Vec::new();
        for (name, port) in ports {
            // The port is taken down as the one field of an agent that is then forgotten.
            reader.at = reader.add(0);
            let holder = reader.at;
            // SAFETY: passed on to the caller.
            port.__describe(&mut unsafe { Description::new(&mut reader) });
            if let Some(Field::Input(link)) = reader.agents[holder].fields.pop() {
                named.push((String::from(*name), link));
            }
            reader.agents[holder].name = "".into();
        }
        // The consumers whose principal ports are at the positive ends of these wires.
        let mut readers = BTreeMap::new();
        for (at, head) in heads.iter().enumerate() {
            reader.agents[at].is_unwanted = unwanted.contains(head);
            reader.at = at;
            // SAFETY: the block is a stored consumer of this net.
            unsafe { (Kind::of(*head).describe)(*head, pairs.get(head).copied(), &mut reader) };
            // An active pair, or an unwanted thunk, gives its principal port as one more input.
            match pairs.contains_key(head).then(|| reader.agents[at].fields.pop()).flatten() {
                Some(Field::Input(Link::Agent(producer))) => {
                    reader.agents[at].standing = Standing::Meets(producer)
                }
                Some(Field::Input(wire)) => _ = readers.insert(wire, Link::Agent(at)),
                _ => {}
            }
        }
        while let Some((at, cell, open, is_shared)) = reader.unread.pop() {
            (reader.at, reader.is_shared) = (at, is_shared);
            // SAFETY: `Description::input` made this function for this cell.
            unsafe { open(cell, &mut reader) };
        }
        for field in reader.agents.iter_mut().flat_map(|agent| &mut agent.fields) {
            if let Field::Output(link) = field {
                *link = readers.get(link).copied().unwrap_or(*link);
            }
        }
        Self {
            agents: reader.agents,
            ports: named,
            next: match first {
                Some(Block::Task([.., pair])) => heads.binary_search(&pair.consumer).ok(),
                _ => None,
            },
        }
    }

    /// The agents, by the numbers that links give them. One with no name stands for nothing.
    #[doc(hidden)]
    pub fn agents(&self) -> &[Agent] {
        &self.agents
    }

    /// The ports that were given names.
    #[doc(hidden)]
    pub fn ports(&self) -> &[(String, Link)] {
        &self.ports
    }

    /// The consumer of the pair that a run would take first.
    #[doc(hidden)]
    pub fn next_pair(&self) -> Option<usize> {
        self.next
    }
}

impl Agent {
    fn new(address: usize, standing: Standing) -> Self {
        Self { name: "_".into(), fields: Vec::new(), standing, address, is_unwanted: false }
    }
}

struct Reader<'a> {
    /// The stored consumers in order of address. They are the first agents.
    heads: &'a [NonNull<()>],
    agents: Vec<Agent>,
    /// The agent that is describing itself.
    at: usize,
    /// The full cells that have been met.
    cells: BTreeSet<NonNull<()>>,
    unread: Vec<(usize, NonNull<()>, Open, bool)>,
    /// Whether that agent is in a piece of a tree, which is shown once for each of its users.
    is_shared: bool,
    /// Past this many agents, a piece that has been shown already is left out. A small heap can stand
    /// for billions.
    most_repeated: usize,
    in_full: bool,
}

impl Reader<'_> {
    fn add(&mut self, address: usize) -> usize {
        self.agents.push(Agent::new(address, Standing::Supplies));
        self.agents.len() - 1
    }

    fn text(&self, value: Option<&dyn Debug>) -> Option<Cow<'static, str>> {
        struct Short(String);

        impl Write for Short {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                let fitting = text.floor_char_boundary(LONGEST_TEXT.saturating_sub(self.0.len()));
                self.0.push_str(&text[..fitting]);
                if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
            }
        }

        let (value, mut short) = (value.filter(|_| self.in_full)?, Short(String::new()));
        let rest = if write!(short, "{value:?}").is_ok() { "" } else { "…" };
        Some((short.0 + rest).into())
    }
}

impl Sink for Reader<'_> {
    fn name(&mut self, name: &'static str, value: Option<&dyn Debug>) {
        self.agents[self.at].name = self.text(value).unwrap_or(name.into());
    }

    fn attribute(&mut self, value: Option<&dyn Debug>) {
        let text = self.text(value).unwrap_or("_".into());
        self.agents[self.at].fields.push(Field::Attribute(text));
    }

    fn input(&mut self, cell: NonNull<()>, open: Open) {
        // SAFETY: the port is borrowed. A cell that is met again is shown as a wire, so that the
        // producers stay trees.
        let (is_full, is_piece) = unsafe { (has_producer(cell), is_piece(cell)) };
        let (is_new, is_shared) = (is_full && self.cells.insert(cell), self.is_shared || is_piece);
        let link = if is_piece && !is_new && self.agents.len() > self.most_repeated {
            let agent = self.add(cell.addr().get());
            self.agents[agent].name = "…".into();
            Link::Agent(agent)
        } else if is_new || (is_full && is_shared) {
            let agent = self.add(cell.addr().get());
            self.unread.push((agent, cell, open, is_shared));
            Link::Agent(agent)
        } else {
            // SAFETY: as above.
            Link::Wire(cell.addr().get() + usize::from(is_lazy(unsafe { state(cell) })))
        };
        self.agents[self.at].fields.push(Field::Input(link));
    }

    fn held(&mut self, describe: &dyn Fn(&mut dyn Sink)) {
        let holder = self.at;
        // No block starts at an odd address.
        self.at = self.add(self.agents[holder].address + 2 * self.agents[holder].fields.len() + 1);
        self.agents[holder].fields.push(Field::Input(Link::Agent(self.at)));
        describe(self);
        self.at = holder;
    }

    fn lazy_output(&mut self, output: NonNull<()>) {
        // The thunk itself is known by the address of an output, and no block starts at an odd one.
        self.agents[self.at].fields.push(Field::Output(Link::Wire(output.addr().get() + 1)));
    }

    fn output(&mut self, target: NonNull<()>) {
        // SAFETY: the port is borrowed.
        let link = match unsafe { far_end(target) } {
            End::Consumer(head) if let Ok(agent) = self.heads.binary_search(&head) => {
                Link::Agent(agent)
            }
            End::Consumer(block) | End::Cell(block) => Link::Wire(block.addr().get()),
        };
        self.agents[self.at].fields.push(Field::Output(link));
    }
}
