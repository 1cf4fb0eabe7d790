//! Programs as text: residual SLL that reads back with the same meaning, and formatted Rust.

mod closures;
mod configuration;
mod items;
mod names;
mod notation;
mod plain;
mod syntax;
mod typed;

use proc_macro2::TokenStream;
use sll_core::internals::lang::{Block, Entry};
use sll_core::internals::residual::Code;

pub use configuration::{Configurations, Variables};
pub use items::parameter_names;

const WIDTH: usize = 96;

/// An entry, and the code that was selected for it.
pub struct Residual<'a> {
    pub entry: &'a Entry,
    pub code: &'a Code,
}

/// The habits of a source, which what is printed of it follows.
#[derive(Clone, Copy, Default)]
pub struct Style {
    /// It has `b'a'` or `b"ab"`.
    has_byte_text: bool,
}

impl Style {
    pub fn of(source: &str) -> Self {
        let is_quoted = |(at, _)| {
            source[at + 1..].starts_with(['\'', '"'])
                && !source[..at]
                    .ends_with(|char: char| char.is_alphanumeric() || "'\"_".contains(char))
        };
        Self { has_byte_text: source.match_indices('b').any(is_quoted) }
    }
}

/// A block that has these entries of `block`.
pub fn program(block: &mut Block, residuals: &[Residual], style: Style) -> String {
    match block.untyped {
        Some(ty) => plain::program(block, ty, residuals, style),
        None => typed::program(block, residuals, style),
    }
}

/// Rust items, formatted if they parse.
pub fn rust(items: TokenStream) -> String {
    let Ok(mut file) = syn::parse2::<syn::File>(items.clone()) else { return format!("{items}\n") };
    let mut text = String::new();
    for item in std::mem::take(&mut file.items) {
        // A macro call belongs to the declaration before it.
        if !text.is_empty() && !matches!(item, syn::Item::Macro(_)) {
            text.push('\n');
        }
        file.items = vec![item];
        text += &prettyplease::unparse(&file);
    }
    text
}
