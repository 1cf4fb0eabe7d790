//! Whether to drive on from a configuration, or to generalize it. There are four reasons to:
//!
//! 1. *Sharing a call.* It has recursed under its own context, or it is large and has another.
//! 2. *Joining.* An earlier configuration differs only in facts, and in numbers that do not matter.
//! 3. *Growth.* Its ancestors keep growing, or keep counting.
//! 4. *Variety.* Too many shapes of configuration wait at one point of the program.
//!
//! Data is never a reason: configurations that hold different pieces of it are different points.
//! The earlier configurations that a generalization covers are given it too, so that no loop is left
//! peeled and no branch keeps a copy of what follows it.

use super::profile::{Comparison, Profile, covers};
use super::states::{StateId, States};
use crate::hash::{Map, Set, mix};
use crate::lang::Head;
use crate::search::Why;
use crate::search::limits::{
    self, COMPARED, GROWTHS, INLINED_STATES, SHAPES, UNROLLED_ROUNDS, VERSIONS,
};
use crate::search::machine::{Config, Machine, Reach, Residue, Stage, Usage};
use crate::search::shape::HOLE;

/// A generalization of a state.
pub struct Proposal {
    pub state: StateId,
    pub residue: Residue,
    pub why: Why,
}

/// What is known of a call, by the hash of its frames.
#[derive(Default)]
struct Callee {
    /// Its code is shared by all contexts.
    is_shared: bool,
    /// Where it has been driven in a context, once for each frame that waits for it.
    uses: Vec<Use>,
}

#[derive(Clone, Copy)]
struct Use {
    state: StateId,
    depth: usize,
    /// The hashes of the frame that waits, and of the whole context.
    caller: u64,
    context: u64,
    /// How many calls had been driven within the context before.
    earlier_calls: usize,
}

#[derive(Default)]
pub struct Whistle {
    callees: Map<u64, Callee>,
    /// The calls that have been driven, each with its context, and how many within each context.
    driven: Set<(u64, u64)>,
    within: Map<u64, usize>,
    /// The driven states by skeleton.
    versions: Map<u64, Vec<StateId>>,
    /// The ancestors by spine, and by all that growth leaves the same.
    ancestors: [Map<u64, Vec<StateId>>; 2],
    path: Vec<Ancestor>,
    /// Where in the path the current call starts. What is before it only binds its value.
    pub first_caller: usize,
    /// What growth has been generalized to, by spine.
    lessons: Map<u64, Vec<Config>>,
    /// The skeletons at each point of the program.
    shapes: Map<u64, Set<u64>>,
}

struct Ancestor {
    state: StateId,
    keys: [u64; 2],
    redex: u64,
    /// How many frames went on waiting from its parent to it.
    waited: usize,
    cells: u32,
    /// Where in the path the nearest ancestor with fewer cells is.
    emptier: Option<usize>,
}

const BY_SPINE: usize = 0;
const BY_CLASS: usize = 1;

/// One configuration before the whistle.
pub struct Hearing<'h, 'a> {
    pub whistle: &'h mut Whistle,
    pub machine: &'h mut Machine<'a>,
    pub states: &'h mut States,
    pub here: StateId,
    /// The generalizations of earlier states.
    pub earlier: &'h mut Vec<Proposal>,
}

fn class(profile: &Profile, usage: Usage) -> u64 {
    mix(mix(profile.redex(), profile.heads), mix(profile.data, usage.digest))
}

impl Whistle {
    /// The state is driven, and is an ancestor until [`Self::leave`].
    pub fn enter(&mut self, machine: &Machine, states: &mut States, id: StateId, usage: Usage) {
        let waited = self
            .path
            .last()
            .map_or(0, |parent| states[id].profile.common_context(&states[parent.state].profile));
        let state = &mut states[id];
        state.is_open = true;
        for split @ (context, _) in
            state.profile.splits().into_iter().skip(state.profile.outside_text())
        {
            *self.within.entry(context).or_default() += usize::from(self.driven.insert(split));
        }
        self.versions.entry(skeleton(machine, &state.config)).or_default().push(id);
        let keys = [state.profile.spine, class(&state.profile, usage)];
        (self.ancestors.iter_mut().zip(keys))
            .for_each(|(index, key)| index.entry(key).or_default().push(id));
        let (redex, cells) = (state.profile.redex(), state.profile.cells);
        self.path.push(Ancestor {
            state: id,
            keys,
            redex,
            waited,
            cells,
            emptier: self.emptier(cells),
        });
    }

