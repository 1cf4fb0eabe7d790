//! Keeps a value until the entry returns, if something that cannot be copied borrows from it for longer
//! than its variable lives. A `Chars<'_>` of a new `String` is such a thing.

use super::represent::Borrower;
use super::ssa::{Action, Function, Operand, Step, Var};
use crate::hash::Map;
use crate::lang::{Opaque, Symbols, Type, TypeId};

/// Moves each of the `lenders` to an arena where it is defined, and uses a reference in its place.
pub fn keep(functions: &mut [Function], lenders: &[Borrower], symbols: &mut Symbols) {
    let mut arenas = Map::default();
    for &Borrower { function: id, var, ty } in lenders {
        let arena = arenas.entry(ty).or_insert_with(|| add_arena(functions, ty, symbols))[id];
        let function = &mut functions[id];
        let (kept, home) = (function.add_like(var), function.definitions()[var.index()]);
        for block in &mut function.blocks {
            block.rewrite(&mut |operand| {
                if *operand == Operand::Var(var) {
                    *operand = Operand::Var(kept);
                }
            });
        }
        let steps = &mut function.blocks[home].steps;
        let at = steps.iter().position(|step| step.var == Some(var)).map_or(0, |at| at + 1);
        let args = vec![Operand::Var(arena), Operand::Var(var)];
        steps.insert(at, Step { var: Some(kept), action: Action::Keep, args });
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
