//! Random clauses, against trying them one by one.

use crate::{Random, errors_of, load, run, seeds};

const TYPES: &str = "enum T { A, B, C(i8), D(T, T) }";
const CONSTRUCTORS: [(&str, &[Sort]); 4] =
    [("A", &[]), ("B", &[]), ("C", &[Sort::Number]), ("D", &[Sort::Tree, Sort::Tree])];
const ENDS: [i8; 6] = [i8::MIN, -1, 0, 1, 5, i8::MAX];

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number,
    Tree,
}

#[derive(Clone)]
enum Value {
    /// It panics when it is evaluated.
    Undefined,
    Number(i8),
    Tree(usize, Vec<Value>),
}

enum Pattern {
    Wild,
    /// Names the clause's one variable.
    Named(Box<Pattern>),
    Range(i8, i8),
    Tree(usize, Vec<Pattern>),
    Or(Box<[Pattern; 2]>),
}

struct Clause {
    patterns: Vec<Pattern>,
    guard: Option<bool>,
}

fn applied(ctor: usize, fields: Vec<String>) -> String {
    let name = CONSTRUCTORS[ctor].0;
    if fields.is_empty() { name.to_owned() } else { format!("{name}({})", fields.join(", ")) }
}

impl Value {
    fn random(random: &mut Random, sort: Sort, depth: usize) -> Self {
        match sort {
            _ if random.below(12) == 0 => Self::Undefined,
            Sort::Number => {
                Self::Number(random.pick(&ENDS).wrapping_add(random.below(3) as i8 - 1))
            }
            Sort::Tree => {
                let ctor = random.below(if depth == 0 { 3 } else { 6 }).min(3);
                let fields = CONSTRUCTORS[ctor]
                    .1
                    .iter()
                    .map(|&sort| Self::random(random, sort, depth.max(1) - 1));
                Self::Tree(ctor, fields.collect())
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Undefined => "panic!()".to_owned(),
            Self::Number(number) => number.to_string(),
            Self::Tree(ctor, fields) => applied(*ctor, fields.iter().map(Self::text).collect()),
        }
    }
}

impl Pattern {
    /// At most one tree in it is named, and only if `may_name`.
    fn random(random: &mut Random, sort: Sort, depth: usize, may_name: &mut bool) -> Self {
        match (random.below(8), sort) {
            (0 | 1, _) => Self::Wild,
            (2, _) => {
                Self::Or(Box::new([(); 2].map(|()| Self::random(random, sort, depth, &mut false))))
            }
            (3 | 4, Sort::Tree) if std::mem::take(may_name) => {
                Self::Named(Box::new(Self::random(random, sort, depth, may_name)))
            }
            (_, Sort::Number) => {
                let (a, b) = (*random.pick(&ENDS), *random.pick(&ENDS));
                if random.below(2) == 0 {
                    Self::Range(a, a)
                } else {
                    Self::Range(a.min(b), a.max(b))
                }
            }
            (_, Sort::Tree) => {
                let ctor = random.below(if depth == 0 { 3 } else { 4 });
                let fields = CONSTRUCTORS[ctor]
                    .1
                    .iter()
                    .map(|&sort| Self::random(random, sort, depth.max(1) - 1, may_name));
                Self::Tree(ctor, fields.collect())
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Wild => "_".to_owned(),
            Self::Named(inner) => format!("x @ {}", inner.text()),
            Self::Range(first, last) if first == last => first.to_string(),
            Self::Range(first, i8::MAX) => format!("{first}.."),
            Self::Range(first, last) => format!("{first}..{}", last + 1),
            Self::Tree(ctor, fields) => applied(*ctor, fields.iter().map(Self::text).collect()),
            Self::Or(sides) => format!("({} | {})", sides[0].text(), sides[1].text()),
        }
    }

    /// Gives nothing if matching evaluates an undefined value.
    fn matches(&self, value: &Value, named: &mut Value) -> Option<bool> {
        match (self, value) {
            (Self::Wild, _) => Some(true),
            (Self::Named(inner), _) => {
                *named = value.clone();
                inner.matches(value, named)
            }
            (Self::Or(sides), _) => {
                Some(sides[0].matches(value, named)? || sides[1].matches(value, named)?)
            }
            (Self::Range(first, last), Value::Number(number)) => {
                Some((first..=last).contains(&number))
            }
            (Self::Tree(ctor, fields), Value::Tree(found, values)) => {
                Some(ctor == found && all_match(fields, values, named)?)
            }
            _ => None,
        }
    }
}

fn all_match(patterns: &[Pattern], values: &[Value], named: &mut Value) -> Option<bool> {
    let mut outcomes =
        patterns.iter().zip(values).map(|(pattern, value)| pattern.matches(value, named));
    outcomes.find(|outcome| *outcome != Some(true)).unwrap_or(Some(true))
}

/// What the clauses give: the number of the first that matches, and its variable. It is unknown
/// if that takes an undefined value.
fn expected(clauses: &[Clause], values: &[Value]) -> Option<String> {
    for (index, clause) in clauses.iter().enumerate() {
        let mut named = Value::Tree(0, Vec::new());
        if all_match(&clause.patterns, values, &mut named)? && clause.guard != Some(false) {
            return Some(format!("({index}, {})", named.text())).filter(|text| !text.contains('!'));
        }
    }
    Some("no match".to_owned())
}

/// As a rule or as a `match`, named `f`.
fn program(clauses: &[Clause], as_rule: bool) -> String {
    let mut lines = String::new();
    for (index, clause) in clauses.iter().enumerate() {
        let patterns = clause.patterns.iter().map(Pattern::text).collect::<Vec<_>>().join(", ");
        let guard = clause.guard.map(|truth| format!(" if {truth}")).unwrap_or_default();
        let body = format!("({index}, {})", if patterns.contains('x') { "x" } else { "A" });
        lines += &match as_rule {
            true => format!("f({patterns}){guard} = {body};\n"),
            false => format!("({patterns}){guard} => {body},\n"),
        };
    }
    if as_rule { lines } else { format!("f(a, b, c) = match (a, b, c) {{\n{lines}}};") }
}

#[test]
fn the_first_match_wins_and_evaluates_no_more_than_it_must() {
    const SORTS: [Sort; 3] = [Sort::Tree, Sort::Number, Sort::Tree];
    let (mut compared, mut incomplete) = (0, 0);
    for seed in seeds(150) {
        let random = &mut Random(seed);
        let mut clauses = Vec::new();
        for _ in 0..=random.below(7) {
            let may_name = &mut true;
            let patterns =
                SORTS.iter().map(|&sort| Pattern::random(random, sort, 2, may_name)).collect();
            clauses.push(Clause {
                patterns,
                guard: (random.below(4) == 0).then(|| random.below(2) == 0),
            });
        }
        if seed % 4 != 0 {
            clauses.push(Clause { patterns: SORTS.map(|_| Pattern::Wild).into(), guard: None });
        }
        let rules = program(&clauses, seed % 3 == 0);
        for _ in 0..6 {
            let values = SORTS.map(|sort| Value::random(random, sort, 2));
            let args = values.each_ref().map(Value::text).join(", ");
            let body = format!("let (a, n, b): (T, i8, T) = ({args}); f(a, n, b)");
            let text = format!("{TYPES} fn main() -> (u8, T) {{ {body} }} {rules}");
            let loaded = load(&text);
            let errors = errors_of(&loaded).concat();
            match (loaded.block, expected(&clauses, &values)) {
                (Ok(mut block), Some(value)) => {
                    assert_eq!(run(&mut block, &[]), value, "{text}");
                    compared += 1;
                }
                (Ok(_), None) => {}
                (Err(_), _) if errors.contains("overlaps") => break,
                (Err(_), _) => {
                    assert!(seed % 4 == 0 && errors.contains("matches `"), "{text}\n{errors}");
                    incomplete += 1;
                    break;
                }
            }
        }
    }
    assert!(compared > 300 && incomplete > 10, "{compared} {incomplete}");
}

#[test]
fn patterns_that_branch_alike_stay_small() {
    let columns = 40;
    let mut rules = String::new();
    for row in 0..columns / 2 {
        let cell = |column| if column / 2 == row { "Some(1 | 2)" } else { "_" };
        rules += &format!("f({}) = None;\n", (0..columns).map(cell).collect::<Vec<_>>().join(", "));
    }
    let names = (0..columns).map(|column| format!("x{column}")).collect::<Vec<_>>().join(", ");
    let args = vec!["x"; columns].join(", ");
    let text = format!(
        "{rules} f({names}) = head([{names}]).unwrap(); fn main(x: Option<u8>) -> Option<u8> {{ f({args}) }}"
    );
    let mut block = crate::block(&text);
    assert!(block.program.functions.len() < 6 * columns, "{}", block.program.functions.len());
    assert_eq!(
        (run(&mut block, &["Some(2)"]), run(&mut block, &["Some(3)"])),
        ("None".into(), "Some(3)".into())
    );
}
