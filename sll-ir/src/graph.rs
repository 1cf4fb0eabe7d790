//! Directed graphs, given as a list of successors for each node.

/// The strongly connected components of a graph.
pub struct Components {
    /// Each comes after those that it reaches.
    pub members: Vec<Vec<usize>>,
    /// By node: the position of its component.
    pub of: Vec<usize>,
}

impl Components {
    /// Tarjan's algorithm, with a stack of its own.
    pub fn new(successors: &[Vec<usize>]) -> Self {
        const UNKNOWN: usize = usize::MAX;
        let (mut members, mut of) = (Vec::new(), vec![UNKNOWN; successors.len()]);
        // The nodes that are in no component yet, and the lowest position there that each reaches.
        let (mut open, mut lowest) = (Vec::new(), vec![UNKNOWN; successors.len()]);
        // Each node on the way from the root, its position in `open`, and its next edge.
        let mut path = Vec::new();
        for root in 0..successors.len() {
            if lowest[root] == UNKNOWN {
                path.push((root, 0, 0));
            }
            while let Some((node, position, edge)) = path.pop() {
                if lowest[node] == UNKNOWN {
                    lowest[node] = position;
                    open.push(node);
                }
                if edge < successors[node].len() {
                    let next = successors[node][edge];
                    if lowest[next] == UNKNOWN {
                        path.push((node, position, edge));
                        path.push((next, open.len(), 0));
                        continue;
                    }
                    if of[next] == UNKNOWN && lowest[next] < lowest[node] {
                        lowest[node] = lowest[next];
                    }
                    path.push((node, position, edge + 1));
                } else if lowest[node] == position {
                    let component = open.split_off(position);
                    for &member in &component {
                        of[member] = members.len();
                    }
                    members.push(component);
                }
            }
        }
        Self { members, of }
    }

    /// Whether a path leads from `node` back to it, in the graph that these are the components of.
    pub fn is_on_cycle(&self, successors: &[Vec<usize>], node: usize) -> bool {
        self.members[self.of[node]].len() > 1 || successors[node].contains(&node)
    }
}

/// By node: whether it is one of `sources`, or a path leads to it from one.
pub fn reachable(successors: &[Vec<usize>], mut sources: Vec<usize>) -> Vec<bool> {
    let mut is_reached = vec![false; successors.len()];
    while let Some(node) = sources.pop() {
        if !is_reached[node] {
            is_reached[node] = true;
            sources.extend_from_slice(&successors[node]);
        }
    }
    is_reached
}
