//! How constructors, primitives and literals are spelt in SLL.

use std::collections::VecDeque;

use sll_core::internals::hash::Map;
use sll_core::internals::lang::{
    Block, Ctor, CtorId, Data, DataKind, LitId, Opaque, PrimId, TypeId,
};
use sll_core::internals::prim::{self, ArrayOp, Constant, IntType, Literal, Op, Scalar};
use sll_core::internals::syntax::interface::{DeclarationKind, FieldStyle};
use syn::ext::IdentExt;

use super::Style;
use super::syntax::{Spelling, Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    /// The text is read back, so a number says its type where nothing else does.
    Compiler,
    /// An untyped program's lists are in brackets too.
    Person,
}

pub struct Notation<'a> {
    pub block: &'a Block,
    reader: Reader,
    style: Style,
    /// Other names for constructors that the compiler made.
    pub renamed: Map<CtorId, String>,
}

fn symbol(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::Add => "+",
        Op::Sub | Op::Neg => "-",
        Op::Mul => "*",
        Op::Div => "/",
        Op::Rem => "%",
        Op::Not => "!",
        Op::BitAnd => "&",
        Op::BitOr => "|",
        Op::BitXor => "^",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
        _ => return None,
    })
}

fn drop_suffix(syntax: &mut Syntax) {
    if let Syntax::Literal(_, spelling @ Spelling::Suffixed) = syntax {
        *spelling = Spelling::Bare;
    }
}

impl<'a> Notation<'a> {
    pub fn new(block: &'a Block, reader: Reader, style: Style) -> Self {
        Self { block, reader, style, renamed: Map::default() }
    }

    pub fn literal(&self, id: LitId) -> Syntax {
        let literal = &self.block.program.symbols[id];
        let spelling =
            if self.reader == Reader::Person { Spelling::Bare } else { Spelling::Suffixed };
        if self.block.program.symbols.is_string(self.block.program.symbols.literal_type(id)) {
            return Syntax::Call(
                "String::from".to_owned(),
                vec![Syntax::Literal(literal.clone(), spelling)],
            );
        }
        let Literal::Int(ty, bits) = *literal else {
            return Syntax::Literal(literal.clone(), spelling);
        };
        // `-(-128i8)` would be read as a literal that is out of range.
        let limits = [("MIN", ty.is_signed()), ("MAX", ty.width(64) > 16)];
        for (name, _) in limits.into_iter().filter(|limit| limit.1) {
            if prim::constant(Scalar::Int(ty), name) == Some(Constant::Literal(literal.clone())) {
                return Syntax::Word(format!("{}::{name}", ty.name()));
            }
        }
        let is_text = self.style.has_byte_text && ty == IntType::U8 && (32..127).contains(&bits);
        Syntax::Literal(literal.clone(), if is_text { Spelling::Byte } else { spelling })
    }

    fn owner(&self, ctor: CtorId) -> &Data {
        let symbols = &self.block.program.symbols;
        symbols.data(symbols[ctor].owner).expect("a constructor belongs to a data type")
    }

    /// How many of the block's declarations have a constructor of this name.
    fn declarers(&self, name: &str) -> usize {
        let variants = self.block.interface.declarations.iter().flat_map(|each| &each.variants);
        variants.filter(|variant| variant.name.unraw() == name).count()
    }

    /// The block's own `List` and `Cons` leave the built-in ones without names.
    pub fn hides_cons(&self) -> bool {
        self.block.interface.shadows_list() && self.declarers("Cons") > 0
    }

    fn ctor_name(&self, ctor: CtorId) -> String {
        let (name, owner) = (&self.block.program.symbols[ctor].name, self.owner(ctor));
        let is_ambiguous = match owner.kind {
            DataKind::Declared(index) => {
                self.block.interface.declarations[index as usize].kind == DeclarationKind::Enum
                    && self.declarers(name) > 1
            }
            DataKind::List | DataKind::Option | DataKind::Result => self.declarers(name) > 0,
            _ => false,
        };
        match self.renamed.get(&ctor) {
            Some(renamed) => renamed.clone(),
            None if is_ambiguous => format!("{}::{name}", owner.name),
            None => name.clone(),
        }
    }

    /// The names of a constructor's fields, if it was declared with braces.
    fn labels(&self, ctor: CtorId) -> Option<Vec<String>> {
        let owner = self.owner(ctor);
        let DataKind::Declared(index) = owner.kind else { return None };
        let position = owner.ctors.iter().position(|&other| other == ctor)?;
        let variant = self.block.interface.declarations[index as usize].variants.get(position)?;
        let names = variant.fields.iter().flat_map(|field| &field.name);
        (variant.style == FieldStyle::Named).then(|| names.map(ToString::to_string).collect())
    }

    pub fn pattern(&self, ctor: CtorId, mut fields: Vec<Syntax>) -> Syntax {
        match self.owner(ctor).kind {
            _ if self.block.program.symbols.is_unlisted(ctor) => fields.remove(0),
            DataKind::Bool => Syntax::word(if ctor == CtorId::TRUE { "true" } else { "false" }),
            DataKind::Tuple => Syntax::Call(String::new(), fields),
            DataKind::List if self.hides_cons() => {
                let rest = fields.pop().map(|rest| match rest {
                    Syntax::Word(name) if name == "_" => Syntax::word(".."),
                    _ => Syntax::binary("@", rest, Syntax::word("..")),
                });
                Syntax::List(fields.into_iter().chain(rest).collect())
            }
            _ => match self.labels(ctor) {
                Some(labels) => {
                    Syntax::Record(self.ctor_name(ctor), labels.into_iter().zip(fields).collect())
                }
                None if fields.is_empty() => Syntax::Word(self.ctor_name(ctor)),
                None => Syntax::Call(self.ctor_name(ctor), fields),
            },
        }
    }

