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
    True,
    False,
}
::sll_runtime::__private::node!(Local[] [Term] [] Nil Zero True False; Cons.1 Next.0);
::sll_runtime::__private::untyped!(Term : Nil[] Zero[] Cons[0 1] Next[0] True[] False[]);
::sll_runtime::__private::depend_on!("examples/classics/common/lengths.sll");

/// The value of the program's goal expression.
pub fn expression(items: Term, comma: Term, dash: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(items2, items3, value);
    fn constructor_of(value: &Term) -> &'static rt::str {
        match value {
            Term::Nil => "Nil",
            Term::Zero => "Zero",
            Term::Cons(_, _) => "Cons",
            Term::Next(_) => "Next",
            Term::True => "True",
            Term::False => "False",
        }
    }
    let items = &items;
    let _ = &comma;
    let _ = &dash;
    match *items {
        Term::Nil => Term::True,
        Term::Cons(_, ref items2) => {
            let items2 = rt::get(items2);
            rt::drop(dash);
            rt::drop(comma);
            let mut items2 = items2;
            loop {
                match *items2 {
                    Term::Nil => return Term::True,
                    Term::Cons(_, ref items3) => items2 = rt::get(items3),
                    _ => rt::no_clause("eachAfter", constructor_of(items2)),
                }
            }
        }
        _ => rt::no_clause("separated", constructor_of(items)),
    }
}
