//! Constants, and an entry's signature and arguments.

use sll_core::internals::prim::Scalar;

use super::Generator;
use super::pattern::{COMMON, common};
use super::types::{Ctor, Ty, commas};

/// An argument of an entry.
#[derive(Clone)]
pub struct Argument {
    /// For `lang::value::parse`.
    pub text: String,
    /// As the entry takes it in Rust.
    pub passed: String,
    /// As its plain Rust twin takes it.
    pub plain: String,
}

impl Argument {
    pub fn same(text: String) -> Self {
        Self { passed: text.clone(), plain: text.clone(), text }
    }
}

/// How Rust holds a value at an entry's signature.
#[derive(Clone, PartialEq)]
pub enum Held {
    Plain,
    Borrowed,
    Slice(Box<Held>),
    /// A slice of what the elements refer to.
    Inline,
    Vec(Box<Held>),
    String,
    Parts(Vec<Held>),
}

impl Held {
    pub fn spelt(&self, ty: &Ty) -> String {
        let element = |held: &Self| held.spelt(ty.element().expect("it is a list"));
        match (self, ty) {
            (Self::Borrowed, _) => format!("&{}", ty.spelt()),
            (Self::Inline, Ty::Data(_, args)) => args[0].spelt().replace("Person", "[Person]"),
            (Self::Slice(held), _) => format!("&[{}]", element(held)),
            (Self::Vec(held), _) => format!("Vec<{}>", element(held)),
            (Self::String, _) => "String".to_owned(),
            (Self::Parts(parts), Ty::Data(name, args)) => {
                let args = commas(parts.iter().zip(args).map(|(held, ty)| held.spelt(ty)));
                if name.is_empty() { format!("({args})") } else { format!("{name}<{args}>") }
            }
            _ => ty.spelt(),
        }
    }
}

/// Applies a constructor in both languages.
pub fn construction(ty: &Ty, ctor: &Ctor, fields: impl IntoIterator<Item = String>) -> String {
    let leak = |(text, field): (String, &super::types::Field)| {
        if field.boxed { format!("«leak(»{text}«)»") } else { text }
    };
    let fields: Vec<_> = fields.into_iter().zip(&ctor.fields).map(leak).collect();
    typed(ty, &ctor.applied(&fields))
}

/// Tells Rust the type, which it cannot always infer in time.
pub fn typed(ty: &Ty, text: &str) -> String {
    format!("«typed::<{}>(»{text}«)»", ty.spelt())
}

impl Generator {
    pub fn held(&mut self, ty: &Ty, is_param: bool) -> Held {
        match (ty, self.dice.below(4)) {
            _ if !self.typed => Held::Plain,
            // Inside any other type, a reference would be opaque.
            (Ty::Data("List", args), 0 | 1) if is_param && matches!(args[0], Ty::Person(_)) => {
                Held::Inline
            }
            (Ty::Data("List", args), _) if ty.has_person() => {
                Held::Vec(self.held(&args[0], is_param).into())
            }
            (Ty::Data(_, args), _) if ty.has_person() => {
                Held::Parts(args.iter().map(|ty| self.held(ty, is_param)).collect())
            }
            (Ty::Data("List", args), 1..)
                if !is_param && args[0].scalar() == Some(Scalar::Char) =>
            {
                Held::String
            }
            (Ty::Data("List", args), 1 | 2) if is_param => {
                Held::Slice(self.held(&args[0], true).into())
            }
            (Ty::Data("List", args), 2..) => Held::Vec(self.held(&args[0], is_param).into()),
            (Ty::Data("" | "Option" | "Result", args), 1..) => {
                Held::Parts(args.iter().map(|ty| self.held(ty, is_param)).collect())
            }
            (Ty::Data(..) | Ty::Token, 0 | 1) if is_param && self.dice.percent(70) => {
                Held::Borrowed
            }
            _ => Held::Plain,
        }
    }

    pub fn literal(&mut self, scalar: Scalar) -> String {
        let (name, is_rare) = (scalar.name(), self.dice.percent(6));
        match scalar {
            Scalar::Int(_) if is_rare => format!("{name}::{}", self.dice.pick(&["MIN", "MAX"])),
            Scalar::Int(_) if self.dice.percent(10) => format!("{}{name}", self.dice.below(128)),
            Scalar::F32 | Scalar::F64 if is_rare => {
                format!("{name}::{}", self.dice.pick(&["NAN", "INFINITY", "MAX", "EPSILON"]))
            }
            Scalar::Char | Scalar::Str => common(scalar, self.dice.below(COMMON)),
            _ => common(scalar, self.dice.below(COMMON)) + name,
        }
    }

