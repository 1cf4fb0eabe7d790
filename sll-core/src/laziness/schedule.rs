//! Orders eager code so that a value is read before it is given away, and need not be copied.
//!
//! First each value is matched just once, so that its fields have one name each. Then a
//! step that takes an array or an opaque value waits for the steps that only read it, and moves into
//! the branches if one of them does.

use std::mem::{replace, take};

use super::credit::is_update;
use super::steps::{Step, nest, rename_reads};
use super::types::Types;
use crate::eager::{Block, Code, Operand, Value, Var, VarInfo};
use crate::hash::{Map, Set};
use crate::lang::{self, CtorId, PrimId, RustType, Symbols, Type, TypeId};
use crate::prim::Op;

pub fn schedule(code: &mut Code, block: &lang::Block) {
    let (symbols, types) = (&block.program.symbols, Types::new(&block.program.symbols));
    let mut is_taken = types.empty_set();
    for function in &code.functions {
        function.body.walk(&mut |value| {
            let Value::Prim(prim, _) = *value else { return };
            for (position, ty) in symbols[prim].params.iter().enumerate() {
                is_taken[ty.index()] |= takes(block, prim, position);
            }
        });
    }
    let is_movable = types.holders(is_taken);
    for function in &mut code.functions {
        let vars = &function.vars;
        let (open, aliases) = Default::default();
        let mut scheduler =
            Scheduler { block, symbols, is_movable: &is_movable, vars, open, aliases };
        scheduler.block(&mut function.body);
    }
}

/// Whether the primitive needs to own an array or an opaque value at this position.
fn takes(block: &lang::Block, prim: PrimId, position: usize) -> bool {
    let prim = &block.program.symbols[prim];
    let is_opaque = matches!(block.program.symbols[prim.params[position]], Type::Opaque(_));
    match prim.op {
        Op::Extern(index) => {
            match block.interface.externs[index as usize].resolved.params[position] {
                RustType::Reference(..) => false,
                RustType::Vec(_) => true,
                _ => is_opaque,
            }
        }
        Op::Invoke => is_opaque,
        _ if is_update(&prim.op) => position == 0 || is_opaque,
        _ => is_opaque && prim.params[position] == prim.result,
    }
}

struct Scheduler<'a> {
    block: &'a lang::Block,
    symbols: &'a Symbols,
    /// By type: it can hold something that a primitive takes.
    is_movable: &'a [bool],
    vars: &'a [VarInfo],
    /// The patterns that have been matched on the way here.
    open: Map<Var, (CtorId, Vec<Var>)>,
    aliases: Map<Var, Var>,
}

