//! Terms over a rule's local variables, and closing them into functions.

use std::rc::Rc;

use super::{Desugarer, Lowered};
use crate::hash::{Map, Set};
use crate::lang::{Arm, Body, CtorId, FunId, Function, Head, Param, Prim, Term, TypeId};
use crate::lean::{self, CollectVec};
use crate::prim::Op;
use crate::syntax::limits;

id!(Local);

/// A term whose variables have no numbers yet.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Open {
    Local(Local),
    Closed(Term),
    /// Some argument is not closed.
    Node(Head, Rc<[Open]>),
}

/// A match on one constructor.
pub struct Cases {
    pub subject: Local,
    pub arms: Vec<(CtorId, Vec<Local>, Open)>,
    pub default: Option<Open>,
}

/// The number of each local in the function being made.
pub type Numbering = Map<Local, u32>;

pub fn numbering(params: &[Local]) -> Numbering {
    params.iter().copied().zip(0..).collect()
}

impl Open {
    pub fn for_locals(&self, visit: &mut dyn FnMut(Local)) {
        match self {
            Self::Local(local) => visit(*local),
            Self::Closed(_) => {}
            Self::Node(_, args) => args.iter().for_each(|arg| arg.for_locals(visit)),
        }
    }

    /// Its locals apart from `bound`, in the order that they were made.
    pub fn free(&self, bound: &[Local]) -> Vec<Local> {
        let mut free = Vec::new();
        self.add_free(bound, &mut free);
        in_order(free)
    }

    fn add_free(&self, bound: &[Local], free: &mut Vec<Local>) {
        self.for_locals(&mut |local| free.extend((!bound.contains(&local)).then_some(local)));
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Node(_, args) => 1 + args.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// One call or constructor at most.
    fn is_shallow(&self) -> bool {
        !matches!(self, Self::Node(_, args) if args.iter().any(|arg| matches!(arg, Self::Node(..))))
    }
}

fn in_order(mut locals: Vec<Local>) -> Vec<Local> {
    lean::sort(&mut locals);
    locals.dedup();
    locals
}

pub fn opens(locals: &[Local]) -> Vec<Open> {
    locals.iter().copied().map(Open::Local).collect_vec()
}

impl Desugarer<'_> {
    pub(super) fn local(&mut self, name: &str, ty: TypeId) -> Local {
        self.scope.locals.push(Param { name: name.to_owned(), ty });
        Local::new(self.scope.locals.len() - 1)
    }

    pub(super) fn type_of(&self, local: Local) -> TypeId {
        self.scope.locals[local.index()].ty
    }

    pub(super) fn fields(&mut self, ctor: CtorId) -> Vec<Local> {
        let types = self.program.symbols[ctor].fields.iter().map(|field| field.ty).collect_vec();
        types.into_iter().map(|ty| self.local("", ty)).collect_vec()
    }

    pub(super) fn node(&mut self, head: Head, args: Vec<Open>) -> Open {
        let mut closed = Vec::with_capacity(args.len());
        for arg in &args {
            let Open::Closed(term) = arg else { return Open::Node(head, args.into()) };
            closed.push(*term);
        }
        Open::Closed(self.program.terms.make(head, &closed))
    }

    pub(super) fn truth(&mut self, value: bool) -> Open {
        Open::Closed(self.program.bool(value))
    }

    pub(super) fn prim(
        &mut self,
        op: Op,
        params: Vec<TypeId>,
        result: TypeId,
        args: Vec<Open>,
    ) -> Open {
        let prim = self.program.symbols.intern_prim(Prim { op, params, result });
        self.node(Head::Prim(prim), args)
    }

    pub(super) fn unreachable(&mut self, result: TypeId) -> Term {
        let op = Op::Panic(vec!["internal error: entered unreachable code".to_owned()]);
        let prim = self.program.symbols.intern_prim(Prim { op, params: Vec::new(), result });
        self.program.terms.make(Head::Prim(prim), &[])
    }

    pub(super) fn substitute(&mut self, open: &Open, values: &[(Local, Open)]) -> Open {
        match open {
            Open::Local(local) => {
                values.iter().find(|value| value.0 == *local).map_or(open, |value| &value.1).clone()
            }
            Open::Closed(_) => open.clone(),
            Open::Node(head, args) => {
                let args = args.iter().map(|arg| self.substitute(arg, values)).collect_vec();
                self.node(*head, args)
            }
        }
    }

    pub(super) fn close(&mut self, open: &Open, numbers: &Numbering) -> Term {
        match open {
            Open::Local(local) => self.program.terms.var(numbers[local]),
            Open::Closed(term) => *term,
            Open::Node(head, args) => {
                let args = args.iter().map(|arg| self.close(arg, numbers)).collect_vec();
                self.program.terms.make(*head, &args)
            }
        }
    }

    /// An arm of a function whose parameters are in `numbers`.
    pub(super) fn arm(
        &mut self,
        ctor: CtorId,
        fields: &[Local],
        body: &Open,
        numbers: &mut Numbering,
    ) -> Arm {
        numbers.extend(fields.iter().copied().zip(numbers.len() as u32..));
        let body = self.close(body, numbers);
        for field in fields {
            numbers.remove(field);
        }
        let field_names =
            fields.iter().map(|field| self.scope.locals[field.index()].name.clone()).collect_vec();
        Arm { ctor, field_names, body }
    }

