//! Makes room in the result before a loop whose number of rounds is known when it starts. Pushing
//! then has no call in it, and the loop can be vectorized.

use super::Translator;
use crate::hash::{Map, Set};
use crate::lang::{LitId, Symbols};
use crate::lower::rep::Rep;
use crate::lower::target::{Block, Exp, Label, Local, Pat, Stmt};
use crate::prim::{Constant, IntType, Literal, Op};

/// A variable from before the round, and how many elements or units further this is.
type Cursor = (Local, i64);

/// What one path through a round has done so far.
#[derive(Clone, Default)]
struct Path {
    pushes: u32,
    /// `None` is a value that is no cursor.
    values: Map<Local, Option<Cursor>>,
}

/// A path that breaks, and the values that it breaks with.
type Break = (Path, Vec<Option<Cursor>>);

/// A test that every round makes, and that ends the loop when it fails.
enum Limit {
    Slice(Local),
    Chars(Local),
    /// The loop goes on while the comparison holds.
    Counter(Local, Op, Bound),
}

#[derive(Clone, Copy)]
enum Bound {
    Local(Local),
    Lit(LitId),
}

struct Survey<'a> {
    symbols: &'a Symbols,
    own: Label,
    out: Local,
    /// Locals from this one on are declared inside the loop.
    inside: usize,
    limits: Vec<Limit>,
    /// The most pushes that a round makes before it leaves.
    partial: u32,
    rounds: Vec<Path>,
    /// The open labelled blocks, and what breaks to them.
    breaks: Vec<(Label, Vec<Break>)>,
    /// Some path has parted from the one being followed.
    parted: bool,
    assigned: Set<Local>,
    receivers: Vec<&'a mut Exp>,
}

/// The loop's rounds cannot be counted.
struct Unknown;
/// The path, unless it has jumped.
type Outcome = Result<Option<Path>, Unknown>;

impl Translator<'_> {
    pub(super) fn reserve_for_loops(&mut self, body: &mut Block) {
        self.reserve_in(body);
        body.walk_mut(&mut |exp| {
            exp.blocks_mut().into_iter().for_each(|block| self.reserve_in(block))
        });
    }

    fn reserve_in(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.stmts) {
            match &mut stmt {
                Stmt::Do(Exp::Loop(label, body)) => {
                    block.stmts.extend(self.reservation(*label, body))
                }
                Stmt::LetElse(_, _, otherwise) => self.reserve_in(otherwise),
                _ => {}
            }
            block.stmts.push(stmt);
        }
    }

    fn reservation(&mut self, own: Label, body: &mut Block) -> Option<Stmt> {
        let (out, is_text) = (self.carried[0], matches!(self.result(), Rep::String(..)));
        let mut survey = Survey {
            symbols: self.types.symbols,
            own,
            out,
            inside: self.loop_starts[&own],
            limits: Vec::new(),
            partial: 0,
            rounds: Vec::new(),
            breaks: Vec::new(),
            parted: false,
            assigned: Set::default(),
            receivers: Vec::new(),
        };
        survey.block(&mut body.stmts, Path::default()).ok()?;
        let count = survey.count(is_text)?;
        if is_text {
            return Some(Stmt::Do(Exp::Method("reserve", vec![Exp::Local(out), count])));
        }
        let room = self.mutable_local("room");
        survey.receivers.into_iter().for_each(|receiver| *receiver = Exp::Local(room));
        let out = Exp::Unary("&mut", Box::new(Exp::Local(out)));
        Some(Stmt::Let(Pat::Bind(room), Vec::new(), Exp::Runtime("reserve", vec![out, count])))
    }
}

fn number(value: u64) -> Exp {
    Exp::Constant(Constant::Literal(Literal::Int(IntType::Usize, value.into())))
}

impl<'a> Survey<'a> {
    /// At least as many elements as the loop pushes, and hardly more. For text it is an estimate.
    fn count(&self, is_text: bool) -> Option<Exp> {
        let pushes = self.rounds.first()?.pushes;
        if pushes == 0 || self.rounds.iter().any(|round| round.pushes != pushes) {
            return None;
        }
        let mut counts = Vec::new();
        for (at, limit) in self.limits.iter().enumerate() {
            let is_repeat = |earlier: &Limit| matches!((earlier, limit), (Limit::Slice(a), Limit::Slice(b)) if a == b);
            if !self.limits[..at].iter().any(is_repeat) {
                counts.push(self.rounds_until(limit, is_text)?);
            }
        }
        let mut count = counts.into_iter().reduce(|a, b| Exp::Runtime("Ord::min", vec![a, b]))?;
        if pushes > 1 {
            count = Exp::Method("saturating_mul", vec![count, number(pushes.into())]);
        }
        if self.partial > 0 {
            count = Exp::Method("saturating_add", vec![count, number(self.partial.into())]);
        }
        Some(count)
    }

