//! Types that must wait for another to be known.

use super::Checker;
use super::typed::{Pending, Relation};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;

impl Checker<'_> {
    pub(super) fn defer(&mut self, subject: Ty, relation: Relation, result: Ty, loc: Loc) {
        self.pending.push(Pending { subject, relation, result, loc });
        self.settle(self.pending.len() - 1);
    }

    /// Settles those of the pending types from `first` on whose subjects are known.
    pub(super) fn settle(&mut self, first: usize) {
        for pending in self.pending.split_off(first) {
            if self.settle_one(&pending) {
                self.settled += 1;
            } else {
                self.pending.push(pending);
            }
        }
    }

    /// Tells whether enough was known.
    fn settle_one(&mut self, pending: &Pending) -> bool {
        let Pending { subject, result, loc, .. } = *pending;
        let found = match (self.out.types.node(subject), &pending.relation) {
            (_, Relation::Comparable) => return self.settle_comparison(subject, result, loc),
            (_, Relation::Try) => return self.settle_try(subject, result, loc),
            (Node::Known(Con::Scalar(scalar), _), Relation::Twin(shape)) => {
                Ok(self.out.types.scalar(shape.scalar(scalar).unwrap_or(scalar)))
            }
            (Node::Unknown(_), _) | (_, Relation::Twin(_)) => return false,
            (_, Relation::Method(selector)) => {
                self.settle_call(selector, result, loc);
                return true;
            }
            (_, Relation::ParseError) => Ok(self.parse_error(subject, loc)),
            (_, Relation::Field(name)) => self.type_of_field(subject, name, loc),
        };
        match found {
            Ok(found) => self.expect(loc, result, found),
            Err(error) => self.report(error),
        }
        true
    }

    /// Settles what can be, and merges those that ask the same thing.
    pub(super) fn settle_all(&mut self, first: usize) {
        let mut before = None;
        while self.pending.len() > first && before.replace(self.settled) != Some(self.settled) {
            self.settle(first);
            let mut asked: Map<Ty, Vec<(Relation, Ty)>> = Map::default();
            for pending in self.pending.split_off(first) {
                let others = asked.entry(self.out.types.root(pending.subject)).or_default();
                if let Some(same) = others.iter().find(|other| other.0 == pending.relation) {
                    self.expect(pending.loc, pending.result, same.1);
                    self.settled += 1;
                    continue;
                }
                // These depend on more than their subject.
                if !matches!(
                    pending.relation,
                    Relation::Method(_) | Relation::Try | Relation::Comparable
                ) {
                    others.push((pending.relation.clone(), pending.result));
                }
                self.pending.push(pending);
            }
        }
    }

    /// Nothing more will be learnt of these subjects. One gets a default, which may settle the others,
    /// and if none has a default they are errors.
    pub(super) fn force(&mut self, waiting: Vec<Pending>) {
        let is_choice = |pending: &&Pending| matches!(pending.relation, Relation::Method(_));
        let (methods, others) = (waiting.iter().filter(is_choice), waiting.iter());
        if methods.chain(others).any(|pending| self.assume(pending)) {
            self.pending.extend(waiting);
        } else if !self.frame.tainted && self.frame.errors.is_empty() {
            let error =
                Diagnostic::new(waiting[0].loc, "the type that has this field is not known");
            self.report(
                error.help("write the variable's type, as in `|p: Point| ..`, or use a pattern"),
            );
        }
    }

    /// Gives the subject its default, and tells whether it has one.
    fn assume(&mut self, &Pending { subject, ref relation, result, loc }: &Pending) -> bool {
        let Node::Unknown(class) = self.out.types.node(subject) else { return false };
        let default = match (relation, class.default_scalar()) {
            (Relation::Method(selector), _) => self.default_receiver(class, selector, result),
            (Relation::Comparable, _) => {
                self.expect(loc, result, subject);
                return true;
            }
            (Relation::Try, _) => self.ctor_callee(DataId::OPTION, 0).instance.result,
            (Relation::Twin(_) | Relation::ParseError, Some(scalar)) => {
                self.out.types.scalar(scalar)
            }
            _ => return false,
        };
        self.expect(loc, default, subject);
        !matches!(self.out.types.node(subject), Node::Unknown(_))
    }
}
