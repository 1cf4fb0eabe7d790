//! `programs/red_black.sll` with `Rc`, updating in place through `Rc::make_mut`.

use std::cmp::Ordering;
use std::rc::Rc;

type Tree = Option<Rc<Node>>;

#[derive(Clone)]
struct Node {
    red: bool,
    /// Left and right.
    children: [Tree; 2],
    key: i64,
    value: bool,
}

fn is_red(tree: &Tree) -> bool {
    tree.as_ref().is_some_and(|node| node.red)
}

fn root(tree: &mut Tree) -> &mut Node {
    Rc::make_mut(tree.as_mut().expect("it is not a leaf"))
}

/// Makes the child on this side the root.
fn lift(tree: &mut Tree, side: usize) {
    let mut child = root(tree).children[side].take();
    root(tree).children[side] = root(&mut child).children[1 - side].take();
    root(&mut child).children[1 - side] = tree.take();
    *tree = child;
}

fn descend(tree: &mut Tree, key: i64, value: bool) {
    let Some(node) = tree else {
        *tree = Some(Rc::new(Node { red: true, children: [None, None], key, value }));
        return;
    };
    let node = Rc::make_mut(node);
    match key.cmp(&node.key) {
        Ordering::Less => descend_into::<0>(tree, key, value),
        Ordering::Greater => descend_into::<1>(tree, key, value),
        Ordering::Equal => node.value = value,
    }
}

fn descend_into<const SIDE: usize>(tree: &mut Tree, key: i64, value: bool) {
    let node = root(tree);
    descend(&mut node.children[SIDE], key, value);
    let Some(child) = node.children[SIDE].as_ref().filter(|child| child.red && !node.red) else {
        return;
    };
    if is_red(&child.children[1 - SIDE]) {
        lift(&mut node.children[SIDE], 1 - SIDE);
    } else if !is_red(&child.children[SIDE]) {
        return;
    }
    lift(tree, SIDE);
    root(&mut root(tree).children[SIDE]).red = false;
}

fn marked(tree: &Tree) -> i64 {
    tree.as_ref()
        .map_or(0, |node| i64::from(node.value) + node.children.iter().map(marked).sum::<i64>())
}

pub fn run(keys: i64) -> i64 {
    let mut tree = None;
    for key in (1..=keys).rev() {
        descend(&mut tree, key, key % 10 == 0);
        root(&mut tree).red = false;
    }
    marked(&tree)
}
