//! Reduction ahead of need. It brings what is pending into the form that the next round of a loop
//! will have too: static work is done, but nothing is unrolled.

use super::heap::{Cell, CellMap, Kind, Mark, Ref};
use super::{Machine, Mode, Stop};
use crate::hash::Map;
use crate::lang::{FunId, Head};
use crate::search::limits;
use crate::stack::deeper;

#[derive(Default)]
pub struct Speculation {
    /// The cells of known structure that have been matched. They pay for those that are built.
    pub read: u32,
    built: u32,
    /// The calls that the current attempt has left pending.
    left: usize,
    /// It has left a number in a constructor for an attempt of its own.
    has_elements: bool,
    /// The calls that it leaves will be driven apart, so they make no configuration larger.
    pub is_in_value: bool,
    tidied: CellMap,
    settled: CellMap,
    /// While the head of a loop is sought, each call that is entered, and how deep its context is.
    log: Option<Vec<(FunId, usize)>>,
}

impl Speculation {
    #[inline(always)]
    pub fn entered(&mut self, function: FunId, depth: usize) {
        if let Some(log) = &mut self.log {
            log.push((function, depth));
        }
    }

    pub fn start_log(&mut self) {
        self.log = Some(Vec::new());
    }

    /// The function that heads the loop of the logged run. Those that come back least often are in
    /// the outermost, and the one with the least context starts each round.
    pub fn loop_head(&mut self) -> Option<FunId> {
        let log = self.log.take().unwrap_or_default();
        let mut calls = Map::<FunId, (u32, usize)>::default();
        for &(function, depth) in &log[log.len() / 2..] {
            let (count, least_depth) = calls.entry(function).or_insert((0, depth));
            (*count, *least_depth) = (*count + 1, depth.min(*least_depth));
        }
        calls.retain(|_, (count, _)| *count > 1);
        let rounds = calls.values().map(|call| call.0).min()?;
        let ranks = calls
            .iter()
            .map(|(&function, &(count, depth))| (count > rounds + 1, depth, count, function));
        ranks.min().map(|head| head.3)
    }
}

