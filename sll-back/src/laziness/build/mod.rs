//! Marked code to eager code, as [`super::thunks`] has decided.

mod failure;
mod twins;
mod yields;

use std::mem::{replace, take};

use super::marked::{self, Expr};
use super::steps::{Step, nest, renumber};
use super::thunks::{Class, Classes, Holding, Slot, Slots, Thunks, head_operand};
use crate::eager::{Arm, Block, Code, FnId, Function, Operand, Value, Var};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, PrimId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual;
use failure::Failures;

/// The name of a variable that stands for a subexpression.
const TEMPORARY: &str = "value";

/// On what terms code is evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Needed,
    /// Its value may not be needed, so its arithmetic wraps.
    Speculated,
    /// It is speculated and may panic, so the panic becomes a part of its value.
    Caught,
}

/// A function to build.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    /// Of a marked function.
    Version(FnId, Mode),
    /// Yields the elements that a marked function would return.
    Producer(FnId),
    YieldAll(Class),
    FromPlain(Class),
    ToPlain(Class),
    /// Makes the plain cell with the fields of a twin's.
    PlainCell(Class, CtorId),
    /// Panics as a caught failure says, in a place that wants this type.
    Raise(TypeId),
}

struct Builder<'a, 'b> {
    code: &'a residual::Code,
    marked: &'a [marked::Function],
    slots_of: &'a [Slots],
    classes: Classes<'b>,
    symbols: &'a mut Symbols,
    twin_types: Map<Class, TypeId>,
    failures: Failures,
    functions: Vec<Function>,
    jobs: Map<Job, FnId>,
    pending: Vec<Job>,
    /// The function that is being built, and its version.
    current: usize,
    version: usize,
    mode: Mode,
    /// Of the block that is being built.
    steps: Vec<Step>,
    /// By marked variable: what stands for it, as its slot holds it.
    held: Vec<Option<Operand>>,
    /// The values of the lazy variables that have been forced on the way here.
    forced: Vec<(Var, Operand)>,
}

/// With `yields` the entry gives an iterator.
pub fn build(
    code: &residual::Code,
    marked: &[marked::Function],
    Thunks { classes, slots_of, .. }: Thunks,
    symbols: &mut Symbols,
    yields: bool,
) -> Code {
    let mut builder = Builder {
        code,
        marked,
        slots_of: &slots_of,
        classes,
        symbols,
        twin_types: Map::default(),
        failures: Failures::default(),
        functions: Vec::new(),
        jobs: Map::default(),
        pending: Vec::new(),
        current: 0,
        version: 0,
        mode: Mode::Needed,
        steps: Vec::new(),
        held: Vec::new(),
        forced: Vec::new(),
    };
    builder.request(if yields {
        Job::Producer(FnId::ENTRY)
    } else {
        Job::Version(FnId::ENTRY, Mode::Needed)
    });
    while let Some(job) = builder.pending.pop() {
        builder.define(job);
    }
    // Only now are all the failures known.
    for job in take(&mut builder.failures.raisers).into_values() {
        builder.define(job);
    }
    Code { functions: builder.functions }
}

