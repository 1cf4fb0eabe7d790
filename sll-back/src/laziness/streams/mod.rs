//! Finds the streams: lists and trees that are sure to be needed, but must not be built at once.
//!
//! Evaluation by need frees each cell of `sum(range(0, n))` before it makes the next. A call's
//! result is kept as lazy as that if all of this holds:
//!
//! - The callee is *productive*: it can give a cell before its recursion has ended.
//! - The result can be far larger than the data that it is made from, or is made from a stream.
//! - A loop *drains* it: walks it without building a cell for each one that it passes.
//! - It is not walked to its end and then used again, which would hold it whole anyway.

mod growth;
mod productivity;

use super::demand::Analysis;
use super::types::{FieldId, FieldTable};
use super::values::{Edge, Site, Values};
use crate::graph::{Components, reachable};
use crate::hash::Set;
use crate::lang::{Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::{Code, Function};
use growth::Growth;

#[derive(Default)]
pub struct Streams {
    /// The calls that give one.
    pub sites: Set<Site>,
    /// By type: it can hold one. Empty if there are none.
    holders: Vec<bool>,
}

impl Streams {
    pub fn new(code: &Code, symbols: &Symbols, types: &FieldTable, values: &Values) -> Self {
        let none = Self::default();
        let mut demands = Analysis::new(code, symbols, types, &none, 0);
        let is_productive = productivity::of_cycles(code, types, values, &mut demands);
        // A recursive call is wanted as lazily as its caller is, and so needs no verdict.
        let mut producers = Vec::new();
        for call in &values.calls {
            let cycle = values.cycle(call.callee);
            if is_productive[cycle] && cycle != values.cycle(call.caller) {
                producers.extend(call.target.map(|target| (call, target)));
            }
        }
        if producers.is_empty() {
            return Self::default();
        }

        let (mut downstream, mut upstream) =
            (values.forward(&[Edge::Flow]), values.backward(&[Edge::Flow]));
        for (call, target) in &producers {
            call.args.iter().for_each(|&arg| downstream[arg].push(*target));
        }
        let feedback = Components::new(&downstream).of;
        // A primitive takes its operands whole.
        let mut is_held = reachable(
            &upstream,
            values.operations.iter().flat_map(|it| it.operands.clone()).collect_vec(),
        );
        for sharing in &values.sharings {
            if let Some((reader, param)) = sharing.first.reader
                && demands.walks_whole(reader, param)
            {
                is_held[sharing.node] = true;
                downstream[sharing.node].clear();
                upstream[sharing.node].clear();
            }
        }

        let growth = growth::of_cycles(code, symbols, types, values);
        let (mut is_source, mut sources) = (Vec::new(), values.iterators.clone());
        for &(call, target) in &producers {
            let generates = match growth[values.cycle(call.callee)] {
                Growth::Exponential => true,
                _ if edits_tree(&code.functions[call.callee.index()], symbols, types) => false,
                Growth::None => false,
                Growth::Linear => call.args.iter().any(|&arg| feedback[arg] == feedback[target]),
                Growth::Unbounded => true,
            };
            is_source.push(generates);
            sources.extend(generates.then_some(target));
        }
        let is_stream = reachable(&downstream, sources);

        let drains = values.calls.iter().zip(values.loops(&|call| !call.is_under_cell));
        let drained = drains.filter(|it| it.1).flat_map(|it| it.0.descents.clone());
        let is_drained = reachable(&upstream, drained.collect_vec());

        let (mut sites, mut streamed) = (Set::default(), types.empty_set());
        for ((call, target), is_source) in producers.into_iter().zip(is_source) {
            if (is_source || call.args.iter().any(|&arg| is_stream[arg]))
                && is_drained[target]
                && !is_held[target]
            {
                sites.insert(call.site);
                for link in types.spine(code.functions[call.callee.index()].result) {
                    streamed[types.owner(link).index()] = true;
                }
            }
        }
        Self { sites, holders: types.holders(streamed) }
    }

    pub fn may_be_in(&self, ty: TypeId) -> bool {
        self.holders.get(ty.index()) == Some(&true)
    }
}

/// Whether it takes a tree and gives one of the same type. Insertion and substitution may add any
/// number of cells, but share most with a tree that is held already.
fn edits_tree(function: &Function, symbols: &Symbols, types: &FieldTable) -> bool {
    let spine = types.spine(function.result);
    let branches = |link: FieldId| {
        types.field_type(link) != types.owner(link)
            || symbols.ctors_of(types.owner(link)).iter().any(|&ctor| {
                symbols[ctor].fields.iter().filter(|it| it.ty == types.owner(link)).count() > 1
            })
    };
    let is_taken = |ty| function.params.iter().any(|&param| function.var_type(param) == ty);
    spine.into_iter().any(|link| is_taken(types.owner(link)) && branches(link))
}
