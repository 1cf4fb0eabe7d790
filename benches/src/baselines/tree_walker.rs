//! `programs/tree_walker.sll` in Rust, with its environment in a vector that is updated in place.

use Expr::{Const, Name};
use Operator::{Below, Modulo, Over, Plus, Times};
use Stmt::{Assign, If, While};

#[derive(Clone, Copy)]
enum Operator {
    Plus,
    Times,
    Over,
    Modulo,
    Below,
}

enum Expr {
    Const(u64),
    Name(&'static str),
    Apply(Operator, Box<[Expr; 2]>),
}

enum Stmt {
    Assign(&'static str, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
}

struct Environment(Vec<(&'static str, u64)>);

impl Environment {
    fn evaluate(&self, expr: &Expr) -> u64 {
        match expr {
            Const(n) => *n,
            Name(name) => self.0.iter().find(|(key, _)| key == name).expect("it is set").1,
            Expr::Apply(operator, operands) => {
                let (a, b) = (self.evaluate(&operands[0]), self.evaluate(&operands[1]));
                match operator {
                    Plus => a.wrapping_add(b),
                    Times => a.wrapping_mul(b),
                    Over => a / b,
                    Modulo => a % b,
                    Below => u64::from(a < b),
                }
            }
        }
    }

    fn execute(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                Assign(name, expr) => {
                    let value = self.evaluate(expr);
                    match self.0.iter_mut().find(|(key, _)| key == name) {
                        Some(slot) => slot.1 = value,
                        None => self.0.push((name, value)),
                    }
                }
                If(test, yes, no) => self.execute(if self.evaluate(test) != 0 { yes } else { no }),
                While(test, body) => {
                    while self.evaluate(test) != 0 {
                        self.execute(body);
                    }
                }
            }
        }
    }
}

pub fn collatz_steps(n: u64) -> u64 {
    let apply = |operator, a, b| Expr::Apply(operator, Box::new([a, b]));
    let increment = |name| Assign(name, apply(Plus, Name(name), Const(1)));
    let step = If(
        apply(Modulo, Name("x"), Const(2)),
        vec![Assign("x", apply(Plus, apply(Times, Name("x"), Const(3)), Const(1)))],
        vec![Assign("x", apply(Over, Name("x"), Const(2)))],
    );
    let descent = While(apply(Below, Const(1), Name("x")), vec![step, increment("steps")]);
    let body = vec![increment("i"), Assign("x", Name("i")), descent];
    let mut environment = Environment(vec![("n", n), ("i", 0), ("x", 0), ("steps", 0)]);
    environment.execute(std::hint::black_box(&[While(apply(Below, Name("i"), Name("n")), body)]));
    environment.evaluate(&Name("steps"))
}
