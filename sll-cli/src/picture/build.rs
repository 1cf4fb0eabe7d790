//! From the search's graph to labelled nodes.

use std::collections::VecDeque;

use sll_core::internals::hash::{Map, Set};
use sll_core::internals::lang::{Block, CtorId, Entry, Head, Term, TypeId};
use sll_core::internals::prim::Scalar;
use sll_core::internals::search::{
    Alternative, Binder, Branch, Kind, NodeId, Search, Step, Values,
};
use sll_core::internals::select::Chosen;
use sll_core::internals::stack::deeper;

use super::{Node, Picture, Role, reasons};
use crate::print::{Configurations, Style, Variables, parameter_names};

/// The characters that a configuration may take in a picture, and beside one.
const DRAWN: usize = 150;
const FULL: usize = 1000;
const EDGE: usize = 56;

/// What there is to draw of an entry.
pub struct Subject<'a> {
    pub block: &'a Block,
    pub style: Style,
    pub entry: &'a Entry,
    pub search: &'a Search,
    pub root: NodeId,
    pub chosen: Option<&'a Chosen>,
}

#[derive(Clone, Copy)]
pub struct Scope {
    /// Every alternative, rather than the chosen ones.
    pub lazy: bool,
    /// The most nodes to label.
    pub most: usize,
}

impl Subject<'_> {
    pub fn picture(&self, Scope { lazy, most }: Scope) -> Picture {
        let picks = self.chosen.iter().flat_map(|chosen| &chosen.picks);
        let mut builder = Builder {
            subject: self,
            lazy,
            picks: picks.map(|pick| (pick.node, pick.alternative)).collect(),
            configurations: Configurations::new(self.block, self.style),
            variables: Variables::default(),
            near: Set::default(),
            seen: Set::default(),
            numbered: Map::default(),
            count: 0,
            nodes: Vec::new(),
        };
        let signature = &self.block.interface.signatures[self.entry.signature];
        for (var, name) in (0..).zip(parameter_names(signature)) {
            builder.variables.bind(var, &name);
        }
        builder.mark_nearest(most);
        builder.visit(self.root, None, String::new());
        let kind = if lazy { "Lazy graph" } else { "Configuration graph" };
        let total = builder.count + builder.nodes.iter().map(|node| node.hidden).sum::<usize>();
        Picture { title: format!("{kind} of {}", self.entry.name), nodes: builder.nodes, total }
    }
}

struct Builder<'a> {
    subject: &'a Subject<'a>,
    lazy: bool,
    picks: Map<NodeId, usize>,
    configurations: Configurations<'a>,
    variables: Variables,
    /// The nodes to label.
    near: Set<NodeId>,
    seen: Set<NodeId>,
    /// The number of each node so far, and the names of its variables in order of first occurrence.
    numbered: Map<NodeId, (usize, Vec<String>)>,
    count: usize,
    nodes: Vec<Node>,
}

