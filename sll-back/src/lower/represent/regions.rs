//! Region inference. Each lifetime in each variable's type is a node, with an edge wherever a
//! reference flows. What a loan reaches borrows from its lender, and what a parameter reaches gives
//! the bounds in the function's signature.

use super::{Contract, Function, Layout, Program, Region, Regions};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::{CtorId, Lifetime, Prim, PrimId, RustType, TypeId};
use crate::lean::{self, CollectVec};
use crate::lower::arenas::ShortLived;
use crate::lower::rep::{Rep, Sequence, arguments, part_of, written_field};
use crate::lower::ssa::{Action, Exit, Operand, Step, Test, Var};
use crate::prim::{self, ArrayOp, Op, Scalar};

/// The nodes start with these two, the entry's lifetimes, the parameters and the result.
const STATIC: usize = 0;
const GENERICS: usize = 1;
const DECLARED: usize = 2;

/// The edges among those first nodes, by way of the function's body.
type Summary = Vec<(usize, usize)>;

/// A variable, with the type of its value or of a part.
pub struct Borrower {
    /// The function that its own is a copy of.
    pub function: usize,
    pub var: Var,
    pub ty: TypeId,
}

/// The remedies for references that would dangle, from the mildest on.
#[derive(Default)]
pub struct Escapes {
    /// The variables that get such a reference first, each with the type that it refers to.
    pub references: Vec<Borrower>,
    /// The same with their own types, in case the reference is out of reach.
    pub holders: Vec<Borrower>,
    /// The parameters that it is lent to on its way there.
    pub parameters: Vec<Borrower>,
    /// What it refers to, if an arena can hold that.
    pub lenders: Vec<ShortLived>,
}

/// Fills in the lenders and the regions of every function.
pub fn infer(program: &mut Program) -> Escapes {
    let calls = program.functions.iter().map(|function| function.code.callees()).collect_vec();
    let components = Components::new(&calls);
    let (mut summaries, mut escapes) = (vec![Summary::new(); calls.len()], Escapes::default());
    for members in &components.members {
        let mut is_stale = components.is_on_cycle(&calls, members[0]);
        while std::mem::take(&mut is_stale) {
            for &id in members.iter().rev() {
                let summary = Graph::new(program, id, &summaries).summary();
                is_stale |= summary.len() != summaries[id].len();
                summaries[id] = summary;
            }
        }
        for &id in members {
            let mut graph = Graph::new(program, id, &summaries);
            let summary = graph.summary();
            let regions = graph.regions(&summary);
            let Loans { lenders, dangling, is_any_returned } = graph.loans();
            let mixes_lifetimes = id == 0 && graph.mixes_lifetimes();
            program.mixes_lifetimes |= mixes_lifetimes;
            summaries[id] = summary;
            program.returns_local |= is_any_returned && id == 0;
            for (var, referent, lender) in dangling {
                let function = &program.functions[id];
                escapes
                    .references
                    .extend(referent.map(|ty| Borrower { ty, ..function.borrower(var) }));
                escapes.holders.push(function.borrower(var));
                for owner in ShortLived::all(program, function, var, lender) {
                    escapes.lenders.extend((!escapes.lenders.contains(&owner)).then_some(owner));
                }
                if let Some(Step {
                    action: Action::Call(callee) | Action::Delay(callee),
                    args,
                    ..
                }) = function.code.steps().find(|step| step.var == Some(var))
                {
                    let callee = &program.functions[*callee];
                    let lent = args
                        .iter()
                        .zip(callee.code.params())
                        .filter(|pair| lender.is_none() || pair.0.var() == lender);
                    escapes.parameters.extend(lent.map(|pair| callee.borrower(*pair.1)));
                }
            }
            let function = &mut program.functions[id];
            (function.lenders, function.regions) = (lenders, regions);
        }
    }
    escapes
}

impl Function {
    fn borrower(&self, var: Var) -> Borrower {
        Borrower { function: self.source, var, ty: self.code.var_type(var) }
    }
}

