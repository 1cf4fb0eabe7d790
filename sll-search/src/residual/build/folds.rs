//! Folds as calls.

use super::scope::Scope;
use super::{Builder, Task};
use crate::lang::{FunId, Head, Term};
use crate::lean::CollectVec;
use crate::residual::{Expr, Function, Origin, Reason, Var};
use crate::search::{Algebra, NodeId, Step};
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
        let actuals: Vec<Var> = args.iter().map(|arg| scope.vars[arg]).collect_vec();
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
            let (name, rule) = name_of(self.algebra, config);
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

/// The names of the calls nested in `config`, joined, and the innermost of them.
fn name_of(algebra: &Algebra, config: Term) -> (String, Option<FunId>) {
    const MOST_PARTS: usize = 3;
    let (mut parts, mut innermost) = (Vec::<&str>::new(), None);
    let mut next = Some(config);
    while let Some(term) = next {
        if let Head::Call(id) = algebra.head(term) {
            let function = &algebra.program[id];
            if parts.len() < MOST_PARTS
                && !(function.synthetic && parts.last() == Some(&&*function.name))
            {
                parts.push(&function.name);
            }
            innermost = Some(id);
        }
        next = algebra.args(term).iter().copied().find(|&arg| algebra.shape(arg).has_call);
    }
    (if parts.is_empty() { "build".to_owned() } else { parts.join("_") }, innermost)
}
