//! What could be decided only at particular types: methods, `?` and the conversions of text.

use super::open::{Cases, Open, opens};
use super::{Desugarer, Lowered};
use crate::check::call::Target;
use crate::check::method::{Selector, owner_of};
use crate::check::typed::Expr;
use crate::check::types::{Con, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::lang::{DataKind, TypeId};
use crate::prim::{Op, Scalar};

/// A term with its type.
pub type Operand = (Open, TypeId);

impl<'a> Desugarer<'a> {
    pub(super) fn operands(&mut self, exprs: &'a [Expr]) -> Lowered<Vec<Operand>> {
        exprs.iter().map(|expr| Ok((self.expr(expr)?, self.mono(expr.ty)?))).collect()
    }

    pub(super) fn method(
        &mut self,
        selector: &Selector,
        operands: &'a [Expr],
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        let mut operands = self.operands(operands)?;
        let owner = self.types.shape(operands[0].1).map(|shape| owner_of(shape.con));
        let found = owner.and_then(|owner| self.checked.methods.get(&(owner, selector.clone())));
        let Some((target, is_receiver_last)) = found.cloned() else {
            let message =
                format!("`{}` has no method `{}`", self.show(operands[0].1), selector.name);
            return Err(Diagnostic::new(loc, message));
        };
        operands.rotate_left(is_receiver_last.into());
        let def = match target {
            Target::Def(def) => def,
            Target::Prim(op) => return self.primitive(&op, operands, result, loc),
            Target::Ctor(_) => unreachable!("no method is a constructor"),
        };
        let (scheme, mut known) = (&self.defs[def.index()].scheme, Map::default());
        for (&param, operand) in scheme.params.iter().zip(&operands) {
            self.match_type(param, operand.1, &mut known);
        }
        self.match_type(scheme.result, result, &mut known);
        let generics = scheme.generics.iter().map(|&generic| self.mono_in(generic, &mut known, 0));
        let generics = generics.collect::<Lowered<_>>()?;
        self.call(def, generics, operands, loc)
    }

    /// Notes what the generics in `ty` are, if it is `mono`.
    fn match_type(&mut self, ty: Ty, mono: TypeId, known: &mut Map<Ty, TypeId>) {
        let Node::Known(_, args) = self.checked.types.node(ty) else {
            known.insert(self.checked.types.root(ty), mono);
            return;
        };
        let monos = self.types.shape(mono).map(|shape| shape.args.clone()).unwrap_or_default();
        args.iter().zip(monos).for_each(|(&arg, mono)| self.match_type(arg, mono, known));
    }

    /// A `&str` in place of a `String`.
    pub(super) fn borrow_text(&mut self, operand: &mut Operand) -> Lowered<()> {
        if self.program.symbols.is_string(operand.1) {
            let text = self.intern(Con::Scalar(Scalar::Str), Vec::new())?;
            *operand = (self.prim(Op::AsStr, vec![operand.1], text, vec![operand.0.clone()]), text);
        }
        Ok(())
    }

    /// The position of `Some` or `Ok` in its type.
    pub(super) fn success(&self, ty: TypeId) -> usize {
        self.program.symbols.data(ty).is_some_and(|data| data.kind == DataKind::Option).into()
    }

    /// `rest` with the value that `subject` holds in `var`, or else the failure of `subject`.
    pub(super) fn then(
        &mut self,
        [subject, rest]: &'a [Expr; 2],
        var: usize,
        result: TypeId,
    ) -> Lowered<Open> {
        let (ty, value) = (self.mono(subject.ty)?, self.expr(subject)?);
        let (success, ctors) = (self.success(ty), self.program.symbols.ctors_of(ty));
        let (good, bad) = (ctors[success], ctors[1 - success]);
        let (subject, held, error) =
            (self.local_for(&value, ty), self.fields(good), self.fields(bad));
        self.scope.values[var] = Some(Open::Local(held[0]));
        let failure = self.construct(result, 1 - success, opens(&error));
        let arms = vec![(good, held, self.expr(rest)?), (bad, error, failure)];
        self.switch(value, Cases { subject, arms, default: None }, result)
    }
}
