//! The types that random programs use.

use sll_core::internals::prim::{IntType, Scalar, can_cast};

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    Scalar(Scalar),
    /// `bool`, `List`, `Option`, `Result`, a declared type, or with no name a tuple. In an untyped
    /// program it is a sort that only the generator knows of, and that keeps most matches complete.
    Data(&'static str, Vec<Ty>),
    Function(Vec<Ty>, Box<Ty>),
    /// An opaque Rust type that is not `Copy`.
    Token,
    /// A reference, for the entry's lifetime with this number, to a Rust type that is not `Clone`.
    Person(usize),
    /// A `&str` for that lifetime.
    Name(usize),
    /// In the signature of a polymorphic rule.
    Variable(usize),
}

pub const BOOL: Ty = plain("bool");
pub const U8: Ty = int(IntType::U8);
pub const USIZE: Ty = int(IntType::Usize);
pub const I64: Ty = int(IntType::I64);
pub const CHAR: Ty = Ty::Scalar(Scalar::Char);
pub const STR: Ty = Ty::Scalar(Scalar::Str);

pub const SORTS: [&str; 6] = ["Nat", "Nats", "Bit", "Bits", "Bush", "Couple"];

/// Each may mention those before it.
pub const DECLARATIONS: [(&str, &str); 6] = [
    ("Color", "enum Color { Red, Green, Blue }"),
    ("Point", "struct Point { pub x: i64, pub tag: u8 }"),
    ("Tree", "enum Tree<T«: 'static»> { Leaf, Node(«&'static »Tree<T>, T, «&'static »Tree<T>) }"),
    ("Chain", "struct Chain { pub item: u8, pub next: «&'static »Option<Chain> }"),
    ("Shape", "enum Shape { Dot, Line { from: Point, to: Point }, Tint(Color, List<u8>) }"),
    (
        "Exp",
        "enum Exp { Num(i64), Arg, Plus(«&'static »Exp, «&'static »Exp), \
         Scale { by: u8, inner: «&'static »Exp }, Many(«&'static »List<Exp>) }",
    ),
];

pub const fn int(ty: IntType) -> Ty {
    Ty::Scalar(Scalar::Int(ty))
}

pub const fn plain(name: &'static str) -> Ty {
    Ty::Data(name, Vec::new())
}

pub fn list(element: Ty) -> Ty {
    Ty::Data("List", vec![element])
}

pub fn option(value: Ty) -> Ty {
    Ty::Data("Option", vec![value])
}

pub fn pair(first: Ty, second: Ty) -> Ty {
    Ty::Data("", vec![first, second])
}

pub fn function(params: &[Ty], result: Ty) -> Ty {
    Ty::Function(params.to_vec(), Box::new(result))
}

#[derive(Clone)]
pub struct Ctor {
    pub name: &'static str,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct Field {
    pub label: Option<&'static str>,
    pub ty: Ty,
    pub boxed: bool,
}

impl Ctor {
    /// As an expression or a pattern.
    pub fn applied(&self, fields: &[String]) -> String {
        let labelled = self.fields.iter().zip(fields).map(|(field, text)| match field.label {
            Some(label) => format!("{label}: {text}"),
            None => text.clone(),
        });
        let (name, fields) = (self.name, commas(labelled));
        match self.fields.first() {
            None if !name.is_empty() => name.to_owned(),
            Some(Field { label: Some(_), .. }) => format!("({name} {{ {fields} }})"),
            _ => format!("{name}({fields})"),
        }
    }
}

