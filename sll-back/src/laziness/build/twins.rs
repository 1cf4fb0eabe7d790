//! Twin types, whose fields can be lazy, and the functions that convert to and from them.
//!
//! A twin's cell that is ever made plain keeps its plain form in a last, lazy field. So no cell is
//! converted twice, whether it is shared within a value or met again by a loop.

use super::{Builder, Job, TEMPORARY};
use crate::eager::{Arm, Block, Operand, Value, Var};
use crate::lang::{CtorId, DataKind, Field, Type, TypeId};
use crate::laziness::steps::nest;
use crate::laziness::thunks::{Class, Conversion, Holding, Slot};
use crate::lean::CollectVec;

impl Builder<'_, '_> {
    /// The type of the slot's value, once it is forced.
    pub(super) fn value_type(&mut self, slot: Slot) -> TypeId {
        self.classes.twin(slot.class).map_or(slot.ty, |twin| self.twin_type(twin))
    }

    pub(super) fn slot_type(&mut self, slot: Slot) -> TypeId {
        let value = self.value_type(slot);
        match self.classes.holding(slot) {
            Holding::Value => value,
            Holding::Fallible => self.fallible(value).ty,
            Holding::Thunk => self.thunk_type(value),
        }
    }

    fn thunk_type(&mut self, value: TypeId) -> TypeId {
        self.symbols.intern_type(Type::Thunk(value))
    }

    pub(super) fn twin_type(&mut self, twin: Class) -> TypeId {
        if let Some(&ty) = self.twin_types.get(&twin) {
            return ty;
        }
        let plain = self.classes.plain_type(twin);
        let data = self.symbols.data(plain).expect("only data has fields").clone();
        let name = if data.kind == DataKind::Tuple { "Tuple" } else { &data.name };
        let ty = self.symbols.add_data(&format!("Lazy{name}"), DataKind::Internal, data.args);
        self.symbols.twins.insert(ty, plain);
        self.twin_types.insert(twin, ty);
        for ctor in data.ctors {
            let slots = self.field_slots(Some(twin), ctor);
            let mut types = slots.into_iter().map(|slot| self.slot_type(slot)).collect_vec();
            if self.remembers(twin, ctor) {
                types.push(self.thunk_type(plain));
            }
            let fields = types.into_iter().map(|ty| Field { ty, boxed: false }).collect_vec();
            self.symbols.add_ctor(ty, &self.symbols[ctor].name.clone(), fields);
        }
        ty
    }

    pub(super) fn field_slots(&mut self, class: Option<Class>, ctor: CtorId) -> Vec<Slot> {
        let (twin, classes) = (self.classes.twin(class), &self.classes);
        let fields = (classes.types.field(ctor, 0)..).zip(&self.symbols[ctor].fields);
        let slot = |(id, field): (_, &Field)| {
            twin.map_or(Slot::plain(field.ty), |it| classes.field(it, id))
        };
        fields.map(slot).collect_vec()
    }

    /// Whether the twin of `ctor` has a last field for its plain form.
    fn remembers(&mut self, twin: Class, ctor: CtorId) -> bool {
        self.classes.is_converted(twin, Conversion::ToPlain)
            && self.classes.types.is_recursive(self.symbols[ctor].owner)
            && (self.field_slots(Some(twin), ctor).iter())
                .any(|slot| self.classes.twin(slot.class).is_some())
    }

    fn twin_ctor(&mut self, twin: Class, ctor: CtorId) -> CtorId {
        let ty = self.twin_type(twin);
        let plain = self.symbols.ctors_of(self.symbols[ctor].owner);
        let position = plain.iter().position(|&other| other == ctor);
        self.symbols.ctors_of(ty)[position.expect("a constructor belongs to its owner")]
    }

    /// Applies what `ctor` is in `class`.
    pub(super) fn construct(
        &mut self,
        class: Option<Class>,
        ctor: CtorId,
        mut fields: Vec<Operand>,
    ) -> Operand {
        let Some(twin) = self.classes.twin(class) else { return Operand::Ctor(ctor, fields) };
        let lazy = self.twin_ctor(twin, ctor);
        if self.remembers(twin, ctor) {
            let declared = self.symbols[lazy].fields.clone();
            let share =
                |(it, field): (_, &Field)| self.atom(TEMPORARY, field.ty, Value::Operand(it));
            fields = fields.into_iter().zip(&declared).map(share).collect_vec();
            let plain = Value::Delay(self.request(Job::PlainCell(twin, ctor)), fields.clone());
            fields.push(self.operand(declared[fields.len()].ty, plain));
        }
        Operand::Ctor(lazy, fields)
    }

