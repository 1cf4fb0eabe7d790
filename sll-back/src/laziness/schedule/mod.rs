//! Orders eager code so that a value is read before it is given away, and need not be copied.
//!
//! A step that takes an array or an opaque value waits for the steps that only read it, and moves
//! into the arms of a case that does.

mod gifts;
mod matches;
mod order;

use std::mem::{replace, take};

use super::steps::{Step, nest};
use crate::eager::{Arm, Block, Code, Function, Value, Var};
use crate::hash::Set;
use crate::lang;
use crate::lean::CollectVec;
use gifts::Gifts;

/// How many steps before a case are considered for its arms.
const SINKING_REACH: usize = 32;

pub fn schedule(code: &mut Code, block: &lang::Block) {
    for function in &mut code.functions {
        matches::merge_matches(function, &block.program.symbols);
    }
    let Some(gifts) = &Gifts::new(code, block) else { return };
    for function in &mut code.functions {
        let body = extract(&mut function.body);
        function.body = Scheduler { gifts, function }.block(body);
    }
}

const fn extract(block: &mut Block) -> Block {
    replace(block, Block { lets: Vec::new(), end: Value::Force(Var(u32::MAX)) })
}

struct Scheduler<'a> {
    gifts: &'a Gifts<'a>,
    function: &'a Function,
}

impl Scheduler<'_> {
    fn block(&self, block: Block) -> Block {
        let (steps, mut end) = straighten(block);
        let gifts = steps.iter().map(|step| self.given(step)).collect_vec();
        let order = order::reads_first(&steps, &gifts);
        let mut unplaced = steps.into_iter().map(Some).collect_vec();
        let mut steps = order.into_iter().filter_map(|step| unplaced[step].take()).collect_vec();

        // From the last step back, so that it is known what has to be at hand after each case.
        let has_gifts = gifts.iter().any(|given| !given.is_empty());
        let (mut needed_later, mut reversed) = (Set::default(), Vec::new());
        self.case(has_gifts.then_some(&mut steps), &mut end, &mut needed_later);
        while let Some(mut step) = steps.pop() {
            match &mut step {
                Step::Let(_, value) => {
                    self.case(has_gifts.then_some(&mut steps), value, &mut needed_later)
                }
                Step::Match { on, .. } => _ = needed_later.insert(*on),
            }
            reversed.push(step);
        }
        reversed.reverse();
        nest(reversed, end)
    }

    fn given(&self, step: &Step) -> Vec<Var> {
        let mut given = Vec::new();
        if let Step::Let(_, value) = step {
            self.gifts.add(self.function, value, &mut given);
        }
        given
    }

    /// Schedules the arms of `value`, if it has any, along with what sinks into them from `before`.
    fn case(&self, before: Option<&mut Vec<Step>>, value: &mut Value, needed_later: &mut Set<Var>) {
        let mut sunk = Vec::new();
        if let Some(before) = before {
            let mut read = Set::default();
            value.walk(&mut |part| part.for_vars(&mut |var| _ = read.insert(var)));
            if let Value::Case(on, _) = *value {
                sunk = self.sink(before, on, &read, needed_later);
            }
            needed_later.extend(read.iter().copied());
            sunk.iter().for_each(|it| it.1.for_vars(&mut |var| _ = needed_later.insert(var)));
        }
        if let Value::Case(_, arms) = value {
            for arm in arms {
                arm.body.lets.splice(..0, sunk.iter().cloned());
                arm.body = self.block(extract(&mut arm.body));
            }
        }
    }

    /// Takes out the steps that give away what a case on `on` reads, and those that use their
    /// results, as far as nothing but its arms needs them.
    fn sink(
        &self,
        steps: &mut Vec<Step>,
        on: Var,
        read: &Set<Var>,
        needed_later: &Set<Var>,
    ) -> Vec<(Var, Value)> {
        let (mut pinned, mut may_sink) = (Set::from_iter([on]), vec![false; steps.len()]);
        for (index, step) in steps.iter().enumerate().rev().take(SINKING_REACH) {
            may_sink[index] = matches!(step, Step::Let(var, value)
                if !pinned.contains(var) && !needed_later.contains(var) && !matches!(value, Value::Case(..)));
            pinned.extend(if may_sink[index] { Vec::new() } else { step.reads() });
        }
        let (mut sunk, start) =
            (Vec::<(Var, Value)>::new(), steps.len().saturating_sub(SINKING_REACH));
        for (step, &may_sink) in steps.split_off(start).into_iter().zip(&may_sink[start..]) {
            let sinks = may_sink
                && (self.given(&step).iter().any(|var| read.contains(var))
                    || step.reads().iter().any(|&var| sunk.iter().any(|it| it.0 == var)));
            match step {
                Step::Let(var, value) if sinks => sunk.push((var, value)),
                step => steps.push(step),
            }
        }
        sunk
    }
}

/// The steps of `block`, with those in its matches of one arm, and its end.
fn straighten(mut block: Block) -> (Vec<Step>, Value) {
    let mut steps = Vec::new();
    loop {
        steps.extend(block.lets.drain(..).map(|(var, value)| Step::Let(var, value)));
        let Value::Case(on, arms) = &mut block.end else { return (steps, block.end) };
        let [Arm { ctor: Some(ctor), fields, body }] = &mut arms[..] else {
            return (steps, block.end);
        };
        steps.push(Step::Match { on: *on, ctor: *ctor, fields: take(fields), otherwise: None });
        block = extract(body);
    }
}
