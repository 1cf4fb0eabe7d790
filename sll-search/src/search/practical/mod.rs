//! The default strategy: one depth-first walk, in which every configuration is met once.
//!
//! The [`Machine`] drives, the [`Whistle`] says where to generalize, and this file records both in
//! the lazy graph. A configuration is closed, so any later one may fold to it, and one that was
//! driven can still be given a generalization as a second alternative.

mod profile;
mod states;
mod whistle;

use profile::Profile;
use states::{State, StateId, States};
use whistle::{Hearing, Proposal, Whistle};

use super::graph::{Alternative, Graph, Kind, NodeId, Step, Why};
use super::machine::{Config, Machine, Next, Outcome, Piece, Residue, Sequel, Stage};
use super::{Algebra, Binder, Found, Name, Search, cost, goal, limits};
use crate::lang::{DataKind, Entry, Head, Program, Symbols, Term, TypeId};
use crate::stack::deeper;

/// What a state is charged, on top of its terms.
const STATE_WORK: u64 = 40;

pub fn search(search: &mut Search, program: &mut Program, entry: &Entry, budget: u64) -> Found {
    let start = search.starts.get(&entry.function).copied().unwrap_or(entry.function);
    let (root, term, size_limit) =
        (search.source(program, entry), goal(program, start), search.size_limit(entry));
    let Search { notes, rules, graph, memory, tables, .. } = search;
    let algebra = &mut Algebra::new(program, notes);
    let found = Found { root, work: 0, budget, budget_spent: false, wrong_guesses: 0 };
    if let Head::Var(_) = algebra.head(term) {
        return found;
    }
    let (extent, args) = (rules.extent(start), algebra.free_vars(term));
    let numbering: Vec<_> =
        (0..).zip(&args).map(|(number, &var)| (var, algebra.var(number))).collect();
    let (term, variables) = (algebra.substitute(term, &numbering), args.len() as u32);
    let is_needed_whole =
        has_parts(&algebra.program.symbols, algebra.program[entry.function].result);
    let mut machine = Machine::new(algebra, rules, memory, extent.data, budget);
    loop {
        let (first, wrong_guesses) = (graph.next_id(), machine.guesses.wrong());
        let (states, whistle) = Default::default();
        let source_size = extent.nodes;
        let mut walk = Walk {
            machine: &mut machine,
            graph,
            states,
            whistle,
            wrong_guesses,
            source_size,
            setbacks: 0,
            start_of_value: 0,
            size_limit,
            room: limits::runaway(size_limit),
            is_cut_short: false,
        };
        let config = Config {
            term,
            variables,
            facts: Vec::new(),
            tests: Vec::new(),
            is_needed_whole,
            stage: Stage::Fresh,
            spine: Vec::new(),
        };
        let binder = Binder { var: 0, name: Name::ANONYMOUS };
        let start =
            walk.enter(Piece { binder, config, args: args.clone(), taints: Vec::new() }, None);
        if walk.is_sound() {
            tables.insert(entry.function, walk.machine.table_nodes());
            walk.price_joins();
            walk.offer_source(first);
            walk.graph.alternatives_mut(root).push(Alternative::new(
                Step::Unfold(0),
                vec![start],
                Why::Driving,
            ));
            let work = walk.machine.algebra.work;
            return Found { work, budget_spent: walk.is_cut_short, wrong_guesses, ..found };
        }
        graph.discard_from(first);
    }
}

/// Whether `ty` is a tuple or a struct with several fields, or an `Option` or `Result` of one. Only
/// then does it matter that a result is needed whole: its parts may share work.
fn has_parts(symbols: &Symbols, ty: TypeId) -> bool {
    symbols.data(ty).is_some_and(|data| match (data.kind, &data.ctors[..]) {
        (DataKind::Option | DataKind::Result, _) => {
            data.args.iter().any(|&arg| has_parts(symbols, arg))
        }
        (_, &[ctor]) => symbols[ctor].fields.len() > 1,
        _ => false,
    })
}

