//! Backward demand analysis: marks the arguments and bindings that may not be needed.
//!
//! A function is analysed, and copied, once for each shape in which its result is wanted. Each
//! such version starts out as diverging, which demands everything, and is weakened until it
//! agrees with its body.

use std::collections::BTreeSet;
use std::mem::take;

use super::demand::{Demand, Demands, Shape};
use super::fields::Fields;
use super::parts::{Path, Wholes, wholes_of_params};
use super::{replace, retarget_calls};
use crate::hash::Map;
use crate::lang::{CtorId, Symbols};
use crate::residual::{Case, Code, Expr, FnId, Function, Var};
use crate::stack::deeper;

/// The levels of a recursive type that are told apart, in a version's result and its parameters.
const RESULT_DEPTH: u32 = 1;
const PARAM_DEPTH: u32 = 2;
/// How many versions of a function there may be while there is room for copies, and after that.
/// The deep version and the one that assumes nothing can always be added.
const MANY_VERSIONS: usize = 24;
const FEW_VERSIONS: usize = 2;

/// A function evaluated by need, with two kinds of marks. `Delay` is around each argument and bound
/// value that may not be needed. `let x = Force(x)` is where `x` becomes sure to be.
#[derive(Clone)]
pub struct Marked {
    pub function: Function,
    /// What it is a version of.
    pub source: FnId,
    /// By variable: it holds no thunk inside, as when it is needed whole if at all.
    pub plain_vars: Vec<bool>,
    pub plain_result: bool,
}

/// The variable of a `let x = Force(x)` mark is the one bound to this.
pub const fn is_force_mark(value: &Expr) -> bool {
    matches!(value, Expr::Force(_))
}

/// Marks the versions that the entry reaches, itself first. Beyond a few versions of each function,
/// at most `room` nodes are copied.
pub fn mark(code: &Code, symbols: &Symbols, fields: &mut Fields, room: usize) -> Vec<Marked> {
    let sizes: Vec<_> = code.functions.iter().map(|function| function.body.size()).collect();
    let size: usize = sizes.iter().sum();
    let mut analysis = Analysis {
        code,
        symbols,
        demands: Demands::new(fields),
        versions: Vec::new(),
        versions_of: vec![Vec::new(); sizes.len()],
        sizes,
        stale: BTreeSet::new(),
        current: 0,
        parts: Vec::new(),
        wholes: wholes_of_params(code),
        room,
        work_limit: 60 * size + 500_000,
    };
    analysis.version(FnId::ENTRY, Shape::DEEP);
    analysis.reachable()
}

struct Version {
    source: FnId,
    result: Shape,
    params: Vec<Demand>,
    diverges: bool,
    callers: Vec<usize>,
    /// As last marked. Its calls name versions.
    body: Option<Expr>,
    plain_vars: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Use {
    demand: Demand,
    /// The variable is mentioned, and not only a value of which it is a field.
    is_direct: bool,
}

impl Use {
    const fn forces(self) -> bool {
        self.demand.strict && self.is_direct
    }
}

/// The demands of an expression on its free variables.
#[derive(Default)]
struct Uses {
    vars: Map<Var, Use>,
    /// It gives no value, so any demand is true of it.
    diverges: bool,
}

impl Uses {
    fn remove(&mut self, var: Var) -> Use {
        self.vars.remove(&var).unwrap_or(Use { demand: Demand::UNUSED, is_direct: false })
    }
}

struct Analysis<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    demands: Demands<'a>,
    sizes: Vec<usize>,
    versions: Vec<Version>,
    versions_of: Vec<Vec<usize>>,
    /// Versions that call one that has changed since.
    stale: BTreeSet<usize>,
    current: usize,
    /// By variable of the current version: those that are known here to be parts of it.
    parts: Vec<Vec<(Path, Var)>>,
    wholes: Vec<Wholes>,
    /// How many more nodes may be copied freely.
    room: usize,
    /// Past this much work, whatever changes goes straight to assuming nothing.
    work_limit: usize,
}

