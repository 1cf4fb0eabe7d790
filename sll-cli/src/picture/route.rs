//! The way of each fold between the nodes: to a vertical lane, along it, and into its target.

use super::Picture;
use super::layout::{Area, LINE_HEIGHT, Layout, Place, Point, ROW_GAP};

/// How far a fold keeps from the nodes that it passes.
const CLEARANCE: f64 = 16.0;
/// The lanes that are tried for a fold.
const MOST_LANES: usize = 80;
/// How far to the side of its ends a fold may go.
const REACH: f64 = 600.0;

/// In units of length. Running along another line is far worse than crossing it.
const CROSSING: f64 = 120.0;
const CORNER: f64 = 250.0;
const ALONGSIDE: f64 = 900.0;
const BEHIND_A_NODE: f64 = 3000.0;

/// A straight piece of an edge, or of a fold to this target.
type Line = (Area, Option<usize>);

/// From each node that refers to another, the corners of the way there.
pub fn routes(picture: &Picture, layout: &Layout) -> Vec<(usize, Vec<Point>)> {
    let (mut lines, mut routes) = (Vec::<Line>::new(), Vec::new());
    for (index, node) in picture.nodes.iter().enumerate() {
        let corners = node.parent.map(|parent| layout.edge(parent, index)).unwrap_or_default();
        lines.extend(segments(&corners).map(|segment| (segment, None)));
    }
    for (from, node) in picture.nodes.iter().enumerate() {
        if let Some(to) = picture.target_of(node) {
            let way = Surroundings::new(&layout.places, &lines, from, to).best_way();
            lines.extend(segments(&way).map(|segment| (segment, Some(to))));
            routes.push((from, way));
        }
    }
    routes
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

/// What one fold has to get past.
struct Surroundings<'a> {
    start: &'a Place,
    end: &'a Place,
    /// The other nodes, and all labels.
    obstacles: Vec<Area>,
    lines: Vec<Area>,
    /// The lanes of other folds to the same target, which it may join.
    shared: Vec<f64>,
}

impl<'a> Surroundings<'a> {
    fn new(places: &'a [Place], all_lines: &[Line], from: usize, to: usize) -> Self {
        let (start, end) = (&places[from], &places[to]);
        let span = Area::between(start.frame.centre(), end.frame.centre());
        let region = Area { left: span.left - REACH, right: span.right + REACH, ..span };
        let is_near = |area: &Area| area.touches(&region, 2.0 * ROW_GAP);
        let (mut obstacles, mut lines, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &Place { frame, whole, .. }) in places.iter().enumerate() {
            if is_near(&whole) {
                obstacles.extend((index != from && index != to).then_some(frame));
                let label = Area { bottom: frame.top - CLEARANCE / 2.0, ..whole };
                obstacles.extend((whole.top < frame.top).then_some(label));
            }
        }
        for &(line, target) in all_lines.iter().filter(|line| is_near(&line.0)) {
            if target == Some(to) { shared.push(line.left) } else { lines.push(line) }
        }
        Self { start, end, obstacles, lines, shared }
    }

    fn best_way(&self) -> Vec<Point> {
        let ends = [self.start.frame, self.end.frame];
        let beside = |area: &Area| [area.left - CLEARANCE, area.right + CLEARANCE];
        let mut lanes: Vec<_> =
            self.obstacles.iter().chain(&ends).chain(&self.lines).flat_map(beside).collect();
        lanes.extend(&self.shared);
        let detour = |x: f64| ends.iter().map(|end| (x - end.centre().0).abs()).sum::<f64>();
        lanes.sort_by(|&a, &b| detour(a).total_cmp(&detour(b)).then(a.total_cmp(&b)));
        lanes.dedup();
        let outermost =
            [f64::min, f64::max].map(|outer| lanes.iter().copied().fold(lanes[0], outer));

        let mut best = (f64::INFINITY, Vec::new());
        for x in lanes.into_iter().take(MOST_LANES).chain(outermost) {
            for departure in ports(self.start, x) {
                for arrival in ports(self.end, x) {
                    let way: Vec<_> =
                        departure.iter().chain(arrival.iter().rev()).copied().collect();
                    if let Some(cost) = self.cost_below(best.0, &way) {
                        best = (cost, way);
                    }
                }
            }
        }
        best.1
    }

    fn cost_below(&self, limit: f64, way: &[Point]) -> Option<f64> {
        let length = |line: Area| line.right - line.left + line.bottom - line.top;
        let mut cost = CORNER * way.len() as f64 + segments(way).map(length).sum::<f64>();
        let is_upright = |line: &Area| line.left == line.right;
        for segment in segments(way) {
            if cost >= limit {
                return None;
            }
            let own = [self.start.frame, self.end.frame]
                .into_iter()
                .filter(|end| end.touches(&segment, 0.0));
            let others =
                self.obstacles.iter().filter(|area| area.touches(&segment, CLEARANCE / 2.0));
            cost += BEHIND_A_NODE * (own.count() + others.count()) as f64;
            for line in self.lines.iter().filter(|line| line.touches(&segment, 4.0)) {
                cost += if is_upright(line) == is_upright(&segment) { ALONGSIDE } else { CROSSING };
            }
        }
        (cost < limit).then_some(cost)
    }
}
