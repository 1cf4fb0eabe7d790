//! Matches a tuple or a struct once for all the fields that are read from it. Matched apart, as
//! `(p.1, p.0)` is, each field but the last would be cloned out of a value that is still needed.

use crate::hash::Map;
use crate::lang::{CtorId, Symbols};
use crate::residual::{Arm, Case, Code, Expr, Function, Var};

/// Each round goes one level further into nested structs.
const ROUNDS: usize = 4;

pub fn merge_projections(code: &mut Code, symbols: &Symbols) {
    let projections: Vec<_> = code.functions.iter().map(projection).collect();
    for function in &mut code.functions {
        inline(function, &projections, symbols);
        for _ in 0..ROUNDS {
            let mut survey = Survey { symbols, next: 0, around: Vec::new(), found: Map::default() };
            survey.expr(&function.body);
            let mut merger = Merger::default();
            for (&var, shared) in survey.found.iter().filter(|found| found.1.is_repeated) {
                merger.wanted.entry(shared.node).or_default().push((var, shared.pattern.clone()));
            }
            if merger.wanted.is_empty() {
                break;
            }
            merger.expr(&mut function.body);
        }
    }
}

/// The constructor that the function matches and the field that it returns, if it does no more.
fn projection(function: &Function) -> Option<(CtorId, usize)> {
    let ([_], Expr::Case(case)) = (&function.params[..], &function.body) else { return None };
    let ([arm], None) = (&case.arms[..], &case.default) else { return None };
    Some((arm.ctor, arm.fields.iter().position(|&field| arm.body == Expr::Var(field))?))
}

fn inline(function: &mut Function, projections: &[Option<(CtorId, usize)>], symbols: &Symbols) {
    let mut body = std::mem::replace(&mut function.body, Expr::HOLE);
    body.walk_mut(&mut |expr| {
        let Expr::Call(callee, args) = expr else { return };
        let Some((ctor, at)) = projections[callee.index()] else { return };
        let (on, bindings) = match args.remove(0) {
            Expr::Var(var) => (var, Vec::new()),
            whole => {
                let var = function.add_var("whole", symbols[ctor].owner);
                (var, vec![(var, whole)])
            }
        };
        let fields: Vec<_> =
            symbols[ctor].fields.iter().map(|field| function.add_var("part", field.ty)).collect();
        let arms = vec![Arm { ctor, body: Expr::Var(fields[at]), fields }];
        *expr = Expr::lets(bindings, Expr::Case(Box::new(Case { on, arms, default: None })));
    });
    function.body = body;
}

type Pattern = (CtorId, Vec<Var>);

/// The matches of one variable.
struct Shared {
    /// The innermost node that holds them all. Nodes are numbered outermost first.
    node: usize,
    latest: usize,
    pattern: Pattern,
    /// Two of them can be on one path.
    is_repeated: bool,
}

struct Survey<'a> {
    symbols: &'a Symbols,
    next: usize,
    /// The nodes around this place, each with whether it takes just one of its children.
    around: Vec<(usize, bool)>,
    found: Map<Var, Shared>,
}

impl Survey<'_> {
    fn expr(&mut self, expr: &Expr) {
        let (node, mut branches) = (self.next, false);
        self.next += 1;
        if let Expr::Case(case) = expr {
            branches = case.branches().count() > 1;
            if let [Arm { ctor, fields, .. }] = &case.arms[..]
                && !branches
                && self.symbols.ctors_of(self.symbols[*ctor].owner).len() == 1
            {
                self.matched(case.on, (*ctor, fields.clone()), node);
            }
        }
        self.around.push((node, branches));
        expr.for_children(|child| self.expr(child));
        self.around.pop();
    }

    fn matched(&mut self, var: Var, pattern: Pattern, node: usize) {
        let Some(shared) = self.found.get_mut(&var) else {
            self.found.insert(var, Shared { node, latest: node, pattern, is_repeated: false });
            return;
        };
        let holding = |node| self.around[self.around.partition_point(|outer| outer.0 <= node) - 1];
        shared.is_repeated |= !holding(shared.latest).1;
        (shared.node, shared.latest) = (holding(shared.node).0, node);
    }
}

#[derive(Default)]
struct Merger {
    next: usize,
    /// By node, the matches that go around it.
    wanted: Map<usize, Vec<(Var, Pattern)>>,
    /// The fields of the variables that have been matched around this place.
    open: Map<Var, Vec<Var>>,
    same: Map<Var, Var>,
}

impl Merger {
    fn expr(&mut self, expr: &mut Expr) {
        let wanted = self.wanted.remove(&self.next).unwrap_or_default();
        self.next += 1;
        for (var, (_, fields)) in &wanted {
            self.open.insert(*var, fields.clone());
        }
        match expr {
            Expr::Var(var) => *var = self.resolved(*var),
            Expr::Let(var, value, body) => {
                self.expr(value);
                if let Expr::Var(known) = **value {
                    self.same.insert(*var, known);
                    *expr = self.taken(body);
                } else {
                    self.expr(body);
                }
            }
            Expr::Case(case) => match (self.open.get(&case.on), &mut case.arms[..]) {
                (Some(fields), [arm]) if case.default.is_none() => {
                    for (&own, &field) in arm.fields.iter().zip(fields) {
                        self.same.insert(own, field);
                    }
                    *expr = self.taken(&mut arm.body);
                }
                _ => {
                    case.on = self.resolved(case.on);
                    case.branches_mut().for_each(|branch| self.expr(branch));
                }
            },
            _ => expr.for_children_mut(|child| self.expr(child)),
        }
        for (var, (ctor, fields)) in wanted {
            let arms = vec![Arm { ctor, fields, body: std::mem::replace(expr, Expr::HOLE) }];
            *expr = Expr::Case(Box::new(Case { on: self.resolved(var), arms, default: None }));
        }
    }

    fn taken(&mut self, expr: &mut Expr) -> Expr {
        self.expr(expr);
        std::mem::replace(expr, Expr::HOLE)
    }

    fn resolved(&self, var: Var) -> Var {
        self.same.get(&var).copied().unwrap_or(var)
    }
}
