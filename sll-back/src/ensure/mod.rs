//! `#[ensure(..)]`: the properties are checked on the code that is emitted.

mod returns;

use crate::diagnostic::{Diagnostic, Loc};
use crate::lang::{DataKind, Entry, Program, Type, TypeId};
use crate::lean::CollectVec;
use crate::lower::{Allocation, Finding, FindingKind, Plan};
use crate::residual::{Code, Origin, Reason};
use crate::syntax::settings::{Property, default_budget};

/// An error for each of the entry's properties that `plan`, the lowered `code`, lacks.
pub fn violations(program: &Program, entry: &Entry, code: &Code, plan: &Plan) -> Vec<Diagnostic> {
    let checker = Checker { program, entry, code, plan };
    let unmet = entry
        .settings
        .ensure
        .iter()
        .filter_map(|(property, loc)| checker.violation(property, *loc));
    plan.returns_local.then(|| returns_local(entry)).into_iter().chain(unmet).collect_vec()
}

pub fn returns_local(entry: &Entry) -> Diagnostic {
    let message =
        format!("`{}` returns a reference to a value that it has made itself", entry.name);
    Diagnostic::new(entry.loc, message)
        .help(
            "a reference in the result must be to a part of a borrowed parameter, or to a constant",
        )
        .help("to return something new, write `Vec<T>`, `String` or the type itself")
}

struct Checker<'a> {
    program: &'a Program,
    entry: &'a Entry,
    code: &'a Code,
    plan: &'a Plan,
}

