//! What is known of the variables, and the tests that it settles.

use super::heap::{Cell, Kind, Ref};
use super::{Machine, Mode};
use crate::hash::Map;
use crate::lang::{Head, Prim, PrimId, Term, TypeId};
use crate::prim::{IntType, Op, Scalar};
use crate::search::Values;

#[derive(Clone)]
pub enum Known {
    Nothing,
    /// A constructor whose fields are variables.
    Is(Ref),
    Among(Values),
}

pub struct Variable {
    pub cell: Ref,
    pub known: Known,
    /// The variable that this one is a field of.
    pub whole: Option<u32>,
}

#[derive(Default)]
pub struct Facts {
    pub variables: Vec<Variable>,
    pub tests: Vec<(Term, bool)>,
    /// For a test of variable 0 alone, the values that pass it.
    passing: Map<Term, Option<Values>>,
}

impl Facts {
    pub fn clear(&mut self) {
        self.variables.clear();
        self.tests.clear();
    }

    #[inline(always)]
    pub fn cell(&self, var: u32) -> Ref {
        self.variables[var as usize].cell
    }

    #[inline(always)]
    pub fn known(&self, var: u32) -> &Known {
        &self.variables[var as usize].known
    }
}

/// The values of one variable for which a test holds, and those for which it fails.
pub struct Partition {
    pub var: u32,
    pub scalar: Scalar,
    pub sides: [Values; 2],
}

/// `subject` is compared with a literal, which holds if it is `inside` the range, or outside it.
#[derive(Clone, Copy)]
struct Comparison {
    subject: Ref,
    bounds: (i128, i128),
    range: (i128, i128),
    inside: bool,
}

