//! Method calls. A method is a primitive or a rule of the prelude, chosen by the receiver's type.
//! Where several types have it and the receiver is not known, each use of the rule chooses.

use std::rc::Rc;

use super::call::{Callee, Target};
use super::class::Class;
use super::names::Sort;
use super::typed::{Expr, ExprKind, Relation};
use super::types::{Con, DataId, Node, Ty};
use super::{Checker, prelude};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::prim::{self, ArrayOp, IntType, Op, Scalar, Shape};
use crate::syntax::ast::{self, Name, brackets};

/// A call, as far as its text tells methods apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Selector {
    pub name: Rc<str>,
    /// Without the receiver.
    pub arity: usize,
    /// Its first argument is plainly a function.
    function_first: bool,
}

/// Methods of lists that the prelude knows by another name, with how many arguments they take.
const LIST_SYNONYMS: [(&str, usize, &str); 9] = [
    ("rev", 0, "reverse"),
    ("skip", 1, "drop"),
    ("skip_while", 1, "drop_while"),
    ("first", 0, "head"),
    ("next", 0, "head"),
    ("count", 0, "length"),
    ("min", 0, "minimum"),
    ("max", 0, "maximum"),
    ("sorted", 0, "sort"),
];

/// The public rules whose last parameter is no list.
const NOT_OF_LISTS: [&str; 7] =
    ["range", "range_inclusive", "repeat", "replicate", "iterate", "min", "max"];

/// Values have no identity, so these give their receiver, whatever it is.
const IDENTITIES: [&str; 6] = ["clone", "copied", "cloned", "as_ref", "as_deref", "into"];
const LIST_IDENTITIES: [&str; 5] = ["iter", "into_iter", "collect", "to_vec", "as_slice"];

const STR: Con = Con::Scalar(Scalar::Str);
const LIST: Con = Con::Data(DataId::LIST);

enum Method {
    Row(&'static prim::Method),
    Array(ArrayOp),
    View(&'static str),
    /// With whether the rule takes the receiver last.
    Rule(String, bool),
}

/// The type whose methods a receiver of this type has.
pub fn owner_of(con: Con) -> Con {
    if con.identity() == Con::STRING { STR } else { con.identity() }
}

/// The prelude's name for a method or an associated function.
pub fn method_rule(owner: &str, method: &str) -> String {
    format!("_{}_{method}", owner.trim_start_matches('&'))
}

fn own_rule(owner: &str, name: &str) -> Option<Method> {
    let rule = method_rule(owner, name);
    prelude::has(&rule).then_some(Method::Rule(rule, false))
}

fn list_method(Selector { name, arity, function_first }: &Selector) -> Option<Method> {
    let op = match &**name {
        "len" => ArrayOp::Len,
        "set" => ArrayOp::Set,
        "push" => ArrayOp::Push,
        "clip" => ArrayOp::Clip,
        brackets::INDEX => ArrayOp::Index,
        brackets::RANGE => ArrayOp::Range,
        brackets::FROM => ArrayOp::From,
        name => {
            let synonym = LIST_SYNONYMS.iter().find(|it| (it.0, it.1) == (name, *arity));
            let name = synonym.map_or(name, |synonym| synonym.2);
            let is_public = !name.starts_with('_') && !NOT_OF_LISTS.contains(&name);
            let public = (is_public && prelude::has(name)).then(|| Method::Rule(name.into(), true));
            // Rust's `fold` takes its function second, and the prelude's first.
            let is_as_prelude = *function_first && matches!(name, "fold" | "scan");
            return own_rule("list", name).filter(|_| !is_as_prelude).or(public);
        }
    };
    Some(Method::Array(op))
}

fn scalar_method(scalar: Scalar, selector: &Selector) -> Option<Method> {
    let name = &*selector.name;
    let special = match name {
        _ if scalar != Scalar::Str => None,
        _ if selector.function_first => own_rule("str", &format!("{name}_by")),
        brackets::RANGE => Some(Method::Array(ArrayOp::Range)),
        brackets::FROM => Some(Method::Array(ArrayOp::From)),
        "clip" => Some(Method::Array(ArrayOp::Clip)),
        "chars" => Some(Method::View("chars")),
        "bytes" | "as_bytes" => Some(Method::View("bytes")),
        _ => None,
    };
    special
        .or_else(|| prim::method(scalar, name).map(Method::Row))
        .or_else(|| own_rule(scalar.name(), name))
}

impl Checker<'_> {
    fn owner_name(&self, owner: Con) -> Option<&'static str> {
        Some(match owner {
            Con::Scalar(scalar) => scalar.name(),
            Con::Data(DataId::BOOL) => "bool",
            LIST => "list",
            Con::Data(DataId::OPTION) => "option",
            Con::Data(DataId::RESULT) => "result",
            Con::Data(data) if Some(data) == self.out.ordering => "ordering",
            _ => return None,
        })
    }

