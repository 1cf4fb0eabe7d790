//! Terms as expressions, and the source functions that they call.

use super::scope::{self, Scope, Wholes};
use super::{Builder, Task};
use crate::lang::{Body, FunId, Head, Term};
use crate::residual::{Arm, Case, Expr, Function, Origin, Reason, names};

/// A larger constant is a function of its own, so that it is written once.
const LARGEST_INLINE_CONSTANT: u32 = 32;

impl Builder<'_> {
    pub(super) fn source_body(&mut self, scope: &mut Scope, rule: FunId, reason: Reason) -> Expr {
        let none = Wholes::default();
        let (source_arms, default) = match self.algebra.program[rule].body.clone() {
            Body::Plain(term) => return self.term(scope, term, &none, reason),
            Body::Match { arms, default } => (arms, default),
        };
        let first_field = scope.function.params.len() as u32;
        let mut arms = Vec::new();
        for arm in source_arms {
            let fields = self.fields(
                scope,
                arm.ctor,
                (first_field..).zip(arm.field_names.iter().map(String::as_str)),
            );
            arms.push(Arm {
                ctor: arm.ctor,
                fields,
                body: self.term(scope, arm.body, &none, reason),
            });
        }
        let default = default.map(|term| self.term(scope, term, &none, reason));
        let (on, result) = (scope.function.params[0], scope.function.result);
        self.case(scope, Case { on, arms, default }, rule, result)
    }

    /// Binds the structures that `term` repeats around `body`.
    pub(super) fn sharing(
        &mut self,
        scope: &mut Scope,
        term: Term,
        wholes: &Wholes,
        reason: Reason,
        body: impl FnOnce(&mut Self, &mut Scope, &Wholes) -> Expr,
    ) -> Expr {
        let repeated = scope::repeated(self.algebra, term, wholes);
        if repeated.is_empty() {
            return body(self, scope, wholes);
        }
        let (mut wholes, mut bound) = (wholes.clone(), Vec::new());
        for structure in repeated {
            let ty = self.type_of(scope, structure);
            let var = names::add_var(&mut scope.function, &self.algebra.program.symbols, "", ty);
            bound.push((var, self.application(scope, structure, &wholes, reason)));
            wholes.insert(structure, var);
        }
        Expr::lets(bound, body(self, scope, &wholes))
    }

    pub(super) fn term(
        &mut self,
        scope: &mut Scope,
        term: Term,
        wholes: &Wholes,
        reason: Reason,
    ) -> Expr {
        if self.algebra.arity(term) == 0 || self.algebra.is_constant(term) {
            return self.subterm(scope, term, wholes, reason);
        }
        self.sharing(scope, term, wholes, reason, |this, scope, wholes| {
            this.subterm(scope, term, wholes, reason)
        })
    }

    fn subterm(&mut self, scope: &mut Scope, term: Term, wholes: &Wholes, reason: Reason) -> Expr {
        if let Some(&var) = wholes.get(&term) {
            return Expr::Var(var);
        }
        if !self.algebra.is_constant(term) || self.algebra.size(term) <= LARGEST_INLINE_CONSTANT {
            return self.application(scope, term, wholes, reason);
        }
        if !self.constants.contains_key(&term) {
            let function = Function::new(
                "constant".to_owned(),
                Origin { reason, ..scope.function.origin },
                self.type_of(scope, term),
            );
            let id = self.declare(function, Task::Constant(term));
            self.constants.insert(term, id);
        }
        Expr::Call(self.constants[&term], Vec::new())
    }

    pub(super) fn application(
        &mut self,
        scope: &mut Scope,
        term: Term,
        wholes: &Wholes,
        reason: Reason,
    ) -> Expr {
        let head = self.algebra.head(term);
        if let Head::Var(var) = head {
            return Expr::Var(scope.vars[&var]);
        }
        let mut args = Vec::with_capacity(self.algebra.arity(term));
        for index in 0..self.algebra.arity(term) {
            let arg = self.algebra.arg(term, index);
            args.push(match head {
                Head::Call(_) => self.term(scope, arg, wholes, reason),
                _ if self.algebra.is_constant(term)
                    && !wholes.contains_key(&arg)
                    && !self.constants.contains_key(&arg) =>
                {
                    self.application(scope, arg, wholes, reason)
                }
                _ => self.subterm(scope, arg, wholes, reason),
            });
        }
        self.applied(head, args, reason)
    }

    pub(super) fn applied(&mut self, head: Head, args: Vec<Expr>, reason: Reason) -> Expr {
        match head {
            Head::Var(_) => unreachable!("a variable is not applied"),
            Head::Lit(literal) => Expr::Lit(literal),
            Head::Ctor(ctor) => Expr::Ctor(ctor, args),
            Head::Prim(prim) => Expr::Prim(prim, args),
            Head::Call(rule) => {
                if !self.sources.contains_key(&rule) {
                    let id = self.declare(self.like_source(rule, reason), Task::Source(rule));
                    self.sources.insert(rule, id);
                }
                Expr::Call(self.sources[&rule], args)
            }
        }
    }
}