/// What the loans in a function come to.
struct Loans {
    lenders: Vec<Vec<Var>>,
    /// The first variable, the type referred to and the lender, of each that lasts too long.
    dangling: Vec<(Var, Option<TypeId>, Option<Var>)>,
    is_any_returned: bool,
}

struct Graph<'a> {
    program: &'a Program<'a>,
    layout: &'a Layout<'a>,
    function: &'a Function,
    summaries: &'a [Summary],
    edges: Vec<Vec<usize>>,
    /// By node, the variable that it is of.
    owners: Vec<Option<Var>>,
    /// By variable.
    nodes: Vec<Vec<usize>>,
    /// Where the nodes of the parameters start, those of the result, and the others.
    params: usize,
    result: usize,
    inner: usize,
    /// Each with its lender, unless that is a temporary.
    loans: Vec<(usize, Option<Var>)>,
    /// By node, the last search that reached it.
    visits: Vec<usize>,
    searches: usize,
}

/// What the lifetimes and the type parameters in a written type stand for.
#[derive(Default)]
struct Scope {
    lifetimes: Map<Lifetime, usize>,
    types: Map<u32, Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(program: &'a Program<'a>, id: usize, summaries: &'a [Summary]) -> Self {
        let (layout, function) = (&program.layout, &program.functions[id]);
        let params = DECLARED + layout.types.signature.generics.lifetimes().count();
        let mut graph = Self {
            program,
            layout,
            function,
            summaries,
            edges: vec![Vec::new(); params],
            owners: vec![None; params],
            nodes: vec![Vec::new(); function.reps.len()],
            params,
            result: 0,
            inner: 0,
            loans: Vec::new(),
            visits: Vec::new(),
            searches: 0,
        };
        function.code.params().iter().for_each(|&param| graph.declare(param));
        graph.result = graph.edges.len();
        graph.fresh(&function.result);
        graph.inner = graph.edges.len();
        for (here, block) in function.code.blocks.iter().enumerate() {
            block.params.iter().filter(|_| here > 0).for_each(|&param| graph.declare(param));
            block.steps.iter().filter_map(|step| step.var).for_each(|var| graph.declare(var));
        }
        for (here, block) in function.code.blocks.iter().enumerate() {
            block
                .steps
                .iter()
                .zip(&function.contracts[here])
                .for_each(|(step, contract)| graph.step(step, contract));
            graph.exit(here);
        }
        graph.visits = vec![0; graph.edges.len()];
        graph
    }

    fn count(&self, rep: &Rep) -> usize {
        self.program.lifetimes.count(self.layout, rep)
    }

    /// The type behind the lifetime at this position of `rep`, if that is a reference's.
    fn referent(&self, rep: &Rep, position: usize) -> Option<TypeId> {
        let Some(mut position) = position.checked_sub(usize::from(rep.has_lifetime())) else {
            return rep.is_reference().then(|| rep.ty());
        };
        for child in rep.children() {
            match position.checked_sub(self.count(child)) {
                Some(later) => position = later,
                None => return self.referent(child, position),
            }
        }
        None
    }

    fn node(&mut self) -> usize {
        self.edges.push(Vec::new());
        self.owners.push(None);
        self.edges.len() - 1
    }

    fn fresh(&mut self, rep: &Rep) -> Vec<usize> {
        (0..self.count(rep)).map(|_| self.node()).collect_vec()
    }

    fn declare(&mut self, var: Var) {
        let nodes = self.fresh(&self.function.reps[var.index()]);
        nodes.iter().for_each(|&node| self.owners[node] = Some(var));
        self.nodes[var.index()] = nodes;
    }

    fn loan(&mut self, lender: Option<Var>) -> usize {
        let node = self.node();
        self.loans.push((node, lender));
        node
    }

    fn connect(&mut self, from: &[usize], to: &[usize]) {
        from.iter().zip(to).for_each(|(&from, &to)| self.edges[from].push(to));
    }

