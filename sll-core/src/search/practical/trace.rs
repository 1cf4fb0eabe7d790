//! What a run did, for telling a counter from an index into a constant.

/// A remembered evaluation with more decisions than this stands in later traces as one.
const MOST_REMEMBERED: usize = 24;

#[derive(Default)]
pub struct Trace {
    /// A hash for each match that was decided, of the rule and of the value matched. Only the set
    /// of them counts: going round a loop more often adds nothing, but going further down a constant does.
    decisions: Vec<u64>,
    pub unfoldings: u32,
}

/// A trace's length at some moment.
#[derive(Clone, Copy)]
pub struct Mark(usize, u32);

impl Trace {
    pub fn clear(&mut self) {
        self.rewind(Mark(0, 0));
    }

    #[inline(always)]
    pub fn note(&mut self, decision: u64) {
        self.decisions.push(decision);
    }

    pub const fn mark(&self) -> Mark {
        Mark(self.decisions.len(), self.unfoldings)
    }

    pub fn rewind(&mut self, Mark(decisions, unfoldings): Mark) {
        self.decisions.truncate(decisions);
        self.unfoldings = unfoldings;
    }

    /// Takes out what came after `mark`.
    pub fn split_off(&mut self, mark: Mark) -> Self {
        let mut decisions = distinct(&self.decisions[mark.0..]);
        if decisions.len() > MOST_REMEMBERED {
            decisions = vec![sum(&decisions)];
        }
        let later = Self { decisions, unfoldings: self.unfoldings - mark.1 };
        self.rewind(mark);
        later
    }

    pub fn append(&mut self, later: &Self) {
        self.decisions.extend_from_slice(&later.decisions);
        self.unfoldings = self.unfoldings.saturating_add(later.unfoldings);
    }

    /// A hash of the set of decisions.
    pub fn digest(&self) -> u64 {
        sum(&distinct(&self.decisions))
    }
}

/// The decisions are hashes already, so they index a table as they are.
fn distinct(decisions: &[u64]) -> Vec<u64> {
    let mask = (2 * decisions.len()).next_power_of_two() - 1;
    let (mut table, mut found) = (vec![0; mask + 1], Vec::new());
    for &decision in decisions {
        let mut slot = decision as usize & mask;
        while table[slot] != 0 && table[slot] != decision {
            slot = (slot + 1) & mask;
        }
        if table[slot] != decision {
            table[slot] = decision;
            found.push(decision);
        }
    }
    found
}

fn sum(decisions: &[u64]) -> u64 {
    decisions.iter().fold(0, |sum, &decision| sum.wrapping_add(decision))
}
