//! Where each block is written, after Ramsey's "Beyond Relooper". One with a single way in goes at
//! that jump, and a join point after the code of its dominator. What follows a loop goes after the loop.

use crate::lean::CollectVec;
use crate::lower::cfg::Cfg;
use crate::lower::own::{Exit, Function};
use crate::lower::rust::Local;

pub struct Placement {
    pub cfg: Cfg,
    /// By block, those that are written after its own code, in order.
    pub joins: Vec<Vec<usize>>,
    /// By header, those that are written after its loop.
    pub exits: Vec<Vec<usize>>,
    /// It is one of those.
    pub is_follower: Vec<bool>,
    /// For a block after a loop, the loop's locals that it needs. They leave with the `break`.
    pub carried: Vec<Vec<Local>>,
    /// How much code a block dominates.
    pub weights: Vec<usize>,
}

impl Placement {
    pub fn new(function: &Function) -> Self {
        let (cfg, count) = (function.cfg(), function.blocks.len());
        let mut weights = function.blocks.iter().map(|block| block.stmts.len() + 1).collect_vec();
        let mut has_loop = (0..count).map(|block| cfg.is_header(block)).collect_vec();
        for block in (1..count).rev() {
            weights[cfg.dominator[block]] += weights[block];
            has_loop[cfg.dominator[block]] |= has_loop[block];
        }
        let scopes = has_loop[0].then(|| Scopes::new(function, &cfg));
        let (joins, exits, carried) = (Vec::new(), Vec::new(), Vec::new());
        let mut placement = Self { cfg, joins, exits, is_follower: Vec::new(), carried, weights };
        if !placement.place(function, &has_loop, scopes.as_ref()) {
            placement.place(function, &has_loop, None);
        }
        placement
    }

    /// With `scopes`, blocks are moved out of loops. That fails if a join point cannot be, as the
    /// blocks that jump to it may have been.
    fn place(&mut self, function: &Function, has_loop: &[bool], scopes: Option<&Scopes>) -> bool {
        let (cfg, count) = (&self.cfg, function.blocks.len());
        (self.joins, self.exits) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        (self.is_follower, self.carried) = (vec![false; count], vec![Vec::new(); count]);
        // The innermost loop whose braces are around a block, its own aside.
        let mut enclosing = vec![None; count];
        for block in 1..count {
            let (dominator, is_join) = (cfg.dominator[block], cfg.ways_in(block) > 1);
            enclosing[block] =
                if cfg.is_header(dominator) { Some(dominator) } else { enclosing[dominator] };
            let (mut left, mut around) = (None, enclosing[block]);
            while let Some(header) = around.filter(|&header| !cfg.is_in_loop(block, header)) {
                (left, around) = (Some(header), enclosing[header]);
            }
            let is_jumped_to = is_join || matches!(function.blocks[dominator].exit, Exit::Jump(..));
            if let (Some(header), Some(scopes), true) =
                (left, scopes, is_join || is_jumped_to && has_loop[block])
            {
                if let Some(carried) = scopes.carried(function, cfg, header, block) {
                    (self.carried[block], self.is_follower[block], enclosing[block]) =
                        (carried, true, around);
                    self.exits[header].push(block);
                    continue;
                } else if is_join {
                    return false;
                }
            }
            self.is_follower[block] = is_join;
            self.joins[dominator].extend(is_join.then_some(block));
        }
        true
    }
}

struct Scopes {
    /// By local, the block that defines it. For a parameter of a loop, one that is outside the loop.
    definitions: Vec<usize>,
    live_in: Vec<Vec<usize>>,
    /// By block, the nearest one that dominates it and defines a local that is not `Copy`.
    last_owner: Vec<usize>,
}

impl Scopes {
    fn new(function: &Function, cfg: &Cfg) -> Self {
        let count = function.locals.len();
        let (mut homes, mut uses) = (vec![None; count], vec![Vec::new(); count]);
        function.signature.params.iter().for_each(|param| homes[param.0.index()] = Some(0));
        for (id, block) in function.blocks.iter().enumerate() {
            block.params.iter().for_each(|param| homes[param.0.index()] = Some(id));
            for pat in block.stmts.iter().filter_map(|stmt| stmt.pattern()) {
                pat.for_locals(&mut |local| homes[local.index()] = Some(id));
            }
            if let Exit::Match(_, arms) = &block.exit {
                arms.iter().for_each(|(pat, arm)| {
                    pat.for_locals(&mut |local| homes[local.index()] = Some(*arm))
                });
            }
            // A local that is bound inside an expression has no home.
            for exp in block.exps() {
                exp.for_locals(&mut |local| {
                    uses[local.index()].extend(homes[local.index()].map(|_| id))
                });
            }
        }
        let mut definitions = homes.into_iter().map(Option::unwrap_or_default).collect_vec();
        let live_in = cfg.live_in(&definitions, uses);
        for (id, block) in function.blocks.iter().enumerate().filter(|block| cfg.is_header(block.0))
        {
            block.params.iter().for_each(|param| definitions[param.0.index()] = cfg.dominator[id]);
        }
        let mut last_owner = vec![0; function.blocks.len()];
        for (local, &home) in definitions.iter().enumerate() {
            last_owner[home] = if function.locals[local].is_copy { last_owner[home] } else { home };
        }
        (1..last_owner.len())
            .for_each(|id| last_owner[id] = last_owner[id].max(last_owner[cfg.dominator[id]]));
        Self { definitions, live_in, last_owner }
    }

    /// The locals of a loop that a block needs, unless one may refer into another that would be left behind.
    fn carried(
        &self,
        function: &Function,
        cfg: &Cfg,
        header: usize,
        block: usize,
    ) -> Option<Vec<Local>> {
        let is_inner = |&&local: &&usize| cfg.dominates(header, self.definitions[local]);
        let carried = self.live_in[block]
            .iter()
            .filter(is_inner)
            .map(|&local| Local::new(local))
            .collect_vec();
        let mut leaving =
            carried.iter().chain(function.blocks[block].params.iter().map(|param| &param.0));
        let has_owners = cfg.dominates(header, self.last_owner[cfg.dominator[block]]);
        (!has_owners || !leaving.any(|local| function.locals[local.index()].borrows))
            .then_some(carried)
    }
}
