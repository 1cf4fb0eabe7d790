//! The applications as a Rust programmer would write them, with the crate that does just that job.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;
use regex::bytes::Regex;
use winnow::Parser;
use winnow::ascii::dec_uint;
use winnow::combinator::{delimited, dispatch, empty, fail, peek, preceded, separated_foldl1};
use winnow::error::EmptyError;
use winnow::token::any;

type Parsed = Result<bool, EmptyError>;

fn comparison(input: &mut &[u8]) -> Parsed {
    let relation = dispatch! {any;
        b'<' => empty.value(std::cmp::Ordering::Less),
        b'>' => empty.value(std::cmp::Ordering::Greater),
        b'=' => empty.value(std::cmp::Ordering::Equal),
        _ => fail,
    };
    (dec_uint, relation, dec_uint)
        .map(|(a, order, b): (u32, _, u32)| a.cmp(&b) == order)
        .parse_next(input)
}

fn factor(input: &mut &[u8]) -> Parsed {
    dispatch! {peek(any);
        b'!' => preceded(any, factor).map(|value| !value),
        b'(' => delimited(any, condition, b')'),
        _ => comparison,
    }
    .parse_next(input)
}

fn condition(input: &mut &[u8]) -> Parsed {
    separated_foldl1(separated_foldl1(factor, b'&', |a, _, b| a && b), b'|', |a, _, b| a || b)
        .parse_next(input)
}

pub fn holds(text: &[u8]) -> Option<bool> {
    condition.parse(text).ok()
}

pub const ROUTES: &str = "/ /about /search /albums /albums/{a} /albums/{a}/tracks /albums/{a}/tracks/{b} \
    /artists /artists/{a} /artists/{a}/albums /artists/{a}/related /me /me/following /me/player \
    /me/player/queue /playlists/{a} /playlists/{a}/images /playlists/{a}/tracks /tracks/{a} /tracks/{a}/lyrics";

pub fn route(path: &str) -> Option<usize> {
    static ROUTER: LazyLock<matchit::Router<usize>> = LazyLock::new(|| {
        let mut router = matchit::Router::new();
        for (number, pattern) in ROUTES.split(' ').enumerate() {
            router.insert(pattern, number).expect("the routes are distinct");
        }
        router
    });
    ROUTER.at(path).ok().map(|found| *found.value)
}

pub const WORDS: [&str; 10] =
    ["rain", "sleet", "snow", "hail", "storm", "thunder", "mist", "frost", "heat", "sun"];

pub fn mentions(text: &[u8]) -> usize {
    static SEARCHER: LazyLock<AhoCorasick> =
        LazyLock::new(|| AhoCorasick::new(WORDS).expect("they are few"));
    SEARCHER.find_overlapping_iter(text).count()
}

pub fn is_version(text: &[u8]) -> bool {
    static VERSION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^[0-9]+\.[0-9]+\.[0-9]+(?:-[a-z]+)?$").expect("it is well formed")
    });
    VERSION.is_match(text)
}

pub fn ticket(name: &str, row: u32, seat: u32) -> String {
    format!("Welcome aboard, {name}! Your seat is number {seat} in row {row}.")
}

pub fn first_products(xs: &[u64], count: usize) -> u64 {
    xs.iter().flat_map(|&x| (0..x % 16).map(move |i| x * i)).take(count).sum()
}
