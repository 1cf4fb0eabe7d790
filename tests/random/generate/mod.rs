//! Seeded random programs, with arguments to run them on.
//!
//! A typed program is written in SLL and in plain Rust at once, so that rustc can check the front
//! end too: `‹..›` holds text for SLL alone, and `«..»` for Rust alone.

mod dice;
mod expression;
mod library;
pub mod parsers;
mod pattern;
mod rule;
mod surface;
mod types;
mod value;

use sll_core::internals::prim::{IntType, Scalar};

use dice::Dice;
use rule::Rule;
use surface::Home;
use types::{BOOL, Ty, U8, commas, function, int, list, option, pair, plain};
pub use value::Argument;
use value::Held;

/// A block whose last entry is called `entry`.
#[derive(Clone)]
pub struct Sample {
    pub seed: u64,
    /// A clause or a declaration a line.
    pub source: String,
    /// The Rust that has to stand beside the block.
    pub beside: String,
    /// The same in plain Rust, which is eager, unless that could run for ever.
    pub twin: Option<String>,
    pub runs: Vec<Vec<Argument>>,
    /// A run whose first argument is too deep for a small stack.
    pub deep_run: Option<Vec<Argument>>,
}

struct Generator {
    dice: Dice,
    typed: bool,
    /// The entry's type parameter stands in for `Token`. Every rule is passed one, as none can be made.
    generic: bool,
    /// What the entry borrows, each for a lifetime of its own. Every rule is passed these too.
    people: Vec<Ty>,
    /// It uses arrays, text, `?` and method chains.
    has_surface: bool,
    home: Home,
    /// Of a clause's body.
    size: usize,
    /// The types that the program is about.
    palette: Vec<Ty>,
    scope: Scope,
    rules: Vec<Rule>,
    rule_count: usize,
    spare_rules: usize,
    is_total: bool,
    text: String,
}

#[derive(Default)]
struct Scope {
    variables: Vec<(String, Ty)>,
    /// The rules that recur with the one being made.
    group: Vec<Rule>,
    /// What they may be given as their measure.
    smaller: Vec<(String, Ty)>,
    owes_recursion: bool,
}

impl Sample {
    pub fn is_typed(&self) -> bool {
        !self.source.contains("enum Term { .. }")
    }

    /// Two seeds in three give typed programs.
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let mut generator = Generator {
            typed: !seed.is_multiple_of(3),
            size: 3 + dice.below(7),
            spare_rules: 1 + dice.below(6),
            generic: false,
            has_surface: seed % 5 >= 3 && !seed.is_multiple_of(3),
            home: Home::Block,
            people: if seed % 6 == 1 || seed % 12 == 2 {
                vec![Ty::Person(0), Ty::Person(1)]
            } else {
                Vec::new()
            },
            dice,
            palette: Vec::new(),
            scope: Scope::default(),
            rules: Vec::new(),
            rule_count: 0,
            is_total: true,
            text: String::new(),
        };
        if generator.has_surface {
            generator.home = generator.dice.pick(&Home::ALL);
        }
        generator.choose_palette();
        // What the search has finished for one entry, it shares with the next.
        if !generator.generic && generator.dice.percent(20) {
            generator.entry("earlier");
        }
        let params = generator.entry("entry");
        let runs = [0, 2, 3, 4, 6, 12].map(|limit| generator.run(&params, limit)).into();
        let deep_run = generator
            .deep_argument(&params[0].0, &params[0].1)
            .map(|first| [vec![first], generator.run(&params[1..], 3)].concat());
        let (declarations, beside) = generator.declarations();
        let text = declarations + &generator.text;
        let twin = (generator.typed && generator.is_total).then(|| without(&text, '‹', '›'));
        Self { seed, source: without(&text, '«', '»'), beside, twin, runs, deep_run }
    }
}

impl Generator {
    fn choose_palette(&mut self) {
        if !self.typed {
            self.palette.push(plain(self.dice.pick(&["Nat", "Nats", "Nats", "Bits", "Bush"])));
            for _ in 0..self.dice.below(3) {
                self.palette.push(plain(self.dice.pick(&types::SORTS)));
            }
            return;
        }
        self.palette.push(int(self.dice.pick(&IntType::ALL)));
        if self.dice.percent(60) {
            let other = self.dice.pick(&[Scalar::F32, Scalar::F64, Scalar::Char, Scalar::Str]);
            self.palette.push(self.dice.pick(&[
                Ty::Scalar(other),
                Ty::Scalar(other),
                U8,
                BOOL,
                Ty::Token,
            ]));
        }
        if self.dice.percent(15) {
            self.generic = true;
            self.palette.push(Ty::Token);
        }
        for lifetime in 0..self.people.len() {
            let (person, name) = (Ty::Person(lifetime), Ty::Name(lifetime));
            self.palette.extend([
                list(self.dice.pick(&[person.clone(), name.clone()])),
                person,
                name,
            ]);
        }
        self.palette.push(list(self.dice.pick(&self.palette)));
        for _ in 0..self.dice.below(4) {
            let (a, b) = (self.dice.pick(&self.palette), self.dice.pick(&self.palette));
            self.palette.push(match self.dice.below(11) {
                0 | 1 => list(a),
                2 => option(a),
                3 | 4 => pair(a, b),
                5 => Ty::Data("Result", vec![a, b]),
                6 if !a.has_person() => Ty::Data("Tree", vec![a]),
                7 => function(&[a], b),
                8 => plain("Exp"),
                _ => plain(self.dice.pick(&["Color", "Point", "Chain", "Shape"])),
            });
        }
    }

