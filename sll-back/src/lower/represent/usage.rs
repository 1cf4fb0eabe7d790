//! What will be done with each variable, found by following values back from where that is.

use super::Layout;
use super::layout::Storage;
use super::regions::Borrower;
use crate::graph::reachable;
use crate::hash::Set;
use crate::lang::{CtorId, DataKind, TypeId};
use crate::lean::CollectVec;
use crate::lower::cfg::Cfg;
use crate::lower::rep::{Rep, Sequence};
use crate::lower::ssa::{Action, Block, Exit, Function, Operand, Step, Test, Var};
use crate::lower::types::Types;
use crate::prim::{ArrayOp, Op};

/// What is done with a variable, here or by a parameter that it is passed to.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts")]
pub struct Use {
    /// Some of it is stored, returned or given away, or its cell could be reused. Else it is lent.
    pub is_kept: bool,
    /// It is a list whose tails are taken.
    pub is_walked: bool,
    pub is_indexed: bool,
    /// Its length is asked for.
    pub is_measured: bool,
    /// It is an array of which a changed one is made.
    pub is_updated: bool,
}

/// How a variable must hold the values of some type that are in it.
#[derive(Clone, PartialEq)]
pub enum Constraint {
    /// Not through a reference, which would outlast its lender.
    Owner,
    /// Nor with a reference inside to a list, a tuple or an `Option`. Others may be to what is not `Clone`.
    ShapeOwner,
    /// Nor with any reference inside.
    DeepOwner,
    /// In a cell, so that a thunk or a closure can have it too without a clone.
    Shared,
    /// Not as a view, which would be copied into cells again and again.
    Cells,
    /// As this list in cells, which one with other elements would be copied into.
    List(Rep),
    /// In consecutive memory, perhaps with elements that are held in this way.
    Array(Option<Rep>),
}

/// The variables of all the functions are numbered in one row, and each function's result after them.
pub struct Usage {
    firsts: Vec<usize>,
    uses: Vec<Use>,
    constraints: Vec<Vec<(Constraint, TypeId)>>,
    /// What each may get its value, or a part of it, from.
    sources: Vec<Vec<usize>>,
    /// It is the tail of a new cell.
    is_linked: Vec<bool>,
    /// An array is not made any earlier than it: it is a call's result, or a field of a user's type.
    is_barrier: Vec<bool>,
    /// The lists in thunks and private enums that are indexed or lent as slices, and never taken as cells.
    pub array_storages: Vec<(Storage, Constraint, TypeId)>,
}

/// The places that `Usage::new` starts from.
#[derive(Default)]
struct Survey {
    /// For a parameter, its arguments.
    arguments: Vec<Vec<usize>>,
    kept: Vec<usize>,
    walked: Vec<usize>,
    indexed: Vec<usize>,
    measured: Vec<usize>,
    updated: Vec<usize>,
    /// Each with whether the list is worth making an array before it is read.
    arrays: Vec<(usize, Constraint, TypeId, bool)>,
    /// The result of a primitive on arrays, with each operand that it may hold or be an element of.
    rows: Vec<(usize, usize)>,
    /// Each list that is read from an array, with that array and its own type.
    elements: Vec<(usize, usize, TypeId)>,
    /// The variables that are read from a [`Storage`].
    loads: Vec<(usize, Storage)>,
    /// The tails of lists, and the lists that are tails of new cells.
    tails: Vec<(usize, TypeId)>,
}

