//! An interpreter, applied to a constant program, becomes that program in Rust.

use sll_runtime::sll;

sll! {
    enum Expr {
        Num(u64),
        Var(&'static str),
        Plus(Expr, Expr),
        Times(Expr, Expr),
        Half(Expr),
        Odd(Expr),
        Below(Expr, Expr),
    }

    enum Stmt {
        Set(&'static str, Expr),
        If(Expr, Stmt, Stmt),
        While(Expr, List<Stmt>),
    }

    store(Nil, name, new) = [(name, new)];
    store(Cons((key, old), env), name, new) =
        if key == name { Cons((key, new), env) } else { Cons((key, old), store(env, name, new)) };

    value(Num(n), _) = n;
    value(Var(name), env) = lookup(name, env).expect("a variable is set before it is used");
    value(Plus(a, b), env) = value(a, env) + value(b, env);
    value(Times(a, b), env) = value(a, env) * value(b, env);
    value(Half(a), env) = value(a, env) / 2;
    value(Odd(a), env) = value(a, env) % 2;
    value(Below(a, b), env) = (value(a, env) < value(b, env)) as u64;

    perform(Set(name, e), env) = store(env, name, value(e, env));
    perform(If(test, yes, no), env) = if value(test, env) != 0 { perform(yes, env) } else { perform(no, env) };
    perform(While(test, body), env) =
        if value(test, env) != 0 { perform(While(test, body), execute(body, env)) } else { env };

    execute(Nil, env) = env;
    execute(Cons(first, rest), env) = execute(rest, perform(first, env));

    collatz() = [
        Set("steps", Num(0)),
        While(Below(Num(1), Var("n")), [
            If(Odd(Var("n")), Set("n", Plus(Times(Var("n"), Num(3)), Num(1))), Set("n", Half(Var("n")))),
            Set("steps", Plus(Var("steps"), Num(1))),
        ]),
    ];

    /// How many steps the Collatz sequence takes from `n` to 1.
    #[ensure(no_alloc, no_recursion, eliminates(Expr, Stmt, List))]
    pub fn collatz_steps(n: u64) -> u64 { value(Var("steps"), execute(collatz(), [("n", n)])) }
}

fn in_plain_rust(n: u64) -> u64 {
    let next = |&n: &u64| (n > 1).then(|| if n % 2 == 1 { n * 3 + 1 } else { n / 2 });
    std::iter::successors(Some(n), next).count() as u64 - 1
}

#[cfg_attr(test, test)]
fn main() {
    assert!((0..1000).all(|n| collatz_steps(n) == in_plain_rust(n)));
    println!("from 27, the Collatz sequence takes {} steps", collatz_steps(27));
}
