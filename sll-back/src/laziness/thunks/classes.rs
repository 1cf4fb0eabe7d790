//! Unification of the values that must be held alike, and which of their fields hold thunks.
//!
//! Values that meet in a variable or a field are in one *class*. A class that holds a thunk at some
//! depth is a *twin*: it gets a type of its own, beside the plain one. Whether something is lazy is
//! a *fact*, and no fact holds unless another that holds implies it.

use std::mem::{replace, take};

use crate::graph::reachable;
use crate::hash::Map;
use crate::lang::TypeId;
use crate::laziness::types::{FieldId, FieldTable};
use crate::lean::CollectVec;
use crate::stack::deeper;

/// The most levels of twins, one inside the other, that are kept apart.
const HEIGHT_LIMIT: usize = 8;

id!(Class);
id!(Fact);

impl Fact {
    pub const TRUE: Self = Self(0);
    /// Nothing may imply it.
    pub const FALSE: Self = Self(1);
}

/// How a variable, a field or a result holds its value.
#[derive(Clone, Copy)]
pub struct Slot {
    /// As the residual code has it.
    pub ty: TypeId,
    /// It is not [`Holding::Value`].
    pub lazy: Fact,
    pub thunk: Fact,
    /// Without one the value is plain.
    pub class: Option<Class>,
}

