//! The types that are private to an entry's body, and how they are laid out.

use super::rep::Rep;
use super::represent::Program;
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
    /// For each type of thunk, its value, and whether that can hold the thunk again.
    pub thunks: Map<TypeId, (Rep, bool)>,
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
}

impl PrivateTypes {
    /// `cloned` has the types of the values that may be cloned.
    pub(super) fn new(mut program: Program, cloned: &Set<TypeId>) -> Self {
        let (layout, types) = (&program.layout, &program.layout.types);
        let (mut mentioned, mut public) = (Vec::new(), Vec::new());
        let mut publish = |rep: &Rep| {
            rep.walk(&mut |part| public.extend(types.is_linked(part).then(|| part.ty())))
        };
        let entry = &program.functions[0];
        entry.code.params().iter().for_each(|param| publish(&entry.reps[param.index()]));
        publish(&entry.result);
        for function in &program.functions {
            mentioned
                .extend(function.code.vars.iter().map(|var| var.ty).chain([function.code.result]));
            for (block, contracts) in function.code.blocks.iter().zip(&function.contracts) {
                for (step, contract) in block.steps.iter().zip(contracts) {
                    let Action::Prim(prim) = step.action else { continue };
                    mentioned.extend(&types.symbols[prim].params);
                    if matches!(types.symbols[prim].op, Op::Extern(_)) {
                        contract.params.iter().chain([&contract.result]).for_each(&mut publish);
                    }
                }
            }
        }
        let (mut private, cloned) =
            (Self::default(), types.reachable(cloned.iter().copied().collect_vec(), &|_| true));
        for ty in types.reachable(mentioned, &|_| true) {
            match &types.symbols[ty] {
                Type::Thunk(_) => {
                    _ = private
                        .thunks
                        .insert(ty, (layout.thunk_value(ty), types.contents(ty).itself))
                }
                Type::Callback { params, result, .. } => {
                    public.extend(params.iter().chain([result]));
                }
                Type::Data(data) if !matches!(data.kind, DataKind::Declared(_)) => {}
                _ => public.push(ty),
            }
        }
        private.parameters.clone_from(&layout.parameters);
        private.public_lists = types.reachable(public, &|_| true);
        for (&ty, &lifetimes) in &program.lifetimes.enums {
            let generics = &types.signature.generics;
            let has_types = generics.params.len() > generics.lifetimes().count();
            let is_callback = |&ty: &TypeId| matches!(types.symbols[ty], Type::Callback { .. });
            let has_callbacks =
                !generics.params.is_empty() && layout.parameters.iter().any(is_callback);
            let is_generic = types.contents(ty).foreign && (has_types || has_callbacks);
            private
                .enums
                .insert(ty, Enum { lifetimes, is_generic, is_clone: cloned.contains(&ty) });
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
