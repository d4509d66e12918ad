//! Pictures of typed nets, in the notation of `inet draw`. This module needs the `draw` feature.

use crate::inspect::{Shown, Snapshot};
use crate::{Error, Limits, Net, Seq};
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt;
use inet_core::codegen::{Field, Link, Standing};
use inet_draw::{Activity, Diagram, End, Kind, Loose, Page, Panel, Row, Sketch};
use inet_draw::{MAX_SVG_AGENTS, MAX_TRACE_AGENTS, MAX_TRACE_STEPS};

/// A net has more agents than a picture can show.
///
/// ```
/// inets::with_net(|net| {
///     let list = net.list(0..1000)?;
///     let error = inets::draw::svg(&net.snapshot(&[("list", &list)])).unwrap_err();
///     assert!(error.to_string().contains("300 agents"));
///     Ok(())
/// })?;
/// # Ok::<(), inets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge(usize);

impl fmt::Display for TooLarge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the net is too large to draw: the limit is {} agents, so make its input smaller",
            self.0
        )
    }
}

impl core::error::Error for TooLarge {}

/// Draws a net of up to 300 agents.
///
/// ```
/// let svg = inets::with_net(|net| {
///     let list = net.list([1, 2])?;
///     let (a, b) = net.duplicate(list)?;
///     Ok(inets::draw::svg(&net.snapshot(&[("a", &a), ("b", &b)])))
/// })??;
/// assert!(svg.contains(">Dup<") && svg.contains(">Cons[2]<"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn svg(snapshot: &Snapshot) -> Result<String, TooLarge> {
    let panels =
        vec![Panel { caption: Vec::new(), diagram: diagram(snapshot, MAX_SVG_AGENTS, None)? }];
    Ok(inet_draw::svg::document("A net", &[Row { title: String::new(), panels }]))
}

/// Reduces a net one interaction at a time, and gives an HTML page that steps through that.
///
/// The page ends after 500 steps, at a net of over 100 agents, or at an error, and says which. The
/// net is left as it is then.
///
/// ```
/// let page = inets::with_net(|net| {
///     let list = net.list([1, 2])?;
///     let (a, b) = net.duplicate(list)?;
///     Ok(inets::draw::trace(net, &[("a", &a), ("b", &b)]))
/// })??;
/// assert!(page.contains("Step 3"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn trace<'n>(
    net: &mut Net<'n, '_>,
    ports: &[(&str, &dyn Shown<'n>)],
) -> Result<String, TooLarge> {
    let mut page = Page::new("A net");
    let (mut heading, mut cause) = (String::from("The first net"), None);
    // A run with no budget only puts the pairs in order.
    let mut outcome = net.reduce_with(&Seq::new(), Limits::new().max_interactions(0));
    let ending = loop {
        if let Some(error) = outcome.err().filter(|error| !matches!(error, Error::BudgetSpent)) {
            break Some(format!("{error}"));
        }
        let snapshot = net.snapshot(ports);
        let diagram = match diagram(&snapshot, MAX_TRACE_AGENTS, snapshot.next_pair()) {
            Ok(diagram) => diagram,
            Err(error) if cause.is_none() => return Err(error),
            Err(error) => break Some(format!("{error}")),
        };
        let panel = match &cause {
            None => inet_draw::panel("The net", "", &format!("{snapshot}")),
            Some(pair) => inet_draw::panel(
                "The pair that fired",
                "",
                &format!("{pair}\n\nThe net is now\n{snapshot}"),
            ),
        };
        page.add(heading, panel, diagram, cause.is_some());
        let agents = snapshot.agents();
        let Some((consumer, Standing::Meets(producer))) =
            snapshot.next_pair().map(|at| (&agents[at], agents[at].standing))
        else {
            break Some(net.diagnose())
                .filter(|report| !report.is_empty())
                .map(|report| format!("{report}"));
        };
        if page.nets() > MAX_TRACE_STEPS {
            break Some(format!("the page ends at its limit of {MAX_TRACE_STEPS} steps"));
        }
        cause = Some(format!("{} >< {}", consumer.name(), agents[producer].name()));
        outcome = net.reduce_with(&Seq::new(), Limits::new().max_interactions(1));
        heading = format!("Step {}", net.stats().interactions);
    };
    Ok(page.finish(ending.as_deref()))
}

fn diagram(snapshot: &Snapshot, most: usize, next: Option<usize>) -> Result<Diagram, TooLarge> {
    let (agents, mut sketch) = (snapshot.agents(), Sketch::new(most));
    let mut ends = Vec::new();
    for agent in agents {
        let outputs = agent.fields.iter().map(|field| matches!(field, Field::Output(_))).collect();
        let name =
            if agent.is_unwanted { format!("lazy {}", agent.name()).into() } else { agent.name() };
        let kind = Kind { is_function: agent.standing != Standing::Supplies, outputs };
        ends.push(
            (!name.is_empty()).then(|| sketch.agent(name.into(), kind, agent.address as u64)),
        );
        sketch.fits().ok_or(TooLarge(most))?;
    }
    // A consumer's principal port is at a name, so that one which nothing leads to ends in the open.
    let far = |link: Link| match link {
        Link::Agent(at)
            if agents[at].standing == Standing::Supplies
                && let Some(end) = ends[at] =>
        {
            Loose::End(end)
        }
        Link::Agent(at) => Loose::Name(agents[at].address as u64),
        Link::Wire(wire) => Loose::Name(wire as u64),
    };
    for (number, (name, link)) in (0..).zip(snapshot.ports()) {
        let end = sketch.free_name(name, number);
        sketch.connect(end, far(*link));
    }
    for (at, (agent, end)) in agents.iter().zip(&ends).enumerate() {
        let Some(end) = *end else { continue };
        for (port, field) in (1..).zip(&agent.fields) {
            let other = match field {
                Field::Attribute(text) => Loose::Attribute(String::from(&**text), 0),
                Field::Input(link) | Field::Output(link) => far(*link),
            };
            sketch.connect(Loose::End(End { port, ..end }), other);
        }
        match agent.standing {
            Standing::Supplies => {}
            Standing::Waits => sketch.connect(Loose::End(end), far(Link::Agent(at))),
            Standing::Meets(producer) => {
                let activity = match (agent.is_unwanted, next == Some(at)) {
                    (true, _) => Activity::None,
                    (false, true) => Activity::Next,
                    (false, false) => Activity::Active,
                };
                sketch.connect_as(Loose::End(end), far(Link::Agent(producer)), activity);
            }
        }
    }
    sketch.finish().ok_or(TooLarge(most))
}
