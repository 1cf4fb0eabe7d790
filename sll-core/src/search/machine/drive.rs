//! One step of driving: the case split of a configuration, and the run that follows each branch.

use super::config::{Config, Residue, Stage};
use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::reduce::Frame;
use super::survey::{NONE, Visit};
use super::tabulate::{Table, TooManyStates};
use super::{Machine, Mode, Stop, Usage};
use crate::lang::{CtorId, DataKind, FunId, Head, PrimId, TypeId};
use crate::prim::{IntType, Scalar};
use crate::search::{Binder, Branch, Name, Step, Values, limits};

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

/// What a branch knows.
enum Assumption {
    Nothing,
    Outcome(bool),
    Ctor(CtorId),
    Among(Values),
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

    /// Loads `config`, and gives its root, its redex's function and what that matches.
    fn load_redex(&mut self, config: &Config) -> Option<(Ref, FunId, Ref)> {
        let root = self.resume(config);
        let redex = self.frames.items[self.frames.len - 1].cell;
        self.frames.len = 0;
        Some((root, self.callee(redex)?, self.heap.arg(redex, 0)))
    }

    pub(super) fn is_test(&self, prim: PrimId) -> bool {
        self.algebra.program.symbols[prim].result == TypeId::BOOL
    }

    fn case_split(&mut self, config: &Config) -> Option<(Step, Vec<Option<Assumption>>)> {
        let (_, rule, matched) = self.load_redex(config)?;
        if self.guesses.unpacks(rule) {
            self.guesses.refute(rule);
            return None;
        }
        let on = self.operation_term(matched, &|var| var, &mut { u32::MAX })?;
        let branch = |ctor, fields| Branch { ctor, fields, learnt: None };
        let (branches, assumptions) = match self.heap.get(matched).head {
            Head::Prim(prim) if self.is_test(prim) => {
                self.note_text(matched, prim);
                [(CtorId::TRUE, true), (CtorId::FALSE, false)]
                    .map(|(ctor, outcome)| {
                        (branch(Some(ctor), Vec::new()), Some(Assumption::Outcome(outcome)))
                    })
                    .into_iter()
                    .unzip()
            }
            Head::Var(var) => {
                let mut arms: Vec<_> = self
                    .possible_arms(var, rule)
                    .into_iter()
                    .map(|(ctor, values)| match ctor {
                        Some(ctor) => (
                            branch(Some(ctor), self.binders(config, rule, ctor)),
                            Some(Assumption::Ctor(ctor)),
                        ),
                        None => (branch(None, Vec::new()), Some(Assumption::Among(values))),
                    })
                    .collect();
                if matches!(self.facts.known(var), Known::Among(_))
                    && arms.iter().all(|arm| arm.0.ctor.is_some())
                {
                    // What was ruled out must still be covered.
                    match arms.iter().rposition(|arm| arm.0.fields.is_empty()) {
                        Some(index) => {
                            let (_, assumption) = arms.remove(index);
                            arms.push((branch(None, Vec::new()), assumption));
                        }
                        None => arms.push((branch(None, Vec::new()), None)),
                    }
                }
                arms.into_iter().unzip()
            }
            _ => return None,
        };
        Some((Step::Cases { on, rule, branches }, assumptions))
    }

    /// A byte or a character that the input is compared with is no counter: it is worth knowing.
    fn note_text(&mut self, test: Ref, prim: PrimId) {
        if let Some(Scalar::Char | Scalar::Int(IntType::U8)) =
            self.algebra.program.symbols.operand_type(prim)
        {
            for index in 0..self.heap.get(test).arity {
                self.usage.usage.tested |= self.heap.get(self.heap.arg(test, index)).taint;
            }
        }
    }

