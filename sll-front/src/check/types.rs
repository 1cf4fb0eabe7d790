//! Types with unknowns, and their unification.

use std::rc::Rc;

use super::class::Class;
use crate::hash::Map;
use crate::prim::Scalar;
use crate::stack;
use crate::syntax::limits;

id!(Ty);
id! {
    /// An enum or a struct: the built-in ones, and then the block's.
    DataId
}

impl DataId {
    pub const BOOL: Self = Self(0);
    pub const LIST: Self = Self(1);
    pub const OPTION: Self = Self(2);
    pub const RESULT: Self = Self(3);

    /// Its index in `Interface::declarations`.
    pub const fn declaration(self) -> Option<u32> {
        self.0.checked_sub(Self::RESULT.0 + 1)
    }
}

/// What a type is, apart from its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Con {
    Scalar(Scalar),
    Data(DataId),
    Tuple,
    /// The result is the last argument.
    Function,
    /// A Rust type. Its `outline` says which, and its `spelling` how one mention of it reads.
    Opaque {
        outline: u32,
        spelling: u32,
    },
}

impl Con {
    /// `String` has the first outline and spelling.
    pub const STRING: Self = Self::Opaque { outline: 0, spelling: 0 };

    /// Equal for all spellings of a type.
    pub const fn identity(self) -> Self {
        match self {
            Self::Opaque { outline, .. } => Self::Opaque { outline, spelling: 0 },
            other => other,
        }
    }

    pub const fn class(self) -> Class {
        match self {
            Self::Scalar(scalar) => Class::of(scalar),
            Self::Data(DataId::BOOL) => Class::BOOL,
            Self::Data(_) | Self::Tuple => Class::DATA,
            Self::Function => Class::FUNCTION,
            Self::Opaque { outline: 0, .. } => Class::STRING,
            Self::Opaque { .. } => Class::FOREIGN,
        }
    }
}

#[derive(Clone)]
pub enum Node {
    Known(Con, Rc<[Ty]>),
    Unknown(Class),
    /// A `String` in an entry's result: a list of characters, or else Rust's own `String`.
    Text(Class),
    /// A type parameter that the user wrote. It is equal only to itself.
    Parameter(Rc<str>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clash {
    Mismatch,
    Infinite,
    TooLarge,
}

#[derive(Default)]
pub struct Types {
    nodes: Vec<Node>,
    /// A union-find forest.
    parents: Vec<Ty>,
}

impl Types {
    pub fn add(&mut self, node: Node) -> Ty {
        let ty = Ty::new(self.nodes.len());
        self.nodes.push(node);
        self.parents.push(ty);
        ty
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Unknown(Class::ANY))
    }

    pub fn known(&mut self, con: Con, args: &[Ty]) -> Ty {
        self.add(Node::Known(con, args.into()))
    }

    pub fn scalar(&mut self, scalar: Scalar) -> Ty {
        self.known(Con::Scalar(scalar), &[])
    }

    pub fn bool(&mut self) -> Ty {
        self.known(Con::Data(DataId::BOOL), &[])
    }

    pub fn list(&mut self, element: Ty) -> Ty {
        self.known(Con::Data(DataId::LIST), &[element])
    }

    pub fn function(&mut self, params: &[Ty], result: Ty) -> Ty {
        self.known(Con::Function, &[params, &[result]].concat())
    }

    pub fn root(&mut self, mut ty: Ty) -> Ty {
        loop {
            let parent = self.parents[ty.index()];
            if parent.0 == ty.0 {
                return ty;
            }
            self.parents[ty.index()] = self.parents[parent.index()];
            ty = parent;
        }
    }

    pub fn node(&mut self, ty: Ty) -> Node {
        let root = self.root(ty);
        self.nodes[root.index()].clone()
    }

    pub fn con(&mut self, ty: Ty) -> Option<Con> {
        match self.node(ty) {
            Node::Known(con, _) => Some(con.identity()),
            _ => None,
        }
    }

    /// Narrows `ty` to a class, and tells whether anything is left.
    pub fn narrow(&mut self, ty: Ty, class: Class) -> bool {
        let root = self.root(ty);
        match &mut self.nodes[root.index()] {
            Node::Known(con, _) => class.meets(con.class()),
            Node::Parameter(_) => class.meets(Class::FOREIGN),
            Node::Unknown(own) | Node::Text(own) => {
                let meets = own.meets(class);
                *own = if meets { *own & class } else { *own };
                meets
            }
        }
    }

    pub fn unify(&mut self, a: Ty, b: Ty) -> Result<(), Clash> {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return Ok(());
        }
        match (self.nodes[a.index()].clone(), self.nodes[b.index()].clone()) {
            (Node::Unknown(class), _) => self.bind(a, class, b),
            (_, Node::Unknown(class)) => self.bind(b, class, a),
            (Node::Text(class), other) => self.bind_text(a, class, b, &other),
            (other, Node::Text(class)) => self.bind_text(b, class, a, &other),
            (Node::Known(con, args), Node::Known(other, others))
                if con.identity() == other.identity() && args.len() == others.len() =>
            {
                for (&arg, &other) in args.iter().zip(others.iter()) {
                    stack::deeper(|| self.unify(arg, other))?;
                }
                // Shared parts are then compared only once.
                let (a, b) = (self.root(a), self.root(b));
                self.parents[a.index()] = b;
                Ok(())
            }
            _ => Err(Clash::Mismatch),
        }
    }

