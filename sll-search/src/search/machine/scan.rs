//! Skips the entries of a constant table that the facts rule out.
//!
//! A search through a table of words becomes a trie, and every node of that would go through the rest
//! of the table again. But a round that leaves the search as it was has read little: the first letter,
//! or two. So a round is *probed* on a copy of the arguments that stops at some *level* of what is known.
//! If it changes nothing there, it changes nothing for any arguments that agree so far, and that is
//! remembered. Only the entries that one level cannot skip are probed at the next.

use super::facts::Known;
use super::heap::{Cell, Kind, Ref};
use super::reduce::Need;
use super::{Machine, Mode, Stop};
use crate::hash::Map;
use crate::lang::{DataKind, FunId, Head, PrimId, Term};
use crate::prim::Op;
use crate::search::Values;
use crate::search::limits::{self, BULKY, SCAN_CREDIT};
use crate::stack::deeper;

/// What is known of a cell of the arguments. Fields are positions in the [`Outline`].
#[derive(Clone, PartialEq, Eq, Hash)]
enum Part {
    Unknown,
    Data(Term),
    Among(Values),
    /// A constructor, or the primitive that sees a string as a list.
    Is(Head, Vec<usize>),
}

/// The cells of a call's other arguments, breadth first.
struct Outline {
    function: FunId,
    args: Vec<usize>,
    parts: Vec<Part>,
    /// How many parts each level has, and its number among all levels.
    levels: Vec<(usize, usize)>,
}

impl Outline {
    /// Whether the first `known` parts tell nothing of this one, not even that another is the same.
    fn is_free(&self, known: usize, position: usize) -> bool {
        let parts = &self.parts[..known];
        let holds = |part: &Part| matches!(part, Part::Is(_, fields) if fields.contains(&position));
        parts.get(position).is_none_or(|part| *part == Part::Unknown)
            && self.args.iter().filter(|&&arg| arg == position).count() == 1
            && !parts.iter().any(holds)
    }
}

#[derive(Clone, Copy)]
struct Skip {
    /// The table from the first entry that is not skipped.
    rest: Ref,
    entries: u32,
}

#[derive(Default)]
pub struct Scans {
    /// By the level before, and the parts that it adds.
    levels: Map<(Option<usize>, Vec<Part>), usize>,
    /// By level and table.
    skips: Map<(usize, Ref), Skip>,
    /// By function, the arguments that a skipped round adds 1 to, each with that addition.
    counters: Map<FunId, Vec<(u32, PrimId)>>,
    /// By function, the attempts that have not been paid for by a skipped entry.
    debts: Map<FunId, u32>,
}

