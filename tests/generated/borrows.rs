//! If Rust accepts a signature for what the entry does, the entry builds, and copies nothing.

use std::ffi::OsStr;

use crate::both_ways;
use crate::probes::{Item, clones, item, requests, weight};

/// It is not `Clone`.
struct Book {
    title: String,
    pages: u32,
}

fn shelf() -> Vec<Book> {
    let book = |(title, pages): (&str, u32)| Book { title: title.to_owned(), pages };
    [("Emma", 474), ("Kim", 368), ("Walden", 352)].map(book).into()
}

fn title(book: &Book) -> &str {
    &book.title
}

const fn pages(book: &Book) -> u32 {
    book.pages
}

fn draft(pages: u32) -> Book {
    Book { title: "x".repeat(pages as usize), pages }
}

fn size(name: &OsStr) -> usize {
    name.len()
}

fn heavier(old: Item, by: u32) -> Item {
    let new = item(weight(&old) + by);
    drop(old);
    new
}

fn ends(xs: &[u32]) -> u32 {
    xs[0] + xs[xs.len() - 1]
}

/// A position in some digits.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

both_ways! {
    {
        extern fn title(book: &Book) -> &str;
        extern fn pages(book: &Book) -> u32;
        extern fn draft(pages: u32) -> Book;
        extern fn size(name: &OsStr) -> usize;
        extern fn weight(item: &Item) -> u32;
        extern fn heavier(old: Item, by: u32) -> Item;
        extern fn ends(xs: &[u32]) -> u32;
        extern fn advance<'a>(cursor: Cursor<'a>) -> Next<'a>;

        enum Next<'a> { Done, Digit(u8, Cursor<'a>) }

        unwound(cursor) = match advance(cursor) { Done => 0, Digit(d, rest) => d as u32 + 10 * unwound(rest) };

        longest(0, best: &str) = best.len();
        longest(n, best) = { let next = title(draft(n % 5)); longest(n - 1, if next.len() > best.len() { next } else { best }) };

        repeated(0, _, total) = total;
        repeated(n, xs, total) = repeated(n - 1, xs, total + ends(xs));

        blanks([b' ', rest @ ..]) = blanks(rest);
        blanks(rest) = rest;
        word(n: u32, [b'a'..=b'z', rest @ ..]) = word(n + 1, rest);
        word(n, rest) = if n > 0 { Some((n, blanks(rest))) } else { None };
        group([b'[', rest @ ..]) = match phrase(0, blanks(rest)) { (n, [b']', rest @ ..]) => Some((2 * n, blanks(rest))), _ => None };
        group(text) = word(0, text);
        phrase(total, text) = match group(text) { Some((n, rest)) => phrase(total + n, rest), None => (total, text) };

        guarded(test, value) = |i| if test(i).len() > 1 { value(i) } else { "" };
        nothing(0) = [];
        nothing(n) = sort_by_key(|_| 0, nothing(n - 1));
        first_or([], other) = other;
        first_or([x, ..], _) = x;

        fn chosen<'a>(values: &[&'a str], tests: &[&str]) -> Vec<&'a str> { (0..tests.len()).map(guarded(|i: usize| tests[i], |i| values[i])) }
        fn fallback<T: Clone>(n: u32, other: &T) -> T { first_or(nothing(n), other) }
        fn by_length(books: &[Book]) -> Vec<&str> { map(title, sort_by_key(pages, books)) }
        fn both_orders(books: &[Book]) -> (Vec<&str>, Vec<&str>) { (map(title, books), map(title, reverse(books))) }
        fn thick(books: &[Book], least: u32) -> Option<&Book> { last(filter(|book| pages(book) >= least, books)) }
        fn merged<'a>(shelves: Vec<Vec<&'a Book>>, first: &'a Book) -> Vec<&'a Book> { concat(reverse(Cons([first], shelves))) }
        fn greatest(xs: &[u32]) -> Option<&u32> { last(sort(xs)) }
        fn apart<'a, 'b>(left: &[&'a str], right: &[&'b str]) -> (Vec<&'a str>, Vec<&'b str>) { (reverse(sort(left)), reverse(sort(right))) }
        fn meaning<'v>(key: &str, table: &[(&str, &'v str)]) -> Option<&'v str> { lookup(key, sort(table)) }
        fn labelled<'a>(words: &[&'a str]) -> Vec<(&'a str, &'static str)> { reverse(map(|word| (word, "noun"), words)) }
        fn sizes(names: &[&OsStr]) -> Vec<usize> { map(size, sort_by_key(size, names)) }
        fn number(cursor: Cursor<'_>) -> u32 { unwound(cursor) }
        fn widest(n: u32) -> usize { longest(n, "") }
        #[strict]
        fn lent_often(xs: List<u32>, times: u32) -> u32 { repeated(times, xs, 0) }
        fn piled(xs: &[u32], pile: Item) -> (Item, u32) { fold(|(pile, seen), x| (heavier(pile, x), seen + weight(pile)), (pile, 0), xs) }
        #[ensure(eliminates(List))]
        fn score(text: &[u8]) -> Option<u32> { match phrase(0, text) { (n, []) => Some(n), _ => None } }
    }

    const fn advance(cursor: Cursor<'_>) -> Next<'_> {
        match cursor.0 {
            [] => Next::Done,
            [digit, rest @ ..] => Next::Digit(*digit, Cursor(rest)),
        }
    }

    #[test]
    fn borrowed_elements_stay_references() {
        let books = shelf();
        assert_eq!(by_length(&books), ["Walden", "Kim", "Emma"]);
        assert_eq!(both_orders(&books[..2]), (vec!["Emma", "Kim"], vec!["Kim", "Emma"]));
        assert!(std::ptr::eq(thick(&books, 360).unwrap(), &raw const books[1]));
        let all = merged(vec![vec![&books[1], &books[2]], vec![]], &books[0]);
        assert_eq!(all.into_iter().map(title).collect::<Vec<_>>(), ["Kim", "Walden", "Emma"]);
        let numbers = [4, 9, 2];
        assert!(std::ptr::eq(greatest(&numbers).unwrap(), &raw const numbers[1]));
        assert_eq!(sizes(&[OsStr::new("abc"), OsStr::new("d")]), [1, 3]);
    }

    #[test]
    fn lifetimes_stay_apart() {
        let (lasting, found);
        {
            let brief = String::from("key");
            lasting = apart(&["a", "b"], &[&brief]).0;
            found = meaning(&brief, &[("lock", "no"), (&brief, "yes")]);
        }
        assert_eq!((lasting, found), (vec!["b", "a"], Some("yes")));
        assert_eq!(labelled(&["cat", "dog"]), [("dog", "noun"), ("cat", "noun")]);
        assert_eq!(chosen(&["a", "b"], &["x", "yy"]), ["", "b"]);
        assert_eq!(fallback(3, &7), 7);
        assert_eq!(number(Cursor(&[1, 2, 3])), 321);
    }

    #[test]
    fn what_would_outlast_its_lender_is_copied() {
        assert_eq!([widest(2), widest(12)], [2, 4]);
    }

    #[test]
    fn a_list_that_is_lent_in_a_loop_is_copied_once() {
        let run = |times| {
            let list = (1..=100).collect();
            requests(|| lent_often(list, times))
        };
        let (once, often) = (run(1), run(1000));
        assert_eq!((once.0, often), (101, (101_000, once.1)));
    }

    #[test]
    fn a_value_is_read_before_it_is_given_away() {
        assert_eq!(clones(|| piled(&[1, 2, 3], item(0))), ((item(6), 4), 0));
    }

    #[test]
    fn a_parser_hands_back_its_slice() {
        assert_eq!([score(b"ab [c [de] ] f"), score(b"ab [c")], [Some(13), None]);
    }
}

// A loop with several states, one of which holds two lazy lists of one type.
sll_runtime::sll! {
    #[select(last)]
    fn shared_words<'a>(words: &[&'a str], text: &str) -> Vec<&'a str> {
        let known = text.split(' ').sorted();
        words.sorted().filter(|word| known.contains(word)).take(2)
    }
}

#[test]
fn two_fields_of_one_type_have_their_own_lifetimes() {
    let found = shared_words(&["c", "b", "a"], &String::from("a c"));
    assert_eq!(found, ["a", "c"]);
}