impl Checker<'_> {
    fn violation(&self, property: &Property, loc: Loc) -> Option<Diagnostic> {
        let (setting, finding) = match property {
            Property::NoAlloc => (
                "no_alloc".to_owned(),
                self.worst(|kind| matches!(kind, FindingKind::Allocation(..))),
            ),
            Property::NoRecursion => {
                ("no_recursion".to_owned(), self.worst(|kind| kind == FindingKind::Recursion))
            }
            Property::NoThunks => {
                ("no_thunks".to_owned(), self.worst(|kind| kind == FindingKind::Thunk))
            }
            Property::NoClosures => {
                let symbols = &self.program.symbols;
                let is_closure =
                    |ty| symbols.data(ty).is_some_and(|data| data.kind == DataKind::Closure);
                (
                    "no_closures".to_owned(),
                    self.worst(|kind| matches!(kind, FindingKind::Data(ty) if is_closure(ty))),
                )
            }
            Property::InPlace => (
                "in_place".to_owned(),
                self.worst(|kind| {
                    matches!(
                        kind,
                        FindingKind::Allocation(Allocation::Clone | Allocation::Conversion, _)
                    )
                }),
            ),
            Property::Eliminates(name) => {
                let is_named =
                    |ty| self.program.symbols.data(ty).is_some_and(|data| data.name == *name);
                (
                    format!("eliminates({name})"),
                    self.worst(|kind| matches!(kind, FindingKind::Data(ty) if is_named(ty))),
                )
            }
            Property::SizeAtMost(most) => return self.too_large(*most, loc),
            Property::Returns => return self.returns_other(loc),
        };
        let Finding { origin, kind } = finding?;
        let rule = &self.program[origin.rule];
        let (what, remedy) = self.describe(kind);
        let message = format!(
            "`ensure({setting})` fails for `{}`: `{}` still {what}",
            self.entry.name, rule.name
        );
        Some(self.explained(Diagnostic::new(rule.loc, message), origin).help(remedy))
    }

    /// Of the findings that are `relevant`, the one that says most about the cause.
    fn worst(&self, relevant: impl Fn(FindingKind) -> bool) -> Option<Finding> {
        let findings =
            self.plan.findings().iter().copied().filter(|finding| relevant(finding.kind));
        findings.rev().max_by_key(|finding| {
            let is_effect = matches!(
                finding.kind,
                FindingKind::Allocation(Allocation::Stack | Allocation::Thunk, _)
            );
            (finding.origin.reason, !is_effect, finding.origin.rule != self.entry.function)
        })
    }

    /// What the code does, and what to try.
    fn describe(&self, kind: FindingKind) -> (String, &'static str) {
        const LOOPS: &str = "a call becomes a loop when it is a tail call, or the last one under a constructor or under `+`, `*`, `&`, `|` or `^` on integers; an accumulator often makes it so";
        const THUNKS: &str = "a value is delayed when it may not be needed and could fail or take long; compute it in the branch that needs it, or vouch with `#[strict]` that eager evaluation ends";
        match kind {
            FindingKind::Allocation(Allocation::Cell, ty) => (
                format!("allocates {}", self.a(ty)),
                "data vanishes when it is consumed once, as it is produced, or when its shape is constant; data that is returned has to be built",
            ),
            FindingKind::Allocation(Allocation::Buffer, _) => (
                "fills a `Vec` or a `String`".to_owned(),
                "that buffer has to be allocated; `eliminates(List)` asks that nothing else is",
            ),
            FindingKind::Allocation(Allocation::Conversion, ty) => (
                format!("copies borrowed data into {}", self.a(ty)),
                "a slice is copied when it is changed, returned as a `Vec` or a `List`, or joined with a list that is built",
            ),
            FindingKind::Allocation(Allocation::Clone, ty) if self.program.symbols.is_list(ty) => (
                "copies an array".to_owned(),
                "an array is copied when it is changed while the old one is still needed; read what you need of it first, and do not keep it",
            ),
            FindingKind::Allocation(Allocation::Clone, _) => (
                "clones a Rust value, which may allocate".to_owned(),
                "pass it to `extern fn`s by reference, and do not keep it",
            ),
            FindingKind::Allocation(Allocation::Stack, _) => {
                ("recurses, and may allocate a larger stack".to_owned(), LOOPS)
            }
            FindingKind::Recursion => ("recurses".to_owned(), LOOPS),
            FindingKind::Allocation(Allocation::Thunk, _) | FindingKind::Thunk => {
                ("delays a value in a thunk".to_owned(), THUNKS)
            }
            FindingKind::Data(ty) => (
                format!("builds or matches {}", self.a(ty)),
                "a type vanishes when the shape of each of its values is known at compile time, or is consumed as it is produced",
            ),
        }
    }

    fn a(&self, ty: TypeId) -> String {
        match &self.program.symbols[ty] {
            Type::Data(data) => format!("a value of type `{}`", data.name),
            _ => "a value".to_owned(),
        }
    }

    /// Adds why the code at `origin` was left to run time.
    fn explained(&self, diagnostic: Diagnostic, origin: Origin) -> Diagnostic {
        let settings = &self.entry.settings;
        diagnostic.help(match origin.reason {
            Reason::Dynamic => "it stayed because it depends on values that are known only at run time".to_owned(),
            Reason::Sharing => "it stayed because of sharing: its value is used more than once, and fusing it would repeat work; use it once, or call the rule again for each use".to_owned(),
            Reason::Whistle => "it stayed because the whistle blew: an argument or the context grew with each call, and was generalized".to_owned(),
            Reason::Size => "it stayed because specializing it would pass the size limit, which `ensure(size_at_most(..))` sets".to_owned(),
            Reason::Budget => {
                let budget = settings.budget.unwrap_or(default_budget(settings.strategy));
                format!("it stayed because the budget of {budget} was spent; try `#[budget({})]`", budget.saturating_mul(10).max(default_budget(settings.strategy)))
            }
            Reason::Source => "it stayed because the source was selected as it is written".to_owned(),
        })
    }

    fn too_large(&self, most: u64, loc: Loc) -> Option<Diagnostic> {
        let size = self.plan.size() as u64;
        let message = || {
            format!(
                "`ensure(size_at_most({most}))` fails for `{}`: its code has {size} nodes",
                self.entry.name
            )
        };
        (size > most).then(|| {
            Diagnostic::new(loc, message())
                .help("no program that was found is that small and meets the other properties")
        })
    }

    fn returns_other(&self, loc: Loc) -> Option<Diagnostic> {
        let (origin, other) =
            returns::counterexample(self.program, self.code, self.entry.claimed_result?)?;
        let rule = &self.program[origin.rule].name;
        let message = format!(
            "`ensure(returns(..))` is not proved for `{}`: `{rule}` may still return {other}",
            self.entry.name
        );
        let diagnostic = self.explained(Diagnostic::new(loc, message), origin);
        Some(diagnostic.help("the claim is false, or its proof needs more than unfolding and induction; `sll residual` shows what is left"))
    }
}
