//! Demands: how much of a value is sure to be evaluated, if the program gives a result at all.
//!
//! A demand marks paths into a value as strict: if what holds the field at the end of a marked
//! path is evaluated, so is that field. A mark below a lazy field still counts, so a thunk can
//! stand for a list that is wanted either whole or not at all.

use crate::hash::{Map, Set};
use crate::lang::TypeId;
use crate::laziness::types::{FieldId, FieldTable};

id! {
    /// The demands on a value's fields, once the value itself is evaluated. Hash-consed.
    Shape
}

impl Shape {
    /// Everything, at every depth. A value without fields has no other shape.
    pub const DEEP: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Demand {
    pub strict: bool,
    pub shape: Shape,
}

impl Demand {
    pub const FULL: Self = Self { strict: true, shape: Shape::DEEP };
    /// Of a value that is never evaluated, any shape is true.
    pub const UNUSED: Self = Self { strict: false, shape: Shape::DEEP };

    pub const fn lazy(self) -> Self {
        Self { strict: false, shape: self.shape }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Form {
    Deep,
    /// At every depth, all fields are strict but these, which are sorted.
    Uniform(TypeId, Vec<FieldId>),
    /// A demand for each of the type's fields.
    Fields(TypeId, Vec<Demand>),
}

/// Which of two uses are sure to have reached a value, given that one has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Sure(bool, bool);

impl Sure {
    /// Whether a field is strict, and which uses reach it, given whether each one is strict in it.
    const fn enter(self, first: bool, second: bool) -> (bool, Self) {
        let inner = Self(self.0 && first, self.1 && second);
        (inner.0 || inner.1 || first && second, inner)
    }
}

pub struct Demands<'a> {
    types: &'a FieldTable,
    forms: Vec<Form>,
    /// By shape: the demands on its fields, or none until they are asked for.
    unfolded: Vec<Vec<Demand>>,
    ids: Map<Form, Shape>,
    combined: Map<(Shape, Shape, Sure), Shape>,
    widened: Map<(Shape, u32), Shape>,
    /// Counts the fields looked at.
    pub work: usize,
}

impl<'a> Demands<'a> {
    pub fn new(types: &'a FieldTable) -> Self {
        Self {
            types,
            forms: vec![Form::Deep],
            unfolded: vec![Vec::new()],
            ids: Map::default(),
            combined: Map::default(),
            widened: Map::default(),
            work: 0,
        }
    }

    fn intern(&mut self, form: Form) -> Shape {
        *self.ids.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            self.unfolded.push(Vec::new());
            Shape::new(self.forms.len() - 1)
        })
    }

    /// The shape in which all fields are strict but these, at every depth.
    pub fn uniform(&mut self, ty: TypeId, mut lazy: Vec<FieldId>) -> Shape {
        let within = self.types.within(ty);
        self.work += lazy.len();
        // Marking is much quicker than sorting in an unoptimized build, and `within` is sorted.
        let mut is_lazy = vec![false; within.last().map_or(0, |last| last + 1)];
        while let Some(field) = lazy.pop() {
            if field < is_lazy.len() {
                is_lazy[field] = true;
            }
        }
        for &field in within {
            if is_lazy[field] {
                lazy.push(field);
            }
        }
        if lazy.is_empty() { Shape::DEEP } else { self.intern(Form::Uniform(ty, lazy)) }
    }

    /// The shape that promises nothing.
    pub fn unknown(&mut self, ty: TypeId) -> Shape {
        let all = self.types.within(ty).to_vec();
        self.uniform(ty, all)
    }

    /// `shape`, but with the spine wanted only a cell at a time.
    pub fn streamed(&mut self, shape: Shape, ty: TypeId) -> Shape {
        let lazy_spine = self.uniform(ty, self.types.spine(ty));
        let demand = |shape| Demand { strict: true, shape };
        self.either(demand(shape), demand(lazy_spine)).shape
    }

    /// Whether `demand` takes in the whole spine.
    pub fn covers_spine(&mut self, demand: Demand) -> bool {
        let shape = self.widen(demand.shape, 0);
        demand.strict
            && match &self.forms[shape.index()] {
                Form::Uniform(ty, lazy) => !self.types.spine(*ty).iter().any(|&it| has(lazy, it)),
                _ => true,
            }
    }

    /// The shape with one demand for each field of `ty`.
    pub fn of_fields(&mut self, ty: TypeId, fields: Vec<Demand>) -> Shape {
        self.work += fields.len();
        if fields.iter().all(|&field| field == Demand::FULL) {
            return Shape::DEEP;
        }
        self.intern(Form::Fields(ty, fields))
    }

