//! Ways to look at code and to change it that several passes share.

use super::{Arm, Case, Code, Expr, FnId, Function, Var};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Prim, PrimId, Symbols, TypeId};
use crate::prim::Op;

const UNREACHABLE: &str = "sll matched a constructor that is never built";

pub const fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::HOLE)
}

/// Leaves the name, the origin and the result's type.
pub fn take_function(function: &mut Function) -> Function {
    let rest = Function::new(function.name.clone(), function.origin, function.result);
    std::mem::replace(function, rest)
}

pub fn add_function(code: &mut Code, function: Function) -> FnId {
    code.functions.push(function);
    FnId::new(code.functions.len() - 1)
}

pub fn variables(vars: &[Var]) -> Vec<Expr> {
    vars.iter().map(|&var| Expr::Var(var)).collect()
}

pub fn case(on: Var, arms: Vec<Arm>, default: Option<Expr>) -> Expr {
    Expr::Case(Box::new(Case { on, arms, default }))
}

pub fn bind(var: Var, value: Expr, body: Expr) -> Expr {
    Expr::Let(var, Box::new(value), Box::new(body))
}

/// New variables of `function` for the fields of `ctor`.
pub fn add_fields(function: &mut Function, symbols: &Symbols, ctor: CtorId) -> Vec<Var> {
    let fields = symbols[ctor].fields.iter();
    fields.map(|field| super::names::add_var(function, symbols, "", field.ty)).collect()
}

/// Visits the expressions in tail position, other than `let` and `case`.
pub fn for_tails<'e>(expr: &'e Expr, visit: &mut dyn FnMut(&'e Expr)) {
    match expr {
        Expr::Let(_, _, body) => for_tails(body, visit),
        Expr::Case(case) => case.branches().for_each(|branch| for_tails(branch, visit)),
        _ => visit(expr),
    }
}

pub fn map_tails(expr: &mut Expr, change: &mut dyn FnMut(Expr) -> Expr) {
    match expr {
        Expr::Let(_, _, body) => map_tails(body, change),
        Expr::Case(case) => case.branches_mut().for_each(|branch| map_tails(branch, change)),
        _ => *expr = change(take(expr)),
    }
}

/// Visits each variable that `expr` itself binds, and not those of its parts.
pub fn for_binders(expr: &Expr, visit: &mut dyn FnMut(Var)) {
    match expr {
        Expr::Let(var, ..) => visit(*var),
        Expr::Case(case) => {
            for arm in &case.arms {
                arm.fields.iter().for_each(|&field| visit(field));
            }
        }
        _ => {}
    }
}

/// The variable that `expr` itself reads.
pub fn read_by(expr: &Expr) -> Option<Var> {
    match expr {
        Expr::Var(var) => Some(*var),
        Expr::Case(case) => Some(case.on),
        _ => None,
    }
}

/// By variable: how often it is read.
pub fn count_uses(function: &Function) -> Vec<u32> {
    let mut uses = vec![0; function.vars.len()];
    function.body.walk(&mut |expr| {
        if let Some(var) = read_by(expr) {
            uses[var.index()] += 1;
        }
    });
    uses
}

/// In order of appearance.
pub fn free_vars(expr: &Expr) -> Vec<Var> {
    let (mut seen, mut free) = (Set::default(), Vec::new());
    expr.walk(&mut |expr| {
        free.extend(read_by(expr).filter(|&var| seen.insert(var)));
        for_binders(expr, &mut |var| _ = seen.insert(var));
    });
    free
}

/// Gives `expr` variables of its own, so that it can stand beside what it is a copy of.
pub fn freshen(function: &mut Function, expr: &mut Expr) {
    let mut fresh = Map::default();
    expr.walk(&mut |expr| {
        for_binders(expr, &mut |var| {
            fresh.insert(var, Var::new(function.vars.len()));
            function.vars.push(function.vars[var.index()].clone());
        });
    });
    expr.rename(&mut |var| fresh.get(&var).copied().unwrap_or(var));
}

/// A function of `params` that gives `body`. All three are written in the variables of `owner`.
pub fn abstracted(owner: &Function, params: &[Var], mut body: Expr, result: TypeId) -> Function {
    let mut function = Function::new(owner.name.clone(), owner.origin, result);
    let mut numbers = Map::default();
    let mut renumbered = |var: Var| {
        *numbers.entry(var).or_insert_with(|| {
            function.vars.push(owner.vars[var.index()].clone());
            Var::new(function.vars.len() - 1)
        })
    };
    function.params = params.iter().map(|&param| renumbered(param)).collect();
    body.rename(&mut renumbered);
    function.body = body;
    function
}

/// Replaces `expr`, which has been taken out of `owner`, by a call of a new function.
pub fn outline(code: &mut Code, symbols: &Symbols, owner: &Function, expr: &mut Expr) {
    let (params, result) = (free_vars(expr), code.type_of(symbols, owner, expr));
    let function = abstracted(owner, &params, take(expr), result);
    *expr = Expr::Call(add_function(code, function), variables(&params));
}

/// If `prim` is associative and commutative, what to use for it once its operands are regrouped.
pub fn regrouped(symbols: &mut Symbols, prim: PrimId) -> Option<PrimId> {
    let op = symbols[prim].op.monoid(symbols.operand_type(prim))?.op;
    Some(symbols.intern_prim(Prim { op, ..symbols[prim].clone() }))
}

pub fn diverges(symbols: &Symbols, expr: &Expr) -> bool {
    matches!(expr, Expr::Prim(prim, _) if symbols[*prim].op.diverges())
}

/// A primitive that [`diverges`], where a value of another type is wanted.
pub fn diverging_as(symbols: &mut Symbols, expr: Expr, result: TypeId) -> Expr {
    let Expr::Prim(prim, args) = expr else { unreachable!("only a primitive diverges") };
    let prim = Prim { result, ..symbols[prim].clone() };
    Expr::Prim(symbols.intern_prim(prim), args)
}

/// The branch for the constructors that cannot come, since a `case` has to cover them.
pub fn unreachable(symbols: &mut Symbols, result: TypeId) -> Expr {
    let op = Op::Panic(vec![UNREACHABLE.to_owned()]);
    Expr::Prim(symbols.intern_prim(Prim { op, params: Vec::new(), result }), Vec::new())
}

pub fn is_unreachable(symbols: &Symbols, expr: &Expr) -> bool {
    matches!(expr, Expr::Prim(prim, _)
        if matches!(&symbols[*prim].op, Op::Panic(pieces) if pieces[0] == UNREACHABLE))
}
