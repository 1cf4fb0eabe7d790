//! A picture in Graphviz's language.

use std::fmt::Write;

use super::{Picture, Role, wrap};

/// A string of these lines, in which nothing is markup.
fn quoted(lines: &[String]) -> String {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    // Several lines are set flush left.
    let end = if lines.len() > 1 { "\\l" } else { "" };
    format!("\"{}\"", lines.iter().map(|line| escape(line) + end).collect::<String>())
}

pub fn dot(picture: &Picture) -> String {
    let title = quoted(&[format!("{}: {}", picture.title, picture.extent())]);
    let mut text = format!(
        "digraph sll {{
  graph [label={title}, labelloc=t, ordering=out, fontname=\"sans-serif\"];
  node [shape=box, style=\"rounded,filled\", fontname=\"monospace\", fontsize=11];
  edge [fontname=\"monospace\", fontsize=10];
"
    );
    for (index, node) in picture.nodes.iter().enumerate() {
        let look = node.role.look();
        let caption =
            node.number.map_or(node.step.clone(), |number| format!("{number}. {}", node.step));
        let label = quoted(&[vec![caption.trim_end().to_owned()], wrap(&node.config)].concat());
        let shape = if node.number.is_some() { "" } else { ", shape=ellipse" };
        let weight = if node.is_selected { ", penwidth=2.5" } else { "" };
        let (ink, fill) = (look.ink, look.fill);
        let _ = writeln!(
            text,
            "  n{index} [label={label}, color=\"{ink}\", fillcolor=\"{fill}\"{shape}{weight}];"
        );
        if let Some(parent) = node.parent {
            let _ = writeln!(
                text,
                "  n{parent} -> n{index} [label={}{weight}];",
                quoted(&wrap(&node.edge))
            );
        }
        if let Some(target) = picture.target_of(node) {
            let style = if node.role == Role::Fold { "dashed" } else { "dotted" };
            let _ = writeln!(
                text,
                "  n{index} -> n{target} [style={style}, color=\"{ink}\", constraint=false];"
            );
        }
        if let Some(remainder) = node.remainder() {
            let _ = writeln!(
                text,
                "  more{index} [label={}, shape=plain, style=\"\"];",
                quoted(&[remainder])
            );
            let _ = writeln!(text, "  n{index} -> more{index} [style=dotted, arrowhead=none];");
        }
    }
    text + "}\n"
}
