//! One walk of the graph, which finds what each cell holds and who uses it.

use super::Machine;
use super::facts::Known;
use super::heap::{Arena, Cell, CellMap, Kind, Ref};
use crate::lang::Head;
use crate::stack::deeper;

/// For [`Visit::variable`].
pub const NONE: u32 = u32::MAX;
pub const SEVERAL: u32 = u32::MAX - 1;

#[derive(Clone, Copy)]
pub struct Visit {
    pub cell: Ref,
    /// The first cell found to use it, and as which argument.
    pub parent: Ref,
    pub position: u32,
    /// How many times it is an argument.
    pub uses: u32,
    /// The only variable in it.
    pub variable: u32,
    /// Its nodes as a tree, but for what is inside data and inside work.
    pub size: u32,
    pub has_call: bool,
    /// It holds data, or a call on constants that may give some.
    pub has_data: bool,
    /// It holds a pending structure that something else uses too.
    pub shares: bool,
    pub is_on_spine: bool,
    /// It is the test that the redex waits for, or one of its operands.
    pub is_tested: bool,
    /// It is to be bound to a variable.
    pub is_cut: bool,
}

#[derive(Default)]
pub struct Survey {
    /// Each cell of the run comes after its arguments, and the root is last.
    pub visits: Arena<Visit>,
    indices: CellMap,
}

impl Survey {
    #[inline(always)]
    pub fn index(&self, cell: Ref) -> Option<usize> {
        Some(self.indices.get(cell)? as usize)
    }

    pub fn of(&mut self, cell: Ref) -> Option<&mut Visit> {
        self.index(cell).map(|index| &mut self.visits.items[index])
    }
}

impl Machine<'_> {
    /// Surveys the graph from `root`, and tells what that is now.
    pub(super) fn survey(&mut self, root: Ref) -> Ref {
        self.survey.visits.len = 0;
        self.survey.indices.clear();
        let root = self.heap.resolve(root);
        if !root.is_term() {
            self.visit(root, root, 0);
        }
        for index in 0..self.frames.len {
            if let Some(visit) = self.survey.of(self.frames.items[index].cell) {
                visit.is_on_spine = true;
            }
        }
        for index in 0..self.survey.visits.len {
            self.find_sharing(index);
        }
        self.heap.resolve(root)
    }

    fn visit(&mut self, cell: Ref, parent: Ref, position: u32) -> usize {
        if let Some(index) = self.survey.index(cell) {
            self.survey.visits.items[index].uses += 1;
            return index;
        }
        self.algebra.work += 2;
        let own = *self.heap.get(cell);
        let mut visit = Visit {
            cell,
            parent,
            position,
            uses: 1,
            variable: if let (Kind::Unknown, Head::Var(var)) = (own.kind, own.head) {
                var
            } else {
                NONE
            },
            size: 1,
            has_call: own.is_call(),
            has_data: own.is_closed && own.is_call(),
            shares: false,
            is_on_spine: false,
            is_tested: false,
            is_cut: matches!(own.kind, Kind::Cut),
        };
        let mut index = 0;
        while index < own.arity {
            let arg = self.heap.arg(cell, index);
            if arg.is_term() {
                visit.has_data |= self.is_data_cell(arg);
            } else {
                let arg = deeper(|| self.visit(arg, cell, index));
                let arg = &self.survey.visits.items[arg];
                visit.has_call |= arg.has_call;
                visit.has_data |= arg.has_data;
                if matches!(own.kind, Kind::Value) {
                    visit.size = visit.size.saturating_add(arg.size);
                }
                if arg.variable != NONE && arg.variable != visit.variable {
                    visit.variable = if visit.variable == NONE { arg.variable } else { SEVERAL };
                }
            }
            index += 1;
        }
        if let Some(whole) = self.rebuilt(cell) {
            self.heap.link(cell, whole);
            return self.visit(whole, parent, position);
        }
        let index = self.survey.visits.push(visit);
        self.survey.indices.insert(cell, index);
        index as usize
    }

    /// The variable that `cell` would build again from its fields.
    fn rebuilt(&self, cell: Ref) -> Option<Ref> {
        let Cell { kind: Kind::Value, head, arity: arity @ 1.., .. } = *self.heap.get(cell) else {
            return None;
        };
        let whole = self.facts.variables[self.variable(self.heap.arg(cell, 0))? as usize].whole?;
        let Known::Is(pattern) = *self.facts.known(whole) else { return None };
        let is_same = |index| self.heap.arg(cell, index) == self.heap.arg(pattern, index);
        (self.heap.get(pattern).head == head && (0..arity).all(is_same))
            .then(|| self.facts.cell(whole))
    }

    fn find_sharing(&mut self, index: usize) {
        let Visit { cell, uses, has_call: true, .. } = self.survey.visits.items[index] else {
            return;
        };
        let mut shares = uses > 1 && self.heap.get(cell).is_call() && !self.is_scalar(cell);
        for position in 0..self.heap.get(cell).arity {
            let arg = self.survey.index(self.heap.arg(cell, position));
            shares |= matches!(arg, Some(arg) if self.survey.visits.items[arg].shares);
        }
        self.survey.visits.items[index].shares = shares;
    }

    /// Whether `cell`, which is no variable, is of a type with no fields.
    pub(super) fn is_scalar(&self, cell: Ref) -> bool {
        let ty = self.algebra.type_of_head(self.heap.get(cell).head);
        ty.is_some_and(|ty| !self.algebra.has_fields(ty))
    }
}
