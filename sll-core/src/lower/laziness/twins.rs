//! Twin types, whose fields can hold thunks, and the functions that convert to and from them.
//!
//! A twin of a recursive type that is ever made plain keeps its plain form in a last, lazy field.
//! So no cell is converted twice, whether it is shared within a value or met again by a loop.

use super::classes::{Class, Classes, Conversion, Holding, Slot};
use super::fallible::Fallibles;
use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Field, Symbols, Type, TypeId};
use crate::residual::{Arm, Case, Expr, FnId, Function, Origin};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Helper {
    FromPlain,
    ToPlain,
    /// Applies the twin of this constructor, and fills in its last field.
    Construct(CtorId),
}

pub struct Twins<'a, 'b> {
    pub classes: Classes<'b>,
    pub symbols: &'a mut Symbols,
    /// Given to the helpers that are first asked for now.
    pub origin: Origin,
    pub fallibles: Fallibles,
    types: Map<Class, TypeId>,
    first_helper: usize,
    helper_ids: Map<(Class, Helper), FnId>,
    helpers: Vec<(Class, Helper, Origin)>,
}

impl<'a, 'b> Twins<'a, 'b> {
    /// Helpers are numbered from `first_helper`.
    pub fn new(
        classes: Classes<'b>,
        symbols: &'a mut Symbols,
        origin: Origin,
        first_helper: usize,
    ) -> Self {
        let (fallibles, types, helper_ids, helpers) = Default::default();
        Self { classes, symbols, origin, fallibles, types, first_helper, helper_ids, helpers }
    }

    pub fn value_type(&mut self, plain: TypeId, class: Option<Class>) -> TypeId {
        self.classes.twin(class).map_or(plain, |twin| self.twin_type(twin))
    }

    pub fn slot_type(&mut self, plain: TypeId, slot: Slot) -> TypeId {
        let value = self.value_type(plain, slot.class);
        match self.classes.holding(slot) {
            Holding::Value => value,
            Holding::Fallible(number) => self.fallibles.for_number(number, self.symbols).ty,
            Holding::Thunk => self.thunk_type(value),
        }
    }

    /// An evaluated value, as `slot` holds it.
    pub fn ready(&mut self, value: Expr, slot: Slot) -> Expr {
        match self.classes.holding(slot) {
            Holding::Value => value,
            Holding::Fallible(number) => self.fallibles.for_number(number, self.symbols).of(value),
            Holding::Thunk => Expr::Ready(Box::new(value)),
        }
    }

    fn thunk_type(&mut self, value: TypeId) -> TypeId {
        self.symbols.intern_type(Type::Thunk(value))
    }

    fn twin_type(&mut self, twin: Class) -> TypeId {
        if let Some(&ty) = self.types.get(&twin) {
            return ty;
        }
        let plain = self.classes.plain_type(twin);
        let data = self.symbols.data(plain).expect("only data has fields").clone();
        let name = if data.kind == DataKind::Tuple { "Tuple" } else { &data.name };
        let ty = self.symbols.add_data(&format!("Lazy{name}"), DataKind::Internal, data.args);
        self.symbols.twins.insert(ty, plain);
        self.types.insert(twin, ty);
        for ctor in data.ctors {
            let mut types = self.field_types(twin, ctor);
            if self.remembers(twin, ctor) {
                types.push(self.thunk_type(plain));
            }
            let fields = types.into_iter().map(|ty| Field { ty, boxed: false }).collect();
            self.symbols.add_ctor(ty, &self.symbols[ctor].name.clone(), fields);
        }
        ty
    }

    pub fn slot(&self, twin: Class, ctor: CtorId, position: usize) -> Slot {
        self.classes.field(twin, self.classes.fields.id(ctor, position))
    }

    fn slots(&self, twin: Class, ctor: CtorId) -> Vec<(TypeId, Slot)> {
        let fields = self.symbols[ctor].fields.iter().enumerate();
        fields.map(|(position, field)| (field.ty, self.slot(twin, ctor, position))).collect()
    }

    fn field_types(&mut self, twin: Class, ctor: CtorId) -> Vec<TypeId> {
        self.slots(twin, ctor).into_iter().map(|(ty, slot)| self.slot_type(ty, slot)).collect()
    }

    /// Whether the twin of `ctor` has a last field for its plain form.
    fn remembers(&mut self, twin: Class, ctor: CtorId) -> bool {
        self.classes.is_converted(twin, Conversion::ToPlain)
            && self.classes.fields.is_recursive(self.symbols[ctor].owner)
            && self
                .slots(twin, ctor)
                .iter()
                .any(|(_, slot)| self.classes.twin(slot.class).is_some())
    }

    fn twin_ctor(&mut self, twin: Class, ctor: CtorId) -> CtorId {
        let ty = self.twin_type(twin);
        let plain = self.symbols.ctors_of(self.symbols[ctor].owner);
        let position = plain.iter().position(|&other| other == ctor);
        self.symbols.ctors_of(ty)[position.expect("a constructor belongs to its owner")]
    }

