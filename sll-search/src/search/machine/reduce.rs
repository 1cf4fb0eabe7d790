//! Reduction to a constructor, by need.

use super::arrays::Walker;
use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::{Machine, Mode, Stop};
use crate::lang::{CtorId, FunId, Head, TypeId};

/// What unfolding a call is charged.
const UNFOLD_WORK: u64 = 4;

/// A call or a primitive that waits for its argument at `index`.
#[derive(Clone, Copy)]
pub struct Frame {
    pub cell: Ref,
    pub index: u32,
}

/// A rule, laid out for the inner loop.
#[derive(Clone, Copy)]
pub struct Routine {
    is_prepared: bool,
    matches: bool,
    /// It takes the leaves out of a value whose shape was guessed.
    unpacks: bool,
    /// The parameters that it is sure to need, but may just wrap in another pending call.
    accumulators: u64,
    walker: Option<Walker>,
    /// It matches and recurses, as a search through a table does.
    may_scan: bool,
    /// How often evaluating a call of it on constants has run out of fuel, and speculating on one.
    pub failures: [u8; 2],
    first_arm: u32,
    arms: u32,
}

impl Routine {
    pub const UNPREPARED: Self = Self {
        is_prepared: false,
        matches: false,
        unpacks: false,
        accumulators: 0,
        walker: None,
        may_scan: false,
        failures: [0; 2],
        first_arm: 0,
        arms: 0,
    };
}

#[derive(Clone, Copy)]
pub struct Arm {
    /// [`DEFAULT`] for any other.
    ctor: u32,
    is_cell: bool,
    body: Ref,
}

const DEFAULT: u32 = u32::MAX;

/// What a call or a primitive needs next.
pub enum Need {
    /// It has been reduced to this.
    Nothing(Ref),
    Argument(u32),
    Unknown,
}

/// The values of a clause's variables: the arguments of `call`, and then the fields of `matched`.
#[derive(Clone, Copy)]
struct Actuals {
    call: Ref,
    arity: u32,
    matched: Ref,
}

