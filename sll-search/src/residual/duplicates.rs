//! Merges functions that are the same but for their names, recursive groups included.
//!
//! Functions are taken for equal until their own code, or what they call, tells them apart. As in
//! Hopcroft's minimization, the largest part of a class that splits keeps its number, so a function
//! is renumbered, and its callers are looked at again, only a logarithmic number of times.

use super::simplify::renumber;
use super::{CallGraph, Code, Expr, FnId, calls};
use crate::hash::Map;
use crate::lang::Symbols;
use crate::lean::{self, CollectVec};

/// Returns whether any were merged.
pub fn merge(code: &mut Code, symbols: &Symbols) -> bool {
    let graph = CallGraph::new(code);
    for function in &mut code.functions {
        renumber(function);
        set_callees(&mut function.body, &mut || FnId::ENTRY);
    }
    let mut partition = Partition::by_own_code(code, symbols);
    partition.refine(&graph);
    let mut firsts = vec![None; partition.members.len()];
    let first = |(index, &class): (_, &usize)| *firsts[class].get_or_insert(FnId::new(index));
    let kept: Vec<FnId> = partition.class.iter().enumerate().map(first).collect_vec();
    for (function, callees) in code.functions.iter_mut().zip(&graph.0) {
        let mut callees = callees.iter();
        set_callees(&mut function.body, &mut || kept[*callees.next().expect("one for each call")]);
    }
    let has_merged = partition.members.len() < code.functions.len();
    if has_merged {
        calls::remove_unreachable(code);
    }
    has_merged
}

fn set_callees(body: &mut Expr, next: &mut dyn FnMut() -> FnId) {
    body.walk_mut(&mut |expr| {
        if let Expr::Call(callee, _) = expr {
            *callee = next();
        }
    });
}

#[derive(Default)]
struct Partition {
    /// By function.
    class: Vec<usize>,
    /// By function: where it is among the members of its class.
    position: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl Partition {
    fn by_own_code(code: &Code, symbols: &Symbols) -> Self {
        let (mut partition, mut classes) = (Self::default(), Map::default());
        for (index, function) in code.functions.iter().enumerate() {
            let types = function.vars.iter().map(|var| var.ty).collect_vec();
            // A rescan may run early, and a walk that only looks like one may not.
            let role =
                (index == FnId::ENTRY.index(), symbols.rescans.contains(&function.origin.rule));
            let signature = (role, function.params.len(), function.result);
            let class = *classes.entry((signature, types, &function.body)).or_insert_with(|| {
                partition.members.push(Vec::new());
                partition.members.len() - 1
            });
            partition.class.push(class);
            partition.position.push(partition.members[class].len());
            partition.members[class].push(index);
        }
        partition
    }

    fn refine(&mut self, graph: &CallGraph) {
        let callers = graph.callers();
        // Those with a callee that was renumbered. They differ from the rest of their class.
        let mut suspects: Vec<usize> = (0..self.class.len()).collect_vec();
        while !suspects.is_empty() {
            let mut parts = Map::<usize, Map<Vec<usize>, Vec<usize>>>::default();
            for &function in &suspects {
                let class = self.class[function];
                if self.members[class].len() > 1 {
                    let called = graph.0[function].iter().map(|&callee| self.class[callee]);
                    let part = parts.entry(class).or_default().entry(called.collect());
                    part.or_default().push(function);
                }
            }
            let mut renumbered = Vec::new();
            for (class, parts) in parts {
                self.split(class, parts.into_values().collect(), &mut renumbered);
            }
            suspects.clear();
            renumbered.iter().for_each(|&function| suspects.extend(&callers[function]));
            lean::sort(&mut suspects);
            suspects.dedup();
        }
    }

    /// Splits `class` into `parts` and the rest of it.
    fn split(&mut self, class: usize, mut parts: Vec<Vec<usize>>, renumbered: &mut Vec<usize>) {
        let members = &mut self.members[class];
        let mut largest = 0;
        for (index, part) in parts.iter().enumerate() {
            for &function in part {
                let position = self.position[function];
                self.position[members[members.len() - 1]] = position;
                members.swap_remove(position);
            }
            if part.len() > parts[largest].len() {
                largest = index;
            }
        }
        if parts[largest].len() > members.len() {
            std::mem::swap(members, &mut parts[largest]);
            self.place(class);
        }
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            renumbered.extend(&part);
            self.members.push(part);
            self.place(self.members.len() - 1);
        }
    }

    fn place(&mut self, class: usize) {
        for (position, &function) in self.members[class].iter().enumerate() {
            (self.class[function], self.position[function]) = (class, position);
        }
    }
}
