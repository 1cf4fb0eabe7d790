//! Tests on bytes and characters, and the actions that [`crate::lower::bytes`] adds.

use super::Owner;
use crate::lang::{CtorId, LitId};
use crate::lower::bytes::{Bulk, Set, Table, ranges_of};
use crate::lower::rep::Rep;
use crate::lower::represent::Contract;
use crate::lower::rust::{Block, Builtin, Exp, Head, Local, Pat};
use crate::lower::ssa::{Operand, Test, Var};
use crate::prim::{Constant, IntType, Literal, Op, Scalar};

const BYTE: Scalar = Scalar::Int(IntType::U8);
const USIZE: Scalar = Scalar::Int(IntType::Usize);
/// With more ranges than this, a lookup is faster than comparisons.
const COMPARED_RANGES: usize = 2;
/// The same for many bytes at once.
const SCANNED_RANGES: usize = 6;
/// A table's entry for the first arm. Those of few arms are digits, to be legible.
const FIRST_CLASS: u8 = b'0';

/// How a match on bytes or characters is written, so that it branches only between its arms.
pub(super) enum Dispatch {
    /// As an `if` on whether the value is in the first arm's set.
    Condition(Set),
    /// On the entry of a table.
    Lookup(Vec<Set>),
}

impl Dispatch {
    pub(super) fn pattern(&self, arm: usize) -> Pat {
        match self {
            Self::Condition(_) => {
                Pat::Ctor(if arm == 0 { CtorId::TRUE } else { CtorId::FALSE }, Vec::new())
            }
            Self::Lookup(sets) if arm == sets.len() => Pat::Any,
            Self::Lookup(_) => Pat::Byte(FIRST_CLASS + 1 + arm as u8),
        }
    }
}

const fn constant(literal: Literal) -> Exp {
    Exp::Constant(Constant::Literal(literal))
}

const fn size(size: usize) -> Exp {
    constant(Literal::Int(IntType::Usize, size as u128))
}

fn binary(op: Op, ty: Scalar, left: Exp, right: Exp) -> Exp {
    Exp::Apply(Head::Op(op, ty), vec![left, right])
}

/// The last entry of a table also stands for the characters above it.
fn fits_table(set: &Set) -> bool {
    set.last() < Some(0xff)
}

fn class_table(sets: &[Set]) -> Exp {
    let mut table = vec![FIRST_CLASS; 256];
    for (set, class) in sets.iter().zip(FIRST_CLASS + 1..=u8::MAX) {
        set.ranges().for_each(|(first, last)| table[first as usize..=last as usize].fill(class));
    }
    Exp::Bytes(table)
}

/// Whether the value is in the set, by comparisons with no branch between them.
fn membership(value: &dyn Fn() -> Exp, ty: Scalar, set: &Set) -> Exp {
    let compare = |op, code| binary(op, ty, value(), constant(Set::literal(ty, code)));
    let within = |(first, last)| match (first, last) {
        _ if first == last => compare(Op::Eq, first),
        (0, _) => compare(Op::Le, last),
        (_, 0xff) if ty == BYTE => compare(Op::Ge, first),
        _ => binary(Op::BitAnd, ty, compare(Op::Ge, first), compare(Op::Le, last)),
    };
    joined(Op::BitOr, set.ranges().map(within).collect())
}

fn joined(op: Op, tests: Vec<Exp>) -> Exp {
    tests.into_iter().reduce(|a, b| binary(op.clone(), BYTE, a, b)).expect("there is a test")
}

