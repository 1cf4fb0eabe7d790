//! One step of driving: the case split of a configuration, and the run that follows each branch.

use super::cases::Assumption;
use super::config::{Config, Residue, Stage};
use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::reduce::Frame;
use super::tabulate::{Table, TooManyStates};
use super::{Machine, Stop, Usage};
use crate::lang::{DataKind, Head};
use crate::search::{Step, limits};

/// What follows a configuration.
pub struct Sequel {
    /// The case split, if it was stuck.
    pub cases: Option<Step>,
    /// One for each branch, or just one. There is none for a default that cannot be reached.
    pub branches: Vec<Option<Outcome>>,
    pub usage: Usage,
}

pub struct Outcome {
    pub unfoldings: u32,
    pub next: Next,
}

pub enum Next {
    /// A value, whose calls are bound.
    Value(Residue),
    Redex(Residue),
    /// A [`Step::Switch`], and what follows each of its branches.
    Switch(Step, Vec<Outcome>),
}

impl Machine<'_> {
    pub fn drive(&mut self, config: &Config, is_goal: bool) -> Sequel {
        self.usage.start_config();
        if is_goal {
            self.mark_source(config.term);
        }
        let split = (config.stage == Stage::Stuck).then(|| self.case_split(config)).flatten();
        let (cases, assumptions) = match split {
            Some((step, assumptions)) => (Some(step), assumptions),
            None => (None, vec![Some(Assumption::Nothing)]),
        };
        let splits = if cases.is_some() { assumptions.iter().flatten().count() as u32 } else { 0 };
        let run = |assumption: Option<_>| Some(self.run(config, &assumption?, is_goal));
        let branches = assumptions.into_iter().map(run).collect();
        Sequel { cases, branches, usage: self.usage.total(splits) }
    }

    /// Loads `config`, and gives its root, with frames down to its redex.
    pub(super) fn resume(&mut self, config: &Config) -> Ref {
        let root = self.load(config, true);
        let mut cell = root;
        for &index in config.spine.iter().chain(&[0]).filter(|_| config.stage != Stage::Fresh) {
            self.frames.push(Frame { cell, index });
            if self.frames.len <= config.spine.len() {
                cell = self.heap.arg(cell, index);
            }
        }
        root
    }

    /// Runs one branch. If that does not end, or unrolls too much, it starts again, and stops at the
    /// head of the loop.
    fn run(&mut self, config: &Config, assumption: &Assumption, is_goal: bool) -> Outcome {
        self.paced = match (config.stage, self.algebra.head(self.redex(config))) {
            (Stage::Paused, Head::Call(head)) => Some(head),
            _ => None,
        };
        let mut root = self.load_branch(config, assumption, is_goal);
        let size = self.heap.count() as u32;
        let mut stop = self.reduce_result(root);
        let most = size + limits::expansion(self.usage.usage.pieces) + limits::UNROLLED_NODES;
        let is_too_large = self.heap.count() as u32 > most && {
            self.survey(root);
            self.survey.visits.len as u32 > most
        };
        if (is_too_large || matches!(stop, Stop::Exhausted)) && !self.budget_spent() {
            root = self.load_branch(config, assumption, is_goal);
            self.speculation.start_log();
            self.reduce_result(root);
            self.paced = self.speculation.loop_head();
            root = self.load_branch(config, assumption, is_goal);
            stop = self.reduce_result(root);
        }
        self.finish(root, stop, &[])
    }

    /// Reduces `cell`, and also the fields of its tuples and structs if it is needed whole.
    fn reduce_result(&mut self, cell: Ref) -> Stop {
        let stop = self.reduce(cell);
        let cell = self.heap.resolve(cell);
        let Cell { kind: Kind::Value, head: Head::Ctor(ctor), arity, .. } = *self.heap.get(cell)
        else {
            return stop;
        };
        if !self.is_needed_whole || cell.is_term() || self.algebra.program.symbols[ctor].is_cell() {
            return stop;
        }
        for index in 0..arity {
            self.frames.push(Frame { cell, index });
            match self.reduce_result(self.heap.arg(cell, index)) {
                Stop::Value => self.frames.len -= 1,
                stop => return stop,
            }
        }
        stop
    }

    /// Ends a run that is within switches on these variables.
    fn finish(&mut self, root: Ref, stop: Stop, switched: &[u32]) -> Outcome {
        let unfoldings = self.usage.unfoldings;
        let mut too_many = None;
        if matches!(stop, Stop::Stuck) && switched.len() < limits::TABLES && self.data > 0 {
            self.survey(root);
            match self.tabulate(switched.first().copied()) {
                Some(Ok(table)) => {
                    return Outcome { unfoldings, next: self.switch(root, table, switched) };
                }
                Some(Err(TooManyStates(cell))) => too_many = Some(cell),
                None => {}
            }
        }
        self.tidy(root);
        let root = self.survey(root);
        let next = if matches!(stop, Stop::Value) || self.only_operates(root) {
            self.frames.len = 0;
            let root = self.as_constant(root);
            Next::Value(self.read_back(root, Stage::Fresh, &|machine, visit, is_shared| {
                is_shared || machine.heap.get(visit.cell).is_call()
            }))
        } else {
            let is_stuck = matches!(stop, Stop::Stuck);
            let apart = too_many.or_else(|| self.operand_to_split());
            let is_whole = (!is_stuck || self.isolate_test()) && apart.is_none();
            if let Some(visit) = apart.and_then(|cell| self.survey.of(cell)) {
                visit.is_cut = true;
            }
            let stage = match (is_whole, is_stuck) {
                (false, _) => Stage::Fresh,
                (true, true) => Stage::Stuck,
                (true, false) => Stage::Paused,
            };
            Next::Redex(
                self.read_back(root, stage, &|machine, visit, _| machine.is_bound_early(visit)),
            )
        };
        Outcome { unfoldings, next }
    }

    fn switch(
        &mut self,
        root: Ref,
        Table { cell, var, scalar, rows, tests }: Table,
        outer: &[u32],
    ) -> Next {
        let (variables, mut outcomes) = (self.facts.variables.len(), Vec::new());
        let known: Vec<_> =
            self.facts.variables.iter().map(|variable| variable.known.clone()).collect();
        for (values, value) in &rows {
            let mark = self.heap.mark();
            self.learn(var, Known::Among(values.clone()));
            let value = self.mirror(*value);
            self.heap.link(cell, value);
            (self.frames.len, self.fuel, self.usage.unfoldings) = (0, limits::fuel(self.data), 1);
            let stop = self.reduce_result(root);
            outcomes.push(self.finish(root, stop, &[outer, &[var]].concat()));
            self.heap.undo(mark);
            self.facts.variables.truncate(variables);
            self.facts
                .variables
                .iter_mut()
                .zip(&known)
                .for_each(|(variable, known)| variable.known = known.clone());
        }
        let arms = rows.into_iter().map(|row| row.0).collect();
        Next::Switch(Step::Switch { var, scalar, arms, tests }, outcomes)
    }

    /// A variable that is known to be a constructor without fields is returned as that. An empty list
    /// is not, for it may be the end of a slice.
    fn as_constant(&mut self, root: Ref) -> Ref {
        let symbols = &self.algebra.program.symbols;
        let data =
            self.result.and_then(|ty| symbols.data(ty)).filter(|data| data.kind != DataKind::List);
        let head = match (self.variable(root).map(|var| self.facts.known(var)), data) {
            (Some(Known::Among(values)), Some(data)) => {
                let ctor = values.only().map(|position| data.ctors[position as usize]);
                ctor.filter(|&ctor| symbols[ctor].fields.is_empty()).map(Head::Ctor)
            }
            (Some(&Known::Is(pattern)), Some(_)) if self.heap.get(pattern).arity == 0 => {
                Some(self.heap.get(pattern).head)
            }
            _ => None,
        };
        head.map_or(root, |head| {
            let constant = Ref::of(self.make(head, &[]));
            self.survey(constant)
        })
    }
}