    /// A conversion. `outer` is how long the place that holds `from` lasts.
    fn flow(
        &mut self,
        from: (&Rep, &[usize]),
        outer: Option<usize>,
        lender: Option<Var>,
        to: (&Rep, &[usize]),
    ) {
        if to.1.is_empty() || from.0 == to.0 {
            return self.connect(from.1, to.1);
        }
        let (source, mut nodes, outer) = behind(from.0, from.1, outer);
        let (target, mut wanted, _) = behind(to.0, to.1, None);
        let is_same_place = source == target
            || matches!(target, Rep::Str(_)) && matches!(source, Rep::String(_))
            || matches!(target, Rep::Callback(..) | Rep::Sequence(Sequence::Iterator, ..))
            || matches!((source, target), (Rep::Sequence(_, _, a), Rep::Sequence(kind, _, b)) if a == b && *kind != Sequence::Vec);
        for &reference in &to.1[..to.1.len() - wanted.len()] {
            let place = outer
                .filter(|_| is_same_place)
                .unwrap_or_else(|| self.loan(lender.filter(|_| is_same_place)));
            self.edges[place].push(reference);
        }
        if let Rep::Plain(_) = source {
            return self.connect(nodes, wanted);
        }
        for (part, other) in source.children().iter().zip(target.children()) {
            let (own, others);
            ((own, nodes), (others, wanted)) =
                (nodes.split_at(self.count(part)), wanted.split_at(self.count(other)));
            self.flow((part, own), outer, lender, (other, others));
        }
    }

    /// An operand on its way to being held as `target`, whose nodes these are.
    fn operand(&mut self, operand: &Operand, target: &Rep, nodes: &[usize]) {
        match operand {
            Operand::Var(var) => {
                let own = self.nodes[var.index()].clone();
                self.flow(
                    (&self.function.reps[var.index()], &own),
                    None,
                    Some(*var),
                    (target, nodes),
                );
            }
            Operand::Ctor { ctor, fields, is_constant }
                if !(fields.is_empty() || *is_constant && is_promoted(self.layout, target)) =>
            {
                let (whole, (_, inner, _)) =
                    (self.layout.built_as(target), behind(target, nodes, None));
                for &reference in &nodes[..nodes.len() - inner.len()] {
                    let temporary = self.loan(None);
                    self.edges[temporary].push(reference);
                }
                for (at, field) in fields.iter().enumerate().filter(|_| !is_constant) {
                    let nodes = self.field(&whole, inner, *ctor, at);
                    self.operand(field, &self.layout.stored(&whole, *ctor, at), &nodes);
                }
            }
            _ => {}
        }
    }

    /// The nodes of a field, given those of the value that has it.
    fn field(&mut self, whole: &Rep, nodes: &[usize], ctor: CtorId, at: usize) -> Vec<usize> {
        let types = &self.layout.types;
        match whole {
            Rep::Parts(_, parts) if !types.is_linked(whole) => {
                let part = part_of(types.symbols, ctor, at);
                let start = parts[..part].iter().map(|part| self.count(part)).sum::<usize>();
                nodes[start..start + self.count(&parts[part])].to_vec()
            }
            Rep::Plain(ty) if types.is_private(*ty) => self.program.lifetimes.fields[&(ctor, at)]
                .iter()
                .map(|&own| nodes[own])
                .collect_vec(),
            Rep::Plain(ty) => match written_field(types.block, ctor, at) {
                Some(written) => {
                    self.declared(*ty, nodes, written, types.symbols[ctor].fields[at].ty)
                }
                None => nodes.to_vec(),
            },
            _ => nodes.to_vec(),
        }
    }

    /// The nodes of a type that is written in the declaration of `owner`.
    fn declared(
        &mut self,
        owner: TypeId,
        mut nodes: &[usize],
        written: &RustType,
        ty: TypeId,
    ) -> Vec<usize> {
        let ((count, args), mut scope) = (self.layout.generics(owner), Scope::default());
        scope.lifetimes.extend((0..).map(Lifetime::Parameter).zip(nodes[..count].iter().copied()));
        nodes = &nodes[count..];
        for (at, &arg) in (0..).zip(args) {
            let own;
            (own, nodes) = nodes.split_at(self.count(&self.layout.types.plain(arg)));
            scope.types.insert(at, own.to_vec());
        }
        self.written(written, ty, &mut scope)
    }