impl Machine<'_> {
    /// Reduces `root` to a value. If it stops short, it leaves frames for the path to the redex, and
    /// one for the redex.
    pub(super) fn reduce(&mut self, root: Ref) -> Stop {
        let (base, start) = (self.frames.len, self.usage.unfoldings);
        let (mut focus, mut is_resumed) = (root, false);
        loop {
            focus = self.heap.resolve(focus);
            let need = match *self.heap.get(focus) {
                // What it is blocked on is to be found again.
                Cell { kind: Kind::Blocked, .. } if matches!(self.mode, Mode::Driving) => {
                    self.heap.set_kind(focus, Kind::Pending);
                    continue;
                }
                Cell { kind: Kind::Blocked, .. } => Need::Unknown,
                // A constant that needs itself.
                Cell { kind: Kind::Pending, .. } if focus.is_term() => Need::Unknown,
                Cell { kind: Kind::Pending, head: Head::Prim(prim), .. } => {
                    self.compute(focus, prim)
                }
                Cell { kind: Kind::Pending, head: Head::Call(function), is_closed, .. } => {
                    if !is_resumed {
                        if is_closed && self.evaluate(focus, function) {
                            continue;
                        }
                        let has_progressed = self.usage.unfoldings != start;
                        if let Some(stop) = self.pause(function, has_progressed) {
                            self.frames.push(Frame { cell: focus, index: 0 });
                            return stop;
                        }
                    }
                    self.step(focus, function)
                }
                _ if self.frames.len == base => return Stop::Value,
                _ => {
                    self.frames.len -= 1;
                    (focus, is_resumed) = (self.frames.items[self.frames.len].cell, true);
                    continue;
                }
            };
            is_resumed = false;
            match need {
                Need::Nothing(result) => focus = result,
                Need::Argument(index) => {
                    self.frames.push(Frame { cell: focus, index });
                    focus = self.heap.arg(focus, index);
                }
                Need::Unknown => {
                    self.frames.push(Frame { cell: focus, index: 0 });
                    let Some(depth) = self.stuck_stream(base) else { return Stop::Stuck };
                    self.block_frames(depth + 1);
                    (self.frames.len, focus, is_resumed) =
                        (depth, self.frames.items[depth].cell, true);
                }
            }
        }
    }

    #[inline(always)]
    fn pause(&mut self, function: FunId, has_progressed: bool) -> Option<Stop> {
        let is_driving = matches!(self.mode, Mode::Driving);
        // Folding to this configuration is sound only after some progress.
        if is_driving && !has_progressed {
            return None;
        }
        if self.fuel == 0 || self.budget_spent() {
            return Some(Stop::Exhausted);
        }
        if is_driving {
            if matches!(self.paced, Some(head) if head.0 == function.0) {
                return Some(Stop::Paused);
            }
            self.speculation.entered(function, self.frames.len);
        }
        None
    }

    fn prepare(&mut self, function: FunId) {
        let rule = self.rules.get(function);
        let first_arm = self.arms.len as u32;
        let params = 1u64.unbounded_shl(rule.param_names.len() as u32).wrapping_sub(1);
        let nested = rule.clauses.iter().fold(0, |nested, clause| nested | clause.nested);
        for clause in &rule.clauses {
            self.arms.push(Arm {
                ctor: clause.ctor.map_or(DEFAULT, |ctor| ctor.0),
                is_cell: clause
                    .ctor
                    .is_some_and(|ctor| self.algebra.program.symbols[ctor].is_cell()),
                body: Ref::of(clause.body),
            });
        }
        let routine = &mut self.routines.items[function.index()];
        *routine = Routine {
            is_prepared: true,
            matches: rule.matches,
            may_scan: rule.matches && rule.is_recursive,
            accumulators: if rule.is_recursive { rule.strict & nested & params } else { 0 },
            unpacks: self.guesses.unpacks(function),
            first_arm,
            arms: rule.clauses.len() as u32,
            ..*routine
        };
        let bodies: Vec<_> = rule.clauses.iter().map(|clause| clause.body).collect();
        let is_recursive = rule.is_recursive;
        bodies.into_iter().for_each(|body| self.mark_source(body));
        if is_recursive {
            self.routines.items[function.index()].walker = self.as_walker(function);
        }
    }

    /// Unfolds `call` if it can be.
    #[inline(always)]
    pub(super) fn step(&mut self, call: Ref, function: FunId) -> Need {
        if !self.routines.items[function.index()].is_prepared {
            self.prepare(function);
        }
        let routine = self.routines.items[function.index()];
        if routine.unpacks {
            return self.unpack(call, function);
        }
        if let Some(walker) = routine.walker
            && let Some(need) = self.skip_cells(call, walker)
        {
            return need;
        }
        if routine.accumulators != 0
            && let Some(index) = self.pending_accumulator(call, routine.accumulators)
        {
            return Need::Argument(index);
        }
        let (mut arm, mut matched) = (routine.first_arm, call);
        if routine.matches {
            matched = self.heap.arg(call, 0);
            if routine.may_scan
                && self.is_data_cell(matched)
                && let Some(need) = self.skip_entries(call, function, matched)
            {
                return need;
            }
            let ctor = match *self.heap.get(matched) {
                Cell { kind: Kind::Value, head: Head::Ctor(ctor), .. } => ctor,
                Cell { kind: Kind::Unknown, head: Head::Var(var), .. } => {
                    let Some(known) = self.known_ctor(var, function) else { return Need::Unknown };
                    matched = known.1;
                    known.0
                }
                Cell { kind: Kind::Residual, .. } => return self.match_residual(call, function),
                _ => return Need::Argument(0),
            };
            let end = routine.first_arm + routine.arms;
            while arm < end
                && self.arms.items[arm as usize].ctor != ctor.0
                && self.arms.items[arm as usize].ctor != DEFAULT
            {
                arm += 1;
            }
            if arm == end {
                let panic = self.algebra.missing_clause(function, ctor);
                let panic = self.mirror(panic);
                let panic = self.heap.apply(self.heap.get(panic).head, &[]);
                return self.reduced(call, panic);
            }
        }
        let Arm { body, is_cell, .. } = self.arms.items[arm as usize];
        if routine.matches {
            self.record_match(call, function, arm == routine.first_arm, is_cell);
        }
        self.algebra.work += UNFOLD_WORK;
        self.fuel -= (self.fuel > 0) as u32;
        self.usage.unfoldings += 1;
        let actuals = Actuals { call, arity: self.heap.get(call).arity, matched };
        match *self.heap.get(body) {
            Cell { is_closed: true, .. } | Cell { kind: Kind::Unknown, .. } => {
                let result = self.instantiate(body, actuals);
                self.reduced(call, result)
            }
            _ => {
                let result = self.instantiate_args(body, actuals);
                Need::Nothing(self.heap.update(call, result))
            }
        }
    }

    #[inline(always)]
    pub(super) fn reduced(&mut self, cell: Ref, result: Ref) -> Need {
        self.heap.link(cell, result);
        Need::Nothing(result)
    }

    #[inline(always)]
    fn record_match(&mut self, call: Ref, function: FunId, is_first_arm: bool, is_cell: bool) {
        let matched = self.heap.arg(call, 0);
        self.usage.usage.matches += 1;
        let Cell { kind: Kind::Value, taint, arity, generation, .. } = *self.heap.get(matched)
        else {
            return;
        };
        if taint != 0 {
            self.usage.decided(taint, function, is_first_arm);
        } else if arity > 0 {
            self.usage.usage.cells += is_cell as u32;
            self.speculation.read += (generation > 0 || !self.heap.is_new(matched)) as u32;
            if generation > 0 {
                self.usage.matched_data(matched);
            }
        }
    }

    /// An accumulator is reduced first, so that calls do not pile up in it.
    fn pending_accumulator(&self, call: Ref, mut accumulators: u64) -> Option<u32> {
        while accumulators != 0 {
            let index = accumulators.trailing_zeros();
            if let Cell { kind: Kind::Pending, head: Head::Call(_), .. } =
                self.heap.get(self.heap.arg(call, index))
                && (!matches!(self.mode, Mode::Speculating) || self.speculation.is_in_value)
            {
                return Some(index);
            }
            accumulators &= accumulators - 1;
        }
        None
    }

    /// The depth of a loop over a constant whose accumulator is a stream that waits for its input. That
    /// loop had better go on, and so put a whole pipeline together before any of it runs.
    fn stuck_stream(&self, base: usize) -> Option<usize> {
        // One that waits for a test may be the next state of an automaton, which is to be tabulated.
        let redex = self.frames.items[self.frames.len - 1].cell;
        (self.heap.get(redex).arity > 0).then(|| self.variable(self.heap.arg(redex, 0)))??;
        let program = &self.algebra.program;
        let is_stream = |cell: Ref| {
            let makes_list = self.callee(cell).is_some_and(|producer| {
                let mut callees = self.rules.get(producer).callees.iter();
                callees.any(|&callee| self.rules.get(callee).is_recursive)
                    && program.symbols.is_list(program[producer].result)
            });
            // One that holds data is an interpreter's step, and the list is its stack.
            let is_data = |index| self.is_data_cell(self.heap.arg(cell, index));
            makes_list && !cell.is_term() && !(0..self.heap.get(cell).arity).any(is_data)
        };
        (base..self.frames.len - 1).rfind(|&depth| {
            let Frame { cell, index } = self.frames.items[depth];
            index > 0
                && self.callee(cell).is_some_and(|function| self.rules.get(function).matches)
                && self.heap.arg(cell, 0).is_term()
                && is_stream(self.frames.items[depth + 1].cell)
        })
    }

    /// A constructor that takes the same arm of `function` as `var` does, and a cell with its fields.
    fn known_ctor(&self, var: u32, function: FunId) -> Option<(CtorId, Ref)> {
        let values = match self.facts.known(var) {
            Known::Nothing => return None,
            Known::Is(pattern) => {
                let Head::Ctor(ctor) = self.heap.get(*pattern).head else { return None };
                return Some((ctor, *pattern));
            }
            Known::Among(values) => values,
        };
        let (program, rule) = (&self.algebra.program, self.rules.get(function));
        let ctors = program.symbols.ctors_of(program[function].params[0].ty);
        let mut possible = values
            .ranges()
            .iter()
            .flat_map(|&(first, last)| &ctors[first as usize..=last as usize]);
        let first = *possible.next()?;
        let takes_default =
            |&ctor: &CtorId| rule.clause_for(ctor).is_some_and(|clause| clause.ctor.is_none());
        let is_known = if takes_default(&first) {
            possible.all(takes_default)
        } else {
            possible.next().is_none() && program.symbols[first].fields.is_empty()
        };
        is_known.then(|| (first, self.facts.cell(var)))
    }

    fn match_residual(&mut self, call: Ref, function: FunId) -> Need {
        let matched = self.heap.arg(call, 0);
        let Head::Prim(prim) = self.heap.get(matched).head else { return Need::Unknown };
        let program = &self.algebra.program;
        if program.symbols[prim].op.diverges() {
            return self.diverge(call, matched, program[function].result);
        }
        // More may be known now than when it was left to run time.
        if program.symbols[prim].result == TypeId::BOOL
            && let Some(outcome) = self.settled(matched, prim)
        {
            let outcome = self.bool(outcome);
            self.heap.link(matched, outcome);
            return Need::Argument(0);
        }
        Need::Unknown
    }

    #[inline(always)]
    fn instantiate(&mut self, term: Ref, actuals: Actuals) -> Ref {
        match *self.heap.get(term) {
            Cell { is_closed: true, .. } => term,
            Cell { head: Head::Var(var), .. } if var < actuals.arity => {
                self.heap.arg(actuals.call, var)
            }
            Cell { head: Head::Var(var), .. } => {
                self.heap.arg(actuals.matched, var - actuals.arity)
            }
            _ => {
                let cell = self.instantiate_args(term, actuals);
                self.heap.add(cell)
            }
        }
    }

    fn instantiate_args(&mut self, term: Ref, actuals: Actuals) -> Cell {
        let Cell { head, arity, .. } = *self.heap.get(term);
        let first = self.heap.reserve_args(arity);
        let (mut index, mut is_closed) = (0, true);
        self.algebra.work += 1;
        while index < arity {
            let arg = self.instantiate(self.heap.raw_arg(term, index), actuals);
            is_closed &= self.heap.get(arg).is_closed;
            self.heap.set_arg(first, index, arg);
            index += 1;
        }
        Cell::new(head, first, arity, is_closed)
    }
}
