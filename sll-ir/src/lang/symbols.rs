//! The types, constructors, primitives and literals of a program.

use std::ops::Index;
use std::rc::Rc;

use super::{FunId, Template};
use crate::hash::Map;
use crate::prim::{Literal, Op, Scalar};

id!(TypeId);
id!(CtorId);
id!(PrimId);
id!(LitId);

impl TypeId {
    pub const BOOL: Self = Self(0);
}

impl CtorId {
    /// Of the built-in `bool`. An untyped block's `False` is a constructor of its own enum.
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(Scalar),
    /// `List<u8>` and `List<char>` are two types, each with constructors of its own.
    Data(Data),
    /// A Rust type or an entry's type parameter: an index into `Symbols::opaques`.
    Opaque(u32),
    /// An entry's `impl Fn` parameter, which only `Op::Invoke` uses.
    Callback {
        params: Vec<TypeId>,
        /// Which parameters it takes by reference.
        borrowed: Vec<bool>,
        result: TypeId,
    },
    /// A value that may not be computed yet. Only lowering makes these.
    Thunk(TypeId),
}

/// A type that has no constructors in the core language.
#[derive(Clone, Debug)]
pub enum Opaque {
    String,
    /// An entry's type parameter.
    Parameter(Rc<str>),
    Named {
        template: Template,
        args: Vec<TypeId>,
    },
    /// A type that is restated in part, by its index in `Interface::declarations`: a struct, which
    /// `Op::Field` reads, or the unlisted variants of an enum.
    Partial {
        declaration: u32,
        args: Vec<TypeId>,
    },
    /// The runtime's `Arena` of values of this type. Only the back end makes one.
    Arena(TypeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Data {
    /// Without type arguments.
    pub name: String,
    pub kind: DataKind,
    pub args: Vec<TypeId>,
    /// In the order of declaration.
    pub ctors: Vec<CtorId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DataKind {
    /// `False`, `True`.
    Bool,
    /// `Nil`, `Cons`.
    List,
    /// `None`, `Some`.
    Option,
    /// `Ok`, `Err`.
    Result,
    /// One constructor; `()` too.
    Tuple,
    /// An index into `Interface::declarations`.
    Declared(u32),
    /// The closures of one function type, a constructor each, whose fields are what it captures.
    /// Rust never sees it, so the emitter declares it and chooses which fields to box.
    Closure,
    /// Made by the compiler, and declared by the emitter like `Closure`.
    Internal,
}

#[derive(Clone, Debug)]
pub struct Ctor {
    pub name: String,
    pub owner: TypeId,
    pub fields: Vec<Field>,
}

impl Ctor {
    /// The name of the constructor that [`Symbols::is_unlisted`]. No variant can have it.
    pub const UNLISTED: &str = "_";

    /// Whether applying it allocates.
    pub fn is_cell(&self) -> bool {
        self.fields.iter().any(|field| field.boxed)
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    pub ty: TypeId,
    /// Rust holds it behind a pointer: a list's tail, or a declaration's recursive field.
    pub boxed: bool,
}

/// An operation at particular types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prim {
    pub op: Op,
    pub params: Vec<TypeId>,
    pub result: TypeId,
}

#[derive(Clone, Debug)]
pub struct Symbols {
    /// Which of the block's externs are an `extern const`.
    pub extern_constants: Vec<u32>,
    /// Which of them are `#[total]`.
    pub total_externs: Vec<u32>,
    /// The functions that walk only what the source has just walked, as for the front of a `span`.
    pub rescans: Vec<FunId>,
    pub opaques: Vec<Opaque>,
    types: Vec<Type>,
    ctors: Vec<Ctor>,
    prims: Vec<Prim>,
    literals: Vec<(Literal, TypeId)>,
    /// For each type that lowering made to hold thunks, the type that it stands for.
    pub twins: Map<TypeId, TypeId>,
    type_ids: Map<Type, TypeId>,
    prim_ids: Map<Prim, PrimId>,
    literal_ids: Map<(Literal, TypeId), LitId>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Self {
            extern_constants: Vec::new(),
            total_externs: Vec::new(),
            rescans: Vec::new(),
            opaques: Vec::new(),
            types: Vec::new(),
            ctors: Vec::new(),
            prims: Vec::new(),
            literals: Vec::new(),
            twins: Map::default(),
            type_ids: Map::default(),
            prim_ids: Map::default(),
            literal_ids: Map::default(),
        };
        let boolean = symbols.add_data("bool", DataKind::Bool, Vec::new());
        symbols.add_ctor(boolean, "False", Vec::new());
        symbols.add_ctor(boolean, "True", Vec::new());
        symbols
    }
}

impl Symbols {
    /// The one id of a type that is not data.
    pub fn intern_type(&mut self, ty: Type) -> TypeId {
        *self.type_ids.entry(ty).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            TypeId::new(self.types.len() - 1)
        })
    }

