//! Follows representations forward from the entry's parameters, to a fixed point. A recursive group
//! of functions is copied for callers that hold its arguments in different ways.

use std::cell::OnceCell;

use super::layout::{Storage, owned_types};
use super::usage::{Constraint, Usage};
use super::{Contract, Function, Layout, Regions};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::{CtorId, Pointer, Prim, PrimId, Type, TypeId};
use crate::lean::CollectVec;
use crate::lower::cfg::Cfg;
use crate::lower::rep::{Rep, Sequence, arguments, part_of};
use crate::lower::ssa::{self, Action, Block, Context, Exit, Operand, Step, Test, Var};
use crate::lower::types::Cloning;
use crate::prim::Op;

/// Further callers share the last copy, and convert their arguments.
const MOST_COPIES: usize = 8;

/// A function, for particular representations.
struct Instance {
    source: usize,
    /// Which copy of its recursive group it is in.
    copy: usize,
    reps: Vec<Rep>,
    result: Rep,
    /// By the variable that a call defines.
    callees: Map<Var, usize>,
    /// The arguments that calls from outside the group pass.
    passed: Option<Vec<Rep>>,
    /// The last round that reached it.
    round: u32,
}

struct Solver<'a, 'b> {
    functions: &'b [ssa::Function],
    layout: &'b mut Layout<'a>,
    usage: &'b Usage,
    /// By function, its graph and the block that defines each variable.
    graphs: Vec<(Cfg, Vec<usize>)>,
    /// By function and block, the variables that are live there.
    live_in: Vec<OnceCell<Vec<Vec<usize>>>>,
    groups: Vec<usize>,
    instances: Vec<Instance>,
    /// By function and copy.
    index: Map<(usize, usize), usize>,
    round: u32,
    has_changed: bool,
}

pub fn solve(functions: &[ssa::Function], layout: &mut Layout, usage: &Usage) -> Vec<Function> {
    layout.storages.clear();
    layout.defaults = None;
    let mut solver = Solver {
        functions,
        layout,
        usage,
        graphs: functions.iter().map(|each| (each.cfg(), each.definitions())).collect(),
        live_in: vec![OnceCell::new(); functions.len()],
        groups: Components::new(&functions.iter().map(ssa::Function::callees).collect_vec()).of,
        instances: Vec::new(),
        index: Map::default(),
        round: 0,
        has_changed: false,
    };
    solver.start();
    solver.iterate();
    solver.layout.defaults = Some(solver.defaults());
    solver.iterate();
    solver.finish()
}

impl Solver<'_, '_> {
    fn start(&mut self) {
        self.instance(0, 0);
        let (entry, types) = (&self.functions[0], &self.layout.types);
        for (&param, written) in entry.params().iter().zip(&types.signature.resolved.params) {
            self.instances[0].reps[param.index()] = match entry.var_type(param) {
                ty if matches!(types.symbols[ty], Type::Callback { .. }) => Rep::Plain(ty),
                ty => Rep::written(types.symbols, written, ty),
            };
        }
        self.instances[0].result = self.layout.result.clone();
    }

    fn iterate(&mut self) {
        self.has_changed = true;
        while std::mem::take(&mut self.has_changed) {
            self.round += 1;
            self.visit(0);
        }
    }

    /// For each type, a way in which it is stored or returned. A reference is preferred, since
    /// nothing else has to change where that meets another.
    fn defaults(&self) -> Map<TypeId, Rep> {
        let mut defaults: Map<TypeId, Rep> = Map::default();
        let mut note = |rep: &Rep| {
            let mut is_known = true;
            rep.walk(&mut |part| is_known &= *part != Rep::Unknown);
            if is_known
                && !rep.is_iterator()
                && defaults.get(&rep.ty()).is_none_or(|old| !old.is_reference())
            {
                defaults.insert(rep.ty(), rep.clone());
            }
        };
        self.layout.storages.values().for_each(&mut note);
        for instance in &self.instances[1..] {
            note(&instance.result);
        }
        for rep in self.instances.iter().flat_map(|instance| &instance.reps) {
            match rep {
                Rep::Parts(_, parts) if !self.layout.types.is_linked(rep) => {
                    parts.iter().for_each(&mut note)
                }
                Rep::Sequence(Sequence::Vec, _, row) if row.is_buffer() => note(row),
                _ if rep.is_view() => note(rep),
                _ => {}
            }
        }
        // What is never owned may not be `Clone`, or even `Sized`.
        let (types, mut owned) = (&self.layout.types, Vec::new());
        self.instances
            .iter()
            .flat_map(|instance| &instance.reps)
            .for_each(|rep| owned_types(rep, &mut owned));
        let owned = types.reachable(owned, &|ty| !types.is_private(ty) && types.kind(ty).is_some());
        for ty in types
            .symbols
            .type_ids()
            .filter(|ty| types.symbols.opaque(*ty).is_some() && !owned.contains(ty))
        {
            defaults.entry(ty).or_insert_with(|| types.borrowed(&types.plain(ty)));
        }
        defaults
    }

