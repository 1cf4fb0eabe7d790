//! Literals, operators and casts.

use super::Checker;
use super::call::{Callee, Target};
use super::class::Class;
use super::typed::{Expr, ExprKind};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::{self, IntType, Op, Scalar};
use crate::syntax::ast::{self, Constant, Name, Path};

/// Whether Rust has `to::from(from)`, and it does what `as` does.
fn is_lossless(from: Scalar, to: Scalar) -> bool {
    use IntType::{U8, U16};
    match (from, to) {
        (Scalar::Int(U8 | U16), Scalar::Int(IntType::Usize)) | (Scalar::F32, Scalar::F64) => true,
        (Scalar::Int(from), Scalar::Int(to)) if from != to => {
            !from.is_pointer_sized()
                && from.width(64) < to.width(32)
                && (to.is_signed() || !from.is_signed())
        }
        (Scalar::Int(from), Scalar::F32) => from.width(64) <= 16,
        (Scalar::Int(from), Scalar::F64) => from.width(64) <= 32,
        (Scalar::Int(from), Scalar::Char) => from == U8,
        (Scalar::Char, Scalar::Int(to)) => !to.is_signed() && to.width(16) >= 32,
        _ => from == to && to != Scalar::Str,
    }
}

impl Checker<'_> {
    pub(super) fn constant(&mut self, constant: &Constant, loc: Loc, ty: Ty) {
        let node = match constant {
            Constant::Fixed(literal) => Node::Known(Con::Scalar(literal.scalar()), [].into()),
            Constant::Number { suffix: Some(scalar), .. } => {
                Node::Known(Con::Scalar(*scalar), [].into())
            }
            Constant::Number { is_float: true, .. } => Node::Unknown(Class::FLOAT),
            Constant::Number { .. } => Node::Unknown(Class::NUMBER),
        };
        let found = self.out.types.add(node);
        self.expect(loc, ty, found);
    }

    pub(super) fn operator(
        &mut self,
        op: &Op,
        symbol: &str,
        operands: &[ast::Expr],
        loc: Loc,
        ty: Ty,
    ) -> ExprKind {
        let first = self.infer(&operands[0]);
        if !self.out.types.narrow(first.ty, Class::of_operand(op)) {
            let message = format!("`{symbol}` cannot be applied to {}", self.describe(first.ty));
            let mut error = Diagnostic::new(loc, message);
            if *op == Op::Add && self.out.types.con(first.ty) == Some(Con::Data(DataId::LIST)) {
                error = error.help("`append(xs, ys)` joins two lists");
            }
            self.report(error);
            return self.invalid(&operands[1..]);
        }
        let mut result = if op.is_comparison() { self.out.types.bool() } else { first.ty };
        let second = operands.get(1).map(|second| match (op, self.out.types.con(first.ty)) {
            _ if op.is_comparison() => self.compared_with(first.ty, second),
            (Op::Shl | Op::Shr, _) => {
                let distance = self.out.types.add(Node::Unknown(Class::INTEGER));
                self.expr(second, distance)
            }
            (Op::Add, Some(Con::STRING)) => {
                let text = self.out.types.scalar(Scalar::Str);
                self.expr(second, text)
            }
            _ => self.second_operand(op, first.ty, second, ty, &mut result),
        });
        self.expect(loc, ty, result);
        ExprKind::Prim(op.clone(), [first].into_iter().chain(second).collect_vec())
    }

    /// Numbers meet only their own type. An operator of a Rust type may take and give others, as in
    /// `Duration * u32` and `Instant - Instant`, and rustc checks that.
    fn second_operand(
        &mut self,
        op: &Op,
        first: Ty,
        second: &ast::Expr,
        expected: Ty,
        result: &mut Ty,
    ) -> Expr {
        let is_foreign =
            |checker: &mut Self, ty| matches!(checker.out.types.con(ty), Some(Con::Opaque { .. }));
        let is_name = matches!(second.kind, ast::ExprKind::Path(_) | ast::ExprKind::Field(..));
        let scales = *op == Op::Mul && is_name;
        if !scales && !is_foreign(self, first) {
            return self.expr(second, first);
        }
        let second = self.infer(second);
        let (foreign, other) =
            if is_foreign(self, first) { (first, second.ty) } else { (second.ty, first) };
        if !is_foreign(self, foreign) {
            self.expect(second.loc, first, second.ty);
            return second;
        }
        *result = if self.out.types.con(expected).is_some() { expected } else { foreign };
        match self.out.types.node(other) {
            Node::Unknown(class) if class.meets(Class::FOREIGN) => {
                self.expect(second.loc, foreign, other)
            }
            // A whole number that scales a Rust type is most often a `u32`.
            Node::Unknown(_) => {
                _ = self.out.types.narrow(other, Class::of(Scalar::Int(IntType::U32)))
            }
            _ => {}
        }
        second
    }

    pub(super) fn cast(&mut self, written: &ast::Expr, target: &Name, ty: Ty) -> ExprKind {
        let operand = self.infer(written);
        let Some(to) = Scalar::named(&target.text) else {
            let error = Diagnostic::new(target.loc, format!("`as` cannot give `{}`", target.text))
                .suggest(&target.text, Scalar::all().map(Scalar::name));
            let help = "it gives a number or a `char`";
            self.report(if error.help.is_empty() { error.help(help) } else { error });
            return self.invalid(&[]);
        };
        let result = self.out.types.scalar(to);
        // As in Rust, a literal takes the type that it is cast to, if it can.
        if let ExprKind::Constant(Constant::Number { digits, is_float, suffix: None }) =
            &operand.kind
            && *is_float == to.is_float()
            && !matches!(to, Scalar::Int(int) if !int.is_signed() && digits.starts_with('-'))
        {
            self.out.types.narrow(operand.ty, Class::of(to));
        }
        let sources = Class::of_scalars(&|from| prim::can_cast(Some(from), to))
            | (Class::BOOL | Class::DATA).only_if(prim::can_cast(None, to));
        if !self.out.types.narrow(operand.ty, sources) {
            let message =
                format!("{} cannot be cast to `{}`", self.describe(operand.ty), to.name());
            self.error(target.loc, message);
        }
        self.expect(target.loc, ty, result);
        ExprKind::Prim(Op::Cast, vec![operand])
    }

    /// The `u8` of `u8::MAX`, or the `f64` of `std::f64::consts::PI`.
    pub(super) fn scalar_owner(path: &Path) -> Option<Scalar> {
        let owner = path.qualifiers.iter().rfind(|name| *name.text != *"consts")?;
        if *owner.text == *"str" { Some(Scalar::Str) } else { Scalar::named(&owner.text) }
    }

    /// Gives nothing unless `path` has the form of a scalar's constant.
    pub(super) fn associated_constant(&mut self, path: &Path, ty: Ty) -> Option<ExprKind> {
        let name = &path.name;
        let owner = Self::scalar_owner(path)
            .filter(|_| name.is_constructor() && self.out.untyped.is_none())?;
        let in_module = path.qualifiers.last().is_some_and(|last| *last.text == *"consts");
        let key = format!("{}{}", if in_module { "consts::" } else { "" }, name.text);
        let (scalar, kind) = match prim::constant(owner, &key) {
            Some(prim::Constant::Literal(literal)) => {
                (literal.scalar(), ExprKind::Constant(Constant::Fixed(literal)))
            }
            Some(prim::Constant::Target(path, scalar)) => {
                (scalar, ExprKind::Prim(Op::Constant(path), Vec::new()))
            }
            None => {
                let message = format!("sll knows no constant `{}::{key}`", owner.name());
                self.report(
                    Diagnostic::new(name.loc, message).suggest(&key, prim::constant_names(owner)),
                );
                return Some(self.invalid(&[]));
            }
        };
        let found = self.out.types.scalar(scalar);
        self.expect(name.loc, ty, found);
        Some(kind)
    }

    /// `T::from`.
    pub(super) fn conversion(&mut self, to: Scalar) -> Callee {
        let class =
            Class::of_scalars(&|from| is_lossless(from, to)) | Class::BOOL.only_if(to.is_int());
        let source = self.out.types.add(Node::Unknown(class));
        Callee::new(Target::Prim(Op::Cast), vec![source], self.out.types.scalar(to))
    }
}
