//! The fields of all data types, numbered, and which types can hold which.

use std::cell::OnceCell;
use std::ops::Range;

use crate::graph::{Components, reachable};
use crate::lang::{CtorId, Symbols, Type, TypeId};
use crate::lean::CollectVec;
use crate::prim::Scalar;

/// A field of one constructor. Those of a type are consecutive.
pub type FieldId = usize;

pub struct FieldTable {
    first_of_ctor: Vec<FieldId>,
    of_type: Vec<Range<FieldId>>,
    /// By field: the type that has it, and its own.
    fields: Vec<(TypeId, TypeId)>,
    /// By type: the types of its fields, or of the value that it delays.
    parts: Vec<Vec<usize>>,
    groups: Components,
    is_recursive: Vec<bool>,
    has_cells: Vec<bool>,
    has_text: Vec<bool>,
    within: Vec<OnceCell<Vec<FieldId>>>,
}

impl FieldTable {
    pub fn new(symbols: &Symbols) -> Self {
        let (mut first_of_ctor, mut of_type) = (Vec::new(), Vec::new());
        let (mut fields, mut parts) = (Vec::new(), Vec::new());
        for ty in symbols.type_ids() {
            let first = fields.len();
            for &ctor in symbols.ctors_of(ty) {
                first_of_ctor.resize(first_of_ctor.len().max(ctor.index() + 1), 0);
                first_of_ctor[ctor.index()] = fields.len();
                fields.extend(symbols[ctor].fields.iter().map(|field| (ty, field.ty)));
            }
            of_type.push(first..fields.len());
            parts.push(match symbols[ty] {
                Type::Thunk(value) => vec![value.index()],
                _ => fields[first..].iter().map(|field| field.1.index()).collect_vec(),
            });
        }
        let groups = Components::new(&parts);
        let is_recursive = (0..parts.len()).map(|ty| groups.is_on_cycle(&parts, ty)).collect_vec();
        let (has_cells, has_text, within) =
            (Vec::new(), Vec::new(), vec![OnceCell::new(); parts.len()]);
        let mut types = Self {
            first_of_ctor,
            of_type,
            fields,
            parts,
            groups,
            is_recursive,
            has_cells,
            has_text,
            within,
        };
        types.has_cells = types.holders(types.is_recursive.clone());
        let is_text = |ty| symbols.scalar(ty) == Some(Scalar::Str);
        types.has_text = types.holders(symbols.type_ids().map(is_text).collect_vec());
        types
    }

    pub fn field(&self, ctor: CtorId, position: usize) -> FieldId {
        self.first_of_ctor[ctor.index()] + position
    }

    pub fn fields(&self, ty: TypeId) -> Range<FieldId> {
        self.of_type[ty.index()].clone()
    }

    pub fn owner(&self, field: FieldId) -> TypeId {
        self.fields[field].0
    }

    pub fn field_type(&self, field: FieldId) -> TypeId {
        self.fields[field].1
    }

    /// Whether a value of `ty` can hold another. One that has fields is called a *cell*.
    pub fn is_recursive(&self, ty: TypeId) -> bool {
        self.is_recursive[ty.index()]
    }

    /// Whether a value of `ty` can be a cell or hold one, and so has no bound on its size.
    pub fn has_cells(&self, ty: TypeId) -> bool {
        self.has_cells[ty.index()]
    }

    /// Whether a value of `ty` can be a `&str` or hold one.
    pub fn has_text(&self, ty: TypeId) -> bool {
        self.has_text[ty.index()]
    }

    /// Whether the field can hold its owner's type, as a list's tail does. Such *links* make up a
    /// value's *spine*.
    pub fn is_link(&self, field: FieldId) -> bool {
        let (owner, ty) = self.fields[field];
        self.groups.of[owner.index()] == self.groups.of[ty.index()]
    }

    /// The links of the outermost recursive types in `ty`.
    pub fn spine(&self, ty: TypeId) -> Vec<FieldId> {
        let (mut links, mut seen, mut next) = (Vec::new(), vec![ty], 0);
        while let Some(&ty) = seen.get(next) {
            next += 1;
            for field in self.fields(ty) {
                let (inner, is_link) = (self.field_type(field), self.is_link(field));
                links.extend(is_link.then_some(field));
                if (is_link || !self.is_recursive(ty)) && !seen.contains(&inner) {
                    seen.push(inner);
                }
            }
        }
        links
    }

    /// The fields that a value of `ty` can have at any depth, sorted.
    pub fn within(&self, ty: TypeId) -> &[FieldId] {
        self.within[ty.index()].get_or_init(|| {
            let is_inside = reachable(&self.parts, vec![ty.index()]);
            (0..self.fields.len())
                .filter(|&field| is_inside[self.owner(field).index()])
                .collect_vec()
        })
    }

    /// Adds to a set of types those that can hold one of them.
    pub fn holders(&self, mut set: Vec<bool>) -> Vec<bool> {
        for group in &self.groups.members {
            let holds = |&ty: &usize| set[ty] || self.parts[ty].iter().any(|&part| set[part]);
            if group.iter().any(holds) {
                group.iter().for_each(|&ty| set[ty] = true);
            }
        }
        set
    }

    pub fn empty_set(&self) -> Vec<bool> {
        vec![false; self.parts.len()]
    }
}
