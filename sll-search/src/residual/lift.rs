//! Residual code back to the core language: each `let` and `case` becomes a function.

use super::{Case, Code, Expr, Function, Var};
use crate::hash::Set;
use crate::lang::{self, Body, FunId, Head, Param, Program, Term};

/// Adds the functions of `code`, which is evaluated by need, to `program`. The one returned is the
/// entry, with a plain body. It and those after it are all new, and call no others.
pub fn lift(code: &Code, program: &mut Program) -> FunId {
    let first = program.functions.len();
    let orders: Vec<Vec<usize>> = code
        .functions
        .iter()
        .enumerate()
        .map(|(index, function)| parameter_order(function, index == 0))
        .collect();
    let mut lifter = Lifter { code, program, first, orders: &orders };
    for function in &code.functions {
        lifter.declare(function, false, &function.body);
    }
    for (index, function) in code.functions.iter().enumerate() {
        let params: Vec<Var> =
            orders[index].iter().map(|&position| function.params[position]).collect();
        lifter.define(FunId::new(first + index), function, &params, &function.body, index > 0);
    }
    FunId::new(first)
}

/// A function that starts by matching a parameter takes that one first.
fn parameter_order(function: &Function, is_entry: bool) -> Vec<usize> {
    let mut order: Vec<usize> = (0..function.params.len()).collect();
    if let Expr::Case(case) = &function.body
        && !is_entry
    {
        order.sort_by_key(|&position| function.params[position] != case.on);
    }
    order
}

struct Lifter<'a> {
    code: &'a Code,
    program: &'a mut Program,
    first: usize,
    orders: &'a [Vec<usize>],
}

impl Lifter<'_> {
    fn declare(&mut self, owner: &Function, synthetic: bool, body: &Expr) -> FunId {
        let result = self.code.type_of(&self.program.symbols, owner, body);
        let (name, loc) = (owner.name.clone(), self.program[owner.origin.rule].loc);
        let body = Body::Match { arms: Vec::new(), default: None };
        self.program.functions.push(lang::Function {
            name,
            synthetic,
            loc,
            params: Vec::new(),
            result,
            body,
        });
        let (id, rescans) =
            (FunId::new(self.program.functions.len() - 1), &mut self.program.symbols.rescans);
        rescans.extend(rescans.contains(&owner.origin.rule).then_some(id));
        id
    }

    fn define(
        &mut self,
        id: FunId,
        owner: &Function,
        params: &[Var],
        body: &Expr,
        may_match: bool,
    ) {
        let body = match body {
            Expr::Case(case) if may_match && params.first() == Some(&case.on) => {
                self.matching(owner, params, case)
            }
            _ => Body::Plain(self.term(owner, params, body)),
        };
        let param = |var: &Var| Param {
            name: owner.vars[var.index()].name.clone(),
            ty: owner.var_type(*var),
        };
        let function = &mut self.program.functions[id.index()];
        (function.params, function.body) = (params.iter().map(param).collect(), body);
    }

    fn matching(&mut self, owner: &Function, params: &[Var], case: &Case) -> Body {
        let arms = case.arms.iter().map(|arm| lang::Arm {
            ctor: arm.ctor,
            field_names: arm
                .fields
                .iter()
                .map(|field| owner.vars[field.index()].name.clone())
                .collect(),
            body: self.term(owner, &[params, &arm.fields].concat(), &arm.body),
        });
        Body::Match {
            arms: arms.collect(),
            default: case.default.as_ref().map(|body| self.term(owner, params, body)),
        }
    }

    fn term(&mut self, owner: &Function, scope: &[Var], expr: &Expr) -> Term {
        let mut terms = |args: &mut dyn Iterator<Item = &Expr>| {
            args.map(|arg| self.term(owner, scope, arg)).collect::<Vec<_>>()
        };
        let (head, args) = match expr {
            Expr::Var(var) => {
                let index =
                    scope.iter().position(|other| other == var).expect("a variable is in scope");
                (Head::Var(index as u32), Vec::new())
            }
            Expr::Lit(literal) => (Head::Lit(*literal), Vec::new()),
            Expr::Ctor(ctor, args) => (Head::Ctor(*ctor), terms(&mut args.iter())),
            Expr::Prim(prim, args) => (Head::Prim(*prim), terms(&mut args.iter())),
            Expr::Call(callee, args) => {
                let args = terms(&mut args.iter());
                let args =
                    self.orders[callee.index()].iter().map(|&position| args[position]).collect();
                (Head::Call(FunId::new(self.first + callee.index())), args)
            }
            Expr::Let(var, value, body) => return self.local(owner, scope, *var, value, body),
            Expr::Case(case) => {
                return self.local(owner, scope, case.on, &Expr::Var(case.on), expr);
            }
        };
        self.program.terms.make(head, &args)
    }

    /// A call of a new function, which takes `value` as `var` and then what else `body` mentions.
    fn local(
        &mut self,
        owner: &Function,
        scope: &[Var],
        var: Var,
        value: &Expr,
        body: &Expr,
    ) -> Term {
        let mut mentioned = Set::default();
        body.walk(&mut |expr| match expr {
            Expr::Var(var) => mentioned.extend([*var]),
            Expr::Case(case) => mentioned.extend([case.on]),
            _ => {}
        });
        let (mut params, mut args) = (vec![var], vec![self.term(owner, scope, value)]);
        for &other in scope.iter().filter(|&other| *other != var && mentioned.contains(other)) {
            params.push(other);
            args.push(self.term(owner, scope, &Expr::Var(other)));
        }
        let id = self.declare(owner, true, body);
        self.define(id, owner, &params, body, true);
        self.program.terms.make(Head::Call(id), &args)
    }
}
