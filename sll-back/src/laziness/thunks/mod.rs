//! Cheap eagerness, by flow analysis: which of the marked delays have to stay, and where their
//! thunks go.
//!
//! A delay becomes a thunk if its body is *costly*: it forces a thunk, or does work that has no
//! bound, or calls Rust. If it can only panic, it is evaluated at once and the panic is kept for
//! later. Any other is simply evaluated, which is called *speculation*.

mod classes;
mod plain;
mod unshare;

use std::mem::replace;

pub use classes::{Class, Classes, Conversion, Holding, Slot};
pub use unshare::unshare;

use super::arrays::is_modest;
use super::credit::{Credit, Price};
use super::marked::{Arm, Expr, Function};
use super::speculation::{Risk, cut_list, is_front, nonzero_outcome, risk, splits_last};
use super::types::FieldTable;
use super::values::Site;
use crate::graph::Components;
use crate::lang::{CtorId, PrimId, Symbols};
use crate::lean::CollectVec;
use crate::prim::Op;
use crate::residual::{self, Code, FnId, Var};
use classes::Fact;

/// The most nodes that a speculated call may evaluate, or one round of it, in its own calls too.
const CALL_LIMIT: usize = 400;

/// What evaluating a delay or a function's body may come to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Effects {
    /// It may panic, or is costly.
    pub stays: Fact,
    pub costly: Fact,
}

/// How one function holds its values.
pub struct Slots {
    pub vars: Vec<Slot>,
    pub result: Slot,
    pub effects: Effects,
    /// By delay.
    pub delays: Vec<Effects>,
    /// The delayed arguments other than variables: callee, parameter, and the delay's effects.
    pub delayed_args: Vec<(FnId, Var, Effects)>,
    /// By variable: a delay mentions it where it has not been forced.
    pub captured: Vec<bool>,
}

pub struct Thunks<'a> {
    pub classes: Classes<'a>,
    pub slots_of: Vec<Slots>,
    /// Some primitive is costly only because it is a [`Price::LastResort`].
    pub has_last_resort: bool,
    /// The functions that call each other.
    cycles: Components,
}

impl<'a> Thunks<'a> {
    pub fn new(
        code: &Code,
        functions: &mut [Function],
        symbols: &Symbols,
        types: &'a FieldTable,
        credit: &Credit,
    ) -> Self {
        plain::keep_plain(code, functions);
        let mut classes = Classes::new(types);
        let (mut slots_of, mut callees) = (Vec::new(), vec![Vec::new(); functions.len()]);
        for (function, callees) in functions.iter_mut().zip(&mut callees) {
            function.body.for_callees(&mut |callee| callees.push(callee.index()));
            slots_of.push(Slots::new(
                &code.functions[function.source.index()],
                function,
                &mut classes,
            ));
        }
        if let Some(items) = slots_of[0].result.class {
            // The entry gives an iterator, which hands out each element as a plain value.
            let head = types.fields(slots_of[0].result.ty).start;
            let [head, tail] = [head, head + 1].map(|field| classes.use_field(Some(items), field));
            classes.flow(head.class, None, Fact::TRUE);
            classes.flow(tail.class, Some(items), Fact::TRUE);
        }
        let mut thunks =
            Self { classes, slots_of, has_last_resort: false, cycles: Components::new(&callees) };
        let mut costs = vec![0; functions.len()];
        for &current in thunks.cycles.members.iter().flatten() {
            costs[current] = thunks.cost(current, &functions[current].body, &costs);
        }
        for (current, function) in functions.iter().enumerate() {
            let Slots { result, effects, .. } = thunks.slots_of[current];
            if costs[current] > CALL_LIMIT {
                thunks.classes.implies(Fact::TRUE, effects.costly);
            }
            let known = vec![Known::default(); function.plain_vars.len()];
            let thunks = &mut thunks;
            let mut walk = Walk { thunks, code, functions, symbols, credit, current, known };
            walk.evaluate(&function.body, result.class, effects);
        }
        thunks.classes.solve();
        thunks
    }

    /// Whether any delay stays.
    pub fn is_lazy(&self) -> bool {
        self.slots_of.iter().flat_map(|it| &it.delays).any(|delay| self.classes.holds(delay.stays))
    }

    /// The nodes on the longest path. Recursive calls are paid for apart, and so are left out, as
    /// are those that are too large to be speculated.
    fn cost(&self, caller: usize, expr: &Expr, costs: &[usize]) -> usize {
        let parts = expr.children().into_iter().map(|child| self.cost(caller, child, costs));
        match expr {
            Expr::Var(_) | Expr::Lit(_) => 0,
            Expr::Let(..) | Expr::Delay(..) | Expr::Seq(..) => parts.sum(),
            Expr::Case(..) => 1 + parts.max().unwrap_or(0),
            Expr::Call(callee, _)
                if self.cycles.of[callee.index()] != self.cycles.of[caller]
                    && costs[callee.index()] <= CALL_LIMIT =>
            {
                1 + costs[callee.index()] + parts.sum::<usize>()
            }
            _ => 1 + parts.sum::<usize>(),
        }
    }
}

