//! From one representation of a value to another.

use super::Translator;
use crate::lower::findings::{Allocation, FindingKind};
use crate::lower::flow::CONSTANTS;
use crate::lower::rep::{Life, Rep};
use crate::lower::target::{Block, Exp, Pat};

impl Translator<'_> {
    pub(super) fn convert(&mut self, exp: Exp, from: &Rep, to: &Rep) -> Exp {
        match (from, to) {
            _ if from.is_like(to) => exp,
            (Rep::Vec(..), Rep::Drain(..)) => exp.through("into_iter"),
            (Rep::Borrow(inner), _) => self.convert_borrowed(exp, inner, to),
            (Rep::Boxed(_), Rep::Borrow(_))
            | (Rep::Vec(..) | Rep::String(..), Rep::Slice(..) | Rep::Chars(..)) => {
                self.convert_borrowed(exp.reference(), from, to)
            }
            (_, Rep::Borrow(inner)) => self.convert(exp, from, inner).reference(),
            (Rep::Boxed(inner), _) => {
                self.may_clone(inner);
                let take =
                    if self.types.is_opaque(inner.ty()) { "Ref::unwrap_or_clone" } else { "take" };
                self.convert(exp.through(take), inner, to)
            }
            (_, Rep::Boxed(inner)) => {
                let value = self.convert(exp, from, inner);
                self.new_cell(value, inner)
            }
            (Rep::Parts(..), _) => self.rebuild(exp, from, to, false),
            (Rep::Callback(..), _) => Exp::Cast(Box::new(exp), to.clone()),
            _ => self.collect(exp, from, to),
        }
    }

    fn new_cell(&mut self, value: Exp, rep: &Rep) -> Exp {
        self.allocates(Allocation::Cell, rep.ty());
        value.through(if self.types.is_opaque(rep.ty()) { "Ref::new" } else { "cell" })
    }

    /// `exp` is a reference to a value held as `from`.
    fn convert_borrowed(&mut self, exp: Exp, from: &Rep, to: &Rep) -> Exp {
        match (from, to) {
            (_, Rep::Borrow(inner)) if from.is_like(inner) => exp,
            _ if self.types.is_copy(from) => self.convert(exp.dereference(), from, to),
            _ if from.is_like(to) => {
                self.may_clone(from);
                exp.through("clone")
            }
            (Rep::Boxed(inner), _) => {
                let get = if self.types.is_opaque(inner.ty()) { "Deref::deref" } else { "get" };
                self.convert_borrowed(exp.through(get), inner, to)
            }
            (Rep::Vec(..) | Rep::String(..), _) => {
                let view = if let Rep::Vec(..) = from { "as_slice" } else { "as_str" };
                self.convert(
                    Exp::Method(view, vec![exp.receiver()]),
                    &self.types.borrowed(from),
                    to,
                )
            }
            (_, Rep::Borrow(inner)) => self.convert_borrowed(exp, from, inner).reference(),
            (_, Rep::Boxed(inner)) => {
                let value = self.convert_borrowed(exp, from, inner);
                self.new_cell(value, inner)
            }
            (Rep::Parts(..), _) => self.rebuild(exp.dereference(), from, to, true),
            _ => self.collect(exp, &from.clone().behind_reference(), to),
        }
    }

    /// Converts the parts of a tuple, an `Option` or a `Result`.
    fn rebuild(&mut self, exp: Exp, from: &Rep, to: &Rep, by_reference: bool) -> Exp {
        let (symbols, mut arms) = (self.types.symbols, Vec::new());
        self.note(FindingKind::Data(from.ty()));
        for &ctor in symbols.ctors_of(from.ty()) {
            let (mut pats, mut fields) = (Vec::new(), Vec::new());
            for at in 0..symbols[ctor].fields.len() {
                let (local, part) = (self.local("part"), self.layout.stored(from, ctor, at));
                let wanted = self.layout.stored(to, ctor, at);
                let lends = matches!(wanted, Rep::Borrow(_)) && !matches!(part, Rep::Borrow(_));
                let lent = lends || by_reference && !self.types.is_copy(&part);
                pats.push(if lent { Pat::BindRef(local) } else { Pat::Bind(local) });
                let part = if lent { part.behind_reference() } else { part };
                fields.push(self.convert(Exp::Local(local), &part, &wanted));
            }
            arms.push((Pat::Ctor(ctor, pats), Block::of(Exp::Ctor(ctor, fields))));
        }
        Exp::Match(Box::new(exp), arms)
    }

    /// How a list that is held as `list` holds its elements.
    pub(super) fn item_of(&self, list: &Rep) -> Rep {
        match list.target() {
            Rep::Slice(_, _, item) | Rep::Vec(_, _, item) | Rep::Drain(_, _, item) => {
                Rep::clone(item)
            }
            _ => self.types.plain(self.types.element(list.ty()), Life::Static),
        }
    }

    /// Something to iterate over for a list's elements, as `to` holds them.
    fn elements(&mut self, list: Exp, from: &Rep, to: &Rep) -> Exp {
        let item = self.item_of(from);
        if let Rep::Borrow(_) = from {
            self.output.shared_vecs |= from.drained();
        }
        if let Rep::Value(ty, _) = from.target() {
            self.note(FindingKind::Data(*ty));
        }
        let (source, item) = match from {
            Rep::Chars(..) | Rep::String(..) => (Exp::Method("chars", vec![list]), item),
            Rep::Slice(..) => (list, item.behind_reference()),
            Rep::Vec(..) | Rep::Drain(..) => (list, item),
            Rep::Borrow(_) => (
                self.convert(list, from, &from.target().clone().behind_reference()),
                item.behind_reference(),
            ),
            _ => {
                self.may_clone(&item);
                (self.convert(list, from, from.unboxed()), item)
            }
        };
        let wanted = self.item_of(to);
        if item.is_like(&wanted) {
            return source;
        }
        // Elements may be views that overlap, as the tails of a slice do.
        let repeated = std::mem::replace(&mut self.repeated, true);
        let element = self.local("element");
        let converted = self.convert(Exp::Local(element), &item, &wanted);
        self.repeated = repeated;
        Exp::Runtime(
            "map",
            vec![source, Exp::Closure(vec![Pat::Bind(element)], Block::of(converted))],
        )
    }

    /// Copies a list into cells, a `Vec` or a `String`.
    fn collect(&mut self, list: Exp, from: &Rep, to: &Rep) -> Exp {
        if to.is_buffer() {
            self.allocates(Allocation::Buffer, to.ty());
        } else {
            self.allocates(Allocation::Conversion, to.ty());
            self.note(FindingKind::Data(to.ty()));
            self.output.copied_views |= from.origins() & if self.repeated { !0 } else { CONSTANTS };
        }
        Exp::Cast(Box::new(self.elements(list, from, to).through("collect")), to.clone())
    }

    /// Appends a list to the routine's buffer.
    pub(super) fn extension(&mut self, list: Exp, from: &Rep) -> Exp {
        let (out, to) = (Exp::Local(self.carried[0]), self.result());
        if let (Rep::Chars(..), Rep::String(..)) = (from, to) {
            return Exp::Method("push_str", vec![out, list]);
        }
        Exp::Runtime(
            "extend",
            vec![Exp::Unary("&mut", Box::new(out)), self.elements(list, from, to)],
        )
    }
}