struct Walk<'w, 'a> {
    machine: &'w mut Machine<'a>,
    graph: &'w mut Graph,
    states: States,
    whistle: Whistle,
    /// One more, and this walk is of no use.
    wrong_guesses: usize,
    source_size: u32,
    /// How many generalizations have taken a call out of its context.
    setbacks: usize,
    /// How many ancestors there were when the latest bound value was entered.
    start_of_value: usize,
    size_limit: usize,
    /// The nodes of code that may still be added to the graph.
    room: u64,
    is_cut_short: bool,
}

impl Walk<'_, '_> {
    /// A node on the way from the state with `config`, made before the descendants that `alternative` makes.
    fn node(&mut self, config: Term, alternative: impl FnOnce(&mut Self) -> Alternative) -> NodeId {
        let node = self.graph.open(config);
        self.graph[node].is_between_states = true;
        let alternative = alternative(self);
        self.graph.alternatives_mut(node).push(alternative);
        node
    }

    fn leaf(&mut self, term: Term, why: Why) -> NodeId {
        // The source's constants are counted with the source.
        let size = if why == Why::Driving { self.machine.algebra.shared_size(term) } else { 1 };
        self.room = self.room.saturating_sub(size.into());
        let leaf = Alternative { size, ..Alternative::new(Step::Leaf(term), Vec::new(), why) };
        self.graph.add(term, Kind::Choice(vec![leaf]))
    }

    /// The node for a piece of what follows the state `from`, or for the goal.
    fn enter(
        &mut self,
        Piece { config, args, taints, .. }: Piece,
        from: Option<StateId>,
    ) -> NodeId {
        if config.stage == Stage::Done {
            return self.leaf(config.term, Why::Driving);
        }
        self.room = self.room.saturating_sub(1 + args.len() as u64);
        let known = self.states.find(&config);
        let shown = self.machine.algebra.without_thunks(config.term);
        let jump = self.graph.open(shown);
        let id = known.unwrap_or_else(|| self.states.add(config, self.graph.open(shown)));
        let target = self.states[id].node;
        from.into_iter().for_each(|from| self.states.link(from, id, taints.clone()));
        if known.is_some() {
            self.graph[jump].kind = Kind::Fold { target, args };
        } else {
            let step = Alternative::new(Step::Jump(args), vec![target], Why::Driving);
            self.graph.alternatives_mut(jump).push(Alternative { size: 0, ..step });
            deeper(|| self.develop(id, from.is_none()));
        }
        jump
    }

    /// Gives a new state its first alternative.
    fn develop(&mut self, id: StateId, is_goal: bool) {
        self.machine.algebra.work += STATE_WORK;
        let (node, config) = (self.states[id].node, self.states[id].config.clone());
        if self.machine.budget_spent() || self.room == 0 || !self.is_sound() {
            self.is_cut_short = true;
            let source = self.call_source(&config, Why::Budget);
            return self.graph.alternatives_mut(node).push(source);
        }
        // A call that has not run leads to a configuration that is judged, unless it makes a value.
        let mut sequel =
            (config.stage == Stage::Fresh).then(|| self.machine.drive(&config, is_goal));
        let is_judged = sequel
            .as_ref()
            .map_or(!self.machine.only_repacks(&config), |sequel| !is_goal && produces(sequel));
        let starts_value =
            config.stage == Stage::Stuck && self.start_of_value == self.whistle.depth();
        let (mut earlier, mut proposal) = (Vec::new(), None);
        if is_judged {
            self.states[id].profile = Profile::of(self.machine, &config);
            let Self { machine, states, whistle, .. } = self;
            let mut hearing = Hearing { whistle, machine, states, here: id, earlier: &mut earlier };
            proposal = hearing.before_driving().or_else(|| {
                let usage =
                    sequel.get_or_insert_with(|| hearing.machine.drive(&config, false)).usage;
                hearing.after_driving(usage)
            });
        }
        if proposal.is_none() && sequel.is_none() {
            sequel = Some(self.machine.drive(&config, false));
        }
        match (proposal, sequel) {
            (None, Some(sequel)) => {
                let setbacks = self.setbacks;
                self.drive(id, sequel, is_judged);
                if starts_value && self.setbacks != setbacks {
                    self.offer_split(id);
                }
            }
            (proposal, _) => proposal.into_iter().for_each(|proposal| self.generalize(proposal)),
        }
        earlier.into_iter().for_each(|proposal| self.generalize(proposal));
    }

