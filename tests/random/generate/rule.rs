//! Rules, made when an expression wants to call one. Most recur on something that gets smaller.

use std::mem;

use super::pattern::{Pattern, Row, cases};
use super::types::{Ty, U8, USIZE, commas, plain};
use super::value::construction;
use super::{Generator, Scope};

#[derive(Clone)]
pub struct Rule {
    name: String,
    measure: Measure,
    /// Those of the measure come first.
    params: Vec<Ty>,
    result: Ty,
}

/// Why a rule's recursion ends.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    /// It has none.
    Flat,
    Structure,
    /// A number goes down to zero.
    Down,
    /// A number goes up to another.
    Up,
    /// It gives an infinite list.
    Endless,
}

impl Measure {
    fn width(self) -> usize {
        match self {
            Self::Flat | Self::Endless => 0,
            Self::Structure | Self::Down => 1,
            Self::Up => 2,
        }
    }
}

impl Generator {
    /// A call of a finished rule, or of a new one.
    pub fn call(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let fits = |rule: &&Rule| rule.result == *ty && rule.measure != Measure::Endless;
        let rule = match self.dice.any(self.rules.iter().filter(fits)).cloned() {
            Some(rule) if self.spare_rules == 0 || self.dice.percent(50) => rule,
            _ if self.spare_rules == 0 => return None,
            _ => self.define(ty),
        };
        let mut args = self.expressions(&rule.params, size);
        match rule.measure {
            Measure::Structure if self.dice.percent(15) => {
                let size = self.dice.below(8);
                args[0] = self.constant(&rule.params[0], size);
            }
            // A producer for this consumer to fuse with.
            Measure::Structure if self.spare_rules > 0 && self.dice.percent(40) => {
                args[0] = self.call(&rule.params[0], size / 2)?;
            }
            Measure::Down | Measure::Up => {
                let bound = &mut args[rule.measure.width() - 1];
                *bound = format!("({bound} % 7u8)");
            }
            _ => {}
        }
        Some(format!("{}({})", rule.name, commas(args)))
    }

    /// A call of the rule being made, or of one in its group.
    pub fn recursion(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let rule =
            self.dice.any(self.scope.group.iter().filter(|rule| rule.result == *ty))?.clone();
        let smaller = self.scope.smaller.iter().filter(|(_, ty)| *ty == rule.params[0]);
        let mut measured = self.dice.any(smaller)?.0.clone();
        self.scope.owes_recursion = false;
        if !self.typed && self.dice.percent(4) {
            // It may never end, but the build must.
            self.is_total = false;
            measured = self.expression(&rule.params[0], size / 2);
        }
        let others = self.expressions(&rule.params[rule.measure.width()..], size);
        Some(format!("{}({})", rule.name, commas([vec![measured], others].concat())))
    }

    pub fn rule_as_value(&mut self, params: &[Ty], result: &Ty) -> Option<String> {
        let fitting = self.rules.iter().filter(|rule| {
            matches!(rule.measure, Measure::Flat | Measure::Structure)
                && (&rule.params[..], &rule.result) == (params, result)
        });
        Some(self.dice.any(fitting)?.name.clone())
    }

    /// The start of an infinite list.
    pub fn prefix(&mut self, ty: &Ty, size: usize) -> Option<String> {
        if self.spare_rules == 0 || ty.element().is_none() && *ty != plain("Nats") {
            return None;
        }
        self.is_total = false;
        let cons = ty.ctors().swap_remove(1);
        let params = vec![cons.fields[0].ty.clone(), self.type_at_hand()];
        let rule = self.declare(Measure::Endless, params, ty);
        let row = Row { patterns: vec![Pattern::Any; rule.params.len()], guarded: false };
        self.write(&rule, &[], &[row], |this, _| {
            let head = this.expression(&rule.params[0], 2);
            let rest = format!("{}({})", rule.name, commas(this.expressions(&rule.params, 5)));
            construction(ty, &cons, [head, rest])
        });
        let args = commas(self.expressions(&rule.params, size));
        let take = match self.typed {
            true => format!("take(({} % 6usize)", self.expression(&USIZE, 2)),
            false => format!("first({}", self.expression(&plain("Nat"), 2)),
        };
        Some(format!("{take}, {}({args}))", rule.name))
    }

    fn declare(&mut self, measure: Measure, mut params: Vec<Ty>, result: &Ty) -> Rule {
        params.extend(self.generic.then_some(Ty::Token));
        params.extend_from_slice(&self.people);
        self.spare_rules = self.spare_rules.saturating_sub(1);
        self.rule_count += 1;
        Rule { name: format!("f{}", self.rule_count), measure, params, result: result.clone() }
    }

