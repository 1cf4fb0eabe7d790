//! Keeps the shape of a value across a split. A recursive call that returns an environment becomes
//! one that returns only the environment's leaves, and its context puts them back in place.
//!
//! That the result has the shape of an argument is a guess. It is proved by driving: if the
//! function that takes the leaves out is ever stuck, the search starts again without the guess.

use std::rc::Rc;

use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::reduce::{Need, Routine};
use super::{Config, Machine};
use crate::hash::{Map, Set};
use crate::lang::{Arm, Body, CtorId, DataKind, Field, FunId, Function, Head, Param, Term, TypeId};
use crate::search::Name;
use crate::search::limits::{BULKY, RETURNED_LEAVES, WRONG_GUESSES};
use crate::search::shape::HOLE;

#[derive(Default)]
pub struct Guesses {
    /// The function that takes the leaves out of a type, for each pattern.
    unpackers: Map<(TypeId, Term), FunId>,
    layouts: Map<FunId, Rc<Layout>>,
    packers: Set<FunId>,
    refuted: Set<FunId>,
}

/// How a value is returned.
struct Layout {
    /// The function that puts it together again.
    packer: FunId,
    parts: Parts,
}

enum Parts {
    /// It has this pattern, and the tuple of the pattern's variables is returned.
    Leaves(Term, CtorId),
    /// It is a tuple, an `Option` or a `Result` around such a value. For each constructor, the one
    /// that stands for it and the layouts of its fields.
    Around(Vec<(CtorId, CtorId, Vec<Option<Layout>>)>),
}

/// A structure that a call is given.
struct Given {
    ty: TypeId,
    pattern: Term,
    leaves: Vec<(TypeId, Name)>,
    /// The call's function.
    rule: FunId,
}

impl Guesses {
    pub fn unpacks(&self, function: FunId) -> bool {
        self.layouts.contains_key(&function)
    }

    /// If `function` takes leaves out, notes that it cannot always.
    pub fn refute(&mut self, function: FunId) {
        if self.unpacks(function) {
            self.refuted.insert(function);
        }
    }

    pub fn wrong(&self) -> usize {
        self.refuted.len()
    }
}

