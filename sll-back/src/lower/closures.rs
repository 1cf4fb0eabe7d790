//! Copies a function for each closure that it is given, as Rust does, where lifetimes depend on that.
//!
//! All closures of one type are the constructors of one enum. In a `map` that serves two of them, what
//! either captures seems to reach both results, and rustc would refuse a signature that keeps them apart.

use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Symbols};
use crate::lean::CollectVec;
use crate::residual::{Code, Expr, FnId, Function, Var, edit, names, remove_unreachable};

/// The copies may have this many nodes, and four times those of the code.
const SLACK: usize = 2000;

/// How many levels of captured closures are told apart.
const DEPTH: u32 = 4;

/// A closure's constructor, and those of the closures that it has captured.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Shape(CtorId, Vec<Option<Self>>);

impl Shape {
    fn of(
        expr: &Expr,
        known: &Map<Var, Self>,
        code: &[Function],
        symbols: &Symbols,
        depth: u32,
    ) -> Option<Self> {
        let depth = depth.checked_sub(1)?;
        let of = |arg: &Expr| Self::of(arg, known, code, symbols, depth);
        match expr {
            Expr::Var(var) => known.get(var).map(|shape| shape.cut(depth)),
            Expr::Ctor(ctor, captured) => (symbols.data(symbols[*ctor].owner))
                .filter(|data| data.kind == DataKind::Closure && data.ctors.len() > 1)
                .map(|_| Self(*ctor, captured.iter().map(of).collect_vec())),
            Expr::Call(callee, args) => {
                let Function { params, body, .. } = code.get(callee.index())?;
                let given =
                    params.iter().zip(args).filter_map(|(&param, arg)| Some((param, of(arg)?)));
                Self::of(body, &given.collect(), code, symbols, depth)
            }
            _ => None,
        }
    }

    fn cut(&self, depth: u32) -> Self {
        let cut = |inner: &Option<Self>| Some(inner.as_ref()?.cut(depth.checked_sub(1)?));
        Self(self.0, self.1.iter().map(cut).collect_vec())
    }
}

pub fn specialize(code: &mut Code, symbols: &mut Symbols) {
    let (originals, mut room) = (code.functions.clone(), 4 * code.size() + SLACK);
    // Each copy follows the originals by its position here, and has the closure of each parameter.
    let mut copies = Vec::<(FnId, Vec<Option<Shape>>)>::new();
    let mut ids = Map::default();
    for index in 0.. {
        let mut known = Map::<Var, Shape>::default();
        if let Some(number) = usize::checked_sub(index, originals.len()) {
            let Some((original, closures)) = copies.get(number) else { break };
            let copy = originals[original.index()].clone();
            for (&param, closure) in copy.params.iter().zip(closures) {
                known.extend(closure.clone().map(|closure| (param, closure)));
            }
            code.functions.push(copy);
        }
        let mut body = edit::take(&mut code.functions[index].body);
        body.walk_mut(&mut |expr| {
            let closure_of = |expr: &Expr| Shape::of(expr, &known, &originals, symbols, DEPTH);
            match expr {
                Expr::Let(var, value, _) => {
                    let closure = closure_of(value);
                    known.extend(closure.map(|closure| (*var, closure)));
                }
                Expr::Call(callee, args) if args.iter().any(|arg| closure_of(arg).is_some()) => {
                    let key = (*callee, args.iter().map(closure_of).collect_vec());
                    if !ids.contains_key(&key)
                        && let Some(left) = room.checked_sub(originals[callee.index()].body.size())
                    {
                        room = left;
                        ids.insert(key.clone(), FnId::new(originals.len() + copies.len()));
                        copies.push(key.clone());
                    }
                    *callee = ids.get(&key).copied().unwrap_or(*callee);
                }
                Expr::Case(case) if known.contains_key(&case.on) => {
                    let (Shape(closure, captured), function) =
                        (known[&case.on].clone(), &code.functions[index]);
                    let branch = case.branches().next().expect("a case has a branch");
                    let ty = code.type_of(symbols, function, branch);
                    if case.arms.iter().any(|arm| arm.ctor == closure) {
                        case.arms.retain(|arm| arm.ctor == closure);
                        for (&field, shape) in case.arms[0].fields.iter().zip(captured) {
                            known.extend(shape.map(|shape| (field, shape)));
                        }
                        case.default = Some(edit::unreachable(symbols, ty));
                    } else {
                        case.arms
                            .iter_mut()
                            .for_each(|arm| arm.body = edit::unreachable(symbols, ty));
                    }
                }
                _ => {}
            }
        });
        code.functions[index].body = body;
    }
    remove_unreachable(code);
    names::make_unique(code);
}
