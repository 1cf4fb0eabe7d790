//! Recognizes a call whose result is returned as it is, but for what is added to some of its leaves.

use super::leaves::{Path, Step};
use super::retype::is_wrapper;
use crate::hash::Map;
use crate::lang::{PrimId, Symbols};
use crate::residual::{Arm, Expr, FnId, Function, Var, edit};

/// A leaf, and how it is added to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Growth {
    pub path: Path,
    /// An associative and commutative operation, or none for cells in front of a list.
    pub operation: Option<PrimId>,
}

pub struct Addition<'a> {
    pub growth: Growth,
    /// The callee's leaf.
    pub old: Var,
    /// The caller's, which mentions no other part of the result.
    pub new: &'a Expr,
}

pub struct AddingCall<'a> {
    pub callee: FnId,
    pub args: &'a [Expr],
    pub additions: Vec<Addition<'a>>,
}

impl<'a> AddingCall<'a> {
    /// `expr` is in tail position in `owner`.
    pub fn of(symbols: &Symbols, owner: &Function, expr: &'a Expr) -> Option<Self> {
        let Expr::Let(root, value, body) = expr else { return None };
        let Expr::Call(callee, args) = &**value else { return None };
        if owner.var_type(*root) != owner.result {
            return None;
        }
        let paths = [(*root, Vec::new())].into_iter().collect();
        let (arms, additions) = Default::default();
        let mut matcher = Matcher { symbols, owner, root: *root, paths, arms, additions };
        let holds = matcher.returns_result(body);
        holds.then_some(Self { callee: *callee, args, additions: matcher.additions })
    }
}

struct Matcher<'a, 's> {
    symbols: &'s Symbols,
    owner: &'s Function,
    root: Var,
    /// Of the variables that are parts of the result.
    paths: Map<Var, Path>,
    /// The arms that have been entered, by the variable that they match.
    arms: Map<Var, &'a Arm>,
    additions: Vec<Addition<'a>>,
}

impl<'a> Matcher<'a, '_> {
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
            // A leaf is added to whenever it is there, and not just for some other parts.
            let is_inside = |addition: &Addition| {
                addition
                    .growth
                    .path
                    .strip_prefix(&path[..])
                    .is_some_and(|rest: &[Step]| rest[0].0 == arm.ctor)
            };
            let count = self.additions.len();
            if !self.returns_result(&arm.body)
                || is_choice && !self.additions[count..].iter().all(is_inside)
            {
                return false;
            }
        }
        self.arms.remove(&case.on);
        let count = self.additions.len();
        case.default.as_ref().is_none_or(|rest| self.returns_result(rest))
            && self.additions.len() == count
    }

    fn rebuilds(&mut self, expr: &'a Expr, part: Var) -> bool {
        if let (Expr::Ctor(ctor, fields), Some(&arm)) = (expr, self.arms.get(&part)) {
            let mut fields = fields.iter().zip(&arm.fields);
            return *ctor == arm.ctor && fields.all(|(field, &part)| self.rebuilds(field, part));
        }
        if *expr == Expr::Var(part) {
            return true;
        }
        let mut operation = None;
        let holds = match self.symbols.is_list(self.owner.var_type(part)) {
            true => self.prepends(expr, part),
            false => self.combines(expr, part, &mut operation) && operation.is_some(),
        };
        let growth = Growth { path: self.paths[&part].clone(), operation };
        self.additions.push(Addition { growth, old: part, new: expr });
        holds
    }

    fn prepends(&self, expr: &Expr, list: Var) -> bool {
        match expr {
            Expr::Ctor(_, fields) if fields.len() == 2 => {
                self.is_independent(&fields[0]) && self.prepends(&fields[1], list)
            }
            _ => *expr == Expr::Var(list),
        }
    }

    /// Whether every branch of `expr` is `number` combined with other values by one `operation`.
    fn combines(&self, expr: &Expr, number: Var, operation: &mut Option<PrimId>) -> bool {
        match expr {
            Expr::Let(_, value, body) => {
                self.is_independent(value) && self.combines(body, number, operation)
            }
            Expr::Case(case) => {
                !self.paths.contains_key(&case.on)
                    && case.branches().all(|branch| self.combines(branch, number, operation))
            }
            Expr::Prim(prim, args) => {
                let Some(own) = args.iter().position(|arg| self.is_independent(arg)) else {
                    return false;
                };
                self.symbols[*prim].op.monoid(self.symbols.operand_type(*prim)).is_some()
                    && *operation.get_or_insert(*prim) == *prim
                    && self.combines(&args[1 - own], number, operation)
            }
            _ => *expr == Expr::Var(number),
        }
    }

    fn is_independent(&self, expr: &Expr) -> bool {
        !edit::free_vars(expr).iter().any(|var| self.paths.contains_key(var))
    }
}
