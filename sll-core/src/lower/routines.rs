//! Gathers instances into routines, the functions of the generated code. Inside one, a tail call
//! is a jump.

use super::flat::{At, CallKind, End, Operand, Step};
use super::flow::Flow;
use super::graph::{component_numbers, components, cycle_breakers};
use super::rep::Rep;
use crate::hash::Map;
use crate::prim::Monoid;

/// What a routine does with the result of its last block, in place of a stack of frames.
#[derive(Clone, PartialEq)]
pub enum Context {
    None,
    /// Combines it with an accumulator.
    Accumulator(Monoid),
    /// Puts it in the hole of a structure that is held in this way.
    Hole(Rep),
    /// Appends it to a `Vec` or a `String`.
    Buffer,
}

pub struct Routine {
    /// The instances that are called from outside.
    pub entries: Vec<usize>,
    pub blocks: Vec<usize>,
    pub context: Context,
    /// It is on a cycle of calls.
    pub recursive: bool,
    /// It checks the stack for the cycles that it is on.
    pub guarded: bool,
}

pub struct Routines {
    /// The entry's is first.
    pub all: Vec<Routine>,
    /// By instance, the routine that a call of it calls.
    pub entered_by: Map<usize, usize>,
    /// By instance, the routines that have it as a block.
    hosts: Vec<Vec<usize>>,
    /// By instance, if the entry reaches it.
    calls: Vec<Option<Vec<Call>>>,
}

struct Call {
    at: At,
    kind: CallKind,
    callee: usize,
}

/// A loop with several ways in is copied for each, unless the copies have more steps than this.
const COPIED_STEPS: usize = 600;

impl Routines {
    pub fn of(flow: &Flow) -> Self {
        let calls = reached_calls(flow);
        let count = calls.len();
        let (mut called, mut jumpers) = (vec![false; count], vec![Vec::new(); count]);
        let mut tails = jumpers.clone();
        called[0] = true;
        for (caller, calls) in calls.iter().enumerate() {
            for call in calls.iter().flatten() {
                if call.kind == CallKind::Tail {
                    jumpers[call.callee].push(caller);
                    tails[caller].push(call.callee);
                } else {
                    called[call.callee] = true;
                }
            }
        }
        let hosts = vec![Vec::new(); count];
        let mut routines = Self { all: Vec::new(), entered_by: Map::default(), hosts, calls };
        routines.place(flow, &[0], &called, &jumpers);
        for component in components(&tails) {
            if component[0] != 0 && routines.calls[component[0]].is_some() {
                routines.place(flow, &component, &called, &jumpers);
            }
        }
        routines.find_recursion();
        routines
    }

    /// Puts a loop, or a block outside any, in the one routine that jumps to it, or in its own.
    fn place(&mut self, flow: &Flow, blocks: &[usize], called: &[bool], jumpers: &[Vec<usize>]) {
        let context = context_of(flow, blocks);
        let outside =
            |block: usize| jumpers[block].iter().flat_map(|&from| &self.hosts[from]).copied();
        let hosts: Vec<usize> = blocks.iter().flat_map(|&block| outside(block)).collect();
        let is_entry = |&block: &usize| called[block] || outside(block).next().is_some();
        let entries: Vec<usize> = blocks.iter().copied().filter(is_entry).collect();
        let steps =
            |&block: &usize| flow.functions[flow.instances[block].function].body.last as usize;
        if entries.len() > 1
            && entries.len() * blocks.iter().map(steps).sum::<usize>() <= COPIED_STEPS
        {
            return entries
                .into_iter()
                .for_each(|entry| self.add(vec![entry], blocks, context.clone()));
        }
        let host = hosts.first().copied().filter(|&host| {
            let only_the_entry =
                self.all[host].blocks == [0] && matches!(flow.functions[0].body.end, End::Call(..));
            hosts.iter().all(|&other| other == host)
                && blocks.iter().all(|&block| !called[block])
                && (context == Context::None || context == self.all[host].context || only_the_entry)
        });
        match host {
            Some(host) => self.extend(host, blocks, context),
            None => self.add(entries, blocks, context),
        }
    }