    fn instance(&mut self, source: usize, copy: usize) -> usize {
        *self.index.entry((source, copy)).or_insert_with(|| {
            let function = &self.functions[source];
            self.instances.push(Instance {
                source,
                copy,
                reps: vec![Rep::Unknown; function.vars.len()],
                result: function.destination.clone().unwrap_or(Rep::Unknown),
                callees: Map::default(),
                passed: None,
                round: 0,
            });
            self.instances.len() - 1
        })
    }

    fn visit(&mut self, id: usize) {
        if std::mem::replace(&mut self.instances[id].round, self.round) == self.round {
            return;
        }
        let function = &self.functions[self.instances[id].source];
        for (here, block) in function.blocks.iter().enumerate() {
            if self.layout.defaults.is_some() && (id, here) != (0, 0) {
                for &param in &block.params {
                    self.define(id, param, self.rep(id, param).clone());
                }
            }
            block.steps.iter().for_each(|step| self.step(id, step));
            self.exit(id, here, block);
        }
        let result = self.layout.settled(self.instances[id].result.clone(), function.result);
        self.set_result(id, result);
    }

    fn set_result(&mut self, id: usize, result: Rep) {
        self.has_changed |= result != self.instances[id].result;
        self.instances[id].result = result;
    }

    fn rep(&self, id: usize, var: Var) -> &Rep {
        &self.instances[id].reps[var.index()]
    }

    fn constraints(&self, id: usize, var: Var) -> &[(Constraint, TypeId)] {
        self.usage.constraints(self.instances[id].source, var)
    }

    fn meeting(&self, rep: Rep, constraints: &[(Constraint, TypeId)]) -> Rep {
        constraints
            .iter()
            .fold(rep, |rep, (constraint, ty)| self.layout.meeting(&rep, constraint, *ty))
    }

    fn define(&mut self, id: usize, var: Var, rep: Rep) {
        let ty = self.functions[self.instances[id].source].var_type(var);
        let rep = self.meeting(self.layout.settled(rep, ty), self.constraints(id, var));
        self.instances[id].reps[var.index()] = rep;
    }

    /// Lets a variable that has several sources hold `rep` too. Says whether that changed it.
    fn widen(&mut self, id: usize, var: Var, rep: Rep) -> bool {
        let constraints = self.constraints(id, var);
        let joined = self.layout.join(self.rep(id, var), &self.meeting(rep, constraints));
        let joined = self.meeting(joined, constraints);
        let has_changed = joined != *self.rep(id, var);
        self.instances[id].reps[var.index()] = joined;
        has_changed
    }

    fn widen_storage(&mut self, storage: Storage, rep: &Rep) {
        let old = self.layout.storages.get(&storage).unwrap_or(&Rep::Unknown);
        let new = match self.layout.array_storages.get(&storage) {
            Some(constraints) => {
                let joined = self.layout.join(old, &self.meeting(rep.clone(), constraints));
                self.layout.delayed(self.meeting(joined, constraints))
            }
            None => self.layout.join(old, rep),
        };
        if new != *old {
            self.has_changed = true;
            self.layout.storages.insert(storage, new);
        }
    }

