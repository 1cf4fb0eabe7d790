//! The types that results have once parts of them are dropped or replaced.

use crate::lang::{CtorId, DataKind, Field, Symbols, TypeId};
use crate::lean::CollectVec;

/// Whether `ty` is data that merely groups or tags its fields. Such a value allocates nothing, so
/// it is free to take apart and to build in another form.
pub fn is_wrapper(symbols: &Symbols, ty: TypeId) -> bool {
    let is_plain = |&ctor: &CtorId| !symbols[ctor].is_cell() && !symbols.is_unlisted(ctor);
    symbols
        .data(ty)
        .is_some_and(|data| data.kind != DataKind::Closure && data.ctors.iter().all(is_plain))
}

/// For some constructors of one type, each with new fields: those of a type that has just these.
/// It is a tuple, a `bool`, an `Option` or a `Result` if it can be.
pub fn variants(symbols: &mut Symbols, wanted: &[(CtorId, Vec<TypeId>)]) -> Vec<CtorId> {
    let data = symbols.data(symbols[wanted[0].0].owner).expect("it has constructors").clone();
    let is_same = |(ctor, fields): &(CtorId, Vec<TypeId>)| has_fields(symbols, *ctor, fields);
    if wanted.len() == data.ctors.len() && wanted.iter().all(is_same) {
        return data.ctors;
    }
    let fields: Vec<&[TypeId]> = wanted.iter().map(|(_, fields)| &fields[..]).collect_vec();
    let mut option =
        |held| data_type(symbols, "Option", DataKind::Option, &[("None", &[]), ("Some", &[held])]);
    match fields[..] {
        [[], []] => vec![CtorId::FALSE, CtorId::TRUE],
        [[], &[held]] => option(held),
        [&[held], []] => option(held).into_iter().rev().collect(),
        [fields] => vec![tuple(symbols, fields)],
        [ok, err] if data.kind == DataKind::Result => {
            data_type(symbols, "Result", data.kind, &[("Ok", ok), ("Err", err)])
        }
        _ => {
            let names = wanted.iter().map(|(ctor, _)| symbols[*ctor].name.clone()).collect_vec();
            let ctors = names.iter().map(String::as_str).zip(fields).collect_vec();
            data_type(symbols, &data.name, DataKind::Internal, &ctors)
        }
    }
}

pub fn tuple(symbols: &mut Symbols, fields: &[TypeId]) -> CtorId {
    data_type(symbols, "Tuple", DataKind::Tuple, &[("Tuple", fields)])[0]
}

fn has_fields(symbols: &Symbols, ctor: CtorId, fields: &[TypeId]) -> bool {
    symbols[ctor].fields.iter().map(|field| &field.ty).eq(fields)
}

/// The constructors of this type. It is added only if it is new, so that equal functions merge.
fn data_type(
    symbols: &mut Symbols,
    name: &str,
    kind: DataKind,
    ctors: &[(&str, &[TypeId])],
) -> Vec<CtorId> {
    let is_same = |(&ctor, &(name, fields)): (&CtorId, &(&str, &[TypeId]))| {
        symbols[ctor].name == name && has_fields(symbols, ctor, fields)
    };
    let existing = symbols.type_ids().filter_map(|ty| symbols.data(ty)).find(|data| {
        (data.kind, &*data.name, data.ctors.len()) == (kind, name, ctors.len())
            && data.ctors.iter().zip(ctors).all(is_same)
    });
    if let Some(data) = existing {
        return data.ctors.clone();
    }
    let args = ctors.iter().filter(|_| kind != DataKind::Internal).flat_map(|(_, fields)| *fields);
    let ty = symbols.add_data(name, kind, args.copied().collect());
    let add = |&(name, fields): &(&str, &[TypeId])| {
        symbols.add_ctor(ty, name, fields.iter().map(|&ty| Field { ty, boxed: false }).collect())
    };
    ctors.iter().map(add).collect()
}
