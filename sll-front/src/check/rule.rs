//! Hindley-Milner inference, a group of mutually recursive rules at a time.
//!
//! A rule is checked when it is first mentioned. That walk is Tarjan's, so it finds the groups too,
//! and it reaches only the part of the prelude that is used.

use std::mem;
use std::rc::Rc;

use super::Checker;
use super::lifetimes::Lifetimes;
use super::question_mark::Exit;
use super::typed::{Clause, DefId, Pattern, Pending, Relation, Scheme, Variable};
use super::types::Ty;
use super::written::TypeParameter;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::{Map, Set};
use crate::lean::CollectVec;
use crate::stack;
use crate::syntax::ast::{self, EntryItem, RuleItem};
use crate::syntax::limits;

pub enum Source<'a> {
    Rule(Vec<&'a RuleItem>),
    Prelude(String),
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
#[expect(clippy::struct_excessive_bools, reason = "independent facts")]
pub struct Frame {
    pub errors: Vec<Diagnostic>,
    /// It uses a rule that has an error, so its types are not to be trusted.
    pub tainted: bool,
    pub unit: usize,
    /// The index of the entry, if it is one.
    pub entry: Option<usize>,
    pub exit: Option<Exit>,
    /// Whether a function type that is written here is that of closures.
    pub has_closures: bool,
    pub has_const_parameters: bool,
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

/// How many method calls and comparisons a rule may leave for its callers to choose. Each call of the rule copies
/// them, so their number could double with every rule.
const OPEN_METHODS: usize = 64;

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
                    let clauses = items.iter().map(|item| item.clause.as_ref()).collect_vec();
                    self.assume_type(DefId::new(index), &clauses);
                }
            }
        }
        // A module's rules have been checked where it stands, so only those that are used are again.
        for index in entries..all {
            if !self.out.defs[index].is_elsewhere() {
                self.check_rule(DefId::new(index));
            }
        }
        (0..entries).for_each(|index| self.check_entry(index));
        self.refuse_calls_with_const_parameters();
    }

    /// The code for a `const` parameter names it, which it can only inside its own entry.
    fn refuse_calls_with_const_parameters(&mut self) {
        for (id, def) in self.out.defs.iter().enumerate() {
            let is_refused = |callee: &&DefId| {
                callee.index() != id && self.out.defs[callee.index()].reads_const_parameter
            };
            if let Some(callee) = def.callees.iter().find(is_refused) {
                let name = &self.out.defs[callee.index()].name;
                let message =
                    format!("`{}` cannot call `{name}`, which reads a `const` parameter", def.name);
                self.errors
                    .push(Diagnostic::new(def.loc, message).help("pass the number to a rule"));
            }
        }
    }

    fn assume_type(&mut self, id: DefId, clauses: &[Option<&ast::Clause>]) {
        let arity = clauses.iter().flatten().next().map_or(0, |clause| clause.patterns.len());
        let (params, result) =
            ((0..arity).map(|_| self.unwritten_type()).collect_vec(), self.unwritten_type());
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
        let items = match mem::replace(progress, Progress::Open(index)) {
            Progress::Waiting(Source::Prelude(text)) => {
                parsed = super::prelude::parse(&text).rules;
                parsed.iter().collect_vec()
            }
            Progress::Waiting(Source::Rule(items)) => items,
            _ => return,
        };
        let clauses = items.iter().map(|item| item.clause.as_ref()).collect_vec();
        self.open.push(id);
        self.assume_type(id, &clauses);
        let frame = self.body_frame(id);
        let outer = mem::replace(&mut self.frame, frame);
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

    fn body_frame(&self, id: DefId) -> Frame {
        let unit = self.out.defs[id.index()].unit;
        Frame { unit, is_body: true, has_closures: true, ..Frame::default() }
    }

    fn check_clauses(&mut self, id: DefId, clauses: &[Option<&ast::Clause>]) {
        let Scheme { params, result, .. } = self.out.defs[id.index()].scheme.clone();
        let mut checked = Vec::new();
        for clause in clauses.iter().flatten() {
            if clause.patterns.len() == params.len() {
                checked.push(self.function_clause(clause, &params, result));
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
            let is_choice = |pending: &mut Pending| {
                matches!(pending.relation, Relation::Method(_) | Relation::Comparable)
            };
            if waiting.is_empty()
                && kept.iter_mut().map(is_choice).filter(|&it| it).count() > OPEN_METHODS
            {
                waiting.extend(kept.extract_if(.., is_choice));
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
        self.frame = Frame { type_scope, entry: Some(index), ..self.body_frame(id) };
        let claim =
            item.settings.claimed_result.as_ref().or(self.module.settings.claimed_result.as_ref());
        let claim = claim.filter(|_| item.unit == 0);
        self.out.entries[index].claimed_result = claim.map(|claim| self.expr(claim, result));
        self.frame.free = is_goal.then(Vec::new);
        let mut vars = self.bind_parameters(&item.params, &params);
        let body = if is_goal { &self.module.goal } else { &item.body };
        let loc = item.name.loc;
        let mut clause = body.as_ref().map(|body| {
            self.with_exit(result, &mut |checker| Clause {
                loc,
                patterns: Vec::new(),
                guard: None,
                body: checker.expr(body, result),
            })
        });
        if let Some(free) = self.frame.free.take() {
            self.out.defs[id.index()].scheme.params = vec![result; free.len()];
            let signature = &mut self.out.entries[index].signature;
            signature.params = vec![signature.result.clone(); free.len()];
            self.out.entries[index].callbacks = vec![None; free.len()];
            vars = free;
        }
        self.settle_all(0);
        while !self.pending.is_empty() {
            let waiting = mem::take(&mut self.pending);
            self.force(waiting);
            self.settle_all(0);
        }
        self.frame.tainted |= clause.is_none();
        if let Some(clause) = &mut clause {
            clause.patterns = vars.into_iter().map(Pattern::bind).collect_vec();
        }
        self.out.defs[id.index()].clauses.extend(clause);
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
        let generics =
            scheme.generics.iter().map(|&generic| types.fresh_like(generic)).collect_vec();
        let replacements = scheme.generics.iter().copied().zip(generics.iter().copied()).collect();
        let mut copy = |ty| types.substitute(ty, &replacements);
        for pending in &scheme.pending {
            let (subject, result) = (copy(pending.subject), copy(pending.result));
            self.pending.push(Pending { subject, relation: pending.relation.clone(), result, loc });
        }
        let result = copy(scheme.result);
        Instance {
            generics: Some(generics),
            params: scheme.params.iter().map(|&ty| copy(ty)).collect_vec(),
            result,
        }
    }
}
