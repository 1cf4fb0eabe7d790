sll_runtime::sll! {
    keep(_, []) = [];
    keep(least, [x, xs @ ..]) = if x > least { Cons(x, keep(least, xs)) } else { keep(least, xs) };

    #[select(source)]
    pub fn over(least: u32, xs: List<u32>) -> List<u32> { keep(least, xs) }
}
