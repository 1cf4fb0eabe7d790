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
}
::sll_runtime::__private::node!(Local[] [Term] [] Nil; Cons.1);
::sll_runtime::__private::untyped!(Term : Nil[] Cons[0 1]);

/// The value of the program's goal expression.
pub fn expression(xs: Term, ys: Term, zs: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(root, hole, x, front, cell, next);
    let mut root = rt::Unfinished::new();
    let mut hole = root.hole();
    let mut xs = rt::cell(xs);
    let mut ys = loop {
        match *rt::get(&xs) {
            Term::Nil => {
                let ys = rt::cell(ys);
                rt::release(xs);
                break ys;
            }
            Term::Cons(_, _) => {
                let (Term::Cons(x, front), cell) = rt::open(xs) else {
                    rt::unreachable()
                };
                let Term::Cons(_, next) = cell.place(hole, Term::Cons(x, rt::hole()))
                else { rt::unreachable() };
                hole = next;
                xs = front;
            }
        }
    };
    while let Term::Cons(_, _) = *rt::get(&ys) {
        let (Term::Cons(x, front), cell) = rt::open(ys) else { rt::unreachable() };
        let Term::Cons(_, next) = cell.place(hole, Term::Cons(x, rt::hole())) else {
            rt::unreachable()
        };
        hole = next;
        ys = front;
    }
    rt::fill(hole, rt::cell(zs));
    rt::take(root.finish())
}
