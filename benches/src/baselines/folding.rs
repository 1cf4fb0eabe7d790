//! `programs/folding.sll` with `Rc`.

use std::rc::Rc;

type Expr = Rc<Node>;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Add,
    #[expect(dead_code, reason = "the input is a sum")]
    Mul,
}

enum Node {
    Var(#[expect(dead_code, reason = "every variable is worth zero")] i64),
    Num(i64),
    Apply(Operator, Expr, Expr),
}

impl Operator {
    fn of(self, a: Expr, b: Expr) -> Expr {
        Rc::new(Node::Apply(self, a, b))
    }

    fn compute(self, m: i64, n: i64) -> i64 {
        match self {
            Self::Add => m + n,
            Self::Mul => m * n,
        }
    }

    fn chain(self, e: &Expr, last: Expr) -> Expr {
        match &**e {
            Node::Apply(operator, a, b) if *operator == self => {
                self.of(a.clone(), self.chain(b, last))
            }
            _ => self.of(e.clone(), last),
        }
    }

    fn fold(self, a: Expr, b: Expr) -> Expr {
        let Node::Num(m) = *a else { return self.of(a, b) };
        let with = |n| Rc::new(Node::Num(self.compute(m, n)));
        match &*b {
            Node::Num(n) => with(*n),
            Node::Apply(operator, x, y) if *operator == self => match (&**x, &**y) {
                (_, Node::Num(n)) => self.of(with(*n), x.clone()),
                (Node::Num(n), _) => self.of(with(*n), y.clone()),
                _ => self.of(a, b),
            },
            _ => self.of(a, b),
        }
    }
}

fn grow(depth: i64, seed: i64) -> Expr {
    match (depth, seed) {
        (0, 0) => Rc::new(Node::Var(1)),
        (0, _) => Rc::new(Node::Num(seed)),
        _ => Operator::Add.of(grow(depth - 1, seed + 1), grow(depth - 1, 0.max(seed - 1))),
    }
}

fn lean(e: &Expr) -> Expr {
    let Node::Apply(operator, a, b) = &**e else { return e.clone() };
    operator.chain(&lean(a), lean(b))
}

fn simplify(e: &Expr) -> Expr {
    let Node::Apply(operator, a, b) = &**e else { return e.clone() };
    operator.fold(simplify(a), simplify(b))
}

fn value(e: &Node) -> i64 {
    match e {
        Node::Var(_) => 0,
        Node::Num(n) => *n,
        Node::Apply(operator, a, b) => operator.compute(value(a), value(b)),
    }
}

pub fn run(depth: i64) -> i64 {
    let e = grow(depth, 1);
    let (before, leaning) = (value(&e), lean(&e));
    drop(e);
    before + value(&simplify(&leaning))
}