impl Slots {
    fn new(source: &residual::Function, function: &Function, classes: &mut Classes) -> Self {
        let mut vars = source.vars.iter().map(|var| Slot::plain(var.ty)).collect_vec();
        for param in source.params.iter().map(|param| param.index()) {
            vars[param] = classes.slot(vars[param].ty, function.plain_vars[param]);
        }
        Self {
            result: classes.slot(source.result, function.plain_result),
            effects: Effects::new(classes),
            delays: (0..function.delays).map(|_| Effects::new(classes)).collect_vec(),
            delayed_args: Vec::new(),
            captured: vec![false; vars.len()],
            vars,
        }
    }
}

impl Effects {
    fn new(classes: &mut Classes) -> Self {
        let (stays, costly) = (classes.fact(), classes.fact());
        classes.implies(costly, stays);
        Self { stays, costly }
    }
}

/// The variable of which a primitive looks at the constructor alone.
pub fn head_operand(symbols: &Symbols, prim: PrimId, args: &[Expr]) -> Option<Var> {
    match (&symbols[prim].op, args) {
        (Op::NoClause(_), [Expr::Var(var)]) => Some(*var),
        _ => None,
    }
}

/// What is known of a variable at one place.
#[derive(Clone, Copy, Default)]
struct Known {
    /// Its value is at hand, even if it is a thunk.
    is_forced: bool,
    is_nonzero: bool,
    /// If it is a list, it has been matched as a `Cons`.
    has_elements: bool,
    /// It is a position at which this list is sure to be cut.
    cuts: Option<Var>,
    /// It is a test, and this outcome shows that this variable is not zero.
    shows_nonzero: Option<(Var, CtorId)>,
}

struct Walk<'a, 'b> {
    thunks: &'a mut Thunks<'b>,
    code: &'a Code,
    functions: &'a [Function],
    symbols: &'a Symbols,
    credit: &'a Credit,
    current: usize,
    known: Vec<Known>,
}

impl Walk<'_, '_> {
    fn slots(&mut self) -> &mut Slots {
        &mut self.thunks.slots_of[self.current]
    }

    fn include(&mut self, part: Effects, whole: Effects) {
        self.thunks.classes.implies(part.stays, whole.stays);
        self.thunks.classes.implies(part.costly, whole.costly);
    }

    /// Returns the class of the variable's value.
    fn force(&mut self, var: Var, effects: Effects) -> Option<Class> {
        let slot = self.slots().vars[var.index()];
        if !self.known[var.index()].is_forced {
            self.include(Effects { stays: slot.lazy, costly: slot.thunk }, effects);
            let slots = self.slots();
            slots.captured[var.index()] |= effects != slots.effects;
        }
        slot.class
    }

    fn forcing(&mut self, var: Var, effects: Effects, inside: &mut dyn FnMut(&mut Self)) {
        self.force(var, effects);
        let outside = replace(&mut self.known[var.index()].is_forced, true);
        inside(self);
        self.known[var.index()].is_forced = outside;
    }