    /// Where in the path the nearest ancestor with fewer than `cells` is.
    fn emptier(&self, cells: u32) -> Option<usize> {
        let mut index = self.path.len().checked_sub(1)?;
        while self.path[index].cells >= cells {
            index = self.path[index].emptier?;
        }
        Some(index)
    }

    pub const fn depth(&self) -> usize {
        self.path.len()
    }

    pub fn leave(&mut self, states: &mut States, id: StateId) {
        states[id].is_open = false;
        for (index, key) in
            self.ancestors.iter_mut().zip(self.path.pop().into_iter().flat_map(|last| last.keys))
        {
            index.get_mut(&key).and_then(Vec::pop);
        }
    }
}

fn skeleton(machine: &Machine, config: &Config) -> u64 {
    mix(
        machine.algebra.shape(config.term).skeleton,
        2 * config.stage as u64 + u64::from(config.is_needed_whole),
    )
}

impl Hearing<'_, '_> {
    /// The reasons that need no look at what follows the configuration.
    pub fn before_driving(&mut self) -> Option<Proposal> {
        self.shared_call().or_else(|| self.as_learnt()).or_else(|| self.joined())
    }

    /// Those that need to know what its runs use.
    pub fn after_driving(&mut self, usage: Usage) -> Option<Proposal> {
        self.recursion(usage).or_else(|| self.growth(usage)).or_else(|| self.variety(usage))
    }

    fn proposal(&self, residue: Residue, why: Why) -> Proposal {
        Proposal { state: self.here, residue, why }
    }

    fn supersede(&mut self, state: StateId, residue: Residue, why: Why) {
        self.states[state].is_superseded = true;
        self.earlier.push(Proposal { state, residue, why });
    }

    /// The ancestors under `key` that still stand, nearest first.
    fn ancestors(&self, index: usize, key: u64, most: usize) -> Vec<StateId> {
        let all = self.whistle.ancestors[index].get(&key).into_iter().flatten().rev();
        all.take(most).copied().filter(|&id| !self.states[id].is_superseded).collect()
    }

    /// The frames of a state from `depth` on may be split from those outside them. Taking the leaves
    /// out of a result is no context: the guess at its shape would be left to prove itself.
    fn has_context(&self, state: StateId, depth: usize) -> bool {
        let root = self.machine.algebra.head(self.states[state].config.term);
        depth > usize::from(matches!(root, Head::Call(rule) if self.machine.guesses.unpacks(rule)))
    }

    fn split(&mut self, state: StateId, depth: usize) -> Residue {
        self.machine.split(&self.states[state].config, depth)
    }

    fn shared_call(&mut self) -> Option<Proposal> {
        let profile = &self.states[self.here].profile;
        let first = profile.outside_text();
        for (depth, (context, callee)) in profile.splits().into_iter().enumerate().skip(1) {
            let frames = &self.states[self.here].profile.frames;
            if !self.has_context(self.here, depth) {
                continue;
            }
            let Whistle { callees, within, .. } = &mut *self.whistle;
            let calls = |context| within.get(&context).copied().unwrap_or(0);
            let here = Use {
                state: self.here,
                depth,
                caller: frames[depth - 1].site,
                context,
                earlier_calls: calls(context),
            };
            let callee = callees.entry(callee).or_default();
            if !callee.is_shared {
                if depth < first || callee.uses.iter().any(|other| other.caller == here.caller) {
                    continue;
                }
                let is_large = callee
                    .uses
                    .iter()
                    .any(|other| calls(other.context) > other.earlier_calls + INLINED_STATES);
                if !is_large
                    || self.machine.may_return_structure(&self.states[self.here].config, depth)
                {
                    callee.uses.push(here);
                    continue;
                }
                callee.is_shared = true;
            }
            for Use { state, depth, .. } in std::mem::take(&mut callee.uses) {
                if !self.states[state].is_superseded {
                    let residue = self.split(state, depth);
                    self.supersede(state, residue, Why::Repeated);
                }
            }
            let residue = self.split(self.here, depth);
            return Some(self.proposal(residue, Why::Repeated));
        }
        None
    }

