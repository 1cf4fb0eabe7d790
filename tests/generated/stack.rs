//! Recursion that stays, a million levels deep on a small stack.

use crate::both_ways;
use crate::probes::in_small_thread;

const DEEP: u32 = 1_000_000;

fn stir(hash: u32, n: u32) -> u32 {
    hash.rotate_left(5) ^ n
}

both_ways! {
    {
        extern fn stir(hash: u32, n: u32) -> u32;

        enum Rose { Rose(u32, List<Rose>) }

        stirred(0) = 7u32;
        stirred(n) = stirred(n - 1).rotate_left(5) ^ n;

        spine(0) = Rose(0, Nil);
        spine(n) = Rose(n, [spine(n - 1)]);
        rose_hash(Rose(n, children)) = forest_hash(children).rotate_left(5) ^ n;
        forest_hash(Nil) = 0u32;
        forest_hash(Cons(rose, rest)) = rose_hash(rose) - forest_hash(rest);

        pile(0, delayed, wanted) = if wanted { delayed } else { 0u32 };
        pile(n, delayed, wanted) = pile(n - 1, stir(delayed, n), wanted);

        from(n) = Cons(n, from(n + 1));

        fn plain(n: u32) -> u32 { stirred(n) }
        fn rose(n: u32) -> Rose { spine(n) }
        fn mutual(rose: &Rose) -> u32 { rose_hash(rose) }
        fn thunks(n: u32, wanted: bool) -> u32 { pile(n, 1, wanted) }
        fn stream(n: usize) -> Option<u32> { head(drop(n, from(0))) }
        fn closures(n: u32) -> u32 { fold(|f, k| |x| f(x).rotate_left(5) ^ k, |x| x, range(1, n + 1))(7u32) }
    }

    #[test]
    fn recursion_grows_its_stack() {
        in_small_thread(|| {
            assert_eq!(plain(DEEP), (1..=DEEP).fold(7, stir));
            assert_eq!(mutual(&rose(DEEP / 4)), (0..=DEEP / 4).fold(0, stir));
        });
    }

    #[test]
    fn chains_of_thunks_and_closures_are_forced_and_dropped() {
        in_small_thread(|| {
            assert_eq!(thunks(DEEP, true), (1..=DEEP).rev().fold(1, stir));
            assert_eq!(thunks(DEEP, false), 0);
            assert_eq!(stream(DEEP as usize), Some(DEEP));
            assert_eq!(closures(DEEP / 4), (1..=DEEP / 4).fold(7, stir));
        });
    }
}
