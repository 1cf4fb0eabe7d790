//! Which recursions are productive, or *guarded*: they can give a cell before they have ended.

use crate::laziness::demand::Analysis;
use crate::laziness::types::FieldTable;
use crate::laziness::values::Values;
use crate::residual::{Code, Expr};

/// By cycle of functions.
pub fn of_cycles(
    code: &Code,
    types: &FieldTable,
    values: &Values,
    demands: &mut Analysis,
) -> Vec<bool> {
    let mut is_productive = Vec::new();
    for (cycle, members) in values.cycles.members.iter().enumerate() {
        let mut search =
            Productivity { code, types, values, demands, cycle, waits: Vec::new(), found: false };
        for &id in members
            .iter()
            .filter(|&&id| values.is_recursive[id] && values.has_cells(values.results[id]))
        {
            search.waits = vec![false; code.functions[id].vars.len()];
            search.recurses(&code.functions[id].body);
        }
        is_productive.push(search.found);
    }
    is_productive
}

/// Looks for a recursive call that a function of one cycle leaves unevaluated in its result.
struct Productivity<'a, 'b> {
    code: &'a Code,
    types: &'a FieldTable,
    values: &'a Values,
    demands: &'a mut Analysis<'b>,
    cycle: usize,
    /// By variable: evaluating it here would make a recursive call.
    waits: Vec<bool>,
    found: bool,
}

impl Productivity<'_, '_> {
    /// Whether `expr` has a recursive call that is yet to be made.
    fn recurses(&mut self, expr: &Expr) -> bool {
        let mut recurses = false;
        match expr {
            Expr::Var(var) => recurses = self.waits[var.index()],
            Expr::Ctor(ctor, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let ty = self.types.field_type(self.types.field(*ctor, position));
                    self.found |= self.recurses(arg) && self.types.has_cells(ty);
                }
            }
            Expr::Call(callee, args) => {
                recurses = self.values.cycle(*callee) == self.cycle;
                let has_cells = self.types.has_cells(self.code.functions[callee.index()].result);
                for (position, arg) in args.iter().enumerate() {
                    if self.recurses(arg) {
                        recurses = true;
                        self.found = self.found
                            || has_cells
                                && self
                                    .values
                                    .has_cells(self.values.params[callee.index()][position])
                                && !self.demands.needs_first(*callee, position);
                    }
                }
            }
            Expr::Let(var, value, body) => {
                self.waits[var.index()] = self.recurses(value);
                recurses = self.recurses(body);
            }
            Expr::Case(case) => {
                let waited = std::mem::take(&mut self.waits[case.on.index()]);
                case.branches().for_each(|branch| recurses |= self.recurses(branch));
                self.waits[case.on.index()] = waited;
                recurses |= waited;
            }
            Expr::Prim(_, args) => args.iter().for_each(|arg| recurses |= self.recurses(arg)),
            Expr::Lit(_) => {}
        }
        recurses
    }
}