    fn written(&mut self, written: &RustType, ty: TypeId, scope: &mut Scope) -> Vec<usize> {
        let (types, mut nodes) = (&self.layout.types, Vec::new());
        let (lifetimes, count, args) = match written {
            RustType::Parameter(at) => {
                return scope
                    .types
                    .entry(*at)
                    .or_insert_with(|| self.fresh(&types.plain(ty)))
                    .clone();
            }
            RustType::Reference(lifetime, _) => {
                (std::slice::from_ref(lifetime), 1, std::slice::from_ref(&ty))
            }
            RustType::Pointer(..) => (&[][..], 0, std::slice::from_ref(&ty)),
            RustType::Declared { lifetimes, .. } | RustType::Opaque { lifetimes, .. } => {
                let (count, args) = self.layout.generics(ty);
                (&lifetimes[..], count, args)
            }
            _ => (&[][..], 0, arguments(types.symbols, ty)),
        };
        for at in 0..count {
            nodes.push(match lifetimes.get(at).unwrap_or(&Lifetime::Inferred) {
                Lifetime::Static => STATIC,
                lifetime => *scope.lifetimes.entry(lifetime.clone()).or_insert_with(|| self.node()),
            });
        }
        for (part, &ty) in written.parts().into_iter().zip(args) {
            nodes.extend(self.written(part, ty, scope));
        }
        nodes
    }

    fn step(&mut self, Step { var, action, args }: &Step, contract: &Contract) {
        let mut params = Vec::new();
        for (arg, param) in args.iter().zip(&contract.params) {
            let nodes = self.fresh(param);
            if !nodes.is_empty() || !arg.is_atom() {
                self.operand(arg, param, &nodes);
            }
            params.push(nodes);
        }
        let Some(var) = var.or_else(|| args[0].var()) else { return };
        let (own, rep) = (self.nodes[var.index()].clone(), &self.function.reps[var.index()]);
        let result = match action {
            Action::Prim(prim) => self.primitive(*prim, &params, contract),
            Action::Call(callee) => self.call(*callee, &params, &contract.result),
            Action::Delay(callee) => {
                let result = self.call(*callee, &params, &contract.result);
                self.edges[GENERICS].push(own[0]);
                for arg in args {
                    arg.for_vars(&mut |var| {
                        self.nodes[var.index()]
                            .iter()
                            .for_each(|&node| self.edges[node].push(own[0]))
                    });
                }
                let value = self.layout.thunk_value(rep.ty());
                return self.flow((&contract.result, &result), None, None, (&value, &own[1..]));
            }
            Action::Ready => return self.connect(&params[0], &own[1..]),
            // Of the thunk's lifetimes, that of its closure is not its value's.
            Action::Force => {
                params[0].remove(usize::from(contract.params[0].is_reference()));
                params.remove(0)
            }
            Action::Link(ctor, hole) => {
                for (at, nodes) in (0..args.len()).filter(|at| at != hole).zip(&params[1..]) {
                    let field = self.field(rep.target(), &own, *ctor, at);
                    self.connect(nodes, &field);
                }
                return;
            }
            Action::Finish => {
                let root = self.nodes[args[0].var().map_or(0, Var::index)].clone();
                self.connect(&params[1], &root);
                params.remove(0)
            }
            Action::Push(_) | Action::Extend => {
                let skipped = usize::from(rep.has_lifetime());
                return self.connect(&params[1], &own[skipped..]);
            }
            Action::Import | Action::Make | Action::Keep => params.remove(0),
            Action::NewArena => vec![self.loan(None)],
            _ => return,
        };
        self.flow((&contract.result, &result), None, None, (rep, &own));
    }

