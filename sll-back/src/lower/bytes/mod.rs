//! Code that reads bytes and characters, as a generator of lexers would write it.
//! `docs/architecture.md` lists the passes.

mod automaton;
mod branches;
mod classes;
mod derived;
mod prefilter;
mod prefix;
mod presize;
mod replay;
mod runs;
mod set;
mod skip;
mod table;

pub use branches::ranges_of;
pub use classes::merge_tests;
pub use derived::{look_up_values, test_elements};
pub use prefilter::Prefilter;
pub use prefix::read_prefixes;
pub use presize::presize;
pub use runs::append_runs;
pub use set::Set;
pub use skip::skip_runs;
pub use table::Table;

use std::rc::Rc;

/// An action on many elements at once.
#[derive(Clone, PartialEq)]
pub enum Bulk {
    /// The start of a view, as long as its bytes are in the set.
    RunOf(Set),
    /// The start of a view, up to the first place that the filter stops at.
    Seek(Rc<Prefilter>),
    /// What a view has after a run that it starts with.
    After,
    /// The number of elements in a run, which wraps. A second operand is added to it.
    Count { is_ascii: bool },
    /// Makes room in a buffer for this much, and for the views that are the other operands.
    Presize(usize),
}
