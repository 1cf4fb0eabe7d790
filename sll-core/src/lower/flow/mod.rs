//! Chooses every variable's representation, by following values forward from the entry's
//! parameters. A recursive group of functions is copied for callers that hold its arguments in
//! different ways.

mod layout;
mod transfer;

pub use layout::Layout;

use super::boundary::as_written;
use super::flat::{At, CallKind, Function};
use super::graph::component_numbers;
use super::rep::{Origins, Rep};
use crate::hash::Map;
use crate::lang::Entry;
use crate::residual::Var;

/// Further callers share the last copy, and convert their arguments.
const MAX_COPIES: usize = 4;

const PARAMETER_BITS: usize = 40;
const STRING_BITS: usize = 16;
/// The origins of the views of constant lists.
pub const CONSTANTS: Origins = Origins::MAX << (PARAMETER_BITS + STRING_BITS);

pub fn parameter_origin(index: usize) -> Origins {
    1 << (index % PARAMETER_BITS)
}

/// Where the best representation has turned out not to work.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fallbacks {
    /// Views that would be copied into cells again and again, and so are at their origin.
    pub copied: Origins,
    /// `Vec`s that are not used just once, and so are walked by reference.
    pub shared: Origins,
    /// Loops, a bit each, whose variables cannot borrow from one another, and so are all owners.
    pub unlent: u64,
}

/// A function, for particular representations.
pub struct Instance {
    pub function: usize,
    /// Its parameters come first.
    pub vars: Vec<Rep>,
    pub result: Rep,
    /// For each parameter, the other one that it may be a reference into. The loop that it is in
    /// must leave that one where it is.
    pub lenders: Vec<Option<usize>>,
    /// The instance that each call calls.
    pub callees: Map<At, usize>,
    /// Which copy of its recursive group it is in.
    copy: usize,
    /// The arguments that calls from outside the group pass.
    passed: Option<Vec<Rep>>,
    /// The last round that reached it.
    round: u32,
}

pub struct Flow<'a> {
    pub layout: Layout<'a>,
    pub functions: &'a [Function],
    pub consumed: &'a [Vec<bool>],
    /// The entry is first. Some may not be reached.
    pub instances: Vec<Instance>,
    /// How the entry's signature has its parameters.
    pub declared: Vec<Rep>,
    fallbacks: Fallbacks,
    /// The loops in which a reference would outlast its lender.
    pub unlent: u64,
    group: Vec<usize>,
    tail_cycle: Vec<usize>,
    /// By function and copy.
    index: Map<(usize, usize), usize>,
    round: u32,
    changed: bool,
    /// Whatever is still unknown is being decided.
    settling: bool,
}

impl<'a> Flow<'a> {
    pub fn solve(
        layout: Layout<'a>,
        functions: &'a [Function],
        consumed: &'a [Vec<bool>],
        entry: &Entry,
        fallbacks: Fallbacks,
    ) -> Self {
        let mut flow = Self {
            layout,
            functions,
            consumed,
            instances: Vec::new(),
            declared: Vec::new(),
            fallbacks,
            unlent: 0,
            group: cycles(functions, &|_| true),
            tail_cycle: cycles(functions, &|kind| kind == CallKind::Tail),
            index: Map::default(),
            round: 0,
            changed: true,
            settling: false,
        };
        flow.start(entry);
        for settling in [false, true] {
            (flow.settling, flow.changed) = (settling, true);
            while std::mem::take(&mut flow.changed) {
                flow.round += 1;
                flow.visit(0);
            }
        }
        flow
    }

    fn start(&mut self, entry: &Entry) {
        let (types, function) = (self.layout.types, &self.functions[0]);
        self.instance(0, 0);
        self.instances[0].result =
            types.at_boundary(function.result, &entry.result, types.lives.result, 0);
        for (at, boundary) in entry.params.iter().enumerate() {
            let (ty, life) = (function.vars[at].ty, types.lives.params[at]);
            let origin = parameter_origin(at);
            let written = &types.interface.signatures[entry.signature].params[at].1;
            let declared = as_written(&types.at_boundary(ty, boundary, life, origin), written);
            let facts = types.facts(ty);
            // Data whose cells are never reused is cheaper to walk by reference.
            let walked = facts.recursive && !facts.foreign && !self.layout.is_celled(ty);
            self.instances[0].vars[at] = match &declared {
                Rep::Callback(..) => Rep::Callback(ty, Some(at)),
                _ if declared.origins() & self.fallbacks.copied != 0 => self.layout.fresh(ty, life),
                Rep::Borrow(inner) => types.borrowed(inner),
                Rep::Vec(_, _, item)
                    if self.consumed[0][at]
                        && types.clone_allocates(item)
                        && item.origins() == 0
                        && origin & self.fallbacks.shared == 0 =>
                {
                    Rep::Drain(ty, origin, item.clone())
                }
                _ if declared.origins() != 0 || walked || !self.consumed[0][at] => {
                    types.borrowed(&declared)
                }
                _ => declared.clone(),
            };
            self.declared.push(declared);
        }
    }