    /// A new data type, with no constructors yet so that their fields can mention it.
    pub fn add_data(&mut self, name: &str, kind: DataKind, args: Vec<TypeId>) -> TypeId {
        self.types.push(Type::Data(Data { name: name.to_owned(), kind, args, ctors: Vec::new() }));
        TypeId::new(self.types.len() - 1)
    }

    pub fn add_ctor(&mut self, owner: TypeId, name: &str, fields: Vec<Field>) -> CtorId {
        let id = CtorId::new(self.ctors.len());
        self.ctors.push(Ctor { name: name.to_owned(), owner, fields });
        if let Type::Data(data) = &mut self.types[owner.index()] {
            data.ctors.push(id);
        }
        id
    }

    pub fn intern_prim(&mut self, prim: Prim) -> PrimId {
        *self.prim_ids.entry(prim).or_insert_with_key(|prim| {
            self.prims.push(prim.clone());
            PrimId::new(self.prims.len() - 1)
        })
    }

    pub fn intern_literal(&mut self, literal: Literal) -> LitId {
        let ty = self.intern_type(Type::Scalar(literal.scalar()));
        self.intern_literal_as(literal, ty)
    }

    /// Only a string can be of another type than its own: `String`.
    pub fn intern_literal_as(&mut self, literal: Literal, ty: TypeId) -> LitId {
        *self.literal_ids.entry((literal, ty)).or_insert_with_key(|typed| {
            self.literals.push(typed.clone());
            LitId::new(self.literals.len() - 1)
        })
    }

    /// Whether the primitive can fail, given which of its operands are literals.
    pub fn can_fail(&self, prim: PrimId, args: &mut dyn Iterator<Item = Option<LitId>>) -> bool {
        let later: Option<Vec<_>> = args.skip(1).map(|arg| Some(&self[arg?])).collect();
        self[prim].op.can_fail(self.operand_type(prim), &later.unwrap_or_default())
    }

    pub fn prims(&self) -> &[Prim] {
        &self.prims
    }

    pub fn literal_type(&self, literal: LitId) -> TypeId {
        self.literals[literal.index()].1
    }

    pub fn data(&self, ty: TypeId) -> Option<&Data> {
        match &self[ty] {
            Type::Data(data) => Some(data),
            _ => None,
        }
    }

    pub fn opaque(&self, ty: TypeId) -> Option<&Opaque> {
        match self[ty] {
            Type::Opaque(index) => Some(&self.opaques[index as usize]),
            _ => None,
        }
    }

    pub fn is_list(&self, ty: TypeId) -> bool {
        self.data(ty).is_some_and(|data| data.kind == DataKind::List)
    }

    pub fn is_string(&self, ty: TypeId) -> bool {
        matches!(self.opaque(ty), Some(Opaque::String))
    }

    /// Whether it stands for the variants that a partial enum leaves out. Its one field is the whole
    /// value.
    pub fn is_unlisted(&self, ctor: CtorId) -> bool {
        self[ctor].name == Ctor::UNLISTED
    }

    pub fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        match self[ty] {
            Type::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    /// The constructors of `ty`: none unless it is data.
    pub fn ctors_of(&self, ty: TypeId) -> &[CtorId] {
        self.data(ty).map_or(&[], |data| &data.ctors)
    }

    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(TypeId::new)
    }
}

impl Index<TypeId> for Symbols {
    type Output = Type;
    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }
}

impl Index<CtorId> for Symbols {
    type Output = Ctor;
    fn index(&self, id: CtorId) -> &Ctor {
        &self.ctors[id.index()]
    }
}

impl Index<PrimId> for Symbols {
    type Output = Prim;
    fn index(&self, id: PrimId) -> &Prim {
        &self.prims[id.index()]
    }
}

impl Index<LitId> for Symbols {
    type Output = Literal;
    fn index(&self, id: LitId) -> &Literal {
        &self.literals[id.index()].0
    }
}
