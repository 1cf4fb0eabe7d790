//! Pushes the consumer of a list into the function that builds it, so that no list is built.
//!
//! The producer gets a version that takes the consumer's state, and returns the state after its
//! elements wherever the list was: as the whole result, or as a leaf of it. That holds however the
//! producer recurses, and by need it does no step that the consumer would not have done.

use super::consumers::{Consumers, Sink, matched_list};
use super::leaves::{self, Part, Path, Retyped, Step};
use super::producers::{Producers, Source, is_constant};
use crate::hash::Map;
use crate::lang::{Symbols, TypeId};
use crate::residual::edit::{self, take, take_function, variables};
use crate::residual::{Code, Expr, FnId, Function, Var, calls, simplify};

/// The versions may have this many nodes, and twice those of the code.
const SLACK: usize = 2000;
/// A version may be a new fold, which is pushed in turn. Recursion could make that go on for ever.
const LAST_GENERATION: u32 = 2;
/// How often one function is rewritten: once for each level of producers that nest in it.
const MOST_SWEEPS: usize = 8;
/// A constant list with more nodes is walked by a loop, and not unrolled.
const LARGEST_UNROLLED: usize = 17;

/// Returns whether the code changed.
pub fn lists(code: &mut Code, symbols: &mut Symbols) -> bool {
    let (count, room) = (code.functions.len(), 2 * code.size() + SLACK);
    let producers = Producers::new(code, symbols);
    let (consumers, versions, pending, generations) = Default::default();
    let mut fusion =
        Fusion { code, symbols, producers, consumers, versions, pending, generations, room };
    let mut next = 0;
    while next < fusion.code.functions.len() {
        for _ in 0..MOST_SWEEPS {
            if !fusion.sweep(FnId::new(next)) {
                break;
            }
        }
        next += 1;
    }
    let is_changed = code.functions.len() > count;
    if is_changed {
        calls::remove_unreachable(code);
    }
    is_changed
}

struct Fusion<'a> {
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    producers: Producers,
    consumers: Consumers,
    /// By producer and by the sink's `run`.
    versions: Map<(Source, FnId), FnId>,
    /// The versions that have no body yet.
    pending: Vec<(FnId, Source, Sink)>,
    /// For a function that was added, how many fusions it took to make.
    generations: Map<FnId, u32>,
    room: usize,
}

/// A sink, and the function in which it is applied.
struct Site<'f> {
    function: &'f mut Function,
    sink: Sink,
    /// Atoms.
    captured: Vec<Expr>,
}

