//! Runs of the machine, remembered, with what follows each: the process tree, grown on demand.

use std::cell::OnceCell;
use std::rc::Rc;

use super::facts::{self, Config, Fact, Test};
use super::machine::{Machine, Stop};
use crate::hash::{Map, Set, mix};
use crate::lang::{CtorId, FunId, Head, Term};
use crate::search::graph::{Binder, Branch, Step};

/// How many runs ahead a signature looks, at most, on any path and in all.
const LOOKAHEAD_DEPTH: u32 = 3;
const LOOKAHEAD_RUNS: u32 = 24;

/// `input` equals `let lets in output`.
pub struct Run {
    pub input: Config,
    pub lets: Vec<(Binder, Term)>,
    pub output: Config,
    /// The path from the output to its redex.
    pub spine: Vec<usize>,
    pub stop: Stop,
    pub unfoldings: u32,
    /// A digest of its trace.
    decisions: u64,
    /// The run computed a test, so the values of numbers have shown in its trace.
    compared: bool,
    sequel: OnceCell<Sequel>,
    signature: OnceCell<u64>,
}

/// The way on from a run that stopped at a redex.
pub struct Sequel {
    /// The case split, if it was stuck.
    pub cases: Option<Step>,
    pub runs: Vec<Rc<Run>>,
}

pub struct Driver<'a> {
    pub machine: Machine<'a>,
    runs: Map<Config, Rc<Run>>,
}

impl<'a> Driver<'a> {
    pub fn new(machine: Machine<'a>) -> Self {
        Self { machine, runs: Map::default() }
    }

    pub fn run(&mut self, term: Term, facts: &[Fact]) -> Rc<Run> {
        let input = Config::new(self.machine.algebra, term, facts);
        if let Some(run) = self.runs.get(&input) {
            return Rc::clone(run);
        }
        let run = self.run_afresh(input.clone(), None);
        self.runs.insert(input, Rc::clone(&run));
        run
    }

    fn run_afresh(&mut self, input: Config, resume: Option<&[usize]>) -> Rc<Run> {
        let comparisons = self.machine.algebra.comparisons;
        let (mut term, spine, stop) = self.machine.reduce(input.term, &input.facts, resume);
        if stop != Stop::Value {
            let matches = self.machine.rules.get(self.function_at(term, &spine)).matches;
            term = self.machine.tidy(term, &spine, matches && stop == Stop::Stuck);
        }
        let compared = self.machine.algebra.comparisons != comparisons;
        Rc::new(Run { compared, ..self.finish(input, term, spine, stop) })
    }

    fn finish(&mut self, input: Config, term: Term, spine: Vec<usize>, stop: Stop) -> Run {
        let algebra = &mut *self.machine.algebra;
        algebra.work += 40;
        let mut lets = std::mem::take(&mut self.machine.lets);
        if !lets.is_empty() {
            let mut live = Set::from_iter(algebra.free_vars(term));
            lets.reverse();
            lets.retain(|&(binder, value)| {
                let is_live = live.contains(&binder.var);
                if is_live {
                    live.extend(algebra.free_vars(value));
                }
                is_live
            });
            lets.reverse();
        }
        let output = Config::new(algebra, term, &input.facts);
        Run {
            input,
            lets,
            output,
            spine,
            stop,
            unfoldings: self.machine.trace.unfoldings,
            decisions: self.machine.trace.digest(),
            signature: OnceCell::new(),
            compared: false,
            sequel: OnceCell::new(),
        }
    }

    /// A call that yields a constructor with calls in it may head a loop that no case split is in.
    /// This is a run that stops before such a call, so that the loop can fold there.
    pub fn before_producing(&mut self, produced: &Run) -> Option<Rc<Run>> {
        let input = &produced.input;
        self.machine.start(input.term, &input.facts);
        let term = self.machine.tidy(input.term, &[], false);
        let paused = self.finish(input.clone(), term, Vec::new(), Stop::Paced);
        let next = self.run(term, &input.facts);
        (next.unfoldings > 0).then(|| {
            Rc::new(Run { sequel: Sequel { cases: None, runs: vec![next] }.into(), ..paused })
        })
    }

    pub fn function_at(&self, term: Term, spine: &[usize]) -> FunId {
        match self.machine.algebra.head(self.machine.algebra.at(term, spine)) {
            Head::Call(function) => function,
            _ => unreachable!("a redex is a call"),
        }
    }

    /// Whether `run` stopped at a value that lacks the shape that was guessed for it.
    pub fn is_refuted(&self, run: &Run) -> bool {
        self.machine.rules.get(self.function_at(run.output.term, &run.spine)).unpacks.is_some()
    }