    /// Mostly the type of a variable, so that variables get used.
    fn type_at_hand(&mut self) -> Ty {
        match self.dice.any(&self.scope.variables) {
            Some((_, ty)) if self.dice.percent(75) => ty.clone(),
            _ => self.dice.pick(&self.palette),
        }
    }

    fn bind(&mut self, ty: &Ty) -> String {
        let name = format!("x{}", self.scope.variables.len());
        self.scope.variables.push((name.clone(), ty.clone()));
        name
    }

    fn scoped(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        let known = self.scope.variables.len();
        let text = make(self);
        self.scope.variables.truncate(known);
        text
    }

    /// Gives its parameters.
    fn entry(&mut self, name: &str) -> Vec<(Ty, Held)> {
        self.scope = Scope::default();
        let mut data = self.palette.clone();
        data.retain(|ty| !ty.has_function());
        let first =
            self.dice.any(data.iter().filter(|ty| ty.is_recursive())).expect("there is one");
        let mut types = vec![first.clone()];
        types.extend((0..self.dice.below(3)).map(|_| self.dice.pick(&data)));
        types.extend(self.generic.then_some(Ty::Token));
        types.extend_from_slice(&self.people);
        if self.typed && self.dice.percent(10) {
            types.push(function(&data[..1], data[0].clone()));
        }
        let params: Vec<_> =
            types.into_iter().map(|ty| (self.bind(&ty), self.held(&ty, true), ty)).collect();
        let result = self.dice.pick(&data);
        let size = self.size + 2;
        let call = self.dice.percent(60).then(|| self.call(&result, size)).flatten();
        let body = call.unwrap_or_else(|| self.expression(&result, size));

        let returned = self.held(&result, false);
        let spelt = |held: &Held, ty: &Ty| match self.typed {
            true => format!("‹{}›«{}»", held.spelt(ty), ty.spelt()),
            false => "Term".to_owned(),
        };
        let declared = params.iter().map(|(name, held, ty)| format!("{name}: {}", spelt(held, ty)));
        let (declared, result) = (commas(declared), spelt(&returned, &result));
        let mut signature = format!("({declared}) -> {result}");
        let mut generics: Vec<_> = (0..self.people.len()).map(|at| format!("'l{at}")).collect();
        if signature.contains("'static str") && self.dice.percent(70) {
            signature = signature.replace("'static str", "‹'a›«'static» str");
            generics.push("'a".to_owned());
        }
        if self.generic {
            signature = signature.replace("Token", "‹K›«Token»");
            generics.push("K: Clone".to_owned());
        }
        let generics =
            if generics.is_empty() { "" } else { &format!("‹<{}>›", commas(generics)) };
        self.text += &format!("pub fn {name}{generics}{signature} {{ {body} }}\n");
        params.into_iter().map(|(_, held, ty)| (ty, held)).collect()
    }

    fn run(&mut self, params: &[(Ty, Held)], limit: usize) -> Vec<Argument> {
        let argument = |(ty, held): &(Ty, Held)| {
            let size = limit / 2 + self.dice.below(limit / 2 + 1);
            self.argument(ty, held, size)
        };
        params.iter().map(argument).collect()
    }

    /// Those that the rules and the entry mention, and what Rust needs beside them.
    fn declarations(&self) -> (String, String) {
        let mut text = String::new();
        for (name, definition) in library::DEFINITIONS {
            if self.text.contains(&format!("{name}(")) {
                text += &format!("‹{definition}\n›");
            }
        }
        if !self.typed {
            let ctors = types::SORTS.iter().flat_map(|sort| plain(sort).ctors());
            let all = ctors.map(|ctor| ctor.applied(&vec!["x".to_owned(); ctor.fields.len()]));
            let term = format!("pub enum Term {{ .. }}\nevery(x) = All({});", commas(all));
            return (format!("{term}\n{text}"), String::new());
        }
        let (mut items, mut beside) = (String::new(), String::new());
        for (name, declaration) in types::DECLARATIONS.iter().rev() {
            if self.text.contains(name) || items.contains(name) {
                let derives = "#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]";
                let import =
                    if declaration.starts_with("enum") { &format!("use {name}::*;") } else { "" };
                let (own, outside) = self.home.declare(declaration);
                items = format!("‹{own}›«{derives} pub {declaration}{import}»\n{items}");
                beside += &outside;
            }
        }
        if self.home == Home::Module {
            items = format!("‹pub mod types {{\n›{items}‹}} use types::*;\n›");
            beside += "#[allow(unused_imports)] use types::*;";
        }
        (items + &text, beside)
    }
}

/// Drops what is between these brackets, and all brackets of both kinds.
fn without(text: &str, open: char, close: char) -> String {
    let mut depth = 0;
    let is_kept = |&char: &char| {
        depth += i32::from(char == open) - i32::from(char == close);
        depth == 0 && !"‹›«»".contains(char)
    };
    text.chars().filter(is_kept).collect()
}
