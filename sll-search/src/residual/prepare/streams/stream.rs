//! Which list types are streams: the code makes every value of one a cell at a time, and reads it once.

use super::affinity;
use crate::graph::reachable;
use crate::hash::Set;
use crate::lang::{Opaque, Symbols, TypeId};
use crate::residual::results::{LONGEST_PATH, is_wrapper};
use crate::residual::{Code, Expr, Function, Var, edit};

/// The cells that may be written out in a row. More are a table, and each would become a function.
const LONGEST_ROW: usize = 3;
/// The variables that a tail may capture. They are copied wherever the stream goes.
const MOST_CAPTURED: usize = 6;
/// The passes over the code in which parameters may be found to get something other than a tail.
const MOST_ROUNDS: usize = 16;

pub struct Stream {
    pub list: TypeId,
    /// By type: it is the list, or has it inside.
    holders: Vec<bool>,
    /// The same for Rust values. One that moves out of a list would be cloned out of a captured one.
    foreign: Vec<bool>,
    /// By function: the variables that may hold a computed cell. The others only get tails.
    pub computed: Vec<Set<Var>>,
}

impl Stream {
    pub fn of(code: &Code, symbols: &Symbols, list: TypeId) -> Option<Self> {
        let mut owners = vec![Vec::new(); symbols.type_ids().count()];
        for ty in symbols.type_ids() {
            for field in symbols.ctors_of(ty).iter().flat_map(|&ctor| &symbols[ctor].fields) {
                owners[field.ty.index()].push(ty.index());
            }
        }
        let is_foreign = |&ty: &TypeId| !matches!(symbols.opaque(ty), None | Some(Opaque::String));
        let foreign = symbols.type_ids().filter(is_foreign).map(TypeId::index).collect();
        let mut stream = Self {
            list,
            holders: reachable(&owners, vec![list.index()]),
            foreign: reachable(&owners, foreign),
            computed: vec![Set::default(); code.functions.len()],
        };
        let entry = &code.functions[0];
        if stream.foreign[list.index()]
            || stream.holds(entry.result)
            || entry.params.iter().any(|&param| stream.holds(entry.var_type(param)))
            || !code.functions.iter().all(|function| stream.is_only_passed(symbols, function))
        {
            return None;
        }
        for _ in 0..MOST_ROUNDS {
            let count = |stream: &Self| stream.computed.iter().map(Set::len).sum::<usize>();
            let before = count(&stream);
            for (id, function) in code.functions.iter().enumerate() {
                stream.mark(code, symbols, id, &function.body, &mut Vec::new())?;
            }
            if count(&stream) == before {
                return Some(stream);
            }
        }
        None
    }

    pub fn holds(&self, ty: TypeId) -> bool {
        self.holders.get(ty.index()) == Some(&true)
    }

    /// Whether `list`, a part of `function`, can be put off by storing its free variables.
    pub fn can_capture(&self, function: &Function, list: &Expr) -> bool {
        let captured = edit::free_vars(list);
        let is_storable = |ty: TypeId| !self.holds(ty) && !self.foreign[ty.index()];
        captured.len() <= MOST_CAPTURED
            && captured.iter().all(|&var| is_storable(function.var_type(var)))
    }

    /// Whether `function` has the list only in wrappers, gives it to no primitive, and uses it once.
    fn is_only_passed(&self, symbols: &Symbols, function: &Function) -> bool {
        let is_wrapped = |ty| self.is_wrapped(symbols, ty, 0);
        let mut is_passed =
            is_wrapped(function.result) && function.vars.iter().all(|var| is_wrapped(var.ty));
        function.body.walk(&mut |expr| match expr {
            Expr::Ctor(ctor, _) if is_passed => {
                let owner = symbols[*ctor].owner;
                is_passed = is_wrapped(owner) && (owner != self.list || row(expr) <= LONGEST_ROW);
            }
            Expr::Prim(prim, _) => {
                let prim = &symbols[*prim];
                is_passed &= !prim.params.iter().any(|&ty| self.holds(ty))
                    && (!self.holds(prim.result) || prim.op.diverges());
            }
            _ => {}
        });
        is_passed && affinity::is_affine(function, self)
    }

    fn is_wrapped(&self, symbols: &Symbols, ty: TypeId, depth: usize) -> bool {
        let mut fields = symbols.ctors_of(ty).iter().flat_map(|&ctor| &symbols[ctor].fields);
        ty == self.list
            || !self.holds(ty)
            || depth < LONGEST_PATH
                && is_wrapper(symbols, ty)
                && fields.all(|field| self.is_wrapped(symbols, field.ty, depth + 1))
    }

    /// Adds to `computed`, within matches on the variables `matched`. It fails if such a list is
    /// made the tail of a cell.
    fn mark(
        &mut self,
        code: &Code,
        symbols: &Symbols,
        id: usize,
        expr: &Expr,
        matched: &mut Vec<Var>,
    ) -> Option<()> {
        let function = &code.functions[id];
        let is_tail = |stream: &Self, list: &Expr| match list {
            Expr::Var(var) => !stream.computed[id].contains(var) && !matched.contains(var),
            _ => stream.can_capture(function, list),
        };
        let depth = matched.len();
        match expr {
            Expr::Ctor(ctor, fields) if symbols[*ctor].owner == self.list => {
                fields.last().is_none_or(|rest| is_tail(self, rest)).then_some(())?;
            }
            Expr::Let(var, value, body) if function.var_type(*var) == self.list => {
                let is_matched = matches!(&**body, Expr::Case(case) if case.on == *var);
                if is_matched || !is_tail(self, value) {
                    self.computed[id].insert(*var);
                }
            }
            Expr::Call(callee, args) => {
                let called = &code.functions[callee.index()];
                for (&param, arg) in called.params.iter().zip(args) {
                    if called.var_type(param) == self.list && !is_tail(self, arg) {
                        self.computed[callee.index()].insert(param);
                    }
                }
            }
            Expr::Case(case) if function.var_type(case.on) == self.list => matched.push(case.on),
            Expr::Case(case) => {
                let fields = case.arms.iter().flat_map(|arm| &arm.fields).copied();
                self.computed[id].extend(fields.filter(|&var| function.var_type(var) == self.list));
            }
            _ => {}
        }
        let mut outcome = Some(());
        expr.for_children(|child| {
            outcome = outcome.and_then(|()| self.mark(code, symbols, id, child, matched));
        });
        matched.truncate(depth);
        outcome
    }
}

/// The cells that `list` starts with.
fn row(mut list: &Expr) -> usize {
    let mut cells = 0;
    while let Expr::Ctor(_, fields) = list
        && let Some(rest) = fields.last()
    {
        (list, cells) = (rest, cells + 1);
    }
    cells
}