impl Ty {
    /// The first has no field that needs the type itself.
    pub fn ctors(&self) -> Vec<Ctor> {
        let Self::Data(name, args) = self else { return Vec::new() };
        let ctor = |name, fields: &[Field]| Ctor { name, fields: fields.to_vec() };
        let field = |ty: &Ty| Field { label: None, ty: ty.clone(), boxed: false };
        let boxed = |ty: &Ty| Field { boxed: true, ..field(ty) };
        let named = |label, field| Field { label: Some(label), ..field };
        let units = |names: &[_]| names.iter().map(|&name| ctor(name, &[])).collect();
        let sequence = |nil, cons, ty| vec![ctor(nil, &[]), ctor(cons, &[field(ty), boxed(self)])];
        let (nat, bit, point) = (plain("Nat"), plain("Bit"), field(&plain("Point")));
        match *name {
            "" => vec![Ctor { name, fields: args.iter().map(field).collect() }],
            "bool" => units(&["false", "true"]),
            "List" => sequence("Nil", "Cons", &args[0]),
            "Option" => vec![ctor("None", &[]), ctor("Some", &[field(&args[0])])],
            "Result" => vec![ctor("Ok", &[field(&args[0])]), ctor("Err", &[field(&args[1])])],
            "Color" => units(&["Red", "Green", "Blue"]),
            "Point" => vec![ctor(name, &[named("x", field(&I64)), named("tag", field(&U8))])],
            "Tree" => {
                vec![ctor("Leaf", &[]), ctor("Node", &[boxed(self), field(&args[0]), boxed(self)])]
            }
            "Chain" => {
                let next = named("next", boxed(&option(self.clone())));
                vec![ctor(name, &[named("item", field(&U8)), next])]
            }
            "Shape" => vec![
                ctor("Dot", &[]),
                ctor("Line", &[named("from", point.clone()), named("to", point)]),
                ctor("Tint", &[field(&plain("Color")), field(&list(U8))]),
            ],
            "Exp" => vec![
                ctor("Num", &[field(&I64)]),
                ctor("Arg", &[]),
                ctor("Plus", &[boxed(self), boxed(self)]),
                ctor("Scale", &[named("by", field(&U8)), named("inner", boxed(self))]),
                ctor("Many", &[boxed(&list(self.clone()))]),
            ],
            "Nat" => vec![ctor("Z", &[]), ctor("S", &[boxed(self)])],
            "Nats" => sequence("Nil", "Cons", &nat),
            "Bit" => units(&["F", "T"]),
            "Bits" => sequence("End", "More", &bit),
            "Bush" => vec![ctor("Tip", &[field(&bit)]), ctor("Fork", &[boxed(self), boxed(self)])],
            "Couple" => vec![ctor("Pair", &[field(&nat), field(&plain("Nats"))])],
            _ => unreachable!("{name} is not a type"),
        }
    }

    pub fn is_recursive(&self) -> bool {
        self.ctors().iter().any(|ctor| ctor.fields.iter().any(|field| field.boxed))
    }

    pub fn element(&self) -> Option<&Self> {
        if let Self::Data("List", args) = self { args.first() } else { None }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        if let Self::Scalar(scalar) = self { Some(*scalar) } else { None }
    }

    pub fn casts_to(&self, to: Scalar) -> bool {
        (*self == BOOL || self.scalar().is_some()) && can_cast(self.scalar(), to)
    }

    /// Holds no function and no Rust value.
    pub fn is_comparable(&self) -> bool {
        match self {
            Self::Data(_, args) => args.iter().all(Self::is_comparable),
            _ => self.scalar().is_some(),
        }
    }

    pub fn has_person(&self) -> bool {
        match self {
            Self::Data(_, args) => args.iter().any(Self::has_person),
            Self::Function(params, result) => {
                params.iter().any(Self::has_person) || result.has_person()
            }
            _ => matches!(self, Self::Person(_)),
        }
    }

    pub fn has_function(&self) -> bool {
        match self {
            Self::Data(_, args) => args.iter().any(Self::has_function),
            _ => matches!(self, Self::Function(..)),
        }
    }

    pub fn spelt(&self) -> String {
        let all = |types: &[Self]| commas(types.iter().map(Self::spelt));
        match self {
            Self::Scalar(Scalar::Str) => "&'static str".to_owned(),
            Self::Scalar(scalar) => scalar.name().to_owned(),
            Self::Data("", args) => format!("({})", all(args)),
            Self::Data(name, args) if args.is_empty() => (*name).to_owned(),
            Self::Data(name, args) => format!("{name}<{}>", all(args)),
            Self::Function(params, result) => {
                format!("‹impl›«&'static dyn» Fn({}) -> {}", all(params), result.spelt())
            }
            Self::Token => "Token".to_owned(),
            Self::Person(lifetime) => format!("‹&'l{lifetime} ›Person"),
            Self::Name(lifetime) => format!("&‹'l{lifetime}›«'static» str"),
            Self::Variable(_) => unreachable!("signatures are instantiated"),
        }
    }
}

pub fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
