//! Residual code to a plan for Rust. Each stage reads the one before it, and decides one thing.
//! `docs/architecture.md` lists them.

mod accumulators;
mod arenas;
pub mod bytes;
pub mod cfg;
mod closures;
mod control;
mod elements;
mod findings;
mod fronts;
pub mod own;
pub mod private;
pub mod rep;
pub mod represent;
pub mod rust;
pub mod ssa;
pub mod types;
mod wrapped;

pub use findings::{Allocation, Finding, FindingKind};

use crate::lang::{Block, Entry};
use crate::{eager, laziness, residual};
use private::PrivateTypes;

/// How often values may be moved to arenas. That can bring to light others that they hid.
const ARENA_ROUNDS: u32 = 4;

/// An entry's final code, short of names and tokens.
pub struct Plan {
    /// The entry is first.
    pub functions: Vec<rust::Function>,
    pub types: PrivateTypes,
    /// The signature promises a reference to what the entry has built, so Rust would refuse it.
    pub returns_local: bool,
    mixes_lifetimes: bool,
    /// Without repeats.
    findings: Vec<Finding>,
    size: usize,
}

impl Plan {
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The number of expression nodes, thunks included.
    pub const fn size(&self) -> usize {
        self.size
    }
}

/// The code as some pass has left it.
#[derive(Clone, Copy)]
pub enum Ir<'a> {
    Eager(&'a eager::Code),
    Blocks(&'a [ssa::Function]),
    Represented(&'a represent::Program<'a>),
    Owned(&'a [own::Function]),
    Rust(&'a [rust::Function]),
}

/// Plans the Rust for `entry`, whose residual `code` is evaluated by need.
pub fn lower(code: residual::Code, block: &mut Block, entry: &Entry) -> Plan {
    lower_watched(code, block, entry, &mut |_, _, _| {})
}

/// As [`lower`], showing `watch` the name and the outcome of each pass.
pub fn lower_watched(
    mut code: residual::Code,
    block: &mut Block,
    entry: &Entry,
    watch: &mut dyn FnMut(&str, Ir, &Block),
) -> Plan {
    let plan = run_passes(code.clone(), block, entry, false, watch);
    if !plan.mixes_lifetimes {
        return plan;
    }
    // Code that is shared can let a reference seem to reach a result that it never does.
    closures::specialize(&mut code, &mut block.program.symbols);
    let apart = run_passes(code, block, entry, true, watch);
    if apart.mixes_lifetimes { plan } else { apart }
}

fn run_passes(
    code: residual::Code,
    block: &mut Block,
    entry: &Entry,
    keeps_lifetimes_apart: bool,
    watch: &mut dyn FnMut(&str, Ir, &Block),
) -> Plan {
    let mut code = laziness::make_eager(code, block, entry);
    watch("laziness", Ir::Eager(&code), block);
    wrapped::add_accumulators(&mut code, block);
    watch("wrapped", Ir::Eager(&code), block);
    accumulators::push_to_arrays(&mut code, block, entry);
    watch("accumulators", Ir::Eager(&code), block);
    fronts::index_in_place(&mut code, &mut block.program.symbols);
    watch("fronts", Ir::Eager(&code), block);

    let mut functions = ssa::build(&code, block, entry);
    functions.iter_mut().for_each(|each| each.keeps_lifetimes_apart = keeps_lifetimes_apart);
    watch("blocks", Ir::Blocks(&functions), block);
    let mut functions = ssa::contify(&functions, &mut block.program.symbols);
    watch("contify", Ir::Blocks(&functions), block);
    for (name, pass) in ssa::PASSES {
        functions.iter_mut().for_each(|function| pass(function, &mut block.program.symbols));
        watch(name, Ir::Blocks(&functions), block);
    }

    let mut rounds = 0;
    let mut program = loop {
        let types = types::Types::new(block, &block.interface.signatures[entry.signature]);
        let program = represent::represent(&functions, types);
        if program.short_lived.is_empty() || program.returns_local || rounds == ARENA_ROUNDS {
            break program;
        }
        let lenders = program.short_lived;
        arenas::keep(&mut functions, &lenders, &mut block.program.symbols);
        rounds += 1;
    };
    let symbols = &block.program.symbols;
    watch("represent", Ir::Represented(&program), block);
    for (name, pass) in represent::PASSES {
        program.functions.iter_mut().for_each(|function| pass(function, &program.layout.types));
        watch(name, Ir::Represented(&program), block);
    }

    let (functions, mut findings) = own::own(&mut program);
    watch("own", Ir::Owned(&functions), block);

    let mut functions = control::structure(functions, symbols, &mut findings);
    watch("structure", Ir::Rust(&functions), block);
    functions.iter_mut().for_each(|function| control::tidy(function, symbols));
    watch("tidy", Ir::Rust(&functions), block);

    let represent::Program { returns_local, mixes_lifetimes, .. } = program;
    let types = PrivateTypes::new(program, &findings.cloned);
    Plan {
        functions,
        types,
        returns_local,
        mixes_lifetimes,
        findings: findings.all,
        size: code.functions.iter().map(size).sum(),
    }
}

/// As if each value that is used once stood in the place of that use.
fn size(function: &eager::Function) -> usize {
    fn nodes(operand: &eager::Operand) -> usize {
        if let eager::Operand::Ctor(_, fields) = operand {
            1 + fields.iter().map(nodes).sum::<usize>()
        } else {
            1
        }
    }
    let (mut size, mut uses, mut blocks) = (0, vec![0; function.vars.len()], vec![&function.body]);
    function.body.walk(&mut |value| {
        value.for_vars(&mut |var| uses[var.index()] += 1);
        size += match value {
            eager::Value::Operand(operand) => nodes(operand),
            eager::Value::Call(_, args)
            | eager::Value::Prim(_, args)
            | eager::Value::Delay(_, args) => 1 + args.iter().map(nodes).sum::<usize>(),
            eager::Value::Ready(operand) => 1 + nodes(operand),
            eager::Value::Force(_) => 2,
            eager::Value::Case(_, arms) => {
                blocks.extend(arms.iter().map(|arm| &arm.body));
                2
            }
        };
    });
    let lets = blocks.into_iter().flat_map(|block| &block.lets);
    lets.fold(size, |size, (var, _)| if uses[var.index()] == 1 { size - 1 } else { size + 1 })
}