impl Usage {
    pub fn new(functions: &[Function], layout: &Layout) -> Self {
        let mut firsts = vec![0];
        functions
            .iter()
            .for_each(|each| firsts.push(firsts[firsts.len() - 1] + each.vars.len() + 1));
        let count = firsts[functions.len()];
        let mut usage = Self {
            firsts,
            uses: Vec::new(),
            constraints: vec![Vec::new(); count],
            sources: vec![Vec::new(); count],
            is_linked: vec![false; count],
            is_barrier: vec![false; count],
            array_storages: Vec::new(),
        };
        let mut survey = Survey { arguments: vec![Vec::new(); count], ..Survey::default() };
        let mut keepers = Vec::new();
        for id in 0..functions.len() {
            usage.survey(functions, id, layout, &mut survey);
        }
        for (id, function) in functions.iter().enumerate() {
            for (var, info) in function.vars.iter().enumerate() {
                let node = usage.firsts[id] + var;
                // Whoever lends a lazy list holds on to all that is forced of it.
                survey.kept.extend(layout.types.contents(info.ty).thunks.then_some(node));
                let is_trivial = layout.types.is_trivial(&layout.types.plain(info.ty));
                keepers.push(if is_trivial { Vec::new() } else { usage.sources[node].clone() });
            }
            keepers.push(Vec::new());
        }
        let kept = reachable(&keepers, survey.kept);
        let [walked, indexed, measured, updated] =
            [survey.walked, survey.indexed, survey.measured, survey.updated]
                .map(|found| reachable(&survey.arguments, found));
        let use_of = |node: usize| Use {
            is_kept: kept[node],
            is_walked: walked[node],
            is_indexed: indexed[node],
            is_measured: measured[node],
            is_updated: updated[node],
        };
        usage.uses = (0..count).map(use_of).collect();
        // A list in a result comes from what is returned.
        let mut flows = keepers;
        usage.firsts[1..]
            .iter()
            .for_each(|&next| flows[next - 1].clone_from(&usage.sources[next - 1]));
        let mut wanted = Vec::<(Constraint, TypeId, Vec<usize>)>::new();
        for (node, constraint, ty, is_early) in survey.arrays {
            if is_early {
                usage.spread(node, &constraint, ty);
            }
            match wanted.iter_mut().find(|other| other.1 == ty) {
                Some(other) => other.2.push(node),
                None => wanted.push((constraint, ty, vec![node])),
            }
        }
        // A row that is indexed is an array inside its own, unless cells are put in front of a row.
        if !survey.elements.is_empty() && survey.elements.iter().all(|row| !usage.is_linked[row.0])
        {
            let mut through_rows = usage.sources.clone();
            survey.rows.iter().for_each(|&(result, operand)| through_rows[result].push(operand));
            std::mem::swap(&mut usage.sources, &mut through_rows);
            for (constraint, ty, readers) in &wanted {
                let is_read = reachable(&flows, readers.clone());
                for &(row, array, _) in survey.elements.iter().filter(|it| it.2 == *ty) {
                    if is_read[row] {
                        usage.spread(array, constraint, *ty);
                    }
                }
            }
            usage.sources = through_rows;
        }
        for (constraint, ty, readers) in wanted.into_iter().filter(|_| !survey.loads.is_empty()) {
            let tails = survey.tails.iter().filter(|tail| tail.1 == ty && kept[tail.0]);
            let storages = |starts| {
                let is_reached = reachable(&flows, starts);
                let loads = survey.loads.iter().filter(|load| is_reached[load.0]);
                loads.map(|load| load.1).collect::<Set<_>>()
            };
            let in_cells = storages(tails.map(|tail| tail.0).collect_vec());
            for &storage in storages(readers).iter().filter(|storage| !in_cells.contains(*storage))
            {
                usage.array_storages.push((storage, constraint.clone(), ty));
            }
        }
        usage
    }

    fn node(&self, function: usize, var: Var) -> usize {
        self.firsts[function] + var.index()
    }

    pub fn of(&self, function: usize, var: Var) -> Use {
        self.uses[self.node(function, var)]
    }

    pub fn constraints(&self, function: usize, var: Var) -> &[(Constraint, TypeId)] {
        &self.constraints[self.node(function, var)]
    }

    pub fn result_constraints(&self, function: usize) -> &[(Constraint, TypeId)] {
        &self.constraints[self.firsts[function + 1] - 1]
    }

    /// Puts a constraint on a variable and on all that flows into it. Says whether that is news.
    pub fn constrain(
        &mut self,
        function: usize,
        var: Var,
        constraint: &Constraint,
        ty: TypeId,
    ) -> bool {
        self.spread(self.node(function, var), constraint, ty)
    }

    fn spread(&mut self, start: usize, constraint: &Constraint, ty: TypeId) -> bool {
        let (mut work, mut is_news) = (vec![start], false);
        let is_array = matches!(constraint, Constraint::Array(_));
        while let Some(node) = work.pop() {
            let is_settled = |(other, of): &(Constraint, TypeId)| {
                *of == ty
                    && (other == constraint || !is_array && matches!(other, Constraint::Array(_)))
            };
            if self.constraints[node].iter().any(is_settled) || is_array && self.is_linked[node] {
                continue;
            }
            self.constraints[node].push((constraint.clone(), ty));
            is_news = true;
            if !(is_array && self.is_barrier[node]) {
                work.extend_from_slice(&self.sources[node]);
            }
        }
        is_news
    }

