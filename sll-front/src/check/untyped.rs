//! Untyped blocks: one enum, which gets every constructor that is used.

use std::mem;

use proc_macro2::Span;
use quote::ToTokens;
use syn::{Generics, parse_quote, parse_quote_spanned};

use super::Checker;
use super::typed::{Checked, Ctor, Pattern};
use super::types::{Con, DataId, Ty};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::syntax::ast::{DeclarationItem, EntryItem, Module, Name, TypeLocs};
use crate::syntax::idents::rust_name;
use crate::syntax::interface::{Declaration, DeclarationKind, Field, Origin, Signature, Variant};
use crate::syntax::rust_type::{FnType, Pointer, RustType};

const GOAL: &str = "expression";

fn typed_only(loc: Loc, what: &str) -> Diagnostic {
    Diagnostic::new(loc, format!("an untyped block cannot have {what}"))
        .help("`enum Name { .. }`, `expression:` or `e where` makes a block untyped")
}

/// Adds the enum and the entry that a goal expression implies. The goal's own entry has no body.
pub fn imply_declarations(module: &mut Module, sources: &Sources, errors: &mut Vec<Diagnostic>) {
    let is_untyped = |item: &DeclarationItem| item.rust.kind == DeclarationKind::Untyped;
    let declared = module.declarations.iter().position(is_untyped);
    if declared.is_none() && module.goal.is_none() {
        return;
    }
    let before = errors.len();
    for (index, item) in module.declarations.iter().enumerate() {
        if Some(index) != declared {
            errors.push(typed_only(item.name.loc, "a second type"));
        } else if !item.rust.generics.params.is_empty() {
            errors.push(typed_only(item.name.loc, "type parameters"));
        }
    }
    errors.extend(module.externs.iter().map(|item| typed_only(item.name.loc, "an `extern`")));
    errors.extend(module.imports.iter().map(|import| typed_only(import.from.loc, "a `use`")));
    if let Some(loc) = module.goal.as_ref().map(|goal| goal.loc) {
        for item in module.entries.iter().filter(|item| *item.name.text == *GOAL) {
            errors
                .push(Diagnostic::new(item.name.loc, "the goal expression has this name already"));
        }
        if errors.len() == before && !module.incomplete {
            imply_goal(module, loc, sources.span(loc));
        }
    }
    module.incomplete |= errors.len() > before;
}

fn imply_goal(module: &mut Module, loc: Loc, span: Span) {
    if module.declarations.is_empty() {
        let rust = Declaration {
            attrs: vec![parse_quote!(#[doc = " A value of the program."])],
            vis: parse_quote!(pub),
            kind: DeclarationKind::Untyped,
            origin: Origin::Block,
            partial: false,
            holds_function: false,
            path: rust_name("Term", span).into_token_stream(),
            name: rust_name("Term", span),
            generics: Generics::default(),
            variants: Vec::new(),
        };
        let name = Name { text: "Term".into(), loc };
        module.declarations.push(DeclarationItem { unit: 0, rust, name, variants: Vec::new() });
    }
    let Declaration { name: term, vis, .. } = &module.declarations[0].rust;
    let rust = Signature {
        attrs: vec![parse_quote!(#[doc = " The value of the program's goal expression."])],
        vis: vis.clone(),
        name: rust_name(GOAL, span),
        generics: Generics::default(),
        inherited: 0,
        params: Vec::new(),
        result: parse_quote_spanned!(span=> #term),
        resolved: FnType::default(),
    };
    module.entries.push(EntryItem {
        unit: 0,
        rust,
        name: Name { text: GOAL.into(), loc },
        params: Vec::new(),
        types: TypeLocs { params: Vec::new(), result: loc },
        settings: mem::take(&mut module.goal_settings),
        conditional: false,
        body: None,
    });
}

/// Gives the enum its variants, and the goal's entry its parameters.
pub fn fill_in(module: &mut Module, checked: &Checked, sources: &Sources) {
    let Some(data) = checked.untyped else { return };
    let declaration = &mut module.declarations[0].rust;
    let (term, span) = (&declaration.name, declaration.name.span());
    let ty: syn::Type = parse_quote!(#term);
    let vis = syn::Visibility::Inherited;
    let whole = RustType::Declared { index: 0, lifetimes: Vec::new(), args: Vec::new() };
    let resolved = RustType::Pointer(Pointer::Ref, Box::new(whole));
    let field = Field { attrs: Vec::new(), vis, name: None, ty: ty.clone(), boxed: true, resolved };
    for ctor in &checked.datas[data.index()].ctors {
        declaration.variants.push(Variant {
            attrs: Vec::new(),
            name: rust_name(&ctor.name, span),
            style: ctor.style,
            fields: vec![field.clone(); ctor.fields.len()],
            discriminant: None,
        });
    }
    if let (Some(_), Some(item), Some(entry)) =
        (&module.goal, module.entries.last_mut(), checked.entries.last())
    {
        let def = &checked.defs[entry.def.index()];
        let span = sources.span(def.loc);
        for var in
            def.clauses.iter().flat_map(|clause| &clause.patterns).filter_map(Pattern::variable)
        {
            item.rust.params.push((rust_name(&def.vars[var].name, span), ty.clone()));
        }
    }
}

impl Checker<'_> {
    pub(super) fn is_goal(&self, item: &EntryItem) -> bool {
        self.module.goal.is_some() && *item.name.text == *GOAL
    }

    /// The type of anything that has none written: the one type, or an unknown.
    pub(super) fn unwritten_type(&mut self) -> Ty {
        match self.out.untyped {
            Some(data) => self.out.types.known(Con::Data(data), &[]),
            None => self.out.types.fresh(),
        }
    }

    /// A type in an entry's signature, which in an untyped block can only be the one.
    pub(super) fn signature_type(&mut self, ty: Ty, loc: Loc) -> Ty {
        let Some(data) = self.out.untyped else { return ty };
        if self.out.types.con(ty) != Some(Con::Data(data)) {
            let what = format!("any type but `{}`", self.out.datas[data.index()].name);
            self.report(typed_only(loc, &what));
        }
        self.unwritten_type()
    }

    /// Reports `what` if the block is untyped, and tells whether it did.
    pub(super) fn refuse_untyped(&mut self, loc: Loc, what: &str) -> bool {
        self.frame.errors.extend(self.out.untyped.map(|_| typed_only(loc, what)));
        self.out.untyped.is_some()
    }

    /// The position of a constructor, which its first use declares.
    pub(super) fn untyped_ctor(
        &mut self,
        data: DataId,
        name: &Name,
        arity: usize,
    ) -> Option<usize> {
        let ty = self.unwritten_type();
        let ctors = &mut self.out.datas[data.index()].ctors;
        let known = self.names[0].ctors.entry(name.text.clone()).or_insert_with(|| {
            ctors.push(Ctor::positional(
                &name.text,
                ctors.len(),
                &vec![ty; arity],
                &vec![true; arity],
            ));
            vec![(data, ctors.len() - 1)]
        });
        let position = known[0].1;
        let first_arity = ctors[position].fields.len();
        if *name.text == *"Self" {
            self.error(name.loc, "Rust cannot have a constructor named `Self`");
        } else if first_arity != arity {
            let fields = count(first_arity, "field");
            self.error(
                name.loc,
                format!("`{}` has {fields} where it is first used, not {arity}", name.text),
            );
            return None;
        }
        Some(position)
    }
}
