//! Nested patterns. A match whose arm goes on to test a field becomes one match, if failing either
//! test leads to the same code.

use crate::lang::Symbols;
use crate::lower::own::{Block, Exit, Function};
use crate::lower::rust::{Builtin, Exp, Head, Local, Pat, Stmt};

pub fn nest(function: &mut Function, symbols: &Symbols) {
    let mut uses = vec![0; function.locals.len()];
    for exp in function.blocks.iter().flat_map(Block::exps) {
        exp.for_locals(&mut |local| uses[local.index()] += 1);
    }
    let blocks = &mut function.blocks;
    let mut is_gone = vec![false; blocks.len()];
    for id in 0..blocks.len() {
        while let Some(Nesting { arm, field, passed }) = find(blocks, id, &uses, symbols) {
            let (inner, gone) = (arms_mut(&mut blocks[id])[arm].1, Exit::Fail(Exp::UNIT));
            let Exit::Match(_, mut tests) = std::mem::replace(&mut blocks[inner].exit, gone) else {
                unreachable!("it was found to be a match")
            };
            let (test, next) = tests.swap_remove(passed);
            (is_gone[inner], is_gone[tests[0].1]) = (true, true);
            let arms = arms_mut(&mut blocks[id]);
            arms.swap(0, arm);
            if let Pat::Ctor(_, fields) = &mut arms[0].0 {
                fields[field] = test;
            }
            (arms[0].1, arms[1].0) = (next, Pat::Any);
        }
    }
    let mut positions = Vec::new();
    for (block, is_gone) in std::mem::take(blocks).into_iter().zip(is_gone) {
        positions.push(blocks.len());
        blocks.extend((!is_gone).then_some(block));
    }
    for block in blocks {
        match &mut block.exit {
            Exit::Jump(target, _) => *target = positions[*target],
            Exit::Match(_, arms) => arms.iter_mut().for_each(|arm| arm.1 = positions[arm.1]),
            Exit::Return(_) | Exit::Fail(_) => {}
        }
    }
}

fn arms_mut(block: &mut Block) -> &mut [(Pat, usize)] {
    if let Exit::Match(_, arms) = &mut block.exit { arms } else { &mut [] }
}

/// Positions: of the outer arm, of the field that it tests, and of the inner arm that does not fail.
struct Nesting {
    arm: usize,
    field: usize,
    passed: usize,
}

fn find(blocks: &[Block], id: usize, uses: &[u32], symbols: &Symbols) -> Option<Nesting> {
    let two_arms = |id: usize| match &blocks[id].exit {
        Exit::Match(on, arms) if arms.len() == 2 => Some((on, arms)),
        _ => None,
    };
    let is_listed = |pat: &Pat| !matches!(pat, Pat::Ctor(ctor, _) if symbols.is_unlisted(*ctor));
    let (_, outer) = two_arms(id)?;
    (0..2).find_map(|arm| {
        let ((pat @ Pat::Ctor(_, fields), inner), (other, failure)) =
            (&outer[arm], &outer[1 - arm])
        else {
            return None;
        };
        let (on, tests) = two_arms(*inner).filter(|_| is_listed(pat) && !other.binds())?;
        let (local, is_reference) = tested(&blocks[*inner].stmts, on, uses)?;
        let field = fields.iter().position(|field| match *field {
            Pat::Bind(bound) => bound == local && !is_reference,
            Pat::BindRef(bound) => bound == local && is_reference,
            _ => false,
        })?;
        let passed = (0..2).find(|&at| {
            let ((test, _), (rest, failed)) = (&tests[at], &tests[1 - at]);
            matches!(test, Pat::Ctor(..) | Pat::Range(..))
                && is_listed(test)
                && !(test.binds() || rest.binds())
                && Renaming::default().equates(&blocks[*failure], &blocks[*failed])
        })?;
        (uses[local.index()] == 1).then_some(Nesting { arm, field, passed })
    })
}

/// The local that a block does nothing but match, and whether it does so through a reference.
fn tested(stmts: &[Stmt], on: &Exp, uses: &[u32]) -> Option<(Local, bool)> {
    match (stmts, on) {
        ([], Exp::Local(local)) => Some((*local, false)),
        ([], Exp::Apply(Head::Deref, reference)) => Some((reference[0].local()?, true)),
        ([Stmt::Let(Pat::Bind(copy), _, Exp::Apply(Head::Builtin(Builtin::Clone), of))], _)
            if on.local() == Some(*copy) && uses[copy.index()] == 1 =>
        {
            Some((of[0].local()?, true))
        }
        _ => None,
    }
}

/// The locals that two blocks define in the same places.
#[derive(Default)]
struct Renaming(Vec<(Local, Local)>);

impl Renaming {
    /// Whether the blocks do the same. It gives up on those that branch.
    fn equates(mut self, a: &Block, b: &Block) -> bool {
        a.stmts.len() == b.stmts.len()
            && a.stmts.iter().zip(&b.stmts).all(|pair| match pair {
                (Stmt::Let(p, _, x), Stmt::Let(q, _, y))
                | (Stmt::LetElse(p, x, _), Stmt::LetElse(q, y, _)) => {
                    self.exp(x, y) && self.pat(p, q)
                }
                (Stmt::Do(x), Stmt::Do(y)) => self.exp(x, y),
                _ => false,
            })
            && match (&a.exit, &b.exit) {
                (Exit::Return(x), Exit::Return(y)) | (Exit::Fail(x), Exit::Fail(y)) => {
                    self.exp(x, y)
                }
                (Exit::Jump(s, x), Exit::Jump(t, y)) => s == t && self.exps(x, y),
                _ => false,
            }
    }

    fn pat(&mut self, a: &Pat, b: &Pat) -> bool {
        let (x, y) = match (a, b) {
            (Pat::Any, Pat::Any) => return true,
            (Pat::Bind(x), Pat::Bind(y)) | (Pat::BindRef(x), Pat::BindRef(y)) => {
                self.0.push((*x, *y));
                return true;
            }
            (Pat::Ctor(c, x), Pat::Ctor(d, y)) if c == d => (x, y),
            (Pat::Tuple(x), Pat::Tuple(y)) if x.len() == y.len() => (x, y),
            _ => return false,
        };
        x.iter().zip(y).all(|(x, y)| self.pat(x, y))
    }

    fn exps(&self, a: &[Exp], b: &[Exp]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.exp(a, b))
    }

    fn exp(&self, a: &Exp, b: &Exp) -> bool {
        match (a, b) {
            (Exp::Local(x), Exp::Local(y)) | (Exp::Move(x), Exp::Move(y)) => {
                x == y || self.0.contains(&(*x, *y))
            }
            (Exp::Lit(x), Exp::Lit(y)) => x == y,
            (Exp::Apply(f, x), Exp::Apply(g, y)) => f == g && self.exps(x, y),
            _ => false,
        }
    }
}
