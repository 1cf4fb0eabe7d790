#[derive(::sll_runtime::__private::Clone)]
pub enum Nat {
    Zero,
    Next(::sll_runtime::Ref<Nat>),
}
::sll_runtime::__private::node!(Local[] [Nat] [] Zero; Next.0);

pub fn equality_is_symmetric(a: bool, b: bool) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    let _ = &a;
    let _ = &b;
    true
}

pub fn any_separator_gives_one_length(items: &[u8], one: u8, other: u8) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(xs);
    let _ = &one;
    let _ = &other;
    let mut items = items;
    while let [_, ref xs @ ..] = *items {
        items = xs;
    }
    true
}

pub fn mapping_keeps_the_length(items: &[u8]) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, u8, usize};
    rt::locals!(n, xs);
    fn length_map(items: &[u8], n: usize) -> usize {
        let mut items = items;
        let mut n = n;
        while let [_, ref xs @ ..] = *items {
            items = xs;
            n += 1usize;
        }
        n
    }
    length_map(items, 0usize) == length_map(items, 0usize)
}
