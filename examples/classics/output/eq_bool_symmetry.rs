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
}
::sll_runtime::__private::node!(Local[] [Term] [] True False);
::sll_runtime::__private::untyped!(Term : True[] False[]);
::sll_runtime::__private::depend_on!("examples/classics/common/booleans.sll");

/// The value of the program's goal expression.
pub fn expression(a: Term, b: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    let _ = &a;
    let _ = &b;
    Term::True
}
