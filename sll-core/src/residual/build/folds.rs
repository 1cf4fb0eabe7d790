//! Folds as calls.

use super::scope::{Scope, Wholes};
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
            let (passed, holders): (Vec<_>, Vec<_>) =
                self.wholes_to_pass(target, &vars, args, wholes).into_iter().unzip();
            actuals.extend(holders);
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

    /// The cells that `target` could rebuild from `args`, in terms of its own `vars`.
    fn wholes_to_pass(
        &mut self,
        target: NodeId,
        vars: &[u32],
        args: &[u32],
        wholes: &Wholes,
    ) -> Vec<(Term, Var)> {
        let mut held: Vec<(Term, Var)> = wholes.iter().map(|(&whole, &var)| (whole, var)).collect();
        held.retain(|&(whole, _)| {
            self.passes_wholes && self.is_cell(whole) && !self.algebra.is_closed(whole)
        });
        held.retain(|&(whole, _)| {
            self.algebra.free_vars(whole).iter().all(|var| args.contains(var))
        });
        held.sort_unstable_by_key(|&(whole, var)| (var, whole));
        let back: Vec<_> =
            args.iter().zip(vars).map(|(&arg, &var)| (arg, self.algebra.var(var))).collect();
        held.iter_mut().for_each(|(whole, _)| *whole = self.algebra.substitute(*whole, &back));
        held.retain(|&(whole, _)| !self.refused.contains(&(target, whole)));
        held
    }

    /// Whether building the structure again would allocate.
    fn is_cell(&self, structure: Term) -> bool {
        matches!(self.algebra.head(structure), Head::Ctor(ctor) if self.algebra.program.symbols[ctor].is_cell())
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