    fn find_method(&self, owner: Con, selector: &Selector) -> Option<Method> {
        match owner {
            Con::Scalar(scalar) => scalar_method(scalar, selector),
            LIST => list_method(selector),
            _ => own_rule(self.owner_name(owner)?, &selector.name),
        }
    }

    /// The types of `class` that have the method. The first is taken if nothing decides.
    fn owners(&self, class: Class, selector: &Selector) -> Vec<Con> {
        let scalars = class.default_scalar().into_iter().chain(Scalar::all()).map(Con::Scalar);
        let datas = [DataId::OPTION, DataId::RESULT, DataId::BOOL, DataId::LIST];
        let datas = datas.into_iter().chain(self.out.ordering).map(Con::Data);
        let fits = |owner: &Con| {
            class.meets(if *owner == STR { Class::TEXT } else { owner.class() })
                && self.find_method(*owner, selector).is_some()
        };
        scalars.chain(datas).filter(fits).collect()
    }

    /// Whether an argument is a function, by its text alone.
    fn is_function(&self, arg: &ast::Expr) -> bool {
        match &arg.kind {
            ast::ExprKind::Closure(_) => true,
            ast::ExprKind::If(parts) => parts[1..].iter().any(|branch| self.is_function(branch)),
            ast::ExprKind::Path(path) => {
                !path.name.is_constructor()
                    && !matches!(&*path.name.text, "true" | "false")
                    && self.local(path, false).is_none()
            }
            _ => false,
        }
    }

    fn selector(&self, name: &Name, args: &[ast::Expr]) -> Selector {
        use ast::ExprKind::{Call, Closure, Field, Path};
        let function_first = match (&*name.text, args) {
            // The start value may be a function too, but the step has two parameters.
            ("fold" | "scan", [first, second]) => match (&first.kind, &second.kind) {
                (_, Closure(step)) if step.patterns.len() == 2 => false,
                (Closure(step), _) => step.patterns.len() == 2,
                (_, Closure(_) | Path(_) | Call(..) | Field(..)) => self.is_function(first),
                _ => self.is_function(first) || !self.is_function(second),
            },
            _ => args.first().is_some_and(|first| self.is_function(first)),
        };
        Selector { name: name.text.clone(), arity: args.len(), function_first }
    }

    /// Whether this is a fold whose text does not tell its step from its start value.
    fn needs_argument_types(&self, selector: &Selector, args: &[ast::Expr]) -> bool {
        use ast::ExprKind::{Closure, Constant};
        let ("fold" | "scan", [first, second]) = (&*selector.name, args) else { return false };
        let is_step = |arg: &ast::Expr| match &arg.kind {
            Closure(clause) => clause.patterns.len() == 2,
            _ => self.is_function(arg),
        };
        is_step(first) == is_step(second)
            && !matches!((&first.kind, &second.kind), (Constant(_), _) | (_, Constant(_)))
    }

    pub(super) fn method(
        &mut self,
        receiver: &ast::Expr,
        name: &Name,
        args: &[ast::Expr],
        ty: Ty,
    ) -> ExprKind {
        if let Some(kind) = self.habit(receiver, name, args, ty) {
            return kind;
        }
        let (receiver, selector) = (self.infer(receiver), self.selector(name, args));
        let callee = match self.out.types.node(receiver.ty) {
            _ if is_universal(&selector) => self.universal_method(name),
            Node::Unknown(class) if self.needs_receiver(class, &selector) => {
                return self.late_call(receiver, selector, name.loc, args, ty);
            }
            _ if self.needs_argument_types(&selector, args) => {
                return self.late_call(receiver, selector, name.loc, args, ty);
            }
            _ => self.method_callee(receiver.ty, &selector, name.loc),
        };
        match callee {
            Some(callee) => self.call_named(callee, name, Some(receiver), args, ty),
            None => self.invalid(args),
        }
    }

