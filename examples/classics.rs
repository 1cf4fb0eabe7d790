//! The examples of Krustev's paper, supercompiled by the macro. `sll residual` shows each result.

macro_rules! classic {
    ($name:ident, $path:literal) => {
        mod $name {
            sll_runtime::sll! { include $path; }
        }
    };
}

classic!(double_append, "examples/classics/double_append.sll");
classic!(kmp, "examples/classics/kmp.sll");
classic!(eq_bool_symmetry, "examples/classics/eq_bool_symmetry.sll");
classic!(exp_growth, "examples/classics/exp_growth.sll");
classic!(even_or_odd, "examples/classics/even_or_odd.sll");
classic!(id_nat_idempotent, "examples/classics/id_nat_idempotent.sll");
classic!(take_length, "examples/classics/take_length.sll");
classic!(length_intersperse, "examples/classics/length_intersperse.sll");

/// Runs an example on terms given as text, and checks what it returns.
macro_rules! run {
    ($name:ident($($arg:literal),*) == $expected:literal) => {
        let result = $name::expression($($arg.parse().unwrap()),*).to_string();
        println!("{}({}) = {result}", stringify!($name), [$($arg),*].join(", "));
        assert_eq!(result, $expected);
    };
}

#[cfg_attr(test, test)]
fn main() {
    run!(double_append("Cons(Nil, Nil)", "Nil", "Cons(Nil, Nil)") == "Cons(Nil, Cons(Nil, Nil))");
    run!(kmp("Cons(True, Cons(True, Cons(True, Cons(False, Nil))))") == "True");
    run!(eq_bool_symmetry("True", "False") == "True");
    run!(
        exp_growth("Nil")
            == "Fork(Fork(Fork(Nil, Nil), Fork(Nil, Nil)), Fork(Fork(Nil, Nil), Fork(Nil, Nil)))"
    );
    run!(even_or_odd("Next(Next(Next(Zero)))") == "True");
    run!(id_nat_idempotent("Next(Zero)") == "Next(Zero)");
    run!(take_length("Cons(Zero, Cons(Nil, Nil))") == "Cons(Zero, Cons(Nil, Nil))");
    run!(length_intersperse("Cons(Zero, Cons(Zero, Nil))", "Nil", "Zero") == "True");
}
