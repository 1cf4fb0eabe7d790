//! Adds one function to the value-flow graph.

use super::{Call, Edge, Mention, Node, NodeInfo, Operation, Sharing, Site, Values};
use crate::hash::Map;
use crate::lang::{CtorId, PrimId, Symbols, TypeId};
use crate::laziness::types::{FieldId, FieldTable};
use crate::lean::{self, CollectVec};
use crate::prim::{ArrayOp, Literal, Op, Scalar};
use crate::residual::{Case, Expr, FnId, Function, Var};

/// A literal that nests deeper than this counts as input, since it may cost nothing to build.
const DEEPEST_LITERAL: u32 = 32;
/// How many earlier mentions of a variable each one is compared with.
const MENTIONS_COMPARED: usize = 16;

pub fn add(
    values: &mut Values,
    id: FnId,
    function: &Function,
    symbols: &Symbols,
    types: &FieldTable,
) {
    let mut vars = vec![None; function.vars.len()];
    for (param, &node) in function.params.iter().zip(&values.params[id.index()]) {
        vars[param.index()] = node;
    }
    let result = values.results[id.index()];
    let (parts, needs, forced, trail) = Default::default();
    let mut walk = Walk { values, symbols, types, id, function, vars, parts, needs, forced, trail };
    walk.expr(
        &function.body,
        result,
        Place { is_tail: true, is_measured: false, cells_around: 0, branches: 0 },
    );
}

/// What is around an expression.
#[derive(Clone, Copy)]
struct Place {
    is_tail: bool,
    is_measured: bool,
    cells_around: u32,
    branches: u32,
}

struct Walk<'a> {
    values: &'a mut Values,
    symbols: &'a Symbols,
    types: &'a FieldTable,
    id: FnId,
    function: &'a Function,
    vars: Vec<Option<Node>>,
    /// So that a value that is matched twice has the same parts both times.
    parts: Map<(Node, FieldId), Node>,
    /// By variable, those with nodes that are sure to be evaluated with it.
    needs: Map<Var, Vec<Var>>,
    /// What the matches on this path have evaluated.
    forced: Vec<Var>,
    /// The root of each mention on this path, in order.
    trail: Vec<Node>,
}

