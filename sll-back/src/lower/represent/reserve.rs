//! Makes room in a buffer before a loop whose number of rounds is known when it starts. Pushing
//! then has no call in it, and the loop can be vectorized.

use super::Function;
use super::recycle::recycle;
use crate::hash::Map;
use crate::lang::{CtorId, Symbols};
use crate::lower::rep::{Rep, Sequence};
use crate::lower::ssa::{Action, Block, Exit, Limit, Operand, Rounds, Test, Var};
use crate::lower::types::Types;
use crate::prim::{Literal, Op};

/// One of the loop's parameters, by position, and how many elements or units further this is.
type Cursor = (usize, i64);

pub fn reserve_buffers(function: &mut Function, &Types { symbols, .. }: &Types) {
    let mut loops = vec![Vec::new(); function.code.blocks.len()];
    for (block, header) in function.cfg.header.iter().enumerate() {
        header.iter().for_each(|&header| loops[header].push(block));
    }
    let definitions = function.code.definitions();
    for blocks in loops.iter().filter(|blocks| !blocks.is_empty()) {
        if recycle(function, blocks).is_some() {
            continue;
        }
        let survey = Survey {
            function,
            symbols,
            definitions: &definitions,
            blocks,
            cursors: Map::default(),
        };
        if let Some(Reservation { before, rounds, args }) = survey.reservation() {
            let (out, end) = (
                args[0].0.var().expect("a buffer is a variable"),
                function.code.blocks[before].steps.len(),
            );
            // For text it is only an estimate, so each push still checks.
            let room =
                function.reps[out.index()].is(&Sequence::Vec).then_some(("room", Rep::Unknown));
            let room = function.insert(before, end, Action::Reserve(rounds), args, room);
            function.push_to(blocks, out, room);
        }
    }
}

struct Reservation {
    /// The block that jumps to the loop.
    before: usize,
    rounds: Rounds,
    /// The buffer and what counts the rounds, each with how it is taken.
    args: Vec<(Operand, Rep)>,
}

struct Survey<'a> {
    function: &'a Function,
    symbols: &'a Symbols,
    definitions: &'a [usize],
    /// Those of the loop that are in no inner one. The header is first.
    blocks: &'a [usize],
    /// `None` is a parameter of a join point whose arguments disagree.
    cursors: Map<Var, Option<Cursor>>,
}

