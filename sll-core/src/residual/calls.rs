//! Which function calls which. Its strongly connected components are the loops.

use petgraph::algo::TarjanScc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, Walker};

use super::{Code, Expr, FnId, Function};

/// An edge for each call.
pub struct CallGraph(DiGraph<(), ()>);

impl CallGraph {
    pub fn new(code: &Code) -> Self {
        Self::of(&code.functions.iter().collect::<Vec<_>>())
    }

    pub fn of(functions: &[&Function]) -> Self {
        let mut graph = DiGraph::default();
        for _ in functions {
            graph.add_node(());
        }
        for (caller, function) in functions.iter().enumerate() {
            function.body.walk(&mut |expr| {
                if let Expr::Call(callee, _) = expr {
                    graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ());
                }
            });
        }
        Self(graph)
    }

    /// The groups of functions that call each other, each after those that it calls.
    pub fn components(&self) -> Vec<Vec<FnId>> {
        let mut components = Vec::new();
        TarjanScc::new().run(&self.0, |nodes| {
            components.push(nodes.iter().map(|node| FnId::new(node.index())).collect())
        });
        components
    }

    pub fn calls_of(&self, callee: FnId) -> usize {
        self.0.neighbors_directed(NodeIndex::new(callee.index()), petgraph::Incoming).count()
    }

    fn reachable(&self) -> Vec<usize> {
        Bfs::new(&self.0, NodeIndex::new(0)).iter(&self.0).map(NodeIndex::index).collect()
    }
}

/// Keeps the functions that the entry can reach, in their order.
pub fn remove_unreachable(code: &mut Code) {
    let mut reachable = CallGraph::new(code).reachable();
    if reachable.len() == code.functions.len() {
        return;
    }
    reachable.sort_unstable();
    let mut new_ids = vec![None; code.functions.len()];
    for (new, &old) in reachable.iter().enumerate() {
        new_ids[old] = Some(FnId::new(new));
    }
    let mut kept = new_ids.iter();
    code.functions.retain(|_| kept.next().is_some_and(Option::is_some));
    redirect(code, &|callee| new_ids[callee.index()].expect("what is called is reachable"));
}

/// Changes the callee of every call.
pub fn redirect(code: &mut Code, change: &dyn Fn(FnId) -> FnId) {
    for function in &mut code.functions {
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, _) = expr {
                *callee = change(*callee);
            }
        });
    }
}
