//! The leaves of a result: the values inside its wrappers, such as `xs` in `Some((xs, rest))`.

use super::retype::{self, is_wrapper};
use crate::hash::Map;
use crate::lang::{CtorId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::{Arm, Expr, Function, Var, edit};

/// A wrapper that holds itself has no deepest leaf.
pub const LONGEST_PATH: usize = 6;

/// A constructor and one of its fields.
pub type Step = (CtorId, usize);

/// From a value to one of its parts.
pub type Path = Vec<Step>;

/// What a variable is: a part of a value that is bound by `let`.
#[derive(Clone)]
pub struct Part<'e> {
    pub root: Var,
    pub value: &'e Expr,
    pub path: Path,
}

pub type Parts<'e> = Map<Var, Part<'e>>;

pub fn parts<'e>(symbols: &Symbols, function: &'e Function) -> Parts<'e> {
    let mut parts = Parts::default();
    function.body.walk(&mut |expr| match expr {
        Expr::Let(root, value, _) => {
            parts.insert(*root, Part { root: *root, value, path: Vec::new() });
        }
        Expr::Case(case) => {
            let Some(whole) = parts.get(&case.on).cloned() else { return };
            if whole.path.len() == LONGEST_PATH || !is_wrapper(symbols, function.var_type(case.on))
            {
                return;
            }
            for arm in &case.arms {
                for (index, &field) in arm.fields.iter().enumerate() {
                    let mut part = whole.clone();
                    part.path.push((arm.ctor, index));
                    parts.insert(field, part);
                }
            }
        }
        _ => {}
    });
    parts
}

/// What becomes of a wrapper when the end of a path into it gets another type.
pub struct Retyped {
    pub ty: TypeId,
    /// Each old constructor, and the new one.
    pub ctors: Vec<(CtorId, CtorId)>,
}

impl Retyped {
    pub fn new(symbols: &mut Symbols, path: &[Step], leaf: TypeId) -> Self {
        let Some((&(ctor, index), rest)) = path.split_first() else {
            return Self { ty: leaf, ctors: Vec::new() };
        };
        let inner = Self::new(symbols, rest, leaf).ty;
        let olds = symbols.ctors_of(symbols[ctor].owner).to_vec();
        let mut wanted = Vec::new();
        for &old in &olds {
            let mut fields = symbols[old].fields.iter().map(|field| field.ty).collect_vec();
            if old == ctor {
                fields[index] = inner;
            }
            wanted.push((old, fields));
        }
        let news = retype::variants(symbols, &wanted);
        Self { ty: symbols[news[0]].owner, ctors: olds.into_iter().zip(news).collect() }
    }

    pub fn ctor(&self, old: CtorId) -> CtorId {
        self.ctors.iter().find(|pair| pair.0 == old).expect("it is of the old type").1
    }
}

/// `value` as a match that builds it again, so that its constructors are in sight.
pub fn opened(function: &mut Function, symbols: &mut Symbols, value: Expr, ty: TypeId) -> Expr {
    let on = function.add_var("result", ty);
    let arm = |&ctor: &CtorId| {
        let fields = edit::add_fields(function, symbols, ctor);
        Arm { ctor, body: Expr::Ctor(ctor, edit::variables(&fields)), fields }
    };
    let arms = symbols.ctors_of(ty).iter().map(arm).collect();
    // The default lets the simplifier drop an arm that an outer match has ruled out.
    edit::bind(on, value, edit::case(on, arms, Some(edit::unreachable(symbols, ty))))
}
