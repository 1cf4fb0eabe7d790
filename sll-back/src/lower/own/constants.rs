//! Constructors, applied in whichever form their user wants. Constant data is never built twice.

use super::convert::empty_buffer;
use super::writer::Writer;
use crate::lang::{CtorId, DataKind, Pointer};
use crate::lean::CollectVec;
use crate::lower::findings::{Allocation, FindingKind};
use crate::lower::rep::{Rep, Sequence};
use crate::lower::rust::{Block, Builtin, Exp, Head, Pat, Stmt};
use crate::lower::ssa::{Operand, Var};
use crate::prim::{IntType, Literal};

/// The most constructors in a constant that is nested in read-only memory, or in one expression.
const SMALL: usize = 24;

/// Gives a variable as it is asked for.
type Fetch<'f, 'a> = &'f mut dyn FnMut(&mut Writer<'a>, Var, &Rep) -> Exp;

impl<'a> Writer<'a> {
    pub fn build(&mut self, operand: &Operand, target: &Rep, fetch: Fetch<'_, 'a>) -> Exp {
        let (ctor, fields) = match operand {
            Operand::Var(var) => return fetch(self, *var, target),
            Operand::Lit(literal) => {
                let ty = self.types.symbols.literal_type(*literal);
                let is_text = matches!(self.types.symbols[*literal], Literal::Str(_));
                return self.convert(
                    Exp::Lit(*literal),
                    &if is_text { Rep::Str(ty) } else { Rep::Plain(ty) },
                    target,
                );
            }
            Operand::Ctor { ctor, fields, .. } => (*ctor, fields),
        };
        match target {
            Rep::Borrow(inner) if matches!(**inner, Rep::Sequence(Sequence::Array(_), ..)) => {
                Builtin::AsArray.on(self.sequence(
                    operand,
                    &target.as_sequence(Sequence::Slice),
                    fetch,
                ))
            }
            // An empty list that is only read has nothing to tell Rust its type.
            Rep::Borrow(inner)
                if fields.is_empty()
                    && self
                        .types
                        .symbols
                        .data(inner.ty())
                        .is_some_and(|data| data.kind == DataKind::List) =>
            {
                self.build(operand, inner, fetch).reference().under(Head::Ascribe(target.clone()))
            }
            Rep::Borrow(inner) => self.build(operand, inner, fetch).reference(),
            Rep::Pointer(Pointer::Ref, inner)
                if operand.is_constant() && self.types.is_node(inner) =>
            {
                self.constant_cell(operand, target, fetch)
            }
            Rep::Pointer(_, inner) => {
                let value = self.build(operand, inner, fetch);
                self.allocate(value, target)
            }
            Rep::Sequence(..) | Rep::Str(_) | Rep::String(_) => {
                self.sequence(operand, target, fetch)
            }
            _ => self
                .apply(ctor, fields, target, &mut |this, field, rep| this.build(field, rep, fetch)),
        }
    }

    /// The constructor applied to fields that `make` gives, for a value held as `whole`.
    fn apply(
        &mut self,
        ctor: CtorId,
        fields: &[Operand],
        whole: &Rep,
        make: &mut dyn FnMut(&mut Self, &Operand, &Rep) -> Exp,
    ) -> Exp {
        self.note(FindingKind::Data(whole.ty()));
        let layout = self.layout;
        let field = |(at, field)| make(self, field, &layout.stored(whole, ctor, at));
        Exp::Apply(Head::Ctor(ctor), fields.iter().enumerate().map(field).collect_vec())
    }

    /// A list that starts with constructors, with no cells.
    fn sequence(&mut self, list: &Operand, target: &Rep, fetch: Fetch<'_, 'a>) -> Exp {
        let (buffer, symbols) = (self.layout.built_as(target), self.types.symbols);
        if list.is_leaf() && !target.is_view() {
            return self.convert(empty_buffer(&buffer), &buffer, target);
        }
        let (item, mut elements, mut text, mut bytes) =
            (self.layout.item(&buffer), Vec::new(), String::new(), Vec::new());
        let (heads, list) = list.spine();
        for head in heads {
            if let (Operand::Lit(literal), Rep::Plain(_)) = (head, &item) {
                match symbols[*literal] {
                    Literal::Char(char) => text.push(char),
                    Literal::Int(IntType::U8, byte) => bytes.push(byte as u8),
                    _ => {}
                }
            }
            elements.push(self.build(head, &item, fetch));
        }
        let (count, slice) =
            (elements.len(), Rep::Sequence(Sequence::Slice, target.ty(), item.into()));
        let (front, held) = match &buffer {
            Rep::String(ty) if text.chars().count() == count => (Exp::Text(text), Rep::Str(*ty)),
            _ if count > 0 && bytes.len() == count && target.is_view() => {
                (Builtin::AsSlice.on(Exp::Bytes(bytes)), slice)
            }
            Rep::Sequence(..) if !target.is_view() || !list.is_leaf() => {
                self.allocates(Allocation::Buffer, target.ty());
                (Exp::Apply(Head::Vec, elements), buffer.clone())
            }
            _ => {
                let array = Builtin::AsSlice.on(Exp::Apply(Head::Array, elements).reference());
                // Nothing else may tell Rust what an empty one is of.
                // Neither `[]` nor `[None]` tells Rust its type.
                let mut is_vague = count == 0;
                slice.children()[0].walk(&mut |part| {
                    let data = part.known_type().and_then(|ty| symbols.data(ty));
                    is_vague |= data
                        .is_some_and(|data| data.kind != DataKind::Tuple && !data.args.is_empty());
                });
                (if is_vague { array.under(Head::Ascribe(slice.clone())) } else { array }, slice)
            }
        };
        if list.is_leaf() {
            return self.convert(front, &held, target);
        }
        let (front, rest) = (self.convert(front, &held, &buffer), self.build(list, &buffer, fetch));
        let out = self.local("out", false);
        let append = self.extension(out, &buffer, rest, &buffer);
        let stmts = vec![Stmt::Let(Pat::Bind(out), vec![buffer.clone()], front), Stmt::Do(append)];
        self.convert(
            Exp::Block(Block { stmts, value: Some(Box::new(Exp::Move(out))) }),
            &buffer,
            target,
        )
    }

