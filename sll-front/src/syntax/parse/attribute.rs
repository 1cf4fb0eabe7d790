//! Attributes: sll's settings, and those that are passed on to Rust.

use proc_macro2::Delimiter;
use syn::Attribute;
use syn::parse::Parser as _;

use super::literal::Written;
use super::{Parsed, Parser};
use crate::diagnostic::wording::{distance, listed};
use crate::diagnostic::{Diagnostic, Loc};
use crate::syntax::ast::{Constant, Name, Overrides};
use crate::syntax::settings::{Property, Selection, Strategy};

const SETTINGS: [&str; 6] = ["strategy", "select", "budget", "strict", "sync", "ensure"];
const STRATEGIES: [&str; 2] = ["practical", "paper"];
const SELECTIONS: [&str; 9] = [
    "fastest",
    "min_size",
    "max_size",
    "min_size_no_unfold",
    "max_size_no_unfold",
    "first",
    "last",
    "nth_smallest",
    "source",
];
const PROPERTIES: [&str; 8] = [
    "no_alloc",
    "no_recursion",
    "no_thunks",
    "no_closures",
    "in_place",
    "eliminates",
    "size_at_most",
    "returns",
];

/// The attributes before an item.
#[derive(Default)]
pub struct Attributes {
    pub rust: Vec<Attribute>,
    pub settings: Overrides,
    pub first_setting: Option<Loc>,
    pub cfg: Option<Loc>,
}

fn unknown(what: &str, name: &Name, known: &[&str]) -> Diagnostic {
    let error = Diagnostic::new(name.loc, format!("unknown {what} `{}`", name.text))
        .suggest(&name.text, known.iter().copied());
    if error.help.is_empty() { error.help(format!("use {}", listed(known, "or"))) } else { error }
}

