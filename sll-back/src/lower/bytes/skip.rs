//! Skip loops. Once a loop over a view has made a round for an element of some class, it scans for
//! the end of that run, and does at once what all those rounds would have done. The loop itself
//! stays, and goes on from there.

use super::Bulk;
use super::branches::{Split, branches, split, substitute};
use super::set::{BYTE, Set};
use crate::lang::Symbols;
use crate::lean::CollectVec;
use crate::lower::rep::Rep;
use crate::lower::represent::Function;
use crate::lower::ssa::{Action, Context, Exit, Operand, Step, Var};
use crate::lower::types::Types;
use crate::prim::{Literal, Op, Scalar};

/// A class with this many bytes is taken to have long runs in any loop.
const WIDE: u32 = 128;

/// A way round a loop that can be taken many times at once.
#[derive(Default)]
struct Round {
    /// The block that jumps back.
    latch: usize,
    /// The positions of the parameters that go up by one.
    counters: Vec<usize>,
    /// The accumulators that do.
    sums: Vec<Var>,
    /// The buffer that the element is pushed to.
    buffer: Option<Var>,
}

pub fn skip_runs(function: &mut Function, &Types { symbols, .. }: &Types) {
    let uses = function.code.use_counts();
    for header in 0..function.code.blocks.len() {
        let start = straight(function, header, header).filter(|_| function.cfg.is_header(header));
        let Some(start) = start else { continue };
        let Some(split) = split(&function.code, start[start.len() - 1], symbols) else { continue };
        let params = &function.code.blocks[header].params;
        let at = params.iter().position(|&param| param == split.list);
        let Some(at) = at.filter(|_| is_text(function, split, symbols)) else { continue };
        let Some((class, round)) = widest_round(function, &start, split, &uses, symbols) else {
            continue;
        };
        skip(function, &round, at, class);
    }
    (0..function.code.blocks.len()).for_each(|id| seek(function, id, symbols));
}

/// Has a block with a prefilter start by applying it.
fn seek(function: &mut Function, id: usize, symbols: &Symbols) {
    let Some(filter) = function.code.blocks[id].prefilter.take() else { return };
    let block = &function.code.blocks[id];
    let split = split(&function.code, id, symbols).filter(|&it| is_text(function, it, symbols));
    let Some(Split { list, .. }) = split.filter(|_| block.steps.is_empty()) else { return };
    // A counter is gone only if nothing reads it.
    let counters: Vec<_> =
        filter.counters.iter().copied().filter(|it| block.params.contains(it)).collect();
    if !block.params.contains(&list) {
        return;
    }
    let typed =
        |function: &Function, var: Var| (Operand::Var(var), function.reps[var.index()].clone());
    let run = append(
        function,
        id,
        Action::Bulk(Bulk::Seek(filter)),
        vec![typed(function, list)],
        ("run", list),
    );
    for &param in counters.iter().chain([&list]) {
        let (bulk, args, name) = match param == list {
            true => (Bulk::After, [list, run], "text"),
            false => (Bulk::Count { is_ascii: false }, [run, param], "count"),
        };
        let args = args.map(|var| typed(function, var)).into();
        let new = append(function, id, Action::Bulk(bulk), args, (name, param));
        // The new variable takes the parameter's place, so that no later use has to be renamed.
        let block = &mut function.code.blocks[id];
        block.params.iter_mut().filter(|it| **it == param).for_each(|it| *it = new);
        for step in &mut block.steps {
            step.args.iter_mut().for_each(|arg| substitute(arg, &[param], &[Operand::Var(new)]));
            step.var = step.var.map(|var| if var == new { param } else { var });
        }
    }
}

/// Ends a block with a step, whose result has this name and is held like that variable.
fn append(
    function: &mut Function,
    id: usize,
    action: Action,
    args: Vec<(Operand, Rep)>,
    (name, like): (&str, Var),
) -> Var {
    let (end, rep) = (function.code.blocks[id].steps.len(), function.reps[like.index()].clone());
    let var = function.insert(id, end, action, args, Some((name, rep)));
    function.code.vars[var.index()].ty = function.code.var_type(like);
    function.lenders[var.index()] = function.lenders[like.index()].clone();
    var
}

