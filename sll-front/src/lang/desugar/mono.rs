//! Generic types to the core's particular ones.

use std::rc::Rc;

use super::{Desugarer, Lowered};
use crate::check::class::Class;
use crate::check::show_type;
use crate::check::typed::{Data, Spelling};
use crate::check::types::{Con, DataId, Node, Ty};
use crate::hash::Map;
use crate::lang::{Ctor, CtorId, DataKind, Field, FunId, Opaque, Type, TypeId};
use crate::lean::CollectVec;
use crate::prim::Scalar;
use crate::stack;
use crate::syntax::limits;

#[derive(Default)]
pub struct Tables {
    /// A function type's key has its entry too.
    ids: Map<(Con, Vec<TypeId>, usize), TypeId>,
    /// Of every type but `bool` and type parameters.
    shapes: Map<TypeId, Shape>,
    parameters: Map<Rc<str>, TypeId>,
    /// The function that calls the closures of each function type.
    pub appliers: Map<TypeId, FunId>,
    /// For each struct that is restated in part, a type with a constructor for patterns to match.
    /// No term mentions it.
    pub views: Map<TypeId, TypeId>,
}

#[derive(Clone)]
pub struct Shape {
    pub con: Con,
    pub args: Vec<TypeId>,
    size: usize,
    holds_function: bool,
}

impl Tables {
    pub fn shape(&self, ty: TypeId) -> Option<&Shape> {
        static BOOL: Shape = Shape {
            con: Con::Data(DataId::BOOL),
            args: Vec::new(),
            size: 1,
            holds_function: false,
        };
        if ty == TypeId::BOOL { Some(&BOOL) } else { self.shapes.get(&ty) }
    }

    pub fn holds_function(&self, ty: TypeId) -> bool {
        self.shape(ty).is_some_and(|shape| shape.holds_function)
    }
}

