//! The examples that use `sll_runtime::{parse, regex}`, against the crate that does only that job.

use std::fmt::Debug;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};

use super::{random, random_text};
use crate::baselines::logos_lexer;
use crate::harness::{Ratio, Suite};

mod json {
    sll_runtime::sll! { include "../examples/json.sll"; }
}

mod http {
    sll_runtime::sll! { include "../examples/http.sll"; }
}

mod lexer {
    sll_runtime::sll! { include "../examples/lexer.sll"; }
}

sll_runtime::sll! {
    use sll_runtime::regex::{find_all, is_match};

    fn count_dates(text: &str) -> usize {
        text.lines().filter(|line| is_match(r"\d{4}-(0[1-9]|1[0-2])-[0-3]\d", line)).count()
    }

    fn count_addresses(text: &str) -> usize { find_all(r"[a-z0-9.]+@[a-z]+\.[a-z]{2,3}", text).count() }

    fn has_far_letter(text: &str) -> bool { is_match("a[ab]{20}c", text) }
}

fn records(count: usize) -> String {
    let record = |(id, n): (usize, u64)| {
        json!({
            "id": id,
            "title": format!("Parcel {n} for the northern depot"),
            "note": if n % 4 == 0 { json!("say \"fragile\"\nthis way up") } else { json!(null) },
            "kilograms": n as f64 / 8.0,
            "insured": n % 2 == 0,
            "route": [{"x": n, "y": -(n as i64)}, {"x": 0, "y": n * 31}],
        })
    };
    format!("{:#}", random(10_000).take(count).enumerate().map(record).collect::<Value>())
}

fn requests(count: usize) -> Vec<Vec<u8>> {
    let request = |n: u64| {
        format!(
            "GET /catalogue/{n}/reviews?page=2&order=newest HTTP/1.1\r\n\
             Host: shop.example.org\r\n\
             User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0\r\n\
             Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8\r\n\
             Accept-Language: en-GB,en;q=0.5\r\n\
             Accept-Encoding: gzip, deflate, br\r\n\
             Connection: keep-alive\r\n\
             Cookie: basket={n:x}; theme=dark\r\n\r\n"
        )
    };
    random(1 << 30).take(count).map(|n| request(n).into_bytes()).collect()
}

fn rust_source(length: usize) -> String {
    let files =
        [include_str!("../harness/mod.rs"), include_str!("../baselines/red_black.rs")].concat();
    files.repeat(length.div_ceil(files.len()))
}

fn log(lines: usize) -> String {
    let line = |n: u64| match n % 4 {
        0 => format!("order {n} was shipped on 2024-{:02}-17 from the north gate\n", n % 15),
        1 => format!("a reminder went to buyer.{n}@example.org and was not answered\n"),
        _ => format!("the queue holds {n} parcels, and none of them is overdue\n"),
    };
    random(100_000).take(lines).map(line).collect()
}

fn two_letters(length: usize) -> String {
    String::from_utf8(random_text(b"ab", length)).expect("it is ASCII")
}

fn header_bytes(requests: &[Vec<u8>]) -> usize {
    let bytes = |input: &Vec<u8>| -> usize {
        let request = http::parse(input).expect("a request");
        request.headers.iter().map(|header| header.name.len() + header.value.len()).sum()
    };
    requests.iter().map(bytes).sum()
}

fn httparse_header_bytes(requests: &[Vec<u8>]) -> usize {
    let bytes = |input: &Vec<u8>| -> usize {
        let mut room = [httparse::EMPTY_HEADER; 16];
        let mut request = httparse::Request::new(&mut room);
        assert!(request.parse(input).expect("a request").is_complete());
        request.headers.iter().map(|header| header.name.len() + header.value.len()).sum()
    };
    requests.iter().map(bytes).sum()
}

/// Lets results of different types be compared, by how they print.
fn shown(result: impl Debug + 'static) -> Box<dyn Debug> {
    Box::new(result)
}

/// The pattern, compiled once.
macro_rules! regex {
    ($pattern:literal) => {{
        static REGEX: LazyLock<Regex> = LazyLock::new(|| Regex::new($pattern).expect("a pattern"));
        &*REGEX
    }};
}

pub fn suite() -> Suite {
    Suite {
        name: "libraries",
        title: "The libraries, against serde_json, httparse, logos and regex",
        contenders: &["sll", "crate"],
        ratios: &[Ratio { of: "sll", to: "crate", aim: "json, lexer ≤ 1.0, http ≤ 1.5" }],
        cases: vec![
            kernels!(
                "json",
                1_000,
                records,
                |f: fn(&str) -> bool, text| f(text),
                |text| std::hint::black_box(json::parse(text)).is_ok(),
                |text| std::hint::black_box(serde_json::from_str::<Value>(text)).is_ok(),
            ),
            kernels!(
                "json_validation",
                1_000,
                records,
                |f: fn(&str) -> bool, text| f(text),
                json::is_valid,
                |text| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(),
            ),
            kernels!(
                "http",
                1_000,
                requests,
                |f: fn(&[Vec<u8>]) -> usize, requests| f(requests),
                header_bytes,
                httparse_header_bytes,
            ),
            kernels!(
                "lexer",
                200_000,
                rust_source,
                |f: fn(&str) -> Box<dyn Debug>, text| f(text),
                |text| shown(lexer::lex(text)),
                |text| shown(logos_lexer::lex(text)),
            ),
            kernels!(
                "regex_lines",
                5_000,
                log,
                |f: fn(&str) -> usize, text| f(text),
                count_dates,
                |text| {
                    let date = regex!(r"[0-9]{4}-(0[1-9]|1[0-2])-[0-3][0-9]");
                    text.lines().filter(|line| date.is_match(line)).count()
                }
            ),
            kernels!(
                "regex_find_all",
                5_000,
                log,
                |f: fn(&str) -> usize, text| f(text),
                count_addresses,
                |text| { regex!(r"[a-z0-9.]+@[a-z]+\.[a-z]{2,3}").find_iter(text).count() }
            ),
            kernels!(
                "regex_huge",
                100_000,
                two_letters,
                |f: fn(&str) -> bool, text| f(text),
                has_far_letter,
                |text| { regex!("a[ab]{20}c").is_match(text) }
            ),
        ],
    }
}