    /// The subject is the first of `params`.
    pub(super) fn match_body(&mut self, params: &[Local], mut cases: Cases) -> Body {
        let ctors = self.program.symbols.ctors_of(self.type_of(cases.subject));
        // A default stands for two constructors or more.
        if ctors.len() <= cases.arms.len() + 1
            && let Some(default) = cases.default.take()
        {
            let named: Set<_> = cases.arms.iter().map(|arm| arm.0).collect();
            if let Some(&last) = ctors.iter().find(|ctor| !named.contains(ctor)) {
                cases.arms.push((last, self.fields(last), default));
            }
        }
        let mut numbers = numbering(params);
        let arms = cases
            .arms
            .iter()
            .map(|(ctor, fields, body)| self.arm(*ctor, fields, body, &mut numbers))
            .collect_vec();
        Body::Match { arms, default: cases.default.map(|default| self.close(&default, &numbers)) }
    }

    pub(super) fn params(&self, locals: &[Local]) -> Vec<Param> {
        locals.iter().map(|local| self.scope.locals[local.index()].clone()).collect_vec()
    }

    fn add_function(&mut self, params: &[Local], result: TypeId, body: Body) -> Lowered<FunId> {
        self.parameter_count += params.len();
        self.within(&limits::PARAMETERS, self.parameter_count)?;
        let (name, loc, params) =
            (self.def().name.to_string(), self.scope.loc, self.params(params));
        self.program.functions.push(Function { name, synthetic: true, loc, params, result, body });
        Ok(FunId::new(self.program.functions.len() - 1))
    }

    /// A call that does `cases` on `value`.
    pub(super) fn switch(&mut self, value: Open, cases: Cases, result: TypeId) -> Lowered<Open> {
        if self.types.views.contains_key(&self.type_of(cases.subject)) {
            return self.project(value, cases, result);
        }
        let mut free = Vec::new();
        for (_, fields, body) in &cases.arms {
            body.add_free(fields, &mut free);
        }
        cases.default.iter().for_each(|default| default.add_free(&[], &mut free));
        let mut params = vec![cases.subject];
        params.extend(in_order(free).into_iter().filter(|&local| local != cases.subject));
        let body = self.match_body(&params, cases);
        let mut args = opens(&params);
        args[0] = value;
        let function = self.add_function(&params, result, body)?;
        Ok(self.node(Head::Call(function), args))
    }

    /// The one case of a struct that is restated in part, whose fields are read by a primitive.
    fn project(
        &mut self,
        value: Open,
        Cases { subject, mut arms, .. }: Cases,
        result: TypeId,
    ) -> Lowered<Open> {
        let ((_, fields, body), owner) = (arms.remove(0), self.type_of(subject));
        let read = |(position, field)| {
            let whole = vec![Open::Local(subject)];
            (field, self.prim(Op::Field(position), vec![owner], self.type_of(field), whole))
        };
        let reads = (0..).zip(fields).map(read).collect_vec();
        let body = self.substitute(&body, &reads);
        self.bind(&[(subject, value)], body, result)
    }

    /// The local that `value` is, or else a new one.
    pub(super) fn local_for(&mut self, value: &Open, ty: TypeId) -> Local {
        match value {
            Open::Local(local) => *local,
            _ => self.local("", ty),
        }
    }

    pub(super) fn branch(
        &mut self,
        condition: Open,
        then: Open,
        otherwise: Open,
        result: TypeId,
    ) -> Lowered<Open> {
        let subject = self.local_for(&condition, TypeId::BOOL);
        let arms = vec![(CtorId::TRUE, Vec::new(), then), (CtorId::FALSE, Vec::new(), otherwise)];
        self.switch(condition, Cases { subject, arms, default: None }, result)
    }

    /// Something small that means `body`, and so can be written in many places.
    pub(super) fn share(&mut self, body: Open, result: TypeId) -> Lowered<Open> {
        let is_large_call = matches!(body, Open::Closed(term) if self.program.terms.has_work(term) && self.program.terms.size(term) > 1);
        if body.is_shallow() && !is_large_call { Ok(body) } else { self.abstracted(&body, result) }
    }

    /// A call, on the locals of `body`, of a function that gives it.
    pub(super) fn abstracted(&mut self, body: &Open, result: TypeId) -> Lowered<Open> {
        let params = body.free(&[]);
        let body = Body::Plain(self.close(body, &numbering(&params)));
        let function = self.add_function(&params, result, body)?;
        Ok(self.node(Head::Call(function), opens(&params)))
    }

    /// `let`s that do not depend on each other.
    pub(super) fn bind(
        &mut self,
        values: &[(Local, Open)],
        mut body: Open,
        result: TypeId,
    ) -> Lowered<Open> {
        let needs_function = values.iter().any(|(local, value)| {
            let mut uses = 0;
            body.for_locals(&mut |found| uses += usize::from(found == *local));
            let is_free_to_copy = match value {
                Open::Local(_) => true,
                Open::Closed(term) => self.program.terms.is_constant(*term),
                Open::Node(..) => false,
            };
            // Putting a value inside a deep body would let a chain of `let`s grow without bound.
            !is_free_to_copy && uses > usize::from(body.is_shallow())
        });
        if needs_function {
            body = self.abstracted(&body, result)?;
        }
        Ok(self.substitute(&body, values))
    }
}
