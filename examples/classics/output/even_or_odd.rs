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
    True,
    False,
    Zero,
    Next(::sll_runtime::Ref<Term>),
}
::sll_runtime::__private::node!(Local[] [Term] [] True False Zero; Next.0);
::sll_runtime::__private::untyped!(Term : True[] False[] Zero[] Next[0]);

/// The value of the program's goal expression.
pub fn expression(n: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(n2, n3, value);
    fn constructor_of(value: &Term) -> &'static rt::str {
        match value {
            Term::True => "True",
            Term::False => "False",
            Term::Zero => "Zero",
            Term::Next(_) => "Next",
        }
    }
    let mut n = &n;
    loop {
        match *n {
            Term::Zero => return Term::True,
            Term::Next(ref n2) => {
                match *rt::get(n2) {
                    Term::Zero => return Term::True,
                    Term::Next(ref n3) => n = rt::get(n3),
                    _ => rt::no_clause("isOdd", constructor_of(rt::get(n2))),
                }
            }
            _ => rt::no_clause("isEven", constructor_of(n)),
        }
    }
}
