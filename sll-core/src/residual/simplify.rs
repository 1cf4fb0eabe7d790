//! Removes trivial `let`s, and matches on what is known. No work is copied.

use super::{Case, Code, Expr, Function, Var};
use crate::lang::{CtorId, Symbols};
use crate::prim::Value;

pub fn functions(code: &mut Code, symbols: &mut Symbols) {
    for function in &mut code.functions {
        let count = function.vars.len();
        let mut simplifier = Simplifier {
            symbols,
            uses: vec![0; count],
            values: vec![None; count],
            matched: vec![None; count],
            owners: vec![None; count],
        };
        simplifier.count_uses(&function.body);
        simplifier.simplify(&mut function.body);
        renumber(function);
    }
}

struct Simplifier<'p> {
    symbols: &'p mut Symbols,
    uses: Vec<u32>,
    /// What replaces a variable: an atom at every use, or anything else at its only one.
    values: Vec<Option<Expr>>,
    /// The pattern that each variable has matched on the way here.
    matched: Vec<Option<(CtorId, Vec<Var>)>>,
    /// For a pattern's first field, the variable that was matched.
    owners: Vec<Option<Var>>,
}

impl Simplifier<'_> {
    fn count_uses(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(var) => self.uses[var.index()] += 1,
            Expr::Let(var, value, body) => {
                self.count_uses(body);
                if self.uses[var.index()] > 0 {
                    self.count_uses(value);
                }
            }
            _ => {
                if let Expr::Case(case) = expr {
                    self.uses[case.on.index()] += 1;
                }
                expr.for_children(|child| self.count_uses(child));
            }
        }
    }

    fn simplify(&mut self, expr: &mut Expr) {
        *expr = match std::mem::replace(expr, Expr::HOLE) {
            Expr::Var(var) => self.value_of(var),
            Expr::Let(var, _, body) if self.uses[var.index()] == 0 => self.simplified(*body),
            Expr::Let(var, value, body) => {
                let value = self.simplified(*value);
                self.bind(vec![(var, value)], *body)
            }
            Expr::Case(case) => self.case(case),
            mut other => {
                other.for_children_mut(|child| self.simplify(child));
                self.already_held(&other)
                    .map(Expr::Var)
                    .or_else(|| self.folded(&other))
                    .unwrap_or(other)
            }
        };
    }

    fn simplified(&mut self, mut expr: Expr) -> Expr {
        self.simplify(&mut expr);
        expr
    }

    fn value_of(&mut self, var: Var) -> Expr {
        match &mut self.values[var.index()] {
            Some(atom) if atom.is_atom() => atom.clone(),
            value => value.take().unwrap_or(Expr::Var(var)),
        }
    }

    /// The values are simplified already, and the body is not.
    fn bind(&mut self, bindings: Vec<(Var, Expr)>, body: Expr) -> Expr {
        let mut kept = Vec::new();
        for (var, value) in bindings {
            if value.is_atom() || self.uses[var.index()] <= 1 {
                self.values[var.index()] = Some(value);
            } else {
                kept.push((var, value));
            }
        }
        Expr::lets(kept, self.simplified(body))
    }

    fn case(&mut self, mut case: Box<Case>) -> Expr {
        let value = match self.value_of(case.on) {
            Expr::Ctor(ctor, args) => return self.known_case(*case, ctor, args),
            Expr::Var(var) => {
                case.on = var;
                None
            }
            value => Some(value),
        };
        let on = case.on;
        if let Some((ctor, fields)) = self.matched[on.index()].clone() {
            return self.known_case(*case, ctor, fields.into_iter().map(Expr::Var).collect());
        }
        for arm in &mut case.arms {
            self.matched[on.index()] = Some((arm.ctor, arm.fields.clone()));
            if let Some(first) = arm.fields.first() {
                self.owners[first.index()] = Some(on);
            }
            self.simplify(&mut arm.body);
        }
        self.matched[on.index()] = None;
        if let Some(default) = &mut case.default {
            self.simplify(default);
        }
        // A call is kept, since it may be there for its panic.
        let is_plain =
            |value: &Expr| matches!(value, Expr::Prim(_, args) if args.iter().all(Expr::is_atom));
        let common = common_body(&case).filter(|_| value.as_ref().is_none_or(is_plain)).cloned();
        Expr::lets(
            Vec::from_iter(value.map(|value| (on, value))),
            common.unwrap_or(Expr::Case(case)),
        )
    }

    fn known_case(&mut self, case: Case, ctor: CtorId, args: Vec<Expr>) -> Expr {
        match (case.arms.into_iter().find(|arm| arm.ctor == ctor), case.default) {
            (Some(arm), _) => self.bind(arm.fields.into_iter().zip(args).collect(), arm.body),
            (None, default) => self.simplified(default.expect("a case covers every constructor")),
        }
    }

    /// The value of a primitive whose operands have turned out to be literals, if it is an atom.
    fn folded(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::Prim(prim, args) = expr else { return None };
        let symbols = &*self.symbols;
        let literal = |arg: &Expr| match arg {
            Expr::Lit(literal) => Some(&symbols[*literal]),
            _ => None,
        };
        let literals = args
            .iter()
            .map(literal)
            .collect::<Option<Vec<_>>>()
            .filter(|literals| !literals.is_empty())?;
        match symbols[*prim].op.apply_portably(&literals, symbols.scalar(symbols[*prim].result))? {
            Value::Scalar(literal) => Some(Expr::Lit(self.symbols.intern_literal(literal))),
            Value::Bool(truth) => {
                Some(Expr::Ctor(if truth { CtorId::TRUE } else { CtorId::FALSE }, Vec::new()))
            }
            _ => None,
        }
    }

    /// The matched variable whose pattern `expr` rebuilds.
    fn already_held(&self, expr: &Expr) -> Option<Var> {
        let Expr::Ctor(ctor, args) = expr else { return None };
        let Expr::Var(first) = args.first()? else { return None };
        let owner = self.owners[first.index()]?;
        let (matched, fields) = self.matched[owner.index()].as_ref()?;
        (matched == ctor && fields.iter().zip(args).all(|(&field, arg)| *arg == Expr::Var(field)))
            .then_some(owner)
    }
}

/// What every branch is, if they are alike. Then it mentions no field, since each arm has its own.
fn common_body(case: &Case) -> Option<&Expr> {
    let mut branches = case.branches();
    let (first, second) = (branches.next()?, branches.next()?);
    (first == second && branches.all(|branch| branch == first)).then_some(first)
}

/// Numbers the variables in order of appearance, so that equal functions look equal.
pub fn renumber(function: &mut Function) {
    let old = std::mem::take(&mut function.vars);
    let mut numbers = vec![None; old.len()];
    let mut renumbered = |var: Var| {
        *numbers[var.index()].get_or_insert_with(|| {
            function.vars.push(old[var.index()].clone());
            Var::new(function.vars.len() - 1)
        })
    };
    function.params.iter_mut().for_each(|param| *param = renumbered(*param));
    function.body.rename(&mut renumbered);
}
