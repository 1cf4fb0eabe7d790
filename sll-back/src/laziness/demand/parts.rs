//! Finds the parameters that are always a part of another one.
//!
//! A function that stands for the middle of a match often takes a value together with its fields,
//! and a demand on the one is then a demand on the others.

use crate::laziness::types::{FieldId, FieldTable};
use crate::lean::CollectVec;
use crate::residual::{Code, Expr, Function, Var};

/// How far a part is looked for inside a value.
const DEPTH_LIMIT: usize = 4;

/// The fields that lead from a value to a part of it, outermost first.
pub type Path = Vec<FieldId>;

/// By parameter: the position of the one that it is a part of, and where.
pub type Wholes = Vec<Option<(usize, Path)>>;

/// By function. One that is never called has none.
pub fn wholes_of_params(code: &Code, types: &FieldTable) -> Vec<Wholes> {
    let mut known: Vec<Option<Wholes>> = vec![None; code.functions.len()];
    let (mut pending, mut is_pending) = (vec![0], vec![false; known.len()]);
    while let Some(caller) = pending.pop() {
        is_pending[caller] = false;
        let function = &code.functions[caller];
        let mut owners = owners_of_params(function, known[caller].as_deref().unwrap_or_default());
        function.body.walk(&mut |expr| match expr {
            Expr::Case(case) => {
                for arm in &case.arms {
                    for (position, field) in arm.fields.iter().enumerate() {
                        owners[field.index()] =
                            Some((case.on, vec![types.field(arm.ctor, position)]));
                    }
                }
            }
            Expr::Call(callee, args) => {
                let found = args.iter().map(|arg| whole_among(arg, args, &owners, types));
                let changed = match &mut known[callee.index()] {
                    Some(wholes) => {
                        wholes.iter_mut().zip(found).fold(false, |changed, (old, new)| {
                            old.take_if(|old| Some(&*old) != new.as_ref()).is_some() || changed
                        })
                    }
                    unknown => unknown.replace(found.collect_vec()).is_none(),
                };
                if changed && !std::mem::replace(&mut is_pending[callee.index()], true) {
                    pending.push(callee.index());
                }
            }
            _ => {}
        });
    }
    known.into_iter().map(Option::unwrap_or_default).collect_vec()
}

type Owners = Vec<Option<(Var, Path)>>;

fn owners_of_params(function: &Function, wholes: &[Option<(usize, Path)>]) -> Owners {
    let mut owners = vec![None; function.vars.len()];
    for (param, whole) in function.params.iter().zip(wholes) {
        owners[param.index()] = whole.clone().map(|(whole, path)| (function.params[whole], path));
    }
    owners
}

/// The nearest of `args` that `part` is known to be inside.
fn whole_among(
    part: &Expr,
    args: &[Expr],
    owners: &Owners,
    types: &FieldTable,
) -> Option<(usize, Path)> {
    let Expr::Var(var) = part else { return None };
    let (mut inner, mut path) = (*var, Path::new());
    while let Some((owner, steps)) = &owners[inner.index()]
        && path.len() < DEPTH_LIMIT
    {
        (inner, path) = (*owner, [&steps[..], &path].concat());
        if let Some(whole) = args.iter().position(|arg| matches!(arg, Expr::Var(it) if it == owner))
        {
            return Some((whole, path));
        }
    }
    args.iter().enumerate().find_map(|(whole, arg)| {
        let Expr::Ctor(ctor, fields) = arg else { return None };
        Some((whole, vec![types.field(*ctor, fields.iter().position(|field| field == part)?)]))
    })
}
