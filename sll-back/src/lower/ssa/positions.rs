//! Finds what can wait until it is in tail position, and what can be built where it is going.
//!
//! A call is in tail position also under constructors of the result's own type, under one
//! associative operation, and after the first elements of a list that is going into a buffer.

use super::Context;
use crate::eager::{Block, Code, Function, Operand, Value, Var};
use crate::graph::{Components, reachable};
use crate::lang::{self, CtorId, Pointer, PrimId, Symbols};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, part_of};
use crate::prim::{Monoid, Op};

/// A value is written out in no more places than this.
const MOST_COPIES: u32 = 8;

/// What becomes of a value.
#[derive(Clone, PartialEq)]
pub enum Position {
    /// Nothing that is known.
    Free,
    /// It is held in this way, which has a buffer in it.
    Held(Rep),
    /// It is the function's result, perhaps in a context.
    Tail(Option<Context>),
    /// Its elements are the last to go into the buffer with this number. The function's own is 0.
    Appended(usize, Rep),
}

/// What is known of all the functions.
pub struct Recursion<'a> {
    pub block: &'a lang::Block,
    pub code: &'a Code,
    /// By function and variable.
    definitions: Vec<Vec<Option<&'a Value>>>,
    uses: Vec<Vec<u32>>,
    /// Functions with the same number can reach one another through tail positions.
    cycle: Vec<usize>,
    /// By function, the context of its cycle. It is empty while that is being chosen.
    pub contexts: Vec<Option<Context>>,
    /// By function, the list that its result always ends with, and that it does not look at.
    pub tail_parameters: Vec<Option<usize>>,
    /// By function, whether it is a loop that only puts elements in front of its tail parameter.
    pub reverses: Vec<bool>,
}

/// What is known of the variables of one function.
pub struct Positions<'a> {
    recursion: &'a Recursion<'a>,
    id: usize,
    /// The position that a variable's uses so far agree on, and how many of them there are.
    wanted: Vec<(Position, u32)>,
    /// How often those uses are written out.
    copies: Vec<u32>,
    /// The value of each variable that is computed where it is used.
    pub deferred: Vec<Option<&'a Value>>,
    pub destinations: Vec<Option<Rep>>,
    tail_calls: Vec<(usize, Option<Context>)>,
    /// What the function's own buffer ends with: `None` for anything but a variable.
    ends: Vec<Option<Var>>,
    buffers: usize,
}

impl<'a> Recursion<'a> {
    /// What is yielded cannot wait for a callee to return, so `yields` leaves tail parameters alone.
    pub fn new(code: &'a Code, block: &'a lang::Block, yields: bool) -> Self {
        let count = code.functions.len();
        let (mut definitions, mut uses, mut calls) = (Vec::new(), Vec::new(), Vec::new());
        for function in &code.functions {
            let (mut counts, mut callees) = (vec![0; function.vars.len()], Vec::new());
            function.body.walk(&mut |value| {
                value.for_vars(&mut |var| counts[var.index()] += 1);
                if let Value::Call(callee, _) = value {
                    callees.push(callee.index());
                }
            });
            definitions.push(definitions_in(function));
            uses.push(counts);
            calls.push(callees);
        }
        let mut recursion = Self {
            block,
            code,
            definitions,
            uses,
            cycle: Components::new(&calls).of,
            contexts: Vec::new(),
            tail_parameters: vec![None; count],
            reverses: vec![false; count],
        };
        recursion.choose_contexts();
        if !yields {
            recursion.find_tail_parameters();
            recursion.find_reversals();
        }
        recursion
    }