    /// The calls that Rust needs and sll does not, and those that are better seen whole.
    fn habit(
        &mut self,
        receiver: &ast::Expr,
        name: &Name,
        args: &[ast::Expr],
        ty: Ty,
    ) -> Option<ExprKind> {
        let (text, expected) = (&*name.text, self.out.types.con(ty));
        let (list, rule) = match (&receiver.kind, expected) {
            (ast::ExprKind::Shorthand(range, ends), _) if text == "contains" && args.len() == 1 => {
                let callee = self.prelude_callee(&method_rule(range, text), name.loc)?;
                return Some(self.call_with(
                    callee,
                    name,
                    None,
                    ends.iter().chain(args).collect(),
                    ty,
                ));
            }
            // Rust wants an array for `from_le_bytes`, and here a slice is as good.
            (ast::ExprKind::Method(list, inner, _), _)
                if *inner.text == *"try_into" && matches!(text, "unwrap" | "expect") =>
            {
                (&**list, None)
            }
            _ if !args.is_empty() => return None,
            (_, Some(Con::Scalar(to))) if text == "into" && to != Scalar::Str => {
                let callee = self.conversion(to);
                return Some(self.call_named(
                    callee,
                    name,
                    None,
                    std::slice::from_ref(receiver),
                    ty,
                ));
            }
            _ if IDENTITIES.contains(&text) => return Some(self.expr(receiver, ty).kind),
            (_, Some(Con::Data(DataId::OPTION))) if text == "collect" => {
                (receiver, Some("_all_some"))
            }
            (_, Some(Con::Data(DataId::RESULT))) if text == "collect" => {
                (receiver, Some("_all_ok"))
            }
            _ if LIST_IDENTITIES.contains(&text) => (receiver, None),
            _ => return None,
        };
        if let Some(rule) = rule {
            return Some(self.shorthand(rule, std::slice::from_ref(list), name.loc, ty));
        }
        self.list_element(name.loc, ty);
        Some(self.expr(list, ty).kind)
    }

    /// One of those for which [`is_universal`] holds.
    fn universal_method(&mut self, name: &Name) -> Option<Callee> {
        let types = &mut self.out.types;
        let (op, receiver, result) = match &*name.text {
            "to_string" => {
                let shown = types.add(Node::Unknown(Class::VALUE));
                (Op::Format(vec!["{}".to_owned()]), shown, types.known(Con::STRING, &[]))
            }
            "parse" => {
                let targets = Class::of_scalars(&|scalar| scalar != Scalar::Str);
                let value = types.add(Node::Unknown(targets | Class::BOOL | Class::OPAQUE));
                let (text, error) = (types.scalar(Scalar::Str), types.fresh());
                let result = types.known(Con::Data(DataId::RESULT), &[value, error]);
                self.defer(value, Relation::ParseError, error, name.loc);
                (Op::Parse, text, result)
            }
            // Without `Ordering` this reading of the block fails, and the next has it.
            _ if self.out.ordering.is_none() => {
                self.error(name.loc, "this block cannot compare with `Ordering`");
                return None;
            }
            text => return self.prelude_callee(&format!("_{text}"), name.loc),
        };
        Some(Callee::new(Target::Prim(op), vec![receiver], result))
    }

    /// Whether the call means different things for the types of `class`. A row of the table of
    /// primitives means one thing for all its receivers.
    fn needs_receiver(&self, class: Class, selector: &Selector) -> bool {
        let owners = self.owners(class, selector);
        let is_row =
            |owner: &Con| matches!(self.find_method(*owner, selector), Some(Method::Row(_)));
        owners.iter().any(|owner| *owner != owners[0]) && !owners.iter().all(is_row)
    }

