//! The value-flow graph: where cells are built, passed on, shared and walked.
//!
//! Its nodes are the variables, results and fields whose types have cells. A node stands for all
//! the values that it ever holds, and for the whole spine of each.

use super::types::{FieldId, Types};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::{CtorId, PrimId, Symbols, TypeId};
use crate::residual::{Case, Code, Expr, FnId, Function, Var};

/// A literal that nests deeper than this counts as input, since it may cost nothing to build.
const DEEPEST_LITERAL: u32 = 32;
/// How many earlier mentions of a variable each one is compared with.
const MENTIONS_COMPARED: usize = 16;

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

/// Tells the calls of one `Code` apart.
pub type Site = *const Expr;

pub struct Call {
    pub site: Site,
    pub caller: FnId,
    pub callee: FnId,
    /// Those that have cells.
    pub args: Vec<Node>,
    pub target: Option<Node>,
    /// The values of which it passes on a link, if it is recursive.
    pub descents: Vec<Node>,
    /// Its result goes into a cell.
    pub is_under_cell: bool,
}

/// An operand of a primitive.
pub struct Operation {
    pub function: FnId,
    pub prim: PrimId,
    pub operand: Node,
}

#[derive(Clone, Copy)]
pub struct Mention {
    node: Node,
    pub target: Node,
    /// It is in the making of a value that has no cells, such as a length.
    pub is_measured: bool,
    /// The function and parameter that it is passed to, if that call is what measures it.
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
    nodes: Vec<NodeInfo>,
    edges: Vec<(Node, Node, Edge)>,
}

struct NodeInfo {
    /// For a variable of a pattern: what was matched.
    parent: Option<Node>,
    is_link: bool,
    /// The outermost of its parents, or itself.
    root: Node,
    /// Of it and its parts, on the path that is being walked.
    mentions: Vec<Mention>,
}

