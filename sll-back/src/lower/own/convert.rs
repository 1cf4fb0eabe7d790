//! From one representation of a value to another.

use super::writer::{Spare, Writer};
use crate::lang::Pointer;
use crate::lower::findings::{Allocation, FindingKind};
use crate::lower::rep::{Rep, Sequence};
use crate::lower::rust::{Block, Builtin, Exp, Head, Local, Pat};

/// Whether the conversion makes a reference into what holds `from`.
pub fn lends(from: &Rep, to: &Rep) -> bool {
    match (from, to) {
        _ if from.is_reference() => false,
        (Rep::Pointer(_, inner), _) => lends(inner, to),
        (_, Rep::Pointer(_, inner)) => lends(from, inner),
        (Rep::Parts(_, own), Rep::Parts(_, others)) => {
            own.iter().zip(others.iter()).any(|(own, other)| lends(own, other))
        }
        _ => to.is_reference(),
    }
}

pub fn empty_buffer(rep: &Rep) -> Exp {
    if let Rep::String(_) = rep { Builtin::NewString } else { Builtin::NewVec }.of(Vec::new())
}

impl Writer<'_> {
    pub fn convert(&mut self, exp: Exp, from: &Rep, to: &Rep) -> Exp {
        match (from, to) {
            _ if from == to => exp,
            (Rep::Borrow(inner), _) => self.convert_borrowed(exp, inner, to),
            _ if lends(from, to) => self.convert_borrowed(exp.reference(), from, to),
            (_, Rep::Borrow(inner)) if matches!(**inner, Rep::Sequence(Sequence::Array(_), ..)) => {
                Builtin::AsArray.on(self.convert(exp, from, &to.as_sequence(Sequence::Slice)))
            }
            (_, Rep::Borrow(inner)) => self.convert(exp, from, inner).reference(),
            (Rep::Pointer(pointer, inner), _) => {
                let value = self.unwrap(exp, *pointer, inner, from);
                self.convert(value, inner, to)
            }
            (_, Rep::Pointer(_, inner)) => {
                let value = self.convert(exp, from, inner);
                self.allocate(value, to)
            }
            (Rep::Plain(_), Rep::Callback(_, Some(_))) => exp.reference(),
            (Rep::Plain(_), Rep::Callback(..)) => exp.reference().under(Head::Ascribe(to.clone())),
            (Rep::Callback(..), _) => exp.under(Head::Ascribe(to.clone())),
            (Rep::Parts(..), Rep::Parts(..)) if !self.types.is_linked(to) => {
                self.rebuild(exp, from, to, false)
            }
            (_, Rep::Sequence(Sequence::Drain, ..)) => {
                Builtin::IntoIter.on(self.convert(exp, from, &to.as_sequence(Sequence::Vec)))
            }
            _ => self.copy_list(exp, from, to),
        }
    }

    fn unwrap(&mut self, exp: Exp, pointer: Pointer, inner: &Rep, whole: &Rep) -> Exp {
        if pointer == Pointer::Box {
            self.spares.extend(exp.local().map(|local| Spare { local, rep: whole.clone() }));
            return exp.under(Head::Unbox);
        }
        if pointer == Pointer::Ref && self.types.is_node(inner) {
            return self.opener(inner, [Builtin::TakeCell, Builtin::TakeSole]).on(exp);
        }
        self.may_clone(inner);
        Builtin::Take(pointer).on(exp)
    }

    /// `exp` is a reference to a value held as `from`.
    pub fn convert_borrowed(&mut self, exp: Exp, from: &Rep, to: &Rep) -> Exp {
        match (from, to) {
            (_, Rep::Borrow(inner)) if from == &**inner => exp,
            _ if self.types.is_copy(from) && !lends(from, to) => {
                self.convert(exp.dereference(), from, to)
            }
            _ if from == to => {
                self.may_clone(from);
                Builtin::Clone.on(exp)
            }
            (Rep::Pointer(pointer, inner), _) => {
                let is_node = *pointer == Pointer::Ref && self.types.is_node(inner);
                self.convert_borrowed(
                    if is_node { Builtin::ReadCell } else { Builtin::Read }.on(exp),
                    inner,
                    to,
                )
            }
            (Rep::Sequence(..), _) => {
                self.convert(Builtin::AsSlice.on(exp), &from.as_sequence(Sequence::Slice), to)
            }
            (Rep::String(ty), _) => self.convert(Builtin::AsStr.on(exp), &Rep::Str(*ty), to),
            (_, Rep::Borrow(inner)) if matches!(**inner, Rep::Sequence(Sequence::Array(_), ..)) => {
                Builtin::AsArray.on(self.convert_borrowed(
                    exp,
                    from,
                    &to.as_sequence(Sequence::Slice),
                ))
            }
            (_, Rep::Borrow(inner)) => self.convert_borrowed(exp, from, inner).reference(),
            (_, Rep::Pointer(_, inner)) => {
                let value = self.convert_borrowed(exp, from, inner);
                self.allocate(value, to)
            }
            (Rep::Parts(..), _) if !self.types.is_linked(from) => {
                self.rebuild(exp.dereference(), from, to, true)
            }
            (Rep::Parts(..), _) => self.copy_list(exp, &from.clone().behind_reference(), to),
            _ => unreachable!("a reference to {from:?} does not give {to:?}"),
        }
    }

    /// Converts the parts of a tuple, an `Option` or a `Result`.
    fn rebuild(&mut self, exp: Exp, from: &Rep, to: &Rep, is_borrowed: bool) -> Exp {
        let (symbols, mut arms) = (self.types.symbols, Vec::new());
        self.note(FindingKind::Data(from.ty()));
        for &ctor in symbols.ctors_of(from.ty()) {
            let (mut pats, mut fields) = (Vec::new(), Vec::new());
            for at in 0..symbols[ctor].fields.len() {
                let (part, wanted) =
                    (self.layout.stored(from, ctor, at), self.layout.stored(to, ctor, at));
                let local = self.local("part", is_borrowed || self.types.is_copy(&part));
                pats.push(if is_borrowed { Pat::BindRef(local) } else { Pat::Bind(local) });
                let part = if is_borrowed { part.behind_reference() } else { part };
                fields.push(
                    self.apart(&mut |this| this.convert(this.last_use(local), &part, &wanted)),
                );
            }
            arms.push((Pat::Ctor(ctor, pats), Block::of(Exp::Apply(Head::Ctor(ctor), fields))));
        }
        Exp::Match(Box::new(exp), arms)
    }

    /// Copies a list or a text into cells, a buffer, or a temporary buffer that is viewed.
    fn copy_list(&mut self, list: Exp, from: &Rep, to: &Rep) -> Exp {
        if to.is_view() || to.is(&Sequence::Drain) {
            let buffer = self.layout.built_as(to);
            let copy = self.copy_list(list, from, &buffer);
            return self.convert(copy, &buffer, to);
        }
        let is_linked = self.types.is_linked(to);
        let is_array = matches!(from, Rep::Sequence(..));
        self.allocates(
            if is_linked || is_array { Allocation::Conversion } else { Allocation::Buffer },
            to.ty(),
        );
        if is_linked {
            self.note(FindingKind::Data(to.ty()));
        }
        match (from, to) {
            (Rep::Str(_), Rep::String(_)) => Builtin::ToString.on(list),
            (Rep::Sequence(Sequence::Slice, _, own), Rep::Sequence(_, _, item)) if own == item => {
                self.may_clone(item);
                Builtin::ToVec.on(list)
            }
            _ => {
                Builtin::Collect.on(self.elements(list, from, to)).under(Head::Ascribe(to.clone()))
            }
        }
    }

    /// Something to iterate over for a list's elements, as `to` holds them.
    pub fn elements(&mut self, list: Exp, from: &Rep, to: &Rep) -> Exp {
        let (target, wanted) = (from.target(), self.layout.item(to));
        if self.types.is_linked(target) {
            self.note(FindingKind::Data(from.ty()));
        }
        let (source, item) = match from {
            Rep::Str(_) | Rep::String(_) => {
                let text = self.convert(list, from, &Rep::Str(from.ty()));
                (Builtin::Chars.on(text), self.layout.item(from))
            }
            _ if from.is_reference() => (list, target.children()[0].clone().behind_reference()),
            _ => {
                let is_sole = self.types.is_linked(target) && self.may_take(target, target.ty());
                let list = self.convert(list, from, target);
                (
                    if is_sole { Builtin::DrainSole.on(list) } else { list },
                    target.children()[0].clone(),
                )
            }
        };
        if item == wanted {
            return source;
        }
        let element = self.local("element", self.types.is_copy(&item));
        let converted =
            self.apart(&mut |this| this.convert(this.last_use(element), &item, &wanted));
        Builtin::Map.of(vec![source, Exp::Closure(vec![Pat::Bind(element)], Block::of(converted))])
    }

    /// Appends a list to a buffer.
    pub fn extension(&mut self, out: Local, buffer: &Rep, mut list: Exp, from: &Rep) -> Exp {
        let builtin = match (from, buffer) {
            _ if from == buffer => Builtin::Append,
            (Rep::Str(_), Rep::String(_)) => Builtin::PushStr,
            (Rep::Sequence(Sequence::Slice, _, own), Rep::Sequence(_, _, item)) if own == item => {
                self.may_clone(item);
                Builtin::PushSlice
            }
            _ => {
                list = self.elements(list, from, buffer);
                Builtin::Extend
            }
        };
        builtin.of(vec![self.mutate(out), list])
    }
}
