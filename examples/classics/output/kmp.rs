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
    Nil,
    Cons(::sll_runtime::Ref<Term>, ::sll_runtime::Ref<Term>),
}
::sll_runtime::__private::node!(Local[] [Term] [] True False Nil; Cons.1);
::sll_runtime::__private::untyped!(Term : True[] False[] Nil[] Cons[0 1]);
::sll_runtime::__private::depend_on!("examples/classics/common/booleans.sll");

/// The value of the program's goal expression.
pub fn expression(text: Term) -> Term {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(symbol, rest, symbol2, rest2, value);
    fn constructor_of(value: &Term) -> &'static rt::str {
        match value {
            Term::True => "True",
            Term::False => "False",
            Term::Nil => "Nil",
            Term::Cons(_, _) => "Cons",
        }
    }
    let mut text = &text;
    let mut rest: &Term = loop {
        match *text {
            Term::Nil => return Term::False,
            Term::Cons(ref symbol, ref rest) => {
                match *rt::get(symbol) {
                    Term::True => {
                        match *rt::get(rest) {
                            Term::Nil => return Term::False,
                            Term::Cons(ref symbol2, ref rest2) => {
                                match *rt::get(symbol2) {
                                    Term::True => break rt::get(rest2),
                                    Term::False => text = rt::get(rest2),
                                    _ => {
                                        rt::no_clause("proceed", constructor_of(rt::get(symbol2)))
                                    }
                                }
                            }
                            _ => rt::no_clause("read", constructor_of(rt::get(rest))),
                        }
                    }
                    Term::False => text = rt::get(rest),
                    _ => rt::no_clause("proceed", constructor_of(rt::get(symbol))),
                }
            }
            _ => rt::no_clause("read", constructor_of(text)),
        }
    };
    loop {
        match *rest {
            Term::Nil => return Term::False,
            Term::Cons(ref symbol, ref rest2) => {
                match *rt::get(symbol) {
                    Term::True => rest = rt::get(rest2),
                    Term::False => return Term::True,
                    _ => rt::no_clause("opposite", constructor_of(rt::get(symbol))),
                }
            }
            _ => rt::no_clause("read", constructor_of(rest)),
        }
    }
}
