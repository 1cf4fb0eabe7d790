//! Undoes reboxing: a call passes the fields of a node, and the callee stores them in a new node.
//!
//! Driving leaves that wherever it specializes a rule to a pattern such as `Num(n)`, and the source's
//! rules have it where a clause falls through to the next. The copies take memory, and that of a list's
//! cell turns a slice into cells. A caller that has the node gets a version of the callee that takes it
//! too. The other callers keep the one that allocates only if it must.

use super::{Code, Expr, FnId, Function, Var};
use crate::hash::Map;
use crate::lang::{CtorId, Entry, RustType, Symbols, TypeId};
use crate::lean::CollectVec;

/// How deep in a list an opaque value is looked for.
const DEPTH: u32 = 3;

/// A constructor, and the positions of the parameters that a function applies it to.
type Boxing = (CtorId, Vec<usize>);

/// The nodes that are in scope, each with its constructor and fields, by the first of those.
#[derive(Default)]
struct Nodes(Map<Var, (Var, CtorId, Vec<Var>)>);

impl Nodes {
    fn insert(&mut self, node: Var, ctor: CtorId, fields: Vec<Var>) {
        self.0.extend(fields.first().copied().map(|first| (first, (node, ctor, fields))));
    }

    fn find(&self, ctor: CtorId, fields: &[&Expr]) -> Option<Var> {
        let Expr::Var(first) = fields.first()? else { return None };
        let (node, own, vars) = self.0.get(first)?;
        let is_same = |(&var, &field): (&Var, &&Expr)| *field == Expr::Var(var);
        (*own == ctor && vars.iter().zip(fields).all(is_same)).then_some(*node)
    }
}

/// Returns whether any call got a node to share.
pub fn share_nodes(code: &mut Code, symbols: &Symbols, entry: &Entry) -> bool {
    let (mut boxings, first) = (boxings(code, symbols), &code.functions[0]);
    // A cell beside its head would be a clone of that head, if the entry owns the elements.
    for (written, &param) in entry.params.iter().zip(&first.params) {
        if matches!(written, RustType::Vec(item) | RustType::Iterator(item) if is_moved(item, &entry.result))
            && has_opaque(symbols, first.var_type(param), DEPTH)
        {
            let is_other = |boxing: &Boxing| symbols[boxing.0].owner != first.var_type(param);
            boxings.iter_mut().for_each(|all| all.retain(is_other));
        }
    }
    if boxings.iter().all(Vec::is_empty) {
        return false;
    }
    let originals = code.functions.clone();
    // Each has the function that follows the originals by its position here.
    let mut versions = Vec::<(FnId, &Boxing)>::new();
    let mut numbers = Map::default();
    for index in 0.. {
        let mut nodes = Nodes::default();
        if let Some(number) = usize::checked_sub(index, originals.len()) {
            let Some(&(id, (ctor, positions))) = versions.get(number) else { break };
            let mut version = originals[id.index()].clone();
            let node = super::names::add_var(&mut version, symbols, "", symbols[*ctor].owner);
            nodes.insert(node, *ctor, positions.iter().map(|&at| version.params[at]).collect_vec());
            version.params.push(node);
            code.functions.push(version);
        }
        code.functions[index].body.walk_mut(&mut |expr| match expr {
            Expr::Case(case) => {
                for arm in case.arms.iter().filter(|arm| is_shareable(symbols, arm.ctor)) {
                    nodes.insert(case.on, arm.ctor, arm.fields.clone());
                }
            }
            Expr::Ctor(ctor, fields) => {
                if let Some(node) = nodes.find(*ctor, &fields.iter().collect_vec()) {
                    *expr = Expr::Var(node);
                }
            }
            Expr::Call(callee, args) => {
                let held = boxings[callee.index()].iter().find_map(|boxing @ (ctor, positions)| {
                    let fields = positions.iter().map(|&at| &args[at]).collect_vec();
                    Some((boxing, nodes.find(*ctor, &fields)?))
                });
                if let Some((boxing, node)) = held {
                    *callee = *numbers.entry((*callee, boxing)).or_insert_with_key(|key| {
                        versions.push(*key);
                        FnId::new(originals.len() + versions.len() - 1)
                    });
                    args.push(Expr::Var(node));
                }
            }
            _ => {}
        });
    }
    !versions.is_empty()
}

/// Whether `item` is or has one of Rust's types by value, and `result` has that by value too.
fn is_moved(item: &RustType, result: &RustType) -> bool {
    let is_leaf = |ty: &RustType| {
        matches!(
            ty,
            RustType::String
                | RustType::Parameter(_)
                | RustType::Opaque { .. }
                | RustType::Declared { .. }
        )
    };
    match (item, result) {
        (RustType::Reference(..), _) | (_, RustType::Reference(..)) => false,
        _ if !is_leaf(item) => item.parts().into_iter().any(|part| is_moved(part, result)),
        _ => item == result || result.parts().into_iter().any(|part| is_moved(item, part)),
    }
}

fn has_opaque(symbols: &Symbols, ty: TypeId, depth: u32) -> bool {
    let mut fields = symbols.ctors_of(ty).iter().flat_map(|&ctor| &symbols[ctor].fields);
    symbols.opaque(ty).is_some()
        || depth > 0
            && fields.any(|field| field.ty != ty && has_opaque(symbols, field.ty, depth - 1))
}

/// A larger node of a tree is better left to be reused in place.
fn is_shareable(symbols: &Symbols, ctor: CtorId) -> bool {
    symbols[ctor].fields.len() == 1 || symbols.is_list(symbols[ctor].owner)
}

/// By function, the parameters that may end up as a list's cell, or as a number alone in a node inside
/// another, here or in a callee.
fn boxings(code: &Code, symbols: &Symbols) -> Vec<Vec<Boxing>> {
    let mut waiting = Vec::new();
    let mut calls = vec![Vec::new(); code.functions.len()];
    for (id, function) in code.functions.iter().enumerate() {
        let mut note = |ctor, fields: &[Expr]| {
            waiting.extend(
                positions(function, &fields.iter().collect_vec()).map(|all| (id, (ctor, all))),
            );
        };
        function.body.walk(&mut |expr| match expr {
            Expr::Ctor(cons, fields)
                if fields.len() == 2 && symbols.is_list(symbols[*cons].owner) =>
            {
                note(*cons, fields)
            }
            Expr::Ctor(outer, parts) if symbols[*outer].is_cell() => {
                for part in parts {
                    if let Expr::Ctor(ctor, fields) = part
                        && symbols[*ctor].owner == symbols[*outer].owner
                        && let [field] = &symbols[*ctor].fields[..]
                        && symbols.scalar(field.ty).is_some()
                    {
                        note(*ctor, fields);
                    }
                }
            }
            Expr::Call(callee, args) => calls[callee.index()].push((id, args)),
            _ => {}
        });
    }
    let mut boxings = vec![Vec::new(); code.functions.len()];
    while let Some((id, boxing)) = waiting.pop() {
        if !boxings[id].contains(&boxing) {
            for &(caller, args) in &calls[id] {
                let fields = boxing.1.iter().map(|&at| &args[at]).collect_vec();
                let passed = positions(&code.functions[caller], &fields);
                waiting.extend(passed.map(|passed| (caller, (boxing.0, passed))));
            }
            boxings[id].push(boxing);
        }
    }
    boxings
}

/// Those of `fields` among the parameters, if they all are some.
fn positions(function: &Function, fields: &[&Expr]) -> Option<Vec<usize>> {
    let position =
        |&field: &&Expr| function.params.iter().position(|&param| *field == Expr::Var(param));
    fields.iter().map(position).collect()
}
