//! Orders eager code so that a value is read before it is given away, and need not be copied.
//!
//! First each value is matched just once, so that its fields have one name each. Then a
//! step that takes an array or an opaque value waits for the steps that only read it, and moves into
//! the branches if one of them does.

mod gifts;
mod order;

use std::mem::{replace, take};

use super::steps::{Step, nest, rename_reads};
use crate::eager::{Block, Code, Function, Operand, Value, Var};
use crate::hash::{Map, Set};
use crate::lang::{self, CtorId, Symbols};
use gifts::Gifts;

pub fn schedule(code: &mut Code, block: &lang::Block) {
    let (symbols, gifts) = (&block.program.symbols, Gifts::new(code, block));
    for function in &mut code.functions {
        let (mut body, (open, aliases)) = (extract(&mut function.body), Default::default());
        Scheduler { symbols, gifts: gifts.as_ref(), function, open, aliases }.block(&mut body);
        function.body = body;
    }
}

const fn extract(block: &mut Block) -> Block {
    replace(block, Block { lets: Vec::new(), end: Value::Force(Var(u32::MAX)) })
}

struct Scheduler<'a> {
    symbols: &'a Symbols,
    gifts: Option<&'a Gifts<'a>>,
    function: &'a Function,
    /// The patterns that have been matched on the way here.
    open: Map<Var, (CtorId, Vec<Var>)>,
    aliases: Map<Var, Var>,
}

impl Scheduler<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut steps = Vec::new();
        let mut end = self.straighten(extract(block), &mut steps);
        let gifts: Vec<_> = steps.iter().map(|step| self.given(step)).collect();
        if gifts.iter().any(|given| !given.is_empty()) {
            let order = order::reads_first(&steps, &gifts);
            let mut unplaced: Vec<_> = steps.into_iter().map(Some).collect();
            steps = order.into_iter().filter_map(|step| unplaced[step].take()).collect();
            self.sink_gifts(&mut steps, &mut end);
        }
        self.arms(&mut end);
        for step in &steps {
            if let Step::Match { on, .. } = step {
                self.open.remove(on);
            }
        }
        *block = nest(steps, end);
    }

    fn arms(&mut self, value: &mut Value) {
        let Value::Case(on, arms) = value else { return };
        for arm in arms {
            self.open.extend(arm.ctor.map(|ctor| (*on, (ctor, arm.fields.clone()))));
            self.block(&mut arm.body);
            self.open.remove(on);
        }
    }

    /// Appends the steps of `block`, with those in the matches that have one way on, and returns its end.
    fn straighten(&mut self, block: Block, steps: &mut Vec<Step>) -> Value {
        for (var, value) in block.lets {
            match self.straighten(Block { lets: Vec::new(), end: value }, steps) {
                Value::Operand(Operand::Var(same)) => _ = self.aliases.insert(var, same),
                mut value => {
                    self.open_early(&value, steps);
                    self.arms(&mut value);
                    steps.push(Step::Let(var, value));
                }
            }
        }
        let mut end = block.end;
        rename_reads(&mut end, &mut |var| *var = self.resolved(*var));
        let product = self.product_match(&end);
        let Value::Case(on, arms) = &mut end else { return end };
        let arm = if let Some((ctor, fields)) = self.open.get(on) {
            let taken = arms.iter().position(|arm| arm.ctor.is_none_or(|it| it == *ctor));
            let arm = arms.swap_remove(taken.expect("a case covers every constructor"));
            self.aliases.extend(arm.fields.iter().copied().zip(fields.iter().copied()));
            arm
        } else if let Some((on, ctor)) = product {
            self.match_product(on, ctor, arms[0].fields.clone(), steps);
            arms.remove(0)
        } else {
            return end;
        };
        self.straighten(arm.body, steps)
    }

    fn resolved(&self, var: Var) -> Var {
        self.aliases.get(&var).copied().unwrap_or(var)
    }

    fn product_match(&self, value: &Value) -> Option<(Var, CtorId)> {
        let Value::Case(on, arms) = value else { return None };
        let ([arm], [ctor]) = (&arms[..], self.symbols.ctors_of(self.function.var_type(*on)))
        else {
            return None;
        };
        arm.ctor.map(|_| (self.resolved(*on), *ctor))
    }

    fn match_product(&mut self, on: Var, ctor: CtorId, fields: Vec<Var>, steps: &mut Vec<Step>) {
        self.open.insert(on, (ctor, fields.clone()));
        steps.push(Step::Match { on, ctor, fields, otherwise: None });
    }

    /// Matches before a bound case what its arms would, so that later steps see the same fields.
    fn open_early(&mut self, value: &Value, steps: &mut Vec<Step>) {
        let (mut bound_inside, mut wanted) = (Set::default(), Map::default());
        value.walk(&mut |part| {
            let Value::Case(_, arms) = part else { return };
            match self.product_match(part) {
                Some((on, ctor)) if !bound_inside.contains(&on) && !self.open.contains_key(&on) => {
                    wanted.entry(on).or_insert((ctor, arms[0].fields.clone()));
                }
                _ => {}
            }
            for arm in arms {
                bound_inside.extend(arm.body.lets.iter().map(|it| it.0).chain(arm.fields.clone()));
            }
        });
        for (on, (ctor, fields)) in wanted {
            self.match_product(on, ctor, fields, steps);
        }
    }

    fn given(&self, step: &Step) -> Vec<Var> {
        let mut given = Vec::new();
        if let (Some(gifts), Step::Let(_, value)) = (self.gifts, step) {
            gifts.add(self.function, value, &mut given);
        }
        given
    }

    /// Moves a step into the arms of `end` if they read what it gives away, with those that use its
    /// result.
    fn sink_gifts(&self, steps: &mut Vec<Step>, end: &mut Value) {
        let Value::Case(on, _) = *end else { return };
        let mut read_later = Set::default();
        end.walk(&mut |part| part.for_vars(&mut |var| _ = read_later.insert(self.resolved(var))));
        // What the test needs has to stay, as has what is too large to copy.
        let (mut pinned, mut may_sink) = (Set::from_iter([on]), vec![false; steps.len()]);
        for (index, step) in steps.iter().enumerate().rev() {
            may_sink[index] = matches!(step, Step::Let(var, value)
                if !pinned.contains(var) && !matches!(value, Value::Case(..)));
            pinned.extend(if may_sink[index] { Vec::new() } else { step.reads() });
        }
        let (mut sunk, mut sunk_vars) = (Vec::new(), Set::default());
        for (step, may_sink) in take(steps).into_iter().zip(may_sink) {
            let must_wait = self.given(&step).iter().any(|var| read_later.contains(var))
                || step.reads().iter().any(|var| sunk_vars.contains(var));
            match step {
                Step::Let(var, value) if may_sink && must_wait => {
                    sunk_vars.insert(var);
                    sunk.push((var, value));
                }
                step => steps.push(step),
            }
        }
        let Value::Case(_, arms) = end else { return };
        for arm in arms {
            arm.body.lets.splice(..0, sunk.iter().cloned());
        }
    }
}
