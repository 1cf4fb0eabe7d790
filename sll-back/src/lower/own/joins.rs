//! Jumps, and the blocks where they meet. A variable or a spare cell stays where it is if all the
//! ways in agree on that. Otherwise each hands it over, as one more parameter.

use super::frame::{Located, Place, State};
use super::writer::Spare;
use super::{Exit, Owner};
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::lower::rep::Rep;
use crate::lower::rust::{Builtin, Exp, Local};
use crate::lower::ssa::{Operand, Var};

impl Owner<'_> {
    pub(super) fn jump(&mut self, target: usize, operands: &[Operand], params: &[Rep]) -> Vec<Exp> {
        let args = self.operands(operands, params, false);
        if target <= self.frame.block || self.function.cfg.predecessors[target].len() == 1 {
            return args;
        }
        // More statements may follow, so the arguments are computed now. A constant is left in place,
        // where a reference to it is static.
        let mut named = Vec::new();
        for ((arg, operand), (rep, &param)) in args
            .into_iter()
            .zip(operands)
            .zip(params.iter().zip(&self.function.code.blocks[target].params))
        {
            named.push(if operand.is_constant() {
                arg
            } else {
                let local = self.writer.bind(self.name(param), rep, arg);
                self.writer.last_use(local)
            });
        }
        self.frame.now += 1;
        self.sweep(true);
        named
    }

    /// Returns the parameters of the block.
    pub(super) fn enter_join(&mut self, id: usize) -> Vec<(Local, Rep)> {
        let cfg = &self.function.cfg;
        let edges: Vec<usize> =
            cfg.predecessors[id].iter().copied().filter(|&from| from < id).collect_vec();
        let mut params = Vec::new();
        for &param in &self.function.code.blocks[id].params {
            params.push((self.local_for(param), self.rep(param).clone()));
        }
        let mut state = match edges[..] {
            [] => State::default(),
            [only] => self.ends[only].clone(),
            _ => {
                let located = self.hand_over_variables(&edges, &mut params);
                State { located, spares: self.hand_over_spares(id, &edges, &mut params) }
            }
        };
        state.spares.retain(|_| !cfg.is_header(id));
        self.frame.restore(&state.located);
        self.writer.spares = state.spares;
        for (&param, &(local, _)) in self.function.code.blocks[id].params.iter().zip(&params) {
            self.define(param, local);
        }
        params
    }

    fn add_argument(&mut self, from: usize, arg: Exp) {
        let Exit::Jump(_, args) = &mut self.blocks[from].exit else {
            unreachable!("only jumps meet")
        };
        args.push(arg);
    }

    fn hand_over_variables(
        &mut self,
        edges: &[usize],
        params: &mut Vec<(Local, Rep)>,
    ) -> Vec<Located> {
        let mut seen: Map<Var, Vec<Located>> = Map::default();
        for &from in edges {
            self.ends[from]
                .located
                .iter()
                .for_each(|each| seen.entry(each.var).or_default().push(*each));
        }
        // What stays, each with whether it is in the same memory as before.
        let (mut kept, mut handed): (Map<Var, (Located, bool)>, _) = (Map::default(), Vec::new());
        for (var, located) in seen.into_iter().filter(|each| each.1.len() == edges.len()) {
            let first = located[0];
            let matched =
                first.matched.filter(|_| located.iter().all(|each| each.matched == first.matched));
            let agree = located.iter().all(|each| each.place == first.place);
            let parent = self.frame.parents[var.index()]
                .and_then(|parent| kept.get(&parent))
                .filter(|parent| {
                    parent.0.matched.is_some()
                        && located.iter().all(|each| !matches!(each.place, Place::Owned(_)))
                });
            let (place, stays) = match (parent, first.place) {
                (Some(&(_, stays)), _) => {
                    (if agree && stays { first.place } else { Place::Inside }, stays)
                }
                (None, Place::Owned(_)) if agree => (first.place, true),
                _ if self.frame.is_live(var) => {
                    let local = self.local_for(var);
                    params.push((local, self.rep(var).clone()));
                    handed.push(var);
                    (Place::Owned(local), false)
                }
                _ => continue,
            };
            kept.insert(var, (Located { var, place, matched }, stays));
        }
        for &from in edges {
            let State { located, spares } = std::mem::take(&mut self.ends[from]);
            self.frame.restore(&located);
            self.writer.spares = spares;
            for &var in &handed {
                let local = self.owner(var);
                self.add_argument(from, Exp::Move(local));
            }
            for locate in located.iter().rev().filter(|each| !kept.contains_key(&each.var)) {
                self.release(locate.var);
            }
            self.blocks[from].stmts.append(&mut self.writer.stmts);
            self.ends[from].spares = std::mem::take(&mut self.writer.spares);
        }
        kept.into_values().map(|each| each.0).collect_vec()
    }

    fn hand_over_spares(
        &mut self,
        id: usize,
        edges: &[usize],
        params: &mut Vec<(Local, Rep)>,
    ) -> Vec<Spare> {
        let mut common = self.ends[edges[0]].spares.clone();
        common.retain(|spare| edges.iter().all(|&from| self.ends[from].spares.contains(spare)));
        edges.iter().for_each(|&from| {
            self.ends[from].spares.retain(|spare| !common.contains(spare) && spare.is_token())
        });
        for &first in edges.iter().filter(|_| !self.function.cfg.is_header(id)) {
            while let Some(Spare { rep, .. }) = self.ends[first].spares.last().cloned() {
                if self.ahead[id].count(rep.ty())
                    <= common.iter().filter(|spare| spare.rep == rep).count()
                {
                    self.ends[first].spares.pop();
                    continue;
                }
                for &from in edges {
                    let spares = &mut self.ends[from].spares;
                    let token = spares
                        .iter()
                        .rposition(|spare| spare.rep == rep)
                        .map(|at| spares.remove(at).local);
                    self.add_argument(
                        from,
                        token.map_or_else(|| Builtin::NoToken.of(Vec::new()), Exp::Move),
                    );
                }
                let local = self.writer.local("cell", false);
                params.push((local, Rep::Unknown));
                common.push(Spare { local, rep });
            }
        }
        common
    }
}
