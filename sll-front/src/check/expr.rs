//! Expressions. Each is checked against the type that is expected of it, so that an error is found
//! at the innermost token that is wrong.

use super::Checker;
use super::typed::{Clause, Expr, ExprKind, Pattern};
use super::types::{Con, Ty};
use super::written::Place;
use crate::diagnostic::Loc;
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, IntType, Op, Scalar};
use crate::stack;
use crate::syntax::ast::{self, ExprKind as Written, Form};

/// What a construct is called, if only typed blocks have it.
fn typed_construct(kind: &Written) -> Option<&'static str> {
    Some(match kind {
        Written::Path(_) | Written::Call(..) | Written::Match(..) => return None,
        Written::Panic(_, args) if args.is_empty() => return None,
        Written::Panic(..) => "values in a panic's message",
        Written::Typed(..) => "types",
        Written::Const(_) => "`const`",
        Written::Constant(_) | Written::List(_) | Written::Bytes(_) | Written::Format(..) => {
            "literals"
        }
        Written::Method(..) => "methods",
        Written::Field(..) | Written::Record(..) => "named fields",
        Written::Tuple(_) => "tuples",
        Written::If(_) => "`if .. else`",
        Written::Closure(_) => "closures",
        Written::Operator(..)
        | Written::And(_)
        | Written::Or(_)
        | Written::Shorthand(..)
        | Written::Try(_)
        | Written::Cast(..) => "operators",
    })
}

