//! Code evaluated by need to code evaluated eagerly, with explicit thunks.

use crate::lang::Symbols;
use crate::residual::Code;

/// Rewrites `code` to be evaluated by value. So far every program is treated as `strict`.
pub fn make_eager(code: Code, _symbols: &mut Symbols, _strict: bool) -> Code {
    code
}
