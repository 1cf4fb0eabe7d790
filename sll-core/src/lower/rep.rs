//! Representations: the Rust types in which a value can be held.

use std::rc::Rc;

use super::types::Types;
use crate::lang::{Boundary, DataKind, Type, TypeId};

/// How long the strings inside a value live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Static,
    /// One of the entry's lifetime parameters.
    Named(u32),
    /// The lifetime that the entry's result leaves out.
    Elided,
    /// For the call of the entry.
    Call,
}

impl Life {
    pub fn shortest(self, other: Self) -> Self {
        match (self, other) {
            (Self::Static, life) | (life, Self::Static) => life,
            _ if self == other => self,
            _ => Self::Call,
        }
    }
}

/// The parameters, strings and constants that a view may be of, a bit each. Bits may be shared.
pub type Origins = u64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rep {
    /// Nothing is known yet, or only constructors without fields, which fit any representation.
    Unknown,
    /// The type itself, for any but a tuple, `Option` or `Result`.
    Value(TypeId, Life),
    /// One of those three, with how its type arguments are held.
    Parts(TypeId, Rc<[Rep]>),
    /// In a counted cell.
    Boxed(Rc<Rep>),
    Borrow(Rc<Rep>),
    /// A list as `&[T]`.
    Slice(TypeId, Origins, Rc<Rep>),
    /// A list as `&str`.
    Chars(TypeId, Origins),
    /// A list as `Vec<T>`: in the entry's result, or behind a borrow of one of its parameters.
    Vec(TypeId, Origins, Rc<Rep>),
    /// A list as the iterator that moves the elements out of a `Vec`. It is used just once.
    Drain(TypeId, Origins, Rc<Rep>),
    /// A list as `String`, likewise.
    String(TypeId, Origins),
    /// A reference to this parameter of the entry, or else to `dyn Fn`.
    Callback(TypeId, Option<usize>),
}

impl Rep {
    pub fn boxed(self) -> Self {
        Self::Boxed(Rc::new(self))
    }

    pub fn behind_reference(self) -> Self {
        Self::Borrow(Rc::new(self))
    }

    pub fn unboxed(&self) -> &Self {
        if let Self::Boxed(inner) = self { inner } else { self }
    }

    /// What is behind any reference and any cell.
    pub fn target(&self) -> &Self {
        if let Self::Borrow(inner) = self { inner.unboxed() } else { self.unboxed() }
    }

    pub fn ty(&self) -> TypeId {
        match self {
            Self::Unknown => unreachable!("every representation is settled"),
            Self::Boxed(inner) | Self::Borrow(inner) => inner.ty(),
            Self::Value(ty, _)
            | Self::Parts(ty, _)
            | Self::Slice(ty, ..)
            | Self::Chars(ty, _)
            | Self::Vec(ty, ..)
            | Self::Drain(ty, ..)
            | Self::String(ty, _)
            | Self::Callback(ty, _) => *ty,
        }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Parts(_, parts) => parts,
            Self::Boxed(one)
            | Self::Borrow(one)
            | Self::Slice(_, _, one)
            | Self::Vec(_, _, one)
            | Self::Drain(_, _, one) => std::slice::from_ref(one),
            _ => &[],
        }
    }

    pub fn life(&self) -> Life {
        let own = if let Self::Value(_, life) = self { *life } else { Life::Static };
        self.children().iter().fold(own, |life, child| life.shortest(child.life()))
    }

    pub fn origins(&self) -> Origins {
        let own = match self {
            Self::Slice(_, own, _)
            | Self::Vec(_, own, _)
            | Self::Drain(_, own, _)
            | Self::Chars(_, own)
            | Self::String(_, own) => *own,
            _ => 0,
        };
        self.children().iter().fold(own, |all, child| all | child.origins())
    }

    /// The origins of the iterators inside.
    pub fn drained(&self) -> Origins {
        let own = if let Self::Drain(_, own, _) = self { *own } else { 0 };
        self.children().iter().fold(own, |all, child| all | child.drained())
    }

    pub fn is_buffer(&self) -> bool {
        matches!(self, Self::Vec(..) | Self::String(..))
    }

    /// Whether the two are one Rust type, lifetimes aside.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            (Self::Callback(_, a), Self::Callback(_, b)) => a == b,
            _ => {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && self.children().iter().zip(other.children()).all(|(a, b)| a.is_like(b))
            }
        }
    }

    /// The same kind of representation, of other children.
    pub fn map(&self, change: &mut dyn FnMut(usize, &Self) -> Self) -> Self {
        match self {
            Self::Parts(ty, parts) => Self::Parts(
                *ty,
                parts.iter().enumerate().map(|(at, part)| change(at, part)).collect(),
            ),
            Self::Boxed(inner) => change(0, inner).boxed(),
            Self::Borrow(inner) => change(0, inner).behind_reference(),
            Self::Slice(ty, from, item) => Self::Slice(*ty, *from, Rc::new(change(0, item))),
            Self::Vec(ty, from, item) => Self::Vec(*ty, *from, Rc::new(change(0, item))),
            Self::Drain(ty, from, item) => Self::Drain(*ty, *from, Rc::new(change(0, item))),
            _ => self.clone(),
        }
    }

    /// What covers two representations that are alike.
    pub fn merge(&self, other: &Self) -> Self {
        let mut merged = match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => return known.clone(),
            (Self::Value(ty, a), Self::Value(_, b)) => return Self::Value(*ty, a.shortest(*b)),
            _ => self.map(&mut |at, child| child.merge(&other.children()[at])),
        };
        if let Self::Slice(_, from, _)
        | Self::Vec(_, from, _)
        | Self::Drain(_, from, _)
        | Self::Chars(_, from)
        | Self::String(_, from) = &mut merged
        {
            *from |= other.origins();
        }
        merged
    }
}