    fn call(&mut self, callee: usize, params: &[Vec<usize>], result: &Rep) -> Vec<usize> {
        let result = self.fresh(result);
        let nodes =
            (0..self.params).chain(params.concat()).chain(result.iter().copied()).collect_vec();
        self.summaries[callee]
            .iter()
            .for_each(|&(from, to)| self.edges[nodes[from]].push(nodes[to]));
        result
    }

    fn primitive(&mut self, id: PrimId, params: &[Vec<usize>], contract: &Contract) -> Vec<usize> {
        let (layout, symbols) = (self.layout, self.layout.types.symbols);
        let prim @ Prim { op, .. } = &symbols[id];
        let sources = match op {
            Op::Extern(_) | Op::Invoke => {
                let ((written, result), mut scope) = (layout.signature(prim), Scope::default());
                if *op == Op::Invoke {
                    scope
                        .lifetimes
                        .extend((0..).map(Lifetime::Parameter).zip(DECLARED..self.params));
                }
                for (written, (nodes, &ty)) in
                    written.iter().rev().zip(params.iter().zip(&prim.params).rev())
                {
                    let wanted = self.written(written, ty, &mut scope);
                    self.connect(nodes, &wanted);
                }
                return self.written(result, prim.result, &mut scope);
            }
            Op::Field(_) => {
                let field = self.declared(
                    prim.params[0],
                    &params[0][1..],
                    layout.written_field(prim),
                    prim.result,
                );
                return [&params[0][..1], &field].concat();
            }
            Op::Array(ArrayOp::Len) => return Vec::new(),
            Op::Array(op) => {
                let result = self.fresh(&contract.result);
                self.connect(&params[0], &result);
                if matches!(op, ArrayOp::Set | ArrayOp::Push) {
                    self.connect(&params[params.len() - 1], &result);
                }
                return result;
            }
            // A part of a text does not borrow from the pattern that found it.
            Op::Method(name)
                if prim::method(Scalar::Str, name).is_some_and(|method| !method.is_of_ord()) =>
            {
                &params[..1]
            }
            _ => params,
        };
        let result = self.fresh(&contract.result);
        sources.iter().flatten().for_each(|&node| self.edges[node].extend_from_slice(&result));
        result
    }

    fn exit(&mut self, here: usize) {
        let Function { code, reps, contracts, .. } = self.function;
        let (block, contract) =
            (&code.blocks[here], &contracts[here][code.blocks[here].steps.len()]);
        match &block.exit {
            Exit::Return => self.operand(
                &block.args[0],
                &contract.params[0],
                &Vec::from_iter(self.result..self.inner),
            ),
            Exit::Jump(target) => {
                for (arg, param) in block.args.iter().zip(&code.blocks[*target].params) {
                    self.operand(arg, &reps[param.index()], &self.nodes[param.index()].clone());
                }
            }
            Exit::Fail(_) => {}
            Exit::Match(arms) => {
                let nodes = self.fresh(&contract.params[0]);
                self.operand(&block.args[0], &contract.params[0], &nodes);
                let (whole, inner, outer) = behind(&contract.params[0], &nodes, None);
                for (test, arm) in arms {
                    let Test::Ctor(ctor) = test else { continue };
                    for (at, field) in code.blocks[*arm].params.iter().enumerate() {
                        let own = self.nodes[field.index()].clone();
                        if own.is_empty() {
                            continue;
                        }
                        let stored = if whole.has_lifetime() && at == 1 {
                            nodes.clone()
                        } else {
                            self.field(whole, inner, *ctor, at)
                        };
                        let from = (&self.layout.stored(whole, *ctor, at), &stored[..]);
                        self.flow(
                            from,
                            outer,
                            Some(block.scrutinee()),
                            (&reps[field.index()], &own),
                        );
                    }
                }
            }
        }
    }

