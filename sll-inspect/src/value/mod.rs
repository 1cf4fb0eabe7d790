//! Values as text, for the interpreter's arguments and results.

mod parse;
mod show;

pub use parse::parse;
pub use show::show;

use sll_core::internals::lang::{Block, CtorId, DataKind};
use sll_core::internals::syntax::interface::FieldStyle;

/// The names of a constructor's fields, if it was declared with braces.
fn field_names(block: &Block, ctor: CtorId) -> Option<Vec<String>> {
    let symbols = &block.program.symbols;
    let data = symbols.data(symbols[ctor].owner)?;
    let DataKind::Declared(index) = data.kind else { return None };
    let position = data.ctors.iter().position(|&other| other == ctor)?;
    let variant = block.interface.declarations.get(index as usize)?.variants.get(position)?;
    let names = variant.fields.iter().flat_map(|field| &field.name);
    (variant.style == FieldStyle::Named).then(|| names.map(unraw).collect::<Vec<_>>())
}

fn unraw(name: &proc_macro2::Ident) -> String {
    name.to_string().trim_start_matches("r#").to_owned()
}
