//! `sll stats`.

use std::io::Write;

use sll_core::internals::lang::Entry;
use sll_core::internals::syntax::settings::Selection;

use crate::failure::Outcome;
use crate::figures::{Figure, figures};
use crate::input;
use crate::options::Input;
use crate::unit::Unit;

pub fn run(input: &Input, json: bool, out: &mut dyn Write) -> Outcome {
    if json {
        let (source, entry) = input::one_entry(input)?;
        let members =
            measure(&mut Unit::new(source), entry)?.map(|Figure { key, value, .. }| {
                format!("\"{key}\": {}", value.as_deref().unwrap_or("null"))
            });
        return Ok(writeln!(out, "{{{}}}", members.join(", "))?);
    }
    let mut tables = Vec::new();
    for source in input::with_entries(input)? {
        let mut unit = Unit::new(source);
        for entry in unit.compiler.entries() {
            tables.push((entry.name.clone(), measure(&mut unit, entry)?));
        }
    }
    for (index, (name, figures)) in tables.iter().enumerate() {
        if tables.len() > 1 {
            writeln!(out, "{}{name}:", if index == 0 { "" } else { "\n" })?;
        }
        let values = figures.each_ref().map(|figure| figure.value.as_deref().unwrap_or("none"));
        let width = values.iter().map(|value| value.len()).max().unwrap_or(0).min(20);
        for (Figure { key, meaning, .. }, value) in figures.iter().zip(values) {
            writeln!(out, "{key:<13}  {value:>width$}  {meaning}")?;
        }
    }
    Ok(())
}

fn measure(unit: &mut Unit, mut entry: Entry) -> Outcome<[Figure; 8]> {
    // `select(source)` would skip the search that is to be measured.
    entry.settings.selection = Selection::default();
    let found = unit.find(&entry)?;
    Ok(figures(&unit.compiler.search.graph, found.root))
}
