//! The types that are private to an entry's body, and how they are laid out.

use super::rep::Rep;
use super::represent::{Function, Program};
use super::ssa::Action;
use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Type, TypeId};
use crate::lean::CollectVec;
use crate::prim::Op;

#[derive(Default)]
pub struct PrivateTypes {
    /// Closures, lazy twins and the states of loops.
    pub enums: Map<TypeId, Enum>,
    /// For each field of those, how it is held and which of the enum's lifetimes it has.
    pub fields: Map<(CtorId, usize), (Rep, Vec<usize>)>,
    pub thunks: Map<TypeId, Thunk>,
    /// The lists that other code sees. The cells of the others need not be ready to cross threads.
    pub public_lists: Set<TypeId>,
    /// The types of the entry's parameters, some of which may be callbacks.
    pub parameters: Vec<TypeId>,
}

#[derive(Clone, Copy)]
pub struct Enum {
    pub lifetimes: usize,
    /// It has the entry's generic parameters too.
    pub is_generic: bool,
    pub is_clone: bool,
    /// None of its values is ever shared, so only those without fields are cloned.
    pub is_unique: bool,
}

pub struct Thunk {
    pub value: Rep,
    /// Its value can hold it again.
    pub is_stream: bool,
    /// See [`super::represent::Layout::is_sole`].
    pub is_sole: bool,
}

impl PrivateTypes {
    /// `cloned` has the types of the values that may be cloned.
    pub(super) fn new(mut program: Program, cloned: &Set<TypeId>) -> Self {
        let (layout, types) = (&program.layout, &program.layout.types);
        let (mut private, cloned) =
            (Self::default(), types.reachable(cloned.iter().copied().collect_vec(), &|_| true));
        for &ty in mentioned_types(&program)
            .iter()
            .filter(|&&ty| matches!(types.symbols[ty], Type::Thunk(_)))
        {
            let (value, is_stream) = (layout.thunk_value(ty), types.contents(ty).itself);
            private.thunks.insert(ty, Thunk { value, is_stream, is_sole: layout.is_sole(ty) });
        }
        private.parameters.clone_from(&layout.parameters);
        private.public_lists = public_types(&program);
        for (&ty, &lifetimes) in &program.lifetimes.enums {
            let generics = &types.signature.generics;
            let has_types = generics.params.len() > generics.lifetimes().count();
            let is_callback = |&ty: &TypeId| matches!(types.symbols[ty], Type::Callback { .. });
            let has_callbacks =
                !generics.params.is_empty() && layout.parameters.iter().any(is_callback);
            let is_generic = types.contents(ty).foreign && (has_types || has_callbacks);
            let (is_clone, is_unique) = (cloned.contains(&ty), layout.unique.contains(&ty));
            private.enums.insert(ty, Enum { lifetimes, is_generic, is_clone, is_unique });
        }
        for ((ctor, at), lifetimes) in std::mem::take(&mut program.lifetimes.fields) {
            let stored = program.layout.stored(
                &Rep::Plain(program.layout.types.symbols[ctor].owner),
                ctor,
                at,
            );
            private.fields.insert((ctor, at), (stored, lifetimes));
        }
        private
    }
}

/// The types of all values, and of their parts.
pub(super) fn mentioned_types(program: &Program) -> Set<TypeId> {
    let (types, mut mentioned) = (&program.layout.types, Vec::new());
    for Function { code, .. } in &program.functions {
        mentioned.extend(code.vars.iter().map(|var| var.ty).chain([code.result]));
        for step in code.steps() {
            if let Action::Prim(prim) = step.action {
                mentioned.extend(&types.symbols[prim].params);
            }
        }
    }
    types.reachable(mentioned, &|_| true)
}

/// The types whose cells other code may see.
pub(super) fn public_types(program: &Program) -> Set<TypeId> {
    let (types, entry, mut public) = (&program.layout.types, &program.functions[0], Vec::new());
    let mut publish = |rep: &Rep| {
        rep.walk(&mut |part| public.extend(types.is_linked(part).then(|| part.ty())));
    };
    entry.code.params().iter().for_each(|param| publish(&entry.reps[param.index()]));
    publish(&entry.result);
    for function in &program.functions {
        for (block, contracts) in function.code.blocks.iter().zip(&function.contracts) {
            for (step, contract) in block.steps.iter().zip(contracts) {
                if matches!(step.action, Action::Prim(prim) if matches!(types.symbols[prim].op, Op::Extern(_)))
                {
                    contract.params.iter().chain([&contract.result]).for_each(&mut publish);
                }
            }
        }
    }
    for ty in mentioned_types(program) {
        match &types.symbols[ty] {
            Type::Callback { params, result, .. } => public.extend(params.iter().chain([result])),
            Type::Thunk(_) => {}
            Type::Data(data) if !matches!(data.kind, DataKind::Declared(_)) => {}
            _ => public.push(ty),
        }
    }
    types.reachable(public, &|_| true)
}
