//! Moves the consumer of a list parameter out to the callers, towards the call that built the list.
//!
//! A parser may hand the digits of a number through several states before one of them folds them.
//! If that is all that ever happens to them, the states can as well be handed the pending fold. It
//! is an argument, so it is still computed only if it is needed.

use super::consumers::{Consumers, matched_list};
use super::leaves::{self};
use super::producers::Producers;
use crate::graph::reachable;
use crate::hash::Map;
use crate::lang::{Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::edit::{self, take, variables};
use crate::residual::{Code, Expr, FnId, Function, Var, adopt, calls, simplify};

/// What is done with a list: a definition, and its arguments, which are atoms or parameters.
#[derive(Clone, PartialEq)]
struct Pending {
    definition: usize,
    args: Vec<Expr>,
}

/// The simplifier numbers the parameters of a function first, so each has a place in one table.
struct Params {
    firsts: Vec<usize>,
    count: usize,
}

impl Params {
    fn of(&self, function: usize) -> std::ops::Range<usize> {
        self.firsts[function]..self.firsts.get(function + 1).copied().unwrap_or(self.count)
    }

    /// None for any other expression, and in a function that is newer than the table.
    fn node(&self, function: usize, expr: &Expr) -> Option<usize> {
        let Expr::Var(var) = expr else { return None };
        (function < self.firsts.len()).then(|| self.of(function).nth(var.index()))?
    }

    fn of_call(&self, callee: FnId, position: usize) -> Option<usize> {
        self.node(callee.index(), &Expr::Var(Var::new(position)))
    }
}

/// Returns whether the code changed.
pub fn consumers(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut params = Params { firsts: Vec::new(), count: 0 };
    for function in &code.functions {
        params.firsts.push(params.count);
        params.count += function.params.len();
    }
    let mut producers = Producers::new(code, symbols);
    let is_carried = carried_lists(code, symbols, &mut producers, &params);
    let carriers: Vec<usize> = (0..code.functions.len())
        .filter(|&id| is_carried[params.of(id)].contains(&true))
        .collect_vec();
    if carriers.is_empty() {
        return false;
    }
    // Recognizing adds functions, and moves code into them, which only pays if something is hoisted.
    let mut trial = code.clone();
    let mut consumers = Consumers::default();
    let carries = |id, list: &Expr| params.node(id, list).is_some_and(|node| is_carried[node]);
    for &id in &carriers {
        code.functions[id].body.walk(&mut |expr| {
            if let Expr::Call(callee, args) = expr
                && let Some(list) = matched_list(symbols, &code.functions[callee.index()])
                && carries(id, &args[list])
            {
                consumers.recognize(&mut trial, symbols, &mut producers, *callee, true);
            }
        });
    }
    let mut uses = Uses {
        params: &params,
        consumers: &consumers,
        is_carried: &is_carried,
        definitions: Vec::new(),
        keys: Map::default(),
        found: Vec::new(),
        passed: vec![Vec::new(); params.count],
        failed: (0..params.count).filter(|&node| !is_carried[node]).collect(),
    };
    for &id in &carriers {
        consumers.unfold(&mut trial.functions[id], &mut |list| carries(id, list));
        simplify::function(&mut trial.functions[id], symbols);
    }
    carriers.iter().for_each(|&id| uses.collect(&trial, id, &trial.functions[id].body));
    let pending = uses.solve();
    if pending.iter().all(Option::is_none) {
        return false;
    }
    let hoister =
        Hoister { params: &params, consumers: &consumers, pending, definitions: uses.definitions };
    for (id, function) in trial.functions.iter_mut().enumerate() {
        hoister.rewrite(id, function);
    }
    *code = trial;
    calls::remove_unreachable(code);
    true
}

/// By parameter: whether it may be given a list that was built, and does not start by matching it.
fn carried_lists(
    code: &Code,
    symbols: &Symbols,
    producers: &mut Producers,
    params: &Params,
) -> Vec<bool> {
    let (mut passed_to, mut built) = (vec![Vec::new(); params.count], Vec::new());
    for (id, function) in code.functions.iter().enumerate() {
        let mut parts = None;
        function.body.walk(&mut |expr| {
            let Expr::Call(callee, args) = expr else { return };
            let (nodes, callee) = (params.of(callee.index()), &code.functions[callee.index()]);
            let matched = matched_list(symbols, callee);
            for (position, node) in nodes.enumerate() {
                if Some(position) == matched
                    || !symbols.is_list(callee.var_type(callee.params[position]))
                {
                    continue;
                }
                if let Some(own) = params.node(id, &args[position]) {
                    passed_to[own].push(node);
                } else {
                    let parts = parts.get_or_insert_with(|| leaves::parts(symbols, function));
                    built.extend(
                        producers
                            .is_built(code, symbols, parts, &args[position], &[])
                            .then_some(node),
                    );
                }
            }
        });
    }
    reachable(&passed_to, built)
}

/// What becomes of the lists that are carried.
struct Uses<'a> {
    params: &'a Params,
    consumers: &'a Consumers,
    is_carried: &'a [bool],
    definitions: Vec<Function>,
    /// The definitions by the types of their variables, and their bodies.
    keys: Map<(Vec<TypeId>, Expr), usize>,
    /// Uses that have yet to be compared with the others of their parameter.
    found: Vec<(usize, Pending)>,
    /// By parameter: those that are passed to it, each with its function and the call's arguments.
    passed: Vec<Vec<(usize, usize, &'a [Expr])>>,
    /// The parameters that are used in some other way.
    failed: Vec<usize>,
}

impl<'a> Uses<'a> {
    fn collect(&mut self, code: &Code, id: usize, expr: &'a Expr) {
        let params = self.params;
        let Expr::Call(callee, args) = expr else {
            let read = edit::read_by(expr).map(Expr::Var);
            self.failed.extend(read.and_then(|read| params.node(id, &read)));
            return expr.for_children(|child| self.collect(code, id, child));
        };
        if self.consumers.sinks.contains_key(callee)
            && let Some(node) = params.node(id, &args[0]).filter(|&node| self.is_carried[node])
        {
            let others = args[1..].iter().flat_map(edit::free_vars);
            let others = others.map(|var| params.node(id, &Expr::Var(var))).collect_vec();
            self.failed.extend(others.iter().flatten());
            if others.contains(&None) {
                return self.failed.push(node);
            }
            let (free, result) = (edit::free_vars(expr), code.functions[callee.index()].result);
            let definition = edit::abstracted(&code.functions[id], &free, expr.clone(), result);
            let key = (definition.vars.iter().map(|var| var.ty).collect(), definition.body.clone());
            let definition = *self.keys.entry(key).or_insert_with(|| {
                self.definitions.push(definition);
                self.definitions.len() - 1
            });
            return self.found.push((node, Pending { definition, args: variables(&free) }));
        }
        for (position, arg) in args.iter().enumerate() {
            match (params.node(id, arg), params.of_call(*callee, position)) {
                (Some(own), Some(theirs)) => self.passed[theirs].push((own, id, args)),
                _ => self.collect(code, id, arg),
            }
        }
    }

    /// By parameter: what is done with it, if that is the same everywhere.
    fn solve(&mut self) -> Vec<Option<Pending>> {
        let mut pending: Vec<Option<Pending>> = vec![None; self.params.count];
        while let Some((node, found)) = self.found.pop() {
            if let Some(known) = &pending[node] {
                self.failed.extend((*known != found).then_some(node));
                continue;
            }
            for &(own, id, args) in &self.passed[node] {
                let args: Vec<Expr> = found.args.iter().map(|arg| actual(arg, args)).collect_vec();
                let is_free = |arg: &Expr| !matches!(arg, Expr::Var(_)) && arg.is_atom();
                if args.iter().all(|arg| is_free(arg) || self.params.node(id, arg).is_some()) {
                    self.found.push((own, Pending { args, ..found }));
                } else {
                    self.failed.push(own);
                }
            }
            pending[node] = Some(found);
        }
        self.failed.extend((0..pending.len()).filter(|&node| pending[node].is_none()));
        let owners = |passed: &Vec<(usize, _, _)>| passed.iter().map(|each| each.0).collect();
        let owners = self.passed.iter().map(owners).collect_vec();
        let has_failed = reachable(&owners, std::mem::take(&mut self.failed));
        pending.into_iter().zip(has_failed).map(|(pending, no)| pending.filter(|_| !no)).collect()
    }
}

/// An argument of a callee's [`Pending`], at a call with `args`.
fn actual(arg: &Expr, args: &[Expr]) -> Expr {
    match arg {
        Expr::Var(param) => args[param.index()].clone(),
        _ => arg.clone(),
    }
}

struct Hoister<'a> {
    params: &'a Params,
    consumers: &'a Consumers,
    pending: Vec<Option<Pending>>,
    definitions: Vec<Function>,
}

