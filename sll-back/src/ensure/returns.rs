//! Proves that code returns nothing but one constant, by induction on its calls.

use crate::hash::{Map, Set};
use crate::lang::{CtorId, Head, Program, Term};
use crate::prim::Op;
use crate::residual::{Code, Expr, FnId, Origin, Var};

/// A place that may return something other than `claim`, and what that is.
pub fn counterexample(program: &Program, code: &Code, claim: Term) -> Option<(Origin, String)> {
    let mut pending = vec![(FnId::ENTRY, claim)];
    let mut assumed = Set::default();
    while let Some(goal @ (id, claim)) = pending.pop() {
        let function = &code.functions[id.index()];
        let mut proof =
            Proof { program, pending: &mut pending, lets: Map::default(), matched: Map::default() };
        if assumed.insert(goal)
            && let Err(other) = proof.is(&function.body, claim)
        {
            return Some((function.origin, other));
        }
    }
    None
}

struct Proof<'a> {
    program: &'a Program,
    /// The calls that must give a constant in turn.
    pending: &'a mut Vec<(FnId, Term)>,
    lets: Map<Var, &'a Expr>,
    matched: Map<Var, CtorId>,
}

impl<'a> Proof<'a> {
    fn is(&mut self, expr: &'a Expr, claim: Term) -> Result<(), String> {
        let (symbols, terms) = (&self.program.symbols, &self.program.terms);
        match expr {
            Expr::Lit(literal) if terms.head(claim) == Head::Lit(*literal) => Ok(()),
            Expr::Lit(literal) => Err(format!("`{:#}`", symbols[*literal])),
            Expr::Ctor(ctor, args) => {
                self.is_built_with(*ctor, claim)?;
                args.iter().zip(terms.args(claim)).try_for_each(|(arg, &part)| self.is(arg, part))
            }
            Expr::Call(callee, _) => {
                self.pending.push((*callee, claim));
                Ok(())
            }
            Expr::Let(var, value, body) => {
                self.lets.insert(*var, value);
                self.is(body, claim)
            }
            Expr::Case(case) => {
                for arm in &case.arms {
                    self.matched.extend(arm.fields.is_empty().then_some((case.on, arm.ctor)));
                    self.is(&arm.body, claim)?;
                    self.matched.remove(&case.on);
                }
                case.default.iter().try_for_each(|default| self.is(default, claim))
            }
            Expr::Var(var) if self.matched.contains_key(var) => {
                self.is_built_with(self.matched[var], claim)
            }
            Expr::Var(var) if self.lets.contains_key(var) => self.is(self.lets[var], claim),
            Expr::Prim(prim, _) if symbols[*prim].op.diverges() => Ok(()),
            // Two calls of one function, which is how two equal loops end up.
            Expr::Prim(prim, args)
                if symbols[*prim].op == Op::Eq
                    && args[0] == args[1]
                    && symbols.operand_type(*prim).is_some_and(|ty| !ty.is_float()) =>
            {
                self.is_built_with(CtorId::TRUE, claim)
            }
            _ => Err("a value that is computed at run time".to_owned()),
        }
    }

    fn is_built_with(&self, ctor: CtorId, claim: Term) -> Result<(), String> {
        if self.program.terms.head(claim) == Head::Ctor(ctor) {
            return Ok(());
        }
        let found = &self.program.symbols[ctor];
        Err(match ctor {
            CtorId::TRUE | CtorId::FALSE => format!("`{}`", ctor == CtorId::TRUE),
            _ if found.fields.is_empty() => format!("`{}`", found.name),
            _ => format!("`{}(..)`", found.name),
        })
    }
}