    fn step(&mut self, id: usize, Step { var, action, args }: &Step) {
        let source = self.instances[id].source;
        let Some(var) = var.or_else(|| args[0].var()) else { return };
        let (ty, constraints) =
            (self.functions[source].var_type(var), self.usage.constraints(source, var));
        let mut reps = match action {
            Action::Prim(prim) => self.primitive_operands(id, *prim, args, constraints),
            _ => args.iter().map(|arg| self.operand(id, arg, constraints)).collect_vec(),
        };
        let rep = match action {
            Action::Import => self.imported(&reps[0], var, &args[0]),
            Action::Make
                if reps[0].is(&Sequence::Slice) && self.usage.of(source, var).is_updated =>
            {
                reps[0].as_sequence(Sequence::Vec)
            }
            Action::Make => reps.remove(0),
            Action::NewArena => Rep::Plain(ty).behind_reference(),
            Action::Keep => self.layout.viewed(&Rep::in_arena(self.layout.types.symbols, ty)),
            Action::Prim(prim) => match self.layout.primitive(*prim, &reps).result {
                // A reference into an array would keep it from being updated in place.
                Rep::Borrow(item)
                    if self.is_array(*prim, &reps) && self.usage.of(source, var).is_kept =>
                {
                    Rep::clone(&item)
                }
                Rep::Borrow(inner) => self.layout.viewed(&inner),
                result => result,
            },
            Action::Call(callee) => self.call(id, var, *callee, reps),
            Action::Delay(_) | Action::Ready => {
                let value = match action {
                    Action::Delay(callee) => self.call(id, var, *callee, reps),
                    _ => self.layout.kept(&reps[0]),
                };
                let Type::Thunk(value_type) = self.layout.types.symbols[ty] else { return };
                let retyped = |(constraint, of): &(Constraint, _)| {
                    (constraint.clone(), if *of == ty { value_type } else { *of })
                };
                let value = self.meeting(value, &constraints.iter().map(retyped).collect_vec());
                self.widen_storage(Storage::Thunk(ty), &self.layout.delayed(value));
                Rep::Plain(ty)
            }
            Action::Force => match reps[0].known_type().map(|thunk| self.layout.thunk_value(thunk))
            {
                Some(value)
                    if !self.usage.of(source, var).is_kept
                        && self.layout.types.cloning(&value) == Cloning::Deep =>
                {
                    self.layout.viewed(&value)
                }
                value => value.unwrap_or(Rep::Unknown),
            },
            Action::Begin(Context::Buffer(rep)) => {
                return self.instances[id].reps[var.index()] = rep.clone();
            }
            Action::Begin(Context::Hole) => self.root(self.rep(id, var).clone(), ty),
            Action::Begin(Context::Accumulator(_))
            | Action::Mark
            | Action::Transition(_)
            | Action::Lookup(_) => Rep::Plain(ty),
            Action::Link(ctor, hole) => {
                reps.remove(0);
                reps.insert(*hole, Rep::Unknown);
                let made = self.construct(*ctor, &reps);
                return self.has_changed |= self.widen(id, var, made);
            }
            Action::Finish if matches!(reps[0], Rep::Plain(_)) => reps.remove(0),
            Action::Finish => {
                let root = args[0].var().expect("a context is a variable");
                let last = self.root(self.layout.kept(&reps[1]), ty);
                self.has_changed |= self.widen(id, root, last);
                self.rep(id, root).clone()
            }
            _ => return,
        };
        self.define(id, var, rep);
    }

    fn is_array(&self, prim: PrimId, args: &[Rep]) -> bool {
        matches!(self.layout.types.symbols[prim].op, Op::Array(_)) && args[0].is_buffer()
    }

    /// `rep` as the start of a structure with a hole, which is always a cell.
    fn root(&self, rep: Rep, ty: TypeId) -> Rep {
        if !self.layout.types.symbols.is_list(ty) {
            return Rep::Plain(ty).in_cell();
        }
        self.layout.linked(ty, &self.layout.item(&rep)).in_cell()
    }

    fn imported(&self, declared: &Rep, var: Var, param: &Operand) -> Rep {
        let (types, ty) = (&self.layout.types, declared.ty());
        if let Type::Callback { .. } = types.symbols[ty] {
            return Rep::Callback(
                ty,
                self.functions[0].params().iter().position(|&each| Some(each) == param.var()),
            );
        }
        // Data whose cells are never reused is cheaper to walk by reference.
        let (mut usage, contents) = (self.usage.of(0, var), types.contents(ty));
        let is_linked = matches!(declared, Rep::Plain(_) | Rep::Parts(..))
            && types.cloning(declared) == Cloning::Counts;
        usage.is_kept &= !(is_linked
            && contents.itself
            && !contents.foreign
            && !self.layout.is_in_cells(ty)
            && usage.is_walked);
        self.layout.passed(declared, usage, true)
    }