    /// The arms of `function` that `var` can take: each one's constructor, and the positions of those
    /// that take it. A default for just one constructor counts as an arm for that one.
    pub(super) fn possible_arms(&self, var: u32, function: FunId) -> Vec<(Option<CtorId>, Values)> {
        let (program, rule) = (&self.algebra.program, self.rules.get(function));
        let ctors = program.symbols.ctors_of(program[function].params[0].ty);
        let mut left = self.possible(var, (0, ctors.len() as i128 - 1));
        let mut arms = Vec::new();
        for ctor in rule.clauses.iter().filter_map(|clause| clause.ctor) {
            let position = ctors.iter().position(|&other| other == ctor).unwrap_or(0) as i128;
            let taken;
            (taken, left) = left.split(&Values::range(position, position));
            arms.extend((!taken.is_empty()).then_some((Some(ctor), taken)));
        }
        if !left.is_empty() {
            let only = left.only().map(|position| ctors[position as usize]);
            arms.push((only.filter(|_| rule.has_default()), left));
        }
        arms
    }

    fn binders(&self, config: &Config, function: FunId, ctor: CtorId) -> Vec<Binder> {
        let rule = self.rules.get(function);
        let names =
            rule.clause_for(ctor).map_or(&[][..], |clause| &clause.names[rule.param_names.len()..]);
        let binder = |field: usize| Binder {
            var: config.variables + field as u32,
            name: names.get(field).copied().unwrap_or(Name::ANONYMOUS),
        };
        (0..self.algebra.program.symbols[ctor].fields.len()).map(binder).collect()
    }

    fn load_branch(&mut self, config: &Config, assumption: &Assumption, is_goal: bool) -> Ref {
        self.usage.start_run();
        (self.mode, self.fuel) = (Mode::Driving, limits::fuel(self.data));
        if let Assumption::Nothing = assumption {
            return self.load(config, !is_goal);
        }
        let (root, function, matched) = self.load_redex(config).expect("it was split");
        match (self.heap.get(matched).head, assumption) {
            (Head::Prim(prim), &Assumption::Outcome(outcome)) => {
                self.assume(matched, prim, outcome);
                let outcome = self.bool(outcome);
                self.heap.link(matched, outcome);
            }
            (Head::Var(var), &Assumption::Ctor(ctor)) => self.assume_ctor(var, ctor),
            // No clause takes any of these, and the panic is the same for all of them.
            (Head::Var(var), Assumption::Among(_)) if !self.rules.get(function).has_default() => {
                let panic =
                    self.algebra.no_clause(function, self.algebra.program[function].params[0].ty);
                let (var, ty) = (self.facts.cell(var), self.algebra.type_of(config.term));
                let panic = self.heap.apply(Head::Prim(panic), &[var]);
                self.diverge(root, panic, ty.expect("a redex is no variable"));
            }
            (Head::Var(var), Assumption::Among(values)) => {
                self.learn(var, Known::Among(values.clone()))
            }
            _ => unreachable!("the branches are those of this split"),
        }
        root
    }

