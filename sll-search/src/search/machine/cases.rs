//! The case split of a stuck configuration, and what each branch knows.

use super::config::Config;
use super::facts::Known;
use super::heap::Ref;
use super::{Machine, Mode};
use crate::lang::{CtorId, FunId, Head, PrimId, TypeId};
use crate::search::{Binder, Branch, Name, Step, Values, limits};

/// What a branch knows.
pub enum Assumption {
    Nothing,
    Outcome(bool),
    Ctor(CtorId),
    Among(Values),
}

impl Machine<'_> {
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

    pub(super) fn case_split(
        &mut self,
        config: &Config,
    ) -> Option<(Step, Vec<Option<Assumption>>)> {
        let (_, rule, matched) = self.load_redex(config)?;
        if self.guesses.unpacks(rule) {
            self.guesses.refute(rule);
            return None;
        }
        let on = self.operation_term(matched, &|var| var, &mut { u32::MAX })?;
        let branch = |ctor, fields| Branch { ctor, fields, learnt: None };
        let (branches, assumptions) = match self.heap.get(matched).head {
            Head::Prim(prim) if self.is_test(prim) => {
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

    pub(super) fn load_branch(
        &mut self,
        config: &Config,
        assumption: &Assumption,
        is_goal: bool,
    ) -> Ref {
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
}