    fn add(&mut self, entries: Vec<usize>, blocks: &[usize], context: Context) {
        let id = self.all.len();
        self.entered_by.extend(entries.iter().map(|&entry| (entry, id)));
        self.all.push(Routine {
            entries,
            blocks: Vec::new(),
            context: Context::None,
            recursive: false,
            guarded: false,
        });
        self.extend(id, blocks, context);
    }

    fn extend(&mut self, id: usize, blocks: &[usize], context: Context) {
        if context != Context::None {
            self.all[id].context = context;
        }
        blocks.iter().for_each(|&block| self.hosts[block].push(id));
        self.all[id].blocks.extend(blocks);
    }

    fn stays_in(&self, routine: usize, call: &Call) -> bool {
        call.kind == CallKind::Tail && self.hosts[call.callee].contains(&routine)
    }

    /// The position and the target of each jump that a block of the routine makes.
    pub fn jumps(&self, routine: usize, block: usize) -> impl Iterator<Item = (At, usize)> {
        let calls = self.calls[block].iter().flatten();
        calls.filter(move |call| self.stays_in(routine, call)).map(|call| (call.at, call.callee))
    }

    fn find_recursion(&mut self) {
        let mut direct = vec![Vec::new(); self.all.len()];
        let mut any = direct.clone();
        for (id, routine) in self.all.iter().enumerate() {
            let calls = routine.blocks.iter().flat_map(|&block| self.calls[block].iter().flatten());
            for call in calls.filter(|call| !self.stays_in(id, call)) {
                any[id].push(self.entered_by[&call.callee]);
                if call.kind != CallKind::Delayed {
                    direct[id].push(self.entered_by[&call.callee]);
                }
            }
        }
        let (cycle, guarded) = (component_numbers(&any), cycle_breakers(&direct));
        for (id, routine) in self.all.iter_mut().enumerate() {
            routine.recursive = any[id].iter().any(|&callee| cycle[callee] == cycle[id]);
            routine.guarded = guarded[id];
        }
    }
}

/// The calls of each instance that the entry reaches. A tail call that lends a value out of its loop is not one
/// any more, as its caller must outlast it.
fn reached_calls(flow: &Flow) -> Vec<Option<Vec<Call>>> {
    let mut calls: Vec<Option<Vec<Call>>> = flow.instances.iter().map(|_| None).collect();
    let mut work = vec![0];
    while let Some(id) = work.pop() {
        if calls[id].is_some() {
            continue;
        }
        let instance = &flow.instances[id];
        let mut found = Vec::new();
        flow.functions[instance.function].body.for_calls(&mut |at, kind, _, args| {
            let callee = instance.callees[&at];
            let lent = |(arg, param): (&Operand, &Rep)| {
                matches!(param, Rep::Borrow(_))
                    && match arg {
                        Operand::Var(var) => {
                            !matches!(instance.vars[var.index()], Rep::Borrow(_))
                                || flow.lender_of(id, *var).is_some()
                        }
                        Operand::Ctor { fields, .. } => !fields.is_empty(),
                        Operand::Lit(_) => false,
                    }
            };
            let lends = !flow.is_in_one_loop(id, callee)
                && args.iter().zip(&flow.instances[callee].vars).any(lent);
            let kind = if kind == CallKind::Tail && lends { CallKind::Inner } else { kind };
            found.push(Call { at, kind, callee });
            work.push(callee);
        });
        calls[id] = Some(found);
    }
    calls
}

fn context_of(flow: &Flow, blocks: &[usize]) -> Context {
    let mut context = Context::None;
    for &block in blocks {
        let instance = &flow.instances[block];
        let function = &flow.functions[instance.function];
        if function.pushes() {
            return Context::Buffer;
        }
        function.body.walk(&mut |body| {
            for (_, step) in &body.steps {
                match step {
                    Step::Under { .. } => context = Context::Hole(instance.result.clone()),
                    Step::Combine(monoid, _) => context = Context::Accumulator(monoid.clone()),
                    Step::Let(..) | Step::AppendReversed(_) => {}
                }
            }
        });
    }
    context
}