    fn exit(&mut self, id: usize, here: usize, block: &Block) {
        let source = self.instances[id].source;
        let function = &self.functions[source];
        match &block.exit {
            Exit::Return => {
                let returned =
                    self.operand(id, &block.args[0], self.usage.result_constraints(source));
                if id != 0 && function.destination.is_none() {
                    self.set_result(
                        id,
                        self.layout.join(&self.instances[id].result, &self.layout.kept(&returned)),
                    );
                }
            }
            Exit::Fail(_) => block.args.iter().for_each(|arg| drop(self.operand(id, arg, &[]))),
            Exit::Jump(target) => {
                for (arg, &param) in block.args.iter().zip(&function.blocks[*target].params) {
                    let rep = self.operand(id, arg, self.usage.constraints(source, param));
                    let (cfg, definitions) = &self.graphs[source];
                    let home = arg.var().map(|var| definitions[var.index()]);
                    let can_lend =
                        home.is_some_and(|home| home != *target && cfg.dominates(home, *target));
                    let passed = self.layout.passed(&rep, self.usage.of(source, param), can_lend);
                    self.has_changed |= self.widen(id, param, passed) && *target <= here;
                }
            }
            Exit::Match(arms) => {
                let whole = self.matched(id, here);
                for (test, arm) in arms {
                    let Test::Ctor(ctor) = test else { continue };
                    for (at, &field) in function.blocks[*arm].params.iter().enumerate() {
                        let stored = self.layout.stored(whole.target(), *ctor, at);
                        let is_viewed = whole.is_reference() || matches!(stored, Rep::Borrow(_));
                        self.define(
                            id,
                            field,
                            if is_viewed { self.layout.viewed(&stored) } else { stored },
                        );
                    }
                }
            }
        }
    }

    /// How the scrutinee of a block is held. A `Vec` that is needed again is only viewed here.
    fn matched(&self, id: usize, here: usize) -> Rep {
        let source = self.instances[id].source;
        let (function, (cfg, _)) = (&self.functions[source], &self.graphs[source]);
        let var = function.blocks[here].scrutinee();
        let rep = self.rep(id, var);
        if rep.is(&Sequence::Vec) || rep.is(&Sequence::Drain) {
            let live_in = self.live_in[source].get_or_init(|| function.live_in(cfg, &[]));
            if cfg.successors[here].iter().any(|&arm| live_in[arm].contains(&var.index())) {
                return rep.as_sequence(Sequence::Slice);
            }
        }
        self.layout.matched(rep, self.usage.of(source, var))
    }

    fn call(&mut self, id: usize, var: Var, source: usize, mut args: Vec<Rep>) -> Rep {
        let params = self.functions[source].params();
        for (arg, &param) in args.iter_mut().zip(params) {
            let passed = self.layout.passed(arg, self.usage.of(source, param), true);
            *arg = self.meeting(passed, self.usage.constraints(source, param));
        }
        let callee = self.callee(id, var, source, &args);
        self.has_changed |=
            self.instances[id].callees.insert(var, callee).is_some_and(|old| old != callee);
        for (arg, &param) in args.into_iter().zip(params) {
            self.has_changed |=
                self.widen(callee, param, arg) && self.instances[callee].round == self.round;
        }
        self.visit(callee);
        self.instances[callee].result.clone()
    }

    /// The instance of `source` for a call with these arguments.
    fn callee(&mut self, caller: usize, var: Var, source: usize, args: &[Rep]) -> usize {
        let caller = &self.instances[caller];
        if self.groups[caller.source] == self.groups[source] {
            return self.instance(source, caller.copy);
        }
        let mut chosen = caller.callees.get(&var).copied().filter(|&id| self.suits(id, args));
        for copy in 0..MOST_COPIES {
            if chosen.is_none() {
                chosen = Some(self.instance(source, copy))
                    .filter(|&id| copy + 1 == MOST_COPIES || self.suits(id, args));
            }
        }
        let id = chosen.expect("the last copy takes any arguments");
        let passed = match &self.instances[id].passed {
            Some(passed) => passed.iter().zip(args).map(|(a, b)| self.layout.join(a, b)).collect(),
            None => args.to_vec(),
        };
        self.instances[id].passed = Some(passed);
        id
    }

