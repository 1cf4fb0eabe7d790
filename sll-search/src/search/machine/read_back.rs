//! The graph as configurations: one for the root, and one for each cell that is cut from it.

use super::Machine;
use super::config::{Config, FIRST_THUNK, Fact, Piece, Residue, Stage};
use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::survey::{NONE, SEVERAL, Visit};
use crate::lang::{Head, Term};
use crate::search::limits::{BULKY, KNOWN_TESTS, KNOWN_VARIABLES};
use crate::search::shape::HOLE;
use crate::search::{Binder, Name};
use crate::stack::deeper;

/// What becomes of a visited cell.
#[derive(Clone, Copy)]
struct Fate {
    /// The visit at the root of the piece that it is in, or [`SEVERAL`].
    owner: u32,
    /// How many times the piece mentions it: once, or more.
    uses: u32,
    /// If it is the root of a piece that is bound, the variable.
    variable: u32,
    /// If it is the root of a piece, whether that calls anything.
    has_call: bool,
    /// If it is a thunk that has been read already, its term.
    term: Option<Term>,
}

/// The piece that is being read.
struct Reader<'f> {
    fates: &'f mut [Fate],
    root: usize,
    renumbers: bool,
    /// The piece's number for each variable of the graph.
    numbers: &'f mut [u32],
    args: Vec<u32>,
    taints: Vec<u64>,
    thunks: u32,
}

impl Reader<'_> {
    fn number(&mut self, var: u32) -> u32 {
        if self.numbers[var as usize] == NONE {
            self.numbers[var as usize] = self.args.len() as u32;
            self.args.push(var);
        }
        self.numbers[var as usize]
    }

    fn has(&self, var: u32) -> bool {
        self.numbers[var as usize] != NONE
    }
}

/// Whether work in the root's piece is to be cut from it, given whether the piece uses it twice.
pub type Cuts<'p> = &'p dyn Fn(&Machine, &Visit, bool) -> bool;

