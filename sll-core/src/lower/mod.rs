//! Residual code to a plan for Rust: laziness, representation, ownership and loops.
//!
//! | pass | decides |
//! |---|---|
//! | `flat` | the order of evaluation, and which recursion is a loop |
//! | `flow` | how each value is held |
//! | `routines` | which functions are blocks of one Rust function |
//! | `structure` | how those blocks nest |
//! | `translate` | what is moved, borrowed, cloned, reused and dropped |
//! | `tidy` | nothing but how it reads |

mod boundary;
mod findings;
mod flat;
mod flow;
mod graph;
mod own_types;
pub(crate) mod rep;
mod routines;
mod structure;
pub(crate) mod target;
mod tidy;
mod translate;
mod tree;
mod types;

pub use findings::{Allocation, Finding, FindingKind};
pub(crate) use own_types::OwnTypes;

use crate::lang::{Block, Entry, TypeId};
use crate::residual::Code;

/// An entry's final code, short of names and tokens.
pub struct Plan {
    /// The entry is first.
    pub(crate) functions: Vec<target::Function>,
    pub(crate) states: Vec<target::State>,
    pub(crate) own_types: OwnTypes,
    findings: Vec<Finding>,
    size: usize,
}

impl Plan {
    /// Without repeats, in the order of the code.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The number of expression nodes, thunks included.
    pub const fn size(&self) -> usize {
        self.size
    }
}

/// Plans the Rust for `entry`, whose residual `code` is evaluated by need.
pub fn lower(code: Code, block: &mut Block, entry: &Entry) -> Plan {
    let code = tree::Code::from(crate::laziness::make_eager(code, block, entry));
    let symbols = &mut block.program.symbols;
    let size = code.size();
    let functions = flat::flatten(code, symbols, &entry.result);
    let params: Vec<TypeId> =
        functions[0].vars[..functions[0].arity].iter().map(|var| var.ty).collect();
    let lives = boundary::Lives::new(&block.interface.signatures[entry.signature], entry, &params);
    let types = types::Types::new(block, lives);
    let consumed = flat::consumed_vars(&functions, &types);
    let mut fallbacks = flow::Fallbacks::default();
    loop {
        let layout = flow::Layout::new(&types, &functions);
        let flow = flow::Flow::solve(layout, &functions, &consumed, entry, fallbacks);
        if flow.unlent & !fallbacks.unlent != 0 {
            fallbacks.unlent |= flow.unlent;
            continue;
        }
        let mut output = translate::translate(&flow, &routines::Routines::of(&flow));
        let tried = fallbacks;
        fallbacks.unlent |= output.unlent;
        fallbacks.shared |= output.shared_vecs | flow.layout.stored_drains();
        // Walking by reference may do away with copies too, so that is tried first.
        if fallbacks == tried {
            fallbacks.copied |= output.copied_views;
        }
        if fallbacks == tried {
            output.functions.iter_mut().for_each(|function| tidy::tidy(function, types.symbols));
            let translate::Output { functions, states, findings, .. } = output;
            return Plan { functions, states, own_types: OwnTypes::of(&flow), findings, size };
        }
    }
}