    fn suits(&self, id: usize, args: &[Rep]) -> bool {
        let Instance { passed, source, .. } = &self.instances[id];
        let params = self.functions[*source].params();
        let usual =
            |at: usize| passed.as_ref().map_or(self.rep(id, params[at]), |passed| &passed[at]);
        (0..args.len()).all(|at| is_interchangeable(usual(at), &args[at]))
    }

    /// `constraints` are those of what the operand goes into.
    fn operand(
        &mut self,
        id: usize,
        operand: &Operand,
        constraints: &[(Constraint, TypeId)],
    ) -> Rep {
        let types = &self.layout.types;
        let ty = match operand {
            Operand::Var(var) => return self.rep(id, *var).clone(),
            Operand::Lit(literal) => types.symbols.literal_type(*literal),
            Operand::Ctor { ctor, .. } => types.symbols[*ctor].owner,
        };
        let rep = match operand {
            _ if self.layout.is_flexible(operand, ty) => Rep::Unknown,
            Operand::Ctor { is_constant: true, .. } if types.is_table(ty) => self.layout.table(ty),
            Operand::Ctor { ctor, fields, .. } => {
                let fields =
                    fields.iter().map(|field| self.operand(id, field, constraints)).collect_vec();
                self.construct(*ctor, &fields)
            }
            _ if types.symbols.is_string(ty) => return Rep::Str(ty),
            _ => return types.plain(ty),
        };
        self.meeting(rep, constraints)
    }

    fn construct(&mut self, ctor: CtorId, fields: &[Rep]) -> Rep {
        let (layout, symbols) = (&*self.layout, self.layout.types.symbols);
        let ty = symbols[ctor].owner;
        if symbols.is_list(ty) {
            let item =
                layout.join(&layout.kept(&fields[0]), &layout.item(&layout.kept(&fields[1])));
            return layout.fresh(layout.linked(ty, &item));
        }
        if let Rep::Parts(..) = layout.types.plain(ty) {
            let mut parts = vec![Rep::Unknown; arguments(symbols, ty).len()];
            for (at, field) in fields.iter().enumerate() {
                parts[part_of(symbols, ctor, at)] = layout.kept(field);
            }
            return Rep::Parts(ty, parts.into());
        }
        if layout.types.is_private(ty) {
            for (at, field) in fields.iter().enumerate() {
                self.widen_storage(Storage::Field(ctor, at), &self.layout.kept(field));
            }
        }
        self.layout.fresh(Rep::Plain(ty))
    }

    /// The instances that the entry reaches, as functions of their own.
    fn finish(mut self) -> Vec<Function> {
        let (mut order, mut positions, mut functions) = (vec![0], Map::default(), Vec::new());
        while let Some(&id) = order.get(functions.len()) {
            let source = self.instances[id].source;
            let (mut code, mut contracts) = (self.functions[source].clone(), Vec::new());
            for (here, block) in code.blocks.iter_mut().enumerate() {
                let mut own = Vec::new();
                for step in &mut block.steps {
                    own.push(self.contract(id, step));
                    if let (Action::Call(callee) | Action::Delay(callee), Some(var)) =
                        (&mut step.action, step.var)
                    {
                        let instance = self.instances[id].callees[&var];
                        *callee = *positions.entry(instance).or_insert_with(|| {
                            order.push(instance);
                            order.len() - 1
                        });
                    }
                }
                own.push(self.exit_contract(id, here));
                contracts.push(own);
            }
            let Instance { reps, result, .. } = &self.instances[id];
            functions.push(Function {
                cfg: code.cfg(),
                lenders: vec![Vec::new(); code.vars.len()],
                code,
                reps: reps.clone(),
                result: result.clone(),
                contracts,
                regions: Regions::default(),
                source,
            });
        }
        functions
    }

    fn params(&self, id: usize, block: usize) -> Vec<Rep> {
        let params = &self.functions[self.instances[id].source].blocks[block].params;
        params.iter().map(|&param| self.rep(id, param).clone()).collect()
    }

