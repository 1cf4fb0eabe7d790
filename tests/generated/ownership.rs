//! Moves, loans, the reuse of cells, constants, and what a panic leaves behind.

use std::panic::{AssertUnwindSafe, catch_unwind};

use sll_runtime::List;

use crate::both_ways;
use crate::probes::{Item, clones, in_small_thread, item, items, requests, weight};

/// Where each cell of a list is.
fn addresses<T>(list: &List<T>) -> Vec<*const T> {
    list.iter().skip(1).map(std::ptr::from_ref).collect()
}

sll_runtime::sll! {
    #![select(source)]

    extern fn item(weight: u32) -> Item;
    extern fn weight(item: &Item) -> u32;

    odd_rounds(0, _) = 0;
    odd_rounds(n, x) = (if n % 2 == 1 && n > 2 { weight(&x) } else { 0 }) + odd_rounds(n - 1, x);

    fn weighed_lazily(n: u32) -> u32 { odd_rounds(n, item(5)) }
}

#[test]
fn a_delayed_value_is_read_where_it_is() {
    assert_eq!(clones(|| [2, 10].map(weighed_lazily)), ([0, 20], 0));
}

both_ways! {
    {
        #![strict]

        extern fn item(weight: u32) -> Item;
        extern fn weight(item: &Item) -> u32;

        #[derive(Debug)]
        enum Tree { Tip, Fork(Tree, Item, Tree) }

        struct Pile { top: Item, bottom: Item, count: u32 }

        add(x, Tip) = Fork(Tip, x, Tip);
        add(x, Fork(l, y, r)) = if x < y { lean(add(x, l), y, r) } else if y < x { Fork(l, y, add(x, r)) } else { Fork(l, y, r) };
        lean(Fork(Fork(a, x, b), y, c), z, Tip) = Fork(Fork(a, x, b), y, Fork(c, z, Tip));
        lean(l, y, r) = Fork(l, y, r);
        holds(_, Tip) = false;
        holds(x, Fork(l, y, r)) = x == y || holds(x, if x < y { l } else { r });
        listed(Tip, rest) = rest;
        listed(Fork(l, x, r), rest) = listed(l, Cons(x, listed(r, rest)));

        checked(x) = if weight(&x) == 13 { panic!("unlucky {}", weight(&x)) } else { item(weight(&x) + 1) };
        mirror(Tip) = Tip;
        mirror(Fork(l, x, r)) = Fork(mirror(r), checked(x), mirror(l));

        defaults(0, kept) = kept;
        defaults(n, kept) = defaults(n - 1, Cons([1u32, 2, 3], take(1, kept)));

        unseen(Nil, seen) = seen;
        unseen(Cons(x, xs), seen) = scan(seen, x, xs, seen);
        scan(Nil, x, xs, seen) = unseen(xs, Cons(x, seen));
        scan(Cons(y, ys), x, xs, seen) = if x == y { unseen(xs, seen) } else { scan(ys, x, xs, seen) };

        chase(Nil, _, 0) = 0u32;
        chase(Nil, next, laps) = chase(next, map(|x| x + 1, next), laps - 1);
        chase(Cons(x, xs), next, laps) = x + chase(xs, next, laps);

        fn distinct(xs: Vec<Item>) -> List<Item> { unseen(xs, Nil) }
        fn chased(xs: List<u32>, laps: u32) -> u32 { chase(xs, xs, laps) }
        fn raised(xs: List<u32>) -> List<u32> { map(|x| x + 1, xs) }
        fn turned(xs: List<Item>) -> List<Item> { reverse(xs) }
        fn sorted(xs: List<Item>) -> List<Item> { sort(xs) }
        fn both(xs: List<u32>) -> (List<u32>, List<u32>) { (map(|x| x + 1, xs), xs) }
        fn planted(xs: Vec<Item>) -> Tree { fold(|tree, x| add(x, tree), Tip, xs) }
        fn grown(tree: Tree, x: Item) -> Tree { add(x, tree) }
        #[ensure(no_alloc)]
        fn contains(tree: &Tree, x: &Item) -> bool { holds(x, tree) }
        fn weights(tree: &Tree) -> Vec<u32> { map(|x| weight(&x), listed(tree, Nil)) }
        fn unlucky_list(xs: List<Item>) -> List<Item> { map(checked, xs) }
        fn unlucky_tree(tree: Tree) -> Tree { mirror(tree) }
        fn unlucky_vec(xs: Vec<Item>) -> Vec<Item> { map(checked, xs) }
        #[ensure(no_alloc)]
        fn constant(n: u32) -> List<u32> { if n == 0 { [] } else { [1, 2, 3] } }
        fn swapped<A, B, C>(p: (A, (B, C))) -> (C, B, A) { (p.1.1, p.1.0, p.0) }
        fn stacked(pile: Pile, x: Item) -> Pile {
            Pile { top: if pile.count > 0 { x } else { pile.top }, count: pile.count + 1, ..pile }
        }
        fn constants(n: u32) -> List<List<u32>> { defaults(n, Nil) }
    }

    #[test]
    fn a_unique_list_is_updated_in_place() {
        let list: List<u32> = (0..1000).collect();
        let before = addresses(&list);
        let after = raised(list);
        assert_eq!((addresses(&after), after), (before, (1..=1000).collect()));
        assert_eq!(clones(|| turned(items(0..100))), (items((0..100).rev()), 0));
    }

    #[test]
    fn fields_that_are_read_apart_are_moved() {
        assert_eq!(swapped((1, ('b', "c"))), ("c", 'b', 1));
        let pile = Pile { top: item(1), bottom: item(2), count: 0 };
        let (Pile { top, bottom, count }, cloned) = clones(|| stacked(pile, item(3)));
        assert_eq!((top, bottom, count, cloned), (item(1), item(2), 1, 0));
    }

    #[test]
    fn sorting_moves_the_items() {
        assert_eq!(clones(|| sorted(items((0..101).map(|n| n * 37 % 101)))), (items(0..101), 0));
    }

    #[test]
    fn a_shared_list_is_left_alone() {
        let list = List::from([1, 2, 3]);
        assert_eq!(both(list.clone()), (List::from([2, 3, 4]), List::from([1, 2, 3])));
        assert_eq!(list, List::from([1, 2, 3]));
    }

    #[test]
    fn a_tree_moves_its_items_and_is_searched_by_reference() {
        let (tree, cloned) = clones(|| planted(items((0..200).map(|n| n * 37 % 101))));
        assert_eq!((weights(&tree), cloned), ((0..101).collect(), 0));
        assert_eq!(clones(|| [100, 101].map(|n| contains(&tree, &item(n)))), ([true, false], 0));
        assert_eq!(weights(&grown(tree.clone(), item(500))).len(), 102);
        assert_eq!(weights(&tree).len(), 101);
    }

    #[test]
    fn an_inner_loop_borrows_what_the_outer_one_owns() {
        assert_eq!(clones(|| distinct(items([1, 2, 1, 3, 2]))), (items([3, 2, 1]), 0));
        assert_eq!(chased(List::from([1, 2]), 2), 3 + 3 + 5);
    }

    #[test]
    fn a_panic_drops_everything_once() {
        let kept = planted(items(0..20));
        let alive = Item::alive();
        let attempts: [&dyn Fn(); 4] = [
            &|| drop(unlucky_list(items(0..20))),
            &|| drop(unlucky_vec(items(0..20))),
            &|| drop(unlucky_tree(planted(items((0..20).rev())))),
            &|| drop(unlucky_tree(kept.clone())),
        ];
        for attempt in attempts {
            let panic = catch_unwind(AssertUnwindSafe(attempt)).unwrap_err();
            assert_eq!(panic.downcast_ref::<String>().unwrap(), "unlucky 13");
            assert_eq!(Item::alive(), alive);
        }
        assert_eq!(weights(&kept), (0..20).collect::<Vec<_>>());
    }

    #[test]
    fn a_constant_is_not_built_again() {
        in_small_thread(|| {
            let ((first, second), count) = requests(|| (constant(1), constant(2)));
            assert_eq!((addresses(&first), count), (addresses(&second), 0));
            let lists = Vec::from(constants(5));
            assert_eq!((lists.len(), addresses(&lists[0])), (2, addresses(&lists[1])));
            assert_eq!(raised(first), List::from([2, 3, 4]));
            assert_eq!(second, List::from([1, 2, 3]));
        });
    }
}

mod delayed {
    use crate::both_ways;
    use crate::probes::{Item, clones, item, weight};

    fn plus(total: Item, more: u32) -> Item {
        let sum = item(weight(&total) + more);
        drop(total);
        sum
    }

    both_ways! {
        {
            extern fn item(weight: u32) -> Item;
            extern fn weight(item: &Item) -> u32;
            extern fn plus(total: Item, more: u32) -> Item;

            rising(Nil, _) = Nil;
            rising(Cons(x, xs), total) =
                if x <= weight(&total) { rising(xs, total) } else { Cons(x, rising(xs, plus(total, x))) };

            fn over_the_rest(xs: &[u32]) -> Vec<u32> { rising(xs, item(0)) }
            fn heavier(xs: &[u32], limit: u32) -> usize {
                let limit = item(limit);
                count(|x| x > 0 && x > weight(&limit), xs)
            }
        }

        #[test]
        fn an_opaque_value_in_a_thunk_is_not_cloned() {
            assert_eq!(clones(|| over_the_rest(&[1, 1, 2, 3, 4, 9])), (vec![1, 2, 4, 9], 0));
            assert_eq!(clones(|| heavier(&[0, 3, 4, 9], 3)), (2, 0));
        }
    }
}
