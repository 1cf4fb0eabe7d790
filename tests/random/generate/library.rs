//! The polymorphic functions that random programs call: the prelude's, and some of their own.

use super::types::{BOOL, CHAR, I64, STR, Ty, U8, USIZE, function, list, option, pair, plain};

pub struct Known {
    pub name: &'static str,
    pub params: Vec<Ty>,
    pub result: Ty,
}

const A: Ty = Ty::Variable(0);
const B: Ty = Ty::Variable(1);
const C: Ty = Ty::Variable(2);
/// Stands for integers only.
const N: Ty = Ty::Variable(3);

/// What a program must hold if it mentions the name. Their Rust is in `support/`.
pub const DEFINITIONS: [(&str, &str); 15] = [
    ("choose", "choose(true, x, _) = x;\nchoose(false, _, y) = y;"),
    ("twice", "twice(f, x) = f(f(x));"),
    ("compose", "compose(f, g) = |x| f(g(x));"),
    ("or_else", "or_else(Some(x), _) = x;\nor_else(None, y) = y;"),
    ("onto", "onto(Nil, ys) = ys;\nonto(Cons(x, xs), ys) = onto(xs, Cons(x, ys));"),
    ("token", "extern fn token(number: u8) -> Token;"),
    ("weight", "extern fn weight(token: &Token) -> u8;"),
    ("same", "extern fn same(number: i64) -> i64;"),
    ("echo", "extern fn echo<T: Clone>(items: &[T]) -> Vec<T>;"),
    ("name", "extern fn name(person: &Person) -> &str;"),
    ("second", "extern fn second<'a>(key: &str, person: &'a Person) -> &'a Person;"),
    ("alike", "extern fn alike<'a>(person: &Person, text: &'a str) -> &'a str;"),
    ("width", "width(text: &str) = text.len();"),
    ("when", "when(T, x, y) = x;\nwhen(F, x, y) = y;"),
    (
        "first",
        "first(Z, xs) = Nil;\nfirst(S(n), xs) = next(xs, n);\n\
         next(Nil, n) = Nil;\nnext(Cons(x, xs), n) = Cons(x, first(n, xs));",
    ),
];

pub fn library(typed: bool) -> Vec<Known> {
    let known = |name, params: &[Ty], result| Known { name, params: params.to_vec(), result };
    if !typed {
        return vec![known("when", &[plain("Bit"), A, A], A)];
    }
    let test = || function(&[A], BOOL);
    vec![
        known("map", &[function(&[A], B), list(A)], list(B)),
        known("filter", &[test(), list(A)], list(A)),
        known("flat_map", &[function(&[A], list(B)), list(A)], list(B)),
        known("fold", &[function(&[B, A], B), B, list(A)], B),
        known("fold_right", &[function(&[A, B], B), B, list(A)], B),
        known("sum", &[list(N)], N),
        known("product", &[list(N)], N),
        known("length", &[list(A)], USIZE),
        known("append", &[list(A), list(A)], list(A)),
        known("concat", &[list(list(A))], list(A)),
        known("reverse", &[list(A)], list(A)),
        known("zip", &[list(A), list(B)], list(pair(A, B))),
        known("take", &[USIZE, list(A)], list(A)),
        known("drop", &[USIZE, list(A)], list(A)),
        known("take_while", &[test(), list(A)], list(A)),
        known("drop_while", &[test(), list(A)], list(A)),
        known("range", &[N, N], list(N)),
        known("any", &[test(), list(A)], BOOL),
        known("all", &[test(), list(A)], BOOL),
        known("find", &[test(), list(A)], option(A)),
        known("filter_map", &[function(&[A], option(B)), list(A)], list(B)),
        known("zip_with", &[function(&[A, B], C), list(A), list(B)], list(C)),
        known("scan", &[function(&[B, A], B), B, list(A)], list(B)),
        known("enumerate", &[list(A)], list(pair(USIZE, A))),
        known("pairs", &[list(A)], list(pair(A, A))),
        known("partition", &[test(), list(A)], pair(list(A), list(A))),
        known("position", &[test(), list(A)], option(USIZE)),
        known("last", &[list(A)], option(A)),
        known("dedup", &[list(N)], list(N)),
        known("sort_by_key", &[function(&[A], U8), list(A)], list(A)),
        known("chars", &[STR], list(CHAR)),
        known("bytes", &[STR], list(U8)),
        known("choose", &[BOOL, A, A], A),
        known("twice", &[function(&[A], A), A], A),
        known("compose", &[function(&[B], C), function(&[A], B)], function(&[A], C)),
        known("or_else", &[option(A), A], A),
        known("onto", &[list(A), list(A)], list(A)),
        known("echo", &[list(N)], list(N)),
        known("same", &[I64], I64),
    ]
}

/// The externs that borrow, at each of the entry's lifetimes and with an argument of each other.
pub fn borrowing(lifetimes: usize) -> Vec<Known> {
    let mut all = Vec::new();
    for (own, other) in (0..lifetimes).flat_map(|own| (0..lifetimes).map(move |other| (own, other)))
    {
        let (person, name) = (Ty::Person(own), Ty::Name(own));
        all.push(Known { name: "name", params: vec![person.clone()], result: name.clone() });
        all.push(Known {
            name: "second",
            params: vec![Ty::Name(other), person.clone()],
            result: person,
        });
        all.push(Known {
            name: "alike",
            params: vec![Ty::Person(other), name.clone()],
            result: name,
        });
    }
    all
}

/// What the variables of a signature stand for.
#[derive(Default)]
pub struct Instance([Option<Ty>; 4]);

impl Instance {
    /// Makes `general` equal to `ty`, if it can.
    pub fn unify(&mut self, general: &Ty, ty: &Ty) -> bool {
        match (general, ty) {
            (&N, ty) if !ty.scalar().is_some_and(|scalar| scalar.is_int()) => false,
            (Ty::Variable(index), ty) => self.0[*index].get_or_insert_with(|| ty.clone()) == ty,
            (Ty::Data(a, left), Ty::Data(b, right)) => a == b && self.unify_all(left, right),
            (Ty::Function(left, a), Ty::Function(right, b)) => {
                self.unify_all(left, right) && self.unify(a, b)
            }
            _ => general == ty,
        }
    }

    fn unify_all(&mut self, general: &[Ty], types: &[Ty]) -> bool {
        general.len() == types.len() && general.iter().zip(types).all(|(a, b)| self.unify(a, b))
    }

    /// `general`, with `fresh` choosing for variables that stand for nothing yet.
    pub fn of(&mut self, general: &Ty, fresh: &mut dyn FnMut() -> Ty) -> Ty {
        let mut all = |types: &[Ty]| types.iter().map(|ty| self.of(ty, fresh)).collect();
        match general {
            Ty::Data(name, args) => Ty::Data(name, all(args)),
            Ty::Function(params, result) => {
                Ty::Function(all(params), self.of(result, fresh).into())
            }
            Ty::Variable(index) => self.0[*index].get_or_insert_with(fresh).clone(),
            _ => general.clone(),
        }
    }
}