    /// `constraints` are those of the result. An element that goes into an array meets them first, so
    /// that the other elements need not change.
    fn primitive_operands(
        &mut self,
        id: usize,
        prim: PrimId,
        args: &[Operand],
        constraints: &[(Constraint, TypeId)],
    ) -> Vec<Rep> {
        let (Prim { op, params, result }, mut reps) =
            (&self.layout.types.symbols[prim], Vec::new());
        let item = arguments(self.layout.types.symbols, *result)
            .first()
            .filter(|_| matches!(op, Op::Array(_)));
        for (arg, ty) in args.iter().zip(params) {
            let rep = self.operand(id, arg, &[]);
            let rep = self.layout.settled(rep, *ty);
            reps.push(if item == Some(ty) { self.meeting(rep, constraints) } else { rep });
        }
        reps
    }

    fn primitive_contract(
        &mut self,
        id: usize,
        prim: PrimId,
        args: &[Operand],
        var: Option<Var>,
    ) -> Contract {
        let source = self.instances[id].source;
        let constraints = var.map_or(&[][..], |var| self.usage.constraints(source, var));
        let reps = self.primitive_operands(id, prim, args, constraints);
        self.layout.primitive(prim, &reps)
    }

    fn contract(&mut self, id: usize, Step { var, action, args }: &Step) -> Contract {
        let first = args
            .first()
            .and_then(Operand::var)
            .map_or(Rep::Unknown, |var| self.rep(id, var).clone());
        let mut result = var.map_or(Rep::Unknown, |var| self.rep(id, var).clone());
        let params = match action {
            Action::Prim(prim) => return self.primitive_contract(id, *prim, args, *var),
            Action::Import | Action::Make => vec![result.clone()],
            Action::Call(_) | Action::Delay(_) => {
                let callee = self.instances[id].callees[&var.expect("a call has a result")];
                result = self.instances[callee].result.clone();
                self.params(callee, 0)
            }
            Action::Ready => vec![self.layout.thunk_value(result.ty())],
            Action::Force => {
                let (thunk, value) = (Rep::Plain(first.ty()), self.layout.thunk_value(first.ty()));
                if result != value && result == self.layout.viewed(&value) {
                    return Contract {
                        params: vec![thunk.behind_reference()],
                        result: value.behind_reference(),
                    };
                }
                result = value;
                vec![thunk]
            }
            Action::Link(ctor, hole) => {
                let others = (0..args.len()).filter(|at| at != hole);
                let fields = others.map(|at| self.layout.stored(first.target(), *ctor, at));
                [Rep::Unknown].into_iter().chain(fields).collect()
            }
            Action::Finish => {
                result = first.clone();
                vec![first.clone(), first]
            }
            Action::Transition(_) | Action::Lookup(_) => {
                args.iter().map(|arg| Rep::Plain(self.operand(id, arg, &[]).ty())).collect()
            }
            Action::Keep => {
                let held = Rep::in_arena(self.layout.types.symbols, result.ty());
                result = held.clone().behind_reference();
                vec![first, held]
            }
            Action::Combine => vec![Rep::Unknown, first],
            Action::Extend => vec![Rep::Unknown, self.layout.built_as(&first)],
            Action::Push(item) => vec![Rep::Unknown, item.clone()],
            Action::Reverse => vec![Rep::Unknown, self.operand(id, &args[1], &[])],
            _ => vec![Rep::Unknown; args.len()],
        };
        Contract { params, result }
    }

    fn exit_contract(&mut self, id: usize, here: usize) -> Contract {
        let block = &self.functions[self.instances[id].source].blocks[here];
        let params = match block.exit {
            Exit::Return => vec![self.instances[id].result.clone()],
            Exit::Jump(target) => self.params(id, target),
            Exit::Match(_) => vec![self.matched(id, here)],
            Exit::Fail(prim) => self.primitive_contract(id, prim, &block.args, None).params,
        };
        Contract { params, result: Rep::Unknown }
    }
}

/// Whether a function for the one serves the other at no cost worth a copy.
fn is_interchangeable(a: &Rep, b: &Rep) -> bool {
    match (a, b) {
        (Rep::Unknown, _) | (_, Rep::Unknown) => true,
        (Rep::Pointer(Pointer::Ref, inner), other) | (other, Rep::Pointer(Pointer::Ref, inner)) => {
            is_interchangeable(inner, other)
        }
        (Rep::Sequence(left, ..), Rep::Sequence(right, ..)) if left != right => false,
        (Rep::Callback(..), _) => a == b,
        _ => {
            std::mem::discriminant(a) == std::mem::discriminant(b)
                && a.children().iter().zip(b.children()).all(|(a, b)| is_interchangeable(a, b))
        }
    }
}