impl Machine<'_> {
    /// Takes the rounds of `call` that change nothing, if it is matching a long table.
    pub(super) fn skip_entries(&mut self, call: Ref, function: FunId, table: Ref) -> Option<Need> {
        if matches!(self.mode, Mode::Evaluating) || !self.is_long_table(table) {
            return None;
        }
        // A rule that has work to do for every entry is tried only now and then.
        let debt = self.scans.debts.entry(function).or_default();
        *debt += 1;
        if *debt > SCAN_CREDIT && !debt.is_multiple_of(SCAN_CREDIT) {
            return None;
        }
        let outline = self.outline(call, function);
        let Skip { rest, entries } = self.skip(&outline, outline.levels.len(), table);
        if entries == 0 {
            return None;
        }
        self.scans.debts.insert(function, 0);
        self.usage.usage.matches += 2 * entries;
        let Cell { head, arity, .. } = *self.heap.get(call);
        let mut args: Vec<_> = (0..arity).map(|index| self.heap.arg(call, index)).collect();
        args[0] = rest;
        for (index, add) in self.scans.counters[&function].clone() {
            let scalar = self.algebra.program.symbols.operand_type(add)?;
            (i128::from(entries) <= Values::bounds(scalar)?.1).then_some(())?;
            let entries = self.number(scalar, entries as usize, 0);
            args[index as usize] =
                self.heap.apply(Head::Prim(add), &[args[index as usize], entries]);
        }
        let rest = self.heap.apply(head, &args);
        Some(self.reduced(call, rest))
    }

    /// Text is none: it is copied or compared, and not searched.
    fn is_long_table(&self, list: Ref) -> bool {
        self.has_entry(list)
            && self.algebra.size(list.term()) >= limits::LONG_TABLE
            && self.algebra.extent(self.heap.arg(list, 0).term()) > 1
    }

    fn has_entry(&self, list: Ref) -> bool {
        let Cell { kind: Kind::Value, head: Head::Ctor(ctor), arity: 2, .. } = *self.heap.get(list)
        else {
            return false;
        };
        let symbols = &self.algebra.program.symbols;
        list.is_term()
            && !self.algebra.has_work(list.term())
            && symbols.is_list(symbols[ctor].owner)
    }

    fn outline(&mut self, call: Ref, function: FunId) -> Outline {
        let mut cells = Vec::new();
        let position = |cells: &mut Vec<Ref>, cell: Ref| {
            // Equal constants in two places are two things.
            let known = cells.iter().position(|&other| other == cell && !cell.is_term());
            known.unwrap_or_else(|| {
                cells.push(cell);
                cells.len() - 1
            })
        };
        let Cell { head, arity, .. } = *self.heap.get(call);
        let args: Vec<_> =
            (1..arity).map(|index| position(&mut cells, self.heap.arg(call, index))).collect();
        let mut level = self.level(None, vec![Part::Is(head, args.clone())]);
        let (mut parts, mut levels, mut start) = (Vec::new(), Vec::new(), 0);
        while let Some(&cell) = cells.get(parts.len()) {
            let part = match self.variable(cell).map(|var| self.facts.known(var)) {
                _ if parts.len() > BULKY as usize => Part::Unknown,
                Some(Known::Nothing) => Part::Unknown,
                Some(Known::Among(values)) => Part::Among(values.clone()),
                None if self.is_data_cell(cell) => Part::Data(cell.term()),
                None if !self.may_steer(cell) => Part::Unknown,
                known => {
                    let value = if let Some(&Known::Is(pattern)) = known { pattern } else { cell };
                    let Cell { head, arity, .. } = *self.heap.get(value);
                    let field = |index| position(&mut cells, self.heap.arg(value, index));
                    Part::Is(head, (0..arity).map(field).collect())
                }
            };
            let ends_level = matches!(part, Part::Among(_)) || parts.len() + 1 == cells.len();
            parts.push(part);
            if ends_level {
                level = self.level(Some(level), parts[start..].to_vec());
                start = parts.len();
                levels.push((start, level));
            }
        }
        self.algebra.work += 4 * parts.len() as u64;
        parts.resize(cells.len(), Part::Unknown);
        Outline { function, args, parts, levels }
    }

    fn level(&mut self, before: Option<usize>, parts: Vec<Part>) -> usize {
        let next = self.scans.levels.len();
        *self.scans.levels.entry((before, parts)).or_insert(next)
    }

    /// Whether `cell` is a structure, a function or one of two cases. A number or a tag is more likely
    /// the best entry so far, with which no two searches would agree.
    fn may_steer(&self, cell: Ref) -> bool {
        let Cell { kind: Kind::Value, head: Head::Ctor(ctor), arity, .. } = *self.heap.get(cell)
        else {
            return false;
        };
        let symbols = &self.algebra.program.symbols;
        let data = symbols.data(symbols[ctor].owner);
        arity > 0
            || data.is_some_and(|data| data.kind == DataKind::Closure || data.ctors.len() <= 2)
    }

    /// The entries at the start of `table` that this many levels can skip.
    fn skip(&mut self, outline: &Outline, levels: usize, table: Ref) -> Skip {
        let mut skip = Skip { rest: table, entries: 0 };
        let Some(&(known, level)) = outline.levels[..levels].last() else { return skip };
        let then = |first: Skip, next: Skip| Skip { entries: first.entries + next.entries, ..next };
        let mut passed = Vec::new();
        while self.has_entry(skip.rest) && !self.budget_spent() {
            self.algebra.work += 2;
            if let Some(&next) = self.scans.skips.get(&(level, skip.rest)) {
                skip = then(skip, next);
                break;
            }
            passed.push(skip);
            skip = then(skip, deeper(|| self.skip(outline, levels - 1, skip.rest)));
            if !self.has_entry(skip.rest) || !self.changes_nothing(outline, known, skip.rest) {
                break;
            }
            skip = then(skip, Skip { rest: self.heap.arg(skip.rest, 1), entries: 1 });
        }
        for start in passed {
            let entries = skip.entries - start.entries;
            self.scans.skips.insert((level, start.rest), Skip { entries, ..skip });
        }
        skip
    }

    /// Whether the round for the first entry of `table` comes back to the same call on its other entries,
    /// but for its counters, given the first `known` parts.
    fn changes_nothing(&mut self, outline: &Outline, known: usize, table: Ref) -> bool {
        let outer = (self.fuel, self.frames.len, self.facts.variables.len(), self.speculation.read);
        let (usage, mark) = ((self.usage.usage, self.usage.unfoldings), self.heap.mark());
        let mode = std::mem::replace(&mut self.mode, Mode::Speculating);
        // The outcomes of other tests are no part of a level.
        let tests = std::mem::take(&mut self.facts.tests);
        self.fuel = limits::fuel(0);
        let rest = self.new_variable();
        let (rest, mut copies) = (self.facts.cell(rest), vec![None; outline.parts.len()]);
        let first = self.heap.apply(self.heap.get(table).head, &[self.heap.arg(table, 0), rest]);
        let mut args = vec![first];
        args.extend(
            outline.args.iter().map(|&arg| self.copy(&outline.parts[..known], arg, &mut copies)),
        );
        let head = Head::Call(outline.function);
        let call = self.heap.apply(head, &args);
        let is_stuck = matches!(self.reduce(call), Stop::Stuck);
        let call = self.heap.resolve(call);
        args[0] = rest;
        let mut counters = Vec::new();
        let is_same = is_stuck
            && self.heap.get(call).head == head
            && (0..).zip(args).all(|(index, old)| {
                let new = self.heap.arg(call, index);
                let add = self.steps_by_one(new, &Op::Add, old);
                let add = add.filter(|_| outline.is_free(known, outline.args[index as usize - 1]));
                counters.extend(add.map(|add| (index, add)));
                add.is_some() || self.comes_to(new, old)
            })
            && *self.scans.counters.entry(outline.function).or_insert_with(|| counters.clone())
                == counters;
        self.heap.undo(mark);
        self.facts.variables.truncate(outer.2);
        (self.mode, self.fuel, self.frames.len) = (mode, outer.0, outer.1);
        (self.speculation.read, self.facts.tests) = (outer.3, tests);
        self.usage.take_back(usage.0);
        self.usage.unfoldings = usage.1;
        is_same
    }

    /// The cell at `position`, with new variables for whatever `parts` does not tell.
    fn copy(&mut self, parts: &[Part], position: usize, copies: &mut [Option<Ref>]) -> Ref {
        if let Some(copy) = copies[position] {
            return copy;
        }
        let known = match parts.get(position) {
            Some(&Part::Data(term)) => return Ref::of(term),
            Some(Part::Is(head, fields)) => {
                let fields: Vec<_> = fields
                    .iter()
                    .map(|&field| deeper(|| self.copy(parts, field, copies)))
                    .collect();
                let value = match fields[..] {
                    [] => Ref::of(self.make(*head, &[])),
                    _ => self.heap.apply(*head, &fields),
                };
                if let Head::Ctor(_) = head {
                    return *copies[position].insert(value);
                }
                Known::Is(value)
            }
            Some(Part::Among(values)) => Known::Among(values.clone()),
            Some(Part::Unknown) | None => Known::Nothing,
        };
        self.algebra.work += 2;
        let var = self.new_variable();
        self.learn(var, known);
        *copies[position].insert(self.facts.cell(var))
    }

    /// Whether `cell` reduces to `value`, or to a copy of it.
    fn comes_to(&mut self, cell: Ref, value: Ref) -> bool {
        if !matches!(self.reduce(cell), Stop::Value) {
            return false;
        }
        let cell = self.heap.resolve(cell);
        let (Cell { kind, head, arity, .. }, other) =
            (*self.heap.get(cell), self.heap.get(value).head);
        cell == value
            || matches!(kind, Kind::Value)
                && head == other
                && (0..arity).all(|index| {
                    deeper(|| {
                        self.comes_to(self.heap.arg(cell, index), self.heap.arg(value, index))
                    })
                })
    }
}
