//! Clauses to a graph of tests. The next test is always the leftmost of the first clause that can
//! still match, so nothing is evaluated that trying the clauses in order would not. Paths that leave
//! the same clauses to try share a node.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::open::{Local, Open, opens};
use super::segments::{Interval, Line};
use super::{Desugarer, Lowered};
use crate::check::typed::{Clause, Pattern};
use crate::hash::{Map, Set};
use crate::lang::{CtorId, Head};
use crate::lean::{self, CollectVec};
use crate::prim::Scalar;
use crate::stack;

id!(NodeId);
id!(RowId);

impl NodeId {
    /// No clause matches.
    pub const FAIL: Self = Self(0);
}

/// The value of each variable that a clause uses.
pub type Bindings = Vec<(usize, Open)>;

pub enum Node {
    Fail,
    /// `otherwise` is for when the clause's guard is false.
    Leaf {
        clause: usize,
        bindings: Bindings,
        otherwise: Option<NodeId>,
    },
    Switch {
        subject: Local,
        arms: Vec<(CtorId, Vec<Local>, NodeId)>,
        default: Option<NodeId>,
    },
    /// The segments cover the line, and `default` is where the most ordinary of them lead.
    Segments {
        subject: Local,
        line: Line,
        segments: Vec<(Interval, NodeId)>,
        default: NodeId,
    },
}

/// A node's successors come before it.
pub struct Decision {
    pub nodes: Vec<Node>,
    pub root: NodeId,
}

#[derive(Clone, Copy)]
struct Test<'a>(Local, &'a Pattern);

impl PartialEq for Test<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && std::ptr::eq(self.1, other.1)
    }
}

impl Eq for Test<'_> {}

impl Hash for Test<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.0.0);
    }
}

/// What is left to test of a clause, or of one of its alternatives.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Row<'a> {
    clause: usize,
    tests: Vec<Test<'a>>,
    bindings: Bindings,
}

/// A row with the pattern that it has for some subject, if any.
type Cell<'a> = (RowId, Option<&'a Pattern>);

pub struct Builder<'b, 'a> {
    desugarer: &'b mut Desugarer<'a>,
    clauses: &'a [Clause],
    /// A variable for a value that has been taken apart stands for its constructor and fields. The
    /// value is then passed on once and not twice, which lets it fuse, but fewer nodes are shared.
    rebuilds: bool,
    steps_left: usize,
    nodes: Vec<Node>,
    known: Map<Vec<RowId>, NodeId>,
    rows: Vec<Rc<Row<'a>>>,
    row_ids: Map<Rc<Row<'a>>, RowId>,
    fields: Map<(Local, CtorId), Vec<Local>>,
}

/// Gives nothing if it takes more than `steps`. `parts` are the fields of a first subject that is a
/// tuple which is never built.
pub fn decide<'a>(
    desugarer: &mut Desugarer<'a>,
    subjects: &[Local],
    parts: Option<&[Local]>,
    clauses: &'a [Clause],
    rebuilds: bool,
    steps: usize,
) -> Lowered<Option<Decision>> {
    let mut builder = Builder {
        desugarer,
        clauses,
        rebuilds: true,
        steps_left: steps,
        nodes: vec![Node::Fail],
        known: Map::default(),
        rows: Vec::new(),
        row_ids: Map::default(),
        fields: Map::default(),
    };
    let mut rows = Vec::new();
    for (index, clause) in clauses.iter().enumerate() {
        let mut row = Row { clause: index, tests: Vec::new(), bindings: Vec::new() };
        builder.add_tests(&mut row, 0, subjects, &clause.patterns);
        rows.push(builder.intern(row));
    }
    if let Some(parts) = parts {
        let tuple =
            builder.desugarer.program.symbols.ctors_of(builder.desugarer.type_of(subjects[0]))[0];
        let column = builder.column(&rows, subjects[0]);
        rows = column
            .into_iter()
            .map(|cell| builder.open_up(cell, subjects[0], tuple, parts))
            .collect_vec();
    }
    builder.rebuilds = rebuilds;
    let root = builder.node(rows)?;
    Ok((builder.steps_left > 0).then_some(Decision { nodes: builder.nodes, root }))
}