    fn constant_cell(&mut self, constant: &Operand, cell: &Rep, fetch: Fetch<'_, 'a>) -> Exp {
        if constant.is_leaf() {
            return Builtin::NewCell.on(self.build(constant, cell.target(), fetch));
        }
        if self.is_static(constant, cell, &mut { SMALL }) {
            return self.in_memory(constant, cell, fetch);
        }
        let mut stmts = Vec::new();
        let value = self.apart(&mut |this| this.piecewise(constant, cell, 1, &mut stmts, fetch));
        let value = Block { stmts, value: Some(Box::new(value)) }.into_exp();
        if self.is_closed(cell) { value.under(Head::Once(cell.clone())) } else { value }
    }

    /// Whether the type depends on nothing of the entry's, and never changes once it is built.
    fn is_closed(&self, rep: &Rep) -> bool {
        let contents = self.types.contents(rep.ty());
        !contents.foreign && !contents.thunks
    }

    /// Whether it is a constant expression in Rust, with fewer constructors than there is `room` for.
    fn is_static(&self, constant: &Operand, target: &Rep, room: &mut usize) -> bool {
        match (constant, target) {
            (_, Rep::Pointer(pointer, inner)) => {
                *pointer == Pointer::Ref
                    && self.is_closed(target)
                    && self.is_static(constant, inner, room)
            }
            (Operand::Ctor { ctor, fields, .. }, Rep::Plain(_) | Rep::Parts(..)) => {
                *room -= usize::from(!fields.is_empty());
                *room > 0
                    && (0..fields.len()).all(|at| {
                        self.is_static(&fields[at], &self.layout.stored(target, *ctor, at), room)
                    })
            }
            _ => self.types.is_copy(target),
        }
    }

    fn in_memory(&mut self, constant: &Operand, target: &Rep, fetch: Fetch<'_, 'a>) -> Exp {
        match (constant, target) {
            (_, Rep::Pointer(_, inner)) => {
                self.in_memory(constant, inner, fetch).under(Head::Static)
            }
            (Operand::Ctor { ctor, fields, .. }, Rep::Plain(_) | Rep::Parts(..)) => {
                self.apply(*ctor, fields, target, &mut |this, field, rep| {
                    this.in_memory(field, rep, fetch)
                })
            }
            _ => self.build(constant, target, fetch),
        }
    }

    /// A large constant, its deep parts given names in `stmts` so that rustc need not recurse.
    fn piecewise(
        &mut self,
        constant: &Operand,
        target: &Rep,
        depth: usize,
        stmts: &mut Vec<Stmt>,
        fetch: Fetch<'_, 'a>,
    ) -> Exp {
        let Operand::Ctor { ctor, fields, .. } = constant else {
            return self.build(constant, target, fetch);
        };
        let exp = match target {
            Rep::Pointer(..)
                if fields.is_empty() || self.is_static(constant, target, &mut { SMALL }) =>
            {
                return self.build(constant, target, fetch);
            }
            Rep::Pointer(_, inner) if self.types.is_table(inner.ty()) => {
                let table = self.layout.table(inner.ty());
                let view = self.sequence(constant, &table, fetch);
                return self.convert(view, &table, target);
            }
            Rep::Pointer(_, inner) => {
                let value = self.piecewise(constant, inner, depth + 1, stmts, fetch);
                self.allocate(value, target)
            }
            Rep::Plain(_) | Rep::Parts(..) => {
                self.apply(*ctor, fields, target, &mut |this, field, rep| {
                    this.piecewise(field, rep, depth + 1, stmts, fetch)
                })
            }
            _ => return self.build(constant, target, fetch),
        };
        if !depth.is_multiple_of(SMALL) {
            return exp;
        }
        let local = self.local("part", false);
        stmts.push(Stmt::Let(Pat::Bind(local), Vec::new(), exp));
        Exp::Move(local)
    }
}
