//! Four programs that allocate heavily, against OCaml, GHC and Rust with `Rc`.

use super::AGAINST_SOURCE;
use crate::baselines;
use crate::harness::{Case, Foreign, Ratio, Runner, Suite};

macro_rules! programs {
    ($($name:ident $path:tt $sizes:expr;)*) => {
        $(mod $name {
            with_source!(strict { #![strict] include $path; });
            with_source!(lazy { include $path; });

            pub const STRICT: [fn(i64) -> i64; 2] = [strict::optimized::run, strict::source::run];
            pub const LAZY: [fn(i64) -> i64; 2] = [lazy::optimized::run, lazy::source::run];
        })*

        fn programs() -> Vec<Program> {
            vec![$(Program {
                name: stringify!($name),
                sizes: $sizes,
                strict: $name::STRICT,
                lazy: $name::LAZY,
                with_rc: baselines::$name::run,
            }),*]
        }
    };
}

programs! {
    red_black "programs/red_black.sll" [4_200_000, 42_000_000];
    queens "programs/queens.sll" [13, 14];
    derivative "programs/derivative.sll" [10, 11];
    folding "programs/folding.sll" [20, 23];
}

struct Program {
    name: &'static str,
    sizes: [usize; 2],
    /// Optimized, and under `select(source)`.
    strict: [fn(i64) -> i64; 2],
    lazy: [fn(i64) -> i64; 2],
    with_rc: fn(i64) -> i64,
}

fn cases(runners: fn(&Program) -> Vec<Runner>) -> Vec<Case> {
    let case = |program: &Program| Case {
        name: program.name.to_owned(),
        sizes: program.sizes,
        runners: runners(program),
    };
    programs().iter().map(case).collect()
}

pub fn strict() -> Suite {
    Suite {
        name: "strict",
        title: "Allocation, with `#![strict]`",
        contenders: &["sll", "OCaml", "GHC", "Rc", "source"],
        ratios: &[
            Ratio { of: "sll", to: "OCaml", aim: "mean < 1" },
            Ratio { of: "sll", to: "GHC", aim: "mean < 1" },
            Ratio { of: "sll", to: "Rc", aim: "mean < 1" },
            AGAINST_SOURCE,
        ],
        cases: cases(|program| {
            vec![
                Runner::Program(program.strict[0]),
                Runner::Foreign(Foreign::OCaml),
                Runner::Foreign(Foreign::StrictHaskell),
                Runner::Program(program.with_rc),
                Runner::Program(program.strict[1]),
            ]
        }),
    }
}

pub fn lazy() -> Suite {
    Suite {
        name: "lazy",
        title: "Allocation, lazy",
        contenders: &["sll", "GHC", "source"],
        ratios: &[Ratio { of: "sll", to: "GHC", aim: "≤ 1" }, AGAINST_SOURCE],
        cases: cases(|program| {
            vec![
                Runner::Program(program.lazy[0]),
                Runner::Foreign(Foreign::LazyHaskell),
                Runner::Program(program.lazy[1]),
            ]
        }),
    }
}
