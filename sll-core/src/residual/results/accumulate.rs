//! Recursion that only puts cells in front of lists inside its own result becomes a loop.
//!
//! `case f(rest) of Some((xs, r)) => Some((Cons(x, xs), r))` is a tail call if `x` goes onto an
//! accumulator instead. Where the loop ends, the accumulator is reversed onto the list. That is done
//! at once, and not by need: the recursion that it replaces took as long.

use super::leaves::{self, Path, Step, is_list};
use super::retype::{self, is_wrapper};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::{CtorId, Symbols, TypeId};
use crate::residual::edit::{self, map_tails, take, variables};
use crate::residual::{Arm, Code, Expr, FnId, Function, Var, calls};

/// Returns whether the code changed.
pub fn lists(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut edges = vec![Vec::new(); code.functions.len()];
    for (function, edges) in code.functions.iter().zip(&mut edges) {
        if is_wrapper(symbols, function.result) {
            find_edges(symbols, function, &function.body, edges);
        }
    }
    let callees = |edges: &Vec<(FnId, _)>| edges.iter().map(|edge| edge.0.index()).collect();
    let cycles = Components::new(&edges.iter().map(callees).collect::<Vec<_>>());
    let (versions, pending, reversals) = Default::default();
    let mut loops = Loops { code, symbols, versions, pending, reversals };
    let mut entrances = Vec::new();
    for (cycle, members) in cycles.members.iter().enumerate() {
        let within = members.iter().flat_map(|&id| &edges[id]);
        let within = within.filter(|edge| cycles.of[edge.0.index()] == cycle);
        let mut paths: Vec<Path> = within.flat_map(|edge| edge.1.iter().cloned()).collect();
        paths.sort_unstable();
        paths.dedup();
        for &id in members.iter().filter(|_| !paths.is_empty()) {
            let mut args = variables(&loops.code.functions[id].params);
            let nil = |path: &Path| list_ctors(loops.symbols, path).0;
            args.extend(paths.iter().map(|path| Expr::Ctor(nil(path), Vec::new())));
            entrances.push((id, Expr::Call(loops.version(FnId::new(id), &paths), args)));
        }
    }
    if entrances.is_empty() {
        return false;
    }
    while let Some((id, paths)) = loops.pending.pop() {
        loops.define(id, &paths);
    }
    for (id, call) in entrances {
        code.functions[id].body = call;
    }
    calls::remove_unreachable(code);
    true
}

/// The tail calls of `expr`, and its [`Prepending`] calls with the lists that they add to.
fn find_edges(
    symbols: &Symbols,
    owner: &Function,
    expr: &Expr,
    edges: &mut Vec<(FnId, Vec<Path>)>,
) {
    if let Some(call) = Prepending::of(symbols, owner, expr) {
        return edges.push((call.callee, call.cells.into_iter().map(|cells| cells.0).collect()));
    }
    match expr {
        Expr::Let(_, _, body) => find_edges(symbols, owner, body, edges),
        Expr::Case(case) => case.branches().for_each(|arm| find_edges(symbols, owner, arm, edges)),
        Expr::Call(callee, _) => edges.push((*callee, Vec::new())),
        _ => {}
    }
}

fn list_type(symbols: &Symbols, path: &[Step]) -> TypeId {
    let (ctor, index) = path[path.len() - 1];
    symbols[ctor].fields[index].ty
}

/// `Nil` and `Cons`.
fn list_ctors(symbols: &Symbols, path: &[Step]) -> (CtorId, CtorId) {
    let ctors = symbols.ctors_of(list_type(symbols, path));
    (ctors[0], ctors[1])
}

/// A call whose result is returned as it is, but for cells in front of some of its lists.
struct Prepending<'a> {
    symbols: &'a Symbols,
    owner: &'a Function,
    callee: FnId,
    args: &'a [Expr],
    root: Var,
    /// Of the variables that are parts of the result.
    paths: Map<Var, Path>,
    /// The arms that have been entered, by the variable that they match.
    arms: Map<Var, &'a Arm>,
    cells: Vec<(Path, Vec<&'a Expr>)>,
}

impl<'a> Prepending<'a> {
    fn of(symbols: &'a Symbols, owner: &'a Function, expr: &'a Expr) -> Option<Self> {
        let Expr::Let(root, value, body) = expr else { return None };
        let Expr::Call(callee, args) = &**value else { return None };
        if owner.var_type(*root) != owner.result {
            return None;
        }
        let paths = [(*root, Vec::new())].into_iter().collect();
        let (callee, root, arms, cells) = (*callee, *root, Map::default(), Vec::new());
        let mut call = Self { symbols, owner, callee, args, root, paths, arms, cells };
        call.returns_result(body).then_some(call)
    }

