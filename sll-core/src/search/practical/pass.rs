//! One pass from a configuration to a finished graph, with one alternative at each node.

use std::rc::Rc;

use super::Finished;
use super::driver::{Driver, Run};
use super::experience::Experience;
use super::facts::{Config, Fact};
use super::generalize::Generalization;
use super::machine::Stop;
use super::whistle::{Verdict, Whistle};
use crate::hash::Map;
use crate::lang::{Head, Term};
use crate::search::graph::{Alternative, Binder, Graph, Kind, NodeId, Step, Why};
use crate::stack::deeper;

/// What a node of the graph is charged, on top of its terms.
const NODE_WORK: u64 = 8;

pub struct Pass<'p, 'a> {
    driver: &'p mut Driver<'a>,
    graph: &'p mut Graph,
    experience: &'p mut Experience,
    finished: &'p Map<Config, NodeId>,
    whistle: Whistle,
    /// The node of each canonical configuration so far, finished or not.
    seen: Map<Config, NodeId>,
    regions: u32,
    /// The first node since a call was last unfolded on the way here.
    stalled_from: NodeId,
    /// The pass gives up at this node.
    last_node: NodeId,
    /// The earliest node that the current subgraph folds to.
    earliest_target: NodeId,
    record: Record,
}

/// What a pass did.
#[derive(Default)]
pub struct Record {
    /// The nodes that driving went on from, innermost first.
    pub driven: Vec<Driven>,
    /// Each fold, and its target.
    pub folds: Vec<(NodeId, NodeId)>,
    pub calls_source: bool,
    pub budget_spent: bool,
    /// It had too many nodes, and was cut short.
    pub overflowed: bool,
    /// It guessed the shape of a result wrongly, and is not to be used.
    pub is_refuted: bool,
}

pub struct Driven {
    pub node: NodeId,
    /// The node after its last descendant.
    pub end: NodeId,
    pub config: Config,
    pub canonical: Config,
    pub spine: Vec<usize>,
    /// Nothing below it folds to a node before it.
    pub is_closed: bool,
}

impl<'p, 'a> Pass<'p, 'a> {
    pub fn new(
        driver: &'p mut Driver<'a>,
        graph: &'p mut Graph,
        experience: &'p mut Experience,
        finished: &'p Finished,
    ) -> Self {
        let finished = finished.of(driver.machine.strict);
        let (whistle, seen, record) = Default::default();
        let earliest_target = NodeId(u32::MAX);
        let last_node = NodeId(graph.next_id().0.saturating_add(experience.most_nodes()));
        experience.start_pass();
        Self {
            driver,
            graph,
            experience,
            finished,
            whistle,
            seen,
            regions: 0,
            stalled_from: NodeId(0),
            last_node,
            earliest_target,
            record,
        }
    }

    pub fn supercompile(mut self, goal: Term) -> (NodeId, Record) {
        (self.visit(goal, &[], 0), self.record)
    }

    pub fn supercompile_generalized(mut self, general: &Generalization) -> (Alternative, Record) {
        (self.generalized(general, &[], Why::Offered, 0), self.record)
    }

    fn visit(&mut self, term: Term, facts: &[Fact], region: u32) -> NodeId {
        let algebra = &*self.driver.machine.algebra;
        if algebra.is_constant(term) || !algebra.shape(term).has_call && !algebra.is_closed(term) {
            return self.leaf(term);
        }
        let is_call = matches!(algebra.head(term), Head::Call(_));
        if let Some(why) = self.must_stop() {
            return self.node(term, |pass| pass.call_source(term, why));
        }
        let mut run = self.driver.run(term, facts);
        if is_call
            && run.stop == Stop::Value
            && self.driver.machine.algebra.shape(run.output.term).has_call
        {
            run = self.driver.before_producing(&run).unwrap_or(run);
        }
        deeper(|| self.follow(&run, region))
    }

    fn must_stop(&mut self) -> Option<Why> {
        self.record.overflowed |= self.graph.next_id() > self.last_node;
        let spent = self.driver.machine.budget_spent().then_some(Why::Budget);
        spent.or((self.record.overflowed || self.record.is_refuted).then_some(Why::Growth))
    }

    /// A node for `config`, made before the descendants that `alternative` makes.
    fn node(&mut self, config: Term, alternative: impl FnOnce(&mut Self) -> Alternative) -> NodeId {
        self.driver.machine.algebra.work += NODE_WORK;
        let node = self.graph.open(config);
        let alternative = alternative(self);
        self.graph.alternatives_mut(node).push(alternative);
        node
    }

    fn leaf(&mut self, term: Term) -> NodeId {
        self.node(term, |pass| pass.as_it_stands(term, Why::Driving))
    }

    fn as_it_stands(&mut self, term: Term, why: Why) -> Alternative {
        let size = self.driver.machine.algebra.shared_size(term);
        Alternative { step: Step::Leaf(term), children: Vec::new(), size, why }
    }

    /// The first call of the source brings in all of its functions.
    fn call_source(&mut self, term: Term, why: Why) -> Alternative {
        for unpacker in self.driver.machine.unpackers_in(term) {
            self.driver.machine.returned.refute(unpacker);
            self.record.is_refuted = true;
        }
        let mut leaf = self.as_it_stands(term, why);
        if !self.record.calls_source {
            leaf.size = leaf.size.saturating_add(self.driver.machine.extent.nodes);
        }
        self.record.calls_source = true;
        self.record.budget_spent |= why == Why::Budget;
        leaf
    }