    fn generalize(&mut self, Proposal { state, residue, why }: Proposal) {
        let State { node, ref config, ref profile, .. } = self.states[state];
        // Data that grows beside a value that is used twice is one consumer's lag behind the other.
        let algebra = &*self.machine.algebra;
        let is_closure = |term| {
            let data = algebra.type_of(term).and_then(|ty| algebra.program.symbols.data(ty));
            data.is_some_and(|data| data.kind == DataKind::Closure)
        };
        let is_shared = profile.data == 0
            && algebra.shape(config.term).has_thunk
            && !residue.lets.iter().any(|piece| is_closure(piece.config.term));
        let why = if why == Why::Whistle && is_shared { Why::Sharing } else { why };
        let losses =
            residue.lets.iter().map(|piece| cost::loss(self.machine.algebra, piece.config.term));
        let loss = losses.fold(0, u32::saturating_add);
        self.setbacks +=
            usize::from(residue.lets.iter().any(|piece| piece.config.stage != Stage::Done));
        let alternative = Alternative { loss, ..self.bind(residue, state, why) };
        self.graph.alternatives_mut(node).insert(0, alternative);
    }

    /// A call whose fusion has been given up somewhere may have left only its first rounds peeled,
    /// so it is also driven apart from its outermost consumer. One on data is worth it all the same.
    fn offer_split(&mut self, id: StateId) {
        let State { ref config, ref profile, is_superseded, .. } = self.states[id];
        if !is_superseded
            && profile.data == 0
            && !config.spine.is_empty()
            && !self.machine.has_guess(config)
        {
            let residue = self.machine.split(config, 1);
            self.generalize(Proposal { state: id, residue, why: Why::Offered });
        }
    }

    fn drive(&mut self, id: StateId, Sequel { cases, branches, usage }: Sequel, is_judged: bool) {
        self.states[id].splits = cases.is_some();
        self.states.note_usage(id, usage);
        if is_judged {
            self.whistle.enter(self.machine, &mut self.states, id, usage);
        }
        let node = self.states[id].node;
        let shown = self.graph[node].config;
        let follow = |walk: &mut Self, branch| match branch {
            Some(outcome) => walk.node(shown, |walk| walk.follow(outcome, id)),
            None => {
                let panic = walk.machine.algebra.unreachable(shown);
                walk.leaf(panic, Why::Driving)
            }
        };
        let mut alternative = match cases {
            Some(Step::Cases { on, rule, branches: patterns }) => {
                // A loop's next round comes before its end, which then has only the general state to fold to.
                let mut branches: Vec<_> = branches.into_iter().enumerate().collect();
                branches.sort_by_key(|&(index, _)| patterns[index].fields.is_empty());
                let mut children = vec![node; branches.len()];
                for (index, branch) in branches {
                    children[index] = follow(self, branch);
                }
                Alternative {
                    size: self.machine.algebra.shared_size(on),
                    ..Alternative::new(
                        Step::Cases { on, rule, branches: patterns },
                        children,
                        Why::Driving,
                    )
                }
            }
            _ => self.follow(branches.into_iter().flatten().next().expect("a run"), id),
        };
        alternative.saving = cost::saving(usage.matches, usage.cells);
        self.graph.alternatives_mut(node).push(alternative);
        if is_judged {
            self.whistle.leave(&mut self.states, id);
        }
    }

