//! Expressions.

use super::method::Operand;
use super::open::{Cases, Open};
use super::{Desugarer, Lowered, reorder};
use crate::check::typed::{DefId, Expr, ExprKind};
use crate::check::types::Con;
use crate::diagnostic::{Diagnostic, Loc};
use crate::lang::{DataKind, FunId, Head, TypeId};
use crate::lean::CollectVec;
use crate::prim::{IntType, Literal, Op, Scalar};
use crate::stack;
use crate::syntax::ast::{Constant, Name};

impl<'a> Desugarer<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr) -> Lowered<Open> {
        let ty = self.mono(expr.ty)?;
        stack::deeper(|| match &expr.kind {
            ExprKind::Var(var) => {
                Ok(self.scope.values[*var].clone().expect("a variable is bound before it is used"))
            }
            ExprKind::Constant(constant) => {
                let literal = self.literal(constant, ty, expr.loc)?;
                let is_users_text =
                    matches!(literal, Literal::Str(_)) && !self.def().is_elsewhere();
                let term = self.program.literal(literal);
                self.string_locs.extend(is_users_text.then_some((term, expr.loc)));
                Ok(Open::Closed(term))
            }
            ExprKind::Ctor(position, fields) => {
                self.exprs(fields).map(|fields| self.construct(ty, *position, fields))
            }
            ExprKind::List(items) => self.list(items, ty),
            ExprKind::Call(def, generics, args) => {
                let generics = match generics {
                    Some(generics) => self.monos(generics)?,
                    None => self.scope.generics.clone(),
                };
                // The callee's instance comes before those in its arguments.
                self.instance(*def, generics.clone(), self.visible(expr.loc))?;
                let args = self.operands(args)?;
                self.call(*def, generics, args, expr.loc)
            }
            ExprKind::Method(selector, operands) => self.method(selector, operands, ty, expr.loc),
            ExprKind::Prim(op, args) => {
                self.operands(args).and_then(|args| self.primitive(op, args, ty, expr.loc))
            }
            ExprKind::Bytes(bytes) => {
                let byte =
                    |&byte: &u8| self.program.literal(Literal::Int(IntType::U8, byte.into()));
                let bytes = bytes.iter().map(byte).collect_vec();
                Ok(Open::Closed(self.program.list(ty, &bytes)))
            }
            ExprKind::Const(inner) => {
                let call = self.expr(inner).and_then(|body| self.abstracted(&body, ty))?;
                self.const_blocks.push(FunId::new(self.program.functions.len() - 1));
                Ok(call)
            }
            ExprKind::Then(parts, var) => self.then(parts, *var, ty),
            ExprKind::Success(value) => {
                self.expr(value).map(|value| self.construct(ty, self.success(ty), vec![value]))
            }
            ExprKind::Field(subject, name) => self.field(subject, name, ty),
            ExprKind::Apply(parts) => self.apply(parts),
            ExprKind::Closure(clause) => self.closure(clause, ty),
            ExprKind::If(parts) => self.conditional(parts, ty),
            ExprKind::Match(form, subject, clauses) => {
                self.selection(*form, subject, clauses, ty, expr.loc)
            }
            ExprKind::Invalid | ExprKind::Try(_) => Ok(Open::Closed(self.unreachable(ty))),
        })
    }

    pub(super) fn exprs(&mut self, exprs: &'a [Expr]) -> Lowered<Vec<Open>> {
        let mut lowered = Vec::with_capacity(exprs.len());
        for expr in exprs {
            lowered.push(self.expr(expr)?);
        }
        Ok(lowered)
    }

    pub(super) fn construct(&mut self, ty: TypeId, position: usize, fields: Vec<Open>) -> Open {
        self.node(Head::Ctor(self.program.symbols.ctors_of(ty)[position]), fields)
    }

    pub(super) fn literal(&self, constant: &Constant, ty: TypeId, loc: Loc) -> Lowered<Literal> {
        let digits = match constant {
            Constant::Fixed(literal) => return Ok(literal.clone()),
            Constant::Number { digits, .. } => digits,
        };
        let literal = match self.program.symbols.scalar(ty) {
            Some(Scalar::Int(int)) => {
                let magnitude = digits.trim_start_matches('-').parse().ok();
                magnitude
                    .and_then(|magnitude| Literal::int(int, digits.starts_with('-'), magnitude))
            }
            other => other.and_then(|float| Literal::float(float, digits)),
        };
        literal.ok_or_else(|| {
            let error = Diagnostic::new(
                loc,
                format!("this number is out of range for `{}`", self.show(ty)),
            );
            if self.show(ty) == "i32" {
                error.help("a suffix gives it another type, as in `1u64`")
            } else {
                error
            }
        })
    }

    fn list(&mut self, items: &'a [Expr], ty: TypeId) -> Lowered<Open> {
        let (items, nil) = (self.exprs(items)?, self.construct(ty, 0, Vec::new()));
        Ok(items.into_iter().rfold(nil, |tail, head| self.construct(ty, 1, vec![head, tail])))
    }

    pub(super) fn call(
        &mut self,
        def: DefId,
        generics: Vec<TypeId>,
        args: Vec<Operand>,
        loc: Loc,
    ) -> Lowered<Open> {
        let function = self.instance(def, generics, self.visible(loc))?;
        let mut args = reorder(&self.defs[def.index()], args);
        for (position, arg) in args.iter_mut().enumerate() {
            if self.program[function].params[position].ty != arg.1 {
                self.borrow_text(arg)?;
            }
        }
        Ok(self.node(Head::Call(function), args.into_iter().map(|arg| arg.0).collect()))
    }

    fn conditional(
        &mut self,
        [condition, then, otherwise]: &'a [Expr; 3],
        ty: TypeId,
    ) -> Lowered<Open> {
        let (condition, then, otherwise) = match &condition.kind {
            ExprKind::Prim(Op::Not, operand) => (&operand[0], otherwise, then),
            _ => (condition, then, otherwise),
        };
        let (condition, then, otherwise) =
            (self.expr(condition)?, self.expr(then)?, self.expr(otherwise)?);
        self.branch(condition, then, otherwise, ty)
    }

    fn field(&mut self, subject: &'a Expr, name: &Name, ty: TypeId) -> Lowered<Open> {
        let (owner, value) = (self.mono(subject.ty)?, self.expr(subject)?);
        let position = match self.declared(owner) {
            Some(data) => data.ctors[0].fields.iter().position(|field| field.name == name.text),
            None => name.text.parse().ok(),
        };
        let position = position.expect("fields have been checked");
        let ctor = self.matchable(owner)[0];
        let (subject, fields) = (self.local_for(&value, owner), self.fields(ctor));
        if name.text.parse::<usize>().is_err() {
            self.scope.locals[fields[position].index()].name = name.text.to_string();
        }
        let chosen = Open::Local(fields[position]);
        self.switch(value, Cases { subject, arms: vec![(ctor, fields, chosen)], default: None }, ty)
    }

    /// Converts the text among the operands to the kind that `op` takes.
    fn convert_text(&mut self, op: &Op, operands: &mut [Operand], loc: Loc) -> Lowered<()> {
        let is_mixed = op.is_comparison() && operands[0].1 != operands[1].1;
        for (position, operand) in operands.iter_mut().enumerate() {
            let data = self.program.symbols.data(operand.1).filter(|_| operand.1 != TypeId::BOOL);
            match (op, data) {
                (Op::Format(_), Some(data)) => {
                    let element =
                        data.args.first().and_then(|&arg| self.program.symbols.scalar(arg));
                    if (data.kind, element) != (DataKind::List, Some(Scalar::Char)) {
                        let error = Diagnostic::new(
                            loc,
                            format!("`{}` cannot be shown as text", self.show(operand.1)),
                        );
                        return Err(error
                            .help("numbers, characters, text, `bool` and opaque Rust values can"));
                    }
                    let string = self.intern(Con::STRING, Vec::new())?;
                    *operand = (
                        self.prim(Op::Collect, vec![operand.1], string, vec![operand.0.clone()]),
                        string,
                    );
                }
                (Op::Method(_) | Op::Parse, _) => self.borrow_text(operand)?,
                (Op::Array(op), _) if op.is_slicing() && position == 0 => {
                    self.borrow_text(operand)?
                }
                _ if is_mixed => self.borrow_text(operand)?,
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn primitive(
        &mut self,
        op: &Op,
        mut operands: Vec<Operand>,
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        self.convert_text(op, &mut operands, loc)?;
        let (mut args, params): (Vec<_>, Vec<_>) = operands.into_iter().unzip();
        let symbols = &self.program.symbols;
        match op {
            Op::Extern(_)
                if params.iter().chain([&result]).any(|&ty| self.types.holds_function(ty)) =>
            {
                return Err(Diagnostic::new(loc, "a function cannot be passed to Rust"));
            }
            Op::Panic(_) => {
                if let Some(&ty) =
                    params.iter().find(|&&ty| ty != TypeId::BOOL && symbols.data(ty).is_some())
                {
                    return Err(Diagnostic::new(
                        loc,
                        format!("a panic's message cannot show `{}`", self.show(ty)),
                    ));
                }
            }
            // `to_string` has nothing to do to a `String`.
            Op::Format(pieces) if *pieces == ["{}"] && params[0] == result => {
                return Ok(args.remove(0));
            }
            Op::Extern(_) | Op::Method(_) | Op::Constant(_) | Op::Chars | Op::Bytes => {}
            Op::Array(_) | Op::AsStr | Op::Collect | Op::Format(_) => {}
            Op::Parse | Op::ParseError(_) | Op::PushChar => {}
            Op::Cast if symbols.opaque(params[0]).is_some() => {
                return Err(self.inapplicable(params[0], loc));
            }
            Op::Cast if params[0] == TypeId::BOOL || symbols.data(params[0]).is_none() => {}
            _ if symbols.data(params[0]).is_some() => {
                return self.on_data(op, params[0], args, result, loc);
            }
            // An entry may use any operator on its type parameter, and be called with any type.
            _ if symbols.scalar(params[0]).is_some_and(|scalar| !op.applies_to(scalar)) => {
                return Err(self.inapplicable(params[0], loc));
            }
            _ => {}
        }
        Ok(self.prim(op.clone(), params, result, args))
    }

    pub(super) fn inapplicable(&self, ty: TypeId, loc: Loc) -> Diagnostic {
        Diagnostic::new(loc, format!("this operator cannot be applied to `{}`", self.show(ty)))
    }
}
