//! Keeps a value until the entry returns, if something that cannot be copied borrows from it for longer
//! than its variable lives. A `Chars<'_>` of a new `String` is such a thing.

use std::mem::replace;

use super::rep::Rep;
use super::represent::{self, Program};
use super::ssa::{Action, Function, Operand, Step, Var};
use crate::hash::Map;
use crate::lang::{Opaque, Symbols, Type, TypeId};

/// A value that does not live as long as it is borrowed.
#[derive(PartialEq)]
pub struct ShortLived {
    function: usize,
    var: Var,
    /// It is not the variable's value, but a temporary copy of this operand of its step.
    operand: Option<usize>,
    ty: TypeId,
}

impl ShortLived {
    /// What `borrower` refers to, as far as an arena can hold it. With no `lender`, it is a temporary.
    pub fn all(
        program: &Program,
        function: &represent::Function,
        borrower: Var,
        lender: Option<Var>,
    ) -> Vec<Self> {
        let (represent::Function { code, reps, contracts, source, .. }, layout) =
            (function, &program.layout);
        let mut found = Vec::new();
        let mut add = |var, operand, rep: Rep| {
            if rep == Rep::in_arena(layout.types.symbols, rep.ty())
                && program.lifetimes.count(layout, &rep) == 0
            {
                found.push(Self { function: *source, var, operand, ty: rep.ty() });
            }
        };
        let home = code.definitions()[borrower.index()];
        let mut steps = code.blocks[home].steps.iter().zip(&contracts[home]);
        if let Some(lender) = lender {
            add(lender, None, reps[lender.index()].target().clone());
        } else if let Some((step, contract)) = steps.find(|(step, _)| step.var == Some(borrower)) {
            for (at, (arg, param)) in step.args.iter().zip(&contract.params).enumerate() {
                let is_copied = |var: Var| layout.types.is_linked(reps[var.index()].target());
                if param.is_view() && arg.var().map_or(!arg.is_constant(), is_copied) {
                    add(borrower, Some(at), layout.built_as(param));
                }
            }
        }
        found
    }
}

/// Moves each of the values to an arena where it is made, and uses a reference in its place.
pub fn keep(functions: &mut [Function], values: &[ShortLived], symbols: &mut Symbols) {
    let mut arenas = Map::default();
    for &ShortLived { function: id, var, operand, ty } in values {
        let arena = arenas.entry(ty).or_insert_with(|| add_arena(functions, ty, symbols))[id];
        let function = &mut functions[id];
        let (kept, home) = (function.add_var("kept", ty), function.definitions()[var.index()]);
        let step = function.blocks[home].steps.iter().position(|step| step.var == Some(var));
        let (at, value) = if let Some((at, operand)) = step.zip(operand) {
            (at, replace(&mut function.blocks[home].steps[at].args[operand], Operand::Var(kept)))
        } else {
            for block in &mut function.blocks {
                block.rewrite(&mut |used| {
                    if *used == Operand::Var(var) {
                        *used = Operand::Var(kept);
                    }
                });
            }
            (step.map_or(0, |at| at + 1), Operand::Var(var))
        };
        let args = vec![Operand::Var(arena), value];
        function.blocks[home]
            .steps
            .insert(at, Step { var: Some(kept), action: Action::Keep, args });
    }
}

/// Has the entry make one, and every call pass it on. Returns its variable in each function.
fn add_arena(functions: &mut [Function], item: TypeId, symbols: &mut Symbols) -> Vec<Var> {
    symbols.opaques.push(Opaque::Arena(item));
    let (ty, mut vars) =
        (symbols.intern_type(Type::Opaque(symbols.opaques.len() as u32 - 1)), Vec::new());
    for (id, function) in functions.iter_mut().enumerate() {
        let var = function.add_var("arena", ty);
        for step in function.blocks.iter_mut().flat_map(|block| &mut block.steps) {
            if matches!(step.action, Action::Call(_) | Action::Delay(_)) {
                step.args.push(Operand::Var(var));
            }
        }
        let first = &mut function.blocks[0];
        match id {
            0 => first
                .steps
                .insert(0, Step { var: Some(var), action: Action::NewArena, args: Vec::new() }),
            _ => first.params.push(var),
        }
        vars.push(var);
    }
    vars
}
