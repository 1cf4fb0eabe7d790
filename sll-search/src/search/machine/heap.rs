//! The graph that the machine reduces in place, with a trail for taking reductions back.
//!
//! This is the innermost loop of a macro that Cargo builds unoptimized, where indexing a `Vec` is
//! three calls and indexing a boxed slice is none.

use crate::lang::{Head, Term, Terms};

/// A cell of the current run, or the permanent cell that mirrors a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ref(pub u32);

const PERMANENT: u32 = 1 << 31;

impl Ref {
    #[inline(always)]
    pub const fn of(term: Term) -> Self {
        Self(term.0 | PERMANENT)
    }

    #[inline(always)]
    pub const fn is_term(self) -> bool {
        self.0 & PERMANENT != 0
    }

    #[inline(always)]
    pub const fn term(self) -> Term {
        Term(self.0 & !PERMANENT)
    }
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// A literal or a constructor.
    Value,
    /// A variable.
    Unknown,
    /// A call or a primitive that is yet to be reduced.
    Pending,
    /// One that was found to need something unknown.
    Blocked,
    /// A primitive that is left to run time.
    Residual,
    /// It was reduced to another cell.
    Link,
    /// Its one argument is to be bound to a variable, and so forgotten here.
    Cut,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub head: Head,
    pub kind: Kind,
    /// It has no variable and no tainted literal in it.
    pub is_closed: bool,
    /// For a piece of data, how many evaluations away from the source it is, from 1. Otherwise 0.
    pub generation: u8,
    pub arity: u32,
    /// Where its arguments start; the target of a link; or the term of a value with no arguments.
    pub first: u32,
    /// For a literal, a bit for each literal of the configuration that it was computed from.
    pub taint: u64,
}

impl Cell {
    #[inline(always)]
    pub const fn new(head: Head, first: u32, arity: u32, is_closed: bool) -> Self {
        let kind = match head {
            Head::Var(_) => Kind::Unknown,
            Head::Lit(_) | Head::Ctor(_) => Kind::Value,
            Head::Call(_) | Head::Prim(_) => Kind::Pending,
        };
        Self { head, kind, is_closed, generation: 0, arity, first, taint: 0 }
    }

    #[inline(always)]
    pub const fn is_work(&self) -> bool {
        matches!(self.kind, Kind::Pending | Kind::Blocked | Kind::Residual)
    }

    #[inline(always)]
    pub const fn is_call(&self) -> bool {
        matches!((self.kind, self.head), (Kind::Pending | Kind::Blocked, Head::Call(_)))
    }
}

/// A stack that is indexed through `items`.
pub struct Arena<T> {
    pub items: Box<[T]>,
    pub len: usize,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { items: Box::default(), len: 0 }
    }
}

impl<T: Copy> Arena<T> {
    #[inline(always)]
    pub fn push(&mut self, item: T) -> u32 {
        let index = self.reserve(1, item);
        self.items[index as usize] = item;
        index
    }

    /// The index of `count` new items, which hold anything.
    #[inline(always)]
    pub fn reserve(&mut self, count: usize, filler: T) -> u32 {
        self.len += count;
        if self.len > self.items.len() {
            self.grow(filler);
        }
        (self.len - count) as u32
    }

    fn grow(&mut self, filler: T) {
        let mut items = std::mem::take(&mut self.items).into_vec();
        items.resize(self.len.max(32) * 2, filler);
        self.items = items.into_boxed_slice();
    }
}

#[derive(Default)]
pub struct Heap {
    mirrors: Arena<Cell>,
    mirror_args: Arena<Ref>,
    cells: Arena<Cell>,
    args: Arena<Ref>,
    /// What the cells before `floor` held before they were changed.
    trail: Vec<(Ref, Cell)>,
    floor: u32,
}

/// A state of the heap to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    args: usize,
    trail: usize,
    floor: u32,
}

impl Heap {
    /// Mirrors the terms that were made since it was last called.
    #[inline(always)]
    pub fn catch_up(&mut self, terms: &Terms) {
        while self.mirrors.len < terms.count() {
            self.mirror(terms, Term::new(self.mirrors.len));
        }
    }

    fn mirror(&mut self, terms: &Terms, term: Term) {
        let (head, args) = (terms.head(term), terms.args(term));
        let first = if args.is_empty() { term.0 } else { self.mirror_args.len as u32 };
        let mut is_closed = matches!(head, Head::Lit(_) | Head::Ctor(_));
        let mut index = 0;
        while index < args.len() {
            is_closed &= self.mirrors.items[args[index].index()].is_closed;
            self.mirror_args.push(Ref::of(args[index]));
            index += 1;
        }
        self.mirrors.push(Cell::new(head, first, args.len() as u32, is_closed));
    }

    /// Drops the cells of the last run.
    pub fn clear(&mut self) {
        (self.cells.len, self.args.len, self.floor) = (0, 0, 0);
        self.trail.clear();
    }

    pub const fn count(&self) -> usize {
        self.cells.len
    }

    #[inline(always)]
    pub fn get(&self, cell: Ref) -> &Cell {
        if cell.is_term() {
            &self.mirrors.items[(cell.0 & !PERMANENT) as usize]
        } else {
            &self.cells.items[cell.0 as usize]
        }
    }

    pub fn mirror_mut(&mut self, term: Term) -> &mut Cell {
        &mut self.mirrors.items[term.index()]
    }

