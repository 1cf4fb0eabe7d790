//! Moves each binding as close to its uses as it can go, and drops those that have none.
//!
//! A binding that only some paths use is copied into the branches that do, within a bound.

use crate::lean::CollectVec;
use crate::residual::{Expr, Function, Var};

/// The most nodes that the copies of one binding may add.
const COPY_LIMIT: usize = 256;
const NONE: usize = usize::MAX;

pub fn sink_bindings(function: &mut Function) {
    let size = function.body.size();
    let mut tree = Tree {
        nodes: Vec::new(),
        uses: vec![Vec::new(); function.vars.len()],
        names: vec![None; function.vars.len()],
        room: size + COPY_LIMIT,
        steps: 200 * size + 100_000,
    };
    let root = tree.load(extract(&mut function.body));
    function.body = tree.unload(root, function);
}

struct Node {
    /// With holes for its children.
    shell: Expr,
    children: Vec<usize>,
    parent: usize,
    /// The last variable that was found to be used in it.
    holds: Option<Var>,
}

struct Tree {
    nodes: Vec<Node>,
    /// By variable: the nodes that mention it.
    uses: Vec<Vec<usize>>,
    /// By variable: its name in the copy being unloaded.
    names: Vec<Option<Var>>,
    /// How many more nodes may be copied.
    room: usize,
    /// How many more nodes may be passed on the way from uses to their bindings.
    steps: usize,
}

const fn extract(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::HOLE)
}

const fn mentioned(shell: &Expr) -> Option<Var> {
    match shell {
        Expr::Var(var) => Some(*var),
        Expr::Case(case) => Some(case.on),
        _ => None,
    }
}

impl Tree {
    fn add(&mut self, shell: Expr, children: Vec<usize>) -> usize {
        let id = self.nodes.len();
        for &child in &children {
            self.nodes[child].parent = id;
        }
        if let Some(var) = mentioned(&shell) {
            self.uses[var.index()].push(id);
        }
        self.nodes.push(Node { shell, children, parent: NONE, holds: None });
        id
    }

    /// Adds `expr`, with the bindings in it moved.
    fn load(&mut self, mut expr: Expr) -> usize {
        let Expr::Let(var, value, body) = expr else {
            let mut children = Vec::new();
            expr.for_children_mut(|child| children.push(self.load(extract(child))));
            return self.add(expr, children);
        };
        let mut root = self.load(*body);
        let uses = std::mem::take(&mut self.uses[var.index()]);
        if uses.is_empty() {
            return root;
        }
        let value = self.load(*value);
        for (copies, place) in self.places(var, uses, root, value).into_iter().enumerate() {
            let value = if copies == 0 { value } else { self.copy(value) };
            let place = self.before_bindings(place);
            let parent = self.nodes[place].parent;
            let binding =
                self.add(Expr::Let(var, Expr::HOLE.into(), Expr::HOLE.into()), vec![value, place]);
            self.nodes[binding].parent = parent;
            if place == root {
                root = binding;
            } else {
                let siblings = self.nodes[parent].children.iter_mut();
                siblings.filter(|child| **child == place).for_each(|child| *child = binding);
            }
        }
        root
    }

    /// The first of the bindings just around `node`, so that those in one place keep their order.
    fn before_bindings(&mut self, mut node: usize) -> usize {
        while let Some(parent) = self.nodes.get(self.nodes[node].parent)
            && matches!(parent.shell, Expr::Let(..))
            && parent.children[1] == node
            && self.steps > 0
        {
            self.steps -= 1;
            node = self.nodes[node].parent;
        }
        node
    }

    /// The nodes under `root` around which to bind `var`.
    fn places(&mut self, var: Var, uses: Vec<usize>, root: usize, value: usize) -> Vec<usize> {
        if uses.len() == 1 {
            return uses;
        }
        if self.steps == 0 {
            return vec![root];
        }
        for mut node in uses {
            while node != NONE && self.nodes[node].holds != Some(var) {
                self.nodes[node].holds = Some(var);
                self.steps = self.steps.saturating_sub(1);
                node = self.nodes[node].parent;
            }
        }
        let mut common = root;
        while let [only] = self.users(var, common)[..] {
            common = only;
        }
        let mut places = Vec::new();
        self.spread(var, common, &mut places);
        let (copies, limit) = (places.len() - 1, self.room.min(COPY_LIMIT));
        if let Some(each) = limit.checked_div(copies) {
            let Some(left) = self.subtract_size(value, each) else { return vec![common] };
            self.room -= (each - left) * copies;
        }
        places
    }

    /// The children of `node` that use `var`, or none if it does so itself.
    fn users(&self, var: Var, node: usize) -> Vec<usize> {
        let node = &self.nodes[node];
        let mut users = Vec::new();
        if mentioned(&node.shell) != Some(var) {
            users.extend(node.children.iter().filter(|&&id| self.nodes[id].holds == Some(var)));
        }
        users
    }

    /// Adds the places under `node`, one for each path. Returns whether every path has one.
    fn spread(&self, var: Var, node: usize, places: &mut Vec<usize>) -> bool {
        let (users, first) = (self.users(var, node), places.len());
        let Node { shell, children, .. } = &self.nodes[node];
        let is_case = matches!(shell, Expr::Case(_));
        if users.is_empty() || users.len() > 1 && !is_case {
            places.push(node);
            return true;
        }
        let mut is_everywhere = !is_case || users.len() == children.len();
        for &user in &users {
            is_everywhere &= self.spread(var, user, places);
        }
        if is_everywhere && users.len() > 1 {
            places.truncate(first);
            places.push(node);
        }
        is_everywhere
    }

    fn subtract_size(&self, node: usize, from: usize) -> Option<usize> {
        let mut children = self.nodes[node].children.iter();
        children.try_fold(from.checked_sub(1)?, |left, &child| self.subtract_size(child, left))
    }

    fn copy(&mut self, node: usize) -> usize {
        let children = self.nodes[node].children.clone();
        let children = children.into_iter().map(|child| self.copy(child)).collect_vec();
        self.add(self.nodes[node].shell.clone(), children)
    }

    /// Takes out an expression, giving each copy of a binder a variable of its own.
    fn unload(&mut self, node: usize, function: &mut Function) -> Expr {
        let mut expr = extract(&mut self.nodes[node].shell);
        let rename = |var: &mut Var| *var = self.names[var.index()].unwrap_or(*var);
        match &mut expr {
            Expr::Var(var) => rename(var),
            Expr::Let(var, ..) => self.bind(var, function),
            Expr::Case(case) => {
                rename(&mut case.on);
                for var in case.arms.iter_mut().flat_map(|arm| &mut arm.fields) {
                    self.bind(var, function);
                }
            }
            _ => {}
        }
        let mut children = std::mem::take(&mut self.nodes[node].children).into_iter();
        expr.for_children_mut(|hole| {
            *hole = self.unload(children.next().expect("a child for each hole"), function);
        });
        expr
    }

    fn bind(&mut self, var: &mut Var, function: &mut Function) {
        let name = &mut self.names[var.index()];
        if name.is_some() {
            function.vars.push(function.vars[var.index()].clone());
            *var = Var::new(function.vars.len() - 1);
        }
        *name = Some(*var);
    }
}
