//! The pipelines translated directly: the input is a list, and each stage builds another.

use super::rc_list::List;

fn list<T>(elements: impl IntoIterator<Item = T>) -> List<T> {
    elements.into_iter().collect()
}

fn input<T: Copy>(xs: &[T]) -> List<T> {
    list(xs.iter().copied())
}

fn map<T: Copy, U>(f: impl FnMut(T) -> U, xs: &List<T>) -> List<U> {
    list(xs.iter().copied().map(f))
}

fn filter<T: Copy>(keep: impl Fn(T) -> bool, xs: &List<T>) -> List<T> {
    list(xs.iter().copied().filter(|&x| keep(x)))
}

fn sum(xs: &List<u64>) -> u64 {
    xs.iter().sum()
}

fn output<T: Copy, C: FromIterator<T>>(xs: &List<T>) -> C {
    xs.iter().copied().collect()
}

pub fn odd_squares(xs: &[u64]) -> u64 {
    sum(&map(|x| x * x, &filter(|x| x % 2 == 1, &input(xs))))
}

pub fn dot_product(xs: &[u64], ys: &[u64]) -> u64 {
    sum(&map(|(x, y)| x * y, &list(input(xs).iter().zip(input(ys).iter()))))
}

pub fn nested_ranges(xs: &[u64]) -> u64 {
    let nested = map(|x| map(|i| x ^ i, &list(0..x % 8)), &input(xs));
    sum(&list(nested.iter().flat_map(List::iter).copied()))
}

pub fn rises(xs: &[u64]) -> u64 {
    let xs = input(xs);
    sum(&map(|(a, b)| u64::from(a < b), &list(xs.iter().zip(xs.iter().skip(1)))))
}

pub fn word_count(text: &[u8]) -> usize {
    let text = input(text);
    let mut rest = text.iter().copied().peekable();
    let words = list(std::iter::from_fn(|| {
        while rest.next_if_eq(&b' ').is_some() {}
        rest.peek()?;
        Some(list(rest.by_ref().take_while(|&c| c != b' ')))
    }));
    words.iter().count()
}

pub fn scaled(xs: &[u64]) -> Vec<u64> {
    output(&map(|x| x + 1, &map(|x| x * 3, &input(xs))))
}

pub fn small_halves(xs: &[u64]) -> Vec<u64> {
    output(&filter(|x| x < 100, &map(|x| x / 2, &input(xs))))
}

pub fn running_totals(xs: &[u64]) -> Vec<u64> {
    let mut total = 0;
    let add = |x| {
        total += x;
        total
    };
    output(&map(add, &map(|x| x % 16, &input(xs))))
}

pub fn highest_before_gap(xs: &[u64]) -> u64 {
    let flipped = list(input(xs).iter().skip(1).map(|x| x ^ 5));
    list(flipped.iter().copied().take_while(|&x| x < 5000)).iter().copied().fold(0, u64::max)
}

pub fn energy(xs: &[u64]) -> f64 {
    map(|x| x as f64 / 8.0, &input(xs)).iter().fold(0.0, |total, x| total + x * x)
}

pub fn shouted(text: &str) -> String {
    output(&map(|c| c.to_ascii_uppercase(), &filter(|c| c != ' ', &list(text.chars()))))
}
