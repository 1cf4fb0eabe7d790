//! Removes the parameters that nothing looks at, even if they are passed round a loop.

use super::{Code, Expr, FnId, Var};
use crate::lean::CollectVec;

struct Liveness<'c> {
    code: &'c Code,
    live: Vec<Vec<bool>>,
    /// For each variable that is not live yet, the expressions that give its values.
    waiting: Vec<Vec<Vec<(FnId, &'c Expr)>>>,
    pending: Vec<(FnId, &'c Expr)>,
}

/// Returns whether there were any.
pub fn remove(code: &mut Code) -> bool {
    let live = live_variables(code);
    let kept: Vec<Vec<bool>> = code
        .functions
        .iter()
        .zip(&live)
        .map(|(function, live)| function.params.iter().map(|param| live[param.index()]).collect())
        .collect_vec();
    if !kept[1..].iter().any(|kept| kept.contains(&false)) {
        return false;
    }
    for (index, function) in code.functions.iter_mut().enumerate() {
        let live = &live[index];
        if index != FnId::ENTRY.index() {
            function.params.retain(|param| live[param.index()]);
        }
        function.body.walk_mut(&mut |expr| {
            // A dead binding may mention a parameter that has gone.
            while let Expr::Let(var, _, body) = expr
                && !live[var.index()]
            {
                *expr = std::mem::replace(body, Expr::HOLE);
            }
            if let Expr::Call(callee, args) = expr {
                let mut kept = kept[callee.index()].iter();
                args.retain(|_| kept.next() == Some(&true));
            }
        });
    }
    true
}

fn live_variables(code: &Code) -> Vec<Vec<bool>> {
    let mut liveness = Liveness {
        code,
        live: code.functions.iter().map(|function| vec![false; function.vars.len()]).collect(),
        waiting: code
            .functions
            .iter()
            .map(|function| vec![Vec::new(); function.vars.len()])
            .collect(),
        pending: code
            .functions
            .iter()
            .enumerate()
            .map(|(id, function)| (FnId::new(id), &function.body))
            .collect(),
    };
    while let Some((function, expr)) = liveness.pending.pop() {
        liveness.need(function, expr);
    }
    liveness.live
}

impl<'c> Liveness<'c> {
    fn need(&mut self, function: FnId, expr: &'c Expr) {
        match expr {
            Expr::Var(var) => self.need_variable(function, *var),
            Expr::Let(var, value, body) => {
                self.flows_into(function, *var, (function, value));
                self.need(function, body);
            }
            Expr::Call(callee, args) => {
                for (&param, arg) in self.code.functions[callee.index()].params.iter().zip(args) {
                    self.flows_into(*callee, param, (function, arg));
                }
            }
            _ => {
                if let Expr::Case(case) = expr {
                    self.need_variable(function, case.on);
                }
                expr.for_children(|child| self.need(function, child));
            }
        }
    }

    fn need_variable(&mut self, function: FnId, var: Var) {
        self.live[function.index()][var.index()] = true;
        self.pending.append(&mut self.waiting[function.index()][var.index()]);
    }

    fn flows_into(&mut self, function: FnId, var: Var, value: (FnId, &'c Expr)) {
        if self.live[function.index()][var.index()] {
            self.pending.push(value);
        } else {
            self.waiting[function.index()][var.index()].push(value);
        }
    }
}