    pub fn sequel<'r>(&mut self, run: &'r Run) -> &'r Sequel {
        run.sequel.get_or_init(|| {
            if run.stop != Stop::Stuck {
                let next = self.run_afresh(run.output.clone(), Some(&run.spine));
                return Sequel { cases: None, runs: vec![next] };
            }
            let rule = self.function_at(run.output.term, &run.spine);
            let (on, branches) = if self.machine.matches_test(rule) {
                self.outcomes(run)
            } else {
                self.constructors(run, rule)
            };
            let (branches, configs): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
            let runs = configs
                .into_iter()
                .map(|config| self.run_afresh(config, Some(&run.spine)))
                .collect();
            Sequel { cases: Some(Step::Cases { on, rule, branches }), runs }
        })
    }

    /// The two branches of a test.
    fn outcomes(&mut self, run: &Run) -> (Term, Vec<(Branch, Config)>) {
        let algebra = &mut *self.machine.algebra;
        let path = [&run.spine[..], &[0]].concat();
        let (on, negated) = facts::tested(algebra, algebra.at(run.output.term, &path));
        let test = Test::new(algebra, on);
        let branches = [(CtorId::TRUE, true), (CtorId::FALSE, false)].map(|(ctor, outcome)| {
            let matched = algebra.bool(outcome != negated);
            let term = algebra.replace_at(run.output.term, &path, matched);
            let learnt = match algebra.head(on) {
                Head::Var(var) => Some((var, algebra.bool(outcome))),
                _ => test.equation(algebra, outcome),
            };
            let facts = [&run.output.facts[..], &[test.fact(outcome)]].concat();
            let facts = facts::substitute(algebra, &facts, learnt.as_slice());
            let term = algebra.substitute(term, learnt.as_slice());
            (
                Branch { ctor: Some(ctor), fields: Vec::new(), learnt },
                Config::new(algebra, term, &facts),
            )
        });
        (on, branches.into())
    }

    /// The branches of a match on a variable.
    fn constructors(&mut self, run: &Run, function: FunId) -> (Term, Vec<(Branch, Config)>) {
        let (algebra, rule) = (&mut *self.machine.algebra, self.machine.rules.get(function));
        let Config { term, ref facts } = run.output;
        let on = algebra.arg(algebra.at(term, &run.spine), 0);
        let Head::Var(var) = algebra.head(on) else { unreachable!("a stuck match has a variable") };
        let mut branches = algebra.branches(rule, var);
        if branches.iter().any(|branch| branch.ctor.is_none()) {
            branches.retain(|branch| {
                branch.ctor.is_none_or(|ctor| !Machine::is_excluded(facts, on, ctor))
            });
        }
        let with_arms = branches.iter().flat_map(|branch| branch.ctor);
        let otherwise: Vec<_> = facts
            .iter()
            .copied()
            .chain(with_arms.map(|excluded| Fact { subject: on, excluded }))
            .collect();
        let configured = |branch: Branch| {
            let config = match branch.learnt {
                Some(learnt) => {
                    let facts = facts::substitute(algebra, facts, &[learnt]);
                    Config { term: algebra.substitute(term, &[learnt]), facts }
                }
                // Every one of these facts is needed to reach the default.
                None => Config { term, facts: otherwise.clone() },
            };
            (branch, config)
        };
        (on, branches.into_iter().map(configured).collect())
    }

    /// A hash of the decisions that driving makes just after `run`. Two configurations that differ
    /// in their numbers are the same point of a program if it is equal, as for a counter, and are
    /// different points if it is not, as for an interpreter's program counter.
    pub fn signature(&mut self, run: &Run) -> u64 {
        *run.signature.get_or_init(|| self.outlook(run, LOOKAHEAD_DEPTH, LOOKAHEAD_RUNS))
    }

    fn outlook(&mut self, run: &Run, depth: u32, runs: u32) -> u64 {
        let next = match run.stop {
            Stop::Value => {
                let mut calls = Vec::new();
                self.machine.algebra.for_subterms(run.output.term, &mut |algebra, term| {
                    let is_call = matches!(algebra.head(term), Head::Call(_));
                    if is_call {
                        calls.push(term);
                    }
                    !is_call && algebra.shape(term).has_call
                });
                let last = &calls[calls.len().saturating_sub(runs as usize)..];
                last.iter().map(|&call| self.run(call, &run.output.facts)).collect()
            }
            _ if self.is_refuted(run) => Vec::new(),
            _ => self.sequel(run).runs.clone(),
        };
        let share = runs / next.len().max(1) as u32;
        next.iter().fold(1, |hash, next| {
            let goes_on = !next.compared && depth > 1 && share > 1 && !self.machine.budget_spent();
            let beyond = if goes_on { self.outlook(next, depth - 1, share) } else { 0 };
            mix(mix(hash, next.decisions), beyond)
        })
    }
}
