//! Drops the parameters that are always a part of another one, which the callee then matches
//! again. A field that is passed beside its parent is shared, and could not be updated in place.

use crate::hash::{Map, Set};
use crate::lang::{CtorId, Symbols, TypeId};
use crate::residual::{Arm, Case, Code, Expr, Function, Var};

/// Each round carries what is known one call further.
const ROUNDS: usize = 4;

/// A parameter, and the constructors and fields that lead from it down to a part.
type Route = (usize, Vec<(CtorId, usize)>);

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
    for _ in 0..ROUNDS {
        let routes = vec![None; code.functions.len()];
        let mut survey = Survey { built: &built, parents: Map::default(), routes };
        code.functions.iter().for_each(|function| survey.expr(function, &function.body));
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
}

fn keep_unrouted<T>(items: &mut Vec<T>, routes: &[Option<Route>]) {
    let mut routes = routes.iter();
    items.retain(|_| routes.next().is_none_or(Option::is_none));
}

struct Survey<'a> {
    /// The types that the code constructs. No other has cells to reuse.
    built: &'a Set<TypeId>,
    /// For each field in scope that may be counted, what it is a field of.
    parents: Map<Var, (Var, CtorId, usize)>,
    /// By function and parameter, the route to it that all the calls so far agree on.
    routes: Vec<Option<Vec<Option<Route>>>>,
}

impl Survey<'_> {
    fn expr(&mut self, function: &Function, expr: &Expr) {
        if let Expr::Case(case) = expr {
            let is_built = self.built.contains(&function.var_type(case.on));
            for arm in &case.arms {
                for (at, &field) in arm.fields.iter().enumerate() {
                    if is_built && self.built.contains(&function.var_type(field)) {
                        self.parents.insert(field, (case.on, arm.ctor, at));
                    }
                }
                self.expr(function, &arm.body);
                arm.fields.iter().for_each(|field| _ = self.parents.remove(field));
            }
            return case.default.iter().for_each(|default| self.expr(function, default));
        }
        if let Expr::Call(callee, args) = expr {
            let found: Vec<_> = args.iter().map(|arg| self.route(arg, args)).collect();
            let agreed = self.routes[callee.index()].get_or_insert_with(|| found.clone());
            for (agreed, found) in agreed.iter_mut().zip(found) {
                agreed.take_if(|agreed| Some(&*agreed) != found.as_ref());
            }
        }
        expr.for_children(|child| self.expr(function, child));
    }

    /// From the outermost argument that `arg` is inside.
    fn route(&self, arg: &Expr, args: &[Expr]) -> Option<Route> {
        let Expr::Var(mut var) = *arg else { return None };
        let (mut steps, mut route) = (Vec::new(), None);
        while let Some(&(parent, ctor, at)) = self.parents.get(&var) {
            steps.insert(0, (ctor, at));
            var = parent;
            let passed = args.iter().position(|arg| *arg == Expr::Var(parent));
            route = passed.map(|param| (param, steps.clone())).or(route);
        }
        route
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
