//! The fields of all data types, numbered, and which types can hold which.

use std::ops::Range;

use crate::lang::{CtorId, Symbols, TypeId};
use crate::prim::Scalar;

/// A field of one constructor. Those of a type are consecutive.
pub type FieldId = usize;

pub struct Fields {
    first_of_ctor: Vec<FieldId>,
    of_type: Vec<Range<FieldId>>,
    types: Vec<TypeId>,
    within: Vec<Option<Vec<FieldId>>>,
    /// By type: it is a number, a character or `bool`.
    pub is_number: Vec<bool>,
}

impl Fields {
    pub fn new(symbols: &Symbols) -> Self {
        let (mut first_of_ctor, mut of_type, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for ty in symbols.type_ids() {
            let first = types.len();
            for &ctor in symbols.ctors_of(ty) {
                first_of_ctor.resize(first_of_ctor.len().max(ctor.index() + 1), 0);
                first_of_ctor[ctor.index()] = types.len();
                types.extend(symbols[ctor].fields.iter().map(|field| field.ty));
            }
            of_type.push(first..types.len());
        }
        let is_number =
            |ty| ty == TypeId::BOOL || symbols.scalar(ty).is_some_and(|it| it != Scalar::Str);
        let is_number = symbols.type_ids().map(is_number).collect();
        Self { first_of_ctor, within: vec![None; of_type.len()], of_type, types, is_number }
    }

    pub fn id(&self, ctor: CtorId, position: usize) -> FieldId {
        self.first_of_ctor[ctor.index()] + position
    }

    pub fn of(&self, ty: TypeId) -> Range<FieldId> {
        self.of_type[ty.index()].clone()
    }

    pub fn ty(&self, field: FieldId) -> TypeId {
        self.types[field]
    }

    /// The fields that a value of `ty` can have at any depth, sorted.
    pub fn within(&mut self, ty: TypeId) -> &[FieldId] {
        let Self { of_type, types, within, .. } = self;
        within[ty.index()].get_or_insert_with(|| {
            let mut seen = vec![false; of_type.len()];
            let (mut found, mut pending) = (Vec::new(), vec![ty]);
            while let Some(ty) = pending.pop() {
                if !std::mem::replace(&mut seen[ty.index()], true) {
                    found.extend(of_type[ty.index()].clone());
                    pending.extend_from_slice(&types[of_type[ty.index()].clone()]);
                }
            }
            found.sort_unstable();
            found
        })
    }

    /// Whether a value of `ty` can hold another.
    pub fn is_recursive(&mut self, ty: TypeId) -> bool {
        self.within(ty);
        self.within[ty.index()].iter().flatten().any(|&field| self.types[field] == ty)
    }
}
