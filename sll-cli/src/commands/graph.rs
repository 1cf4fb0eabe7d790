//! `sll graph`.

use std::io::Write;

use crate::failure::{Failure, Outcome};
use crate::input;
use crate::options::{Drawing, Format, Input};
use crate::picture::{self, LABELLED, Scope};
use crate::unit::Unit;

pub fn run(input: &Input, drawing: &Drawing, out: &mut dyn Write) -> Outcome {
    let (source, entry) = input::one_entry(input)?;
    let mut unit = Unit::new(source);
    let found = unit.find(&entry)?;
    let chosen = match unit.select(&entry, found) {
        // The lazy graph shows why there is no result.
        Err(_) if drawing.lazy => None,
        selected => Some(selected?.chosen),
    };
    let (most, output) = (usize::from(drawing.max_nodes), drawing.output.as_deref());
    let scope = Scope { lazy: drawing.lazy, most: most.max(LABELLED) };
    let picture = unit.picture(&entry, found, chosen.as_ref(), scope).cut(most);
    let is_svg = output.and_then(|path| path.extension()).is_some_and(|each| each == "svg");
    let text = match drawing.format.unwrap_or(if is_svg { Format::Svg } else { Format::Dot }) {
        Format::Dot => picture::dot(&picture),
        Format::Svg => picture::svg(&picture),
    };
    super::deliver(&text, input, output, out)?;
    Failure::of_faults(unit.unmet)
}
