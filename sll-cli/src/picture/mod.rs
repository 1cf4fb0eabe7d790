//! A configuration graph or a lazy graph, labelled for a person and drawn.

mod build;
mod dot;
mod layout;
mod reasons;
mod route;
mod svg;

use std::cmp::Reverse;
use std::collections::VecDeque;

pub use build::{Scope, Subject};
pub use dot::dot;
pub use svg::svg;

/// How many nodes a picture shows, unless it is told otherwise.
pub const READABLE: usize = 60;
/// How many nodes are labelled and numbered, at least.
pub const LABELLED: usize = 1500;
/// The characters in a line of a node.
const LINE: usize = 42;

/// A tree of nodes. Folds and whistles refer back to others.
#[derive(Clone)]
pub struct Picture {
    pub title: String,
    /// In the order of the search: each before its descendants.
    pub nodes: Vec<Node>,
    /// How many nodes the whole graph has.
    pub total: usize,
}

#[derive(Clone, Default)]
pub struct Node {
    /// Counts from 1 in the order of the search, and is kept when the picture is cut down. An
    /// alternative has none.
    pub number: Option<usize>,
    pub role: Role,
    pub parent: Option<usize>,
    /// What the edge from the parent says: a pattern, or the variable that is bound.
    pub edge: String,
    /// Short enough to draw.
    pub config: String,
    pub full_config: String,
    /// What is done, in a few words.
    pub step: String,
    /// And why, in sentences.
    pub reason: String,
    /// The number of the node that this one folds to, or that made the whistle blow.
    pub target: Option<usize>,
    /// How many nodes below it are left out.
    pub hidden: usize,
    /// In a lazy graph, it is part of the selected program.
    pub is_selected: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Drive,
    Cases,
    Let,
    Fold,
    Whistle,
    Leaf,
    Source,
    Choice,
}

/// How the nodes of a role look.
pub struct Look {
    pub name: &'static str,
    pub ink: &'static str,
    pub fill: &'static str,
}

impl Role {
    const ALL: [Self; 8] = [
        Self::Drive,
        Self::Cases,
        Self::Let,
        Self::Whistle,
        Self::Fold,
        Self::Leaf,
        Self::Source,
        Self::Choice,
    ];

    pub const fn look(self) -> Look {
        let (name, ink, fill) = match self {
            Self::Drive => ("driving", "#566173", "#ffffff"),
            Self::Cases => ("case split", "#1d5fb4", "#e9f1fc"),
            Self::Let => ("generalization", "#96620a", "#fdf4dc"),
            Self::Whistle => ("whistle", "#bf2e2e", "#fdeaea"),
            Self::Fold => ("fold", "#17753f", "#e4f6ea"),
            Self::Leaf => ("done", "#6d7685", "#f0f2f5"),
            Self::Source => ("source rules", "#0c6e78", "#e0f4f6"),
            Self::Choice => ("alternatives", "#6b3fb5", "#f2ecfc"),
        };
        Look { name, ink, fill }
    }
}

impl Node {
    /// What stands for the nodes that are left out below it.
    pub fn remainder(&self) -> Option<String> {
        (self.hidden > 0).then(|| format!("… {} more", self.hidden))
    }
}

/// Breaks lines at the spaces that are inside the fewest brackets.
fn wrap(mut text: &str) -> Vec<String> {
    let (mut lines, mut depth) = (Vec::new(), 0usize);
    while !text.is_empty() {
        let indent = " ".repeat(depth.min(6));
        let (room, mut spaces) = (LINE - indent.len(), Vec::new());
        for (column, (at, char)) in text.char_indices().enumerate().take(room + 1) {
            match char {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                ' ' if !text[at + 1..].starts_with(['{', '}']) => {
                    let is_joint = text[..at].ends_with([',', '{', '}']);
                    spaces.push((!is_joint, column < room / 4, depth, Reverse(at)));
                }
                _ => {}
            }
        }
        let best = spaces.into_iter().min().filter(|_| text.chars().count() > room);
        let end = text.char_indices().nth(room).map_or(text.len(), |(at, _)| at);
        let (line, rest) = text.split_at(best.map_or(end, |(.., Reverse(at))| at));
        lines.push(indent + line);
        (text, depth) = (rest.strip_prefix(' ').unwrap_or(rest), best.map_or(depth, |best| best.2));
    }
    lines
}

impl Picture {
    pub fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            node.parent.into_iter().for_each(|parent| children[parent].push(index));
        }
        children
    }

    /// The position of the node that this one refers to, if it is in the picture.
    fn target_of(&self, node: &Node) -> Option<usize> {
        node.target
            .and_then(|target| self.nodes.iter().position(|other| other.number == Some(target)))
    }

    /// Keeps at most `most` nodes, from the root down.
    pub fn cut(&self, most: usize) -> Self {
        let children = self.children();
        let (mut kept, mut count) = (vec![false; self.nodes.len()], 0);
        let mut queue = VecDeque::from([0]);
        while let Some(index) = queue.pop_front().filter(|_| count < most) {
            kept[index] = true;
            count += usize::from(self.nodes[index].number.is_some());
            queue.extend(&children[index]);
        }
        let mut nodes = Vec::<Node>::new();
        // Of each node, or else of its nearest ancestor that is kept.
        let mut positions = Vec::<usize>::new();
        for (node, is_kept) in self.nodes.iter().zip(kept) {
            let parent = node.parent.map(|parent| positions[parent]);
            match parent.filter(|_| !is_kept) {
                Some(above) => {
                    positions.push(above);
                    nodes[above].hidden += node.hidden + usize::from(node.number.is_some());
                }
                None => {
                    positions.push(nodes.len());
                    nodes.push(Node { parent, ..node.clone() });
                }
            }
        }
        Self { title: self.title.clone(), nodes, total: self.total }
    }

    /// How large the graph is, and whether it is cut down.
    pub fn extent(&self) -> String {
        match self.nodes.iter().filter(|node| node.number.is_some()).count() {
            shown if shown < self.total => {
                format!("cut down to {shown} of its {} nodes", self.total)
            }
            shown => sll_core::internals::diagnostic::wording::count(shown, "node"),
        }
    }
}
