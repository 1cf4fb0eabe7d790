//! Interpreters applied to constant programs, and the naive search applied to constant patterns.

use std::hint::black_box;

use super::{AGAINST_SOURCE, random, random_text};
use crate::baselines::{direct, glob, kmp, register_machine, stack_machine, tree_walker};
use crate::harness::{Ratio, Suite};

with_source!(tree {
    include "programs/tree_walker.sll";

    increment(name) = Assign(name, Apply(Plus, Name(name), Const(1)));
    program() = [
        While(Apply(Below, Name("i"), Name("n")), [
            increment("i"),
            Assign("x", Name("i")),
            While(Apply(Below, Const(1), Name("x")), [
                If(
                    Apply(Modulo, Name("x"), Const(2)),
                    [Assign("x", Apply(Plus, Apply(Times, Name("x"), Const(3)), Const(1)))],
                    [Assign("x", Apply(Over, Name("x"), Const(2)))],
                ),
                increment("steps"),
            ]),
        ]),
    ];

    pub fn collatz_steps(n: u64) -> u64 {
        lookup("steps", execute(program(), [("n", n), ("i", 0), ("x", 0), ("steps", 0)]))
    }
});

with_source!(stack {
    include "programs/stack_machine.sll";

    program() = [
        Load(1), Load(0), Less, JumpIfZero(19),
        Load(2), Load(1), Load(1), Push(3), Shr, Xor, Push(2654435761), Mul, Xor, Store(2),
        Load(1), Push(1), Add, Store(1), Jump(0),
        Load(2), Return,
    ];

    pub fn checksum(n: u64) -> u64 { run_from(0, program(), Nil, [n, 0, 0]) }
});

with_source!(registers {
    include "programs/register_machine.sll";

    program() = [
        Set(C, 1), Set(E, 1000000007),
        JumpIfZero(A, 11),
        Move(D, B), Add(D, C), JumpIfBelow(D, E, 7), Subtract(D, E),
        Move(B, C), Move(C, D), Decrement(A), Jump(2),
        Halt(B),
    ];

    pub fn fibonacci(n: u64) -> u64 { resume(program(), 0, (n, 0, 0, 0, 0)) }
});

with_source!(globs {
    include "programs/glob.sll";

    pub fn is_test_file(path: &[u8]) -> bool { glob(b"src/*/test_??_*.rs", path) }
});

with_source!(search {
    include "programs/substring.sll";

    pub fn binary(text: &[u8]) -> bool { contains(b"aabaabaaabaabaaabaabaabb", text) }
    pub fn genome(text: &[u8]) -> bool { contains(b"GATTACAGATTACCGATTACAGATTAGGCTAA", text) }
    pub fn word(text: &[u8]) -> bool { contains(b"international", text) }
    pub fn worst_case(text: &[u8]) -> bool { contains(b"aaaaaaaaaaaaaaab", text) }
});

fn paths(count: usize) -> Vec<Vec<u8>> {
    const PARTS: [[&str; 4]; 4] = [
        ["src/", "src/", "src/", "docs/"],
        ["syntax/", "lower/", "a/", "search/graph/"],
        ["test_01_", "test_ab_", "test_", "mod_"],
        ["parser.rs", "round.trip.rs", "cases.rs", "notes.md"],
    ];
    let mut choices = random(4);
    let mut pick = |parts: [&'static str; 4]| parts[choices.next().unwrap_or(0) as usize];
    (0..count).map(|_| PARTS.map(&mut pick).concat().into_bytes()).collect()
}

pub fn interpreters() -> Suite {
    let count = |size| size as u64;
    Suite {
        name: "interpreters",
        title: "Specialized interpreters",
        contenders: &["sll", "direct", "interpreter", "source"],
        ratios: &[
            Ratio { of: "sll", to: "direct", aim: "each ≤ 1.25" },
            Ratio { of: "interpreter", to: "sll", aim: "each ≥ 10" },
            AGAINST_SOURCE,
        ],
        cases: vec![
            kernels!(
                "tree_walker",
                2_000,
                count,
                |f: fn(u64) -> u64, n| f(*n),
                tree::optimized::collatz_steps,
                direct::collatz_steps,
                tree_walker::collatz_steps,
                tree::source::collatz_steps,
            ),
            kernels!(
                "stack_machine",
                50_000,
                count,
                |f: fn(u64) -> u64, n| f(*n),
                stack::optimized::checksum,
                direct::checksum,
                stack_machine::checksum,
                stack::source::checksum,
            ),
            kernels!(
                "register_machine",
                100_000,
                count,
                |f: fn(u64) -> u64, n| f(*n),
                registers::optimized::fibonacci,
                direct::fibonacci,
                register_machine::fibonacci,
                registers::source::fibonacci,
            ),
            kernels!(
                "glob",
                20_000,
                paths,
                |f: fn(&[u8]) -> bool, paths| paths.iter().filter(|path| f(path)).count(),
                globs::optimized::is_test_file,
                direct::is_test_file,
                |path| glob::matches(black_box(b"src/*/test_??_*.rs"), path),
                globs::source::is_test_file,
            ),
        ],
    }
}

/// Texts without the pattern and with it at the very end, and each rival's prepared form of it.
struct Haystacks {
    texts: [Vec<u8>; 2],
    kmp: kmp::Matcher,
    memmem: memchr::memmem::Finder<'static>,
    regex: regex::bytes::Regex,
}

fn haystacks(pattern: &'static str, alphabet: &[u8], length: usize) -> Haystacks {
    let memmem = memchr::memmem::Finder::new(pattern);
    let mut without = random_text(alphabet, length);
    while let Some(start) = memmem.find(&without) {
        without[start] = b'-';
    }
    let with = [&without, pattern.as_bytes()].concat();
    let regex = regex::bytes::Regex::new(pattern).expect("the pattern is only letters");
    Haystacks { texts: [without, with], kmp: kmp::Matcher::new(pattern.as_bytes()), memmem, regex }
}

macro_rules! matcher {
    ($name:ident, $pattern:expr, $alphabet:expr) => {
        kernels!(
            stringify!($name),
            500_000,
            |length| haystacks($pattern, $alphabet, length),
            |f: fn(&Haystacks, &[u8]) -> bool, input| input
                .texts
                .each_ref()
                .map(|text| f(input, text)),
            |_, text| search::optimized::$name(text),
            |input, text| input.kmp.is_in(text),
            |input, text| input.memmem.find(text).is_some(),
            |input, text| input.regex.is_match(text),
            |_, text| search::source::$name(text),
        )
    };
}

pub fn matchers() -> Suite {
    Suite {
        name: "matchers",
        title: "Substring search on a constant pattern",
        contenders: &["sll", "KMP", "memmem", "regex", "source"],
        ratios: &[
            Ratio { of: "sll", to: "KMP", aim: "each ≤ 1.25" },
            Ratio { of: "sll", to: "memmem", aim: "" },
            Ratio { of: "sll", to: "regex", aim: "" },
            AGAINST_SOURCE,
        ],
        cases: vec![
            matcher!(binary, "aabaabaaabaabaaabaabaabb", b"ab"),
            matcher!(genome, "GATTACAGATTACCGATTACAGATTAGGCTAA", b"ACGT"),
            matcher!(word, "international", b"etaoinshrdlu   "),
            matcher!(worst_case, "aaaaaaaaaaaaaaab", b"a"),
        ],
    }
}
