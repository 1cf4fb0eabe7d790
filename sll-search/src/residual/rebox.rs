//! Undoes reboxing: a call passes the number in a node, and the callee stores it in a new node.
//!
//! Driving leaves that wherever it specializes a rule to a pattern such as `Num(n)`. The source shares
//! the one node, so the copies would take memory that it does not. A caller that has the node gets a
//! version of the callee that takes it too. The other callers keep the one that allocates only if it must.

use super::{Code, Expr, FnId, Function, Var};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Symbols};

/// A function, the position of a parameter, and the constructor around that.
type Boxing = (FnId, usize, CtorId);

/// Returns whether any call got a node to share.
pub fn share_nodes(code: &mut Code, symbols: &mut Symbols) -> bool {
    let boxings = boxings(code, symbols);
    if boxings.is_empty() {
        return false;
    }
    let originals = code.functions.clone();
    // Each has the function that follows the originals by its position here.
    let mut versions = Vec::<Boxing>::new();
    let mut numbers = Map::default();
    for index in 0.. {
        // For each field that is in scope, its constructor and its node.
        let mut nodes = Map::<Var, (CtorId, Var)>::default();
        if let Some(number) = usize::checked_sub(index, originals.len()) {
            let Some(&(id, position, ctor)) = versions.get(number) else { break };
            let mut version = originals[id.index()].clone();
            let node = super::names::add_var(&mut version, symbols, "", symbols[ctor].owner);
            nodes.insert(version.params[position], (ctor, node));
            version.params.push(node);
            code.functions.push(version);
        }
        code.functions[index].body.walk_mut(&mut |expr| match expr {
            Expr::Case(case) => {
                for arm in case.arms.iter().filter(|arm| arm.fields.len() == 1) {
                    nodes.insert(arm.fields[0], (arm.ctor, case.on));
                }
            }
            Expr::Ctor(ctor, fields) => {
                if let [Expr::Var(field)] = fields[..]
                    && let Some(&(_, node)) = nodes.get(&field).filter(|held| held.0 == *ctor)
                {
                    *expr = Expr::Var(node);
                }
            }
            Expr::Call(callee, args) => {
                for position in 0..args.len() {
                    if let Expr::Var(field) = args[position]
                        && let Some(&(ctor, node)) = nodes.get(&field)
                        && boxings.contains(&(*callee, position, ctor))
                    {
                        *callee =
                            *numbers.entry((*callee, position, ctor)).or_insert_with_key(|key| {
                                versions.push(*key);
                                FnId::new(originals.len() + versions.len() - 1)
                            });
                        args.push(Expr::Var(node));
                        break;
                    }
                }
            }
            _ => {}
        });
    }
    !versions.is_empty()
}

/// The parameters that may end up alone in a node inside another, here or in a callee.
fn boxings(code: &Code, symbols: &Symbols) -> Set<Boxing> {
    let mut waiting = Vec::new();
    // For each parameter, those of the callers that are passed as it.
    let mut sources = Map::<(FnId, usize), Vec<(FnId, usize)>>::default();
    for (index, function) in code.functions.iter().enumerate() {
        let id = FnId::new(index);
        function.body.walk(&mut |expr| match expr {
            Expr::Ctor(outer, parts) if symbols[*outer].is_cell() => {
                for part in parts {
                    if let Expr::Ctor(ctor, fields) = part
                        && symbols[*ctor].owner == symbols[*outer].owner
                        && let [field] = &fields[..]
                        && let Some(position) = scalar_param(function, symbols, field)
                    {
                        waiting.push((id, position, *ctor));
                    }
                }
            }
            Expr::Call(callee, args) => {
                for (to, arg) in args.iter().enumerate() {
                    if let Some(from) = scalar_param(function, symbols, arg) {
                        sources.entry((*callee, to)).or_default().push((id, from));
                    }
                }
            }
            _ => {}
        });
    }
    let mut boxings = Set::default();
    while let Some(boxing @ (id, position, ctor)) = waiting.pop() {
        if boxings.insert(boxing) {
            for &(caller, from) in sources.get(&(id, position)).map_or(&[][..], Vec::as_slice) {
                waiting.push((caller, from, ctor));
            }
        }
    }
    boxings
}

fn scalar_param(function: &Function, symbols: &Symbols, expr: &Expr) -> Option<usize> {
    let Expr::Var(var) = *expr else { return None };
    symbols.scalar(function.var_type(var))?;
    function.params.iter().position(|&param| param == var)
}