    fn follow(&mut self, run: &Rc<Run>, region: u32) -> NodeId {
        let bound = |pass: &mut Self| match run.lets[..] {
            [] => pass.arrive(run, region),
            _ => pass.node(run.input.term, |pass| {
                pass.bind(&run.lets, &run.input.facts, Why::Sharing, |pass| {
                    pass.arrive(run, region)
                })
            }),
        };
        match run.unfoldings {
            0 => bound(self),
            count => self.node(run.input.term, |pass| {
                let outer = std::mem::replace(&mut pass.stalled_from, pass.graph.next_id());
                let child = bound(pass);
                pass.stalled_from = outer;
                Alternative::new(Step::Unfold(count), vec![child], Why::Driving)
            }),
        }
    }

    fn bind(
        &mut self,
        bindings: &[(Binder, Term)],
        facts: &[Fact],
        why: Why,
        body: impl FnOnce(&mut Self) -> NodeId,
    ) -> Alternative {
        let mut children: Vec<_> =
            bindings.iter().map(|&(_, value)| self.visit_apart(value, facts)).collect();
        children.push(body(self));
        Alternative::new(
            Step::Let(bindings.iter().map(|binding| binding.0).collect()),
            children,
            why,
        )
    }

    fn visit_apart(&mut self, term: Term, facts: &[Fact]) -> NodeId {
        self.regions += 1;
        self.visit(term, facts, self.regions)
    }

    fn generalized(
        &mut self,
        general: &Generalization,
        facts: &[Fact],
        why: Why,
        region: u32,
    ) -> Alternative {
        self.bind(&general.bindings, facts, why, |pass| {
            pass.visit(general.body.term, &general.body.facts, region)
        })
    }

    fn arrive(&mut self, run: &Rc<Run>, region: u32) -> NodeId {
        match run.stop {
            Stop::Value => self.decompose(&run.output, region),
            _ => self.checkpoint(run, region),
        }
    }

    fn decompose(&mut self, value: &Config, region: u32) -> NodeId {
        let algebra = &*self.driver.machine.algebra;
        let (head, args) = (algebra.head(value.term), algebra.args(value.term).to_vec());
        let with_calls = args.iter().filter(|&&arg| algebra.shape(arg).has_call).count();
        if with_calls == 0 {
            return self.leaf(value.term);
        }
        self.node(value.term, |pass| {
            let child = |arg| match with_calls {
                1 => pass.visit(arg, &value.facts, region),
                _ => pass.visit_apart(arg, &value.facts),
            };
            Alternative::new(Step::Build(head), args.into_iter().map(child).collect(), Why::Driving)
        })
    }

    /// Folds, generalizes or drives on.
    fn checkpoint(&mut self, run: &Rc<Run>, region: u32) -> NodeId {
        let config = &run.output;
        let (canonical, args) = config.canonical(self.driver.machine.algebra);
        if let Some(&target) = self.seen.get(&canonical) {
            // Folding to an ancestor with no progress since would make a loop that does nothing.
            if target >= self.stalled_from && self.graph[target].alternatives().is_empty() {
                return self.node(config.term, |pass| pass.call_source(config.term, Why::Growth));
            }
            let fold = self.graph.add(config.term, Kind::Fold { target, args });
            self.record.folds.push((fold, target));
            self.earliest_target = self.earliest_target.min(target);
            return fold;
        }
        let node = self.graph.next_id();
        self.seen.insert(canonical.clone(), node);
        self.node(config.term, |pass| {
            if let Some(why) = pass.must_stop() {
                return pass.call_source(config.term, why);
            }
            match pass.whistle.judge(pass.driver, pass.experience, run, region) {
                Verdict::CallSource => pass.call_source(config.term, Why::Growth),
                Verdict::Generalize(general, why) => {
                    pass.generalized(&general, &config.facts, why, region)
                }
                Verdict::Drive => {
                    let alternative = match pass.finished.get(&canonical) {
                        Some(&finished) => {
                            Alternative::new(Step::Reuse(args), vec![finished], Why::Driving)
                        }
                        None => pass.drive(node, canonical, run, region),
                    };
                    pass.whistle.leave();
                    alternative
                }
            }
        })
    }

    fn drive(
        &mut self,
        node: NodeId,
        canonical: Config,
        run: &Rc<Run>,
        region: u32,
    ) -> Alternative {
        let outer_target = std::mem::replace(&mut self.earliest_target, node);
        let sequel = self.driver.sequel(run);
        let children =
            sequel.runs.iter().map(|next| deeper(|| self.follow(next, region))).collect();
        self.record.driven.push(Driven {
            node,
            end: self.graph.next_id(),
            config: run.output.clone(),
            canonical,
            spine: run.spine.clone(),
            is_closed: self.earliest_target == node,
        });
        self.earliest_target = self.earliest_target.min(outer_target);
        let step = sequel.cases.clone().unwrap_or(Step::Unfold(0));
        let size = match step {
            Step::Cases { on, .. } => self.driver.machine.algebra.shared_size(on),
            _ => 1,
        };
        Alternative { step, children, size, why: Why::Driving }
    }
}
