//! The primitives whose arguments or results are more than scalars: those on arrays and on text.

use std::rc::Rc;

use super::{CtorId, Head, PrimId, Program, Term, TypeId};
use crate::prim::{ArrayOp, IntType, Literal, Op, Scalar, Spec};

/// A value, or the message of a panic.
pub type Computed = Result<Term, String>;

/// The elements of the long lists that were last read, so that indexing them takes constant time.
#[derive(Clone, Default)]
pub struct Spines(Vec<(Term, Rc<[Term]>)>);

impl Spines {
    /// A shorter list is quicker to walk again than to look up.
    const SHORTEST: usize = 16;
    const KEPT: usize = 8;
}

impl Program {
    /// The value of such a primitive on a target whose pointers have `pointer` bits, if enough of
    /// `args` is known. The elements of an array need not be. A failed `parse` has its message for
    /// an error.
    pub fn compute(&mut self, prim: PrimId, args: &[Term], pointer: u32) -> Option<Computed> {
        let (op, ty) = (&self.symbols[prim].op, self.symbols[prim].result);
        let text = match op {
            &Op::Array(op) if self.symbols.scalar(ty).is_some() && op.is_slicing() => {
                return self.slice_text(op, args);
            }
            &Op::Array(op) => return self.on_array(op, ty, args),
            Op::Chars | Op::Bytes => {
                let text = self.text(args[0])?;
                let elements: Vec<_> = match op {
                    Op::Chars => text.chars().map(Literal::Char).collect(),
                    _ => text.bytes().map(|byte| Literal::Int(IntType::U8, byte.into())).collect(),
                };
                let elements: Vec<_> =
                    elements.into_iter().map(|each| self.literal(each)).collect();
                return Some(Ok(self.list(ty, &elements)));
            }
            Op::Parse => {
                let value = self.symbols.data(ty)?.args[0];
                let scalar = self.symbols.scalar(value);
                (scalar.is_some() || value == TypeId::BOOL).then_some(())?;
                let parsed = self.parse(scalar, args[0], pointer)?;
                let (Ok(field) | Err(field)) = parsed;
                return Some(Ok(self.construct(ty, parsed.is_err().into(), &[field])));
            }
            &Op::ParseError(scalar) => return self.parse(scalar, args[0], pointer)?.err().map(Ok),
            Op::AsStr => self.text(args[0])?.to_owned(),
            Op::Add if self.symbols.is_string(ty) => {
                [self.text(args[0])?, self.text(args[1])?].concat()
            }
            Op::Format(pieces) => self.format(pieces, args, pointer)?,
            Op::Collect => {
                let chars = self.spine(args[0])?;
                let shown = chars.iter().map(|&char| self.literal_in(char).map(Literal::displayed));
                shown.collect::<Option<_>>()?
            }
            _ => return None,
        };
        Some(Ok(self.text_of_type(text, ty)))
    }

    pub fn literal_in(&self, term: Term) -> Option<&Literal> {
        match self.terms.head(term) {
            Head::Lit(id) => Some(&self.symbols[id]),
            _ => None,
        }
    }

    fn text(&self, term: Term) -> Option<&str> {
        match self.literal_in(term)? {
            Literal::Str(text) => Some(text),
            _ => None,
        }
    }

    pub fn index(&self, term: Term) -> Option<usize> {
        match *self.literal_in(term)? {
            Literal::Int(_, index) => index.try_into().ok(),
            _ => None,
        }
    }

    /// A literal that is a `&str` or a `String`.
    pub fn text_of_type(&mut self, text: String, ty: TypeId) -> Term {
        let id = self.symbols.intern_literal_as(Literal::Str(text), ty);
        self.terms.make(Head::Lit(id), &[])
    }

    /// The elements of a list whose every `Cons` is written out.
    fn spine(&mut self, list: Term) -> Option<Rc<[Term]>> {
        let known = &mut self.spines.0;
        if let Some(at) = known.iter().position(|spine| spine.0 == list) {
            known[..=at].rotate_right(1);
            return Some(known[0].1.clone());
        }
        let (mut elements, mut rest) = (Vec::new(), list);
        while let Head::Ctor(_) = self.terms.head(rest) {
            let &[element, tail] = self.terms.args(rest) else {
                let elements = Rc::<[Term]>::from(elements);
                if elements.len() >= Spines::SHORTEST {
                    known.truncate(Spines::KEPT - 1);
                    known.insert(0, (list, elements.clone()));
                }
                return Some(elements);
            };
            elements.push(element);
            rest = tail;
        }
        None
    }

