//! The configurations that have been met, and which of their numbers turned out to matter.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::profile::Profile;
use crate::hash::Map;
use crate::search::NodeId;
use crate::search::limits::FORESIGHT;
use crate::search::machine::{Config, Usage};
use crate::search::shape::bit;

id!(StateId);

pub struct State {
    pub node: NodeId,
    pub config: Rc<Config>,
    pub profile: Profile,
    /// The literals that decide a match in its own runs, within one more case split, and so on.
    tested: [u64; FORESIGHT],
    /// The literals that are searched for, however far on.
    pub places: u64,
    /// A hash of the values of those that decide a match in its own runs.
    pub counters: u64,
    /// The states that lead to it, each with the origins of this one's literals among its own.
    callers: Vec<(StateId, Vec<u64>)>,
    /// It was driven, and its step is a case split.
    pub splits: bool,
    /// It is an ancestor of the configuration at hand.
    pub is_open: bool,
    /// It has an alternative that goes to a more general state.
    pub is_superseded: bool,
    /// It is more general than an earlier state.
    pub is_general: bool,
}

impl State {
    /// The literals that decide a match soon.
    pub const fn steering(&self) -> u64 {
        self.tested[FORESIGHT - 1]
    }
}

#[derive(Default)]
pub struct States {
    all: Vec<State>,
    by_config: Map<Rc<Config>, StateId>,
}

impl States {
    pub fn find(&self, config: &Config) -> Option<StateId> {
        self.by_config.get(config).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.all.len()).map(StateId::new)
    }

    pub fn add(&mut self, config: Config, node: NodeId) -> StateId {
        let (id, config) = (StateId::new(self.all.len()), Rc::new(config));
        self.by_config.insert(Rc::clone(&config), id);
        self.all.push(State {
            node,
            config,
            profile: Profile::default(),
            tested: [0; FORESIGHT],
            places: 0,
            counters: 0,
            callers: Vec::new(),
            splits: false,
            is_open: false,
            is_superseded: false,
            is_general: false,
        });
        id
    }

    pub fn link(&mut self, caller: StateId, callee: StateId, taints: Vec<u64>) {
        if taints.iter().any(|&taint| taint != 0) {
            self[callee].callers.push((caller, taints));
            self.tell_callers(callee, self[callee].callers.len() - 1);
        }
    }

    pub fn note_usage(&mut self, id: StateId, usage: Usage) {
        self[id].tested.iter_mut().for_each(|tested| *tested |= usage.tested);
        self[id].places |= usage.searched;
        self[id].counters = usage.counters;
        self.tell_callers(id, 0);
    }

    /// What matters to a state matters to the literals that it came from.
    fn tell_callers(&mut self, id: StateId, first_caller: usize) {
        let mut pending = vec![(id, first_caller)];
        while let Some((id, first)) = pending.pop() {
            let (tested, places) = (self[id].tested, self[id].places);
            if tested[FORESIGHT - 1] | places == 0 {
                continue;
            }
            for index in first..self[id].callers.len() {
                let (caller, ref taints) = self[id].callers[index];
                let origins = |literals: u64| {
                    (0..).zip(taints).fold(0, |sum, (index, taint)| {
                        if literals & bit(index) == 0 { sum } else { sum | taint }
                    })
                };
                let (before, places) =
                    ((self[caller].tested, self[caller].places), origins(places));
                let (tested, caller_state) = (tested.map(origins), &mut self[caller]);
                // Only a case split puts a use further off.
                let distance = usize::from(caller_state.splits);
                (distance..FORESIGHT)
                    .for_each(|far| caller_state.tested[far] |= tested[far - distance]);
                caller_state.places |= places;
                if before != (caller_state.tested, caller_state.places) {
                    pending.push((caller, 0));
                }
            }
        }
    }
}

impl Index<StateId> for States {
    type Output = State;
    #[inline(always)]
    fn index(&self, id: StateId) -> &State {
        &self.all[id.index()]
    }
}

impl IndexMut<StateId> for States {
    fn index_mut(&mut self, id: StateId) -> &mut State {
        &mut self.all[id.index()]
    }
}
