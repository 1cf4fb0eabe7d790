//! Folds as calls.

use super::scope::Scope;
use super::{Builder, Task};
use crate::residual::{Expr, Function, Origin, Reason, Var, names};
use crate::search::{NodeId, Step};
use crate::stack::deeper;

impl Builder<'_> {
    /// The graph's variables for the `count` parameters of `target`.
    fn parameters(&mut self, target: NodeId, count: usize) -> Vec<u32> {
        let mut vars = self.algebra.free_vars(self.graph[target].config);
        vars.extend(vars.len() as u32..count as u32);
        vars
    }

    pub(super) fn call(
        &mut self,
        scope: &mut Scope,
        target: NodeId,
        args: &[u32],
        reason: Reason,
    ) -> Expr {
        let actuals: Vec<Var> = args.iter().map(|arg| scope.vars[arg]).collect();
        let (pick, calls) = self.targets[&target];
        let step = self.chosen.picks[pick].of(self.graph).map(|alternative| &alternative.step);
        // A state that only leads on to another is no function.
        if calls == 1 && scope.may_inline && matches!(step, Some(Step::Unfold(_) | Step::Let(_))) {
            let vars = self.parameters(target, args.len()).into_iter().zip(actuals).collect();
            let outer = std::mem::replace(&mut scope.vars, vars);
            let body = deeper(|| self.step(scope, pick, reason));
            scope.vars = outer;
            return body;
        }
        if !self.callees.contains_key(&target) {
            let config = self.graph[target].config;
            let (name, rule) = names::of_config(self.algebra, config);
            let origin = Origin { rule: rule.unwrap_or(scope.function.origin.rule), reason };
            let mut function = Function::new(name, origin, self.type_of(scope, config));
            for actual in &actuals {
                let info = &scope.function.vars[actual.index()];
                let param = function.add_var(&info.name, info.ty);
                function.params.push(param);
            }
            let vars = self.parameters(target, args.len());
            let id = self.declare(function, Task::Pick { pick, vars });
            self.callees.insert(target, id);
        }
        Expr::Call(self.callees[&target], actuals.into_iter().map(Expr::Var).collect())
    }
}
