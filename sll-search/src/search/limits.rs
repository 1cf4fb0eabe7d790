//! Every number that tunes the practical search. None decides whether the result is right.
//!
//! *Data* is the number of nodes in the constants of the source that an entry reaches, with each
//! character of a string counted as a cell. Limits on walking a constant grow with it.

/// A constant with fewer nodes is an ordinary value, such as `Some((0, 1))`, and not data.
pub const LEAST_DATA: u32 = 5;

// Evaluation at compile time.

/// The calls that one run or one speculation may unfold: enough to walk all the data with some
/// thirty rules for each cell.
pub const fn fuel(data: u32) -> u32 {
    data.saturating_mul(32).saturating_add(2_000)
}

/// The same for a call on constants, which leaves no code at all if it ends.
pub const fn constant_fuel(data: u32) -> u32 {
    fuel(data).saturating_mul(16)
}

/// The cells that may be made at compile time from this many that were read. A value that is
/// larger, such as `0..1000`, is left to the loop that makes it.
pub const fn expansion(read: u32) -> u32 {
    read.saturating_mul(16).saturating_add(64)
}

/// The cells of a table that is computed at compile time because it is indexed at run time: one of
/// 4,096 pairs, such as a transition table of 16 states, takes rustc a fraction of a second.
pub const TABLE_CELLS: u32 = 1 << 14;

/// The calls that computing it may unfold, which take the unoptimized macro about a second.
pub const TABLE_FUEL: u32 = 1 << 20;

/// The nodes of code that one run may leave beyond its [`expansion`]. A loop of known length that
/// needs more stays a loop.
pub const UNROLLED_NODES: u32 = 400;

/// A constant is data if it is at most this many evaluations away from the source: a pattern, its
/// syntax tree, its table and its start state. What a loop keeps recomputing is not.
pub const GENERATIONS: u8 = 4;

/// Nothing is evaluated from a constant that is this many evaluations away. A [`BULKY`] one is data
/// after any number, so a loop that doubled one in each round would never be seen to grow.
pub const LAST_GENERATION: u8 = 4 * GENERATIONS;

/// A value with more nodes is not copied into configurations. A constant counts as data however it
/// was made, and any other value that is used twice is bound by a `let`.
pub const BULKY: u32 = 256;

/// The states that tabulation may find, as in a subset construction.
pub const fn automaton_states(data: u32) -> u32 {
    data.saturating_mul(4).saturating_add(64)
}

/// An automaton that is not complete within this part of the budget is taken to be exploding. The rest
/// is needed to compile the general form that takes over.
pub const TABULATION_SHARE: u64 = 4;

/// The constants that one test may be tabulated for: an automaton's next state, and what it reports.
pub const TABLES: usize = 4;

/// A table with fewer nodes, some 16 entries, is quicker to go through again than to skip in.
pub const LONG_TABLE: u32 = 48;

/// The attempts to skip in a table that may fail in a row, before only one in so many is made. It is
/// more than the entries that are likely to start alike.
pub const SCAN_CREDIT: u32 = 64;

// What a configuration remembers.

/// The variables whose constructor or range is remembered: the look-ahead of a matcher.
pub const KNOWN_VARIABLES: usize = 256;

/// The outcomes of other tests that are remembered, latest first.
pub const KNOWN_TESTS: usize = 16;

// When to generalize.

/// A number is worth knowing if a test needs it within this many case splits.
pub const FORESIGHT: usize = 3;

/// A number that is compared this often in one run is being searched for. It names a place, as a
/// program counter does, and is worth knowing however far off its use is.
pub const SEARCH_COMPARISONS: usize = 3;

/// The rounds that a loop is unrolled while its counter decides when it ends. The widest integer
/// has 16 bytes.
pub const UNROLLED_ROUNDS: usize = 18;

/// The copies of one configuration that differ in numbers worth knowing, in different branches.
pub const VERSIONS: usize = 8;

/// How often a configuration may grow before the whistle blows. Look-ahead and variables that are
/// first set inside a loop grow for a round or two, and then stop.
pub const GROWTHS: usize = 2;

/// The nodes past which a configuration that had this many is growing out of hand.
pub const fn explosion(nodes: u32) -> u32 {
    2 * nodes + 128
}

/// The shapes of configuration that may wait at one point of the program.
pub const SHAPES: usize = 32;

/// The calls that may wait in one context. Each state costs time in proportion to them.
pub const fn frames(data: u32) -> usize {
    32 + data as usize / 2
}

/// A call that gives more states than this is compiled once, and shared by the contexts that make it.
pub const INLINED_STATES: usize = 8;

/// The ancestors that are searched for the start of a recursion. A constant that it walks is no longer.
pub const fn ancestors(data: u32) -> usize {
    if data < 1_000 { 64 + data as usize } else { 1_000 }
}

/// The earlier generalizations and rounds of a loop that a configuration is compared with.
pub const COMPARED: usize = 32;

/// The most values that a recursive call returns in place of a structure of known shape.
pub const RETURNED_LEAVES: usize = 32;

/// The searches that may be thrown away for a wrong guess at such a shape.
pub const WRONG_GUESSES: usize = 3;

// What is selected.

/// The nodes of code that an entry may have, given those of the source that it reaches.
pub const fn size(source: u32) -> usize {
    512 + 16 * source as usize
}

/// The search stops once its graph holds this much code, as it does when the budget is spent. Useful
/// graphs have at most about twice `size`, but one of Ackermann's function on constants has no end.
pub const fn runaway(size: usize) -> u64 {
    32_768 + 16 * size as u64
}

/// The nodes of code that a unit of the cost model is worth, in a choice between copying and sharing.
pub const PRICE: u64 = 2;

/// The same in the choice between the search's program and the source, which is made only once.
pub const FIRST_PRICE: u64 = 16;

/// The nodes that may be visited while choices are tried. The weightiest are tried first.
pub const SELECTION_WORK: usize = 500_000;