    fn assume_ctor(&mut self, var: u32, ctor: CtorId) {
        let symbols = &self.algebra.program.symbols;
        let (ty, arity) = (symbols[ctor].owner, symbols[ctor].fields.len());
        if !self.algebra.has_fields(ty) {
            let position =
                symbols.ctors_of(ty).iter().position(|&other| other == ctor).unwrap_or(0) as i128;
            return self.learn(var, Known::Among(Values::range(position, position)));
        }
        let fields: Vec<_> = (0..arity).map(|_| self.new_variable()).collect();
        let fields: Vec<_> = fields.into_iter().map(|field| self.facts.cell(field)).collect();
        let pattern = self.heap.apply(Head::Ctor(ctor), &fields);
        self.learn(var, Known::Is(pattern));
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
        Table { cell, var, scalar, rows }: Table,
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
        Next::Switch(
            Step::Switch { var, scalar, arms: rows.into_iter().map(|row| row.0).collect() },
            outcomes,
        )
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

    /// Whether `root` is a primitive or a constructor whose arguments can be driven apart at no loss.
    /// Two that consume one pending structure are driven together, and so become one loop.
    fn only_operates(&self, root: Ref) -> bool {
        let frames = &self.frames.items[..self.frames.len];
        self.callee(root).is_none() && !self.is_shared_below(frames)
    }

    fn is_shared_below(&self, frames: &[Frame]) -> bool {
        frames.iter().any(|frame| {
            let visit = self.survey.index(frame.cell).map(|index| &self.survey.visits.items[index]);
            visit.is_some_and(|visit| visit.uses > 1 && !self.is_scalar(frame.cell))
        })
    }

    /// A number on the spine that cannot turn out to be a constant, so that its context gains nothing
    /// from waiting for it.
    fn operand_to_split(&self) -> Option<Ref> {
        let frames = &self.frames.items[..self.frames.len];
        (1..frames.len()).find_map(|depth| {
            let (user, cell) = (frames[depth - 1], frames[depth].cell);
            let visit = &self.survey.visits.items[self.survey.index(cell)?];
            let is_unknowable = match self.callee(user.cell) {
                None => self.rules.get(self.callee(cell)?).is_recursive,
                // An accumulator, which was reduced first.
                Some(function) => user.index > 0 || !self.rules.get(function).matches,
            };
            let is_apart = !visit.has_data
                && !self.chooses_constant(cell)
                && self.is_scalar(cell)
                && !self.is_shared_below(&frames[depth..]);
            (is_unknowable && is_apart).then_some(cell)
        })
    }

    /// Marks the test that the redex waits for, or cuts what else it does. Tells if it can be split on.
    fn isolate_test(&mut self) -> bool {
        let redex = self.frames.items[self.frames.len - 1].cell;
        let matched = self.heap.arg(redex, 0);
        let Cell { kind: Kind::Residual, head: Head::Prim(prim), .. } = *self.heap.get(matched)
        else {
            return true;
        };
        if !self.is_test(prim) {
            self.survey.of(matched).into_iter().for_each(|visit| visit.is_cut = true);
            return false;
        }
        let mut pending = vec![matched];
        while let Some(cell) = pending.pop() {
            let own = *self.heap.get(cell);
            if let Some(visit) = self.survey.of(cell).filter(|visit| !visit.is_tested) {
                visit.is_tested = true;
                visit.is_cut |= own.is_call() || own.is_work() && visit.uses > 1 && cell != matched;
                if !visit.is_cut {
                    pending.extend((0..own.arity).map(|index| self.heap.arg(cell, index)));
                }
            }
        }
        true
    }

    /// Whether `call` picks one of a few constants, as a conditional jump picks its target.
    fn chooses_constant(&self, call: Ref) -> bool {
        let is_known = |position| {
            let arg = self.survey.index(self.heap.arg(call, position));
            arg.is_none_or(|arg| self.survey.visits.items[arg].variable == NONE)
        };
        self.callee(call).is_some_and(|function| self.rules.get(function).only_selects)
            && (1..self.heap.get(call).arity).all(is_known)
    }

    /// Whether pending work is bound to a variable at once. That is so for a number that cannot turn
    /// out to be a constant, so that arithmetic does not pile up in a loop's arguments.
    fn is_bound_early(&self, visit: &Visit) -> bool {
        if visit.is_on_spine || visit.is_tested || visit.shares {
            return false;
        }
        let function = match self.heap.get(visit.cell).head {
            Head::Call(function) => function,
            Head::Prim(prim) => return !self.is_test(prim) && !self.diverges(visit.cell),
            _ => return false,
        };
        // As the second argument of a rule like `or` is.
        let may_be_tail_call = visit.uses == 1
            && self.callee(visit.parent).is_some_and(|parent| {
                let (program, rule) = (&self.algebra.program, self.rules.get(parent));
                let is_needed = rule.strict.unbounded_shr(visit.position) & 1 == 1;
                program[parent].result == program[function].result && !is_needed
            });
        // A truth value or a plain enum is soon matched, by when more may be known.
        let is_number =
            self.algebra.program.symbols.data(self.algebra.program[function].result).is_none();
        is_number && !self.chooses_constant(visit.cell) && !may_be_tail_call
    }
}
