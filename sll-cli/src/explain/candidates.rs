//! The programs to compare with the selected one.

use sll_core::internals::compile::Candidate;
use sll_core::internals::search::Why;
use sll_core::internals::select::{self, Chosen, Size};

use super::Account;
use crate::print::Residual;
use crate::unit::Unit;

/// How many are taken from the small end, and how many at random.
const SMALLEST: usize = 4;
const SAMPLES: usize = 24;
/// Nobody would read the program of a larger graph.
const LARGEST: u64 = 5_000;

pub struct Contender {
    /// The selections that give it.
    pub selections: Vec<String>,
    pub size: usize,
    pub cost: f64,
    pub repeats_work: bool,
    pub program: String,
}

/// The selected program comes first. No two are the same.
pub fn contenders(
    unit: &mut Unit,
    Account { entry, found, result, .. }: &Account,
) -> Vec<Contender> {
    let considered = unit.compiler.candidates(entry, found);
    let source = unit.compiler.search.source(&unit.compiler.block.program, entry);
    let (graph, root) = (&unit.compiler.search.graph, found.root);
    let best =
        |largest, counts_unfolds| select::best(graph, root, &Size { largest, counts_unfolds });
    let named = [
        ("", Some(result.candidate.chosen.clone())),
        ("source", select::first(graph, source)),
        ("fastest", considered.first().map(|fastest| fastest.chosen.clone())),
        ("min_size", best(false, true)),
        ("min_size_no_unfold", best(false, false)),
        ("first", select::first(graph, root)),
        ("last", select::last(graph, root)),
        ("max_size", best(true, true)),
        ("max_size_no_unfold", best(true, false)),
    ];
    let mut graphs: Vec<(String, Chosen)> =
        named.into_iter().filter_map(|(name, chosen)| Some((name.to_owned(), chosen?))).collect();
    let ranked = select::smallest(graph, root, 0).take(SMALLEST).enumerate().skip(1);
    graphs.extend(ranked.map(|(rank, chosen)| (format!("nth_smallest({})", rank + 1), chosen)));
    let samples = select::sample(graph, root, 0).take(SAMPLES);
    let others = considered.into_iter().map(|candidate| candidate.chosen).chain(samples);
    graphs.extend(others.map(|chosen| (String::new(), chosen)));

    let mut contenders = Vec::<Contender>::new();
    let mut known = Vec::<(Chosen, usize)>::new();
    for (name, chosen) in graphs {
        let graph = &unit.compiler.search.graph;
        let index = match known.iter().find(|other| other.0 == chosen) {
            Some(other) => other.1,
            None if !known.is_empty() && chosen.size_without_unfolds(graph) > LARGEST => continue,
            None => {
                let repeats_work = chosen.has(graph, Why::RepeatsWork);
                let Candidate { chosen, code, cost, size } = unit.compiler.candidate(entry, chosen);
                let program = unit.print(&[Residual { entry, code: &code }]);
                let index = contenders
                    .iter()
                    .position(|other| other.program == program)
                    .unwrap_or_else(|| {
                        contenders.push(Contender {
                            selections: Vec::new(),
                            size,
                            cost: cost as f64,
                            repeats_work,
                            program,
                        });
                        contenders.len() - 1
                    });
                known.push((chosen, index));
                index
            }
        };
        contenders[index].selections.extend((!name.is_empty()).then_some(name));
    }
    contenders
}
