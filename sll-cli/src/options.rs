//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser};
use sll_core::diagnostic::wording::listed;
use sll_core::select::MOST_RANKS;
use sll_core::syntax::settings::{Selection, Settings, Strategy};

/// Shows what the `sll!` supercompiler makes of a program.
#[derive(Parser)]
#[command(name = "sll", version)]
#[command(after_help = "The exit code is 1 for a faulty program, and 2 for wrong usage.")]
pub enum Command {
    /// Print the supercompiled program, as SLL
    Residual(Input),
    /// Interpret the source and the result, and count their steps
    Run {
        #[command(flatten)]
        input: Input,
        /// A value for each of the entry's parameters, such as 'xs=Cons(A, Nil)' or 'xs=[1, 2]'
        #[arg(value_name = "NAME=TERM")]
        arguments: Vec<String>,
        /// The most steps that a run may take
        #[arg(long, value_name = "STEPS", default_value = "10000000", value_parser = number)]
        fuel: u64,
    },
    /// Count the programs found, and give the sizes of their graphs
    Stats {
        #[command(flatten)]
        input: Input,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
}

/// What every command takes. The settings replace the program's own.
#[derive(Args)]
pub struct Input {
    /// A file of SLL, or a Rust file with `sll!` blocks
    pub file: PathBuf,
    /// Take only the entry of this name
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// How to search: practical or paper
    #[arg(long, value_parser = strategy)]
    strategy: Option<Strategy>,
    /// Which result to take, whatever `ensure` demands: fastest, min_size, max_size,
    /// min_size_no_unfold, max_size_no_unfold, first, last, 'nth_smallest(N)' or source
    #[arg(long, value_name = "SELECTION", value_parser = selection)]
    select: Option<Selection>,
    /// The most work that the search may do for an entry
    #[arg(long, value_name = "UNITS", value_parser = number)]
    budget: Option<u64>,
}

impl Input {
    pub fn adjust(&self, settings: &mut Settings) {
        settings.strategy = self.strategy.unwrap_or(settings.strategy);
        settings.budget = self.budget.or(settings.budget);
        if let Some(selection) = self.select {
            settings.selection = selection;
            settings.ensure.clear();
        }
    }
}

pub const STRATEGIES: [(&str, Strategy); 2] =
    [("practical", Strategy::Practical), ("paper", Strategy::Paper)];

/// Those that take no number.
pub const SELECTIONS: [(&str, Selection); 8] = [
    ("fastest", Selection::Fastest),
    ("min_size", Selection::MinSize),
    ("max_size", Selection::MaxSize),
    ("min_size_no_unfold", Selection::MinSizeNoUnfold),
    ("max_size_no_unfold", Selection::MaxSizeNoUnfold),
    ("first", Selection::First),
    ("last", Selection::Last),
    ("source", Selection::Source),
];

fn named<T: Copy>(text: &str, known: &[(&str, T)], others: &[&str]) -> Result<T, String> {
    known.iter().find(|each| each.0 == text).map(|each| each.1).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|each| each.0).chain(others.iter().copied()).collect();
        format!("use {}", listed(&names, "or"))
    })
}

fn strategy(text: &str) -> Result<Strategy, String> {
    named(text, &STRATEGIES, &[])
}

fn selection(text: &str) -> Result<Selection, String> {
    match text.strip_prefix("nth_smallest(").and_then(|rest| rest.strip_suffix(')')) {
        Some(rank) => match rank.trim().parse() {
            Ok(rank @ 1..=MOST_RANKS) => Ok(Selection::NthSmallest(rank)),
            _ => Err(format!("`nth_smallest` takes a number from 1 to {MOST_RANKS}")),
        },
        None => named(text, &SELECTIONS, &["nth_smallest(N)"]),
    }
}

fn number(text: &str) -> Result<u64, String> {
    text.replace('_', "").parse().map_err(|_| "expected a whole number that fits in a `u64`".into())
}
