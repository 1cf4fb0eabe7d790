//! What it costs to copy and to drop a value, by its type and its representation.

use std::cell::RefCell;

use super::rep::{Rep, Sequence, arguments};
use crate::hash::{Map, Set};
use crate::lang::{Block, CtorId, DataKind, Opaque, Pointer, Symbols, Type, TypeId};
use crate::syntax::interface::{Origin, Signature};
use crate::syntax::rust_type::Form;

/// What a clone of a value has to do. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cloning {
    /// Its Rust type is surely `Copy`.
    Copy,
    /// It copies plain bits.
    Bits,
    /// It adds to some counts.
    Counts,
    /// It may allocate, or the type may not be `Clone` at all.
    Deep,
}

/// What can be found somewhere inside a type.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub thunks: bool,
    /// A counted pointer.
    pub cells: bool,
    /// An opaque value, a callback, or a type that the block does not declare.
    pub foreign: bool,
    /// The type itself.
    pub itself: bool,
}

pub struct Types<'a> {
    pub block: &'a Block,
    pub symbols: &'a Symbols,
    /// The entry's.
    pub signature: &'a Signature,
    cloning: RefCell<Vec<Option<Cloning>>>,
    contents: RefCell<Vec<Option<Contents>>>,
    in_cell: RefCell<Map<(TypeId, TypeId), bool>>,
}

impl<'a> Types<'a> {
    pub fn new(block: &'a Block, signature: &'a Signature) -> Self {
        let symbols = &block.program.symbols;
        let count = symbols.type_ids().count();
        let (cloning, contents) = (vec![None; count].into(), vec![None; count].into());
        Self { block, symbols, signature, cloning, contents, in_cell: RefCell::default() }
    }

    pub fn plain(&self, ty: TypeId) -> Rep {
        Rep::plain(self.symbols, ty)
    }

    pub fn kind(&self, ty: TypeId) -> Option<DataKind> {
        self.symbols.data(ty).map(|data| data.kind)
    }