impl<'a> Builder<'a> {
    fn alternatives(&self, node: NodeId) -> &'a [Alternative] {
        let all = self.subject.search.graph[node].alternatives();
        match self.picks.get(&node) {
            Some(&index) if !self.lazy && !all.is_empty() => &all[index..=index],
            _ => all,
        }
    }

    fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
        let children = self.alternatives(node).iter().flat_map(|alternative| &alternative.children);
        let target = self.subject.search.graph[node].target().map(|target| target.0);
        children.copied().filter(move |_| target.is_none()).chain(target)
    }

    /// The child that stands for `node`, if its one step changes nothing.
    fn stand_in(&self, node: NodeId) -> Option<NodeId> {
        let graph = &self.subject.search.graph;
        match self.alternatives(node) {
            [Alternative { step: Step::Unfold(0), children, .. }] => {
                Some(children[0]).filter(|&child| {
                    graph[child].target().is_some() || graph[child].config == graph[node].config
                })
            }
            [Alternative { step: Step::Jump(_), children, .. }] => Some(children[0]),
            _ => None,
        }
    }

    fn mark_nearest(&mut self, most: usize) {
        let (mut queue, mut count) = (VecDeque::from([self.subject.root]), 0);
        while let Some(node) = queue.pop_front().filter(|_| count < most) {
            if self.near.insert(node) {
                count += usize::from(self.stand_in(node).is_none());
                queue.extend(self.children(node));
            }
        }
    }

    fn count_from(&mut self, node: NodeId) -> usize {
        let (mut pending, mut count) = (vec![node], 0);
        while let Some(node) = pending.pop() {
            if self.seen.insert(node) {
                count += usize::from(self.stand_in(node).is_none());
                pending.extend(self.children(node));
            }
        }
        count
    }

    fn free_vars(&self, term: Term) -> Vec<u32> {
        let terms = &self.subject.block.program.terms;
        let (mut pending, mut seen, mut vars) = (vec![term], Set::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match terms.head(term) {
                _ if terms.is_closed(term) || !seen.insert(term) => {}
                Head::Var(var) => vars.push(var),
                _ => pending.extend(terms.args(term).iter().rev()),
            }
        }
        vars
    }

    fn show(&self, term: Term, room: usize) -> String {
        self.configurations.show(term, &self.variables, room)
    }

    fn visit(&mut self, id: NodeId, parent: Option<usize>, edge: String) {
        if let Some(parent) = parent.filter(|_| !self.near.contains(&id)) {
            self.nodes[parent].hidden += self.count_from(id);
            return;
        }
        let Some((target, args)) = self.subject.search.graph[id].target() else {
            return self.draw(id, parent, edge);
        };
        // A target has variables of its own, and is drawn where it is first reached.
        let mut inner = Variables::default();
        let mut vars = self.free_vars(self.subject.search.graph[target].config);
        vars.extend(vars.len() as u32..args.len() as u32);
        let mut hints = Vec::new();
        for (var, &arg) in vars.into_iter().zip(args) {
            hints.push(self.variables.name(arg).to_owned());
            inner.bind(var, &hints[hints.len() - 1]);
        }
        let outer = std::mem::replace(&mut self.variables, inner);
        self.seen.insert(id);
        if self.seen.contains(&target) {
            let index = self.add(target, parent, edge);
            self.nodes[index].is_selected = self.lazy && self.picks.contains_key(&id);
            self.fold(index, target, &hints);
        } else {
            self.near.insert(target);
            deeper(|| self.draw(target, parent, edge));
        }
        self.variables = outer;
    }

    /// Adds a node that shows the configuration of `id`.
    fn add(&mut self, id: NodeId, parent: Option<usize>, edge: String) -> usize {
        let config = self.subject.search.graph[id].config;
        self.count += 1;
        self.nodes.push(Node {
            number: Some(self.count),
            parent,
            edge,
            config: self.show(config, DRAWN),
            full_config: self.show(config, FULL),
            is_selected: self.lazy && self.picks.contains_key(&id),
            ..Node::default()
        });
        self.nodes.len() - 1
    }

    fn draw(&mut self, id: NodeId, parent: Option<usize>, edge: String) {
        self.seen.insert(id);
        let config = self.subject.search.graph[id].config;
        let names =
            self.free_vars(config).into_iter().map(|var| self.variables.name(var).to_owned());
        self.numbered.insert(id, (self.count + 1, names.collect()));
        if let Some(child) = self.stand_in(id) {
            self.near.insert(child);
            return self.visit(child, parent, edge);
        }
        let index = self.add(id, parent, edge);
        // The steps between two states have no configuration of their own.
        if self.subject.search.graph[id].is_between_states {
            self.nodes[index].config.clear();
            self.nodes[index].full_config.clear();
        }
        match (&self.subject.search.graph[id].kind, self.alternatives(id)) {
            (Kind::Whistle { against }, _) => {
                let name = self.refer(index, *against);
                self.describe(
                    index,
                    Role::Whistle,
                    format!("whistle against {name}"),
                    reasons::whistle(&name),
                );
            }
            (_, [only]) => deeper(|| self.step(index, only)),
            (_, several) => {
                let count = several.len();
                self.describe(
                    index,
                    Role::Choice,
                    format!("choice of {count}"),
                    reasons::choice(count),
                );
                for (position, alternative) in several.iter().enumerate() {
                    let is_selected = self.picks.get(&id) == Some(&position);
                    self.nodes.push(Node { parent: Some(index), is_selected, ..Node::default() });
                    deeper(|| self.step(self.nodes.len() - 1, alternative));
                }
            }
        }
    }

    fn describe(&mut self, index: usize, role: Role, step: String, reason: String) {
        let node = &mut self.nodes[index];
        (node.role, node.step, node.reason) = (role, step, reason);
    }

    /// Points the node at `target`, and gives what to call that.
    fn refer(&mut self, index: usize, target: NodeId) -> String {
        self.nodes[index].target = self.numbered.get(&target).map(|known| known.0);
        self.nodes[index]
            .target
            .map_or("a node not shown".to_owned(), |number| format!("node {number}"))
    }

    fn fold(&mut self, index: usize, target: NodeId, args: &[String]) {
        let name = self.refer(index, target);
        let old_names =
            self.numbered.get(&target).iter().flat_map(|known| &known.1).collect::<Vec<_>>();
        let pairs = old_names.into_iter().zip(args);
        let renaming: Vec<_> = pairs
            .filter(|(old, new)| old != new)
            .map(|(old, new)| format!("{old} := {new}"))
            .collect();
        self.describe(
            index,
            Role::Fold,
            format!("fold to {name}"),
            reasons::fold(&name, &renaming),
        );
    }

    fn step(&mut self, index: usize, alternative: &Alternative) {
        let Alternative { step, children, why, .. } = alternative;
        let (mut subject, scope) = (String::new(), self.variables.count());
        let visit_all = |this: &mut Self| {
            children.iter().for_each(|&child| this.visit(child, Some(index), String::new()));
        };
        let label = match step {
            Step::Leaf(_) if reasons::role(step, *why) == Role::Leaf => String::new(),
            Step::Leaf(_) => "call the source".to_owned(),
            Step::Jump(_) => unreachable!("a jump is drawn as its target"),
            Step::Switch { var, scalar, arms, .. } => {
                subject = self.variables.name(*var).to_owned();
                for (values, &child) in arms.iter().zip(children) {
                    self.visit(child, Some(index), ranges(*scalar, values));
                }
                format!("match {subject}")
            }
            Step::Build(_) | Step::Unfold(_) => {
                visit_all(self);
                match step {
                    Step::Unfold(0) => "drive".to_owned(),
                    Step::Unfold(1) => "unfold".to_owned(),
                    Step::Unfold(count) => format!("unfold {count} calls"),
                    _ => "decompose".to_owned(),
                }
            }
            Step::Cases { on, rule, branches } => {
                subject = self.show(*on, EDGE);
                let is_test = self.subject.block.program[*rule].params[0].ty == TypeId::BOOL;
                for (branch, &child) in branches.iter().zip(children) {
                    let edge = self.branch(&subject, branch, is_test);
                    self.visit(child, Some(index), edge);
                    self.variables.truncate(scope);
                }
                format!("{} {subject}", if is_test { "if" } else { "match" })
            }
            Step::Let(binders) if binders.is_empty() => {
                visit_all(self);
                "forget tests".to_owned()
            }
            Step::Let(binders) => {
                self.bindings(index, binders, children);
                self.variables.truncate(scope);
                "let".to_owned()
            }
        };
        let label = reasons::tag(*why).map_or(label.clone(), |tag| format!("{label} ({tag})"));
        self.describe(
            index,
            reasons::role(step, *why),
            label,
            reasons::reason(step, *why, &subject),
        );
    }

    fn bind(&mut self, binder: &Binder) -> String {
        self.variables.bind(binder.var, self.subject.search.rules.text(binder.name))
    }

    /// Binds the fields, and says what the branch knows.
    fn branch(&mut self, subject: &str, branch: &Branch, is_test: bool) -> String {
        let fields = branch.fields.iter().map(|field| self.bind(field)).collect();
        match branch.ctor {
            Some(ctor) if is_test => (ctor == CtorId::TRUE).to_string(),
            Some(ctor) => format!("{subject} = {}", self.configurations.pattern(ctor, fields)),
            None => "otherwise".to_owned(),
        }
    }

    fn bindings(&mut self, index: usize, binders: &[Binder], children: &[NodeId]) {
        for (position, &child) in children.iter().enumerate() {
            let edge = binders.get(position).map_or("in".to_owned(), |each| self.bind(each) + " =");
            self.visit(child, Some(index), edge);
        }
    }
}

/// `values` as a pattern. Those of an enum are the positions of its constructors.
fn ranges(scalar: Option<Scalar>, values: &Values) -> String {
    let value = |number| match scalar.and_then(|scalar| Values::literal(scalar, number)) {
        Some(literal) => format!("{literal:#}"),
        None => format!("#{number}"),
    };
    let range = |&(least, greatest): &(i128, i128)| match least == greatest {
        true => value(least),
        false => format!("{}..={}", value(least), value(greatest)),
    };
    let text = values.ranges().iter().map(range).collect::<Vec<_>>().join(" | ");
    if text.chars().count() <= EDGE {
        text
    } else {
        text.chars().take(EDGE - 1).chain(['…']).collect()
    }
}