    /// Makes a group of mutually recursive rules, the first of which gives a `result`.
    fn define(&mut self, result: &Ty) -> Rule {
        let at_hand = self.scope.variables.iter().map(|(_, ty)| ty.clone());
        let recursive = self.dice.any(at_hand.filter(Ty::is_recursive));
        let recursive = recursive.or_else(|| Some(self.type_at_hand()).filter(Ty::is_recursive));
        let (measure, leading) = match (recursive, self.dice.below(10)) {
            (Some(ty), 3..) => (Measure::Structure, vec![ty]),
            (_, 2 | 5 | 6) if self.typed => (Measure::Down, vec![U8]),
            (_, 1 | 7) if self.typed => (Measure::Up, vec![U8, U8]),
            _ => (Measure::Flat, vec![self.type_at_hand()]),
        };
        let mut group = Vec::new();
        while group.is_empty()
            || measure != Measure::Flat && group.len() < 3 && self.dice.percent(25)
        {
            let is_own = group.is_empty() || self.dice.percent(70);
            let result = if is_own { result.clone() } else { self.type_at_hand() };
            let mut params = leading.clone();
            if measure == Measure::Structure && !group.is_empty() && self.dice.percent(50) {
                let fields = leading[0].ctors().into_iter().flat_map(|ctor| ctor.fields);
                params[0] =
                    self.dice.any(fields.filter(|field| field.boxed)).expect("it recurs").ty;
            }
            for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2, 2, 3]) {
                let accumulates = self.dice.percent(40);
                params.push(if accumulates { result.clone() } else { self.type_at_hand() });
            }
            group.push(self.declare(measure, params, &result));
        }
        for rule in &group {
            self.fill(rule, if measure == Measure::Flat { &[] } else { &group });
        }
        self.rules.extend_from_slice(&group);
        group.swap_remove(0)
    }

    fn fill(&mut self, rule: &Rule, group: &[Rule]) {
        let (measure, first) = (rule.measure, &rule.params[0]);
        let any = || Row { patterns: vec![Pattern::Any; rule.params.len()], guarded: false };
        let mut rows = match measure {
            Measure::Down | Measure::Up => vec![any(), any()],
            Measure::Flat if first.ctors().is_empty() || self.dice.percent(50) => {
                self.rows(&rule.params, vec![Pattern::Any])
            }
            _ => self.rows(&rule.params, cases(first)),
        };
        match measure {
            Measure::Down => rows[0].patterns[0] = Pattern::Span(0, 0),
            _ if !self.typed && rows.len() > 1 && self.dice.percent(4) => {
                rows.remove(self.dice.below(rows.len()));
            }
            _ => {}
        }
        self.write(rule, group, &rows, |this, position| {
            if position == 1 && matches!(measure, Measure::Down | Measure::Up) {
                let down = this.dice.pick(&["(n - 1u8)", "(n - 1u8)", "(n / 2u8)"]);
                let next = if measure == Measure::Down { down } else { "(i + 1u8), n" };
                this.scope.smaller.push((next.to_owned(), U8));
            }
            this.scope.owes_recursion = true;
            let size =
                1 + this.dice.below(if this.scope.smaller.is_empty() { 3 } else { this.size });
            this.expression(&rule.result, size)
        });
    }

    /// Writes a clause for each row, and the same as one Rust function.
    fn write(
        &mut self,
        rule: &Rule,
        group: &[Rule],
        rows: &[Row],
        body: impl Fn(&mut Self, usize) -> String,
    ) {
        let Rule { name, params, .. } = rule;
        let names = (0..params.len()).map(|index| format!("a{index}"));
        let declared =
            names.clone().zip(params).map(|(name, ty)| format!("{name}: {}", ty.spelt()));
        let (declared, names, result) = (commas(declared), commas(names), rule.result.spelt());
        let mut text =
            format!("«fn {name}({declared}) -> {result} {{ count_call(); match ({names},) {{\n»");
        for (position, row) in rows.iter().enumerate() {
            let fresh = Scope { group: group.to_vec(), ..Scope::default() };
            let outer = mem::replace(&mut self.scope, fresh);
            let counters: &[&str] = match (rule.measure, position) {
                (Measure::Up, _) => &["i", "n"],
                (Measure::Down, 1) => &["n"],
                _ => &[],
            };
            self.scope.variables.extend(counters.iter().map(|&name| (name.to_owned(), U8)));
            let rest = Row { patterns: row.patterns[counters.len()..].to_vec(), ..*row };
            let measured = rule.measure == Measure::Structure;
            let (patterns, mut guard) = self.head(&rest, &params[counters.len()..], measured);
            if (rule.measure, position) == (Measure::Up, 0) {
                guard = " if i >= n".to_owned();
            }
            let patterns = counters.iter().map(|&name| name.to_owned()).chain([patterns]);
            let patterns = commas(patterns.filter(|text| !text.is_empty()));
            text +=
                &format!("‹{name}›({patterns}«,»){guard} =«>» {}‹;›«,»\n", body(self, position));
            self.scope = outer;
        }
        self.text += &(text + "«} }\n»");
    }
}
