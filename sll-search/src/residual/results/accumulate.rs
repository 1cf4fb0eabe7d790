//! Recursion that only adds to the leaves of its own result becomes a loop.
//!
//! `case f(rest) of Some((xs, r)) => Some((Cons(x, xs), r))` is a tail call if `x` goes onto an
//! accumulator instead. Where the loop ends, the accumulator is reversed onto the list. That is done
//! at once, and not by need: the recursion that it replaces took as long.
//!
//! For `(n + 1, r)` the accumulator is a number. It starts as the literal that the recursion ends in.

use super::additions::{AddingCall, Addition, Growth};
use super::leaves::{self, Step};
use super::retype::{self, is_wrapper};
use crate::graph::Components;
use crate::hash::{Map, Set};
use crate::lang::{Symbols, TypeId};
use crate::lean::{self, CollectVec};
use crate::residual::edit::{self, map_tails, take, variables};
use crate::residual::{Arm, Code, Expr, FnId, Function, Var, calls};

/// Returns whether the code changed.
pub fn leaves(code: &mut Code, symbols: &mut Symbols) -> bool {
    let tails: Vec<Tails> =
        code.functions.iter().map(|each| Tails::of(symbols, each)).collect_vec();
    let callees = |tails: &Tails| tails.calls.iter().map(|call| call.0).collect();
    let cycles = Components::new(&tails.iter().map(callees).collect_vec());
    let mut entrances = Vec::new();
    for (cycle, members) in cycles.members.iter().enumerate() {
        let within = members.iter().flat_map(|&id| &tails[id].calls);
        let within = within.filter(|call| cycles.of[call.0] == cycle);
        let mut growths: Vec<Growth> = within.flat_map(|call| call.1.iter().cloned()).collect_vec();
        lean::sort(&mut growths);
        growths.dedup();
        let start = |growth| start_of(symbols, &tails, members[0], &growths, growth);
        if !growths.is_empty()
            && growths.windows(2).all(|pair| pair[0].path != pair[1].path)
            && let Some(starts) = growths.iter().map(start).collect::<Option<Vec<_>>>()
        {
            entrances.extend(members.iter().map(|&id| (id, growths.clone(), starts.clone())));
        }
    }
    let (versions, pending, reversals) = Default::default();
    let mut loops = Loops { code, symbols, versions, pending, reversals };
    let versions = entrances.iter().map(|each| loops.version(FnId::new(each.0), &each.1));
    let versions: Vec<FnId> = versions.collect_vec();
    if versions.is_empty() {
        return false;
    }
    while let Some((id, growths)) = loops.pending.pop() {
        loops.define(id, &growths);
    }
    for ((id, _, starts), version) in entrances.into_iter().zip(versions) {
        let function = &mut code.functions[id];
        function.body = Expr::Call(version, [variables(&function.params), starts].concat());
    }
    calls::remove_unreachable(code);
    true
}

/// What a function that returns a wrapper has in tail position.
#[derive(Default)]
struct Tails<'a> {
    /// The tail calls and the [`AddingCall`]s.
    calls: Vec<(usize, Vec<Growth>)>,
    exits: Vec<&'a Expr>,
}

impl<'a> Tails<'a> {
    fn of(symbols: &Symbols, function: &'a Function) -> Self {
        let mut tails = Self::default();
        let mut pending =
            Vec::from_iter(is_wrapper(symbols, function.result).then_some(&function.body));
        while let Some(expr) = pending.pop() {
            if let Some(call) = AddingCall::of(symbols, function, expr) {
                let growths = call.additions.into_iter().map(|addition| addition.growth);
                tails.calls.push((call.callee.index(), growths.collect()));
                continue;
            }
            match expr {
                Expr::Let(_, _, body) => pending.push(body),
                Expr::Case(case) => pending.extend(case.branches()),
                Expr::Call(callee, _) => tails.calls.push((callee.index(), Vec::new())),
                _ => tails.exits.extend((!edit::diverges(symbols, expr)).then_some(expr)),
            }
        }
        tails
    }
}

/// What the accumulator for `growth`, one of `all`, is when the loop is entered at `entrance`.
fn start_of(
    symbols: &Symbols,
    tails: &[Tails],
    entrance: usize,
    all: &[Growth],
    growth: &Growth,
) -> Option<Expr> {
    if growth.operation.is_none() {
        return Some(Expr::Ctor(symbols.ctors_of(leaf_type(symbols, &growth.path))[0], Vec::new()));
    }
    let (mut seen, mut pending, mut start) = (Set::default(), vec![entrance], None);
    while let Some(id) = pending.pop() {
        for (callee, growths) in &tails[id].calls {
            growths.iter().all(|growth| all.contains(growth)).then_some(())?;
            pending.extend(seen.insert(*callee).then_some(*callee));
        }
        'exits: for &(mut part) in &tails[id].exits {
            for &(wanted, index) in &growth.path {
                match part {
                    Expr::Ctor(ctor, fields) if *ctor == wanted => part = &fields[index],
                    Expr::Ctor(..) => continue 'exits,
                    _ => return None,
                }
            }
            (matches!(part, Expr::Lit(_)) && *start.get_or_insert(part) == part).then_some(())?;
        }
    }
    start.cloned()
}

fn leaf_type(symbols: &Symbols, path: &[Step]) -> TypeId {
    let (ctor, index) = path[path.len() - 1];
    symbols[ctor].fields[index].ty
}

struct Loops<'a> {
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    /// By function and growths: the version with an accumulator for each.
    versions: Map<(FnId, Vec<Growth>), FnId>,
    /// The keys of the versions that have no body yet.
    pending: Vec<(FnId, Vec<Growth>)>,
    /// By the type of the list.
    reversals: Map<TypeId, FnId>,
}

