//! The cost model of `select(fastest)`: an estimate of the work in one call of the entry.
//!
//! It follows the costliest branch of every match, and takes every loop as going round [`TRIPS`]
//! times. So what is inside a loop weighs most, and the number of a loop's states weighs nothing.

use super::{CallGraph, Code, Expr, FnId};
use crate::lang::Symbols;

const TRIPS: f64 = 16.0;
/// A primitive, a match, or a call that becomes a jump.
const STEP: f64 = 1.0;
const CALL: f64 = 4.0;
const ALLOCATION: f64 = 8.0;
const NO_PATH: f64 = f64::NEG_INFINITY;

pub fn estimated_cost(code: &Code, symbols: &Symbols) -> f64 {
    let mut model = Model { code, symbols, costs: vec![None; code.functions.len()] };
    for group in CallGraph::new(code).components() {
        let paths =
            group.iter().map(|id| model.paths(&code.functions[id.index()].body, Place::Tail));
        let paths = paths.fold(Paths::NONE, Paths::or);
        let cost = TRIPS * paths.looping.max(0.0) + paths.leaving.max(0.0);
        group.iter().for_each(|id| model.costs[id.index()] = Some(cost.min(1e100)));
    }
    model.costs[FnId::ENTRY.index()].unwrap_or_default()
}

struct Model<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    /// `None` for the functions of the group at hand.
    costs: Vec<Option<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Tail,
    /// Under the constructors of the function's result.
    Result,
    /// Handed to something else.
    Input,
}

/// The costliest paths through an expression.
#[derive(Clone, Copy)]
struct Paths {
    /// Of those that call into the group again.
    looping: f64,
    leaving: f64,
}

impl Model<'_> {
    fn paths(&self, expr: &Expr, place: Place) -> Paths {
        // Data that is spelt out for other code is there to be walked through, again and again.
        let walks = if place == Place::Input { TRIPS } else { 1.0 };
        let (own, inside) = match expr {
            Expr::Let(_, value, body) => {
                return self.paths(value, Place::Input).then(self.paths(body, place));
            }
            Expr::Case(case) => {
                let branches = case.branches().map(|branch| self.paths(branch, place));
                return Paths::leaving(STEP).then(branches.fold(Paths::NONE, Paths::or));
            }
            Expr::Call(callee, _) => {
                let call = if place == Place::Tail { STEP } else { CALL };
                let own = match self.costs[callee.index()] {
                    Some(cost) if is_constant(&self.code.functions[callee.index()].body) => {
                        Paths::leaving(cost * walks)
                    }
                    // What is built for other code is walked by it too.
                    Some(cost) if place == Place::Input && self.has_cells(*callee) => {
                        Paths::leaving(call + cost + TRIPS * ALLOCATION)
                    }
                    Some(cost) => Paths::leaving(call + cost),
                    None => Paths { looping: call, leaving: NO_PATH },
                };
                (own, Place::Input)
            }
            Expr::Ctor(..) if place == Place::Input && is_constant(expr) => {
                return Paths::leaving(self.paths(expr, Place::Result).leaving * walks);
            }
            Expr::Ctor(ctor, _) => {
                let allocates = self.symbols[*ctor].is_cell();
                (
                    Paths::leaving(if allocates { ALLOCATION } else { 0.0 }),
                    if place == Place::Input { place } else { Place::Result },
                )
            }
            Expr::Prim(..) => (Paths::leaving(STEP), Place::Input),
            _ => (Paths::leaving(0.0), place),
        };
        let mut paths = own;
        expr.for_children(|child| paths = paths.then(self.paths(child, inside)));
        paths
    }

    fn has_cells(&self, function: FnId) -> bool {
        let ctors = self.symbols.ctors_of(self.code.functions[function.index()].result);
        ctors.iter().any(|&ctor| self.symbols[ctor].is_cell())
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Ctor(_, args) => args.iter().all(is_constant),
        _ => matches!(expr, Expr::Lit(_)),
    }
}

impl Paths {
    const NONE: Self = Self { looping: NO_PATH, leaving: NO_PATH };

    const fn leaving(cost: f64) -> Self {
        Self { looping: NO_PATH, leaving: cost }
    }

    fn or(self, other: Self) -> Self {
        Self { looping: self.looping.max(other.looping), leaving: self.leaving.max(other.leaving) }
    }

    fn then(self, next: Self) -> Self {
        let looping =
            (self.looping + next.looping.max(next.leaving)).max(self.leaving + next.looping);
        Self { looping, leaving: self.leaving + next.leaving }
    }
}
