//! Lists that are reached through a variable: a leaf of a result, or a list that is used twice.
//!
//! If nothing but sinks is ever run on such a list, they can be run where it is made, and the
//! variable holds their outcome. Several folds become one, whose state is a tuple.

use super::consumers::{Consumers, Sink};
use super::leaves::{self, Parts, Path, Retyped, Step};
use super::producers::Producers;
use crate::hash::{Map, Set};
use crate::lang::Symbols;
use crate::lean::CollectVec;
use crate::residual::edit::{self, take};
use crate::residual::{Arm, Code, Expr, Function, Var};

/// The folds that may become one. More are likely to be in different branches, of which one runs.
const MOST_TUPLED: usize = 6;

/// A sink that is yet to be run on a part of the value of a `let`.
#[derive(Clone)]
pub struct Run {
    pub path: Path,
    pub sink: Sink,
    /// The state, and what the sink captures.
    pub args: Vec<Expr>,
}

/// One of the ways in which a list is consumed: a sink's `run`, and its other arguments.
type Use = (Sink, Vec<Expr>);

/// Rewrites the uses of such lists, and gives what the values of their `let`s now have to run.
pub fn run_at_source(
    code: &mut Code,
    symbols: &mut Symbols,
    producers: &mut Producers,
    consumers: &mut Consumers,
    function: &mut Function,
) -> Map<Var, Run> {
    let parts = leaves::parts(symbols, function);
    let mut lists = Map::default();
    for ((root, path), uses) in only_consumed(symbols, consumers, function, &parts) {
        // The simplifier has numbered the variables in order, so these are bound before the root.
        let mut free = uses.iter().flat_map(|(_, args)| args).flat_map(edit::free_vars);
        if free.all(|var| var < root)
            && (uses.len() == 1
                || uses.len() <= MOST_TUPLED && uses.iter().all(|(sink, _)| sink.step.is_some()))
            && producers.is_built(code, symbols, &parts, parts[&root].value, path)
        {
            lists.insert(root, (path.to_vec(), uses));
        }
    }
    let mut runs = Map::default();
    for (&root, (path, uses)) in &lists {
        let (mut sink, mut args) = uses[0].clone();
        if uses.len() > 1 {
            sink = consumers.tupled(code, symbols, &Vec::from_iter(uses.iter().map(|each| each.0)));
            let ctor = symbols.ctors_of(code.functions[sink.run.index()].result)[0];
            args = vec![Expr::Ctor(ctor, uses.iter().map(|each| each.1[0].clone()).collect())];
            args.extend(uses.iter().flat_map(|each| &each.1[1..]).cloned());
        }
        runs.insert(root, Run { path: path.clone(), sink, args });
    }
    // The variables on the way to each list get new types.
    let mut retyped = Map::default();
    for (&var, part) in &parts {
        if let Some(run) = runs.get(&part.root)
            && let Some(rest) = run.path.strip_prefix(&part.path[..])
        {
            let state = code.functions[run.sink.run.index()].result;
            retyped.insert(var, (Retyped::new(symbols, rest, state), &lists[&part.root].1));
        }
    }
    retyped.iter().for_each(|(var, (new, _))| function.vars[var.index()].ty = new.ty);
    let mut body = take(&mut function.body);
    let mut rewrite = |expr: &mut Expr| match expr {
        Expr::Case(case) => {
            if let Some((new, _)) = retyped.get(&case.on) {
                case.arms.iter_mut().for_each(|arm| arm.ctor = new.ctor(arm.ctor));
            }
        }
        Expr::Call(run, args) if consumers.sinks.contains_key(run) => {
            let Expr::Var(list) = args[0] else { return };
            let Some((new, uses)) = retyped.get(&list) else { return };
            let index = uses.iter().position(|each| each.0.run == *run && each.1 == args[1..]);
            *expr = Expr::Var(list);
            if uses.len() > 1 {
                let ctor = symbols.ctors_of(new.ty)[0];
                let fields = edit::add_fields(function, symbols, ctor);
                let body = Expr::Var(fields[index.expect("it is one of them")]);
                *expr = edit::case(list, vec![Arm { ctor, fields, body }], None);
            }
        }
        _ => {}
    };
    body.walk_mut(&mut rewrite);
    let mut runs: Vec<(Var, Run)> = runs.into_iter().collect_vec();
    runs.iter_mut().flat_map(|each| &mut each.1.args).for_each(|arg| arg.walk_mut(&mut rewrite));
    function.body = body;
    runs.into_iter().collect()
}

/// By root and path: the different uses of each list that has no other kind.
fn only_consumed<'p>(
    symbols: &Symbols,
    consumers: &Consumers,
    function: &Function,
    parts: &'p Parts,
) -> Map<(Var, &'p [Step]), Vec<Use>> {
    let (mut consumed, mut escaped) = (Map::<_, Vec<Use>>::default(), Vec::new());
    let mut pending = vec![&function.body];
    let key = |var: &Var| parts.get(var).map(|part| (part.root, &part.path[..]));
    while let Some(expr) = pending.pop() {
        if let Expr::Call(run, args) = expr
            && let (Some(&sink), [Expr::Var(list), others @ ..]) =
                (consumers.sinks.get(run), &args[..])
            && let Some(list) = key(list)
        {
            let uses = consumed.entry(list).or_default();
            if !uses.iter().any(|each| each.0.run == *run && each.1 == others) {
                uses.push((sink, others.to_vec()));
            }
            pending.extend(others);
            continue;
        }
        match expr {
            Expr::Var(var) => escaped.extend(key(var)),
            Expr::Case(case) if symbols.is_list(function.var_type(case.on)) => {
                escaped.extend(key(&case.on))
            }
            _ => {}
        }
        expr.for_children(|child| pending.push(child));
    }
    let escaped: Set<_> = escaped.into_iter().collect();
    consumed.retain(|&(root, path), _| {
        (0..=path.len()).all(|end| !escaped.contains(&(root, &path[..end])))
    });
    consumed
}