impl Owner<'_> {
    /// `None` if Rust's `match` does as well.
    pub(super) fn dispatch(&self, arms: &[(Test, usize)]) -> Option<Dispatch> {
        let set = |arm: &(Test, usize)| match &arm.0 {
            Test::Ranges(ranges) => ranges_of(ranges, self.writer.types.symbols),
            _ => None,
        };
        let (_, tested) = arms.split_last().filter(|(last, _)| last.0 == Test::Otherwise)?;
        let mut sets: Vec<_> = tested.iter().map(set).collect::<Option<_>>()?;
        if sets.len() == 1 {
            return sets.pop().map(Dispatch::Condition);
        }
        // Single values become a jump table, but each range is a branch of its own.
        let ranges = sets.iter().flat_map(Set::ranges).filter(|range| range.0 < range.1).count();
        let fits = sets.iter().all(fits_table) && sets.len() < usize::from(u8::MAX - FIRST_CLASS);
        (ranges > 1 && fits).then_some(Dispatch::Lookup(sets))
    }

    /// What is matched in the place of `value`, which is that of `var`.
    pub(super) fn classify(&mut self, dispatch: Dispatch, var: Var, value: Exp) -> Exp {
        let ty = self.function.code.var_type(var);
        let scalar = self.writer.types.symbols.scalar(ty).expect("it is a byte or a character");
        match dispatch {
            Dispatch::Lookup(sets) => Builtin::Class.of(vec![class_table(&sets), value]),
            Dispatch::Condition(set)
                if set.ranges().len() > COMPARED_RANGES && fits_table(&set) =>
            {
                Builtin::IsInClass.of(vec![class_table(&[set]), value])
            }
            Dispatch::Condition(set) => {
                let local = self.writer.bind(self.name(var), &Rep::Plain(ty), value);
                membership(&|| Exp::Local(local), scalar, &set)
            }
        }
    }

    /// The elements of a [`Test::Prefix`] as a literal, if they are all known.
    fn known_prefix(&self, elements: &[Option<LitId>]) -> Option<Exp> {
        let (mut text, mut bytes) = (String::new(), Vec::new());
        for element in elements {
            match self.writer.types.symbols[(*element)?] {
                Literal::Char(char) => text.push(char),
                Literal::Int(_, byte) => bytes.push(byte as u8),
                _ => return None,
            }
        }
        Some(if text.is_empty() { Exp::Bytes(bytes) } else { Exp::Text(text) })
    }

    /// The same, if the view can be compared with it. A slice of characters cannot.
    fn comparable_prefix(&self, elements: &[Option<LitId>], view: &Rep) -> Option<Exp> {
        let prefix = self.known_prefix(elements)?;
        (matches!(prefix, Exp::Text(_)) == matches!(view, Rep::Str(_))).then_some(prefix)
    }

    pub(super) fn prefix_scrutinee(&mut self, elements: &[Option<LitId>], var: Var) -> Exp {
        let rep = self.rep(var);
        let view = self.operands(&[Operand::Var(var)], std::slice::from_ref(rep), false).remove(0);
        match self.comparable_prefix(elements, rep) {
            Some(prefix) => Builtin::StripPrefix.of(vec![view, prefix]),
            None => view.dereference(),
        }
    }

    pub(super) fn prefix_pattern(&mut self, elements: &[Option<LitId>], arm: usize) -> Pat {
        let params = &self.function.code.blocks[arm].params;
        let (&tail, mut heads) = (params.last().expect("it has a tail"), params.iter());
        let is_compared = self.comparable_prefix(elements, self.rep(tail)).is_some();
        let mut bind = |var: Var, pat: fn(Local) -> Pat| {
            if !self.frame.is_live(var) {
                return Pat::Any;
            }
            let local = self.local_for(var);
            self.define(var, local);
            pat(local)
        };
        if is_compared {
            return Pat::Split(vec![bind(tail, Pat::Bind)]);
        }
        let mut pats = Vec::new();
        for element in elements {
            pats.push(match *element {
                Some(literal) => Pat::Range(literal, literal),
                None => bind(*heads.next().expect("each unknown one is named"), Pat::Bind),
            });
        }
        pats.push(bind(tail, Pat::BindRef));
        Pat::Slice(pats)
    }

    pub(super) fn transition(&mut self, table: &Table, args: &[Operand], params: &[Rep]) -> Exp {
        let [state, element] = <[Exp; 2]>::try_from(self.operands(args, params, false))
            .unwrap_or_else(|_| unreachable!("it takes a state and an element"));
        let class = Builtin::Class.of(vec![Exp::Bytes(table.classes.clone()), element]);
        let word = |word: u64| constant(Literal::Int(IntType::U64, word.into()));
        let (builtin, rows) = match table.packed() {
            Some(rows) => (Builtin::NextPacked, rows.into_iter().map(word).collect()),
            None => {
                let rows = table.rows.iter().map(|row| Exp::Bytes(row.clone()).dereference());
                (Builtin::NextState, rows.collect())
            }
        };
        builtin.of(vec![Exp::Apply(Head::Array, rows).reference(), class, state])
    }

    pub(super) fn lookup(&mut self, table: &[Literal], args: &[Operand], params: &[Rep]) -> Exp {
        let byte = |entry: &Literal| match *entry {
            Literal::Int(IntType::U8, byte) => Some(byte as u8),
            _ => None,
        };
        let table = match table.iter().map(byte).collect() {
            Some(bytes) => Exp::Bytes(bytes),
            None => {
                Exp::Apply(Head::Array, table.iter().cloned().map(constant).collect()).reference()
            }
        };
        Builtin::Class.of(vec![table, self.operands(args, params, false).remove(0)])
    }

    fn closure(&mut self, name: &str, body: &dyn Fn(Local) -> Exp) -> Exp {
        let param = self.writer.local(name, true);
        Exp::Closure(vec![Pat::Bind(param)], Block::of(body(param)))
    }

    pub(super) fn bulk(&mut self, bulk: &Bulk, args: &[Operand], contract: &Contract) -> Exp {
        let mut args = self.operands(args, &contract.params, false);
        let builtin = match bulk {
            Bulk::RunOf(class) => {
                let stops = Set::range(0, 0xff).without(class);
                let is_direct = stops.ranges().len() <= class.ranges().len();
                if stops.ranges().len().min(class.ranges().len()) > SCANNED_RANGES {
                    args.push(class_table(std::slice::from_ref(class)));
                    return Builtin::RunInClass.of(args);
                }
                args.push(self.closure("byte", &|byte| match is_direct {
                    true => membership(&|| Exp::Local(byte), BYTE, &stops),
                    false => membership(&|| Exp::Local(byte), BYTE, class).under(Head::Not),
                }));
                Builtin::RunUntil
            }
            Bulk::Seek(filter) => {
                let test = self.closure("window", &|window| {
                    let test = |(at, set): &(usize, Set)| {
                        let byte = || Builtin::ByteAt.of(vec![Exp::Local(window), size(*at)]);
                        membership(&byte, BYTE, set)
                    };
                    let word =
                        |tests: &Vec<_>| joined(Op::BitAnd, tests.iter().map(test).collect());
                    joined(Op::BitOr, filter.words.iter().map(word).collect())
                });
                args.extend([Exp::Bytes(vec![b'_'; filter.width]), test]);
                Builtin::Seek
            }
            Bulk::After => Builtin::AfterRun,
            Bulk::Count { is_ascii } => {
                let (ty, run) = (contract.result.ty(), args.remove(0));
                let mut count = match contract.params[0] {
                    Rep::Str(_) if !is_ascii => Builtin::CountChars.on(run),
                    _ => Builtin::Len.on(run),
                };
                let scalar = self.writer.types.symbols.scalar(ty).expect("it is a number");
                if scalar != USIZE {
                    count = count.under(Head::Cast(ty));
                }
                let add = |count, start| binary(Op::Method("wrapping_add"), scalar, start, count);
                return args.into_iter().fold(count, add);
            }
            Bulk::Presize(_) => unreachable!("it defines nothing"),
        };
        builtin.of(args)
    }

    pub(super) fn presize(
        &mut self,
        out: Local,
        known: usize,
        views: &[Operand],
        reps: &[Rep],
    ) -> Exp {
        let views = self.operands(views, reps, false).into_iter();
        let add = |sum, view| binary(Op::Add, USIZE, sum, Builtin::Len.on(view));
        Builtin::Reserve.of(vec![self.writer.mutate(out), views.fold(size(known), add)])
    }
}
