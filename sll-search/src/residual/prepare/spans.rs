//! Tupling of `take_while(p, xs)` and `drop_while(p, xs)`, whatever they are called, into one `span`.
//!
//! A parser needs the rest at once, and the front only if it succeeds. Apart, the front would be a
//! thunk, and so would every tree that it is put in. Together, it comes with the rest.

use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Entry, Program, Symbols};
use crate::lean::CollectVec;
use crate::residual::edit::{self, take};
use crate::residual::results::tuple;
use crate::residual::{Arm, Code, Expr, FnId, Function, Var};
use crate::search::Search;

/// The calls in one expression that are compared with each other.
const MOST_CALLS: usize = 16;

/// Whether the entry reaches two recursive rules from a list to a list, with the same signature.
pub fn may_have_halves(search: &Search, program: &Program, entry: &Entry) -> bool {
    let mut signatures = Set::default();
    search.rules.reachable(entry.function).into_iter().any(|id| {
        let function = &program[id];
        let types = function.params.iter().map(|param| param.ty).collect_vec();
        !function.synthetic
            && search.rules.get(id).is_recursive
            && program.symbols.is_list(function.result)
            && types.contains(&function.result)
            && !signatures.insert(types)
    })
}

/// Returns whether the code changed.
pub fn tuple_halves(code: &mut Code, symbols: &mut Symbols) -> bool {
    let mut tupler =
        Tupler { old: &code.clone(), code, symbols, spans: Map::default(), is_changed: false };
    for (id, function) in tupler.old.functions.iter().enumerate() {
        let mut function = function.clone();
        let mut body = take(&mut function.body);
        tupler.calls(&mut function, &mut body);
        tupler.code.functions[id] = Function { body, ..function };
    }
    tupler.is_changed
}

struct Tupler<'a> {
    old: &'a Code,
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    /// For two functions, the one that gives both results if the first takes what the second drops.
    spans: Map<(FnId, FnId), Option<FnId>>,
    is_changed: bool,
}

impl Tupler<'_> {
    /// Tuples the halves that meet in `expr`, and gives the calls for a list that are left in it.
    fn calls(&mut self, function: &mut Function, expr: &mut Expr) -> Vec<Expr> {
        let (is_choice, mut found, mut pairs) =
            (matches!(expr, Expr::Case(_)), Vec::new(), Vec::new());
        expr.for_children_mut(|child| {
            let calls = self.calls(function, child);
            for call in calls.iter().filter(|_| !is_choice) {
                for other in &found {
                    pairs.extend(self.halves(call, other).or_else(|| self.halves(other, call)));
                }
            }
            found.extend(calls.into_iter().take(MOST_CALLS.saturating_sub(found.len())));
        });
        for (span, halves) in pairs {
            if !self.is_kept(expr, &halves[0]) {
                continue;
            }
            found.retain(|call| !halves.contains(call));
            let Expr::Call(_, args) = halves[0].clone() else { unreachable!("a half is a call") };
            let ty = self.code.functions[span.index()].result;
            let (pair, ctor) = (function.add_var("halves", ty), self.symbols.ctors_of(ty)[0]);
            expr.walk_mut(&mut |part| {
                if let Some(index) = halves.iter().position(|half| half == part) {
                    *part = field(function, self.symbols, pair, ctor, index);
                }
            });
            *expr = edit::bind(pair, Expr::Call(span, args), take(expr));
            self.is_changed = true;
        }
        // Equal calls that bind nothing have their variables in scope wherever they meet.
        if let Expr::Call(callee, _) = expr
            && self.symbols.is_list(self.old.functions[callee.index()].result)
            && is_simple(expr, 3)
        {
            found.push(expr.clone());
        }
        found
    }

    /// Whether `expr` stores `front` or makes a string of it. What is only folded or compared is better
    /// left for the search to fuse.
    fn is_kept(&self, expr: &Expr, front: &Expr) -> bool {
        let (mut names, mut is_kept) = (vec![front.clone()], false);
        expr.walk(&mut |part| match part {
            Expr::Let(var, value, _) if **value == *front => names.push(Expr::Var(*var)),
            Expr::Ctor(ctor, _) if self.is_of_kind(*ctor, DataKind::Tuple) => {}
            Expr::Ctor(_, args) | Expr::Prim(_, args) => {
                is_kept |= args.iter().any(|arg| names.contains(arg));
            }
            _ => {}
        });
        is_kept
    }

    fn is_of_kind(&self, ctor: CtorId, kind: DataKind) -> bool {
        self.symbols.data(self.symbols[ctor].owner).is_some_and(|data| data.kind == kind)
    }

    /// The function that makes both calls at once, and the calls.
    fn halves(&mut self, front: &Expr, rest: &Expr) -> Option<(FnId, [Expr; 2])> {
        let (Expr::Call(taker, args), Expr::Call(dropper, others)) = (front, rest) else {
            return None;
        };
        let span = self.span(*taker, *dropper)?;
        let is_same = args.iter().zip(others).all(|(arg, other)| match (arg, other) {
            (Expr::Ctor(ctor, fields), Expr::Ctor(twin, others)) if ctor != twin => {
                fields == others && self.are_same_closures(*ctor, *twin)
            }
            _ => arg == other,
        });
        is_same.then(|| (span, [front.clone(), rest.clone()]))
    }

    /// Whether two closures do the same wherever they are called, as one that is written twice does.
    fn are_same_closures(&self, one: CtorId, other: CtorId) -> bool {
        let ty = self.symbols[one].owner;
        let mut is_same = self.is_of_kind(one, DataKind::Closure);
        for function in &self.old.functions {
            function.body.walk(&mut |expr| {
                if let Expr::Case(case) = expr
                    && function.var_type(case.on) == ty
                {
                    let body = |ctor| {
                        let arm = case.arms.iter().find(|arm| arm.ctor == ctor)?;
                        let scope = [&edit::free_vars(expr)[..], &arm.fields].concat();
                        Some(canonical(function, &scope, &arm.body))
                    };
                    is_same &= body(one) == body(other);
                }
            });
        }
        is_same
    }

    fn span(&mut self, taker: FnId, dropper: FnId) -> Option<FnId> {
        if let Some(&known) = self.spans.get(&(taker, dropper)) {
            return known;
        }
        let sides = [taker, dropper].map(|id| &self.old.functions[id.index()]);
        let types = sides.map(|it| it.params.iter().map(|&var| it.var_type(var)).collect_vec());
        let span = (types[0] == types[1] && sides[0].result == sides[1].result).then(|| {
            let pair = tuple(self.symbols, &[sides[0].result; 2]);
            let mut zip = Zip {
                ids: [taker, dropper, FnId::new(self.code.functions.len())],
                sides,
                scopes: sides.map(|it| it.params.clone()),
                span: Function {
                    name: "span".to_owned(),
                    result: self.symbols[pair].owner,
                    ..sides[0].clone()
                },
                symbols: self.symbols,
                pair,
                rounds: 0,
                exits: 0,
            };
            zip.span.body = zip.both(&sides[0].body, &sides[1].body)?;
            // With no exit but the list's end, the second is no rest.
            (zip.rounds > 0 && zip.exits > 1).then(|| edit::add_function(self.code, zip.span))
        });
        *self.spans.entry((taker, dropper)).or_insert(span.flatten())
    }
}