    /// Puts a constraint on just these variables. Says whether that is news.
    pub fn constrain_each(&mut self, vars: &[Borrower], constraint: &Constraint) -> bool {
        let mut is_news = false;
        for &Borrower { function, var, ty } in vars {
            let node = self.node(function, var);
            if !self.constraints[node].contains(&(constraint.clone(), ty)) {
                self.constraints[node].insert(0, (constraint.clone(), ty));
                is_news = true;
            }
        }
        is_news
    }

    fn survey(&mut self, functions: &[Function], id: usize, layout: &Layout, survey: &mut Survey) {
        let (function, types, first) = (&functions[id], &layout.types, self.firsts[id]);
        let (cfg, definitions) = (function.cfg(), function.definitions());
        let ahead = cells_ahead(function, &cfg, types);
        for (here, block) in function.blocks.iter().enumerate() {
            block.for_operands(&mut |_, operand| {
                operand.for_ctors(&mut |ctor, fields| {
                    if let (true, [_, Operand::Var(tail)]) =
                        (types.symbols.is_list(types.symbols[ctor].owner), fields)
                    {
                        self.is_linked[first + tail.index()] = true;
                        survey.tails.push((first + tail.index(), function.var_type(*tail)));
                    }
                });
            });
            for step in &block.steps {
                match step.action {
                    Action::Call(callee) | Action::Delay(callee) => {
                        let node = first + step.var.map_or(0, Var::index);
                        self.sources[node].push(self.firsts[callee + 1] - 1);
                        self.is_barrier[node] = true;
                        self.pass(id, &step.args, callee, functions[callee].params(), survey);
                        for arg in step.args.iter().filter(|_| step.action == Action::Delay(callee))
                        {
                            arg.for_vars(&mut |var| survey.kept.push(first + var.index()));
                        }
                    }
                    Action::Import => self.pass(id, &step.args, id, step.var.as_slice(), survey),
                    Action::Prim(_) => {
                        // A list that is read where it is made is not worth making an array earlier.
                        let is_distant = |var: Var| {
                            let home = definitions[var.index()];
                            cfg.header[home] != cfg.header[here]
                                || function.blocks[home].params.contains(&var)
                        };
                        let is_repeated = |var: Var| {
                            cfg.header[here].is_some_and(|header| {
                                !cfg.is_in_loop(definitions[var.index()], header)
                            })
                        };
                        self.primitive(id, step, layout, [&is_distant, &is_repeated], survey);
                    }
                    _ => {
                        let into = step.var.or_else(|| step.args[0].var()).map_or(0, Var::index);
                        step.args.iter().for_each(|arg| self.store(id, arg, first + into, survey));
                        if let (Action::Force, [Operand::Var(thunk)]) =
                            (&step.action, &step.args[..])
                        {
                            survey
                                .loads
                                .push((first + into, Storage::Thunk(function.var_type(*thunk))));
                        }
                    }
                }
            }
            match &block.exit {
                Exit::Return => self.store(id, &block.args[0], self.firsts[id + 1] - 1, survey),
                Exit::Jump(target) => {
                    self.pass(id, &block.args, id, &function.blocks[*target].params, survey)
                }
                Exit::Fail(_) => {}
                Exit::Match(arms) => {
                    let (node, ty) =
                        (first + block.scrutinee().index(), function.var_type(block.scrutinee()));
                    survey.walked.push(node);
                    for &(ref test, arm) in arms {
                        let fields = &function.blocks[arm].params;
                        for (at, field) in fields.iter().enumerate() {
                            match *test {
                                Test::Ctor(ctor) if types.is_private(ty) => {
                                    survey
                                        .loads
                                        .push((first + field.index(), Storage::Field(ctor, at)));
                                }
                                _ if function.var_type(*field) == ty => {
                                    survey.tails.push((first + field.index(), ty));
                                }
                                _ => {}
                            }
                            self.sources[first + field.index()].push(node);
                            self.is_barrier[first + field.index()] =
                                matches!(types.kind(ty), Some(DataKind::Declared(_)));
                        }
                        survey.kept.extend(
                            (!fields.is_empty() && ahead[arm].count(ty) > 0).then_some(node),
                        );
                    }
                }
            }
        }
    }

    fn store(&mut self, id: usize, operand: &Operand, into: usize, survey: &mut Survey) {
        operand.for_vars(&mut |var| {
            let node = self.node(id, var);
            self.sources[into].push(node);
            survey.kept.push(node);
        });
    }

