//! The parts of driving that both strategies use.

use super::algebra::Algebra;
use super::graph::{Binder, Branch, Name};
use super::rules::Rule;
use crate::lang::{CtorId, FunId, Function, Head, Prim, PrimId, Term, TypeId};
use crate::prim::Op;

impl Algebra<'_> {
    pub fn fresh_binder(&mut self, name: Name) -> (Binder, Term) {
        let (var, term) = self.fresh_var();
        (Binder { var, name }, term)
    }

    /// The branches of `rule` on the variable `var`, each with the pattern that it learns.
    pub fn branches(&mut self, rule: &Rule, var: u32) -> Vec<Branch> {
        let mut branches = Vec::with_capacity(rule.clauses.len());
        for clause in &rule.clauses {
            let Some(ctor) = clause.ctor.or_else(|| self.sole_ctor_without_arm(rule)) else {
                branches.push(Branch { ctor: None, fields: Vec::new(), learnt: None });
                continue;
            };
            let arity = self.program.symbols[ctor].fields.len();
            let (mut fields, mut vars) = (Vec::with_capacity(arity), Vec::with_capacity(arity));
            for field in 0..arity {
                let name = clause.names.get(rule.param_names.len() + field);
                let (binder, term) = self.fresh_binder(*name.unwrap_or(&Name::ANONYMOUS));
                fields.push(binder);
                vars.push(term);
            }
            let pattern = self.make(Head::Ctor(ctor), &vars);
            branches.push(Branch { ctor: Some(ctor), fields, learnt: Some((var, pattern)) });
        }
        branches
    }

    fn sole_ctor_without_arm(&self, rule: &Rule) -> Option<CtorId> {
        let symbols = &self.program.symbols;
        let ctors = symbols.ctors_of(symbols[rule.clauses[0].ctor?].owner);
        let has_arm = |ctor| rule.clauses.iter().any(|clause| clause.ctor == Some(ctor));
        ctors.iter().copied().find(|&ctor| ctors.len() == rule.clauses.len() && !has_arm(ctor))
    }

    /// The panic of `function` on a constructor that it has no clause for.
    pub fn missing_clause(&mut self, function: FunId, ctor: CtorId) -> Term {
        let program = &mut self.program;
        let message = Op::no_clause_message(&program[function].name, &program.symbols[ctor].name);
        let result = program[function].result;
        self.panic(message, result)
    }

    /// The panic of `function`, which matches a `ty`, on whichever constructor it is applied to.
    pub fn no_clause(&mut self, function: FunId, ty: TypeId) -> PrimId {
        let Function { name, result, .. } = &self.program[function];
        let prim = Prim { op: Op::NoClause(name.clone()), params: vec![ty], result: *result };
        self.program.symbols.intern_prim(prim)
    }

    /// What stands in a branch that cannot be taken, in place of `call`.
    pub fn unreachable(&mut self, call: Term) -> Term {
        let result = self.type_of(call).expect("a call is no variable");
        self.panic("internal error: entered unreachable code".to_owned(), result)
    }

    fn panic(&mut self, message: String, result: TypeId) -> Term {
        let prim = Prim { op: Op::Panic(vec![message]), params: Vec::new(), result };
        let prim = self.program.symbols.intern_prim(prim);
        self.make(Head::Prim(prim), &[])
    }

    pub fn diverges(&self, term: Term) -> bool {
        matches!(self.head(term), Head::Prim(prim) if self.program.symbols[prim].op.diverges())
    }

    /// The diverging `term`, in place of `context`, a call or primitive that needed its value.
    pub fn diverge_instead_of(&mut self, term: Term, context: Term) -> Term {
        let (Head::Prim(prim), Some(result)) = (self.head(term), self.type_of(context)) else {
            unreachable!("a primitive diverges, and a variable is no context")
        };
        let prim = Prim { result, ..self.program.symbols[prim].clone() };
        let prim = self.program.symbols.intern_prim(prim);
        let args = self.args(term).to_vec();
        self.make(Head::Prim(prim), &args)
    }

    /// The type of `term`, unless it is a variable.
    pub fn type_of(&self, term: Term) -> Option<TypeId> {
        self.type_of_head(self.head(term))
    }

    pub fn type_of_head(&self, head: Head) -> Option<TypeId> {
        let symbols = &self.program.symbols;
        match head {
            Head::Var(_) => None,
            Head::Lit(literal) => Some(symbols.literal_type(literal)),
            Head::Ctor(ctor) => Some(symbols[ctor].owner),
            Head::Call(function) => Some(self.program[function].result),
            Head::Prim(prim) => Some(symbols[prim].result),
        }
    }
}