/// The blocks from `first` on that only the one before jumps to, up to a match or a jump to `header`.
fn straight(function: &Function, first: usize, header: usize) -> Option<Vec<usize>> {
    let (blocks, mut path) = (&function.code.blocks, vec![first]);
    while let Exit::Jump(next) = blocks[path[path.len() - 1]].exit
        && next != header
    {
        let is_own = function.cfg.predecessors[next].len() == 1 && blocks[next].params.is_empty();
        path.push(is_own.then_some(next)?);
    }
    Some(path)
}

/// Whether the list and its tail are `&[u8]` or `&str`.
fn is_text(function: &Function, split: Split, symbols: &Symbols) -> bool {
    let rep = &function.reps[split.list.index()];
    let has_bytes =
        |item: &Rep| matches!(item, Rep::Plain(ty) if symbols.scalar(*ty) == Some(BYTE));
    rep.is_view()
        && rep.children().iter().all(has_bytes)
        && function.reps[split.tail.index()] == *rep
}

/// The round that is worth skipping, with the bytes that are sure to take it. The loop has these
/// blocks at its `start`.
fn widest_round(
    function: &Function,
    start: &[usize],
    split: Split,
    uses: &[u32],
    symbols: &Symbols,
) -> Option<(Set, Round)> {
    let Function { code, cfg, reps, .. } = function;
    let test = branches(code, split.cons, uses, symbols).filter(|test| test.on == split.head)?;
    let (header, steps_of) = (start[0], |&id: &usize| &code.blocks[id].steps);
    let rounds = test.arms.iter().filter_map(|(set, arm)| {
        let end = straight(function, *arm, header)?;
        let latch = *end.last().filter(|&&last| code.blocks[last].exit == Exit::Jump(header))?;
        let mut steps = start.iter().chain(&end).flat_map(steps_of).collect_vec();
        steps.extend(&code.blocks[split.cons].steps[..test.steps]);
        let round = Round::new(function, header, latch, split, &steps, symbols)?;
        Some((
            if let Rep::Str(_) = reps[split.list.index()] { utf8(set) } else { set.clone() },
            round,
        ))
    });
    let (class, round) = rounds.max_by_key(|round| round.0.count())?;
    let staying = test.arms.iter().filter(|arm| cfg.is_in_loop(arm.1, header)).count();
    let is_long = staying < test.arms.len() && staying == 1
        || class.count() >= WIDE && !is_branch_free(function, header);
    (is_long && (1..256).contains(&class.count())).then_some((class, round))
}

/// The bytes that occur only in characters of the set, and keep a run to whole characters.
fn utf8(chars: &Set) -> Set {
    let others = Set::all(Scalar::Char).unwrap_or_default().without(chars);
    let last = if others.last() < Some(0x80) { 0xff } else { 0x7f };
    Set::range(0, last).without(&others)
}

/// Whether the loop only computes, until its list ends. Rust's compiler then takes out its branches,
/// which is faster than scanning if the runs turn out short.
fn is_branch_free(function: &Function, header: usize) -> bool {
    let Function { code, cfg, reps, .. } = function;
    let is_plain = |step: &Step| match (&step.action, step.args.first().and_then(Operand::var)) {
        (Action::Push(_), Some(room)) => reps[room.index()] == Rep::Unknown,
        (action, _) => matches!(action, Action::Prim(_) | Action::Combine),
    };
    (header + 1..code.blocks.len()).filter(|&id| cfg.is_in_loop(id, header)).all(|id| {
        code.blocks[id].steps.iter().all(is_plain)
            && cfg.successors[id].iter().all(|&next| cfg.header[next] == Some(header))
    })
}