impl Machine<'_> {
    pub(super) fn new_variable(&mut self) -> u32 {
        let var = self.facts.variables.len() as u32;
        let cell = self.heap.add(Cell::new(Head::Var(var), 0, 0, false));
        self.facts.variables.push(Variable { cell, known: Known::Nothing, whole: None });
        var
    }

    #[inline(always)]
    pub(super) fn variable(&self, cell: Ref) -> Option<u32> {
        match self.heap.get(cell) {
            Cell { head: Head::Var(var), kind: Kind::Unknown, .. } => Some(*var),
            _ => None,
        }
    }

    pub(super) fn learn(&mut self, var: u32, known: Known) {
        if let Known::Is(pattern) = known {
            for field in self.fields(pattern) {
                self.facts.variables[field as usize].whole = Some(var);
            }
        }
        self.facts.variables[var as usize].known = known;
    }

    /// The variables of a pattern.
    pub(super) fn fields(&self, pattern: Ref) -> Vec<u32> {
        let field = |index| self.variable(self.heap.arg(pattern, index));
        (0..self.heap.get(pattern).arity).filter_map(field).collect()
    }

    /// The values that `var` may have, of those within `bounds`.
    pub(super) fn possible(&self, var: u32, (least, greatest): (i128, i128)) -> Values {
        match self.facts.known(var) {
            Known::Among(values) => values.clone(),
            _ => Values::range(least, greatest),
        }
    }

    /// The outcome of `test`, a primitive whose operands are reduced, if the facts settle it.
    pub(super) fn settled(&mut self, test: Ref, prim: PrimId) -> Option<bool> {
        let comparison = self.comparison(test, prim);
        if let Some(Comparison { bounds, range, inside, .. }) = comparison
            && range.0 <= bounds.0
            && range.1 >= bounds.1
        {
            return Some(inside);
        }
        if let Some(Comparison { subject, range, inside, .. }) = comparison
            && let Some(var) = self.variable(subject)
        {
            let Known::Among(values) = self.facts.known(var) else { return None };
            return Some(values.lies_within(range)? == inside);
        }
        if let Some(Partition { sides, .. }) = self.partition(test, prim) {
            return (sides[0].is_empty() != sides[1].is_empty()).then(|| sides[1].is_empty());
        }
        // A constant's value is kept for other branches, where a test on an extern may come out otherwise.
        if self.facts.tests.is_empty() || matches!(self.mode, Mode::Evaluating) {
            return None;
        }
        let (test, negated) = self.canonical_test(test, prim)?;
        self.facts.tests.iter().find(|known| known.0 == test).map(|known| known.1 != negated)
    }

    /// Notes the outcome of a test that the facts did not settle.
    pub(super) fn assume(&mut self, test: Ref, prim: PrimId, outcome: bool) {
        if let Some(Partition { var, sides: [passing, failing], .. }) = self.partition(test, prim) {
            self.learn(var, Known::Among(if outcome { passing } else { failing }));
        } else if let Some((test, negated)) = self.canonical_test(test, prim) {
            self.facts.tests.push((test, outcome != negated));
        }
    }

    fn comparison(&self, test: Ref, prim: PrimId) -> Option<Comparison> {
        if self.heap.get(test).arity != 2 {
            return None;
        }
        let (left, right) = (self.heap.arg(test, 0), self.heap.arg(test, 1));
        let symbols = &self.algebra.program.symbols;
        let op = &symbols[prim].op;
        let (subject, literal, op) = match (self.heap.get(left).head, self.heap.get(right).head) {
            (_, Head::Lit(literal)) => (left, literal, op),
            (Head::Lit(literal), _) => (right, literal, mirrored(op)),
            _ => return None,
        };
        // An operand of a Rust type may stand beside a literal.
        let params = &symbols[prim].params;
        let literal = &symbols[literal];
        let bounds = Values::bounds(literal.scalar())?;
        let (range, inside) = Values::solutions(op, Values::number(literal), bounds)?;
        (params[0].0 == params[1].0).then_some(Comparison { subject, bounds, range, inside })
    }

    /// How `test` divides the values of its variable, if it has just one and that can be told.
    pub(super) fn partition(&mut self, test: Ref, prim: PrimId) -> Option<Partition> {
        if let Some(Comparison { subject, bounds, range, inside }) = self.comparison(test, prim)
            && let Some(var) = self.variable(subject)
        {
            let scalar = self.algebra.program.symbols.operand_type(prim)?;
            let (within, without) =
                self.possible(var, bounds).split(&Values::range(range.0, range.1));
            let sides = if inside { [within, without] } else { [without, within] };
            return Some(Partition { var, scalar, sides });
        }
        let (var, scalar) = self.only_text_variable(test, prim)?;
        let term = self.operation_term(test, &|_| 0, &mut { LARGEST_TEST })?;
        if !self.facts.passing.contains_key(&term) {
            let passing = self.try_each_value(term, scalar);
            self.facts.passing.insert(term, passing);
        }
        let passing = self.facts.passing[&term].as_ref()?;
        let sides = self.possible(var, Values::bounds(scalar)?).split(passing).into();
        Some(Partition { var, scalar, sides })
    }

    /// `test` and the values that pass it, if [`Self::partition`] had to try each.
    pub(super) fn computed_test(&mut self, test: Ref) -> Option<(Term, Values)> {
        let Head::Prim(prim) = self.heap.get(test).head else { return None };
        if self.comparison(test, prim).is_some_and(|it| self.variable(it.subject).is_some()) {
            return None;
        }
        let key = self.operation_term(test, &|_| 0, &mut { LARGEST_TEST })?;
        let passing = self.facts.passing.get(&key)?.clone()?;
        Some((self.operation_term(test, &|var| var, &mut { LARGEST_TEST })?, passing))
    }

    /// The byte that `operation` computes on with literals, or the character that it asks to be ASCII.
    fn only_text_variable(&self, mut operation: Ref, mut prim: PrimId) -> Option<(u32, Scalar)> {
        let symbols = &self.algebra.program.symbols;
        let asks_for_ascii =
            matches!(symbols[prim].op, Op::Method(name) if name.starts_with("is_ascii"));
        for depth in 0..LARGEST_TEST {
            let is_unknown = |&index: &u32| {
                !matches!(self.heap.get(self.heap.arg(operation, index)).kind, Kind::Value)
            };
            let mut unknown = (0..self.heap.get(operation).arity).filter(is_unknown);
            let (Some(index), None) = (unknown.next(), unknown.next()) else { return None };
            operation = self.heap.arg(operation, index);
            match (
                self.heap.get(operation).head,
                symbols.scalar(symbols[prim].params[index as usize])?,
            ) {
                (Head::Var(var), scalar @ Scalar::Int(IntType::U8)) => return Some((var, scalar)),
                (Head::Var(var), Scalar::Char) if asks_for_ascii && depth == 0 => {
                    return Some((var, Scalar::Char));
                }
                (Head::Prim(inner), _) => prim = inner,
                _ => return None,
            }
        }
        None
    }

    /// The values below 256 for which `test` holds of variable 0, if it is never in doubt.
    fn try_each_value(&mut self, test: Term, scalar: Scalar) -> Option<Values> {
        let mut passing = Vec::new();
        for number in 0..256 {
            let value = self.algebra.program.literal(Values::literal(scalar, number)?);
            let outcome = self.computed(test, value)?;
            let outcome = self.mirror(outcome);
            passing.extend(self.truth(outcome)?.then_some((number, number)));
        }
        Some(Values::of(passing))
    }

    fn computed(&mut self, term: Term, variable: Term) -> Option<Term> {
        match self.algebra.head(term) {
            Head::Var(_) => Some(variable),
            Head::Prim(prim) => {
                let mut args = self.algebra.args(term).to_vec();
                for arg in &mut args {
                    *arg = self.computed(*arg, variable)?;
                }
                self.algebra.work += 4;
                self.algebra.program.fold(prim, &args)
            }
            _ => Some(term),
        }
    }

    /// The one form that a test shares with its equivalents, by `==` or `<` wherever that is exact,
    /// and whether it is the negation of that.
    fn canonical_test(&mut self, test: Ref, prim: PrimId) -> Option<(Term, bool)> {
        let term = self.operation_term(test, &|var| var, &mut { LARGEST_TEST })?;
        let symbols = &mut self.algebra.program.symbols;
        let (Some(scalar), &[a, b]) =
            (symbols.operand_type(prim), self.algebra.program.terms.args(term))
        else {
            return Some((term, false));
        };
        let (op, args, negated) = match symbols[prim].op {
            Op::Ne => (Op::Eq, [a, b], true),
            Op::Gt => (Op::Lt, [b, a], false),
            Op::Ge if !scalar.is_float() => (Op::Lt, [a, b], true),
            Op::Le if !scalar.is_float() => (Op::Lt, [b, a], true),
            _ => return Some((term, false)),
        };
        let prim = symbols.intern_prim(Prim { op, result: TypeId::BOOL, ..symbols[prim].clone() });
        Some((self.make(Head::Prim(prim), &args), negated))
    }

    /// `cell` as a term, if it calls nothing and has no more nodes than there is `room` for.
    pub(super) fn operation_term(
        &mut self,
        cell: Ref,
        rename: &dyn Fn(u32) -> u32,
        room: &mut u32,
    ) -> Option<Term> {
        *room = room.checked_sub(1)?;
        let Cell { head, arity, .. } = *self.heap.get(cell);
        let head = match head {
            _ if cell.is_term() => return Some(cell.term()),
            Head::Call(_) => return None,
            Head::Var(var) => Head::Var(rename(var)),
            head => head,
        };
        let mut args = Vec::with_capacity(arity as usize);
        for index in 0..arity {
            args.push(self.operation_term(self.heap.arg(cell, index), rename, room)?);
        }
        Some(self.make(head, &args))
    }
}

/// The nodes of a test that is worth remembering or taking apart.
pub const LARGEST_TEST: u32 = 32;

/// The comparison that holds of the operands the other way round.
const fn mirrored(op: &Op) -> &Op {
    match op {
        Op::Lt => &Op::Gt,
        Op::Gt => &Op::Lt,
        Op::Le => &Op::Ge,
        Op::Ge => &Op::Le,
        _ => op,
    }
}
