//! Cells that cross threads, or outlive them.

use std::cell::RefCell;
use std::sync::mpsc::sync_channel;
use std::thread::spawn;

use sll_runtime::List;

use crate::ledger::Account;
use crate::{Witness, deep, on_small_stack};

fn numbers(count: usize) -> List<usize> {
    (0..count).collect()
}

#[test]
fn memory_goes_back_when_cells_and_thread_are_gone() {
    static ACCOUNT: Account = Account::new();
    let survivor = on_small_stack(|| {
        ACCOUNT.join();
        drop(numbers(deep()));
        assert!(ACCOUNT.balance() < 3 << 20);
        numbers(5000)
    });
    assert!(ACCOUNT.balance() < 256 << 10);
    on_small_stack(|| {
        ACCOUNT.join();
        assert!(survivor.into_iter().eq(0..5000));
    });
    assert_eq!(ACCOUNT.balance(), 0);
}

#[test]
fn a_producer_reuses_what_its_consumer_frees() {
    static ACCOUNT: Account = Account::new();
    let (sender, receiver) = sync_channel(1);
    let producer = spawn(move || {
        ACCOUNT.join();
        for _ in 0..deep() / 1000 {
            sender.send(numbers(1000)).unwrap();
            assert!(ACCOUNT.balance() < 1 << 20);
        }
    });
    assert!(receiver.iter().all(|list| list.into_iter().eq(0..1000)));
    producer.join().unwrap();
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

#[test]
fn thread_local_destructors_may_use_cells() {
    struct Late(List<usize>);
    impl Drop for Late {
        fn drop(&mut self) {
            assert_eq!(self.0, numbers(3000));
            let nested = |below, _| List::from([Nest(sll_runtime::Ref::new(below))]);
            let nest = (0..3000).fold(List::Nil, nested);
            assert!(nest == nest);
        }
    }
    #[derive(PartialEq)]
    struct Nest(sll_runtime::Ref<List<Nest>>);
    thread_local! {
        static BEFORE: RefCell<Option<Late>> = const { RefCell::new(None) };
        static AFTER: RefCell<Option<Late>> = const { RefCell::new(None) };
    }

    static ACCOUNT: Account = Account::new();
    on_small_stack(|| {
        ACCOUNT.join();
        // One destructor is registered before the runtime's and one after, so both orders are met.
        BEFORE.set(None);
        BEFORE.set(Some(Late(numbers(3000))));
        AFTER.set(Some(Late(numbers(3000))));
    });
    assert_eq!(ACCOUNT.balance(), 0);
}
