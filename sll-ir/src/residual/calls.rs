//! Which function calls which. Its strongly connected components are the loops.

use super::{Code, Expr, FnId, Function};
use crate::graph::{Components, reachable};

/// By function: its callees, once for each call.
pub struct CallGraph(pub Vec<Vec<usize>>);

impl CallGraph {
    pub fn new(code: &Code) -> Self {
        Self(code.functions.iter().map(callees).collect())
    }

    /// The groups of functions that call each other, each after those that it calls.
    pub fn components(&self) -> Vec<Vec<FnId>> {
        let ids = |members: Vec<usize>| members.into_iter().rev().map(FnId::new).collect();
        Components::new(&self.0).members.into_iter().map(ids).collect()
    }

    /// By function: its callers, once for each call.
    pub fn callers(&self) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); self.0.len()];
        for (caller, callees) in self.0.iter().enumerate() {
            for &callee in callees {
                callers[callee].push(caller);
            }
        }
        callers
    }
}

fn callees(function: &Function) -> Vec<usize> {
    let mut callees = Vec::new();
    function.body.walk(&mut |expr| {
        if let Expr::Call(callee, _) = expr {
            callees.push(callee.index());
        }
    });
    callees
}

/// The functions that an analysis has yet to look at, again or for the first time.
pub struct Worklist {
    queue: std::collections::VecDeque<usize>,
    is_queued: Vec<bool>,
    /// By function: whether it has ever been added.
    pub is_reached: Vec<bool>,
}

impl Worklist {
    /// Holds the entry.
    pub fn new(code: &Code) -> Self {
        let none = vec![false; code.functions.len()];
        let mut list = Self { queue: [].into(), is_queued: none.clone(), is_reached: none };
        list.add(FnId::ENTRY.index());
        list
    }

    pub fn add(&mut self, function: usize) {
        self.is_reached[function] = true;
        if !std::mem::replace(&mut self.is_queued[function], true) {
            self.queue.push_back(function);
        }
    }

    /// Adds those of `functions` that have been added before.
    pub fn revisit(&mut self, functions: &[usize]) {
        for &function in functions {
            if self.is_reached[function] {
                self.add(function);
            }
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let function = self.queue.pop_front()?;
        self.is_queued[function] = false;
        Some(function)
    }
}

/// Keeps the functions that the entry can reach, in their order.
pub fn remove_unreachable(code: &mut Code) {
    let is_kept = reachable(&CallGraph::new(code).0, vec![FnId::ENTRY.index()]);
    if !is_kept.contains(&false) {
        return;
    }
    let (mut new_ids, mut count) = (Vec::new(), 0);
    for &is_kept in &is_kept {
        new_ids.push(FnId::new(count));
        count += usize::from(is_kept);
    }
    let mut is_kept = is_kept.iter();
    code.functions.retain(|_| is_kept.next() == Some(&true));
    for function in &mut code.functions {
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, _) = expr {
                *callee = new_ids[callee.index()];
            }
        });
    }
}
