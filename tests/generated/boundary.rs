//! The forms in which values cross the signature of an entry or an extern.

use std::collections::BTreeMap;

use sll_runtime::List;

use crate::both_ways;
use crate::probes::{Item, clones, in_small_thread, item, items, requests, weight};

const WORDS: &[&str] = &["zero", "one"];

fn checksum(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |sum, &byte| sum * 7 + u32::from(byte))
}

fn digits(n: u32) -> Vec<u8> {
    n.to_string().into_bytes()
}

fn back_half(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len() / 2..]
}

fn width(text: &str) -> usize {
    text.len()
}

fn first_word(text: &str) -> &str {
    text.split(' ').next().unwrap_or_default()
}

fn or_zero(item: Option<&Item>) -> u32 {
    item.map_or(0, weight)
}

fn entries(map: &BTreeMap<u8, u8>) -> usize {
    map.len()
}

both_ways! {
    {
        #![strict]

        extern fn weight(item: &Item) -> u32;
        extern fn checksum(bytes: &[u8]) -> u32;
        extern fn digits(n: u32) -> Vec<u8>;
        extern fn back_half(bytes: &[u8]) -> &[u8];
        extern fn width(text: &str) -> usize;
        extern fn first_word(text: &str) -> &str;
        extern fn or_zero(item: Option<&Item>) -> u32;
        extern fn entries(map: &BTreeMap<u8, u8>) -> usize;
        extern const WORDS: &[&str];

        #[derive(Debug, PartialEq)]
        enum Token<'a> { Word(&'a str), Mark(&'static str) }

        #[derive(Debug, PartialEq)]
        struct Span { start: u32, bytes: List<u8> }

        number(Cons(c, rest), n) if c.is_ascii_digit() = number(rest, n * 10 + (c - b'0') as u32);
        number(rest, n) = (n, rest);
        after(_, Nil) = None;
        after(mark, Cons(c, rest)) = if c == mark { Some(rest) } else { after(mark, rest) };
        fields(text) = {
            let (n, rest) = number(text, 0);
            match after(b',', rest) { Some(more) => n + fields(more), None => n }
        };

        runs(Nil) = 0u32;
        runs(Cons(x, xs)) = 1 + runs(drop_while(|y| y == x, xs));

        suffixes(Nil) = Nil;
        suffixes(Cons(x, xs)) = Cons(Cons(x, xs), suffixes(xs));

        longest(best, Nil) = best;
        longest(best, Cons(word, words)) = if word.len() > best.len() { longest(word, words) } else { longest(best, words) };
        token(word) = if word.is_empty() { Mark("gap") } else { Word(word) };
        nested(0, text) = text;
        nested(n, text) = nested(n - 1, text).trim();

        split(Nil, word) = [reverse(word)];
        split(Cons(' ', rest), word) = Cons(reverse(word), split(rest, Nil));
        split(Cons(c, rest), word) = split(rest, Cons(c, word));

        #[ensure(no_alloc, eliminates(List))]
        fn sum_fields(text: &[u8]) -> u32 { fields(text) }

        #[ensure(no_alloc, eliminates(List))]
        fn count_runs(text: &str) -> u32 { runs(chars(text)) + runs(bytes(text)) }

        #[ensure(no_alloc)]
        fn grid_total(rows: Vec<Vec<u32>>, extra: Option<&[u32]>) -> u32 {
            fold(|total, row| total + sum(row), match extra { Some(xs) => sum(xs), None => 0 }, rows)
        }

        #[ensure(no_alloc)]
        fn heaviest(items: &[Item], pairs: &[(u8, &Item)]) -> u32 {
            fold(|best, (_, x)| best.max(weight(&x)), fold(|best, x| best.max(weight(&x)), 0u32, items), pairs)
        }

        #[ensure(no_alloc)]
        fn vec_references(xs: &Vec<u32>, rows: &[&Vec<u32>], flags: (Option<&Vec<u32>>, &u32)) -> u32 {
            let (last, n) = flags;
            fold(|total, row| total + sum(row), sum(xs), rows) + match last { Some(ys) => sum(ys), None => n }
        }

        fn light(items: Vec<Item>, limit: u32) -> Vec<Item> { filter(|x| weight(&x) < limit, items) }
        fn doubled(items: Vec<Item>) -> Vec<Item> { append(items, items) }
        fn twinned(items: Vec<Item>) -> List<Item> { match items { Cons(x, Nil) => [x, x], _ => items } }
        fn all_suffixes(xs: &[u8]) -> List<List<u8>> { suffixes(xs) }
        fn span(xs: &[u8]) -> Span { Span { start: 1, bytes: drop(1, xs) } }
        fn words(text: &str) -> Vec<String> { split(chars(text), Nil) }
        fn sides(xs: &[i32]) -> Result<(Vec<i32>, Option<Vec<i32>>), String> {
            match xs {
                Nil => Err(chars("empty")),
                Cons(x, rest) => Ok((filter(|y| y < x, rest), Some(Cons(x, filter(|y| y >= x, rest))))),
            }
        }

        fn pick<'a>(words: &[&'a str], other: &str) -> (&'a str, usize) { (longest("", words), longest(other, words).len()) }
        fn tokens<'a>(words: &[&'a str]) -> Vec<Token<'a>> { map(token, words) }
        fn trimmed(text: &str, times: u8) -> &str { nested(times, text) }

        fn sift<T: Clone, F>(xs: &[T], test: F, change: impl Fn(T) -> T) -> List<T> where F: Fn(&T) -> bool {
            map(change, filter(|x| test(&x), xs))
        }
        fn either<T: Clone>(steps: &[bool], yes: &dyn Fn(T) -> T, no: fn(T) -> T, x: T) -> T {
            fold(|f, step| |y| if step { yes(f(y)) } else { no(f(y)) }, |y| y, steps)(x)
        }

        fn composed<T, F: Fn(T) -> T, const N: usize>(f: F, times: u8, x: T, names: [&str; N]) -> T where T: Clone {
            fold(|g, _| |y| f(g(y)), |y| y, range(0, times))(x)
        }

        fn sums(xs: &[u8], n: u32) -> (u32, u32, u32, u32) {
            (checksum(&xs), checksum(&reverse(xs)), checksum(&back_half(&xs)), checksum(&back_half(&digits(n))))
        }
        fn widths(owned: String, text: &str) -> usize { width(&owned) + width(first_word(text)) + sum(map(width, WORDS)) }
        fn opaque(item: Option<Item>, map: &BTreeMap<u8, u8>) -> (u32, usize) { (or_zero(item), entries(&map)) }
    }

    #[test]
    fn tails_of_views_travel_without_a_copy() {
        in_small_thread(|| {
            let text = "12,".repeat(100_000);
            assert_eq!(requests(|| sum_fields(text.as_bytes())), (1_200_000, 0));
            assert_eq!(requests(|| count_runs("aaébb")), (7, 0));
            let rows = vec![vec![1, 2], vec![], vec![3]];
            let xs = vec![1, 2];
            assert_eq!(vec_references(&xs, &[&xs, &xs], (Some(&xs), &0)), 12);
            assert_eq!(requests(|| grid_total(rows, Some(&[10, 20]))), (36, 0));
        });
    }

    #[test]
    fn opaque_elements_are_lent_or_moved() {
        let (all, lone): (Vec<Item>, _) = (items([3, 9, 4]), item(7));
        assert_eq!(clones(|| heaviest(&all, &[(0, &lone)])), (9, 0));
        assert_eq!(clones(|| light(all, 5)), (items([3, 4]), 0));
        assert_eq!((twinned(items([1])), twinned(items([1, 2]))), (items([1, 1]), items([1, 2])));
assert_eq!(doubled(items([1, 2])), items::<Vec<_>>([1, 2, 1, 2]));
    }

    #[test]
    fn a_view_that_must_be_cells_is_copied_once() {
        let all = all_suffixes(&vec![1; 100_000]);
        assert_eq!((all.len(), all.first().map(List::len)), (100_000, Some(100_000)));
        assert_eq!(span(b"abc"), Span { start: 1, bytes: List::from(*b"bc") });
    }

    #[test]
    fn nested_results() {
        assert_eq!(words("ab  é"), ["ab", "", "é"]);
        assert_eq!(sides(&[3, 5, 1, 4]), Ok((vec![1], Some(vec![3, 5, 4]))));
        assert_eq!(sides(&[]), Err("empty".to_owned()));
    }

    #[test]
    fn strings_keep_their_lifetimes() {
        let kept = String::from(" three ");
        let (word, length) = pick(&["a", &kept], &String::from("a longer one"));
        assert_eq!((word, length, trimmed(&kept, 2)), (" three ", 12, "three"));
        assert_eq!(tokens(&[&kept, ""]), [Token::Word(" three "), Token::Mark("gap")]);
    }

    #[test]
    fn callbacks() {
        assert_eq!(sift(&[1, 2, 3], |x| x % 2 == 1, |x| x * 10), List::from([10, 30]));
        assert_eq!(either(&[true, false, true], &|x| x + 1, |x| x * 5, 1), 11);
    }

    #[test]
    fn generic_parameters_reach_the_private_enums() {
        assert_eq!(composed(|x| x * 3, 4, 1, ["unused"]), 81);
    }

    #[test]
    fn externs() {
        assert_eq!(sums(&[1, 2], 1234), (9, 15, 2, checksum(b"34")));
        assert_eq!(widths("abc".to_owned(), "de f"), 12);
        assert_eq!(opaque(Some(item(4)), &BTreeMap::from([(1, 1)])), (4, 1));
    }
}