    pub fn field(&mut self, shape: Shape, field: FieldId) -> Demand {
        match &self.forms[shape.index()] {
            Form::Deep => Demand::FULL,
            Form::Fields(ty, fields) => fields[field - self.types.fields(*ty).start],
            Form::Uniform(ty, lazy) => {
                let all = self.types.fields(*ty);
                if self.unfolded[shape.index()].is_empty() {
                    let (lazy, mut by_type) = (lazy.clone(), Map::default());
                    for field in all.clone() {
                        let ty = self.types.field_type(field);
                        let inner =
                            *by_type.entry(ty).or_insert_with(|| self.uniform(ty, lazy.clone()));
                        let demand = Demand { strict: !has(&lazy, field), shape: inner };
                        self.unfolded[shape.index()].push(demand);
                    }
                }
                self.unfolded[shape.index()][field - all.start]
            }
        }
    }

    /// The demand of two uses that both happen.
    pub fn both(&mut self, a: Demand, b: Demand) -> Demand {
        self.combine(a, b, Sure(true, true))
    }

    /// The demand of two uses, at least one of which happens.
    pub fn either(&mut self, a: Demand, b: Demand) -> Demand {
        self.combine(a, b, Sure(false, false))
    }

    fn combine(&mut self, a: Demand, b: Demand, sure: Sure) -> Demand {
        let (strict, sure) = sure.enter(a.strict, b.strict);
        let (a, b) = (a.shape, b.shape);
        let shape = if a == b {
            a
        } else if a == Shape::DEEP {
            if sure.0 { a } else { b }
        } else if b == Shape::DEEP {
            if sure.1 { b } else { a }
        } else if let Some(&known) = self.combined.get(&(a, b, sure)) {
            known
        } else {
            let shape = self.combine_shapes(a, b, sure);
            self.combined.insert((a, b, sure), shape);
            shape
        };
        Demand { strict, shape }
    }

    fn combine_shapes(&mut self, a: Shape, b: Shape, sure: Sure) -> Shape {
        match (&self.forms[a.index()], &self.forms[b.index()]) {
            (&Form::Uniform(ty, ref a), Form::Uniform(_, b)) => {
                let (mut lazy, mut reached, mut next) = (Vec::new(), vec![(ty, sure)], 0);
                while let Some(&(ty, sure)) = reached.get(next) {
                    for field in self.types.fields(ty) {
                        let (strict, sure) = sure.enter(!has(a, field), !has(b, field));
                        if !strict {
                            lazy.push(field);
                        }
                        if !reached.contains(&(self.types.field_type(field), sure)) {
                            reached.push((self.types.field_type(field), sure));
                        }
                    }
                    next += 1;
                }
                self.uniform(ty, lazy)
            }
            (&Form::Fields(ty, _), _) | (_, &Form::Fields(ty, _)) => {
                let mut fields = Vec::new();
                for field in self.types.fields(ty) {
                    let (a, b) = (self.field(a, field), self.field(b, field));
                    fields.push(self.combine(a, b, sure));
                }
                self.of_fields(ty, fields)
            }
            _ => unreachable!("deep shapes are combined at once"),
        }
    }

    /// A shape that promises no more, and is uniform below `depth` levels of recursive types.
    /// There are finitely many such, and those that mean the same are equal.
    pub fn widen(&mut self, shape: Shape, depth: u32) -> Shape {
        let Form::Fields(ty, fields) = &self.forms[shape.index()] else { return shape };
        if let Some(&known) = self.widened.get(&(shape, depth)) {
            return known;
        }
        let (ty, mut fields) = (*ty, fields.clone());
        let widened = if depth == 0 {
            let (mut lazy, mut seen) = (Vec::new(), Set::default());
            for (field, demand) in self.types.fields(ty).zip(fields) {
                let inner = self.widen(demand.shape, 0);
                if let Form::Uniform(_, below) = &self.forms[inner.index()]
                    && seen.insert(inner)
                {
                    lazy.extend_from_slice(below);
                }
                lazy.extend((!demand.strict).then_some(field));
            }
            self.uniform(ty, lazy)
        } else {
            let below = depth - u32::from(self.types.is_recursive(ty));
            let flat = self.widen(shape, 0);
            let mut is_flat = true;
            for (field, demand) in self.types.fields(ty).zip(&mut fields) {
                demand.shape = self.widen(demand.shape, below);
                is_flat &= *demand == self.field(flat, field);
            }
            if is_flat { flat } else { self.of_fields(ty, fields) }
        };
        self.widened.insert((shape, depth), widened);
        widened
    }
}

fn has(sorted: &[FieldId], field: FieldId) -> bool {
    sorted.binary_search(&field).is_ok()
}
