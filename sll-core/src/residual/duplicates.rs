//! Merges functions that are the same but for their names, recursive groups included.

use super::simplify::renumber;
use super::{Code, Expr, FnId, calls};
use crate::hash::Map;

pub fn merge(code: &mut Code) {
    code.functions.iter_mut().for_each(renumber);
    // Functions are taken for equal until their own code, or what they call, tells them apart.
    let mut callees = Vec::new();
    let mut by_code = Map::default();
    let mut classes = Vec::new();
    for (index, function) in code.functions.iter().enumerate() {
        let (mut body, mut called) = (function.body.clone(), Vec::new());
        body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, _) = expr {
                called.push(std::mem::replace(callee, FnId::ENTRY));
            }
        });
        let types: Vec<_> = function.vars.iter().map(|var| var.ty).collect();
        let key =
            (index == FnId::ENTRY.index(), function.params.len(), types, function.result, body);
        classes.push(*by_code.entry(key).or_insert(index));
        callees.push(called);
    }
    loop {
        let mut by_callees = Map::default();
        let refined: Vec<usize> = (0..classes.len())
            .map(|index| {
                let called: Vec<usize> =
                    callees[index].iter().map(|callee| classes[callee.index()]).collect();
                *by_callees.entry((classes[index], called)).or_insert(index)
            })
            .collect();
        if refined == classes {
            break;
        }
        classes = refined;
    }
    calls::redirect(code, &|callee| FnId::new(classes[callee.index()]));
    calls::remove_unreachable(code);
}
