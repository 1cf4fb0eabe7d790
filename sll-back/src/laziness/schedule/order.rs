//! List scheduling: the steps of a block in their own order, but each after those that it waits for.

use std::mem::take;

use crate::eager::Var;
use crate::hash::Map;
use crate::laziness::steps::Step;
use crate::lean::CollectVec;

/// The positions of `steps` in their new order. `gifts` has what each gives away.
pub fn reads_first(steps: &[Step], gifts: &[Vec<Var>]) -> Vec<usize> {
    let mut order = Order::new(steps, gifts);
    (0..steps.len()).for_each(|step| _ = order.place(step));
    order.order
}

struct Order {
    /// By step: those whose results it needs.
    needs: Vec<Vec<usize>>,
    /// By step: the later ones that only read what it gives away.
    yields_to: Vec<Vec<usize>>,
    is_placed: Vec<bool>,
    is_waiting: Vec<bool>,
    /// By step: the waiting one that it was last found to need.
    blocked_by: Vec<Option<usize>>,
    order: Vec<usize>,
}

impl Order {
    fn new(steps: &[Step], gifts: &[Vec<Var>]) -> Self {
        let (mut needs, mut yields_to) = (Vec::new(), vec![Vec::new(); steps.len()]);
        let (mut binders, mut givers) = (Map::default(), Map::default());
        for (index, step) in steps.iter().enumerate() {
            let (read, given) = (step.reads(), &gifts[index]);
            needs.push(read.iter().filter_map(|var| binders.get(var).copied()).collect_vec());
            for var in read.iter().filter(|var| !given.contains(var)) {
                givers.get(var).into_iter().for_each(|&it: &usize| yields_to[it].push(index));
            }
            given.iter().for_each(|&var| _ = givers.entry(var).or_insert(index));
            match step {
                Step::Let(var, _) => _ = binders.insert(*var, index),
                Step::Match { fields, .. } => binders.extend(fields.iter().map(|&it| (it, index))),
            }
        }
        let (none, blocked_by) = (vec![false; steps.len()], vec![None; steps.len()]);
        Self {
            needs,
            yields_to,
            is_placed: none.clone(),
            is_waiting: none,
            blocked_by,
            order: Vec::new(),
        }
    }

    /// Places `step`, unless it needs one that is waiting for it, which it then returns.
    fn place(&mut self, step: usize) -> Option<usize> {
        let blocker = [Some(step), self.blocked_by[step]]
            .into_iter()
            .flatten()
            .find(|&it| self.is_waiting[it]);
        if self.is_placed[step] || blocker.is_some() {
            return blocker;
        }
        self.is_waiting[step] = true;
        let blocker = self.needs[step].clone().into_iter().find_map(|needed| self.place(needed));
        if blocker.is_none() {
            take(&mut self.yields_to[step]).into_iter().for_each(|reader| _ = self.place(reader));
            self.order.push(step);
        }
        (self.is_waiting[step], self.is_placed[step]) = (false, blocker.is_none());
        self.blocked_by[step] = blocker;
        blocker
    }
}