impl Desugarer<'_> {
    /// `ty` in the current instance.
    pub(super) fn mono(&mut self, ty: Ty) -> Lowered<TypeId> {
        let mut known = std::mem::take(&mut self.scope.types);
        let mono = self.mono_in(ty, &mut known, 0);
        self.scope.types = known;
        mono
    }

    pub(super) fn monos(&mut self, types: &[Ty]) -> Lowered<Vec<TypeId>> {
        types.iter().map(|&ty| self.mono(ty)).collect()
    }

    /// `known` has the generics, and remembers the rest.
    pub(super) fn mono_in(
        &mut self,
        ty: Ty,
        known: &mut Map<Ty, TypeId>,
        depth: usize,
    ) -> Lowered<TypeId> {
        let ty = self.checked.types.root(ty);
        if let Some(&mono) = known.get(&ty) {
            return Ok(mono);
        }
        self.within(&limits::TYPE_SIZE, depth)?;
        let (con, args) = match self.checked.types.node(ty) {
            Node::Known(con, args) => (
                con,
                args.iter()
                    .map(|&arg| self.mono_in(arg, known, depth + 1))
                    .collect::<Lowered<_>>()?,
            ),
            Node::Unknown(class) => {
                (class.default_scalar().map_or(Con::Tuple, Con::Scalar), Vec::new())
            }
            Node::Text(class) if class.meets(Class::DATA) => {
                (Con::Data(DataId::LIST), vec![self.intern(Con::Scalar(Scalar::Char), Vec::new())?])
            }
            Node::Text(_) => (Con::STRING, Vec::new()),
            Node::Parameter(name) => return Ok(self.type_parameter(name)),
        };
        let mono = self.intern(con, args)?;
        known.insert(ty, mono);
        Ok(mono)
    }

    fn type_parameter(&mut self, name: Rc<str>) -> TypeId {
        if let Some(&known) = self.types.parameters.get(&name) {
            return known;
        }
        let ty = self.add_opaque(Opaque::Parameter(name.clone()));
        self.types.parameters.insert(name, ty);
        ty
    }

    fn add_opaque(&mut self, opaque: Opaque) -> TypeId {
        let symbols = &mut self.program.symbols;
        symbols.opaques.push(opaque);
        symbols.intern_type(Type::Opaque(symbols.opaques.len() as u32 - 1))
    }

    pub(super) fn intern(&mut self, con: Con, args: Vec<TypeId>) -> Lowered<TypeId> {
        if con == Con::Data(DataId::BOOL) {
            return Ok(TypeId::BOOL);
        }
        let declared =
            if let Con::Data(data) = con { Some(&self.checked.datas[data.index()]) } else { None };
        let has_closures = con == Con::Function || declared.is_some_and(|data| data.holds_function);
        let is_partial_struct = declared.is_some_and(|data| data.partial && data.is_struct);
        let key = (con.identity(), args, if has_closures { self.entry } else { 0 });
        if let Some(&known) = self.types.ids.get(&key) {
            return Ok(known);
        }
        let args = key.1.clone();
        let size = 1 + args
            .iter()
            .map(|&arg| self.types.shape(arg).map_or(1, |shape| shape.size))
            .sum::<usize>();
        self.within(&limits::TYPE_SIZE, size)?;
        self.within(&limits::INSTANCES, self.types.ids.len())?;
        let symbols = &mut self.program.symbols;
        let ty = match con {
            Con::Scalar(scalar) => symbols.intern_type(Type::Scalar(scalar)),
            Con::Tuple => symbols.add_data("Tuple", DataKind::Tuple, args.clone()),
            Con::Function => symbols.add_data("Closure", DataKind::Closure, Vec::new()),
            Con::Data(data) if has_closures => symbols.add_data(
                &self.checked.datas[data.index()].name,
                DataKind::Internal,
                Vec::new(),
            ),
            Con::Data(data) if is_partial_struct => self.add_partial(data, &args),
            Con::Data(data) => symbols.add_data(
                &self.checked.datas[data.index()].name,
                kind_of(data),
                args.clone(),
            ),
            Con::Opaque { spelling, .. } => {
                let Spelling { template, qualified, .. } =
                    &self.checked.spellings[spelling as usize];
                let is_of_parameter =
                    args.first().is_some_and(|&arg| self.types.shape(arg).is_none());
                let template =
                    qualified.as_ref().filter(|_| !is_of_parameter).unwrap_or(template).clone();
                let opaque = match con.identity() {
                    Con::STRING => Opaque::String,
                    _ => Opaque::Named { template, args: args.clone() },
                };
                self.add_opaque(opaque)
            }
        };
        let holds_function = has_closures || args.iter().any(|&arg| self.types.holds_function(arg));
        self.types.ids.insert(key, ty);
        self.types.shapes.insert(ty, Shape { con, args: args.clone(), size, holds_function });
        match con {
            Con::Tuple => {
                let fields = args.iter().map(|&ty| Field { ty, boxed: false }).collect_vec();
                self.program.symbols.add_ctor(ty, "Tuple", fields);
            }
            Con::Data(data) => stack::deeper(|| self.add_constructors(ty, data, &args))?,
            Con::Function => self.add_applier(ty, &args),
            Con::Scalar(_) | Con::Opaque { .. } => {}
        }
        Ok(ty)
    }

    fn add_partial(&mut self, data: DataId, args: &[TypeId]) -> TypeId {
        let declaration = data.declaration().expect("only a declared type is partial");
        self.add_opaque(Opaque::Partial { declaration, args: args.to_vec() })
    }

    /// The constructors that patterns of this type have.
    pub(super) fn matchable(&self, ty: TypeId) -> &[CtorId] {
        self.program.symbols.ctors_of(self.types.views.get(&ty).copied().unwrap_or(ty))
    }

    fn add_constructors(&mut self, mut ty: TypeId, data: DataId, args: &[TypeId]) -> Lowered<()> {
        let Data { name, partial, is_struct, holds_function, .. } =
            &self.checked.datas[data.index()];
        // The emitter chooses which fields of its own types to box.
        let (has_unlisted, keeps_pointers) = (*partial && !*is_struct, !*holds_function);
        if *partial && *is_struct {
            let view = self.program.symbols.add_data(name, DataKind::Internal, Vec::new());
            self.types.views.insert(ty, view);
            self.types.shapes.insert(view, self.types.shapes[&ty].clone());
            ty = view;
        }
        let params = &self.checked.datas[data.index()].params;
        let mut known = params.iter().copied().zip(args.iter().copied()).collect();
        for position in 0..self.checked.datas[data.index()].ctors.len() {
            let ctor = &self.checked.datas[data.index()].ctors[position];
            let name = ctor.name.clone();
            let declared = ctor
                .fields
                .iter()
                .map(|field| (field.ty, field.boxed && keeps_pointers))
                .collect_vec();
            let field = |(ty, boxed)| Ok(Field { ty: self.mono_in(ty, &mut known, 0)?, boxed });
            let fields = declared.into_iter().map(field).collect::<Lowered<_>>()?;
            self.program.symbols.add_ctor(ty, &name, fields);
        }
        if has_unlisted {
            let whole = Field { ty: self.add_partial(data, args), boxed: false };
            self.program.symbols.add_ctor(ty, Ctor::UNLISTED, vec![whole]);
        }
        Ok(())
    }

    /// For a message.
    pub(super) fn show(&self, ty: TypeId) -> String {
        let Some(shape) = self.types.shape(ty) else {
            let parameter = self.types.parameters.iter().find(|parameter| *parameter.1 == ty);
            return parameter.map_or("_", |parameter| parameter.0).to_owned();
        };
        let args = shape.args.iter().map(|&arg| self.show(arg)).collect_vec();
        show_type(&self.checked, shape.con, &args)
    }

    /// What was declared of a data type, unless it is a tuple or a closure.
    pub(super) fn declared(&self, ty: TypeId) -> Option<&Data> {
        match self.types.shape(ty)?.con {
            Con::Data(data) => Some(&self.checked.datas[data.index()]),
            _ => None,
        }
    }
}

fn kind_of(data: DataId) -> DataKind {
    match (data, data.declaration()) {
        (_, Some(index)) => DataKind::Declared(index),
        (DataId::LIST, _) => DataKind::List,
        (DataId::OPTION, _) => DataKind::Option,
        (DataId::RESULT, _) => DataKind::Result,
        _ => DataKind::Bool,
    }
}
