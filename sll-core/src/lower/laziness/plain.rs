//! Finds the variables and results that only ever hold what is plain already, such as parts of the
//! entry's arguments. They stay plain even if their values go on to meet lazy ones.

use super::strictness::{Marked, is_force_mark};
use crate::residual::{Expr, Var};

/// The places are numbered: this one, then for each function its result and its variables.
const CONSTRUCTED: usize = 0;

pub fn keep_plain(functions: &mut [Marked]) {
    let (mut results, mut count) = (Vec::new(), 1);
    for marked in &*functions {
        results.push(count);
        count += 1 + marked.plain_vars.len();
    }
    let mut graph = Graph { functions, results: &results, targets: vec![Vec::new(); count] };
    for (current, marked) in functions.iter().enumerate() {
        let result = (!marked.plain_result).then_some(results[current]);
        graph.add(current, &marked.function.body, result);
    }
    let (mut targets, mut pending) = (graph.targets, vec![CONSTRUCTED]);
    let mut is_plain = vec![true; count];
    while let Some(place) = pending.pop() {
        is_plain[place] = false;
        pending.append(&mut targets[place]);
    }
    for (marked, result) in functions.iter_mut().zip(results) {
        marked.plain_result = is_plain[result];
        let vars = result + 1..=result + marked.plain_vars.len();
        marked.plain_vars.copy_from_slice(&is_plain[vars]);
    }
}

struct Graph<'a> {
    functions: &'a [Marked],
    results: &'a [usize],
    /// By place: where its value, or a field of it, goes without being made plain.
    targets: Vec<Vec<usize>>,
}

impl Graph<'_> {
    fn place(&self, function: usize, var: Var) -> usize {
        self.results[function] + 1 + var.index()
    }

    fn target(&self, function: usize, var: Var) -> Option<usize> {
        (!self.functions[function].plain_vars[var.index()]).then(|| self.place(function, var))
    }

    fn add(&mut self, current: usize, expr: &Expr, target: Option<usize>) {
        match expr {
            Expr::Var(var) => {
                let place = self.place(current, *var);
                self.targets[place].extend(target);
            }
            Expr::Call(callee, args) => {
                self.targets[self.results[callee.index()]].extend(target);
                for (arg, &param) in
                    args.iter().zip(&self.functions[callee.index()].function.params)
                {
                    self.add(current, arg, self.target(callee.index(), param));
                }
            }
            Expr::Ctor(_, args) | Expr::Prim(_, args) => {
                if matches!(expr, Expr::Ctor(..)) && !args.is_empty() {
                    self.targets[CONSTRUCTED].extend(target);
                }
                args.iter().for_each(|arg| self.add(current, arg, None));
            }
            Expr::Let(var, value, body) => {
                if !is_force_mark(value) {
                    self.add(current, value, self.target(current, *var));
                }
                self.add(current, body, target);
            }
            _ => {
                if let Expr::Case(case) = expr {
                    let whole = self.place(current, case.on);
                    for &field in case.arms.iter().flat_map(|arm| &arm.fields) {
                        let field = self.place(current, field);
                        self.targets[whole].push(field);
                    }
                }
                expr.for_children(|child| self.add(current, child, target));
            }
        }
    }
}
