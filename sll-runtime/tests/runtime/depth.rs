//! Deep data on a small stack.

use std::cell::{Cell, RefCell};
use std::collections::hash_map::DefaultHasher;
use std::hash::{BuildHasher, BuildHasherDefault};

use sll_runtime::{List, Ref};

use crate::ledger::count_allocations;
use crate::{Tree, Witness, deep, dice, fail, fails, leaf, on_small_stack, rt, twig};

fn leftwards<T>(depth: usize, mut value: impl FnMut(usize) -> T) -> Ref<Tree<T>> {
    (0..depth).fold(leaf(), |tree, level| rt::cell(Tree::Fork(tree, value(level), leaf())))
}

#[test]
fn derived_traits_work_at_any_depth() {
    on_small_stack(|| {
        let (tree, twin) = (leftwards(deep(), |level| level), leftwards(deep(), |level| level));
        let greater = leftwards(deep(), |level| level.max(1));
        let hash = |tree| BuildHasherDefault::<DefaultHasher>::default().hash_one(tree);
        assert!(tree == twin && tree != greater && tree < greater && tree.cmp(&twin).is_eq());
        assert!(hash(&tree) == hash(&twin) && hash(&tree) != hash(&greater));
        assert!(format!("{tree:?}").ends_with(&format!(", {}, Leaf)", deep() - 1)));
    });
}

#[test]
fn pretty_printing_works_far_down() {
    let depth = deep().isqrt();
    let text = on_small_stack(|| format!("{:#?}", leftwards(depth, |_| ())));
    assert_eq!(text.lines().count(), 4 * depth + 1);
}

/// Records the extent of the stack on which its kind is dropped.
#[derive(Clone)]
struct Probe<'a>(&'a Cell<(usize, usize)>);

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        let local = 0u8;
        let (here, (low, high)) = ((&raw const local).addr(), self.0.get());
        self.0.set((low.min(here), high.max(here)));
    }
}

#[test]
fn chains_are_dropped_in_constant_space() {
    struct Even<'a>(#[expect(dead_code)] Probe<'a>, #[expect(dead_code)] Option<Ref<Odd<'a>>>);
    struct Odd<'a>(#[expect(dead_code)] Ref<Even<'a>>);

    fn check<T>(extent: &Cell<(usize, usize)>, chain: T) {
        extent.set((usize::MAX, 0));
        assert_eq!(count_allocations(|| drop(chain)), 0);
        let (low, high) = extent.get();
        assert!(high - low < 128 << 10, "{} bytes of stack", high - low);
    }

    on_small_stack(|| {
        let extent = Cell::new((0, 0));
        let (probe, length) = (|| Probe(&extent), deep() / 5);
        let branch = || rt::cell(Tree::Fork(twig(probe()), probe(), twig(probe())));
        let comb = |fork: fn(_, _, _) -> _| {
            (0..length).fold(leaf(), |spine, _| rt::cell(fork(spine, probe(), branch())))
        };
        check(&extent, leftwards(length, |_| probe()));
        check(&extent, comb(Tree::Fork));
        check(&extent, comb(|spine, probe, branch| Tree::Fork(branch, probe, spine)));
        check(
            &extent,
            (0..length / 99).map(|_| vec![probe(); 99].into()).collect::<List<List<_>>>(),
        );
        let even = |odd| Ref::new(Even(probe(), odd));
        check(&extent, (0..length).fold(even(None), |next, _| even(Some(Ref::new(Odd(next))))));
    });
}

#[test]
fn any_shape_is_dropped_whole() {
    struct Rose(#[expect(dead_code)] Witness, #[expect(dead_code)] Vec<Ref<Rose>>);

    let witness = Witness::default();
    on_small_stack(|| {
        drop((0..deep()).fold(Vec::new(), |below, _| vec![Ref::new(Rose(witness.clone(), below))]));

        let mut roll = dice(2);
        let mut trees = vec![leaf(); 64];
        for _ in 0..deep() / 4 {
            let (left, right) = (trees[roll(64)].clone(), trees[roll(64)].clone());
            trees[roll(64)] = rt::cell(Tree::Fork(left, witness.clone(), right));
        }
    });
    assert_eq!(witness.clones(), 0);
}

#[test]
fn a_destructor_that_panics_leaks_nothing() {
    struct Fuse(bool, #[expect(dead_code)] Witness);
    impl Drop for Fuse {
        fn drop(&mut self) {
            if self.0 {
                fail();
            }
        }
    }

    let witness = Witness::default();
    for lit in [0, 10, 47, 48, 49, 500, 999] {
        let list: List<_> = (0..1000).map(|index| Fuse(index == lit, witness.clone())).collect();
        let tree = (0..1000).fold(leaf(), |tree, index| {
            let unlit = twig(Fuse(false, witness.clone()));
            rt::cell(Tree::Fork(tree, Fuse(index == lit, witness.clone()), unlit))
        });
        assert!(fails(|| drop(list)) && fails(|| drop(tree)));
        assert_eq!(witness.clones(), 0);
    }
}

/// A list that a destructor makes has the type of the one being dropped, but shorter lifetimes.
#[test]
fn a_destructors_own_cells_are_not_postponed() {
    struct Logger<'a>(&'a RefCell<Vec<usize>>, usize, bool);
    impl Drop for Logger<'_> {
        fn drop(&mut self) {
            self.0.borrow_mut().push(self.1);
            if self.2 {
                let log = RefCell::default();
                drop((0..100).map(|index| Logger(&log, index, false)).collect::<List<_>>());
                assert!(log.into_inner().into_iter().eq(0..100));
            }
        }
    }

    let log = RefCell::default();
    drop((0..200).map(|index| Logger(&log, index, true)).collect::<List<_>>());
    assert!(log.into_inner().into_iter().eq(0..200));
}

fn descend(levels: usize, bottom: &dyn Fn() -> usize) -> usize {
    if rt::stack_is_low() {
        return rt::grow(move || descend(levels, bottom));
    }
    if levels == 0 { bottom() } else { std::hint::black_box(descend(levels - 1, bottom)) + 1 }
}

#[test]
fn recursion_survives_depth_and_panics() {
    on_small_stack(|| {
        assert!(fails(|| descend(deep(), &|| fail())));
        assert_eq!(descend(deep(), &|| 0), deep());
    });
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "stacker maps a new segment each time")]
fn a_segment_is_reused_at_its_boundary() {
    let place = || {
        let local = 0u8;
        (&raw const local).addr()
    };
    let places = on_small_stack(|| {
        rt::guarded(|| {
            let first = rt::grow(place);
            let mapping = std::hint::black_box(Vec::<u8>::with_capacity(8 << 20));
            (first, rt::grow(place), mapping.capacity())
        })
    });
    assert_eq!(places.0, places.1);
}