impl Loops<'_> {
    fn version(&mut self, id: FnId, growths: &[Growth]) -> FnId {
        *self.versions.entry((id, growths.to_vec())).or_insert_with_key(|key| {
            self.pending.push(key.clone());
            let Function { name, origin, result, .. } = &self.code.functions[id.index()];
            edit::add_function(self.code, Function::new(name.clone(), *origin, *result))
        })
    }

    fn define(&mut self, id: FnId, growths: &[Growth]) {
        let version = self.version(id, growths);
        let mut function = self.code.functions[id.index()].clone();
        let accumulator =
            |each: &Growth| function.add_var("done", leaf_type(self.symbols, &each.path));
        let accumulators: Vec<Var> = growths.iter().map(accumulator).collect_vec();
        function.params.extend(&accumulators);
        let mut body = take(&mut function.body);
        self.thread(&mut function, &mut body, growths, &accumulators);
        self.code.functions[version.index()] = Function { body, ..function };
    }

    /// Passes the accumulators through `expr`, which is in tail position.
    fn thread(&mut self, owner: &mut Function, expr: &mut Expr, growths: &[Growth], done: &[Var]) {
        if let Some(call) = AddingCall::of(self.symbols, owner, expr)
            && call.additions.iter().all(|each| growths.contains(&each.growth))
        {
            let mut args = call.args.to_vec();
            for (growth, &done) in growths.iter().zip(done) {
                let addition = call.additions.iter().find(|each| each.growth == *growth);
                args.push(addition.map_or(Expr::Var(done), |addition| self.added(addition, done)));
            }
            *expr = Expr::Call(self.version(call.callee, growths), args);
            return;
        }
        match expr {
            Expr::Let(_, _, body) => self.thread(owner, body, growths, done),
            Expr::Case(case) => {
                case.branches_mut().for_each(|arm| self.thread(owner, arm, growths, done));
            }
            Expr::Call(callee, args) => {
                *callee = self.version(*callee, growths);
                args.extend(variables(done));
            }
            _ => {
                for (growth, &done) in growths.iter().zip(done) {
                    self.finish(owner, expr, &growth.path, done);
                }
            }
        }
    }

    /// The accumulator `done` after `addition`.
    fn added(&mut self, addition: &Addition, done: Var) -> Expr {
        let Some(operation) = addition.growth.operation else {
            let (mut cells, mut done) = (addition.new, Expr::Var(done));
            while let Expr::Ctor(cons, fields) = cells {
                (cells, done) = (&fields[1], Expr::Ctor(*cons, vec![fields[0].clone(), done]));
            }
            return done;
        };
        let regrouped = edit::regrouped(self.symbols, operation).expect("it is associative");
        let mut new = addition.new.clone();
        new.walk_mut(&mut |expr| match expr {
            Expr::Var(var) if *var == addition.old => *var = done,
            Expr::Prim(prim, _) if *prim == operation => *prim = regrouped,
            _ => {}
        });
        new
    }

    /// Puts `done` in place of the number at `path` in `value`, or reverses it onto the list there.
    fn finish(&mut self, owner: &mut Function, value: &mut Expr, path: &[Step], done: Var) {
        map_tails(value, &mut |mut value| {
            if edit::diverges(self.symbols, &value) {
                return value;
            }
            let mut part = &mut value;
            for (depth, &(wanted, index)) in path.iter().enumerate() {
                match part {
                    Expr::Ctor(ctor, _) if *ctor != wanted => return value,
                    Expr::Ctor(_, fields) => part = &mut fields[index],
                    _ => {
                        let ty = self.symbols[wanted].owner;
                        *part = leaves::opened(owner, self.symbols, take(part), ty);
                        self.finish(owner, part, &path[depth..], done);
                        return value;
                    }
                }
            }
            let ty = owner.var_type(done);
            if !self.symbols.is_list(ty) {
                *part = Expr::Var(done);
                return value;
            }
            let (reverse, ctor) = (self.reversal(owner, ty), retype::tuple(self.symbols, &[ty]));
            let on = owner.add_var("reversed", self.symbols[ctor].owner);
            let list = owner.add_var("list", ty);
            let args = vec![Expr::Var(done), std::mem::replace(part, Expr::Var(list))];
            let arm = Arm { ctor, fields: vec![list], body: value };
            edit::bind(on, Expr::Call(reverse, args), edit::case(on, vec![arm], None))
        });
    }

    /// Its result is in a tuple, which the caller matches to have it evaluated.
    fn reversal(&mut self, like: &Function, ty: TypeId) -> FnId {
        if let Some(&id) = self.reversals.get(&ty) {
            return id;
        }
        let (id, tuple) =
            (FnId::new(self.code.functions.len()), retype::tuple(self.symbols, &[ty]));
        let (nil, cons) = (self.symbols.ctors_of(ty)[0], self.symbols.ctors_of(ty)[1]);
        let mut function =
            Function::new("reverse".to_owned(), like.origin, self.symbols[tuple].owner);
        let (list, done) = (function.add_var("list", ty), function.add_var("done", ty));
        let fields = edit::add_fields(&mut function, self.symbols, cons);
        let args = vec![Expr::Var(fields[1]), Expr::Ctor(cons, variables(&[fields[0], done]))];
        let end = Arm { ctor: nil, fields: vec![], body: Expr::Ctor(tuple, variables(&[done])) };
        let round = Arm { ctor: cons, fields, body: Expr::Call(id, args) };
        (function.params, function.body) =
            (vec![list, done], edit::case(list, vec![end, round], None));
        self.reversals.insert(ty, id);
        edit::add_function(self.code, function)
    }
}
