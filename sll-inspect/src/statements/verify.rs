//! Checks that no local is used after it has moved, and that locals and labels are in scope.

use std::collections::BTreeSet;

use sll_core::internals::lower::own::{self, Exit};
use sll_core::internals::lower::rust::{
    Block, Exp, Function, Head, Label, Local, LocalInfo, Pat, Signature, Stmt,
};

use crate::{Verdict, require};

/// Follows the locals that have a value, along one path.
#[derive(Clone)]
struct Verifier<'a> {
    locals: &'a [LocalInfo],
    available: BTreeSet<Local>,
    /// The loops and labelled blocks around this place.
    labels: Vec<Label>,
    /// Whether a move takes the value away. Nested code has been checked for that before it was nested.
    is_linear: bool,
}

fn parameters(signature: &Signature) -> BTreeSet<Local> {
    signature.params.iter().map(|param| param.0).chain(signature.yielder).collect()
}

pub fn verify_owned(functions: &[own::Function]) -> Verdict {
    functions.iter().try_for_each(|it| {
        owned(it).map_err(|fault| format!("in `{}`: {fault}", it.signature.name))
    })
}

fn owned(function: &own::Function) -> Verdict {
    let mut starts = vec![None; function.blocks.len()];
    starts[0] = Some(parameters(&function.signature));
    let cfg = function.cfg();
    let mut ends = Vec::new();
    for (id, block) in function.blocks.iter().enumerate() {
        let available = starts[id].clone().ok_or("a block has no way in")?;
        let mut verifier =
            Verifier { locals: &function.locals, available, labels: Vec::new(), is_linear: true };
        verifier.available.extend(block.params.iter().map(|param| param.0));
        block.stmts.iter().try_for_each(|stmt| verifier.statement(stmt))?;
        match &block.exit {
            Exit::Return(exp) | Exit::Fail(exp) => verifier.exp(exp)?,
            Exit::Jump(target, args) => {
                require(
                    args.len() == function.blocks[*target].params.len(),
                    "a jump has too many or too few arguments",
                )?;
                args.iter().try_for_each(|arg| verifier.exp(arg))?;
                let start = starts[*target].get_or_insert_with(|| verifier.available.clone());
                if *target > id {
                    start.retain(|local| verifier.available.contains(local));
                }
            }
            Exit::Match(on, arms) => {
                verifier.exp(on)?;
                for (pat, arm) in arms {
                    let mut inner = verifier.clone();
                    inner.bind(pat);
                    starts[*arm] = Some(inner.available);
                }
            }
        }
        ends.push(verifier.available);
    }
    let keeps_all = |(from, to): (usize, usize)| {
        starts[to].as_ref().is_some_and(|start| start.is_subset(&ends[from]))
    };
    let edges =
        (0..ends.len()).flat_map(|from| cfg.successors[from].iter().map(move |&to| (from, to)));
    require(
        edges.filter(|edge| edge.1 <= edge.0).all(keeps_all),
        "a loop moves a local from before it",
    )
}

pub fn verify_nested(functions: &[Function]) -> Verdict {
    for Function { signature, locals, body, .. } in functions {
        let available = parameters(signature);
        let mut verifier = Verifier { locals, available, labels: Vec::new(), is_linear: false };
        verifier.block(body, &[]).map_err(|fault| format!("in `{}`: {fault}", signature.name))?;
    }
    Ok(())
}

impl Verifier<'_> {
    fn bind(&mut self, pat: &Pat) -> Vec<Local> {
        let mut bound = Vec::new();
        pat.for_locals(&mut |local| bound.extend(self.available.insert(local).then_some(local)));
        bound
    }

    fn block(&mut self, block: &Block, pats: &[&Pat]) -> Verdict {
        let mut bound: Vec<_> = pats.iter().flat_map(|pat| self.bind(pat)).collect();
        for stmt in &block.stmts {
            stmt.pattern().iter().for_each(|pat| pat.for_locals(&mut |local| bound.push(local)));
            self.statement(stmt)?;
        }
        block.value.iter().try_for_each(|value| self.exp(value))?;
        bound.iter().for_each(|local| _ = self.available.remove(local));
        Ok(())
    }

    fn statement(&mut self, stmt: &Stmt) -> Verdict {
        self.exp(stmt.exp())?;
        if let Stmt::LetElse(_, _, otherwise) = stmt {
            self.block(otherwise, &[])?;
        }
        stmt.pattern().into_iter().for_each(|pat| drop(self.bind(pat)));
        Ok(())
    }

    fn read(&self, local: Local) -> Verdict {
        let fault = format!("`{}` has moved, or is out of scope", self.locals[local.index()].hint);
        require(self.available.contains(&local), &fault)
    }

    fn change(&self, local: Local) -> Verdict {
        require(self.locals[local.index()].is_mutable, "a local that is not mutable is changed")
    }

    fn labelled(&mut self, label: Label, block: &Block, pats: &[&Pat]) -> Verdict {
        require(!self.is_linear, "there is control flow inside a basic block")?;
        self.labels.push(label);
        self.block(block, pats).map(|()| _ = self.labels.pop())
    }

    fn exp(&mut self, exp: &Exp) -> Verdict {
        match exp {
            Exp::Local(local) => self.read(*local),
            Exp::Move(local) => {
                self.read(*local).map(|()| _ = self.is_linear && self.available.remove(local))
            }
            // The box itself stays, to be filled again.
            Exp::Apply(Head::Unbox, only) if only[0].local().is_some() => {
                only[0].local().map_or(Ok(()), |it| self.read(it))
            }
            Exp::Apply(head, args) => {
                match head {
                    Head::Assign(locals) => {
                        locals.iter().try_for_each(|&local| self.change(local))?
                    }
                    Head::BorrowMut => {
                        args[0].local().map_or(Ok(()), |local| self.change(local))?
                    }
                    Head::Break(label) | Head::Continue(label) => {
                        require(self.labels.contains(label), "a label is out of scope")?
                    }
                    _ => {}
                }
                args.iter().try_for_each(|arg| self.exp(arg))
            }
            Exp::Closure(params, body) => self.block(body, &Vec::from_iter(params)),
            Exp::Block(block) => self.block(block, &[]),
            Exp::If(test, then, otherwise) => {
                self.exp(test)?;
                [then].into_iter().chain(otherwise).try_for_each(|block| self.block(block, &[]))
            }
            Exp::Match(on, arms) => {
                self.exp(on)?;
                arms.iter().try_for_each(|(pat, block)| self.block(block, &[pat]))
            }
            Exp::Labelled(label, block) | Exp::Loop(label, block) => {
                self.labelled(*label, block, &[])
            }
            Exp::While(label, pat, test, block) => {
                self.exp(test)?;
                self.labelled(*label, block, &Vec::from_iter(pat))
            }
            Exp::Lit(_) | Exp::Constant(_) | Exp::Text(_) | Exp::Bytes(_) => Ok(()),
        }
    }
}
