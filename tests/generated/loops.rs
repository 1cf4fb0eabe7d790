//! Recursion that must become a loop. `ensure` says so of the code, and a small stack of the run.

use sll_runtime::List;

use crate::both_ways;
use crate::probes::{in_small_thread, requests};

const LONG: u32 = 300_000;

/// LLVM takes a `continue` for an inner loop, and then vectorizes neither.
#[test]
fn the_branches_of_filters_meet_before_the_next_round() {
    let block = "fn f(xs: &[u32]) -> u32 {
        sum(map(|x| x * 3, filter(|x| x > 100, filter(|x| x % 2 == 0, filter(|x| x != 8, xs)))))
    }";
    let runtime = "::sll_runtime".parse().unwrap();
    let code = sll_core::internals::expand(block.parse().unwrap(), &runtime).to_string();
    assert!(code.contains("while let") && !code.contains("continue"), "{code}");
}

both_ways! {
    {
        #![strict]

        #[derive(Debug, PartialEq)]
        enum Path { Here, Left(Path), Right(u32, Path) }

        ping(0, score) = score;
        ping(n, score) = if n % 3 == 0 { pong(n - 1, score + 1) } else { ping(n - 1, score) };
        pong(0, score) = score;
        pong(n, score) = if n % 5 == 0 { ping(n - 1, score + 2) } else { pong(n - 1, score) };

        lefts(0) = Here;
        lefts(n) = Left(rights(n - 1));
        rights(0) = Here;
        rights(n) = Right(n, lefts(n - 1));

        signed_total(Nil) = 0;
        signed_total(Cons(x, xs)) = x + signed_total(xs);
        halves(Nil) = 0.0;
        halves(Cons(x, xs)) = x + halves(xs);

        keep(Nil) = Nil;
        keep(Cons(x, xs)) = { let rest = keep(xs); if x % 2 == 0 { Cons(x, rest) } else { rest } };

        rotate(0, a, b, c) = (a, b, c);
        rotate(n, a, b, c) = rotate(n - 1, b, c, a);

        onto(Nil, done) = done;
        onto(Cons(x, xs), done) = onto(xs, Cons(x, done));
        down(0) = Nil;
        down(n) = Cons(n, down(n - 1));
        through(i, last) = if i <= last { Cons(i, through(i.wrapping_add(1), last)) } else { Nil };
        until(i, end) = if i == end { Nil } else { Cons(i, until(i.wrapping_add(1), end)) };
        stutter(Cons(a, Cons(b, rest))) = Cons(a, Cons(b, Cons(b, stutter(rest))));
        stutter(rest) = rest;
        tag(Nil, _) = Nil;
        tag(Cons(x, xs), tags) = Cons(x, match tags { Cons(t, ts) => Cons(t, tag(xs, ts)), Nil => Nil });

        /// Enters one loop at either of its two blocks.
        #[ensure(no_alloc, no_recursion)]
        fn rally(n: u32, serve: bool) -> u32 { if serve { ping(n, 0) } else { pong(n, 0) } }

        /// Calls into one loop at both of its blocks.
        #[ensure(no_alloc, no_recursion)]
        fn two_rallies(n: u32) -> (u32, u32) { (ping(n, 0), pong(n, 0)) }

        #[ensure(no_recursion)]
        fn zigzag(n: u32) -> Path { lefts(n) }

        #[ensure(no_alloc, no_recursion)]
        fn balance(xs: &[i8]) -> i8 { signed_total(xs) }

        fn float_total(xs: &[f64]) -> f64 { halves(xs) }

        #[ensure(no_recursion)]
        fn evens(xs: List<u32>) -> List<u32> { keep(xs) }

        #[ensure(no_alloc, no_recursion)]
        fn rotated(n: u32, a: u8, b: u8, c: u8) -> (u8, u8, u8) { rotate(n, a, b, c) }

        fn countdown(n: u32) -> Vec<u32> { down(n) }
        fn inclusive(first: u8, last: u8) -> Vec<u8> { through(first, last) }
        fn circular(first: i8, end: i8) -> Vec<i8> { until(first, end) }
        fn stuttered(xs: &[u8]) -> Vec<u8> { stutter(xs) }
        fn tagged(xs: &[u8], tags: &[u8]) -> Vec<u8> { tag(xs, tags) }
        fn backwards(xs: &[u32], end: &[u32]) -> Vec<u32> { onto(xs, end) }
        fn mirrored(text: &str) -> String { reverse(chars(text)) }
    }

    #[test]
    fn mutual_tail_calls_with_two_ways_in() {
        fn expected(n: u32, mut serving: bool) -> u32 {
            let mut score = 0;
            for n in (1..=n).rev() {
                if n % if serving { 3 } else { 5 } == 0 {
                    score += if serving { 1 } else { 2 };
                    serving = !serving;
                }
            }
            score
        }
        in_small_thread(|| {
            for n in [0, 1, 7, LONG] {
                let both = (expected(n, true), expected(n, false));
                assert_eq!(requests(|| (rally(n, true), rally(n, false))), (both, 0));
                assert_eq!(requests(|| two_rallies(n)), (both, 0));
            }
        });
    }

    #[test]
    fn recursion_under_constructors() {
        in_small_thread(|| {
            assert_eq!(format!("{:?}", zigzag(3)), "Left(Right(2, Left(Here)))");
            assert!(zigzag(LONG) != zigzag(LONG + 2));
            assert_eq!(evens((0..LONG).collect()), (0..LONG).step_by(2).collect::<List<_>>());
        });
    }

    #[test]
    fn regrouping_neither_overflows_nor_rounds() {
        assert_eq!(balance(&[100, 100, -100, -27]), 73);
        assert_eq!(float_total(&[1.0, 1e100, -1e100]).to_bits(), 1f64.to_bits());
    }

    #[test]
    fn loop_variables_change_at_once() {
        assert_eq!([0, 1, 5].map(|n| rotated(n, 1, 2, 3)), [(1, 2, 3), (2, 3, 1), (3, 1, 2)]);
    }

    #[test]
    fn a_counted_loop_allocates_its_result_once() {
        let xs: Vec<u32> = (1..=1000).collect();
        let reversed: Vec<u32> = xs.iter().copied().rev().collect();
        assert_eq!(requests(|| countdown(1000)), (reversed.clone(), 1));
        assert_eq!(requests(|| backwards(&xs, &[])), (reversed, 1));
        assert_eq!(requests(|| inclusive(3, 200)), ((3..=200).collect(), 1));
    }

    #[test]
    fn there_is_room_for_every_count() {
        assert_eq!((countdown(0), inclusive(9, 3), inclusive(4, 4)), (vec![], vec![], vec![4]));
        assert_eq!(circular(126, -126), [126, 127, -128, -127]);
        let (xs, tags) = ([1, 2, 3, 4, 5], [7, 8]);
        let stutters: [&[u8]; 6] = [&[], &[1], &[1, 2, 2], &[1, 2, 2, 3], &[1, 2, 2, 3, 4, 4], &[1, 2, 2, 3, 4, 4, 5]];
        let taggings: [&[u8]; 6] = [&[], &[1, 7], &[1, 7, 2, 8], &[1, 7, 2, 8, 3], &[1, 7, 2, 8, 3], &[1, 7, 2, 8, 3]];
        for length in 0..=5 {
            assert_eq!(stuttered(&xs[..length]), stutters[length]);
            assert_eq!(tagged(&xs[..length], &tags), taggings[length]);
        }
        assert_eq!(backwards(&[1, 2], &[8, 9]), [2, 1, 8, 9]);
        assert_eq!(mirrored("aé日b"), "b日éa");
    }
}

sll_runtime::sll! {
    #[select(source)]
    fn over_unused_options(start: u8) -> Vec<u8> { scan(|n, _| n + 1, start, [None, None]) }
}

#[test]
fn room_is_reserved_for_a_constant_that_does_not_show_its_type() {
    assert_eq!(over_unused_options(1), [2, 3]);
}
