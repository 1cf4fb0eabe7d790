//! What lowering needs to know of types: how they are laid out, and what copying one costs.

use std::cell::RefCell;

use super::boundary::Lives;
use crate::check::rust_type::bare;
use crate::hash::{Map, Set};
use crate::lang::{Block, Boundary, Crossing, CtorId, DataKind, PrimId, Symbols, Type, TypeId};
use crate::prim::{self, Op, Scalar};
use crate::syntax::interface::Interface;

#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts")]
pub struct Facts {
    /// Plain bits: cloning it is free, and dropping it does nothing.
    pub trivial: bool,
    /// Some field of its own is a cell that holds this type again.
    pub recursive: bool,
    /// Somewhere in it is a thunk.
    pub lazy: bool,
    /// Somewhere in it is a counted reference.
    pub counted: bool,
    /// Cloning it clones an opaque value.
    pub clones_opaque: bool,
    /// Somewhere in it, or among its type arguments, is an opaque value or a callback.
    pub foreign: bool,
    /// Its Rust type has a lifetime that is not always `'static`.
    pub has_lifetime: bool,
}

pub struct Types<'a> {
    pub symbols: &'a Symbols,
    pub interface: &'a Interface,
    pub externs: &'a [Crossing],
    pub lives: Lives,
    facts: RefCell<Vec<Option<Facts>>>,
    boxed: RefCell<Map<(TypeId, TypeId), bool>>,
}

impl<'a> Types<'a> {
    pub fn new(block: &'a Block, lives: Lives) -> Self {
        let (symbols, interface, externs) =
            (&block.program.symbols, &block.interface, &block.externs);
        let facts = RefCell::new(vec![None; symbols.type_ids().count()]);
        Self { symbols, interface, externs, lives, facts, boxed: RefCell::default() }
    }

    pub fn kind(&self, ty: TypeId) -> Option<DataKind> {
        self.symbols.data(ty).map(|data| data.kind)
    }