impl<'a> Builder<'a, '_> {
    fn request(&mut self, job: Job) -> FnId {
        if let Some(&id) = self.jobs.get(&job) {
            return id;
        }
        let helper = |name| (name, self.functions[self.current].origin);
        let (name, origin) = match job {
            Job::Version(id, _) | Job::Producer(id) => {
                let source = self.source(id.index());
                (&*source.name, source.origin)
            }
            Job::YieldAll(_) => helper("yield_all"),
            Job::FromPlain(_) => helper("to_lazy"),
            Job::ToPlain(_) => helper("to_plain"),
            Job::PlainCell(..) => helper("plain_cell"),
            Job::Raise(_) => helper("raise"),
        };
        let id = FnId::new(self.functions.len());
        let (name, params, vars) = (name.to_owned(), Vec::new(), Vec::new());
        let body = Block { lets: Vec::new(), end: Value::Call(id, Vec::new()) };
        self.functions.push(Function { name, origin, params, result: TypeId::BOOL, body, vars });
        self.jobs.insert(job, id);
        match job {
            Job::Raise(_) => _ = self.failures.raisers.insert(id, job),
            _ => self.pending.push(job),
        }
        id
    }

    fn define(&mut self, job: Job) {
        (self.current, self.mode) = (self.jobs[&job].index(), Mode::Needed);
        let (result, body) = match job {
            Job::Version(id, mode) => {
                let result = self.enter(id.index());
                let ty = self.value_type(result);
                let ty = if mode == Mode::Caught { self.fallible(ty).ty } else { ty };
                (ty, self.scope(&self.marked[id.index()].body, result, mode))
            }
            Job::Producer(id) => {
                let (list, body) = (self.enter(id.index()), &self.marked[id.index()].body);
                (list.ty, self.block(list.ty, &mut |this| this.produce(body, list)))
            }
            Job::YieldAll(twin) => self.define_yield_all(twin),
            Job::FromPlain(twin) => self.define_from_plain(twin),
            Job::ToPlain(twin) => self.define_to_plain(twin),
            Job::PlainCell(twin, ctor) => self.define_plain_cell(twin, ctor),
            Job::Raise(ty) => (ty, self.define_raise(ty)),
        };
        let function = &mut self.functions[self.current];
        (function.result, function.body) = (result, body);
    }

    /// Declares the parameters of a marked function, and returns the slot of its result.
    fn enter(&mut self, version: usize) -> Slot {
        (self.version, self.held) = (version, vec![None; self.source(version).vars.len()]);
        for &param in &self.source(version).params {
            let var = self.declare(param);
            self.functions[self.current].params.push(var);
        }
        self.slots_of[version].result
    }

    fn source(&self, version: usize) -> &'a residual::Function {
        &self.code.functions[self.marked[version].source.index()]
    }

    fn slot(&self, var: Var) -> Slot {
        self.slots_of[self.version].vars[var.index()]
    }

    fn name_of(&self, var: Var) -> &'a str {
        &self.source(self.version).vars[var.index()].name
    }

    fn add_var(&mut self, name: &str, ty: TypeId) -> Var {
        self.functions[self.current].add_var(name, ty)
    }

    /// The new variable for a parameter or a pattern's variable.
    fn declare(&mut self, marked: Var) -> Var {
        let ty = self.slot_type(self.slot(marked));
        let var = self.add_var(self.name_of(marked), ty);
        self.held[marked.index()] = Some(Operand::Var(var));
        var
    }

    /// A variable that has `value`.
    fn bind(&mut self, name: &str, ty: TypeId, value: Value) -> Var {
        if let Value::Operand(Operand::Var(var)) = value {
            return var;
        }
        let var = self.add_var(name, ty);
        self.steps.push(Step::Let(var, value));
        var
    }

    /// An operand that has `value`, and may be used any number of times.
    fn atom(&mut self, name: &str, ty: TypeId, value: Value) -> Operand {
        match value {
            Value::Operand(Operand::Lit(literal)) => Operand::Lit(literal),
            Value::Operand(Operand::Ctor(ctor, none)) if none.is_empty() => {
                Operand::Ctor(ctor, none)
            }
            value => Operand::Var(self.bind(name, ty, value)),
        }
    }

    /// An operand that has `value`, to be used once.
    fn operand(&mut self, ty: TypeId, value: Value) -> Operand {
        match value {
            Value::Operand(operand) => operand,
            value => Operand::Var(self.bind(TEMPORARY, ty, value)),
        }
    }

    /// The block of the steps that `build` takes, up to the first that never returns.
    fn block(&mut self, ty: TypeId, build: &mut dyn FnMut(&mut Self) -> Value) -> Block {
        let (outer, forced) = (take(&mut self.steps), self.forced.len());
        let mut end = build(self);
        let mut steps = replace(&mut self.steps, outer);
        self.forced.truncate(forced);
        let diverges = |step: &Step| matches!(step, Step::Let(_, value) if self.diverges(value));
        if let Some(last) = steps.iter().position(diverges)
            && let Some(Step::Let(_, value)) = steps.drain(last..).next()
        {
            end = value;
        }
        self.retype(&mut end, ty);
        for step in &mut steps {
            if let Step::Match { otherwise: Some(arm), .. } = step {
                self.retype(&mut arm.body.end, ty);
            }
        }
        nest(steps, end)
    }

    /// The block that evaluates `expr` in `mode`.
    fn scope(&mut self, expr: &Expr, slot: Slot, mode: Mode) -> Block {
        let (outer, ty) = (replace(&mut self.mode, mode), self.value_type(slot));
        let block = self.block(ty, &mut |this| this.evaluate(expr, slot));
        self.mode = outer;
        if mode == Mode::Caught { self.catch(block, ty) } else { block }
    }

    /// The value of `expr`, of the class that `slot` has.
    fn evaluate(&mut self, expr: &Expr, slot: Slot) -> Value {
        match self.bindings(expr) {
            Expr::Var(var) => {
                let value = Value::Operand(self.force_var(*var));
                self.convert(value, self.slot(*var), slot)
            }
            Expr::Lit(literal) => Value::Operand(Operand::Lit(*literal)),
            Expr::Ctor(ctor, args) => {
                let slots = self.field_slots(slot.class, *ctor);
                let fields = self.pass_all(args, &slots);
                Value::Operand(self.construct(slot.class, *ctor, fields))
            }
            Expr::Call(callee, args) => self.call(*callee, args, slot),
            Expr::Prim(prim, args, _) => self.apply(*prim, args, slot),
            Expr::Case(on, arms) => {
                let ty = self.value_type(slot);
                self.choose(*on, arms, ty, &|this, body| this.evaluate(body, slot))
            }
            Expr::Let(..) | Expr::Seq(..) | Expr::Delay(..) => unreachable!("it is no value"),
        }
    }

    /// Takes the steps that `expr` starts with, and returns the rest of it.
    fn bindings<'e>(&mut self, mut expr: &'e Expr) -> &'e Expr {
        loop {
            expr = match expr {
                Expr::Let(var, value, body) => {
                    let (value, ty) =
                        (self.pass(value, self.slot(*var)), self.slot_type(self.slot(*var)));
                    self.held[var.index()] = Some(self.atom(self.name_of(*var), ty, value));
                    body
                }
                Expr::Seq(var, body) => {
                    self.force_var(*var);
                    body
                }
                _ => return expr,
            }
        }
    }

    fn held(&self, var: Var) -> Operand {
        self.held[var.index()].clone().expect("a variable is bound before it is used")
    }

    /// The variable's value, if having it takes no step.
    fn at_hand(&self, var: Var) -> Option<Operand> {
        match self.classes.holding(self.slot(var)) {
            Holding::Value => Some(self.held(var)),
            _ => self.forced.iter().rfind(|forced| forced.0 == var).map(|forced| forced.1.clone()),
        }
    }

    fn force_var(&mut self, var: Var) -> Operand {
        self.at_hand(var).unwrap_or_else(|| {
            let value = self.force(self.held(var), self.slot(var), self.name_of(var));
            self.forced.push((var, value.clone()));
            value
        })
    }

    /// The value of what `slot` holds.
    fn force(&mut self, held: Operand, slot: Slot, name: &str) -> Operand {
        let holding = self.classes.holding(slot);
        if holding == Holding::Value {
            return held;
        }
        let (held_type, ty) = (self.slot_type(slot), self.value_type(slot));
        let held = self.bind(name, held_type, Value::Operand(held));
        Operand::Var(match holding {
            Holding::Thunk => self.bind(name, ty, Value::Force(held)),
            _ => self.unwrap(held, name, ty),
        })
    }

    /// `value`, as `slot` holds it.
    fn ready(&mut self, value: Value, slot: Slot) -> Value {
        let ty = self.value_type(slot);
        match self.classes.holding(slot) {
            Holding::Value => value,
            Holding::Fallible => self.succeed(value, ty),
            Holding::Thunk => Value::Ready(self.operand(ty, value)),
        }
    }

    fn arguments(&mut self, callee: FnId, args: &[Expr]) -> Vec<Operand> {
        let (slots, source) = (&self.slots_of[callee.index()], self.source(callee.index()));
        let slots = source.params.iter().map(|param| slots.vars[param.index()]).collect_vec();
        self.pass_all(args, &slots)
    }

    fn call(&mut self, callee: FnId, args: &[Expr], slot: Slot) -> Value {
        let (slots, args) = (&self.slots_of[callee.index()], self.arguments(callee, args));
        let mode = match self.mode {
            Mode::Caught if !self.classes.holds(slots.effects.stays) => Mode::Speculated,
            mode => mode,
        };
        let mut value = Value::Call(self.request(Job::Version(callee, mode)), args);
        if mode == Mode::Caught {
            let ty = self.value_type(slots.result);
            let outcome = self.fallible(ty).ty;
            let outcome = self.bind(TEMPORARY, outcome, value);
            value = Value::Operand(Operand::Var(self.unwrap(outcome, TEMPORARY, ty)));
        }
        self.convert(value, slots.result, slot)
    }

    fn apply(&mut self, prim: PrimId, args: &[Expr], slot: Slot) -> Value {
        let mut typed = self.symbols[prim].clone();
        if let Some(var) = head_operand(self.symbols, prim, args) {
            typed.params = vec![self.value_type(self.slot(var))];
            return Value::Prim(self.symbols.intern_prim(typed), vec![self.force_var(var)]);
        }
        let slots = typed.params.iter().copied().map(Slot::plain).collect_vec();
        let operands = self.pass_all(args, &slots);
        let value = match self.mode {
            _ if typed.op.diverges() => return Value::Prim(prim, operands),
            Mode::Needed => Value::Prim(prim, operands),
            _ => self.speculate(prim, args, operands),
        };
        self.convert(value, Slot::plain(typed.result), slot)
    }

    /// `body` builds each arm, which gives a `ty`.
    fn choose(
        &mut self,
        on: Var,
        arms: &[marked::Arm],
        ty: TypeId,
        body: &dyn Fn(&mut Self, &Expr) -> Value,
    ) -> Value {
        let whole = self.slot(on);
        let (value, whole_type) = (self.force_var(on), self.value_type(whole));
        let on = self.bind(self.name_of(on), whole_type, Value::Operand(value));
        let mut built = Vec::new();
        for arm in arms {
            let mut fields = arm.fields.iter().map(|&field| self.declare(field)).collect_vec();
            let ctor = arm.ctor.map(|ctor| self.pattern(whole.class, ctor, &mut fields));
            let body = self.block(ty, &mut |this| body(this, &arm.body));
            built.push(Arm { ctor, fields, body });
        }
        Value::Case(on, built)
    }

    fn pass_all(&mut self, args: &[Expr], slots: &[Slot]) -> Vec<Operand> {
        let mut operands = Vec::new();
        for (arg, &slot) in args.iter().zip(slots) {
            let (value, ty) = (self.pass(arg, slot), self.slot_type(slot));
            operands.push(self.operand(ty, value));
        }
        operands
    }

    /// A field, an argument or a bound value, as `slot` holds it.
    fn pass(&mut self, expr: &Expr, slot: Slot) -> Value {
        let (expr, mut stays, mode) = match expr {
            Expr::Delay(delay, body) => {
                let stays = self.classes.holds(self.slots_of[self.version].delays[*delay].stays);
                (&**body, stays, Mode::Speculated)
            }
            _ => (expr, false, self.mode),
        };
        let holding = self.classes.holding(slot);
        if let Expr::Var(var) = *expr
            && self.classes.twin(self.slot(var).class) == self.classes.twin(slot.class)
        {
            if self.at_hand(var).is_some() {
                stays = false;
            } else if self.classes.holding(self.slot(var)) == holding {
                return Value::Operand(self.held(var));
            }
        }
        match holding {
            Holding::Thunk if stays => self.delay(expr, slot),
            Holding::Fallible if stays => {
                let Block { lets, end } = self.scope(expr, slot, Mode::Caught);
                self.steps.extend(lets.into_iter().map(|(var, value)| Step::Let(var, value)));
                end
            }
            _ => {
                let outer = replace(&mut self.mode, mode);
                let value = self.evaluate(expr, slot);
                self.mode = outer;
                self.ready(value, slot)
            }
        }
    }

    fn delay(&mut self, expr: &Expr, slot: Slot) -> Value {
        let outer_vars = self.functions[self.current].vars.len();
        let (body, ty) = (self.scope(expr, slot, Mode::Needed), self.value_type(slot));
        let (callee, args) = self.lift(body, ty, outer_vars);
        Value::Delay(callee, args)
    }

    /// `body` as a call. Unless it is just that, it becomes a function of its free variables, which
    /// are those among the first `outer_vars`.
    fn lift(&mut self, body: Block, result: TypeId, outer_vars: usize) -> (FnId, Vec<Operand>) {
        if let (Value::Call(callee, args), []) = (&body.end, &body.lets[..]) {
            return (*callee, args.clone());
        }
        let mut free = Set::default();
        body.walk(&mut |value| {
            value.for_vars(&mut |var| free.extend((var.index() < outer_vars).then_some(var)));
        });
        let params = free.iter().copied().collect_vec();
        let args = params.iter().copied().map(Operand::Var).collect_vec();
        let outer = &self.functions[self.current];
        let (name, origin) = (format!("{}_part", outer.name), outer.origin);
        let mut lifted = Function { name, origin, params, result, body, vars: Vec::new() };
        renumber(&mut lifted, &outer.vars);
        self.functions.push(lifted);
        (FnId::new(self.functions.len() - 1), args)
    }
}
