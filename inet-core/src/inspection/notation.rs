//! Prints a snapshot as connections.

use super::snapshot::{Field, Link, Snapshot, Standing};
use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};
use core::fmt;

/// What is left to print.
enum Piece<'s> {
    Text(&'s str),
    Agent(usize),
    Name(Link),
}

struct Printer<'s> {
    snapshot: &'s Snapshot,
    names: BTreeMap<Link, String>,
}

impl Printer<'_> {
    /// A producer is written where it is connected. A consumer has a connection of its own.
    fn write(&mut self, first: Piece<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (agents, mut pieces) = (&self.snapshot.agents, vec![first]);
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Name(link) => {
                    let number = self.names.len() + 1;
                    f.write_str(
                        self.names.entry(link).or_insert_with(|| alloc::format!("w{number}")),
                    )?;
                }
                Piece::Agent(agent) => {
                    f.write_str(if agents[agent].is_unwanted { "lazy " } else { "" })?;
                    f.write_str(&agents[agent].name())?;
                    let fields = &agents[agent].fields;
                    pieces.extend((!fields.is_empty()).then_some(Piece::Text(")")));
                    for (at, field) in fields.iter().enumerate().rev() {
                        pieces.push(match field {
                            Field::Attribute(text) => Piece::Text(text),
                            Field::Input(Link::Agent(producer)) => Piece::Agent(*producer),
                            Field::Input(link) | Field::Output(link) => Piece::Name(*link),
                        });
                        pieces.push(Piece::Text(if at == 0 { "(" } else { ", " }));
                    }
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut printer, mut connections) =
            (Printer { snapshot: self, names: BTreeMap::new() }, Vec::new());
        for (name, link) in &self.ports {
            match *link {
                Link::Agent(producer) => {
                    connections.push([Piece::Text(name), Piece::Agent(producer)])
                }
                wire => drop(printer.names.insert(wire, name.clone())),
            }
        }
        connections.extend(self.agents.iter().enumerate().filter_map(|(at, agent)| {
            match agent.standing {
                Standing::Supplies => None,
                Standing::Waits => Some([Piece::Agent(at), Piece::Name(Link::Agent(at))]),
                Standing::Meets(producer) => Some([Piece::Agent(at), Piece::Agent(producer)]),
            }
        }));
        for (at, [left, right]) in connections.into_iter().enumerate() {
            f.write_str(if at == 0 { "" } else { ",\n" })?;
            printer.write(left, f)?;
            f.write_str(" ~ ")?;
            printer.write(right, f)?;
        }
        Ok(())
    }
}
