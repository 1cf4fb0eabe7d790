//! Where each variable of an instance is at the current step, and whether it is still needed.

use crate::lang::{CtorId, TypeId};
use crate::lower::flat::{self, At, any_within};
use crate::lower::flow::{Flow, Instance};
use crate::lower::rep::Rep;
use crate::lower::target::Local;
use crate::residual::Var;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Not defined yet, moved or dropped.
    Gone,
    Owned(Local),
    /// The local is a reference into the variable's parent.
    Lent(Local),
    /// Still inside its parent, which has moved since it was lent.
    Inside,
    /// Among the pending values.
    Pending,
}

#[derive(Clone, Copy)]
pub struct Holding<'a> {
    pub place: Place,
    /// What it is a field of.
    pub parent: Option<Var>,
    /// The constructor and fields that it is known to have.
    pub matched: Option<(CtorId, &'a [Var])>,
}

pub struct Frame<'a> {
    pub id: usize,
    pub instance: &'a Instance,
    pub source: &'a flat::Function,
    pub constructions: Vec<(TypeId, At)>,
    holdings: Vec<Holding<'a>>,
    /// References that no match has made, each with the variable that it points into.
    pub loans: Vec<(Var, Var)>,
    /// Earlier holdings, to go back to at the end of a branch.
    trail: Vec<(Var, Holding<'a>)>,
    /// The variables in scope that may hold counted references.
    pub counted: Vec<Var>,
    /// The scrutinees of the arms around this place.
    pub matches: Vec<Var>,
    /// The positions from the current step to the end of its body.
    pub ahead: (At, At),
    /// The positions that follow the blocks around this place.
    pub afterwards: Vec<(At, At)>,
    /// By variable, the occurrences in the current step that are not written yet, or only read it.
    occurrences: Vec<u32>,
    occurring: Vec<Var>,
    /// Of the values written into the current step.
    pub depth: u32,
    pub borrows: bool,
}

/// The state at the start of a branch.
pub struct Mark {
    trail: usize,
    counted: usize,
    matches: usize,
}

impl<'a> Frame<'a> {
    pub fn new(flow: &'a Flow, id: usize) -> Self {
        let instance = &flow.instances[id];
        let source = &flow.functions[instance.function];
        let has_loans = instance.lenders.iter().any(Option::is_some);
        let undefined = Holding { place: Place::Gone, parent: None, matched: None };
        Self {
            id,
            instance,
            source,
            constructions: source.constructions(flow.layout.types.symbols),
            holdings: vec![undefined; source.vars.len()],
            loans: (0..source.vars.len())
                .map(Var::new)
                .filter(|_| has_loans)
                .filter_map(|var| Some((var, flow.lender_of(id, var)?)))
                .collect(),
            trail: Vec::new(),
            counted: Vec::new(),
            matches: Vec::new(),
            ahead: (0, source.body.last),
            afterwards: Vec::new(),
            occurrences: vec![0; source.vars.len()],
            occurring: Vec::new(),
            depth: 0,
            borrows: false,
        }
    }

    pub fn rep(&self, var: Var) -> &'a Rep {
        &self.instance.vars[var.index()]
    }

    pub fn name(&self, var: Var) -> &'a str {
        &self.source.vars[var.index()].name
    }

    pub fn uses(&self, var: Var) -> &'a [At] {
        &self.source.vars[var.index()].uses
    }

    pub fn holding(&self, var: Var) -> Holding<'a> {
        self.holdings[var.index()]
    }

    pub fn change(&mut self, var: Var) -> &mut Holding<'a> {
        self.trail.push((var, self.holdings[var.index()]));
        &mut self.holdings[var.index()]
    }

    /// Ends the variable, and whatever is still inside it.
    pub fn forget(&mut self, var: Var) {
        self.change(var).place = Place::Gone;
        self.end_loans(var, Place::Gone);
    }

    pub fn end_loans(&mut self, var: Var, place: Place) {
        for &field in self.fields(var) {
            if self.is_inside(field) {
                self.change(field).place = place;
                self.end_loans(field, place);
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), counted: self.counted.len(), matches: self.matches.len() }
    }

    /// Goes back to `mark`, adding to `moved` the variables that have gone since.
    pub fn rewind(&mut self, mark: &Mark, moved: &mut Vec<Var>) {
        for (var, earlier) in self.trail.drain(mark.trail..).rev() {
            if self.holdings[var.index()].place == Place::Gone {
                moved.push(var);
            }
            self.holdings[var.index()] = earlier;
        }
        self.counted.truncate(mark.counted);
        self.matches.truncate(mark.matches);
    }

    /// Starts a step with these occurrences of variables, each with whether it is only read.
    pub fn begin(&mut self, uses: &[(Var, bool)]) {
        self.occurring.drain(..).for_each(|var| self.occurrences[var.index()] = 0);
        for &(var, reads) in uses {
            // A reference lasts for the whole step, so its count is never used up.
            self.occurrences[var.index()] += 1 + u32::from(reads);
            self.occurring.push(var);
        }
        (self.depth, self.borrows) = (0, false);
    }

    /// Counts off an occurrence, and says whether nothing needs the variable after it.
    pub fn is_last_use(&mut self, var: Var) -> bool {
        let left = &mut self.occurrences[var.index()];
        *left = left.saturating_sub(1);
        let is_awaited = |var: Var| self.occurrences[var.index()] > 0 || self.is_used_later(var);
        !is_awaited(var) && !self.any_inside(var, &is_awaited)
    }

    pub fn fields(&self, var: Var) -> &'a [Var] {
        self.holding(var).matched.map_or(&[], |matched| matched.1)
    }

    pub fn is_inside(&self, var: Var) -> bool {
        matches!(self.holding(var).place, Place::Lent(_) | Place::Inside)
    }

    fn is_used_afterwards(&self, var: Var) -> bool {
        self.afterwards.iter().any(|range| any_within(self.uses(var), range.0, range.1))
    }

    /// Whether a step after the current one uses it.
    pub fn is_used_later(&self, var: Var) -> bool {
        any_within(self.uses(var), self.ahead.0 + 1, self.ahead.1) || self.is_used_afterwards(var)
    }

    /// Whether the current step or a later one uses it.
    pub fn is_live(&self, var: Var) -> bool {
        any_within(self.uses(var), self.ahead.0, self.ahead.1) || self.is_used_afterwards(var)
    }

    /// Whether `test` holds of something that is still inside it.
    fn any_inside(&self, var: Var, test: &dyn Fn(Var) -> bool) -> bool {
        let holds =
            |&field: &Var| self.is_inside(field) && (test(field) || self.any_inside(field, test));
        self.fields(var).iter().any(holds) || self.is_lent_to(var, test)
    }

    fn is_lent_to(&self, var: Var, test: &dyn Fn(Var) -> bool) -> bool {
        self.loans
            .iter()
            .any(|loan| loan.1 == var && (test(loan.0) || self.any_inside(loan.0, test)))
    }

    pub fn is_loan(&self, var: Var) -> bool {
        self.loans.iter().any(|loan| loan.0 == var)
    }

    pub fn is_needed(&self, var: Var) -> bool {
        self.is_live(var) || self.any_inside(var, &|field| self.is_live(field))
    }

    /// Whether it may be taken apart here. What a block takes out is out of scope after the block.
    pub fn is_spent(&self, var: Var) -> bool {
        self.holding(var).place != Place::Gone
            && !self.is_live(var)
            && !self.is_lent_to(var, &|loan| self.is_live(loan))
            && (self.afterwards.is_empty()
                || !self.any_inside(var, &|field| self.is_used_afterwards(field)))
    }
}
