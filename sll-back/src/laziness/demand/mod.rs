//! Demand analysis, also known as strictness analysis: marks what may not be needed.
//!
//! It works backwards, from how much of a result is wanted to how much of each argument is. A
//! function gets one *version* for each shape in which its result is wanted. A version starts out
//! as diverging, which demands everything, and is weakened until it agrees with its body.

mod parts;
mod shapes;

use std::collections::BTreeSet;
use std::mem::{replace, take};

use super::marked::{self, Arm, Expr as Marked};
use super::streams::Streams;
use super::types::{FieldId, FieldTable};
use crate::hash::Map;
use crate::lang::{CtorId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::{Case, Code, Expr, FnId, Var};
use crate::stack::deeper;
use parts::{Path, Wholes, wholes_of_params};
use shapes::{Demand, Demands, Shape};

/// The levels of a recursive type that are told apart, in a version's result and its parameters.
const RESULT_DEPTH: u32 = 1;
const PARAM_DEPTH: u32 = 2;
/// How many versions of a function there may be while there is room for copies, and after that.
/// The deep version and the one that assumes nothing can always be added.
const MANY_VERSIONS: usize = 24;
const FEW_VERSIONS: usize = 2;

/// How much an entry evaluates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// All of its result.
    Result,
    /// Its result, which is a list, one whole element at a time.
    Items,
    /// Every argument of every call, as `strict` allows.
    Everything,
}

struct Version {
    result: Shape,
    params: Vec<Demand>,
    diverges: bool,
    callers: Vec<usize>,
    /// As last marked. Its calls name versions.
    function: marked::Function,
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

pub struct Analysis<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    types: &'a FieldTable,
    streams: &'a Streams,
    demands: Demands<'a>,
    is_strict: bool,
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

impl<'a> Analysis<'a> {
    /// Beyond a few versions of each function, at most `room` nodes are copied.
    pub fn new(
        code: &'a Code,
        symbols: &'a Symbols,
        types: &'a FieldTable,
        streams: &'a Streams,
        room: usize,
    ) -> Self {
        let sizes = code.functions.iter().map(|function| function.body.size()).collect_vec();
        Self {
            code,
            symbols,
            types,
            streams,
            demands: Demands::new(types),
            is_strict: false,
            versions: Vec::new(),
            versions_of: vec![Vec::new(); sizes.len()],
            stale: BTreeSet::new(),
            current: 0,
            parts: Vec::new(),
            wholes: wholes_of_params(code, types),
            room,
            work_limit: 60 * sizes.iter().sum::<usize>() + 500_000,
            sizes,
        }
    }

    /// The versions that the entry reaches, itself first.
    pub fn mark(mut self, goal: Goal) -> Vec<marked::Function> {
        self.is_strict = goal == Goal::Everything;
        let result = self.code.functions[0].result;
        let tail = (goal == Goal::Items).then(|| self.types.fields(result).end - 1);
        let shape = self.demands.uniform(result, Vec::from_iter(tail));
        self.add(FnId::ENTRY, shape);
        let entry = &mut self.versions[0].function;
        entry.plain_result = goal != Goal::Items;
        for param in &self.code.functions[0].params {
            entry.plain_vars[param.index()] = true;
        }

        let mut ids = vec![None; self.versions.len()];
        let mut versions = self.versions.into_iter().map(|it| Some(it.function)).collect_vec();
        let (mut order, mut marked) = (vec![0], Vec::new());
        while let Some(&next) = order.get(marked.len()) {
            let mut function = versions[next].take().expect("a version is reached once");
            function.body.for_callees(&mut |callee| {
                *callee = *ids[callee.index()].get_or_insert_with(|| {
                    order.push(callee.index());
                    FnId::new(order.len() - 1)
                });
            });
            marked.push(function);
        }
        marked
    }

    /// Whether `function` evaluates this parameter before it gives any of its result.
    pub fn needs_first(&mut self, function: FnId, param: usize) -> bool {
        let shape = self.demands.unknown(self.code.functions[function.index()].result);
        let version = self.version(function, shape);
        self.versions[version].params[param].strict
    }

    /// Whether `function` evaluates the whole spine of this parameter.
    pub fn walks_whole(&mut self, function: FnId, param: usize) -> bool {
        let version = self.version(function, Shape::DEEP);
        self.demands.covers_spine(self.versions[version].params[param])
    }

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

    /// What is wanted whole may as well hold no thunks, unless it may be a stream.
    fn is_plain(&self, shape: Shape, ty: TypeId) -> bool {
        shape == Shape::DEEP && !self.streams.may_be_in(ty)
    }

