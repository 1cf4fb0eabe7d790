//! Finds the slices that are paid for by a scan: their length counts cells or bytes that have been
//! walked, and no loop spends that count twice.

use super::Site;
use crate::graph::reachable;
use crate::hash::Set;
use crate::lang::{DataKind, Symbols};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};
use crate::residual::{Arm, Case, Code, Expr};

/// A number, perhaps in an `Option` or a tuple, that is a count if these parameters are. One bit stands for each
/// position. `None` is no count at all.
type Count = Option<u64>;

/// `is_recursive` is by function.
pub fn scanned_slices(code: &Code, symbols: &Symbols, is_recursive: &[bool]) -> Set<Site> {
    let mut firsts = vec![0];
    for function in &code.functions {
        firsts.push(firsts[firsts.len() - 1] + function.params.len());
    }
    let mut search = Search {
        symbols,
        is_recursive,
        firsts: &firsts,
        first: 0,
        vars: Vec::new(),
        spent: 0,
        passed: Vec::new(),
        receivers: vec![Vec::new(); firsts[code.functions.len()]],
        arbitrary: (0..firsts[1]).collect(),
        slices: Vec::new(),
    };
    for (function, &first) in code.functions.iter().zip(&firsts) {
        (search.first, search.spent, search.vars) = (first, 0, vec![None; function.vars.len()]);
        search.passed.clear();
        for (position, param) in (0..).zip(&function.params) {
            search.vars[param.index()] = 1u64.checked_shl(position);
        }
        search.expr(&function.body);
    }
    let is_arbitrary = reachable(&search.receivers, search.arbitrary);
    search.slices.retain(|&(_, first, mask)| params(first, mask).all(|it| !is_arbitrary[it]));
    search.slices.into_iter().map(|slice| slice.0).collect()
}

fn params(first: usize, mask: u64) -> impl Iterator<Item = usize> {
    (0..64 - mask.leading_zeros() as usize)
        .filter(move |bit| mask >> bit & 1 == 1)
        .map(move |bit| first + bit)
}

struct Search<'a> {
    symbols: &'a Symbols,
    is_recursive: &'a [bool],
    /// All parameters are numbered. These are the first of each function, and of this one.
    firsts: &'a [usize],
    first: usize,
    vars: Vec<Count>,
    /// On this path: the parameters that have paid for a slice, and those that were passed on, with
    /// the parameter that got them.
    spent: u64,
    passed: Vec<(u64, usize)>,
    /// By parameter: those that it is passed to.
    receivers: Vec<Vec<usize>>,
    /// The parameters that get something other than an unspent count.
    arbitrary: Vec<usize>,
    slices: Vec<(Site, usize, u64)>,
}

impl Search<'_> {
    fn is(&self, expr: &Expr, op: &Op) -> bool {
        matches!(expr, Expr::Prim(prim, _) if self.symbols[*prim].op == *op)
    }

    fn expr(&mut self, expr: &Expr) -> Count {
        match expr {
            Expr::Var(var) => self.vars[var.index()],
            Expr::Lit(_) => Some(0),
            Expr::Let(var, value, body) => {
                self.vars[var.index()] = self.expr(value);
                self.expr(body)
            }
            Expr::Case(case) => {
                for field in case.arms.iter().flat_map(|arm| &arm.fields) {
                    self.vars[field.index()] =
                        self.vars[case.on.index()].filter(|_| self.opens_count(case));
                }
                let (before, passed, mut after) = (self.spent, self.passed.len(), 0);
                for branch in case.branches() {
                    self.spent = before;
                    self.passed.truncate(passed);
                    self.expr(branch);
                    after |= self.spent;
                }
                self.spent = after;
                None
            }
            Expr::Ctor(_, args) => {
                args.iter().for_each(|arg| _ = self.expr(arg));
                None
            }
            Expr::Call(callee, args) => {
                let counts = args.iter().map(|arg| self.expr(arg)).collect_vec();
                for (receiver, count) in (self.firsts[callee.index()]..).zip(counts) {
                    match count.filter(|mask| mask & self.spent == 0) {
                        Some(mask) => {
                            params(self.first, mask)
                                .for_each(|it| self.receivers[it].push(receiver));
                            self.passed.push((mask, receiver));
                        }
                        None => self.arbitrary.push(receiver),
                    }
                }
                self.is_recursive[callee.index()].then_some(0)
            }
            Expr::Prim(prim, args) => {
                let counts = args.iter().map(|arg| self.expr(arg)).collect_vec();
                let is_length =
                    |it| self.is(it, &Op::Array(ArrayOp::Len)) || self.is(it, &Op::Method("len"));
                match self.symbols[*prim].op {
                    Op::Method("find") => Some(0),
                    // The distance between two places in one list.
                    Op::Sub if args.iter().all(is_length) => Some(0),
                    Op::Sub => counts[0],
                    Op::Add => Some(counts[0]? | counts[1]?),
                    Op::Array(ArrayOp::Range | ArrayOp::Clip) => {
                        let length = match &args[2] {
                            Expr::Prim(_, end)
                                if self.is(&args[2], &Op::Add) && end[0] == args[1] =>
                            {
                                self.expr(&end[1])
                            }
                            _ => counts[2],
                        };
                        self.spend(expr, length?);
                        None
                    }
                    _ => None,
                }
            }
        }
    }

    fn spend(&mut self, slice: Site, mask: u64) {
        self.slices.push((slice, self.first, mask));
        self.spent |= mask;
        self.arbitrary.extend(self.passed.iter().filter(|it| it.0 & mask != 0).map(|it| it.1));
    }

    /// Whether the fields in `case` are counts if what it matches is. A list's elements are not.
    fn opens_count(&self, case: &Case) -> bool {
        let owner =
            |arm: &Arm| self.symbols.data(self.symbols[arm.ctor].owner).map(|data| data.kind);
        matches!(case.arms.first().and_then(owner), Some(DataKind::Option | DataKind::Tuple))
    }
}