    fn rounds_until(&self, limit: &Limit, is_text: bool) -> Option<Exp> {
        let (Limit::Slice(local) | Limit::Chars(local) | Limit::Counter(local, ..)) = *limit;
        let after = self.cursor(&self.rounds[0], local).filter(|after| after.0 == local)?;
        if self.rounds.iter().any(|round| self.cursor(round, local) != Some(after)) {
            return None;
        }
        let (now, step) = (Exp::Local(local), after.1);
        let Limit::Counter(_, op, bound) = limit else {
            let length = Exp::Method("len", vec![now]);
            return match step {
                _ if matches!(limit, Limit::Chars(_)) && !is_text => None,
                1 => Some(length),
                2.. => Some(Exp::Method("div_ceil", vec![length, number(step.unsigned_abs())])),
                _ => None,
            };
        };
        let bound = match *bound {
            Bound::Local(local) if self.assigned.contains(&local) => return None,
            Bound::Local(local) => Exp::Local(local),
            Bound::Lit(literal) => Exp::Lit(literal),
        };
        let (function, args) = match (op, step) {
            (Op::Lt, 1) => ("Counter::below", vec![now, bound]),
            (Op::Le, 1) => ("Counter::up_through", vec![now, bound]),
            (Op::Ne, 1) => ("Counter::around", vec![now, bound]),
            (Op::Gt, -1) => ("Counter::below", vec![bound, now]),
            (Op::Ge, -1) => ("Counter::down_through", vec![now, bound]),
            (Op::Ne, -1) => ("Counter::around", vec![bound, now]),
            _ => return None,
        };
        Some(Exp::Runtime(function, args))
    }

    fn cursor(&self, path: &Path, local: Local) -> Option<Cursor> {
        path.values
            .get(&local)
            .copied()
            .unwrap_or((local.index() < self.inside).then_some((local, 0)))
    }

    fn value(&self, path: &Path, exp: &Exp) -> Option<Cursor> {
        if let Exp::Local(local) = exp {
            return self.cursor(path, *local);
        }
        let (op, _, [from, Exp::Lit(by)]) = exp.operation(self.symbols)? else { return None };
        let step = match (op, &self.symbols[*by]) {
            (Op::Add | Op::Method("wrapping_add"), Literal::Int(_, 1)) => 1,
            (Op::Sub | Op::Method("wrapping_sub"), Literal::Int(_, 1)) => -1,
            _ => return None,
        };
        self.value(path, from).map(|(base, offset)| (base, offset + step))
    }

    /// Whether `exp` is a jump that stays in the loop.
    fn is_jump_within(&self, exp: &Exp) -> bool {
        match exp {
            Exp::Continue(label) => *label == self.own,
            Exp::Break(label, _) => self.breaks.iter().any(|open| open.0 == *label),
            _ => false,
        }
    }

    fn leaves(&self, block: &Block) -> bool {
        let mut stays = false;
        block.walk(&mut |exp| stays |= self.is_jump_within(exp));
        !stays
    }

    fn panics(&self, block: &Block) -> bool {
        match block.sole() {
            Some(Exp::Prim(prim, _)) => self.symbols[*prim].op.diverges(),
            sole => matches!(sole, Some(Exp::Runtime("unreachable", _))),
        }
    }

    fn block(&mut self, stmts: &'a mut [Stmt], mut path: Path) -> Outcome {
        for stmt in stmts {
            match self.statement(stmt, path)? {
                Some(next) => path = next,
                None => return Ok(None),
            }
        }
        Ok(Some(path))
    }

    fn statement(&mut self, stmt: &'a mut Stmt, mut path: Path) -> Outcome {
        match stmt {
            Stmt::Let(pat, _, Exp::Labelled(label, block)) => {
                return self.labelled(Some(pat), *label, block, path);
            }
            Stmt::Do(Exp::Labelled(label, block)) => {
                return self.labelled(None, *label, block, path);
            }
            Stmt::Let(Pat::Bind(local), _, value) => {
                path.values.insert(*local, self.value(&path, value));
            }
            Stmt::Let(..) | Stmt::Do(Exp::Runtime("drop" | "release", _)) => {}
            Stmt::LetElse(pat, on, otherwise) => {
                self.side(otherwise, self.list_limit(&path, pat, on), &path)?;
                self.bind_tail(&mut path, pat, on);
            }
            Stmt::Do(Exp::Method("push", args)) if matches!(args[0], Exp::Local(out) if out == self.out) =>
            {
                path.pushes += 1;
                self.receivers.push(&mut args[0]);
            }
            Stmt::Do(Exp::Block(block)) => return self.block(&mut block.stmts, path),
            Stmt::Do(Exp::Assign(locals, values)) => {
                let values: Vec<_> = values.iter().map(|value| self.value(&path, value)).collect();
                self.assigned.extend(locals.iter().copied());
                path.values.extend(locals.iter().copied().zip(values));
            }
            Stmt::Do(Exp::If(test, then, Some(otherwise))) => {
                let stays = self.leaves(otherwise);
                let (side, main) = if stays { (otherwise, then) } else { (then, otherwise) };
                self.side(side, self.counter_limit(&path, test, stays), &path)?;
                return self.block(&mut main.stmts, path);
            }
            Stmt::Do(Exp::If(test, then, None)) => {
                self.side(then, self.counter_limit(&path, test, false), &path)?
            }
            Stmt::Do(Exp::Match(on, arms)) => {
                let main = arms.iter().rposition(|arm| !self.leaves(&arm.1)).ok_or(Unknown)?;
                let (before, rest) = arms.split_at_mut(main);
                let ((pat, main), after) = rest.split_first_mut().ok_or(Unknown)?;
                for (_, side) in before.iter_mut().chain(after) {
                    self.side(side, self.list_limit(&path, pat, on), &path)?;
                }
                self.bind_tail(&mut path, pat, on);
                return self.block(&mut main.stmts, path);
            }
            Stmt::Do(Exp::Continue(label)) if *label == self.own => {
                self.rounds.push(path);
                return Ok(None);
            }
            Stmt::Do(Exp::Break(label, values)) => {
                let values = values.iter().map(|value| self.value(&path, value)).collect();
                self.breaks
                    .iter_mut()
                    .find(|open| open.0 == *label)
                    .ok_or(Unknown)?
                    .1
                    .push((path, values));
                return Ok(None);
            }
            Stmt::Do(_) => return Err(Unknown),
        }
        Ok(Some(path))
    }