    pub fn symbols(&self) -> &'a Symbols {
        &self.block.program.symbols
    }

    fn choose_contexts(&mut self) {
        let ids = 0..self.code.functions.len();
        let calls =
            ids.map(|id| self.positions(id, &Position::Tail(None)).tail_calls).collect_vec();
        let callees = |calls: &Vec<(usize, _)>| calls.iter().map(|call| call.0).collect_vec();
        self.cycle = Components::new(&calls.iter().map(callees).collect_vec()).of;
        let mut by_cycle = vec![None; calls.len()];
        for (caller, calls) in calls.into_iter().enumerate() {
            for (callee, context) in calls {
                if self.cycle[callee] == self.cycle[caller]
                    && by_cycle[self.cycle[caller]].is_none()
                {
                    by_cycle[self.cycle[caller]] = context;
                }
            }
        }
        self.contexts = self.cycle.iter().map(|&cycle| by_cycle[cycle].clone()).collect_vec();
    }

    /// Guesses one for each function, and takes back the guesses that rest on a wrong one.
    fn find_tail_parameters(&mut self) {
        let functions = &self.code.functions;
        self.tail_parameters = functions.iter().map(|each| self.unread_list(each)).collect_vec();
        self.tail_parameters[0] = None;
        let (mut wrong, mut dependents) = (Vec::new(), vec![Vec::new(); functions.len()]);
        for (id, function) in functions.iter().enumerate() {
            let Some(at) = self.tail_parameters[id] else { continue };
            let (param, found) =
                (function.params[at], self.positions(id, &Position::Appended(0, Rep::Unknown)));
            let is_right = |end: &Option<Var>| {
                end.is_some_and(|var| var == param || found.deferred[var.index()].is_some())
            };
            let ends = found.ends.iter().filter(|end| **end == Some(param)).count();
            if !found.ends.iter().all(is_right) || ends != self.uses[id][param.index()] as usize {
                wrong.push(id);
            }
            found.tail_calls.iter().for_each(|call| dependents[call.0].push(id));
        }
        for (id, is_wrong) in reachable(&dependents, wrong).into_iter().enumerate() {
            self.tail_parameters[id].take_if(|_| is_wrong);
        }
    }

    /// The last parameter that is a list like the result, and that no match or primitive reads.
    fn unread_list(&self, function: &Function) -> Option<usize> {
        if !self.symbols().is_list(function.result) {
            return None;
        }
        let mut is_read = vec![false; function.vars.len()];
        function.body.walk(&mut |value| {
            if matches!(value, Value::Case(..) | Value::Prim(..)) {
                value.for_vars(&mut |var| is_read[var.index()] = true);
            }
        });
        let suits = |var: &Var| function.var_type(*var) == function.result && !is_read[var.index()];
        function.params.iter().rposition(suits)
    }

    fn find_reversals(&mut self) {
        let count = self.code.functions.len();
        let (mut others, mut callers) = (Vec::new(), vec![Vec::new(); count]);
        for (id, function) in self.code.functions.iter().enumerate() {
            let mut work = vec![&function.body.end];
            let Some(param) = self.tail_parameters[id].map(|at| function.params[at]) else {
                others.push(id);
                continue;
            };
            while let Some(end) = work.pop() {
                let mut list = match end {
                    Value::Case(_, arms) => {
                        work.extend(arms.iter().map(|arm| &arm.body.end));
                        continue;
                    }
                    Value::Operand(list) => list,
                    Value::Call(callee, args) => {
                        callers[callee.index()].push(id);
                        &args[self.tail_parameters[callee.index()].expect("it hands its tail on")]
                    }
                    _ => continue,
                };
                while let Operand::Ctor(_, fields) = list {
                    list = &fields[1];
                }
                others.extend((*list != Operand::Var(param)).then_some(id));
            }
        }
        let cycles = Components::new(&callers);
        for (id, is_other) in reachable(&callers, others).into_iter().enumerate() {
            self.reverses[id] = !is_other && cycles.is_on_cycle(&callers, id);
        }
    }

    /// The positions in a function whose body is in `position`.
    pub fn positions(&'a self, id: usize, position: &Position) -> Positions<'a> {
        let function = &self.code.functions[id];
        let count = function.vars.len();
        let mut positions = Positions {
            recursion: self,
            id,
            wanted: vec![(Position::Free, 0); count],
            copies: vec![0; count],
            deferred: vec![None; count],
            destinations: vec![None; count],
            tail_calls: Vec::new(),
            ends: Vec::new(),
            buffers: 0,
        };
        positions.block(&function.body, position, 1);
        positions
    }

    /// `rep`, if it has a list in a buffer that could be filled from the start.
    pub fn destination(&self, rep: Rep) -> Option<Rep> {
        let is_filled = match &rep {
            Rep::Parts(_, parts) => {
                parts.iter().any(|part| self.destination(part.clone()).is_some())
            }
            _ => rep.is_appended() && self.symbols().is_list(rep.ty()),
        };
        is_filled.then_some(rep)
    }

    /// The destination of a field, in a value that has the destination `whole`.
    pub fn field_destination(&self, whole: Option<&Rep>, ctor: CtorId, at: usize) -> Option<Rep> {
        self.destination(match whole {
            Some(Rep::Parts(_, parts)) => parts.get(part_of(self.symbols(), ctor, at))?.clone(),
            Some(buffer) => buffer.children().first().filter(|_| at == 0)?.clone(),
            None => Rep::declared_field(self.block, ctor, at)?,
        })
    }

    pub fn argument_destination(&self, prim: PrimId, at: usize) -> Option<Rep> {
        let (symbols, prim) = (self.symbols(), &self.symbols()[prim]);
        match prim.op {
            Op::Collect => Some(Rep::String(prim.params[0])),
            Op::Extern(index) => {
                let written = &self.block.interface.externs[index as usize].resolved.params[at];
                self.destination(Rep::written(symbols, written, prim.params[at]))
            }
            _ => None,
        }
    }

    /// Whether a field can be the hole of a structure.
    pub fn can_be_hole(&self, ctor: CtorId, at: usize) -> bool {
        let is_cell = |rep| matches!(rep, Rep::Pointer(Pointer::Ref, _));
        self.symbols()[ctor].fields[at].ty == self.symbols()[ctor].owner
            && Rep::declared_field(self.block, ctor, at).is_none_or(is_cell)
    }

    pub fn monoid(&self, prim: PrimId) -> Option<Monoid> {
        self.symbols()[prim].op.monoid(self.symbols().operand_type(prim))
    }
}

