//! Arrays, text, `?` and the types that are declared elsewhere, which only some programs use.

use super::Generator;
use super::expression::Form;
use super::types::{CHAR, STR, Ty, USIZE, list, option};
use super::value::typed;

/// With their weights.
pub const FORMS: [(usize, Form); 4] =
    [(8, Generator::array), (4, Generator::element), (3, Generator::text), (4, Generator::tried)];

/// Where a program's enums and structs are declared.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Block,
    Module,
    /// In Rust, with this pointer for a recursive field.
    Rust(&'static str),
}

impl Home {
    pub const ALL: [Self; 4] =
        [Self::Block, Self::Module, Self::Rust("Box"), Self::Rust("std::rc::Rc")];

    /// What holds a recursive field.
    pub const fn pointer(self) -> &'static str {
        if let Self::Rust(pointer) = self { pointer } else { "Ref" }
    }

    /// A declaration as the block has it, and what Rust needs beside the block.
    pub fn declare(self, declaration: &str) -> (String, String) {
        const DERIVES: &str = "#[derive(Clone, Debug, PartialEq, PartialOrd)]";
        let Self::Rust(pointer) = self else {
            return (
                format!("{DERIVES} pub {}", super::without(declaration, '«', '»')),
                String::new(),
            );
        };
        let mut parts = declaration.split("«&'static »");
        let mut item = super::without(parts.next().unwrap_or_default(), '«', '»');
        for part in parts {
            let (field, rest) = part.split_at(part.find([',', ')', ' ']).expect("the field ends"));
            item += &format!("{pointer}<{field}>{rest}");
        }
        (format!("extern {item}"), format!("#[allow(dead_code)] {DERIVES} pub {item}\n"))
    }
}

impl Generator {
    /// `then` if the index `index` is within the list `a`.
    fn guarded(&mut self, ty: &Ty, size: usize, then: &str, otherwise: &str) -> String {
        let parts = self.expressions(&[ty.clone(), USIZE], size);
        let bound = format!("let (a, index) = ({}, {} % 4usize);", parts[0], parts[1]);
        format!(
            "({{ {bound} if index < ‹a.iter().len()›«length(a)» {{ {then} }} else {{ {otherwise} }} }})"
        )
    }

    fn array(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let element = self.expression(ty.element()?, size / 3);
        let set = format!("‹a.set(›«set(a, »index, {element})");
        let push = format!("‹a.push(›«push(a, »{element})");
        let (then, otherwise) = match self.dice.below(6) {
            0 => {
                let length = self.expression(&USIZE, size / 2);
                let text = format!("‹vec![›«filled(»{element}‹;›«,» {length} % 5usize‹]›«)»");
                return Some(typed(ty, &text));
            }
            1 => ("‹a[index..]›«drop(index, a)»", &*push),
            2 => ("‹a[index / 2..=index]›«drop(index / 2, take(index + 1, a))»", "a"),
            _ => (&*set, "a"),
        };
        Some(self.guarded(ty, size, then, otherwise))
    }

    fn element(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let whole = Some(list(ty.clone())).filter(|whole| self.palette.contains(whole))?;
        let otherwise = self.expression(ty, size / 3);
        Some(self.guarded(&whole, size, "‹a[index]›«at(a, index)»", &otherwise))
    }

    fn text(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let number = self.palette[0].clone();
        Some(if *ty == list(CHAR) {
            let parts = self.expressions(&[number, STR], size);
            let text = format!(r#"format!("{{:>3}}|{{}}", {}, {})"#, parts[0], parts[1]);
            format!("«list»({text}.chars())")
        } else if *ty == list(STR) {
            format!("«list»({}.split('a'))", self.expression(&STR, size))
        } else if *ty == number {
            let parts = self.expressions(&[number.clone(), number], size);
            format!(
                r#"format!("{{}}1", {}).parse::<{}>().unwrap_or({})"#,
                parts[0],
                ty.spelt(),
                parts[1]
            )
        } else {
            return None;
        })
    }

    /// A `?` in a closure that is called at once.
    fn tried(&mut self, ty: &Ty, size: usize) -> Option<String> {
        let held = self.type_at_hand();
        let operand = self.expression(&option(held.clone()), size / 2);
        let otherwise = self.expression(ty, 1);
        Some(self.scoped(|this| {
            let (name, result) = (this.bind(&held), option(ty.clone()).spelt());
            let body = format!("let {name} = {operand}?; Some({})", this.expression(ty, size / 2));
            format!("(«move »||« -> {result}» {{ {body} }})().unwrap_or({otherwise})")
        }))
    }
}