impl Slot {
    pub const fn plain(ty: TypeId) -> Self {
        Self { ty, lazy: Fact::FALSE, thunk: Fact::FALSE, class: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holding {
    Value,
    /// The value, or the panic that computing it ran into.
    Fallible,
    Thunk,
}

#[derive(Clone, Copy)]
pub enum Conversion {
    FromPlain,
    ToPlain,
}

struct Members {
    /// The class that took these over, or their own.
    leader: Class,
    ty: TypeId,
    /// They hold a thunk at some depth, and so have a twin of `ty` as their type.
    twin: Fact,
    /// Only the fields that are built or matched.
    slots: Vec<(FieldId, Slot)>,
    /// By [`Conversion`].
    converted: [bool; 2],
}

pub struct Classes<'a> {
    pub types: &'a FieldTable,
    members: Vec<Members>,
    consequences: Vec<Vec<usize>>,
    /// Empty until solved.
    truths: Vec<bool>,
}

impl<'a> Classes<'a> {
    pub fn new(types: &'a FieldTable) -> Self {
        Self { types, members: Vec::new(), consequences: vec![Vec::new(); 2], truths: Vec::new() }
    }

    pub fn fact(&mut self) -> Fact {
        self.consequences.push(Vec::new());
        Fact::new(self.consequences.len() - 1)
    }

    pub fn implies(&mut self, premise: Fact, consequence: Fact) {
        if premise != Fact::FALSE {
            self.consequences[premise.index()].push(consequence.index());
        }
    }

    /// A new class, unless values of `ty` are plain anyway.
    fn class(&mut self, ty: TypeId, is_plain: bool) -> Option<Class> {
        if is_plain || self.types.fields(ty).is_empty() {
            return None;
        }
        let (leader, twin) = (Class::new(self.members.len()), self.fact());
        self.members.push(Members { leader, ty, twin, slots: Vec::new(), converted: [false; 2] });
        Some(leader)
    }

    pub fn slot(&mut self, ty: TypeId, is_plain: bool) -> Slot {
        Slot { ty, lazy: self.fact(), thunk: self.fact(), class: self.class(ty, is_plain) }
    }

    fn leader(&mut self, mut class: Class) -> Class {
        loop {
            let parent = self.members[class.index()].leader;
            if parent == class {
                return class;
            }
            self.members[class.index()].leader = self.members[parent.index()].leader;
            class = parent;
        }
    }

    /// A field of the values in `class`, which from now on counts as used.
    pub fn use_field(&mut self, class: Option<Class>, field: FieldId) -> Slot {
        let Some(class) = class else { return Slot::plain(self.types.field_type(field)) };
        let class = self.leader(class);
        self.used_field(class, field).unwrap_or_else(|| {
            let slot = self.slot(self.types.field_type(field), false);
            if self.types.is_link(field) {
                self.implies(slot.lazy, slot.thunk);
            }
            self.members[class.index()].slots.push((field, slot));
            slot
        })
    }

    fn used_field(&self, leader: Class, field: FieldId) -> Option<Slot> {
        self.members[leader.index()].slots.iter().find(|slot| slot.0 == field).map(|slot| slot.1)
    }

    /// Lets values go from one place to another, in code that does real work if `costly` holds.
    pub fn flow(&mut self, from: Option<Class>, to: Option<Class>, costly: Fact) {
        match (from, to) {
            (None, None) => {}
            (Some(from), Some(to)) => self.unify(from, to),
            (None, Some(to)) => self.convert(to, Conversion::FromPlain),
            (Some(from), None) => {
                self.implies(self.members[from.index()].twin, costly);
                self.convert(from, Conversion::ToPlain);
            }
        }
    }

    fn convert(&mut self, class: Class, conversion: Conversion) {
        let class = self.leader(class);
        self.members[class.index()].converted[conversion as usize] = true;
    }

    fn equate(&mut self, a: Fact, b: Fact) {
        self.implies(a, b);
        self.implies(b, a);
    }

    fn unify(&mut self, a: Class, b: Class) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.leader(a), self.leader(b));
            if a == b {
                continue;
            }
            let (kept, gone) = (a.min(b), &mut self.members[a.max(b).index()]);
            gone.leader = kept;
            let (twin, slots, converted) = (gone.twin, take(&mut gone.slots), gone.converted);
            self.equate(twin, self.members[kept.index()].twin);
            self.members[kept.index()].converted[0] |= converted[0];
            self.members[kept.index()].converted[1] |= converted[1];
            for (field, slot) in slots {
                let Some(other) = self.used_field(kept, field) else {
                    self.members[kept.index()].slots.push((field, slot));
                    continue;
                };
                self.equate(slot.lazy, other.lazy);
                self.equate(slot.thunk, other.thunk);
                pending.extend(slot.class.zip(other.class));
            }
        }
    }

    /// Finds the facts that hold. After this nothing can be added.
    pub fn solve(&mut self) {
        self.deduce();
        while self.fold_tall_twins() {
            self.deduce();
        }
        self.merge_equal_twins();
    }

    fn deduce(&mut self) {
        self.convert_fields(Conversion::FromPlain);
        self.convert_fields(Conversion::ToPlain);
        for class in 0..self.members.len() {
            let Members { twin, converted, .. } = self.members[class];
            for (field, slot) in self.members[class].slots.clone() {
                self.implies(slot.lazy, twin);
                let Some(inner) = slot.class else { continue };
                let inner_twin = self.members[inner.index()].twin;
                self.implies(inner_twin, twin);
                // A plain value of unbounded size is converted only as far as it is used.
                if converted[Conversion::FromPlain as usize]
                    && self.types.is_recursive(self.types.field_type(field))
                {
                    self.implies(inner_twin, slot.lazy);
                    self.implies(inner_twin, slot.thunk);
                }
            }
        }
        self.truths = reachable(&self.consequences, vec![Fact::TRUE.index()]);
        debug_assert!(!self.holds(Fact::FALSE), "a plain value has a lazy field");
    }

    /// What is converted has its fields converted.
    fn convert_fields(&mut self, conversion: Conversion) {
        let way = conversion as usize;
        let mut pending = (0..self.members.len()).collect_vec();
        pending.retain(|&class| self.members[class].converted[way]);
        while let Some(class) = pending.pop() {
            for (_, slot) in self.members[class].slots.clone() {
                let Some(inner) = slot.class else { continue };
                let inner = self.leader(inner).index();
                if !replace(&mut self.members[inner].converted[way], true) {
                    pending.push(inner);
                }
            }
        }
    }

    fn twins(&mut self) -> Vec<Class> {
        let classes = (0..self.members.len()).map(Class::new);
        classes.filter(|&class| self.twin(Some(class)) == Some(class)).collect_vec()
    }

    /// A long list literal is a chain of classes, too many to each have a type, so those with many
    /// levels below them become one. Returns whether any did.
    fn fold_tall_twins(&mut self) -> bool {
        let (mut heights, mut first_of_type) = (vec![0; self.members.len()], Map::default());
        let mut tall = self.twins();
        tall.retain(|&twin| self.height(twin, &mut heights) > HEIGHT_LIMIT);
        for &twin in &tall {
            let first = *first_of_type.entry(self.plain_type(twin)).or_insert(twin);
            self.unify(first, twin);
        }
        tall.len() > first_of_type.len()
    }

    fn height(&mut self, twin: Class, heights: &mut [usize]) -> usize {
        if heights[twin.index()] == 0 {
            heights[twin.index()] = 1;
            for (_, slot) in self.members[twin.index()].slots.clone() {
                let Some(inner) = self.twin(slot.class) else { continue };
                let height = 1 + deeper(|| self.height(inner, heights));
                heights[twin.index()] = heights[twin.index()].max(height);
            }
        }
        heights[twin.index()]
    }

    /// Gives one name to the twins that would be declared alike.
    fn merge_equal_twins(&mut self) {
        let twins = self.twins();
        // Each twin's is the first that it has not yet been told apart from.
        let (mut likes, mut count) = (vec![Class(0); self.members.len()], 0);
        loop {
            let (mut firsts, mut refined) = (Map::default(), likes.clone());
            for &twin in &twins {
                let Members { ty, converted, .. } = self.members[twin.index()];
                let mut key = vec![ty.index(), converted[Conversion::ToPlain as usize].into()];
                for field in self.types.fields(ty) {
                    let slot = self.field(twin, field);
                    let inner = self.twin(slot.class).map_or(0, |at| 1 + likes[at.index()].index());
                    key.extend([
                        inner,
                        self.holds(slot.lazy).into(),
                        self.holds(slot.thunk).into(),
                    ]);
                }
                refined[twin.index()] = *firsts.entry(key).or_insert(twin);
            }
            likes = refined;
            if replace(&mut count, firsts.len()) == count {
                break;
            }
        }
        for twin in twins {
            self.members[twin.index()].leader = likes[twin.index()];
        }
    }

    pub fn holds(&self, fact: Fact) -> bool {
        self.truths[fact.index()]
    }

    pub fn holding(&self, slot: Slot) -> Holding {
        match (self.holds(slot.lazy), self.holds(slot.thunk)) {
            (false, _) => Holding::Value,
            (true, false) => Holding::Fallible,
            (true, true) => Holding::Thunk,
        }
    }

    /// The one name of `class`, if its values need a twin type.
    pub fn twin(&mut self, class: Option<Class>) -> Option<Class> {
        let class = self.leader(class?);
        self.holds(self.members[class.index()].twin).then_some(class)
    }

    pub fn plain_type(&self, twin: Class) -> TypeId {
        self.members[twin.index()].ty
    }

    pub fn field(&self, twin: Class, field: FieldId) -> Slot {
        self.used_field(twin, field).unwrap_or(Slot::plain(self.types.field_type(field)))
    }

    pub fn is_converted(&self, twin: Class, conversion: Conversion) -> bool {
        self.members[twin.index()].converted[conversion as usize]
    }
}