    /// Follows a branch off the path. If it leaves the loop, `limit` must say when.
    fn side(
        &mut self,
        block: &'a mut Block,
        limit: Option<Limit>,
        path: &Path,
    ) -> Result<(), Unknown> {
        if self.panics(block) {
            return Ok(());
        }
        if !self.leaves(block) {
            self.parted = true;
            return self.block(&mut block.stmts, path.clone()).map(drop);
        }
        self.limits.push(limit.filter(|_| !self.parted).ok_or(Unknown)?);
        self.partial = self.partial.max(path.pushes);
        Ok(())
    }

    fn labelled(
        &mut self,
        pat: Option<&Pat>,
        label: Label,
        block: &'a mut Block,
        path: Path,
    ) -> Outcome {
        self.breaks.push((label, Vec::new()));
        self.block(&mut block.stmts, path)?;
        let pats = match pat {
            Some(Pat::Tuple(pats)) => &pats[..],
            _ => pat.map_or(&[][..], std::slice::from_ref),
        };
        let mut merged: Option<Path> = None;
        for (mut path, values) in self.breaks.pop().ok_or(Unknown)?.1 {
            for (pat, value) in pats.iter().zip(values) {
                if let Pat::Bind(local) = pat {
                    path.values.insert(*local, value);
                }
            }
            if let Some(other) = merged {
                if other.pushes != path.pushes {
                    return Err(Unknown);
                }
                path.values.retain(|local, value| other.values.get(local) == Some(value));
            }
            merged = Some(path);
        }
        Ok(merged)
    }

    /// The list that a pattern for a head and a tail looks at.
    fn list(&self, path: &Path, pat: &Pat, on: &Exp) -> Option<Cursor> {
        match (pat, on) {
            (Pat::Slice(parts), Exp::Unary("*", list)) if !parts.is_empty() => {
                self.value(path, list)
            }
            (Pat::Maybe(parts), Exp::Runtime(_, list)) if !parts.is_empty() => {
                self.value(path, &list[0])
            }
            _ => None,
        }
    }

    fn list_limit(&self, path: &Path, pat: &Pat, on: &Exp) -> Option<Limit> {
        let list = self.list(path, pat, on)?.0;
        Some(if let Pat::Slice(_) = pat { Limit::Slice(list) } else { Limit::Chars(list) })
    }

    fn bind_tail(&self, path: &mut Path, pat: &Pat, on: &Exp) {
        if let Pat::Slice(parts) | Pat::Maybe(parts) = pat
            && let [_, Pat::Bind(tail) | Pat::BindRef(tail)] = parts[..]
        {
            path.values
                .insert(tail, self.list(path, pat, on).map(|(list, offset)| (list, offset + 1)));
        }
    }

    /// The limit, for a loop that goes on while `test` has the value `stays`.
    fn counter_limit(&self, path: &Path, test: &Exp, stays: bool) -> Option<Limit> {
        let (op, ty, [left, right]) = test.operation(self.symbols)? else { return None };
        let op = if stays { op } else { op.opposite()? };
        self.symbols.scalar(ty).filter(|scalar| scalar.is_int())?;
        let unchanged =
            |exp: &Exp| self.value(path, exp).filter(|cursor| cursor.1 == 0).map(|cursor| cursor.0);
        let bound = match right {
            Exp::Lit(literal) => Bound::Lit(*literal),
            _ => Bound::Local(unchanged(right)?),
        };
        Some(Limit::Counter(unchanged(left)?, op, bound))
    }
}
