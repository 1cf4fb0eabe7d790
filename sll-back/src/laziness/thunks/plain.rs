//! Finds the variables and results that only ever hold what is plain already, such as parts of the
//! entry's arguments. They stay plain even if their values go on to meet lazy ones.

use crate::graph::reachable;
use crate::laziness::marked::{Expr, Function};
use crate::residual::{Code, Var};

/// The places are numbered: this one, then for each function its result and its variables.
const CONSTRUCTED: usize = 0;

pub fn keep_plain(code: &Code, functions: &mut [Function]) {
    let (mut results, mut count) = (Vec::new(), 1);
    for function in &*functions {
        results.push(count);
        count += 1 + function.plain_vars.len();
    }
    let mut graph = Graph { code, functions, results: &results, targets: vec![Vec::new(); count] };
    for (current, function) in functions.iter().enumerate() {
        graph.add(current, &function.body, (!function.plain_result).then_some(results[current]));
    }
    let may_be_lazy = reachable(&graph.targets, vec![CONSTRUCTED]);
    for (function, result) in functions.iter_mut().zip(results) {
        function.plain_result = !may_be_lazy[result];
        for (is_plain, may_be_lazy) in
            function.plain_vars.iter_mut().zip(&may_be_lazy[result + 1..])
        {
            *is_plain = !may_be_lazy;
        }
    }
}

struct Graph<'a> {
    code: &'a Code,
    functions: &'a [Function],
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
            Expr::Lit(_) => {}
            Expr::Call(callee, args) => {
                self.targets[self.results[callee.index()]].extend(target);
                let source = &self.code.functions[self.functions[callee.index()].source.index()];
                for (arg, &param) in args.iter().zip(&source.params) {
                    self.add(current, arg, self.target(callee.index(), param));
                }
            }
            Expr::Ctor(_, args) | Expr::Prim(_, args, _) => {
                if matches!(expr, Expr::Ctor(..)) && !args.is_empty() {
                    self.targets[CONSTRUCTED].extend(target);
                }
                args.iter().for_each(|arg| self.add(current, arg, None));
            }
            Expr::Let(var, value, body) => {
                self.add(current, value, self.target(current, *var));
                self.add(current, body, target);
            }
            Expr::Case(on, arms) => {
                let whole = self.place(current, *on);
                for arm in arms {
                    for &field in &arm.fields {
                        let field = self.place(current, field);
                        self.targets[whole].push(field);
                    }
                    self.add(current, &arm.body, target);
                }
            }
            Expr::Delay(_, body) | Expr::Seq(_, body) => self.add(current, body, target),
        }
    }
}