    /// What a path leads to from `starts`. It ends at a global node, and with `is_brief` at a variable.
    fn reach(&mut self, starts: &[usize], is_brief: bool) -> Vec<usize> {
        self.searches += 1;
        let mut work: Vec<usize> =
            starts.iter().flat_map(|&start| self.edges[start].clone()).collect_vec();
        let mut found = Vec::new();
        while let Some(node) = work.pop() {
            if std::mem::replace(&mut self.visits[node], self.searches) != self.searches {
                found.push(node);
                if node >= self.params && !(is_brief && self.owners[node].is_some()) {
                    work.extend_from_slice(&self.edges[node]);
                }
            }
        }
        found
    }

    /// Whether the node stands for a lifetime that goes on after the function has returned.
    fn is_lasting(&self, node: usize) -> bool {
        node < self.params || (self.result..self.inner).contains(&node)
    }

    fn summary(&mut self) -> Summary {
        let mut summary = Summary::new();
        for from in GENERICS..self.result {
            let reached = self.reach(&[from], false);
            summary.extend(
                reached
                    .into_iter()
                    .filter(|&to| to != from && self.is_lasting(to))
                    .map(|to| (from, to)),
            );
        }
        lean::sort(&mut summary);
        summary
    }

    /// For the entry: whether one lifetime of its signature flows into another. Bounds may allow that.
    fn mixes_lifetimes(&mut self) -> bool {
        let (signature, code) = (&self.layout.types.signature.resolved, &self.function.code);
        let mut scope = Scope::default();
        scope.lifetimes.extend((0..).map(Lifetime::Parameter).zip(DECLARED..self.params));
        for (written, param) in signature.params.iter().zip(code.params()) {
            if !matches!(written, RustType::Function { .. }) {
                let named = self.written(written, code.var_type(*param), &mut scope);
                // An iterator has a lifetime of its own before those of its items.
                let own = self.nodes[param.index()].clone();
                self.connect(&named, &own[own.len().saturating_sub(named.len())..]);
            }
        }
        let named = self.written(&signature.result, code.result, &mut scope);
        let own = Vec::from_iter(self.result..self.inner);
        self.connect(&own[own.len().saturating_sub(named.len())..], &named);
        self.visits.resize(self.edges.len(), 0);
        scope.lifetimes.into_values().any(|from| {
            self.reach(&[from], false).iter().any(|to| *to != from && named.contains(to))
        })
    }

    /// Lifetimes of the result that have the same sources are one. So is a parameter's that reaches
    /// only that one.
    fn regions(&self, summary: &Summary) -> Regions {
        let (mut regions, mut sources) = (Regions::default(), Vec::new());
        for to in self.result..self.inner {
            let own = summary.iter().filter(|edge| edge.1 == to).map(|edge| edge.0).collect_vec();
            regions.result.push(sources.iter().position(|other| *other == own).unwrap_or_else(
                || {
                    sources.push(own);
                    sources.len() - 1
                },
            ));
        }
        regions.count = sources.len();
        // rustc proves that `T` outlives a region from just one bound. Where no reference comes in,
        // as with a list that is always empty, that has to be the bound of the result's own `&T`.
        if let Some(free) = sources.iter().position(Vec::is_empty)
            && self.layout.types.signature.generics.type_params().next().is_some()
        {
            let thunks = (0..sources.len()).filter(|&at| sources[at].contains(&GENERICS));
            regions.bounds.extend(thunks.map(|at| (Region::Own(free), Region::Own(at))));
        }
        let is_iterator = |param: &Var| self.function.reps[param.index()].is(&Sequence::Iterator);
        let has_iterator = self.function.code.params().iter().any(is_iterator);
        let region = |node: usize, result: &[usize]| match node {
            STATIC => Region::Static,
            GENERICS => Region::Generics,
            _ if node < self.params => Region::Declared(node - DECLARED),
            _ => Region::Own(result[node - self.result]),
        };
        for from in GENERICS..self.result {
            let mut reached = Vec::new();
            for to in summary
                .iter()
                .filter(|edge| edge.0 == from)
                .map(|edge| region(edge.1, &regions.result))
            {
                reached.extend((!reached.contains(&to)).then_some(to));
            }
            let own = match reached[..] {
                _ if from < self.params => region(from, &[]),
                // An `impl Iterator` can leave none out, and those of its items cannot be shortened.
                [] if !has_iterator => {
                    regions.params.push(None);
                    continue;
                }
                [Region::Own(only)] if !has_iterator => {
                    regions.params.push(Some(only));
                    continue;
                }
                _ => {
                    regions.params.push(Some(regions.count));
                    regions.count += 1;
                    Region::Own(regions.count - 1)
                }
            };
            regions.bounds.extend(reached.into_iter().map(|to| (own, to)));
        }
        regions
    }

