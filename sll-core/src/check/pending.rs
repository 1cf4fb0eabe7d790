//! Types that must wait for another to be known.

use super::Checker;
use super::call::{Callee, Target};
use super::typed::{Expr, ExprKind, Pending, Relation};
use super::types::{Con, DataId, Node, Ty, Types};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::syntax::ast::{self, Name};

impl Checker<'_> {
    pub(super) fn defer(&mut self, subject: Ty, relation: Relation, result: Ty, loc: Loc) {
        self.pending.push(Pending { subject, relation, result, loc });
        self.settle(self.pending.len() - 1);
    }

    /// Settles those of the pending types from `first` on whose subjects are known.
    pub(super) fn settle(&mut self, first: usize) {
        for pending in self.pending.split_off(first) {
            let Pending { subject, result, loc, .. } = pending;
            let found = match (self.out.types.node(subject), &pending.relation) {
                (Node::Known(Con::Scalar(scalar), _), Relation::Twin(shape)) => {
                    Ok(self.out.types.scalar(shape.scalar(scalar).unwrap_or(scalar)))
                }
                (Node::Unknown(_), _) | (_, Relation::Twin(_)) => {
                    self.pending.push(pending);
                    continue;
                }
                (_, Relation::Method(text, index)) => {
                    self.settle_call(&Name { text: text.clone(), loc }, *index, result);
                    continue;
                }
                (_, Relation::Field(name)) => self.type_of_field(subject, name, loc),
            };
            match found {
                Ok(found) => self.expect(loc, result, found),
                Err(error) => self.report(error),
            }
        }
    }

    /// Settles what can be, and merges those that ask the same thing.
    pub(super) fn settle_all(&mut self, first: usize) {
        let mut before = usize::MAX;
        while (first + 1..before).contains(&self.pending.len()) {
            before = self.pending.len();
            self.settle(first);
            let mut asked: Map<Ty, Vec<(Relation, Ty)>> = Map::default();
            for pending in self.pending.split_off(first) {
                let others = asked.entry(self.out.types.root(pending.subject)).or_default();
                if let Some(same) = others.iter().find(|other| other.0 == pending.relation) {
                    self.expect(pending.loc, pending.result, same.1);
                } else {
                    others.push((pending.relation.clone(), pending.result));
                    self.pending.push(pending);
                }
            }
        }
    }

    /// Nothing more will be learnt of these subjects: the first number among them gets its default,
    /// and if there is none they are errors.
    pub(super) fn force(&mut self, waiting: Vec<Pending>) {
        let types = &mut self.out.types;
        let number = waiting.iter().find_map(|pending| {
            match (types.node(pending.subject), &pending.relation) {
                (Node::Unknown(class), Relation::Twin(_)) => {
                    Some((pending.subject, class.default_scalar()?))
                }
                _ => None,
            }
        });
        if let Some((subject, scalar)) = number {
            let default = self.out.types.scalar(scalar);
            self.expect(waiting[0].loc, subject, default);
            self.pending.extend(waiting);
        } else if !self.frame.tainted && self.frame.errors.is_empty() {
            let error =
                Diagnostic::new(waiting[0].loc, "the type that has this field is not known");
            self.report(
                error.help("write the variable's type, as in `|p: Point| ..`, or use a pattern"),
            );
        }
    }

    /// Calls a method of `Option` or of `Result`, whichever the receiver turns out to be.
    pub(super) fn late_call(
        &mut self,
        receiver: Expr,
        name: &Name,
        args: &[ast::Expr],
        ty: Ty,
    ) -> ExprKind {
        self.frame.makes_or_calls_closures = true;
        let mut operands = vec![receiver];
        operands.extend(args.iter().map(|arg| self.infer(arg)));
        let params: Vec<_> = operands.iter().map(|operand| operand.ty).collect();
        let (function, index) = (self.out.types.function(&params, ty), self.out.late_calls.len());
        self.out.late_calls.push(None);
        self.defer(params[0], Relation::Method(name.text.clone(), index), function, name.loc);
        ExprKind::LateCall(index, operands)
    }

    fn settle_call(&mut self, name: &Name, index: usize, function: Ty) {
        let Node::Known(_, parts) = self.out.types.node(function) else { return };
        let Some(Callee { target: Target::Def(def), instance }) =
            self.method_callee(parts[0], name)
        else {
            return;
        };
        let (takes, given) = (instance.params.len() - 1, parts.len() - 2);
        if takes != given {
            return self.error(
                name.loc,
                format!("`{}` takes {}, not {given}", name.text, count(takes, "argument")),
            );
        }
        for (&param, &arg) in instance.params.iter().zip(parts.iter()) {
            self.expect(name.loc, param, arg);
        }
        self.expect(name.loc, parts[parts.len() - 1], instance.result);
        self.out.late_calls[index] = Some((def, instance.generics.unwrap_or_default()));
    }

    /// Settles every method. Receivers that are still unknown are `Result`s where a call shows as
    /// much, and then `Option`s.
    pub(super) fn settle_calls(&mut self, first: usize) {
        loop {
            self.settle_all(first);
            let mut calls = Vec::new();
            for (at, pending) in self.pending.iter().enumerate().skip(first) {
                if let Relation::Method(name, index) = &pending.relation {
                    let is_result = needs_result(&mut self.out.types, name, pending.result);
                    calls.push((at, name.clone(), *index, is_result));
                }
            }
            let Some((at, text, index, is_result)) = calls.into_iter().min_by_key(|call| !call.3)
            else {
                return;
            };
            let Pending { subject, result, loc, .. } = self.pending.remove(at);
            if matches!(self.out.types.node(subject), Node::Unknown(_)) {
                let owner = if is_result { DataId::RESULT } else { DataId::OPTION };
                let whole = self.ctor_callee(owner, 0).instance.result;
                self.expect(loc, whole, subject);
            }
            self.settle_call(&Name { text, loc }, index, result);
        }
    }
}

/// Whether only a `Result` could have a method of this name and function type.
fn needs_result(types: &mut Types, method: &str, function: Ty) -> bool {
    let Node::Known(_, parts) = types.node(function) else { return false };
    let mut like_receiver = vec![parts[parts.len() - 1]];
    match (method, types.node(parts[1])) {
        ("and_then" | "or_else", Node::Known(Con::Function, step)) => {
            like_receiver.extend(step.last())
        }
        ("and_then" | "or_else" | "map", _) => {}
        _ => return false,
    }
    like_receiver.into_iter().any(|ty| types.con(ty) == Some(Con::Data(DataId::RESULT)))
}
