//! The value-flow graph: where cells are built, passed on, shared and walked.
//!
//! Its nodes are the variables, results and fields whose types have cells or text. A node stands for all
//! the values that it ever holds, and for the whole spine of each.

mod scans;
mod walk;

use super::types::{FieldId, FieldTable};
use crate::graph::{Components, reachable};
use crate::hash::{Map, Set};
use crate::lang::{PrimId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};
use crate::residual::{Code, Expr, FnId, Var};

pub type Node = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    /// To where a value goes, or a part of its spine, or a part of a tuple or the like.
    Flow,
    /// From a cell to an element that is read from it.
    Element,
    /// From a field to what is built around it.
    Container,
}

/// Tells the calls and primitives of one `Code` apart.
pub type Site = *const Expr;

pub struct Call {
    pub site: Site,
    pub caller: FnId,
    pub callee: FnId,
    /// Those that have nodes.
    pub args: Vec<Node>,
    pub target: Option<Node>,
    /// The values of which it passes on a link or a shorter slice, if it is recursive.
    pub descents: Vec<Node>,
    /// Its result goes into a cell.
    pub is_under_cell: bool,
}

pub struct Operation {
    pub site: Site,
    pub function: FnId,
    pub prim: PrimId,
    /// Those that have nodes.
    pub operands: Vec<Node>,
}

#[derive(Clone, Copy)]
pub struct Mention {
    node: Node,
    pub target: Node,
    /// It is in the making of a value that has no cells, such as a length.
    pub is_measured: bool,
    /// The function and parameter that it is passed to, if that call is what measures it, and is made
    /// on every path from its binding.
    pub reader: Option<(FnId, usize)>,
}

/// Two mentions on one path, each of `node` or of a part of it.
pub struct Sharing {
    pub function: FnId,
    pub node: Node,
    /// One is of a cell, and the other of a part of its spine.
    pub is_cell_and_link: bool,
    pub first: Mention,
    pub second: Mention,
}

pub struct Values {
    /// The functions that call each other.
    pub cycles: Components,
    pub is_recursive: Vec<bool>,
    pub params: Vec<Vec<Option<Node>>>,
    pub results: Vec<Option<Node>>,
    pub fields: Map<FieldId, Node>,
    /// What gets cells that the code has not built: from a primitive or a long literal.
    pub foreign: Vec<Node>,
    /// Where each cell that is built goes.
    pub built: Vec<(FnId, Node)>,
    /// The entry's parameters that are iterators.
    pub iterators: Vec<Node>,
    pub matches: Vec<(FnId, Var, Node)>,
    pub calls: Vec<Call>,
    pub operations: Vec<Operation>,
    pub sharings: Vec<Sharing>,
    /// The operands that are not walked: only their length is read, or one number.
    pub peeks: Set<Node>,
    /// They start afresh, as if their cells had been built.
    scanned_slices: Set<Site>,
    nodes: Vec<NodeInfo>,
    edges: Vec<(Node, Node, Edge)>,
}

struct NodeInfo {
    /// For a variable of a pattern: what was matched.
    parent: Option<Node>,
    is_link: bool,
    has_cells: bool,
    /// How many branches are around its binding.
    branches: u32,
    /// The outermost of its parents, or itself.
    root: Node,
    /// Of it and its parts, on the path that is being walked.
    mentions: Vec<Mention>,
}

impl Values {
    /// `iterators` are positions among the entry's parameters.
    pub fn new(code: &Code, symbols: &Symbols, types: &FieldTable, iterators: &[usize]) -> Self {
        let (mut callees, mut has_slices) = (vec![Vec::new(); code.functions.len()], false);
        for (function, callees) in code.functions.iter().zip(&mut callees) {
            function.body.walk(&mut |expr| match expr {
                Expr::Call(callee, _) => callees.push(callee.index()),
                Expr::Prim(prim, _) => {
                    has_slices |=
                        matches!(symbols[*prim].op, Op::Array(ArrayOp::Range | ArrayOp::Clip))
                }
                _ => {}
            });
        }
        let cycles = Components::new(&callees);
        let mut values = Self {
            is_recursive: (0..callees.len()).map(|id| cycles.is_on_cycle(&callees, id)).collect(),
            cycles,
            params: Vec::new(),
            results: Vec::new(),
            fields: Map::default(),
            foreign: Vec::new(),
            built: Vec::new(),
            iterators: Vec::new(),
            matches: Vec::new(),
            calls: Vec::new(),
            operations: Vec::new(),
            sharings: Vec::new(),
            peeks: Set::default(),
            scanned_slices: Set::default(),
            nodes: Vec::new(),
            edges: Vec::new(),
        };
        if has_slices {
            values.scanned_slices = scans::scanned_slices(code, symbols, &values.is_recursive);
        }
        for function in &code.functions {
            let mut node = |ty| values.add_node(ty, types);
            let result = node(function.result);
            let params = function.params.iter().map(|&var| node(function.var_type(var))).collect();
            values.results.push(result);
            values.params.push(params);
        }
        values.iterators = iterators.iter().filter_map(|&at| values.params[0][at]).collect();
        for (index, function) in code.functions.iter().enumerate() {
            walk::add(&mut values, FnId::new(index), function, symbols, types);
        }
        values
    }

