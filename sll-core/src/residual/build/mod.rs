//! The chosen graph as functions: one for the entry, and one for each node that is folded to.

mod folds;
mod scope;
mod terms;

use std::collections::VecDeque;

use scope::{Scope, Wholes};

use super::names;
use super::{Arm, Case, Code, Expr, FnId, Function, Origin, Reason, Var};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Entry, Field, FunId, Head, Prim, Term, TypeId};
use crate::prim::Op;
use crate::search::{
    Algebra, Alternative, Binder, Branch, Graph, NodeId, Rules, Search, Step, Why,
};
use crate::select::Chosen;
use crate::stack::deeper;

/// After this many tries to agree on which matched values to pass, none are.
const MOST_ROUNDS: usize = 8;

pub fn functions(search: &mut Search, entry: &Entry, chosen: &Chosen) -> Code {
    let Search { algebra, rules, graph, .. } = search;
    algebra.catch_up();
    let targets: Set<NodeId> =
        chosen.picks.iter().filter_map(|pick| Some(pick.target(graph)?.0)).collect();
    let picks =
        chosen.picks.iter().enumerate().rev().filter(|(_, pick)| targets.contains(&pick.node));
    let targets: Map<NodeId, usize> = picks.map(|(index, pick)| (pick.node, index)).collect();
    let mut refused = Set::default();
    let mut round = 0;
    loop {
        round += 1;
        let refusals = refused.len();
        let (functions, pending, callees, sources, constants) = Default::default();
        let builder = Builder {
            algebra,
            rules,
            graph,
            chosen,
            targets: &targets,
            refused: &mut refused,
            passes_wholes: round <= MOST_ROUNDS,
            functions,
            pending,
            callees,
            sources,
            constants,
        };
        let code = builder.build(entry);
        if refused.len() == refusals {
            return code;
        }
    }
}

struct Builder<'a> {
    algebra: &'a mut Algebra,
    rules: &'a Rules,
    graph: &'a Graph,
    chosen: &'a Chosen,
    /// The pick of each node that is folded to.
    targets: &'a Map<NodeId, usize>,
    /// A target is passed each cell made of its variables that every caller holds
    /// already. These are the ones that some caller turned out to lack.
    refused: &'a mut Set<(NodeId, Term)>,
    passes_wholes: bool,
    functions: Vec<Function>,
    pending: VecDeque<(FnId, Task)>,
    callees: Map<NodeId, Callee>,
    sources: Map<FunId, FnId>,
    constants: Map<Term, FnId>,
}

/// What a function's body is to be made from.
enum Task {
    /// The parameters are these variables of the graph, and then these structures.
    Pick {
        pick: usize,
        vars: Vec<u32>,
        wholes: Vec<Term>,
    },
    Source(FunId),
    Constant(Term),
}

#[derive(Clone)]
struct Callee {
    id: FnId,
    vars: Vec<u32>,
    wholes: Vec<Term>,
}

