//! `List` against `Vec`.

use std::collections::HashSet;

use sll_runtime::List;

use crate::{deep, dice, fail, fails, on_small_stack};

#[test]
fn lists_behave_as_vectors_do() {
    let mut roll = dice(3);
    let mut pairs = vec![(List::new(), Vec::new()); 4];
    for _ in 0..3000 {
        let (mut list, mut vector) = pairs[roll(4)].clone();
        let element = roll(3);
        match roll(5) {
            0 => {
                list.push_front(element);
                vector.insert(0, element);
            }
            1 => {
                list.extend(&[element, 1]);
                vector.extend(&[element, 1]);
            }
            2 => list = List::from(&vector[..]),
            _ => assert_eq!(list.pop_front(), (!vector.is_empty()).then(|| vector.remove(0))),
        }
        assert_eq!(format!("{list:?} {list:#?}"), format!("{vector:?} {vector:#?}"));
        assert_eq!((list.len(), list.is_empty()), (vector.len(), vector.is_empty()));
        assert_eq!((list.first(), list.contains(&2)), (vector.first(), vector.contains(&2)));
        for (other_list, other_vector) in &pairs {
            assert_eq!(Vec::from(other_list.clone()), *other_vector);
            assert_eq!(list.cmp(other_list), vector.cmp(other_vector));
            assert_eq!(list == *other_list, vector == *other_vector);
        }
        pairs[roll(4)] = (list, vector);
    }
}

#[test]
fn long_lists_need_no_stack() {
    on_small_stack(|| {
        let mut list: List<_> = (0..deep()).collect();
        let shorter = list.clone();
        list.extend([7]);
        assert!(shorter < list && HashSet::from([list.clone()]).contains(&list));
        assert!(format!("{list:?}").ends_with(", 7]"));
        assert!(shorter.into_iter().eq(0..deep()));
    });
}

#[test]
#[cfg_attr(panic = "abort", ignore)]
fn a_clone_that_panics_leaves_the_list_as_it_was() {
    #[derive(Debug, PartialEq)]
    struct Fragile(u8);
    impl Clone for Fragile {
        fn clone(&self) -> Self {
            if self.0 == 2 { fail() } else { Self(self.0) }
        }
    }

    let original = List::from([1, 2, 3].map(Fragile));
    let (mut list, mut elements) = (original.clone(), original.clone().into_iter());
    assert!(fails(|| list.pop_front()) && fails(|| list.extend([Fragile(4)])));
    assert_eq!(list, original);
    assert!(fails(|| elements.next()));
    drop((list, original));
    assert!(elements.eq([1, 2, 3].map(Fragile)));
}

#[test]
fn a_list_with_nan_differs_from_itself() {
    let list = List::from([0.0, f64::NAN]);
    assert_ne!(list, list.clone());
}
