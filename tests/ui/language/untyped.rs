mod rules {
    sll_runtime::sll! {
        pub enum Term { .. }

        first(Pair(a, b)) = a;
        single(a) = Pair(a);
        unbound(a) = b;
        unknown(a) = frist(a);
        arity(a) = first(a, a);
        overlapping(Z) = Z;
        overlapping(Z) = Z;
        reserved() = Self;
        literal() = 1;
        operator(a) = a + a;
        guarded(a) if a = a;
        tuple((a, b)) = a;

        pub fn entry(a: Term) -> Term { first(a) }
    }
}

mod signature {
    sll_runtime::sll! {
        enum Term { .. }
        fn number(a: Term) -> u8 { a }
    }
}

mod declarations {
    sll_runtime::sll! {
        enum Typed { A }
        extern const N: u8;
        fn expression() {}
        expression: A;
        expression: B;
    }
}

fn main() {
    let _ = rules::entry(rules::Term::Z);
}