impl Values {
    /// `iterators` are positions among the entry's parameters.
    pub fn new(code: &Code, symbols: &Symbols, types: &Types, iterators: &[usize]) -> Self {
        let mut callees = vec![Vec::new(); code.functions.len()];
        for (function, callees) in code.functions.iter().zip(&mut callees) {
            function.body.walk(&mut |expr| {
                if let Expr::Call(callee, _) = expr {
                    callees.push(callee.index());
                }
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
            nodes: Vec::new(),
            edges: Vec::new(),
        };
        for function in &code.functions {
            let mut node = |ty| types.has_cells(ty).then(|| values.add_node(None));
            let result = node(function.result);
            let params = function.params.iter().map(|&var| node(function.var_type(var))).collect();
            values.results.push(result);
            values.params.push(params);
        }
        values.iterators = iterators.iter().filter_map(|&at| values.params[0][at]).collect();
        for (index, function) in code.functions.iter().enumerate() {
            let mut vars = vec![None; function.vars.len()];
            for (param, &node) in function.params.iter().zip(&values.params[index]) {
                vars[param.index()] = node;
            }
            let (id, result) = (FnId::new(index), values.results[index]);
            let (values, parts, trail) = (&mut values, Map::default(), Vec::new());
            let mut walk = Walk { values, symbols, types, id, function, vars, parts, trail };
            let place = Place { is_tail: true, is_measured: false, cells_around: 0 };
            walk.expr(&function.body, result, place);
        }
        values
    }

    fn add_node(&mut self, parent: Option<Node>) -> Node {
        let root = parent.map_or(self.nodes.len(), |parent| self.nodes[parent].root);
        self.nodes.push(NodeInfo { parent, is_link: false, root, mentions: Vec::new() });
        self.nodes.len() - 1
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

    /// By call: whether it lies on a loop of the calls that `counts` accepts.
    pub fn loops(&self, counts: &dyn Fn(&Call) -> bool) -> Vec<bool> {
        let counted: Vec<_> = self.calls.iter().map(counts).collect();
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

/// What is around an expression.
#[derive(Clone, Copy)]
struct Place {
    is_tail: bool,
    is_measured: bool,
    cells_around: u32,
}

struct Walk<'a> {
    values: &'a mut Values,
    symbols: &'a Symbols,
    types: &'a Types,
    id: FnId,
    function: &'a Function,
    vars: Vec<Option<Node>>,
    /// So that a value that is matched twice has the same parts both times.
    parts: Map<(Node, FieldId), Node>,
    /// The root of each mention on this path, in order.
    trail: Vec<Node>,
}

impl Walk<'_> {
    fn node(&mut self, ty: TypeId) -> Option<Node> {
        self.types.has_cells(ty).then(|| self.values.add_node(None))
    }

    /// The node of all the values in this field. A link to the owner's own type has none, since it
    /// stays in its owner's node.
    fn field_node(&mut self, field: FieldId) -> Option<Node> {
        let ty = self.types.field_type(field);
        if let Some(&node) = self.values.fields.get(&field) {
            return Some(node);
        }
        let node = if ty == self.types.owner(field) { None } else { self.node(ty) }?;
        self.values.fields.insert(field, node);
        Some(node)
    }

    fn edge(&mut self, from: Option<Node>, to: Option<Node>, kind: Edge) {
        if let (Some(from), Some(to)) = (from, to) {
            self.values.edges.push((from, to, kind));
        }
    }

    /// `target` is where the value goes, if its type has cells.
    fn expr(&mut self, expr: &Expr, target: Option<Node>, place: Place) {
        let is_measured = place.is_measured || target.is_none();
        let operand = Place { is_tail: false, is_measured, ..place };
        match expr {
            Expr::Var(var) => {
                if let (Some(node), Some(target)) = (self.vars[var.index()], target) {
                    self.values.edges.push((node, target, Edge::Flow));
                    self.mention(Mention { node, target, is_measured, reader: None });
                }
            }
            Expr::Ctor(ctor, args) => self.construct(*ctor, args, target, operand),
            Expr::Call(callee, args) => self.call(expr, *callee, args, target, operand),
            Expr::Prim(prim, _) if self.symbols[*prim].op.diverges() => {}
            Expr::Prim(prim, args) => {
                for (position, arg) in args.iter().enumerate() {
                    let node = self.node(self.symbols[*prim].params[position]);
                    self.expr(arg, node, operand);
                    if let Some(operand) = node {
                        let operation = Operation { function: self.id, prim: *prim, operand };
                        self.values.operations.push(operation);
                        self.edge(node, target, Edge::Element);
                    }
                }
                self.values.foreign.extend(target);
            }
            Expr::Let(var, value, body) => {
                let node = self.node(self.function.var_type(*var));
                self.vars[var.index()] = node;
                self.expr(value, node, Place { is_tail: false, ..place });
                self.expr(body, target, place);
            }
            Expr::Case(case) => self.choose(case, target, place),
            Expr::Lit(_) => {}
        }
    }

    fn construct(&mut self, ctor: CtorId, args: &[Expr], target: Option<Node>, mut place: Place) {
        let owner = self.symbols[ctor].owner;
        if let Some(target) = target.filter(|_| self.types.is_recursive(owner) && !args.is_empty())
        {
            place.cells_around += 1;
            self.values.built.push((self.id, target));
            self.values.foreign.extend((place.cells_around == DEEPEST_LITERAL).then_some(target));
        }
        for (position, arg) in args.iter().enumerate() {
            let field = self.types.field(ctor, position);
            let node = self.field_node(field);
            self.edge(node, target, Edge::Container);
            self.expr(
                arg,
                if self.types.field_type(field) == owner { target } else { node },
                place,
            );
        }
    }

    fn call(
        &mut self,
        site: Site,
        callee: FnId,
        args: &[Expr],
        target: Option<Node>,
        place: Place,
    ) {
        let (mut passed, mut descents, mut read) = (Vec::new(), Vec::new(), Vec::new());
        for (position, arg) in args.iter().enumerate() {
            let param = self.values.params[callee.index()][position];
            let node = param.map(|_| self.values.add_node(None));
            passed.extend(node);
            self.edge(node, param, Edge::Flow);
            self.expr(arg, node, place);
            let Expr::Var(var) = arg else { continue };
            let Some(node) = self.vars[var.index()] else { continue };
            let NodeInfo { parent, is_link, root, .. } = self.values.nodes[node];
            read.push((root, self.values.nodes[root].mentions.len() - 1, position));
            if let Some(whole) = parent
                && is_link
                && self.values.cycle(callee) == self.values.cycle(self.id)
            {
                descents.push(whole);
            }
        }
        // Only now, since the arguments of one call may be read side by side.
        for (root, mention, position) in read.into_iter().filter(|_| target.is_none()) {
            self.values.nodes[root].mentions[mention].reader = Some((callee, position));
        }
        self.edge(self.values.results[callee.index()], target, Edge::Flow);
        let is_under_cell = place.cells_around > 0 && !place.is_measured;
        let (caller, args) = (self.id, passed);
        self.values.calls.push(Call {
            site,
            caller,
            callee,
            args,
            target,
            descents,
            is_under_cell,
        });
    }

    fn choose(&mut self, case: &Case, target: Option<Node>, place: Place) {
        if let Some(whole) = self.vars[case.on.index()] {
            self.values.matches.push((self.id, case.on, whole));
            for arm in &case.arms {
                for (position, &var) in arm.fields.iter().enumerate() {
                    self.bind_part(var, whole, self.types.field(arm.ctor, position));
                }
            }
        }
        // A branch does not see the mentions in the others, but what follows sees those of all.
        let (start, mut in_branches) = (self.trail.len(), Vec::new());
        for branch in case.branches() {
            self.expr(branch, target, place);
            for root in self.trail.split_off(start) {
                in_branches.extend(self.values.nodes[root].mentions.pop());
            }
        }
        if !place.is_tail {
            in_branches.into_iter().for_each(|mention| self.remember(mention));
        }
    }

    fn bind_part(&mut self, var: Var, whole: Node, field: FieldId) {
        if self.types.has_cells(self.types.field_type(field)) {
            let add = || self.values.add_node(Some(whole));
            let part = *self.parts.entry((whole, field)).or_insert_with(add);
            self.values.nodes[part].is_link = self.types.is_link(field);
            let part = Some(part);
            self.vars[var.index()] = part;
            let is_element =
                self.types.is_recursive(self.types.owner(field)) && !self.types.is_link(field);
            self.edge(Some(whole), part, if is_element { Edge::Element } else { Edge::Flow });
            let stored = self.field_node(field);
            self.edge(stored, part, Edge::Flow);
        }
    }

    fn mention(&mut self, second: Mention) {
        let values = &mut *self.values;
        let earlier = &values.nodes[values.nodes[second.node].root].mentions;
        for &first in &earlier[earlier.len().saturating_sub(MENTIONS_COMPARED)..] {
            if let Some(node) = values.outer(first.node, second.node) {
                let is_cell_and_link =
                    first.node != second.node && values.is_link(first.node.max(second.node));
                values.sharings.push(Sharing {
                    function: self.id,
                    node,
                    is_cell_and_link,
                    first,
                    second,
                });
            }
        }
        self.remember(second);
    }

    fn remember(&mut self, mention: Mention) {
        let root = self.values.nodes[mention.node].root;
        self.values.nodes[root].mentions.push(mention);
        self.trail.push(root);
    }
}