impl Scheduler<'_> {
    fn block(&mut self, block: &mut Block) {
        let mut steps = Vec::new();
        let mut end =
            self.straighten(replace(block, nest(Vec::new(), Value::Force(Var(0)))), &mut steps);
        if steps.iter().any(|step| !self.given(step).is_empty()) {
            steps = Order::new(self, &steps).apply(steps);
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

    fn ty(&self, var: Var) -> TypeId {
        self.vars[var.index()].ty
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
        let ([arm], [ctor]) = (&arms[..], self.symbols.ctors_of(self.ty(*on))) else { return None };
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

    /// The variables that `step` gives away. A step that is no primitive is taken to keep whatever
    /// its result has room for.
    fn given(&self, step: &Step) -> Vec<Var> {
        let mut given = Vec::new();
        match step {
            Step::Let(_, Value::Prim(prim, args)) => {
                for (_, arg) in args.iter().enumerate().filter(|it| takes(self.block, *prim, it.0))
                {
                    arg.for_vars(&mut |var| given.push(var));
                }
            }
            Step::Let(var, _) if self.is_movable[self.ty(*var).index()] => given = reads(step),
            _ => {}
        }
        given.retain(|&var| self.is_movable[self.ty(var).index()]);
        given
    }

    /// Moves a step into the arms of `end` if they read what it gives away, with those that use its
    /// result.
    fn sink_gifts(&mut self, steps: &mut Vec<Step>, end: &mut Value) {
        let Value::Case(on, _) = *end else { return };
        let mut read_later = Set::default();
        end.walk(&mut |part| part.for_vars(&mut |var| _ = read_later.insert(self.resolved(var))));
        // What the test needs has to stay, as has what is too large to copy.
        let (mut pinned, mut may_sink) = (Set::from_iter([on]), vec![false; steps.len()]);
        for (index, step) in steps.iter().enumerate().rev() {
            may_sink[index] = matches!(step, Step::Let(var, value)
                if !pinned.contains(var) && !matches!(value, Value::Case(..)));
            pinned.extend(if may_sink[index] { Vec::new() } else { reads(step) });
        }
        let (mut sunk, mut sunk_vars) = (Vec::new(), Set::default());
        for (step, may_sink) in take(steps).into_iter().zip(may_sink) {
            let must_wait = self.given(&step).iter().any(|var| read_later.contains(var))
                || reads(&step).iter().any(|var| sunk_vars.contains(var));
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

/// The variables that `step` reads, in its arms too.
fn reads(step: &Step) -> Vec<Var> {
    let mut vars = Vec::new();
    match step {
        Step::Let(_, value) => value.walk(&mut |part| part.for_vars(&mut |var| vars.push(var))),
        Step::Match { on, .. } => vars.push(*on),
    }
    vars
}

/// List scheduling: the steps in their own order, but each after those that it waits for.
struct Order {
    /// By step: those whose results it needs.
    needs: Vec<Vec<usize>>,
    /// By step: the later ones that only read what it gives away.
    yields_to: Vec<Vec<usize>>,
    is_placed: Vec<bool>,
    is_waiting: Vec<bool>,
    /// By step: the waiting one that it was last found to need.
    blocked_by: Vec<Option<usize>>,
    order: Vec<usize>,
}

impl Order {
    fn new(scheduler: &Scheduler, steps: &[Step]) -> Self {
        let (mut needs, mut yields_to) = (Vec::new(), vec![Vec::new(); steps.len()]);
        let (mut binders, mut givers) = (Map::default(), Map::default());
        for (index, step) in steps.iter().enumerate() {
            let (read, given) = (reads(step), scheduler.given(step));
            needs.push(read.iter().filter_map(|var| binders.get(var).copied()).collect());
            for var in read.iter().filter(|var| !given.contains(var)) {
                givers.get(var).into_iter().for_each(|&it: &usize| yields_to[it].push(index));
            }
            given.into_iter().for_each(|var| _ = givers.entry(var).or_insert(index));
            match step {
                Step::Let(var, _) => _ = binders.insert(*var, index),
                Step::Match { fields, .. } => binders.extend(fields.iter().map(|&it| (it, index))),
            }
        }
        let (none, blocked_by) = (vec![false; steps.len()], vec![None; steps.len()]);
        Self {
            needs,
            yields_to,
            is_placed: none.clone(),
            is_waiting: none,
            blocked_by,
            order: Vec::new(),
        }
    }

    fn apply(mut self, steps: Vec<Step>) -> Vec<Step> {
        (0..steps.len()).for_each(|step| _ = self.place(step));
        let mut steps: Vec<_> = steps.into_iter().map(Some).collect();
        self.order.iter().filter_map(|&step| steps[step].take()).collect()
    }

    /// Places `step`, unless it needs one that is waiting for it, which it then returns.
    fn place(&mut self, step: usize) -> Option<usize> {
        let blocker = [Some(step), self.blocked_by[step]]
            .into_iter()
            .flatten()
            .find(|&it| self.is_waiting[it]);
        if self.is_placed[step] || blocker.is_some() {
            return blocker;
        }
        self.is_waiting[step] = true;
        let blocker = self.needs[step].clone().into_iter().find_map(|needed| self.place(needed));
        if blocker.is_none() {
            take(&mut self.yields_to[step]).into_iter().for_each(|reader| _ = self.place(reader));
            self.order.push(step);
        }
        (self.is_waiting[step], self.is_placed[step]) = (false, blocker.is_none());
        self.blocked_by[step] = blocker;
        blocker
    }
}
