//! Amortization, by the banker's method: which work of no fixed size is paid for already.
//!
//! Building a cell leaves a credit on it. A loop that spends one credit in each round, such as a
//! fold of a list that was just built, adds only a constant factor to work that was done anyway. So
//! it may run before it is known to be needed.

use super::values::{Edge, Mention, Node, Operation, Sharing, Site, Values};
use crate::graph::{Components, reachable};
use crate::hash::{Map, Set};
use crate::lang::Symbols;
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};
use crate::residual::{Code, FnId, Var};

/// Whether a primitive of no fixed cost may be speculated, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Price {
    Paid,
    /// It allocates or scans, so moving it to where it is needed is tried first.
    LastResort,
    /// It makes an array, and is not in a loop. That is a last resort if the array is modest.
    ByLength,
    /// It walks what has no credit, or copies an array to update it.
    Unpaid,
}

pub struct Credit {
    /// By function: it is not recursive, or each round of its recursion spends a credit, or it only
    /// repeats a scan.
    pub is_paid: Vec<bool>,
    pub prices: Map<Site, Price>,
    /// The worst price at which a primitive is speculated.
    pub limit: Price,
    /// The variables that hold an iterator, so that matching one calls Rust.
    pub pulls: Set<(FnId, Var)>,
}

impl Credit {
    /// With `affords_arrays`, an array that is made just once is taken to be needed.
    pub fn new(code: &Code, values: &Values, symbols: &Symbols, affords_arrays: bool) -> Self {
        // Sharing outside any loop spends a credit only a fixed number of times.
        let all = values.forward(&[Edge::Flow, Edge::Element, Edge::Container]);
        let loops = Components::new(&all);
        let in_loops = values.sharings.iter().filter(|it| loops.is_on_cycle(&all, it.node));
        let in_loops = in_loops.collect_vec();

        let downstream = values.forward(&[Edge::Flow, Edge::Element]);
        let mut sources = values.foreign.clone();
        sources.extend(values.params[FnId::ENTRY.index()].iter().flatten());
        let is_walk = |mention: Mention| !values.peeks.contains(&mention.target);
        let walked_twice = in_loops.iter().filter(|it| is_walk(it.first) && is_walk(it.second));
        sources.extend(walked_twice.map(|sharing| sharing.node));
        let lacks_credit = reachable(&downstream, sources);
        let is_copied = reachable(&downstream, kept_twice(values, symbols, &in_loops));

        let (mut prices, is_repeated) = (Map::default(), values.repeated());
        for &Operation { site, function, prim, ref operands, .. } in &values.operations {
            let price = match symbols[prim].op {
                ref op if is_update(op) && is_copied[operands[0]] => Price::Unpaid,
                ref op if is_update(op) => Price::Paid,
                Op::Array(ArrayOp::Repeat) if is_repeated[function.index()] => Price::Unpaid,
                Op::Array(ArrayOp::Repeat) if affords_arrays => Price::LastResort,
                Op::Array(ArrayOp::Repeat) => Price::ByLength,
                _ if operands.iter().any(|&operand| lacks_credit[operand]) => Price::Unpaid,
                _ => Price::LastResort,
            };
            prices.insert(site, price);
        }
        let mut pulls = Set::default();
        if !values.iterators.is_empty() {
            let is_iterator = reachable(&values.forward(&[Edge::Flow]), values.iterators.clone());
            pulls.extend(
                values.matches.iter().filter(|it| is_iterator[it.2]).map(|it| (it.0, it.1)),
            );
        }
        let is_rescan = |&id: &usize| symbols.rescans.contains(&code.functions[id].origin.rule);
        let mut is_paid = paid_functions(values, &lacks_credit);
        for members in values.cycles.members.iter().filter(|it| it.iter().all(is_rescan)) {
            members.iter().for_each(|&id| is_paid[id] = true);
        }
        Self { is_paid, prices, limit: Price::Paid, pulls }
    }
}

pub const fn is_update(op: &Op) -> bool {
    matches!(op, Op::Array(ArrayOp::Set | ArrayOp::Push))
}

/// The shared values that both users store, return or update. A user that only reads does no harm,
/// since it is scheduled first.
fn kept_twice(values: &Values, symbols: &Symbols, sharings: &[&Sharing]) -> Vec<Node> {
    let updates = values.operations.iter().filter(|it| is_update(&symbols[it.prim].op));
    let mut keepers = updates.map(|update| update.operands[0]).collect_vec();
    keepers.extend(values.results.iter().flatten().chain(values.fields.values()));
    let is_kept = reachable(&values.backward(&[Edge::Flow]), keepers);
    let kept = sharings.iter().filter(|it| is_kept[it.first.target] && is_kept[it.second.target]);
    kept.map(|sharing| sharing.node).collect_vec()
}

fn paid_functions(values: &Values, lacks_credit: &[bool]) -> Vec<bool> {
    // A loop must not live on the cells that it builds itself, as one that reverses its accumulator
    // in every round would. So each cycle of functions gets a node, between what it walks and what
    // it builds.
    let mut funding = values.forward(&[Edge::Flow]);
    let first = funding.len();
    let work = |function| first + values.cycle(function);
    funding.resize(first + values.cycles.members.len(), Vec::new());
    for &(function, cell) in &values.built {
        funding[work(function)].push(cell);
    }
    for call in &values.calls {
        funding[work(call.caller)].push(work(call.callee));
        call.descents.iter().for_each(|&walked| funding[walked].push(work(call.caller)));
    }
    let feedback = Components::new(&funding).of;

    let paid_cycles = values.always_descends(&|call, walked| {
        !lacks_credit[walked] && feedback[walked] != feedback[work(call.caller)]
    });
    values.cycles.of.iter().map(|&cycle| paid_cycles[cycle]).collect_vec()
}
