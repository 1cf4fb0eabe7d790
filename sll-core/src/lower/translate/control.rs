//! Loops, labelled blocks and jumps.

use super::Translator;
use super::frame::Frame;
use crate::lang::TypeId;
use crate::lower::flat::Operand;
use crate::lower::rep::Rep;
use crate::lower::structure::Kind;
use crate::lower::target::{Block, Exp, Label, Local, Pat, State, Stmt, Ty};
use crate::residual::Var;

/// A place that is jumped to. How arguments get there is decided when all of its jumps are known.
pub struct Target {
    label: Label,
    is_loop: bool,
    jumps: Vec<Jump>,
}

struct Jump {
    /// Of its `Exp::Jump`.
    number: usize,
    args: Vec<Exp>,
    spares: Vec<(Local, TypeId)>,
}

impl<'a> Translator<'a> {
    fn instance_params(&self, id: usize) -> Vec<(&'a str, Ty)> {
        let (instance, source) = (&self.flow.instances[id], self.source(id));
        let param = |at: usize| {
            let rep = instance.vars[at].clone();
            let lent = matches!(rep, Rep::Borrow(_)) && !self.flow.consumed[instance.function][at];
            (source.vars[at].name.as_str(), if lent { Ty::Lent(rep) } else { Ty::Of(rep) })
        };
        (0..source.arity).map(param).collect()
    }

    pub(super) fn params_of(&mut self, node: usize) -> Vec<(&'a str, Ty)> {
        match &self.structure.nodes[node].kind {
            Kind::Block(instance) => self.instance_params(*instance),
            Kind::Dispatch(nodes) => {
                vec![("state", Ty::State(self.state(&self.instances_of(nodes))))]
            }
        }
    }

    fn instances_of(&self, nodes: &[usize]) -> Vec<usize> {
        nodes.iter().map(|&node| self.routine.blocks[node]).collect()
    }

    fn state(&mut self, instances: &[usize]) -> usize {
        if let Some(&known) = self.output.state_ids.get(instances) {
            return known;
        }
        let variant = |&id: &usize| {
            let tys = self.instance_params(id).into_iter().map(|param| param.1);
            (self.source(id).name.clone(), tys.collect())
        };
        let state = State { variants: instances.iter().map(variant).collect() };
        self.output.states.push(state);
        self.output.state_ids.insert(instances.to_vec(), self.output.states.len() - 1);
        self.output.states.len() - 1
    }

    /// The one argument that makes a dispatcher among `instances` go on to `chosen`.
    pub(super) fn dispatched(
        &mut self,
        instances: &[usize],
        chosen: usize,
        args: Vec<Exp>,
    ) -> Vec<Exp> {
        let variant = instances.iter().position(|&each| each == chosen).expect("it is a way in");
        vec![Exp::State(self.state(instances), variant, args)]
    }

