//! Where each variable is at the current step, and whether it is still needed.

use super::writer::Spare;
use crate::lang::CtorId;
use crate::lean::CollectVec;
use crate::lower::represent::Function;
use crate::lower::rust::Local;
use crate::lower::ssa::Var;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// Not defined yet, moved or dropped.
    Gone,
    Owned(Local),
    /// Inside its parent, with this local as a reference to it.
    Lent(Local),
    /// Inside its parent, which has moved since it was lent.
    Inside,
}

/// The constructor that a variable is known to have, and the arm whose parameters are its fields.
pub type Matched = Option<(CtorId, usize)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Located {
    pub var: Var,
    pub place: Place,
    pub matched: Matched,
}

/// How things stand at the end of a block.
#[derive(Clone, Default)]
pub struct State {
    /// Each comes before its fields.
    pub located: Vec<Located>,
    pub spares: Vec<Spare>,
}

pub struct Frame<'a> {
    function: &'a Function,
    live_in: Vec<Vec<usize>>,
    /// By block, the variables that something refers into from there on.
    lent_in: Vec<Vec<usize>>,
    pub block: usize,
    /// The position of the step in the block.
    pub now: usize,
    /// The variables that are followed: all but those that are `Copy`, which never move.
    pub held: Vec<Var>,

    // The rest is by variable.
    pub places: Vec<Place>,
    pub matched: Vec<Matched>,
    pub parents: Vec<Option<Var>>,
    /// It is a field that others may refer into, so it must stay where it is.
    pub is_pinned: Vec<bool>,
    /// The last block that was seen to need it, and the last position there.
    last_use: Vec<(usize, usize)>,
    /// The same for the variables that refer into it.
    last_loan: Vec<(usize, usize)>,
    /// The occurrences in the current step that are not written yet, or that only read it.
    occurrences: Vec<u32>,
    occurring: Vec<Var>,
}

impl<'a> Frame<'a> {
    pub fn new(function: &'a Function) -> Self {
        let count = function.reps.len();
        let mut loans = vec![Vec::new(); count];
        for (id, block) in function.code.blocks.iter().enumerate() {
            block.for_operands(&mut |_, operand| {
                operand.for_vars(&mut |var| {
                    function.lenders[var.index()]
                        .iter()
                        .for_each(|lender| loans[lender.index()].push(id));
                });
            });
        }
        Self {
            function,
            lent_in: function.cfg.live_in(&function.code.definitions(), loans),
            live_in: function.code.live_in(&function.cfg, &function.lenders),
            block: 0,
            now: 0,
            held: Vec::new(),
            places: vec![Place::Gone; count],
            matched: vec![None; count],
            parents: vec![None; count],
            is_pinned: vec![false; count],
            last_use: vec![(usize::MAX, 0); count],
            last_loan: vec![(usize::MAX, 0); count],
            occurrences: vec![0; count],
            occurring: Vec::new(),
        }
    }

    pub fn enter(&mut self, id: usize) {
        (self.block, self.now) = (id, 0);
        let Function { code, cfg, lenders, .. } = self.function;
        code.blocks[id].for_operands(&mut |at, operand| {
            operand.for_vars(&mut |var| {
                self.last_use[var.index()] = (id, at);
                for lender in lenders[var.index()].iter().map(|lender| lender.index()) {
                    (self.last_use[lender], self.last_loan[lender]) = ((id, at), (id, at));
                }
            });
        });
        for &next in &cfg.successors[id] {
            self.live_in[next].iter().for_each(|&var| self.last_use[var] = (id, usize::MAX));
            self.lent_in[next].iter().for_each(|&var| self.last_loan[var] = (id, usize::MAX));
        }
        self.begin(&[]);
    }

    pub fn save(&self, spares: Vec<Spare>) -> State {
        let locate = |&var: &Var| Located {
            var,
            place: self.place(var),
            matched: self.matched[var.index()],
        };
        State {
            located: self
                .held
                .iter()
                .map(locate)
                .filter(|each| each.place != Place::Gone)
                .collect_vec(),
            spares,
        }
    }

    pub fn restore(&mut self, located: &[Located]) {
        for var in self.held.drain(..) {
            (self.places[var.index()], self.matched[var.index()]) = (Place::Gone, None);
        }
        for &Located { var, place, matched } in located {
            (self.places[var.index()], self.matched[var.index()]) = (place, matched);
            self.held.push(var);
        }
    }

    pub fn place(&self, var: Var) -> Place {
        self.places[var.index()]
    }

    pub fn is_inside(&self, var: Var) -> bool {
        matches!(self.place(var), Place::Lent(_) | Place::Inside)
    }

    pub fn fields(&self, var: Var) -> &'a [Var] {
        self.matched[var.index()].map_or(&[], |(_, arm)| &self.function.code.blocks[arm].params)
    }

    /// Puts a variable in a new place, which ends the references to what is inside it.
    pub fn relocate(&mut self, var: Var, place: Place) {
        self.places[var.index()] = place;
        for &field in self.fields(var) {
            if self.is_inside(field) {
                self.relocate(field, if place == Place::Gone { place } else { Place::Inside });
            }
        }
    }

    /// Starts a step with these occurrences of variables, each with whether it is only read.
    pub fn begin(&mut self, uses: &[(Var, bool)]) {
        self.occurring.drain(..).for_each(|var| self.occurrences[var.index()] = 0);
        for &(var, reads) in uses {
            // A reference lasts for the whole step, so its count is never used up.
            self.occurrences[var.index()] += 1 + u32::from(reads);
            self.occurring.push(var);
        }
    }

    /// Counts off an occurrence, and says whether nothing needs the variable after it.
    pub fn is_last_use(&mut self, var: Var) -> bool {
        self.occurrences[var.index()] = self.occurrences[var.index()].saturating_sub(1);
        let is_awaited = |var: Var| self.occurrences[var.index()] > 0 || self.is_used_later(var);
        !is_awaited(var) && !self.any_inside(var, &is_awaited)
    }

    pub fn is_used_later(&self, var: Var) -> bool {
        let (block, at) = self.last_use[var.index()];
        block == self.block && at > self.now
    }

    /// Whether it has to stay inside its parent, as the current step or a later one refers into it.
    pub fn must_stay(&self, field: Var) -> bool {
        let (block, at) = self.last_loan[field.index()];
        self.is_pinned[field.index()] && block == self.block && at >= self.now
    }

    /// Whether the current step or a later one uses it.
    pub fn is_live(&self, var: Var) -> bool {
        let (block, at) = self.last_use[var.index()];
        block == self.block && at >= self.now
    }

    /// Whether `test` holds of something that is still inside it.
    pub fn any_inside(&self, var: Var, test: &dyn Fn(Var) -> bool) -> bool {
        self.fields(var)
            .iter()
            .any(|&field| self.is_inside(field) && (test(field) || self.any_inside(field, test)))
    }

    pub fn is_needed(&self, var: Var) -> bool {
        self.is_live(var) || self.any_inside(var, &|field| self.is_live(field))
    }
}
