//! Names in expressions, and calls.

use super::class::Class;
use super::names::{Global, Sort};
use super::rule::Instance;
use super::typed::{Clause, DefId, Expr, ExprKind, Pattern, Variable};
use super::types::{Con, DataId, Node, Ty};
use super::{Checker, prelude};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::{IntType, Op, Scalar};
use crate::syntax::ast::{self, Name, Path};

/// What a name calls.
#[derive(Clone)]
pub enum Target {
    Ctor(usize),
    Def(DefId),
    Prim(Op),
}

pub struct Callee {
    pub target: Target,
    pub instance: Instance,
    /// It is a method, whose receiver is the instance's first parameter but the target's last.
    pub is_receiver_last: bool,
}

/// The rule of the prelude that stands for a function such as `Box::new`.
fn standard_function(path: &Path) -> Option<&'static str> {
    Some(match (&*path.qualifiers.last()?.text, &*path.name.text) {
        ("Box" | "Rc" | "Arc", "new") => "_same",
        ("Vec", "new") => "_vec_new",
        ("String", "new") => "_string_new",
        ("String", "from") | ("ToString", "to_string") => "_to_string",
        _ => return None,
    })
}

impl Callee {
    pub fn new(target: Target, params: Vec<Ty>, result: Ty) -> Self {
        Self::of(target, Instance { generics: None, params, result })
    }

    const fn of(target: Target, instance: Instance) -> Self {
        Self { target, instance, is_receiver_last: false }
    }

    pub fn applied_to(self, mut args: Vec<Expr>) -> ExprKind {
        args.rotate_left(self.is_receiver_last.into());
        match self.target {
            Target::Ctor(position) => ExprKind::Ctor(position, args),
            Target::Def(def) => ExprKind::Call(def, self.instance.generics, args),
            Target::Prim(op) => ExprKind::Prim(op, args),
        }
    }
}

