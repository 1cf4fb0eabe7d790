//! The cost model. Every program of a lazy graph does the source's work, less what driving did for
//! it, so programs are compared by what their generalizations leave undone.

use super::Algebra;
use crate::lang::{Head, Term};

/// A match or a primitive counts 1.
const CALL: u32 = 4;
const ALLOCATION: u32 = 8;
/// What is in a loop is taken to happen this often.
pub const ROUNDS: u32 = 16;
/// The cells of a list or a tree that one call builds for another.
const CELLS: u32 = 128;

/// What driving saves by deciding this many matches, of which some take apart a cell.
pub const fn saving(matches: u32, cells: u32) -> u32 {
    matches.saturating_add(cells.saturating_mul(ALLOCATION))
}

/// What is left to run time by binding `term` to a variable, where its context would have seen it.
pub fn loss(algebra: &Algebra, term: Term) -> u32 {
    let symbols = &algebra.program.symbols;
    let ctors = algebra.type_of(term).map_or(&[][..], |ty| symbols.ctors_of(ty));
    let has_cells = ctors.iter().any(|&ctor| symbols[ctor].is_cell());
    match algebra.head(term) {
        Head::Call(_) if has_cells => CALL + CELLS * ALLOCATION,
        Head::Call(_) => CALL,
        Head::Ctor(_) => {
            (algebra.size(term) / 2).min(CELLS) * if has_cells { ALLOCATION } else { 1 }
        }
        _ => 0,
    }
}