fn definitions_in(function: &Function) -> Vec<Option<&Value>> {
    let (mut definitions, mut blocks) = (vec![None; function.vars.len()], vec![&function.body]);
    function.body.walk(&mut |value| {
        if let Value::Case(_, arms) = value {
            blocks.extend(arms.iter().map(|arm| &arm.body));
        }
    });
    for (var, value) in blocks.into_iter().flat_map(|block| &block.lets) {
        definitions[var.index()] = Some(value);
    }
    definitions
}

impl<'a> Positions<'a> {
    /// From the end, so that all the uses of a variable are seen before its value is.
    fn block(&mut self, block: &'a Block, position: &Position, copies: u32) {
        self.value(&block.end, position, copies);
        for (var, value) in block.lets.iter().rev() {
            let ((wanted, uses), places) =
                (self.wanted[var.index()].clone(), self.copies[var.index()]);
            let can_move = match value {
                Value::Case(..) => places == 1,
                Value::Prim(..) => places == 1 && matches!(wanted, Position::Tail(_)),
                Value::Call(..) | Value::Operand(_) => places <= MOST_COPIES,
                _ => false,
            };
            match wanted {
                _ if uses != self.recursion.uses[self.id][var.index()] => {
                    self.value(value, &Position::Free, copies);
                }
                Position::Tail(_) | Position::Appended(..) if can_move => {
                    self.deferred[var.index()] = Some(value);
                    self.value(value, &wanted, places);
                }
                Position::Held(rep) => {
                    self.destinations[var.index()] = Some(rep.clone());
                    let position = self.position_for(Some(rep));
                    self.value(value, &position, copies);
                }
                _ => self.value(value, &Position::Free, copies),
            }
        }
    }

    fn position_for(&mut self, destination: Option<Rep>) -> Position {
        self.buffers += 1;
        match destination {
            Some(rep) if rep.is_appended() => Position::Appended(self.buffers, rep),
            Some(rep) => Position::Held(rep),
            None => Position::Free,
        }
    }

    fn value(&mut self, value: &'a Value, position: &Position, copies: u32) {
        let recursion = self.recursion;
        let is_own_buffer = matches!(position, Position::Appended(0, _));
        match value {
            Value::Operand(operand) => self.operand(operand, position, copies),
            Value::Case(_, arms) => {
                arms.iter().for_each(|arm| self.block(&arm.body, position, copies));
            }
            Value::Call(callee, args) => {
                let rest = recursion.tail_parameters[callee.index()]
                    .filter(|_| matches!(position, Position::Appended(..)));
                match position {
                    Position::Tail(context) => {
                        self.tail_calls.push((callee.index(), context.clone()))
                    }
                    _ if is_own_buffer && rest.is_none() => self.ends.push(None),
                    _ if is_own_buffer => self.tail_calls.push((callee.index(), None)),
                    _ => {}
                }
                for (at, arg) in args.iter().enumerate() {
                    let position = if Some(at) == rest { position } else { &Position::Free };
                    self.operand(arg, position, copies);
                }
            }
            Value::Prim(prim, args) => {
                let diverges = recursion.symbols()[*prim].op.diverges();
                self.ends.extend((is_own_buffer && !diverges).then_some(None));
                let rest = self.accumulated(*prim, args, position);
                for (at, arg) in args.iter().enumerate() {
                    match &rest {
                        Some((rest, inner)) if *rest == at => self.operand(arg, inner, copies),
                        _ => self.part(arg, recursion.argument_destination(*prim, at), copies),
                    }
                }
            }
            Value::Delay(_, args) => args.iter().for_each(|arg| self.part(arg, None, copies)),
            Value::Ready(operand) => self.part(operand, None, copies),
            Value::Force(_) => self.ends.extend(is_own_buffer.then_some(None)),
        }
    }

