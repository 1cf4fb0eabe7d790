//! Pipelines over slices, against iterators and against a list for each stage.

use super::{AGAINST_SOURCE, random, random_text};
use crate::baselines::{iterators, staged};
use crate::harness::{Ratio, Suite};

with_source!(sll { include "programs/pipelines.sll"; });

fn numbers(count: usize) -> Vec<u64> {
    random(1000).take(count).collect()
}

fn prose(length: usize) -> String {
    String::from_utf8(random_text(b"etaoinshrdlu   ", length)).expect("it is ASCII")
}

macro_rules! pipeline {
    ($name:ident, $input:expr) => {
        pipeline!($name, $input, |f, input| f(input))
    };
    ($name:ident, $input:expr, |$f:ident, $x:ident| $call:expr) => {
        kernels!(
            stringify!($name),
            100_000,
            $input,
            |$f, $x| $call,
            sll::optimized::$name,
            iterators::$name,
            staged::$name,
            sll::source::$name,
        )
    };
}

pub fn suite() -> Suite {
    Suite {
        name: "pipelines",
        title: "Pipelines over slices",
        contenders: &["sll", "iterators", "lists", "source"],
        ratios: &[
            Ratio { of: "sll", to: "iterators", aim: "mean ≤ 1.05, each ≤ 1.3" },
            Ratio { of: "lists", to: "sll", aim: "≥ 10" },
            AGAINST_SOURCE,
        ],
        cases: vec![
            pipeline!(odd_squares, numbers),
            pipeline!(dot_product, numbers, |f, xs| f(xs, std::hint::black_box(&xs[1..]))),
            pipeline!(nested_ranges, numbers),
            pipeline!(rises, numbers),
            pipeline!(word_count, prose, |f, text| f(text.as_bytes())),
            pipeline!(scaled, numbers),
            pipeline!(small_halves, numbers),
            pipeline!(running_totals, numbers),
            pipeline!(highest_before_gap, numbers),
            pipeline!(energy, numbers),
            pipeline!(shouted, prose),
        ],
    }
}