    fn returns_result(&mut self, expr: &'a Expr) -> bool {
        let Expr::Case(case) = expr else {
            return edit::is_unreachable(self.symbols, expr) || self.rebuilds(expr, self.root);
        };
        let ty = self.owner.var_type(case.on);
        let Some(path) = self.paths.get(&case.on).filter(|_| is_wrapper(self.symbols, ty)).cloned()
        else {
            return false;
        };
        let is_choice = self.symbols.ctors_of(ty).len() > 1;
        for arm in &case.arms {
            for (index, &field) in arm.fields.iter().enumerate() {
                self.paths.insert(field, [&path[..], &[(arm.ctor, index)]].concat());
            }
            self.arms.insert(case.on, arm);
            // Cells are added whenever their list is there, and not just for some other parts.
            let is_inside = |cells: &(Path, _)| {
                cells.0.strip_prefix(&path[..]).is_some_and(|rest: &[Step]| rest[0].0 == arm.ctor)
            };
            let count = self.cells.len();
            if !self.returns_result(&arm.body)
                || is_choice && !self.cells[count..].iter().all(is_inside)
            {
                return false;
            }
        }
        self.arms.remove(&case.on);
        let count = self.cells.len();
        case.default.as_ref().is_none_or(|rest| self.returns_result(rest))
            && self.cells.len() == count
    }

    fn rebuilds(&mut self, mut expr: &'a Expr, part: Var) -> bool {
        if let (Expr::Ctor(ctor, fields), Some(&arm)) = (expr, self.arms.get(&part)) {
            let mut fields = fields.iter().zip(&arm.fields);
            return *ctor == arm.ctor && fields.all(|(field, &part)| self.rebuilds(field, part));
        }
        let mut elements = Vec::new();
        while let Expr::Ctor(_, fields) = expr
            && let [element, tail] = &fields[..]
            && is_list(self.symbols, self.owner.var_type(part))
            && !edit::free_vars(element).iter().any(|var| self.paths.contains_key(var))
        {
            elements.push(element);
            expr = tail;
        }
        if !elements.is_empty() {
            self.cells.push((self.paths[&part].clone(), elements));
        }
        *expr == Expr::Var(part)
    }
}

struct Loops<'a> {
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    /// By function and paths: the version with an accumulator for each.
    versions: Map<(FnId, Vec<Path>), FnId>,
    /// The keys of the versions that have no body yet.
    pending: Vec<(FnId, Vec<Path>)>,
    /// By the type of the list.
    reversals: Map<TypeId, FnId>,
}

impl Loops<'_> {
    fn version(&mut self, id: FnId, paths: &[Path]) -> FnId {
        *self.versions.entry((id, paths.to_vec())).or_insert_with_key(|key| {
            self.pending.push(key.clone());
            let Function { name, origin, result, .. } = &self.code.functions[id.index()];
            edit::add_function(self.code, Function::new(name.clone(), *origin, *result))
        })
    }

    fn define(&mut self, id: FnId, paths: &[Path]) {
        let version = self.version(id, paths);
        let mut function = self.code.functions[id.index()].clone();
        let accumulator = |path: &Path| function.add_var("done", list_type(self.symbols, path));
        let accumulators: Vec<Var> = paths.iter().map(accumulator).collect();
        function.params.extend(&accumulators);
        let mut body = take(&mut function.body);
        self.thread(&mut function, &mut body, paths, &accumulators);
        self.code.functions[version.index()] = Function { body, ..function };
    }

    /// Passes the accumulators through `expr`, which is in tail position.
    fn thread(&mut self, owner: &mut Function, expr: &mut Expr, paths: &[Path], done: &[Var]) {
        let call = Prepending::of(self.symbols, owner, expr);
        if let Some(call) =
            call.filter(|call| call.cells.iter().all(|each| paths.contains(&each.0)))
        {
            let (callee, mut args) = (call.callee, call.args.to_vec());
            for (path, &done) in paths.iter().zip(done) {
                let cons = list_ctors(self.symbols, path).1;
                let elements =
                    call.cells.iter().filter(|each| each.0 == *path).flat_map(|each| &each.1);
                let grown = |done, &element: &&Expr| Expr::Ctor(cons, vec![element.clone(), done]);
                args.push(elements.fold(Expr::Var(done), grown));
            }
            *expr = Expr::Call(self.version(callee, paths), args);
            return;
        }
        match expr {
            Expr::Let(_, _, body) => self.thread(owner, body, paths, done),
            Expr::Case(case) => {
                case.branches_mut().for_each(|arm| self.thread(owner, arm, paths, done))
            }
            Expr::Call(callee, args) => {
                *callee = self.version(*callee, paths);
                args.extend(variables(done));
            }
            _ => paths
                .iter()
                .zip(done)
                .for_each(|(path, &done)| self.finish(owner, expr, path, done)),
        }
    }

    /// Reverses `done` onto the list at `path` in `value`.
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