    /// Whether the emitter declares it.
    pub fn is_own(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Some(DataKind::Closure | DataKind::Internal))
    }

    pub fn is_opaque(&self, ty: TypeId) -> bool {
        matches!(self.symbols[ty], Type::Opaque(_))
    }

    pub fn element(&self, list: TypeId) -> TypeId {
        self.symbols.data(list).expect("a list is data").args[0]
    }

    /// Whether it is a list whose constants can be slices in read-only memory.
    pub fn is_table(&self, ty: TypeId) -> bool {
        self.kind(ty) == Some(DataKind::List) && self.facts(self.element(ty)).trivial
    }

    /// Whether the field is held in a cell.
    pub fn is_boxed(&self, ctor: CtorId, field: usize) -> bool {
        let (owner, field) = (self.symbols[ctor].owner, &self.symbols[ctor].fields[field]);
        if !self.is_own(owner) {
            return field.boxed;
        }
        if let Some(&known) = self.boxed.borrow().get(&(owner, field.ty)) {
            return known;
        }
        let inline = |ty| !matches!(self.symbols[ty], Type::Thunk(_));
        let boxed = reachable(self.symbols, &[field.ty], &inline).contains(&owner);
        self.boxed.borrow_mut().insert((owner, field.ty), boxed);
        boxed
    }

    /// Whether a thunk of this type can be inside its own value, and so must be a pointer.
    pub fn is_stream(&self, thunk: TypeId) -> bool {
        self.facts(thunk).recursive
    }

    pub fn facts(&self, ty: TypeId) -> Facts {
        if let Some(facts) = self.facts.borrow()[ty.index()] {
            return facts;
        }
        let facts = self.find_facts(ty);
        self.facts.borrow_mut()[ty.index()] = Some(facts);
        facts
    }

    fn find_facts(&self, ty: TypeId) -> Facts {
        let symbols = self.symbols;
        let mut facts = Facts::default();
        let inside = reachable(symbols, &parts(symbols, ty), &|_| true);
        for &part in inside.iter().chain([&ty]) {
            facts.lazy |= matches!(symbols[part], Type::Thunk(_));
            facts.foreign |= matches!(symbols[part], Type::Opaque(_) | Type::Callback { .. });
        }
        match &symbols[ty] {
            Type::Scalar(scalar) => {
                facts.trivial = true;
                facts.has_lifetime = *scalar == Scalar::Str;
            }
            Type::Opaque(_) => facts.clones_opaque = true,
            Type::Callback { .. } => {}
            Type::Thunk(value) => {
                facts.recursive = inside.contains(&ty);
                facts.counted = true;
                facts.clones_opaque = !facts.recursive && self.facts(*value).clones_opaque;
            }
            Type::Data(data) => {
                facts.trivial = true;
                for &ctor in &data.ctors {
                    for (at, field) in symbols[ctor].fields.iter().enumerate() {
                        if self.is_boxed(ctor, at) {
                            facts.recursive = true;
                            facts.counted = true;
                            facts.trivial = false;
                        } else {
                            let inner = self.facts(field.ty);
                            facts.trivial &= inner.trivial;
                            facts.counted |= inner.counted;
                            facts.clones_opaque |= inner.clones_opaque;
                        }
                    }
                }
                facts.has_lifetime = !self.is_own(ty) && self.has_lifetime(ty);
            }
        }
        facts
    }

    fn has_lifetime(&self, ty: TypeId) -> bool {
        let Some(data) = self.symbols.data(ty) else {
            return self.symbols.scalar(ty) == Some(Scalar::Str);
        };
        let declared = |index| &self.interface.declarations[index as usize].generics;
        matches!(data.kind, DataKind::Declared(at) if declared(at).lifetimes().next().is_some())
            || data.args.iter().any(|&arg| !self.is_own(arg) && self.has_lifetime(arg))
    }

    pub fn is_reference(&self, ty: TypeId) -> bool {
        match self.symbols[ty] {
            Type::Opaque(index) => {
                self.interface.opaques[index as usize].to_string().starts_with('&')
            }
            _ => self.symbols.scalar(ty) == Some(Scalar::Str),
        }
    }

    /// Whether a primitive's result may borrow from its arguments.
    pub fn may_borrow(&self, prim: PrimId) -> bool {
        let prim = &self.symbols[prim];
        self.facts(prim.result).has_lifetime
            || self.is_reference(prim.result)
            || matches!(prim.op, Op::Chars | Op::Bytes)
            || matches!(prim.op, Op::Extern(index) if matches!(self.externs[index as usize].result, Boundary::Slice(_)))
    }

    /// Whether a primitive takes this argument by reference.
    pub fn reads(&self, prim: PrimId, arg: usize) -> bool {
        let symbols = self.symbols;
        let (op, params) = (&symbols[prim].op, &symbols[prim].params);
        match op {
            Op::Extern(index) => {
                let written =
                    self.interface.externs[*index as usize].params.iter().flatten().nth(arg);
                // A `String` may be lent as a `&str`, but a reference is passed as it is.
                matches!(
                    self.externs[*index as usize].params[arg],
                    Boundary::Borrowed | Boundary::Slice(_)
                ) || written.is_some_and(|ty| matches!(bare(ty), syn::Type::Reference(_)))
                    && !self.is_reference(params[arg])
            }
            Op::Invoke => {
                matches!(&symbols[params[0]], Type::Callback { borrowed, .. } if arg > 0 && borrowed[arg - 1])
            }
            Op::Method(name) => symbols
                .scalar(params[0])
                .filter(|&receiver| receiver != Scalar::Str)
                .and_then(|receiver| prim::method(receiver, name))
                .is_some_and(prim::Method::by_reference),
            Op::NoClause(_) => true,
            Op::Panic(_) | Op::Chars | Op::Bytes => symbols.scalar(params[arg]).is_none(),
            op => op.is_comparison() && symbols.scalar(params[arg]).is_none(),
        }
    }
}

/// The types of a type's fields and its type arguments.
fn parts(symbols: &Symbols, ty: TypeId) -> Vec<TypeId> {
    match &symbols[ty] {
        Type::Thunk(value) => vec![*value],
        Type::Data(data) => {
            let fields = data.ctors.iter().flat_map(|&ctor| &symbols[ctor].fields);
            // The type arguments of a lazy twin are those of its plain type, which it does not hold.
            let args = if data.kind == DataKind::Internal { &[][..] } else { &data.args };
            fields.map(|field| field.ty).chain(args.iter().copied()).collect()
        }
        _ => Vec::new(),
    }
}

/// The `roots` and all that is inside them, looking only into the types that `enter` accepts.
pub fn reachable(
    symbols: &Symbols,
    roots: &[TypeId],
    enter: &dyn Fn(TypeId) -> bool,
) -> Set<TypeId> {
    let (mut found, mut work) = (Set::default(), roots.to_vec());
    while let Some(ty) = work.pop() {
        if found.insert(ty) && enter(ty) {
            work.extend(parts(symbols, ty));
        }
    }
    found
}
