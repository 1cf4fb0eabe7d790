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
    Zero,
    Next(::sll_runtime::Ref<Term>),
}
::sll_runtime::__private::node!(Local[] [Term] [] Zero; Next.0);
::sll_runtime::__private::untyped!(Term : Zero[] Next[0]);

/// The value of the program's goal expression.
pub fn expression(n: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(root, hole, n2, cell, next);
    let mut root = rt::Unfinished::new();
    let mut hole = root.hole();
    let mut n = rt::cell(n);
    while let Term::Next(_) = *rt::get(&n) {
        let (Term::Next(n2), cell) = rt::open(n) else { rt::unreachable() };
        let Term::Next(next) = cell.place(hole, Term::Next(rt::hole())) else {
            rt::unreachable()
        };
        hole = next;
        n = n2;
    }
    rt::fill(hole, rt::cell(Term::Zero));
    rt::take(root.finish())
}
