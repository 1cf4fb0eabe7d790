//! What `#![..]` and `#[..]` can set.

use crate::diagnostic::Loc;

/// How equivalent programs are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Strategy {
    /// Always answers, within the budget.
    #[default]
    Practical,
    /// Algorithm 1 of the paper exactly, which may have no result.
    Paper,
}

/// Which of the equivalent programs is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Selection {
    /// The cheapest to run, among those that repeat no work.
    #[default]
    Fastest,
    /// The graph with the fewest nodes.
    MinSize,
    /// The graph with the most nodes.
    MaxSize,
    /// The graph with the fewest nodes, unfoldings aside.
    MinSizeNoUnfold,
    /// The graph with the most nodes, unfoldings aside.
    MaxSizeNoUnfold,
    /// The first alternative everywhere: the most generalized.
    First,
    /// The last alternative everywhere: the least generalized.
    Last,
    /// The `n`th graph in order of size. `NthSmallest(1)` is as small as `MinSize`.
    NthSmallest(u32),
    /// The program as it was written, with no search.
    Source,
}

/// A property that `ensure` demands of an entry's final code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    NoAlloc,
    NoRecursion,
    NoThunks,
    /// No function value is built or dispatched on. An entry's `impl Fn` does not count.
    NoClosures,
    /// No array and no opaque value is copied.
    InPlace,
    /// No value of the data type with this name is built or matched.
    Eliminates(String),
    SizeAtMost(u64),
    /// The entry returns nothing but [`crate::lang::Entry::claimed_result`].
    Returns,
}

/// An entry's settings, the block's already merged in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub strategy: Strategy,
    pub selection: Selection,
    /// `None` is the strategy's default.
    pub budget: Option<u64>,
    pub strict: bool,
    pub ensure: Vec<(Property, Loc)>,
}

/// The budget of an entry that sets none. The paper's strategy has no answer until it is done, so
/// it is given more.
pub const fn default_budget(strategy: Strategy) -> u64 {
    match strategy {
        Strategy::Practical => 100_000_000,
        Strategy::Paper => 20_000_000,
    }
}