impl Walk<'_> {
    fn node(&mut self, ty: TypeId) -> Option<Node> {
        self.values.add_node(ty, self.types)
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

    /// `target` is where the value goes, if its type has nodes.
    fn expr(&mut self, expr: &Expr, target: Option<Node>, place: Place) {
        let is_measured = place.is_measured || !self.values.has_cells(target);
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
            // A panic keeps nothing, but what it shows has to be computed.
            Expr::Prim(prim, args) if self.symbols[*prim].op.diverges() => {
                args.iter().for_each(|arg| self.expr(arg, None, operand));
            }
            Expr::Prim(prim, args) => self.apply(expr, *prim, args, target, operand),
            Expr::Let(var, value, body) => {
                let node = self.node(self.function.var_type(*var));
                self.vars[var.index()] = node;
                node.into_iter().for_each(|node| self.values.nodes[node].branches = place.branches);
                self.expr(value, node, Place { is_tail: false, ..place });
                let needs = self.needs_of(value);
                self.needs.extend((!needs.is_empty()).then_some((*var, needs)));
                self.expr(body, target, place);
            }
            Expr::Case(case) => self.choose(case, target, place),
            Expr::Lit(_) => {}
        }
    }

    fn apply(
        &mut self,
        site: Site,
        prim: PrimId,
        args: &[Expr],
        target: Option<Node>,
        place: Place,
    ) {
        let mut operands = Vec::new();
        for (arg, &ty) in args.iter().zip(&self.symbols[prim].params) {
            let operand = self.node(ty);
            self.expr(arg, operand, place);
            operands.extend(operand);
        }
        if !self.values.scanned_slices.contains(&site) {
            operands.iter().for_each(|&operand| self.edge(Some(operand), target, Edge::Element));
            let is_view = matches!(
                self.symbols[prim].op,
                Op::Chars
                    | Op::Bytes
                    | Op::Method(_)
                    | Op::Array(ArrayOp::Range | ArrayOp::From | ArrayOp::Clip)
            );
            self.values.foreign.extend(target.filter(|_| !is_view || operands.is_empty()));
        }
        let is_number = |ty| self.symbols.scalar(ty).is_some_and(|it| it != Scalar::Str);
        let is_peek = match self.symbols[prim].op {
            Op::Array(ArrayOp::Len) | Op::Method("len") => true,
            Op::Array(ArrayOp::Index) => is_number(self.symbols[prim].result),
            _ => false,
        };
        self.values.peeks.extend(operands.iter().copied().filter(|_| is_peek));
        self.values.operations.push(Operation { site, function: self.id, prim, operands });
    }

    fn needs_of(&self, expr: &Expr) -> Vec<Var> {
        match expr {
            Expr::Var(var) if self.vars[var.index()].is_some() => vec![*var],
            Expr::Var(var) => self.needs.get(var).cloned().unwrap_or_default(),
            Expr::Let(_, _, body) => self.needs_of(body),
            Expr::Case(case) => self.needs_of(&Expr::Var(case.on)),
            Expr::Prim(_, args) => {
                let mut needs = args.iter().flat_map(|arg| self.needs_of(arg)).collect_vec();
                lean::sort(&mut needs);
                needs.dedup();
                needs
            }
            _ => Vec::new(),
        }
    }

    /// What `expr` is a shorter slice of: `xs[1..]`, or `xs[a..xs.len() - 1]`. A loop that has not
    /// looked at `xs` would go on after it has run out.
    fn cut_from(&self, expr: &Expr) -> Option<Node> {
        fn applied<'e>(symbols: &'e Symbols, expr: &'e Expr) -> Option<(&'e Op, &'e [Expr])> {
            let Expr::Prim(prim, args) = expr else { return None };
            Some((&symbols[*prim].op, args))
        }
        if let Expr::Let(var, value, body) = expr {
            return self.cut_from(value).filter(|_| **body == Expr::Var(*var));
        }
        let applied = |expr| applied(self.symbols, expr);
        let is_positive = |it: &Expr| matches!(it, Expr::Lit(n) if matches!(self.symbols[*n], Literal::Int(_, 1..)));
        let (Op::Array(ArrayOp::Range | ArrayOp::From), [whole @ Expr::Var(var), start, end @ ..]) =
            applied(expr)?
        else {
            return None;
        };
        let is_before_end = |end| {
            matches!(applied(end), Some((Op::Sub, [length, cut])) if is_positive(cut)
                && matches!(applied(length), Some((Op::Array(ArrayOp::Len) | Op::Method("len"), [it])) if it == whole))
        };
        let is_shorter = is_positive(start) || end.iter().any(is_before_end);
        self.vars[var.index()].filter(|_| is_shorter && self.forced.contains(var))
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
            let node = param.map(|param| self.values.push_node(self.values.nodes[param].has_cells));
            passed.extend(node);
            self.edge(node, param, Edge::Flow);
            self.expr(arg, node, place);
            let is_recursive = self.values.cycle(callee) == self.values.cycle(self.id);
            descents.extend(self.cut_from(arg).filter(|_| is_recursive));
            let Expr::Var(var) = arg else { continue };
            let Some(node) = self.vars[var.index()] else { continue };
            let NodeInfo { parent, is_link, root, branches, .. } = self.values.nodes[node];
            if branches == place.branches {
                read.push((root, self.values.nodes[root].mentions.len() - 1, position));
            }
            descents.extend(parent.filter(|_| is_link && is_recursive));
        }
        let is_reading = !self.values.has_cells(target);
        // Only now, since the arguments of one call may be read side by side.
        for (root, mention, position) in read.into_iter().filter(|_| is_reading) {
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
        let branches = place.branches + u32::from(case.branches().count() > 1);
        // A branch does not see the mentions in the others, but what follows sees those of all.
        let (start, mut in_branches) = (self.trail.len(), Vec::new());
        let outside = self.forced.len();
        self.forced.extend(self.needs_of(&Expr::Var(case.on)));
        for branch in case.branches() {
            self.expr(branch, target, Place { branches, ..place });
            for root in self.trail.split_off(start) {
                in_branches.extend(self.values.nodes[root].mentions.pop());
            }
        }
        self.forced.truncate(outside);
        if !place.is_tail {
            in_branches.into_iter().for_each(|mention| self.remember(mention));
        }
    }

    fn bind_part(&mut self, var: Var, whole: Node, field: FieldId) {
        let known = self.parts.get(&(whole, field)).copied();
        let Some(part) = known.or_else(|| self.node(self.types.field_type(field))) else { return };
        let (root, is_link) = (self.values.nodes[whole].root, self.types.is_link(field));
        let info = &mut self.values.nodes[part];
        (info.parent, info.root, info.is_link) = (Some(whole), root, is_link);
        self.parts.insert((whole, field), part);
        self.vars[var.index()] = Some(part);

        let is_element = self.types.is_recursive(self.types.owner(field)) && !is_link;
        self.edge(Some(whole), Some(part), if is_element { Edge::Element } else { Edge::Flow });
        let stored = self.field_node(field);
        self.edge(stored, Some(part), Edge::Flow);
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