impl Builder<'_> {
    fn build(mut self, entry: &Entry) -> Code {
        let mut function = self.like_source(entry.function, Reason::Dynamic);
        function.name.clone_from(&entry.name);
        let vars = (0..function.params.len() as u32).collect();
        self.declare(function, Task::Pick { pick: 0, vars, wholes: Vec::new() });
        while let Some((id, task)) = self.pending.pop_front() {
            let mut scope =
                Scope { function: self.functions[id.index()].clone(), vars: Map::default() };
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
            Task::Pick { pick, vars, wholes } => {
                let wholes = wholes.into_iter().zip(params[vars.len()..].iter().copied()).collect();
                scope.vars.extend(vars.into_iter().zip(params));
                if id == FnId::ENTRY {
                    self.pick(scope, pick, &wholes, reason)
                } else {
                    self.step(scope, pick, &wholes, reason)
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
            let prim =
                Prim { op: Op::NoClause(program[rule].name.clone()), params: vec![ty], result };
            case.default =
                Some(Expr::Prim(program.symbols.intern_prim(prim), vec![Expr::Var(case.on)]));
        }
        Expr::Case(Box::new(case))
    }

    /// A pick where it stands: a call if it is a function, and its code if not.
    fn pick(&mut self, scope: &mut Scope, pick: usize, wholes: &Wholes, reason: Reason) -> Expr {
        let node = self.chosen.picks[pick].node;
        if self.targets.contains_key(&node) {
            let args = self.algebra.free_vars(self.graph[node].config);
            return self.call(scope, node, &args, wholes, reason);
        }
        deeper(|| self.step(scope, pick, wholes, reason))
    }

    fn step(&mut self, scope: &mut Scope, pick: usize, wholes: &Wholes, reason: Reason) -> Expr {
        let pick = &self.chosen.picks[pick];
        if let Some((target, args)) = pick.target(self.graph) {
            return self.call(scope, target, args, wholes, reason);
        }
        let Alternative { step, why, .. } =
            pick.of(self.graph).expect("a pick is a fold or a choice");
        let (config, children) = (self.graph[pick.node].config, &pick.children[..]);
        match step {
            Step::Leaf(term) => self.term(scope, *term, wholes, blame(*why).unwrap_or(reason)),
            Step::Build(head) => {
                self.sharing(scope, config, wholes, reason, |this, scope, wholes| {
                    if let Some(&var) = wholes.get(&config) {
                        return Expr::Var(var);
                    }
                    let args = children
                        .iter()
                        .map(|&child| this.pick(scope, child, wholes, reason))
                        .collect();
                    this.applied(*head, args, reason)
                })
            }
            Step::Unfold(_) => self.pick(scope, children[0], wholes, reason),
            Step::Cases { on, rule, branches } => {
                let result = self.type_of(scope, config);
                self.with_variable(scope, *on, wholes, reason, |this, scope, on| {
                    let case = this.branches(scope, on, branches, children, wholes, reason);
                    this.case(scope, case, *rule, result)
                })
            }
            Step::Let(binders) => self.lets(scope, binders, children, *why, wholes, reason),
            Step::Reuse(_) => unreachable!("reuse has a target"),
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

    fn with_variable(
        &mut self,
        scope: &mut Scope,
        term: Term,
        wholes: &Wholes,
        reason: Reason,
        body: impl FnOnce(&mut Self, &mut Scope, Var) -> Expr,
    ) -> Expr {
        match self.term(scope, term, wholes, reason) {
            Expr::Var(var) => body(self, scope, var),
            value => {
                let var = scope.function.add_var("test", TypeId::BOOL);
                Expr::Let(var, Box::new(value), Box::new(body(self, scope, var)))
            }
        }
    }

    fn branches(
        &mut self,
        scope: &mut Scope,
        on: Var,
        branches: &[Branch],
        children: &[usize],
        wholes: &Wholes,
        reason: Reason,
    ) -> Case {
        let mut case = Case { on, arms: Vec::new(), default: None };
        for (branch, &child) in branches.iter().zip(children) {
            let Some(ctor) = branch.ctor else {
                case.default = Some(self.pick(scope, child, wholes, reason));
                continue;
            };
            let shadowed = scope.shadowed(&branch.fields);
            let binders =
                branch.fields.iter().map(|binder| (binder.var, self.rules.text(binder.name)));
            let fields = self.fields(scope, ctor, binders);
            let matched = (!fields.is_empty()).then_some(on);
            let (none, config) = (Wholes::default(), self.config(child));
            let outer = if shadowed.is_empty() { wholes } else { &none };
            let wholes = scope::refined(self.algebra, outer, branch.learnt, matched, config);
            case.arms.push(Arm { ctor, fields, body: self.pick(scope, child, &wholes, reason) });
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
        wholes: &Wholes,
        reason: Reason,
    ) -> Expr {
        let shadowed = scope.shadowed(binders);
        let mut wholes = if shadowed.is_empty() { wholes.clone() } else { Wholes::default() };
        let (mut bound, mut values) = (Vec::new(), Vec::new());
        for (binder, &child) in binders.iter().zip(children) {
            let (config, ty) = (self.config(child), self.type_of(scope, self.config(child)));
            let value = self.pick(scope, child, &wholes, blame(why).unwrap_or(reason));
            let var = names::add_var(
                &mut scope.function,
                &self.algebra.program.symbols,
                self.rules.text(binder.name),
                ty,
            );
            scope.vars.insert(binder.var, var);
            bound.push((var, value));
            values.extend((!self.algebra.has_work(config)).then_some((binder.var, config)));
        }
        let body = children[binders.len()];
        if !wholes.is_empty() && !values.is_empty() {
            for general in scope::structures(self.algebra, self.config(body)) {
                let var = wholes.get(&self.algebra.substitute(general, &values)).copied();
                wholes.extend(var.map(|var| (general, var)));
            }
        }
        let reason =
            if matches!(why, Why::Whistle | Why::Growth) { Reason::Whistle } else { reason };
        let body = self.pick(scope, body, &wholes, reason);
        scope.restore(binders, shadowed);
        Expr::lets(bound, body)
    }
}

/// Why what a step leaves to run time is there.
const fn blame(why: Why) -> Option<Reason> {
    match why {
        Why::Driving | Why::RepeatsWork | Why::Varying => None,
        Why::Sharing | Why::Offered => Some(Reason::Sharing),
        Why::Whistle | Why::Growth => Some(Reason::Whistle),
        Why::Budget => Some(Reason::Budget),
        Why::Source => Some(Reason::Source),
    }
}
