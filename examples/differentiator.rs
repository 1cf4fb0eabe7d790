//! Symbolic derivatives. With a formula known at compile time, no tree is left: only arithmetic.

use std::fmt;

use sll_runtime::{Ref, sll};

sll! {
    #[derive(Debug, PartialEq)]
    pub enum Expr { X, Num(f64), Add(Expr, Expr), Mul(Expr, Expr), Pow(Expr, i32), Sin(Expr), Cos(Expr) }

    plus(Num(a), Num(b)) = Num(a + b);
    plus(Num(0.0), e) = e;
    plus(e, Num(0.0)) = e;
    plus(a, b) = Add(a, b);

    times(Num(a), Num(b)) = Num(a * b);
    times(Num(0.0), _) = Num(0.0);
    times(_, Num(0.0)) = Num(0.0);
    times(Num(1.0), e) = e;
    times(e, Num(1.0)) = e;
    times(a, b) = Mul(a, b);

    power(_, 0) = Num(1.0);
    power(e, 1) = e;
    power(e, n) = Pow(e, n);

    pub fn derivative(e: &Expr) -> Expr {
        match e {
            X => Num(1.0),
            Num(_) => Num(0.0),
            Add(a, b) => plus(derivative(a), derivative(b)),
            Mul(a, b) => plus(times(derivative(a), b), times(a, derivative(b))),
            Pow(a, n) => times(times(Num(n as f64), power(a, n - 1)), derivative(a)),
            Sin(a) => times(Cos(a), derivative(a)),
            Cos(a) => times(times(Num(-1.0), Sin(a)), derivative(a)),
        }
    }

    pub fn value(e: &Expr, x: f64) -> f64 {
        match e {
            X => x,
            Num(n) => n,
            Add(a, b) => value(a, x) + value(b, x),
            Mul(a, b) => value(a, x) * value(b, x),
            Pow(a, n) => value(a, x).powi(n),
            Sin(a) => value(a, x).sin(),
            Cos(a) => value(a, x).cos(),
        }
    }

    /// x³ + x sin x - 2
    pub fn curve() -> Expr { Add(Add(Pow(X, 3), Mul(X, Sin(X))), Num(-2.0)) }

    newton(_, x, 0) = x;
    newton(f, x, steps) = newton(f, x - value(f, x) / value(derivative(f), x), steps - 1);

    /// Newton's method on the curve, whose derivative is taken while this compiles.
    #[strict]
    #[ensure(no_alloc, eliminates(Expr))]
    pub fn root(guess: f64, steps: u32) -> f64 { newton(curve(), guess, steps) }
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::X => write!(out, "x"),
            Self::Num(n) => write!(out, "{n}"),
            Self::Add(a, b) => write!(out, "({a} + {b})"),
            Self::Mul(a, b) => write!(out, "{a} * {b}"),
            Self::Pow(a, n) => write!(out, "({a})^{n}"),
            Self::Sin(a) => write!(out, "sin({a})"),
            Self::Cos(a) => write!(out, "cos({a})"),
        }
    }
}

fn main() {
    let wave = Expr::Cos(Ref::new(curve()));
    println!("d/dx {wave} = {}", derivative(&wave));
    let root = root(1.0, 8);
    println!("{} = {} at x = {root}", curve(), value(&curve(), root));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The value and the slope at `x`, by dual numbers.
    fn plain(e: &Expr, x: f64) -> (f64, f64) {
        let chain = |inner, outer: &dyn Fn(f64) -> (f64, f64)| {
            let (u, du) = plain(inner, x);
            (outer(u).0, outer(u).1 * du)
        };
        match e {
            Expr::X => (x, 1.0),
            Expr::Num(n) => (*n, 0.0),
            Expr::Add(a, b) | Expr::Mul(a, b) => {
                let ((u, du), (v, dv)) = (plain(a, x), plain(b, x));
                if let Expr::Add(..) = e { (u + v, du + dv) } else { (u * v, du * v + u * dv) }
            }
            Expr::Pow(a, n) => chain(a, &|u| (u.powi(*n), f64::from(*n) * u.powi(n - 1))),
            Expr::Sin(a) => chain(a, &|u| (u.sin(), u.cos())),
            Expr::Cos(a) => chain(a, &|u| (u.cos(), -u.sin())),
        }
    }

    fn assert_close(found: f64, expected: f64, e: &Expr) {
        assert!((found - expected).abs() <= 1e-9 * (1.0 + expected.abs()), "{e}: {found}");
    }

    #[test]
    fn agrees_with_dual_numbers_on_every_small_formula() {
        let mut formulas = vec![Expr::X, Expr::Num(0.0), Expr::Num(1.0), Expr::Num(-2.5)];
        for _ in 0..2 {
            let parts: Vec<_> = formulas.iter().cloned().map(Ref::new).collect();
            for a in &parts {
                formulas.extend([Expr::Sin(a.clone()), Expr::Cos(a.clone())]);
                formulas.extend((1..4).map(|n| Expr::Pow(a.clone(), n)));
                for b in &parts {
                    formulas.extend([Expr::Add, Expr::Mul].map(|op| op(a.clone(), b.clone())));
                }
            }
        }
        for e in &formulas {
            let (height, slope) = plain(e, 0.7);
            assert_close(value(e, 0.7), height, e);
            assert_close(value(&derivative(e), 0.7), slope, e);
        }
    }

    #[test]
    fn takes_the_steps_of_newtons_method() {
        let mut x = 3.0;
        for steps in 0..10 {
            assert_close(root(3.0, steps), x, &curve());
            let (height, slope) = plain(&curve(), x);
            x -= height / slope;
        }
    }
}
