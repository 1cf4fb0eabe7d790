//! A loop that moves the elements out of a `Vec`, and pushes others like them, reuses that `Vec`.

use super::{Contract, Function};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, Sequence};
use crate::lower::ssa::{Action, Exit, Operand, Step, Var};

/// `blocks` are those of a loop, the header first. Says whether it has changed the loop.
pub fn recycle(function: &mut Function, blocks: &[usize]) -> Option<()> {
    let (Function { code, cfg, reps, lenders, .. }, header) = (&*function, blocks[0]);
    let Exit::Match(arms) = &code.blocks[header].exit else { return None };
    let list = code.blocks[header].scrutinee();
    let drain = Some(reps[list.index()].clone()).filter(|rep| rep.is(&Sequence::Drain))?;
    let position = code.blocks[header].params.iter().position(|&param| param == list)?;
    let tail = arms.iter().find_map(|arm| code.blocks[arm.1].params.get(1).copied())?;
    let (&before, latches) =
        cfg.predecessors[header].split_first().filter(|_| cfg.ways_in(header) == 1)?;
    let is_push = |step: &Step| step.action == Action::Push(drain.children()[0].clone());
    let out = blocks[1..]
        .iter()
        .flat_map(|&block| &code.blocks[block].steps)
        .find(|step| is_push(step))?
        .args[0]
        .var()?;
    let (mut walks, mut is_simple) =
        (0, lenders[list.index()].is_empty() && reps[out.index()].is(&Sequence::Vec));
    for (id, block) in code.blocks.iter().enumerate() {
        block.for_operands(&mut |at, operand| {
            operand.for_vars(&mut |var| {
                walks += usize::from(var == list || var == tail);
                is_simple &= var != out
                    || !cfg.is_in_loop(id, header)
                    || blocks[1..].contains(&id) && block.steps.get(at).is_some_and(is_push);
            });
        });
    }
    let goes_on = |&latch: &usize| code.blocks[latch].args[position].var() == Some(tail);
    let is_outside = code.definitions()[out.index()] < header;
    (is_simple && is_outside && walks == 1 + latches.len() && latches.iter().all(goes_on))
        .then_some(())?;
    let inside = (header..code.blocks.len()).filter(|&block| cfg.is_in_loop(block, header));
    let exits = inside
        .flat_map(|block| cfg.successors[block].clone())
        .filter(|&next| !cfg.is_in_loop(next, header))
        .collect_vec();

    let (latches, cursor, vec) =
        (latches.to_vec(), drain.as_sequence(Sequence::Iterator), drain.as_sequence(Sequence::Vec));
    let (end, initial) =
        (code.blocks[before].steps.len(), code.blocks[before].args[position].clone());
    let recycler = Operand::Var(function.insert(
        before,
        end,
        Action::Recycle,
        vec![(initial, drain)],
        Some(("recycler", Rep::Unknown)),
    ));
    let first = function.insert(
        before,
        end + 1,
        Action::Cursor,
        vec![(recycler.clone(), Rep::Unknown)],
        Some(("cursor", cursor.clone())),
    );
    function.code.blocks[before].args[position] = Operand::Var(first);
    for (block, at) in
        latches.into_iter().chain([before]).map(|block| (block, position)).chain([(header, 0)])
    {
        function.contracts[block][function.code.blocks[block].steps.len()].params[at] =
            cursor.clone();
    }
    (function.reps[list.index()], function.reps[tail.index()]) = (cursor.clone(), cursor);
    function.push_to(blocks, out, tail);
    for exit in exits {
        let new = function.insert(
            exit,
            0,
            Action::Recycled,
            vec![(recycler.clone(), Rep::Unknown)],
            Some(("new", vec.clone())),
        );
        function.insert(
            exit,
            1,
            Action::Extend,
            vec![(Operand::Var(out), Rep::Unknown), (Operand::Var(new), vec.clone())],
            None,
        );
    }
    Some(())
}

impl Function {
    /// Adds a step, with how it takes each operand, and the name and the representation of its result
    /// if it has one. Returns the variable that it defines or changes, which has its first operand's type.
    pub(in crate::lower) fn insert(
        &mut self,
        block: usize,
        at: usize,
        action: Action,
        args: Vec<(Operand, Rep)>,
        result: Option<(&str, Rep)>,
    ) -> Var {
        let (args, params): (Vec<_>, Vec<_>) = args.into_iter().unzip();
        let ty = params[0]
            .known_type()
            .or(args[0].var().map(|var| self.code.var_type(var)))
            .expect("it has a type");
        let (name, result) = result.unzip();
        let (var, result) =
            (name.map(|name| self.code.add_var(name, ty)), result.unwrap_or(Rep::Unknown));
        self.reps.resize(self.code.vars.len(), result.clone());
        self.lenders.resize(self.code.vars.len(), Vec::new());
        let changed = var.or(args[0].var()).expect("it defines or changes one");
        self.contracts[block].insert(at, Contract { params, result });
        self.code.blocks[block].steps.insert(at, Step { var, action, args });
        changed
    }

    /// Redirects what these blocks push to `out`.
    pub(super) fn push_to(&mut self, blocks: &[usize], out: Var, target: Var) {
        for &block in blocks {
            let steps = self.code.blocks[block].steps.iter_mut();
            steps
                .filter(|step| step.args.first() == Some(&Operand::Var(out)))
                .for_each(|push| push.args[0] = Operand::Var(target));
        }
    }
}
