//! A picture as SVG.

use std::fmt::Write;

use minijinja::HtmlEscape;

use super::layout::{Area, LINE_HEIGHT, Layout, PADDING, Place, Point, SMALL_CHARACTER, caption};
use super::{Look, Node, Picture, Role, wrap};

const MARGIN: f64 = 20.0;
/// The room for the title and the legend.
const HEADING: f64 = 64.0;
const CORNER: f64 = 7.0;

pub fn svg(picture: &Picture) -> String {
    let layout = Layout::of(picture);
    let bounds = layout.bounds();
    let (legend, legend_width) = legend(picture);
    let extent = picture.extent();
    let title_width = 9.0 * picture.title.len() as f64 + 7.0 * extent.len() as f64;
    let inner = (bounds.right - bounds.left).max(legend_width).max(title_width);
    let (width, height) =
        ((inner + 2.0 * MARGIN).ceil(), (bounds.bottom + HEADING + 2.0 * MARGIN).ceil());
    let (shift, title) = ((width / 2.0 - bounds.centre().0).round(), HtmlEscape(&picture.title));
    let mut text = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" class="sll" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<style>
{}</style>
<rect width="100%" height="100%" fill="#fff"/>
<text class="prose" x="{MARGIN}" y="28"><tspan class="title">{title}</tspan>  {extent}</text>
{legend}<g transform="translate({shift} {})">
"##,
        include_str!("style.css"),
        HEADING + MARGIN,
    );
    // A node is drawn over the lines that reach it, and a selected edge over its siblings.
    let mut order: Vec<_> = picture.nodes.iter().enumerate().collect();
    order.sort_by_key(|(_, node)| node.is_selected);
    for (index, node) in order {
        if let Some(parent) = node.parent {
            let edge = path(&layout.edge(parent, index));
            let _ = writeln!(text, r#"{}<path class="edge" d="{edge}"/></g>"#, group(node, "line"));
        }
    }
    for (index, corners) in &layout.routes {
        text += &link(&picture.nodes[*index], corners);
    }
    for (node, place) in picture.nodes.iter().zip(&layout.places) {
        text += &draw(node, place);
    }
    text + "</g>\n</svg>\n"
}

/// Opens a group for a part of `node`.
fn group(node: &Node, class: &str) -> String {
    let selected = if node.is_selected { " selected" } else { "" };
    let number = node.number.map(|number| format!(r#" data-node="{number}""#)).unwrap_or_default();
    format!(r#"<g class="{class}{selected}"{number}>"#)
}

fn legend(picture: &Picture) -> (String, f64) {
    let (mut text, mut x) = (String::new(), MARGIN);
    let has = |role: &Role| picture.nodes.iter().any(|node| node.role == *role);
    let mut keys: Vec<_> =
        Role::ALL.into_iter().filter(has).map(|role| (role.look(), 1.0)).collect();
    if picture.nodes.iter().any(|node| node.is_selected) {
        keys.push((Look { name: "selected", ink: "#1b2230", fill: "#fff" }, 2.4));
    }
    for (Look { name, ink, fill }, weight) in keys {
        let _ = writeln!(
            text,
            r#"<rect x="{x}" y="42" width="12" height="12" rx="3" fill="{fill}" stroke="{ink}" stroke-width="{weight}"/><text class="prose" x="{}" y="52">{name}</text>"#,
            x + 17.0
        );
        x += (38.0 + 6.2 * name.len() as f64).round();
    }
    (text, x - MARGIN)
}

/// Lines between `corners`, which are rounded.
fn path(corners: &[Point]) -> String {
    let toward = |from: Point, to: Point| {
        let step = |from: f64, to: f64| from + ((to - from) / 2.0).clamp(-CORNER, CORNER);
        format!("{:.0} {:.0}", step(from.0, to.0), step(from.1, to.1))
    };
    let at = |(x, y): Point| format!("{x:.0} {y:.0}");
    let mut text = format!("M{}", at(corners[0]));
    for turn in corners.windows(3) {
        let _ = write!(
            text,
            "L{}Q{} {}",
            toward(turn[1], turn[0]),
            at(turn[1]),
            toward(turn[1], turn[2])
        );
    }
    format!("{text}L{}", at(corners[corners.len() - 1]))
}

fn link(node: &Node, corners: &[Point]) -> String {
    let &[.., (from_x, from_y), (x, y)] = corners else { return String::new() };
    let Look { name, ink, .. } = node.role.look();
    let head = match from_y == y {
        true => format!("l{} -4.5v9z", 9.0f64.copysign(from_x - x)),
        false => format!("l-4.5 {}h9z", 9.0f64.copysign(from_y - y)),
    };
    format!(
        r#"{}<path class="link {name}" stroke="{ink}" d="{}"/><path fill="{ink}" d="M{x:.0} {y:.0}{head}"/></g>
"#,
        group(node, "line"),
        path(corners),
    )
}

fn draw(node: &Node, Place { frame, whole, .. }: &Place) -> String {
    let (Look { ink, fill, .. }, Area { left, top, right, bottom }) = (node.role.look(), *frame);
    let (x, radius) = (left + PADDING, if node.number.is_some() { 6 } else { 12 });
    let hint = format!("{}\n\n{}", node.full_config, node.reason);
    let mut text = format!(
        r#"{}<title>{}</title><rect class="frame" x="{left}" y="{top}" width="{}" height="{}" rx="{radius}" fill="{fill}" stroke="{ink}"/>"#,
        group(node, "node"),
        HtmlEscape(hint.trim()),
        right - left,
        bottom - top,
    );
    let caption = caption(node);
    let (number, step) = caption.split_at(node.number.map_or(0, |number| number.to_string().len()));
    let _ = write!(
        text,
        r#"<text class="small" x="{x}" y="{}" style="fill:{ink}"><tspan class="number">{number}</tspan>{}</text>"#,
        top + LINE_HEIGHT - 1.0,
        HtmlEscape(step),
    );
    for (index, line) in wrap(&node.config).iter().enumerate() {
        let y = top + (index + 2) as f64 * LINE_HEIGHT;
        let _ = write!(text, r#"<text x="{x}" y="{y}">{}</text>"#, HtmlEscape(line));
    }
    let above = wrap(&node.edge).into_iter().enumerate();
    let above = above.map(|(index, line)| (whole.top + index as f64 * LINE_HEIGHT, line));
    for (y, line) in above.chain(node.remainder().map(|line| (bottom + PADDING / 2.0, line))) {
        let width = (textwrap::core::display_width(&line) as f64 * SMALL_CHARACTER).round();
        let x = frame.centre().0 - width / 2.0;
        let _ = write!(
            text,
            r##"<rect x="{x}" y="{y}" width="{width}" height="{LINE_HEIGHT}" fill="#fff"/><text class="small" x="{x}" y="{}">{}</text>"##,
            y + 12.0,
            HtmlEscape(&line),
        );
    }
    text + "</g>\n"
}
