//! Literals, operators, casts and methods.

use super::Checker;
use super::call::{Callee, Target};
use super::class::Class;
use super::typed::{ExprKind, Relation};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::prim::{self, IntType, Op, Scalar, Shape};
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

/// The prelude's name for a method of `bool`, `Option` or `Result`, or a function of `char`.
fn method_rule(owner: &str, method: &str) -> String {
    format!("_{owner}_{method}")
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
        let result = if op.is_comparison() { self.out.types.bool() } else { first.ty };
        let second = match op {
            Op::Shl | Op::Shr => self.out.types.add(Node::Unknown(Class::INTEGER)),
            _ => first.ty,
        };
        let mut checked = vec![first];
        checked.extend(operands.get(1).map(|operand| self.expr(operand, second)));
        self.expect(loc, ty, result);
        ExprKind::Prim(op.clone(), checked)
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

    /// `u64::from`, or a method by its path.
    pub(super) fn associated_function(&mut self, owner: Scalar, name: &Name) -> Option<Callee> {
        let own = self.out.types.scalar(owner);
        if *name.text == *"from" && owner != Scalar::Str {
            let class = Class::of_scalars(&|from| is_lossless(from, owner))
                | Class::BOOL.only_if(owner.is_int());
            let source = self.out.types.add(Node::Unknown(class));
            return Some(Callee::new(Target::Prim(Op::Cast), vec![source], own));
        }
        self.prelude_callee(&method_rule(owner.name(), &name.text), name.loc)
            .or_else(|| self.method_callee(own, name))
    }

    pub(super) fn method(
        &mut self,
        receiver: &ast::Expr,
        name: &Name,
        args: &[ast::Expr],
        ty: Ty,
    ) -> ExprKind {
        if *name.text == *"clone" && args.is_empty() {
            return self.expr(receiver, ty).kind;
        }
        let receiver = self.infer(receiver);
        let has_it = |owner| {
            let wanted = method_rule(owner, &name.text);
            super::prelude::names().any(|rule| rule == wanted)
        };
        if matches!(self.out.types.node(receiver.ty), Node::Unknown(Class::ANY))
            && has_it("result")
            && has_it("option")
        {
            return self.late_call(receiver, name, args, ty);
        }
        match self.method_callee(receiver.ty, name) {
            Some(callee) => self.call_named(callee, name, Some(receiver), args, ty),
            None => self.invalid(args),
        }
    }

    pub(super) fn method_callee(&mut self, receiver: Ty, name: &Name) -> Option<Callee> {
        let mut rows =
            prim::methods().iter().filter(|method| *method.name == *name.text).peekable();
        if let Some(&method) = rows.peek() {
            let applying =
                |method: &prim::Method| Class::of_scalars(&|scalar| method.applies_to(scalar));
            let class = rows.map(applying).fold(applying(method), std::ops::BitOr::bitor);
            if self.out.types.narrow(receiver, class) {
                let mut params = vec![receiver];
                params.extend(
                    method.params.iter().map(|&shape| self.shaped(shape, receiver, name.loc)),
                );
                let result = self.shaped(method.result, receiver, name.loc);
                return Some(Callee::new(Target::Prim(Op::Method(method.name)), params, result));
            }
        }
        let owners: &[&str] = match self.out.types.node(receiver) {
            Node::Known(Con::Data(DataId::OPTION), _) => &["option"],
            Node::Known(Con::Data(DataId::RESULT), _) => &["result"],
            Node::Unknown(class) if class.meets(Class::DATA) => &["option", "result", "bool"],
            Node::Known(Con::Data(DataId::BOOL), _) => &["bool"],
            _ => &[],
        };
        let callee = (owners.iter())
            .find_map(|owner| self.prelude_callee(&method_rule(owner, &name.text), name.loc))
            .or_else(|| self.view(&name.text));
        if callee.is_none() {
            self.unknown_method(receiver, name, owners);
        }
        callee
    }

    fn unknown_method(&mut self, receiver: Ty, name: &Name, owners: &[&str]) {
        let text = &*name.text;
        let mut error = Diagnostic::new(
            name.loc,
            format!("{} has no method `{text}` in sll", self.describe(receiver)),
        );
        let node = self.out.types.node(receiver);
        let class = match node {
            Node::Known(Con::Scalar(scalar), _) => Class::of(scalar),
            Node::Unknown(class) => class,
            _ => Class::DATA,
        };
        let scalars = Scalar::all().filter(|&scalar| class.allows(scalar));
        let of_data = super::prelude::names().filter_map(|rule| {
            owners
                .iter()
                .find_map(|owner| rule.strip_prefix('_')?.strip_prefix(owner)?.strip_prefix('_'))
        });
        if self.is_listening() {
            error = error.suggest(text, scalars.flat_map(prim::method_names).chain(of_data));
        }
        let rule = if text == "len" { "length" } else { text };
        let is_rule = self.globals.contains_key(rule)
            || super::prelude::public_names().any(|known| known == rule);
        if is_rule && !matches!(node, Node::Known(Con::Scalar(_) | Con::Opaque { .. }, _)) {
            error.help = vec![format!("call it as a function: `{rule}(..)`")];
        } else if matches!(node, Node::Known(Con::Data(DataId::LIST), _)) {
            error = error.help("lists have functions and no methods, as in `sum(map(f, xs))`");
        } else if error.help.is_empty() {
            error = error.help("call it in a Rust function, and declare that with `extern fn`");
        }
        self.report(error);
    }

    fn shaped(&mut self, shape: Shape, receiver: Ty, loc: Loc) -> Ty {
        let types = &mut self.out.types;
        match shape {
            Shape::Same => receiver,
            Shape::Is(scalar) => types.scalar(scalar),
            Shape::Bool => types.bool(),
            Shape::Pattern => {
                types.add(Node::Unknown(Class::of(Scalar::Str) | Class::of(Scalar::Char)))
            }
            Shape::Flagged => {
                let flag = types.bool();
                types.known(Con::Tuple, &[receiver, flag])
            }
            Shape::Option(inner) => {
                let inner = self.shaped(*inner, receiver, loc);
                self.out.types.known(Con::Data(DataId::OPTION), &[inner])
            }
            Shape::Signed | Shape::Unsigned => {
                let twin = types.add(Node::Unknown(Class::INTEGER));
                self.defer(receiver, Relation::Twin(shape), twin, loc);
                twin
            }
        }
    }
}