    /// A value with about `size` constructors.
    pub fn argument(&mut self, ty: &Ty, held: &Held, size: usize) -> Argument {
        match (ty, held) {
            (_, Held::Borrowed) => {
                let value = self.argument(ty, &Held::Plain, size);
                Argument { passed: format!("&{}", value.passed), ..value }
            }
            (Ty::Scalar(scalar), _) => Argument::same(self.literal(*scalar)),
            (Ty::Name(_), _) => Argument::same(self.literal(Scalar::Str)),
            (Ty::Person(_), _) => {
                let name = Argument::same(self.literal(Scalar::Str));
                let borrow = if *held == Held::Inline { "" } else { "&" };
                Argument { passed: format!("{borrow}person({})", name.text), ..name }
            }
            (Ty::Token, _) => {
                let text = format!("{}u8", self.dice.below(COMMON));
                Argument { text: text.clone(), ..Argument::same(format!("token({text})")) }
            }
            // The interpreter takes every callback for the identity.
            (Ty::Function(..), _) => {
                Argument { text: "0".to_owned(), passed: "|x| x".into(), plain: "&|x| x".into() }
            }
            (Ty::Data("List", args), _) => {
                let (open, element, close) = match held {
                    Held::Slice(element) => ("&[", &**element, "][..]"),
                    Held::Inline => ("&[", held, "][..]"),
                    Held::Vec(element) => ("vec![", &**element, "]"),
                    _ => ("List::from(vec![", &Held::Plain, "])"),
                };
                let items: Vec<_> =
                    (0..size).map(|at| self.argument(&args[0], element, at % 3)).collect();
                let all = |part: fn(&Argument) -> &String| commas(items.iter().map(part).cloned());
                Argument {
                    text: format!("[{}]", all(|item| &item.text)),
                    passed: format!("{open}{}{close}", all(|item| &item.passed)),
                    plain: format!("list([{}])", all(|item| &item.plain)),
                }
            }
            _ => self.constructed(ty, held, size),
        }
    }

    /// A long list, or in an untyped program a long chain. Its `plain` is empty.
    pub fn deep_argument(&mut self, ty: &Ty, held: &Held) -> Option<Argument> {
        const TIMES: usize = 5_000;
        if ty.has_person() {
            return None;
        }
        let (text, passed) = if let Some(element) = ty.element() {
            let (open, inner) = match held {
                Held::Slice(inner) => ("&", &**inner),
                Held::Vec(inner) => ("", &**inner),
                Held::Borrowed => ("&List::from", &Held::Plain),
                _ => ("List::from", &Held::Plain),
            };
            let items = [0, 2, 1].map(|size| self.argument(element, inner, size));
            let text = commas(items.clone().map(|item| item.text)) + ", ";
            let cycled = format!("cycled(&[{}], {TIMES})", commas(items.map(|item| item.passed)));
            let passed = if open.len() > 1 { format!("({cycled})") } else { cycled };
            (format!("[{}]", text.repeat(TIMES)), format!("{open}{passed}"))
        } else {
            let (open, end) = match ty {
                Ty::Data("Nat", _) => ("S(S(", "Z"),
                Ty::Data("Nats", _) => ("Cons(S(Z), Cons(Z, ", "Nil"),
                Ty::Data("Bits", _) => ("More(T, More(F, ", "End"),
                Ty::Data("Bush", _) => ("Fork(Tip(T), Fork(Tip(F), ", "Tip(T)"),
                _ => return None,
            };
            let built = format!(r#"{open:?}.repeat({TIMES}) + {end:?} + &"))".repeat({TIMES})"#);
            (open.repeat(TIMES) + end + &"))".repeat(TIMES), format!("({built}).parse().unwrap()"))
        };
        Some(Argument { text, passed, plain: String::new() })
    }

    fn constructed(&mut self, ty: &Ty, held: &Held, size: usize) -> Argument {
        let ctors = ty.ctors();
        let position = match ty.is_recursive() || matches!(ty, Ty::Data("Option", _)) {
            true if size == 0 || ctors.len() == 1 => 0,
            true => 1 + self.dice.below(ctors.len() - 1),
            false => self.dice.below(ctors.len()),
        };
        let ctor = &ctors[position];
        let branches = ctor.fields.iter().filter(|field| field.boxed).count();
        let mut parts = [const { Vec::new() }; 3];
        for (index, field) in ctor.fields.iter().enumerate() {
            let held = match held {
                Held::Parts(parts) => &parts[index + usize::from(ctor.name == "Err")],
                _ => &Held::Plain,
            };
            let size = match (field.boxed, branches) {
                (true, 1) if field.ty.element().is_none() => size.saturating_sub(1),
                (false, 0) => size.min(3),
                _ => self.dice.below(size.clamp(1, 4)),
            };
            let Argument { text, passed, plain } = self.argument(&field.ty, held, size);
            parts[0].push(text);
            parts[1].push(if field.boxed {
                format!("{}::new({passed})", self.home.pointer())
            } else {
                passed
            });
            parts[2].push(if field.boxed { format!("leak({plain})") } else { plain });
        }
        let [text, passed, plain] = parts.map(|fields| {
            let text = ctor.applied(&fields);
            let is_braced = text.ends_with(" })") && ctor.fields[0].label.is_some();
            if is_braced { text[1..text.len() - 1].to_owned() } else { text }
        });
        let path = match ty {
            _ if !self.typed => {
                return Argument { passed: format!("{text:?}.parse().unwrap()"), text, plain };
            }
            Ty::Data(name @ ("Color" | "Tree" | "Shape" | "Exp"), _) => format!("{name}::"),
            _ => String::new(),
        };
        Argument { text, passed: path + &passed, plain }
    }
}
