//! What is measured, and against what.

/// Expands a block twice: as `optimized`, and as `source` with no supercompilation.
macro_rules! with_source {
    ($name:ident { $($block:tt)* }) => {
        mod $name {
            pub mod optimized {
                sll_runtime::sll! { $($block)* }
            }
            pub mod source {
                sll_runtime::sll! { #![select(source)] $($block)* }
            }
        }
    };
}

/// A case whose contenders are each timed on `input(size)`, through one `call`.
///
/// Each is called by a pointer. Inlined, its variables could share a stack slot with what the harness
/// hides from the optimizer, and that keeps a loop from being vectorized.
macro_rules! kernels {
    ($name:expr, $size:expr, $input:expr, |$f:ident: $signature:ty, $x:ident| $call:expr, $($contender:expr),+ $(,)?) => {
        $crate::harness::Case {
            name: String::from($name),
            sizes: [$size, $size * 10],
            runners: vec![$($crate::harness::Runner::Kernel(Box::new(move |size| {
                let ($f, input) = (std::hint::black_box::<$signature>($contender), $input(size));
                $crate::harness::sample(|| {
                    let $x = std::hint::black_box(&input);
                    $call
                })
            }))),+],
        }
    };
}

mod allocation;
mod applications;
mod expansion;
mod libraries;
mod pipelines;
mod selections;
mod specialization;

use crate::harness::{Ratio, Suite};

pub fn all() -> Vec<Suite> {
    vec![
        pipelines::suite(),
        allocation::strict(),
        allocation::lazy(),
        specialization::interpreters(),
        specialization::matchers(),
        libraries::suite(),
        applications::suite(),
        selections::suite(),
        applications::builds(),
        expansion::suite(),
    ]
}

const AGAINST_SOURCE: Ratio = Ratio { of: "sll", to: "source", aim: "each ≤ 1.05" };

/// The same numbers below `bound` in every run.
fn random(bound: u64) -> impl Iterator<Item = u64> {
    let xorshift = |&state: &u64| {
        let state = state ^ (state << 13);
        let state = state ^ (state >> 7);
        Some(state ^ (state << 17))
    };
    std::iter::successors(Some(0x9e37_79b9_7f4a_7c15), xorshift).map(move |x| (x >> 20) % bound)
}

fn random_text(alphabet: &[u8], length: usize) -> Vec<u8> {
    random(alphabet.len() as u64).take(length).map(|index| alphabet[index as usize]).collect()
}
