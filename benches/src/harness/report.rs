//! A suite's results as Markdown.

use super::{Cost, Outcome, Ratio, Runner, Suite};

type Metric = fn(&Cost) -> f64;
const TIME: Metric = |cost| cost.seconds;
const MEMORY: Metric = |cost| cost.peak_bytes;

struct Column {
    heading: String,
    /// One for each case.
    cells: Vec<String>,
    mean: String,
    aim: &'static str,
}

/// `before` has the first contender's results at the usual size, if these are at ten times that.
pub fn print(suite: &Suite, results: &[Vec<Outcome>], before: Option<&[Vec<Outcome>]>) {
    let of = |contender: &str| -> Vec<&Outcome> {
        let column = suite.contenders.iter().position(|name| *name == contender);
        results.iter().map(|row| &row[column.expect("a contender")]).collect()
    };
    let subject = suite.contenders[0];
    let table = |metric: Metric, mut columns: Vec<Column>, aims: bool| {
        for Ratio { of: top, to: bottom, aim } in suite.ratios {
            let ratio = ratios(format!("{top} ÷ {bottom}"), &of(top), &of(bottom), metric);
            columns.push(Column { aim: if aims { aim } else { "" }, ..ratio });
        }
        if let Some(before) = before {
            let before: Vec<_> = before.iter().map(|row| &row[0]).collect();
            columns.push(ratios(format!("{subject}, growth"), &of(subject), &before, metric));
        }
        print_table(suite, &columns);
    };

    println!(
        "### {}{}\n",
        suite.title,
        if before.is_some() { ", at ten times the size" } else { "" }
    );
    let mut time =
        vec![figures(format!("{subject}, time"), &of(subject), |cost| duration(cost.seconds))];
    let peak = figures(format!("{subject}, peak memory"), &of(subject), |cost| {
        format!("{:.1} MB", cost.peak_bytes / 1e6)
    });
    if let Runner::Kernel(_) = suite.cases[0].runners[0] {
        let count = |cost: &Cost| cost.allocations.unwrap_or_default().to_string();
        time.push(figures(String::from("allocations"), &of(subject), count));
    }
    if suite.ratios.is_empty() && before.is_none() {
        time.push(peak);
        return table(TIME, time, true);
    }
    table(TIME, time, true);
    table(MEMORY, vec![peak], false);
}

fn cost(outcome: &Outcome) -> Result<&Cost, &'static str> {
    match outcome {
        Outcome::Measured(cost) => Ok(cost),
        Outcome::Skipped => Err("skipped"),
        Outcome::Failed => Err("FAILED"),
    }
}

fn figures(heading: String, outcomes: &[&Outcome], show: impl Fn(&Cost) -> String) -> Column {
    let cells = outcomes.iter().map(|outcome| cost(outcome).map_or_else(String::from, &show));
    Column { heading, cells: cells.collect(), mean: String::new(), aim: "" }
}

fn ratios(heading: String, tops: &[&Outcome], bottoms: &[&Outcome], metric: Metric) -> Column {
    let ratios: Vec<Result<f64, &str>> = std::iter::zip(tops, bottoms)
        .map(|(top, bottom)| Ok(metric(cost(top)?) / metric(cost(bottom)?)))
        .collect();
    let logarithms: Result<f64, &str> = ratios.iter().map(|ratio| ratio.map(f64::ln)).sum();
    let mean = logarithms.map(|sum| (sum / ratios.len() as f64).exp());
    let show = |ratio: f64| format!("{ratio:.*}", if ratio < 9.995 { 2 } else { 0 });
    let cells = ratios.iter().map(|ratio| ratio.map_or_else(String::from, show)).collect();
    Column { heading, cells, mean: mean.map(show).unwrap_or_default(), aim: "" }
}

fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    format!("{value:.*} {unit}", usize::from(value < 100.0) + usize::from(value < 10.0))
}

fn print_table(suite: &Suite, columns: &[Column]) {
    let mut rows: Vec<Vec<&str>> = Vec::new();
    let mut add = |label, cells: Vec<_>| {
        if cells.iter().any(|cell: &&str| !cell.is_empty()) {
            rows.push([vec![label], cells].concat());
        }
    };
    add("", columns.iter().map(|column| &*column.heading).collect());
    for (index, case) in suite.cases.iter().enumerate() {
        add(&case.name, columns.iter().map(|column| &*column.cells[index]).collect());
    }
    add("*geometric mean*", columns.iter().map(|column| &*column.mean).collect());
    add("*aim*", columns.iter().map(|column| column.aim).collect());

    let width =
        |index: usize| rows.iter().map(|row| row[index].chars().count()).fold(1, usize::max);
    let widths: Vec<_> = (0..=columns.len()).map(width).collect();
    for (number, row) in rows.iter().enumerate() {
        print!("| {:1$} |", row[0], widths[0]);
        row.iter().zip(&widths).skip(1).for_each(|(cell, width)| print!(" {cell:>width$} |"));
        if number == 0 {
            print!("\n|-{}-|", "-".repeat(widths[0]));
            widths[1..].iter().for_each(|width| print!("-{}:|", "-".repeat(*width)));
        }
        println!();
    }
    println!();
}
