//! Defunctionalization: a closure is a constructor, and calling one is a match.

use super::open::{Local, Open, numbering, opens};
use super::{Desugarer, Lowered};
use crate::check::typed::{Clause, Expr};
use crate::lang::{Body, Field, FunId, Head, Param, Type, TypeId};
use crate::lean::CollectVec;
use crate::prim::Op;
use crate::syntax::ast::Form;

impl<'a> Desugarer<'a> {
    /// `parts` has the parameters' types and then the result's.
    pub(super) fn add_applier(&mut self, ty: TypeId, parts: &[TypeId]) {
        let (params, result) = (&parts[..parts.len() - 1], parts[parts.len() - 1]);
        let params =
            [ty].iter().chain(params).map(|&ty| Param { name: String::new(), ty }).collect_vec();
        let function = self.declare("apply", self.scope.loc, params, result);
        self.program.functions[function.index()].body =
            Body::Match { arms: Vec::new(), default: None };
        self.types.appliers.insert(ty, function);
    }

    pub(super) fn apply(&mut self, parts: &'a [Expr]) -> Lowered<Open> {
        let (ty, args) = (self.mono(parts[0].ty)?, self.exprs(parts)?);
        Ok(self.node(Head::Call(self.types.appliers[&ty]), args))
    }

    /// New locals for the parameters of a function type, and its result.
    fn signature(&mut self, ty: TypeId) -> (Vec<Local>, TypeId) {
        let applier = &self.program[self.types.appliers[&ty]];
        let (types, result): (Vec<_>, _) =
            (applier.params[1..].iter().map(|param| param.ty).collect_vec(), applier.result);
        (types.into_iter().map(|ty| self.local("", ty)).collect_vec(), result)
    }

    pub(super) fn closure(&mut self, clause: &'a Clause, ty: TypeId) -> Lowered<Open> {
        let (params, result) = self.signature(ty);
        let clauses = std::slice::from_ref(clause);
        let body = self.clauses(Form::Closure, &params, None, clauses, result, clause.loc)?;
        Ok(self.add_closure(ty, &params, &body))
    }

    fn add_closure(&mut self, ty: TypeId, params: &[Local], body: &Open) -> Open {
        let captured = body.free(params);
        let fields = captured
            .iter()
            .map(|&local| Field { ty: self.type_of(local), boxed: false })
            .collect_vec();
        let name = format!("Closure{}", self.program.symbols.ctors_of(ty).len());
        let ctor = self.program.symbols.add_ctor(ty, &name, fields);
        let all = [&[self.local("", ty)], params].concat();
        let arm = self.arm(ctor, &captured, body, &mut numbering(&all));
        let applier = &mut self.program.functions[self.types.appliers[&ty].index()];
        for (param, local) in
            applier.params.iter_mut().zip(&all).filter(|(param, _)| param.name.is_empty())
        {
            param.name.clone_from(&self.scope.locals[local.index()].name);
        }
        if let Body::Match { arms, .. } = &mut applier.body {
            arms.push(arm);
        }
        self.node(Head::Ctor(ctor), opens(&captured))
    }

    /// A function that takes Rust's functions where `inner` takes closures, and calls it.
    pub(super) fn wrap_callbacks(
        &mut self,
        inner: FunId,
        callbacks: &[Option<Vec<bool>>],
    ) -> FunId {
        let (mut params, mut args) = (Vec::new(), Vec::new());
        for (Param { name, ty }, borrowed) in
            self.program[inner].params.clone().into_iter().zip(callbacks)
        {
            let Some(borrowed) = borrowed.clone() else {
                params.push(self.local(&name, ty));
                args.extend(params.last().copied().map(Open::Local));
                continue;
            };
            let (inputs, result) = self.signature(ty);
            let types = inputs.iter().map(|&input| self.type_of(input)).collect_vec();
            let callback = self.program.symbols.intern_type(Type::Callback {
                params: types,
                borrowed,
                result,
            });
            let operands = [&[self.local(&name, callback)], &inputs[..]].concat();
            let types = operands.iter().map(|&operand| self.type_of(operand)).collect_vec();
            let invoke = self.prim(Op::Invoke, types, result, opens(&operands));
            params.push(operands[0]);
            args.push(self.add_closure(ty, &inputs, &invoke));
        }
        let call = self.node(Head::Call(inner), args);
        let mut wrapper = self.program[inner].clone();
        (wrapper.params, wrapper.body) =
            (self.params(&params), Body::Plain(self.close(&call, &numbering(&params))));
        self.program.functions.push(wrapper);
        FunId::new(self.program.functions.len() - 1)
    }

    /// Gives a closure to each function type that has none, as that of `map(panic!(), xs)`.
    pub(super) fn complete_closure_types(&mut self) {
        for ty in self.program.symbols.type_ids() {
            if self.types.appliers.contains_key(&ty) && self.program.symbols.ctors_of(ty).is_empty()
            {
                let (params, result) = self.signature(ty);
                let body = Open::Closed(self.unreachable(result));
                self.add_closure(ty, &params, &body);
            }
        }
    }
}
