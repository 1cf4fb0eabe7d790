//! The rules that every typed block has. Each is parsed only when it is first mentioned.

use std::path::Path;

use super::Checker;
use super::call::Callee;
use super::rule::Source;
use super::typed::DefId;
use crate::diagnostic::Loc;
use crate::hash::Map;
use crate::syntax::ast::{Name, RuleItem};
use crate::syntax::read::Reader;

/// The rules that have been mentioned.
pub type Index = Map<&'static str, DefId>;

/// Each rule's name and text. A blank line ends a rule.
fn rules() -> impl Iterator<Item = (&'static str, &'static str)> {
    static RULES: std::sync::LazyLock<Vec<(&str, &str)>> = std::sync::LazyLock::new(|| {
        let text = include_str!("prelude.sll");
        let separator = if text.contains('\r') { "\r\n\r\n" } else { "\n\n" };
        let named = |rule: &'static str| {
            let clause = rule.lines().find(|line| !line.starts_with("//"))?;
            Some((clause.split_once('(')?.0, rule))
        };
        text.split(separator).filter_map(named).collect()
    });
    RULES.iter().copied()
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    rules().map(|rule| rule.0)
}

pub fn public_names<'a>() -> impl Iterator<Item = &'a str> {
    names().filter(|name| !name.starts_with('_'))
}

/// The places in these clauses mean nothing to the block's `Sources`.
pub fn parse(text: &str) -> Vec<RuleItem> {
    let mut reader = Reader::new(Path::new(""));
    reader.read_text("prelude", text);
    debug_assert_eq!(reader.errors, []);
    reader.module.rules
}

impl Checker<'_> {
    pub(super) fn prelude_callee(&mut self, name: &str, loc: Loc) -> Option<Callee> {
        let def = match self.prelude.get(name) {
            Some(&def) => def,
            None => {
                let (name, text) = rules().find(|rule| rule.0 == name)?;
                let shown = Name { text: name.trim_start_matches('_').into(), loc: Loc::BLOCK };
                let def = self.add_def(&shown, Source::Prelude(text));
                self.prelude.insert(name, def);
                def
            }
        };
        self.def_callee(def, loc)
    }
}
