//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use sll_core::internals::diagnostic::wording::listed;
use sll_core::internals::select::MOST_RANKS;
use sll_core::internals::syntax::settings::{Selection, Settings, Strategy};

use crate::picture::READABLE;

/// Shows what the `sll!` supercompiler makes of a program.
#[derive(Parser)]
#[command(name = "sll", version)]
#[command(after_help = "The exit code is 1 for a faulty program, and 2 for wrong usage.")]
pub enum Command {
    /// Print the supercompiled program, as SLL
    Residual(Input),
    /// Print the Rust that the macro generates
    Expand(Input),
    /// Print the code as one of the passes after the search leaves it
    Dump {
        #[command(flatten)]
        input: Input,
        /// The pass
        #[arg(long, value_name = "PASS", value_parser = sll_inspect::passes())]
        after: String,
    },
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
    /// Draw the configuration graph of the result
    Graph {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Say what was fused or specialized, and what is left to run time
    Explain {
        #[command(flatten)]
        input: Input,
        /// Write a self-contained HTML page, with the programs, the graph and the candidates
        #[arg(short, long, value_name = "PAGE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Drawing {
    /// The default is svg if the output's name ends in .svg, and otherwise dot
    #[arg(long)]
    pub format: Option<Format>,
    /// Draw the lazy graph: every alternative that the search found
    #[arg(long)]
    pub lazy: bool,
    /// Cut a larger graph down to this many nodes
    #[arg(long, value_name = "N", default_value_t = READABLE as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=5000))]
    pub max_nodes: u16,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Dot,
    Svg,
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

const STRATEGIES: [(&str, Strategy); 2] =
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

/// The settings of the search, as attributes spell them.
pub fn spell(settings: &Settings) -> String {
    let strategy =
        STRATEGIES.iter().find(|each| each.1 == settings.strategy).map_or("", |each| each.0);
    let selection = match settings.selection {
        Selection::NthSmallest(rank) => format!("nth_smallest({rank})"),
        plain => SELECTIONS.iter().filter(|each| each.1 == plain).map(|each| each.0).collect(),
    };
    format!(
        "strategy({strategy}), select({selection}){}",
        if settings.strict { ", strict" } else { "" }
    )
}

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
