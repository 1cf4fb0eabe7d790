//! The curve of size against time: one router, as each selection and size limit leaves it.

use super::applications::paths;
use crate::harness::{Ratio, Suite};

/// Expands the router with each setting, and races that against the last, which is the default.
macro_rules! selections {
    ($($name:ident $label:literal $setting:meta,)*) => {
        $(mod $name {
            sll_runtime::sll! { #![$setting] include "programs/applications/routes.sll"; }
        })*

        pub fn suite() -> Suite {
            Suite {
                name: "selections",
                title: "One router, within each size",
                contenders: &["selected", "default"],
                ratios: &[Ratio { of: "selected", to: "default", aim: "" }],
                cases: vec![$(kernels!(
                    $label,
                    10_000,
                    paths,
                    |f: fn(&str) -> Option<usize>, paths| paths.iter().filter_map(|path| f(path)).sum::<usize>(),
                    $name::route,
                    fastest::route,
                )),*],
            }
        }
    };
}

selections! {
    first "first" select(first),
    small "size_at_most(400)" ensure(size_at_most(400)),
    half "size_at_most(600)" ensure(size_at_most(600)),
    most "size_at_most(800)" ensure(size_at_most(800)),
    nearly "size_at_most(1000)" ensure(size_at_most(1000)),
    last "last" select(last),
    fastest "fastest" select(fastest),
}