mod strings {
    use crate::both_ways;
    use crate::probes::requests;

    fn shown(n: u32) -> String {
        n.to_string()
    }

    both_ways! {
        {
            extern fn shown(n: u32) -> String;

            letters(word: String) = filter(|c| c != ' ', chars(word));

            fn joined(xs: &[u32]) -> String { flat_map(|x| chars(&shown(x)), xs) }
            fn upper(text: String) -> String { map(|c| c.to_ascii_uppercase(), letters(text)) }
            fn lengths(words: Vec<String>) -> Vec<(usize, String)> { map(|word| (length(bytes(word)), word), words) }
            fn initials(words: List<String>) -> String { flat_map(|word| take(1, letters(word)), words) }
            #[strict]
            #[ensure(no_alloc)]
            fn spaces(words: &[String]) -> usize { fold(|n, word| n + length(drop_while(|c| c != b' ', bytes(word))), 0, words) }
        }

        #[test]
        fn a_string_is_read_as_a_list() {
            let words = ["é a".to_owned(), " b".to_owned()];
            assert_eq!(joined(&[1, 23]), "123");
            assert_eq!(upper(words[0].clone()), "éA");
            assert_eq!(lengths(words.to_vec()), [(4, words[0].clone()), (2, words[1].clone())]);
            assert_eq!(initials(words.iter().cloned().collect()), "éb");
            assert_eq!(requests(|| spaces(&words)), (4, 0));
        }
    }
}
