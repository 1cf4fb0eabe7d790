//! Keeps the shape of a value across a split. A recursive call that returns an environment becomes
//! one that returns only the environment's leaves, and its context puts them back in place.
//!
//! That the result has the shape of the argument is a guess. It is proved by driving: if the
//! function that takes the leaves out is ever stuck, the pass is thrown away.

use super::facts::Config;
use super::generalize::Generalization;
use super::machine::{Machine, OutOfFuel};
use crate::hash::{Map, Set};
use crate::lang::{Arm, Body, DataKind, Field, FunId, Function, Head, Param, Term, TypeId};
use crate::search::graph::Name;
use crate::search::shape::HOLE;

/// The most leaves that are returned together.
const MOST_LEAVES: usize = 32;
/// The most nodes of a shape. It is walked as a tree, which sharing can make exponential.
const MOST_NODES: u32 = 4096;

#[derive(Default)]
pub struct ReturnedShapes {
    /// For each pattern, the functions from it to a tuple of its variables and back.
    converters: Map<Term, (FunId, FunId)>,
    refuted: Set<FunId>,
}

impl ReturnedShapes {
    pub fn refute(&mut self, unpacker: FunId) {
        self.refuted.insert(unpacker);
    }
}

impl Machine<'_> {
    /// Splits the call at `path` from its context, if it is likely to return a shape that it is given.
    pub fn split_keeping_shape(
        &mut self,
        config: &Config,
        path: &[usize],
    ) -> Option<Generalization> {
        let call = self.algebra.at(config.term, path);
        let Head::Call(function) = self.algebra.head(call) else { return None };
        let ty = self.algebra.program[function].result;
        let is_given = |&arg: &Term| {
            let algebra = &*self.algebra;
            algebra.type_of(arg) == Some(ty) && algebra.arity(arg) > 0 && !algebra.has_work(arg)
        };
        let given = self.algebra.args(call).iter().copied().rfind(is_given)?;
        if self.algebra.size(given) > MOST_NODES {
            return None;
        }
        let mut leaves = Vec::new();
        let pattern = self.pattern_of(given, ty, Name::ANONYMOUS, &mut leaves);
        let has_scalar =
            leaves.iter().any(|&(ty, _)| self.algebra.program.symbols.scalar(ty).is_some());
        if !has_scalar || leaves.len() > MOST_LEAVES {
            return None;
        }
        if !self.returned.converters.contains_key(&pattern) {
            let converters = self.declare_converters(function, pattern, &leaves)?;
            self.returned.converters.insert(pattern, converters);
        }
        let (unpack, pack) = self.returned.converters[&pattern];
        if self.returned.refuted.contains(&unpack) {
            return None;
        }
        let (binder, var) = self.algebra.fresh_binder(Name::ANONYMOUS);
        let (unpacked, packed) = (
            self.algebra.make(Head::Call(unpack), &[call]),
            self.algebra.make(Head::Call(pack), &[var]),
        );
        // The binding would fold straight back to the configuration, and prove the guess by itself.
        if unpacked == config.term {
            return None;
        }
        let term = self.algebra.replace_at(config.term, path, packed);
        let body = Config::new(self.algebra, term, &config.facts);
        Some(Generalization { bindings: vec![(binder, unpacked)], body, mixes_originals: false })
    }

    /// `value` with the variables from 1 on for its leaves, as the fields of an arm are numbered.
    fn pattern_of(
        &mut self,
        value: Term,
        ty: TypeId,
        name: Name,
        leaves: &mut Vec<(TypeId, Name)>,
    ) -> Term {
        if self.algebra.shape(value).skeleton == HOLE || ty == TypeId::BOOL {
            leaves.push((ty, name));
            return self.algebra.var(leaves.len() as u32);
        }
        let Head::Ctor(ctor) = self.algebra.head(value) else { return value };
        let mut fields = self.algebra.args(value).to_vec();
        for (index, field) in fields.iter_mut().enumerate() {
            let name = self.rules.name_of_argument(self.algebra, value, index);
            *field = self.pattern_of(
                *field,
                self.algebra.program.symbols[ctor].fields[index].ty,
                name,
                leaves,
            );
        }
        self.algebra.make(Head::Ctor(ctor), &fields)
    }

    fn declare_converters(
        &mut self,
        producer: FunId,
        pattern: Term,
        leaves: &[(TypeId, Name)],
    ) -> Option<(FunId, FunId)> {
        let program = &mut self.algebra.program;
        let Function { name, loc, result: whole, .. } = program[producer].clone();
        let tuple = program.symbols.add_data(
            "Tuple",
            DataKind::Tuple,
            leaves.iter().map(|leaf| leaf.0).collect(),
        );
        let ctor = program.symbols.add_ctor(
            tuple,
            "Tuple",
            leaves.iter().map(|&(ty, _)| Field { ty, boxed: false }).collect(),
        );
        let mut declare = |from, result, arms| {
            let params = vec![Param { name: String::new(), ty: from }];
            let body = Body::Match { arms, default: None };
            program.functions.push(Function {
                name: name.clone(),
                synthetic: true,
                loc,
                params,
                result,
                body,
            });
            FunId::new(program.functions.len() - 1)
        };
        let field_names =
            leaves.iter().map(|&(_, name)| self.rules.text(name).to_owned()).collect();
        let (unpack, pack) = (
            declare(whole, tuple, Vec::new()),
            declare(tuple, whole, vec![Arm { ctor, field_names, body: pattern }]),
        );
        self.rules.add(self.algebra, unpack, Some((pattern, ctor)))?;
        self.rules.add(self.algebra, pack, None)?;
        self.algebra.packers.push((pack, pattern));
        Some((unpack, pack))
    }

    /// The tuple of the leaves of `value`, if it has the shape that `unpacker` expects.
    pub(super) fn unpacked(
        &mut self,
        unpacker: FunId,
        value: Term,
    ) -> Result<Option<Term>, OutOfFuel> {
        let Some((pattern, tuple)) = self.rules.get(unpacker).unpacks else { return Ok(None) };
        let value = self.share(value, Name::ANONYMOUS)?;
        Ok(self
            .algebra
            .instance(pattern, value)
            .map(|leaves| self.algebra.make(Head::Ctor(tuple), &leaves)))
    }

    /// The functions in `term` that take leaves out. Residual code can have none.
    pub fn unpackers_in(&mut self, term: Term) -> Vec<FunId> {
        let (rules, mut found) = (self.rules, Vec::new());
        self.algebra.for_subterms(term, &mut |algebra, term| {
            if let Head::Call(function) = algebra.head(term) {
                found.extend(rules.get(function).unpacks.map(|_| function));
            }
            algebra.shape(term).has_call
        });
        found
    }
}
