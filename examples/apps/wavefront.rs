//! The edit distance of two texts, in blocks. Each block needs the one above it and the one to its left.
//!
//! In the net, each row of blocks is a stage of a pipeline, and streams its bottom edges to the next. Rayon goes
//! by diagonals, and waits for all blocks of one before it starts the next.

use inets::{Error, Executor};
use rayon::prelude::*;
use std::mem::{replace, take};

inets::inet! {
    agent Row(out List<Edge>, left: Edge, a: &[u8], b: &[u8]) >< List<Edge>;
    Row(ret, ..)         >< Nil             => ret ~ Nil;
    Row(ret, left, a, b) >< Cons(top, tops) =>
        let (columns, b) = b.split_at(top.len() - 1);
        let (bottom, right) = block(a, columns, top, left);
        ret ~ Cons(bottom, rest), Row(rest, right, a, b) ~ tops;

    net row(ret: out List<Edge>, tops: in List<Edge>, left: Edge, a: &[u8], b: &[u8]) {
        Row(ret, left, a, b) ~ tops
    }
}

pub struct Texts {
    a: Vec<u8>,
    b: Vec<u8>,
    /// The letters along a block.
    side: usize,
}

impl crate::App for Texts {
    const DEFAULTS: [usize; 2] = [16_384, 512];

    type Answer = u32;

    fn new(letters: usize, side: usize, random: &mut fastrand::Rng) -> Self {
        let mut text = || (0..letters).map(|_| random.u8(..4)).collect();
        Self { a: text(), b: text(), side }
    }

    fn net(&self, executor: &impl Executor) -> Result<u32, Error> {
        inets::with_net(|net| {
            let mut tops = net.list(self.edges(&self.b))?;
            for (a, left) in self.a.chunks(self.side).zip(self.edges(&self.a)) {
                tops = row(net, tops, left, a, &self.b)?;
            }
            Ok(corner(&net.reduce_and_read(executor, tops)?))
        })
    }

    fn rayon(&self) -> u32 {
        let (mut tops, mut lefts) = (self.edges(&self.b), self.edges(&self.a));
        let [rows, columns] = [&self.a, &self.b].map(|text| Vec::from_iter(text.chunks(self.side)));
        for diagonal in 0..rows.len() + columns.len() - 1 {
            let first = diagonal.saturating_sub(columns.len() - 1);
            let last = diagonal.min(rows.len() - 1);
            let tops = tops[diagonal - last..=diagonal - first].par_iter_mut().rev();
            let blocks = (first..last + 1, &mut lefts[first..=last], tops).into_par_iter();
            blocks.for_each(|(row, left, top)| {
                (*top, *left) = block(rows[row], columns[diagonal - row], take(top), take(left));
            });
        }
        corner(&tops)
    }

    fn plain(&self) -> u32 {
        let mut tops = self.edges(&self.b);
        for (a, mut left) in self.a.chunks(self.side).zip(self.edges(&self.a)) {
            for (top, b) in tops.iter_mut().zip(self.b.chunks(self.side)) {
                (*top, left) = block(a, b, take(top), left);
            }
        }
        corner(&tops)
    }
}

/// The distances along one side of a block, from corner to corner.
type Edge = Vec<u32>;

impl Texts {
    /// The edges of the blocks along `text`, against the empty text.
    fn edges(&self, text: &[u8]) -> Vec<Edge> {
        let edge =
            |start: usize| start as u32..=text.len().min(start.saturating_add(self.side)) as u32;
        (0..text.len()).step_by(self.side).map(|start| edge(start).collect()).collect()
    }
}

/// Turns a block's top and left edges into its bottom and right ones.
#[inline(never)]
fn block(a: &[u8], b: &[u8], mut top: Edge, mut left: Edge) -> (Edge, Edge) {
    left[0] = top[b.len()];
    for (x, edge) in a.iter().zip(&mut left[1..]) {
        let (mut diagonal, mut last) = (replace(&mut top[0], *edge), *edge);
        for (y, above) in b.iter().zip(&mut top[1..]) {
            last = (diagonal + u32::from(x != y)).min(*above + 1).min(last + 1);
            diagonal = replace(above, last);
        }
        *edge = last;
    }
    (top, left)
}

fn corner(bottoms: &[Edge]) -> u32 {
    *bottoms.iter().flatten().next_back().expect("no text is empty")
}

#[test]
fn finds_the_distance_with_blocks_of_any_size() {
    for side in [1, 2, 4, 100] {
        let distance = |a: &str, b: &str| crate::agreed(&Texts { a: a.into(), b: b.into(), side });
        assert_eq!([distance("kitten", "sitting"), distance("Saturday", "Sunday")], [3, 3]);
        assert_eq!(distance("intention", "execution"), 5);
    }
}