impl Machine<'_> {
    /// Reads back the graph that was last surveyed. Besides the cuts, work that several pieces need
    /// is bound, so that none is copied. The root's piece has `stage` if its spine is left whole.
    /// With [`Stage::Done`] every piece is as it would be written, calls and all.
    pub(super) fn read_back(&mut self, root: Ref, stage: Stage, cuts: Cuts) -> Residue {
        let mut fates = self.assign_owners(stage != Stage::Done, cuts);
        let mut numbers = vec![NONE; self.facts.variables.len()];
        let bound = (0..fates.len()).filter(|&index| fates[index].variable != NONE);
        // The other pieces may know of a view, so it is bound before them.
        let (views, others): (Vec<_>, Vec<_>) =
            bound.partition(|&index| self.remember_view(index, fates[index].variable));
        let read = |index: usize| {
            self.read_piece(self.survey.visits.items[index].cell, index, &mut fates, &mut numbers)
        };
        let lets = views.into_iter().chain(others).map(read).collect();
        let last = fates.len().wrapping_sub(1);
        let mut body = self.read_piece(root, last, &mut fates, &mut numbers);
        let frames = &self.frames.items[..self.frames.len];
        let is_whole = frames
            .windows(2)
            .all(|pair| self.heap.arg(pair[0].cell, pair[0].index) == pair[1].cell)
            && frames.iter().all(|frame| {
                self.survey.index(frame.cell).is_some_and(|index| fates[index].variable == NONE)
            });
        if let (Stage::Stuck | Stage::Paused, [context @ .., _]) = (stage, frames)
            && is_whole
            && body.config.stage == Stage::Fresh
        {
            body.config.stage = stage;
            body.config.spine = context.iter().map(|frame| frame.index).collect();
        }
        Residue { lets, body }
    }

    /// If a visited cell is a view of a variable, notes that `bound` is that view. What is then learnt of
    /// it holds for each later one, as when every route of a table reads the path afresh.
    fn remember_view(&mut self, index: usize, bound: u32) -> bool {
        let cell = self.survey.visits.items[index].cell;
        let is_new = |&var: &u32| matches!(self.facts.known(var), Known::Nothing);
        let Some(var) = self.viewed(cell).filter(|_| self.heap.get(cell).is_work()).filter(is_new)
        else {
            return false;
        };
        let view = self.heap.apply(self.heap.get(cell).head, &[self.facts.cell(bound)]);
        self.learn(var, Known::Is(view));
        true
    }

    fn assign_owners(&mut self, drives_on: bool, cuts: Cuts) -> Vec<Fate> {
        let count = self.survey.visits.len;
        let mut fates =
            vec![Fate { owner: NONE, uses: 0, variable: NONE, has_call: false, term: None }; count];
        let root = (count as u32).wrapping_sub(1);
        for index in (0..count).rev() {
            let (visit, fate) = (self.survey.visits.items[index], fates[index]);
            let cell = *self.heap.get(visit.cell);
            let is_shared = fate.uses > 1;
            let is_bound = match cell.kind {
                _ if index as u32 == root || fate.owner == NONE => false,
                _ if visit.is_cut => true,
                Kind::Unknown => false,
                Kind::Value => is_shared && visit.size > BULKY,
                _ => {
                    fate.owner == SEVERAL
                        || is_shared && !(visit.has_call && drives_on)
                        || fate.owner == root && cuts(self, &visit, is_shared)
                }
            };
            let mut owner = fate.owner;
            if is_bound || index as u32 == root {
                owner = index as u32;
                fates[index].variable = if is_bound { self.new_variable() } else { NONE };
            }
            if owner == NONE {
                continue;
            }
            // Shared work is read as a thunk, which only a piece that is driven again may hold.
            if (cell.is_call() || is_shared && !is_bound && cell.is_work()) && drives_on {
                fates[owner as usize].has_call = true;
            }
            // A constructor is copied to each use, and its fields with it.
            let uses =
                if matches!(cell.kind, Kind::Value) && is_shared && !is_bound { 2 } else { 1 };
            for position in 0..cell.arity {
                if let Some(arg) = self.survey.index(self.heap.arg(visit.cell, position)) {
                    let arg = &mut fates[arg];
                    arg.uses += uses;
                    arg.owner =
                        if arg.owner == NONE || arg.owner == owner { owner } else { SEVERAL };
                }
            }
        }
        fates
    }

    fn read_piece(
        &mut self,
        cell: Ref,
        root: usize,
        fates: &mut [Fate],
        numbers: &mut [u32],
    ) -> Piece {
        let (var, renumbers) =
            fates.get(root).map_or((NONE, false), |fate| (fate.variable, fate.has_call));
        let mut reader = Reader {
            fates,
            root,
            renumbers,
            numbers,
            args: Vec::new(),
            taints: Vec::new(),
            thunks: 0,
        };
        let term = self.read(cell, &mut reader);
        let (facts, tests) = if renumbers {
            (self.read_facts(&mut reader), self.read_tests(&reader))
        } else {
            Default::default()
        };
        let Reader { args, taints, .. } = reader;
        args.iter().for_each(|&var| numbers[var as usize] = NONE);
        let stage = if renumbers { Stage::Fresh } else { Stage::Done };
        let is_needed_whole = self.is_needed_whole && var == NONE;
        let config = Config {
            term,
            variables: args.len() as u32,
            facts,
            tests,
            is_needed_whole,
            stage,
            spine: Vec::new(),
        };
        let name = if var == NONE { Name::ANONYMOUS } else { self.name_of(root) };
        Piece { binder: Binder { var, name }, config, args, taints }
    }

    fn name_of(&self, visit: usize) -> Name {
        let visit = &self.survey.visits.items[visit];
        let parent = self.heap.get(visit.parent);
        // A cut has the head of what it holds, and not that head's arguments.
        if let Kind::Cut = parent.kind {
            return self
                .survey
                .index(visit.parent)
                .map_or(Name::ANONYMOUS, |cut| self.name_of(cut));
        }
        let label = self.heap.get(self.heap.arg(visit.parent, 0)).head;
        self.rules.name_of_argument(parent.head, visit.position as usize, label)
    }

    fn read_variable(&mut self, var: u32, reader: &mut Reader) -> Term {
        let var = if reader.renumbers { reader.number(var) } else { var };
        self.make(Head::Var(var), &[])
    }

    fn read(&mut self, cell: Ref, reader: &mut Reader) -> Term {
        let Cell { head, kind, arity, first, taint, generation, .. } = *self.heap.get(cell);
        let index = self.survey.index(cell);
        let mut is_thunk = false;
        if let Some(index) = index
            && index != reader.root
        {
            let fate = reader.fates[index];
            if fate.variable != NONE {
                return self.read_variable(fate.variable, reader);
            }
            if let Some(term) = fate.term {
                return term;
            }
            is_thunk = fate.uses > 1 && self.heap.get(cell).is_work();
        }
        match (kind, head) {
            (Kind::Cut, _) => return self.read(self.heap.arg(cell, 0), reader),
            (Kind::Unknown, Head::Var(var)) => return self.read_variable(var, reader),
            (Kind::Value, _) if arity == 0 => {
                if self.algebra.shape(Term(first)).skeleton == HOLE {
                    reader.taints.push(taint);
                }
                return Term(first);
            }
            _ if cell.is_term()
                && (generation > 0 || !reader.renumbers || self.algebra.has_work(cell.term())) =>
            {
                return cell.term();
            }
            _ => {}
        }
        let (literals, thunk) = (reader.taints.len(), FIRST_THUNK + reader.thunks);
        reader.thunks += is_thunk as u32;
        let (mut args, mut position) = (Vec::with_capacity(arity as usize), 0);
        while position < arity {
            args.push(deeper(|| self.read(self.heap.arg(cell, position), reader)));
            position += 1;
        }
        let mut term = self.make(head, &args);
        if self.is_data(term) {
            reader.taints.truncate(literals);
        }
        if let (true, Some(index)) = (is_thunk, index) {
            term = self.make(Head::Var(thunk), &[term]);
            reader.fates[index].term = Some(term);
        }
        term
    }

    /// What is known of the piece's variables, of their fields, and of what they are all the fields of.
    fn read_facts(&mut self, reader: &mut Reader) -> Vec<(u32, Fact)> {
        let (mut facts, mut number) = (Vec::new(), 0);
        while number < reader.args.len() && facts.len() < KNOWN_VARIABLES {
            let var = reader.args[number];
            match self.facts.known(var).clone() {
                Known::Nothing => {}
                Known::Among(values) => facts.push((number as u32, Fact::Among(values))),
                Known::Is(pattern) => {
                    let fields = self
                        .fields(pattern)
                        .into_iter()
                        .map(|field| self.read_variable(field, reader));
                    let fields: Vec<_> = fields.collect();
                    facts.push((
                        number as u32,
                        Fact::Is(self.make(self.heap.get(pattern).head, &fields)),
                    ));
                }
            }
            // The piece may yet put a cell back together, which it need not do if it has the cell.
            if let Some(whole) = self.facts.variables[var as usize].whole
                && !reader.has(whole)
                && let Known::Is(pattern) = *self.facts.known(whole)
                && matches!(self.heap.get(pattern).head, Head::Ctor(ctor) if self.algebra.program.symbols[ctor].is_cell())
                && self.fields(pattern).into_iter().all(|field| reader.has(field))
            {
                reader.number(whole);
            }
            number += 1;
        }
        facts
    }

    /// The latest outcomes of tests on the piece's variables.
    fn read_tests(&mut self, reader: &Reader) -> Vec<(Term, bool)> {
        let mut tests = Vec::new();
        for index in 0..self.facts.tests.len() {
            let (test, outcome) = self.facts.tests[index];
            tests.extend(self.renamed(test, reader.numbers).map(|test| (test, outcome)));
        }
        tests.drain(..tests.len().saturating_sub(KNOWN_TESTS));
        tests
    }

    /// `test` with its variables renumbered, if each has a number.
    pub(super) fn renamed(&mut self, test: Term, numbers: &[u32]) -> Option<Term> {
        let head = match self.algebra.head(test) {
            _ if self.algebra.is_closed(test) => return Some(test),
            Head::Var(var) => {
                Head::Var(Some(numbers[var as usize]).filter(|&number| number != NONE)?)
            }
            head => head,
        };
        let mut args = self.algebra.args(test).to_vec();
        for arg in &mut args {
            *arg = self.renamed(*arg, numbers)?;
        }
        Some(self.make(head, &args))
    }
}