    fn loans(&mut self) -> Loans {
        let Function { code, cfg, reps, .. } = self.function;
        let (mut lenders, mut dangling, mut is_returned) =
            (vec![Vec::new(); reps.len()], Vec::new(), false);
        let mut places = vec![(0, 0); reps.len()];
        for (here, block) in code.blocks.iter().enumerate() {
            block.params.iter().for_each(|param| places[param.index()] = (here, 0));
            for (at, step) in block.steps.iter().enumerate() {
                step.var.iter().for_each(|var| places[var.index()] = (here, at + 1));
            }
        }
        for (loan, lender) in std::mem::take(&mut self.loans) {
            for first in self.reach(&[loan], true) {
                is_returned |= self.is_lasting(first);
                let Some(start) = self.owners[first] else { continue };
                let (owner, mut reached) = (lender.unwrap_or(start), self.reach(&[first], false));
                let home = places[owner.index()];
                let is_returned_later = reached.iter().any(|&node| self.is_lasting(node));
                // A temporary lasts as long as the variable of its step.
                let mut dangles = is_returned_later
                    || lender.is_none() && (home.1 == 0 || reached.contains(&first));
                reached.push(first);
                for var in reached.into_iter().filter_map(|node| self.owners[node]) {
                    let place = places[var.index()];
                    if !(home < place && cfg.dominates(home.0, place.0)
                        || lender.is_none() && var == start)
                    {
                        dangles = true;
                    } else if !lenders[var.index()].contains(&owner) {
                        lenders[var.index()].push(owner);
                    }
                }
                is_returned |= is_returned_later;
                if dangles {
                    let position = first - self.nodes[start.index()][0];
                    dangling.push((start, self.referent(&reps[start.index()], position), lender));
                }
            }
        }
        // A field may still be inside its parent, whose drop needs all of the parent's lenders.
        for block in &code.blocks {
            let Exit::Match(arms) = &block.exit else { continue };
            let inherited = lenders[block.scrutinee().index()].clone();
            for field in arms
                .iter()
                .filter(|_| !inherited.is_empty())
                .flat_map(|arm| &code.blocks[arm.1].params)
            {
                if !self.layout.types.is_trivial(&reps[field.index()]) {
                    lenders[field.index()].extend(&inherited);
                    lean::sort(&mut lenders[field.index()]);
                    lenders[field.index()].dedup();
                }
            }
        }
        Loans { lenders, dangling, is_any_returned: is_returned }
    }
}

/// What is behind the references and pointers of `rep`, the nodes that are left for its children,
/// and the node of the innermost reference.
fn behind<'r, 'n>(
    rep: &'r Rep,
    nodes: &'n [usize],
    outer: Option<usize>,
) -> (&'r Rep, &'n [usize], Option<usize>) {
    match rep {
        Rep::Borrow(inner) => behind(inner, &nodes[1..], Some(nodes[0])),
        Rep::Pointer(_, inner) => behind(inner, nodes, outer),
        _ if rep.has_lifetime() => (rep, &nodes[1..], Some(nodes[0])),
        _ => (rep, nodes, outer),
    }
}

/// Whether rustc makes a constant that is held in this way static. A slice of slices is a temporary,
/// and so is one whose elements have to be dropped.
fn is_promoted(layout: &Layout, rep: &Rep) -> bool {
    let mut lists = 0;
    rep.walk(&mut |part| lists += usize::from(matches!(part, Rep::Sequence(..))));
    rep.is_view() && lists <= 1 && rep.children().iter().all(|item| layout.types.is_trivial(item))
}
