//! A sample as the compiler sees it, and what the interpreter says that it does.

use sll_core::internals::compile::Compiler;
use sll_core::internals::lang::eval::{Interpreter, Run};
use sll_core::internals::lang::{self, Context, Entry, FunId, Term};
use sll_inspect::value;

use crate::Fault;
use crate::generate::Sample;

/// For a source program, beyond a little for each node of its input. A run that needs more is not
/// compared.
pub const FUEL: u64 = 5_000;
/// Nor is a result with more nodes.
const LARGEST: u32 = 200_000;

pub struct Subject {
    pub compiler: Compiler,
    pub entry: Entry,
    /// One for each of the sample's runs.
    pub inputs: Vec<Vec<Term>>,
}

impl Subject {
    pub fn load(sample: &Sample) -> Result<Self, Fault> {
        let loaded = lang::from_text("random.sll", &sample.source, &Context::default());
        let mut block = loaded.block.map_err(|rejected| {
            Fault::new("refused", loaded.sources.render(&rejected.diagnostics[0]))
        })?;
        let entry = block.entries.last().ok_or(Fault::new("refused", "no entry"))?.clone();
        let params = block.program[entry.function].params.clone();
        let mut inputs = Vec::new();
        for run in &sample.runs {
            let args = run.iter().zip(&params).map(|(arg, param)| {
                if let lang::Type::Callback { .. } = block.program.symbols[param.ty] {
                    return Ok(block.program.bool(true));
                }
                value::parse(&mut block, param.ty, &arg.text)
                    .map_err(|why| Fault::new("input", why))
            });
            inputs.push(args.collect::<Result<_, _>>()?);
        }
        Ok(Self { compiler: Compiler::new(block), entry, inputs })
    }

    /// Every extern and callback of a sample returns its last argument.
    pub fn run(&mut self, function: FunId, input: usize, fuel: u64, eager: bool) -> Run {
        let hook = &mut |_: &mut _, _, args: &[Term]| args.last().copied();
        let block = &mut self.compiler.block;
        let interpreter = Interpreter::new(&mut block.program, fuel).with_hook(hook);
        if eager { interpreter.eager() } else { interpreter }.call(function, &self.inputs[input])
    }

    pub fn run_source(&mut self, input: usize, eager: bool) -> Run {
        let terms = &self.compiler.block.program.terms;
        let nodes: u32 = self.inputs[input].iter().map(|&arg| terms.size(arg)).sum();
        self.run(self.entry.function, input, FUEL + 8 * u64::from(nodes), eager)
    }

    /// As Rust's `{:?}` has it, unless it is too long.
    pub fn shown(&mut self, value: Term, held: &lang::RustType) -> Option<String> {
        let text = {
            let block = &mut self.compiler.block;
            let is_short = block.program.terms.size(value) <= LARGEST;
            is_short.then(|| value::show(block, value, held).to_string())
        }?;
        let text = text.replace("f32::", "").replace("f64::", "").replace("NAN", "NaN");
        Some(text.replace("NEG_INFINITY", "-inf").replace("INFINITY", "inf"))
    }
}
