//! Rules, `match`, `let` and closures: their decisions as functions.

use super::decision::{Bindings, Decision, Node, NodeId, decide};
use super::open::{Cases, Local, Open, numbering};
use super::{Desugarer, Lowered, leading_parameter};
use crate::check::typed::{Clause, Expr, ExprKind, Pattern};
use crate::diagnostic::{Diagnostic, Loc};
use crate::hash::Map;
use crate::lang::{Body, DataKind, FunId, TypeId};
use crate::lean::CollectVec;
use crate::stack;
use crate::syntax::ast::Form;
use crate::syntax::limits;

/// Rebuilding values is given up after this many steps, and so many more for each clause.
const REBUILDING_STEPS: (usize, usize) = (5_000, 200);

/// A clause that several leaves lead to, over locals of its own.
struct Shared {
    params: Vec<Local>,
    guard: Option<Open>,
    body: Open,
}

/// Turns a decision into calls.
struct Emitter<'d, 'a> {
    nodes: &'d [Node],
    clauses: &'a [Clause],
    result: TypeId,
    /// How often each node is mentioned, and how many leaves each clause has.
    mentions: Vec<usize>,
    leaves: Vec<usize>,
    emitted: Vec<Option<Open>>,
    shared: Map<usize, Shared>,
}

impl Node {
    /// With one mention for each place where the successor's code is written.
    pub(super) fn for_successors(&self, visit: &mut dyn FnMut(NodeId)) {
        match self {
            Self::Fail => {}
            Self::Leaf { otherwise, .. } => otherwise.iter().copied().for_each(visit),
            Self::Switch { arms, default, .. } => {
                arms.iter().map(|arm| arm.2).chain(*default).for_each(visit)
            }
            Self::Segments { segments, default, .. } => {
                let named = segments.iter().filter(|segment| segment.1 != *default);
                let ranges = named.clone().filter(|((first, last), _)| first != last);
                named
                    .map(|segment| segment.1)
                    .chain(ranges.map(|_| *default))
                    .chain([*default])
                    .for_each(visit);
            }
        }
    }
}

impl<'a> Desugarer<'a> {
    pub(super) fn define_rule(&mut self, function: FunId) -> Lowered<()> {
        let (def, result) = (self.def(), self.program[function].result);
        self.scope.locals.clone_from(&self.program[function].params);
        let params = (0..self.scope.locals.len()).map(Local::new).collect_vec();
        let mut subjects = params.clone();
        if let Some(moved) = subjects.get_mut(..=leading_parameter(def)) {
            moved.rotate_left(1);
        }
        let decision = self.decision(Form::Rule, &subjects, None, &def.clauses, def.loc)?;
        let mut emitter = Emitter::new(&decision, &def.clauses, result);
        let body = match &decision.nodes[decision.root.index()] {
            root @ Node::Switch { subject, .. }
                if *subject == params[0]
                    && self.program.symbols.data(self.type_of(*subject)).is_some() =>
            {
                let cases = emitter.cases(self, root)?;
                self.match_body(&params, cases)
            }
            _ => {
                let body = emitter.node(self, decision.root)?;
                Body::Plain(self.close(&body, &numbering(&params)))
            }
        };
        self.program.functions[function.index()].body = body;
        Ok(())
    }

