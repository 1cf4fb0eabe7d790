//! The chosen graph as functions: one for the entry, and one for each node that is folded to.

mod folds;
mod scope;
mod switch;
mod terms;

use std::collections::VecDeque;

use scope::{Scope, Wholes};

use super::names;
use super::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var};
use crate::hash::Map;
use crate::lang::{CtorId, Entry, Field, FunId, Head, Prim, Program, Term, TypeId};
use crate::search::{
    Algebra, Alternative, Binder, Branch, Graph, NodeId, Rules, Search, Step, Why,
};
use crate::select::Chosen;
use crate::stack::deeper;

pub fn functions(
    search: &mut Search,
    program: &mut Program,
    entry: &Entry,
    chosen: &Chosen,
) -> Code {
    let Search { notes, rules, graph, .. } = search;
    let algebra = &mut Algebra::new(program, notes);
    let mut targets = Map::<NodeId, (usize, u32)>::default();
    for (target, _) in chosen.picks.iter().filter_map(|pick| graph[pick.node].target()) {
        targets.entry(target).or_default().1 += 1;
    }
    for (index, pick) in chosen.picks.iter().enumerate() {
        if let Some((first, calls)) = targets.get_mut(&pick.node) {
            *first = index;
            // The paper's strategy has no jump to a target: it is reached where it stands.
            *calls += u32::from(!chosen.picks[..index].last().is_some_and(|before| {
                graph[before.node].target().is_some() && before.children == [index]
            }));
        }
    }
    let (functions, pending, callees, sources, constants) = Default::default();
    Builder {
        algebra,
        rules,
        graph,
        chosen,
        targets,
        functions,
        pending,
        callees,
        sources,
        constants,
    }
    .build(entry)
}

struct Builder<'a> {
    algebra: &'a mut Algebra<'a>,
    rules: &'a Rules,
    graph: &'a Graph,
    chosen: &'a Chosen,
    /// The pick of each node that is folded to, and the number of ways to it.
    targets: Map<NodeId, (usize, u32)>,
    functions: Vec<Function>,
    pending: VecDeque<(FnId, Task)>,
    callees: Map<NodeId, FnId>,
    sources: Map<FunId, FnId>,
    constants: Map<Term, FnId>,
}

/// What a function's body is to be made from.
enum Task {
    /// The parameters are these variables of the graph.
    Pick {
        pick: usize,
        vars: Vec<u32>,
    },
    Source(FunId),
    Constant(Term),
}