impl Machine<'_> {
    /// Speculates on everything that is pending in `root`, but for the frames.
    pub(super) fn tidy(&mut self, root: Ref) {
        self.speculation.is_in_value = self.frames.len == 0;
        self.block_frames(0);
        self.speculation.has_elements = false;
        self.speculate_on_all(root);
        // Once more and no more, for an element may hold a list whose elements hold lists.
        if self.speculation.has_elements {
            self.speculate_on_all(root);
        }
        self.speculation.is_in_value = false;
    }

    fn speculate_on_all(&mut self, root: Ref) {
        let old_cells = self.heap.count() as u32;
        self.speculation.tidied.clear();
        let mut pending = vec![root];
        while let Some(cell) = pending.pop() {
            let cell = self.heap.resolve(cell);
            if cell.is_term() || !self.speculation.tidied.visit(cell) {
                continue;
            }
            let result = if cell.0 < old_cells { self.speculated(cell) } else { cell };
            if result != cell {
                pending.push(result);
                continue;
            }
            // What a call in a value is given is seen to when that call is driven.
            if self.speculation.is_in_value && matches!(self.heap.get(cell).kind, Kind::Blocked) {
                continue;
            }
            let mut index = self.heap.get(cell).arity;
            while index > 0 {
                index -= 1;
                pending.push(self.heap.raw_arg(cell, index));
            }
        }
    }

    pub(super) fn block_frames(&mut self, base: usize) {
        for index in base..self.frames.len {
            let cell = self.frames.items[index].cell;
            if let (Kind::Pending, false) = (self.heap.get(cell).kind, cell.is_term()) {
                self.heap.set_kind(cell, Kind::Blocked);
            }
        }
    }

    /// `cell`, reduced as far as it goes if that leaves no more calls pending than it unfolds.
    pub(super) fn speculated(&mut self, cell: Ref) -> Ref {
        let Cell { kind: Kind::Pending, head, .. } = *self.heap.get(cell) else { return cell };
        if !matches!(self.mode, Mode::Driving) {
            return cell;
        }
        let failures = match head {
            Head::Call(function) => self.routines.items[function.index()].failures[1],
            _ => 0,
        };
        let outer = (self.fuel, self.usage.usage.matches, self.usage.usage.cells);
        let fuel = limits::fuel(self.data).unbounded_shr(failures.into()).max(limits::expansion(0));
        (self.mode, self.fuel) = (Mode::Speculating, fuel);
        (self.speculation.read, self.speculation.built, self.speculation.left) = (0, 0, 0);
        self.speculation.settled.clear();
        let mark = self.heap.mark();
        if self.settle(cell, mark) && !self.has_run_ahead(cell) {
            self.heap.keep(mark);
        } else {
            self.heap.undo(mark);
            (self.usage.usage.matches, self.usage.usage.cells) = (outer.1, outer.2);
            if let (Head::Call(function), 0) = (head, self.fuel) {
                self.routines.items[function.index()].failures[1] = failures.saturating_add(1);
            }
        }
        (self.mode, self.fuel) = (Mode::Driving, outer.0);
        self.heap.resolve(cell)
    }

    /// Whether a producer has made only the first cells of its list. They would pile up beside a loop,
    /// and hide which part of its data the producer has come to.
    fn has_run_ahead(&self, cell: Ref) -> bool {
        let symbols = &self.algebra.program.symbols;
        let (mut rest, mut cells) = (self.heap.resolve(cell), 0);
        while let Cell { kind: Kind::Value, head: Head::Ctor(ctor), arity, .. } =
            *self.heap.get(rest)
            && symbols[ctor].is_cell()
            && self.heap.is_new(rest)
        {
            (rest, cells) = (self.heap.arg(rest, arity - 1), cells + 1);
        }
        cells > 0 && self.heap.is_new(rest) && self.heap.get(rest).is_call()
    }

    /// Reduces `cell`, and in turn what that makes. It fails if there is too much of that.
    fn settle(&mut self, cell: Ref, mark: Mark) -> bool {
        let (base, start) =
            (self.frames.len, self.speculation.is_in_value.then(|| self.heap.mark()));
        let stop = self.reduce(cell);
        self.block_frames(base);
        self.frames.len = base;
        // A call in a value that stays a call is better driven from its start.
        match start {
            Some(start) if self.heap.get(self.heap.resolve(cell)).is_call() => {
                self.heap.undo(start);
                let cell = self.heap.resolve(cell);
                if self.heap.get(cell).is_call() && !cell.is_term() {
                    self.heap.set_kind(cell, Kind::Blocked);
                }
                return !matches!(stop, Stop::Exhausted);
            }
            Some(start) => self.heap.keep(start),
            None => {}
        }
        let cell = self.heap.resolve(cell);
        if matches!(stop, Stop::Exhausted) {
            return false;
        }
        if cell.is_term() || !self.speculation.settled.visit(cell) {
            return true;
        }
        let (result, is_new) = (*self.heap.get(cell), self.heap.is_new(cell));
        if is_new && result.is_call() {
            self.speculation.left += 1;
            if self.speculation.left > self.heap.unfolded_since(mark).max(1) {
                return false;
            }
        } else if is_new && result.arity > 0 {
            self.speculation.built += 1;
            if self.speculation.built > limits::expansion(self.speculation.read) {
                return false;
            }
        }
        (0..result.arity).all(|index| {
            let arg = self.heap.arg(cell, index);
            let is_ours = self.heap.is_new(arg) || matches!(self.heap.get(arg).kind, Kind::Blocked);
            let is_element = matches!(result.kind, Kind::Value)
                && self.heap.get(arg).is_work()
                && self.is_scalar(arg);
            self.speculation.has_elements |= is_ours && is_element;
            !is_ours || is_element || deeper(|| self.settle(arg, mark))
        })
    }
}
