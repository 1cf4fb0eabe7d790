//! Calls on constants are evaluated whole, and their values become data.
//!
//! A constant may mention itself, as a recursive grammar does. The call that closes the cycle stays
//! in the value, and its mirror links to that value, so the constant is finite however far it is read.

use super::heap::{Cell, Kind, Ref};
use super::{Machine, Mode, Stop};
use crate::hash::Set;
use crate::lang::{FunId, Head, Term};
use crate::search::limits::{self, BULKY, GENERATIONS, LEAST_DATA};
use crate::stack::deeper;

#[derive(Default)]
pub struct Constants {
    pub truths: [Option<Ref>; 2],
    /// How many more cells the value being made may have.
    pub room: u32,
    /// That of the values being made.
    generation: u8,
    /// What the mirrors held that the current evaluation has changed.
    changed: Vec<(Term, Cell)>,
    /// The states that tabulation has found.
    pub states: u32,
    /// The nodes of the tables that have been computed.
    pub tables: usize,
    /// The rules whose lists could not be.
    not_tables: Set<FunId>,
}

impl Machine<'_> {
    pub const fn table_nodes(&self) -> usize {
        self.constants.tables
    }

    /// Marks the constants that are spelt out in a clause's body.
    pub(super) fn mark_source(&mut self, term: Term) {
        match *self.heap.get(Ref::of(term)) {
            Cell { kind: Kind::Link, .. } => {}
            Cell { kind: Kind::Value, is_closed: true, .. } => self.mark_data(term, 1),
            Cell { arity, .. } => (0..arity as usize)
                .for_each(|index| deeper(|| self.mark_source(self.algebra.arg(term, index)))),
        }
    }

    /// Marks the pieces of the constant `term`, and its literals.
    pub(super) fn mark_data(&mut self, term: Term, generation: u8) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let is_small = self.algebra.size(term) < LEAST_DATA && !self.algebra.has_work(term);
            let cell = self.heap.mirror_mut(term);
            if cell.generation == 0 && matches!(cell.kind, Kind::Value) {
                cell.generation = if is_small && cell.arity > 0 { 0 } else { generation };
                pending.extend_from_slice(self.algebra.args(term));
            }
        }
    }

    /// Reduces `call`, which is closed, to a constant, if that is soon done and is of modest size.
    pub(super) fn evaluate(&mut self, call: Ref, function: FunId) -> bool {
        if matches!(self.mode, Mode::Evaluating) {
            return false;
        }
        // A loop that is too long would be tried again in each of its rounds.
        let failures = self.routines.items[function.index()].failures[0];
        let fuel = limits::constant_fuel(self.data).unbounded_shr(2 * u32::from(failures));
        if fuel == 0 {
            return false;
        }
        let (read, generation) = self.inputs(call, function);
        if generation >= limits::LAST_GENERATION {
            return false;
        }
        let outcome = self.evaluate_within(call, generation, fuel, limits::expansion(read));
        self.routines.items[function.index()].failures[0] += u8::from(outcome == Err(true));
        outcome.is_ok()
    }

    /// Reduces `list`, which is indexed at run time, to a constant if it depends on nothing unknown.
    /// It may be far larger than its source: it could not be fused, and would be built whole.
    pub(super) fn evaluate_table(&mut self, list: Ref) {
        let (mut pending, mut room, mut maker) = (vec![list], BULKY, None);
        while let Some(cell) = pending.pop() {
            let Cell { head, arity, .. } = *self.heap.get(cell);
            if room == 0 || matches!(head, Head::Var(_)) {
                return;
            }
            room -= 1;
            if !cell.is_term() {
                maker = maker.or(self.callee(cell));
                pending.extend((0..arity).map(|index| self.heap.arg(cell, index)));
            }
        }
        let Some(maker) = maker.filter(|_| !matches!(self.mode, Mode::Evaluating)) else { return };
        if self.constants.not_tables.contains(&maker) {
            return;
        }
        match self.evaluate_within(list, 1, limits::TABLE_FUEL, limits::TABLE_CELLS) {
            Ok(table) => self.constants.tables += self.algebra.size(table) as usize,
            Err(_) => _ = self.constants.not_tables.insert(maker),
        }
    }

    /// Reduces `call`, whose inputs are of this generation, to a constant. If it cannot, it changes
    /// nothing, and tells whether much was spent in vain.
    fn evaluate_within(
        &mut self,
        call: Ref,
        generation: u8,
        fuel: u32,
        room: u32,
    ) -> Result<Term, bool> {
        self.constants.generation = generation.saturating_add(1);
        let outer = (self.mode, self.fuel, self.constants.room, self.frames.len, self.usage.usage);
        (self.mode, self.fuel, self.constants.room) = (Mode::Evaluating, fuel, room);
        let mark = self.heap.mark();
        let value = self.freeze(call);
        let has_run_out = self.constants.room == 0 || self.fuel < fuel - fuel / 16;
        (self.mode, self.fuel, self.constants.room, self.frames.len) =
            (outer.0, outer.1, outer.2, outer.3);
        let Ok(value) = value else {
            self.heap.undo(mark);
            for (term, cell) in self.constants.changed.drain(..).rev() {
                *self.heap.mirror_mut(term) = cell;
            }
            (self.usage.usage.matches, self.usage.usage.cells) = (outer.4.matches, outer.4.cells);
            return Err(has_run_out);
        };
        self.heap.keep(mark);
        self.constants.changed.clear();
        self.usage.unfoldings += 1;
        self.mark_value(value);
        Ok(value)
    }

    fn mark_value(&mut self, value: Term) {
        let generation = self.constants.generation;
        if generation <= GENERATIONS
            || self.algebra.size(value) > BULKY
            || self.algebra.has_work(value)
        {
            self.mark_data(value, generation);
        }
    }

    /// How much data `call` can read, and the latest generation of it.
    fn inputs(&mut self, call: Ref, function: FunId) -> (u32, u8) {
        let (mut read, mut generation) = (self.rules.data(function), 1);
        let (mut pending, mut room) = (vec![call], BULKY);
        while let Some(cell) = pending.pop().filter(|_| room > 0) {
            room -= 1;
            let Cell { head, arity, generation: own, .. } = *self.heap.get(cell);
            if let Head::Call(inner) = head {
                read = read.max(self.rules.data(inner));
            }
            if cell.is_term() {
                read = read.saturating_add(self.algebra.extent(cell.term()));
                // What is large but is no data was left unmarked for being too late.
                let is_late = own == 0 && self.algebra.size(cell.term()) >= LEAST_DATA;
                generation = generation.max(if is_late {
                    GENERATIONS
                } else if arity > 0 {
                    own
                } else {
                    1
                });
            } else {
                read = read.saturating_add(1);
                pending.extend((0..arity).map(|index| self.heap.arg(cell, index)));
            }
        }
        (read.min(self.data.saturating_mul(16).saturating_add(BULKY)), generation)
    }

    /// Reduces `cell` all the way down, to a constant.
    pub(super) fn freeze(&mut self, cell: Ref) -> Result<Term, Stop> {
        let cell = self.heap.resolve(cell);
        if cell.is_term() {
            return Ok(cell.term());
        }
        let Some(call) = self.call_on_constants(cell) else { return self.freeze_afresh(cell) };
        let mirror = Ref::of(call);
        if !self.heap.get(mirror).is_closed {
            self.constants.changed.push((call, *self.heap.get(mirror)));
            // Until its value is known, it stands for itself.
            self.heap.mirror_mut(call).is_closed = true;
            let value = self.freeze_afresh(cell)?;
            if value == call {
                return Err(Stop::Exhausted);
            }
            let mirror = self.heap.mirror_mut(call);
            (mirror.kind, mirror.first) = (Kind::Link, Ref::of(value).0);
            self.mark_value(value);
            return Ok(value);
        }
        let value = self.heap.resolve(mirror);
        self.heap.link(cell, value);
        Ok(value.term())
    }

    fn call_on_constants(&mut self, cell: Ref) -> Option<Term> {
        let (Cell { head: head @ Head::Call(_), arity, .. }, Mode::Evaluating) =
            (*self.heap.get(cell), self.mode)
        else {
            return None;
        };
        // A grammar may count its levels, as in `level(n - 1)`.
        for index in 0..arity {
            let arg = self.heap.arg(cell, index);
            if let Cell { kind: Kind::Pending, head: Head::Prim(prim), .. } = *self.heap.get(arg)
                && let Some(value) = self.fold(arg, prim)
            {
                self.heap.link(arg, value);
            }
        }
        let args = (0..arity).map(|index| self.heap.arg(cell, index));
        let args: Vec<Term> =
            args.map(|arg| arg.is_term().then_some(arg.term())).collect::<Option<_>>()?;
        Some(self.make(head, &args))
    }

    fn freeze_afresh(&mut self, cell: Ref) -> Result<Term, Stop> {
        match self.reduce(cell) {
            Stop::Value => {}
            stop => return Err(stop),
        }
        let cell = self.heap.resolve(cell);
        let Cell { head, kind, arity, taint, .. } = *self.heap.get(cell);
        if cell.is_term() {
            return Ok(cell.term());
        }
        if !matches!(kind, Kind::Value) {
            return Err(Stop::Value);
        }
        self.usage.usage.tested |= taint;
        self.constants.room = self.constants.room.checked_sub(1).ok_or(Stop::Exhausted)?;
        let mut fields = Vec::with_capacity(arity as usize);
        for index in 0..arity {
            fields.push(deeper(|| self.freeze(self.heap.arg(cell, index)))?);
        }
        let old_terms = self.algebra.program.terms.count();
        let term = self.make(head, &fields);
        if self.algebra.has_work(term) && matches!(self.mode, Mode::Evaluating) {
            let mirror = *self.heap.get(Ref::of(term));
            let is_closed = mirror.is_closed && term.index() < old_terms;
            self.constants.changed.push((term, Cell { is_closed, ..mirror }));
        }
        self.heap.mirror_mut(term).is_closed = true;
        self.heap.link(cell, Ref::of(term));
        Ok(term)
    }
}
