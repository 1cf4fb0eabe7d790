//! The rules that every typed block has. Each is parsed only when it is first mentioned.

use std::path::Path;

use super::Checker;
use super::call::Callee;
use super::rule::Source;
use crate::diagnostic::Loc;
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::prim::Scalar;
use crate::syntax::ast::{DeclarationItem, Module, Name};
use crate::syntax::read::Reader;

/// Each rule's text, by its name. A blank line ends a rule.
fn rules() -> &'static Map<&'static str, &'static str> {
    static RULES: std::sync::LazyLock<Map<&str, &str>> = std::sync::LazyLock::new(|| {
        let texts = [include_str!("prelude.sll"), include_str!("methods.sll")];
        let separator = if texts[0].contains('\r') { "\r\n\r\n" } else { "\n\n" };
        let named = |rule: &'static str| {
            let clause = rule.lines().find(|line| !line.starts_with("//"))?;
            Some((clause.split_once('(')?.0, rule))
        };
        texts.into_iter().flat_map(|text| text.split(separator)).filter_map(named).collect()
    });
    &RULES
}

fn text_of(name: &str) -> Option<String> {
    rules().get(name).map(|&text| text.to_owned()).or_else(|| byte_conversion(name))
}

/// `_u32_from_le_bytes` and its kin, which are too many and too alike to write out.
fn byte_conversion(name: &str) -> Option<String> {
    let words = name.strip_suffix("_bytes")?.split('_').collect_vec();
    let ["", ty, direction @ ("from" | "to"), order @ ("le" | "be")] = words[..] else {
        return None;
    };
    let (width, is_float) = match Scalar::named(ty)? {
        Scalar::Int(int) if !int.is_pointer_sized() => (int.width(64), false),
        Scalar::F32 => (32, true),
        Scalar::F64 => (64, true),
        _ => return None,
    };
    let mut shifts = (0..width).step_by(8).collect_vec();
    if order == "be" {
        shifts.reverse();
    }
    let each = |part: &dyn Fn(&u32) -> String| shifts.iter().map(part).collect_vec();
    if direction == "to" {
        let bits = if is_float { "x.to_bits()" } else { "x" };
        let bytes = each(&|shift| format!("(bits >> {shift}u32) as u8")).join(", ");
        return Some(format!("{name}(x: {ty}) = {{ let bits = {bits}; [{bytes}] }};"));
    }
    let bytes = each(&|shift| format!("byte{shift}")).join(", ");
    let bits = each(&|shift| format!("(byte{shift} as u{width}) << {shift}u32")).join(" | ");
    let value =
        if is_float { format!("{ty}::from_bits({bits})") } else { format!("({bits}) as {ty}") };
    let complaint = format!("`{ty}::from_{order}_bytes` takes {} bytes", width / 8);
    Some(format!("{name}([{bytes}]: List<u8>) = {value}; {name}(_) = panic!({complaint:?});"))
}

pub fn has(name: &str) -> bool {
    rules().contains_key(name) || byte_conversion(name).is_some()
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    rules().iter().map(|rule| *rule.0)
}

pub fn public_names<'a>() -> impl Iterator<Item = &'a str> {
    names().filter(|name| !name.starts_with('_'))
}

/// The places in these items mean nothing to the block's `Sources`.
pub fn parse(text: &str) -> Module {
    let mut reader = Reader::new(Path::new(""));
    reader.read_text("prelude", text);
    debug_assert_eq!(reader.errors, []);
    reader.module
}

/// The one type that the prelude declares.
pub fn ordering(unit: usize) -> DeclarationItem {
    let mut module = parse("extern enum ::core::cmp::Ordering { Less = -1, Equal, Greater }");
    DeclarationItem { unit, ..module.declarations.remove(0) }
}

impl Checker<'_> {
    pub(super) fn prelude_callee(&mut self, name: &str, loc: Loc) -> Option<Callee> {
        let def = match self.out.prelude.get(name) {
            Some(&def) => def,
            None => {
                let source = Source::Prelude(text_of(name)?);
                let shown = Name { text: name.trim_start_matches('_').into(), loc: Loc::BLOCK };
                let def = self.add_def(&shown, self.prelude_unit(), source);
                self.out.prelude.insert(name.to_owned(), def);
                def
            }
        };
        self.def_callee(def, loc)
    }
}
