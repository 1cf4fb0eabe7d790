//! Folds as calls.

use super::scope::{self, Scope, Wholes};
use super::{Builder, Callee, Task};
use crate::lang::{Head, Term};
use crate::residual::{Expr, FnId, Function, Origin, Reason, Var, names};
use crate::search::NodeId;

impl Builder<'_> {
    pub(super) fn call(
        &mut self,
        scope: &mut Scope,
        target: NodeId,
        args: &[u32],
        wholes: &Wholes,
        reason: Reason,
    ) -> Expr {
        let config = self.graph[target].config;
        let known = self.callees.get(&target).cloned();
        let vars = known
            .as_ref()
            .map_or_else(|| self.algebra.free_vars(config), |callee| callee.vars.clone());
        let renaming: Vec<_> =
            vars.iter().zip(args).map(|(&var, &arg)| (var, self.algebra.var(arg))).collect();
        let mut actuals: Vec<Var> = args.iter().map(|arg| scope.vars[arg]).collect();
        let Some(callee) = known else {
            let mut passed = Vec::new();
            if self.passes_wholes && !wholes.is_empty() {
                for whole in scope::structures(self.algebra, config) {
                    if let Some(&var) = wholes.get(&self.algebra.substitute(whole, &renaming))
                        && self.is_cell(whole)
                        && !self.refused.contains(&(target, whole))
                    {
                        passed.push(whole);
                        actuals.push(var);
                    }
                }
            }
            let id = self.declare_target(scope, target, &actuals, vars, passed, reason);
            return Expr::Call(id, actuals.into_iter().map(Expr::Var).collect());
        };
        let mut actuals: Vec<Expr> = actuals.into_iter().map(Expr::Var).collect();
        for whole in callee.wholes {
            let here = self.algebra.substitute(whole, &renaming);
            if !wholes.contains_key(&here) {
                self.refused.insert((target, whole));
            }
            actuals.push(self.term(scope, here, wholes, reason));
        }
        Expr::Call(callee.id, actuals)
    }

    /// Whether building the structure again would allocate.
    fn is_cell(&self, structure: Term) -> bool {
        matches!(self.algebra.head(structure), Head::Ctor(ctor) if self.algebra.program.symbols[ctor].fields.iter().any(|field| field.boxed))
    }

    fn declare_target(
        &mut self,
        caller: &Scope,
        target: NodeId,
        actuals: &[Var],
        vars: Vec<u32>,
        wholes: Vec<Term>,
        reason: Reason,
    ) -> FnId {
        let config = self.graph[target].config;
        let (name, rule) = names::of_config(self.algebra, config);
        let origin = Origin { rule: rule.unwrap_or(caller.function.origin.rule), reason };
        let mut function = Function::new(name, origin, self.type_of(caller, config));
        for actual in actuals {
            let info = &caller.function.vars[actual.index()];
            let param = function.add_var(&info.name, info.ty);
            function.params.push(param);
        }
        let id = self.declare(
            function,
            Task::Pick { pick: self.targets[&target], vars: vars.clone(), wholes: wholes.clone() },
        );
        self.callees.insert(target, Callee { id, vars, wholes });
        id
    }
}
