//! Memory follows the live cells, whichever thread made or dropped them.

#![cfg(not(sll_unpooled))]

use std::cell::RefCell;
use std::sync::mpsc::{channel, sync_channel};
use std::thread::spawn;

use sll_runtime::__private as rt;
use sll_runtime::{List, Ref};

use crate::alone;
use crate::ledger::{CHUNK, bytes_held, chunks_made};

/// Enough cells for several times the chunks that are kept spare.
const MANY: u64 = 500_000;
/// The spare chunks, and a few that a thread's own list keeps alive.
const SLACK: usize = 3 << 20;

fn numbers(count: u64) -> List<u64> {
    (0..count).collect()
}

#[test]
fn leaves_holes_constants_and_ready_thunks_take_no_cell() {
    alone(|| {
        let made = chunks_made();
        let leaf = rt::cell(List::<String>::Nil);
        let constant = rt::constant!(List::Cons(1, rt::constant!(List::Nil)));
        drop((leaf.clone(), rt::hole::<(u8, u8)>(), rt::take(constant)));
        assert_eq!((rt::Thunk::ready(1).take(), chunks_made()), (1, made));
        drop(Ref::new(1));
        assert_eq!(chunks_made(), made + 1);
    });
}

#[test]
fn chunks_are_filled_and_go_back_with_their_cells_and_thread() {
    alone(|| {
        let survivor = spawn(|| {
            let list = numbers(MANY);
            assert!(bytes_held() < MANY as usize * 24 + 4 * CHUNK);
            drop(list);
            assert!(bytes_held() < SLACK);
            numbers(5000)
        });
        let survivor = survivor.join().unwrap();
        assert!((CHUNK..256 << 10).contains(&bytes_held()));
        spawn(|| assert!(survivor.into_iter().eq(0..5000))).join().unwrap();
        assert_eq!(bytes_held(), 0);
    });
}

#[test]
fn cells_go_back_while_the_thread_that_made_them_is_idle() {
    alone(|| {
        let ((jobs, inbox), (results, outbox)) = (channel(), channel());
        let worker = spawn(move || {
            for count in inbox {
                // Half of each chunk is freed here, and half elsewhere.
                let pairs = (0..count).map(|number| (Ref::new((number, 0)), Ref::new((number, 1))));
                let kept: Vec<Ref<(u64, u8)>> =
                    pairs.collect::<Vec<_>>().drain(..).map(|pair| pair.0).collect();
                results.send(kept).unwrap();
            }
        });
        jobs.send(MANY / 2).unwrap();
        let cells = outbox.recv().unwrap();
        assert!(bytes_held() > 2 * SLACK);
        drop(cells);
        assert!(bytes_held() < SLACK);
        drop(jobs);
        worker.join().unwrap();
    });
}

#[test]
fn cells_that_die_in_no_order_leave_few_chunks() {
    alone(|| {
        let mut cells: Vec<_> = (0..2 * MANY).map(|number| Some(Ref::new(number))).collect();
        let count = cells.len() as u64;
        (0..count).for_each(|step| cells[(step * 7919 % count) as usize] = None);
        // Each block in the thread's list keeps one, and as many again are spare.
        assert!(bytes_held() <= 2 * 128 * CHUNK);
    });
}

#[test]
fn ended_threads_pin_no_chunk_each() {
    alone(|| {
        let short = |count| {
            drop(numbers(500));
            numbers(count)
        };
        let kept: Vec<_> = (0..300).map(|_| spawn(move || short(3)).join().unwrap()).collect();
        assert!(bytes_held() <= 4 * CHUNK && kept.iter().all(|list| list.len() == 3));
    });
}

#[test]
fn a_producer_reuses_what_its_consumer_frees() {
    alone(|| {
        let (made, (sender, receiver)) = (chunks_made(), sync_channel(1));
        let producer = spawn(move || (0..300).for_each(|_| sender.send(numbers(1000)).unwrap()));
        assert!(receiver.iter().all(|list| list.into_iter().eq(0..1000)));
        producer.join().unwrap();
        assert!(chunks_made() - made < 20);
    });
}

#[test]
fn thread_local_destructors_may_use_cells() {
    #[derive(PartialEq)]
    struct Nest(Ref<List<Nest>>);
    struct Late(List<u64>);
    impl Drop for Late {
        fn drop(&mut self) {
            assert_eq!(self.0, numbers(3000));
            let nest = (0..3000).fold(List::Nil, |below, _| List::from([Nest(Ref::new(below))]));
            assert!(nest == nest);
        }
    }
    thread_local! {
        static BEFORE: RefCell<Option<Late>> = const { RefCell::new(None) };
        static AFTER: RefCell<Option<Late>> = const { RefCell::new(None) };
    }

    alone(|| {
        let thread = spawn(|| {
            // One destructor is registered before the runtime's and one after, so both orders are met.
            BEFORE.set(None);
            BEFORE.set(Some(Late(numbers(3000))));
            AFTER.set(Some(Late(numbers(3000))));
        });
        thread.join().unwrap();
        assert_eq!(bytes_held(), 0);
    });
}
