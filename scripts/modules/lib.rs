//! A library of rules, which knows the runtime by another name.

renamed::sll! {
    pub mod runs {
        #[derive(Debug, PartialEq)]
        pub struct Run { pub value: u8, pub length: u32 }

        pub encode([]) = [];
        encode([first, rest @ ..]) = lengthen(Run { value: first, length: 1 }, rest);

        lengthen(run, [next, rest @ ..]) if next == run.value =
            lengthen(Run { length: run.length + 1, ..run }, rest);
        lengthen(run, rest) = Cons(run, encode(rest));
    }
}
