//! `format!`, and the macros that panic.

use std::mem;

use super::expr::{node, variable};
use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::Spec;
use crate::syntax::ast::{Expr, ExprKind, Form, Name, Pattern, PatternKind};

/// What stands between the braces of a format string.
struct Hole {
    /// A position, or else a name.
    argument: Result<usize, Name>,
    /// What follows the `:`.
    spec: String,
}

/// A format string with its arguments in the order of its holes.
struct Message {
    /// The text around the holes.
    pieces: Vec<String>,
    holes: Vec<(Expr, String)>,
    /// The arguments that several holes show, which these variables stand for.
    shared: Vec<(Name, Expr)>,
}

fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn hole(spec: &str) -> String {
    if spec.is_empty() { "{}".to_owned() } else { format!("{{:{spec}}}") }
}

/// `body` inside a `let` for each of `shared`.
fn with_shared(shared: Vec<(Name, Expr)>, body: Expr) -> Parsed<Expr> {
    shared.into_iter().try_rfold(body, |body, (name, value)| {
        let loc = name.loc;
        let arm =
            super::control::arm(Pattern { loc, kind: PatternKind::Bind(name, None) }, None, body);
        node(loc, ExprKind::Match(Form::Let, Box::new(value), vec![arm]))
    })
}

impl Parser<'_> {
    pub(super) fn format(&mut self, loc: Loc) -> Parsed<Expr> {
        let Message { pieces, holes, shared } = self.message()?;
        let (args, specs): (Vec<_>, Vec<_>) = holes.into_iter().unzip();
        let mut parts = vec![escaped(&pieces[0])];
        for (spec, piece) in specs.iter().zip(&pieces[1..]) {
            parts.extend([hole(spec), escaped(piece)]);
        }
        parts.retain(|part| !part.is_empty());
        with_shared(shared, node(loc, ExprKind::Format(parts, args))?)
    }

    pub(super) fn panic(&mut self, loc: Loc, standard: &str, is_prefix: bool) -> Parsed<Expr> {
        if self.at_end() {
            return node(loc, ExprKind::Panic(vec![standard.to_owned()], Vec::new()));
        }
        let Message { mut pieces, holes, shared } = self.message()?;
        if is_prefix {
            pieces[0] = format!("{standard}: {}", pieces[0]);
        }
        let shown = |(arg, spec): (Expr, String)| match &*spec {
            "" | "?" => Ok(arg),
            _ => node(arg.loc, ExprKind::Format(vec![hole(&spec)], vec![arg])),
        };
        let args = holes.into_iter().map(shown).collect::<Parsed<_>>()?;
        with_shared(shared, node(loc, ExprKind::Panic(pieces, args))?)
    }

    fn message(&mut self) -> Parsed<Message> {
        let format = self.string("a message in quotes")?;
        let (pieces, holes) = split_format(&format)?;
        let (mut given, mut names) = (Vec::new(), Vec::new());
        while self.eat(",") && !self.at_end() {
            let is_named = self.symbol_at(self.after(self.at)) == "=";
            names.push(if is_named { Some(self.name("a name")?.text) } else { None });
            self.at += usize::from(is_named);
            given.push(Some(self.expr()?));
        }
        let position = |hole: &Hole| match &hole.argument {
            Ok(position) => Some(*position),
            Err(name) => names.iter().position(|given| given.as_ref() == Some(&name.text)),
        };
        let positions = holes.iter().map(position).collect_vec();
        let uses = |at| positions.iter().filter(|&&position| position == Some(at)).count();
        if (0..given.len()).any(|at| uses(at) == 0)
            || positions.iter().max() >= Some(&Some(given.len()))
        {
            return Err(Diagnostic::new(
                format.loc,
                "this message needs one `{}` for each argument",
            ));
        }
        let mut message = Message { pieces, holes: Vec::new(), shared: Vec::new() };
        for (Hole { argument, spec }, &position) in holes.into_iter().zip(&positions) {
            let value = match (position, argument) {
                (None, Err(name)) => variable(name),
                (position, _) => {
                    let at = position.unwrap_or_default();
                    // No variable of the user's can have this name.
                    let name = Name { text: format!("argument {at}").into(), loc: format.loc };
                    match given[at].take() {
                        Some(value) if uses(at) == 1 => value,
                        value => {
                            message.shared.extend(value.map(|value| (name.clone(), value)));
                            variable(name)
                        }
                    }
                }
            };
            message.holes.push((value, spec));
        }
        Ok(message)
    }
}

/// The text around the holes of a format string, and the holes.
fn split_format(format: &Name) -> Parsed<(Vec<String>, Vec<Hole>)> {
    let (mut pieces, mut holes, mut piece) = (Vec::new(), Vec::new(), String::new());
    let (mut rest, mut next_position) = (&*format.text, 0);
    while let Some(brace) = rest.find(['{', '}']) {
        piece += &rest[..brace];
        rest = &rest[brace..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            piece += &rest[..1];
            rest = &rest[2..];
            continue;
        }
        let Some((inside, after)) = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'))
        else {
            return Err(Diagnostic::new(format.loc, "this message has a brace without a partner")
                .help("write `{{` or `}}` for the brace itself"));
        };
        let (argument, spec) = inside.split_once(':').unwrap_or((inside, ""));
        if Spec::parse(spec).is_none() || !argument.chars().all(unicode_ident::is_xid_continue) {
            return Err(Diagnostic::new(format.loc, format!("sll cannot format `{{{inside}}}`"))
                .help("write `{}` or `{name}`, with any width and precision as plain numbers"));
        }
        next_position += usize::from(argument.is_empty());
        let argument = match argument {
            "" => Ok(next_position - 1),
            _ => argument.parse().map_err(|_| Name { text: argument.into(), loc: format.loc }),
        };
        holes.push(Hole { argument, spec: spec.to_owned() });
        pieces.push(mem::take(&mut piece));
        rest = after;
    }
    pieces.push(piece + rest);
    Ok((pieces, holes))
}