    pub(super) fn selection(
        &mut self,
        form: Form,
        subject: &'a Expr,
        clauses: &'a [Clause],
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        let ty = self.mono(subject.ty)?;
        let is_tuple =
            self.program.symbols.data(ty).is_some_and(|data| data.kind == DataKind::Tuple);
        // A tuple that is made only to be matched is never made.
        let (parts, is_split) = match &subject.kind {
            ExprKind::Ctor(_, parts) if is_tuple && !parts.is_empty() => (&parts[..], true),
            _ => (std::slice::from_ref(subject), false),
        };
        let mut values: Vec<(Local, Open)> = Vec::new();
        for part in parts {
            let (ty, value) = (self.mono(part.ty)?, self.expr(part)?);
            let local = self.local_for(&value, ty);
            let is_repeated = values.iter().any(|earlier| earlier.0 == local);
            values.push((if is_repeated { self.local("", ty) } else { local }, value));
        }
        let locals = values.iter().map(|value| value.0).collect_vec();
        let whole = if is_split { self.local("", ty) } else { locals[0] };
        let body =
            self.clauses(form, &[whole], is_split.then_some(&locals), clauses, result, loc)?;
        values.retain(|(local, value)| !matches!(value, Open::Local(same) if same == local));
        if values.is_empty() { Ok(body) } else { self.bind(&values, body, result) }
    }

    pub(super) fn clauses(
        &mut self,
        form: Form,
        subjects: &[Local],
        parts: Option<&[Local]>,
        clauses: &'a [Clause],
        result: TypeId,
        loc: Loc,
    ) -> Lowered<Open> {
        let decision = self.decision(form, subjects, parts, clauses, loc)?;
        Emitter::new(&decision, clauses, result).node(self, decision.root)
    }

    fn decision(
        &mut self,
        form: Form,
        subjects: &[Local],
        parts: Option<&[Local]>,
        clauses: &'a [Clause],
        loc: Loc,
    ) -> Lowered<Decision> {
        let allowance = REBUILDING_STEPS.0 + REBUILDING_STEPS.1 * clauses.len();
        let decision = match decide(self, subjects, parts, clauses, true, allowance)? {
            Some(decision) => decision,
            None => decide(self, subjects, parts, clauses, false, limits::MATCH_STEPS.most)?
                .ok_or_else(|| {
                    limits::MATCH_STEPS.exceeded(loc).help("split the clauses among several rules")
                })?,
        };
        if form != Form::Test {
            check_overlap(&decision, clauses, form)?;
        }
        let is_void = |&subject: &Local| {
            self.program
                .symbols
                .data(self.type_of(subject))
                .is_some_and(|data| data.ctors.is_empty() && data.kind != DataKind::Closure)
        };
        if self.checked.untyped.is_none() && !subjects.iter().any(is_void) {
            self.check_coverage(&decision, form, subjects, parts, loc)?;
        }
        Ok(decision)
    }
}

/// Refuses a clause that an earlier one hides all by itself. Others that cannot match do no harm,
/// and may match at another type.
fn check_overlap(decision: &Decision, clauses: &[Clause], form: Form) -> Lowered<()> {
    let mut is_reached = vec![false; clauses.len()];
    for node in &decision.nodes {
        if let Node::Leaf { clause, .. } = node {
            is_reached[*clause] = true;
        }
    }
    for (index, clause) in clauses.iter().enumerate().filter(|&(index, _)| !is_reached[index]) {
        let hides = |earlier: &Clause| {
            earlier.guard.is_none() && Pattern::cover(&earlier.patterns, &clause.patterns)
        };
        if clauses[..index].iter().any(hides) {
            let noun = if form == Form::Rule { "clause" } else { "arm" };
            return Err(Diagnostic::new(
                clause.loc,
                format!("this {noun} overlaps an earlier one, and can never match"),
            )
            .help("the first match wins: remove one, or put the more specific one first"));
        }
    }
    Ok(())
}

impl<'d, 'a> Emitter<'d, 'a> {
    fn new(decision: &'d Decision, clauses: &'a [Clause], result: TypeId) -> Self {
        let nodes = &decision.nodes;
        let (mut mentions, mut leaves) = (vec![0; nodes.len()], vec![0; clauses.len()]);
        for node in nodes {
            node.for_successors(&mut |successor| mentions[successor.index()] += 1);
            if let Node::Leaf { clause, .. } = node {
                leaves[*clause] += 1;
            }
        }
        Self {
            nodes,
            clauses,
            result,
            mentions,
            leaves,
            emitted: vec![None; nodes.len()],
            shared: Map::default(),
        }
    }

