//! Lets an automaton that searches pass over the places where nothing can start.
//!
//! A place can be passed over if a run from it, and a run from the next place, come to the same state
//! before either does anything. Following the two runs side by side gives the few words for which they
//! do not. Some rare bytes of each are then looked for at many places at once.

use super::automaton::State;
use super::set::Set;
use crate::lean::{self, CollectVec};
use crate::lower::ssa::Var;

/// The most bytes that are looked ahead.
pub const WINDOW: usize = 32;
/// The most words that are told apart.
pub const WORDS: usize = 16;
/// The most comparisons for one word, and for all of them.
const COMPARISONS: (usize, usize) = (10, 64);
/// A stop takes as long as one comparison at this many places, with some room for a wrong guess.
const STOP: f64 = 20_000.0;
/// The filter is kept if it passes at most one place in this many.
const WORTHWHILE: f64 = 30.0;
/// And if the first byte alone passes this many times more.
const BETTER: f64 = 4.0;

#[derive(PartialEq)]
pub struct Prefilter {
    /// How many bytes must follow a place for it to be passed over.
    pub width: usize,
    /// It stops where, for one of these, the byte at each offset is in the set.
    pub words: Vec<Vec<(usize, Set)>>,
    /// The parameters that go up by one for each place that is passed over.
    pub counters: Vec<Var>,
}

/// The state of a loop that stays where it is for the most values, if it gains by a filter.
pub fn choose(states: &[State], members: &[usize], is_utf8: bool) -> Option<(usize, Prefilter)> {
    let staying = |state: usize| {
        let edges = states[state].edges.iter().filter(|edge| edge.to == Some(state));
        edges.fold(Set::default(), |all, edge| all.union(&edge.set))
    };
    let start = members.iter().copied().rev().max_by_key(|&state| staying(state).count())?;
    let mut paths = Vec::new();
    for edge in &states[start].edges {
        add(&mut paths, 0, &[], edge.set.clone(), edge.to.map(|to| (to, start)));
    }
    // To look further tells more of each word, but there may be more words.
    let (mut best, longest) = (None::<Estimate>, if is_utf8 { WINDOW / 4 } else { WINDOW });
    for depth in 1..=longest {
        let longer = longer(states, &paths);
        let is_last = depth == longest
            || longer.len() > WORDS
            || paths.iter().all(|path| path.runs.is_none());
        if is_last || longer.len() != paths.len() {
            let own = Estimate::new(
                &paths.iter().map(|it| &it.word[..]).collect::<Vec<_>>(),
                depth,
                is_utf8,
            );
            best = best.filter(|best| best.cost <= own.cost).or(Some(own));
        }
        if is_last {
            break;
        }
        paths = longer;
    }
    best?
        .unless_beaten_by(&Set::range(0, 0xff).without(&staying(start)))
        .map(|filter| (start, filter))
}

/// The filter for these words, if it gains anything. They were followed for `depth` elements.
pub fn for_words(words: &[Vec<Set>], depth: usize, is_utf8: bool) -> Option<Prefilter> {
    let firsts =
        words.iter().try_fold(Set::default(), |all, word| Some(all.union(word.first()?)))?;
    Estimate::new(&words.iter().map(Vec::as_slice).collect::<Vec<_>>(), depth, is_utf8)
        .unless_beaten_by(&firsts)
}

/// A word for which the two runs stay apart.
struct Path {
    word: Vec<Set>,
    /// Their states after it, unless one has done something.
    runs: Option<(usize, usize)>,
}

/// Words that lead to the same states become one. So do those that end, from position `first` on.
fn add(paths: &mut Vec<Path>, first: usize, word: &[Set], set: Set, runs: Option<(usize, usize)>) {
    if set.is_empty() || matches!(runs, Some((a, b)) if a == b) {
        return;
    }
    let (word, first) = ([word, &[set]].concat(), if runs.is_some() { 0 } else { first });
    match paths[first..].iter_mut().find(|path| path.runs == runs) {
        Some(path) => path.word.iter_mut().zip(&word).for_each(|(a, b)| *a = a.union(b)),
        None => paths.push(Path { word, runs }),
    }
}