    pub fn is_of_list(&self, ctor: CtorId) -> bool {
        let Ctor { name, fields, .. } = &self.block.program.symbols[ctor];
        match self.block.untyped {
            Some(_) => self.reader == Reader::Person && name == "Cons" && fields.len() == 2,
            None => self.owner(ctor).kind == DataKind::List,
        }
    }

    /// A value. A list that is spelt out to its end is in brackets.
    pub fn construct(&self, ctor: CtorId, fields: Vec<Syntax>) -> Syntax {
        if !self.is_of_list(ctor) {
            return self.pattern(ctor, fields);
        }
        match <[Syntax; 2]>::try_from(fields) {
            Err(_) if self.declarers("Nil") > 0 => Syntax::List(VecDeque::new()),
            Err(_) => Syntax::word("Nil"),
            Ok([first, Syntax::Word(rest)]) if rest == "Nil" => Syntax::List([first].into()),
            Ok([first, Syntax::List(mut rest)]) => {
                rest.front_mut().into_iter().for_each(drop_suffix);
                rest.push_front(first);
                Syntax::List(rest)
            }
            Ok([first, rest]) if self.hides_cons() && self.block.untyped.is_none() => {
                Syntax::Call("append".to_owned(), vec![Syntax::List([first].into()), rest])
            }
            Ok(fields) => self.pattern(ctor, fields.into()),
        }
    }

    pub fn primitive(&self, id: PrimId, mut args: Vec<Syntax>) -> Syntax {
        let symbols = &self.block.program.symbols;
        let prim = &symbols[id];
        let on_first = |name: String, mut args: Vec<Syntax>| {
            let receiver = args.remove(0);
            Syntax::Method(Box::new(receiver), name, args)
        };
        if let Some(symbol) = symbol(&prim.op) {
            let mut last = args.pop().expect("an operator has an operand");
            let Some(mut first) = args.pop() else { return Syntax::Prefix(symbol, Box::new(last)) };
            // One operand tells the other's type, but not that of a shift's distance.
            if matches!(prim.op, Op::Shl | Op::Shr) {
                if matches!(last, Syntax::Literal(Literal::Int(_, 0..128), _)) {
                    drop_suffix(&mut last);
                }
            } else if matches!(last, Syntax::Literal(..)) {
                drop_suffix(&mut last);
            } else {
                drop_suffix(&mut first);
            }
            return Syntax::binary(symbol, first, last);
        }
        match &prim.op {
            Op::Cast => {
                let target = symbols.scalar(prim.result).map_or("bool", Scalar::name);
                Syntax::Cast(Box::new(args.remove(0)), target)
            }
            Op::Method(path) if path.contains("::") => Syntax::Call((*path).to_owned(), args),
            Op::Method(name) => {
                args[1..].iter_mut().for_each(drop_suffix);
                on_first(format!(".{name}"), args)
            }
            Op::Chars => on_first(".chars".to_owned(), args),
            Op::Bytes => on_first(".bytes".to_owned(), args),
            Op::Invoke => on_first(String::new(), args),
            Op::Constant(path) => Syntax::word(*path),
            Op::Extern(index) => {
                let external = &self.block.interface.externs[*index as usize];
                match external.params {
                    Some(_) => Syntax::Call(external.name.to_string(), args),
                    None => Syntax::Word(external.name.to_string()),
                }
            }
            Op::AsStr => on_first(".as_str".to_owned(), args),
            Op::Collect => on_first(".collect::<String>".to_owned(), args),
            Op::ParseError(scalar) => {
                let name = scalar.map_or("bool", |scalar| scalar.name());
                on_first(format!(".parse::<{name}>().unwrap_err"), args)
            }
            Op::Parse => {
                let value = symbols.data(prim.result).map(|result| result.args[0]);
                match value.and_then(|value| symbols.scalar(value)) {
                    Some(scalar) => on_first(format!(".parse::<{}>", scalar.name()), args),
                    None if value == Some(TypeId::BOOL) => {
                        on_first(".parse::<bool>".to_owned(), args)
                    }
                    None => on_first(".parse".to_owned(), args),
                }
            }
            Op::Array(ArrayOp::Len) => on_first(".len".to_owned(), args),
            Op::Array(ArrayOp::Clip) => on_first(".clip".to_owned(), args),
            Op::Array(ArrayOp::Push) | Op::PushChar => on_first(".push".to_owned(), args),
            Op::Array(op) => {
                drop_suffix(&mut args[1]);
                match op {
                    ArrayOp::Set => on_first(".set".to_owned(), args),
                    ArrayOp::Repeat => Syntax::Repeat(Box::new([args.remove(0), args.remove(0)])),
                    _ => {
                        args[1..].iter_mut().for_each(drop_suffix);
                        Syntax::Index(args, op.is_slicing())
                    }
                }
            }
            &Op::Field(position) => {
                let label = match symbols.opaque(prim.params[0]) {
                    Some(&Opaque::Partial { declaration, .. }) => {
                        let declaration = &self.block.interface.declarations[declaration as usize];
                        declaration.variants[0].fields[position as usize].name.as_ref()
                    }
                    _ => None,
                };
                let label = label.map_or(position.to_string(), ToString::to_string);
                Syntax::Field(Box::new(args.remove(0)), label)
            }
            op @ (Op::Panic(_) | Op::Format(_)) => {
                args.insert(
                    0,
                    Syntax::Word(format!("{:?}", op.format_string().unwrap_or_default())),
                );
                Syntax::Call(if op.diverges() { "panic!" } else { "format!" }.to_owned(), args)
            }
            Op::NoClause(rule) => Syntax::Call(rule.clone(), args),
            _ => unreachable!("every other operation is an operator"),
        }
    }
}