impl Parser<'_> {
    /// The index of the `[` of the attribute at the cursor.
    fn attribute_bracket(&self) -> Option<usize> {
        if !self.peek().is_punct('#') {
            return None;
        }
        let index = self.at + 1 + usize::from(self.tokens[self.at + 1].is_punct('!'));
        self.tokens[index].opens(Delimiter::Bracket).then_some(index)
    }

    /// Passes doc comments where Rust will not see them.
    pub(super) fn skip_docs(&mut self) {
        while let Some(bracket) = self.attribute_bracket()
            && self.tokens[bracket + 1].keyword() == "doc"
        {
            self.at = self.after(bracket);
        }
    }

    /// Reads the attributes at the cursor, and reports their errors. `#![..]` goes to `block`.
    pub(super) fn attributes(&mut self, block: &mut Overrides) -> Attributes {
        let mut found = Attributes::default();
        while let Some(bracket) = self.attribute_bracket() {
            let (start, end) = (self.at, self.after(bracket));
            self.at = bracket + 1;
            let (loc, word) = (self.loc(), self.peek().keyword());
            let is_inner = bracket == start + 2;
            let read = if is_inner {
                if word == "doc" { Ok(()) } else { self.setting(block) }
            } else if word == "sync" {
                Err(self.error("`sync` is a setting of the whole block").help("write `#![sync]`"))
            } else if self.at_setting() {
                found.first_setting.get_or_insert(loc);
                self.setting(&mut found.settings)
            } else {
                found.cfg = found.cfg.or((word == "cfg").then_some(loc));
                self.at = end;
                let parse = |tokens| Attribute::parse_outer.parse2(tokens);
                self.rust_since(start, parse).map(|attrs| found.rust.extend(attrs))
            };
            self.errors.extend(read.err());
            (self.at, self.nesting, self.heads) = (end, 0, 0);
        }
        found
    }

    /// Whether the attribute is a setting, or a slip of the hand for one.
    fn at_setting(&self) -> bool {
        let word = self.peek().keyword();
        let is_near = |setting: &&str| word.len() < 10 && distance(word, setting) <= 1;
        word != "doc"
            && !self.peek_second().is_punct(':')
            && (SETTINGS.iter().any(is_near) || PROPERTIES.contains(&word))
    }

    fn setting(&mut self, settings: &mut Overrides) -> Parsed<()> {
        let name = self.name("a setting")?;
        let repeated = match &*name.text {
            "strategy" => settings.strategy.replace(self.argument(Self::strategy)?).is_some(),
            "select" => settings.selection.replace(self.argument(Self::choice)?).is_some(),
            "budget" => settings.budget.replace(self.argument(Self::whole_number)?).is_some(),
            "strict" => std::mem::replace(&mut settings.strict, true),
            "sync" => std::mem::replace(&mut settings.sync, true),
            "ensure" => {
                self.separated(Delimiter::Parenthesis, &mut |parser| parser.property(settings))?;
                false
            }
            word if PROPERTIES.contains(&word) => {
                return Err(Diagnostic::new(
                    name.loc,
                    format!("`{word}` goes inside `ensure(..)`"),
                ));
            }
            _ => return Err(unknown("setting", &name, &SETTINGS)),
        };
        if repeated {
            return Err(Diagnostic::new(name.loc, format!("`{}` is set twice", name.text)));
        }
        if self.at_end() { Ok(()) } else { Err(self.expected("`]`")) }
    }

    /// One thing in parentheses.
    fn argument<T>(&mut self, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let heads = self.enter(Delimiter::Parenthesis)?;
        let value = read(self)?;
        self.eat(",");
        self.leave(heads, "`)`").map(|()| value)
    }

    fn whole_number(&mut self) -> Parsed<u64> {
        let loc = self.loc();
        let number = match self.literal("a whole number")? {
            Written::One(Constant::Number { digits, .. }) => digits.parse().ok(),
            _ => None,
        };
        number.ok_or_else(|| Diagnostic::new(loc, "expected a whole number that fits in a `u64`"))
    }

    fn strategy(&mut self) -> Parsed<Strategy> {
        let name = self.name("a strategy")?;
        match &*name.text {
            "practical" => Ok(Strategy::Practical),
            "paper" => Ok(Strategy::Paper),
            _ => Err(unknown("strategy", &name, &STRATEGIES)),
        }
    }

    fn choice(&mut self) -> Parsed<Selection> {
        let name = self.name("a selection")?;
        Ok(match &*name.text {
            "fastest" => Selection::Fastest,
            "min_size" => Selection::MinSize,
            "max_size" => Selection::MaxSize,
            "min_size_no_unfold" => Selection::MinSizeNoUnfold,
            "max_size_no_unfold" => Selection::MaxSizeNoUnfold,
            "first" => Selection::First,
            "last" => Selection::Last,
            "source" => Selection::Source,
            "nth_smallest" => match u32::try_from(self.argument(Self::whole_number)?) {
                Ok(rank @ 1..) => Selection::NthSmallest(rank),
                _ => {
                    let message = format!("`nth_smallest` counts from 1 to {}", u32::MAX);
                    return Err(Diagnostic::new(name.loc, message));
                }
            },
            _ => return Err(unknown("selection", &name, &SELECTIONS)),
        })
    }

    fn property(&mut self, settings: &mut Overrides) -> Parsed<()> {
        let name = self.name("a property")?;
        let property = match &*name.text {
            "no_alloc" => Property::NoAlloc,
            "no_recursion" => Property::NoRecursion,
            "no_thunks" => Property::NoThunks,
            "no_closures" => Property::NoClosures,
            "in_place" => Property::InPlace,
            "size_at_most" => Property::SizeAtMost(self.argument(Self::whole_number)?),
            "returns" => {
                if settings.claimed_result.replace(self.argument(Self::expr)?).is_some() {
                    return Err(Diagnostic::new(name.loc, "`returns` is set twice"));
                }
                Property::Returns
            }
            "eliminates" => {
                return self.separated(Delimiter::Parenthesis, &mut |parser| {
                    let Name { text, loc } = parser.name("the name of a type")?;
                    settings.ensure.push((Property::Eliminates(text.to_string()), loc));
                    Ok(())
                });
            }
            _ => return Err(unknown("property", &name, &PROPERTIES)),
        };
        settings.ensure.push((property, name.loc));
        Ok(())
    }
}
