//! Settles yes-or-no questions from weighted hints that may contradict one another.
//!
//! The question with the widest margin is settled first, and then votes on those that are tied to
//! it. So a few bad hints are outvoted, and spread no further than where nothing better is known.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Not;

/// That a question has a certain answer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    question: u32,
    answer: bool,
}

impl Claim {
    pub const TRUE: Self = Self { question: 0, answer: true };

    pub fn constant(holds: bool) -> Self {
        Self { answer: holds, ..Self::TRUE }
    }
}

impl Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        Self { answer: !self.answer, ..self }
    }
}

#[derive(Debug, Default)]
struct Question {
    margin: i32,
    answer: Option<bool>,
    /// On this answer, these votes for another claim.
    votes: Vec<(bool, Claim, i32)>,
}

#[derive(Debug)]
pub(super) struct Ballot(Vec<Question>);

impl Ballot {
    pub fn new() -> Self {
        Self(vec![Question { margin: i32::MAX, answer: None, votes: Vec::new() }])
    }

    /// The claim that a new question has the answer yes.
    pub fn ask(&mut self) -> Claim {
        self.0.push(Question::default());
        Claim { question: self.0.len() as u32 - 1, answer: true }
    }

    pub fn vote(&mut self, claim: Claim, weight: i32) {
        if claim.question != Claim::TRUE.question {
            let margin = &mut self.0[claim.question as usize].margin;
            *margin = margin.saturating_add(if claim.answer { weight } else { -weight });
        }
    }

    /// Votes for `then` once `given` is found to hold.
    pub fn imply(&mut self, given: Claim, then: Claim, weight: i32) {
        self.0[given.question as usize].votes.push((given.answer, then, weight));
    }

    /// Hints that both hold, or neither.
    pub fn tie(&mut self, a: Claim, b: Claim, weight: i32) {
        for (given, then) in [(a, b), (b, a), (!a, !b), (!b, !a)] {
            self.imply(given, then, weight);
        }
    }

    pub fn count(&mut self) {
        let entry =
            |questions: &[Question], at: usize| (questions[at].margin.unsigned_abs(), Reverse(at));
        let mut open: BinaryHeap<_> = (0..self.0.len()).map(|at| entry(&self.0, at)).collect();
        while let Some(top @ (_, Reverse(at))) = open.pop() {
            if self.0[at].answer.is_some() || top != entry(&self.0, at) {
                continue;
            }
            let answer = self.0[at].margin > 0;
            self.0[at].answer = Some(answer);
            for (given, then, weight) in std::mem::take(&mut self.0[at].votes) {
                if given == answer && self.0[then.question as usize].answer.is_none() {
                    self.vote(then, weight);
                    open.push(entry(&self.0, then.question as usize));
                }
            }
        }
    }

    /// After counting, the margin by which a claim from [`ask`](Self::ask) was found to hold. It is
    /// positive only if it does.
    pub fn margin(&self, claim: Claim) -> i32 {
        self.0[claim.question as usize].margin
    }
}
