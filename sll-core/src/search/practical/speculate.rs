//! Evaluation ahead of need, on fuel. What does not finish is left exactly as it was.

use std::convert::Infallible;

use super::machine::{Machine, OutOfFuel, Stop};
use super::trace::Trace;
use crate::hash::{Map, Set};
use crate::lang::{Head, Term, TypeId};
use crate::search::graph::Name;
use crate::search::rules::Extent;
use crate::stack::deeper;

/// The extra fuel for a term without variables, which leaves no code at all if it finishes.
const CLOSED_FUEL: u32 = 20_000;
/// Each failure cuts the fuel of later attempts, but not below this.
const LEAST_FUEL: u32 = 500;
/// How many nodes tidying may add to an argument, and to what it becomes, all the way down.
const TIDY_SLACK: u32 = 4;

pub struct Speculation {
    pub is_under_way: bool,
    /// During a trial, how many more may start inside it.
    pub trials_left: Option<u32>,
    is_closed: bool,
    open_fuel: u32,
    closed_fuel: u32,
    /// The skeletons of terms that did not finish.
    hopeless: Set<u64>,
    /// The heads of closed terms that eager evaluation failed on.
    needs_laziness: Set<u64>,
    /// Terms that no speculation can take further.
    settled: Set<Term>,
    evaluated: Map<Term, Option<Evaluated>>,
    source_terms: usize,
}

struct Evaluated {
    value: Term,
    trace: Trace,
    comparisons: u64,
}

enum Failure {
    Fuel,
    /// The value has too many constructors, and may have no end.
    Room,
}

impl From<OutOfFuel> for Failure {
    fn from(_: OutOfFuel) -> Self {
        Self::Fuel
    }
}

impl Speculation {
    pub fn new(extent: Extent, source_terms: usize) -> Self {
        Self {
            is_under_way: false,
            trials_left: None,
            is_closed: false,
            open_fuel: extent.fuel(),
            closed_fuel: extent.fuel() + CLOSED_FUEL,
            hopeless: Set::default(),
            needs_laziness: Set::default(),
            settled: Set::default(),
            evaluated: Map::default(),
            source_terms,
        }
    }
}