    fn recursion(&mut self, usage: Usage) -> Option<Proposal> {
        let profile = &self.states[self.here].profile;
        let path = &self.whistle.path[self.whistle.first_caller..];
        let mut waited = profile.common_context(&self.states[path.last()?.state].profile);
        let mut calls = Vec::new();
        let (redex, mut index) = (profile.redex(), path.len());
        let first = index.saturating_sub(limits::ancestors(self.machine.data));
        while index > first {
            index -= 1;
            let ancestor = &path[index];
            if ancestor.redex == redex && !self.states[ancestor.state].is_superseded {
                let depths = profile.recursion_from(&self.states[ancestor.state].profile, waited);
                calls.extend(depths.map(|depths| (ancestor.state, depths)));
            }
            waited = if ancestor.waited < waited { ancestor.waited } else { waited };
        }
        let &(_, (depth, _)) = calls.first()?;
        // A counter may soon end the recursion.
        let counts = calls.iter().all(|call| self.states[call.0].counters != usage.counters);
        if counts && calls.len() < UNROLLED_ROUNDS || !self.has_context(self.here, depth) {
            return None;
        }
        self.whistle.callees.entry(profile.splits()[depth].1).or_default().is_shared = true;
        for (ancestor, (_, depth)) in calls {
            if self.has_context(ancestor, depth) {
                let residue = self.split(ancestor, depth);
                self.supersede(ancestor, residue, Why::Whistle);
            }
        }
        let residue = self.split(self.here, depth);
        Some(self.proposal(residue, Why::Whistle))
    }

    fn joined(&mut self) -> Option<Proposal> {
        let config = self.states[self.here].config.clone();
        let (mut alike, mut rivals, mut rounds) = (Vec::new(), Vec::new(), Vec::new());
        let versions = self.whistle.versions.get_mut(&skeleton(self.machine, &config))?;
        versions.retain(|&id| !self.states[id].is_superseded);
        self.machine.algebra.work += 2 * versions.len() as u64;
        for &id in versions.iter().rev() {
            let state = &self.states[id];
            // A call that has not run is compared only to end a loop that it is in.
            if config.stage == Stage::Fresh && !state.is_open {
                continue;
            }
            match Comparison::differences(
                self.machine,
                state.config.term,
                config.term,
                state.places,
            ) {
                Some(differing) if differing & state.steering() == 0 => alike.push(id),
                Some(_) if state.is_open => rounds.push(id),
                Some(_) => rivals.push(id),
                None => {}
            }
        }
        if alike.is_empty() && rivals.len() >= VERSIONS {
            alike = rivals;
        }
        for &id in &alike {
            let state = &self.states[id];
            if let Some(residue) = self.machine.meet(
                &state.config,
                &config,
                if state.is_general { Reach::Wide } else { Reach::Least },
            ) {
                return Some(self.proposal(residue, Why::Varying));
            }
        }
        // A counter that has become unknown anyway leaves no reason to keep its first rounds.
        rounds.retain(|&id| covers(self.machine, config.term, self.states[id].config.term));
        for id in alike.into_iter().chain(rounds) {
            self.generalize_to(&config, id, Why::Varying);
        }
        None
    }

    /// Gives an earlier state the alternative of going to `general`.
    fn generalize_to(&mut self, general: &Config, id: StateId, why: Why) {
        if let Some(residue) = self.machine.meet(general, &self.states[id].config, Reach::Least) {
            self.states[self.here].is_general = true;
            self.supersede(id, residue, why);
        }
    }

    fn as_learnt(&mut self) -> Option<Proposal> {
        let state = &self.states[self.here];
        let lessons = self.whistle.lessons.get(&state.profile.spine)?;
        let is_taught = |lesson: &&Config| {
            lesson.term != state.config.term && covers(self.machine, lesson.term, state.config.term)
        };
        let lesson = lessons.iter().rev().take(COMPARED).find(is_taught)?;
        let residue = self.machine.meet(lesson, &state.config, Reach::Wide)?;
        (!residue.lets.is_empty()).then(|| self.proposal(residue, Why::Whistle))
    }

