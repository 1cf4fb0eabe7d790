//! `programs/derivative.sll` with `Rc`.

use std::rc::Rc;

use Node::{Add, Ln, Mul, Num, Pow, X};

type Expr = Rc<Node>;

enum Node {
    Num(i64),
    X,
    Add(Expr, Expr),
    Mul(Expr, Expr),
    Pow(Expr, Expr),
    Ln(Expr),
}

fn num(n: i64) -> Expr {
    Rc::new(Num(n))
}

fn add(f: Expr, g: Expr) -> Expr {
    match (&*f, &*g) {
        (Num(m), Num(n)) => num(m + n),
        (Num(0), _) => g,
        (_, Num(0)) => f,
        (_, Num(_)) => add(g, f),
        (_, Add(first, rest)) if matches!(**first, Num(_)) => match (&*f, &**first) {
            (Num(m), Num(n)) => add(num(m + n), rest.clone()),
            _ => add(first.clone(), add(f, rest.clone())),
        },
        (Add(a, b), _) => add(a.clone(), add(b.clone(), g)),
        _ => Rc::new(Add(f, g)),
    }
}

fn mul(f: Expr, g: Expr) -> Expr {
    match (&*f, &*g) {
        (Num(m), Num(n)) => num(m * n),
        (Num(0), _) | (_, Num(1)) => f,
        (_, Num(0)) | (Num(1), _) => g,
        (_, Num(_)) => mul(g, f),
        (_, Mul(first, rest)) if matches!(**first, Num(_)) => match (&*f, &**first) {
            (Num(m), Num(n)) => mul(num(m * n), rest.clone()),
            _ => mul(first.clone(), mul(f, rest.clone())),
        },
        (Mul(a, b), _) => mul(a.clone(), mul(b.clone(), g)),
        _ => Rc::new(Mul(f, g)),
    }
}

fn log(f: &Expr) -> Expr {
    if matches!(**f, Num(1)) { num(0) } else { Rc::new(Ln(f.clone())) }
}

fn raise(f: &Expr, g: Expr) -> Expr {
    match *g {
        Num(0) => num(1),
        Num(1) => f.clone(),
        _ => Rc::new(Pow(f.clone(), g)),
    }
}

/// The constants -1, 0 and 1, which are shared rather than allocated each time.
struct Constants([Expr; 3]);

impl Constants {
    fn derive(&self, e: &Node) -> Expr {
        let [minus_one, zero, one] = &self.0;
        let inverse = |f| raise(f, minus_one.clone());
        match e {
            Num(_) => zero.clone(),
            X => one.clone(),
            Add(f, g) => add(self.derive(f), self.derive(g)),
            Mul(f, g) => add(mul(f.clone(), self.derive(g)), mul(g.clone(), self.derive(f))),
            Pow(f, g) => {
                let by_base = mul(mul(g.clone(), self.derive(f)), inverse(f));
                mul(raise(f, g.clone()), add(by_base, mul(log(f), self.derive(g))))
            }
            Ln(f) => mul(self.derive(f), inverse(f)),
        }
    }
}

fn leaves(e: &Node) -> i64 {
    match e {
        Num(_) | X => 1,
        Add(f, g) | Mul(f, g) | Pow(f, g) => leaves(f) + leaves(g),
        Ln(f) => leaves(f),
    }
}

pub fn run(n: i64) -> i64 {
    let constants = Constants([-1, 0, 1].map(num));
    let derived = (0..n).fold(Rc::new(Pow(Rc::new(X), Rc::new(X))), |f, _| constants.derive(&f));
    leaves(&derived)
}
