//! Generalizations: a configuration as `let` bindings around one that says less.

use super::Machine;
use super::config::{Config, Fact, Residue, Stage};
use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::survey::NONE;
use crate::hash::Map;
use crate::lang::{DataKind, Head, Term};
use crate::stack::deeper;

/// How much a generalization forgets where two configurations differ.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reach {
    /// No more than it must.
    #[default]
    Least,
    /// A range that would have to be extended is forgotten, so that it is not extended again and again.
    Wide,
    /// So is the front of a list or a tree that differs further in: it is an accumulator. That is not so
    /// where there is data, for then it may be an interpreter's environment.
    Whole,
}

/// A variable of a generalization, which stands where both configurations have a variable.
#[derive(Clone, Copy)]
struct Pair {
    /// There is none if the upper one has something else.
    upper: Option<u32>,
    lower: u32,
    own: u32,
}

/// What takes each place of the lower configuration, given what the upper one has there.
#[derive(Default)]
struct Pairing {
    reach: Reach,
    pairs: Vec<Pair>,
    results: Map<(Term, Ref), Ref>,
}

impl Machine<'_> {
    /// The most specific generalization of the two, as bindings of `lower`, if that forgets anything.
    pub fn meet(&mut self, upper: &Config, lower: &Config, reach: Reach) -> Option<Residue> {
        let (root, mut pairing) = (self.resume(lower), Pairing { reach, ..Pairing::default() });
        if self.paired(upper.term, root, &mut pairing) != root {
            return None;
        }
        self.add_common_facts(upper, &mut pairing);
        let root = self.survey(root);
        let mut residue = self.read_back(root, lower.stage, &|_, _, _| false);
        // The generalization's variables are new, so that what is bound keeps all of its facts.
        for piece in residue.lets.iter_mut().chain([&mut residue.body]) {
            let origins = pairing.pairs.iter().map(|pair| (pair.own, pair.lower));
            if piece.config.stage == Stage::Done {
                let origins: Vec<_> =
                    origins.map(|(own, lower)| (own, self.algebra.var(lower))).collect();
                piece.config.term = self.algebra.substitute(piece.config.term, &origins);
            }
            for arg in &mut piece.args {
                let pair = arg
                    .checked_sub(lower.variables)
                    .and_then(|index| pairing.pairs.get(index as usize));
                *arg = pair.map_or(*arg, |pair| pair.lower);
            }
        }
        self.mirror(upper.term);
        (!residue.lets.is_empty() || residue.body.config != *lower).then_some(residue)
    }

    fn cut(&mut self, cell: Ref) -> Ref {
        let first = self.heap.reserve_args(1);
        self.heap.set_arg(first, 0, cell);
        let head = self.heap.get(cell).head;
        self.heap.add(Cell { kind: Kind::Cut, ..Cell::new(head, first, 1, false) })
    }

    /// What takes the place of `cell` where the other configuration has `upper`.
    fn paired(&mut self, upper: Term, cell: Ref, pairing: &mut Pairing) -> Ref {
        if cell == Ref::of(upper) {
            return cell;
        }
        if let Some(&known) = pairing.results.get(&(upper, cell)) {
            return known;
        }
        self.algebra.work += 4;
        let unshared = self.unshared(upper);
        let (above, Cell { head, arity, kind, .. }) =
            (self.algebra.head(unshared), *self.heap.get(cell));
        let result = match (above, self.variable(cell)) {
            // A thunk is visited once for each thing that the upper one has in its place.
            (_, Some(var)) if pairing.pairs.first().is_some_and(|first| var >= first.own) => {
                let lower = pairing.pairs[(var - pairing.pairs[0].own) as usize].lower;
                self.add_pair(None, lower, pairing)
            }
            (Head::Var(above), Some(var)) => self.add_pair(Some(above), var, pairing),
            (_, Some(var)) => self.add_pair(None, var, pairing),
            _ if matches!(kind, Kind::Cut) => cell,
            (Head::Var(_), _) => self.cut(cell),
            _ if above != head || self.is_data(unshared) && self.is_data_cell(cell) => {
                self.cut(cell)
            }
            _ => {
                let args = (0..arity).map(|index| {
                    let (upper, arg) =
                        (self.algebra.arg(unshared, index as usize), self.heap.arg(cell, index));
                    deeper(|| self.paired(upper, arg, pairing))
                });
                let args: Vec<_> = args.collect();
                let ty = self.algebra.type_of_head(head);
                let is_cut_tail = |&arg: &Ref| matches!(*self.heap.get(arg), Cell { kind: Kind::Cut, head, .. } if self.algebra.type_of_head(head) == ty);
                let is_accumulator = matches!((head, pairing.reach), (Head::Ctor(_), Reach::Whole));
                if is_accumulator && args.iter().any(is_cut_tail) {
                    self.cut(cell)
                } else if cell.is_term() {
                    self.heap.apply(head, &args)
                } else {
                    let first = self.heap.get(cell).first;
                    (0..).zip(args).for_each(|(index, arg)| self.heap.set_arg(first, index, arg));
                    cell
                }
            }
        };
        // Equal constants in two places are two things, which may come to differ.
        if !cell.is_term() {
            pairing.results.insert((upper, cell), result);
        }
        result
    }

    fn add_pair(&mut self, upper: Option<u32>, lower: u32, pairing: &mut Pairing) -> Ref {
        let own = self.new_variable();
        pairing.pairs.push(Pair { upper, lower, own });
        self.facts.cell(own)
    }

    /// Gives the generalization's variables the facts that hold of them in both configurations.
    fn add_common_facts(&mut self, upper: &Config, pairing: &mut Pairing) {
        let mut theirs = vec![None; upper.variables as usize];
        let mut wholes = vec![None; upper.variables as usize];
        for (var, fact) in &upper.facts {
            theirs[*var as usize] = Some(fact);
            if let Fact::Is(pattern) = *fact
                && let Some(Head::Var(field)) =
                    self.algebra.args(pattern).first().map(|&field| self.algebra.head(field))
            {
                wholes[field as usize] = Some(*var);
            }
        }
        let mut index = 0;
        while let Some(&Pair { upper, lower, own }) = pairing.pairs.get(index) {
            index += 1;
            let Some(upper) = upper else { continue };
            match (theirs[upper as usize], self.facts.known(lower).clone()) {
                (Some(Fact::Among(theirs)), Known::Among(ours)) => {
                    let union = theirs.union(&ours);
                    if pairing.reach == Reach::Least || union == *theirs || union == ours {
                        self.learn(own, Known::Among(union));
                    }
                }
                (Some(&Fact::Is(theirs)), Known::Is(ours))
                    if self.algebra.head(theirs) == self.heap.get(ours).head =>
                {
                    let fields = (0..self.heap.get(ours).arity).map(|index| {
                        self.paired(
                            self.algebra.arg(theirs, index as usize),
                            self.heap.arg(ours, index),
                            pairing,
                        )
                    });
                    let fields: Vec<_> = fields.collect();
                    let pattern = self.heap.apply(self.algebra.head(theirs), &fields);
                    self.learn(own, Known::Is(pattern));
                }
                _ => {}
            }
            // A variable that only the facts mention is found by its first field.
            if let (Some(theirs), Some(ours)) =
                (wholes[upper as usize], self.facts.variables[lower as usize].whole)
            {
                let theirs = self.make(Head::Var(theirs), &[]);
                self.paired(theirs, self.facts.cell(ours), pairing);
            }
        }
        let (mut lowers, mut owns) = (vec![NONE; theirs.len()], vec![NONE; theirs.len()]);
        for pair in pairing.pairs.iter().rev() {
            if let Some(upper) = pair.upper {
                (lowers[upper as usize], owns[upper as usize]) = (pair.lower, pair.own);
            }
        }
        for &(test, outcome) in &upper.tests {
            if self
                .renamed(test, &lowers)
                .is_some_and(|ours| self.facts.tests.contains(&(ours, outcome)))
            {
                let common = self.renamed(test, &owns);
                self.facts.tests.extend(common.map(|test| (test, outcome)));
            }
        }
    }

    /// Takes the frame at `depth`, and those inside it, out of their context.
    pub fn split(&mut self, config: &Config, depth: usize) -> Residue {
        let root = self.resume(config);
        let callee = self.frames.items[depth].cell;
        let bound = self.keep_shape(depth).unwrap_or(callee);
        let root = self.survey(root);
        self.survey.of(bound).into_iter().for_each(|visit| visit.is_cut = true);
        self.read_back(root, Stage::Fresh, &|_, _, _| false)
    }

    /// The last resort, which soon leaves a rule called on variables: halves the context, or binds
    /// the arguments. Data and closures go last, since they are what is specialized on.
    pub fn isolate(&mut self, config: &Config) -> Option<Residue> {
        if !config.spine.is_empty() {
            return Some(self.split(config, config.spine.len().div_ceil(2)));
        }
        [true, false].into_iter().find_map(|keeps_code| {
            let root = self.resume(config);
            let is_cut = self.cut_arguments(root, config.stage == Stage::Stuck, keeps_code);
            let root = self.survey(root);
            is_cut.then(|| self.read_back(root, Stage::Fresh, &|_, _, _| false))
        })
    }

    fn cut_arguments(&mut self, cell: Ref, keeps_first: bool, keeps_code: bool) -> bool {
        let (Cell { first, arity, .. }, mut is_cut) = (*self.heap.get(cell), false);
        for index in u32::from(keeps_first)..arity {
            let arg = self.heap.arg(cell, index);
            let symbols = &self.algebra.program.symbols;
            let is_closure = matches!(self.heap.get(arg).head, Head::Ctor(ctor)
                if symbols.data(symbols[ctor].owner).is_some_and(|data| data.kind == DataKind::Closure));
            if keeps_code && is_closure && !arg.is_term() {
                is_cut |= deeper(|| self.cut_arguments(arg, false, true));
            } else if self.variable(arg).is_none()
                && !(keeps_code && (is_closure || self.is_data_cell(arg)))
            {
                let cut = self.cut(arg);
                self.heap.set_arg(first, index, cut);
                is_cut = true;
            }
        }
        is_cut
    }

    /// `config` as it stands, for calling the source's rules.
    pub fn as_written(&mut self, config: &Config) -> Residue {
        let root = self.load(config, false);
        let root = self.survey(root);
        for index in 0..self.survey.visits.len {
            if let Some(function) = self.callee(self.survey.visits.items[index].cell) {
                self.guesses.refute(function);
            }
        }
        self.read_back(root, Stage::Done, &|_, _, _| false)
    }
}