impl Machine<'_> {
    /// A term that can be copied in place of `term`: its constructors, with the rest bound by `let`.
    pub(super) fn share(&mut self, term: Term, name: Name) -> Result<Term, OutOfFuel> {
        let mut value = term;
        if self.algebra.has_work(term) {
            value = self.speculate(term, self.extent.unrolling() / 4)?;
            value = self.bind_work(value, name)?;
        }
        let is_bulky = self.algebra.shape(value).open_size > self.extent.unrolling() / 4;
        Ok(if is_bulky { self.bind(value, name) } else { value })
    }

    fn bind_work(&mut self, term: Term, name: Name) -> Result<Term, OutOfFuel> {
        match self.algebra.head(term) {
            _ if !self.algebra.has_work(term) => Ok(term),
            Head::Ctor(_) => self.map_args(term, |machine, arg, index| {
                let name = machine.field_name(term, index);
                machine.share(arg, name)
            }),
            // Once its test is bound, a choice costs one step, and may yet pick a place in the data.
            _ if self.extent.data > 0
                && self
                    .algebra
                    .args(term)
                    .iter()
                    .skip(1)
                    .all(|&arg| !self.algebra.has_work(arg))
                && self.is_choice(term, 1) =>
            {
                let test = self.algebra.arg(term, 0);
                let test = if self.algebra.has_work(test) {
                    self.bind(test, Name::ANONYMOUS)
                } else {
                    test
                };
                Ok(self.algebra.with_arg(term, 0, test))
            }
            _ => Ok(self.bind(term, name)),
        }
    }

    fn field_name(&self, parent: Term, index: usize) -> Name {
        self.rules.name_of_argument(self.algebra, parent, index)
    }

    fn map_args<E>(
        &mut self,
        term: Term,
        mut change: impl FnMut(&mut Self, Term, usize) -> Result<Term, E>,
    ) -> Result<Term, E> {
        let mut args = self.algebra.args(term).to_vec();
        for (index, arg) in args.iter_mut().enumerate() {
            if self.algebra.has_work(*arg) {
                *arg = change(self, *arg, index)?;
            }
        }
        Ok(self.algebra.apply(self.algebra.head(term), &args))
    }

    /// If `term` is a primitive, takes its operands as far as they go.
    pub(super) fn operands(&mut self, term: Term) -> Result<Term, OutOfFuel> {
        let Head::Prim(_) = self.algebra.head(term) else { return Ok(term) };
        if !self.algebra.shape(term).has_call && !self.algebra.is_closed(term)
            || self.speculation.settled.contains(&term)
        {
            return Ok(term);
        }
        let room = self.extent.unrolling() / 4;
        let value =
            self.map_args(term, |machine, operand, _| match machine.algebra.head(operand) {
                Head::Prim(_) => machine.operands(operand),
                _ => machine.speculate(operand, room),
            })?;
        if self.speculation.is_under_way && self.algebra.shape(value).open_size > self.size_limit {
            return Err(OutOfFuel);
        }
        if let Head::Prim(_) = self.algebra.head(value) {
            self.speculation.settled.insert(value);
        }
        Ok(value)
    }

    /// `term`, evaluated through at most `room` constructors as far as that needs nothing unknown.
    /// Running out of fuel fails the outermost speculation, or each level would be left half unrolled.
    fn speculate(&mut self, term: Term, room: u32) -> Result<Term, OutOfFuel> {
        if let Some(value) = self.evaluate(term) {
            return Ok(value);
        }
        let is_nested = self.speculation.is_under_way;
        match self.attempt(term, room, u32::MAX) {
            Ok(value) => Ok(value),
            Err(Failure::Fuel) if is_nested => Err(OutOfFuel),
            Err(_) => {
                self.give_up_on(term);
                Ok(term)
            }
        }
    }

    /// What a few steps make of `term`. It may leave `let`s and a trace behind.
    pub(super) fn glimpse(&mut self, term: Term, fuel: u32) -> Term {
        if let Some(value) = self.evaluate(term) {
            return value;
        }
        let saved = (self.fuel, self.speculation.is_under_way);
        (self.fuel, self.speculation.is_under_way) = (fuel.min(self.fuel), true);
        let value = self.attempt(term, fuel, u32::MAX).unwrap_or(term);
        let spent = fuel.min(saved.0) - self.fuel;
        (self.fuel, self.speculation.is_under_way) = (saved.0.saturating_sub(spent + 1), saved.1);
        value
    }

    fn give_up_on(&mut self, term: Term) {
        if !self.budget_spent() {
            self.speculation.hopeless.insert(self.algebra.shape(term).skeleton);
        }
    }

    /// Normalizes `term`, and undoes that if it fails or if the result is larger than `most_nodes`.
    fn attempt(&mut self, term: Term, mut room: u32, most_nodes: u32) -> Result<Term, Failure> {
        let shape = self.algebra.shape(term);
        if !self.algebra.has_work(term) || self.speculation.hopeless.contains(&shape.skeleton) {
            return Ok(term);
        }
        let (lets, trace, comparisons) =
            (self.lets.len(), self.trace.mark(), self.algebra.comparisons);
        let (was_under_way, fuel) = (self.speculation.is_under_way, self.fuel);
        if !was_under_way {
            self.speculation.is_under_way = true;
            self.fuel = self.speculation.open_fuel;
        }
        let mut outcome = deeper(|| self.normalize(term, &mut room));
        if !was_under_way {
            if self.fuel == 0 {
                self.speculation.open_fuel = (self.speculation.open_fuel / 2).max(LEAST_FUEL);
            }
            (self.speculation.is_under_way, self.fuel) = (false, fuel);
        }
        if matches!(outcome, Ok(value) if self.algebra.size(value) > most_nodes) {
            outcome = Err(Failure::Room);
        }
        if outcome.is_err() {
            self.lets.truncate(lets);
            self.trace.rewind(trace);
            self.algebra.comparisons = comparisons;
        }
        outcome
    }

    fn normalize(&mut self, mut term: Term, room: &mut u32) -> Result<Term, Failure> {
        if let Head::Call(_) = self.algebra.head(term) {
            if self.speculation.settled.contains(&term) {
                return Ok(term);
            }
            let mut frames = Vec::new();
            let stop;
            (term, stop) = self.run(term, &mut frames, false)?;
            if stop != Stop::Value {
                self.speculation.settled.insert(term);
                for (call, index) in frames.into_iter().rev() {
                    term = self.algebra.with_arg(call, index, term);
                    self.speculation.settled.insert(term);
                }
                return Ok(term);
            }
        }
        if matches!(self.algebra.head(term), Head::Ctor(_)) && self.algebra.has_work(term) {
            *room = room.checked_sub(1).ok_or(Failure::Room)?;
            return self.map_args(term, |machine, arg, _| machine.normalize(arg, room));
        }
        Ok(self.operands(term)?)
    }

    /// The value of `term`, if it has no variables and soon gives a constant of modest size.
    #[inline]
    pub(super) fn evaluate(&mut self, term: Term) -> Option<Term> {
        if !self.algebra.is_closed(term)
            || self.speculation.is_closed
            || !self.algebra.has_work(term)
        {
            return None;
        }
        if !self.speculation.evaluated.contains_key(&term) {
            let evaluated = self.evaluate_afresh(term);
            self.speculation.evaluated.insert(term, evaluated);
        }
        let evaluated = self.speculation.evaluated[&term].as_ref()?;
        self.trace.append(&evaluated.trace);
        self.algebra.work += 4;
        self.algebra.comparisons += evaluated.comparisons;
        Some(evaluated.value)
    }

    fn evaluate_afresh(&mut self, term: Term) -> Option<Evaluated> {
        let saved = (self.fuel, self.size_limit, self.speculation.is_under_way);
        let (lets, trace, comparisons) =
            (self.lets.len(), self.trace.mark(), self.algebra.comparisons);
        // The value is remembered for every branch, so it may not rest on what this one knows of a
        // constant of Rust's.
        let facts = std::mem::take(&mut self.facts);
        let fuel = self.speculation.closed_fuel;
        (self.fuel, self.size_limit) = (fuel, u32::MAX);
        (self.speculation.is_under_way, self.speculation.is_closed) = (true, true);

        // A long computed list is better left to the loop that makes it.
        let given = self.algebra.size(term).saturating_add(self.extent.data);
        let most_nodes = given.saturating_mul(4).saturating_add(24);
        let outcome = match self.evaluate_quickly(term) {
            Some(value) if self.algebra.size(value) > most_nodes => Err(Failure::Room),
            Some(value) => Ok(value),
            None => self.attempt(term, most_nodes, most_nodes),
        };
        if outcome.is_err() {
            self.give_up_on(term);
        }
        let value = outcome.ok().filter(|&value| self.algebra.is_constant(value));
        match value {
            Some(value) if term.index() < self.speculation.source_terms => {
                self.algebra.mark_original(value)
            }
            None if fuel - self.fuel > fuel / 8 => {
                self.speculation.closed_fuel = (fuel / 4).max(LEAST_FUEL)
            }
            _ => {}
        }

        self.lets.truncate(lets);
        (self.fuel, self.size_limit, self.speculation.is_under_way) = saved;
        self.speculation.is_closed = false;
        self.facts = facts;
        let trace = self.trace.split_off(trace);
        let comparisons =
            std::mem::replace(&mut self.algebra.comparisons, comparisons) - comparisons;
        Some(Evaluated { value: value?, trace, comparisons })
    }

    /// Tries eager evaluation, unless it has failed for the function before.
    fn evaluate_quickly(&mut self, term: Term) -> Option<Term> {
        let head = self.algebra.head(term);
        if self.speculation.needs_laziness.contains(&head.code())
            || self.speculation.hopeless.contains(&self.algebra.shape(term).skeleton)
        {
            return None;
        }
        let (fuel, trace) = (self.fuel, self.trace.mark());
        let value = self.evaluate_eagerly(term);
        if value.is_none() {
            self.speculation.needs_laziness.insert(head.code());
            self.fuel = fuel;
            self.trace.rewind(trace);
        }
        value
    }

    /// Brings the arguments that are not on `spine` into a form that the next round of a loop will
    /// have too: pending work that is static is done, and arithmetic is bound to variables.
    pub(super) fn tidy(&mut self, term: Term, spine: &[usize], keeps_scrutinee: bool) -> Term {
        let Ok(tidied) = self.map_args(term, |machine, arg, index| {
            Ok::<_, Infallible>(match spine.split_first() {
                Some((&next, rest)) if next == index => machine.tidy(arg, rest, keeps_scrutinee),
                None if keeps_scrutinee && index == 0 => arg,
                _ => {
                    let name = machine.field_name(term, index);
                    machine.tidy_argument(arg, name, TIDY_SLACK)
                }
            })
        });
        tidied
    }

    fn tidy_argument(&mut self, mut arg: Term, name: Name, mut slack: u32) -> Term {
        if let Some(value) = self.evaluate(arg) {
            return value;
        }
        if self.algebra.shape(arg).has_call && !matches!(self.algebra.head(arg), Head::Ctor(_)) {
            let room = self.algebra.shape(arg).open_size.saturating_add(slack);
            let most_nodes = self.algebra.size(arg).saturating_add(slack);
            match self.attempt(arg, room, most_nodes) {
                // What grew may hold the same call again, as an endless list does.
                Ok(value) => {
                    (arg, slack) = (value, slack.min(most_nodes - self.algebra.size(value)))
                }
                Err(Failure::Fuel) => self.give_up_on(arg),
                Err(Failure::Room) => {}
            }
        }
        match self.algebra.head(arg) {
            _ if !self.algebra.has_work(arg) => arg,
            Head::Prim(prim) => {
                let is_test = self.algebra.program.symbols[prim].result == TypeId::BOOL;
                let stays =
                    is_test || self.algebra.shape(arg).has_call || self.algebra.diverges(arg);
                if stays { arg } else { self.bind(arg, name) }
            }
            _ => {
                let Ok(tidied) = self.map_args(arg, |machine, part, index| {
                    let name = machine.field_name(arg, index);
                    Ok::<_, Infallible>(deeper(|| machine.tidy_argument(part, name, slack)))
                });
                tidied
            }
        }
    }
}