/// Two functions, walked side by side for as long as they make the same tests.
struct Zip<'a> {
    /// The taker, the dropper and the span.
    ids: [FnId; 3],
    sides: [&'a Function; 2],
    /// The variables of each that stand for the same values.
    scopes: [Vec<Var>; 2],
    /// It has the taker's variables.
    span: Function,
    symbols: &'a Symbols,
    pair: CtorId,
    rounds: usize,
    exits: usize,
}

impl Zip<'_> {
    fn are_same(&self, front: &Expr, rest: &Expr) -> bool {
        canonical(self.sides[0], &self.scopes[0], front)
            == canonical(self.sides[1], &self.scopes[1], rest)
    }

    fn both(&mut self, front: &Expr, rest: &Expr) -> Option<Expr> {
        Some(match (front, rest) {
            (Expr::Let(var, value, front), Expr::Let(twin, other, rest))
                if self.are_same(value, other) =>
            {
                self.scopes[0].push(*var);
                self.scopes[1].push(*twin);
                edit::bind(*var, (**value).clone(), self.both(front, rest)?)
            }
            (Expr::Case(case), Expr::Case(twin))
                if self.are_same(&Expr::Var(case.on), &Expr::Var(twin.on))
                    && case.arms.len() == twin.arms.len() =>
            {
                let mut arms = Vec::new();
                for arm in &case.arms {
                    let other = twin.arms.iter().find(|other| other.ctor == arm.ctor)?;
                    self.scopes[0].extend(&arm.fields);
                    self.scopes[1].extend(&other.fields);
                    let body = self.both(&arm.body, &other.body)?;
                    arms.push(Arm { ctor: arm.ctor, fields: arm.fields.clone(), body });
                }
                let default = match (&case.default, &twin.default) {
                    (Some(front), Some(rest)) => Some(self.both(front, rest)?),
                    (None, None) => None,
                    _ => return None,
                };
                edit::case(case.on, arms, default)
            }
            (Expr::Ctor(cell, fields), Expr::Call(dropper, others)) if *dropper == self.ids[1] => {
                let [element, Expr::Call(taker, args)] = &fields[..] else { return None };
                let is_in_step =
                    args.iter().zip(others).all(|(arg, other)| self.are_same(arg, other));
                (*taker == self.ids[0] && is_in_step).then_some(())?;
                self.rounds += 1;
                let halves = self.span.add_var("halves", self.span.result);
                let [front, rest] =
                    [0, 1].map(|it| field(&mut self.span, self.symbols, halves, self.pair, it));
                let both = vec![Expr::Ctor(*cell, vec![element.clone(), front]), rest];
                edit::bind(
                    halves,
                    Expr::Call(self.ids[2], args.clone()),
                    Expr::Ctor(self.pair, both),
                )
            }
            _ if front.is_atom() && is_simple(rest, 2) && !matches!(rest, Expr::Call(..)) => {
                let (mut rest, [own, theirs]) = (rest.clone(), &self.scopes);
                rest.rename(&mut |var| {
                    own[theirs.iter().position(|&it| it == var).expect("it is in scope")]
                });
                self.exits += 1;
                Expr::Ctor(self.pair, vec![front.clone(), rest])
            }
            _ => return None,
        })
    }
}

/// Whether `expr` binds no variable, and is at most `depth` deep.
fn is_simple(expr: &Expr, depth: usize) -> bool {
    let mut is_simple_too = depth > 0 && !matches!(expr, Expr::Let(..) | Expr::Case(_));
    expr.for_children(|child| is_simple_too = is_simple_too && is_simple(child, depth - 1));
    is_simple_too
}

/// `expr` with its variables numbered from those of `scope` on, so that it can be compared.
fn canonical(function: &Function, scope: &[Var], expr: &Expr) -> Expr {
    edit::abstracted(function, scope, expr.clone(), function.result).body
}

fn field(function: &mut Function, symbols: &Symbols, on: Var, ctor: CtorId, index: usize) -> Expr {
    let fields = edit::add_fields(function, symbols, ctor);
    let body = Expr::Var(fields[index]);
    edit::case(on, vec![Arm { ctor, fields, body }], None)
}