    /// The bit that stands for the loop that an instance is in.
    pub fn loop_bit(&self, instance: usize) -> u64 {
        1 << (self.tail_cycle[self.instances[instance].function] % 64)
    }

    pub fn is_in_one_loop(&self, a: usize, b: usize) -> bool {
        self.tail_cycle[self.instances[a].function] == self.tail_cycle[self.instances[b].function]
    }

    /// The parameter of the instance that `var` may be a reference into.
    pub fn lender_of(&self, instance: usize, var: Var) -> Option<Var> {
        let instance = &self.instances[instance];
        let root = self.functions[instance.function].lineage(var).last()?;
        let is_reference = matches!(instance.vars[var.index()], Rep::Borrow(_));
        instance.lenders.get(root.index())?.filter(|_| is_reference).map(Var::new)
    }

    fn instance(&mut self, function: usize, copy: usize) -> usize {
        *self.index.entry((function, copy)).or_insert_with(|| {
            let (source, types) = (&self.functions[function], self.layout.types);
            let result = source.delivery.as_ref().map_or(Rep::Unknown, |boundary| {
                types.at_boundary(source.result, boundary, types.lives.result, 0)
            });
            let vars = vec![Rep::Unknown; source.vars.len()];
            let (callees, lenders) = (Map::default(), vec![None; source.arity]);
            self.instances.push(Instance {
                function,
                vars,
                result,
                lenders,
                callees,
                copy,
                passed: None,
                round: 0,
            });
            self.instances.len() - 1
        })
    }

    /// The instance of `function` for a call with these arguments.
    fn callee(&mut self, caller: usize, at: At, function: usize, args: &[Rep]) -> usize {
        let Instance { function: from, copy, ref callees, .. } = self.instances[caller];
        if self.group[from] == self.group[function] {
            return self.instance(function, copy);
        }
        let chosen = callees.get(&at).copied();
        let id = match chosen.filter(|&id| self.settling || self.suits(id, args)) {
            Some(id) => id,
            None => self.first_suitable(function, args),
        };
        let passed = match &self.instances[id].passed {
            Some(passed) => passed.iter().zip(args).map(|(a, b)| self.layout.join(a, b)).collect(),
            None => args.to_vec(),
        };
        self.instances[id].passed = Some(passed);
        id
    }

    fn first_suitable(&mut self, function: usize, args: &[Rep]) -> usize {
        let mut copy = 0;
        loop {
            let id = self.instance(function, copy);
            copy += 1;
            if copy == MAX_COPIES || self.suits(id, args) {
                return id;
            }
        }
    }

    fn suits(&self, instance: usize, args: &[Rep]) -> bool {
        let instance = &self.instances[instance];
        let usual = instance.passed.as_ref().unwrap_or(&instance.vars);
        usual.iter().zip(args).all(|(usual, arg)| interchangeable(usual, arg))
    }
}

/// Whether a function for the one serves the other at no cost worth a copy.
fn interchangeable(a: &Rep, b: &Rep) -> bool {
    match (a.unboxed(), b.unboxed()) {
        (Rep::Unknown, _) | (_, Rep::Unknown) => true,
        (Rep::Value(_, a), Rep::Value(_, b)) => a == b,
        (Rep::Callback(_, a), Rep::Callback(_, b)) => a == b,
        (a, b) => {
            std::mem::discriminant(a) == std::mem::discriminant(b)
                && a.children().iter().zip(b.children()).all(|(a, b)| interchangeable(a, b))
        }
    }
}

/// Numbers the cycles that calls of these kinds form.
fn cycles(functions: &[Function], follow: &dyn Fn(CallKind) -> bool) -> Vec<usize> {
    let mut successors = vec![Vec::new(); functions.len()];
    for (function, callees) in functions.iter().zip(&mut successors) {
        function.body.for_calls(&mut |_, kind, callee, _| {
            if follow(kind) {
                callees.push(callee.index());
            }
        });
    }
    component_numbers(&successors)
}
