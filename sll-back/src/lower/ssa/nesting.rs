//! rustc overflows its stack on code that nests some hundreds of levels deep, as a large automaton's
//! loops and labelled blocks would. There, some jumps go through dispatchers instead.

use super::Function;
use super::dispatch::{make_reducible, redirect};
use crate::hash::Map;
use crate::lang::Symbols;
use crate::lower::cfg::Cfg;

/// A function that nests no deeper is left alone.
const MAX_DEPTH: usize = 100;
/// Of one that does, this many levels of loops stay as they are.
const KEPT_LOOPS: usize = 16;

/// It must come before lambda dropping, while blocks still take all that they need as parameters.
pub fn limit_nesting(function: &mut Function, symbols: &mut Symbols) {
    if function.blocks.len() <= MAX_DEPTH {
        return;
    }
    let mut flat = function.clone();
    make_reducible(&mut flat, symbols);
    if depth(&flat.cfg()) <= MAX_DEPTH {
        return;
    }
    for flatten in [merge_loops, group_joins] {
        let cfg = flat.cfg();
        if depth(&cfg) > MAX_DEPTH {
            // Blocks can share a dispatcher if they need the same variables from outside.
            let live_in = flat.live_in(&cfg, &[]);
            flatten(&mut flat, &cfg, live_in, symbols);
            flat.reorder();
            make_reducible(&mut flat, symbols);
        }
    }
    *function = flat;
}

/// By block, how many loops it is in.
fn loop_depths(cfg: &Cfg) -> Vec<usize> {
    let mut depths = vec![0; cfg.header.len()];
    for block in 0..depths.len() {
        depths[block] = cfg.enclosing(block).map_or(0, |header| depths[header])
            + usize::from(cfg.is_header(block));
    }
    depths
}

/// The most loops and labelled blocks around any block. A join point's label is around all that its
/// dominator has before it.
fn depth(cfg: &Cfg) -> usize {
    let count = cfg.header.len();
    let (mut joins_left, mut labels) = (vec![0; count], vec![0; count]);
    (1..count)
        .for_each(|block| joins_left[cfg.dominator[block]] += usize::from(cfg.ways_in(block) > 1));
    let joins = joins_left.clone();
    for block in 1..count {
        let (dominator, is_join) = (cfg.dominator[block], cfg.ways_in(block) > 1);
        joins_left[dominator] -= usize::from(is_join);
        labels[block] =
            labels[dominator] + if is_join { joins_left[dominator] } else { joins[dominator] };
    }
    labels
        .into_iter()
        .zip(loop_depths(cfg))
        .map(|(labels, loops)| labels + loops)
        .max()
        .unwrap_or(0)
}

/// Makes one loop of all the deep ones inside another. The innermost still go round by themselves.
fn merge_loops(
    function: &mut Function,
    cfg: &Cfg,
    live_in: Vec<Vec<usize>>,
    symbols: &mut Symbols,
) {
    let depths = loop_depths(cfg);
    let (mut outermost, mut has_inner) =
        (Vec::from_iter(0..depths.len()), vec![false; depths.len()]);
    let mut groups: Map<_, Vec<usize>> = Map::default();
    for (block, live) in live_in.into_iter().enumerate() {
        if let Some(outer) =
            cfg.enclosing(block).filter(|_| cfg.is_header(block) && depths[block] > KEPT_LOOPS)
        {
            (outermost[block], has_inner[outer]) = (outermost[outer], true);
            groups.entry((outermost[block], live)).or_default().push(block);
        }
    }
    for headers in groups.into_values().filter(|headers| headers.len() > 1) {
        redirect(function, cfg, &headers, symbols, &|from, to| has_inner[to] || from < to);
    }
}

/// Divides the join points of each loop into runs. A jump into another run goes through its dispatcher,
/// so only the labels of the runs and of one run's members are open at once.
fn group_joins(
    function: &mut Function,
    cfg: &Cfg,
    live_in: Vec<Vec<usize>>,
    symbols: &mut Symbols,
) {
    let mut groups: Map<_, Vec<usize>> = Map::default();
    for (block, live) in live_in.into_iter().enumerate().filter(|each| cfg.ways_in(each.0) > 1) {
        groups.entry((cfg.enclosing(block), live)).or_default().push(block);
    }
    for joins in groups.into_values().filter(|joins| joins.len() > MAX_DEPTH / 2) {
        // By block, the nearest of these that dominates it.
        let mut last = vec![0; cfg.header.len()];
        for block in 1..last.len() {
            last[block] = if joins.binary_search(&block).is_ok() {
                block
            } else {
                last[cfg.dominator[block]]
            };
        }
        for run in joins.chunks(joins.len().isqrt().max(MAX_DEPTH / 4)) {
            redirect(function, cfg, run, symbols, &|from, _| last[from] < run[0]);
        }
    }
}
