//! Constant data, which is never built twice.

use super::Translator;
use crate::lang::TypeId;
use crate::lower::findings::Allocation;
use crate::lower::flat::Operand;
use crate::lower::rep::Rep;
use crate::lower::target::{Block, Exp, Pat, Stmt};
use crate::prim::{IntType, Literal};

/// The most constructors in a constant that is nested in read-only memory, or in one expression.
const SMALL: usize = 24;

impl Translator<'_> {
    /// A constant list as a slice or a string.
    pub(super) fn table(&mut self, mut list: &Operand, target: &Rep) -> Exp {
        let symbols = self.types.symbols;
        let (mut elements, mut text, mut bytes) = (Vec::new(), String::new(), Vec::new());
        while let Operand::Ctor { fields, .. } = list
            && let [head, tail] = &fields[..]
        {
            if let Operand::Lit(literal) = head {
                match symbols[*literal] {
                    Literal::Char(char) => text.push(char),
                    Literal::Int(IntType::U8, byte) => bytes.push(byte as u8),
                    _ => {}
                }
            }
            elements.push(head);
            list = tail;
        }
        let Rep::Slice(_, _, item) = target else { return Exp::Text(text) };
        let array = if bytes.is_empty() {
            Exp::Array(elements.into_iter().map(|element| self.build(element, item)).collect())
        } else {
            Exp::Bytes(bytes)
        };
        Exp::Method("as_slice", vec![array])
    }

    /// A constant in a cell, inside which it is held as `inner`.
    pub(super) fn constant_cell(&mut self, constant: &Operand, inner: &Rep) -> Exp {
        if matches!(constant, Operand::Ctor { fields, .. } if fields.is_empty()) {
            return self.build(constant, inner).through("cell");
        }
        let cell = inner.clone().boxed();
        if self.is_static(constant, inner.ty()) {
            return self.in_memory(constant, &cell);
        }
        let mut stmts = Vec::new();
        let value = Some(Box::new(self.piecewise(constant, &cell, 1, &mut stmts)));
        let value = Block { stmts, value }.into_exp();
        if self.is_concrete(inner.ty()) { Exp::Once(cell, Box::new(value)) } else { value }
    }

    /// Whether the type depends on nothing of the entry's, and never changes once built.
    fn is_concrete(&self, ty: TypeId) -> bool {
        let facts = self.types.facts(ty);
        !facts.foreign && !facts.lazy
    }

    fn is_static(&self, constant: &Operand, ty: TypeId) -> bool {
        fn fits(operand: &Operand, room: &mut usize) -> bool {
            let Operand::Ctor { fields, .. } = operand else { return true };
            *room -= usize::from(!fields.is_empty());
            *room > 0 && fields.iter().all(|field| fits(field, room))
        }
        self.is_concrete(ty) && fits(constant, &mut { SMALL })
    }

    /// A constant expression.
    fn in_memory(&mut self, constant: &Operand, target: &Rep) -> Exp {
        match (constant, target) {
            (_, Rep::Boxed(inner)) => Exp::Static(Box::new(self.in_memory(constant, inner))),
            (Operand::Ctor { ctor, fields, .. }, Rep::Value(..) | Rep::Parts(..)) => {
                self.apply(*ctor, fields, target, &mut Self::in_memory)
            }
            _ => self.build(constant, target),
        }
    }

    /// A large constant, its deep parts given names in `stmts` so that rustc need not recurse.
    fn piecewise(
        &mut self,
        constant: &Operand,
        target: &Rep,
        depth: usize,
        stmts: &mut Vec<Stmt>,
    ) -> Exp {
        let Operand::Ctor { ctor, fields, .. } = constant else {
            return self.build(constant, target);
        };
        let exp = match target {
            Rep::Boxed(inner) if fields.is_empty() || self.is_static(constant, inner.ty()) => {
                return self.constant_cell(constant, inner);
            }
            Rep::Boxed(inner) if self.types.is_table(inner.ty()) => {
                let view = self.layout.view(inner.ty(), 0);
                let table = self.table(constant, &view);
                return self.convert(table, &view, target);
            }
            Rep::Boxed(inner) => {
                self.allocates(Allocation::Cell, inner.ty());
                self.piecewise(constant, inner, depth + 1, stmts).through("cell")
            }
            Rep::Value(..) | Rep::Parts(..) => {
                self.apply(*ctor, fields, target, &mut |this, field, rep| {
                    this.piecewise(field, rep, depth + 1, stmts)
                })
            }
            _ => return self.build(constant, target),
        };
        if !depth.is_multiple_of(SMALL) {
            return exp;
        }
        let local = self.local("part");
        stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), exp));
        Exp::Local(local)
    }
}
