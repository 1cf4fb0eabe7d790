//! One pass over an instance: what each step makes of the representations that reach it.

use std::rc::Rc;

use super::layout::Slot;
use super::{CONSTANTS, Flow, PARAMETER_BITS, STRING_BITS};
use crate::lang::{CtorId, PrimId, TypeId};
use crate::lower::boundary::{as_written, life_in};
use crate::lower::flat::{At, Body, CallKind, End, Operand, Step, Value, part_of};
use crate::lower::rep::{Life, Origins, Rep};
use crate::prim::{Op, Scalar};
use crate::residual::{FnId, Var};

impl Flow<'_> {
    pub(super) fn visit(&mut self, id: usize) {
        if std::mem::replace(&mut self.instances[id].round, self.round) == self.round {
            return;
        }
        let function = &self.functions[self.instances[id].function];
        for param in 0..function.arity {
            self.define(id, Var::new(param), self.instances[id].vars[param].clone());
        }
        let mut result = self.body(id, &function.body);
        if id != 0 && function.delivery.is_none() {
            result = self.layout.join(&self.instances[id].result, &self.layout.kept(&result));
            if self.settling {
                result = self.layout.settle(&result, function.result);
            }
            self.changed |= result != self.instances[id].result;
            self.instances[id].result = result;
        }
    }

    fn define(&mut self, id: usize, var: Var, rep: Rep) {
        let ty = self.functions[self.instances[id].function].var_type(var);
        let rep = if self.settling { self.layout.settle(&rep, ty) } else { rep };
        self.instances[id].vars[var.index()] = rep;
    }

    fn widen_slot(&mut self, slot: Slot, rep: &Rep) {
        let old = self.layout.slot(slot);
        let new = self.layout.join(&old, &self.layout.kept(rep));
        if new != old {
            self.changed = true;
            self.layout.slots.insert(slot, new);
        }
    }

    fn body(&mut self, id: usize, body: &Body) -> Rep {
        let function = &self.functions[self.instances[id].function];
        let mut result = Rep::Unknown;
        for (at, step) in &body.steps {
            match step {
                Step::Let(var, value) => {
                    let rep = self.value(id, *at, value, function.var_type(*var));
                    self.define(id, *var, rep);
                }
                Step::Under { ctor, hole, fields } => {
                    let mut fields = self.operands(id, fields);
                    fields.insert(*hole, Rep::Unknown);
                    if !function.pushes() {
                        let made = self.construct(*ctor, &fields);
                        result = self.layout.join(&result, &made);
                    }
                }
                Step::AppendReversed(_) => {}
                Step::Combine(..) => {
                    result = self.layout.types.plain(function.result, Life::Static)
                }
            }
        }
        let end = match &body.end {
            End::Return(operand) => self.operand(id, operand),
            End::Call(callee, args) => self.call(id, body.end_at, CallKind::Tail, *callee, args),
            End::Fail(_, args) => {
                self.operands(id, args);
                Rep::Unknown
            }
            End::Case(on, arms) => {
                for arm in arms {
                    let whole = self.instances[id].vars[on.index()].clone();
                    for (at, &field) in arm.fields.iter().enumerate() {
                        let ctor = arm.ctor.expect("the default arm has no fields");
                        let stored = match self.settling {
                            true => self.layout.stored(whole.target(), ctor, at),
                            false => self.layout.stored_so_far(whole.target(), ctor, at),
                        };
                        self.define(id, field, self.layout.projected(&whole, stored));
                    }
                    let rep = self.body(id, &arm.body);
                    result = self.layout.join(&result, &rep);
                }
                Rep::Unknown
            }
        };
        self.layout.join(&result, &self.layout.kept(&end))
    }

    fn value(&mut self, id: usize, at: At, value: &Value, ty: TypeId) -> Rep {
        let held = match value {
            Value::Make(operand) => return self.operand(id, operand),
            Value::Prim(prim, args) => return self.prim(id, at, *prim, args),
            Value::Call(callee, args) => return self.call(id, at, CallKind::Inner, *callee, args),
            Value::Block(block) => return self.body(id, block),
            Value::Force(thunk) => {
                let thunk = self.operand(id, thunk);
                return match thunk {
                    Rep::Unknown => thunk,
                    _ => self.layout.slot(Slot::Thunk(thunk.ty())),
                };
            }
            Value::Delay(callee, args) => self.call(id, at, CallKind::Delayed, *callee, args),
            Value::Ready(operand) => self.operand(id, operand),
        };
        self.widen_slot(Slot::Thunk(ty), &self.layout.delayed(held));
        Rep::Value(ty, Life::Static)
    }

    fn call(&mut self, id: usize, at: At, kind: CallKind, callee: FnId, args: &[Operand]) -> Rep {
        let (from, to) = (self.instances[id].function, callee.index());
        let in_loop = kind == CallKind::Tail && self.tail_cycle[from] == self.tail_cycle[to];
        let (operands, mut args) = (args, self.operands(id, args));
        let mut lenders = Vec::new();
        for (at, (arg, &consumed)) in args.iter_mut().zip(&self.consumed[to]).enumerate() {
            if consumed {
                *arg = self.layout.passed(arg);
                continue;
            }
            // A loop has no frame that could go on owning what it lends, but it may pass that on too.
            let lender = if in_loop { self.lender(id, to, operands, at) } else { None };
            if !in_loop || lender.is_some() || matches!(arg, Rep::Borrow(_)) {
                *arg = self.layout.types.borrowed(arg.target());
            }
            lenders.extend(lender.map(|lender| (at, lender)));
        }
        let callee = self.callee(id, at, to, &args);
        for (param, lender) in lenders {
            let known = &mut self.instances[callee].lenders[param];
            self.changed |= known.is_none();
            if *known.get_or_insert(lender) != lender {
                self.unlent |= self.loop_bit(id);
            }
        }
        self.changed |=
            self.instances[id].callees.insert(at, callee).is_some_and(|old| old != callee);
        let visited = self.instances[callee].round == self.round;
        for (param, arg) in self.instances[callee].vars.iter_mut().zip(&args) {
            let joined = self.layout.join(param, arg);
            self.changed |= visited && joined != *param;
            *param = joined;
        }
        self.visit(callee);
        self.instances[callee].result.clone()
    }

    /// The argument of a jump to `callee` that owns what argument `at` is, or is a reference into.
    fn lender(&mut self, id: usize, callee: usize, args: &[Operand], at: usize) -> Option<usize> {
        let Operand::Var(var) = args[at] else { return None };
        let (instance, consumed) = (&self.instances[id], &self.consumed[callee]);
        let position =
            |owner: Var| (0..args.len()).find(|&at| consumed[at] && args[at].is_var(owner));
        if let Some(owner) = self.lender_of(id, var) {
            let found = position(owner);
            self.unlent |= if found.is_none() { self.loop_bit(id) } else { 0 };
            return found;
        }
        let rep = &instance.vars[var.index()];
        if self.layout.types.is_trivial(rep) || self.fallbacks.unlent & self.loop_bit(id) != 0 {
            return None;
        }
        self.functions[instance.function].lineage(var).filter_map(position).last()
    }

    fn prim(&mut self, id: usize, at: At, prim: PrimId, args: &[Operand]) -> Rep {
        let types = self.layout.types;
        let args = self.operands(id, args);
        let (id_of_prim, prim) = (prim, &types.symbols[prim]);
        let written = match prim.op {
            Op::Extern(index) => {
                life_in(&types.interface.externs[index as usize].result, &syn::Generics::default())
            }
            Op::Invoke => {
                let callback = types.lives.callbacks.iter().find(|known| known.0 == prim.params[0]);
                callback.map_or(Life::Elided, |known| known.1)
            }
            _ => Life::Elided,
        };
        let life_of = |arg: &Rep| {
            if arg.origins() != 0 || matches!(arg, Rep::Borrow(_)) {
                Life::Call
            } else {
                arg.life()
            }
        };
        let of_args = || args.iter().fold(Life::Static, |life, arg| life.shortest(life_of(arg)));
        let life = if written == Life::Elided { of_args() } else { written };
        let site = self.instances[id].function + at as usize;
        let origin: Origins = 1 << (PARAMETER_BITS + site % STRING_BITS);
        // A view of what the function owns could not outlast it.
        let lasts = written == Life::Static || args.iter().all(|arg| types.is_copy(arg));
        match self.layout.returned(id_of_prim, life, origin) {
            view @ (Rep::Slice(..) | Rep::Chars(..))
                if lasts && origin & self.fallbacks.copied == 0 =>
            {
                view
            }
            plain if plain.origins() == 0 => plain,
            _ => self.layout.fresh(prim.result, life),
        }
    }

    fn operands(&mut self, id: usize, operands: &[Operand]) -> Vec<Rep> {
        operands.iter().map(|operand| self.operand(id, operand)).collect()
    }

    fn operand(&mut self, id: usize, operand: &Operand) -> Rep {
        let types = self.layout.types;
        match operand {
            Operand::Var(var) => self.instances[id].vars[var.index()].clone(),
            Operand::Lit(literal) => Rep::Value(types.symbols.literal_type(*literal), Life::Static),
            Operand::Ctor { ctor, fields, constant } => {
                let ty = types.symbols[*ctor].owner;
                if fields.is_empty()
                    && !matches!(types.plain(ty, Life::Static), Rep::Value(..) if types.facts(ty).trivial)
                {
                    return Rep::Unknown;
                }
                let origin = 1 << (CONSTANTS.trailing_zeros() + ty.0 % CONSTANTS.count_ones());
                if *constant && origin & self.fallbacks.copied == 0 && types.is_table(ty) {
                    return self.layout.view(ty, origin);
                }
                let fields = self.operands(id, fields);
                self.construct(*ctor, &fields)
            }
        }
    }

    fn construct(&mut self, ctor: CtorId, fields: &[Rep]) -> Rep {
        let types = self.layout.types;
        let ty = types.symbols[ctor].owner;
        if types.has_parts(ty) {
            let mut parts =
                vec![Rep::Unknown; types.symbols.data(ty).map_or(0, |data| data.args.len())];
            for (at, field) in fields.iter().enumerate() {
                parts[part_of(types.symbols, ctor, at)] = self.layout.kept(field);
            }
            return Rep::Parts(ty, parts.into());
        }
        if types.is_own(ty) {
            for (at, field) in fields.iter().enumerate() {
                self.widen_slot(Slot::Field(ctor, at), field);
            }
        }
        self.layout
            .fresh(ty, fields.iter().fold(Life::Static, |life, field| life.shortest(field.life())))
    }
}

impl super::Layout<'_> {
    /// How a primitive returns its result.
    pub fn returned(&self, prim: PrimId, life: Life, origin: Origins) -> Rep {
        let (types, prim) = (self.types, &self.types.symbols[prim]);
        match prim.op {
            Op::Chars | Op::Bytes => self.view(prim.result, origin),
            Op::Extern(index) => {
                let crossing = types.at_boundary(
                    prim.result,
                    &types.externs[index as usize].result,
                    life,
                    origin,
                );
                as_written(&crossing, &types.interface.externs[index as usize].result)
            }
            _ => types.plain(prim.result, life),
        }
    }

    /// A list that is read from memory that holds just its elements.
    pub fn view(&self, list: TypeId, origin: Origins) -> Rep {
        let element = self.types.element(list);
        match self.types.symbols.scalar(element) {
            Some(Scalar::Char) => Rep::Chars(list, origin),
            _ => Rep::Slice(list, origin, Rc::new(self.types.plain(element, Life::Static))),
        }
    }
}
