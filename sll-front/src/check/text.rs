//! `&str`, `String` and lists of characters: where one will do for another, and formatting.

use super::Checker;
use super::call::{Callee, Target};
use super::class::Class;
use super::typed::{Expr, ExprKind, Relation};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::{Op, Scalar, Spec};
use crate::syntax::ast;

const STR: Con = Con::Scalar(Scalar::Str);
const LIST: Con = Con::Data(DataId::LIST);

impl Checker<'_> {
    pub(super) fn is_text(&mut self, ty: Ty) -> bool {
        matches!(self.out.types.con(ty), Some(STR | Con::STRING))
    }

    /// Whether `expr` may have to be converted to be of type `ty`.
    pub(super) fn may_convert(&mut self, expr: &ast::Expr, ty: Ty) -> bool {
        use ast::ExprKind::{Format, If, Match, Panic};
        match self.out.types.node(ty) {
            _ if matches!(expr.kind, If(_) | Match(..) | Panic(..)) => false,
            Node::Known(LIST, _) => matches!(expr.kind, Format(..)),
            Node::Known(con, _) => matches!(con.identity(), STR | Con::STRING),
            node => matches!(node, Node::Text(_)),
        }
    }

    /// `found` as a value of type `ty`.
    pub(super) fn convert(&mut self, mut found: Expr, ty: Ty) -> Expr {
        // A result is written straight into its `String`.
        if let (Node::Text(_), ExprKind::Prim(Op::Collect, chars)) =
            (self.out.types.node(ty), &mut found.kind)
        {
            found = chars.remove(0);
        }
        if let Node::Known(LIST, element) = self.out.types.node(found.ty)
            && self.is_text(element[0])
            && let Some(callee) = self.prelude_callee("_all_chars", found.loc)
        {
            self.expect(found.loc, callee.instance.params[0], found.ty);
            found = Expr {
                loc: found.loc,
                ty: callee.instance.result,
                kind: callee.applied_to(vec![found]),
            };
        }
        let types = &mut self.out.types;
        let (char, string) = (types.scalar(Scalar::Char), types.known(Con::STRING, &[]));
        let (loc, chars) = (found.loc, types.list(char));
        let (op, from, to) = match (types.con(found.ty), types.con(ty)) {
            (Some(Con::STRING), Some(STR)) => (Op::AsStr, found.ty, ty),
            (Some(Con::STRING), Some(LIST)) => (Op::Chars, found.ty, chars),
            (Some(STR), Some(Con::STRING) | None) => {
                (Op::Format(vec!["{}".into()]), found.ty, string)
            }
            (Some(LIST), Some(Con::STRING)) => (Op::Collect, chars, ty),
            _ => {
                self.expect(loc, ty, found.ty);
                return found;
            }
        };
        self.expect(loc, from, found.ty);
        self.expect(loc, ty, to);
        Expr { loc, ty, kind: ExprKind::Prim(op, vec![found]) }
    }

    /// As `expect`, but any text will do for a `&str`. Desugaring then borrows it.
    pub(super) fn accept(&mut self, loc: Loc, param: Ty, arg: Ty) {
        if self.out.types.con(param) != Some(STR) || !self.out.types.narrow(arg, Class::TEXT) {
            self.expect(loc, param, arg);
        }
    }

    /// The second operand of a comparison, where either kind of text may meet the other.
    pub(super) fn compared_with(&mut self, first: Ty, second: &ast::Expr) -> Expr {
        let is_simple = matches!(
            &second.kind,
            ast::ExprKind::Constant(ast::Constant::Fixed(_)) | ast::ExprKind::Field(..)
        ) || matches!(&second.kind, ast::ExprKind::Path(path) if !path.name.is_constructor());
        if !(self.is_text(first) || is_simple && self.out.types.con(first).is_none()) {
            return self.expr(second, first);
        }
        let second = self.infer(second);
        match self.out.types.con(second.ty) {
            Some(STR) if self.out.types.narrow(first, Class::TEXT) => {}
            _ => self.accept(second.loc, first, second.ty),
        }
        second
    }

    /// The prelude's `_equal`.
    pub(super) fn equality(&mut self, loc: Loc) -> Callee {
        let (a, b) = (self.out.types.add(Node::Unknown(Class::VALUE)), self.out.types.fresh());
        self.defer(a, Relation::Comparable, b, loc);
        Callee::new(Target::Prim(Op::Eq), vec![a, b], self.out.types.bool())
    }

    /// Tells whether enough is known.
    pub(super) fn settle_comparison(&mut self, a: Ty, b: Ty, loc: Loc) -> bool {
        let types = &mut self.out.types;
        let mut is_open =
            |ty| matches!(types.node(ty), Node::Unknown(class) if class.meets(Class::TEXT));
        if is_open(a) && is_open(b) {
            return types.root(a) == types.root(b);
        }
        let has_text = self.is_text(a) || self.is_text(b);
        if !(has_text
            && self.out.types.narrow(a, Class::TEXT)
            && self.out.types.narrow(b, Class::TEXT))
        {
            self.expect(loc, a, b);
        }
        true
    }

    pub(super) fn format(
        &mut self,
        pieces: &[String],
        args: &[ast::Expr],
        loc: Loc,
        ty: Ty,
    ) -> ExprKind {
        let specs = pieces.iter().filter_map(|piece| Spec::of_piece(piece));
        let args = args.iter().map(|arg| self.infer(arg)).collect_vec();
        // So a type that nothing decides becomes one that can be shown.
        args.iter().for_each(|arg| _ = self.out.types.narrow(arg.ty, Class::VALUE));
        for (arg, _) in args.iter().zip(specs).filter(|(_, spec)| spec.needs_integer()) {
            if !self.out.types.narrow(arg.ty, Class::INTEGER | Class::FOREIGN) {
                let message =
                    format!("this format needs an integer, not {}", self.describe(arg.ty));
                self.error(arg.loc, message);
            }
        }
        let string = self.out.types.known(Con::STRING, &[]);
        self.expect(loc, ty, string);
        ExprKind::Prim(Op::Format(pieces.to_vec()), args)
    }

    pub(super) fn panic(&mut self, pieces: &[String], args: &[ast::Expr]) -> ExprKind {
        let args = args.iter().map(|arg| self.infer(arg)).collect_vec();
        for arg in &args {
            if !self.out.types.narrow(arg.ty, Class::SCALAR | Class::BOOL | Class::OPAQUE) {
                let message = format!("a panic's message cannot show {}", self.describe(arg.ty));
                let help =
                    "it can show numbers, characters, strings, `bool` and Rust's `Display` types";
                self.report(Diagnostic::new(arg.loc, message).help(help));
            }
        }
        ExprKind::Prim(Op::Panic(pieces.to_vec()), args)
    }

    /// The error of `parse` for a `value`, whose type is known.
    pub(super) fn parse_error(&mut self, value: Ty, loc: Loc) -> Ty {
        let name = match self.out.types.con(value) {
            Some(Con::Scalar(Scalar::Int(_))) => "ParseIntError",
            Some(Con::Scalar(Scalar::F32 | Scalar::F64)) => "ParseFloatError",
            Some(Con::Scalar(_)) => "ParseCharError",
            Some(Con::Data(_)) => "ParseBoolError",
            _ => {
                let (hollow, _) =
                    self.opaque(&syn::parse_quote!(<() as ::core::str::FromStr>::Err), loc);
                let Node::Known(con, _) = self.out.types.node(hollow) else { return hollow };
                return self.out.types.known(con, &[value]);
            }
        };
        self.opaque(&standard_error(name).expect("it is listed"), loc).0
    }
}

/// The full path of an error of `parse`, so that it is one type however it is written.
pub fn standard_error(name: &str) -> Option<syn::Type> {
    let module = match name {
        "ParseIntError" | "ParseFloatError" => "num",
        "ParseCharError" => "char",
        "ParseBoolError" => "str",
        _ => return None,
    };
    syn::parse_str(&format!("::core::{module}::{name}")).ok()
}
