//! Which steps give an array or an opaque value away, and which only read it.

use crate::eager::{Code, Function, Operand, Value, Var};
use crate::graph::reachable;
use crate::lang::{self, PrimId, RustType, Type};
use crate::laziness::credit::is_update;
use crate::laziness::types::FieldTable;
use crate::lean::CollectVec;
use crate::prim::Op;

pub struct Gifts<'a> {
    block: &'a lang::Block,
    /// By type: it can hold something that a primitive takes.
    is_movable: Vec<bool>,
    /// By function and parameter: it is given away, stored or returned, in whole or in part.
    is_kept: Vec<Vec<bool>>,
}

impl<'a> Gifts<'a> {
    /// `None` if the code takes no such value.
    pub fn new(code: &Code, block: &'a lang::Block) -> Option<Self> {
        let symbols = &block.program.symbols;
        let mut is_taken = vec![false; symbols.type_ids().count()];
        let mut firsts = vec![0];
        for function in &code.functions {
            firsts.push(firsts[firsts.len() - 1] + function.vars.len());
            function.body.walk(&mut |value| {
                let Value::Prim(prim, _) = *value else { return };
                for (position, ty) in symbols[prim].params.iter().enumerate() {
                    is_taken[ty.index()] |= takes(block, prim, position);
                }
            });
        }
        let is_movable =
            is_taken.contains(&true).then(|| FieldTable::new(symbols).holders(is_taken))?;

        // A variable is kept if it is given away, or if a part of it or a parameter that gets it is.
        let (mut kept, mut follows) = (Vec::new(), vec![Vec::new(); firsts[code.functions.len()]]);
        for (function, first) in code.functions.iter().zip(&firsts) {
            function.body.walk(&mut |value| match value {
                Value::Call(callee, args) => {
                    for (param, arg) in code.functions[callee.index()].params.iter().zip(args) {
                        let param = firsts[callee.index()] + param.index();
                        arg.for_vars(&mut |var| follows[param].push(first + var.index()));
                    }
                }
                Value::Case(on, arms) => {
                    for &field in arms.iter().flat_map(|arm| &arm.fields) {
                        let is_movable = is_movable[function.var_type(field).index()];
                        follows[first + field.index()]
                            .extend(is_movable.then_some(first + on.index()));
                    }
                }
                _ => given_directly(block, value, &mut |var| kept.push(first + var.index())),
            });
        }
        let is_kept = reachable(&follows, kept);
        let of_params = |(function, first): (&Function, &usize)| {
            function.params.iter().map(|param| is_kept[first + param.index()]).collect_vec()
        };
        Some(Self {
            block,
            is_movable,
            is_kept: code.functions.iter().zip(&firsts).map(of_params).collect_vec(),
        })
    }

    /// Adds the variables of `function` that `value` gives away on some path.
    pub fn add(&self, function: &Function, value: &Value, given: &mut Vec<Var>) {
        let mut give =
            |var| given.extend(self.is_movable[function.var_type(var).index()].then_some(var));
        match value {
            Value::Call(callee, args) => {
                for_vars_at(args, &|at| self.is_kept[callee.index()][at], &mut give)
            }
            Value::Case(on, arms) => {
                for arm in arms {
                    let start = given.len();
                    for inner in arm.body.lets.iter().map(|it| &it.1).chain([&arm.body.end]) {
                        self.add(function, inner, given);
                    }
                    if arm.fields.iter().any(|field| given[start..].contains(field)) {
                        given.push(*on);
                    }
                }
            }
            _ => given_directly(self.block, value, &mut give),
        }
    }
}

/// `value` is neither a call nor a case.
fn given_directly(block: &lang::Block, value: &Value, give: &mut dyn FnMut(Var)) {
    match value {
        Value::Prim(prim, args) => for_vars_at(args, &|at| takes(block, *prim, at), give),
        _ => value.for_vars(give),
    }
}

fn for_vars_at(args: &[Operand], is_wanted: &dyn Fn(usize) -> bool, visit: &mut dyn FnMut(Var)) {
    for (_, arg) in args.iter().enumerate().filter(|(position, _)| is_wanted(*position)) {
        arg.for_vars(visit);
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
