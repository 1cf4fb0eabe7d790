//! Pushes the consumer of a list into the function that builds it, so that no list is built.
//!
//! The producer gets a version that takes the consumer's state, and returns the state after its
//! elements wherever the list was: as the whole result, or as a leaf of it. That holds however the
//! producer recurses, and by need it does no step that the consumer would not have done.

use super::consumers::{Consumers, Sink, matched_list};
use super::leaves::{self, Retyped, Step};
use super::producers::{Producers, Source, is_spelt_out};
use super::shared::{self, Run};
use crate::hash::{Map, Set};
use crate::lang::{Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::edit::{self, take, take_function, variables};
use crate::residual::{Code, Expr, FnId, Function, Var, calls, inline, simplify};

/// The versions may have this many nodes, and twice those of the code.
const SLACK: usize = 2000;
/// A version may be a new fold, which is pushed in turn. Recursion could make that go on for ever.
const LAST_GENERATION: u32 = 2;
/// How often one function is rewritten: once for each level of producers that nest in it.
const MOST_SWEEPS: usize = 8;

/// Returns whether the code changed.
pub fn lists(code: &mut Code, symbols: &mut Symbols) -> bool {
    let (count, room) = (code.functions.len(), 2 * code.size() + SLACK);
    let producers = Producers::new(code, symbols);
    let (consumers, versions, pending, generations, stuck) = Default::default();
    let mut fusion =
        Fusion { code, symbols, producers, consumers, versions, pending, generations, stuck, room };
    let (mut next, mut has_fused) = (0, false);
    while next < fusion.code.functions.len() {
        for _ in 0..MOST_SWEEPS {
            if !fusion.sweep(FnId::new(next)) {
                break;
            }
            has_fused = true;
        }
        next += 1;
    }
    fusion.forward_to_versions();
    if code.functions.len() > count {
        // Recognizing a consumer outlines its exit, whether or not it is fused.
        calls::remove_unreachable(code);
        inline::functions(code, symbols);
    }
    has_fused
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
    /// The `run`s that are left in versions, for lists that come from elsewhere.
    stuck: Set<FnId>,
    room: usize,
}

/// A sink, and the function in which it is applied.
struct Site<'f> {
    function: &'f mut Function,
    sink: Sink,
    /// Atoms.
    captured: Vec<Expr>,
    /// Whether the sink's own loop was needed.
    is_stuck: bool,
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
        let parts = leaves::parts(self.symbols, &self.code.functions[id.index()]);
        self.consumers.unfold(&mut function, &mut |list| {
            self.producers.is_built(self.code, self.symbols, &parts, list, &[])
        });
        simplify::function(&mut function, self.symbols);
        let sinks = &mut self.consumers;
        let shared = shared::run_at_source(
            self.code,
            self.symbols,
            &mut self.producers,
            sinks,
            &mut function,
        );
        let mut is_changed = !shared.is_empty();
        let mut body = take(&mut function.body);
        body.walk_mut(&mut |expr| {
            if let Expr::Let(root, value, _) = expr
                && let Some(Run { path, sink, args }) = shared.get(root).cloned()
            {
                **value = self.run(&mut function, sink, take(value), &path, args);
            }
        });
        // This moves `let`s out to where a walk has passed, so they are all dealt with before it.
        body.walk_mut(&mut |expr| is_changed |= self.push_into_argument(&mut function, expr));
        function.body = body;
        if is_changed {
            simplify::function(&mut function, self.symbols);
            self.code.functions[id.index()] = function;
        }
        while let Some((version, source, sink)) = self.pending.pop() {
            self.define(version, source, sink);
        }
        is_changed
    }

    /// A producer is its version with a tail parameter, on the empty list. That saves its own code,
    /// unless the version would copy a list that the producer shares.
    fn forward_to_versions(&mut self) {
        for (((producer, path), run), &version) in &self.versions {
            if path.is_empty()
                && self.consumers.sinks[run].step.is_none()
                && !self.stuck.contains(run)
            {
                let function = &mut self.code.functions[producer.index()];
                let mut args = variables(&function.params);
                args.push(Expr::Ctor(self.symbols.ctors_of(function.result)[0], Vec::new()));
                function.body = Expr::Call(version, args);
            }
        }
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
                if self.producers.is_built(code, symbols, parts, &args[list], &[]) {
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
        if self.room == 0
            || !self.producers.is_built(self.code, self.symbols, &no_parts, &args[0], &[])
        {
            return false;
        }
        // Only the call's tail argument is built. It would be left as it is, and be met again.
        if let Expr::Call(callee, _) = args[0]
            && sink.step.is_some()
            && !self.producers.builds(self.code, self.symbols, (callee, Vec::new()))
        {
            return false;
        }
        let (rest, list) = (args.split_off(1), take(&mut args[0]));
        *expr = self.run(function, sink, list, &[], rest);
        true
    }

    /// `value`, with `sink` run on the list at `path`. `args` are the state and what it captures.
    fn run(
        &mut self,
        function: &mut Function,
        sink: Sink,
        value: Expr,
        path: &[Step],
        mut args: Vec<Expr>,
    ) -> Expr {
        let (mut bindings, mut captured) = (Vec::new(), args.split_off(1));
        let run = &self.code.functions[sink.run.index()];
        for (value, &param) in captured.iter_mut().zip(&run.params[2..]) {
            let var = function.add_var(&run.vars[param.index()].name, run.var_type(param));
            bindings.push((var, std::mem::replace(value, Expr::Var(var))));
        }
        let mut site = Site { function, sink, captured, is_stuck: false };
        Expr::lets(bindings, self.push(&mut site, value, path, args.remove(0)))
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
        let added: Vec<Var> = run.params[1..].iter().map(own).collect_vec();
        function.params.extend(&added);
        let mut site = Site {
            function: &mut function,
            sink,
            captured: variables(&added[1..]),
            is_stuck: false,
        };
        let body = self.push(&mut site, body, &path, Expr::Var(added[0]));
        if site.is_stuck {
            self.stuck.insert(sink.run);
        }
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
            (list, []) if is_spelt_out(&list) => self.push_cells(site, list, state),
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
            site.is_stuck = true;
            let mut args = vec![value, state];
            args.extend_from_slice(&site.captured);
            return Expr::Call(site.sink.run, args);
        };
        let ty = self.symbols[ctor].owner;
        let opened = leaves::opened(site.function, self.symbols, value, ty);
        self.push(site, opened, path, state)
    }
}
