//! Names in expressions, and calls.

use std::rc::Rc;

use super::rule::Instance;
use super::typed::{Clause, DefId, Expr, ExprKind, Pattern, Variable};
use super::types::{Con, DataId, Node, Ty};
use super::{Checker, Global};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::prim::{IntType, Op, Scalar};
use crate::syntax::ast::{self, Name, Path};

/// What a name calls.
pub enum Target {
    Ctor(usize),
    Def(DefId),
    Prim(Op),
}

pub struct Callee {
    pub target: Target,
    pub instance: Instance,
}

impl Callee {
    pub fn new(target: Target, params: Vec<Ty>, result: Ty) -> Self {
        Self { target, instance: Instance { generics: None, params, result } }
    }

    pub fn applied_to(self, args: Vec<Expr>) -> ExprKind {
        match self.target {
            Target::Ctor(position) => ExprKind::Ctor(position, args),
            Target::Def(def) => ExprKind::Call(def, self.instance.generics, args),
            Target::Prim(op) => ExprKind::Prim(op, args),
        }
    }
}

impl Checker<'_> {
    pub(super) fn add_var(&mut self, name: &Rc<str>, ty: Ty) -> usize {
        self.frame.vars.push(Variable { name: name.clone(), ty, used: false });
        self.frame.vars.len() - 1
    }

    pub(super) fn enter_scope(&mut self, var: usize) {
        self.frame.scope.entry(self.frame.vars[var].name.clone()).or_default().push(var);
        self.frame.trail.push(var);
    }

    /// A new variable in scope, with the name and type of `var`.
    pub(super) fn shadow(&mut self, var: usize) -> usize {
        let Variable { name, ty, .. } = &self.frame.vars[var];
        let shadow = self.add_var(&name.clone(), *ty);
        self.enter_scope(shadow);
        shadow
    }

    pub(super) fn leave_scope(&mut self, mark: usize) {
        for var in self.frame.trail.drain(mark..) {
            self.frame.scope.get_mut(&self.frame.vars[var].name).and_then(Vec::pop);
        }
    }

    fn local(&self, path: &Path) -> Option<usize> {
        let var = self.frame.scope.get(&path.name.text)?.last()?;
        path.qualifiers.is_empty().then_some(*var)
    }

    pub(super) fn use_var(&mut self, var: usize, loc: Loc) -> Expr {
        self.frame.vars[var].used = true;
        Expr { loc, ty: self.frame.vars[var].ty, kind: ExprKind::Var(var) }
    }

    /// A name that is not called.
    pub(super) fn path(&mut self, path: &Path, ty: Ty) -> ExprKind {
        let name = &path.name;
        let is_untyped_variable = self.out.untyped.is_some() && !name.is_constructor();
        if let Some(var) =
            self.local(path).or_else(|| self.free_variable(name, is_untyped_variable))
        {
            let found = self.use_var(var, name.loc);
            self.expect(name.loc, ty, found.ty);
            return found.kind;
        }
        if is_untyped_variable {
            self.unknown_name(name, "variable");
            return self.invalid(&[]);
        }
        if let Some(constant) = self.associated_constant(path, ty) {
            return constant;
        }
        let Some(callee) = self.callee(path, None, ty) else { return self.invalid(&[]) };
        let is_value = match callee.target {
            Target::Ctor(_) => callee.instance.params.is_empty(),
            Target::Prim(Op::Extern(index)) => {
                self.module.externs[index as usize].rust.params.is_none()
            }
            _ => false,
        };
        if !is_value {
            return self.as_closure(callee, name, ty);
        }
        self.expect(name.loc, ty, callee.instance.result);
        callee.applied_to(Vec::new())
    }

    /// In a goal expression, a variable that nothing binds is a parameter.
    fn free_variable(&mut self, name: &Name, is_variable: bool) -> Option<usize> {
        if !is_variable || self.frame.free.is_none() || *name.text == *"_" {
            return None;
        }
        let ty = self.unwritten_type();
        let var = self.add_var(&name.text, ty);
        self.frame.scope.insert(name.text.clone(), vec![var]);
        self.frame.free.as_mut()?.push(var);
        Some(var)
    }

    /// `f` as a value is `|x, y| f(x, y)`.
    fn as_closure(&mut self, callee: Callee, name: &Name, ty: Ty) -> ExprKind {
        self.frame.makes_or_calls_closures = true;
        let (loc, Instance { params, result, .. }) = (name.loc, &callee.instance);
        let function = self.out.types.function(params, *result);
        if let Err(clash) = self.out.types.unify(ty, function) {
            let mut error = self.clash(clash, loc, ty, function);
            if self.out.types.con(ty) != Some(Con::Function) {
                let dots = if params.is_empty() { "" } else { ".." };
                error = error.help(format!("to call it, write `{}({dots})`", name.text));
            }
            self.report(error);
        }
        let vars: Vec<_> = params.iter().map(|&param| self.add_var(&"".into(), param)).collect();
        let args = vars.iter().map(|&var| self.use_var(var, loc)).collect();
        let body = Expr { loc, ty: *result, kind: callee.applied_to(args) };
        let patterns = vars.into_iter().map(Pattern::bind).collect();
        ExprKind::Closure(Box::new(Clause { loc, patterns, guard: None, body }))
    }

    pub(super) fn call(&mut self, callee: &ast::Expr, args: &[ast::Expr], ty: Ty) -> ExprKind {
        match &callee.kind {
            // In the paper's language, functions and variables have names of their own.
            ast::ExprKind::Path(path)
                if self.out.untyped.is_some() || self.local(path).is_none() =>
            {
                match self.callee(path, Some(args.len()), ty) {
                    Some(callee) => self.call_named(callee, &path.name, None, args, ty),
                    None => self.invalid(args),
                }
            }
            _ if self.refuse_untyped(callee.loc, "functions as values") => self.invalid(args),
            _ => self.apply(callee, args, ty),
        }
    }

    fn apply(&mut self, callee: &ast::Expr, args: &[ast::Expr], ty: Ty) -> ExprKind {
        let callee = self.infer(callee);
        let (params, result, function) = self.unknown_function(args.len());
        if self.out.types.unify(callee.ty, function).is_err() {
            let message = match self.out.types.node(callee.ty) {
                Node::Known(Con::Function, parts) => {
                    format!(
                        "this function takes {}, not {}",
                        count(parts.len() - 1, "argument"),
                        args.len()
                    )
                }
                _ => format!("expected a function, found {}", self.describe(callee.ty)),
            };
            self.error(callee.loc, message);
        }
        self.expect(callee.loc, ty, result);
        let mut parts = vec![callee];
        parts.extend(self.arguments(args, &params, false));
        ExprKind::Apply(parts)
    }

    /// Calls `callee` on `receiver`, if there is one, and `args`.
    pub(super) fn call_named(
        &mut self,
        callee: Callee,
        name: &Name,
        receiver: Option<Expr>,
        args: &[ast::Expr],
        ty: Ty,
    ) -> ExprKind {
        let mut params = &callee.instance.params[..];
        if let Some(receiver) = &receiver {
            self.expect(receiver.loc, params[0], receiver.ty);
            params = &params[1..];
        }
        if params.len() != args.len() {
            let noun = if matches!(callee.target, Target::Ctor(_)) { "field" } else { "argument" };
            let takes = count(params.len(), noun);
            self.error(name.loc, format!("`{}` takes {takes}, not {}", name.text, args.len()));
            return self.invalid(args);
        }
        // On a mismatch the arguments come first, so that the message can name a full type.
        let clash = self.out.types.unify(ty, callee.instance.result).err();
        let lends = matches!(callee.target, Target::Prim(Op::Extern(_) | Op::Chars | Op::Bytes));
        let args = self.arguments(args, params, lends);
        if let Some(clash) = clash {
            let error = self.clash(clash, name.loc, ty, callee.instance.result);
            self.report(error);
        }
        callee.applied_to(receiver.into_iter().chain(args).collect())
    }

    /// Closures are checked last, when the most is known of their parameters.
    fn arguments(&mut self, args: &[ast::Expr], params: &[Ty], lends: bool) -> Vec<Expr> {
        let first_pending = self.pending.len();
        let mut checked = Vec::with_capacity(args.len());
        for (arg, &param) in args.iter().zip(params) {
            checked.push(match arg.kind {
                ast::ExprKind::Closure(_) => {
                    Expr { loc: arg.loc, ty: param, kind: ExprKind::Invalid }
                }
                _ if lends => self.lent_argument(arg, param),
                _ => self.expr(arg, param),
            });
        }
        for (arg, slot) in args.iter().zip(&mut checked) {
            if matches!(arg.kind, ast::ExprKind::Closure(_)) {
                self.settle(first_pending);
                *slot = self.expr(arg, slot.ty);
            }
        }
        checked
    }

    /// As in Rust, a `String` will do for a `&str`.
    fn lent_argument(&mut self, arg: &ast::Expr, param: Ty) -> Expr {
        if self.out.types.con(param) != Some(Con::Scalar(Scalar::Str)) {
            return self.expr(arg, param);
        }
        let arg = self.infer(arg);
        if self.out.types.con(arg.ty) != Some(Con::STRING) {
            self.expect(arg.loc, param, arg.ty);
        }
        arg
    }

    pub(super) fn shorthand(
        &mut self,
        rule: &str,
        args: &[ast::Expr],
        loc: Loc,
        ty: Ty,
    ) -> ExprKind {
        match self.prelude_callee(rule, loc) {
            Some(callee) => {
                self.call_named(callee, &Name { text: rule.into(), loc }, None, args, ty)
            }
            None => self.invalid(args),
        }
    }

    /// What `path` means, if not a variable. `arity` is known if it is called.
    fn callee(&mut self, path: &Path, arity: Option<usize>, expected: Ty) -> Option<Callee> {
        let name = &path.name;
        let is_typed = self.out.untyped.is_none();
        if let Some(owner) = Self::scalar_owner(path).filter(|_| is_typed) {
            return self.associated_function(owner, name);
        }
        let global = self.globals.get(&name.text).filter(|_| !self.frame.in_prelude);
        match global.copied().filter(|_| path.qualifiers.is_empty()) {
            Some(Global::Def(def)) => return self.def_callee(def, name.loc),
            Some(Global::Extern(index)) => {
                let instance = self.instantiate(&self.extern_schemes[index].clone(), name.loc);
                return Some(Callee { target: Target::Prim(Op::Extern(index as u32)), instance });
            }
            Some(Global::Ambiguous) => {
                self.error(
                    name.loc,
                    format!("a macro cannot tell which `{}` its `cfg` selects", name.text),
                );
                return None;
            }
            None => {}
        }
        if name.is_constructor() || !path.qualifiers.is_empty() {
            let (data, position) = self.constructor(path, arity.unwrap_or(0), expected)?;
            return self.positional_ctor(data, position, name);
        }
        let built_in = match &*name.text {
            _ if !is_typed => None,
            "true" | "false" => {
                return self.positional_ctor(DataId::BOOL, (*name.text == *"true").into(), name);
            }
            text if text.starts_with('_') && !self.frame.in_prelude => None,
            text => self.view(text).or_else(|| self.prelude_callee(text, name.loc)),
        };
        if built_in.is_none() {
            self.unknown_name(name, if arity.is_some() { "function" } else { "variable" });
        }
        built_in
    }

    pub(super) fn def_callee(&mut self, def: DefId, loc: Loc) -> Option<Callee> {
        Some(Callee { target: Target::Def(def), instance: self.use_def(def, loc)? })
    }

    /// `chars` or `bytes`.
    pub(super) fn view(&mut self, name: &str) -> Option<Callee> {
        let (op, element) = match name {
            "chars" => (Op::Chars, Scalar::Char),
            "bytes" => (Op::Bytes, Scalar::Int(IntType::U8)),
            _ => return None,
        };
        let types = &mut self.out.types;
        let (text, element) = (types.scalar(Scalar::Str), types.scalar(element));
        Some(Callee::new(Target::Prim(op), vec![text], types.list(element)))
    }

    fn unknown_name(&mut self, name: &Name, noun: &str) {
        let mut error = Diagnostic::new(name.loc, format!("unknown {noun} `{}`", name.text));
        let is_typed = self.out.untyped.is_none();
        if *name.text == *"_" {
            error.message = "`_` is a pattern, and has no value".to_owned();
        } else if self.is_listening() {
            let locals = self.frame.trail.iter().rev().map(|&var| &*self.frame.vars[var].name);
            let mut names: Vec<&str> = locals.collect();
            if is_typed || noun == "function" {
                names.extend(self.module.rules.iter().map(|item| &*item.name.text));
                names.extend(self.module.entries.iter().map(|item| &*item.name.text));
                names.extend(self.module.externs.iter().map(|item| &*item.name.text));
            }
            if is_typed {
                names.extend(
                    super::prelude::public_names().chain(["chars", "bytes", "true", "false"]),
                );
            }
            error = error.suggest(&name.text, names);
            if error.help.is_empty() && is_typed && noun == "function" {
                error = error
                    .help(format!("to call Rust, declare `extern fn {}(..) -> ..;`", name.text));
            }
        }
        self.report(error);
    }
}
