//! Constructors and fields.

use std::rc::Rc;

use super::Checker;
use super::call::{Callee, Target};
use super::names::{Global, Sort};
use super::typed::{Clause, Expr, ExprKind, Pattern, Relation};
use super::types::{Con, DataId, Node, Ty};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Diagnostic, Loc};
use crate::lean::CollectVec;
use crate::syntax::ast::{self, Form, Name, Path};
use crate::syntax::interface::FieldStyle;

const BUILT_IN: [DataId; 4] = [DataId::LIST, DataId::OPTION, DataId::RESULT, DataId::BOOL];

impl Checker<'_> {
    pub(super) fn position_in(&self, data: DataId, name: &str) -> Option<(DataId, usize)> {
        let ctors = &self.out.datas[data.index()].ctors;
        Some((data, ctors.iter().position(|ctor| *ctor.name == *name)?))
    }

    /// The type and position of a constructor. `expected` decides among types that share its name.
    pub(super) fn constructor(
        &mut self,
        path: &Path,
        arity: usize,
        expected: Ty,
    ) -> Option<(DataId, usize)> {
        let name = &path.name;
        let (module, qualifiers) = self.split_module(path);
        let owner = match qualifiers.last() {
            Some(qualifier) => Some(self.owner(module, qualifier)?),
            None => None,
        };
        if let Some(data) = self.out.untyped.filter(|_| name.is_constructor()) {
            return Some((data, self.untyped_ctor(data, name, arity)?));
        }
        let own = match module {
            Some(module) => self.exported_ctors(module, &name.text),
            None => self.names().ctors.get(&name.text).cloned().unwrap_or_default(),
        };
        let found = match (owner, &own[..]) {
            (Some(owner), _) => self.position_in(owner, &name.text),
            (None, []) => self.built_in().find_map(|data| self.position_in(data, &name.text)),
            (None, &[only]) => Some(only),
            (None, _) => return self.choose_constructor(&own, name, expected),
        };
        if found.is_none() {
            self.unknown_constructor(owner, name);
        }
        found
    }

    fn built_in(&self) -> impl Iterator<Item = DataId> {
        BUILT_IN.into_iter().chain(self.out.ordering).filter(|_| self.out.untyped.is_none())
    }

    fn owner(&mut self, module: Option<usize>, name: &Name) -> Option<DataId> {
        let error = match self.lookup(Sort::Types, module, &name.text) {
            Some(Global::Type(data)) => return Some(data),
            Some(_) => Self::ambiguous(name),
            None => {
                let is_named = |data: &DataId| self.out.datas[data.index()].name == name.text;
                if let Some(data) = self.built_in().find(is_named) {
                    return Some(data);
                }
                let error =
                    Diagnostic::new(name.loc, format!("this block has no type `{}`", name.text))
                        .suggest(
                            &name.text,
                            self.names().table(Sort::Types).keys().map(|name| &**name),
                        );
                let help =
                    "to reach into Rust, declare an `extern fn`, `extern const` or `extern enum`";
                if error.help.is_empty() { error.help(help) } else { error }
            }
        };
        self.report(error);
        None
    }

    fn choose_constructor(
        &mut self,
        choices: &[(DataId, usize)],
        name: &Name,
        expected: Ty,
    ) -> Option<(DataId, usize)> {
        let expected = self.out.types.con(expected);
        let chosen = choices.iter().find(|choice| expected == Some(Con::Data(choice.0)));
        if chosen.is_none() {
            let path = |choice: &(DataId, usize)| {
                format!("{}::{}", self.out.datas[choice.0.index()].name, name.text)
            };
            let paths = choices.iter().map(path).collect_vec();
            let paths = listed(&paths.iter().map(String::as_str).collect_vec(), "or");
            let error =
                Diagnostic::new(name.loc, format!("more than one type has a `{}`", name.text));
            self.report(error.help(format!("write {paths}")));
        }
        chosen.copied()
    }

    fn unknown_constructor(&mut self, owner: Option<DataId>, name: &Name) {
        let mut error = Diagnostic::new(name.loc, format!("unknown constructor `{}`", name.text));
        if self.lookup(Sort::Values, None, &name.text).is_some() && owner.is_none() {
            error.message =
                format!("`{}` is not known until Rust is compiled, so it is no pattern", name.text);
            error = error.help(format!("use a guard: `x if x == {}`", name.text));
        } else if self.is_listening() {
            let datas = owner.map_or(&self.out.datas[..], |owner| {
                &self.out.datas[owner.index()..=owner.index()]
            });
            let ctors = datas.iter().rev().flat_map(|data| &data.ctors).map(|ctor| &*ctor.name);
            if let Some(data) =
                datas.iter().find(|data| data.ctors.iter().any(|ctor| ctor.name == name.text))
            {
                return self
                    .report(error.help(format!("it comes with `{}`: `use` that type", data.name)));
            }
            let externs = self.module.externs.iter().map(|item| &*item.name.text);
            error = error.suggest(&name.text, ctors.chain(externs));
            if error.help.is_empty() && owner.is_none() {
                error = error.help(match name.text.contains(char::is_lowercase) || name.text.len() == 1 {
                    true => "declare it in an `enum`, or make the block untyped with `enum Term { .. }`".to_owned(),
                    false => format!("for a Rust constant, declare `extern const {}: ..;`", name.text),
                });
            }
        }
        self.report(error);
    }

    /// The types of a constructor's fields, given its type's arguments.
    pub(super) fn field_types(&mut self, data: DataId, position: usize, args: &[Ty]) -> Vec<Ty> {
        let (data, types) = (&self.out.datas[data.index()], &mut self.out.types);
        let replacements = data.params.iter().copied().zip(args.iter().copied()).collect();
        data.ctors[position]
            .fields
            .iter()
            .map(|field| types.substitute(field.ty, &replacements))
            .collect_vec()
    }

    pub(super) fn ctor_callee(&mut self, data: DataId, position: usize) -> Callee {
        self.frame.makes_or_calls_closures |= self.out.datas[data.index()].holds_function;
        let arity = self.out.datas[data.index()].params.len();
        let args = (0..arity).map(|_| self.out.types.fresh()).collect_vec();
        let fields = self.field_types(data, position, &args);
        Callee::new(Target::Ctor(position), fields, self.out.types.known(Con::Data(data), &args))
    }

    pub(super) fn positional_ctor(
        &mut self,
        data: DataId,
        position: usize,
        name: &Name,
    ) -> Option<Callee> {
        let ctor = &self.out.datas[data.index()].ctors[position];
        if let (FieldStyle::Named, Some(field)) = (ctor.style, ctor.fields.first()) {
            let error =
                Diagnostic::new(name.loc, format!("the fields of `{}` have names", name.text))
                    .help(format!("write `{} {{ {}: .. }}`", name.text, field.name));
            self.report(error);
            return None;
        }
        Some(self.ctor_callee(data, position))
    }

    /// Resolves `Name { a, b }` against `ty`.
    pub(super) fn match_up_fields(
        &mut self,
        path: &Path,
        given: &[&Name],
        may_omit: bool,
        ty: Ty,
    ) -> Option<Record> {
        let (data, position) = self.constructor(path, given.len(), ty)?;
        let instance = self.ctor_callee(data, position).instance;
        self.expect(path.name.loc, ty, instance.result);
        let declared = &self.out.datas[data.index()].ctors[position].fields;
        let mut fields = (declared.iter().zip(instance.params))
            .map(|(field, ty)| RecordField { name: field.name.clone(), ty, given: None })
            .collect_vec();
        let errors = self.frame.errors.len();
        for (index, name) in given.iter().enumerate() {
            let Some(field) = fields.iter_mut().find(|field| field.name == name.text) else {
                let message = format!("`{}` has no field `{}`", path.name.text, name.text);
                let names = fields.iter().map(|field| &*field.name);
                self.report(Diagnostic::new(name.loc, message).suggest(&name.text, names));
                continue;
            };
            if field.given.replace(index).is_some() {
                self.error(name.loc, format!("the field `{}` is given twice", name.text));
            }
        }
        let missing = fields
            .iter()
            .filter(|field| field.given.is_none())
            .map(|field| &*field.name)
            .collect_vec();
        if !may_omit && !missing.is_empty() && errors == self.frame.errors.len() {
            self.error(
                path.name.loc,
                format!("this `{}` lacks {}", path.name.text, listed(&missing, "and")),
            );
        }
        (errors == self.frame.errors.len()).then_some(Record { data, position, fields })
    }

    /// For where a value of type `data` is built.
    pub(super) fn refuse_partial(&mut self, data: DataId, loc: Loc) {
        let data = &self.out.datas[data.index()];
        if data.partial && data.is_struct {
            let message =
                format!("`{}` is restated only in part, so it cannot be built", data.name);
            self.report(
                Diagnostic::new(loc, message).help("list all its fields, or use an `extern fn`"),
            );
        }
    }

    pub(super) fn record(
        &mut self,
        path: &Path,
        given: &[(Name, ast::Expr)],
        base: Option<&ast::Expr>,
        ty: Ty,
    ) -> ExprKind {
        let (loc, names) = (path.name.loc, given.iter().map(|field| &field.0).collect_vec());
        let Some(record) = self.match_up_fields(path, &names, base.is_some(), ty) else {
            return self.invalid(&[]);
        };
        self.refuse_partial(record.data, loc);
        if let Some(base) = base.filter(|_| !self.out.datas[record.data.index()].is_struct) {
            self.error(base.loc, "only a struct can take its other fields from a `..base`");
        }
        let base_var = self.add_var(&Name { text: "base".into(), loc }, ty);
        let value = |RecordField { name, ty, given: index }| match index {
            Some(index) => self.expr(&given[index].1, ty),
            None => {
                let base = Box::new(self.use_var(base_var, loc));
                Expr { loc, ty, kind: ExprKind::Field(base, Name { text: name, loc }) }
            }
        };
        let kind =
            ExprKind::Ctor(record.position, record.fields.into_iter().map(value).collect_vec());
        let Some(base) = base else { return kind };
        let clause = Clause {
            loc,
            patterns: vec![Pattern::bind(base_var)],
            guard: None,
            body: Expr { loc, ty, kind },
        };
        ExprKind::Match(Form::Let, Box::new(self.expr(base, ty)), vec![clause])
    }

    pub(super) fn field(&mut self, subject: &ast::Expr, name: &Name, ty: Ty) -> ExprKind {
        let subject = self.infer(subject);
        if matches!(self.out.types.node(subject.ty), Node::Unknown(_))
            && !name.text.starts_with(|char: char| char.is_ascii_digit())
        {
            self.guess_struct(&subject, name);
        }
        self.defer(subject.ty, Relation::Field(name.text.clone()), ty, name.loc);
        ExprKind::Field(Box::new(subject), name.clone())
    }

    /// A field that only one struct has tells the type.
    fn guess_struct(&mut self, subject: &Expr, name: &Name) {
        let structs = self.out.datas.iter().enumerate().filter(|(_, data)| data.is_struct);
        let fields = structs.flat_map(|(id, data)| {
            data.ctors[0].fields.iter().map(move |field| (id, &*field.name))
        });
        let owners = fields.clone().filter(|field| *field.1 == *name.text).collect_vec();
        match owners[..] {
            [] => {
                let message = format!("no struct of this block has a field `{}`", name.text);
                let error = Diagnostic::new(name.loc, message)
                    .suggest(&name.text, fields.map(|field| field.1));
                self.report(if error.help.is_empty() { error.help(OPAQUE_FIELD) } else { error });
            }
            [(owner, _)] => {
                let whole = self.ctor_callee(DataId::new(owner), 0).instance.result;
                self.expect(subject.loc, whole, subject.ty);
            }
            _ => {}
        }
    }

    /// The type of a field of `subject`, which is known.
    pub(super) fn type_of_field(
        &mut self,
        subject: Ty,
        name: &str,
        loc: Loc,
    ) -> Result<Ty, Diagnostic> {
        let message =
            |checker: &mut Self| format!("{} has no field `{name}`", checker.describe(subject));
        let help = match self.out.types.node(subject) {
            Node::Known(Con::Tuple, parts) => {
                let part = name.parse().ok().and_then(|index: usize| parts.get(index));
                return part.copied().ok_or_else(|| Diagnostic::new(loc, message(self)));
            }
            Node::Known(Con::Data(data), args) if self.out.datas[data.index()].is_struct => {
                let fields = &self.out.datas[data.index()].ctors[0].fields;
                if let Some(index) = fields.iter().position(|field| *field.name == *name) {
                    return Ok(self.field_types(data, 0, &args)[index]);
                }
                let error = Diagnostic::new(loc, message(self));
                let fields = &self.out.datas[data.index()].ctors[0].fields;
                return Err(error.suggest(name, fields.iter().map(|field| &*field.name)));
            }
            Node::Known(Con::Opaque { .. }, _) | Node::Parameter(_) => OPAQUE_FIELD,
            _ => "only structs and tuples have fields; an enum is taken apart by a pattern",
        };
        Err(Diagnostic::new(loc, message(self)).help(help))
    }
}

const OPAQUE_FIELD: &str =
    "sll cannot look inside a Rust type: restate it with `extern struct`, or use an `extern fn`";

pub struct Record {
    data: DataId,
    pub position: usize,
    pub fields: Vec<RecordField>,
}

pub struct RecordField {
    name: Rc<str>,
    pub ty: Ty,
    /// Which of the fields that were written it is.
    pub given: Option<usize>,
}
