//! Finds the accumulators that pile up thunks.

use std::collections::BTreeSet;

use sll_core::internals::eager::{Block, Code, Function, Operand, Origin, Value, Var};
use sll_core::internals::graph::{Components, reachable};
use sll_core::internals::lang::{Program, Symbols, Type, TypeId};

/// Where a loop wraps the thunk that it was given in another, and hands that to its next round. The
/// chain grows until the loop ends, as it would by need.
pub fn piles(code: &Code, program: &Program) -> Vec<Origin> {
    let mut callees = vec![Vec::new(); code.functions.len()];
    for (function, callees) in code.functions.iter().zip(&mut callees) {
        function.body.walk(&mut |value| {
            if let Value::Call(callee, _) | Value::Delay(callee, _) = value {
                callees.push(callee.index());
            }
        });
    }
    let cycles = Components::new(&callees);
    let loops = (0..callees.len()).filter(|&id| cycles.is_on_cycle(&callees, id));
    let is_repeated = reachable(&callees, loops.collect());
    let piles_up = |&(id, function): &(usize, &Function)| {
        let (symbols, carried) = (&program.symbols, function.params.iter().copied().collect());
        let (cycles, wrapped) = (&cycles.of, BTreeSet::new());
        let mut search = Search { symbols, function, cycles, id, carried, wrapped };
        is_repeated[id] && search.block(&function.body, None)
    };
    code.functions.iter().enumerate().filter(piles_up).map(|(_, it)| it.origin).collect()
}

struct Search<'a> {
    symbols: &'a Symbols,
    function: &'a Function,
    cycles: &'a [usize],
    id: usize,
    /// The parameters, and the fields of those that are tuples or structs.
    carried: BTreeSet<Var>,
    /// The thunks that hold a carried one of their own type, and the tuples or structs of those.
    wrapped: BTreeSet<Var>,
}

impl Search<'_> {
    /// Whether a wrapped thunk is handed on. `bound` is what gets the block's value.
    fn block(&mut self, block: &Block, bound: Option<Var>) -> bool {
        block.lets.iter().any(|(var, value)| self.value(value, Some(*var)))
            || self.value(&block.end, bound)
    }

    fn value(&mut self, value: &Value, bound: Option<Var>) -> bool {
        let wraps = match value {
            Value::Call(callee, args) | Value::Delay(callee, args)
                if self.cycles[callee.index()] == self.cycles[self.id]
                    && args.iter().any(|arg| self.is_wrapped(arg)) =>
            {
                return true;
            }
            Value::Delay(..) => {
                let (thunk, mut wraps) = (bound.map(|var| self.function.var_type(var)), false);
                value.for_vars(&mut |var| {
                    wraps |= self.carried.contains(&var)
                        && thunk.is_some_and(|it| self.holds(self.function.var_type(var), it));
                });
                wraps
            }
            Value::Case(on, arms) => {
                if self.carried.contains(on) && self.is_product(self.function.var_type(*on)) {
                    self.carried.extend(&arms[0].fields);
                }
                return arms.iter().any(|arm| self.block(&arm.body, bound));
            }
            Value::Operand(operand) => self.is_wrapped(operand),
            _ => false,
        };
        self.wrapped.extend(bound.filter(|_| wraps));
        // The step of a fold hands its state on by returning it.
        wraps && bound.is_none()
    }

    fn is_product(&self, ty: TypeId) -> bool {
        self.symbols.ctors_of(ty).len() == 1
    }

    fn is_wrapped(&self, operand: &Operand) -> bool {
        match operand {
            Operand::Var(var) => self.wrapped.contains(var),
            Operand::Lit(_) => false,
            Operand::Ctor(ctor, fields) => {
                self.is_product(self.symbols[*ctor].owner)
                    && fields.iter().any(|it| self.is_wrapped(it))
            }
        }
    }

    /// Whether `ty` is `thunk`, or a tuple or a struct that has one.
    fn holds(&self, ty: TypeId, thunk: TypeId) -> bool {
        match (&self.symbols[ty], self.symbols.ctors_of(ty)) {
            (Type::Thunk(_), _) => ty == thunk,
            (_, &[ctor]) => self.symbols[ctor].fields.iter().any(|field| field.ty == thunk),
            _ => false,
        }
    }
}