fn longer(states: &[State], paths: &[Path]) -> Vec<Path> {
    let mut longer = Vec::new();
    for Path { word, runs } in paths {
        let Some((a, b)) = *runs else {
            longer.push(Path { word: word.clone(), runs: None });
            continue;
        };
        let first = longer.len();
        for a in &states[a].edges {
            for b in states[b].edges.iter().filter(|b| a.to.is_none() || a.to != b.to) {
                add(&mut longer, first, word, a.set.intersection(&b.set), a.to.zip(b.to));
            }
        }
    }
    longer
}

struct Estimate {
    filter: Prefilter,
    /// That a place in ordinary text passes it.
    chance: f64,
    /// For each place, in comparisons.
    cost: f64,
}

impl Estimate {
    fn new(paths: &[&[Set]], depth: usize, is_utf8: bool) -> Self {
        let most = COMPARISONS.0.min(COMPARISONS.1 / paths.len().max(1));
        let (mut words, mut chance, mut cost) = (Vec::new(), 0.0, 0.0);
        for word in paths {
            let (tests, own) = rarest(&if is_utf8 { encoded(word) } else { word.to_vec() }, most);
            if !words.contains(&tests) {
                cost +=
                    own * STOP + tests.iter().map(|it| it.1.ranges().len()).sum::<usize>() as f64;
                chance += tests.iter().map(|test| test.1.likelihood()).product::<f64>();
                words.push(tests);
            }
        }
        let width = if is_utf8 { 4 * depth } else { depth };
        Self { filter: Prefilter { width, words, counters: Vec::new() }, chance, cost }
    }

    /// A skip loop would look for the `firsts`.
    fn unless_beaten_by(self, firsts: &Set) -> Option<Prefilter> {
        let Self { filter, chance, .. } = self;
        let is_better = chance * WORTHWHILE <= 1.0 && chance * BETTER <= firsts.likelihood();
        (is_better && !filter.words.is_empty()).then_some(filter)
    }
}

/// The bytes of a word of characters, as far as their offsets are known.
fn encoded(word: &[Set]) -> Vec<Set> {
    let mut bytes = Vec::new();
    for set in word {
        if let Some(char) = set.sole().and_then(char::from_u32) {
            bytes.extend(char.to_string().bytes().map(|byte| Set::range(byte.into(), byte.into())));
        } else if set.last() < Some(0x80) {
            bytes.push(set.clone());
        } else {
            bytes.push(set.intersection(&Set::range(0, 0x7f)).union(&Set::range(0x80, 0xff)));
            break;
        }
    }
    bytes
}

/// Tests for a word that take at `most` so many comparisons, and the chance that a place passes them.
fn rarest(word: &[Set], most: usize) -> (Vec<(usize, Set)>, f64) {
    let count = |set: &Set| word.iter().filter(|other| *other == set).count() as f64;
    let (length, kinds) = (word.len() as f64, word.iter().map(|set| 1.0 / count(set)).sum::<f64>());
    // A word with few different letters is likely to be looked for in a text of those letters.
    let chance = |set: &Set| match 2.0 * kinds <= length {
        true => set.likelihood().max(count(set) / length),
        false => set.likelihood(),
    };
    let mut ranked = word.iter().map(chance).zip(0..).collect_vec();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut tests, mut passing, mut left) = (Vec::new(), 1.0, most);
    for (chance, at) in ranked {
        let cost = word[at].ranges().len();
        let is_telling = chance < 0.75 || tests.len() < 2;
        if cost <= left && is_telling && passing * (1.0 - chance) * STOP > cost as f64 {
            tests.push((at, word[at].clone()));
            (passing, left) = (passing * chance, left - cost);
        }
    }
    lean::sort_by_key(&mut tests, |test| test.0);
    (tests, passing)
}