impl Builder<'_> {
    fn build(mut self, entry: &Entry) -> Code {
        let mut function = self.like_source(entry.function, Reason::Dynamic);
        function.name.clone_from(&entry.name);
        let vars = (0..function.params.len() as u32).collect();
        self.declare(function, Task::Pick { pick: 0, vars });
        while let Some((id, task)) = self.pending.pop_front() {
            let mut scope = Scope {
                function: self.functions[id.index()].clone(),
                vars: Map::default(),
                may_inline: true,
            };
            scope.function.body = self.body(&mut scope, id, task);
            self.functions[id.index()] = scope.function;
        }
        Code { functions: self.functions }
    }

    fn declare(&mut self, function: Function, task: Task) -> FnId {
        let id = FnId::new(self.functions.len());
        self.functions.push(function);
        self.pending.push_back((id, task));
        id
    }

    fn like_source(&self, rule: FunId, reason: Reason) -> Function {
        let source = &self.algebra.program[rule];
        let mut function =
            Function::new(source.name.clone(), Origin { rule, reason }, source.result);
        for param in &source.params {
            let var =
                names::add_var(&mut function, &self.algebra.program.symbols, &param.name, param.ty);
            function.params.push(var);
        }
        function
    }

    fn body(&mut self, scope: &mut Scope, id: FnId, task: Task) -> Expr {
        let (params, reason) = (scope.function.params.clone(), scope.function.origin.reason);
        match task {
            Task::Pick { pick, vars } => {
                scope.vars.extend(vars.into_iter().zip(params));
                if id == FnId::ENTRY {
                    self.pick(scope, pick, reason)
                } else {
                    self.step(scope, pick, reason)
                }
            }
            Task::Source(rule) => {
                scope.vars.extend((0..).zip(params));
                self.source_body(scope, rule, reason)
            }
            Task::Constant(term) => {
                self.sharing(scope, term, &Wholes::default(), reason, |this, scope, wholes| {
                    this.application(scope, term, wholes, reason)
                })
            }
        }
    }

    fn fields<'n>(
        &self,
        scope: &mut Scope,
        ctor: CtorId,
        binders: impl Iterator<Item = (u32, &'n str)>,
    ) -> Vec<Var> {
        let symbols = &self.algebra.program.symbols;
        let bind = |((var, name), field): ((u32, &str), &Field)| {
            let bound = names::add_var(&mut scope.function, symbols, name, field.ty);
            scope.vars.insert(var, bound);
            bound
        };
        binders.zip(&symbols[ctor].fields).map(bind).collect()
    }

    /// Adds the panic for the constructors that an untyped rule has no clause for.
    fn case(&mut self, scope: &Scope, mut case: Case, rule: FunId, result: TypeId) -> Expr {
        let program = &mut self.algebra.program;
        let ty = scope.function.var_type(case.on);
        if case.arms.len() >= program.symbols.ctors_of(ty).len() && !case.arms.is_empty() {
            case.default = None;
        } else if case.default.is_none() {
            let prim = self.algebra.no_clause(rule, ty);
            let symbols = &mut self.algebra.program.symbols;
            let prim = symbols.intern_prim(Prim { result, ..symbols[prim].clone() });
            case.default = Some(Expr::Prim(prim, vec![Expr::Var(case.on)]));
        }
        Expr::Case(Box::new(case))
    }

    /// A pick where it stands: a call if it is a function, and its code if not.
    fn pick(&mut self, scope: &mut Scope, pick: usize, reason: Reason) -> Expr {
        let node = self.chosen.picks[pick].node;
        if self.targets.contains_key(&node) {
            let args = self.algebra.free_vars(self.graph[node].config);
            return self.call(scope, node, &args, reason);
        }
        deeper(|| self.step(scope, pick, reason))
    }

    fn step(&mut self, scope: &mut Scope, pick: usize, reason: Reason) -> Expr {
        let pick = &self.chosen.picks[pick];
        if let Some((target, args)) = self.graph[pick.node].target() {
            return self.call(scope, target, args, reason);
        }
        let Alternative { step, why, .. } =
            pick.of(self.graph).expect("a pick is a fold or a choice");
        let (config, children) = (self.graph[pick.node].config, &pick.children[..]);
        match step {
            Step::Leaf(term) => {
                self.term(scope, *term, &Wholes::default(), blame(*why).unwrap_or(reason))
            }
            Step::Build(head) => {
                let args = children.iter().map(|&child| self.pick(scope, child, reason)).collect();
                self.applied(*head, args, reason)
            }
            Step::Unfold(_) => self.pick(scope, children[0], reason),
            Step::Cases { on, rule, branches } => {
                let result = self.type_of(scope, config);
                let (on, test) = match self.term(scope, *on, &Wholes::default(), reason) {
                    Expr::Var(var) => (var, None),
                    value => (scope.function.add_var("test", TypeId::BOOL), Some(value)),
                };
                let case = self.branches(scope, on, branches, children, reason);
                Expr::lets(
                    Vec::from_iter(test.map(|test| (on, test))),
                    self.case(scope, case, *rule, result),
                )
            }
            Step::Switch { var, scalar, arms, tests } => {
                self.switch(scope, (scope.vars[var], *scalar), arms, tests, children, reason)
            }
            Step::Let(binders) => self.lets(scope, binders, children, *why, reason),
            Step::Jump(_) => unreachable!("a jump has a target"),
        }
    }

    fn config(&self, pick: usize) -> Term {
        self.graph[self.chosen.picks[pick].node].config
    }

    fn type_of(&self, scope: &Scope, term: Term) -> TypeId {
        match self.algebra.head(term) {
            Head::Var(var) => scope.function.var_type(scope.vars[&var]),
            _ => self.algebra.type_of(term).expect("only a variable's type is not evident"),
        }
    }

    fn branches(
        &mut self,
        scope: &mut Scope,
        on: Var,
        branches: &[Branch],
        children: &[usize],
        reason: Reason,
    ) -> Case {
        let mut case = Case { on, arms: Vec::new(), default: None };
        for (branch, &child) in branches.iter().zip(children) {
            let Some(ctor) = branch.ctor else {
                case.default = Some(self.pick(scope, child, reason));
                continue;
            };
            let shadowed = scope.shadowed(&branch.fields);
            let binders =
                branch.fields.iter().map(|binder| (binder.var, self.rules.text(binder.name)));
            let fields = self.fields(scope, ctor, binders);
            case.arms.push(Arm { ctor, fields, body: self.pick(scope, child, reason) });
            scope.restore(&branch.fields, shadowed);
        }
        case
    }

    fn lets(
        &mut self,
        scope: &mut Scope,
        binders: &[Binder],
        children: &[usize],
        why: Why,
        reason: Reason,
    ) -> Expr {
        let shadowed = scope.shadowed(binders);
        let mut bound = Vec::new();
        for (binder, &child) in binders.iter().zip(children) {
            let ty = self.type_of(scope, self.config(child));
            let value = self.pick(scope, child, blame(why).unwrap_or(reason));
            let var = names::add_var(
                &mut scope.function,
                &self.algebra.program.symbols,
                self.rules.text(binder.name),
                ty,
            );
            scope.vars.insert(binder.var, var);
            bound.push((var, value));
        }
        let reason =
            if matches!(why, Why::Whistle | Why::Growth) { Reason::Whistle } else { reason };
        let body = self.pick(scope, children[binders.len()], reason);
        scope.restore(binders, shadowed);
        Expr::lets(bound, body)
    }
}

/// Why what a step leaves to run time is there.
const fn blame(why: Why) -> Option<Reason> {
    match why {
        Why::Driving | Why::RepeatsWork | Why::Varying | Why::Repeated => None,
        Why::Sharing | Why::Offered => Some(Reason::Sharing),
        Why::Whistle | Why::Growth => Some(Reason::Whistle),
        Why::Size => Some(Reason::Size),
        Why::Budget => Some(Reason::Budget),
        Why::Source => Some(Reason::Source),
    }
}
