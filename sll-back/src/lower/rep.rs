//! Representations: the Rust types, lifetimes aside, in which a value can be held.

use std::rc::Rc;

use crate::lang::{
    Block, CtorId, DataKind, Opaque, Pointer, RustType, Symbols, Template, Type, TypeId,
};
use crate::prim::Scalar;

#[derive(Clone, Debug, PartialEq)]
pub enum Rep {
    /// Nothing has reached it yet but constructors without fields, which fit any representation.
    Unknown,
    /// A number, a `bool`, a thunk, or a type that has a name.
    Plain(TypeId),
    /// A tuple, an `Option`, a `Result` or a `List`, with how its type arguments are held.
    Parts(TypeId, Rc<[Self]>),
    /// Behind a pointer that owns it. What a [`Pointer::Ref`] points to is called a cell.
    Pointer(Pointer, Rc<Self>),
    Borrow(Rc<Self>),
    /// A list that has no cells, with how its elements are held.
    Sequence(Sequence, TypeId, Rc<Self>),
    /// Text, or a list of characters, as `&str`.
    Str(TypeId),
    /// The same as `String`.
    String(TypeId),
    /// A reference to this parameter of the entry, or else to `dyn Fn`.
    Callback(TypeId, Option<usize>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sequence {
    /// `&[T]`.
    Slice,
    /// `[T; N]`, with its length.
    Array(Template),
    Vec,
    /// The iterator that moves the elements out of a `Vec`. It is used just once.
    Drain,
    /// An iterator whose type has no name, such as an entry's parameter. As its result, what it yields to.
    Iterator,
}

impl Rep {
    /// A type as the arguments of Rust's generic types hold it.
    pub fn plain(symbols: &Symbols, ty: TypeId) -> Self {
        match &symbols[ty] {
            Type::Scalar(Scalar::Str) => Self::Str(ty),
            Type::Opaque(_) if symbols.is_string(ty) => Self::String(ty),
            Type::Callback { .. } => Self::Callback(ty, None),
            Type::Data(data) if has_parts(data.kind) => {
                Self::Parts(ty, data.args.iter().map(|&arg| Self::plain(symbols, arg)).collect())
            }
            _ => Self::Plain(ty),
        }
    }

    /// A type as an arena holds it.
    pub fn in_arena(symbols: &Symbols, ty: TypeId) -> Self {
        match Self::plain(symbols, ty) {
            Self::Str(ty) => Self::String(ty),
            Self::Parts(ty, item) if symbols.is_list(ty) => {
                Self::Sequence(Sequence::Vec, ty, Rc::new(item[0].clone()))
            }
            rep => rep,
        }
    }

    /// A value of type `ty`, held as the user has written.
    pub fn written(symbols: &Symbols, written: &RustType, ty: TypeId) -> Self {
        let sequence = |kind, item| {
            let element = arguments(symbols, ty)[0];
            Self::Sequence(kind, ty, Rc::new(Self::written(symbols, item, element)))
        };
        match written {
            RustType::Reference(_, target) => match &**target {
                RustType::Str => Self::Str(ty),
                RustType::Slice(item) => sequence(Sequence::Slice, item),
                target => Self::written(symbols, target, ty).behind_reference(),
            },
            RustType::Pointer(pointer, target) => {
                Self::Pointer(*pointer, Rc::new(Self::written(symbols, target, ty)))
            }
            RustType::String => Self::String(ty),
            RustType::Array(item, length) => sequence(Sequence::Array(length.clone()), item),
            RustType::Vec(item) => sequence(Sequence::Vec, item),
            RustType::Iterator(item) => sequence(Sequence::Iterator, item),
            RustType::Tuple(_) | RustType::Option(_) | RustType::Result(_) => {
                let parts = written.parts().into_iter().zip(arguments(symbols, ty));
                Self::Parts(ty, parts.map(|(part, &ty)| Self::written(symbols, part, ty)).collect())
            }
            _ => Self::plain(symbols, ty),
        }
    }

    /// How a field is held, if its type's declaration says so.
    pub fn declared_field(block: &Block, ctor: CtorId, at: usize) -> Option<Self> {
        let symbols = &block.program.symbols;
        Some(Self::written(symbols, written_field(block, ctor, at)?, symbols[ctor].fields[at].ty))
    }

    pub fn in_cell(self) -> Self {
        Self::Pointer(Pointer::Ref, Rc::new(self))
    }

    pub fn behind_reference(self) -> Self {
        Self::Borrow(Rc::new(self))
    }

    /// What is behind all references and pointers.
    pub fn target(&self) -> &Self {
        match self {
            Self::Borrow(inner) | Self::Pointer(_, inner) => inner.target(),
            _ => self,
        }
    }

    /// The type of the value, unless nothing is known of it.
    pub fn known_type(&self) -> Option<TypeId> {
        match self.target() {
            Self::Plain(ty)
            | Self::Parts(ty, _)
            | Self::Sequence(_, ty, _)
            | Self::Str(ty)
            | Self::String(ty)
            | Self::Callback(ty, _) => Some(*ty),
            _ => None,
        }
    }

    pub fn ty(&self) -> TypeId {
        self.known_type().expect("every representation is settled")
    }

    /// The user's tokens, if it is an opaque type that is held as it is.
    pub fn template<'s>(&self, symbols: &'s Symbols) -> Option<&'s Template> {
        let Self::Plain(ty) = *self else { return None };
        if let Opaque::Named { template, .. } = symbols.opaque(ty)? { Some(template) } else { None }
    }

