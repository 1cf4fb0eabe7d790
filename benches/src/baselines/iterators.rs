//! The pipelines as iterators or loops.

pub fn odd_squares(xs: &[u64]) -> u64 {
    xs.iter().filter(|&x| x % 2 == 1).map(|x| x * x).sum()
}

pub fn dot_product(xs: &[u64], ys: &[u64]) -> u64 {
    xs.iter().zip(ys).map(|(x, y)| x * y).sum()
}

pub fn nested_ranges(xs: &[u64]) -> u64 {
    xs.iter().flat_map(|&x| (0..x % 8).map(move |i| x ^ i)).sum()
}

pub fn rises(xs: &[u64]) -> u64 {
    xs.windows(2).map(|pair| u64::from(pair[0] < pair[1])).sum()
}

pub fn word_count(text: &[u8]) -> usize {
    text.split(|&c| c == b' ').filter(|word| !word.is_empty()).count()
}

pub fn scaled(xs: &[u64]) -> Vec<u64> {
    xs.iter().map(|x| x * 3 + 1).collect()
}

pub fn small_halves(xs: &[u64]) -> Vec<u64> {
    xs.iter().map(|x| x / 2).filter(|&x| x < 100).collect()
}

pub fn running_totals(xs: &[u64]) -> Vec<u64> {
    let mut total = 0;
    let add = |x: &u64| {
        total += x % 16;
        total
    };
    xs.iter().map(add).collect()
}

pub fn highest_before_gap(xs: &[u64]) -> u64 {
    xs.iter().skip(1).map(|x| x ^ 5).take_while(|&x| x < 5000).fold(0, u64::max)
}

pub fn energy(xs: &[u64]) -> f64 {
    xs.iter().map(|&x| x as f64 / 8.0).fold(0.0, |total, x| total + x * x)
}

pub fn shouted(text: &str) -> String {
    text.chars().filter(|&c| c != ' ').map(|c| c.to_ascii_uppercase()).collect()
}
