//! What `ensure` can ask about: facts about the final code, noted as it is generated.

use crate::hash::Set;
use crate::lang::{FunId, Symbols, TypeId};
use crate::residual::{Origin, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Of the function that the place is in.
    pub origin: Origin,
    pub kind: FindingKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FindingKind {
    /// A place that may allocate, and the type of the value that it makes.
    Allocation(Allocation, TypeId),
    /// A recursion that did not become a loop.
    Recursion,
    /// A thunk is made, whether or not its value is known.
    Thunk,
    /// A value of this type is built or matched. A view of a slice or a string is no list.
    Data(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Allocation {
    /// A recursive field, or a `Box`.
    Cell,
    /// A `Vec` or a `String`.
    Buffer,
    Thunk,
    /// A list is copied into cells.
    Conversion,
    /// An array or an opaque value is cloned, perhaps as a part of another.
    Clone,
    /// A deep recursion moves to a new stack. The type is the function's result.
    Stack,
}

#[derive(Default)]
pub struct Findings {
    pub all: Vec<Finding>,
    /// The types of the values that may be cloned.
    pub cloned: Set<TypeId>,
    /// Those that are cloned other than to take them out of a shared cell or thunk.
    pub shared: Set<TypeId>,
    /// Those that are costly to clone, and are cloned if their cell or thunk is shared.
    pub taken: Set<TypeId>,
    seen: Set<(FunId, Reason, FindingKind)>,
}

impl Findings {
    pub fn note(&mut self, symbols: &Symbols, origin: Origin, mut kind: FindingKind) {
        if let FindingKind::Data(ty) | FindingKind::Allocation(_, ty) = &mut kind {
            *ty = *symbols.twins.get(ty).unwrap_or(ty);
        }
        if self.seen.insert((origin.rule, origin.reason, kind)) {
            self.all.push(Finding { origin, kind });
        }
    }
}
