//! Checks that blocks are in order, in scope and well typed, and that representations fit their types.

use sll_core::internals::lang::{Symbols, TypeId};
use sll_core::internals::lower::cfg::{Cfg, reverse_postorder};
use sll_core::internals::lower::rep::Rep;
use sll_core::internals::lower::represent::{self, Program};
use sll_core::internals::lower::ssa::{Action, Block, Exit, Function, Operand, Test, Var};

use crate::{Verdict, require};

pub fn verify(functions: &[&Function], symbols: &Symbols) -> Verdict {
    for function in functions {
        let successors: Vec<_> = function.blocks.iter().map(Block::successors).collect();
        require(
            reverse_postorder(&successors).into_iter().eq(0..successors.len()),
            "its blocks are not in reverse postorder",
        )
        .and_then(|()| {
            let homes = vec![None; function.vars.len()];
            let mut verifier = Verifier {
                functions,
                function,
                symbols,
                cfg: Cfg::new(successors),
                homes,
                here: 0,
            };
            function.blocks.iter().enumerate().try_for_each(|(id, block)| verifier.block(id, block))
        })
        .map_err(|fault| format!("in `{}`: {fault}", function.name()))?;
    }
    Ok(())
}

struct Verifier<'a> {
    functions: &'a [&'a Function],
    function: &'a Function,
    symbols: &'a Symbols,
    cfg: Cfg,
    /// By variable, the block that has defined it.
    homes: Vec<Option<usize>>,
    here: usize,
}

impl Verifier<'_> {
    fn define(&mut self, var: Var) -> Verdict {
        require(self.homes[var.index()].replace(self.here).is_none(), "a variable is defined twice")
    }

    fn block(&mut self, id: usize, block: &Block) -> Verdict {
        self.here = id;
        require(id > 0 || self.cfg.predecessors[0].is_empty(), "the first block is jumped to")?;
        block.params.iter().try_for_each(|&param| self.define(param))?;
        for step in &block.steps {
            let (args, ty) =
                (self.types(&step.args)?, step.var.map(|var| self.function.var_type(var)));
            let fits = match step.action {
                Action::Prim(prim) => {
                    args == self.symbols[prim].params && ty == Some(self.symbols[prim].result)
                }
                Action::Call(callee) => {
                    args == params(self.functions[callee], 0)
                        && ty == Some(self.functions[callee].result)
                }
                Action::Delay(callee) => args == params(self.functions[callee], 0),
                Action::Import | Action::Make | Action::Finish => {
                    args.iter().all(|&arg| Some(arg) == ty)
                }
                Action::Combine | Action::Extend => args[0] == args[1] && ty.is_none(),
                _ => true,
            };
            require(fits, "a step is ill typed")?;
            step.var.map_or(Ok(()), |var| self.define(var))?;
        }
        let args = self.types(&block.args)?;
        match &block.exit {
            Exit::Return => require(args == [self.function.result], "it returns another type"),
            Exit::Jump(target) => {
                require(args == params(self.function, *target), "a jump is ill typed")
            }
            Exit::Fail(prim) => require(self.symbols[*prim].op.diverges(), "a failure goes on"),
            Exit::Match(arms) => arms.iter().try_for_each(|(test, arm)| {
                require(self.cfg.predecessors[*arm] == [id], "an arm has another way in")?;
                let Test::Ctor(ctor) = test else { return Ok(()) };
                let fields = self.symbols[*ctor].fields.iter().map(|field| field.ty);
                require(
                    args == [self.symbols[*ctor].owner] && fields.eq(params(self.function, *arm)),
                    "an arm is ill typed",
                )
            }),
        }
    }

    fn types(&self, operands: &[Operand]) -> Result<Vec<TypeId>, String> {
        let type_of = |operand: &Operand| match operand {
            Operand::Var(var) => {
                let is_in_scope =
                    self.homes[var.index()].is_some_and(|home| self.cfg.dominates(home, self.here));
                require(is_in_scope, "a variable is out of scope")
                    .map(|()| self.function.var_type(*var))
            }
            Operand::Lit(literal) => Ok(self.symbols.literal_type(*literal)),
            Operand::Ctor { ctor, fields, is_constant } => {
                require(
                    *is_constant == fields.iter().all(Operand::is_constant),
                    "a constant is mistaken",
                )?;
                let wanted = self.symbols[*ctor].fields.iter().map(|field| field.ty);
                require(wanted.eq(self.types(fields)?), "a constructor is ill typed")
                    .map(|()| self.symbols[*ctor].owner)
            }
        };
        operands.iter().map(type_of).collect()
    }
}

fn params(function: &Function, block: usize) -> Vec<TypeId> {
    function.blocks[block].params.iter().map(|&param| function.var_type(param)).collect()
}

pub fn verify_represented(program: &Program) -> Verdict {
    verify(
        &program.functions.iter().map(|it| &it.code).collect::<Vec<_>>(),
        program.layout.types.symbols,
    )?;
    let check = |function| {
        represented(program, function)
            .map_err(|fault| format!("in `{}`: {fault}", function.code.name()))
    };
    program.functions.iter().try_for_each(check)
}

fn represented(program: &Program, function: &represent::Function) -> Verdict {
    let represent::Function { code, cfg, reps, contracts, lenders, .. } = function;
    let homes = code.definitions();
    let defined = |var: Var| {
        let mut is_settled = reps[var.index()].known_type() == Some(code.var_type(var));
        reps[var.index()].walk(&mut |part| is_settled &= *part != Rep::Unknown);
        require(is_settled, "a representation is unknown, or of another type")?;
        let is_in_scope = |lender: &Var| cfg.dominates(homes[lender.index()], homes[var.index()]);
        require(lenders[var.index()].iter().all(is_in_scope), "a lender is out of scope")
    };
    for (id, (block, contracts)) in code.blocks.iter().zip(contracts).enumerate() {
        let is_natural = |&to: &usize| to > id || cfg.dominates(to, id);
        require(block.successors().iter().all(is_natural), "a loop has several ways in")?;
        let is_match = matches!(block.exit, Exit::Match(_));
        require(!is_match || block.args[0].var().is_some(), "a constant is matched")?;
        block.params.iter().try_for_each(|&param| defined(param))?;
        let arities = block.steps.iter().map(|step| step.args.len()).chain([block.args.len()]);
        require(
            arities.eq(contracts.iter().map(|contract| contract.params.len())),
            "a contract does not fit its step",
        )?;
        for step in block
            .steps
            .iter()
            .filter(|step| !matches!(step.action, Action::Reserve(_) | Action::Recycle))
        {
            step.var.map_or(Ok(()), defined)?;
        }
    }
    let count = |rep| program.lifetimes.count(&program.layout, rep);
    let params: usize = code.params().iter().map(|param| count(&reps[param.index()])).sum();
    let regions = &function.regions;
    require(
        (regions.params.len(), regions.result.len()) == (params, count(&function.result)),
        "its lifetimes do not fit its signature",
    )
}