    /// `target` is the class that the value goes to, and `effects` are those of what is around.
    fn evaluate(&mut self, expr: &Expr, target: Option<Class>, effects: Effects) {
        match expr {
            Expr::Var(var) => {
                let class = self.force(*var, effects);
                self.thunks.classes.flow(class, target, effects.costly);
            }
            Expr::Lit(_) => {}
            Expr::Ctor(ctor, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let slot = self.field(target, *ctor, position);
                    self.pass(arg, slot, effects);
                }
            }
            Expr::Call(callee, args) => self.call(*callee, args, target, effects),
            Expr::Prim(prim, args, site) => self.apply(*prim, args, *site, target, effects),
            Expr::Let(var, value, body) => {
                let is_plain = self.functions[self.current].plain_vars[var.index()];
                let ty = self.slots().vars[var.index()].ty;
                let slot = self.thunks.classes.slot(ty, is_plain);
                self.slots().vars[var.index()] = slot;
                self.known[var.index()].shows_nonzero = nonzero_outcome(self.symbols, value);
                self.pass(value, slot, effects);
                self.known[var.index()].cuts = cut_list(self.symbols, *var, body);
                self.evaluate(body, target, effects);
            }
            Expr::Seq(var, body) => {
                self.forcing(*var, effects, &mut |this| this.evaluate(body, target, effects));
            }
            Expr::Case(on, arms) => {
                self.forcing(*on, effects, &mut |this| this.choose(*on, arms, target, effects));
            }
            Expr::Delay(..) => unreachable!("only what is passed or bound is delayed"),
        }
    }

    fn field(&mut self, class: Option<Class>, ctor: CtorId, position: usize) -> Slot {
        let classes = &mut self.thunks.classes;
        classes.use_field(class, classes.types.field(ctor, position))
    }

    fn call(&mut self, callee: FnId, args: &[Expr], target: Option<Class>, effects: Effects) {
        let source = &self.code.functions[self.functions[callee.index()].source.index()];
        for (arg, &param) in args.iter().zip(&source.params) {
            self.pass(arg, self.thunks.slots_of[callee.index()].vars[param.index()], effects);
            if let Expr::Delay(delay, body) = arg
                && !matches!(**body, Expr::Var(_))
            {
                let slots = self.slots();
                slots.delayed_args.push((callee, param, slots.delays[*delay]));
            }
        }
        let Slots { result, effects: own, .. } = self.thunks.slots_of[callee.index()];
        self.include(own, effects);
        if self.thunks.cycles.of[callee.index()] == self.thunks.cycles.of[self.current]
            && !self.credit.is_paid[self.functions[self.current].source.index()]
        {
            self.thunks.classes.implies(Fact::TRUE, effects.costly);
        }
        self.thunks.classes.flow(result.class, target, effects.costly);
    }

    fn apply(
        &mut self,
        prim: PrimId,
        args: &[Expr],
        site: Site,
        target: Option<Class>,
        effects: Effects,
    ) {
        let price = match self.credit.prices.get(&site) {
            Some(Price::ByLength) if is_modest(self.symbols, prim, args) => Price::LastResort,
            price => price.copied().unwrap_or(Price::Unpaid),
        };
        let effect = match (risk(self.symbols, prim, args), args) {
            (Risk::None, _) => None,
            (Risk::ZeroDivisor, [_, Expr::Var(it)]) if self.known[it.index()].is_nonzero => None,
            (Risk::Panic, [Expr::Var(it), ..])
                if self.known[it.index()].has_elements && splits_last(self.symbols, prim, args) =>
            {
                None
            }
            (Risk::Panic, [Expr::Var(list), _, Expr::Var(end)])
                if self.known[end.index()].cuts == Some(*list) && is_front(self.symbols, args) =>
            {
                None
            }
            (Risk::ZeroDivisor | Risk::Panic, _) => Some(effects.stays),
            (Risk::Unbounded { can_fail }, _) if price <= self.credit.limit => {
                can_fail.then_some(effects.stays)
            }
            (Risk::Unbounded { .. }, _) => {
                self.thunks.has_last_resort |= price == Price::LastResort;
                Some(effects.costly)
            }
            (Risk::Any, _) => Some(effects.costly),
        };
        effect.into_iter().for_each(|effect| self.thunks.classes.implies(Fact::TRUE, effect));
        if head_operand(self.symbols, prim, args).is_none() {
            args.iter().for_each(|arg| self.evaluate(arg, None, effects));
        }
        if !self.symbols[prim].op.diverges() {
            self.thunks.classes.flow(None, target, effects.costly);
        }
    }

    fn choose(&mut self, on: Var, arms: &[Arm], target: Option<Class>, effects: Effects) {
        if self.credit.pulls.contains(&(self.functions[self.current].source, on)) {
            self.thunks.classes.implies(Fact::TRUE, effects.costly);
        }
        let class = self.slots().vars[on.index()].class;
        let test = self.known[on.index()].shows_nonzero;
        let test = test.filter(|(tested, _)| !self.known[tested.index()].is_nonzero);
        for arm in arms {
            for (position, &var) in arm.fields.iter().enumerate() {
                let ctor = arm.ctor.expect("the default arm has no fields");
                self.slots().vars[var.index()] = self.field(class, ctor, position);
            }
            if let Some((tested, outcome)) = test {
                let is_rest = || arms.len() == 2 && arms[0].ctor != Some(outcome);
                self.known[tested.index()].is_nonzero =
                    arm.ctor.map_or_else(is_rest, |ctor| ctor == outcome);
            }
            let outside = self.known[on.index()].has_elements;
            self.known[on.index()].has_elements |= !arm.fields.is_empty();
            self.evaluate(&arm.body, target, effects);
            self.known[on.index()].has_elements = outside;
        }
        if let Some((tested, _)) = test {
            self.known[tested.index()].is_nonzero = false;
        }
    }

    /// As [`Self::evaluate`], for a field, an argument or a bound value.
    fn pass(&mut self, expr: &Expr, slot: Slot, effects: Effects) {
        let Expr::Delay(delay, body) = expr else {
            return self.evaluate(expr, slot.class, effects);
        };
        let own = self.slots().delays[*delay];
        self.include(own, Effects { stays: slot.lazy, costly: slot.thunk });
        self.evaluate(body, slot.class, own);
    }
}
