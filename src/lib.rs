//! Support for the tests, examples and benchmarks.

#[cfg(doctest)]
#[doc = include_str!("../docs/runtime.md")]
mod runtime {}

#[cfg(doctest)]
#[doc = include_str!("../docs/laziness.md")]
mod laziness {}

#[cfg(doctest)]
#[doc = include_str!("../docs/residual.md")]
mod residual {}

#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
mod tutorial {}

#[cfg(doctest)]
#[doc = include_str!("../docs/generated-code.md")]
mod generated_code {}

#[cfg(doctest)]
#[doc = include_str!("../docs/language.md")]
mod language {}

#[cfg(doctest)]
#[doc = include_str!("../docs/search.md")]
mod search {}

#[cfg(doctest)]
#[doc = include_str!("../docs/specialization.md")]
mod specialization {}

#[cfg(doctest)]
#[doc = include_str!("../docs/parse.md")]
mod parse {}

#[cfg(doctest)]
#[doc = include_str!("../docs/regex.md")]
mod regex {}

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
mod recipes {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
