//! Why agents are still waiting.

use super::snapshot::{Field, Link, Snapshot, Standing};
use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};
use core::fmt;

/// The most kinds of each cause, and the most agents of one circle, that are named.
const MOST_KINDS: usize = 5;
const MOST_IN_CIRCLE: usize = 12;

/// A short report on the agents that are still waiting in a net. `Net::diagnose` has an example.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    circles: Tally,
    dropped: Tally,
    pairs: Tally,
    /// The agents that wait for one of those.
    behind: Tally,
    unwanted: Tally,
}

/// How often each was found.
type Tally = BTreeMap<String, usize>;

impl Diagnosis {
    pub(crate) fn new(snapshot: &Snapshot) -> Self {
        let agents = &snapshot.agents;
        // The agent that has each one's principal port at an auxiliary port, or is its consumer.
        let mut holders = vec![None; agents.len()];
        for (at, agent) in agents.iter().enumerate() {
            for field in &agent.fields {
                if let Field::Input(Link::Agent(held)) | Field::Output(Link::Agent(held)) = field {
                    holders[*held] = Some(at);
                }
            }
            if let Standing::Meets(producer) = agent.standing {
                holders[producer] = Some(at);
            }
        }
        let name = |at: usize| format!("`{}`", agents[at].name());
        let [mut circles, mut dropped, mut pairs, mut behind, mut unwanted] =
            [const { Tally::new() }; 5];
        let (mut walks, mut in_circle) =
            (vec![usize::MAX; agents.len()], vec![false; agents.len()]);
        for start in 0..agents.len() {
            let mut at = Some(start);
            while let Some(agent) = at.filter(|&agent| walks[agent] == usize::MAX) {
                (walks[agent], at) = (start, holders[agent]);
            }
            if let Some(first) = at.filter(|&agent| walks[agent] == start) {
                let rest = core::iter::successors(holders[first], |&agent| holders[agent])
                    .take_while(|&agent| agent != first);
                let mut circle: Vec<_> = [first].into_iter().chain(rest).collect();
                circle.iter().for_each(|&agent| in_circle[agent] = true);
                // Circles of one kind read the same, wherever they were entered.
                let least = (0..circle.len()).min_by_key(|&at| &agents[circle[at]].name);
                circle.rotate_left(least.unwrap_or(0));
                let mut names: Vec<_> =
                    circle.iter().take(MOST_IN_CIRCLE).map(|&agent| name(agent)).collect();
                names.extend(
                    (circle.len() > MOST_IN_CIRCLE)
                        .then(|| format!("{} more", circle.len() - MOST_IN_CIRCLE)),
                );
                names.push(name(circle[0]));
                *circles.entry(names.join(" → ")).or_default() += 1;
            }
        }
        for (at, agent) in agents.iter().enumerate().filter(|(at, _)| !in_circle[*at]) {
            let (tally, text) = match (agent.standing, holders[at]) {
                (Standing::Supplies, _) => continue,
                _ if agent.is_unwanted => (&mut unwanted, name(at)),
                (Standing::Meets(producer), _) => {
                    (&mut pairs, format!("`{} >< {}`", agent.name(), agents[producer].name()))
                }
                (Standing::Waits, None) => (&mut dropped, name(at)),
                (Standing::Waits, Some(_)) => (&mut behind, name(at)),
            };
            *tally.entry(text).or_default() += 1;
        }
        Self { circles, dropped, pairs, behind, unwanted }
    }

    /// Whether no agent waits and no active pair is left.
    pub fn is_empty(&self) -> bool {
        [&self.circles, &self.dropped, &self.pairs, &self.behind, &self.unwanted]
            .iter()
            .all(|tally| tally.is_empty())
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("no agent waits, and no active pair is left: if a result is missing, its port was dropped");
        }
        let causes = [
            (&self.circles, "in a vicious circle, each waiting for the next"),
            (&self.dropped, "waiting at a port that was dropped, or that only your own code holds"),
            (&self.pairs, "active pairs that have not been reduced yet"),
            (&self.behind, "waiting for those"),
            (&self.unwanted, "lazy, and not wanted by any agent or by `reduce_until`"),
        ];
        for (at, (tally, heading)) in
            causes.into_iter().filter(|(tally, _)| !tally.is_empty()).enumerate()
        {
            write!(f, "{}{heading}:", if at == 0 { "" } else { "\n" })?;
            let mut kinds: Vec<_> = tally.iter().collect();
            kinds.sort_by_key(|(_, count)| core::cmp::Reverse(**count));
            for (text, count) in kinds.iter().take(MOST_KINDS) {
                if **count == 1 {
                    write!(f, "\n  {text}")
                } else {
                    write!(f, "\n  {text}, {count} times")
                }?;
            }
            if kinds.len() > MOST_KINDS {
                write!(f, "\n  and {} more kinds", kinds.len() - MOST_KINDS)?;
            }
        }
        Ok(())
    }
}
