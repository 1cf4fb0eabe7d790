//! Stand-ins for the parts of `std` that cost the most to compile.
//!
//! Every user builds the compiler unoptimized. There each `collect` instantiates a dozen generic
//! functions, and each `sort` as much code as a whole pass.

use std::cmp::Ordering;

pub trait CollectVec: Iterator + Sized {
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        for item in self {
            all.push(item);
        }
        all
    }
}

impl<I: Iterator> CollectVec for I {}

pub fn sort<T: Ord>(items: &mut [T]) {
    for (a, b) in swaps(items.len(), &|a, b| items[a].cmp(&items[b])) {
        items.swap(a, b);
    }
}

/// Items with equal keys stay in order.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    for (a, b) in swaps(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b]))) {
        items.swap(a, b);
    }
}

/// The exchanges that sort items which `compare` knows by their first positions.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let (mut sources, mut swaps) = ((0..count).collect_vec(), Vec::new());
    sources.sort_by(|&a, &b| compare(a, b));
    // Each cycle of the permutation is followed once.
    for start in 0..count {
        let mut here = start;
        while sources[here] != start {
            let next = std::mem::replace(&mut sources[here], here);
            swaps.push((here, next));
            here = next;
        }
        sources[here] = here;
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::mix;

    #[test]
    fn sorting_agrees_with_the_standard_stable_sort() {
        for count in 0..60 {
            let mut items = (0..count).map(|at| (mix(count, at) % 9, mix(at, 1))).collect_vec();
            let mut model = items.clone();
            sort_by_key(&mut items, |item| item.0);
            model.sort_by_key(|item| item.0);
            assert_eq!(items, model);
            sort(&mut items);
            model.sort_unstable();
            assert_eq!(items, model);
        }
    }
}
