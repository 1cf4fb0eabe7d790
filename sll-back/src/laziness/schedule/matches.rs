//! Matches each value just once on a path, so that its fields have one name each.
//!
//! Matched apart, as in `(p.1, p.0)`, each field but the last would be cloned out of a value that is
//! still needed.

use super::extract;
use crate::eager::{Block, Function, Operand, Value, Var, VarInfo};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Symbols};
use crate::laziness::steps::{Step, nest, rename_reads};

pub fn merge_matches(Function { vars, body, .. }: &mut Function, symbols: &Symbols) {
    Merger { symbols, vars, open: Map::default(), aliases: Map::default() }.block(body);
}

struct Merger<'a> {
    symbols: &'a Symbols,
    vars: &'a [VarInfo],
    /// The patterns that have been matched on the way here.
    open: Map<Var, (CtorId, Vec<Var>)>,
    aliases: Map<Var, Var>,
}

impl Merger<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut steps = Vec::new();
        let mut end = self.straighten(extract(block), &mut steps);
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
        let ([arm], [ctor]) = (&arms[..], self.symbols.ctors_of(self.vars[on.index()].ty)) else {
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
}
