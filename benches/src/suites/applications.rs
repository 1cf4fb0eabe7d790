//! Small engines, written from the textbook, against the crate that does only that job.

use super::{random, random_text};
use crate::baselines::crates;
use crate::harness::{Case, Ratio, Runner, Suite};

/// Expands each program in a module of its name, and lists their names and texts.
macro_rules! programs {
    ($($name:ident $path:literal)*) => {
        $(mod $name {
            sll_runtime::sll! { include $path; }
        })*
        const PROGRAMS: &[(&str, &str)] = &[$((stringify!($name), include_str!(concat!("../../", $path)))),*];
    };
}

programs! {
    conditions "programs/applications/conditions.sll"
    tokens "programs/applications/tokens.sll"
    routes "programs/applications/routes.sll"
    keywords "programs/applications/keywords.sll"
    pattern "programs/applications/pattern.sll"
    template "programs/applications/template.sll"
    prefix "programs/applications/prefix.sll"
}

fn condition(terms: usize) -> Vec<u8> {
    let term = |n: u64| {
        let (a, b, relation) = (n % 1000, n / 1000 % 1000, ["<", ">", "="][n as usize % 3]);
        match n % 7 {
            0 => format!("!({a}{relation}{b}|{b}=7)&"),
            1 | 2 => format!("{a}{relation}{b}|"),
            _ => format!("{a}{relation}{b}&"),
        }
    };
    (random(1 << 30).take(terms).map(term).collect::<String>() + "1<2").into_bytes()
}

/// One in eight fits no route.
pub fn paths(count: usize) -> Vec<String> {
    let routes: Vec<_> = crates::ROUTES.split(' ').collect();
    let path = |n: u64| {
        let path =
            routes[n as usize % routes.len()].replace("{a}", &n.to_string()).replace("{b}", "12");
        if (n / 32).is_multiple_of(8) { path + "/x/y/z" } else { path }
    };
    random(1 << 24).take(count).map(path).collect()
}

fn prose(length: usize) -> Vec<u8> {
    let mut text = random_text(b"etaoinshrdlumwf    ", length);
    for (piece, word) in text.chunks_exact_mut(200).zip(crates::WORDS.iter().cycle()) {
        piece[..word.len()].copy_from_slice(word.as_bytes());
    }
    text
}

fn versions(count: usize) -> Vec<Vec<u8>> {
    let version = |n: u64| {
        format!(
            "{}.{}.{}{}",
            n % 13,
            n % 101,
            n % 1009,
            ["", "-beta", "-rc1", "."][n as usize / 7 % 4]
        )
    };
    random(1 << 24).take(count).map(|n| version(n).into_bytes()).collect()
}

fn numbers(count: usize) -> Vec<u64> {
    random(1000).take(count).collect()
}

pub fn suite() -> Suite {
    Suite {
        name: "applications",
        title: "Applications",
        contenders: &["sll", "rival"],
        ratios: &[Ratio { of: "sll", to: "rival", aim: "mean ≤ 0.7" }],
        cases: vec![
            kernels!(
                "conditions, winnow",
                20_000,
                condition,
                |f: fn(&[u8]) -> _, text| f(text),
                conditions::holds,
                crates::holds
            ),
            kernels!(
                "tokens, winnow",
                20_000,
                condition,
                |f: fn(&[u8]) -> _, text| f(text),
                tokens::holds,
                crates::holds
            ),
            kernels!(
                "routes, matchit",
                10_000,
                paths,
                |f: fn(&str) -> _, paths| paths.iter().filter_map(|path| f(path)).sum::<usize>(),
                routes::route,
                crates::route,
            ),
            kernels!(
                "keywords, aho-corasick",
                200_000,
                prose,
                |f: fn(&[u8]) -> _, text| f(text),
                keywords::mentions,
                crates::mentions
            ),
            kernels!(
                "pattern, regex",
                10_000,
                versions,
                |f: fn(&[u8]) -> _, texts| texts.iter().filter(|text| f(text)).count(),
                pattern::is_version,
                crates::is_version,
            ),
            kernels!(
                "template, format!",
                10_000,
                numbers,
                |f: fn(&str, u32, u32) -> _, ns| ns
                    .iter()
                    .map(|&n| f("Ada Lovelace", n as u32 % 40, n as u32))
                    .collect::<Vec<_>>(),
                template::ticket,
                crates::ticket,
            ),
            kernels!(
                "prefix, iterators",
                50_000,
                numbers,
                |f: fn(&[u64], usize) -> _, xs| f(xs, 7 * xs.len()),
                prefix::first_products,
                crates::first_products
            ),
        ],
    }
}

/// What the same programs cost a build.
pub fn builds() -> Suite {
    let case = |&(name, text): &(&str, &'static str)| {
        let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with("//")).count();
        let runners =
            vec![Runner::Build(text), Runner::Expansion(Box::new(move |_| text.to_owned()))];
        Case { name: format!("{name}, {lines} lines"), sizes: [1, 1], runners }
    };
    Suite {
        name: "builds",
        title: "Building the applications",
        contenders: &["build", "expansion"],
        ratios: &[Ratio { of: "expansion", to: "build", aim: "" }],
        cases: PROGRAMS.iter().map(case).collect(),
    }
}
