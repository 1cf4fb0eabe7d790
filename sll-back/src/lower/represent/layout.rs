//! How the fields of data are held, and which representation covers two others.

use std::rc::Rc;

use super::Contract;
use super::usage::{Constraint, Use};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Pointer, Type, TypeId};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, Sequence, arguments, part_of};
use crate::lower::ssa::{Action, Context, Function, Operand};
use crate::lower::types::{Cloning, Types};
use crate::prim::Scalar;

/// A place whose representation is one for the whole entry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Of a private enum.
    Field(CtorId, usize),
    /// The value of a thunk of this type.
    Thunk(TypeId),
}

pub struct Layout<'a> {
    pub types: Types<'a>,
    /// How the entry's signature has its result.
    pub result: Rep,
    /// The types of the entry's parameters.
    pub parameters: Vec<TypeId>,
    pub(super) storages: Map<Storage, Rep>,
    /// Once all that can be known is, what an unknown representation of each type becomes.
    pub(super) defaults: Option<Map<TypeId, Rep>>,
    /// The types of which the code makes cells. They are passed around in their cells.
    in_cells: Set<TypeId>,
    /// The types that the entry's result refers to, whose references are kept however small they are.
    referred: Set<TypeId>,
    /// The types that the entry returns or gives to Rust by value.
    given_away: Set<TypeId>,
    /// The types that the entry gets by value. They have a size, whatever their names suggest.
    received: Set<TypeId>,
    /// The lists whose `Vec`s are not walked just once, and so cannot be drained.
    pub(super) undrained: Set<TypeId>,
    /// The types whose cells and thunks never have two holders. `own` finds them.
    pub unique: Set<TypeId>,
    /// Where lists are made arrays as they are stored, so that no reader has to copy them.
    pub(super) array_storages: Map<Storage, Vec<(Constraint, TypeId)>>,
}

impl<'a> Layout<'a> {
    pub fn new(types: Types<'a>, functions: &[Function]) -> Self {
        let symbols = types.symbols;
        let result = Rep::written(symbols, &types.signature.resolved.result, functions[0].result);
        let (in_cells, referred, given_away, undrained) = Default::default();
        let mut layout = Self {
            types,
            result,
            parameters: functions[0]
                .params()
                .iter()
                .map(|&param| functions[0].var_type(param))
                .collect_vec(),
            storages: Map::default(),
            defaults: None,
            in_cells,
            referred,
            given_away,
            received: Set::default(),
            undrained,
            unique: Set::default(),
            array_storages: Map::default(),
        };
        let (mut in_cells, mut given) = (Set::default(), Vec::new());
        let mut received = Vec::new();
        for (written, &ty) in layout.types.signature.resolved.params.iter().zip(&layout.parameters)
        {
            owned_types(&Rep::written(symbols, written, ty), &mut received);
        }
        for block in functions.iter().flat_map(|function| &function.blocks) {
            block.for_operands(&mut |_, operand| {
                operand.for_ctors(&mut |ctor, fields| {
                    for (at, field) in fields.iter().enumerate() {
                        if !field.is_constant() && layout.types.is_in_cell(ctor, at) {
                            in_cells.insert(symbols[ctor].fields[at].ty);
                        }
                    }
                });
            });
            for step in &block.steps {
                match step.action {
                    Action::Link(ctor, _) => _ = in_cells.insert(symbols[ctor].owner),
                    Action::Prim(prim) => {
                        let Contract { params, result } = layout.primitive(prim, &[]);
                        owned_types(&result, &mut received);
                        params.iter().for_each(|param| owned_types(param, &mut given));
                    }
                    _ => {}
                }
            }
        }
        // A root is a cell even if no link to it is left.
        for function in functions {
            for step in function.steps().filter(|it| it.action == Action::Begin(Context::Hole)) {
                in_cells.extend(step.var.map(|root| function.var_type(root)));
            }
        }
        owned_types(&layout.result, &mut given);
        layout.received = received.into_iter().collect();
        layout.given_away = layout.types.reachable(given, &|_| true);
        let mut held = vec![layout.result.clone()];
        for &ty in &layout.types.reachable(vec![functions[0].result], &|_| true) {
            for &ctor in symbols.ctors_of(ty) {
                let field = |at| Rep::declared_field(layout.types.block, ctor, at);
                held.extend((0..symbols[ctor].fields.len()).filter_map(field));
            }
        }
        for rep in held {
            rep.walk(&mut |part| {
                layout.referred.extend(matches!(part, Rep::Borrow(_)).then(|| part.ty()));
            });
        }
        let is_inline =
            |ty| matches!(ty, None | Some(DataKind::Tuple | DataKind::Option | DataKind::Result));
        layout.in_cells =
            in_cells.into_iter().filter(|&ty| !is_inline(layout.types.kind(ty))).collect();
        layout
    }

