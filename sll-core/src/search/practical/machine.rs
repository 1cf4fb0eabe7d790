//! Big-step driving: evaluates a configuration until it needs something known only at run time.
//!
//! No work is ever copied. An argument that a clause uses twice is first evaluated as far as that is
//! possible now, and what is left of it is bound by `let`, so that its constructors stay in sight.

use super::facts::{self, Fact, Test};
use super::returned::ReturnedShapes;
use super::speculate::Speculation;
use super::trace::Trace;
use crate::hash::{Map, mix};
use crate::lang::{CtorId, FunId, Head, Term, TypeId};
use crate::search::algebra::Algebra;
use crate::search::graph::{Binder, Name};
use crate::search::rules::{Clause, Extent, Rule, Rules};

/// What unfolding a call is charged, on top of its terms.
const UNFOLD_WORK: u64 = 6;

pub struct Machine<'a> {
    pub algebra: &'a mut Algebra,
    pub rules: &'a Rules,
    /// The budget is spent once the algebra's work passes this.
    pub work_limit: u64,
    pub extent: Extent,
    pub strict: bool,
    /// Functions that head a loop too long to unroll. A run stops at each call of one.
    paced: Vec<FunId>,
    pub returned: ReturnedShapes,
    /// What the current run has unfolded, outside speculation.
    unfolded: Vec<Unfolding>,
    pub(super) speculation: Speculation,
    pub(super) facts: Vec<Fact>,
    pub(super) lets: Vec<(Binder, Term)>,
    pub(super) trace: Trace,
    pub(super) fuel: u32,
    /// The most residual code that the current run may leave.
    pub(super) size_limit: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// The term is no call.
    Value,
    /// The redex matches a variable or a test.
    Stuck,
    /// The redex could be unfolded, but it heads a loop.
    Paced,
    /// The redex could be unfolded, but the run has gone on too long.
    Exhausted,
}

/// A call or primitive that waits for its argument at this index.
pub type Frame = (Term, usize);

/// A speculation has gone on too long.
pub struct OutOfFuel;

#[derive(Clone, Copy)]
struct Unfolding {
    function: FunId,
    /// Of its context.
    depth: usize,
    /// Its body computed a test.
    compared: bool,
}

enum Next<'r> {
    Focus(Term),
    Argument(usize),
    /// The matched test is computed from the subterm at this path in it.
    Operand(Term, Vec<usize>),
    Unfold(&'r Clause),
    Stuck(Term),
}

impl<'a> Machine<'a> {
    pub fn new(
        algebra: &'a mut Algebra,
        rules: &'a Rules,
        extent: Extent,
        strict: bool,
        source_terms: usize,
    ) -> Self {
        Self {
            paced: Vec::new(),
            returned: ReturnedShapes::default(),
            algebra,
            rules,
            work_limit: 0,
            extent,
            strict,
            unfolded: Vec::new(),
            speculation: Speculation::new(extent, source_terms),
            facts: Vec::new(),
            lets: Vec::new(),
            trace: Trace::default(),
            fuel: 0,
            size_limit: 0,
        }
    }

    #[inline(always)]
    pub fn budget_spent(&self) -> bool {
        self.algebra.work > self.work_limit
    }

    /// Clears what the last run left.
    pub(super) fn start(&mut self, term: Term, facts: &[Fact]) {
        self.facts = facts.to_vec();
        self.lets.clear();
        self.unfolded.clear();
        self.trace.clear();
        self.fuel = self.extent.fuel();
        self.size_limit =
            self.algebra.shape(term).open_size.saturating_add(self.extent.unrolling());
    }

    /// Runs `term`, and gives the result with the path to its redex. With `resume`, the path to a
    /// redex that is ready, at least that one is unfolded: folding is sound only after progress.
    pub(super) fn reduce(
        &mut self,
        term: Term,
        facts: &[Fact],
        resume: Option<&[usize]>,
    ) -> (Term, Vec<usize>, Stop) {
        loop {
            self.start(term, facts);
            let (mut focus, mut frames) = (term, Vec::new());
            for &index in resume.unwrap_or(&[]) {
                frames.push((focus, index));
                focus = self.algebra.arg(focus, index);
            }
            let Ok((focus, stop)) = self.run(focus, &mut frames, resume.is_some()) else {
                unreachable!("the outermost speculation takes the blame")
            };
            if stop == Stop::Exhausted
                && !self.budget_spent()
                && let Some(head) = self.loop_head()
            {
                self.paced.push(head);
                continue;
            }
            let spine = frames.iter().map(|frame| frame.1).collect();
            let term = frames
                .iter()
                .rfold(focus, |arg, &(call, index)| self.algebra.with_arg(call, index, arg));
            return (term, spine, stop);
        }
    }

