/// A value of the program.
#[derive(
    ::sll_runtime::__private::Clone,
    ::sll_runtime::__private::Debug,
    ::sll_runtime::__private::PartialEq,
    ::sll_runtime::__private::Eq,
    ::sll_runtime::__private::Hash
)]
#[allow(missing_docs, non_camel_case_types)]
pub enum Term {
    Nil,
    Cons(::sll_runtime::Ref<Term>, ::sll_runtime::Ref<Term>),
    Fork(::sll_runtime::Ref<Term>, ::sll_runtime::Ref<Term>),
    Tick,
}
::sll_runtime::__private::node!(Local[] [Term] [] Nil Tick; Cons.1 Fork.1);
::sll_runtime::__private::untyped!(Term : Nil[] Cons[0 1] Fork[0 1] Tick[]);

/// The value of the program's goal expression.
pub fn expression(seed: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(term);
    let term = rt::cell(Term::Fork(rt::cell(rt::clone(&seed)), rt::cell(seed)));
    let term = rt::cell(Term::Fork(rt::clone(&term), term));
    Term::Fork(rt::clone(&term), term)
}