    pub fn construct(&mut self, twin: Class, ctor: CtorId, args: Vec<Expr>) -> Expr {
        if self.remembers(twin, ctor) {
            return self.call(twin, Helper::Construct(ctor), args);
        }
        Expr::Ctor(self.twin_ctor(twin, ctor), args)
    }

    /// Makes an arm of `function` match a twin instead of a plain value.
    pub fn match_twin(&mut self, twin: Class, arm: &mut Arm, function: &mut Function) {
        if self.remembers(twin, arm.ctor) {
            let ty = self.thunk_type(self.classes.plain_type(twin));
            arm.fields.push(function.add_var("plain", ty));
        }
        arm.ctor = self.twin_ctor(twin, arm.ctor);
    }

    pub fn convert(&mut self, value: Expr, from: Option<Class>, to: Option<Class>) -> Expr {
        match (self.classes.twin(from), self.classes.twin(to)) {
            (None, Some(twin)) => self.call(twin, Helper::FromPlain, vec![value]),
            (Some(twin), None) => self.call(twin, Helper::ToPlain, vec![value]),
            _ => value,
        }
    }

    fn call(&mut self, twin: Class, helper: Helper, args: Vec<Expr>) -> Expr {
        let id = *self.helper_ids.entry((twin, helper)).or_insert_with(|| {
            self.helpers.push((twin, helper, self.origin));
            FnId::new(self.first_helper + self.helpers.len() - 1)
        });
        Expr::Call(id, args)
    }

    /// Appends the helpers that have been called, and spells out how fallible numbers are forced.
    pub fn finish(mut self, functions: &mut Vec<Function>) {
        while let Some(&(twin, helper, origin)) =
            self.helpers.get(functions.len() - self.first_helper)
        {
            self.origin = origin;
            functions.push(self.define(twin, helper));
        }
        for function in functions {
            self.fallibles.expand_forces(function, self.symbols);
        }
    }

    fn define(&mut self, twin: Class, helper: Helper) -> Function {
        let (plain, lazy) = (self.classes.plain_type(twin), self.twin_type(twin));
        let (name, argument, result) = match helper {
            Helper::FromPlain => ("to_lazy", plain, lazy),
            Helper::ToPlain => ("to_plain", lazy, plain),
            Helper::Construct(_) => ("lazy_cell", plain, lazy),
        };
        let mut function = Function::new(name.to_owned(), self.origin, result);
        if let Helper::Construct(ctor) = helper {
            let types = self.field_types(twin, ctor);
            function.params = types.into_iter().map(|ty| function.add_var("field", ty)).collect();
            let mut args: Vec<_> = function.params.iter().copied().map(Expr::Var).collect();
            args.push(Expr::Delay(Box::new(self.plain_cell(twin, ctor, args.clone()))));
            function.body = Expr::Ctor(self.twin_ctor(twin, ctor), args);
            return function;
        }
        let on = function.add_var("value", argument);
        let mut arms = Vec::new();
        for (position, ctor) in self.symbols.ctors_of(plain).to_vec().into_iter().enumerate() {
            let matched = self.symbols.ctors_of(argument)[position];
            let fields = self.symbols[matched].fields.iter();
            let fields: Vec<_> = fields.map(|field| function.add_var("field", field.ty)).collect();
            let mut args: Vec<_> = fields.iter().copied().map(Expr::Var).collect();
            let body = if helper == Helper::FromPlain {
                self.lazy_cell(twin, ctor, args, Expr::Var(on))
            } else if self.remembers(twin, ctor) {
                Expr::Force(Box::new(args.pop().expect("the plain form is a field")))
            } else {
                self.plain_cell(twin, ctor, args)
            };
            arms.push(Arm { ctor: matched, fields, body });
        }
        function.params.push(on);
        function.body = Expr::Case(Box::new(Case { on, arms, default: None }));
        function
    }

    /// The plain value with the fields of a twin.
    fn plain_cell(&mut self, twin: Class, ctor: CtorId, fields: Vec<Expr>) -> Expr {
        let mut args = Vec::new();
        for (mut field, (_, slot)) in fields.into_iter().zip(self.slots(twin, ctor)) {
            if self.classes.holds(slot.lazy) {
                field = Expr::Force(Box::new(field));
            }
            args.push(self.convert(field, slot.class, None));
        }
        Expr::Ctor(ctor, args)
    }

    /// The twin with the fields of the plain value `whole`.
    fn lazy_cell(&mut self, twin: Class, ctor: CtorId, fields: Vec<Expr>, whole: Expr) -> Expr {
        let mut args = Vec::new();
        for (field, (_, slot)) in fields.into_iter().zip(self.slots(twin, ctor)) {
            args.push(match self.convert(field, None, slot.class) {
                call @ Expr::Call(..) if self.classes.holds(slot.thunk) => {
                    Expr::Delay(Box::new(call))
                }
                value => self.ready(value, slot),
            });
        }
        if self.remembers(twin, ctor) {
            args.push(Expr::Ready(Box::new(whole)));
        }
        Expr::Ctor(self.twin_ctor(twin, ctor), args)
    }
}