    /// What `ctor` is in `class`. Adds a variable to `fields` if that has one more.
    pub(super) fn pattern(
        &mut self,
        class: Option<Class>,
        ctor: CtorId,
        fields: &mut Vec<Var>,
    ) -> CtorId {
        let Some(twin) = self.classes.twin(class) else { return ctor };
        let lazy = self.twin_ctor(twin, ctor);
        if let Some(&Field { ty, .. }) = self.symbols[lazy].fields.get(fields.len()) {
            fields.push(self.add_var("plain", ty));
        }
        lazy
    }

    /// `value`, which has the class of `from`, with the class of `to`.
    pub(super) fn convert(&mut self, value: Value, from: Slot, to: Slot) -> Value {
        let job = match (self.classes.twin(from.class), self.classes.twin(to.class)) {
            (None, Some(twin)) => Job::FromPlain(twin),
            (Some(twin), None) => Job::ToPlain(twin),
            _ => return value,
        };
        let ty = self.value_type(from);
        Value::Call(self.request(job), vec![self.operand(ty, value)])
    }

    pub(super) fn define_from_plain(&mut self, twin: Class) -> (TypeId, Block) {
        let (plain, lazy) = (self.classes.plain_type(twin), self.twin_type(twin));
        self.define_by_cases(twin, plain, lazy, &|this, ctor, whole, fields| {
            let mut converted = Vec::new();
            for (field, slot) in fields.into_iter().zip(this.field_slots(Some(twin), ctor)) {
                let value = match this.convert(Value::Operand(field), Slot::plain(slot.ty), slot) {
                    Value::Call(to_lazy, args) if this.classes.holding(slot) == Holding::Thunk => {
                        Value::Delay(to_lazy, args)
                    }
                    value => this.ready(value, slot),
                };
                let ty = this.slot_type(slot);
                converted.push(this.operand(ty, value));
            }
            if this.remembers(twin, ctor) {
                let ty = this.thunk_type(plain);
                converted.push(this.operand(ty, Value::Ready(Operand::Var(whole))));
            }
            Value::Operand(Operand::Ctor(this.twin_ctor(twin, ctor), converted))
        })
    }

    pub(super) fn define_to_plain(&mut self, twin: Class) -> (TypeId, Block) {
        let (plain, lazy) = (self.classes.plain_type(twin), self.twin_type(twin));
        self.define_by_cases(twin, lazy, plain, &|this, ctor, _, fields| match fields.last() {
            Some(&Operand::Var(plain)) if this.remembers(twin, ctor) => Value::Force(plain),
            _ => this.plain_cell(twin, ctor, fields),
        })
    }

    pub(super) fn define_plain_cell(&mut self, twin: Class, ctor: CtorId) -> (TypeId, Block) {
        let mut fields = Vec::new();
        for slot in self.field_slots(Some(twin), ctor) {
            let ty = self.slot_type(slot);
            let field = self.add_var("field", ty);
            self.functions[self.current].params.push(field);
            fields.push(Operand::Var(field));
        }
        let plain = self.classes.plain_type(twin);
        (plain, self.block(plain, &mut |this| this.plain_cell(twin, ctor, fields.clone())))
    }

    /// A function that matches its one parameter. `arm` is given each plain constructor in turn,
    /// the parameter, and the fields.
    pub(super) fn define_by_cases(
        &mut self,
        twin: Class,
        from: TypeId,
        to: TypeId,
        arm: ArmBuilder<Self>,
    ) -> (TypeId, Block) {
        let (on, mut arms) = (self.add_var(TEMPORARY, from), Vec::new());
        self.functions[self.current].params.push(on);
        let plain = self.symbols.ctors_of(self.classes.plain_type(twin)).to_vec();
        for (ctor, matched) in plain.into_iter().zip(self.symbols.ctors_of(from).to_vec()) {
            let declared = self.symbols[matched].fields.clone();
            let fields = declared.iter().map(|it| self.add_var("field", it.ty)).collect_vec();
            let operands = || fields.iter().copied().map(Operand::Var).collect_vec();
            let body = self.block(to, &mut |this| arm(this, ctor, on, operands()));
            arms.push(Arm { ctor: Some(matched), fields, body });
        }
        (to, nest(Vec::new(), Value::Case(on, arms)))
    }

    fn plain_cell(&mut self, twin: Class, ctor: CtorId, fields: Vec<Operand>) -> Value {
        let mut converted = Vec::new();
        for (field, slot) in fields.into_iter().zip(self.field_slots(Some(twin), ctor)) {
            let value = Value::Operand(self.force(field, slot, "field"));
            let value = self.convert(value, slot, Slot::plain(slot.ty));
            converted.push(self.operand(slot.ty, value));
        }
        Value::Operand(Operand::Ctor(ctor, converted))
    }
}

type ArmBuilder<'a, B> = &'a dyn Fn(&mut B, CtorId, Var, Vec<Operand>) -> Value;
