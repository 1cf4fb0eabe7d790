//! Rows of patterns that cover every case, and each of which can be reached.

use sll_core::internals::prim::Scalar;

use super::Generator;
use super::types::{BOOL, Ty, commas};

#[derive(Clone)]
pub enum Pattern {
    Any,
    Ctor(usize, Vec<Pattern>),
    /// An inclusive range of the type's [`common`] values.
    Span(usize, usize),
    Or(Box<Pattern>, Box<Pattern>),
}

pub struct Row {
    pub patterns: Vec<Pattern>,
    pub guarded: bool,
}

pub const COMMON: usize = 8;

/// The values that patterns and most constants are drawn from, in order, so that they often meet.
pub fn common(scalar: Scalar, index: usize) -> String {
    match scalar {
        Scalar::Int(ty) if ty.is_signed() => (index as i32 - 2).to_string(),
        Scalar::Int(_) => index.to_string(),
        Scalar::Char => format!("{:?}", ['\n', ' ', '0', '7', 'A', 'a', 'b', 'é'][index]),
        Scalar::Str => format!("{:?}", ["", " a ", "A", "a", "ab", "aba", "b7", "é日"][index]),
        _ => ["-2.5", "-1.0", "-0.0", "0.0", "0.1", "1.0", "3.0", "1e30"][index].to_owned(),
    }
}

impl Pattern {
    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Or(a, b), other) | (other, Self::Or(a, b)) => {
                a.overlaps(other) || b.overlaps(other)
            }
            (Self::Ctor(a, left), Self::Ctor(b, right)) => a == b && overlap(left, right),
            (Self::Span(low, high), Self::Span(from, to)) => low <= to && from <= high,
            _ => true,
        }
    }
}

fn overlap(left: &[Pattern], right: &[Pattern]) -> bool {
    left.iter().zip(right).all(|(left, right)| left.overlaps(right))
}

/// A pattern for each constructor.
pub fn cases(ty: &Ty) -> Vec<Pattern> {
    let ctors = ty.ctors().into_iter().enumerate();
    ctors.map(|(index, ctor)| Pattern::Ctor(index, vec![Pattern::Any; ctor.fields.len()])).collect()
}

impl Generator {
    /// Random rows, then one for each of `last`, which covers the first type.
    pub fn rows(&mut self, types: &[Ty], last: Vec<Pattern>) -> Vec<Row> {
        let pad = |first| [vec![first], vec![Pattern::Any; types.len() - 1]].concat();
        let last: Vec<_> = last.into_iter().map(pad).collect();
        let reserved: Vec<_> = last.iter().map(|row| self.witnesses(row, types)).collect();
        let mut rows: Vec<Row> = Vec::new();
        for _ in 0..if self.typed { self.dice.below(4) } else { 0 } {
            let patterns: Vec<_> = types.iter().map(|ty| self.pattern(ty, 2)).collect();
            let witness = self.witnesses(&patterns, types);
            let hides = reserved.iter().any(|witness| overlap(&patterns, witness));
            let is_hidden = rows.iter().any(|row| !row.guarded && overlap(&row.patterns, &witness));
            if !is_hidden && (!hides || self.dice.percent(40)) {
                rows.push(Row { patterns, guarded: hides || self.dice.percent(15) });
            }
        }
        rows.extend(last.into_iter().map(|patterns| Row { patterns, guarded: false }));
        rows
    }

    fn pattern(&mut self, ty: &Ty, depth: usize) -> Pattern {
        if depth == 0 || self.dice.percent(30) {
            return Pattern::Any;
        }
        let pattern = match (ty, self.dice.any(ty.ctors().into_iter().enumerate())) {
            (_, Some((index, ctor))) => {
                let fields = ctor.fields.iter().map(|field| self.pattern(&field.ty, depth - 1));
                Pattern::Ctor(index, fields.collect())
            }
            (Ty::Scalar(scalar), _) if !scalar.is_float() => {
                let low = self.dice.below(COMMON - 1);
                let is_range = *scalar != Scalar::Str && self.dice.percent(30);
                Pattern::Span(low, low + if is_range { self.dice.below(COMMON - low) } else { 0 })
            }
            _ => return Pattern::Any,
        };
        match self.dice.percent(20).then(|| self.pattern(ty, depth)) {
            Some(other) if !other.overlaps(&pattern) => Pattern::Or(pattern.into(), other.into()),
            _ => pattern,
        }
    }