    fn node(&mut self, out: &mut Desugarer<'a>, id: NodeId) -> Lowered<Open> {
        if let Some(emitted) = &self.emitted[id.index()] {
            return Ok(emitted.clone());
        }
        let mut code = stack::deeper(|| self.code(out, &self.nodes[id.index()]))?;
        if self.mentions[id.index()] > 1 {
            code = out.share(code, self.result)?;
            self.emitted[id.index()] = Some(code.clone());
        }
        Ok(code)
    }

    fn code(&mut self, out: &mut Desugarer<'a>, node: &'d Node) -> Lowered<Open> {
        match node {
            Node::Fail => Ok(Open::Closed(out.unreachable(self.result))),
            Node::Leaf { clause, bindings, otherwise } => {
                match (self.leaf(out, *clause, bindings)?, otherwise) {
                    ((Some(guard), body), Some(otherwise)) => {
                        let otherwise = self.node(out, *otherwise)?;
                        out.branch(guard, body, otherwise, self.result)
                    }
                    ((_, body), _) => Ok(body),
                }
            }
            Node::Switch { subject, .. } => {
                let cases = self.cases(out, node)?;
                out.switch(Open::Local(*subject), cases, self.result)
            }
            Node::Segments { subject, line, segments, default } => {
                let mut arms = Vec::new();
                for &(interval, next) in segments.iter().filter(|segment| segment.1 != *default) {
                    arms.push((interval, self.node(out, next)?));
                }
                let default = self.node(out, *default)?;
                out.test_intervals(*subject, line, arms, &default, self.result)
            }
        }
    }

    fn cases(&mut self, out: &mut Desugarer<'a>, switch: &'d Node) -> Lowered<Cases> {
        let Node::Switch { subject, arms, default } = switch else {
            unreachable!("only a switch has cases")
        };
        let mut cases = Cases { subject: *subject, arms: Vec::new(), default: None };
        for (ctor, fields, next) in arms {
            cases.arms.push((*ctor, fields.clone(), self.node(out, *next)?));
        }
        let is_omitted = |next: &NodeId| *next == NodeId::FAIL && out.checked.untyped.is_some();
        if let Some(next) = default.filter(|next| !is_omitted(next)) {
            cases.default = Some(self.node(out, next)?);
        }
        Ok(cases)
    }

    /// The clause's guard and body. Each is lowered once, however many leaves it has.
    fn leaf(
        &mut self,
        out: &mut Desugarer<'a>,
        index: usize,
        bindings: &Bindings,
    ) -> Lowered<(Option<Open>, Open)> {
        let clause = &self.clauses[index];
        let lower = |out: &mut Desugarer<'a>| {
            Ok((
                clause.guard.as_ref().map(|guard| out.expr(guard)).transpose()?,
                out.expr(&clause.body)?,
            ))
        };
        if self.leaves[index] == 1 {
            for (var, value) in bindings {
                out.scope.values[*var] = Some(value.clone());
            }
            return lower(out);
        }
        if !self.shared.contains_key(&index) {
            let mut params = Vec::new();
            for &(var, _) in bindings {
                let variable = &out.def().vars[var];
                let ty = out.mono(variable.ty)?;
                params.push(out.local(&variable.name, ty));
                out.scope.values[var] = params.last().copied().map(Open::Local);
            }
            let (guard, body) = lower(out)?;
            let guard = guard.map(|guard| out.share(guard, TypeId::BOOL)).transpose()?;
            self.shared
                .insert(index, Shared { params, guard, body: out.share(body, self.result)? });
        }
        let Shared { params, guard, body } = &self.shared[&index];
        let values = params
            .iter()
            .copied()
            .zip(bindings.iter().map(|binding| binding.1.clone()))
            .collect_vec();
        Ok((
            guard.as_ref().map(|guard| out.substitute(guard, &values)),
            out.substitute(body, &values),
        ))
    }
}
