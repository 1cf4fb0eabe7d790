//! Fusion through results: a function is fitted to what its callers do with what it returns.

mod accumulate;
mod additions;
mod consumers;
mod copies;
mod demand;
mod fuse;
mod hoist;
mod layout;
mod leaves;
mod peel;
mod presence;
mod producers;
mod prune;
mod retype;
mod shared;
mod sink;
mod tuples;

pub use accumulate::leaves as accumulate;
pub use copies::for_lesser_demands as copy;
pub use fuse::lists as fuse;
pub use hoist::consumers as hoist;
pub use leaves::LONGEST_PATH;
pub use peel::{first_rounds, guards};
pub use producers::tail_parameters;
pub use prune::values as prune;
pub use retype::{is_wrapper, tuple, variants};
pub use sink::recursive_calls as sink;
pub use tuples::match_early;
