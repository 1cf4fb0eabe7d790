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
    ($name:ident) => {
        pipeline!($name, numbers, |f: fn(&[u64]) -> _, xs| f(xs))
    };
    ($name:ident, $input:expr, |$f:ident: $signature:ty, $x:ident| $call:expr) => {
        kernels!(
            stringify!($name),
            100_000,
            $input,
            |$f: $signature, $x| $call,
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
            pipeline!(odd_squares),
            pipeline!(dot_product, numbers, |f: fn(&[u64], &[u64]) -> _, xs| f(xs, &xs[1..])),
            pipeline!(nested_ranges),
            pipeline!(rises),
            pipeline!(word_count, prose, |f: fn(&[u8]) -> _, text| f(text.as_bytes())),
            pipeline!(scaled),
            pipeline!(small_halves),
            pipeline!(running_totals),
            pipeline!(highest_before_gap),
            pipeline!(energy),
            pipeline!(shouted, prose, |f: fn(&str) -> _, text| f(text)),
        ],
    }
}
