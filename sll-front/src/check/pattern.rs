//! Patterns, and the variables that they bind.

use std::rc::Rc;

use super::Checker;
use super::class::Class;
use super::typed::{ExprKind, Pattern, Range};
use super::types::{Con, Node, Ty};
use super::written::Place;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::prim::{Literal, Scalar};
use crate::stack;
use crate::syntax::ast::{self, Constant, Name, Path, PatternKind as Written};

/// The variables of one clause's patterns.
#[derive(Default)]
struct Bindings {
    /// The alternatives of a `|` share their variables.
    by_name: Map<Rc<str>, Vec<usize>>,
    /// Those that are bound on the way to the current pattern.
    bound: Vec<usize>,
}

fn typed_construct(kind: &Written) -> Option<&'static str> {
    match kind {
        Written::Constant(_) | Written::Range(..) | Written::List(_) => Some("literals"),
        Written::Record(..) => Some("named fields"),
        Written::Tuple(_) => Some("tuples"),
        Written::Rest => Some("`..` in a pattern"),
        _ => None,
    }
}

impl Checker<'_> {
    /// Checks a clause's patterns, and brings their variables into scope.
    pub(super) fn patterns(&mut self, patterns: &[ast::Pattern], types: &[Ty]) -> Vec<Pattern> {
        let mut bindings = Bindings::default();
        let checked = patterns
            .iter()
            .zip(types)
            .map(|(pattern, &ty)| self.pattern(pattern, ty, &mut bindings));
        let checked = checked.collect_vec();
        bindings.bound.into_iter().for_each(|var| self.enter_scope(var));
        checked
    }

    pub(super) fn bind_parameters(&mut self, names: &[Name], types: &[Ty]) -> Vec<usize> {
        let mut bindings = Bindings::default();
        let vars = names
            .iter()
            .zip(types)
            .map(|(name, &ty)| self.bind(name, ty, &mut bindings))
            .collect_vec();
        vars.iter().for_each(|&var| self.enter_scope(var));
        vars
    }

    fn bind(&mut self, name: &Name, ty: Ty, bindings: &mut Bindings) -> usize {
        let namesakes = bindings.by_name.entry(name.text.clone()).or_default();
        let is_same = |var: &&usize| self.is_visible(**var, name);
        let in_other_alternative = || namesakes.iter().find(|var| !bindings.bound.contains(var));
        let Some(&var) = namesakes.iter().find(is_same).or_else(in_other_alternative) else {
            let var = self.add_var(name, ty);
            namesakes.push(var);
            bindings.bound.push(var);
            return var;
        };
        if bindings.bound.contains(&var) {
            let error = Diagnostic::new(name.loc, format!("`{}` is bound twice", name.text));
            self.report(
                error.help("a pattern cannot compare two values: give each a name of its own"),
            );
        } else {
            self.expect(name.loc, self.frame.vars[var].ty, ty);
            bindings.bound.push(var);
        }
        var
    }

    fn pattern(&mut self, pattern: &ast::Pattern, ty: Ty, bindings: &mut Bindings) -> Pattern {
        if typed_construct(&pattern.kind).is_some_and(|what| self.refuse_untyped(pattern.loc, what))
        {
            return self.invalid_pattern(pattern, bindings);
        }
        stack::deeper(|| self.valid_pattern(pattern, ty, bindings))
            .unwrap_or_else(|| self.invalid_pattern(pattern, bindings))
    }

    /// After an error, still binds the variables inside `pattern`.
    fn invalid_pattern(&mut self, pattern: &ast::Pattern, bindings: &mut Bindings) -> Pattern {
        self.frame.tainted = true;
        let parts: Vec<_> = match &pattern.kind {
            Written::Path(_, parts) | Written::Tuple(parts) | Written::List(parts) => {
                parts.iter().collect_vec()
            }
            Written::Record(_, fields, _) => fields.iter().map(|field| &field.1).collect_vec(),
            _ => Vec::new(),
        };
        for part in parts.into_iter().filter(|part| !matches!(part.kind, Written::Rest)) {
            let ty = self.unwritten_type();
            self.pattern(part, ty, bindings);
        }
        Pattern::Wild
    }

    /// Gives nothing after an error, and has then bound no variable.
    fn valid_pattern(
        &mut self,
        pattern: &ast::Pattern,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Option<Pattern> {
        let loc = pattern.loc;
        Some(match &pattern.kind {
            Written::Wild => Pattern::Wild,
            Written::Rest => {
                self.error(loc, "`..` can only stand once among fields, or at the end of a list");
                return None;
            }
            Written::Bind(name, None)
                if self.out.untyped.is_none() && matches!(&*name.text, "true" | "false") =>
            {
                let bool = self.out.types.bool();
                self.expect(loc, ty, bool);
                Pattern::Ctor((*name.text == *"true").into(), Vec::new())
            }
            Written::Bind(name, inner) => {
                let var = self.bind(name, ty, bindings);
                let inner =
                    inner.as_ref().map_or(Pattern::Wild, |inner| self.pattern(inner, ty, bindings));
                Pattern::Bind(var, Box::new(inner))
            }
            Written::Path(path, fields)
                if Self::scalar_owner(path).is_none() || self.out.untyped.is_some() =>
            {
                self.ctor_pattern(path, fields, ty, bindings)?
            }
            Written::Constant(_) | Written::Path(..) => {
                let value = Some(self.range_end(pattern, ty)?);
                Pattern::Range(Box::new(Range {
                    loc,
                    start: value.clone(),
                    end: value,
                    inclusive: true,
                }))
            }
            Written::Range(start, end, inclusive) => {
                self.range_pattern([start, end], *inclusive, loc, ty)?
            }
            Written::Record(path, given, has_rest) => {
                let names = given.iter().map(|field| &field.0).collect_vec();
                let record = self.match_up_fields(path, &names, *has_rest, ty)?;
                let fields = record.fields.iter().map(|field| match field.given {
                    Some(index) => self.pattern(&given[index].1, field.ty, bindings),
                    None => Pattern::Wild,
                });
                Pattern::Ctor(record.position, fields.collect_vec())
            }
            Written::Tuple(parts) => self.tuple_pattern(parts, loc, ty, bindings)?,
            Written::List(items) => self.list_pattern(items, loc, ty, bindings),
            Written::Or(alternatives) => self.alternatives(alternatives, ty, bindings),
            Written::Typed(inner, written, start) => {
                let annotated = self.written_type(written, Place::Parameter, *start).0;
                self.expect(*start, annotated, ty);
                self.pattern(inner, annotated, bindings)
            }
        })
    }

    fn ctor_pattern(
        &mut self,
        path: &Path,
        fields: &[ast::Pattern],
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Option<Pattern> {
        let name = &path.name;
        let (data, position) = self.constructor(path, fields.len(), ty)?;
        let instance = self.positional_ctor(data, position, name)?.instance;
        self.expect(name.loc, ty, instance.result);
        let checked = self.positional(fields, &instance.params, bindings);
        if checked.is_none() {
            let takes = count(instance.params.len(), "field");
            self.error(name.loc, format!("`{}` takes {takes}, not {}", name.text, fields.len()));
        }
        Some(Pattern::Ctor(position, checked?))
    }

    fn tuple_pattern(
        &mut self,
        parts: &[ast::Pattern],
        loc: Loc,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Option<Pattern> {
        let has_rest = parts.iter().any(|part| matches!(part.kind, Written::Rest));
        let arity = match self.out.types.node(ty) {
            _ if !has_rest => parts.len(),
            Node::Known(Con::Tuple, known) => known.len().max(parts.len() - 1),
            _ => {
                self.error(
                    loc,
                    "the length of this tuple is not known here, so `..` cannot fill it",
                );
                return None;
            }
        };
        let types = self.tuple_parts(arity, loc, ty);
        Some(Pattern::Ctor(0, self.positional(parts, &types, bindings)?))
    }

    /// Fields in order, among which `..` stands for any number. Gives nothing if they do not fit.
    fn positional(
        &mut self,
        given: &[ast::Pattern],
        types: &[Ty],
        bindings: &mut Bindings,
    ) -> Option<Vec<Pattern>> {
        let rest = given.iter().position(|field| matches!(field.kind, Written::Rest));
        let (before, after) = match rest.filter(|_| self.out.untyped.is_none()) {
            Some(rest) if given.len() - 1 <= types.len() => (&given[..rest], &given[rest + 1..]),
            None if given.len() == types.len() => (given, &given[..0]),
            _ => return None,
        };
        let field = |(index, &ty): (usize, &Ty)| {
            let from_end = (index + after.len()).checked_sub(types.len());
            let written = before.get(index).or_else(|| after.get(from_end?));
            written.map_or(Pattern::Wild, |written| self.pattern(written, ty, bindings))
        };
        Some(types.iter().enumerate().map(field).collect_vec())
    }

    fn list_pattern(
        &mut self,
        items: &[ast::Pattern],
        loc: Loc,
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Pattern {
        let element = self.list_element(loc, ty);
        let (items, tail) = match items.split_last().map(|(last, others)| (&last.kind, others)) {
            Some((Written::Rest, others)) => (others, Pattern::Wild),
            Some((Written::Bind(name, Some(inner)), others))
                if matches!(inner.kind, Written::Rest) =>
            {
                (others, Pattern::bind(self.bind(name, ty, bindings)))
            }
            _ => (items, Pattern::Ctor(0, Vec::new())),
        };
        let heads = items.iter().map(|item| self.pattern(item, element, bindings)).collect_vec();
        heads.into_iter().rfold(tail, |tail, head| Pattern::Ctor(1, vec![head, tail]))
    }

    fn alternatives(
        &mut self,
        alternatives: &[ast::Pattern],
        ty: Ty,
        bindings: &mut Bindings,
    ) -> Pattern {
        let mark = bindings.bound.len();
        let (mut checked, mut all) = (Vec::new(), Vec::new());
        for alternative in alternatives {
            checked.push(self.pattern(alternative, ty, bindings));
            let own = bindings.bound.split_off(mark);
            let new = own.iter().filter(|var| !all.contains(*var)).copied().collect_vec();
            let odd = all.iter().find(|var| !own.contains(var)).or(new.first());
            if let Some(&odd) = odd.filter(|_| checked.len() > 1) {
                let name = &self.frame.vars[odd].name;
                self.error(
                    alternative.loc,
                    format!("`{name}` must be bound on every side of the `|`"),
                );
            }
            all.extend(new);
        }
        bindings.bound.extend(all);
        Pattern::Or(checked)
    }

    fn range_pattern(
        &mut self,
        ends: [&Option<Box<ast::Pattern>>; 2],
        inclusive: bool,
        loc: Loc,
        ty: Ty,
    ) -> Option<Pattern> {
        let mut values = [None, None];
        for (value, end) in values.iter_mut().zip(ends) {
            if let Some(end) = end {
                *value = Some(self.range_end(end, ty)?);
            }
        }
        if !self.out.types.narrow(ty, Class::NUMBER | Class::of(Scalar::Char)) {
            self.error(loc, "only numbers and characters have ranges");
        }
        let [start, end] = values;
        Some(Pattern::Range(Box::new(Range { loc, start, end, inclusive })))
    }

    fn range_end(&mut self, pattern: &ast::Pattern, ty: Ty) -> Option<Constant> {
        let error =
            Diagnostic::new(pattern.loc, "expected a literal, or a constant such as `u8::MAX`");
        let found = match &pattern.kind {
            Written::Constant(constant @ Constant::Fixed(Literal::Str(_)))
                if self.out.types.narrow(ty, Class::TEXT) =>
            {
                return Some(constant.clone());
            }
            Written::Constant(constant) => {
                self.constant(constant, pattern.loc, ty);
                return Some(constant.clone());
            }
            Written::Path(path, fields) if fields.is_empty() => self.associated_constant(path, ty),
            _ => None,
        };
        match found {
            Some(ExprKind::Constant(constant)) => return Some(constant),
            Some(ExprKind::Invalid) => {}
            Some(_) => self.report(
                Diagnostic::new(
                    pattern.loc,
                    "this constant depends on the target, so it is no pattern",
                )
                .help("use a guard, or leave the end of a range open"),
            ),
            None => self.report(error),
        }
        None
    }
}
