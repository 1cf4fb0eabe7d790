//! How the fields of data are held, and which representation covers two others.

use std::rc::Rc;

use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Type, TypeId};
use crate::lower::boundary::life_in;
use crate::lower::flat::{Function, Operand, Step, part_of};
use crate::lower::rep::{Life, Origins, Rep};
use crate::lower::types::Types;

/// A place whose representation is one for the whole entry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// Of a type that the emitter declares.
    Field(CtorId, usize),
    /// The value of a thunk of this type.
    Thunk(TypeId),
}

pub struct Layout<'a> {
    pub types: &'a Types<'a>,
    pub(super) slots: Map<Slot, Rep>,
    /// The types of which the code makes cells. They are passed around in their cells.
    celled: Set<TypeId>,
}

impl<'a> Layout<'a> {
    pub fn new(types: &'a Types<'a>, functions: &[Function]) -> Self {
        let symbols = types.symbols;
        let mut celled = Set::default();
        let mut note = |ctor: CtorId, fields: &[Operand]| {
            for (at, field) in fields.iter().enumerate() {
                if !field.is_constant() && types.is_boxed(ctor, at) {
                    celled.insert(symbols[ctor].fields[at].ty);
                }
            }
        };
        let mut holes = Vec::new();
        for function in functions {
            function.body.walk(&mut |body| {
                let steps = body.steps.iter().flat_map(|(_, step)| step.operands());
                steps.chain(body.end.operands()).for_each(|operand| operand.for_ctors(&mut note));
                for (_, step) in &body.steps {
                    if let (Step::Under { ctor, .. }, false) = (step, function.pushes()) {
                        holes.push(symbols[*ctor].owner);
                    }
                }
            });
        }
        celled.extend(holes);
        Self { types, slots: Map::default(), celled }
    }

    pub fn is_celled(&self, ty: TypeId) -> bool {
        self.celled.contains(&ty) && !self.types.has_parts(ty) && !self.types.is_opaque(ty)
    }

    /// How a value that the code has just made is held.
    pub fn fresh(&self, ty: TypeId, life: Life) -> Rep {
        let plain = self.types.plain(ty, life);
        if self.is_celled(ty) { plain.boxed() } else { plain }
    }

    /// `rep` with whatever is unknown in it decided.
    pub fn settle(&self, rep: &Rep, ty: TypeId) -> Rep {
        match rep {
            Rep::Unknown => self.fresh(ty, Life::Static),
            Rep::Parts(..) => {
                let args = &self.types.symbols.data(ty).expect("only data has parts").args;
                rep.map(&mut |at, part| self.settle(part, args[at]))
            }
            Rep::Boxed(_) | Rep::Borrow(_) => rep.map(&mut |_, inner| self.settle(inner, ty)),
            _ => rep.clone(),
        }
    }

    /// The origins of the iterators in thunks and closures, which may be cloned.
    pub fn stored_drains(&self) -> Origins {
        self.slots.values().fold(0, |all, rep| all | rep.drained())
    }

    pub(super) fn slot(&self, slot: Slot) -> Rep {
        self.slots.get(&slot).cloned().unwrap_or(Rep::Unknown)
    }

    pub fn thunk_value(&self, thunk: TypeId) -> Rep {
        let Type::Thunk(value) = self.types.symbols[thunk] else { unreachable!("not a thunk") };
        self.settle(&self.slot(Slot::Thunk(thunk)), value)
    }

    /// How a thunk holds a value made as `rep`. Forcing a shared thunk clones what it holds, so an
    /// opaque value, which may be a whole map, goes in a cell.
    pub(super) fn delayed(&self, rep: Rep) -> Rep {
        let is_owned = matches!(rep, Rep::Value(ty, _) if self.types.is_opaque(ty) && !self.types.is_reference(ty));
        if is_owned { rep.boxed() } else { rep }
    }

    /// How a field is held inside `whole`, which is neither borrowed nor boxed.
    pub fn stored(&self, whole: &Rep, ctor: CtorId, at: usize) -> Rep {
        let ty = self.types.symbols[ctor].fields[at].ty;
        self.settle(&self.stored_so_far(whole, ctor, at), ty)
    }