impl Analysis<'_> {
    fn is_exhausted(&self) -> bool {
        self.demands.work > self.work_limit
    }

    /// A version of `source` whose result is wanted no further than `wanted`.
    fn version(&mut self, source: FnId, wanted: Shape) -> usize {
        let count = self.versions_of[source.index()].len();
        let roomy = self.room >= self.sizes[source.index()] && !self.is_exhausted();
        let limit = if roomy { MANY_VERSIONS } else { FEW_VERSIONS };
        for depth in [RESULT_DEPTH, 0] {
            let result = self.demands.widen(wanted, depth);
            if let Some(known) = self.find(source, result) {
                return known;
            }
            // The last few places are kept for uniform shapes, each of which serves many calls.
            if result == Shape::DEEP || count + depth as usize * MANY_VERSIONS / 3 < limit {
                return self.add(source, result);
            }
        }
        let result = self.demands.unknown(self.code.functions[source.index()].result);
        self.find(source, result).unwrap_or_else(|| self.add(source, result))
    }

    fn find(&self, source: FnId, result: Shape) -> Option<usize> {
        let mut versions = self.versions_of[source.index()].iter().copied();
        versions.find(|&version| self.versions[version].result == result)
    }

    /// Settles a new version, as far as it does not depend on those still being analysed.
    fn add(&mut self, source: FnId, result: Shape) -> usize {
        let (id, function) = (self.versions.len(), &self.code.functions[source.index()]);
        if !self.versions_of[source.index()].is_empty() {
            self.room = self.room.saturating_sub(self.sizes[source.index()]);
        }
        self.versions_of[source.index()].push(id);
        self.versions.push(Version {
            source,
            result,
            params: vec![Demand::FULL; function.params.len()],
            diverges: true,
            callers: Vec::new(),
            body: None,
            plain_vars: vec![true; function.vars.len()],
        });
        let caller = (self.current, take(&mut self.parts));
        self.stale.insert(id);
        while let Some(&next) = self.stale.last().filter(|&&next| next >= id) {
            self.stale.remove(&next);
            deeper(|| self.update(next));
        }
        (self.current, self.parts) = caller;
        id
    }

    fn update(&mut self, id: usize) {
        self.current = id;
        let source = self.versions[id].source.index();
        let function = &self.code.functions[source];
        self.demands.work += self.sizes[source];
        self.parts = vec![Vec::new(); function.vars.len()];
        for (&part, whole) in function.params.iter().zip(&self.wholes[source]) {
            if let Some((whole, path)) = whole {
                self.parts[function.params[*whole].index()].push((path.clone(), part));
            }
        }
        let mut body = function.body.clone();
        let mut uses = self.scope(&mut body, self.versions[id].result);
        self.versions[id].body = Some(body);
        if uses.diverges {
            return;
        }
        let mut changed = take(&mut self.versions[id].diverges);
        let gives_up = !changed && self.is_exhausted();
        for (position, &param) in function.params.iter().enumerate() {
            let old = self.versions[id].params[position];
            let mut new = self.demands.either(old, uses.remove(param).demand);
            new.shape = self.demands.widen(new.shape, PARAM_DEPTH);
            if new != old && gives_up {
                new.shape = self.demands.unknown(function.var_type(param));
            }
            changed |= new != old;
            self.versions[id].params[position] = new;
            // The entry's arguments are whole already.
            self.versions[id].plain_vars[param.index()] = new.shape == Shape::DEEP || id == 0;
        }
        if changed {
            self.stale.extend(take(&mut self.versions[id].callers));
        }
    }

    fn scope(&mut self, expr: &mut Expr, shape: Shape) -> Uses {
        let mut uses = Uses::default();
        self.evaluate(expr, shape, &mut uses);
        uses
    }

    fn record(&mut self, uses: &mut Uses, var: Var, new: Use) {
        self.demands.work += 1;
        let known = uses.vars.entry(var).or_insert(new);
        known.demand = self.demands.both(known.demand, new.demand);
        known.is_direct |= new.is_direct;
    }

    /// A demand on a variable is one on its parts too, so that a branch that uses the whole and
    /// one that uses the parts are seen to agree.
    fn demand(&mut self, uses: &mut Uses, var: Var, new: Use) {
        self.record(uses, var, new);
        for (path, part) in self.parts[var.index()].clone() {
            let mut demand = new.demand;
            for (ctor, position) in path {
                demand = self.on_field(demand, ctor, position);
            }
            self.demand(uses, part, Use { demand, is_direct: false });
        }
    }

    fn on_field(&mut self, whole: Demand, ctor: CtorId, position: usize) -> Demand {
        let demand = self.demands.field(whole.shape, self.demands.fields.id(ctor, position));
        if whole.strict { demand } else { demand.lazy() }
    }

    fn force(&mut self, uses: &mut Uses, var: Var, shape: Shape) {
        self.demand(uses, var, Use { demand: Demand { strict: true, shape }, is_direct: true });
    }

    /// Adds to `uses` what it takes to evaluate `expr` as far as `shape`.
    fn evaluate(&mut self, expr: &mut Expr, shape: Shape, uses: &mut Uses) {
        match expr {
            Expr::Var(var) => self.force(uses, *var, shape),
            Expr::Lit(_) => {}
            Expr::Ctor(ctor, args) => {
                for (position, arg) in args.iter_mut().enumerate() {
                    let field = self.demands.fields.id(*ctor, position);
                    let demand = self.demands.field(shape, field);
                    self.pass(arg, demand, uses);
                }
            }
            Expr::Call(callee, args) => {
                let id = self.version(*callee, shape);
                *callee = FnId::new(id);
                let version = &mut self.versions[id];
                if version.callers.last() != Some(&self.current) {
                    version.callers.push(self.current);
                }
                uses.diverges |= version.diverges;
                for (arg, demand) in args.iter_mut().zip(version.params.clone()) {
                    self.pass(arg, demand, uses);
                }
            }
            Expr::Prim(prim, args) => {
                uses.diverges |= self.symbols[*prim].op.diverges();
                for arg in args {
                    self.evaluate(arg, Shape::DEEP, uses);
                }
            }
            Expr::Let(var, value, body) => {
                self.evaluate(body, shape, uses);
                let mut demand = uses.remove(*var).demand;
                demand.strict |= uses.diverges;
                self.versions[self.current].plain_vars[var.index()] = demand.shape == Shape::DEEP;
                self.pass(value, demand, uses);
            }
            Expr::Case(case) => self.choose(case, shape, uses),
            Expr::Delay(_) | Expr::Ready(_) | Expr::Force(_) => {
                unreachable!("code evaluated by need has no thunks")
            }
        }
    }

    /// As [`Self::evaluate`], for an argument or a bound value.
    fn pass(&mut self, expr: &mut Expr, demand: Demand, uses: &mut Uses) {
        if demand.strict {
            return self.evaluate(expr, demand.shape, uses);
        }
        match expr {
            // Storing the thunks that there are is cheaper than making one that forces them.
            Expr::Ctor(ctor, args)
                if demand.shape != Shape::DEEP && args.iter().all(Expr::is_atom) =>
            {
                for (position, arg) in args.iter_mut().enumerate() {
                    let demand = self.on_field(demand, *ctor, position);
                    self.pass(arg, demand, uses);
                }
            }
            _ => {
                let inner = self.scope(expr, demand.shape);
                for (var, used) in inner.vars.into_iter().filter(|_| !inner.diverges) {
                    self.record(uses, var, Use { demand: used.demand.lazy(), ..used });
                    if used.forces() && !matches!(expr, Expr::Var(_)) {
                        force_first(var, expr);
                    }
                }
            }
        }
        replace(expr, |expr| Expr::Delay(Box::new(expr)));
    }

    fn choose(&mut self, case: &mut Case, shape: Shape, uses: &mut Uses) {
        let symbols = self.symbols;
        let source = self.versions[self.current].source;
        let ty = self.code.functions[source.index()].var_type(case.on);
        let all_fields = self.demands.fields.of(ty);
        let mut on_fields = vec![Demand::FULL; all_fields.len()];
        let mut others = Vec::new();
        if case.default.is_some() {
            others.extend_from_slice(symbols.ctors_of(ty));
            others.retain(|&ctor| case.arms.iter().all(|arm| arm.ctor != ctor));
        }
        let arms = case.arms.iter_mut();
        let arms =
            arms.map(|arm| (std::slice::from_ref(&arm.ctor), &arm.fields[..], &mut arm.body));
        let default = case.default.iter_mut().map(|body| (&others[..], &[][..], body));

        // With each demand, the number of branches that make one.
        let mut merged: Map<Var, (Use, usize)> = Map::default();
        let mut returning = Vec::new();
        let outer_parts = take(&mut self.parts[case.on.index()]);
        for (ctors, vars, body) in arms.chain(default) {
            let parts = vars.iter().enumerate().map(|(at, &var)| (vec![(ctors[0], at)], var));
            self.parts[case.on.index()] = parts.collect();
            let mut inner = self.scope(body, shape);
            if inner.diverges {
                continue;
            }
            let whole = inner.remove(case.on).demand;
            for &ctor in ctors {
                for position in 0..symbols[ctor].fields.len() {
                    let field = self.demands.fields.id(ctor, position) - all_fields.start;
                    let Some(&var) = vars.get(position) else {
                        on_fields[field] = self.on_field(whole, ctor, position);
                        continue;
                    };
                    let used = inner.remove(var);
                    on_fields[field] = used.demand;
                    if used.forces() {
                        force_first(var, body);
                    }
                }
            }
            for (&var, &used) in &inner.vars {
                let (known, count) = merged.entry(var).or_insert((used, 0));
                known.demand = self.demands.either(known.demand, used.demand);
                known.is_direct |= used.is_direct;
                *count += 1;
            }
            returning.push((body, inner));
        }
        self.parts[case.on.index()] = outer_parts;

        let branches = returning.len();
        uses.diverges |= branches == 0;
        for (&var, (used, count)) in &mut merged {
            used.demand.strict &= *count == branches;
            self.record(uses, var, *used);
        }
        for (body, inner) in returning {
            for (var, used) in inner.vars {
                if used.forces() && !merged[&var].0.forces() {
                    force_first(var, body);
                }
            }
        }
        let shape = self.demands.of_fields(ty, on_fields);
        self.force(uses, case.on, shape);
    }

    fn reachable(mut self) -> Vec<Marked> {
        let mut ids = vec![None; self.versions.len()];
        let (mut order, mut marked) = (vec![0], Vec::new());
        while let Some(&next) = order.get(marked.len()) {
            let version = &mut self.versions[next];
            let mut body = version.body.take().expect("a version is analysed when it is added");
            retarget_calls(&mut body, &mut |callee| {
                *ids[callee.index()].get_or_insert_with(|| {
                    order.push(callee.index());
                    FnId::new(order.len() - 1)
                })
            });
            let Function { name, origin, params, result, vars, .. } =
                &self.code.functions[version.source.index()];
            let (name, params, vars) = (name.clone(), params.clone(), vars.clone());
            marked.push(Marked {
                function: Function { name, origin: *origin, params, result: *result, body, vars },
                source: version.source,
                plain_vars: take(&mut version.plain_vars),
                plain_result: version.result == Shape::DEEP,
            });
        }
        marked
    }
}

fn force_first(var: Var, expr: &mut Expr) {
    let force = Expr::Force(Box::new(Expr::Var(var)));
    replace(expr, |expr| Expr::Let(var, Box::new(force), Box::new(expr)));
}