    /// Narrows the patterns to a few of the values that they match.
    fn witnesses(&mut self, patterns: &[Pattern], types: &[Ty]) -> Vec<Pattern> {
        patterns.iter().zip(types).map(|(pattern, ty)| self.witness(pattern, ty, 2)).collect()
    }

    fn witness(&mut self, pattern: &Pattern, ty: &Ty, depth: usize) -> Pattern {
        match pattern {
            Pattern::Or(first, _) => self.witness(first, ty, depth),
            Pattern::Span(_, high) => Pattern::Span(*high, *high),
            Pattern::Ctor(index, fields) => {
                let fields = fields.iter().zip(ty.ctors().swap_remove(*index).fields);
                let depth = depth.saturating_sub(1);
                let fields = fields.map(|(pattern, field)| self.witness(pattern, &field.ty, depth));
                Pattern::Ctor(*index, fields.collect())
            }
            Pattern::Any if ty.scalar().is_some() => Pattern::Span(COMMON, COMMON),
            Pattern::Any => match self.dice.any(cases(ty)) {
                Some(case) if depth > 0 => self.witness(&case, ty, depth),
                _ => Pattern::Any,
            },
        }
    }

    /// The row's patterns and its guard. Its variables come into scope, and the parts of the first
    /// value count as smaller if that is `measured`.
    pub fn head(&mut self, row: &Row, types: &[Ty], measured: bool) -> (String, String) {
        let columns = row.patterns.iter().zip(types).enumerate();
        let patterns = commas(columns.map(|(column, (pattern, ty))| {
            let known = self.scope.variables.len();
            let text = self.written(pattern, ty, true);
            if measured && column == 0 && !matches!(pattern, Pattern::Any) {
                let parts = &self.scope.variables[known..];
                let parts =
                    parts.iter().filter(|(name, _)| !text.starts_with(&format!("{name} @")));
                self.scope.smaller.extend(parts.cloned());
            }
            text
        }));
        let guard = row.guarded.then(|| format!(" if {}", self.expression(&BOOL, 3)));
        (patterns, guard.unwrap_or_default())
    }

    /// A pattern that every value of the type matches.
    pub fn irrefutable(&mut self, ty: &Ty) -> String {
        match &cases(ty)[..] {
            [only] if self.dice.percent(50) => self.written(only, ty, true),
            _ => self.bind(ty),
        }
    }

    fn written(&mut self, pattern: &Pattern, ty: &Ty, binds: bool) -> String {
        let text = match pattern {
            Pattern::Any
                if binds
                    && (!self.typed
                        || matches!(ty, Ty::Token | Ty::Person(_))
                        || self.dice.percent(92)) =>
            {
                return self.bind(ty);
            }
            Pattern::Any => return "_".to_owned(),
            Pattern::Or(a, b) => {
                format!("({} | {})", self.written(a, ty, false), self.written(b, ty, false))
            }
            Pattern::Span(low, high) => {
                let value = |index| common(ty.scalar().expect("a span is of scalars"), index);
                let suffix = if ty.scalar().is_some_and(Scalar::is_int) { &ty.spelt() } else { "" };
                let (from, to) = (value(*low), value(*high));
                if low == high { from + suffix } else { format!("({from}{suffix}..={to})") }
            }
            Pattern::Ctor(index, fields) => {
                let ctor = ty.ctors().swap_remove(*index);
                let fields = fields.iter().zip(&ctor.fields).map(|(pattern, field)| {
                    let text = self.written(pattern, &field.ty, binds);
                    if field.boxed { format!("«&(»{text}«)»") } else { text }
                });
                ctor.applied(&fields.collect::<Vec<_>>())
            }
        };
        if binds && self.typed && self.dice.percent(10) {
            return format!("{} @ {text}", self.bind(ty));
        }
        text
    }
}
