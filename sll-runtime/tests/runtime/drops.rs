//! The order of drops, and the space that they take.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use sll_runtime::{List, Ref};

use crate::{Tree, Witness, deep, dice, fail, fails, leaf, on_small_stack, rt, twig};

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
fn chains_of_links_are_dropped_in_constant_space() {
    enum Snoc<'a> {
        Start,
        Then { before: Ref<Snoc<'a>>, _count: u8 },
        After(#[expect(dead_code)] Probe<'a>, Ref<Snoc<'a>>),
    }
    rt::node!(Local ['a] [Snoc<'a>] [] Start; Then.before After.1);

    fn check<T>(extent: &Cell<(usize, usize)>, chain: T) {
        extent.set((usize::MAX, 0));
        drop(chain);
        let (low, high) = extent.get();
        assert!(high - low < 8 << 10, "{} bytes of stack", high - low);
    }

    on_small_stack(|| {
        let extent = Cell::new((0, 0));
        let (probe, length) = (|| Probe(&extent), deep() / 5);
        let branch = || rt::cell(Tree::Fork(twig(probe()), probe(), twig(probe())));
        let comb = |spine, _| rt::cell(Tree::Fork(branch(), probe(), spine));
        check(&extent, (0..length).fold(leaf(), comb));
        let lists = (0..length / 99).map(|_| vec![probe(); 99].into());
        check(&extent, lists.collect::<List<List<_>>>());

        let mut list = List::new();
        (0..length).for_each(|_| list.push_front(probe()));
        let mut copy = list.clone();
        copy.extend([probe()]);
        check(&extent, (list, copy));

        let then = |before, _| {
            let before = rt::cell(Snoc::After(probe(), before));
            rt::cell(Snoc::Then { before, _count: 0 })
        };
        check(&extent, (0..length).fold(rt::cell(Snoc::Start), then));
    });
}

/// Notes when it is dropped.
struct Noted<'a>(usize, &'a RefCell<Vec<usize>>);

impl Drop for Noted<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

/// Unsafe code relies on this: a field may borrow from one that is declared after it.
#[test]
fn values_are_dropped_in_the_order_that_rc_has() {
    #[expect(dead_code)]
    struct Twin<'a>(Option<Rc<Twin<'a>>>, Noted<'a>, Option<Rc<Twin<'a>>>);

    for seed in 0..10 {
        let (ours, theirs) = (RefCell::default(), RefCell::default());
        let mut roll = dice(seed);
        let mut pairs = vec![(leaf(), None); 1 + seed as usize];
        for id in 0..300 {
            let (left, right) = (roll(pairs.len()), roll(pairs.len() + 2));
            let right = pairs.get(right).cloned().unwrap_or((leaf(), None));
            let (left, right) = match roll(2) {
                0 => (pairs[left].clone(), right),
                _ => (right, pairs[left].clone()),
            };
            let tree = Tree::Fork(left.0, Noted(id, &ours), right.0);
            let twin = Rc::new(Twin(left.1, Noted(id, &theirs), right.1));
            let slot = roll(pairs.len());
            pairs[slot] = (if roll(4) == 0 { Ref::new(tree) } else { rt::cell(tree) }, Some(twin));
        }
        drop(pairs);
        assert_eq!((ours.borrow().len(), &ours), (300, &theirs));
    }
}

#[test]
fn a_handle_inside_an_element_is_dropped_before_that_elements_next_field() {
    #[expect(dead_code)]
    struct Element<'a>(Ref<List<Element<'a>>>, Noted<'a>);

    on_small_stack(|| {
        let log = RefCell::default();
        let nest = |inner, id| rt::cell(List::from([Element(inner, Noted(id, &log))]));
        drop((0..deep() / 10).fold(rt::cell(List::Nil), nest));
        assert!(log.into_inner().into_iter().eq(0..deep() / 10));
    });
}

#[test]
fn a_link_is_not_followed_once_its_variant_is_replaced() {
    enum Slot {
        Next(Ref<Slot>),
        Number(#[expect(dead_code)] usize),
    }
    rt::node!(Local [] [Slot] []; Next.0);

    let mut slot = rt::cell(Slot::Next(rt::hole()));
    *rt::unique(&mut slot).unwrap() = Slot::Number(1);
    let mut outer = rt::cell(Slot::Next(slot.clone()));
    assert!(rt::unique(&mut slot).is_none() && rt::unique(&mut outer).is_some());
    drop(outer);
    assert!(rt::unique(&mut slot).is_some());
}

#[test]
fn any_shape_is_dropped_whole() {
    struct Rose(#[expect(dead_code)] Witness, #[expect(dead_code)] Vec<Ref<Rose>>);

    let witness = Witness::default();
    on_small_stack(|| {
        drop((0..deep()).fold(Vec::new(), |below, _| vec![Ref::new(Rose(witness.clone(), below))]));

        let left = |tree, _| rt::cell(Tree::Fork(tree, witness.clone(), leaf()));
        drop((0..deep()).fold(leaf(), left));
        drop((0..deep()).fold(List::Nil, |rest, _| List::Cons(witness.clone(), Ref::new(rest))));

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
#[cfg_attr(panic = "abort", ignore)]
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
    for lit in [0, 1, 10, 500, 999] {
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