    fn pass(
        &mut self,
        id: usize,
        args: &[Operand],
        callee: usize,
        params: &[Var],
        survey: &mut Survey,
    ) {
        for (arg, &param) in args.iter().zip(params) {
            let param = self.node(callee, param);
            match arg.var().map(|var| self.node(id, var)) {
                Some(node) => {
                    self.sources[param].push(node);
                    survey.arguments[param].push(node);
                }
                None => self.store(id, arg, param, survey),
            }
        }
    }

    fn primitive(
        &self,
        id: usize,
        step: &Step,
        layout: &Layout,
        [is_distant, is_repeated]: [&dyn Fn(Var) -> bool; 2],
        survey: &mut Survey,
    ) {
        let Action::Prim(prim) = step.action else { return };
        let op = &layout.types.symbols[prim].op;
        for (at, (arg, param)) in
            step.args.iter().zip(layout.primitive(prim, &[]).params).enumerate()
        {
            if !param.is_reference() || arg.var().is_none() {
                arg.for_vars(&mut |var| survey.kept.push(self.node(id, var)));
            }
            if let (Op::Array(_), Some(result), Some(var)) = (op, step.var, arg.var()) {
                survey.rows.push((self.node(id, result), self.node(id, var)));
                let ty = layout.types.symbols[prim].result;
                if at == 0 && *op == Op::Array(ArrayOp::Index) && layout.types.symbols.is_list(ty) {
                    survey.elements.push((self.node(id, result), self.node(id, var), ty));
                }
            }
            let (Some(var), Rep::Sequence(_, ty, item)) = (arg.var(), param.target()) else {
                continue;
            };
            let (node, is_updated) = (
                self.node(id, var),
                at == 0 && matches!(op, Op::Array(ArrayOp::Set | ArrayOp::Push)),
            );
            if *op == Op::Array(ArrayOp::Len) {
                survey.measured.push(node);
                survey
                    .arrays
                    .extend(is_repeated(var).then(|| (node, Constraint::Array(None), *ty, true)));
                continue;
            }
            survey.indexed.push(node);
            survey.updated.extend((is_updated || param.is(&Sequence::Vec)).then_some(node));
            survey.walked.extend(matches!(op, Op::Array(op) if op.is_slicing()).then_some(node));
            let item = matches!(op, Op::Extern(_) | Op::Invoke).then(|| Rep::clone(item));
            survey.arrays.push((node, Constraint::Array(item), *ty, is_updated || is_distant(var)));
        }
    }
}

/// How many values of each recursive type are built.
#[derive(Clone, Default)]
pub struct Cells(Vec<(TypeId, usize)>);

impl Cells {
    pub fn count(&self, ty: TypeId) -> usize {
        self.0.iter().find(|each| each.0 == ty).map_or(0, |each| each.1)
    }

    fn set(&mut self, ty: TypeId, count: usize) {
        self.0.retain(|each| each.0 != ty);
        self.0.push((ty, count));
    }

    /// Adds those of the step at this position of the block, or of its exit.
    pub fn add(&mut self, block: &Block, at: usize, types: &Types) {
        let mut add = |ctor: CtorId| {
            let ty = types.symbols[ctor].owner;
            if types.contents(ty).itself {
                self.set(ty, self.count(ty) + 1);
            }
        };
        let step = block.steps.get(at);
        if let Some(Step { action: Action::Link(ctor, _), .. }) = step {
            add(*ctor);
        }
        for arg in step.map_or(&block.args, |step| &step.args) {
            arg.for_ctors(&mut |ctor, _| add(ctor));
        }
    }

    /// The most on any path from the end of a block, before a loop starts or goes round.
    pub fn after(block: usize, cfg: &Cfg, ahead: &[Self]) -> Self {
        let mut most = Self::default();
        for &next in cfg.successors[block].iter().filter(|&&next| !cfg.is_header(next)) {
            ahead[next].0.iter().for_each(|&(ty, count)| most.set(ty, count.max(most.count(ty))));
        }
        most
    }
}

/// By block, the most that are built on any path from its start.
pub fn cells_ahead(function: &Function, cfg: &Cfg, types: &Types) -> Vec<Cells> {
    let mut ahead = vec![Cells::default(); function.blocks.len()];
    for (id, block) in function.blocks.iter().enumerate().rev() {
        let mut cells = Cells::after(id, cfg, &ahead);
        (0..=block.steps.len()).for_each(|at| cells.add(block, at, types));
        ahead[id] = cells;
    }
    ahead
}
