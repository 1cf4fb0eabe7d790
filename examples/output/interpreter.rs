#[derive(::sll_runtime::__private::Clone)]
enum Expr {
    Num(u64),
    Var(&'static str),
    Plus(::sll_runtime::Ref<Expr>, ::sll_runtime::Ref<Expr>),
    Times(::sll_runtime::Ref<Expr>, ::sll_runtime::Ref<Expr>),
    Half(::sll_runtime::Ref<Expr>),
    Odd(::sll_runtime::Ref<Expr>),
    Below(::sll_runtime::Ref<Expr>, ::sll_runtime::Ref<Expr>),
}
::sll_runtime::__private::node!(Local[] [Expr] []; Plus.1 Times.1 Half.0 Odd.0 Below.1);

#[derive(::sll_runtime::__private::Clone)]
enum Stmt {
    Set(&'static str, Expr),
    If(Expr, ::sll_runtime::Ref<Stmt>, ::sll_runtime::Ref<Stmt>),
    While(Expr, ::sll_runtime::Ref<::sll_runtime::List<Stmt>>),
}
::sll_runtime::__private::node!(Local[] [Stmt] []; If.2);

/// How many steps the Collatz sequence takes from `n` to 1.
pub fn collatz_steps(n: u64) -> u64 {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(steps);
    let mut n = n;
    let mut steps = 0u64;
    while 1u64 < n {
        if n % 2u64 != 0u64 {
            n = n * 3u64 + 1u64;
            steps += 1u64;
        } else {
            n /= 2u64;
            steps += 1u64;
        }
    }
    steps
}
