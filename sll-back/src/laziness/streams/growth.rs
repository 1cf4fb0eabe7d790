//! Size analysis: how many more cells a function's result can have than its arguments.

use crate::hash::Set;
use crate::lang::{Symbols, TypeId};
use crate::laziness::types::FieldTable;
use crate::laziness::values::Values;
use crate::lean::CollectVec;
use crate::residual::{Arm, Code, Expr, Function};

/// A surplus that still rises after this many rounds is taken to rise with every round of a loop.
const ROUNDS: usize = 6;
const GREATEST_SURPLUS: i64 = 1 << 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    /// A fixed number more, as with `map`, `append` or `insert`.
    None,
    /// A fixed multiple, as with `intersperse`. That has no bound only if it is done repeatedly.
    Linear,
    /// As with `range`, or the pairs from two lists.
    Unbounded,
    /// It recurses twice on the same data.
    Exponential,
}

/// By cycle of functions.
pub fn of_cycles(
    code: &Code,
    symbols: &Symbols,
    types: &FieldTable,
    values: &Values,
) -> Vec<Growth> {
    let verdict = |descends| if descends { Growth::None } else { Growth::Unbounded };
    let mut growth = values.always_descends(&|_, _| true).into_iter().map(verdict).collect_vec();
    let (mut callees, mut passed_on) = (vec![Vec::new(); growth.len()], Set::default());
    for call in values.calls.iter().filter(|call| values.has_cells(call.target)) {
        callees[values.cycle(call.caller)].push(values.cycle(call.callee));
        if values.cycle(call.caller) == values.cycle(call.callee) {
            passed_on.extend(call.args.iter().copied());
        }
    }
    for sharing in values.sharings.iter().filter(|it| values.has_cells(Some(it.node))) {
        let both = [sharing.first, sharing.second];
        let own = match both.iter().all(|mention| passed_on.contains(&mention.target)) {
            _ if both.iter().any(|mention| mention.is_measured) => Growth::None,
            // The middle of a match takes a value along with its parts, and uses one or the other.
            true if sharing.is_cell_and_link => Growth::None,
            true if values.is_link(sharing.node) => Growth::Exponential,
            _ => Growth::Unbounded,
        };
        let cycle = values.cycle(sharing.function);
        growth[cycle] = growth[cycle].max(own);
    }
    let mut surplus = Surplus { code, symbols, types, of: vec![0; code.functions.len()] };
    for (cycle, members) in values.cycles.members.iter().enumerate() {
        let own = if surplus.is_bounded(members) { Growth::None } else { Growth::Linear };
        growth[cycle] =
            callees[cycle].iter().fold(own.max(growth[cycle]), |most, &it| most.max(growth[it]));
    }
    growth
}

/// The most cells that each function builds beyond those that it takes apart.
struct Surplus<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    types: &'a FieldTable,
    of: Vec<i64>,
}

impl Surplus<'_> {
    /// Solves one cycle of functions, whose callees are solved already.
    fn is_bounded(&mut self, members: &[usize]) -> bool {
        (0..ROUNDS).any(|_| {
            let mut is_settled = true;
            for &id in members.iter().rev() {
                let function = &self.code.functions[id];
                let surplus =
                    self.expr(function, &function.body, function.result).min(GREATEST_SURPLUS);
                is_settled &= surplus <= self.of[id];
                self.of[id] = self.of[id].max(surplus);
            }
            is_settled
        })
    }

    fn expr(&self, function: &Function, expr: &Expr, ty: TypeId) -> i64 {
        let is_cell = |ty, fields: usize| i64::from(self.types.is_recursive(ty) && fields > 0);
        match expr {
            _ if !self.types.has_cells(ty) => 0,
            Expr::Var(_) | Expr::Lit(_) | Expr::Prim(..) => 0,
            Expr::Ctor(ctor, args) => {
                let fields = args.iter().zip(&self.symbols[*ctor].fields);
                fields.fold(is_cell(ty, args.len()), |sum, (arg, field)| {
                    sum + self.expr(function, arg, field.ty)
                })
            }
            Expr::Call(id, args) => {
                let callee = &self.code.functions[id.index()];
                args.iter().zip(&callee.params).fold(self.of[id.index()], |sum, (arg, &param)| {
                    sum + self.expr(function, arg, callee.var_type(param))
                })
            }
            Expr::Let(var, value, body) => {
                self.expr(function, value, function.var_type(*var)) + self.expr(function, body, ty)
            }
            Expr::Case(case) => {
                let taken = |at| {
                    case.arms
                        .get(at)
                        .map_or(0, |it: &Arm| is_cell(function.var_type(case.on), it.fields.len()))
                };
                let branches = case.branches().enumerate();
                branches
                    .map(|(at, branch)| self.expr(function, branch, ty) - taken(at))
                    .max()
                    .unwrap_or(0)
            }
        }
    }
}
