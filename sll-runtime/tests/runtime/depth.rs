//! Deep data on a small stack.

use std::collections::hash_map::DefaultHasher;
use std::hash::{BuildHasher, BuildHasherDefault};
use std::hint::black_box;

use sll_runtime::Ref;

use crate::{Tree, deep, descend, fail, fails, leaf, on_small_stack, rt};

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

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn recursion_survives_depth_and_panics() {
    on_small_stack(|| {
        assert!(fails(|| descend(deep(), &|| fail())));
        assert_eq!(descend(deep(), &|| 0), deep());
    });
}

/// Each level makes a call that ends before the next level starts.
#[test]
fn short_calls_on_the_way_down_earn_no_more_of_the_callers_stack() {
    fn comb(levels: usize) -> usize {
        if rt::stack_is_low() {
            return rt::grow(move || comb(levels));
        }
        if levels == 0 { 0 } else { descend(3, &|| 0) + black_box(comb(levels - 1)) }
    }
    assert_eq!(on_small_stack(|| comb(deep() / 4)), deep() / 4 * 3);
}

#[test]
#[cfg_attr(any(miri, target_family = "wasm"), ignore = "there is no check")]
fn a_shallow_recursion_pays_only_for_the_check_after_its_first_call() {
    on_small_stack(|| {
        assert!(rt::stack_is_low());
        descend(3, &|| 0);
        assert!(!rt::stack_is_low());
    });
}