    fn bind(&mut self, unknown: Ty, class: Class, ty: Ty) -> Result<(), Clash> {
        if !self.narrow(ty, class) {
            return Err(Clash::Mismatch);
        }
        let mut occurs = false;
        self.for_unknowns(ty, &mut |part| occurs |= part == unknown)?;
        if occurs {
            return Err(Clash::Infinite);
        }
        self.parents[unknown.index()] = ty;
        Ok(())
    }

    fn bind_text(&mut self, text: Ty, class: Class, ty: Ty, node: &Node) -> Result<(), Clash> {
        match node {
            Node::Known(Con::Data(DataId::LIST), element) => {
                let char = self.scalar(Scalar::Char);
                self.unify(element[0], char)?;
            }
            Node::Known(con, _) if con.identity() == Con::STRING => {}
            Node::Text(_) => {}
            _ => return Err(Clash::Mismatch),
        }
        self.bind(text, class, ty)
    }

    /// Visits each mention of a [`Node::Unknown`] in `ty`.
    pub fn for_unknowns(&mut self, ty: Ty, visit: &mut dyn FnMut(Ty)) -> Result<(), Clash> {
        self.walk(ty, &mut { limits::TYPE_SIZE.most }, visit)
    }

    fn walk(&mut self, ty: Ty, fuel: &mut usize, visit: &mut dyn FnMut(Ty)) -> Result<(), Clash> {
        *fuel = fuel.checked_sub(1).ok_or(Clash::TooLarge)?;
        let root = self.root(ty);
        match &self.nodes[root.index()] {
            Node::Unknown(_) => visit(root),
            Node::Known(_, args) if !args.is_empty() => {
                for &arg in args.clone().iter() {
                    self.walk(arg, fuel, visit)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// An unknown that can be whatever a generic type can.
    pub fn fresh_like(&mut self, generic: Ty) -> Ty {
        match self.node(generic) {
            node @ Node::Unknown(_) => self.add(node),
            _ => self.fresh(),
        }
    }

    /// `ty` with the given roots replaced.
    pub fn substitute(&mut self, ty: Ty, replacements: &Map<Ty, Ty>) -> Ty {
        if replacements.is_empty() {
            return ty;
        }
        let root = self.root(ty);
        match self.nodes[root.index()].clone() {
            Node::Known(_, args) if args.is_empty() => root,
            Node::Known(con, args) => {
                let args = args.iter().map(|&arg| self.substitute(arg, replacements)).collect();
                self.add(Node::Known(con, args))
            }
            _ => replacements.get(&root).copied().unwrap_or(root),
        }
    }
}