    fn add_node(&mut self, ty: TypeId, types: &FieldTable) -> Option<Node> {
        (types.has_cells(ty) || types.has_text(ty)).then(|| self.push_node(types.has_cells(ty)))
    }

    fn push_node(&mut self, has_cells: bool) -> Node {
        let (root, mentions) = (self.nodes.len(), Vec::new());
        self.nodes.push(NodeInfo {
            parent: None,
            is_link: false,
            has_cells,
            branches: 0,
            root,
            mentions,
        });
        root
    }

    pub fn has_cells(&self, node: Option<Node>) -> bool {
        node.is_some_and(|node| self.nodes[node].has_cells)
    }

    /// Each node's successors along edges of these kinds.
    pub fn forward(&self, kinds: &[Edge]) -> Vec<Vec<Node>> {
        self.neighbours(kinds, false)
    }

    pub fn backward(&self, kinds: &[Edge]) -> Vec<Vec<Node>> {
        self.neighbours(kinds, true)
    }

    fn neighbours(&self, kinds: &[Edge], is_backward: bool) -> Vec<Vec<Node>> {
        let mut neighbours = vec![Vec::new(); self.nodes.len()];
        for &(from, to, kind) in &self.edges {
            if kinds.contains(&kind) {
                let (from, to) = if is_backward { (to, from) } else { (from, to) };
                neighbours[from].push(to);
            }
        }
        neighbours
    }

    /// Whether it is a pattern's variable for a link.
    pub fn is_link(&self, node: Node) -> bool {
        self.nodes[node].is_link
    }

    pub fn cycle(&self, function: FnId) -> usize {
        self.cycles.of[function.index()]
    }

    /// By function: it is in a loop, or is called from one.
    pub fn repeated(&self) -> Vec<bool> {
        let mut callees = vec![Vec::new(); self.results.len()];
        self.calls.iter().for_each(|it| callees[it.caller.index()].push(it.callee.index()));
        reachable(&callees, (0..callees.len()).filter(|&id| self.is_recursive[id]).collect())
    }

    /// By call: whether it lies on a loop of the calls that `counts` accepts.
    pub fn loops(&self, counts: &dyn Fn(&Call) -> bool) -> Vec<bool> {
        let counted = self.calls.iter().map(counts).collect_vec();
        let mut callees = vec![Vec::new(); self.results.len()];
        for (call, _) in self.calls.iter().zip(&counted).filter(|it| *it.1) {
            callees[call.caller.index()].push(call.callee.index());
        }
        let loops = Components::new(&callees).of;
        let is_on_loop = |(call, counted): (&Call, bool)| {
            counted && loops[call.caller.index()] == loops[call.callee.index()]
        };
        self.calls.iter().zip(counted).map(is_on_loop).collect()
    }

    /// By cycle: whether every way round it has a descent on a value that `counts` accepts.
    pub fn always_descends(&self, counts: &dyn Fn(&Call, Node) -> bool) -> Vec<bool> {
        let level = self.loops(&|call| !call.descents.iter().any(|&node| counts(call, node)));
        let mut descends = vec![true; self.cycles.members.len()];
        for (call, is_level) in self.calls.iter().zip(level) {
            descends[self.cycle(call.caller)] &= !is_level;
        }
        descends
    }

    /// The one of two nodes that is the other or holds it. A part is numbered after its parent.
    fn outer(&self, a: Node, b: Node) -> Option<Node> {
        let (outer, mut inner) = (a.min(b), a.max(b));
        while inner > outer {
            inner = self.nodes[inner].parent?;
        }
        (inner == outer).then_some(outer)
    }
}