impl Checker<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr, ty: Ty) -> Expr {
        let is_refused = self.out.untyped.is_some()
            && typed_construct(&expr.kind).is_some_and(|what| self.refuse_untyped(expr.loc, what));
        if self.may_convert(expr, ty) {
            let found = self.infer(expr);
            return self.convert(found, ty);
        }
        let kind =
            if is_refused { ExprKind::Invalid } else { stack::deeper(|| self.kind(expr, ty)) };
        Expr { loc: expr.loc, ty, kind }
    }

    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Expr {
        let ty = self.unwritten_type();
        self.expr(expr, ty)
    }

    /// After an error, still finds those in `parts`.
    pub(super) fn invalid(&mut self, parts: &[ast::Expr]) -> ExprKind {
        self.frame.tainted = true;
        for part in parts {
            self.infer(part);
        }
        ExprKind::Invalid
    }

    fn kind(&mut self, expr: &ast::Expr, ty: Ty) -> ExprKind {
        let loc = expr.loc;
        match &expr.kind {
            Written::Constant(constant) => {
                self.constant(constant, loc, ty);
                ExprKind::Constant(constant.clone())
            }
            Written::Path(path) => self.path(path, ty),
            Written::Call(callee, args) => {
                let (first_pending, call) = (self.pending.len(), self.call(callee, args, ty));
                self.settle(first_pending);
                call
            }
            Written::Method(receiver, name, args) => self.method(receiver, name, args, ty),
            Written::Field(subject, name) => self.field(subject, name, ty),
            Written::Record(path, fields, base) => self.record(path, fields, base.as_deref(), ty),
            Written::Tuple(parts) => {
                let types = self.tuple_parts(parts.len(), loc, ty);
                ExprKind::Ctor(
                    0,
                    parts.iter().zip(types).map(|(part, ty)| self.expr(part, ty)).collect_vec(),
                )
            }
            Written::List(items) => {
                let element = self.list_element(loc, ty);
                ExprKind::List(items.iter().map(|item| self.expr(item, element)).collect_vec())
            }
            Written::Operator(Op::Array(_), symbol, operands) => {
                let callee = self.array_callee(ArrayOp::Repeat, false);
                self.call_named(
                    callee,
                    &ast::Name { text: (*symbol).into(), loc },
                    None,
                    operands,
                    ty,
                )
            }
            Written::Operator(op, symbol, operands) => self.operator(op, symbol, operands, loc, ty),
            Written::And(operands) => self.short_circuit(operands, false, loc, ty),
            Written::Or(operands) => self.short_circuit(operands, true, loc, ty),
            Written::Shorthand(rule, args) => self.shorthand(rule, args, loc, ty),
            Written::Cast(operand, target) => self.cast(operand, target, ty),
            Written::If(parts) => self.conditional(parts, ty),
            Written::Match(form, subject, clauses) => self.selection(*form, subject, clauses, ty),
            Written::Closure(clause) => self.closure(clause, ty),
            Written::Panic(pieces, args) => self.panic(pieces, args),
            Written::Format(pieces, args) => self.format(pieces, args, loc, ty),
            Written::Bytes(bytes) => {
                let element = self.list_element(loc, ty);
                let byte = self.out.types.scalar(Scalar::Int(IntType::U8));
                self.expect(loc, element, byte);
                ExprKind::Bytes(bytes.clone())
            }
            Written::Try(operand) => self.question_mark(operand, loc, ty),
            Written::Const(inner) => ExprKind::Const(Box::new(self.expr(inner, ty))),
            Written::Typed(inner, written, start) => {
                let annotated = self.written_type(written, Place::Parameter, *start).0;
                self.expect(*start, ty, annotated);
                self.expr(inner, annotated).kind
            }
        }
    }

    pub(super) fn tuple_parts(&mut self, arity: usize, loc: Loc, expected: Ty) -> Vec<Ty> {
        let parts = (0..arity).map(|_| self.out.types.fresh()).collect_vec();
        let tuple = self.out.types.known(Con::Tuple, &parts);
        self.expect(loc, expected, tuple);
        parts
    }

    pub(super) fn list_element(&mut self, loc: Loc, expected: Ty) -> Ty {
        let element = self.out.types.fresh();
        let list = self.out.types.list(element);
        self.expect(loc, expected, list);
        element
    }

    fn condition(&mut self, expr: &ast::Expr) -> Expr {
        let bool = self.out.types.bool();
        self.expr(expr, bool)
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[ast::Expr; 3], ty: Ty) -> ExprKind {
        ExprKind::If(Box::new([
            self.condition(condition),
            self.expr(then, ty),
            self.expr(otherwise, ty),
        ]))
    }

    /// `&&` or `||`: if the left operand is `decisive`, so is the result.
    fn short_circuit(
        &mut self,
        operands: &[ast::Expr; 2],
        decisive: bool,
        loc: Loc,
        ty: Ty,
    ) -> ExprKind {
        let (left, right) = (self.condition(&operands[0]), self.condition(&operands[1]));
        self.expect(loc, ty, left.ty);
        let early = Expr { loc, ty, kind: ExprKind::Ctor(decisive.into(), Vec::new()) };
        ExprKind::If(Box::new(if decisive { [left, early, right] } else { [left, right, early] }))
    }

    fn selection(
        &mut self,
        form: Form,
        subject: &ast::Expr,
        arms: &[ast::Clause],
        ty: Ty,
    ) -> ExprKind {
        // As in Rust, the type of a `let` tells `collect` and `parse` what to give.
        let subject = match arms.first().map(|arm| &arm.patterns[0].kind) {
            Some(ast::PatternKind::Typed(_, written, start)) => {
                let annotated = self.written_type(written, Place::Parameter, *start).0;
                self.expr(subject, annotated)
            }
            _ => self.infer(subject),
        };
        let mut clauses = Vec::new();
        for arm in arms {
            let mark = self.frame.trail.len();
            // In an arm, a variable that was matched stands for what the arm knows of it.
            let alias = match subject.kind {
                ExprKind::Var(var) => Some(self.shadow(var)),
                _ => None,
            };
            let mut clause = self.clause(arm, &[subject.ty], ty);
            if let Some(alias) = alias {
                let pattern = Pattern::Bind(alias, Box::new(clause.patterns.remove(0)));
                clause.patterns.push(pattern);
            }
            self.leave_scope(mark);
            clauses.push(clause);
        }
        ExprKind::Match(form, Box::new(subject), clauses)
    }

    pub(super) fn clause(&mut self, clause: &ast::Clause, params: &[Ty], result: Ty) -> Clause {
        let mark = self.frame.trail.len();
        let patterns = self.patterns(&clause.patterns, params);
        let guard = clause.guard.as_ref().filter(|guard| !self.refuse_untyped(guard.loc, "guards"));
        let guard = guard.map(|guard| self.condition(guard));
        let body = self.expr(&clause.body, result);
        self.leave_scope(mark);
        Clause { loc: clause.loc, patterns, guard, body }
    }

    fn closure(&mut self, clause: &ast::Clause, ty: Ty) -> ExprKind {
        let (params, result, function) = self.unknown_function(clause.patterns.len());
        self.expect(clause.loc, ty, function);
        ExprKind::Closure(Box::new(self.function_clause(clause, &params, result)))
    }

    /// The parameters, the result and the whole of a function type.
    pub(super) fn unknown_function(&mut self, arity: usize) -> (Vec<Ty>, Ty, Ty) {
        self.frame.makes_or_calls_closures = true;
        let params = (0..arity).map(|_| self.out.types.fresh()).collect_vec();
        let result = self.out.types.fresh();
        let function = self.out.types.function(&params, result);
        (params, result, function)
    }
}