impl Hoister<'_> {
    fn pending(&self, node: Option<usize>) -> Option<&Pending> {
        self.pending[node?].as_ref()
    }

    fn rewrite(&self, id: usize, function: &mut Function) {
        for position in 0..function.params.len() {
            if let Some(pending) = self.pending(self.params.of_call(FnId::new(id), position)) {
                function.vars[position].ty = self.definitions[pending.definition].result;
            }
        }
        let mut body = take(&mut function.body);
        self.visit(id, function, &mut body);
        function.body = body;
    }

    fn visit(&self, id: usize, function: &mut Function, expr: &mut Expr) {
        expr.for_children_mut(|child| self.visit(id, function, child));
        let Expr::Call(callee, args) = expr else { return };
        let is_hoisted = |arg: &Expr| self.pending(self.params.node(id, arg)).is_some();
        if self.consumers.sinks.contains_key(callee) && is_hoisted(&args[0]) {
            *expr = take(&mut args[0]);
            return;
        }
        let mut bindings = Vec::new();
        for position in 0..args.len() {
            let pending = self.pending(self.params.of_call(*callee, position));
            let Some(pending) = pending.filter(|_| !is_hoisted(&args[position])) else { continue };
            let (params, body) = adopt(function, self.definitions[pending.definition].clone());
            for (param, arg) in params.into_iter().zip(&pending.args) {
                // The callee may have other uses for an argument, so it shares this binding.
                let value = match arg {
                    Expr::Var(at) => std::mem::replace(&mut args[at.index()], Expr::Var(param)),
                    _ => arg.clone(),
                };
                bindings.push((param, value));
            }
            args[position] = body;
        }
        *expr = Expr::lets(bindings, take(expr));
    }
}
