//! Which fields of the block's types need a `Ref` for those types to have a size.

use std::rc::Rc;

use syn::Type;

use super::Reading;
use super::syn_type::{bare, for_names, last_segment, parts_mut};
use crate::diagnostic::Diagnostic;
use crate::graph::Components;
use crate::hash::Map;
use crate::syntax::ast::Module;
use crate::syntax::interface::Origin;

/// Also spells out each `Self`. The errors are for pointers that would be one too many.
pub fn box_recursive_fields(module: &mut Module, reading: Reading) -> Vec<Diagnostic> {
    let mut graph = vec![Vec::new(); module.declarations.len()];
    let nodes: Map<(usize, Rc<str>), usize> = (module.declarations.iter().enumerate())
        .map(|(index, item)| ((item.unit, item.name.text.clone()), index))
        .collect();
    let mut fields = Vec::new();
    for (owner, item) in module.declarations.iter_mut().enumerate() {
        let (name, generics, unit) = (&item.rust.name, &item.rust.generics, item.unit);
        let declared = |name: &str| {
            let is_parameter = generics.type_params().any(|param| param.ident == name);
            nodes.get(&(unit, name.into())).copied().filter(|_| !is_parameter)
        };
        let own = item.rust.variants.iter_mut().flat_map(|variant| &mut variant.fields);
        for (field, &loc) in own.zip(item.variants.iter().flat_map(|variant| &variant.1)) {
            for_names(&mut field.ty, &mut |written, path| {
                if written == "Self" {
                    let arguments = generics.split_for_impl().1;
                    *path = syn::parse_quote!(#name #arguments);
                }
            });
            let mut mentioned = Vec::new();
            if item.rust.origin != Origin::Restated {
                held_inline(&mut field.ty, reading, &declared, &mut mentioned);
            }
            graph[owner].extend(&mentioned);
            let pointer = last_segment(&field.ty).map(|segment| segment.0).filter(|name| {
                matches!(&**name, "Box" | "Rc" | "Arc" | "Ref") && declared(name).is_none()
            });
            fields.push((owner, field, mentioned, pointer.zip(Some(loc))));
        }
    }
    let (groups, mut errors) = (Components::new(&graph).of, Vec::new());
    for (owner, field, mentioned, pointer) in fields {
        field.boxed = mentioned.iter().any(|&target| groups[target] == groups[owner]);
        if let Some((name, loc)) = pointer.filter(|_| field.boxed) {
            let error = Diagnostic::new(loc, format!("a recursive field needs no `{name}`"));
            errors.push(error.help("write the type alone: sll holds it in a `Ref`"));
        }
    }
    errors
}

/// Adds the declared types in `ty` that are not known to be behind a pointer.
fn held_inline(
    ty: &mut Type,
    reading: Reading,
    declared: &dyn Fn(&str) -> Option<usize>,
    found: &mut Vec<usize>,
) {
    let segment = last_segment(ty).map(|(name, _, path)| (name, path.segments.len() == 1));
    let own = segment.as_ref().filter(|segment| segment.1).and_then(|segment| declared(&segment.0));
    let is_pointer = match segment {
        Some((name, _)) => own.is_none() && matches!(&*name, "Box" | "Rc" | "Arc" | "Vec"),
        None => matches!(bare(ty), Type::Reference(_) | Type::FnPtr(_) | Type::ImplTrait(_)),
    };
    found.extend(own);
    if !is_pointer || reading == Reading::Shallow {
        parts_mut(ty).into_iter().for_each(|part| held_inline(part, reading, declared, found));
    }
}