    /// The cell that `cell` has been reduced to so far.
    #[inline(always)]
    pub fn resolve(&self, mut cell: Ref) -> Ref {
        while let Cell { kind: Kind::Link, first, .. } = self.get(cell) {
            cell = Ref(*first);
        }
        cell
    }

    /// An argument as it is stored, which may be a link.
    #[inline(always)]
    pub fn raw_arg(&self, cell: Ref, index: u32) -> Ref {
        let args = if cell.is_term() { &self.mirror_args } else { &self.args };
        args.items[(self.get(cell).first + index) as usize]
    }

    #[inline(always)]
    pub fn arg(&self, cell: Ref, index: u32) -> Ref {
        self.resolve(self.raw_arg(cell, index))
    }

    /// Room for the arguments of a new cell.
    #[inline(always)]
    pub fn reserve_args(&mut self, count: u32) -> u32 {
        self.args.reserve(count as usize, Ref(0))
    }

    /// This is not undone, so it is for new cells, or for when no mark is open.
    #[inline(always)]
    pub fn set_arg(&mut self, first: u32, index: u32, arg: Ref) {
        self.args.items[(first + index) as usize] = arg;
    }

    #[inline(always)]
    pub fn add(&mut self, cell: Cell) -> Ref {
        Ref(self.cells.push(cell))
    }

    pub fn apply(&mut self, head: Head, args: &[Ref]) -> Ref {
        let first = self.reserve_args(args.len() as u32);
        let mut is_closed = !matches!(head, Head::Var(_));
        for (index, &arg) in (0..).zip(args) {
            is_closed &= self.get(arg).is_closed;
            self.set_arg(first, index, arg);
        }
        self.add(Cell::new(head, first, args.len() as u32, is_closed))
    }

    /// A cell for `value`, which has no arguments, that remembers where it came from.
    #[inline(always)]
    pub fn tainted(&mut self, value: Ref, taint: u64) -> Ref {
        if taint == 0 {
            return value;
        }
        self.add(Cell { is_closed: false, taint, ..*self.get(value) })
    }

    /// Whether `cell` was made since the latest mark.
    #[inline(always)]
    pub const fn is_new(&self, cell: Ref) -> bool {
        !cell.is_term() && cell.0 >= self.floor
    }

    #[inline(always)]
    fn change(&mut self, cell: Ref) -> &mut Cell {
        if cell.0 < self.floor {
            self.trail.push((cell, self.cells.items[cell.0 as usize]));
        }
        &mut self.cells.items[cell.0 as usize]
    }

    #[inline(always)]
    pub fn link(&mut self, cell: Ref, target: Ref) {
        let cell = self.change(cell);
        (cell.kind, cell.first) = (Kind::Link, target.0);
    }

    pub fn set_kind(&mut self, cell: Ref, kind: Kind) {
        self.change(cell).kind = kind;
    }

    /// Reduces `cell` to `result`, and tells where that is. An old cell links to a new one, so that
    /// a loop in it adds to the trail only once.
    #[inline(always)]
    pub fn update(&mut self, cell: Ref, result: Cell) -> Ref {
        if cell.0 >= self.floor {
            self.cells.items[cell.0 as usize] = result;
            return cell;
        }
        let new = self.add(result);
        self.link(cell, new);
        new
    }

    /// Starts recording changes, until [`Self::keep`] or [`Self::undo`].
    pub fn mark(&mut self) -> Mark {
        let floor = std::mem::replace(&mut self.floor, self.cells.len as u32);
        Mark { cells: self.cells.len, args: self.args.len, trail: self.trail.len(), floor }
    }

    /// How many calls on unknowns from before `mark` have been unfolded since.
    pub fn unfolded_since(&self, mark: Mark) -> usize {
        let is_unfolded = |(cell, old): &&(Ref, Cell)| {
            (cell.0 as usize) < mark.cells
                && old.is_call()
                && !old.is_closed
                && matches!(self.get(*cell).kind, Kind::Link)
        };
        self.trail[mark.trail..].iter().filter(is_unfolded).count()
    }

    pub const fn keep(&mut self, mark: Mark) {
        self.floor = mark.floor;
    }

    pub fn undo(&mut self, mark: Mark) {
        for (cell, old) in self.trail.drain(mark.trail..).rev() {
            self.cells.items[cell.0 as usize] = old;
        }
        (self.cells.len, self.args.len, self.floor) = (mark.cells, mark.args, mark.floor);
    }
}

/// A number for some of the cells of a run, which is emptied in constant time.
#[derive(Default)]
pub struct CellMap {
    slots: Arena<(u32, u32)>,
    epoch: u32,
}

impl CellMap {
    pub const fn clear(&mut self) {
        self.epoch += 1;
    }

    #[inline(always)]
    pub fn get(&self, cell: Ref) -> Option<u32> {
        let index = cell.0 as usize;
        let is_set = index < self.slots.len && self.slots.items[index].0 == self.epoch + 1;
        if is_set { Some(self.slots.items[index].1) } else { None }
    }

    #[inline(always)]
    pub fn insert(&mut self, cell: Ref, number: u32) {
        let index = cell.0 as usize;
        if index >= self.slots.len {
            self.slots.reserve(index + 1 - self.slots.len, (0, 0));
        }
        self.slots.items[index] = (self.epoch + 1, number);
    }

    /// Adds `cell`, and tells whether it was missing.
    #[inline(always)]
    pub fn visit(&mut self, cell: Ref) -> bool {
        let is_missing = self.get(cell).is_none();
        self.insert(cell, 0);
        is_missing
    }
}
