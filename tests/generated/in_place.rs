//! A crate's own types, arrays and iterators are used where they lie.

use std::cell::Cell;
use std::rc::Rc;

use crate::both_ways;
use crate::probes::requests;

#[derive(Clone, Debug, PartialEq)]
enum Markup {
    Text(String),
    Indent(u8, Box<Markup>),
    Lines(Vec<Markup>),
    Shared(Rc<Markup>),
}

fn page(depth: u8) -> Markup {
    let text = |text: &str| Markup::Text(text.to_owned());
    let inner = Markup::Lines(vec![text("b"), Markup::Indent(depth, Box::new(text("cd")))]);
    Markup::Lines(vec![text("a"), Markup::Indent(depth, Box::new(inner))])
}

both_ways! {
    {
        extern enum Markup { Text(String), Indent(u8, Box<Markup>), Lines(Vec<Markup>), Shared(Rc<Markup>) }

        deepen(Indent(n, inner)) = Indent(n + 1, deepen(inner));
        deepen(Lines(lines)) = Lines(map(deepen, lines));
        deepen(other) = other;

        letters(Text(text)) = text.len();
        letters(Indent(_, inner) | Shared(inner)) = letters(inner);
        letters(Lines(lines)) = fold(|n, line| n + letters(line), 0, lines);

        swap(xs, i, j) = xs.set(i, xs[j]).set(j, xs[i]);
        mirror(xs, i, j) = if i + 1 < j { mirror(swap(xs, i, j - 1), i + 1, j - 1) } else { xs };

        gaps(_, []) = [];
        gaps(last, [x, xs @ ..]) = Cons(x - last, gaps(x, xs));

        fn deeper(markup: Markup) -> Markup { deepen(markup) }
        fn letter_count(markup: &Markup) -> usize { letters(markup) }
        fn quoted(markup: Markup, by: &str) -> Markup { Lines([Shared(markup), Indent(2, Text(by.to_string()))]) }

        #[strict]
        #[ensure(in_place)]
        fn mirrored(xs: Vec<u32>) -> Vec<u32> { mirror(xs, 0, xs.len()) }
        #[ensure(in_place)]
        fn remainders(xs: &[u32]) -> Vec<u32> { fold(|seen, x| seen.set(x as usize % 3, seen[x as usize % 3] + 1), vec![0; 3], xs) }
        fn with_and_without(xs: Vec<u32>) -> (Vec<u32>, Vec<u32>) { (xs.push(7), xs) }
        #[ensure(no_alloc)]
        fn middle(xs: &[u32]) -> &[u32] { &xs[1..xs.len() - 1] }
        #[ensure(no_alloc)]
        fn lengths(xs: &List<u32>, text: &str) -> (usize, usize) { (xs.len(), chars(text).len()) }

        fn first_two<'a>(xs: impl IntoIterator<Item = &'a u32>, f: impl Fn(u32) -> u32) -> impl Iterator<Item = u32> { map(f, take(2, xs)) }
        fn renumbered(rows: Vec<(String, u8)>) -> Vec<(String, u8)> { map(|(name, n)| (name, n + 1), rows) }
        fn differences(xs: impl IntoIterator<Item = u64>) -> impl Iterator<Item = u64> { gaps(0, xs) }
    }

    #[test]
    fn an_owned_tree_is_rewritten_in_its_own_memory() {
        let before = page(1);
        assert_eq!(requests(|| letter_count(&before)), (4, 0));
        assert_eq!(requests(|| deeper(before)), (page(2), 0));
        let rows = vec![("a".to_owned(), 1)];
        assert_eq!(requests(|| renumbered(rows)), (vec![("a".to_owned(), 2)], 0));
    }

    #[test]
    fn pointers_and_buffers_are_built_directly() {
        let signature = Markup::Indent(2, Box::new(Markup::Text("me".to_owned())));
        let quotation = quoted(page(1), "me");
        assert_eq!(quotation, Markup::Lines(vec![Markup::Shared(Rc::new(page(1))), signature]));
        assert_eq!(letter_count(&quotation), 6);
    }

    #[test]
    fn an_array_is_copied_only_if_it_is_needed_again() {
        let numbers = vec![1, 2, 3, 4, 5];
        assert_eq!(requests(|| mirrored(numbers)), (vec![5, 4, 3, 2, 1], 0));
        assert_eq!(requests(|| remainders(&[1, 4, 5, 7])), (vec![0, 3, 1], 1));
        assert_eq!(with_and_without(vec![1]), (vec![1, 7], vec![1]));
        assert_eq!(middle(&[1, 2, 3, 4]), [2, 3]);
        assert_eq!(lengths(&[7, 8].into(), "né"), (2, 2));
    }

    #[test]
    fn an_iterator_is_read_only_as_far_as_the_result_is() {
        let pulled = Cell::new(0);
        let squares = (1..).map(|n| n * n).inspect(|_| pulled.set(pulled.get() + 1));
        assert!(differences(squares).take(3).eq([1, 3, 5]));
        assert_eq!(pulled.get(), 3);
        assert!(first_two(&[1, 2, 3], |x| x * 2).eq([2, 4]));
        assert_eq!(differences([2, 5]).collect::<Vec<_>>(), [2, 3]);
    }
}
