//! Case of case: a match on a choice moves into the choice's branches, where it meets constructors.
//!
//! Its own branches become functions first, the join points, so that no code is copied. Those that
//! turn out to be called once are inlined again.

use super::edit::{self, for_tails, map_tails, take, take_function};
use super::{Case, Code, Expr, Function, simplify};
use crate::lang::{Symbols, TypeId};

/// How many arms may be repeated on tails that are not constructors, for each that is one.
const ARMS_PER_GAIN: usize = 6;

/// Returns whether any match moved.
pub fn matches(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut has_moved = false;
    for index in 0..code.functions.len() {
        let mut function = take_function(&mut code.functions[index]);
        let mut body = take(&mut function.body);
        let mut commuter = Commuter { code, symbols, function: &mut function, has_moved: false };
        commuter.visit(&mut body);
        let is_changed = commuter.has_moved;
        function.body = body;
        if is_changed {
            simplify::function(&mut function, symbols);
        }
        code.functions[index] = function;
        has_moved |= is_changed;
    }
    has_moved
}

struct Commuter<'a> {
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    function: &'a mut Function,
    has_moved: bool,
}

impl Commuter<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        // The outer match goes first, so that the join points of an inner one take it along.
        while let Expr::Let(var, value, body) = expr
            && let (Expr::Case(_), Expr::Case(case)) = (&**value, &mut **body)
            && case.on == *var
            && self.pays(value, case)
        {
            self.has_moved = true;
            for branch in case.branches_mut() {
                self.visit(branch);
                edit::outline(self.code, self.symbols, self.function, branch);
            }
            let result = self.code.functions[self.code.functions.len() - 1].result;
            map_tails(value, &mut |tail| self.matched(tail, case, result));
            *expr = take(value);
        }
        expr.for_children_mut(|child| self.visit(child));
    }

    fn pays(&self, choice: &Expr, case: &Case) -> bool {
        let (mut built, mut others) = (Vec::new(), 0);
        for_tails(choice, &mut |tail| match tail {
            Expr::Ctor(ctor, _) => built.push(*ctor),
            _ => others += usize::from(!edit::diverges(self.symbols, tail)),
        });
        if self.function.var_type(case.on) == TypeId::BOOL {
            // A test costs less than a join point, which may come between a binding and its use.
            let is_tiny = |branch: &Expr| match branch {
                Expr::Call(_, args) => args.iter().all(Expr::is_atom),
                _ => branch.is_atom(),
            };
            let is_shared = |ctor| others + built.iter().filter(|&&each| each == ctor).count() > 1;
            if case.default.is_some()
                || case.arms.iter().any(|arm| is_shared(arm.ctor) && !is_tiny(&arm.body))
            {
                return false;
            }
        }
        !built.is_empty() && others * case.arms.len() <= ARMS_PER_GAIN * built.len()
    }

    /// A copy of `case`, whose branches are calls, on `value`.
    fn matched(&mut self, value: Expr, case: &Case, result: TypeId) -> Expr {
        if edit::diverges(self.symbols, &value) {
            return edit::diverging_as(self.symbols, value, result);
        }
        let copy = match &value {
            // The simplifier resolves this at once, so the other arms need not be copied.
            Expr::Ctor(ctor, _) => {
                let arm = case.arms.iter().find(|arm| arm.ctor == *ctor).cloned();
                let default = arm.is_none().then(|| case.default.clone()).flatten();
                edit::case(case.on, Vec::from_iter(arm), default)
            }
            _ => Expr::Case(Box::new(case.clone())),
        };
        let mut copy = edit::bind(case.on, Expr::HOLE, copy);
        edit::freshen(self.function, &mut copy);
        let Expr::Let(_, hole, _) = &mut copy else { unreachable!("it was just made") };
        **hole = value;
        copy
    }
}
