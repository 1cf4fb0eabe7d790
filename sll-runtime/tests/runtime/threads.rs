//! Cells that cross threads, or outlive them.

use std::thread::spawn;

use sll_runtime::{List, Ref};

use crate::Witness;

#[test]
fn a_thread_may_end_right_after_its_first_cell() {
    assert_eq!(spawn(|| *Ref::new(1)).join().unwrap(), 1);
}

#[test]
fn threads_share_and_drop_while_the_owner_ends() {
    let witness = Witness::default();
    for _ in 0..40 {
        let element = witness.clone();
        let owner = spawn(move || {
            let list: List<_> = vec![element; 2000].into();
            [(); 3].map(|()| {
                let mut share = list.clone();
                spawn(move || {
                    share.push_front(Witness::default());
                    share.into_iter().count()
                })
            })
        });
        for sharer in owner.join().unwrap() {
            assert_eq!(sharer.join().unwrap(), 2001);
        }
    }
    assert_eq!(witness.clones(), 0);
}