impl Types<'_> {
    /// A type as signatures, declarations and cells hold it.
    pub fn plain(&self, ty: TypeId, life: Life) -> Rep {
        match &self.symbols[ty] {
            Type::Callback { .. } => Rep::Callback(ty, None),
            Type::Data(data) if self.has_parts(ty) => {
                Rep::Parts(ty, data.args.iter().map(|&arg| self.plain(arg, life)).collect())
            }
            _ => Rep::Value(ty, if self.facts(ty).has_lifetime { life } else { Life::Static }),
        }
    }

    pub fn has_parts(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Some(DataKind::Tuple | DataKind::Option | DataKind::Result))
    }

    /// A type as it crosses the entry's signature.
    pub fn at_boundary(&self, ty: TypeId, boundary: &Boundary, life: Life, from: Origins) -> Rep {
        let item = |inner| Rc::new(self.at_boundary(self.element(ty), inner, life, from));
        match boundary {
            Boundary::Plain => self.plain(ty, life),
            Boundary::Borrowed => self.plain(ty, life).behind_reference(),
            Boundary::Slice(inner) => Rep::Slice(ty, from, item(inner)),
            Boundary::Vec(inner) => Rep::Vec(ty, from, item(inner)),
            Boundary::String => Rep::String(ty, from),
            Boundary::Parts(parts) => {
                let args = self.symbols.data(ty).map_or(&[][..], |data| &data.args);
                let parts = args.iter().zip(parts);
                Rep::Parts(
                    ty,
                    parts.map(|(&ty, part)| self.at_boundary(ty, part, life, from)).collect(),
                )
            }
        }
    }

    /// Whether its Rust type is surely `Copy`.
    pub fn is_copy(&self, rep: &Rep) -> bool {
        match rep {
            Rep::Value(ty, _) => *ty == TypeId::BOOL || self.symbols.scalar(*ty).is_some(),
            Rep::Parts(_, parts) => parts.iter().all(|part| self.is_copy(part)),
            Rep::Boxed(_) | Rep::Vec(..) | Rep::Drain(..) | Rep::String(..) => false,
            _ => true,
        }
    }

    /// Whether cloning it is free.
    pub fn is_trivial(&self, rep: &Rep) -> bool {
        match rep {
            Rep::Value(ty, _) => self.facts(*ty).trivial,
            Rep::Parts(_, parts) => parts.iter().all(|part| self.is_trivial(part)),
            _ => self.is_copy(rep),
        }
    }

    /// Whether cloning it may allocate.
    pub fn clone_allocates(&self, rep: &Rep) -> bool {
        match rep {
            Rep::Value(ty, _) => self.facts(*ty).clones_opaque,
            Rep::Parts(_, parts) => parts.iter().any(|part| self.clone_allocates(part)),
            _ => rep.is_buffer(),
        }
    }

    /// How a value is held by one who has only a reference to `rep`.
    pub fn borrowed(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Vec(ty, from, item) => Rep::Slice(*ty, *from, item.clone()),
            Rep::String(ty, from) => Rep::Chars(*ty, *from),
            _ if self.is_trivial(rep) => rep.clone(),
            _ => rep.clone().behind_reference(),
        }
    }
}
