//! The parts of a value as bits, so that a fact about each of them fits in one word.
//!
//! A wrapper has a bit for itself, and then for each constructor a bit followed by those of its
//! fields. Any other value is a leaf, with one bit, and so is a field that there is no room for.

use std::rc::Rc;

use super::retype::is_wrapper;
use crate::lang::{CtorId, Symbols, TypeId};
use crate::residual::Code;

pub type Mask = u64;

pub const ALL: Mask = Mask::MAX;
/// The bit of the value itself.
pub const TOP: Mask = 1;

pub struct Layout {
    width: u32,
    /// None for a leaf.
    pub variants: Vec<Variant>,
}

pub struct Variant {
    pub ctor: CtorId,
    pub bit: Mask,
    pub fields: Vec<Slot>,
}

/// Where a field's bits are among those of the value that holds it.
pub struct Slot {
    offset: u32,
    pub layout: Rc<Layout>,
}

impl Layout {
    pub fn variant(&self, ctor: CtorId) -> Option<&Variant> {
        self.variants.iter().find(|variant| variant.ctor == ctor)
    }

    /// Whether a value with this [presence](super::presence) has to stay as it is.
    pub fn is_fixed(&self, presence: Mask) -> bool {
        presence & TOP != 0 || self.variants.iter().all(|variant| presence & variant.bit == 0)
    }

    /// `demand`, with all of each part in it that has to stay as it is.
    pub fn widened(&self, mut demand: Mask, presence: Mask) -> Mask {
        if demand == 0 || demand == ALL {
            return demand;
        }
        if self.is_fixed(presence) {
            return ALL;
        }
        for slot in self.variants.iter().flat_map(|variant| &variant.fields) {
            demand |= slot.put(slot.layout.widened(slot.get(demand), slot.get(presence)));
        }
        demand
    }
}

impl Slot {
    /// What `mask` says of the field. A leaf's bit stands for all of it.
    pub fn get(&self, mask: Mask) -> Mask {
        let bits = mask >> self.offset & ALL >> (Mask::BITS - self.layout.width);
        if self.layout.width == 1 { bits * ALL } else { bits }
    }

    /// The inverse of [`Self::get`].
    pub fn put(&self, mask: Mask) -> Mask {
        let mask = if self.layout.width == 1 { Mask::from(mask != 0) } else { mask };
        (mask & ALL >> (Mask::BITS - self.layout.width)) << self.offset
    }
}

/// By type.
pub struct Layouts(Vec<Rc<Layout>>);

impl Layouts {
    pub fn new(symbols: &Symbols) -> Self {
        let leaf = Rc::new(Layout { width: 1, variants: Vec::new() });
        let mut layouts = Self(symbols.type_ids().map(|_| leaf.clone()).collect());
        let mut is_seen = vec![false; layouts.0.len()];
        symbols.type_ids().for_each(|ty| layouts.add(symbols, ty, &leaf, &mut is_seen));
        layouts
    }

    pub fn of(&self, ty: TypeId) -> &Layout {
        &self.0[ty.index()]
    }

    /// Where a type holds itself, it is still a leaf.
    fn add(&mut self, symbols: &Symbols, ty: TypeId, leaf: &Rc<Layout>, is_seen: &mut [bool]) {
        if std::mem::replace(&mut is_seen[ty.index()], true) || !is_wrapper(symbols, ty) {
            return;
        }
        let ctors = symbols.ctors_of(ty);
        let least = 1 + ctors.iter().map(|&ctor| 1 + symbols[ctor].fields.len()).sum::<usize>();
        let Some(mut room) = Mask::BITS.checked_sub(least as u32) else { return };
        let mut layout = Layout { width: 1, variants: Vec::new() };
        for &ctor in ctors {
            let mut variant = Variant { ctor, bit: 1 << layout.width, fields: Vec::new() };
            layout.width += 1;
            for field in &symbols[ctor].fields {
                self.add(symbols, field.ty, leaf, is_seen);
                let own = &self.0[field.ty.index()];
                let own = if own.width - 1 <= room { own } else { leaf };
                variant.fields.push(Slot { offset: layout.width, layout: own.clone() });
                (room, layout.width) = (room - (own.width - 1), layout.width + own.width);
            }
            layout.variants.push(variant);
        }
        self.0[ty.index()] = Rc::new(layout);
    }
}

/// A mask for each result and each variable of some code.
pub struct Masks {
    pub results: Vec<Mask>,
    pub vars: Vec<Vec<Mask>>,
}

impl Masks {
    pub fn empty(code: &Code) -> Self {
        let vars: Vec<_> = code.functions.iter().map(|each| vec![0; each.vars.len()]).collect();
        Self { results: vec![0; vars.len()], vars }
    }
}

/// Adds `bits` to `mask`, and returns whether that changed it.
pub const fn grow(mask: &mut Mask, bits: Mask) -> bool {
    let is_new = bits & !*mask != 0;
    *mask |= bits;
    is_new
}
