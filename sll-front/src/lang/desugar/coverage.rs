//! Finds a value that no clause matches, and writes it as a pattern.

use super::decision::{Decision, Node, NodeId};
use super::open::Local;
use super::{Desugarer, Lowered};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::lang::CtorId;
use crate::lean::CollectVec;
use crate::syntax::ast::Form;
use crate::syntax::interface::FieldStyle;

/// How many parts of the example are written.
const PARTS: usize = 60;

/// What the way to a failure has found a value to be.
enum Found<'d> {
    /// The fields are absent if they were not looked at.
    Ctor(CtorId, &'d [Local]),
    Text(String),
}

impl Desugarer<'_> {
    pub(super) fn check_coverage(
        &self,
        decision: &Decision,
        form: Form,
        subjects: &[Local],
        parts: Option<&[Local]>,
        loc: Loc,
    ) -> Lowered<()> {
        let mut can_fail = vec![true];
        for node in &decision.nodes[1..] {
            let mut fails = false;
            node.for_successors(&mut |next| fails |= can_fail[next.index()]);
            can_fail.push(fails);
        }
        if !can_fail[decision.root.index()] {
            return Ok(());
        }
        let (mut found, passes_guard) = self.way_to_failure(decision, &can_fail);
        if let Some(parts) = parts {
            let tuple = self.program.symbols.ctors_of(self.type_of(subjects[0]))[0];
            found.insert(subjects[0], Found::Ctor(tuple, parts));
        }
        let mut room = PARTS;
        let example = subjects
            .iter()
            .map(|subject| self.example(Some(subject), &found, &mut room))
            .collect_vec();
        let (example, name) = (example.join(", "), &self.def().name);
        let error = match form {
            Form::Rule => Diagnostic::new(loc, format!("no clause matches `{name}({example})`")),
            Form::Match | Form::Test => {
                Diagnostic::new(loc, format!("no arm of this `match` matches `{example}`"))
            }
            Form::Let => Diagnostic::new(
                loc,
                format!("the pattern of this `let` does not match `{example}`"),
            )
            .help("use `match`, or add `else { .. }` with the value for that case"),
            Form::Closure => {
                Diagnostic::new(loc, format!("this closure does not match `|{example}|`"))
                    .help("take any value, and `match` on it")
            }
        };
        Err(if passes_guard {
            error.help("a guard may be false, so it covers no case")
        } else {
            error
        })
    }

    /// Also tells whether a guard is false on the way.
    fn way_to_failure<'d>(
        &self,
        decision: &'d Decision,
        can_fail: &[bool],
    ) -> (Map<Local, Found<'d>>, bool) {
        let (mut found, mut passes_guard) = (Map::default(), false);
        let mut at = Some(decision.root);
        let fails = |next: NodeId| can_fail[next.index()];
        while let Some(node) = at {
            at = match &decision.nodes[node.index()] {
                Node::Fail => None,
                Node::Leaf { otherwise, .. } => {
                    passes_guard = true;
                    *otherwise
                }
                Node::Switch { subject, arms, default } => {
                    let ctors = self.matchable(self.type_of(*subject));
                    let unnamed = ctors.iter().find(|&&ctor| arms.iter().all(|arm| arm.0 != ctor));
                    let by_default =
                        unnamed.zip(*default).map(|(&ctor, next)| (ctor, &[][..], next));
                    let mut ways = by_default
                        .into_iter()
                        .chain(arms.iter().map(|arm| (arm.0, &arm.1[..], arm.2)));
                    ways.find(|way| fails(way.2)).map(|(ctor, fields, next)| {
                        found.insert(*subject, Found::Ctor(ctor, fields));
                        next
                    })
                }
                Node::Segments { subject, line, segments, .. } => {
                    let ways = segments.iter().filter(|segment| fails(segment.1));
                    let examples = ways.map(|&(interval, next)| {
                        (
                            line.example(interval)
                                .map_or("_".to_owned(), |value| format!("{value:#}")),
                            next,
                        )
                    });
                    examples
                        .min_by_key(|(text, _)| (!text.contains(char::is_alphanumeric), text.len()))
                        .map(|(text, next)| {
                            found.insert(*subject, Found::Text(text));
                            next
                        })
                }
            };
        }
        (found, passes_guard)
    }

    fn example(
        &self,
        subject: Option<&Local>,
        found: &Map<Local, Found>,
        room: &mut usize,
    ) -> String {
        *room = room.saturating_sub(1);
        let (id, locals) = match subject.and_then(|subject| found.get(subject)) {
            None => return "_".to_owned(),
            Some(_) if *room == 0 => return "..".to_owned(),
            Some(Found::Text(text)) => return text.clone(),
            Some(Found::Ctor(ctor, _)) if self.program.symbols.is_unlisted(*ctor) => {
                return "_".to_owned();
            }
            Some(Found::Ctor(CtorId::FALSE, _)) => return "false".to_owned(),
            Some(Found::Ctor(CtorId::TRUE, _)) => return "true".to_owned(),
            Some(Found::Ctor(ctor, locals)) => (*ctor, *locals),
        };
        let ctor = &self.program.symbols[id];
        let mut fields = (0..ctor.fields.len())
            .map(|index| self.example(locals.get(index), found, room))
            .collect_vec();
        let declared = self
            .declared(ctor.owner)
            .and_then(|data| data.ctors.iter().find(|own| *own.name == ctor.name));
        match declared {
            None if fields.len() == 1 => format!("({},)", fields[0]),
            None => format!("({})", fields.join(", ")),
            Some(_) if fields.is_empty() => ctor.name.clone(),
            Some(declared) if declared.style == FieldStyle::Named => {
                for (text, field) in fields.iter_mut().zip(&declared.fields) {
                    *text = format!("{}: {text}", field.name);
                }
                format!("{} {{ {} }}", ctor.name, fields.join(", "))
            }
            Some(_) => format!("{}({})", ctor.name, fields.join(", ")),
        }
    }
}
