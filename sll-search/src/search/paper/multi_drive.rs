//! One step of multi-result driving: the generalizations of a configuration, and then its driving.

use crate::lang::{FunId, Head, Term};
use crate::search::algebra::Algebra;
use crate::search::graph::{Binder, Name, Step, Why};
use crate::search::rules::{Clause, Rules};

pub struct Outcome {
    pub step: Step,
    /// The configurations of the children.
    pub configs: Vec<Term>,
    pub why: Why,
}

/// Whether one of the steps of `config` is a case split.
pub fn splits_cases(algebra: &Algebra, rules: &Rules, mut config: Term) -> bool {
    while let Head::Call(function) = algebra.head(config)
        && rules.get(function).matches
    {
        config = algebra.arg(config, 0);
        if let Head::Var(_) = algebra.head(config) {
            return true;
        }
    }
    false
}

pub fn steps(algebra: &mut Algebra, rules: &Rules, config: Term) -> Vec<Outcome> {
    let head = algebra.head(config);
    let args = algebra.args(config).to_vec();
    match head {
        Head::Var(_) | Head::Lit(_) => vec![driven(Step::Leaf(config), Vec::new())],
        Head::Ctor(_) => vec![driven(Step::Build(head), args)],
        Head::Prim(_) => match algebra.apply(head, &args) {
            same if same == config => vec![driven(Step::Build(head), args)],
            value => vec![driven(Step::Unfold(1), vec![value])],
        },
        Head::Call(function) if rules.get(function).matches => {
            matching(algebra, rules, function, config)
        }
        Head::Call(function) => unfolding(algebra, &rules.get(function).clauses[0], args),
    }
}

fn driven(step: Step, configs: Vec<Term>) -> Outcome {
    Outcome { step, configs, why: Why::Driving }
}

fn matching(algebra: &mut Algebra, rules: &Rules, function: FunId, config: Term) -> Vec<Outcome> {
    let rule = rules.get(function);
    let mut args = algebra.args(config).to_vec();
    let scrutinee = args[0];
    match algebra.head(scrutinee) {
        Head::Ctor(ctor) => match rule.clause_for(ctor) {
            Some(clause) => {
                if clause.ctor.is_some() {
                    args.extend_from_slice(algebra.args(scrutinee));
                }
                unfolding(algebra, clause, args)
            }
            None => vec![driven(Step::Leaf(algebra.missing_clause(function, ctor)), Vec::new())],
        },
        Head::Var(var) => {
            let branches = algebra.branches(rule, var);
            let (mut configs, mut why) = (Vec::with_capacity(branches.len()), Why::Driving);
            for (branch, clause) in branches.iter().zip(&rule.clauses) {
                let mut actuals = args.clone();
                if let Some(learnt @ (_, pattern)) = branch.learnt {
                    let informed = algebra.substitute(config, &[learnt]);
                    actuals.copy_from_slice(algebra.args(informed));
                    actuals.extend_from_slice(algebra.args(pattern));
                }
                if repeats_work(algebra, clause, &actuals) {
                    why = Why::RepeatsWork;
                }
                configs.push(algebra.instantiate(clause.body, &actuals));
            }
            let step = Step::Cases { on: scrutinee, rule: function, branches };
            vec![Outcome { step, configs, why }]
        }
        _ => {
            let (binders, vars) = fresh_binders(algebra, &rule.param_names);
            args.push(algebra.make(Head::Call(function), &vars));
            let mut outcomes =
                vec![Outcome { step: Step::Let(binders), configs: args, why: Why::Offered }];
            for inner in steps(algebra, rules, scrutinee) {
                outcomes.extend(in_context(algebra, config, inner));
            }
            outcomes
        }
    }
}

/// A step of the first argument of `context`, as a step of the whole. A primitive that cannot be
/// computed has none.
fn in_context(algebra: &mut Algebra, context: Term, mut inner: Outcome) -> Option<Outcome> {
    match &mut inner.step {
        Step::Build(_) | Step::Jump(_) | Step::Switch { .. } => return None,
        Step::Leaf(panic) => *panic = algebra.diverge_instead_of(*panic, context),
        Step::Unfold(_) | Step::Let(_) => {
            let body = inner.configs.last_mut()?;
            *body = algebra.with_arg(context, 0, *body);
        }
        Step::Cases { on, branches, .. } => {
            let hollow = algebra.with_arg(context, 0, *on);
            for (branch, config) in branches.iter().zip(&mut inner.configs) {
                let informed = algebra.substitute(hollow, branch.learnt.as_slice());
                *config = algebra.with_arg(informed, 0, *config);
            }
        }
    }
    Some(inner)
}

/// The clause's body with every argument bound by a `let`, and with every one substituted.
fn unfolding(algebra: &mut Algebra, clause: &Clause, actuals: Vec<Term>) -> Vec<Outcome> {
    let why = if repeats_work(algebra, clause, &actuals) { Why::RepeatsWork } else { Why::Driving };
    let unfolded = Outcome {
        step: Step::Unfold(1),
        configs: vec![algebra.instantiate(clause.body, &actuals)],
        why,
    };

    // The matched value is not bound: its fields are.
    let skipped = clause.ctor.is_some() as usize;
    let (binders, mut vars) = fresh_binders(algebra, &clause.names[skipped..]);
    if let Some(ctor) = clause.ctor {
        let first_field = vars.len() - algebra.arity(actuals[0]);
        let whole = algebra.make(Head::Ctor(ctor), &vars[first_field..]);
        vars.insert(0, whole);
    }
    let mut configs = actuals;
    configs.drain(..skipped);
    configs.push(algebra.instantiate(clause.body, &vars));
    vec![Outcome { step: Step::Let(binders), configs, why: Why::Offered }, unfolded]
}

fn fresh_binders(algebra: &mut Algebra, names: &[Name]) -> (Vec<Binder>, Vec<Term>) {
    let (mut binders, mut vars) =
        (Vec::with_capacity(names.len()), Vec::with_capacity(names.len() + 1));
    for &name in names {
        let (binder, var) = algebra.fresh_binder(name);
        binders.push(binder);
        vars.push(var);
    }
    (binders, vars)
}

fn repeats_work(algebra: &Algebra, clause: &Clause, actuals: &[Term]) -> bool {
    clause.uses.iter().zip(actuals).any(|(&uses, &actual)| uses > 1 && algebra.has_work(actual))
}