    /// Settles a new version, as far as it does not depend on those still being analysed.
    fn add(&mut self, source: FnId, result: Shape) -> usize {
        let (id, function) = (self.versions.len(), &self.code.functions[source.index()]);
        if !self.versions_of[source.index()].is_empty() {
            self.room = self.room.saturating_sub(self.sizes[source.index()]);
        }
        self.versions_of[source.index()].push(id);
        self.versions.push(Version {
            result,
            params: vec![Demand::FULL; function.params.len()],
            diverges: true,
            callers: Vec::new(),
            function: marked::Function {
                source,
                body: UNMARKED,
                delays: 0,
                plain_vars: vec![true; function.vars.len()],
                plain_result: self.is_plain(result, function.result),
            },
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

    fn function(&mut self) -> &mut marked::Function {
        &mut self.versions[self.current].function
    }

    fn var_type(&self, var: Var) -> TypeId {
        self.code.functions[self.versions[self.current].function.source.index()].var_type(var)
    }

    fn update(&mut self, id: usize) {
        self.current = id;
        let source = self.function().source.index();
        let function = &self.code.functions[source];
        self.demands.work += self.sizes[source];
        self.parts = vec![Vec::new(); function.vars.len()];
        for (&part, whole) in function.params.iter().zip(&self.wholes[source]) {
            if let Some((whole, path)) = whole {
                self.parts[function.params[*whole].index()].push((path.clone(), part));
            }
        }
        let mut uses = Uses::default();
        self.function().delays = 0;
        self.function().body = self.evaluate(&function.body, self.versions[id].result, &mut uses);
        if uses.diverges {
            return;
        }
        let mut changed = take(&mut self.versions[id].diverges);
        let gives_up = !changed && self.is_exhausted();
        for (position, &param) in function.params.iter().enumerate() {
            let (old, ty) = (self.versions[id].params[position], function.var_type(param));
            let mut new = self.demands.either(old, uses.remove(param).demand);
            new.shape = self.demands.widen(new.shape, PARAM_DEPTH);
            if new != old && gives_up {
                new.shape = self.demands.unknown(ty);
            }
            changed |= new != old;
            self.versions[id].params[position] = new;
            self.function().plain_vars[param.index()] = self.is_plain(new.shape, ty);
        }
        if changed {
            self.stale.extend(take(&mut self.versions[id].callers));
        }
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
            let demand = path.into_iter().fold(new.demand, |whole, at| self.on_field(whole, at));
            self.demand(uses, part, Use { demand, is_direct: false });
        }
    }

    fn on_field(&mut self, whole: Demand, field: FieldId) -> Demand {
        let demand = self.demands.field(whole.shape, field);
        if whole.strict { demand } else { demand.lazy() }
    }

    /// Marks `expr`, and adds to `uses` what it takes to evaluate it as far as `shape`.
    fn evaluate(&mut self, expr: &Expr, shape: Shape, uses: &mut Uses) -> Marked {
        let demand = Demand { strict: true, shape };
        match expr {
            Expr::Var(var) => {
                self.demand(uses, *var, Use { demand, is_direct: true });
                Marked::Var(*var)
            }
            Expr::Lit(literal) => Marked::Lit(*literal),
            Expr::Ctor(ctor, args) => self.construct(*ctor, args, demand, uses),
            Expr::Call(callee, args) if self.streams.sites.contains(&std::ptr::from_ref(expr)) => {
                let shape =
                    self.demands.streamed(shape, self.code.functions[callee.index()].result);
                self.call(*callee, args, shape, uses)
            }
            Expr::Call(callee, args) => self.call(*callee, args, shape, uses),
            Expr::Prim(prim, args) => {
                uses.diverges |= self.symbols[*prim].op.diverges();
                let args = args.iter().map(|arg| self.evaluate(arg, Shape::DEEP, uses));
                Marked::Prim(*prim, args.collect_vec(), expr)
            }
            Expr::Let(var, value, body) => {
                let body = self.evaluate(body, shape, uses);
                let mut demand = uses.remove(*var).demand;
                demand.strict |= uses.diverges;
                let is_plain = self.is_plain(demand.shape, self.var_type(*var));
                self.function().plain_vars[var.index()] = is_plain;
                Marked::Let(*var, Box::new(self.pass(value, demand, uses)), Box::new(body))
            }
            Expr::Case(case) => self.choose(case, shape, uses),
        }
    }

    fn construct(&mut self, ctor: CtorId, args: &[Expr], whole: Demand, uses: &mut Uses) -> Marked {
        let mut marked = Vec::new();
        for (position, arg) in args.iter().enumerate() {
            let demand = self.on_field(whole, self.types.field(ctor, position));
            marked.push(self.pass(arg, demand, uses));
        }
        Marked::Ctor(ctor, marked)
    }

    fn call(&mut self, callee: FnId, args: &[Expr], shape: Shape, uses: &mut Uses) -> Marked {
        let id = self.version(callee, shape);
        let version = &mut self.versions[id];
        if version.callers.last() != Some(&self.current) {
            version.callers.push(self.current);
        }
        uses.diverges |= version.diverges;
        let args = args.iter().zip(version.params.clone());
        Marked::Call(
            FnId::new(id),
            args.map(|(arg, demand)| self.pass(arg, demand, uses)).collect_vec(),
        )
    }

    /// As [`Self::evaluate`], for a field, an argument or a bound value.
    fn pass(&mut self, expr: &Expr, demand: Demand, uses: &mut Uses) -> Marked {
        let marked = match expr {
            _ if self.is_strict => return self.evaluate(expr, Shape::DEEP, uses),
            Expr::Var(_) if !demand.strict => self.scope(expr, demand.shape, uses),
            _ if demand.strict || expr.is_atom() => return self.evaluate(expr, demand.shape, uses),
            // Storing the thunks that there are is cheaper than making one that forces them.
            Expr::Ctor(ctor, args)
                if demand.shape != Shape::DEEP && args.iter().all(Expr::is_atom) =>
            {
                self.construct(*ctor, args, demand, uses)
            }
            _ => self.scope(expr, demand.shape, uses),
        };
        self.function().delays += 1;
        Marked::Delay(self.function().delays - 1, Box::new(marked))
    }

    /// As [`Self::evaluate`], for an expression that may not be evaluated at all.
    fn scope(&mut self, expr: &Expr, shape: Shape, uses: &mut Uses) -> Marked {
        let mut inner = Uses::default();
        let mut marked = self.evaluate(expr, shape, &mut inner);
        for (var, used) in inner.vars.into_iter().filter(|_| !inner.diverges) {
            self.record(uses, var, Use { demand: used.demand.lazy(), ..used });
            if used.forces() && !matches!(expr, Expr::Var(_)) {
                force_first(var, &mut marked);
            }
        }
        marked
    }

    fn choose(&mut self, case: &Case, shape: Shape, uses: &mut Uses) -> Marked {
        let ty = self.var_type(case.on);
        let all_fields = self.types.fields(ty);
        // A field that no arm names is wanted as the default arm wants it.
        let (mut on_fields, mut in_default) = (vec![None; all_fields.len()], None);
        // With each demand, the number of arms that make one.
        let mut merged: Map<Var, (Use, usize)> = Map::default();
        let (mut arms, mut returning) = (Vec::new(), Vec::new());
        let outer_parts = take(&mut self.parts[case.on.index()]);
        for (index, branch) in case.branches().enumerate() {
            let arm = case.arms.get(index);
            let (ctor, fields) = (arm.map(|arm| arm.ctor), arm.map_or(&[][..], |arm| &arm.fields));
            let first = ctor.map_or(0, |ctor| self.types.field(ctor, 0));
            let parts = (first..).zip(fields).map(|(field, &var)| (vec![field], var));
            self.parts[case.on.index()] = parts.collect_vec();
            let mut inner = Uses::default();
            let mut body = self.evaluate(branch, shape, &mut inner);
            let whole = inner.remove(case.on).demand;
            for (field, &var) in (first..).zip(fields) {
                let used = inner.remove(var);
                let demand = if inner.diverges { Demand::FULL } else { used.demand };
                on_fields[field - all_fields.start] = Some(demand);
                if used.forces() {
                    force_first(var, &mut body);
                }
            }
            arms.push(Arm { ctor, fields: fields.to_vec(), body });
            if inner.diverges {
                continue;
            }
            in_default = ctor.is_none().then_some(whole);
            for (&var, &used) in &inner.vars {
                let (known, count) = merged.entry(var).or_insert((used, 0));
                known.demand = self.demands.either(known.demand, used.demand);
                known.is_direct |= used.is_direct;
                *count += 1;
            }
            returning.push((index, inner));
        }
        self.parts[case.on.index()] = outer_parts;

        uses.diverges |= returning.is_empty();
        for (&var, (used, count)) in &mut merged {
            used.demand.strict &= *count == returning.len();
            self.record(uses, var, *used);
        }
        for (index, inner) in returning {
            for (var, used) in inner.vars {
                if used.forces() && !merged[&var].0.forces() {
                    force_first(var, &mut arms[index].body);
                }
            }
        }
        let whole = in_default.unwrap_or(Demand::FULL);
        let on_field =
            |(at, named): (_, Option<_>)| named.unwrap_or_else(|| self.on_field(whole, at));
        let on_fields = all_fields.zip(on_fields).map(on_field).collect_vec();
        let demand = Demand { strict: true, shape: self.demands.of_fields(ty, on_fields) };
        self.demand(uses, case.on, Use { demand, is_direct: true });
        Marked::Case(case.on, arms)
    }
}

/// Stands where marked code is yet to be put.
const UNMARKED: Marked = Marked::Var(Var(u32::MAX));

fn force_first(var: Var, expr: &mut Marked) {
    *expr = Marked::Seq(var, Box::new(replace(expr, UNMARKED)));
}
