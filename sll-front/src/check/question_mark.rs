//! `e?`. Each is moved out to the top of its clause, closure or branch, where it becomes a match.

use std::mem;

use super::Checker;
use super::typed::{Clause, Expr, ExprKind, Relation};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::stack;
use crate::syntax::ast;

/// What a `?` leaves early.
#[derive(Clone, Copy)]
pub struct Exit {
    result: Ty,
    is_taken: bool,
}

/// In order, the operands of the `?`s, each with the variable for its value.
type Steps = Vec<(Expr, usize)>;

impl Expr {
    fn take(&mut self) -> Self {
        Self { loc: self.loc, ty: self.ty, kind: mem::replace(&mut self.kind, ExprKind::Invalid) }
    }

    /// Makes it the last of `steps`.
    fn put_after(&mut self, steps: Steps) {
        for (subject, var) in steps.into_iter().rev() {
            self.kind = ExprKind::Then(Box::new([subject, self.take()]), var);
        }
    }
}

impl Checker<'_> {
    /// The clause of a rule or a closure.
    pub(super) fn function_clause(
        &mut self,
        clause: &ast::Clause,
        params: &[Ty],
        result: Ty,
    ) -> Clause {
        self.with_exit(result, &mut |checker| checker.clause(clause, params, result))
    }

    pub(super) fn with_exit(
        &mut self,
        result: Ty,
        check: &mut dyn FnMut(&mut Self) -> Clause,
    ) -> Clause {
        let outer = self.frame.exit.replace(Exit { result, is_taken: false });
        let mut clause = check(self);
        if self.frame.exit.is_some_and(|exit| exit.is_taken) {
            self.refuse_in_guard(&mut clause);
            self.hoist_in_tail(&mut clause.body);
        }
        self.frame.exit = outer;
        clause
    }

    pub(super) fn question_mark(&mut self, operand: &ast::Expr, loc: Loc, ty: Ty) -> ExprKind {
        let operand = self.infer(operand);
        let Some(exit) = &mut self.frame.exit else {
            self.error(loc, "there is nothing here for `?` to return from");
            return self.invalid(&[]);
        };
        exit.is_taken = true;
        self.relate_to_exit(operand.ty, ty, loc);
        ExprKind::Try(Box::new(operand))
    }

    fn relate_to_exit(&mut self, operand: Ty, value: Ty, loc: Loc) {
        let result = self.frame.exit.map_or(operand, |exit| exit.result);
        let both = self.out.types.known(Con::Tuple, &[value, result]);
        self.defer(operand, Relation::Try, both, loc);
    }

    /// Tells whether enough is known: the operand's type, or that of the function's result.
    pub(super) fn settle_try(&mut self, operand: Ty, both: Ty, loc: Loc) -> bool {
        let Node::Known(_, parts) = self.out.types.node(both) else { return true };
        let (types, value, result) = (&mut self.out.types, parts[0], parts[1]);
        let Some(con) = types.con(operand).or_else(|| types.con(result)) else { return false };
        let (other, error) = (types.fresh(), types.fresh());
        let (own, returned) = match con {
            Con::Data(DataId::OPTION) => (types.known(con, &[value]), types.known(con, &[other])),
            _ => {
                let con = Con::Data(DataId::RESULT);
                (types.known(con, &[value, error]), types.known(con, &[other, error]))
            }
        };
        if types.con(operand).is_some_and(|con| Some(con) != types.con(own)) {
            let found = self.describe(operand);
            self.error(loc, format!("`?` needs an `Option` or a `Result`, not {found}"));
            return true;
        }
        self.expect(loc, own, operand);
        if self.out.types.unify(result, returned).is_err() {
            let (found, wanted) = (self.describe(operand), self.describe(result));
            let message = format!("`?` cannot return the failure of {found} as {wanted}");
            let help = "`.ok()`, `.ok_or(..)` and `.map_err(..)` convert it";
            self.report(Diagnostic::new(loc, message).help(help));
        }
        true
    }

    fn refuse_in_guard(&mut self, clause: &mut Clause) {
        let mut steps = Steps::new();
        clause.guard.iter_mut().for_each(|guard| self.hoist(guard, &mut steps));
        if let Some((operand, _)) = steps.first() {
            self.error(operand.loc, "a guard cannot have a `?`");
        }
    }

    /// What decides among the branches of `expr`, and those branches.
    fn branches<'e>(&mut self, expr: &'e mut Expr) -> Option<(&'e mut Expr, Vec<&'e mut Expr>)> {
        match &mut expr.kind {
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = &mut **parts;
                Some((condition, vec![then, otherwise]))
            }
            ExprKind::Match(_, subject, clauses) => {
                clauses.iter_mut().for_each(|clause| self.refuse_in_guard(clause));
                Some((subject, clauses.iter_mut().map(|clause| &mut clause.body).collect_vec()))
            }
            _ => None,
        }
    }

    /// `expr` gives the function's result, so a failure can simply take its place.
    fn hoist_in_tail(&mut self, expr: &mut Expr) {
        let mut steps = Steps::new();
        match self.branches(expr) {
            Some((subject, branches)) => {
                self.hoist(subject, &mut steps);
                branches
                    .into_iter()
                    .for_each(|branch| stack::deeper(|| self.hoist_in_tail(branch)));
            }
            None => self.hoist(expr, &mut steps),
        }
        expr.put_after(steps);
    }

    /// Moves the `?`s of `expr` to `steps`.
    fn hoist(&mut self, expr: &mut Expr, steps: &mut Steps) {
        let (loc, value) = (expr.loc, expr.ty);
        let operand = if let Some((subject, mut branches)) = self.branches(expr) {
            stack::deeper(|| self.hoist(subject, steps));
            let mut own = Vec::new();
            for branch in &mut branches {
                own.push(Steps::new());
                stack::deeper(|| own.last_mut().map(|own| self.hoist(branch, own)));
            }
            if own.iter().all(Vec::is_empty) {
                return;
            }
            // A `?` cannot leave its branch, so each branch says whether it failed.
            let ty = self.out.types.fresh();
            self.relate_to_exit(ty, value, loc);
            for (branch, steps) in branches.into_iter().zip(own) {
                *branch = Expr { loc, ty, kind: ExprKind::Success(Box::new(branch.take())) };
                branch.put_after(steps);
            }
            Expr { ty, ..expr.take() }
        } else {
            for operand in expr.kind.operands_mut() {
                stack::deeper(|| self.hoist(operand, steps));
            }
            let ExprKind::Try(operand) = &mut expr.kind else { return };
            operand.take()
        };
        let var = self.add_var(&ast::Name { text: "".into(), loc }, value);
        *expr = self.use_var(var, loc);
        steps.push((operand, var));
    }
}
