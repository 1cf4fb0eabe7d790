//! The order of the passes on residual code. `docs/residual.md` tells what each does.

use super::{Code, calls, commute, dead_params, dispatch, duplicates, inline, known_params};
use super::{names, rebox, results, share, simplify};
use crate::lang::{Entry, Symbols};
use crate::syntax::settings::{Selection, Strategy};

/// Each clean-up makes work for the others, but little is left after this many rounds.
const MOST_ROUNDS: usize = 6;
/// A fold in the step of another, or in its start value, comes into reach only after that one.
const MOST_FUSIONS: usize = 4;

/// Cleans up `code`, and unless the settings ask for a program as it was written or found,
/// [transforms](transform) it.
pub fn optimize(code: &mut Code, symbols: &mut Symbols, entry: &Entry) {
    let settings = &entry.settings;
    if settings.selection == Selection::Source || settings.strategy == Strategy::Paper {
        clean_up(code, symbols, Effort::Tidy);
        names::make_unique(code);
    } else {
        transform(code, symbols, entry);
    }
}

/// Runs every pass.
pub fn transform(code: &mut Code, symbols: &mut Symbols, entry: &Entry) {
    clean_up(code, symbols, Effort::Reshape);
    let mut run = |pass: fn(&mut Code, &mut Symbols) -> bool| {
        let is_changed = pass(code, symbols);
        if is_changed {
            clean_up(code, symbols, Effort::Reshape);
        }
        is_changed
    };
    run(results::match_early);
    run(results::guards);
    // The second time, it sees the tail calls that have come back.
    if run(|code, symbols| results::copy(code, symbols) | results::prune(code, symbols)) {
        run(results::prune);
    }
    run(results::sink);
    run(results::first_rounds);
    let mut has_fused = false;
    for _ in 0..MOST_FUSIONS {
        if !(run(results::fuse) | run(results::hoist)) {
            break;
        }
        has_fused = true;
    }
    // A fold may not read all of each element.
    if has_fused {
        run(results::prune);
    }
    run(results::accumulate);
    if rebox::share_nodes(code, symbols, entry) {
        clean_up(code, symbols, Effort::Reshape);
    }
    if share::branches(code, symbols) {
        duplicates::merge(code, symbols);
        inline::functions(code, symbols);
        if known_params::bind(code) {
            dead_params::remove(code);
            simplify::functions(code, symbols);
        }
    }
    names::make_unique(code);
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Functions go or lose parameters, but those that stay are the ones that were there.
    Tidy,
    Reshape,
}

pub fn clean_up(code: &mut Code, symbols: &mut Symbols, effort: Effort) {
    let reshapes = effort == Effort::Reshape;
    simplify::functions(code, symbols);
    for _ in 0..MOST_ROUNDS {
        calls::remove_unreachable(code);
        let mut is_changed =
            reshapes && known_params::unpack(code, symbols) | known_params::bind(code);
        is_changed |= dead_params::remove(code);
        if is_changed {
            simplify::functions(code, symbols);
        }
        // Equal functions are merged while they are still small.
        is_changed |= duplicates::merge(code, symbols);
        is_changed |= inline::functions(code, symbols);
        is_changed |=
            reshapes && dispatch::matches(code, symbols) | commute::matches(code, symbols);
        if !is_changed {
            return;
        }
    }
    calls::remove_unreachable(code);
}
