//! Hindley-Milner inference, a group of mutually recursive rules at a time.
//!
//! A rule is checked when it is first mentioned. That walk is Tarjan's, so it finds the groups too,
//! and it reaches only the part of the prelude that is used.

use std::mem;
use std::rc::Rc;

use super::Checker;
use super::lifetimes::Lifetimes;
use super::typed::{Clause, DefId, Pattern, Pending, Scheme, Variable};
use super::types::Ty;
use super::written::TypeParameter;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::{Map, Set};
use crate::stack;
use crate::syntax::ast::{self, EntryItem, RuleItem};
use crate::syntax::limits;

pub enum Source<'a> {
    Rule(Vec<&'a RuleItem>),
    Prelude(&'static str),
    /// With its type parameters.
    Entry(&'a EntryItem, Vec<TypeParameter>),
}

pub enum Progress<'a> {
    Waiting(Source<'a>),
    /// At this index of `Checker::open`.
    Open(usize),
    Done,
}

/// What belongs to the definition being checked.
#[derive(Default)]
pub struct Frame {
    pub errors: Vec<Diagnostic>,
    /// It uses a rule that has an error, so its types are not to be trusted.
    pub tainted: bool,
    pub in_prelude: bool,
    pub is_body: bool,
    pub type_scope: Vec<TypeParameter>,
    pub lifetimes: Lifetimes,
    pub vars: Vec<Variable>,
    /// The variables of each name, innermost last.
    pub scope: Map<Rc<str>, Vec<usize>>,
    /// The variables in scope, in the order that they were bound.
    pub trail: Vec<usize>,
    /// In a goal expression, the variables that nothing binds.
    pub free: Option<Vec<usize>>,
    pub makes_or_calls_closures: bool,
    pub callees: Vec<DefId>,
    /// The earliest open rule that it reaches.
    earliest: Option<usize>,
}

/// One use of a function.
pub struct Instance {
    pub generics: Option<Vec<Ty>>,
    pub params: Vec<Ty>,
    pub result: Ty,
}

fn earlier(a: Option<usize>, b: Option<usize>) -> Option<usize> {
    a.into_iter().chain(b).min()
}

impl Checker<'_> {
    pub(super) fn check_definitions(&mut self) {
        let (entries, all) = (self.out.entries.len(), self.out.defs.len());
        if self.out.untyped.is_some() {
            // Every type is known, so the order can be the text's, as the first use of a
            // constructor should be.
            for index in entries..all {
                if let Progress::Waiting(Source::Rule(items)) = &self.progress[index] {
                    let clauses: Vec<_> = items.iter().map(|item| item.clause.as_ref()).collect();
                    self.assume_type(DefId::new(index), &clauses);
                }
            }
        }
        (entries..all).for_each(|index| self.check_rule(DefId::new(index)));
        (0..entries).for_each(|index| self.check_entry(index));
    }

    fn assume_type(&mut self, id: DefId, clauses: &[Option<&ast::Clause>]) {
        let arity = clauses.iter().flatten().next().map_or(0, |clause| clause.patterns.len());
        let (params, result) =
            ((0..arity).map(|_| self.unwritten_type()).collect(), self.unwritten_type());
        let def = &mut self.out.defs[id.index()];
        (def.scheme.params, def.scheme.result) = (params, result);
        def.broken = clauses.iter().any(Option::is_none);
    }

    fn check_rule(&mut self, id: DefId) {
        let progress = &mut self.progress[id.index()];
        if !matches!(progress, Progress::Waiting(Source::Rule(_) | Source::Prelude(_))) {
            return;
        }
        let (index, first_pending) = (self.open.len(), self.pending.len());
        let parsed;
        let (items, in_prelude) = match mem::replace(progress, Progress::Open(index)) {
            Progress::Waiting(Source::Prelude(text)) => {
                parsed = super::prelude::parse(text);
                (parsed.iter().collect(), true)
            }
            Progress::Waiting(Source::Rule(items)) => (items, false),
            _ => return,
        };
        let clauses: Vec<_> = items.iter().map(|item| item.clause.as_ref()).collect();
        self.open.push(id);
        self.assume_type(id, &clauses);
        let outer =
            mem::replace(&mut self.frame, Frame { in_prelude, is_body: true, ..Frame::default() });
        self.check_clauses(id, &clauses);
        let earliest = self.frame.earliest.filter(|&earliest| earliest < index);
        if earliest.is_none() {
            self.generalize(index, first_pending);
        }
        self.finish(id);
        self.commit_errors();
        self.frame = outer;
        self.frame.earliest = earlier(self.frame.earliest, earliest);
        if earliest.is_none() {
            let group = self.open.split_off(index);
            let broken = group.iter().any(|member| self.out.defs[member.index()].broken);
            for member in group {
                self.out.defs[member.index()].broken = broken;
                self.progress[member.index()] = Progress::Done;
            }
        }
    }

    fn check_clauses(&mut self, id: DefId, clauses: &[Option<&ast::Clause>]) {
        let Scheme { params, result, .. } = self.out.defs[id.index()].scheme.clone();
        let mut checked = Vec::new();
        for clause in clauses.iter().flatten() {
            if clause.patterns.len() == params.len() {
                checked.push(self.clause(clause, &params, result));
                continue;
            }
            let (name, takes) = (&self.out.defs[id.index()].name, count(params.len(), "argument"));
            let found = clause.patterns.len();
            self.error(
                clause.loc,
                format!("the first clause of `{name}` takes {takes}, not {found}"),
            );
        }
        self.out.defs[id.index()].clauses = checked;
    }

    fn finish(&mut self, id: DefId) {
        let (def, frame) = (&mut self.out.defs[id.index()], &mut self.frame);
        def.broken |= frame.tainted || !frame.errors.is_empty();
        def.makes_or_calls_closures = frame.makes_or_calls_closures;
        (def.vars, def.callees) = (mem::take(&mut frame.vars), mem::take(&mut frame.callees));
    }

    /// Makes generic whatever is still unknown in the types of the open rules from `first` on.
    fn generalize(&mut self, first: usize, first_pending: usize) {
        let group = self.open[first..].to_vec();
        self.frame.tainted |= group.iter().any(|member| self.out.defs[member.index()].broken);
        let (mut generics, mut seen) = (Vec::new(), Set::default());
        let mut roots = Vec::new();
        for member in &group {
            let def = &self.out.defs[member.index()];
            roots.extend(
                def.scheme.params.iter().chain([&def.scheme.result]).map(|&ty| (ty, def.loc)),
            );
        }
        let mut kept = Vec::new();
        self.settle_calls(first_pending);
        loop {
            self.settle_all(first_pending);
            generics.clear();
            seen.clear();
            let (mut waiting, mut visited) = (self.pending.split_off(first_pending), 0);
            let mut reached = roots.clone();
            while visited < reached.len() {
                for &(ty, loc) in &reached[visited..] {
                    let add =
                        &mut |unknown| generics.extend(seen.insert(unknown).then_some(unknown));
                    if self.out.types.for_unknowns(ty, add).is_err() {
                        return self.report(limits::TYPE_SIZE.exceeded(loc));
                    }
                }
                visited = reached.len();
                let types = &mut self.out.types;
                for pending in
                    waiting.extract_if(.., |pending| seen.contains(&types.root(pending.subject)))
                {
                    reached.push((pending.result, pending.loc));
                    kept.push(pending);
                }
            }
            if waiting.is_empty() {
                break;
            }
            // No caller can settle these, so they get defaults, which may settle more.
            self.pending.append(&mut kept);
            self.force(waiting);
        }
        if let Err(error) = limits::TYPE_SIZE.check(kept.len(), roots[0].1) {
            return self.report(error);
        }
        for member in group {
            let scheme = &mut self.out.defs[member.index()].scheme;
            (scheme.generics, scheme.pending) = (generics.clone(), kept.clone());
        }
    }

    fn check_entry(&mut self, index: usize) {
        let id = self.out.entries[index].def;
        let Progress::Waiting(Source::Entry(item, type_scope)) =
            mem::replace(&mut self.progress[id.index()], Progress::Done)
        else {
            return;
        };
        let Scheme { params, result, .. } = self.out.defs[id.index()].scheme.clone();
        let is_goal = self.is_goal(item);
        self.frame = Frame { type_scope, is_body: true, ..Frame::default() };
        let claim =
            item.settings.claimed_result.as_ref().or(self.module.settings.claimed_result.as_ref());
        self.out.entries[index].claimed_result = claim.map(|claim| self.expr(claim, result));
        self.frame.free = is_goal.then(Vec::new);
        let mut vars = self.bind_parameters(&item.params, &params);
        let body = if is_goal { &self.module.goal } else { &item.body };
        let body = body.as_ref().map(|body| self.expr(body, result));
        if let Some(free) = self.frame.free.take() {
            self.out.defs[id.index()].scheme.params = vec![result; free.len()];
            let signature = &mut self.out.entries[index].signature;
            signature.params = vec![signature.result.clone(); free.len()];
            self.out.entries[index].callbacks = vec![None; free.len()];
            vars = free;
        }
        self.settle_calls(0);
        while !self.pending.is_empty() {
            let waiting = mem::take(&mut self.pending);
            self.force(waiting);
            self.settle_all(0);
        }
        self.frame.tainted |= body.is_none();
        let (loc, patterns) = (item.name.loc, vars.into_iter().map(Pattern::bind).collect());
        self.out.defs[id.index()].clauses.extend(body.map(|body| Clause {
            loc,
            patterns,
            guard: None,
            body,
        }));
        self.finish(id);
        match &mut self.out.entries[index].conditional_errors {
            Some(errors) => errors.append(&mut self.frame.errors),
            None => self.commit_errors(),
        }
    }

    /// The type of a use of a rule or an entry. A broken rule has none.
    pub(super) fn use_def(&mut self, id: DefId, loc: Loc) -> Option<Instance> {
        let is_entry = id.index() < self.out.entries.len();
        if self.out.untyped.is_none() {
            stack::deeper(|| self.check_rule(id));
        }
        self.frame.callees.push(id);
        let def = &self.out.defs[id.index()];
        if def.broken && !is_entry {
            self.frame.tainted = true;
            return None;
        }
        let scheme = def.scheme.clone();
        if let Progress::Open(index) = self.progress[id.index()] {
            self.frame.earliest = earlier(self.frame.earliest, Some(index));
            return Some(Instance { generics: None, params: scheme.params, result: scheme.result });
        }
        Some(self.instantiate(&scheme, loc))
    }

    pub(super) fn instantiate(&mut self, scheme: &Scheme, loc: Loc) -> Instance {
        let types = &mut self.out.types;
        let generics: Vec<_> =
            scheme.generics.iter().map(|&generic| types.fresh_like(generic)).collect();
        let replacements = scheme.generics.iter().copied().zip(generics.iter().copied()).collect();
        let mut copy = |ty| types.substitute(ty, &replacements);
        for pending in &scheme.pending {
            let (subject, result) = (copy(pending.subject), copy(pending.result));
            self.pending.push(Pending { subject, relation: pending.relation.clone(), result, loc });
        }
        let result = copy(scheme.result);
        Instance {
            generics: Some(generics),
            params: scheme.params.iter().map(|&ty| copy(ty)).collect(),
            result,
        }
    }
}
