use sll_runtime::sll;

sll! {
    #![strategy(paper)]

    pub enum Term { .. }

    onto(Nil, done) = done;
    onto(Cons(x, xs), done) = onto(xs, Cons(x, done));

    fn no_result(xs: Term) -> Term { onto(xs, Nil) }

    #[budget(10)]
    fn spent(xs: Term, ys: Term) -> Term { onto(xs, ys) }

    #[strategy(practical)]
    #[select(nth_smallest(20000))]
    fn far_down(xs: Term) -> Term { xs }
}

fn main() {}
