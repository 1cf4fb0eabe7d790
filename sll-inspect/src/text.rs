//! Names and phrases that all the printers share.

use std::collections::BTreeMap;

use sll_core::internals::lang::{CtorId, DataKind, LitId, Opaque, Symbols, Type, TypeId};
use sll_core::internals::lower::rep::{Rep, Sequence};
use sll_core::internals::prim::Op;

pub fn listed(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

pub fn applied(
    symbols: &Symbols,
    ctor: CtorId,
    fields: impl IntoIterator<Item = String>,
) -> String {
    let is_tuple = symbols.data(symbols[ctor].owner).is_some_and(|it| it.kind == DataKind::Tuple);
    match (&symbols[ctor].name, listed(fields)) {
        (_, fields) if is_tuple => format!("({fields})"),
        (name, fields) if fields.is_empty() => name.clone(),
        (name, fields) => format!("{name}({fields})"),
    }
}

pub fn operation(op: &Op) -> String {
    match op {
        Op::Method(name) | Op::Constant(name) => format!("@{name}"),
        Op::Panic(pieces) => format!("@panic[{:?}]", pieces.join("{}")),
        Op::Array(op) => format!("@{op:?}").to_lowercase(),
        op => format!("@{op:?}").to_lowercase().replace('(', "[").replace(')', "]"),
    }
}

pub fn range(symbols: &Symbols, first: LitId, last: LitId) -> String {
    if first == last {
        symbols[first].to_string()
    } else {
        format!("{}..={}", symbols[first], symbols[last])
    }
}

/// The hints, with a number after each that is like an earlier one.
pub fn distinct<'a>(hints: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut counts = BTreeMap::new();
    let name = |hint: &'a str| match counts.entry(hint).and_modify(|it| *it += 1).or_insert(1) {
        1 => hint.to_owned(),
        count => format!("{hint}.{count}"),
    };
    hints.into_iter().map(name).collect()
}

pub struct TypeNames<'a> {
    pub symbols: &'a Symbols,
    /// The internal types that have been named, in order.
    pub internal: Vec<TypeId>,
}

impl<'a> TypeNames<'a> {
    pub const fn new(symbols: &'a Symbols) -> Self {
        Self { symbols, internal: Vec::new() }
    }

    pub fn ty(&mut self, ty: TypeId) -> String {
        let data = match &self.symbols[ty] {
            Type::Data(data) => data,
            Type::Scalar(scalar) => return scalar.name().to_owned(),
            Type::Thunk(value) => return format!("Thunk<{}>", self.ty(*value)),
            Type::Callback { .. } => return "impl Fn".to_owned(),
            Type::Opaque(_) => {
                return match self.symbols.opaque(ty) {
                    Some(Opaque::String) => "String".to_owned(),
                    Some(Opaque::Arena(item)) => format!("Arena<{}>", self.ty(*item)),
                    Some(Opaque::Parameter(name)) => name.to_string(),
                    Some(Opaque::Named { template, .. }) => template.tokens.to_string(),
                    _ => "_".to_owned(),
                };
            }
        };
        if data.kind == DataKind::Internal {
            if !self.internal.contains(&ty) {
                self.internal.push(ty);
            }
            let earlier = self.internal.iter().take_while(|&&it| it != ty);
            let is_namesake =
                |it: &&TypeId| self.symbols.data(**it).is_some_and(|it| it.name == data.name);
            return format!("{}{}", data.name, "'".repeat(earlier.filter(is_namesake).count()));
        }
        let args = listed(data.args.iter().map(|&arg| self.ty(arg)));
        self.generic(ty, &args)
    }

    fn generic(&self, ty: TypeId, args: &str) -> String {
        match self.symbols.data(ty) {
            Some(data) if data.kind != DataKind::Tuple && args.is_empty() => data.name.clone(),
            Some(data) if data.kind != DataKind::Tuple => format!("{}<{args}>", data.name),
            _ => format!("({args})"),
        }
    }

    /// Much as Rust writes it.
    pub fn rep(&mut self, rep: &Rep) -> String {
        let parts = listed(rep.children().iter().map(|child| self.rep(child)));
        match rep {
            Rep::Unknown => "_".to_owned(),
            Rep::Plain(ty) => self.ty(*ty),
            Rep::Parts(ty, _) => self.generic(*ty, &parts),
            Rep::Pointer(pointer, _) => format!("{pointer:?}<{parts}>"),
            Rep::Borrow(_) => format!("&{parts}"),
            Rep::Sequence(Sequence::Slice, ..) => format!("&[{parts}]"),
            Rep::Sequence(Sequence::Array(length), ..) => format!("[{parts}; {}]", length.tokens),
            Rep::Sequence(kind, ..) => format!("{kind:?}<{parts}>"),
            Rep::Str(_) => "&str".to_owned(),
            Rep::String(_) => "String".to_owned(),
            Rep::Callback(_, Some(_)) => "&impl Fn".to_owned(),
            Rep::Callback(_, None) => "&dyn Fn".to_owned(),
        }
    }
}
