//! `sll run`.

use std::io::Write;

use proc_macro2::{TokenStream, TokenTree};
use sll_core::internals::diagnostic::wording::{closest, count, listed};
use sll_core::internals::lang::eval::{Interpreter, Run, Stop};
use sll_core::internals::lang::{Block, Entry, Field, Term, Type, TypeId};
use sll_core::internals::prim::Op;
use sll_inspect::value;
use syn::ext::IdentExt;

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::Input;
use crate::print::parameter_names;
use crate::unit::Unit;

/// A value that shares its parts can be far too large to write out.
const LARGEST_SHOWN: u32 = 10_000_000;

pub fn run(input: &Input, arguments: &[String], fuel: u64, out: &mut dyn Write) -> Outcome {
    let (mut source, entry) = input::one_entry(input)?;
    let args = values(&mut source.block, &entry, arguments).map_err(Failure::Usage)?;
    let mut unit = Unit::new(source);
    let code = unit.compile(&entry)?.1.code;
    let block = &mut unit.compiler.block;
    let lifted = sll_inspect::lift(&code, &mut block.program);
    let mut errors = Vec::new();
    for (label, function) in [("source", entry.function), ("result", lifted)] {
        let Run { outcome, counts } =
            Interpreter::new(&mut block.program, fuel).call(function, &args);
        let shown = match outcome {
            Ok(value) if block.program.terms.size(value) > LARGEST_SHOWN => {
                format!("a value of more than {LARGEST_SHOWN} nodes")
            }
            Ok(value) => value::show(block, value, &entry.result).to_string(),
            Err(stop) => {
                errors.push(format!("the {label} {}", reason(block, &stop)));
                "no value".to_owned()
            }
        };
        let steps = count(counts.steps() as usize, "step");
        let allocations = count(counts.allocations as usize, "allocation");
        writeln!(out, "{label}: {shown}\n        {steps}, {allocations}")?;
    }
    Failure::of_faults(errors)?;
    Failure::of_faults(unit.unmet)
}

fn reason(block: &Block, stop: &Stop) -> String {
    match stop {
        Stop::OutOfFuel => format!("{stop}\nhelp: it may never end; `--fuel` allows more steps"),
        Stop::NeedsRust(prim) => match block.program.symbols[*prim].op {
            Op::Extern(index) => {
                let name = &block.interface.externs[index as usize].name;
                format!("uses the extern `{name}`, which only compiled code can")
            }
            _ => stop.to_string(),
        },
        Stop::Panic(_) => stop.to_string(),
    }
}

/// The entry's arguments, in order.
fn values(block: &mut Block, entry: &Entry, arguments: &[String]) -> Result<Vec<Term>, String> {
    let names = parameter_names(&block.interface.signatures[entry.signature]);
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let params = block.program[entry.function].params.clone();
    let is_callback =
        |&at: &usize| matches!(block.program.symbols[params[at].ty], Type::Callback { .. });
    if let Some(position) = (0..params.len()).find(is_callback) {
        return Err(format!(
            "`{}` is a Rust function, which only compiled code can pass",
            names[position]
        ));
    }
    let takes = match &names[..] {
        [] => format!("`{}` takes no arguments", entry.name),
        _ => format!("`{}` takes {}", entry.name, listed(&names, "and")),
    };
    let mut values = vec![None; names.len()];
    for argument in arguments {
        let Some((name, text)) = argument.split_once('=') else {
            return Err(format!(
                "`{argument}` is not of the form NAME=TERM\nhelp: {takes}; put a term with spaces in quotes"
            ));
        };
        let name = name.trim();
        let Some(position) = names.iter().position(|known| *known == name) else {
            let near = closest(name, &mut names.iter().copied());
            let help = near.map_or(takes, |near| format!("did you mean `{near}`?"));
            return Err(format!("there is no parameter `{name}`\nhelp: {help}"));
        };
        if let (Some(ty), Ok(tokens)) = (block.untyped, text.parse()) {
            add_constructors(block, ty, tokens);
        }
        let value = value::parse(block, params[position].ty, text)
            .map_err(|cause| format!("in the value of `{name}`: {cause}"))?;
        if values[position].replace(value).is_some() {
            return Err(format!("`{name}` is given twice"));
        }
    }
    let missing = names.iter().zip(&values).filter(|pair| pair.1.is_none()).map(|pair| *pair.0);
    match &missing.collect::<Vec<_>>()[..] {
        [] => Ok(values.into_iter().flatten().collect()),
        missing @ [first, ..] => Err(format!(
            "no value is given for {}\nhelp: add an argument such as '{first}=TERM' for each",
            listed(missing, "or")
        )),
    }
}

/// An untyped program's input may have constructors that its rules never mention, such as the
/// elements of a list.
fn add_constructors(block: &mut Block, ty: TypeId, tokens: TokenStream) {
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let name = match token {
            TokenTree::Ident(name) => name.unraw().to_string(),
            TokenTree::Group(group) => {
                add_constructors(block, ty, group.stream());
                continue;
            }
            _ => continue,
        };
        let symbols = &mut block.program.symbols;
        if name.starts_with(char::is_uppercase)
            && symbols.ctors_of(ty).iter().all(|&ctor| symbols[ctor].name != name)
        {
            let inside: Vec<_> = match tokens.peek() {
                Some(TokenTree::Group(group)) => group.stream().into_iter().collect(),
                _ => Vec::new(),
            };
            let is_comma =
                |token: &_| matches!(token, TokenTree::Punct(punct) if punct.as_char() == ',');
            let fields = inside.split(is_comma).filter(|field| !field.is_empty());
            symbols.add_ctor(ty, &name, fields.map(|_| Field { ty, boxed: true }).collect());
        }
    }
}