    pub(super) fn stored_so_far(&self, whole: &Rep, ctor: CtorId, at: usize) -> Rep {
        let types = self.types;
        let ty = types.symbols[ctor].fields[at].ty;
        let inner = match whole {
            Rep::Unknown => return Rep::Unknown,
            Rep::Parts(_, parts) => return parts[part_of(types.symbols, ctor, at)].clone(),
            Rep::Value(owner, _) if types.is_own(*owner) && !types.is_own(ty) => {
                self.slot(Slot::Field(ctor, at))
            }
            Rep::Value(owner, _) if types.is_own(*owner) && !types.is_boxed(ctor, at) => {
                self.slot(Slot::Field(ctor, at))
            }
            Rep::Value(_, life) => types.plain(ty, self.field_life(ctor, at, *life)),
            _ if at == 1 => return whole.clone(),
            Rep::Slice(_, _, item) | Rep::Vec(_, _, item) | Rep::Drain(_, _, item) => {
                return Rep::clone(item);
            }
            _ => return types.plain(ty, Life::Static),
        };
        match inner {
            Rep::Unknown | Rep::Boxed(_) => inner,
            _ if types.is_boxed(ctor, at) => Rep::Boxed(Rc::new(inner)),
            _ => inner,
        }
    }

    /// A field declared as `&'static str` is that, whatever else its owner holds.
    fn field_life(&self, ctor: CtorId, at: usize, life: Life) -> Life {
        let types = self.types;
        let data = types.symbols.data(types.symbols[ctor].owner).expect("a constructor has data");
        let (DataKind::Declared(index), false) = (data.kind, life == Life::Static) else {
            return life;
        };
        let declaration = &types.interface.declarations[index as usize];
        let variant = data.ctors.iter().position(|&each| each == ctor).unwrap_or_default();
        let written = &declaration.variants[variant].fields[at].ty;
        if life_in(written, &declaration.generics) == Life::Static { Life::Static } else { life }
    }

    /// How a variable is held that stands for a field, held as `stored`, of something held as `whole`.
    pub(super) fn projected(&self, whole: &Rep, stored: Rep) -> Rep {
        match (whole, &stored) {
            (_, Rep::Borrow(inner)) => self.types.borrowed(inner),
            (Rep::Borrow(_) | Rep::Slice(..), _) => self.types.borrowed(&stored),
            _ => stored,
        }
    }

    /// How `rep` is handed on to a parameter that keeps it. A borrowed cell is shared, or else
    /// forgotten, since a constructor without fields could not be lent as one.
    pub(super) fn passed(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Borrow(inner) => match &**inner {
                Rep::Boxed(value) if self.is_celled(value.ty()) => Rep::clone(inner),
                Rep::Boxed(value) => self.types.borrowed(value),
                _ => rep.clone(),
            },
            _ => rep.clone(),
        }
    }

    /// How `rep` is held in a result or in data, where a callback's own type has no name.
    pub(super) fn kept(&self, rep: &Rep) -> Rep {
        if let Rep::Callback(ty, _) = rep { Rep::Callback(*ty, None) } else { self.passed(rep) }
    }

    /// The cheapest representation to which both can be converted.
    pub fn join(&self, a: &Rep, b: &Rep) -> Rep {
        match (a, b) {
            _ if a == b => a.clone(),
            (Rep::Unknown, known) | (known, Rep::Unknown) => known.clone(),
            (Rep::Borrow(x), Rep::Borrow(y)) if x.is_like(y) => a.merge(b),
            (Rep::Borrow(inner), other) | (other, Rep::Borrow(inner)) => {
                self.join(&self.copied_from(inner), other)
            }
            (Rep::Parts(..), Rep::Parts(..)) | (Rep::Boxed(_), Rep::Boxed(_)) => {
                a.map(&mut |at, child| self.join(child, &b.children()[at]))
            }
            (Rep::Boxed(inner), other) | (other, Rep::Boxed(inner)) => {
                match self.join(inner, other) {
                    Rep::Value(ty, life) => self.fresh(ty, life),
                    parts => parts,
                }
            }
            _ if a.is_like(b) => a.merge(b),
            _ => self.fresh(a.ty(), a.life().shortest(b.life())),
        }
    }

    /// What can be had from a reference to `rep` without copying a buffer.
    fn copied_from(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Parts(..) => rep.map(&mut |_, part| self.copied_from(part)),
            _ if rep.is_buffer() => self.types.borrowed(rep),
            _ => rep.clone(),
        }
    }
}
