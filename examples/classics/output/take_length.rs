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
    Zero,
    Cons(::sll_runtime::Ref<Term>, ::sll_runtime::Ref<Term>),
    Next(::sll_runtime::Ref<Term>),
}
::sll_runtime::__private::node!(Local[] [Term] [] Nil Zero; Cons.1 Next.0);
::sll_runtime::__private::untyped!(Term : Nil[] Zero[] Cons[0 1] Next[0]);
::sll_runtime::__private::depend_on!("examples/classics/common/lengths.sll");

/// The value of the program's goal expression.
pub fn expression(items: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(root, hole, item, items2, cell, next, value);
    fn constructor_of(value: &Term) -> &'static rt::str {
        match value {
            Term::Nil => "Nil",
            Term::Zero => "Zero",
            Term::Cons(_, _) => "Cons",
            Term::Next(_) => "Next",
        }
    }
    let mut root = rt::Unfinished::new();
    let mut hole = root.hole();
    let mut items = rt::cell(items);
    loop {
        match *rt::get(&items) {
            Term::Nil => {
                rt::fill(hole, rt::cell(Term::Nil));
                return rt::take(root.finish());
            }
            Term::Cons(_, _) => {
                let (Term::Cons(item, items2), cell) = rt::open(items) else {
                    rt::unreachable()
                };
                let Term::Cons(_, next) = cell.place(hole, Term::Cons(item, rt::hole()))
                else { rt::unreachable() };
                hole = next;
                items = items2;
            }
            _ => rt::no_clause("count", constructor_of(rt::get(&items))),
        }
    }
}