impl Round {
    fn new(
        function: &Function,
        header: usize,
        latch: usize,
        split: Split,
        steps: &[&Step],
        symbols: &Symbols,
    ) -> Option<Self> {
        let Function { code, reps, .. } = function;
        let is_one = |operand: &Operand| matches!(operand, Operand::Lit(one) if matches!(symbols[*one], Literal::Int(_, 1)));
        let is_sum = |op: &Op| matches!(op, Op::Add | Op::Method("wrapping_add"));
        let (mut round, mut increments) = (Self { latch, ..Self::default() }, Vec::new());
        for step in steps {
            match (&step.action, &step.args[..]) {
                (Action::Prim(prim), [Operand::Var(from), one] | [one, Operand::Var(from)])
                    if is_sum(&symbols[*prim].op)
                        && is_one(one)
                        && symbols.scalar(symbols[*prim].result).is_some() =>
                {
                    increments.push((*from, step.var?));
                }
                (Action::Combine, [Operand::Var(sum), one]) if is_one(one) => {
                    let begin = code.steps().find(|step| step.var == Some(*sum))?;
                    let Action::Begin(Context::Accumulator(monoid)) = &begin.action else {
                        return None;
                    };
                    round.sums.push(is_sum(&monoid.op).then_some(*sum)?);
                }
                (Action::Push(_), &[Operand::Var(out), Operand::Var(element)]) => {
                    let (buffer, view) = (&reps[out.index()], &reps[split.list.index()]);
                    let is_copy = element == split.head
                        && buffer.is_buffer()
                        && buffer.ty() == view.ty()
                        && buffer.children() == view.children();
                    (is_copy && round.buffer.replace(out).is_none()).then_some(())?;
                }
                _ => return None,
            }
        }
        let args = &code.blocks[latch].args;
        for (at, (&param, arg)) in code.blocks[header].params.iter().zip(args).enumerate() {
            match *arg {
                _ if param == split.list => (arg.var() == Some(split.tail)).then_some(())?,
                Operand::Var(next) if increments.contains(&(param, next)) => {
                    round.counters.push(at)
                }
                _ => (arg.is_constant() || arg.var() == Some(param)).then_some(())?,
            }
        }
        Some(round)
    }
}

/// Adds the steps that end the round. The view is the argument of its jump at position `at`.
fn skip(function: &mut Function, round: &Round, at: usize, class: Set) {
    let (latch, is_ascii) = (round.latch, class.last() < Some(0x80));
    let view = function.code.blocks[latch].args[at].var().expect("it is the tail");
    let rep = function.reps[view.index()].clone();
    let lent = |var| (Operand::Var(var), rep.clone());
    let add = |function: &mut Function, action, args, like: Option<(&str, Var)>| match like {
        Some(like) => append(function, latch, action, args, like),
        None => function.insert(latch, function.code.blocks[latch].steps.len(), action, args, None),
    };
    let run =
        add(function, Action::Bulk(Bulk::RunOf(class)), vec![lent(view)], Some(("run", view)));
    if let Some(out) = round.buffer {
        let buffer = function.reps[out.index()].clone();
        let args = vec![(Operand::Var(out), Rep::Unknown), (Operand::Var(run), buffer)];
        add(function, Action::Extend, args, None);
    }
    let count = Action::Bulk(Bulk::Count { is_ascii });
    let number = |function: &Function, var: Var| {
        (Operand::Var(var), Rep::Plain(function.code.var_type(var)))
    };
    for &sum in &round.sums {
        let count = add(function, count.clone(), vec![lent(run)], Some(("count", sum)));
        let args = vec![(Operand::Var(sum), Rep::Unknown), number(function, count)];
        add(function, Action::Combine, args, None);
    }
    for &at in &round.counters {
        let counter = function.code.blocks[latch].args[at].var().expect("it is a sum");
        let args = vec![lent(run), number(function, counter)];
        let total = add(function, count.clone(), args, Some(("count", counter)));
        function.code.blocks[latch].args[at] = Operand::Var(total);
    }
    let args = vec![lent(view), lent(run)];
    let rest = add(function, Action::Bulk(Bulk::After), args, Some(("rest", view)));
    function.code.blocks[latch].args[at] = Operand::Var(rest);
}
