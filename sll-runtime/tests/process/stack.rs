//! The limit on a recursion, and the stack that a callback has.

use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::process::Command;

use sll_runtime::__private as rt;
use sll_runtime::{List, Ref, stack};

use crate::alone;

const MIB: usize = 1 << 20;

fn here() -> usize {
    let local = 0u8;
    black_box(&raw const local).addr()
}

/// Goes down in large steps, and calls `visit` at each.
fn descend(levels: usize, visit: &dyn Fn()) {
    if rt::stack_is_low() {
        return rt::grow(move || descend(levels, visit));
    }
    let frame = black_box([0u8; 4 << 10]);
    visit();
    if levels > 0 {
        descend(levels - 1, visit);
    }
    black_box(&frame);
}

/// Uses the stack down to an address, with no checks.
fn dig(bottom: usize) {
    let frame = black_box([0u8; 16 << 10]);
    if here() > bottom {
        dig(bottom);
    }
    black_box(&frame);
}

/// Has a callback use `bytes` at the far end of a segment, where the least is left.
fn call_back(bytes: usize) {
    let last = Cell::new(usize::MAX);
    let (first, ends) = (here(), RefCell::new(Vec::new()));
    descend(2000, &|| {
        let (before, now) = (last.replace(here()), here());
        ends.borrow_mut().push(before.abs_diff(now) > MIB && now.abs_diff(first) > MIB);
    });
    let ends = ends.into_inner();
    let levels = ends.iter().rposition(|&is_first_of_segment| is_first_of_segment).unwrap();
    assert!(levels > 100);
    let level = Cell::new(0);
    descend(levels, &|| {
        if level.replace(level.get() + 1) + 12 > levels {
            dig(here() - bytes);
        }
    });
}

#[test]
fn a_callback_has_the_reserve_to_itself() {
    alone(|| {
        call_back(2 * MIB - (64 << 10));
        stack::set_reserve(12 * MIB);
        call_back(12 * MIB - (64 << 10));
        stack::set_reserve(2 * MIB);
    });
}

#[test]
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    ignore = "stacker maps each afresh"
)]
fn a_segment_is_kept_for_the_next_call() {
    alone(|| {
        let deepest = || {
            let place = Cell::new(0);
            descend(100, &|| place.set(here()));
            place.get()
        };
        let mappings = [(); 3].map(|()| (deepest(), Vec::<u8>::with_capacity(8 * MIB)));
        assert_eq!(mappings[1].0, mappings[2].0);
    });
}

#[test]
fn an_endless_recursion_aborts_at_the_limit() {
    const CHILD: &str = "SLL_TEST_CHILD";
    if std::env::var_os(CHILD).is_some() {
        stack::set_limit(12 * MIB);
        descend(1000, &|| ());
        drop((0..1_000_000).fold(List::Nil, |rest, _| List::Cons((), Ref::new(rest))));
        println!("a short recursion and a long drop have ended");
        descend(usize::MAX, &|| ());
    }
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["an_endless_recursion", "--nocapture"])
        .env(CHILD, "")
        .output()
        .unwrap();
    let [output, errors] =
        [child.stdout, child.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!child.status.success() && output.contains("have ended"));
    assert!(
        errors.contains("has taken 12 MiB of stack") && errors.contains("set_limit"),
        "{errors}"
    );
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_panic_on_the_way_back_up_frees_the_segments_below() {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    fn resident_bytes() -> usize {
        let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
        pages.split(' ').nth(1).unwrap().parse::<usize>().unwrap() * 4096
    }

    alone(|| {
        let resident_after = |fails| {
            let visits = Cell::new(0);
            let turn_back = || {
                if visits.replace(visits.get() + 1) == 100 {
                    descend(15_000, &|| ());
                    if fails {
                        resume_unwind(Box::new(()));
                    }
                }
            };
            assert_eq!(catch_unwind(AssertUnwindSafe(|| descend(100, &turn_back))).is_err(), fails);
            resident_bytes()
        };
        assert!(resident_after(false) + 30 * MIB > resident_after(true));
    });
}
