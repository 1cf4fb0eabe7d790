//! Where the nodes of a picture go.

use reingold_tilford::{Dimensions, NodeInfo, SmallVec};
use textwrap::core::display_width;

use super::route::routes;
use super::{Node, Picture, wrap};

/// Of a character, in the monospaced fonts at the sizes that the style sheet gives.
const CONFIG_CHARACTER: f64 = 7.85;
pub const SMALL_CHARACTER: f64 = 6.65;
pub const LINE_HEIGHT: f64 = 16.0;
pub const PADDING: f64 = 8.0;
const COLUMN_GAP: f64 = 32.0;
pub const ROW_GAP: f64 = 30.0;

pub type Point = (f64, f64);

#[derive(Clone, Copy, Default)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn centre(&self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }

    pub fn between((x, y): Point, (other_x, other_y): Point) -> Self {
        Self {
            left: x.min(other_x),
            top: y.min(other_y),
            right: x.max(other_x),
            bottom: y.max(other_y),
        }
    }

    pub fn touches(&self, other: &Self, margin: f64) -> bool {
        self.left < other.right + margin
            && other.left < self.right + margin
            && self.top < other.bottom + margin
            && other.top < self.bottom + margin
    }
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub frame: Area,
    /// With the label of the edge above it, and the note of what is left out below.
    pub whole: Area,
    /// Where the edges to its children turn sideways.
    pub fork: f64,
}

pub struct Layout {
    pub places: Vec<Place>,
    /// From each node that refers to another, the corners of the way there.
    pub routes: Vec<(usize, Vec<Point>)>,
}

/// The first line of a node.
pub fn caption(node: &Node) -> String {
    let number = node.number.map(|number| number.to_string()).unwrap_or_default();
    format!("{number} {}", node.step).trim().to_owned()
}

fn widest(lines: &[String], character: f64) -> f64 {
    lines.iter().map(|line| display_width(line)).max().unwrap_or(0) as f64 * character
}

/// The node's place, if its frame had the middle of its top at the origin.
fn measure(node: &Node) -> Place {
    let (config, edge) = (wrap(&node.config), wrap(&node.edge));
    let text = widest(&config, CONFIG_CHARACTER).max(widest(&[caption(node)], SMALL_CHARACTER));
    let half = (text / 2.0 + PADDING).ceil();
    let bottom = (config.len() + 1) as f64 * LINE_HEIGHT + PADDING;
    let remainder = Vec::from_iter(node.remainder());
    let reach = half.max(widest(&[&edge[..], &remainder].concat(), SMALL_CHARACTER) / 2.0);
    let lines = |count: usize| if count == 0 { 0.0 } else { count as f64 * LINE_HEIGHT + PADDING };
    Place {
        frame: Area { left: -half, top: 0.0, right: half, bottom },
        whole: Area {
            left: -reach,
            top: -lines(edge.len()),
            right: reach,
            bottom: bottom + lines(remainder.len()),
        },
        fork: 0.0,
    }
}

struct Tree<'a> {
    children: Vec<Vec<usize>>,
    places: &'a [Place],
}

impl NodeInfo<usize> for Tree<'_> {
    type Key = usize;

    fn key(&self, node: usize) -> usize {
        node
    }

    fn children(&self, node: usize) -> SmallVec<usize> {
        self.children[node].iter().copied().collect()
    }

    fn dimensions(&self, node: usize) -> Dimensions {
        Dimensions::all(self.places[node].whole.right)
    }

    fn border(&self, _: usize) -> Dimensions {
        Dimensions::all(COLUMN_GAP / 2.0)
    }
}

impl Layout {
    pub fn of(picture: &Picture) -> Self {
        let mut places: Vec<_> = picture.nodes.iter().map(measure).collect();
        let children = picture.children();
        let columns =
            reingold_tilford::layout(&Tree { children: children.clone(), places: &places }, 0);
        // The crate's rows take no account of tall leaves, and it can centre a node onto a cousin.
        let (mut row, mut y) = (vec![0], 0.0);
        while !row.is_empty() {
            let most = |of: fn(&Area) -> f64| {
                row.iter().map(|&node| of(&places[node].whole)).fold(0.0, f64::max)
            };
            let (above, below) = (most(|whole| -whole.top), most(|whole| whole.bottom));
            let mut free_from = f64::MIN;
            y += above;
            for &node in &row {
                let place = &mut places[node];
                let x = columns[&node].x.max(free_from + place.whole.right).round();
                for area in [&mut place.frame, &mut place.whole] {
                    *area = Area {
                        left: area.left + x,
                        top: area.top + y,
                        right: area.right + x,
                        bottom: area.bottom + y,
                    };
                }
                (place.fork, free_from) =
                    (y + below + ROW_GAP * 0.6, place.whole.right + COLUMN_GAP - 1.0);
            }
            y += below + ROW_GAP;
            row = row.iter().flat_map(|&node| &children[node]).copied().collect();
        }
        let mut layout = Self { places, routes: Vec::new() };
        layout.routes = routes(picture, &layout);
        layout
    }

    /// The corners of the edge from a node down to its child.
    pub fn edge(&self, parent: usize, child: usize) -> Vec<Point> {
        let (Place { frame: above, fork, .. }, below) =
            (self.places[parent], self.places[child].frame);
        let (x, child_x) = (above.centre().0, below.centre().0);
        vec![(x, above.bottom), (x, fork), (child_x, fork), (child_x, below.top)]
    }

    pub fn bounds(&self) -> Area {
        let corners =
            self.routes.iter().flat_map(|route| &route.1).map(|&at| Area::between(at, at));
        let areas = self.places.iter().map(|place| place.whole).chain(corners);
        areas.fold(self.places[0].whole, |all, area| Area {
            left: all.left.min(area.left),
            top: all.top.min(area.top),
            right: all.right.max(area.right),
            bottom: all.bottom.max(area.bottom),
        })
    }
}
