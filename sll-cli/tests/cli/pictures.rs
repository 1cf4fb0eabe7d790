//! Graphs in DOT and SVG, and text that must stay text.

use roxmltree::{Document, Node};

use crate::commands::REVERSE;
use crate::generate::Sample;
use crate::{assert_has, classic, file, ok, seeds};

const MARKUP: &str = "sll-cli/tests/browser/markup.sll";
const LITERAL: &str = r#""</script><b>\"\\N&lt;'""#;

fn svg(args: &[&str]) -> String {
    ok(&[&["graph", "--format", "svg"], args].concat())
}

fn of_class<'a>(picture: &'a Document, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let has = move |classes: &str| classes.split(' ').any(|each| each == class);
    picture.descendants().filter(move |node| node.attribute("class").is_some_and(has))
}

fn text_of(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect()
}

#[test]
fn a_picture_has_the_nodes_of_the_graph() {
    let path = classic("double_append");
    for (lazy, nodes, folds) in [(&[][..], 10, 2), (&["--lazy"], 33, 6)] {
        let args = [&[&*path, "--strategy", "paper", "--select", "last"], lazy].concat();
        let text = svg(&args);
        let picture = Document::parse(&text).unwrap();
        assert_eq!(
            of_class(&picture, "node").filter(|node| node.has_attribute("data-node")).count(),
            nodes
        );
        assert_eq!(of_class(&picture, "link").count(), folds);
        assert_has(
            &text_of(picture.root()),
            &["append(append(xs, ys), zs)", "xs = Cons(x, front)"],
        );
        assert_eq!(text.contains("choice of 2"), !lazy.is_empty());
        let dot = ok(&[&["graph"], &args[..]].concat());
        assert_eq!(dot.matches("style=dashed").count(), folds);
    }
}

#[test]
fn the_lazy_graph_shows_the_whistle_even_without_a_result() {
    let args = [&*file("whistle.sll", REVERSE), "--strategy", "paper", "--lazy"];
    assert_has(&svg(&args), &["whistle against node 1", r#"class="link whistle""#]);
    assert_has(&ok(&[&["graph"], &args[..]].concat()), &["n2 -> n0 [style=dotted"]);
}

#[test]
fn a_large_graph_is_cut_down_and_no_nodes_overlap() {
    let path = classic("length_intersperse");
    let args = [&*path, "--strategy", "paper", "--lazy", "--max-nodes", "200"];
    let text = svg(&args);
    assert_has(&text, &["cut down to 200 of its 25500 nodes"]);
    let picture = Document::parse(&text).unwrap();
    let notes = picture.descendants().filter(Node::is_text).filter_map(|text| text.text());
    let hidden = notes
        .filter_map(|note| note.strip_prefix("… ")?.strip_suffix(" more")?.parse::<u32>().ok());
    assert_eq!(hidden.sum::<u32>(), 25300);
    let measure = |frame: Node| {
        ["x", "y", "width", "height"].map(|name| frame.attribute(name).unwrap().parse().unwrap())
    };
    let frames: Vec<[f64; 4]> = of_class(&picture, "frame").map(measure).collect();
    for (index, a) in frames.iter().enumerate() {
        for b in &frames[..index] {
            let apart =
                |axis: usize| a[axis] + a[axis + 2] < b[axis] || b[axis] + b[axis + 2] < a[axis];
            assert!(apart(0) || apart(1), "{a:?} and {b:?}");
        }
    }
    assert_has(
        &ok(&["graph", &path, "--strategy", "paper", "--lazy"]),
        &["cut down to 60 of its 25500"],
    );
}

#[test]
fn configurations_read_like_the_source() {
    let program = "
        pick(limit, Cons(x, Cons(y, _))) = if x + 1 > limit { x * (y - 1) } else { y };
        pick(limit, _) = limit;
        fn f(xs: &[u32], most: u32) -> u32 { pick(most, map(|n| n % 3, xs)) }
        fn g(x: u32) -> bool { contains(x, [TABLE]) }";
    let table: Vec<_> = (0..500).map(|number| number.to_string()).collect();
    let path = file("readable.sll", &program.replace("TABLE", &table.join(", ")));
    let read = |entry| text_of(Document::parse(&svg(&[&path, "--entry", entry])).unwrap().root());
    assert_has(
        &read("f"),
        &["pick(most, map(|n| n % 3, xs))", " + 1 > most { ", " - 1) } else { "],
    );
    assert_has(&read("g"), &["contains(x, [0, 1, 2, ", ", …])"]);
}

#[test]
fn random_programs_are_drawn_with_every_variable_named() {
    for seed in seeds(12) {
        let path = file("drawn.sll", &Sample::new(seed).source);
        let page = ok(&["explain", &path, "--budget", "100000", "-o", "-"]);
        for part in page.split("<svg xmlns").skip(1) {
            let text = format!("<svg xmlns{}</svg>", part.split_once("</svg>").unwrap().0);
            let picture = Document::parse(&text).unwrap();
            assert!(of_class(&picture, "node").count() > 0, "seed {seed}");
            assert!(!text.contains("match _<") && !text.contains(":= _"), "seed {seed}");
        }
    }
}

#[test]
fn markup_stays_text_in_svg() {
    let text = svg(&[MARKUP, "--entry", "tags"]);
    let picture = Document::parse(&text).unwrap();
    assert!(
        !picture.descendants().any(|node| node.has_tag_name("b") || node.has_tag_name("script"))
    );
    assert_has(&text_of(picture.root()), &[LITERAL]);
}

#[test]
fn markup_stays_text_in_dot() {
    let dot = ok(&["graph", MARKUP, "--entry", "tags"]);
    // Reads the strings as Graphviz does, and keeps what is outside them apart.
    let (mut strings, mut outside, mut is_inside) = (String::new(), String::new(), false);
    let mut chars = dot.chars();
    while let Some(char) = chars.next() {
        match char {
            '"' => is_inside = !is_inside,
            '\\' if is_inside => strings.push(match chars.next().unwrap() {
                'l' => '\n',
                escaped @ ('"' | '\\') => escaped,
                other => panic!("Graphviz would expand \\{other}"),
            }),
            _ if is_inside => strings.push(char),
            _ => outside.push(char),
        }
    }
    assert!(!is_inside && !outside.contains(['<', '\\', '\'']), "{dot}");
    assert_has(&strings, &[&LITERAL.replace('&', "&amp;")]);
}

#[test]
fn markup_stays_text_in_the_page() {
    let page = ok(&["explain", MARKUP, "-o", "-"]);
    assert_eq!(page.matches("</script").count(), 1);
    assert!(!page.contains("<b>") && !page.contains("<img"));
    assert_has(&page, &["script&gt;&lt;b&gt;", "&amp;lt;"]);
}
