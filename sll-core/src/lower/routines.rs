//! Gathers instances into routines, the functions of the generated code. Inside one, a tail call
//! is a jump.

use super::flat::{At, CallKind, End, Operand, Step};
use super::flow::Flow;
use super::graph::{component_numbers, components, cycle_breakers};
use super::rep::Rep;
use crate::hash::Set;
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
    /// It calls routines that check the stack.
    pub reaches_guard: bool,
}

pub struct Routines {
    /// The entry's is first.
    pub all: Vec<Routine>,
    /// For each instance that is reached.
    pub routine_of: Vec<usize>,
    /// For each instance, the targets of its jumps, with repeats.
    pub jumps: Vec<Vec<usize>>,
    /// The tail calls that are jumps, by instance and position.
    pub jump_sites: Set<(usize, At)>,
}

struct Call {
    at: At,
    kind: CallKind,
    callee: usize,
}

impl Routines {
    pub fn of(flow: &Flow) -> Self {
        let calls = reached_calls(flow);
        let is_tail = |call: &&Call| call.kind == CallKind::Tail;
        let targets = |calls: &Option<Vec<Call>>| -> Vec<usize> {
            calls.iter().flatten().filter(is_tail).map(|call| call.callee).collect()
        };
        let tails: Vec<_> = calls.iter().map(targets).collect();
        let count = calls.len();
        let (mut called, mut jumpers) = (vec![false; count], vec![Vec::new(); count]);
        called[0] = true;
        for (caller, calls) in calls.iter().enumerate() {
            for call in calls.iter().flatten() {
                match call.kind {
                    CallKind::Tail => jumpers[call.callee].push(caller),
                    _ => called[call.callee] = true,
                }
            }
        }
        let mut routines = Self {
            all: Vec::new(),
            routine_of: vec![usize::MAX; count],
            jumps: vec![Vec::new(); count],
            jump_sites: Set::default(),
        };
        routines.place(flow, vec![0], &called, &jumpers);
        for component in components(&tails) {
            if component[0] != 0 && calls[component[0]].is_some() {
                routines.place(flow, component, &called, &jumpers);
            }
        }
        routines.link(&calls);
        routines
    }

    /// Puts a loop, or a block outside any, in the one routine that jumps to it, or in its own.
    fn place(&mut self, flow: &Flow, blocks: Vec<usize>, called: &[bool], jumpers: &[Vec<usize>]) {
        let context = context_of(flow, &blocks);
        let outside = |block: usize| {
            jumpers[block]
                .iter()
                .map(|&from| self.routine_of[from])
                .filter(|&from| from != usize::MAX)
        };
        let hosts: Vec<usize> = blocks.iter().flat_map(|&block| outside(block)).collect();
        let is_entry = |&block: &usize| called[block] || outside(block).next().is_some();
        let entries = blocks.iter().copied().filter(is_entry).collect();
        let host = hosts.first().copied().filter(|&host| {
            let only_the_entry =
                self.all[host].blocks == [0] && matches!(flow.functions[0].body.end, End::Call(..));
            hosts.iter().all(|&other| other == host)
                && blocks.iter().all(|&block| !called[block])
                && (context == Context::None || context == self.all[host].context || only_the_entry)
        });
        let routine = host.unwrap_or(self.all.len());
        if host.is_none() {
            self.all.push(Routine {
                entries,
                blocks: Vec::new(),
                context: Context::None,
                recursive: false,
                guarded: false,
                reaches_guard: false,
            });
        }
        if context != Context::None {
            self.all[routine].context = context;
        }
        blocks.iter().for_each(|&block| self.routine_of[block] = routine);
        self.all[routine].blocks.extend(blocks);
    }

    /// Tells jumps from calls, and finds the recursion that is left.
    fn link(&mut self, calls: &[Option<Vec<Call>>]) {
        let mut direct = vec![Vec::new(); self.all.len()];
        let mut any = direct.clone();
        for (caller, calls) in calls.iter().enumerate() {
            for call in calls.iter().flatten() {
                let (from, to) = (self.routine_of[caller], self.routine_of[call.callee]);
                if call.kind == CallKind::Tail && from == to {
                    self.jumps[caller].push(call.callee);
                    self.jump_sites.insert((caller, call.at));
                    continue;
                }
                any[from].push(to);
                if call.kind != CallKind::Delayed {
                    direct[from].push(to);
                }
            }
        }
        let (cycle, guarded) = (component_numbers(&any), cycle_breakers(&direct));
        for (id, routine) in self.all.iter_mut().enumerate() {
            routine.recursive = any[id].iter().any(|&callee| cycle[callee] == cycle[id]);
            routine.guarded = guarded[id];
        }
        self.all[0].reaches_guard = guarded.contains(&true);
    }
}

/// The calls of each instance that the entry reaches. A tail call that lends a value is not one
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
                        Operand::Var(var) => !matches!(instance.vars[var.index()], Rep::Borrow(_)),
                        Operand::Ctor { fields, .. } => !fields.is_empty(),
                        Operand::Lit(_) => false,
                    }
            };
            let lends = args.iter().zip(&flow.instances[callee].vars).any(lent);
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
