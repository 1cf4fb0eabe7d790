//! `sll explain`.

use std::io::Write;
use std::path::Path;

use crate::explain::{Account, page};
use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::{self, Input};
use crate::unit::Unit;

const WIDTH: usize = 92;

pub fn run(input: &Input, output: Option<&Path>, out: &mut dyn Write) -> Outcome {
    let (mut summaries, mut sections, mut unmet) = (Vec::new(), Vec::new(), Vec::new());
    for source in input::with_entries(input)? {
        let mut unit = Unit::new(source);
        for entry in unit.compiler.entries() {
            let account = Account::new(&mut unit, entry)?;
            match output {
                Some(_) => sections.push(page::section(&mut unit, &account)),
                None => summaries.push(summary(&account)),
            }
            unmet.append(&mut unit.unmet);
        }
    }
    let text = match output {
        Some(_) => page::render(&input.file, sections),
        None => summaries.join("\n"),
    };
    super::deliver(&text, input, output, out)?;
    Failure::of_faults(unmet)
}

fn summary(Account { entry, facts, .. }: &Account) -> String {
    let mut text = format!("{}: {}\n", entry.name, options::spell(&entry.settings));
    for fact in facts {
        let topic = format!("  {:<13}", fact.topic);
        let margin = " ".repeat(topic.len());
        let options =
            textwrap::Options::new(WIDTH).initial_indent(&topic).subsequent_indent(&margin);
        text += &textwrap::fill(&fact.text, options);
        text.push('\n');
    }
    text
}