    /// The ancestor that the configuration has grown or counted away from for too long.
    fn start_of_growth(&self, usage: Usage) -> Option<StateId> {
        let profile = &self.states[self.here].profile;
        let nodes = |id: StateId| self.states[id].profile.nodes;
        let mut rounds = self.ancestors(BY_CLASS, class(profile, usage), 2 * UNROLLED_ROUNDS);
        // A buffer that is drained and filled again has not grown.
        let is_drained = |id: StateId| {
            let emptier = self.whistle.emptier(self.states[id].profile.cells);
            emptier.is_some_and(|index| self.whistle.path[index].state > id)
        };
        rounds.retain(|&id| nodes(id) <= profile.nodes && !is_drained(id));
        // A counter may soon end the growth.
        let has_grown = |&&id: &&StateId| {
            nodes(id) < profile.nodes && self.states[id].counters == usage.counters
        };
        let sizes: Set<u32> = rounds.iter().filter(has_grown).map(|&id| nodes(id)).collect();
        if rounds.len() < UNROLLED_ROUNDS && sizes.len() < GROWTHS {
            // What explodes is not waited for.
            rounds = self.ancestors(BY_SPINE, profile.spine, COMPARED);
            rounds.retain(|&id| {
                self.states[id].profile.sites == profile.sites
                    && limits::explosion(nodes(id)) < profile.nodes
            });
        }
        rounds.into_iter().min_by_key(|&id| (nodes(id), id))
    }

    fn growth(&mut self, usage: Usage) -> Option<Proposal> {
        let (state, oldest) = (&self.states[self.here], self.start_of_growth(usage)?);
        let (config, spine) = (state.config.clone(), state.profile.spine);
        if self.states[oldest].profile.spine != spine {
            return self.outgrown(oldest);
        }
        let reach = if state.profile.data == 0 { Reach::Whole } else { Reach::Wide };
        let mut residue = self.machine.meet(&self.states[oldest].config, &config, reach)?;
        let sites = |id: StateId| self.states[id].profile.sites;
        // What has stopped growing is kept, and what has not is generalized as far back as it grew.
        let mut before = self.ancestors(BY_SPINE, spine, COMPARED);
        before.retain(|&id| id < oldest && sites(id) == sites(self.here));
        for id in before {
            let wider = self.machine.meet(&self.states[id].config, &config, reach);
            let is_further = |wider: &Residue| {
                self.structures(wider) <= self.structures(&residue)
                    && self.machine.algebra.size(wider.body.config.term)
                        < self.machine.algebra.size(residue.body.config.term)
            };
            residue = wider.filter(is_further).unwrap_or(residue);
        }
        let general = residue.body.config.clone();
        if general.stage == Stage::Done {
            return Some(self.proposal(residue, Why::Whistle));
        }
        for id in self.ancestors(BY_SPINE, spine, usize::MAX) {
            if covers(self.machine, general.term, self.states[id].config.term) {
                self.generalize_to(&general, id, Why::Whistle);
            }
        }
        self.whistle.lessons.entry(spine).or_default().push(general);
        Some(self.proposal(residue, Why::Whistle))
    }

    /// The context has grown since `first` although no call has recursed under it, so it is given up.
    fn outgrown(&mut self, first: StateId) -> Option<Proposal> {
        let residue = self.isolated(self.here)?;
        if let Some(residue) = self.isolated(first) {
            self.supersede(first, residue, Why::Whistle);
        }
        Some(self.proposal(residue, Why::Whistle))
    }

    fn isolated(&mut self, id: StateId) -> Option<Residue> {
        let config = &self.states[id].config;
        let depth = config.spine.len().div_ceil(2);
        (depth == 0 || self.has_context(id, depth)).then(|| self.machine.isolate(config))?
    }

    /// How many of the bindings are more than a number or a variable.
    fn structures(&self, residue: &Residue) -> usize {
        residue
            .lets
            .iter()
            .filter(|piece| self.machine.algebra.shape(piece.config.term).skeleton != HOLE)
            .count()
    }

    fn variety(&mut self, usage: Usage) -> Option<Proposal> {
        let state = &self.states[self.here];
        let redex = self.machine.redex(&state.config);
        let point = mix(
            self.machine.algebra.head(redex).code(),
            if state.profile.data == 0 { 0 } else { mix(state.profile.data, usage.digest) },
        );
        let (shapes, own) =
            (self.whistle.shapes.entry(point).or_default(), skeleton(self.machine, &state.config));
        let is_deep = state.config.spine.len() > limits::frames(self.machine.data);
        if !is_deep && (shapes.len() < SHAPES || shapes.contains(&own)) {
            shapes.insert(own);
            return None;
        }
        let residue = self.isolated(self.here)?;
        Some(self.proposal(residue, Why::Growth))
    }
}
