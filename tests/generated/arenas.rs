//! What cannot be copied may borrow from a value that the entry has made, for as long as it needs to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::slice::Iter;
use std::str::Chars;

use crate::both_ways;
use crate::probes::{Item, item, weight};

fn letters(text: &str) -> Chars<'_> {
    text.chars()
}

fn next_letter(mut rest: Chars<'_>) -> Option<(char, Chars<'_>)> {
    Some((rest.next()?, rest))
}

fn cursor(items: &[Item]) -> Iter<'_, Item> {
    items.iter()
}

fn next_weight(mut rest: Iter<'_, Item>) -> Option<(u32, Iter<'_, Item>)> {
    Some((weight(rest.next()?), rest))
}

const fn no_words<'a>() -> BTreeSet<&'a str> {
    BTreeSet::new()
}

fn with<'a>(mut words: BTreeSet<&'a str>, word: &'a str) -> BTreeSet<&'a str> {
    words.insert(word);
    words
}

fn count(words: &BTreeSet<&str>) -> usize {
    words.len()
}

fn path(text: &str) -> PathBuf {
    text.into()
}

#[expect(clippy::ptr_arg, reason = "to the macro, `PathBuf` and `Path` are unrelated")]
fn folder(path: &PathBuf) -> &Path {
    path.parent().unwrap()
}

fn depth(path: &Path) -> usize {
    path.iter().count()
}

both_ways! {
    {
        extern fn letters(text: &str) -> Chars<'_>;
        extern fn next_letter(rest: Chars<'_>) -> Option<(char, Chars<'_>)>;
        extern fn item(weight: u32) -> Item;
        extern fn cursor(items: &[Item]) -> Iter<'_, Item>;
        extern fn next_weight(rest: Iter<'_, Item>) -> Option<(u32, Iter<'_, Item>)>;
        extern fn no_words<'a>() -> BTreeSet<&'a str>;
        extern fn with<'a>(words: BTreeSet<&'a str>, word: &'a str) -> BTreeSet<&'a str>;
        extern fn count(words: &BTreeSet<&str>) -> usize;
        extern fn path(text: &str) -> PathBuf;
        extern fn folder(path: &PathBuf) -> &Path;
        extern fn depth(path: &Path) -> usize;

        unfold(next, state) = match next(state) { None => [], Some((x, state)) => Cons(x, unfold(next, state)) };

        fn tags(ns: &[u32], most: usize) -> String { ns.flat_map(|n| unfold(next_letter, letters(format!("<{n}>")))).take(most) }
        fn weights(n: u32) -> Vec<u32> { (0..n).flat_map(|k| unfold(next_weight, cursor([item(k), item(k + 1)]))) }
        fn distinct(words: &[&str]) -> usize { count(words.map(|word| word.to_ascii_lowercase()).fold(no_words(), |seen, word| with(seen, word.as_str()))) }
        fn deepest(names: &[&str]) -> Option<usize> { names.map(|name| folder(path(name))).max_by_key(depth).map(depth) }
    }

    #[test]
    fn a_type_with_a_lifetime_outlasts_the_round_that_made_its_text() {
        assert_eq!(tags(&[1, 20, 3], 8), "<1><20><");
        assert_eq!(distinct(&["a", "B", "A", "b", "c"]), 3);
    }

    #[test]
    fn what_is_kept_is_dropped_on_return() {
        assert_eq!((weights(3), Item::alive()), (vec![0, 1, 1, 2, 2, 3], 0));
    }

    #[test]
    fn a_part_without_a_size_is_not_copied() {
        assert_eq!(deepest(&["a/b", "c/d/e/f", "g/h/i"]), Some(3));
    }
}