    pub fn is_in_cells(&self, ty: TypeId) -> bool {
        self.in_cells.contains(&ty)
    }

    /// How a value that the code has just made is passed around.
    pub fn fresh(&self, rep: Rep) -> Rep {
        let is_bare = matches!(rep, Rep::Plain(ty) | Rep::Parts(ty, _) if self.is_in_cells(ty));
        if is_bare { rep.in_cell() } else { rep }
    }

    /// A list in cells. They hold their elements directly, as a user's lists do.
    pub fn linked(&self, list: TypeId, item: &Rep) -> Rep {
        Rep::Parts(list, Rc::new([self.without_cells(item)]))
    }

    pub(super) fn vec(&self, list: TypeId, item: &Rep) -> Rep {
        Rep::Sequence(Sequence::Vec, list, Rc::new(self.without_cells(item)))
    }

    fn without_cells(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Pointer(Pointer::Ref, inner) => self.without_cells(inner),
            Rep::Parts(..) => rep.map(&mut |_, part| self.without_cells(part)),
            _ => rep.clone(),
        }
    }

    /// A constant list in read-only memory.
    pub fn table(&self, list: TypeId) -> Rep {
        let element = self.types.element(list);
        match self.types.symbols.scalar(element) {
            Some(Scalar::Char) => Rep::Str(list),
            _ => Rep::Sequence(Sequence::Slice, list, Rc::new(self.types.plain(element))),
        }
    }

    /// Whether a constant of this type fits whatever representation it meets.
    pub(super) fn is_flexible(&self, constant: &Operand, ty: TypeId) -> bool {
        self.referred.contains(&ty) && constant.is_atom()
            || constant.is_leaf() && ty != TypeId::BOOL
    }

    /// How a value is held that is found, as `stored`, behind a reference.
    pub fn viewed(&self, stored: &Rep) -> Rep {
        match stored {
            Rep::Plain(ty) | Rep::Parts(ty, _) if self.referred.contains(ty) => {
                stored.clone().behind_reference()
            }
            Rep::Pointer(_, inner) if !self.types.is_node(inner) => self.viewed(inner),
            _ => self.types.borrowed(stored),
        }
    }

    /// How a list's elements are held when they are taken from it.
    pub fn item(&self, list: &Rep) -> Rep {
        match (list, list.target()) {
            (_, Rep::Unknown) => Rep::Unknown,
            (_, Rep::Str(ty) | Rep::String(ty)) => self.types.plain(self.types.element(*ty)),
            (_, target) if list.is_reference() => self.viewed(&target.children()[0]),
            (_, target) => target.children()[0].clone(),
        }
    }

    /// `rep` with whatever is unknown in it decided, if it is time for that.
    pub(super) fn settled(&self, rep: Rep, ty: TypeId) -> Rep {
        let Some(defaults) = &self.defaults else { return rep };
        let args = arguments(self.types.symbols, ty);
        match &rep {
            Rep::Unknown => defaults.get(&ty).cloned().unwrap_or_else(|| {
                let outline = self.types.plain(ty).map(&mut |_, _| Rep::Unknown);
                self.fresh(self.settled(outline, ty))
            }),
            Rep::Pointer(..) | Rep::Borrow(_) => {
                rep.map(&mut |_, inner| self.settled(inner.clone(), ty))
            }
            _ if self.types.symbols.is_list(ty) => rep.map(&mut |_, item| match item {
                Rep::Pointer(..) => item.clone(),
                _ => self.without_cells(&self.settled(item.clone(), args[0])),
            }),
            _ => rep.map(&mut |at, part| self.settled(part.clone(), args[at])),
        }
    }

    pub(super) fn storage(&self, storage: Storage, ty: TypeId) -> Rep {
        self.settled(self.storages.get(&storage).cloned().unwrap_or(Rep::Unknown), ty)
    }

    pub fn thunk_value(&self, thunk: TypeId) -> Rep {
        let Type::Thunk(value) = self.types.symbols[thunk] else { unreachable!("it is a thunk") };
        self.storage(Storage::Thunk(thunk), value)
    }

    /// Whether a thunk wraps its value in the runtime's `Sole`, so that this need not be `Clone`.
    pub fn is_sole(&self, thunk: TypeId) -> bool {
        self.unique.contains(&thunk) && {
            let value = self.thunk_value(thunk);
            self.types.cloning(&value) == Cloning::Deep && !self.types.is_private(value.ty())
        }
    }

    /// How a thunk holds a value. Forcing a shared thunk clones that, so a large one is in a cell.
    pub(super) fn delayed(&self, rep: Rep) -> Rep {
        let is_large = self.types.cloning(&rep) == Cloning::Deep && !self.types.is_node(&rep);
        if is_large { rep.in_cell() } else { rep }
    }

    /// Whether it is an array, a text or a value of the user's that is costly to clone.
    pub(super) fn is_worth_a_cell(&self, rep: &Rep) -> bool {
        rep.is_buffer()
            || matches!(*rep, Rep::Plain(ty) if !self.types.is_private(ty))
                && self.types.cloning(rep) == Cloning::Deep
    }

    /// What a constructor is applied as, on its way to being a `target`.
    pub fn built_as(&self, target: &Rep) -> Rep {
        match target.target() {
            Rep::Sequence(_, ty, item) => Rep::Sequence(Sequence::Vec, *ty, item.clone()),
            Rep::Str(ty) => Rep::String(*ty),
            other => other.clone(),
        }
    }

    /// How a field is held inside `whole`, which is behind no reference or pointer.
    pub fn stored(&self, whole: &Rep, ctor: CtorId, at: usize) -> Rep {
        let (types, ty) = (&self.types, self.types.symbols[ctor].fields[at].ty);
        match whole {
            Rep::Unknown => Rep::Unknown,
            Rep::Parts(..) if at == 1 && types.is_linked(whole) => whole.clone().in_cell(),
            Rep::Parts(_, parts) => parts[part_of(types.symbols, ctor, at)].clone(),
            Rep::Plain(owner) if types.is_private(*owner) => {
                match (types.is_in_cell(ctor, at), self.storage(Storage::Field(ctor, at), ty)) {
                    (true, _) if types.is_private(ty) => types.plain(ty).in_cell(),
                    (true, bare @ (Rep::Plain(_) | Rep::Parts(..))) => bare.in_cell(),
                    (_, held) => held,
                }
            }
            Rep::Plain(_) => {
                Rep::declared_field(types.block, ctor, at).unwrap_or_else(|| types.plain(ty))
            }
            _ if at == 1 => whole.clone(),
            Rep::Sequence(_, _, item) => Rep::clone(item),
            _ => types.plain(ty),
        }
    }

    /// How a value is held while it is matched.
    pub(super) fn matched(&self, rep: &Rep, usage: Use) -> Rep {
        match rep.target() {
            Rep::Sequence(Sequence::Vec, ..) if self.drains(rep, usage) => {
                rep.as_sequence(Sequence::Drain)
            }
            _ if rep.is_iterator() => rep.clone(),
            list @ (Rep::Sequence(..) | Rep::Str(_) | Rep::String(_)) => self.types.borrowed(list),
            _ => rep.clone(),
        }
    }

    /// Whether it is worth moving the elements out of a `Vec`.
    fn drains(&self, rep: &Rep, usage: Use) -> bool {
        let Rep::Sequence(Sequence::Vec, list, item) = rep else { return false };
        let mut owned = Vec::new();
        owned_types(item, &mut owned);
        let is_worth = |ty: &TypeId| {
            self.given_away.contains(ty)
                && self.types.cloning(&self.types.plain(*ty)) == Cloning::Deep
        };
        let is_large = matches!(**item, Rep::Sequence(Sequence::Vec, ..))
            && owned.iter().any(|ty| self.given_away.contains(ty));
        usage.is_kept
            && !usage.is_indexed
            && !self.undrained.contains(list)
            && (is_large || owned.iter().any(is_worth))
    }

    /// How `rep` is handed to a parameter. With `can_lend`, what holds it outlasts the parameter.
    pub(super) fn passed(&self, rep: &Rep, usage: Use, can_lend: bool) -> Rep {
        let target = rep.target();
        match rep {
            Rep::Borrow(inner) => match &**inner {
                Rep::Pointer(Pointer::Ref, value)
                    if usage.is_kept && self.is_in_cells(value.ty()) =>
                {
                    Rep::clone(inner)
                }
                _ => self.viewed(target),
            },
            // The tails of a `Vec` are no `Vec`s.
            _ if usage.is_walked && !usage.is_updated && target.is(&Sequence::Vec) => {
                let matched = self.matched(rep, usage);
                if can_lend || usage.is_indexed || usage.is_measured || matched.is_iterator() {
                    matched
                } else {
                    self.fresh(self.linked(rep.ty(), &self.item(rep)))
                }
            }
            _ if can_lend && !usage.is_kept => self.types.borrowed(target),
            Rep::Pointer(Pointer::Box, inner) => Rep::clone(inner),
            _ => rep.clone(),
        }
    }

    /// How `rep` is held in a result or in data, where a callback's own type has no name.
    pub(super) fn kept(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Callback(ty, _) => Rep::Callback(*ty, None),
            _ => self.passed(rep, Use { is_kept: true, ..Use::default() }, false),
        }
    }

    /// The cheapest representation to which both can be converted.
    pub(super) fn join(&self, a: &Rep, b: &Rep) -> Rep {
        use Sequence::{Drain, Slice, Vec};
        match (a, b) {
            _ if is_part_of(a, b) => b.clone(),
            _ if is_part_of(b, a) => a.clone(),
            (Rep::Borrow(inner), other) | (other, Rep::Borrow(inner)) => {
                self.join(&self.dereferenced(inner, other), other)
            }
            (Rep::Pointer(left, x), Rep::Pointer(right, y))
                if left == right && !self.is_in_cells(x.ty()) =>
            {
                match self.join(x, y) {
                    inner @ Rep::Pointer(..) => inner,
                    inner => Rep::Pointer(*left, Rc::new(inner)),
                }
            }
            (Rep::Pointer(_, inner), other) | (other, Rep::Pointer(_, inner)) => {
                self.fresh(self.join(inner, other))
            }
            (Rep::Parts(ty, x), Rep::Parts(_, y)) if self.types.is_linked(a) => {
                self.linked(*ty, &self.join(&x[0], &y[0]))
            }
            (Rep::Parts(..), Rep::Parts(_, others)) => {
                a.map(&mut |at, part| self.join(part, &others[at]))
            }
            (Rep::Callback(ty, _), _) => Rep::Callback(*ty, None),
            (Rep::Str(ty), Rep::String(_)) | (Rep::String(ty), Rep::Str(_)) => Rep::String(*ty),
            (Rep::Sequence(Vec | Drain, _, x), Rep::Sequence(Vec | Drain, _, y)) if x == y => {
                a.as_sequence(Drain)
            }
            (Rep::Sequence(Vec, ty, _), Rep::Sequence(Vec | Slice, ..))
            | (Rep::Sequence(Slice, ty, _), Rep::Sequence(Vec, ..)) => {
                self.vec(*ty, &self.join(&self.item(a), &self.item(b)))
            }
            _ => self.fresh(self.linked(a.ty(), &self.join(&self.item(a), &self.item(b)))),
        }
    }

    /// The cheapest thing to be had from a reference to `rep` that is more like `other`.
    fn dereferenced(&self, rep: &Rep, other: &Rep) -> Rep {
        match rep {
            Rep::Parts(..) if !self.types.is_linked(rep) => {
                rep.map(&mut |_, part| self.kept(&self.viewed(part)))
            }
            Rep::String(ty) if matches!(other, Rep::Str(_)) => Rep::Str(*ty),
            Rep::Sequence(..) => self.types.borrowed(rep),
            _ => rep.clone(),
        }
    }

    /// `rep`, changed wherever it holds a value of type `ty` in a way that `constraint` forbids.
    pub(super) fn meeting(&self, rep: &Rep, constraint: &Constraint, ty: TypeId) -> Rep {
        let target = rep.target();
        match constraint {
            _ if rep.known_type() != Some(ty) => match rep {
                Rep::Parts(list, item) if self.types.is_linked(rep) => {
                    self.linked(*list, &self.meeting(&item[0], constraint, ty))
                }
                Rep::Sequence(Sequence::Vec, list, item) => {
                    self.vec(*list, &self.meeting(item, constraint, ty))
                }
                Rep::Parts(..) | Rep::Pointer(..) => {
                    rep.map(&mut |_, part| self.meeting(part, constraint, ty))
                }
                _ => rep.clone(),
            },
            Constraint::Owner => self.owned(rep),
            Constraint::ShapeOwner => self.deeply_owned(rep, false),
            Constraint::DeepOwner => self.deeply_owned(rep, true),
            Constraint::Shared if self.is_worth_a_cell(rep) => rep.clone().in_cell(),
            Constraint::Cells if target.is_view() => {
                self.fresh(self.linked(ty, &self.item(target)))
            }
            Constraint::List(list) if target != list => self.fresh(self.join(rep, list)),
            Constraint::Array(Some(item))
                if target.children() != std::slice::from_ref(item)
                    || self.types.is_linked(target) =>
            {
                self.vec(ty, item)
            }
            Constraint::Array(None)
                if !matches!(
                    target,
                    Rep::Sequence(Sequence::Slice | Sequence::Array(_) | Sequence::Vec, ..)
                ) =>
            {
                self.vec(ty, &self.item(rep))
            }
            _ => rep.clone(),
        }
    }

    /// With a copy in place of the outermost reference. What that refers to may hold others.
    fn owned(&self, rep: &Rep) -> Rep {
        match rep {
            Rep::Borrow(inner)
                if inner.template(self.types.symbols).is_some_and(|it| it.is_unsized)
                    && !self.received.contains(&inner.ty()) =>
            {
                rep.clone()
            }
            Rep::Borrow(inner) => self.owned(inner),
            Rep::Str(ty) if !self.types.symbols.is_list(*ty) => Rep::String(*ty),
            _ if rep.is_view() => self.fresh(self.linked(rep.ty(), &self.item(rep))),
            _ => rep.clone(),
        }
    }

    /// With a copy in place of each reference. A leaf is text, or a type that has a name.
    fn deeply_owned(&self, rep: &Rep, with_leaves: bool) -> Rep {
        match self.owned(rep) {
            Rep::Plain(_) | Rep::String(_) if !with_leaves => rep.clone(),
            ref rep @ Rep::Parts(list, ref item) if self.types.is_linked(rep) => {
                self.linked(list, &self.deeply_owned(&item[0], with_leaves))
            }
            rep => rep.map(&mut |_, part| self.deeply_owned(part, with_leaves)),
        }
    }
}

/// Whether `partial` is `whole`, but for what is unknown in it.
fn is_part_of(partial: &Rep, whole: &Rep) -> bool {
    let is_same_kind = match (partial, whole) {
        (Rep::Unknown, _) => return true,
        (Rep::Parts(..), Rep::Parts(..)) | (Rep::Borrow(_), Rep::Borrow(_)) => true,
        (Rep::Pointer(a, _), Rep::Pointer(b, _)) => a == b,
        (Rep::Sequence(a, ..), Rep::Sequence(b, ..)) => a == b,
        _ => return partial == whole,
    };
    is_same_kind && partial.children().iter().zip(whole.children()).all(|(a, b)| is_part_of(a, b))
}

/// The types that `rep` holds other than through a reference.
pub(super) fn owned_types(rep: &Rep, found: &mut Vec<TypeId>) {
    match rep {
        Rep::Plain(ty) | Rep::String(ty) => found.push(*ty),
        _ if rep.is_reference() => {}
        _ => rep.children().iter().for_each(|child| owned_types(child, found)),
    }
}