impl Survey<'_> {
    fn cursor(&self, operand: &Operand) -> Option<Cursor> {
        *self.cursors.get(&operand.var()?)?
    }

    fn is_invariant(&self, operand: &Operand) -> bool {
        operand.var().is_none_or(|var| {
            self.definitions.get(var.index()).is_some_and(|&home| home < self.blocks[0])
        })
    }

    fn reservation(mut self) -> Option<Reservation> {
        let (Function { code, cfg, .. }, header) = (self.function, self.blocks[0]);
        let (&before, latches) =
            cfg.predecessors[header].split_first().filter(|_| cfg.ways_in(header) == 1)?;
        let mut steps = self.blocks.iter().flat_map(|&block| &code.blocks[block].steps);
        let out = &steps.find(|step| matches!(step.action, Action::Push(_)))?.args[0];
        self.cursors.extend(
            code.blocks[header].params.iter().zip(0..).map(|(&param, at)| (param, Some((at, 0)))),
        );
        let (mut pushed, mut exits, mut each) = (Map::from_iter([(header, 0)]), Vec::new(), None);
        for &here in self.blocks {
            let block = &code.blocks[here];
            let count = pushed[&here] + self.follow(block, out)?;
            for next in block.successors() {
                if next == header {
                    (*each.get_or_insert(count) == count && count > 0).then_some(())?;
                } else if cfg.is_in_loop(next, header) {
                    (!cfg.is_header(next) && *pushed.entry(next).or_insert(count) == count)
                        .then_some(())?;
                } else if !matches!(code.blocks[next].exit, Exit::Fail(_)) {
                    latches.iter().all(|&latch| cfg.dominates(here, latch)).then_some(())?;
                    exits.push((block, next, count));
                }
            }
        }
        let mut rounds = Rounds { limits: Vec::new(), each: each?, last: 0 };
        let (mut args, mut limited) = (vec![(out.clone(), Rep::Unknown)], Vec::new());
        for (block, exit, count) in exits {
            rounds.last = rounds.last.max(count);
            let (param, test) = self.limit(block, exit)?;
            let stride = |&latch: &usize| {
                self.cursor(&code.blocks[latch].args[param]).filter(|next| next.0 == param)
            };
            let step = stride(&latches[0])
                .filter(|first| latches.iter().all(|latch| stride(latch) == Some(*first)))?
                .1;
            let rep = &self.function.reps[code.blocks[header].params[param].index()];
            let (rep, bound) = match test {
                None if limited.contains(&param) => continue,
                None => {
                    let is_text = matches!(self.function.reps[out.var()?.index()], Rep::String(_));
                    let view = match rep {
                        Rep::Sequence(Sequence::Slice | Sequence::Drain, ..) => {
                            rep.as_sequence(Sequence::Slice)
                        }
                        _ => Some(rep.clone()).filter(|rep| is_text && rep.is_view())?,
                    };
                    let initial = code.blocks[before].args[param].var();
                    (initial.is_none_or(|var| {
                        !matches!(self.function.reps[var.index()].target(), Rep::Parts(..))
                    }))
                    .then_some(())?;
                    rounds
                        .limits
                        .push(Limit::Length(u32::try_from(step).ok().filter(|&step| step > 0)?));
                    (view, None)
                }
                Some((test, bound)) => {
                    let is_counted = matches!(
                        (&test, step),
                        (Op::Lt | Op::Le | Op::Ne, 1) | (Op::Gt | Op::Ge | Op::Ne, -1)
                    );
                    rounds
                        .limits
                        .push(is_counted.then_some(Limit::Count { test, is_rising: step == 1 })?);
                    (rep.clone(), Some(bound))
                }
            };
            limited.push(param);
            let operands = [code.blocks[before].args[param].clone()].into_iter().chain(bound);
            args.extend(operands.map(|operand| (operand, rep.clone())));
        }
        let is_buffer = self.function.reps[out.var()?.index()].is_buffer();
        (is_buffer && self.is_invariant(out) && !rounds.limits.is_empty()).then_some(Reservation {
            before,
            rounds,
            args,
        })
    }

    /// Notes the cursors of a block, and returns how often it pushes, if that is all it does to `out`.
    fn follow(&mut self, block: &Block, out: &Operand) -> Option<u32> {
        let mut pushes = 0;
        for step in &block.steps {
            match (&step.action, &step.args[..], step.var) {
                (Action::Push(_), [buffer, _], _) if buffer == out => pushes += 1,
                _ if step.args.contains(out) => return None,
                (Action::Prim(prim), [from, Operand::Lit(by)], Some(var)) => {
                    let by = match (&self.symbols[*prim].op, &self.symbols[*by]) {
                        (Op::Add | Op::Method("wrapping_add"), Literal::Int(_, 1)) => 1,
                        (Op::Sub | Op::Method("wrapping_sub"), Literal::Int(_, 1)) => -1,
                        _ => continue,
                    };
                    self.cursors
                        .insert(var, self.cursor(from).map(|(param, offset)| (param, offset + by)));
                }
                _ => {}
            }
        }
        for next in block.successors().into_iter().filter(|&next| next != self.blocks[0]) {
            match (&block.exit, &self.function.code.blocks[next].params[..]) {
                (Exit::Match(_), &[_, tail])
                    if self.function.reps[tail.index()].ty()
                        == self.function.code.var_type(block.scrutinee()) =>
                {
                    self.cursors.insert(
                        tail,
                        self.cursor(&block.args[0]).map(|(param, offset)| (param, offset + 1)),
                    );
                }
                (Exit::Jump(_), params) => {
                    for (&param, arg) in params.iter().zip(&block.args) {
                        let cursor = self.cursor(arg);
                        self.cursors
                            .entry(param)
                            .or_insert(cursor)
                            .take_if(|known| Some(*known) != cursor);
                    }
                }
                _ => {}
            }
        }
        Some(pushes)
    }

    /// The parameter whose value sends `block` to `exit`. For a counter, also the comparison that
    /// holds while it does not, and its bound.
    fn limit(&self, block: &Block, exit: usize) -> Option<(usize, Option<(Op, Operand)>)> {
        let Exit::Match(arms) = &block.exit else { return None };
        let test = &arms.iter().find(|arm| arm.1 == exit)?.0;
        let is_empty = matches!(test, Test::Ctor(ctor) if self.symbols[*ctor].fields.is_empty());
        if let Some((param, _)) = self.cursor(&block.args[0]) {
            return is_empty.then_some((param, None));
        }
        let step = block.steps.iter().rfind(|step| step.var == block.args[0].var())?;
        let (Action::Prim(prim), [counter, bound]) = (&step.action, &step.args[..]) else {
            return None;
        };
        let op = &self.symbols[*prim].op;
        let op = if *test == Test::Ctor(CtorId::FALSE) { op.clone() } else { op.opposite()? };
        let is_counter = self.symbols.operand_type(*prim)?.is_int() && self.is_invariant(bound);
        let (param, _) = self.cursor(counter).filter(|cursor| cursor.1 == 0 && is_counter)?;
        Some((param, Some((op, bound.clone()))))
    }
}