impl Machine<'_> {
    /// Whether `config` takes the leaves out of a result, which only driving can do.
    pub fn has_guess(&self, config: &Config) -> bool {
        matches!(self.algebra.head(config.term), Head::Call(function) if self.guesses.unpacks(function))
    }

    /// Whether the redex of `config` only takes apart the leaves that a split call has returned.
    pub fn only_repacks(&self, config: &Config) -> bool {
        matches!(self.algebra.head(self.redex(config)), Head::Call(function) if self.guesses.packers.contains(&function))
    }

    /// Whether the frames of `config` from `depth` on are given a structure that they may return.
    pub fn may_return_structure(&mut self, config: &Config, depth: usize) -> bool {
        self.resume(config);
        self.given_structure(depth).is_some()
    }

    fn given_structure(&self, depth: usize) -> Option<Ref> {
        let frames = &self.frames.items[depth..self.frames.len];
        let result = self.algebra.type_of_head(self.heap.get(frames[0].cell).head)?;
        let is_given = |&arg: &Ref| match *self.heap.get(arg) {
            Cell { kind: Kind::Value, head: Head::Ctor(ctor), arity: 1.., .. } => {
                self.is_around(result, self.algebra.program.symbols[ctor].owner)
            }
            _ => false,
        };
        frames.iter().find_map(|frame| {
            (0..self.heap.get(frame.cell).arity)
                .map(|index| self.heap.arg(frame.cell, index))
                .rfind(is_given)
        })
    }

    /// Whether `outer` is `inner`, or tuples, `Option`s and `Result`s around it.
    fn is_around(&self, outer: TypeId, inner: TypeId) -> bool {
        outer == inner
            || self.algebra.program.symbols.data(outer).is_some_and(|data| {
                matches!(data.kind, DataKind::Tuple | DataKind::Option | DataKind::Result)
                    && data.args.iter().any(|&arg| self.is_around(arg, inner))
            })
    }

    /// If the frame at `depth` is likely to return a shape that it is given, makes it put that shape
    /// together from its leaves, and gives the cell of those.
    pub(super) fn keep_shape(&mut self, depth: usize) -> Option<Ref> {
        let (call, structure) = (self.frames.items[depth].cell, self.given_structure(depth)?);
        let (rule, ty) =
            (self.callee(call)?, self.algebra.type_of_head(self.heap.get(structure).head)?);
        // With no data there is no interpreter, and what grows is an accumulator.
        if self.guesses.wrong() >= WRONG_GUESSES || !self.holds_data(call) {
            return None;
        }
        let mut given = Given { ty, pattern: Term(0), leaves: Vec::new(), rule };
        given.pattern =
            self.pattern_of(structure, ty, Name::ANONYMOUS, &mut given.leaves, &mut { BULKY })?;
        let is_number =
            |leaf: &(TypeId, Name)| self.algebra.program.symbols.scalar(leaf.0).is_some();
        if !given.leaves.iter().any(is_number) || given.leaves.len() > RETURNED_LEAVES {
            return None;
        }
        let key = (self.algebra.program[rule].result, given.pattern);
        if !self.guesses.unpackers.contains_key(&key) {
            let layout = self.layout(key.0, &given)?;
            let unpacker = self.declare(
                rule,
                key.0,
                self.algebra.program[layout.packer].params[0].ty,
                Vec::new(),
            );
            self.guesses.unpackers.insert(key, unpacker);
            self.guesses.layouts.insert(unpacker, Rc::new(layout));
        }
        let unpacker = self.guesses.unpackers[&key];
        if self.guesses.refuted.contains(&unpacker) {
            return None;
        }
        let moved = self.heap.add(*self.heap.get(call));
        let leaves = self.heap.apply(Head::Call(unpacker), &[moved]);
        let whole = self.heap.apply(Head::Call(self.guesses.layouts[&unpacker].packer), &[leaves]);
        self.heap.link(call, whole);
        self.frames.len = 0;
        Some(leaves)
    }

    fn holds_data(&mut self, cell: Ref) -> bool {
        self.survey(cell);
        self.survey.of(cell).is_some_and(|visit| visit.has_data)
    }

    /// `value` with the variables from 1 on for its leaves, as the fields of an arm are numbered.
    fn pattern_of(
        &mut self,
        value: Ref,
        ty: TypeId,
        name: Name,
        leaves: &mut Vec<(TypeId, Name)>,
        room: &mut u32,
    ) -> Option<Term> {
        *room = room.checked_sub(1)?;
        let Cell { head, kind, arity, first, .. } = *self.heap.get(value);
        let is_number =
            || self.is_scalar(value) && self.algebra.shape(Term(first)).skeleton == HOLE;
        if !matches!(kind, Kind::Value) || arity == 0 && is_number() {
            leaves.push((ty, name));
            return Some(self.make(Head::Var(leaves.len() as u32), &[]));
        }
        let mut fields = Vec::new();
        if let Head::Ctor(ctor) = head {
            for index in 0..arity {
                let name = self.rules.name_of_argument(
                    head,
                    index as usize,
                    self.heap.get(self.heap.arg(value, 0)).head,
                );
                let ty = self.algebra.program.symbols[ctor].fields[index as usize].ty;
                fields.push(self.pattern_of(
                    self.heap.arg(value, index),
                    ty,
                    name,
                    leaves,
                    room,
                )?);
            }
        }
        Some(self.make(head, &fields))
    }

    /// There is none for a type that does not hold the given one.
    fn layout(&mut self, ty: TypeId, given: &Given) -> Option<Layout> {
        let field = |ty| Field { ty, boxed: false };
        if ty == given.ty {
            let (symbols, types) =
                (&mut self.algebra.program.symbols, given.leaves.iter().map(|leaf| leaf.0));
            let tuple = symbols.add_data("Tuple", DataKind::Tuple, types.clone().collect());
            let ctor = symbols.add_ctor(tuple, "Tuple", types.map(field).collect());
            let field_names =
                given.leaves.iter().map(|leaf| self.rules.text(leaf.1).to_owned()).collect();
            let packer = self.declare(
                given.rule,
                tuple,
                ty,
                vec![Arm { ctor, field_names, body: given.pattern }],
            );
            return Some(Layout { packer, parts: Parts::Leaves(given.pattern, ctor) });
        }
        let data =
            self.algebra.program.symbols.data(ty).filter(|_| self.is_around(ty, given.ty))?.clone();
        let mut returned = Map::<TypeId, TypeId>::default();
        let mut ctors = Vec::new();
        for &ctor in &data.ctors {
            let mut layouts = Vec::new();
            for Field { ty, .. } in self.algebra.program.symbols[ctor].fields.clone() {
                // Two fields of the type are unlikely to have one shape.
                let layout =
                    (!returned.contains_key(&ty)).then(|| self.layout(ty, given)).flatten();
                returned.extend(
                    layout
                        .as_ref()
                        .map(|layout| (ty, self.algebra.program[layout.packer].params[0].ty)),
                );
                layouts.push(layout);
            }
            ctors.push((ctor, layouts));
        }
        let field_types = |machine: &Self, (ctor, layouts): &(CtorId, Vec<Option<Layout>>)| {
            let fields = machine.algebra.program.symbols[*ctor].fields.iter().zip(layouts);
            Vec::from_iter(
                fields.map(|(own, layout)| layout.as_ref().map_or(own.ty, |_| returned[&own.ty])),
            )
        };
        let args = ctors.iter().flat_map(|ctor| field_types(self, ctor)).collect();
        let twin = self.algebra.program.symbols.add_data(&data.name, data.kind, args);
        let (mut parts, mut arms) = (Vec::new(), Vec::new());
        for each in ctors {
            let (fields, (ctor, layouts)) = (field_types(self, &each), each);
            let symbols = &mut self.algebra.program.symbols;
            let stand_in = symbols.add_ctor(
                twin,
                &symbols[ctor].name.clone(),
                fields.into_iter().map(field).collect(),
            );
            let packed = (1..).zip(&layouts).map(|(var, layout)| {
                let var = self.make(Head::Var(var), &[]);
                layout.as_ref().map_or(var, |layout| self.make(Head::Call(layout.packer), &[var]))
            });
            let packed: Vec<_> = packed.collect();
            let body = self.make(Head::Ctor(ctor), &packed);
            arms.push(Arm { ctor: stand_in, field_names: vec![String::new(); packed.len()], body });
            parts.push((ctor, stand_in, layouts));
        }
        Some(Layout {
            packer: self.declare(given.rule, twin, ty, arms),
            parts: Parts::Around(parts),
        })
    }

    /// Adds a function that matches its one parameter, as a piece of `rule`.
    fn declare(&mut self, rule: FunId, from: TypeId, result: TypeId, arms: Vec<Arm>) -> FunId {
        let (program, packs) = (&mut self.algebra.program, !arms.is_empty());
        let (params, body) =
            (vec![Param { name: String::new(), ty: from }], Body::Match { arms, default: None });
        let (name, loc) = (program[rule].name.clone(), program[rule].loc);
        program.functions.push(Function { name, synthetic: true, loc, params, result, body });
        let function = FunId::new(program.functions.len() - 1);
        self.guesses.packers.extend(packs.then_some(function));
        self.rules.add(self.algebra, function);
        while self.routines.len <= function.index() {
            self.routines.push(Routine::UNPREPARED);
        }
        function
    }

    pub(super) fn unpack(&mut self, call: Ref, unpacker: FunId) -> Need {
        let (value, layout) = (self.heap.arg(call, 0), Rc::clone(&self.guesses.layouts[&unpacker]));
        match self.heap.get(value).kind {
            Kind::Pending | Kind::Blocked if self.callee(value) != Some(layout.packer) => {
                Need::Argument(0)
            }
            Kind::Residual if self.diverges(value) => {
                self.diverge(call, value, self.algebra.program[unpacker].result)
            }
            _ => self
                .unpacked(&layout, value)
                .map_or(Need::Unknown, |leaves| self.reduced(call, leaves)),
        }
    }

    fn unpacked(&mut self, layout: &Layout, value: Ref) -> Option<Ref> {
        if self.callee(value) == Some(layout.packer) {
            return Some(self.heap.arg(value, 0));
        }
        let mut fields = Vec::new();
        let ctor = match &layout.parts {
            Parts::Leaves(pattern, tuple) => {
                self.take_leaves(*pattern, value, &mut fields).then_some(*tuple)?
            }
            Parts::Around(ctors) => {
                let value = self.exposed(value);
                let (_, stand_in, layouts) =
                    ctors.iter().find(|each| Head::Ctor(each.0) == self.heap.get(value).head)?;
                for (index, layout) in (0..).zip(layouts) {
                    let field = self.heap.arg(value, index);
                    fields.push(
                        layout
                            .as_ref()
                            .map_or(Some(field), |layout| self.unpacked(layout, field))?,
                    );
                }
                *stand_in
            }
        };
        Some(self.heap.apply(Head::Ctor(ctor), &fields))
    }

    fn take_leaves(&mut self, pattern: Term, value: Ref, leaves: &mut Vec<Ref>) -> bool {
        if let Head::Var(_) = self.algebra.head(pattern) {
            leaves.push(value);
            return true;
        }
        let value = self.exposed(value);
        self.heap.get(value).head == self.algebra.head(pattern)
            && (0..self.algebra.arity(pattern)).all(|index| {
                self.take_leaves(
                    self.algebra.arg(pattern, index),
                    self.heap.arg(value, index as u32),
                    leaves,
                )
            })
    }

    /// The constructor of `value`, if that can be had with nothing unknown.
    fn exposed(&mut self, value: Ref) -> Ref {
        let value = self.speculated(value);
        match self.variable(value).map(|var| self.facts.known(var)) {
            Some(&Known::Is(pattern)) => pattern,
            _ => value,
        }
    }
}
