sll_runtime::sll! {
    enum Expr { Num(u64), Var(&'static str), Sub(Expr, Expr), Mul(Expr, Expr) }
    enum Stmt { Assign(&'static str, Expr), Then(Stmt, Stmt), While(Expr, Stmt) }

    load(name, Nil) = panic!("no variable {name}");
    load(name, Cons((key, value), env)) = if key == name { value } else { load(name, env) };

    store(name, _, Nil) = panic!("no variable {name}");
    store(name, new, Cons((key, old), env)) =
        if key == name { Cons((key, new), env) } else { Cons((key, old), store(name, new, env)) };

    eval(Num(n), _) = n;
    eval(Var(name), env) = load(name, env);
    eval(Sub(a, b), env) = eval(a, env).wrapping_sub(eval(b, env));
    eval(Mul(a, b), env) = eval(a, env).wrapping_mul(eval(b, env));

    run(Assign(name, e), env) = store(name, eval(e, env), env);
    run(Then(first, second), env) = run(second, run(first, env));
    run(While(test, body), env) =
        if eval(test, env) == 0 { env } else { run(While(test, body), run(body, env)) };

    // while n != 0 { acc = acc * n; n = n - 1 }
    program() = While(
        Var("n"),
        Then(Assign("acc", Mul(Var("acc"), Var("n"))), Assign("n", Sub(Var("n"), Num(1)))),
    );

    #[ensure(no_alloc, no_recursion, eliminates(Expr, Stmt, List))]
    pub fn factorial(n: u64) -> u64 {
        load("acc", run(program(), [("n", n), ("acc", 1)]))
    }
}

fn main() {
    assert_eq!(factorial(10), 3_628_800);
}