impl Checker<'_> {
    pub(super) fn add_var(&mut self, name: &Name, ty: Ty) -> usize {
        self.frame.vars.push(Variable { name: name.text.clone(), loc: name.loc, ty, used: false });
        self.frame.vars.len() - 1
    }

    pub(super) fn enter_scope(&mut self, var: usize) {
        self.frame.scope.entry(self.frame.vars[var].name.clone()).or_default().push(var);
        self.frame.trail.push(var);
    }

    /// A new variable in scope, with the name and type of `var`.
    pub(super) fn shadow(&mut self, var: usize) -> usize {
        let Variable { name, loc, ty, .. } = &self.frame.vars[var];
        let shadow = self.add_var(&Name { text: name.clone(), loc: *loc }, *ty);
        self.enter_scope(shadow);
        shadow
    }

    pub(super) fn leave_scope(&mut self, mark: usize) {
        for var in self.frame.trail.drain(mark..) {
            self.frame.scope.get_mut(&self.frame.vars[var].name).and_then(Vec::pop);
        }
    }

    /// The variable that `path` names. One from another level of `macro_rules!` is taken only if the
    /// name would otherwise be unknown, or be that of a rule of the prelude that is not called.
    pub(super) fn local(&self, path: &Path, is_called: bool) -> Option<usize> {
        let name = &path.name;
        let namesakes = self.frame.scope.get(&name.text).filter(|_| path.qualifiers.is_empty())?;
        let has_rival = self.lookup(Sort::Values, None, &name.text).is_some()
            || is_called && prelude::has(&name.text);
        if namesakes.len() == 1 && !has_rival {
            return Some(namesakes[0]);
        }
        let is_visible = |var: &&usize| self.is_visible(**var, name);
        let is_a_value = !has_rival || self.out.untyped.is_some();
        namesakes.iter().rfind(is_visible).or(namesakes.last().filter(|_| is_a_value)).copied()
    }

    /// Whether hygiene lets `name` mean `var`. The prelude has no macros, and no places either.
    pub(super) fn is_visible(&self, var: usize, name: &Name) -> bool {
        self.frame.unit == self.prelude_unit()
            || self.sources.same_hygiene(self.frame.vars[var].loc, name.loc)
    }

    /// The module that a path starts with, if any, and its other qualifiers.
    pub(super) fn split_module<'p>(&self, path: &'p Path) -> (Option<usize>, &'p [Name]) {
        let module = path.qualifiers.first().and_then(|first| self.module_named(&first.text));
        (module, &path.qualifiers[module.iter().len()..])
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
            self.local(path, false).or_else(|| self.free_variable(name, is_untyped_variable))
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
        let var = self.add_var(name, ty);
        self.frame.scope.insert(name.text.clone(), vec![var]);
        self.frame.free.as_mut()?.push(var);
        Some(var)
    }

    /// `f` as a value is `|x, y| f(x, y)`.
    fn as_closure(&mut self, callee: Callee, name: &Name, ty: Ty) -> ExprKind {
        self.frame.makes_or_calls_closures = true;
        let (loc, Instance { params, result, .. }) = (name.loc, &callee.instance);
        // Either kind of text will do for a `&str`.
        let widened = |&param: &Ty| match self.out.types.con(param) {
            Some(Con::Scalar(Scalar::Str)) => self.out.types.add(Node::Unknown(Class::TEXT)),
            _ => param,
        };
        let params = &params.iter().map(widened).collect_vec();
        let function = self.out.types.function(params, *result);
        if let Err(clash) = self.out.types.unify(ty, function) {
            let mut error = self.clash(clash, loc, ty, function);
            if self.out.types.con(ty) != Some(Con::Function) {
                let dots = if params.is_empty() { "" } else { ".." };
                error = error.help(format!("to call it, write `{}({dots})`", name.text));
            }
            self.report(error);
        }
        let unnamed = Name { text: "".into(), loc };
        let vars = params.iter().map(|&param| self.add_var(&unnamed, param)).collect_vec();
        let args = vars.iter().map(|&var| self.use_var(var, loc)).collect_vec();
        let body = Expr { loc, ty: *result, kind: callee.applied_to(args) };
        let patterns = vars.into_iter().map(Pattern::bind).collect_vec();
        ExprKind::Closure(Box::new(Clause { loc, patterns, guard: None, body }))
    }

    pub(super) fn call(&mut self, callee: &ast::Expr, args: &[ast::Expr], ty: Ty) -> ExprKind {
        match &callee.kind {
            // In the paper's language, functions and variables have names of their own.
            ast::ExprKind::Path(path)
                if self.out.untyped.is_some() || self.local(path, true).is_none() =>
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
        parts.extend(self.arguments(&Vec::from_iter(args), &params, false));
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
        self.call_with(callee, name, receiver, args.iter().collect_vec(), ty)
    }

    pub(super) fn call_with(
        &mut self,
        callee: Callee,
        name: &Name,
        receiver: Option<Expr>,
        args: Vec<&ast::Expr>,
        ty: Ty,
    ) -> ExprKind {
        let mut params = &callee.instance.params[..];
        if let Some(receiver) = &receiver {
            self.accept(receiver.loc, params[0], receiver.ty);
            params = &params[1..];
        }
        if params.len() != args.len() {
            let noun = if matches!(callee.target, Target::Ctor(_)) { "field" } else { "argument" };
            let takes = count(params.len(), noun);
            self.error(name.loc, format!("`{}` takes {takes}, not {}", name.text, args.len()));
            args.into_iter().for_each(|arg| _ = self.infer(arg));
            return self.invalid(&[]);
        }
        // On a mismatch the arguments come first, so that the message can name a full type.
        let clash = self.out.types.unify(ty, callee.instance.result).err();
        let lends = matches!(callee.target, Target::Prim(Op::Extern(_) | Op::Chars | Op::Bytes));
        let args = self.arguments(&args, params, lends);
        if let Some(clash) = clash {
            let error = self.clash(clash, name.loc, ty, callee.instance.result);
            self.report(error);
        }
        callee.applied_to(receiver.into_iter().chain(args).collect_vec())
    }

    /// Closures are checked last, when the most is known of their parameters.
    fn arguments(&mut self, args: &[&ast::Expr], params: &[Ty], lends: bool) -> Vec<Expr> {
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
        self.accept(arg.loc, param, arg.ty);
        arg
    }

    pub(super) fn shorthand(
        &mut self,
        rule: &str,
        args: &[ast::Expr],
        loc: Loc,
        ty: Ty,
    ) -> ExprKind {
        let name = Name { text: rule.into(), loc };
        // Characters have no `+`, so their ranges are other rules.
        let is_range = rule.contains("range");
        let first = is_range.then(|| self.infer(&args[0]));
        let is_of_chars = first
            .as_ref()
            .is_some_and(|first| self.out.types.con(first.ty) == Some(Con::Scalar(Scalar::Char)));
        let rule =
            if is_of_chars { &format!("_char_{}", rule.trim_start_matches('_')) } else { rule };
        let args = &args[usize::from(is_range)..];
        match self.prelude_callee(rule, loc) {
            Some(callee) => self.call_named(callee, &name, first, args, ty),
            None => self.invalid(args),
        }
    }

    /// The `const` parameter of this name, if the entry being checked has one.
    fn const_parameter(&mut self, name: &Name) -> Option<Global> {
        let entry = self.frame.entry?;
        let is_it =
            |item: &ast::ExternItem| item.owner == Some(entry) && item.name.text == name.text;
        let index = self.module.externs.iter().position(is_it)?;
        self.out.defs[entry].reads_const_parameter = true;
        Some(Global::Extern(index))
    }

    /// What `path` means, if not a variable. `arity` is known if it is called.
    fn callee(&mut self, path: &Path, arity: Option<usize>, expected: Ty) -> Option<Callee> {
        let name = &path.name;
        let is_typed = self.out.untyped.is_none();
        if let Some(owner) = Self::scalar_owner(path).filter(|_| is_typed) {
            return self.associated_function(owner, name);
        }
        if let Some(rule) = standard_function(path).filter(|_| is_typed) {
            return self.prelude_callee(rule, name.loc);
        }
        let (module, qualifiers) = self.split_module(path);
        let global = self.const_parameter(name).or(self.lookup(Sort::Values, module, &name.text));
        let error = match (global.filter(|_| qualifiers.is_empty()), module) {
            (Some(Global::Def(def)), _) => return self.def_callee(def, name.loc),
            (Some(Global::Extern(index)), _) => {
                let instance = self.instantiate(&self.extern_schemes[index].clone(), name.loc);
                return Some(Callee::of(Target::Prim(Op::Extern(index as u32)), instance));
            }
            (Some(Global::Conditional), _) => {
                let message =
                    format!("a macro cannot tell which `{}` its `cfg` selects", name.text);
                Some(Diagnostic::new(name.loc, message))
            }
            (Some(_), _) => Some(Self::ambiguous(name)),
            (None, Some(module)) if !name.is_constructor() => Some(self.not_exported(module, name)),
            (None, _) => None,
        };
        if let Some(error) = error {
            self.report(error);
            return None;
        }
        if name.is_constructor() || !path.qualifiers.is_empty() {
            let (data, position) = self.constructor(path, arity.unwrap_or(0), expected)?;
            self.refuse_partial(data, name.loc);
            return self.positional_ctor(data, position, name);
        }
        let built_in = match &*name.text {
            _ if !is_typed => None,
            "true" | "false" => {
                return self.positional_ctor(DataId::BOOL, (*name.text == *"true").into(), name);
            }
            text if text.starts_with('_') && self.frame.unit != self.prelude_unit() => None,
            "_equal" => Some(self.equality(name.loc)),
            text => self.view(text).or_else(|| self.prelude_callee(text, name.loc)),
        };
        if built_in.is_none() {
            self.unknown_name(name, if arity.is_some() { "function" } else { "variable" });
        }
        built_in
    }

    pub(super) fn def_callee(&mut self, def: DefId, loc: Loc) -> Option<Callee> {
        Some(Callee::of(Target::Def(def), self.use_def(def, loc)?))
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
        } else if *name.text == *"self" {
            error.message = "sll has no `self`".to_owned();
        } else if self.is_listening() {
            let locals = self.frame.trail.iter().rev().map(|&var| &*self.frame.vars[var].name);
            let mut names: Vec<&str> = locals.collect_vec();
            if is_typed || noun == "function" {
                names.extend(self.names().table(Sort::Values).keys().map(|name| &**name));
            }
            if is_typed {
                names.extend(prelude::public_names().chain(["chars", "bytes", "true", "false"]));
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
