//! What a run did, for telling a counter from an index into a constant.

use crate::hash::Set;

#[derive(Default)]
pub struct Trace {
    /// A hash for each match that was decided, of the rule and of the value's skeleton. Only the set
    /// of them counts: going round a loop more often adds nothing, but going further down a list does.
    pub decisions: Vec<u64>,
    pub unfoldings: u32,
}

/// A trace's length at some moment.
#[derive(Clone, Copy)]
pub struct Mark(usize, u32);

impl Trace {
    pub const fn mark(&self) -> Mark {
        Mark(self.decisions.len(), self.unfoldings)
    }

    /// Takes out what came after `mark`, less repeats.
    pub fn split_off(&mut self, Mark(decisions, unfoldings): Mark) -> Self {
        let mut seen = Set::default();
        let decisions =
            self.decisions.drain(decisions..).filter(|&decision| seen.insert(decision)).collect();
        Self {
            decisions,
            unfoldings: std::mem::replace(&mut self.unfoldings, unfoldings) - unfoldings,
        }
    }

    pub fn rewind(&mut self, Mark(decisions, unfoldings): Mark) {
        self.decisions.truncate(decisions);
        self.unfoldings = unfoldings;
    }

    pub fn append(&mut self, later: &Self) {
        self.decisions.extend_from_slice(&later.decisions);
        self.unfoldings = self.unfoldings.saturating_add(later.unfoldings);
    }

    /// A hash of the set of decisions.
    pub fn digest(&self) -> u64 {
        let mut seen = Set::default();
        self.decisions
            .iter()
            .filter(|&&decision| seen.insert(decision))
            .fold(0, |sum, &decision| sum.wrapping_add(decision))
    }
}
