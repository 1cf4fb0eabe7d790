//! The types that are private to an entry's body, and how they are laid out.

use super::flat::{Step, Value};
use super::flow::Flow;
use super::rep::{Life, Rep};
use super::types::reachable;
use crate::hash::{Map, Set};
use crate::lang::{CtorId, DataKind, Type, TypeId};
use crate::prim::Op;

#[derive(Default)]
pub struct OwnTypes {
    /// The closure and internal types that the code mentions, in order.
    pub enums: Vec<TypeId>,
    /// The fields of their constructors.
    pub fields: Map<CtorId, Vec<Rep>>,
    /// For each type of thunk, its value, and whether it has to be a pointer.
    pub thunks: Map<TypeId, (Rep, bool)>,
    /// The lists that no other code sees, whose cells need not be ready to cross threads.
    pub local_lists: Set<TypeId>,
}

impl OwnTypes {
    pub(super) fn of(flow: &Flow) -> Self {
        let (layout, types) = (&flow.layout, flow.layout.types);
        let symbols = types.symbols;
        let (mut mentioned, mut shared) = (Vec::new(), Vec::new());
        for function in flow.functions {
            mentioned.extend(function.vars.iter().map(|var| var.ty).chain([function.result]));
            function.body.walk(&mut |body| {
                let operands = body.steps.iter().flat_map(|(_, step)| step.operands());
                let ends = body.end.operands();
                mentioned
                    .extend(operands.chain(ends).filter_map(|operand| operand.data_type(symbols)));
                for (_, step) in &body.steps {
                    if let Step::Let(_, Value::Prim(prim, _)) = step
                        && matches!(symbols[*prim].op, Op::Extern(_) | Op::Invoke)
                    {
                        shared.extend(symbols[*prim].params.iter().chain([&symbols[*prim].result]));
                    }
                }
            });
        }
        let mut mentioned = Vec::from_iter(reachable(symbols, &mentioned, &|_| true));
        mentioned.sort_unstable();
        for rep in flow.declared.iter().chain([&flow.instances[0].result]) {
            plain_types(rep, &mut shared);
        }
        for &ty in &mentioned {
            match &symbols[ty] {
                Type::Data(data) if matches!(data.kind, DataKind::Declared(_)) => shared.push(ty),
                Type::Callback { params, result, .. } => {
                    shared.extend(params.iter().chain([result]))
                }
                _ => {}
            }
        }
        let shared = reachable(symbols, &shared, &|_| true);
        let mut own = Self::default();
        for ty in mentioned {
            if let Type::Thunk(_) = symbols[ty] {
                own.thunks.insert(ty, (layout.thunk_value(ty), types.is_stream(ty)));
            } else if types.kind(ty) == Some(DataKind::List) && !shared.contains(&ty) {
                own.local_lists.insert(ty);
            } else if types.is_own(ty) {
                own.enums.push(ty);
                for &ctor in symbols.ctors_of(ty) {
                    let field = |at| layout.stored(&Rep::Value(ty, Life::Static), ctor, at);
                    own.fields.insert(ctor, (0..symbols[ctor].fields.len()).map(field).collect());
                }
            }
        }
        own
    }
}

/// The types that `rep` holds as they are spelt in signatures.
fn plain_types(rep: &Rep, found: &mut Vec<TypeId>) {
    if let Rep::Value(ty, _) = rep {
        found.push(*ty);
    }
    rep.children().iter().for_each(|child| plain_types(child, found));
}
