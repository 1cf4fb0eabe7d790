//! `strategy(paper)`: the published figures, and the queries against enumeration.

use sll_core::internals::select::{self, Chosen, Size};
use sll_core::internals::stack::roomy;
use sll_core::internals::syntax::settings::{Selection, Strategy};

use crate::subject::{Subject, bits, cases, classics, groups, truths};

const SIZES: [Size; 4] = [
    Size { largest: false, counts_unfolds: true },
    Size { largest: true, counts_unfolds: true },
    Size { largest: false, counts_unfolds: false },
    Size { largest: true, counts_unfolds: false },
];

/// First, last, minimum, maximum, the last two without unfoldings; then graphs and lazy nodes.
/// The first four are the paper's, but that it gives 1055 for KMP's maximum.
const FIGURES: [([u64; 6], u128, usize); 8] = [
    ([12, 10, 10, 19, 9, 19], 3, 33),
    ([203, 39, 38, 1051, 13, 921], 996_410_048_036_957_136, 221_091),
    ([16, 17, 16, 30, 7, 29], 1233, 115),
    ([15, 37, 15, 57, 11, 47], 5552, 417),
    ([14, 18, 14, 21, 14, 21], 7, 64),
    ([9, 6, 6, 12, 4, 12], 5, 23),
    ([13, 8, 8, 19, 5, 19], 7, 49),
    ([36, 27, 27, 187, 5, 165], 17_357_616_369, 25_500),
];

fn paper(name: &str, selection: Selection) -> Subject {
    Subject::classic(name).with(Strategy::Paper, selection)
}

/// One test does all that needs each lazy graph, since KMP's takes a while to make.
#[test]
fn the_figures_are_the_papers_and_the_graphs_mean_what_the_source_does() {
    roomy(|| {
        for ((name, inputs), (sizes, graphs, lazy_nodes)) in classics().into_iter().zip(FIGURES) {
            let mut subject = paper(name, Selection::First);
            let root = subject.find().root;
            let graph = &subject.compiler.search.graph;
            let ends = [select::first(graph, root), select::last(graph, root)];
            let mut sample: Vec<Chosen> = ends
                .into_iter()
                .chain(SIZES.map(|size| select::best(graph, root, &size)))
                .flatten()
                .collect();
            let measure = |(index, chosen): (usize, &Chosen)| {
                if index < 4 { chosen.size(graph) } else { chosen.size_without_unfolds(graph) }
            };
            assert_eq!(sample.iter().enumerate().map(measure).collect::<Vec<_>>(), sizes, "{name}");
            assert_eq!(select::count::<u128>(graph, root), graphs, "{name}");
            assert_eq!(select::lazy_nodes(graph, root), lazy_nodes, "{name}");

            if graphs < 10_000 {
                sample.extend(select::graphs(graph, root));
            } else {
                sample.extend(select::sample(graph, root, 1).take(40));
            }
            for chosen in sample {
                let code = subject.compiler.candidate(&subject.entry, chosen).code;
                inputs.iter().for_each(|args| _ = subject.agrees(&code, args));
            }
        }
    });
}

#[test]
fn the_queries_agree_with_enumeration() {
    for name in ["double_append", "eq_bool_symmetry", "exp_growth", "even_or_odd", "take_length"] {
        let mut subject = paper(name, Selection::First);
        let root = subject.find().root;
        let graph = &subject.compiler.search.graph;
        let all: Vec<Chosen> = select::graphs(graph, root).collect();
        assert_eq!(select::count::<u128>(graph, root), all.len() as u128);
        assert!(select::first(graph, root).as_ref() == all.first());
        assert!(select::last(graph, root).as_ref() == all.last());
        for size in SIZES {
            let measure = |chosen: &Chosen| {
                if size.counts_unfolds {
                    chosen.size(graph)
                } else {
                    chosen.size_without_unfolds(graph)
                }
            };
            let extreme = if size.largest {
                all.iter().map(measure).max()
            } else {
                all.iter().map(measure).min()
            };
            assert_eq!(select::best(graph, root, &size).as_ref().map(measure), extreme);
        }

        let mut sizes: Vec<u64> = all.iter().map(|chosen| chosen.size(graph)).collect();
        sizes.sort_unstable();
        let ranked: Vec<Chosen> = select::smallest(graph, root, 0).collect();
        assert_eq!(ranked.iter().map(|chosen| chosen.size(graph)).collect::<Vec<_>>(), sizes);
        assert!(select::smallest(graph, root, 2).next().as_ref() == ranked.get(2));
        assert!(select::smallest(graph, root, 9_999).next().as_ref() == ranked.last());
    }
}

#[test]
fn double_append_walks_the_first_list_once() {
    let mut subject = paper("double_append", Selection::MinSize);
    let code = subject.result().code;
    assert_eq!((groups(&code), cases(&code)), (2, 2));
    let long = crate::subject::list(vec!["Nil"; 100]);
    let (before, after) = subject.agrees(&code, &[&*long, "Nil", "Nil"]);
    assert!(before > 200 && after < 105, "{before} and {after} steps");
}

#[test]
fn kmp_never_goes_back() {
    let mut subject = paper("kmp", Selection::Last);
    let code = subject.result().code;
    assert!(!subject.built(&code).contains(&"Cons"));
    for text in [vec![true; 100], bits(3, 100)] {
        let (_, steps) = subject.agrees(&code, &[truths(&text)]);
        assert!(
            steps <= 2 * 100 + 2,
            "{steps} steps, at one for each cell and one for each symbol"
        );
    }
}

#[test]
fn symmetry_only_returns_true() {
    let mut subject = paper("eq_bool_symmetry", Selection::Last);
    let code = subject.result().code;
    assert_eq!(subject.built(&code), ["True"]);
}

#[test]
fn exp_growth_has_no_static_work_left_and_does_not_double() {
    let mut subject = paper("exp_growth", Selection::MinSizeNoUnfold);
    let code = subject.result().code;
    assert_eq!((subject.built(&code), cases(&code)), (vec!["Fork"; 3], 0));
}

#[test]
fn no_result_and_a_spent_budget_are_told_apart() {
    let onto = "onto(Nil, done) = done; onto(Cons(x, xs), done) = onto(xs, Cons(x, done)); expression: onto(xs, Nil)";
    let mut subject = Subject::new(onto).with(Strategy::Paper, Selection::Fastest);
    let found = subject.find();
    let error = subject.compiler.select(&subject.entry, &found).err().expect("no result");
    assert!(error.message.contains("has no result"), "{}", error.message);

    let mut subject = paper("kmp", Selection::Fastest);
    subject.entry.settings.budget = Some(1000);
    let error = subject.compiler.find(&subject.entry).expect_err("a spent budget");
    assert!(error.message.contains("spent its budget of 1000"), "{}", error.message);
}