impl Fusion<'_> {
    /// Returns whether the function changed.
    fn sweep(&mut self, id: FnId) -> bool {
        let wanted = self.consumers_of_built_lists(id);
        if wanted.is_empty() {
            return false;
        }
        for callee in wanted {
            let (count, generation) = (self.code.functions.len(), self.generation(callee));
            let Self { code, symbols, producers, consumers, .. } = self;
            consumers.recognize(code, symbols, producers, callee, generation < LAST_GENERATION);
            let added = (count..self.code.functions.len()).map(FnId::new);
            self.generations.extend(added.map(|added| (added, generation)));
        }
        // The function stays in place, since it may be one of the producers.
        let mut function = self.code.functions[id.index()].clone();
        let parts = leaves::parts(self.symbols, &function);
        self.consumers.unfold(&mut function, &mut |list| {
            self.producers.is_built(self.code, self.symbols, &parts, list)
        });
        simplify::function(&mut function, self.symbols);
        let mut body = take(&mut function.body);
        let mut is_changed = false;
        body.walk_mut(&mut |expr| is_changed |= self.push_into_argument(&mut function, expr));
        function.body = body;
        is_changed |= self.push_into_leaves(&mut function);
        if is_changed {
            simplify::function(&mut function, self.symbols);
            self.code.functions[id.index()] = function;
        }
        while let Some((version, source, sink)) = self.pending.pop() {
            self.define(version, source, sink);
        }
        is_changed
    }

    fn generation(&self, id: FnId) -> u32 {
        self.generations.get(&id).copied().unwrap_or(0)
    }

    /// The callees in a function that start by matching a list that is built for them.
    fn consumers_of_built_lists(&mut self, id: FnId) -> Vec<FnId> {
        let (code, symbols) = (&*self.code, &*self.symbols);
        let function = &code.functions[id.index()];
        let (mut parts, mut wanted) = (None, Vec::new());
        function.body.walk(&mut |expr| {
            if let Expr::Call(callee, args) = expr
                && let Some(list) = matched_list(symbols, &code.functions[callee.index()])
            {
                let parts = parts.get_or_insert_with(|| leaves::parts(symbols, function));
                if self.producers.is_built(code, symbols, parts, &args[list]) {
                    wanted.push(*callee);
                }
            }
        });
        wanted
    }

    /// Fuses `expr` if it runs a sink on a list that is built right there.
    fn push_into_argument(&mut self, function: &mut Function, expr: &mut Expr) -> bool {
        let Expr::Call(run, args) = expr else { return false };
        let Some(&sink) = self.consumers.sinks.get(run) else { return false };
        let no_parts = Map::default();
        if self.room == 0 || !self.producers.is_built(self.code, self.symbols, &no_parts, &args[0])
        {
            return false;
        }
        let (mut bindings, mut captured) = (Vec::new(), args.split_off(2));
        let run = &self.code.functions[run.index()];
        for (value, &param) in captured.iter_mut().zip(&run.params[2..]) {
            let var = function.add_var(&run.vars[param.index()].name, run.var_type(param));
            bindings.push((var, std::mem::replace(value, Expr::Var(var))));
        }
        let (list, state) = (take(&mut args[0]), take(&mut args[1]));
        *expr = Expr::lets(
            bindings,
            self.push(&mut Site { function, sink, captured }, list, &[], state),
        );
        true
    }

    /// Fuses the calls that have a list among their leaves, with no use but to run one sink on it.
    fn push_into_leaves(&mut self, function: &mut Function) -> bool {
        let parts = leaves::parts(self.symbols, function);
        let fused = self.leaves_to_fuse(function, &parts);
        let mut plans = Map::default();
        for (root, (path, sink, args)) in fused {
            let source = (parts[&root].callee, path.clone());
            if let Some(version) = self.version(source, sink) {
                plans.insert(root, (path, self.state_type(sink), version, args));
            }
        }
        // The variables on the way to each leaf get new types.
        let mut retyped = Map::default();
        for (&var, part) in &parts {
            if let Some((path, state, ..)) = plans.get(&part.root)
                && let Some(rest) = path.strip_prefix(&part.path[..])
            {
                let new = retyped.entry(var).or_insert(Retyped::new(self.symbols, rest, *state));
                function.vars[var.index()].ty = new.ty;
            }
        }
        let mut body = take(&mut function.body);
        body.walk_mut(&mut |expr| match expr {
            Expr::Let(root, value, _) => {
                if let (Some((.., version, extra)), Expr::Call(callee, args)) =
                    (plans.get_mut(root), &mut **value)
                {
                    *callee = *version;
                    args.append(extra);
                }
            }
            Expr::Case(case) => {
                if let Some(new) = retyped.get(&case.on) {
                    case.arms.iter_mut().for_each(|arm| arm.ctor = new.ctor(arm.ctor));
                }
            }
            Expr::Call(run, args) if self.consumers.sinks.contains_key(run) => {
                if matches!(args[0], Expr::Var(list) if retyped.contains_key(&list)) {
                    *expr = take(&mut args[0]);
                }
            }
            _ => {}
        });
        function.body = body;
        !plans.is_empty()
    }

    /// By the variable of a call: a leaf, its sink, and the other arguments of the sink's `run`.
    fn leaves_to_fuse(
        &mut self,
        function: &Function,
        parts: &Map<Var, Part>,
    ) -> Map<Var, (Path, Sink, Vec<Expr>)> {
        // By root and path: the first run on that leaf, and how many are the same.
        let mut runs = Map::<(Var, &[Step]), (FnId, &[Expr], u32)>::default();
        // How often each part is used other than to look inside it.
        let mut uses = Map::<(Var, &[Step]), u32>::default();
        let key = |var: Var| parts.get(&var).map(|part| (part.root, &part.path[..]));
        function.body.walk(&mut |expr| {
            let used = match expr {
                Expr::Var(var) => key(*var),
                Expr::Case(case) if leaves::is_list(self.symbols, function.var_type(case.on)) => {
                    key(case.on)
                }
                Expr::Call(run, args) if self.consumers.sinks.contains_key(run) => {
                    if let Expr::Var(list) = args[0]
                        && let Some(key) = key(list).filter(|key| !key.1.is_empty())
                    {
                        let first = runs.entry(key).or_insert((*run, &args[1..], 0));
                        first.2 += u32::from((first.0, first.1) == (*run, &args[1..]));
                    }
                    None
                }
                _ => None,
            };
            if let Some(key) = used {
                *uses.entry(key).or_default() += 1;
            }
        });
        let mut fused = Map::default();
        for ((root, path), (run, args, count)) in runs {
            let is_only_use = uses[&(root, path)] == count
                && (0..path.len()).all(|length| !uses.contains_key(&(root, &path[..length])));
            // The simplifier has numbered the variables in order, so these are bound before the call.
            let is_known = args.iter().flat_map(edit::free_vars).all(|var| var < root);
            let source = (parts[&root].callee, path.to_vec());
            if is_only_use && is_known && self.producers.builds(self.code, self.symbols, source) {
                fused.insert(root, (path.to_vec(), self.consumers.sinks[&run], args.to_vec()));
            }
        }
        fused
    }

    fn state_type(&self, sink: Sink) -> TypeId {
        self.code.functions[sink.run.index()].result
    }

    /// The version of a producer for `sink`, unless the room for versions is used up. It has the
    /// producer's parameters but for a tail, and then the state and what the sink captures.
    fn version(&mut self, source: Source, sink: Sink) -> Option<FnId> {
        let key = (source.clone(), sink.run);
        if let Some(&version) = self.versions.get(&key) {
            return Some(version);
        }
        let producer = &self.code.functions[source.0.index()];
        let Some(room) = self.room.checked_sub(producer.body.size()) else {
            self.room = 0;
            return None;
        };
        self.room = room;
        let run = &self.code.functions[sink.run.index()];
        let result = Retyped::new(self.symbols, &source.1, run.result).ty;
        let name = format!("{}_{}", run.name.trim_matches('_'), producer.name);
        let version = Function::new(name, producer.origin, result);
        let state = producer.params.len();
        let version = edit::add_function(self.code, version);
        if sink.step.is_none() && source.1.is_empty() {
            self.producers.tails.insert(version, state);
        }
        self.generations.insert(version, self.generation(sink.run) + 1);
        self.versions.insert(key, version);
        self.pending.push((version, source, sink));
        Some(version)
    }

    fn define(&mut self, version: FnId, (producer, path): Source, sink: Sink) {
        let Function { name, result, .. } =
            take_function(&mut self.code.functions[version.index()]);
        let mut function = self.code.functions[producer.index()].clone();
        let mut body = take(&mut function.body);
        if let Some(&position) = self.producers.tails.get(&producer) {
            let tail = Expr::Var(function.params.remove(position));
            let nil = Expr::Ctor(self.symbols.ctors_of(function.result)[0], Vec::new());
            body.walk_mut(&mut |expr| {
                if *expr == tail {
                    expr.clone_from(&nil);
                }
            });
        }
        let run = &self.code.functions[sink.run.index()];
        let own =
            |param: &Var| function.add_var(&run.vars[param.index()].name, run.var_type(*param));
        let added: Vec<Var> = run.params[1..].iter().map(own).collect();
        function.params.extend(&added);
        let mut site = Site { function: &mut function, sink, captured: variables(&added[1..]) };
        let body = self.push(&mut site, body, &path, Expr::Var(added[0]));
        let mut function = Function { name, result, body, ..function };
        simplify::function(&mut function, self.symbols);
        self.code.functions[version.index()] = function;
    }

    /// `value`, with the sink run from `state` on the list at `path`.
    fn push(&mut self, site: &mut Site, value: Expr, path: &[Step], state: Expr) -> Expr {
        let state_type = self.state_type(site.sink);
        match (value, path) {
            (Expr::Let(var, bound, body), _) => {
                Expr::Let(var, bound, Box::new(self.push(site, *body, path, state)))
            }
            (Expr::Case(mut case), _) => {
                let shared = site.function.add_var("state", state_type);
                for branch in case.branches_mut() {
                    *branch = self.push(site, take(branch), path, Expr::Var(shared));
                }
                edit::bind(shared, state, Expr::Case(case))
            }
            (value, _) if edit::diverges(self.symbols, &value) => {
                let result = Retyped::new(self.symbols, path, state_type).ty;
                edit::diverging_as(self.symbols, value, result)
            }
            (Expr::Ctor(ctor, mut fields), &[(wanted, index), ref rest @ ..]) => {
                if ctor == wanted {
                    fields[index] = self.push(site, take(&mut fields[index]), rest, state);
                }
                Expr::Ctor(Retyped::new(self.symbols, path, state_type).ctor(ctor), fields)
            }
            (list @ Expr::Ctor(..), [])
                if !is_constant(&list) || list.size() <= LARGEST_UNROLLED =>
            {
                self.push_cells(site, list, state)
            }
            (Expr::Call(callee, args), _) => self.push_call(site, callee, args, path, state),
            (value, _) => self.push_unseen(site, value, path, state),
        }
    }

    fn push_cells(&mut self, site: &mut Site, list: Expr, state: Expr) -> Expr {
        let Expr::Ctor(ctor, mut fields) = list else { return self.push(site, list, &[], state) };
        let Some(tail) = fields.pop() else { return state };
        let Some(step) = site.sink.step else {
            fields.push(self.push_cells(site, tail, state));
            return Expr::Ctor(ctor, fields);
        };
        fields.insert(0, state);
        fields.extend_from_slice(&site.captured);
        self.push_cells(site, tail, Expr::Call(step, fields))
    }

    fn push_call(
        &mut self,
        site: &mut Site,
        callee: FnId,
        mut args: Vec<Expr>,
        path: &[Step],
        state: Expr,
    ) -> Expr {
        let tail = self.producers.tails.get(&callee).copied();
        if let (Some(tail), None) = (tail, site.sink.step) {
            args[tail] = self.push(site, take(&mut args[tail]), path, state);
            return Expr::Call(callee, args);
        }
        let source = (callee, path.to_vec());
        let builds = self.producers.builds(self.code, self.symbols, source.clone());
        let Some(version) = builds.then(|| self.version(source, site.sink)).flatten() else {
            return self.push_unseen(site, Expr::Call(callee, args), path, state);
        };
        let rest = tail.map(|tail| args.remove(tail));
        args.push(state);
        args.extend_from_slice(&site.captured);
        match rest {
            Some(rest) => self.push(site, rest, path, Expr::Call(version, args)),
            None => Expr::Call(version, args),
        }
    }

    fn push_unseen(&mut self, site: &mut Site, value: Expr, path: &[Step], state: Expr) -> Expr {
        let Some(&(ctor, _)) = path.first() else {
            let mut args = vec![value, state];
            args.extend_from_slice(&site.captured);
            return Expr::Call(site.sink.run, args);
        };
        let ty = self.symbols[ctor].owner;
        let opened = leaves::opened(site.function, self.symbols, value, ty);
        self.push(site, opened, path, state)
    }
}
