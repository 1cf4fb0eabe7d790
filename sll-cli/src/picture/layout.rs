//! Where the nodes of a picture go, and the way that each fold takes between them.

use reingold_tilford::{Dimensions, NodeInfo, SmallVec};
use textwrap::core::display_width;

use super::{Node, Picture, wrap};

/// Of a character, in the monospaced fonts at the sizes that the style sheet gives.
const CONFIG_CHARACTER: f64 = 7.85;
pub const SMALL_CHARACTER: f64 = 6.65;
pub const LINE_HEIGHT: f64 = 16.0;
pub const PADDING: f64 = 8.0;
const COLUMN_GAP: f64 = 32.0;
const ROW_GAP: f64 = 30.0;
/// How far a fold keeps from the nodes that it passes.
const CLEARANCE: f64 = 16.0;
/// The ways that are tried for a fold.
const MOST_LANES: usize = 40;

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

    fn between((x, y): Point, (other_x, other_y): Point) -> Self {
        Self {
            left: x.min(other_x),
            top: y.min(other_y),
            right: x.max(other_x),
            bottom: y.max(other_y),
        }
    }

    fn touches(&self, other: &Self, margin: f64) -> bool {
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
        let mut router = Router { layout: &layout, edges: Vec::new(), lanes: Vec::new() };
        for (index, node) in picture.nodes.iter().enumerate() {
            let corners = node.parent.map(|parent| layout.edge(parent, index)).unwrap_or_default();
            router.edges.extend(segments(&corners));
        }
        let links = picture.nodes.iter().enumerate();
        let links = links.filter_map(|(index, node)| Some((index, picture.target_of(node)?)));
        layout.routes = links.map(|(from, to)| (from, router.route(from, to))).collect();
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

fn segments(corners: &[Point]) -> impl Iterator<Item = Area> {
    corners.windows(2).map(|ends| Area::between(ends[0], ends[1]))
}

/// The ways from a node to the lane at `x`: out of its side, or out of its bottom or top near that side.
fn ports(&Place { frame, whole, fork }: &Place, x: f64) -> Vec<Vec<Point>> {
    let inward = if x < frame.centre().0 { 1.0 } else { -1.0 };
    let side = if inward > 0.0 { frame.left } else { frame.right };
    let corner = side + inward * CLEARANCE.min((frame.right - frame.left) / 4.0);
    let via = |edge: f64, y: f64| vec![(corner, edge), (corner, y), (x, y)];
    let mut ports = vec![
        via(frame.bottom, fork - 0.2 * ROW_GAP),
        via(frame.top, whole.top.min(frame.top - CLEARANCE)),
    ];
    if (side - x) * inward >= CLEARANCE {
        let y = frame.top.midpoint(frame.bottom).min(frame.top + 1.25 * LINE_HEIGHT);
        ports.push(vec![(side, y), (x, y)]);
    }
    ports
}

/// Leads each fold to a vertical lane, along it, and into its target.
struct Router<'a> {
    layout: &'a Layout,
    edges: Vec<Area>,
    /// The lanes in use, with their targets.
    lanes: Vec<(Area, usize)>,
}

impl Router<'_> {
    fn route(&mut self, from: usize, to: usize) -> Vec<Point> {
        let places = &self.layout.places;
        let (start, end) = (places[from], places[to].frame);
        let rows = Area {
            left: f64::MIN,
            right: f64::MAX,
            ..Area::between(start.frame.centre(), end.centre())
        };
        let near: Vec<_> =
            (0..places.len()).filter(|&node| places[node].whole.touches(&rows, ROW_GAP)).collect();
        let obstacles = near
            .iter()
            .map(|&node| &places[node].whole)
            .chain(self.lanes.iter().map(|lane| &lane.0));
        let mut lanes: Vec<f64> =
            obstacles.flat_map(|area| [area.left - CLEARANCE, area.right + CLEARANCE]).collect();
        lanes.extend(self.lanes.iter().filter(|lane| lane.1 == to).map(|lane| lane.0.left));
        lanes.extend([end.left - 2.0 * CLEARANCE, end.right + 2.0 * CLEARANCE]);
        let detour = |x: f64| (x - start.frame.centre().0).abs() + (x - end.centre().0).abs();
        lanes.sort_by(|&a, &b| detour(a).total_cmp(&detour(b)).then(a.total_cmp(&b)));
        lanes.dedup();

        let mut ways = Vec::new();
        let outermost =
            [f64::min, f64::max].map(|outer| lanes.iter().copied().fold(lanes[0], outer));
        for x in lanes.into_iter().take(MOST_LANES).chain(outermost) {
            for departure in ports(&start, x) {
                let arrivals = ports(&places[to], x).into_iter();
                ways.extend(arrivals.map(|arrival| {
                    departure.iter().chain(arrival.iter().rev()).copied().collect::<Vec<_>>()
                }));
            }
        }
        let costed = ways.into_iter().map(|way| (self.cost(&way, &near, from, to), way));
        let best = costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).unwrap_or_default();
        self.lanes.extend(segments(&best).map(|segment| (segment, to)));
        best
    }

    fn cost(&self, way: &[Point], near: &[usize], from: usize, to: usize) -> f64 {
        let cost = |segment: Area| {
            let is_in_way = |&&node: &&usize| {
                let Place { frame, whole, .. } = self.layout.places[node];
                let label = Area { bottom: frame.top, ..whole };
                let margin = if node == from || node == to { 0.0 } else { CLEARANCE / 2.0 };
                frame.touches(&segment, margin)
                    || whole.top < frame.top && label.touches(&segment, 0.0)
            };
            let others = self.lanes.iter().filter(|lane| lane.1 != to).map(|lane| &lane.0);
            let met = others.chain(&self.edges).filter(|other| other.touches(&segment, 4.0));
            // Running along another line is far worse than crossing it.
            let is_upright = |line: &Area| line.left == line.right;
            let meetings: f64 = met
                .map(|other| if is_upright(other) == is_upright(&segment) { 900.0 } else { 120.0 })
                .sum();
            let length = segment.right - segment.left + segment.bottom - segment.top;
            length + meetings + 3000.0 * near.iter().filter(is_in_way).count() as f64
        };
        segments(way).map(cost).sum::<f64>() + 250.0 * way.len() as f64
    }
}