    fn on_array(&mut self, op: ArrayOp, ty: TypeId, args: &[Term]) -> Option<Computed> {
        if op == ArrayOp::Repeat {
            return Some(Ok(self.list(ty, &vec![args[0]; self.index(args[1])?])));
        }
        let at = if matches!(op, ArrayOp::Len | ArrayOp::Push) { 0 } else { self.index(args[1])? };
        let end = if op.is_slicing() && args.len() > 2 { Some(self.index(args[2])?) } else { None };
        let elements = self.spine(args[0])?;
        let (len, end) = (elements.len(), end.unwrap_or(elements.len()));
        let (at, end) =
            if op == ArrayOp::Clip { (at.min(end).min(len), end.min(len)) } else { (at, end) };
        Some(match op {
            ArrayOp::Len => Ok(self.literal(Literal::Int(IntType::Usize, len as u128))),
            ArrayOp::Push => Ok(self.list(ty, &[&elements, &args[1..]].concat())),
            ArrayOp::Index | ArrayOp::Set if at >= len => {
                Err(format!("index out of bounds: the len is {len} but the index is {at}"))
            }
            ArrayOp::Index => Ok(elements[at]),
            ArrayOp::Set => {
                Ok(self.list(ty, &[&elements[..at], &args[2..], &elements[at + 1..]].concat()))
            }
            _ if at > len => {
                Err(format!("range start index {at} out of range for slice of length {len}"))
            }
            _ if end > len => {
                Err(format!("range end index {end} out of range for slice of length {len}"))
            }
            _ if at > end => Err(format!("slice index starts at {at} but ends at {end}")),
            _ if end == len => Ok((0..at).fold(args[0], |list, _| self.terms.arg(list, 1))),
            _ => Ok(self.list(ty, &elements[at..end])),
        })
    }

    fn slice_text(&mut self, op: ArrayOp, args: &[Term]) -> Option<Computed> {
        let (text, start) = (self.text(args[0])?, self.index(args[1])?);
        let end = args.get(2).map_or(Some(text.len()), |&end| self.index(end))?;
        let floor = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (start, end) =
            if op == ArrayOp::Clip { (floor(start.min(end))?, floor(end)?) } else { (start, end) };
        Some(match text.get(start..end) {
            Some(part) => Ok(self.literal(Literal::Str(part.to_owned()))),
            None => Err(format!(
                "bytes {start}..{end} are not whole characters of a text of {}",
                text.len()
            )),
        })
    }

    fn format(&self, pieces: &[String], args: &[Term], pointer: u32) -> Option<String> {
        let (mut text, mut args) = (String::new(), args.iter());
        for piece in pieces {
            text += &match Spec::of_piece(piece).map(|spec| (spec, args.next())) {
                None => piece.replace("{{", "{").replace("}}", "}"),
                Some((spec, arg)) => match self.terms.head(*arg?) {
                    Head::Lit(id) => spec.show(&self.symbols[id], pointer),
                    Head::Ctor(CtorId::FALSE) => spec.show_word("false"),
                    Head::Ctor(CtorId::TRUE) => spec.show_word("true"),
                    _ => return None,
                },
            };
        }
        Some(text)
    }

    /// `text` as `scalar`, or else as a `bool`.
    fn parse(
        &mut self,
        scalar: Option<Scalar>,
        text: Term,
        pointer: u32,
    ) -> Option<Result<Term, Term>> {
        let text = self.text(text)?.to_owned();
        let value = match scalar {
            Some(scalar) => Literal::parse(scalar, &text, pointer).map(|value| self.literal(value)),
            None => text
                .parse::<bool>()
                .map(|truth| self.bool(truth))
                .map_err(|error| error.to_string()),
        };
        Some(value.map_err(|message| self.literal(Literal::Str(message))))
    }
}