    fn follow(&mut self, Outcome { unfoldings, next }: Outcome, from: StateId) -> Alternative {
        let shown = self.graph[self.states[from].node].config;
        let child = match next {
            Next::Value(residue) | Next::Redex(residue) if residue.lets.is_empty() => {
                self.enter(residue.body, Some(from))
            }
            Next::Value(residue) => self.node(shown, |walk| walk.bind(residue, from, Why::Driving)),
            Next::Redex(residue) => self.node(shown, |walk| walk.bind(residue, from, Why::Sharing)),
            Next::Switch(step, outcomes) => self.node(shown, |walk| {
                let branch = |outcome| walk.node(shown, |walk| walk.follow(outcome, from));
                let children: Vec<_> = outcomes.into_iter().map(branch).collect();
                Alternative {
                    size: 3 * children.len() as u32,
                    ..Alternative::new(step, children, Why::Driving)
                }
            }),
        };
        Alternative::new(Step::Unfold(unfoldings), vec![child], Why::Driving)
    }

    fn bind(&mut self, Residue { lets, body }: Residue, from: StateId, why: Why) -> Alternative {
        let binders = lets.iter().map(|piece| piece.binder).collect();
        // A body that is done takes its room first, since a recursion in the bindings may have no end.
        let leaf =
            (body.config.stage == Stage::Done).then(|| self.leaf(body.config.term, Why::Driving));
        let (outer, depth) =
            ((self.start_of_value, self.whistle.first_caller), self.whistle.depth());
        // A constructor's fields go on with the call that made it, which may recurse in them.
        (self.start_of_value, self.whistle.first_caller) =
            (depth, if why == Why::Driving { outer.1 } else { depth });
        let mut children: Vec<_> =
            lets.into_iter().map(|piece| self.enter(piece, Some(from))).collect();
        (self.start_of_value, self.whistle.first_caller) = outer;
        children.push(leaf.unwrap_or_else(|| self.enter(body, Some(from))));
        Alternative::new(Step::Let(binders), children, why)
    }

    fn is_sound(&self) -> bool {
        self.machine.guesses.wrong() == self.wrong_guesses
    }

    /// A state that goes to a more general one loses the matches that only it could decide.
    fn price_joins(&mut self) {
        for id in self.states.ids() {
            let node = self.states[id].node;
            if let [join @ Alternative { why: Why::Varying, .. }, .., driven] =
                self.graph[node].alternatives()
                && let Some((general, _)) =
                    self.graph[join.children[join.children.len() - 1]].target()
                && let Some(theirs) = self.graph[general].alternatives().last()
            {
                let lost = driven.saving.saturating_sub(theirs.saving);
                self.graph.alternatives_mut(node)[0].loss += lost;
            }
        }
    }

    /// If the graph from `first` on may be too large, lets each case split call the source instead.
    fn offer_source(&mut self, first: NodeId) {
        if (self.graph.next_id().index() - first.index()) < self.size_limit / 2 {
            return;
        }
        for id in self.states.ids() {
            let State { node, ref config, splits, .. } = self.states[id];
            if splits && !self.machine.has_guess(config) && !self.machine.is_inside_cell(config) {
                let source = self.call_source(&config.clone(), Why::Size);
                self.graph.alternatives_mut(node).insert(0, source);
            }
        }
    }

    /// The first call of the source brings in all of its functions.
    fn call_source(&mut self, config: &Config, why: Why) -> Alternative {
        let Residue { lets, body } = self.machine.as_written(config);
        let binders = lets.iter().map(|piece| piece.binder).collect();
        let children =
            lets.iter().chain([&body]).map(|piece| self.leaf(piece.config.term, why)).collect();
        let size = 1 + std::mem::take(&mut self.source_size);
        Alternative { size, ..Alternative::new(Step::Let(binders), children, why) }
    }
}

/// Whether a run ends in a value with calls in it, and so may head a loop that has no case split.
fn produces(sequel: &Sequel) -> bool {
    let has_call = |piece: &Piece| piece.config.stage != Stage::Done;
    sequel.branches.iter().flatten().any(|outcome| match &outcome.next {
        Next::Value(residue) => residue.lets.iter().any(has_call),
        Next::Redex(residue) => residue.body.config.stage == Stage::Fresh,
        Next::Switch(..) => true,
    })
}
