//! Enums for the closures that a residual program still has.

use std::collections::BTreeSet;

use sll_core::internals::hash::Map;
use sll_core::internals::lang::{DataKind, Symbols, Type, TypeId};
use sll_core::internals::prim::Scalar;
use sll_core::internals::residual::Expr;
use syn::ext::IdentExt;

use super::Residual;
use super::names::Names;
use super::notation::Notation;

/// Declares them, and tells `notation` the names of their constructors.
pub fn declare(notation: &mut Notation, residuals: &[Residual]) -> String {
    let block = notation.block;
    let symbols = &block.program.symbols;
    let mut reached = BTreeSet::new();
    for function in residuals.iter().flat_map(|residual| &residual.code.functions) {
        function.body.walk(&mut |expr| match expr {
            Expr::Ctor(ctor, _) => reach(symbols, symbols[*ctor].owner, false, &mut reached),
            Expr::Case(case) => reach(symbols, function.var_type(case.on), false, &mut reached),
            _ => {}
        });
    }
    reached.retain(|&ty| is_made(symbols, ty));

    let (mut types, mut ctors) = (Names::default(), Names::default());
    for declaration in &block.interface.declarations {
        types.reserve([declaration.name.unraw().to_string()]);
        ctors.reserve(declaration.variants.iter().map(|variant| variant.name.unraw().to_string()));
    }
    let name_of = |ty| symbols.data(ty).map_or("", |data| &data.name);
    let names = reached.iter().map(|&ty| (ty, types.fresh(name_of(ty), ""))).collect();
    let mut speller =
        Speller { symbols, names, types, shadows_list: block.interface.shadows_list() };

    let mut text = String::new();
    for &ty in &reached {
        text += &format!("enum {} {{\n", speller.spell(ty));
        for &ctor in symbols.ctors_of(ty) {
            let name = ctors.fresh(&symbols[ctor].name, "");
            let fields: Vec<_> =
                symbols[ctor].fields.iter().map(|each| speller.spell(each.ty)).collect();
            text += &match fields.is_empty() {
                true => format!("    {name},\n"),
                false => format!("    {name}({}),\n", fields.join(", ")),
            };
            notation.renamed.insert(ctor, name);
        }
        text += "}\n\n";
    }
    text
}

fn is_made(symbols: &Symbols, ty: TypeId) -> bool {
    symbols.data(ty).is_some_and(|data| matches!(data.kind, DataKind::Closure | DataKind::Internal))
}

/// Adds the types that spelling out `ty` mentions. A declared type's arguments count only `inside`
/// a closure.
fn reach(symbols: &Symbols, ty: TypeId, inside: bool, reached: &mut BTreeSet<TypeId>) {
    if (inside || is_made(symbols, ty))
        && reached.insert(ty)
        && let Some(data) = symbols.data(ty)
    {
        let fields = data.ctors.iter().flat_map(|&ctor| &symbols[ctor].fields);
        let captured = fields.map(|field| field.ty).filter(|_| is_made(symbols, ty));
        for part in captured.chain(data.args.iter().copied()) {
            reach(symbols, part, true, reached);
        }
    }
}

struct Speller<'a> {
    symbols: &'a Symbols,
    /// Of the enums, and of the type parameters that stand for what an enum cannot name.
    names: Map<TypeId, String>,
    types: Names,
    shadows_list: bool,
}

impl Speller<'_> {
    /// Rust types may hold an entry's type parameters and lifetimes.
    fn is_nameless(&self, ty: TypeId) -> bool {
        match &self.symbols[ty] {
            Type::Scalar(_) => false,
            Type::Data(data) => data.kind == DataKind::List && self.shadows_list,
            _ => true,
        }
    }

    fn spell(&mut self, ty: TypeId) -> String {
        let (name, args) = match &self.symbols[ty] {
            Type::Scalar(Scalar::Str) => return "&'static str".to_owned(),
            Type::Scalar(scalar) => return scalar.name().to_owned(),
            Type::Data(_) if is_made(self.symbols, ty) => {
                let mut reached = BTreeSet::new();
                reach(self.symbols, ty, true, &mut reached);
                (
                    self.names[&ty].clone(),
                    reached.into_iter().filter(|&ty| self.is_nameless(ty)).collect(),
                )
            }
            Type::Data(data) if !self.is_nameless(ty) => (data.name.clone(), data.args.clone()),
            _ => return self.names.entry(ty).or_insert_with(|| self.types.fresh("T", "")).clone(),
        };
        let args: Vec<_> = args.into_iter().map(|arg| self.spell(arg)).collect();
        let is_tuple = self.symbols.data(ty).is_some_and(|data| data.kind == DataKind::Tuple);
        match &args[..] {
            [only] if is_tuple => format!("({only},)"),
            _ if is_tuple => format!("({})", args.join(", ")),
            [] => name,
            _ => format!("{name}<{}>", args.join(", ")),
        }
    }
}
