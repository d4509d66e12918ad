//! The page that steps through a reduction. Each net and each cause is a `template` element, which
//! the page's script shows in turn, so no text of the program ever passes through that script.

use std::num::NonZeroUsize;
use std::thread;

use crate::diagram::{Activity, Diagram};
use crate::svg::{self, escape};

/// The most bytes of a statement or a rule that are shown.
const LONGEST_TEXT: usize = 2000;

#[derive(Debug)]
struct Frame {
    heading: String,
    cause: usize,
    has_fired: bool,
    diagram: Diagram,
}

#[derive(Debug)]
pub struct Page {
    name: String,
    frames: Vec<Frame>,
    /// The different panels that say what led to a net.
    causes: Vec<String>,
}

impl Page {
    pub fn new(name: &str) -> Self {
        Self { name: escape(name), frames: Vec::new(), causes: Vec::new() }
    }

    pub fn nets(&self) -> usize {
        self.frames.len()
    }

    /// `cause` is HTML. `has_fired` if the next pair of the net before has made this one.
    pub fn add(&mut self, heading: String, cause: String, mut diagram: Diagram, has_fired: bool) {
        if let Some(before) = self.frames.last().filter(|_| has_fired) {
            mark_new(&before.diagram, &mut diagram);
        }
        let known = self.causes.iter().position(|known| *known == cause);
        self.frames.push(Frame {
            heading,
            cause: known.unwrap_or(self.causes.len()),
            has_fired,
            diagram,
        });
        self.causes.extend(known.is_none().then_some(cause));
    }

    /// `fault` says why the reduction stops short, if it does.
    pub fn finish(self, fault: Option<&str>) -> String {
        let causes =
            self.causes.iter().enumerate().map(|(number, cause)| {
                format!("<template id=\"cause-{number}\">{cause}</template>\n")
            });
        let (kind, ending) = fault.map_or(("finished", "The program has ended.".into()), |fault| {
            ("stopped", escape(fault))
        });
        format!(
            include_str!("page.html"),
            name = self.name,
            net_style = svg::STYLE,
            page_style = include_str!("page.css"),
            script = include_str!("page.js"),
            templates = causes.chain(self.draw_frames()).collect::<String>(),
            kind = kind,
            ending = ending,
        )
    }

    /// On every core, since laying out takes most of a page's time.
    fn draw_frames(&self) -> Vec<String> {
        let draw = |Frame { heading, cause, has_fired, diagram }: &Frame| {
            let (heading, net) = (escape(heading), svg::net(diagram).element(""));
            format!(
                "<template class=\"frame\" data-heading=\"{heading}\" data-cause=\"cause-{cause}\" data-fired=\"{has_fired}\">{net}</template>\n"
            )
        };
        let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get).min(8);
        let share = |first: usize| {
            self.frames
                .iter()
                .skip(first)
                .step_by(threads)
                .map(draw)
                .collect::<Vec<_>>()
                .into_iter()
        };
        let mut shares: Vec<_> = thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads)
                .map(|first| {
                    (first, thread::Builder::new().spawn_scoped(scope, move || share(first)))
                })
                .collect();
            let others = helpers.into_iter().map(|(first, helper)| {
                helper.ok().and_then(|helper| helper.join().ok()).unwrap_or_else(|| share(first))
            });
            [share(0)].into_iter().chain(others).collect()
        });
        (0..self.frames.len()).filter_map(|at| shares[at % threads].next()).collect()
    }
}

/// The HTML for a rule or a statement.
pub fn panel(heading: &str, place: &str, text: &str) -> String {
    let cut = text.floor_char_boundary(LONGEST_TEXT);
    let rest = if cut < text.len() { " …" } else { "" };
    format!(
        "<h2>{heading} <small>{}</small></h2><pre>{}{rest}</pre>",
        escape(place),
        escape(&text[..cut])
    )
}

/// Marks the agents of `after` that the next pair of `before` made.
///
/// An agent with ports keeps its address. Others have none, so they are told apart by their
/// neighbours where that is possible, and then by kind.
fn mark_new(before: &Diagram, after: &mut Diagram) {
    let keys = |diagram: &Diagram| -> Vec<(u64, Option<(u64, usize)>)> {
        let neighbour = |&(_, wire, side): &(usize, usize, usize)| {
            let far = diagram.wires[wire].ends[1 - side];
            (diagram.nodes[far.node].identity, far.port)
        };
        let nodes = diagram.nodes.iter().zip(diagram.ports());
        nodes.map(|(node, ports)| (node.identity, ports.first().map(neighbour))).collect()
    };
    let mut survivors: Vec<_> = (keys(before).into_iter().zip(before.activities()))
        .filter_map(|(key, activity)| (activity != Activity::Next).then_some(key))
        .collect();
    let keys = keys(after);
    after.nodes.iter_mut().for_each(|node| node.is_new = node.kind.is_some());
    for by_neighbour in [true, false] {
        for (node, key) in after.nodes.iter_mut().zip(&keys).filter(|(node, _)| node.is_new) {
            let same = |old: &(u64, _)| old.0 == key.0 && (!by_neighbour || old.1 == key.1);
            if let Some(index) = survivors.iter().position(same) {
                survivors.swap_remove(index);
                node.is_new = false;
            }
        }
    }
}