    /// What the method is for this receiver, or for the first type that it may be.
    pub(super) fn method_callee(
        &mut self,
        receiver: Ty,
        selector: &Selector,
        loc: Loc,
    ) -> Option<Callee> {
        let owners = match self.out.types.node(receiver) {
            Node::Known(con, _) => vec![owner_of(con)],
            Node::Unknown(class) | Node::Text(class) => self.owners(class, selector),
            Node::Parameter(_) => Vec::new(),
        };
        let Some(method) = owners.first().and_then(|&owner| self.find_method(owner, selector))
        else {
            self.unknown_method(receiver, &Name { text: selector.name.clone(), loc });
            return None;
        };
        let is_text = owners.iter().all(|&owner| owner == STR);
        let receiver = if is_text { self.out.types.scalar(Scalar::Str) } else { receiver };
        match method {
            Method::Row(row) => {
                let class = Class::of_scalars(&|scalar| owners.contains(&Con::Scalar(scalar)));
                self.out.types.narrow(receiver, class);
                Some(self.row_callee(row, receiver, loc))
            }
            Method::Array(op) => Some(self.array_callee(op, owners[0] == STR)),
            Method::View(name) => self.view(name),
            Method::Rule(rule, is_receiver_last) => {
                let mut callee = self.prelude_callee(&rule, loc)?;
                callee.instance.params.rotate_right(is_receiver_last.into());
                Some(Callee { is_receiver_last, ..callee })
            }
        }
    }

    pub(super) fn row_callee(&mut self, row: &prim::Method, receiver: Ty, loc: Loc) -> Callee {
        let mut params = vec![receiver];
        params.extend(row.params.iter().map(|&shape| self.shaped(shape, receiver, loc)));
        Callee::new(
            Target::Prim(Op::Method(row.name)),
            params,
            self.shaped(row.result, receiver, loc),
        )
    }

    pub(super) fn array_callee(&mut self, op: ArrayOp, is_text: bool) -> Callee {
        let types = &mut self.out.types;
        let (element, index) = (types.fresh(), types.scalar(Scalar::Int(IntType::Usize)));
        let whole = if is_text { types.scalar(Scalar::Str) } else { types.list(element) };
        let (params, result) = match op {
            ArrayOp::Len => (vec![whole], index),
            ArrayOp::Index => (vec![whole, index], element),
            ArrayOp::Range | ArrayOp::Clip => (vec![whole, index, index], whole),
            ArrayOp::From => (vec![whole, index], whole),
            ArrayOp::Set => (vec![whole, index, element], whole),
            ArrayOp::Push => (vec![whole, element], whole),
            ArrayOp::Repeat => (vec![element, index], whole),
        };
        Callee::new(Target::Prim(Op::Array(op)), params, result)
    }

    /// `u64::from`, `char::from_u32`, or a method by its path.
    pub(super) fn associated_function(&mut self, owner: Scalar, name: &Name) -> Option<Callee> {
        let own = self.out.types.scalar(owner);
        let bits = Scalar::Int(if owner == Scalar::F64 { IntType::U64 } else { IntType::U32 });
        if let Some(row) = prim::method(bits, &format!("{}::{}", owner.name(), name.text)) {
            let bits = self.out.types.scalar(bits);
            return Some(self.row_callee(row, bits, name.loc));
        }
        if *name.text == *"from" && owner != Scalar::Str {
            return Some(self.conversion(owner));
        }
        let selector = Selector { name: name.text.clone(), arity: 0, function_first: false };
        match is_universal(&selector) {
            true => self.universal_method(name),
            false => self.method_callee(own, &selector, name.loc),
        }
    }

    fn late_call(
        &mut self,
        receiver: Expr,
        mut selector: Selector,
        loc: Loc,
        args: &[ast::Expr],
        ty: Ty,
    ) -> ExprKind {
        self.frame.makes_or_calls_closures = true;
        let mut operands = vec![receiver];
        operands.extend(args.iter().map(|arg| self.infer(arg)));
        let params = operands.iter().map(|operand| operand.ty).collect_vec();
        if let ("fold" | "scan", &[_, first, second]) = (&*selector.name, &params[..])
            && self.is_step(first, second) != self.is_step(second, first)
        {
            selector.function_first = self.is_step(first, second);
        }
        let function = self.out.types.function(&params, ty);
        self.defer(params[0], Relation::Method(selector.clone()), function, loc);
        ExprKind::Method(selector, operands)
    }

