//! `const { e }`: where the variables of `e` are constants, a panic in it is a compile error.
//!
//! Constants are followed through calls only, whichever branch those are in, so that what is
//! refused does not depend on the search.

use super::Desugarer;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Set;
use crate::lang::eval::{Interpreter, Stop};
use crate::lang::{Body, FunId, Head, Program, Term};
use crate::lean::CollectVec;
use crate::stack;

/// The interpreter's steps for one entry. What is left unchecked still panics when it is run.
const FUEL: u64 = 2_000_000;
/// How many calls of one entry are followed.
const CALLS: usize = 10_000;

/// For each variable, the closed term that it stands for.
type Known = Vec<Option<Term>>;

struct Walk<'w, 'a> {
    desugarer: &'w mut Desugarer<'a>,
    /// The functions from which a `const` block can be reached.
    leads_there: Set<FunId>,
    seen: Set<(FunId, Known)>,
    /// Recursion is not followed.
    path: Vec<FunId>,
    fuel: u64,
    errors: &'w mut Vec<Diagnostic>,
}

fn bodies(program: &Program, function: FunId) -> Vec<Term> {
    match &program[function].body {
        Body::Plain(body) => vec![*body],
        Body::Match { arms, default } => {
            arms.iter().map(|arm| arm.body).chain(*default).collect_vec()
        }
    }
}

/// Each term inside `roots`, once.
fn subterms(program: &Program, mut roots: Vec<Term>) -> Vec<Term> {
    let mut found = Set::default();
    while let Some(term) = roots.pop() {
        if found.insert(term) {
            roots.extend(program.terms.args(term).iter().rev());
        }
    }
    found.into_iter().collect_vec()
}

impl Desugarer<'_> {
    pub(super) fn check_const_blocks(&mut self, entry: FunId, errors: &mut Vec<Diagnostic>) {
        if self.const_blocks.is_empty() {
            return;
        }
        let mut callers = vec![Vec::new(); self.program.functions.len()];
        for caller in (0..callers.len()).map(FunId::new) {
            for term in subterms(&self.program, bodies(&self.program, caller)) {
                if let Head::Call(callee) = self.program.terms.head(term) {
                    callers[callee.index()].push(caller);
                }
            }
        }
        let (mut leads_there, mut waiting) = (Set::default(), self.const_blocks.clone());
        while let Some(function) = waiting.pop() {
            leads_there.insert(function);
            waiting.append(&mut callers[function.index()]);
        }
        let (seen, path) = (Set::default(), Vec::new());
        Walk { desugarer: self, leads_there, seen, path, fuel: FUEL, errors }
            .call(entry, Vec::new());
    }
}

impl Walk<'_, '_> {
    fn call(&mut self, function: FunId, known: Known) {
        if self.path.contains(&function)
            || self.seen.len() >= CALLS
            || !self.seen.insert((function, known.clone()))
        {
            return;
        }
        if self.desugarer.const_blocks.contains(&function)
            && let Some(args) = known.iter().copied().collect::<Option<Vec<_>>>()
        {
            return self.evaluate(function, &args);
        }
        self.path.push(function);
        let program = &self.desugarer.program;
        for term in subterms(program, bodies(program, function)) {
            let terms = &self.desugarer.program.terms;
            if let Head::Call(callee) = terms.head(term)
                && self.leads_there.contains(&callee)
            {
                let args = terms.args(term).to_vec();
                let args = args.into_iter().map(|arg| self.closed(arg, &known)).collect_vec();
                stack::deeper(|| self.call(callee, args));
            }
        }
        self.path.pop();
    }

    fn closed(&mut self, term: Term, known: &Known) -> Option<Term> {
        let terms = &self.desugarer.program.terms;
        match terms.head(term) {
            _ if terms.is_closed(term) => Some(term),
            Head::Var(var) => *known.get(var as usize)?,
            head => {
                let args = terms.args(term).to_vec().into_iter();
                let args = args.map(|arg| self.closed(arg, known)).collect::<Option<Vec<_>>>()?;
                Some(self.desugarer.program.terms.make(head, &args))
            }
        }
    }

    fn evaluate(&mut self, block: FunId, args: &[Term]) {
        let run = Interpreter::new(&mut self.desugarer.program, self.fuel).call(block, args);
        self.fuel = self.fuel.saturating_sub(run.counts.steps());
        if let Err(Stop::Panic(message)) = run.outcome {
            let loc = self.culprit(args, &message).unwrap_or(self.desugarer.program[block].loc);
            self.errors.push(Diagnostic::new(loc, message));
        }
    }

    /// The user's longest string among `args` that the message quotes, or else their first.
    fn culprit(&self, args: &[Term], message: &str) -> Option<Loc> {
        let Desugarer { program, string_locs, .. } = &*self.desugarer;
        let quoted = |term: Term| {
            let text = program.literal_in(term)?.displayed();
            Some((if message.contains(&text) { text.len() } else { 0 }, *string_locs.get(&term)?))
        };
        let strings = subterms(program, args.to_vec()).into_iter().rev().filter_map(quoted);
        strings.max_by_key(|string| string.0).map(|string| string.1)
    }
}