    pub fn children(&self) -> &[Self] {
        match self {
            Self::Parts(_, parts) => parts,
            Self::Pointer(_, one) | Self::Borrow(one) | Self::Sequence(_, _, one) => {
                std::slice::from_ref(one)
            }
            _ => &[],
        }
    }

    /// The same kind of representation, of other children.
    pub fn map(&self, change: &mut dyn FnMut(usize, &Self) -> Self) -> Self {
        match self {
            Self::Parts(ty, parts) => {
                Self::Parts(*ty, (0..parts.len()).map(|at| change(at, &parts[at])).collect())
            }
            Self::Pointer(pointer, inner) => Self::Pointer(*pointer, Rc::new(change(0, inner))),
            Self::Borrow(inner) => change(0, inner).behind_reference(),
            Self::Sequence(kind, ty, item) => {
                Self::Sequence(kind.clone(), *ty, Rc::new(change(0, item)))
            }
            _ => self.clone(),
        }
    }

    /// Visits it and all that is inside it.
    pub fn walk(&self, visit: &mut dyn FnMut(&Self)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    /// The same elements in another kind of sequence.
    pub fn as_sequence(&self, kind: Sequence) -> Self {
        Self::Sequence(kind, self.ty(), Rc::new(self.target().children()[0].clone()))
    }

    pub fn is(&self, kind: &Sequence) -> bool {
        matches!(self, Self::Sequence(own, ..) if own == kind)
    }

    /// Whether it is a slice or a `&str`.
    pub fn is_view(&self) -> bool {
        matches!(self, Self::Sequence(Sequence::Slice, ..) | Self::Str(_))
    }

    pub fn is_reference(&self) -> bool {
        self.is_view() || matches!(self, Self::Borrow(_))
    }

    /// Whether it is a `Vec` or a `String`.
    pub fn is_buffer(&self) -> bool {
        matches!(self, Self::Sequence(Sequence::Vec, ..) | Self::String(_))
    }

    /// Whether a list that is going into it can be added an element at a time.
    pub fn is_appended(&self) -> bool {
        self.is_buffer() || self.is(&Sequence::Iterator)
    }

    /// Whether its Rust type has a lifetime before those of its children.
    pub fn has_lifetime(&self) -> bool {
        self.is_reference()
            || matches!(self, Self::Callback(..) | Self::Sequence(Sequence::Iterator, ..))
    }

    /// Whether matching it uses it up.
    pub fn is_iterator(&self) -> bool {
        matches!(self, Self::Sequence(Sequence::Drain | Sequence::Iterator, ..))
    }
}

pub const fn has_parts(kind: DataKind) -> bool {
    matches!(kind, DataKind::Tuple | DataKind::Option | DataKind::Result | DataKind::List)
}

/// The type arguments of a type.
pub fn arguments(symbols: &Symbols, ty: TypeId) -> &[TypeId] {
    match (symbols.data(ty), symbols.opaque(ty)) {
        (Some(data), _) => &data.args,
        (_, Some(Opaque::Named { args, .. } | Opaque::Partial { args, .. })) => args,
        _ => &[],
    }
}

/// Which type argument of a tuple, an `Option` or a `Result` a constructor's field holds.
pub fn part_of(symbols: &Symbols, ctor: CtorId, field: usize) -> usize {
    match symbols.data(symbols[ctor].owner) {
        Some(data) if data.kind == DataKind::Result => usize::from(data.ctors[0] != ctor),
        _ => field,
    }
}

/// The type of a field, if the user has declared it.
pub fn written_field(block: &Block, ctor: CtorId, at: usize) -> Option<&RustType> {
    let symbols = &block.program.symbols;
    let data = symbols.data(symbols[ctor].owner)?;
    let DataKind::Declared(index) = data.kind else { return None };
    let variant = data.ctors.iter().position(|&each| each == ctor)?;
    let variants = &block.interface.declarations[index as usize].variants;
    let variant = variants.get(variant).filter(|_| !symbols.is_unlisted(ctor))?;
    Some(&variant.fields[at].resolved)
}
