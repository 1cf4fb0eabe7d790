//! Whether no cell of a stream is asked for twice, on any path. Only then is it as quick to compute
//! a cell where it is matched as to remember it.

use super::stream::Stream;
use crate::residual::{Expr, Function, Var};

/// A variable, and the fields that lead from it to a part of its value.
type Place = Vec<usize>;

pub fn is_affine(function: &Function, stream: &Stream) -> bool {
    let places = (0..function.vars.len()).map(|var| vec![var]).collect();
    let mut uses =
        Uses { function, stream, places, used: Vec::new(), next_root: function.vars.len() };
    uses.expr(&function.body)
}

struct Uses<'a> {
    function: &'a Function,
    stream: &'a Stream,
    /// By variable.
    places: Vec<Place>,
    /// On this path.
    used: Vec<Place>,
    next_root: usize,
}

impl Uses<'_> {
    fn use_up(&mut self, var: Var) -> bool {
        if !self.stream.holds(self.function.var_type(var)) {
            return true;
        }
        let place = &self.places[var.index()];
        let is_first = !self.used.iter().any(|it| it.starts_with(place) || place.starts_with(it));
        self.used.push(place.clone());
        is_first
    }

    fn expr(&mut self, expr: &Expr) -> bool {
        let mut is_affine = true;
        match expr {
            Expr::Var(var) => return self.use_up(*var),
            Expr::Case(case) => {
                let (on, outer) = (case.on.index(), self.places[case.on.index()].clone());
                // The branches get the cell that has been computed, and may pass that on.
                if self.function.var_type(case.on) == self.stream.list {
                    is_affine = self.use_up(case.on);
                    self.places[on] = vec![self.next_root];
                    self.next_root += 1;
                }
                for arm in &case.arms {
                    for (index, field) in arm.fields.iter().enumerate() {
                        self.places[field.index()] = [&self.places[on][..], &[index]].concat();
                    }
                }
                let (start, mut in_branches) = (self.used.len(), Vec::new());
                for branch in case.branches() {
                    is_affine &= self.expr(branch);
                    in_branches.append(&mut self.used.split_off(start));
                }
                self.used.append(&mut in_branches);
                self.places[on] = outer;
            }
            _ => expr.for_children(|child| is_affine &= self.expr(child)),
        }
        is_affine
    }
}