    /// Whether it is an enum that is declared inside the entry's body.
    pub fn is_private(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Some(DataKind::Closure | DataKind::Internal))
    }

    fn is_restated(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Some(DataKind::Declared(index))
            if self.block.interface.declarations[index as usize].origin == Origin::Restated)
    }

    /// Whether it is a list in cells.
    pub fn is_linked(&self, rep: &Rep) -> bool {
        matches!(rep, Rep::Parts(ty, _) if self.symbols.is_list(*ty))
    }

    /// Whether the runtime knows its leaves, and so has a fast path for its cells.
    pub fn is_node(&self, rep: &Rep) -> bool {
        match rep {
            Rep::Parts(..) => true,
            Rep::Plain(ty) => self.kind(*ty).is_some() && !self.is_restated(*ty),
            _ => false,
        }
    }

    pub fn element(&self, list: TypeId) -> TypeId {
        arguments(self.symbols, list)[0]
    }

    /// Whether it is a list whose constants can be slices in read-only memory.
    pub fn is_table(&self, ty: TypeId) -> bool {
        self.symbols.is_list(ty) && self.is_trivial(&self.plain(self.element(ty)))
    }

    /// Whether a field is held in a cell, as it must be if it leads back to its own type.
    pub fn is_in_cell(&self, ctor: CtorId, at: usize) -> bool {
        let (owner, field) = (self.symbols[ctor].owner, &self.symbols[ctor].fields[at]);
        if !self.is_private(owner) {
            return field.boxed
                && Rep::declared_field(self.block, ctor, at)
                    .is_none_or(|rep| matches!(rep, Rep::Pointer(Pointer::Ref, _)));
        }
        *self.in_cell.borrow_mut().entry((owner, field.ty)).or_insert_with(|| {
            let is_inline = |ty| !matches!(self.symbols[ty], Type::Thunk(_));
            self.reachable(vec![field.ty], &is_inline).contains(&owner)
        })
    }

    pub fn cloning(&self, rep: &Rep) -> Cloning {
        match rep {
            Rep::Plain(ty) => self.type_cloning(*ty),
            Rep::Parts(ty, parts) => {
                let least = if self.symbols.is_list(*ty) { Cloning::Counts } else { Cloning::Copy };
                parts.iter().fold(least, |most, part| most.max(self.cloning(part)))
            }
            Rep::Sequence(Sequence::Slice, ..) => Cloning::Copy,
            Rep::Pointer(Pointer::Box, _) | Rep::Sequence(..) | Rep::String(_) => Cloning::Deep,
            Rep::Pointer(..) => Cloning::Counts,
            Rep::Unknown | Rep::Borrow(_) | Rep::Str(_) | Rep::Callback(..) => Cloning::Copy,
        }
    }

    fn type_cloning(&self, ty: TypeId) -> Cloning {
        if let Some(known) = self.cloning.borrow()[ty.index()] {
            return known;
        }
        let cloning = match (&self.symbols[ty], self.symbols.opaque(ty)) {
            _ if ty == TypeId::BOOL => Cloning::Copy,
            (_, Some(Opaque::Named { template, .. })) if template.form == Form::Reference => {
                Cloning::Copy
            }
            (Type::Scalar(_) | Type::Callback { .. }, _) => Cloning::Copy,
            (Type::Thunk(_), _) => Cloning::Counts,
            (Type::Data(data), _) if !self.is_restated(ty) => {
                let mut most = Cloning::Bits;
                for &ctor in &data.ctors {
                    for (at, field) in self.symbols[ctor].fields.iter().enumerate() {
                        most = most.max(match Rep::declared_field(self.block, ctor, at) {
                            Some(rep) => self.cloning(&rep),
                            None if self.is_in_cell(ctor, at) => Cloning::Counts,
                            None => self.cloning(&self.plain(field.ty)),
                        });
                    }
                }
                most
            }
            _ => Cloning::Deep,
        };
        self.cloning.borrow_mut()[ty.index()] = Some(cloning);
        cloning
    }

    pub fn is_copy(&self, rep: &Rep) -> bool {
        self.cloning(rep) == Cloning::Copy
    }

    /// Whether cloning it is free, and dropping it does nothing.
    pub fn is_trivial(&self, rep: &Rep) -> bool {
        self.cloning(rep) <= Cloning::Bits
    }

    /// Whether it may own a count, which others would rather see dropped soon.
    pub fn is_counted(&self, rep: &Rep) -> bool {
        let has_cells = |ty| self.contents(ty).cells || self.contents(ty).thunks;
        !self.is_trivial(rep)
            && !rep.is(&Sequence::Iterator)
            && (matches!(rep, Rep::Pointer(..)) || has_cells(rep.ty()))
    }

    /// How a value is held by one who has only a reference to `rep`.
    pub fn borrowed(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Sequence(Sequence::Iterator, ..) => rep.clone(),
            Rep::Sequence(..) => rep.as_sequence(Sequence::Slice),
            Rep::String(ty) if !self.symbols.is_string(*ty) => Rep::Str(*ty),
            _ if self.is_trivial(rep) => rep.clone(),
            _ => rep.clone().behind_reference(),
        }
    }

    pub fn contents(&self, ty: TypeId) -> Contents {
        if let Some(known) = self.contents.borrow()[ty.index()] {
            return known;
        }
        let inside = self.reachable(self.parts(ty), &|_| true);
        let mut contents = Contents { itself: inside.contains(&ty), ..Contents::default() };
        contents.cells = contents.itself;
        for &part in inside.iter().chain([&ty]) {
            contents.thunks |= matches!(self.symbols[part], Type::Thunk(_));
            contents.foreign |= self.is_restated(part)
                || matches!(self.symbols[part], Type::Opaque(_) | Type::Callback { .. });
            let is_cell = |&ctor: &CtorId| self.symbols[ctor].is_cell();
            contents.cells |= self.symbols.ctors_of(part).iter().any(is_cell);
        }
        self.contents.borrow_mut()[ty.index()] = Some(contents);
        contents
    }

    /// The types of a type's fields, and its type arguments.
    fn parts(&self, ty: TypeId) -> Vec<TypeId> {
        if let Type::Thunk(value) = self.symbols[ty] {
            return vec![value];
        }
        // The arguments of a lazy twin are those of its plain type, which it does not hold.
        let is_twin = self.kind(ty) == Some(DataKind::Internal);
        let mut parts = if is_twin { Vec::new() } else { arguments(self.symbols, ty).to_vec() };
        for &ctor in self.symbols.ctors_of(ty) {
            parts.extend(self.symbols[ctor].fields.iter().map(|field| field.ty));
        }
        parts
    }

    /// The `roots` and all that is inside them, looking only into the types that `enter` accepts.
    pub fn reachable(&self, mut roots: Vec<TypeId>, enter: &dyn Fn(TypeId) -> bool) -> Set<TypeId> {
        let mut found = Set::default();
        while let Some(ty) = roots.pop() {
            if found.insert(ty) && enter(ty) {
                roots.extend(self.parts(ty));
            }
        }
        found
    }
}
