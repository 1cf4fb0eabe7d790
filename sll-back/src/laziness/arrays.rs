//! Arrays that may not be needed. If a `vec![x; n]` is delayed, then so is every update of it, and a
//! loop piles those up. So an entry tests `n`, and has a copy of its code in which the array is
//! known to be modest. That one makes it at once.

use super::marked;
use crate::hash::Map;
use crate::lang::{CtorId, LitId, Prim, PrimId, Symbols, TypeId};
use crate::prim::{ArrayOp, IntType, Literal, Op};
use crate::residual::{Arm, Code, Expr, FnId, Var, edit, names};

/// The longest array that an entry makes, outside any loop, on the chance that it is needed.
const MODEST: u128 = 1 << 22;

/// Whether the operands of a `vec![x; n]` show that it is modest, and that `x` is small.
pub fn is_modest(symbols: &Symbols, prim: PrimId, args: &[marked::Expr]) -> bool {
    fn is_constant(expr: &marked::Expr) -> bool {
        match expr.undelayed() {
            marked::Expr::Ctor(_, fields) => fields.iter().all(is_constant),
            other => matches!(other, marked::Expr::Lit(_)),
        }
    }
    let bound = match &args[1] {
        marked::Expr::Prim(prim, both, _) if symbols[*prim].op == Op::Method("min") => &both[1],
        length => length,
    };
    (is_constant(&args[0]) || symbols.scalar(symbols[prim].params[0]).is_some())
        && matches!(bound, marked::Expr::Lit(bound) if matches!(symbols[*bound], Literal::Int(_, ..=MODEST)))
}

/// Code that is right as long as some lengths are modest.
pub struct Bounded {
    pub code: Code,
    /// In terms of the entry's parameters. None can fail.
    lengths: Vec<Expr>,
}

impl Bounded {
    /// Bounds the arrays in the entry whose lengths can be told from its arguments, if there are any.
    pub fn new(code: &Code, symbols: &mut Symbols) -> Option<Self> {
        let (mut entry, mut lengths) = (code.functions[0].clone(), Vec::new());
        let mut known: Map<_, _> = entry.params.iter().map(|&it| (it, Expr::Var(it))).collect();
        entry.body.walk_mut(&mut |expr| match expr {
            Expr::Let(var, value, _) => {
                let value = from_arguments(value, &known, symbols);
                known.extend(value.map(|value| (*var, value)));
            }
            Expr::Prim(prim, args) if symbols[*prim].op == Op::Array(ArrayOp::Repeat) => {
                let length = from_arguments(&args[1], &known, symbols);
                if let Some(length) = length.filter(|it| !matches!(it, Expr::Lit(_))) {
                    lengths.push(length);
                    args[1] = against_modest(Op::Method("min"), edit::take(&mut args[1]), symbols);
                }
            }
            _ => {}
        });
        (!lengths.is_empty()).then(|| {
            let mut code = code.clone();
            code.functions[0] = entry;
            Self { code, lengths }
        })
    }

    /// Makes `code`, which this was made from, run this instead wherever the lengths allow.
    pub fn guard(self, code: &mut Code, symbols: &mut Symbols) {
        let offset = code.functions.len() - 1;
        let mut copies = self.code.functions;
        for copy in &mut copies {
            copy.body.walk_mut(&mut |expr| {
                if let Expr::Call(callee, _) = expr {
                    *callee = FnId::new(callee.index() + offset);
                }
            });
        }
        // The two entries have the same variables.
        let (mut quick, entry) = (copies.remove(0).body, &mut code.functions[0]);
        edit::freshen(entry, &mut quick);
        let bound = modest(symbols);
        let ty = symbols.literal_type(bound);
        let either = |longest: Expr, length: Expr| {
            let prim = Prim { op: Op::Method("max"), params: vec![ty, ty], result: ty };
            Expr::Prim(symbols.intern_prim(prim), vec![longest, length])
        };
        let longest = self.lengths.into_iter().reduce(either).expect("there is one");
        let test = entry.add_var("is_modest", TypeId::BOOL);
        let arm = Arm { ctor: CtorId::TRUE, fields: Vec::new(), body: quick };
        let choice = edit::case(test, vec![arm], Some(edit::take(&mut entry.body)));
        entry.body = edit::bind(test, against_modest(Op::Le, longest, symbols), choice);
        code.functions.append(&mut copies);
        names::make_unique(code);
    }
}

fn modest(symbols: &mut Symbols) -> LitId {
    symbols.intern_literal(Literal::Int(IntType::Usize, MODEST))
}

fn against_modest(op: Op, length: Expr, symbols: &mut Symbols) -> Expr {
    let bound = modest(symbols);
    let ty = symbols.literal_type(bound);
    let result = if op.is_comparison() { TypeId::BOOL } else { ty };
    let prim = symbols.intern_prim(Prim { op, params: vec![ty, ty], result });
    Expr::Prim(prim, vec![length, Expr::Lit(bound)])
}

/// `expr` in terms of the parameters, if it is a little arithmetic on those.
fn from_arguments(expr: &Expr, known: &Map<Var, Expr>, symbols: &mut Symbols) -> Option<Expr> {
    const MOST_NODES: usize = 32;
    let (prim, args) = match expr {
        Expr::Var(var) => return known.get(var).cloned(),
        Expr::Lit(_) => return Some(expr.clone()),
        Expr::Prim(prim, args) => (*prim, args),
        _ => return None,
    };
    let op = match &symbols[prim].op {
        op @ (Op::Cast | Op::Array(ArrayOp::Len)) => op.clone(),
        op => op.wrapping(symbols.operand_type(prim))?,
    };
    let prim = symbols.intern_prim(Prim { op, ..symbols[prim].clone() });
    let args = args.iter().map(|arg| from_arguments(arg, known, symbols));
    Some(Expr::Prim(prim, args.collect::<Option<_>>()?)).filter(|it| it.size() <= MOST_NODES)
}