    fn name_of(&self, node: usize) -> &'a str {
        match self.structure.nodes[node].kind {
            Kind::Block(instance) => &self.source(instance).name,
            Kind::Dispatch(_) => "dispatch",
        }
    }

    /// Writes a node and all that it dominates.
    pub(super) fn node(&mut self, id: usize, args: Vec<Exp>) {
        let (node, params) = (&self.structure.nodes[id], self.params_of(id));
        self.weight += 1;
        if !node.is_loop {
            let mut locals = Vec::new();
            for ((hint, ty), arg) in params.into_iter().zip(args) {
                locals.push(if let Exp::Local(local) = arg {
                    local
                } else {
                    self.bind(hint, ty, arg)
                });
            }
            return self.followed(&node.joins, &mut |this| this.contents(id, &locals));
        }
        let locals: Vec<Local> = params.iter().map(|param| self.local(param.0)).collect();
        let rest = self.block(&mut |this| {
            this.followed(&node.exits, &mut |this| this.repeat(id, &locals, &args));
            None
        });
        for (at, ((local, (_, ty)), arg)) in locals.into_iter().zip(params).zip(args).enumerate() {
            if self.aliases[local.index()] == local {
                self.moves_parameter(id, at);
                self.declare(Pat::Bind(local), vec![ty], arg);
            }
        }
        self.stmts.extend(rest.stmts);
    }

    fn bind(&mut self, hint: &str, ty: Ty, value: Exp) -> Local {
        let local = self.local(hint);
        self.declare(Pat::Bind(local), vec![ty], value);
        local
    }

    /// Writes `inner` as the body of a target for the node, and returns it with the jumps to it.
    fn targeted(
        &mut self,
        node: usize,
        is_loop: bool,
        inner: &mut dyn FnMut(&mut Self),
    ) -> (Block, Target) {
        let label = self.label(self.name_of(node));
        self.targets.insert(node, Target { label, is_loop, jumps: Vec::new() });
        self.loops.extend(is_loop.then_some(label));
        let block = self.block(&mut |this| {
            inner(this);
            None
        });
        self.loops.pop_if(|_| is_loop);
        (block, self.targets.remove(&node).expect("it was just added"))
    }

    fn repeat(&mut self, id: usize, locals: &[Local], initial: &[Exp]) {
        self.spares.clear();
        let (repeated, inside) = (std::mem::replace(&mut self.repeated, true), self.locals.len());
        let joins = &self.structure.nodes[id].joins;
        let (body, mut target) = self.targeted(id, true, &mut |this| {
            this.followed(joins, &mut |this| this.contents(id, locals))
        });
        self.repeated = repeated;
        self.loop_starts.insert(target.label, inside);
        for (at, (_, ty)) in self.params_of(id).iter().enumerate() {
            self.locals[locals[at].index()].is_copy = self.is_copy(ty);
            // Two variables that always get the same value are one.
            let is_twin = |&other: &usize| {
                self.is_same(&initial[other], &initial[at])
                    && target
                        .jumps
                        .iter()
                        .all(|jump| self.is_same(&jump.args[other], &jump.args[at]))
            };
            if let Some(twin) = (0..at).find(is_twin) {
                self.aliases[locals[at].index()] = locals[twin];
            }
        }
        for jump in std::mem::take(&mut target.jumps) {
            let mut changes = Vec::new();
            for (&local, mut value) in locals.iter().zip(jump.args) {
                self.resolve_locals(&mut value);
                if self.resolved(local) == local
                    && !matches!(value, Exp::Local(same) if same == local)
                {
                    let info = &mut self.locals[local.index()];
                    info.mutable = true;
                    changes.push(Change { local, is_copy: info.is_copy, value });
                }
            }
            self.jumps[jump.number] = Some(assignments(changes));
        }
        for (&local, arg) in locals.iter().zip(initial) {
            if let Exp::Local(same) = arg
                && self.resolved(local) == local
                && !self.locals[local.index()].mutable
            {
                self.aliases[local.index()] = *same;
            }
        }
        self.push(Stmt::Do(Exp::Loop(target.label, body)));
    }

    fn is_same(&self, a: &Exp, b: &Exp) -> bool {
        match (a, b) {
            (Exp::Local(a), Exp::Local(b)) => self.resolved(*a) == self.resolved(*b),
            (Exp::Lit(a), Exp::Lit(b)) => a == b,
            _ => false,
        }
    }

    fn is_copy(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Of(rep) | Ty::Lent(rep) if self.types.is_copy(rep))
    }

    /// Writes `inner` and then each of the `followers`, which what comes before breaks to.
    fn followed(&mut self, followers: &[usize], inner: &mut dyn FnMut(&mut Self)) {
        let Some((&last, earlier)) = followers.split_last() else { return inner(self) };
        let declared_outside = self.locals.len();
        let (block, mut target) =
            self.targeted(last, false, &mut |this| this.followed(earlier, inner));
        let mut params = self.params_of(last);
        let (arity, cells) = (params.len(), self.pass_spares(last, &mut target.jumps));
        params.extend(cells.iter().map(|_| ("cell", Ty::Of(Rep::Unknown))));
        let (mut locals, mut pats, mut tys, mut passed) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut is_evident = true;
        for (at, (hint, ty)) in params.into_iter().enumerate() {
            let first = &target.jumps[0].args[at];
            let common = match first {
                Exp::Local(local)
                    if target.jumps.iter().all(|jump| self.is_same(&jump.args[at], first)) =>
                {
                    Some(self.resolved(*local)).filter(|local| local.index() < declared_outside)
                }
                _ => None,
            };
            passed.push(common.is_none());
            locals.push(common.unwrap_or_else(|| self.local(hint)));
            if common.is_none() {
                self.moves_parameter(last, at);
                is_evident &= target.jumps.iter().any(|jump| self.shows_type(&jump.args[at]));
                pats.push(Pat::Bind(locals[at]));
                tys.push(ty);
            }
        }
        for jump in target.jumps {
            let args = jump.args.into_iter().zip(&passed).filter(|arg| *arg.1).map(|arg| arg.0);
            self.jumps[jump.number] = Some(Exp::Break(target.label, args.collect()));
        }
        let (labelled, tys) =
            (Exp::Labelled(target.label, block), if is_evident { Vec::new() } else { tys });
        match pats.len() {
            0 => self.push(Stmt::Do(labelled)),
            1 => self.declare(pats.remove(0), tys, labelled),
            _ => self.declare(Pat::Tuple(pats), tys, labelled),
        }
        self.spares = locals.drain(arity..).zip(cells).collect();
        self.node(last, locals.into_iter().map(Exp::Local).collect());
    }

    /// The type of each cell that an instance makes.
    fn cells_built_by(&self, instance: usize) -> Vec<TypeId> {
        let constructions = self.source(instance).constructions(self.types.symbols);
        constructions
            .into_iter()
            .map(|found| found.0)
            .filter(|&ty| self.layout.is_celled(ty))
            .collect()
    }

    /// Adds to the jumps' arguments the spare cells that `node` could fill, and returns their types.
    fn pass_spares(&self, node: usize, jumps: &mut [Jump]) -> Vec<TypeId> {
        let node = &self.structure.nodes[node];
        let (Kind::Block(instance), false) = (&node.kind, node.is_loop) else { return Vec::new() };
        let mut cells = self.cells_built_by(*instance);
        cells.retain(|&ty| {
            let is_spare = |spare: &(Local, TypeId)| spare.1 == ty;
            let any = jumps.iter().any(|jump| jump.spares.iter().any(is_spare));
            for jump in jumps.iter_mut().filter(|_| any) {
                jump.args.push(match jump.spares.iter().position(is_spare) {
                    Some(at) => Exp::Local(jump.spares.remove(at).0),
                    None => Exp::Runtime("Token::none", Vec::new()),
                });
            }
            any
        });
        cells
    }

    fn contents(&mut self, node: usize, params: &[Local]) {
        match &self.structure.nodes[node].kind {
            Kind::Block(instance) => {
                let outer = std::mem::replace(&mut self.frame, Frame::new(self.flow, *instance));
                params.iter().enumerate().for_each(|(at, &local)| self.own(Var::new(at), local));
                self.body(&self.source(*instance).body, None);
                self.frame = outer;
            }
            Kind::Dispatch(nodes) => {
                let state = self.state(&self.instances_of(nodes));
                let mut arms = Vec::new();
                for (variant, &node) in nodes.iter().enumerate() {
                    let params = self.params_of(node);
                    let locals: Vec<Local> =
                        params.iter().map(|param| self.local(param.0)).collect();
                    let block = self.block(&mut |this| {
                        this.spares.clear();
                        this.node(node, locals.iter().copied().map(Exp::Local).collect());
                        None
                    });
                    arms.push((
                        Pat::State(state, variant, locals.into_iter().map(Pat::Bind).collect()),
                        block,
                    ));
                }
                self.push(Stmt::Do(Exp::Match(Box::new(Exp::Local(params[0])), arms)));
            }
        }
    }

    pub(super) fn jump(&mut self, callee: usize, operands: &'a [Operand]) {
        let direct = self.structure.node_of[&callee];
        let node = self.structure.nodes[direct].via.unwrap_or(direct);
        let goes_back = self.targets.get(&node).is_some_and(|target| target.is_loop);
        if !self.structure.nodes[node].is_loop {
            self.find_spares(operands, self.cells_built_by(callee));
        }
        let mut args = self.jump_arguments(callee, operands, goes_back, node == direct);
        if let Kind::Dispatch(nodes) = &self.structure.nodes[node].kind {
            args = self.dispatched(&self.instances_of(nodes), callee, args);
        }
        self.flush();
        let Some(target) = self.targets.get_mut(&node) else { return self.node(node, args) };
        target.jumps.push(Jump { number: self.jumps.len(), args, spares: self.spares.clone() });
        self.stmts.push(Stmt::Do(Exp::Jump(self.jumps.len())));
        self.jumps.push(None);
        if goes_back {
            self.stmts.push(Stmt::Do(Exp::Continue(target.label)));
        }
    }

    /// Notes that a node's parameter gets a local of its own, which a lender must not.
    fn moves_parameter(&mut self, node: usize, at: usize) {
        if let Kind::Block(instance) = self.structure.nodes[node].kind
            && self.lenders(instance).contains(&at)
        {
            self.output.unlent |= self.flow.loop_bit(instance);
        }
    }

    fn resolved(&self, mut local: Local) -> Local {
        while self.aliases[local.index()] != local {
            local = self.aliases[local.index()];
        }
        local
    }

    fn resolve_locals(&self, exp: &mut Exp) {
        exp.walk_mut(&mut |part| {
            if let Exp::Local(local) = part {
                *local = self.resolved(*local);
            }
        });
    }

    /// Fills in what was left open while the body was written.
    pub(super) fn resolve(&mut self, body: &mut Block) {
        body.walk_mut(&mut |exp| match exp {
            Exp::Jump(jump) => *exp = self.jumps[*jump].take().expect("its target is finished"),
            Exp::Local(local) => *local = self.resolved(*local),
            _ => {}
        });
    }
}