    fn part(&mut self, operand: &Operand, destination: Option<Rep>, copies: u32) {
        let position = match operand {
            Operand::Var(_) => destination.map_or(Position::Free, Position::Held),
            _ => self.position_for(destination),
        };
        self.operand(operand, &position, copies);
    }

    fn operand(&mut self, operand: &Operand, position: &Position, copies: u32) {
        let is_own_buffer = matches!(position, Position::Appended(0, _));
        match operand {
            Operand::Lit(_) => {}
            Operand::Var(var) => {
                self.ends.extend(is_own_buffer.then_some(Some(*var)));
                let is_useless =
                    matches!(position, Position::Tail(_)) && !self.operand_loops(operand, position);
                let (wanted, uses) = &mut self.wanted[var.index()];
                match (&*wanted, position) {
                    _ if is_useless => return,
                    (Position::Tail(_), Position::Tail(None)) => {}
                    (Position::Tail(None), Position::Tail(_)) => *wanted = position.clone(),
                    _ if *uses == 0 => *wanted = position.clone(),
                    _ if wanted == position => {}
                    _ => return,
                }
                *uses += 1;
                self.copies[var.index()] += copies;
            }
            Operand::Ctor(ctor, fields) => {
                let (rest, whole) = match position {
                    Position::Appended(_, rep) => (Some((1, position.clone())), Some(rep)),
                    Position::Held(rep) => (None, Some(rep)),
                    _ => (self.hole(*ctor, fields, position), None),
                };
                self.ends.extend((is_own_buffer && fields.is_empty()).then_some(None));
                for (at, field) in fields.iter().enumerate() {
                    match &rest {
                        Some((rest, inner)) if *rest == at => self.operand(field, inner, copies),
                        _ => self.part(
                            field,
                            self.recursion.field_destination(whole, *ctor, at),
                            copies,
                        ),
                    }
                }
            }
        }
    }

    /// The position inside `context`, if a value in `position` can be put there.
    fn within(&self, context: Context, position: &Position) -> Option<Position> {
        let Position::Tail(outer) = position else { return None };
        let is_chosen = |chosen: &Option<Context>| chosen.as_ref() == Some(&context);
        let suits = (outer.is_none() || is_chosen(outer))
            && self.recursion.contexts.get(self.id).is_none_or(is_chosen);
        suits.then_some(Position::Tail(Some(context)))
    }

    /// The field through which the function's loop goes on, and its position.
    fn hole(
        &self,
        ctor: CtorId,
        fields: &[Operand],
        position: &Position,
    ) -> Option<(usize, Position)> {
        let inner = self.within(Context::Hole, position)?;
        let goes_on = |&at: &usize| {
            self.recursion.can_be_hole(ctor, at) && self.operand_loops(&fields[at], &inner)
        };
        Some(((0..fields.len()).rev().find(goes_on)?, inner))
    }

    /// The same for the operands of a primitive.
    fn accumulated(
        &self,
        prim: PrimId,
        args: &[Operand],
        position: &Position,
    ) -> Option<(usize, Position)> {
        let Position::Tail(_) = position else { return None };
        let inner = self.within(Context::Accumulator(self.recursion.monoid(prim)?), position)?;
        Some((args.iter().rposition(|arg| self.operand_loops(arg, &inner))?, inner))
    }

    fn operand_loops(&self, operand: &Operand, position: &Position) -> bool {
        match operand {
            Operand::Lit(_) => false,
            Operand::Ctor(ctor, fields) => self.hole(*ctor, fields, position).is_some(),
            Operand::Var(var) => {
                self.recursion.definitions[self.id][var.index()].is_some_and(|value| {
                    (self.recursion.uses[self.id][var.index()] == 1
                        || matches!(value, Value::Call(..)))
                        && self.loops(value, position)
                })
            }
        }
    }

    /// Whether the value may end in a call that leads back to this function.
    fn loops(&self, value: &Value, position: &Position) -> bool {
        match value {
            Value::Call(callee, _) => {
                self.recursion.cycle[callee.index()] == self.recursion.cycle[self.id]
            }
            Value::Case(_, arms) => arms.iter().any(|arm| self.loops(&arm.body.end, position)),
            Value::Operand(operand) => self.operand_loops(operand, position),
            Value::Prim(prim, args) => self.accumulated(*prim, args, position).is_some(),
            _ => false,
        }
    }
}