    /// The outermost loop of a run that would not end. The best head tests its own counter and comes
    /// back least often. Failing that it is the one with the least context, but not the match of a
    /// test, since by then the counter has been used.
    fn loop_head(&self) -> Option<FunId> {
        let mut seen = Map::<FunId, (Unfolding, u32)>::default();
        for unfolding in &self.unfolded[self.unfolded.len() / 2..] {
            let (first, count) = seen.entry(unfolding.function).or_insert((*unfolding, 0));
            (first.depth, *count) = (unfolding.depth.min(first.depth), *count + 1);
        }
        seen.retain(|function, (_, count)| *count > 1 && !self.paced.contains(function));
        let rounds = seen.values().map(|&(_, count)| count).min()?;
        let rank = |&(Unfolding { function, depth, compared }, count): &(Unfolding, u32)| {
            (!compared || count > rounds + 1, depth, self.matches_test(function), count, function)
        };
        seen.into_values().min_by_key(rank).map(|(head, _)| head.function)
    }

    pub fn matches_test(&self, function: FunId) -> bool {
        self.rules.get(function).matches
            && self.algebra.program[function].params[0].ty == TypeId::BOOL
    }

    pub(super) fn run(
        &mut self,
        mut focus: Term,
        frames: &mut Vec<Frame>,
        mut resuming: bool,
    ) -> Result<(Term, Stop), OutOfFuel> {
        loop {
            let Head::Call(function) = self.algebra.head(focus) else {
                focus = self.operands(focus)?;
                if let Some(&(outermost, _)) = frames.first()
                    && self.algebra.diverges(focus)
                {
                    frames.clear();
                    focus = self.algebra.diverge_instead_of(focus, outermost);
                }
                match frames.pop() {
                    Some((call, index)) => focus = self.algebra.with_arg(call, index, focus),
                    None if matches!(self.algebra.head(focus), Head::Call(_)) => {}
                    None => return Ok((focus, Stop::Value)),
                }
                continue;
            };
            if !resuming && let Some(value) = self.evaluate(focus) {
                focus = value;
                continue;
            }
            let rule = self.rules.get(function);
            let clause = match self.next(focus, function, rule, resuming)? {
                Next::Unfold(clause) => clause,
                Next::Stuck(redex) => return Ok((redex, Stop::Stuck)),
                Next::Focus(term) => {
                    (focus, resuming) = (term, false);
                    continue;
                }
                Next::Operand(call, path) => {
                    focus = call;
                    for index in [0].into_iter().chain(path) {
                        frames.push((focus, index));
                        focus = self.algebra.arg(focus, index);
                    }
                    continue;
                }
                Next::Argument(index) => {
                    frames.push((focus, index));
                    focus = self.algebra.arg(focus, index);
                    continue;
                }
            };
            if !resuming && let Some(stop) = self.pause(focus, function, frames.len())? {
                return Ok((focus, stop));
            }
            resuming = false;
            self.record(focus, function, rule);
            let actuals = self.actuals(focus, clause)?;
            let comparisons = self.algebra.comparisons;
            focus = self.algebra.instantiate(clause.body, &actuals);
            if !self.speculation.is_under_way {
                let compared = self.algebra.comparisons != comparisons;
                self.unfolded.push(Unfolding { function, depth: frames.len(), compared });
            }
        }
    }

    fn pause(&self, redex: Term, function: FunId, depth: usize) -> Result<Option<Stop>, OutOfFuel> {
        let size = (self.lets.len() + depth) as u32;
        let exhausted = self.fuel == 0
            || size.saturating_add(self.algebra.shape(redex).open_size) > self.size_limit
            || self.budget_spent();
        if self.speculation.is_under_way {
            return if exhausted { Err(OutOfFuel) } else { Ok(None) };
        }
        Ok(if self.paced.contains(&function) {
            Some(Stop::Paced)
        } else {
            exhausted.then_some(Stop::Exhausted)
        })
    }

    fn record(&mut self, call: Term, function: FunId, rule: &Rule) {
        self.algebra.work += UNFOLD_WORK;
        self.fuel = self.fuel.saturating_sub(1);
        self.trace.unfoldings = self.trace.unfoldings.saturating_add(1);
        if rule.matches {
            self.note_decision(function, rule, self.algebra.arg(call, 0));
        }
    }

    #[inline(always)]
    pub(super) fn note_decision(&mut self, function: FunId, rule: &Rule, matched: Term) {
        if rule.clauses.len() > 1 {
            self.trace.note(mix(self.algebra.place_in_source(matched), function.0 as u64));
        }
    }