    /// Whether `ty` is known to have two parameters, and a result that may be a fold's `start`.
    fn is_step(&mut self, ty: Ty, start: Ty) -> bool {
        let types = &mut self.out.types;
        let Node::Known(Con::Function, parts) = types.node(ty) else { return false };
        let &[_, _, result] = &*parts else { return false };
        match (types.node(result), types.con(start)) {
            (Node::Unknown(class), Some(Con::Function)) => class.meets(Class::FUNCTION),
            (_, Some(Con::Function)) => types.con(result) == Some(Con::Function),
            _ => true,
        }
    }

    /// Chooses the method of a late call, whose types are the parts of `function`.
    pub(super) fn settle_call(&mut self, selector: &Selector, function: Ty, loc: Loc) {
        let Node::Known(_, parts) = self.out.types.node(function) else { return };
        let Some(callee) = self.method_callee(parts[0], selector, loc) else { return };
        let takes = callee.instance.params.len() - 1;
        if takes != selector.arity {
            let (name, takes) = (&selector.name, count(takes, "argument"));
            return self.error(loc, format!("`{name}` takes {takes}, not {}", selector.arity));
        }
        for (&param, &arg) in callee.instance.params.iter().zip(parts.iter()) {
            self.accept(loc, param, arg);
        }
        self.expect(loc, parts[takes + 1], callee.instance.result);
        let owner = self.out.types.con(callee.instance.params[0]).map_or(STR, owner_of);
        self.out
            .methods
            .insert((owner, selector.clone()), (callee.target, callee.is_receiver_last));
    }

    /// The receiver's type if nothing tells it: of those that have the method, the one that the call
    /// gives, or else the first. `function` is the type of the call.
    pub(super) fn default_receiver(
        &mut self,
        class: Class,
        selector: &Selector,
        function: Ty,
    ) -> Ty {
        let result = match self.out.types.node(function) {
            Node::Known(_, parts) => self.out.types.con(parts[parts.len() - 1]),
            _ => None,
        };
        let owners = self.owners(class, selector);
        match owners.iter().find(|&&owner| Some(owner) == result).or(owners.first()) {
            Some(&Con::Data(data)) => self.ctor_callee(data, 0).instance.result,
            Some(&con) if class.meets(con.class()) => self.out.types.known(con, &[]),
            _ => self.out.types.known(Con::STRING, &[]),
        }
    }

    fn unknown_method(&mut self, receiver: Ty, name: &Name) {
        let (text, shown) = (&*name.text, self.describe(receiver));
        let owner = self.out.types.con(receiver).map(owner_of);
        if text.starts_with('[') {
            let error = Diagnostic::new(name.loc, format!("{shown} cannot be indexed like this"));
            return self.report(match owner {
                Some(STR) => error.help("take a range of it, or index `text.as_bytes()`"),
                _ => error.help("lists, arrays and slices can"),
            });
        }
        let mut error = Diagnostic::new(name.loc, format!("{shown} has no method `{text}` in sll"));
        let class = match (owner, self.out.types.node(receiver)) {
            (Some(owner), _) => owner.class(),
            (_, Node::Unknown(class)) => class,
            _ => Class::OPAQUE,
        };
        if self.is_listening() {
            let scalars = Scalar::all().filter(|&scalar| class.allows(scalar));
            let prefix =
                owner.and_then(|owner| self.owner_name(owner)).map(|it| method_rule(it, ""));
            let rules = prelude::names().filter_map(|rule| rule.strip_prefix(prefix.as_ref()?));
            let public = prelude::public_names().filter(|_| owner == Some(LIST));
            error = error
                .suggest(text, scalars.flat_map(prim::method_names).chain(rules).chain(public));
        }
        let is_rule = self.lookup(Sort::Values, None, text).is_some()
            || prelude::has(text) && matches!(owner, Some(Con::Data(_) | Con::Tuple));
        if is_rule {
            error.help = vec![format!("call it as a function: `{text}(..)`")];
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
            Shape::Pattern => types.add(Node::Unknown(Class::TEXT | Class::of(Scalar::Char))),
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

/// Whether the method is the same for every receiver that has it.
fn is_universal(selector: &Selector) -> bool {
    matches!(&*selector.name, "to_string" | "parse" | "cmp" | "partial_cmp")
}
