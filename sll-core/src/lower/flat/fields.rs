//! Drops the parameters that are always a part of another one, which the callee then matches
//! again. A field that is passed beside its parent is shared, and could not be updated in place.

use crate::hash::{Map, Set};
use crate::lang::{CtorId, Symbols, Type, TypeId};
use crate::lower::tree::{Arm, Case, Code, Expr, Function, Var};

/// The constructors and fields that lead down to a part.
type Steps = Vec<(CtorId, usize)>;

/// A parameter, and the way from it to a part.
type Route = (usize, Steps);

pub fn drop_field_parameters(code: &mut Code, symbols: &Symbols) {
    let mut built = Set::default();
    for function in &code.functions {
        function.body.walk(&mut |expr| {
            if let Expr::Ctor(ctor, fields) = expr
                && !fields.is_empty()
            {
                built.insert(symbols[*ctor].owner);
            }
        });
    }
    let mut routes = vec![None; code.functions.len()];
    routes[0] = Some(vec![None; code.functions[0].params.len()]);
    let parents = Map::default();
    let mut survey = Survey { symbols, built, parents, own: Vec::new(), routes, stale: vec![0] };
    while let Some(id) = survey.stale.pop() {
        survey.own = survey.routes[id].clone().unwrap_or_default();
        survey.expr(&code.functions[id], &code.functions[id].body);
    }
    let routes: Vec<_> = survey.routes.into_iter().map(Option::unwrap_or_default).collect();
    if routes.iter().flatten().all(Option::is_none) {
        return;
    }
    for (function, own) in code.functions.iter_mut().zip(&routes) {
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, args) = expr {
                keep_unrouted(args, &routes[callee.index()]);
            }
        });
        match_again(function, own, symbols);
    }
}

fn keep_unrouted<T>(items: &mut Vec<T>, routes: &[Option<Route>]) {
    let mut routes = routes.iter();
    items.retain(|_| routes.next().is_none_or(Option::is_none));
}

/// It believes a route until a call does not keep it, so loops may pass a part and its parent on.
struct Survey<'a> {
    symbols: &'a Symbols,
    /// The types that the code constructs. No other has cells to reuse.
    built: Set<TypeId>,
    /// For each field in scope that may be counted, what it is a field of.
    parents: Map<Var, (Var, CtorId, usize)>,
    /// The routes to the parameters of the function that is being looked at.
    own: Vec<Option<Route>>,
    /// By function and parameter, the route to it that all the calls so far agree on.
    routes: Vec<Option<Vec<Option<Route>>>>,
    /// The functions whose routes have changed since they were looked at.
    stale: Vec<usize>,
}

impl Survey<'_> {
    fn expr(&mut self, function: &Function, expr: &Expr) {
        if let Expr::Case(case) = expr {
            let is_built = self.built.contains(&function.var_type(case.on));
            for arm in &case.arms {
                for (at, &field) in arm.fields.iter().enumerate() {
                    if is_built && self.is_costly_to_share(function.var_type(field)) {
                        self.parents.insert(field, (case.on, arm.ctor, at));
                    }
                }
                self.expr(function, &arm.body);
                arm.fields.iter().for_each(|field| _ = self.parents.remove(field));
            }
            return case.default.iter().for_each(|default| self.expr(function, default));
        }
        if let Expr::Call(callee, args) = expr {
            let found: Vec<_> = args.iter().map(|arg| self.route(function, arg, args)).collect();
            let mut has_changed = self.routes[callee.index()].is_none();
            let agreed = self.routes[callee.index()].get_or_insert_with(|| found.clone());
            for (agreed, found) in agreed.iter_mut().zip(found) {
                has_changed |= agreed.take_if(|agreed| Some(&*agreed) != found.as_ref()).is_some();
            }
            self.stale.extend(has_changed.then_some(callee.index()));
        }
        expr.for_children(|child| self.expr(function, child));
    }

    /// Its cells would be shared, or it would be cloned.
    fn is_costly_to_share(&self, ty: TypeId) -> bool {
        self.built.contains(&ty) || matches!(self.symbols[ty], Type::Opaque(_))
    }

    /// From the outermost argument that `arg` is inside.
    fn route(&self, function: &Function, arg: &Expr, args: &[Expr]) -> Option<Route> {
        let Expr::Var(mut var) = *arg else { return None };
        let (mut steps, mut route) = (Vec::new(), None);
        while let Some((parent, way)) = self.parent(function, var) {
            steps = [way, steps].concat();
            var = parent;
            let passed = args.iter().position(|arg| *arg == Expr::Var(parent));
            route = passed.map(|param| (param, steps.clone())).or(route);
        }
        route
    }

    fn parent(&self, function: &Function, var: Var) -> Option<(Var, Steps)> {
        if let Some(&(parent, ctor, at)) = self.parents.get(&var) {
            return Some((parent, vec![(ctor, at)]));
        }
        let param = function.params.iter().position(|&param| param == var)?;
        self.own[param].clone().map(|(root, steps)| (function.params[root], steps))
    }
}

/// Binds the parameters that have routes by matching, in cases with just the one arm that can be.
fn match_again(function: &mut Function, routes: &[Option<Route>], symbols: &Symbols) {
    let (mut matches, mut same) = (Vec::<(Var, CtorId, Vec<Var>)>::new(), Vec::new());
    for (at, route) in routes.iter().enumerate() {
        let Some((root, steps)) = route else { continue };
        let mut var = function.params[*root];
        for &(ctor, field) in steps {
            let known = matches.iter().position(|known| known.0 == var).unwrap_or_else(|| {
                let fields =
                    symbols[ctor].fields.iter().map(|field| function.add_var("part", field.ty));
                matches.push((var, ctor, fields.collect()));
                matches.len() - 1
            });
            var = matches[known].2[field];
        }
        let param = function.params[at];
        function.vars[var.index()].name = function.vars[param.index()].name.clone();
        same.push((param, var));
    }
    keep_unrouted(&mut function.params, routes);
    let mut body = std::mem::replace(&mut function.body, Expr::HOLE);
    for (param, var) in same {
        body = Expr::Let(param, Box::new(Expr::Var(var)), Box::new(body));
    }
    for (on, ctor, fields) in matches.into_iter().rev() {
        body = Expr::Case(Box::new(Case {
            on,
            arms: vec![Arm { ctor, fields, body }],
            default: None,
        }));
    }
    function.body = body;
}