    /// What `call` needs next.
    fn next(
        &mut self,
        call: Term,
        function: FunId,
        rule: &'a Rule,
        resuming: bool,
    ) -> Result<Next<'a>, OutOfFuel> {
        let clause = if rule.matches {
            let scrutinee = self.algebra.arg(call, 0);
            match self.algebra.head(scrutinee) {
                Head::Ctor(_) if rule.unpacks.is_some() => {
                    return Ok(self
                        .unpacked(function, scrutinee)?
                        .map_or(Next::Stuck(call), Next::Focus));
                }
                Head::Ctor(ctor) => match rule.clause_for(ctor) {
                    Some(found) => found,
                    None => {
                        self.trace.unfoldings = self.trace.unfoldings.saturating_add(1);
                        return Ok(Next::Focus(self.algebra.missing_clause(function, ctor)));
                    }
                },
                Head::Call(_) => return Ok(Next::Argument(0)),
                _ if self.matches_test(function) => {
                    return self.test(call, rule);
                }
                Head::Var(_) if self.only_default_is_left(scrutinee, rule) => {
                    &rule.clauses[rule.clauses.len() - 1]
                }
                Head::Var(_) => return Ok(Next::Stuck(call)),
                _ => return self.primitive_scrutinee(call, rule),
            }
        } else {
            &rule.clauses[0]
        };
        let first = if resuming { None } else { self.argument_to_run_first(call, rule, clause) };
        Ok(first.map_or(Next::Unfold(clause), Next::Argument))
    }

    pub(super) fn is_excluded(facts: &[Fact], subject: Term, excluded: CtorId) -> bool {
        facts.contains(&Fact { subject, excluded })
    }

    fn only_default_is_left(&self, subject: Term, rule: &Rule) -> bool {
        rule.has_default()
            && rule
                .clauses
                .iter()
                .flat_map(|clause| clause.ctor)
                .all(|ctor| Self::is_excluded(&self.facts, subject, ctor))
    }

    /// Computes the primitive that `call` matches, or else binds it to a variable.
    fn primitive_scrutinee(&mut self, call: Term, rule: &Rule) -> Result<Next<'a>, OutOfFuel> {
        let mut scrutinee = self.operands(self.algebra.arg(call, 0))?;
        if self.algebra.diverges(scrutinee) {
            return Ok(Next::Focus(self.algebra.diverge_instead_of(scrutinee, call)));
        }
        if let Head::Prim(_) = self.algebra.head(scrutinee) {
            scrutinee = self.bind(scrutinee, rule.param_names[0]);
        }
        Ok(Next::Focus(self.algebra.with_arg(call, 0, scrutinee)))
    }

    /// Settles the `bool` that `call` matches, or else leaves a test with no calls in it.
    fn test(&mut self, call: Term, rule: &Rule) -> Result<Next<'a>, OutOfFuel> {
        let scrutinee = self.algebra.arg(call, 0);
        if self.algebra.diverges(scrutinee) {
            return self.primitive_scrutinee(call, rule);
        }
        let computed = self.operands(scrutinee)?;
        if self.algebra.shape(computed).has_call
            && let Some(path) = self.path_to_choice(computed)
        {
            return Ok(Next::Operand(self.algebra.with_arg(call, 0, computed), path));
        }
        let computed = self.without_calls(computed);
        if computed != scrutinee {
            return Ok(Next::Focus(self.algebra.with_arg(call, 0, computed)));
        }
        if self.facts.is_empty() {
            return Ok(Next::Stuck(call));
        }
        let (test, negated) = facts::tested(self.algebra, scrutinee);
        Ok(match Test::new(self.algebra, test).outcome(self.algebra, &self.facts) {
            Some(outcome) => {
                let known = self.algebra.bool(outcome != negated);
                Next::Focus(self.algebra.with_arg(call, 0, known))
            }
            None => Next::Stuck(call),
        })
    }

    fn without_calls(&mut self, mut primitive: Term) -> Term {
        let Head::Prim(_) = self.algebra.head(primitive) else { return primitive };
        for index in 0..self.algebra.arity(primitive) {
            let operand = self.algebra.arg(primitive, index);
            if self.algebra.shape(operand).has_call {
                let var = self.bind(operand, Name::ANONYMOUS);
                let mut operands = self.algebra.args(primitive).to_vec();
                operands[index] = var;
                primitive = self.algebra.make(self.algebra.head(primitive), &operands);
            }
        }
        primitive
    }

    /// The values of the clause's variables, each fit to be copied if it is used twice.
    fn actuals(&mut self, call: Term, clause: &Clause) -> Result<Vec<Term>, OutOfFuel> {
        let mut actuals = Vec::with_capacity(clause.uses.len());
        actuals.extend_from_slice(self.algebra.args(call));
        let first_field = actuals.len();
        if clause.ctor.is_some() {
            actuals.extend_from_slice(self.algebra.args(self.algebra.arg(call, 0)));
        }
        let mut index = clause.ctor.is_some() as usize;
        while index < actuals.len() {
            if clause.uses[index] > 1 {
                actuals[index] = self.share(actuals[index], clause.names[index])?;
            }
            index += 1;
        }
        if let Some(ctor) = clause.ctor
            && clause.uses[0] > 0
        {
            actuals[0] = self.algebra.make(Head::Ctor(ctor), &actuals[first_field..]);
        }
        Ok(actuals)
    }

    /// A variable that stands for `term`.
    pub(super) fn bind(&mut self, term: Term, name: Name) -> Term {
        let (binder, var) = self.algebra.fresh_binder(name);
        self.lets.push((binder, term));
        var
    }
}

impl Extent {
    /// How many calls one run may unfold.
    pub(super) fn fuel(self) -> u32 {
        2_000 + 64 * self.data.min(3_000)
    }

    /// How many nodes of residual code one run may add.
    pub(super) fn unrolling(self) -> u32 {
        400 + 3 * self.data.min(3_000)
    }
}
