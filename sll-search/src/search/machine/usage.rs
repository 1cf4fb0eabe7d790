//! What the runs from one configuration made use of.

use super::heap::{CellMap, Ref};
use crate::hash::mix;
use crate::lang::{FunId, Head};
use crate::search::limits::SEARCH_COMPARISONS;
use crate::search::shape::bit;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// A bit for each literal of the configuration that decided a match.
    pub tested: u64,
    /// A bit for each that was searched for, or was an index.
    pub searched: u64,
    /// A hash of the values of the numbers that decided a match.
    pub counters: u64,
    /// A hash of the set of the pieces of data that were matched, and of the decisions that literals
    /// made. Going round a loop again adds nothing to it, but going further into a constant does.
    pub digest: u64,
    /// The number of those pieces.
    pub pieces: u32,
    /// The matches that were decided, and so are not made at run time.
    pub matches: u32,
    /// Those of them that took apart a cell, which is therefore not allocated.
    pub cells: u32,
}

#[derive(Default)]
pub struct Recorder {
    pub usage: Usage,
    /// The literals that have been compared at least once in this run, at least twice, and so on.
    compared: [u64; SEARCH_COMPARISONS],
    /// Those of the configuration, in order.
    pub literals: Vec<Head>,
    pieces: CellMap,
    decisions: CellMap,
    /// The calls that the current run has unfolded.
    pub unfoldings: u32,
}

impl Recorder {
    pub fn start_config(&mut self) {
        self.usage = Usage::default();
        self.pieces.clear();
        self.decisions.clear();
    }

    pub const fn start_run(&mut self) {
        (self.compared, self.unfoldings) = ([0; SEARCH_COMPARISONS], 0);
    }

    /// The usage of all the runs, which took this many branches of a case split.
    pub fn total(&self, branches: u32) -> Usage {
        let tested =
            (0..).zip(&self.literals).filter(|&(index, _)| self.usage.tested & bit(index) != 0);
        let counters = tested.fold(0, |hash, (_, literal)| match literal {
            Head::Lit(number) => mix(hash, number.0.into()),
            _ => hash,
        });
        // The match that is split on is still made at run time.
        Usage { counters, matches: self.usage.matches.saturating_sub(branches), ..self.usage }
    }

    /// Forgets what was done since `earlier`, which was in vain.
    pub const fn take_back(&mut self, earlier: Usage) {
        let Usage { digest, pieces, .. } = self.usage;
        (self.usage, self.compared) =
            (Usage { digest, pieces, ..earlier }, [0; SEARCH_COMPARISONS]);
    }

    #[inline(always)]
    pub fn matched_data(&mut self, piece: Ref) {
        if self.pieces.visit(Ref(piece.term().0)) {
            self.usage.digest = self.usage.digest.wrapping_add(mix(1, piece.0 as u64));
            self.usage.pieces += 1;
        }
    }

    /// A value with this taint chose an arm of `function`.
    pub fn decided(&mut self, taint: u64, function: FunId, is_first_arm: bool) {
        let mut times = SEARCH_COMPARISONS - 1;
        while times > 0 {
            self.compared[times] |= self.compared[times - 1] & taint;
            times -= 1;
        }
        self.compared[0] |= taint;
        self.usage.tested |= taint;
        self.usage.searched |= self.compared[SEARCH_COMPARISONS - 1];
        let decision = function.0 * 2 + is_first_arm as u32;
        if self.decisions.visit(Ref(decision)) {
            self.usage.digest = self.usage.digest.wrapping_add(mix(2, decision as u64));
        }
    }

    /// A number with this taint was an index, and found the element at `position`.
    pub const fn indexed(&mut self, taint: u64, position: usize) {
        self.usage.tested |= taint;
        self.usage.searched |= taint;
        if taint != 0 {
            self.usage.digest = self.usage.digest.wrapping_add(mix(3, position as u64));
        }
    }
}