struct Change {
    local: Local,
    is_copy: bool,
    value: Exp,
}

/// Gives a loop's variables their next values, one after another as far as none sees the change.
fn assignments(mut waiting: Vec<Change>) -> Exp {
    const LOOKAHEAD: usize = 4;
    waiting.sort_by_key(|change| !change.is_copy && matches!(change.value, Exp::Local(_)));
    // Values that are computed keep their order, in which borrows come before moves, and come first.
    let is_free = |waiting: &[Change], at: usize| {
        let Change { local, is_copy, value } = &waiting[at];
        let mut others = waiting.iter().enumerate().filter(|other| other.0 != at);
        (*is_copy && (at == 0 || matches!(value, Exp::Local(_) | Exp::Lit(_)))
            || waiting.len() == 1)
            && others.all(|(_, other)| !other.value.mentions(*local))
    };
    let mut stmts = Vec::new();
    while let Some(at) = (0..waiting.len().min(LOOKAHEAD)).find(|&at| is_free(&waiting, at)) {
        let Change { local, value, .. } = waiting.remove(at);
        stmts.push(Stmt::Do(Exp::Assign(vec![local], vec![value])));
    }
    if !waiting.is_empty() {
        let (locals, values) =
            waiting.into_iter().map(|change| (change.local, change.value)).unzip();
        stmts.push(Stmt::Do(Exp::Assign(locals, values)));
    }
    Exp::Block(Block { stmts, value: None })
}
