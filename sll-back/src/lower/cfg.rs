//! Dominators, loops and liveness in a graph of basic blocks.

/// The nodes that node 0 reaches, in reverse postorder. Earlier successors tend to come first.
pub fn reverse_postorder(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; successors.len()]);
    let mut path = vec![(0, successors[0].len())];
    is_seen[0] = true;
    while let Some((node, left)) = path.pop() {
        if left == 0 {
            order.push(node);
            continue;
        }
        path.push((node, left - 1));
        let next = successors[node][left - 1];
        if !std::mem::replace(&mut is_seen[next], true) {
            path.push((next, successors[next].len()));
        }
    }
    order.reverse();
    order
}

/// A graph whose nodes are numbered in reverse postorder, so that only a loop's edges go backwards.
pub struct Cfg {
    pub successors: Vec<Vec<usize>>,
    pub predecessors: Vec<Vec<usize>>,
    /// The immediate dominator. That of node 0 is itself.
    pub dominator: Vec<usize>,
    /// The header of the innermost loop that the node is in, which may be the node itself.
    pub header: Vec<Option<usize>>,
    /// For a header, that of the next loop out.
    outer: Vec<Option<usize>>,
    /// The position of the node in a preorder of the dominator tree, and the size of its subtree.
    pub subtree: Vec<(usize, usize)>,
}

impl Cfg {
    pub fn new(successors: Vec<Vec<usize>>) -> Self {
        let count = successors.len();
        let mut predecessors = vec![Vec::new(); count];
        for (from, targets) in successors.iter().enumerate() {
            for &to in targets {
                predecessors[to].push(from);
            }
        }
        let dominator = dominators(&predecessors);
        let mut subtree = vec![(0, 1); count];
        for node in (1..count).rev() {
            subtree[dominator[node]].1 += subtree[node].1;
        }
        let mut next = vec![1; count];
        for node in 1..count {
            subtree[node].0 = next[dominator[node]];
            next[dominator[node]] += subtree[node].1;
            next[node] = subtree[node].0 + 1;
        }
        let (header, outer) = (vec![None; count], vec![None; count]);
        let mut cfg = Self { successors, predecessors, dominator, header, outer, subtree };
        (0..count).rev().for_each(|node| cfg.find_loop(node));
        cfg
    }

    /// Collects the natural loop of `head`, after the loops inside it.
    fn find_loop(&mut self, head: usize) {
        let mut work = self.predecessors[head].clone();
        work.retain(|&from| self.dominates(head, from));
        if !work.is_empty() {
            self.header[head] = Some(head);
        }
        while let Some(mut node) = work.pop() {
            if let Some(inner) = self.header[node] {
                node = inner;
                while let Some(outer) = self.outer[node] {
                    node = outer;
                }
                if node == head {
                    continue;
                }
                self.outer[node] = Some(head);
            } else {
                self.header[node] = Some(head);
            }
            work.extend_from_slice(&self.predecessors[node]);
        }
    }

    pub fn dominates(&self, above: usize, node: usize) -> bool {
        self.subtree[node].0.wrapping_sub(self.subtree[above].0) < self.subtree[above].1
    }

    pub fn is_header(&self, node: usize) -> bool {
        self.header[node] == Some(node)
    }

    /// The header of the innermost loop around the node, its own aside.
    pub fn enclosing(&self, node: usize) -> Option<usize> {
        if self.is_header(node) { self.outer[node] } else { self.header[node] }
    }

    pub fn is_in_loop(&self, node: usize, head: usize) -> bool {
        let mut around = self.header[node];
        while let Some(inner) = around.filter(|&inner| inner > head) {
            around = self.outer[inner];
        }
        around == Some(head)
    }

    /// How many edges enter the node, other than those that close a loop.
    pub fn ways_in(&self, node: usize) -> usize {
        self.predecessors[node].iter().filter(|&&from| from < node).count()
    }

    /// By node, the variables that are live where it starts, in order. Each variable has the node
    /// that defines it in `definitions`, and those that use it in `uses`.
    pub fn live_in(&self, definitions: &[usize], uses: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut live = vec![Vec::new(); self.successors.len()];
        for (var, mut work) in uses.into_iter().enumerate() {
            while let Some(node) = work.pop() {
                if node != definitions[var] && live[node].last() != Some(&var) {
                    live[node].push(var);
                    work.extend_from_slice(&self.predecessors[node]);
                }
            }
        }
        live
    }
}

/// After Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
fn dominators(predecessors: &[Vec<usize>]) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut dominator = vec![UNKNOWN; predecessors.len()];
    dominator[0] = 0;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for node in 1..predecessors.len() {
            let mut common = UNKNOWN;
            // From the last, so that a chain of tests that share an exit is climbed only once.
            for &(mut other) in predecessors[node].iter().rev() {
                if dominator[other] == UNKNOWN {
                    continue;
                }
                while common != UNKNOWN && common != other {
                    if common > other {
                        common = dominator[common]
                    } else {
                        other = dominator[other]
                    }
                }
                common = other;
            }
            has_changed |= std::mem::replace(&mut dominator[node], common) != common;
        }
    }
    dominator
}
