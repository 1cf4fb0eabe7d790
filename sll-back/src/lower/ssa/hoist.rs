//! Builds a list before a loop, if the loop would build it alike in each round only to read it.
//!
//! The search takes a constructor to be free, and so moves `Cons(0, sums)` to where it is used. As an
//! array, that is a copy of `sums`.

use super::{Action, Function, Operand, Step};
use crate::lang::{Symbols, TypeId};

pub fn hoist_lists(function: &mut Function, symbols: &mut Symbols) {
    let mut graph = None;
    for here in 0..function.blocks.len() {
        let mut at = 0;
        while let Some(step) = function.blocks[here].steps.get(at) {
            let (is_made, count) = (step.action == Action::Make, step.args.len());
            let may_hoist = is_made || matches!(step.action, Action::Prim(_) | Action::Call(_));
            at += 1;
            for position in (0..count).filter(|_| may_hoist) {
                let list = &function.blocks[here].steps[at - 1].args[position];
                let Some(ty) = extended_list(list, symbols) else { continue };
                let (cfg, homes) =
                    graph.get_or_insert_with(|| (function.cfg(), function.definitions()));
                let (mut around, mut outermost) = (cfg.header[here], None);
                while let Some(header) = around {
                    let mut varies = false;
                    list.for_vars(&mut |var| varies |= cfg.is_in_loop(homes[var.index()], header));
                    if varies {
                        break;
                    }
                    (outermost, around) = (Some(header), cfg.enclosing(header));
                }
                let Some(before) = outermost.map(|header| cfg.dominator[header]) else { continue };
                let step = if is_made {
                    at -= 1;
                    function.blocks[here].steps.remove(at)
                } else {
                    let var = function.add_var("list", ty);
                    let list = &mut function.blocks[here].steps[at - 1].args[position];
                    let args = vec![std::mem::replace(list, Operand::Var(var))];
                    Step { var: Some(var), action: Action::Make, args }
                };
                homes.resize(function.vars.len(), before);
                step.var.iter().for_each(|var| homes[var.index()] = before);
                function.blocks[before].steps.push(step);
            }
        }
    }
}

/// The type of the list, if it is some cells in front of a variable.
fn extended_list(list: &Operand, symbols: &Symbols) -> Option<TypeId> {
    let Operand::Ctor { ctor, .. } = list else { return None };
    let ty = symbols[*ctor].owner;
    (symbols.is_list(ty) && list.spine().1.var().is_some()).then_some(ty)
}