impl<'a> Builder<'_, 'a> {
    fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    fn intern(&mut self, mut row: Row<'a>) -> RowId {
        self.spend(1 + row.tests.len() + row.bindings.len());
        lean::sort_by_key(&mut row.bindings, |binding| binding.0);
        *self.row_ids.entry(Rc::new(row)).or_insert_with_key(|row| {
            self.rows.push(row.clone());
            RowId::new(self.rows.len() - 1)
        })
    }

    /// Inserts the tests of `patterns` at `at`, and notes their variables.
    fn add_tests(
        &mut self,
        row: &mut Row<'a>,
        at: usize,
        subjects: &[Local],
        patterns: &'a [Pattern],
    ) {
        let mut tests = Vec::new();
        for (&subject, mut pattern) in subjects.iter().zip(patterns) {
            while let Pattern::Bind(var, inner) = pattern {
                let variable = &self.desugarer.def().vars[*var];
                let hint = &mut self.desugarer.scope.locals[subject.index()].name;
                if hint.is_empty() {
                    hint.push_str(&variable.name);
                }
                row.bindings.extend(variable.used.then_some((*var, Open::Local(subject))));
                pattern = inner;
            }
            tests.extend((!matches!(pattern, Pattern::Wild)).then_some(Test(subject, pattern)));
        }
        row.tests.splice(at..at, tests);
    }

    /// The row with `patterns` for `parts` in place of its test of `subject`.
    fn replace(
        &mut self,
        id: RowId,
        subject: Local,
        parts: &[Local],
        patterns: &'a [Pattern],
    ) -> Row<'a> {
        let mut row = Row::clone(&self.rows[id.index()]);
        if let Some(at) = row.tests.iter().position(|test| test.0 == subject) {
            row.tests.remove(at);
            self.add_tests(&mut row, at, parts, patterns);
        }
        row
    }

    /// The rows, each split into one for each alternative that it has for `subject`.
    fn column(&mut self, rows: &[RowId], subject: Local) -> Vec<Cell<'a>> {
        let (mut cells, mut waiting) = (Vec::new(), rows.iter().rev().copied().collect_vec());
        while let Some(id) = waiting.pop() {
            match self.rows[id.index()]
                .tests
                .iter()
                .find(|test| test.0 == subject)
                .map(|test| test.1)
            {
                Some(Pattern::Or(alternatives)) => {
                    for alternative in alternatives.chunks(1).rev() {
                        let row = self.replace(id, subject, &[subject], alternative);
                        waiting.push(self.intern(row));
                    }
                }
                pattern => cells.push((id, pattern)),
            }
        }
        cells
    }

    /// The row once `subject` is known to be `ctor`, which its pattern allows.
    fn open_up(
        &mut self,
        (id, pattern): Cell<'a>,
        subject: Local,
        ctor: CtorId,
        fields: &[Local],
    ) -> RowId {
        let patterns = match pattern {
            Some(Pattern::Ctor(_, patterns)) => &patterns[..],
            _ => &[],
        };
        let mut row = self.replace(id, subject, fields, patterns);
        let is_tuple_or_cell = !fields.is_empty()
            || self.desugarer.program.symbols.ctors_of(self.desugarer.type_of(subject)).len() == 1;
        let can_build =
            self.desugarer.program.symbols[ctor].owner == self.desugarer.type_of(subject);
        if self.rebuilds && is_tuple_or_cell && can_build {
            let whole = [(subject, self.desugarer.node(Head::Ctor(ctor), opens(fields)))];
            for (_, value) in &mut row.bindings {
                *value = self.desugarer.substitute(value, &whole);
                self.steps_left = self.steps_left.saturating_sub(value.size());
            }
        }
        self.intern(row)
    }

    fn node(&mut self, mut rows: Vec<RowId>) -> Lowered<NodeId> {
        self.spend(rows.len());
        let always_matches =
            |row: &Row| row.tests.is_empty() && self.clauses[row.clause].guard.is_none();
        if let Some(last) = rows.iter().position(|id| always_matches(&self.rows[id.index()])) {
            rows.truncate(last + 1);
        }
        if rows.is_empty() || self.steps_left == 0 {
            return Ok(NodeId::FAIL);
        }
        if let Some(&node) = self.known.get(&rows) {
            return Ok(node);
        }
        let node = stack::deeper(|| self.first_test(&rows))?;
        self.known.insert(rows, node);
        Ok(node)
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    fn first_test(&mut self, rows: &[RowId]) -> Lowered<NodeId> {
        let first = self.rows[rows[0].index()].clone();
        let Some(&Test(subject, pattern)) = first.tests.first() else {
            let has_guard = self.clauses[first.clause].guard.is_some();
            // Another alternative of the clause is tried only if it could change the guard's mind.
            let may_differ = |id: &RowId| {
                let row = &self.rows[id.index()];
                row.clause != first.clause || row.bindings != first.bindings
            };
            let later = rows.iter().copied().filter(may_differ).collect_vec();
            let otherwise = has_guard.then(|| self.node(later)).transpose()?;
            return Ok(self.add(Node::Leaf {
                clause: first.clause,
                bindings: first.bindings.clone(),
                otherwise,
            }));
        };
        let column = self.column(rows, subject);
        if matches!(pattern, Pattern::Or(_)) {
            let mut seen = Set::default();
            return self.node(
                column.into_iter().map(|cell| cell.0).filter(|&id| seen.insert(id)).collect_vec(),
            );
        }
        let (symbols, ty) = (&self.desugarer.program.symbols, self.desugarer.type_of(subject));
        match symbols.scalar(ty).or(symbols.is_string(ty).then_some(Scalar::Str)) {
            Some(scalar) => self.segments(subject, Line::new(scalar), &column),
            None => self.switch(subject, &column),
        }
    }

    fn switch(&mut self, subject: Local, column: &[Cell<'a>]) -> Lowered<NodeId> {
        let mut buckets: Vec<(usize, Vec<Cell<'a>>)> = Vec::new();
        let (mut bucket_of, mut others) = (Map::default(), Vec::new());
        for &cell in column {
            let Some(&Pattern::Ctor(position, _)) = cell.1 else {
                self.spend(buckets.len());
                if self.steps_left > 0 {
                    buckets.iter_mut().for_each(|bucket| bucket.1.push(cell));
                    others.push(cell);
                }
                continue;
            };
            let bucket = *bucket_of.entry(position).or_insert_with(|| {
                self.steps_left = self.steps_left.saturating_sub(others.len());
                buckets.push((
                    position,
                    if self.steps_left > 0 { others.clone() } else { Vec::new() },
                ));
                buckets.len() - 1
            });
            buckets[bucket].1.push(cell);
        }
        let ty = self.desugarer.type_of(subject);
        let mut arms = Vec::new();
        for (position, cells) in buckets {
            let ctor = self.desugarer.matchable(ty)[position];
            let fields = self
                .fields
                .entry((subject, ctor))
                .or_insert_with(|| self.desugarer.fields(ctor))
                .clone();
            let rows = cells
                .into_iter()
                .map(|cell| self.open_up(cell, subject, ctor, &fields))
                .collect_vec();
            arms.push((ctor, fields, self.node(rows)?));
        }
        let is_complete = arms.len() == self.desugarer.matchable(ty).len();
        let default = (!is_complete)
            .then(|| self.node(others.into_iter().map(|cell| cell.0).collect_vec()))
            .transpose()?;
        Ok(self.add(Node::Switch { subject, arms, default }))
    }

    fn segments(&mut self, subject: Local, mut line: Line, column: &[Cell<'a>]) -> Lowered<NodeId> {
        let ty = self.desugarer.type_of(subject);
        let mut rows = Vec::new();
        for &(id, pattern) in column {
            rows.push(match pattern {
                Some(Pattern::Range(range)) => {
                    let row = self.replace(id, subject, &[], &[]);
                    (self.intern(row), Some(self.desugarer.interval(range, ty, &mut line)?))
                }
                _ => (id, None),
            });
        }
        let pieces = line.cut(rows.iter().filter_map(|row| row.1));
        let mut buckets = vec![(Vec::new(), false); pieces.len()];
        for (id, interval) in rows {
            let (first, last) = interval.unwrap_or(line.whole());
            let inside = pieces.partition_point(|piece| piece.0 < first)
                ..pieces.partition_point(|piece| piece.0 <= last);
            self.spend(inside.len());
            if self.steps_left == 0 {
                break;
            }
            for (rows, is_named) in &mut buckets[inside] {
                rows.push(id);
                *is_named |= interval.is_some();
            }
        }
        let ordinary = buckets.iter().position(|bucket| !bucket.1).unwrap_or(pieces.len() - 1);
        let mut segments = Vec::new();
        for (piece, (rows, _)) in pieces.into_iter().zip(buckets) {
            segments.push((piece, self.node(rows)?));
        }
        let default = segments[ordinary].1;
        Ok(self.add(Node::Segments { subject, line, segments, default }))
    }
}
