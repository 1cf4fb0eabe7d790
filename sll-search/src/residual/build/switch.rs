//! A split on sets of values, as a binary search or as a match.

use super::Builder;
use super::scope::{Scope, Wholes};
use crate::lang::{CtorId, Prim, Term, TypeId};
use crate::lean::{self, CollectVec};
use crate::prim::{Op, Scalar};
use crate::residual::{Arm, Case, Expr, Reason, Var, edit};
use crate::search::Values;

/// The least and the greatest of some values, and the pick that they lead to.
type Row = (i128, i128, usize);

/// The rows for some sets of values. No other value can occur, so a row may span the gaps.
fn rows_of(arms: &[Values], children: &[usize]) -> Vec<Row> {
    let rows = arms.iter().zip(children).flat_map(|(values, &child)| {
        values.ranges().iter().map(move |&(least, greatest)| (least, greatest, child))
    });
    let mut rows: Vec<Row> = rows.collect_vec();
    lean::sort(&mut rows);
    rows.dedup_by(|next, last| (next.2 == last.2).then(|| last.1 = next.1).is_some());
    rows
}

/// `if test { yes } else { no }`.
fn choice(scope: &mut Scope, test: Expr, [yes, no]: [Expr; 2]) -> Expr {
    let on = scope.function.add_var("test", TypeId::BOOL);
    let arm = |ctor, body| Arm { ctor, fields: Vec::new(), body };
    edit::bind(on, test, edit::case(on, vec![arm(CtorId::TRUE, yes), arm(CtorId::FALSE, no)], None))
}

impl Builder<'_> {
    pub(super) fn switch(
        &mut self,
        scope: &mut Scope,
        (on, scalar): (Var, Option<Scalar>),
        arms: &[Values],
        tests: &[(Term, Values)],
        children: &[usize],
        reason: Reason,
    ) -> Expr {
        let rows = rows_of(arms, children);
        // A branch is written once for each of its ranges, so it must stay a call.
        let may_inline = std::mem::replace(&mut scope.may_inline, false);
        // A test such as `n % 7 == 0` scatters the values, and is quicker than a search among them.
        let sides = tests.iter().map(|(test, passing)| {
            let (yes, no) =
                arms.iter().map(|values| values.split(passing)).unzip::<_, _, Vec<_>, Vec<_>>();
            (rows_of(&yes, children).len() + rows_of(&no, children).len(), *test, [yes, no])
        });
        let best = sides.min_by_key(|side| side.0).filter(|side| side.0 < rows.len());
        let code = match (best, scalar) {
            (Some((_, test, sides)), _) => {
                let test = self.term(scope, test, &Wholes::default(), reason);
                let sides = sides
                    .map(|arms| self.switch(scope, (on, scalar), &arms, tests, children, reason));
                choice(scope, test, sides)
            }
            (None, Some(scalar)) => self.search(scope, on, scalar, &rows, reason),
            (None, None) => self.enumerate(scope, on, &rows, reason),
        };
        scope.may_inline = may_inline;
        code
    }

    fn search(
        &mut self,
        scope: &mut Scope,
        on: Var,
        scalar: Scalar,
        rows: &[Row],
        reason: Reason,
    ) -> Expr {
        let (op, number, yes, no) = match *rows {
            [(.., only)] => return self.pick(scope, only, reason),
            [below, (least, greatest, _), above] if least == greatest && below.2 == above.2 => {
                (Op::Eq, least, &rows[1..2], &rows[..1])
            }
            _ => (Op::Lt, rows[rows.len() / 2].0, &rows[..rows.len() / 2], &rows[rows.len() / 2..]),
        };
        let literal = (number..)
            .find_map(|number| Values::literal(scalar, number))
            .expect("a value follows a surrogate");
        let (symbols, ty) = (&mut self.algebra.program.symbols, scope.function.var_type(on));
        let prim = symbols.intern_prim(Prim { op, params: vec![ty, ty], result: TypeId::BOOL });
        let value =
            Expr::Prim(prim, vec![Expr::Var(on), Expr::Lit(symbols.intern_literal(literal))]);
        let sides = [yes, no].map(|rows| self.search(scope, on, scalar, rows, reason));
        choice(scope, value, sides)
    }

    fn enumerate(&mut self, scope: &mut Scope, on: Var, rows: &[Row], reason: Reason) -> Expr {
        let ctors = self.algebra.program.symbols.ctors_of(scope.function.var_type(on)).to_vec();
        let width = |row: &&Row| row.1 - row.0;
        let default = rows.iter().max_by_key(width).expect("a switch has a branch").2;
        let mut case = Case { on, arms: Vec::new(), default: None };
        for &(first, last, child) in rows.iter().filter(|row| row.2 != default) {
            for &ctor in &ctors[first as usize..=last as usize] {
                case.arms.push(Arm {
                    ctor,
                    fields: Vec::new(),
                    body: self.pick(scope, child, reason),
                });
            }
        }
        let default = self.pick(scope, default, reason);
        if case.arms.is_empty() {
            default
        } else {
            Expr::Case(Box::new(Case { default: Some(default), ..case }))
        }
    }
}
