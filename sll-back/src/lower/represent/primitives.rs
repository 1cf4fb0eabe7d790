//! How each primitive takes its arguments and gives its result.

use std::rc::Rc;

use super::{Contract, Layout};
use crate::lang::{Opaque, Prim, PrimId, RustType, TypeId};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, Sequence};
use crate::prim::{self, ArrayOp, Op, Scalar};

impl<'a> Layout<'a> {
    /// `args` is how its arguments are held, as far as that is known.
    pub(super) fn primitive(&self, id: PrimId, args: &[Rep]) -> Contract {
        let (types, symbols) = (&self.types, self.types.symbols);
        let prim @ Prim { op, params, result } = &symbols[id];
        let plain = |&ty: &TypeId| types.plain(ty);
        let lent = |ty: &TypeId| plain(ty).behind_reference();
        let params = match op {
            Op::Extern(_) | Op::Invoke => {
                let (written, returned) = self.signature(prim);
                let callback = params.len() - written.len();
                let held = |(written, &ty)| Rep::written(symbols, written, ty);
                let mut reps = vec![args.first().cloned().unwrap_or(Rep::Unknown); callback];
                reps.extend(written.iter().zip(&params[callback..]).map(held));
                return Contract { params: reps, result: held((returned, result)) };
            }
            Op::Array(op) if symbols.is_list(*result) || symbols.is_list(params[0]) => {
                return self.array(*op, prim, args);
            }
            Op::Chars | Op::Bytes => {
                return Contract { params: vec![Rep::Str(params[0])], result: self.table(*result) };
            }
            Op::Field(_) => {
                let field = Rep::written(symbols, self.written_field(prim), *result);
                return Contract {
                    params: vec![lent(&params[0])],
                    result: field.behind_reference(),
                };
            }
            Op::PushChar => {
                let text = Rep::String(*result);
                return Contract { params: vec![text.clone(), plain(&params[1])], result: text };
            }
            Op::AsStr => vec![Rep::Str(params[0])],
            Op::Collect => vec![Rep::String(params[0])],
            Op::NoClause(_) => vec![lent(&params[0])],
            Op::Format(_) | Op::Panic(_) => params.iter().map(|ty| self.shown(*ty)).collect(),
            _ if op.is_comparison() && params.iter().all(|&ty| symbols.is_string(ty)) => {
                params.iter().copied().map(Rep::Str).collect()
            }
            _ if op.is_comparison() && params.iter().any(|&ty| symbols.scalar(ty).is_none()) => {
                params.iter().map(lent).collect()
            }
            Op::Method(name)
                if (symbols.operand_type(id).filter(|&receiver| receiver != Scalar::Str))
                    .and_then(|receiver| prim::method(receiver, name))
                    .is_some_and(prim::Method::by_reference) =>
            {
                params.iter().map(lent).collect()
            }
            _ => params.iter().map(plain).collect(),
        };
        Contract { params, result: plain(result) }
    }

    fn shown(&self, ty: TypeId) -> Rep {
        if self.types.symbols.is_string(ty) {
            Rep::Str(ty)
        } else {
            self.types.borrowed(&self.types.plain(ty))
        }
    }

    fn array(&self, op: ArrayOp, Prim { params, result, .. }: &Prim, args: &[Rep]) -> Contract {
        let arg = |at: usize| args.get(at).unwrap_or(&Rep::Unknown);
        let mut reps = params.iter().map(|&ty| self.types.plain(ty)).collect_vec();
        let result = match op {
            ArrayOp::Repeat => {
                let array = self.vec(*result, &self.kept(arg(0)));
                reps[0] = array.children()[0].clone();
                array
            }
            ArrayOp::Set | ArrayOp::Push => {
                let last = params.len() - 1;
                reps[0] = self.vec(*result, &self.join(&self.item(arg(0)), &self.kept(arg(last))));
                reps[last] = reps[0].children()[0].clone();
                reps[0].clone()
            }
            ArrayOp::Len if matches!(arg(0).target(), Rep::Parts(..) | Rep::Str(_)) => {
                reps[0] = self.types.borrowed(arg(0).target());
                self.types.plain(*result)
            }
            // Cells that could not be made an array are walked, which is less than copying them.
            ArrayOp::Index if self.types.is_linked(arg(0).target()) => {
                reps[0] = self.types.borrowed(arg(0).target());
                match &arg(0).target().children()[0] {
                    Rep::Unknown => Rep::Unknown,
                    item => Rep::Borrow(Rc::new(item.clone())),
                }
            }
            ArrayOp::Len | ArrayOp::Index | ArrayOp::Range | ArrayOp::From | ArrayOp::Clip => {
                let item = match arg(0).target() {
                    Rep::Sequence(_, _, item) => item.clone(),
                    _ => Rc::new(self.item(arg(0))),
                };
                reps[0] = Rep::Sequence(Sequence::Slice, params[0], item.clone());
                match op {
                    ArrayOp::Len => self.types.plain(*result),
                    _ if *item == Rep::Unknown => Rep::Unknown,
                    ArrayOp::Index => Rep::Borrow(item),
                    _ => reps[0].clone(),
                }
            }
        };
        Contract { params: reps, result }
    }

    /// The parameters and the result that the user has written for an extern or a callback.
    pub(super) fn signature(&self, prim: &Prim) -> (&'a [RustType], &'a RustType) {
        if let Op::Extern(index) = prim.op {
            let signature = &self.types.block.interface.externs[index as usize].resolved;
            return (&signature.params, &signature.result);
        }
        let position = self.parameters.iter().position(|&param| param == prim.params[0]);
        match position.map(|position| &self.types.signature.resolved.params[position]) {
            Some(RustType::Function { params, result }) => (params, result),
            _ => unreachable!("a callback comes from a function parameter"),
        }
    }

    /// The type of the field that an [`Op::Field`] reads.
    pub(super) fn written_field(&self, prim: &Prim) -> &'a RustType {
        match (&prim.op, self.types.symbols.opaque(prim.params[0])) {
            (Op::Field(at), Some(Opaque::Partial { declaration, .. })) => {
                let declaration = &self.types.block.interface.declarations[*declaration as usize];
                &declaration.variants[0].fields[*at as usize].resolved
            }
            _ => unreachable!("only a partial struct is read by a primitive"),
        }
    }
}
