//! Eager code to flat functions.

use std::collections::VecDeque;

use super::fields::drop_field_parameters;
use super::reversal::{Reversals, reversals};
use super::tails::{Tails, sink_calls};
use super::{Arm, At, Body, End, Function, Operand, Step, Value, VarInfo};
use crate::hash::{Map, Set};
use crate::lang::{Boundary, CtorId, DataKind, Symbols, TypeId};
use crate::lower::tree::{self, Case, Code, Expr, FnId, Var};

/// Constructors nest no deeper than this in one operand, unless all of it is constant.
const MAX_NESTING: usize = 16;

/// The functions that the entry reaches, itself first. `result` is how it returns its result.
pub fn flatten(mut code: Code, symbols: &mut Symbols, result: &Boundary) -> Vec<Function> {
    drop_field_parameters(&mut code, symbols);
    sink_calls(&mut code, symbols);
    let reversals = delivery(result).map(|_| reversals(&mut code, symbols)).unwrap_or_default();
    let tails = Tails::of(&code, symbols);
    let mut jobs = Jobs { code: &code, queue: VecDeque::new(), count: 0, known: Map::default() };
    jobs.function(FnId::ENTRY, delivery(result));
    let mut functions = Vec::new();
    while let Some(job) = jobs.queue.pop_front() {
        let source = &code.functions[job.source.index()];
        let builder = Builder {
            symbols,
            tails: &tails,
            reversals: &reversals,
            jobs: &mut jobs,
            source,
            id: job.source,
            whole: std::ptr::eq(job.body, &source.body),
            meaning: Map::default(),
            matched: Map::default(),
            vars: Vec::new(),
            steps: Vec::new(),
            at: 0,
        };
        functions.push(builder.function(&job));
    }
    functions
}

type Delivery<'a> = Option<&'a Boundary>;

fn delivery(boundary: &Boundary) -> Delivery<'_> {
    match boundary {
        Boundary::Vec(_) | Boundary::String => Some(boundary),
        Boundary::Parts(parts) if parts.iter().any(|part| delivery(part).is_some()) => {
            Some(boundary)
        }
        _ => None,
    }
}

/// A function to build: a source function, or a part of one over its free variables.
struct Job<'a> {
    source: FnId,
    params: Vec<Var>,
    body: &'a Expr,
    delivery: Delivery<'a>,
}

struct Jobs<'a> {
    code: &'a Code,
    queue: VecDeque<Job<'a>>,
    count: usize,
    known: Map<FnId, Vec<(Delivery<'a>, FnId)>>,
}

impl<'a> Jobs<'a> {
    fn add(&mut self, job: Job<'a>) -> FnId {
        self.queue.push_back(job);
        self.count += 1;
        FnId::new(self.count - 1)
    }

    fn function(&mut self, source: FnId, delivery: Delivery<'a>) -> FnId {
        let versions = self.known.entry(source).or_default();
        if let Some(&(_, id)) = versions.iter().find(|version| version.0 == delivery) {
            return id;
        }
        versions.push((delivery, FnId::new(self.count)));
        let function = &self.code.functions[source.index()];
        self.add(Job { source, params: function.params.clone(), body: &function.body, delivery })
    }
}

/// Where a body's value goes.
#[derive(Clone, Copy)]
enum Goal<'a> {
    Result(Delivery<'a>),
    Variable,
}

/// A body's end, with its position if it has taken one already.
type Ending = (Option<At>, End);

/// An `Err` is a part that never returns, and so ends the body that it is in.
type Flow<T> = Result<T, Ending>;

struct Builder<'a, 'b> {
    symbols: &'b mut Symbols,
    tails: &'b Tails,
    reversals: &'b Reversals,
    jobs: &'b mut Jobs<'a>,
    source: &'a tree::Function,
    id: FnId,
    /// It is all of the source function, whose tail positions `tails` knows.
    whole: bool,
    meaning: Map<Var, Operand>,
    matched: Map<Var, (CtorId, Vec<Var>)>,
    vars: Vec<VarInfo>,
    steps: Vec<(At, Step)>,
    at: At,
}

impl<'a> Builder<'a, '_> {
    fn function(mut self, job: &Job<'a>) -> Function {
        for &param in &job.params {
            self.declare(param);
        }
        let result = if self.whole { self.source.result } else { self.type_of(job.body) };
        let body = self.body(job.body, Goal::Result(job.delivery));
        let name = &self.source.name;
        Function {
            name: if self.whole { name.clone() } else { format!("{name}_part") },
            origin: self.source.origin,
            arity: job.params.len(),
            vars: self.vars,
            result,
            delivery: job.delivery.cloned(),
            body,
        }
    }

    fn type_of(&mut self, expr: &Expr) -> TypeId {
        self.jobs.code.type_of(self.symbols, self.source, expr)
    }

    fn add_var(&mut self, name: &str, ty: TypeId, temporary: bool) -> Var {
        self.vars.push(VarInfo {
            name: name.to_owned(),
            ty,
            temporary,
            parent: None,
            is_matched: false,
            uses: Vec::new(),
        });
        Var::new(self.vars.len() - 1)
    }

    fn declare(&mut self, source: Var) -> Var {
        let info = &self.source.vars[source.index()];
        let var = self.add_var(&info.name, info.ty, false);
        self.meaning.insert(source, Operand::Var(var));
        var
    }

    /// Takes the next position for something that uses `operands`.
    fn advance(&mut self, operands: &[Operand]) -> At {
        self.at += 1;
        for operand in operands {
            operand.for_vars(&mut |var| self.vars[var.index()].uses.push(self.at));
        }
        self.at
    }

    fn push(&mut self, step: Step) {
        let at = self.advance(step.operands());
        self.steps.push((at, step));
    }

    fn body(&mut self, expr: &'a Expr, goal: Goal<'a>) -> Body {
        let outer = std::mem::take(&mut self.steps);
        let (Ok((end_at, end)) | Err((end_at, end))) = self.tail(expr, goal);
        let end_at = end_at.unwrap_or_else(|| self.advance(end.operands()));
        Body { steps: std::mem::replace(&mut self.steps, outer), end_at, end, last: self.at }
    }

    fn tail(&mut self, mut expr: &'a Expr, goal: Goal<'a>) -> Flow<Ending> {
        if is_constant(expr) && expr.size() > MAX_NESTING {
            return Ok((None, End::Return(self.operand(expr, 0)?)));
        }
        loop {
            expr = match (expr, goal) {
                (Expr::Let(var, value, body), _) => {
                    self.bind(*var, value)?;
                    body
                }
                (Expr::Case(case), _) => match self.known_branch(case) {
                    Some(branch) => branch,
                    None => return Ok(self.case(case, goal)),
                },
                (
                    Expr::Call(callee, args),
                    Goal::Result(delivery @ Some(Boundary::Vec(_) | Boundary::String)),
                ) if self.reversals.contains_key(callee) => {
                    let (accumulator, forward) = self.reversals[callee];
                    let mut others = self.operands(&args[..accumulator])?;
                    others.extend(self.operands(&args[accumulator + 1..])?);
                    let call = Value::Call(self.jobs.function(forward, delivery), others);
                    let elements = self.name(expr, call, true);
                    self.push(Step::AppendReversed(elements));
                    &args[accumulator]
                }
                (Expr::Call(callee, args), Goal::Result(delivery)) => {
                    let args = self.operands(args)?;
                    return Ok((None, End::Call(self.jobs.function(*callee, delivery), args)));
                }
                (_, Goal::Result(delivery)) => match self.descend(expr, delivery)? {
                    Some(rest) => rest,
                    None => return Ok((None, End::Return(self.delivered(expr, delivery, true)?))),
                },
                (_, Goal::Variable) => return Ok((None, End::Return(self.operand(expr, 0)?))),
            }
        }
    }

    /// If a part of `expr` can be in tail position, does the rest first and returns that part.
    fn descend(&mut self, expr: &'a Expr, delivery: Delivery<'a>) -> Flow<Option<&'a Expr>> {
        match (expr, delivery) {
            (Expr::Ctor(ctor, args), Some(Boundary::Vec(_) | Boundary::String)) => {
                let [head, rest] = &args[..] else { return Ok(None) };
                let head = self.delivered(head, self.field_delivery(*ctor, 0, delivery), false)?;
                self.push(Step::Under { ctor: *ctor, hole: 1, fields: vec![head] });
                Ok(Some(rest))
            }
            (Expr::Ctor(ctor, args), None) if self.whole => {
                let Some(hole) = self.tails.hole(self.symbols, self.id, *ctor, args) else {
                    return Ok(None);
                };
                let mut fields = self.operands(&args[..hole])?;
                fields.extend(self.operands(&args[hole + 1..])?);
                self.push(Step::Under { ctor: *ctor, hole, fields });
                Ok(Some(&args[hole]))
            }
            (Expr::Prim(prim, args), None) if self.whole => {
                let found = self.tails.accumulation(self.symbols, self.id, *prim, args);
                let Some((monoid, rest)) = found else { return Ok(None) };
                let other = self.operand(&args[1 - rest], 0)?;
                self.push(Step::Combine(monoid, other));
                Ok(Some(&args[rest]))
            }
            _ => Ok(None),
        }
    }

    fn field_delivery(&self, ctor: CtorId, field: usize, whole: Delivery<'a>) -> Delivery<'a> {
        match whole? {
            Boundary::Vec(element) => delivery(element),
            Boundary::Parts(parts) => delivery(&parts[part_of(self.symbols, ctor, field)]),
            _ => None,
        }
    }

    /// An operand that is part of the entry's result. `at_top` if it is this function's whole result.
    fn delivered(&mut self, expr: &'a Expr, delivery: Delivery<'a>, at_top: bool) -> Flow<Operand> {
        let value = match (expr, delivery) {
            (Expr::Call(callee, args), Some(_)) if !self.reversals.contains_key(callee) => {
                let args = self.operands(args)?;
                Value::Call(self.jobs.function(*callee, delivery), args)
            }
            (Expr::Ctor(ctor, args), Some(Boundary::Parts(_))) => {
                let mut fields = Vec::new();
                for (at, arg) in args.iter().enumerate() {
                    fields.push(self.delivered(
                        arg,
                        self.field_delivery(*ctor, at, delivery),
                        false,
                    )?);
                }
                return Ok(construct(*ctor, fields));
            }
            (Expr::Ctor(_, args), _) if args.is_empty() => return self.operand(expr, 0),
            (Expr::Ctor(..) | Expr::Call(..) | Expr::Let(..) | Expr::Case(_), Some(_))
                if !at_top =>
            {
                let (callee, args) = self.lift(expr, delivery);
                Value::Call(callee, args)
            }
            _ => return self.operand(expr, 0),
        };
        Ok(self.name(expr, value, true))
    }

    /// The branch that is taken, if an arm around this place has matched the same variable.
    fn known_branch(&mut self, case: &'a Case) -> Option<&'a Expr> {
        let Operand::Var(on) = &self.meaning[&case.on] else { return None };
        let (ctor, fields) = self.matched.get(on)?;
        let Some(arm) = case.arms.iter().find(|arm| arm.ctor == *ctor) else {
            return case.default.as_ref();
        };
        let meanings = fields.iter().map(|&field| Operand::Var(field));
        self.meaning.extend(arm.fields.iter().copied().zip(meanings));
        Some(&arm.body)
    }

    fn case(&mut self, case: &'a Case, goal: Goal<'a>) -> Ending {
        let on = match self.meaning[&case.on].clone() {
            Operand::Var(var) => var,
            known => self.name_as(case.on, Value::Make(known), false),
        };
        let at = self.advance(&[Operand::Var(on)]);
        self.vars[on.index()].is_matched = true;
        let mut arms = Vec::new();
        for arm in &case.arms {
            let fields: Vec<Var> = arm.fields.iter().map(|&field| self.declare(field)).collect();
            fields.iter().for_each(|field| self.vars[field.index()].parent = Some(on));
            self.matched.insert(on, (arm.ctor, fields.clone()));
            arms.push(Arm { ctor: Some(arm.ctor), fields, body: self.body(&arm.body, goal) });
        }
        self.matched.remove(&on);
        if let Some(default) = &case.default
            && arms.len() < self.symbols.ctors_of(self.source.var_type(case.on)).len()
        {
            arms.push(Arm { ctor: None, fields: Vec::new(), body: self.body(default, goal) });
        }
        (Some(at), End::Case(on, arms))
    }

    fn name_as(&mut self, source: Var, value: Value, temporary: bool) -> Var {
        let info = &self.source.vars[source.index()];
        let var = self.add_var(&info.name, info.ty, temporary);
        self.push(Step::Let(var, value));
        var
    }

    fn name(&mut self, expr: &Expr, value: Value, temporary: bool) -> Operand {
        let ty = self.type_of(expr);
        let var = self.add_var("value", ty, temporary);
        self.push(Step::Let(var, value));
        Operand::Var(var)
    }

    fn bind(&mut self, source: Var, expr: &'a Expr) -> Flow<()> {
        let meaning = match self.value(expr, 0)? {
            Value::Make(Operand::Ctor { ctor, fields, constant }) if !fields.is_empty() => {
                let value = Value::Make(Operand::Ctor { ctor, fields, constant });
                Operand::Var(self.name_as(source, value, false))
            }
            Value::Make(simple) => simple,
            value => Operand::Var(self.name_as(source, value, false)),
        };
        self.meaning.insert(source, meaning);
        Ok(())
    }

    fn operands(&mut self, exprs: &'a [Expr]) -> Flow<Vec<Operand>> {
        exprs.iter().map(|expr| self.operand(expr, 0)).collect()
    }

    fn operand(&mut self, expr: &'a Expr, depth: usize) -> Flow<Operand> {
        Ok(match self.value(expr, depth % MAX_NESTING)? {
            Value::Make(operand @ Operand::Ctor { constant: false, .. })
                if depth == MAX_NESTING =>
            {
                self.name(expr, Value::Make(operand), false)
            }
            Value::Make(operand) => operand,
            value => self.name(expr, value, true),
        })
    }

    fn value(&mut self, expr: &'a Expr, depth: usize) -> Flow<Value> {
        Ok(match expr {
            Expr::Var(var) => Value::Make(self.meaning[var].clone()),
            Expr::Lit(literal) => Value::Make(Operand::Lit(*literal)),
            Expr::Ctor(ctor, args) => {
                let fields = args.iter().map(|arg| self.operand(arg, depth + 1));
                Value::Make(construct(*ctor, fields.collect::<Flow<_>>()?))
            }
            Expr::Call(callee, args) => {
                let args = self.operands(args)?;
                Value::Call(self.jobs.function(*callee, None), args)
            }
            Expr::Prim(prim, args) => {
                let args = self.operands(args)?;
                if self.symbols[*prim].op.diverges() {
                    return Err((None, End::Fail(*prim, args)));
                }
                Value::Prim(*prim, args)
            }
            // A scrutinee stays with its case, where it may need no name.
            Expr::Let(var, value, body) if !matches!(&**body, Expr::Case(case) if case.on == *var) =>
            {
                self.bind(*var, value)?;
                return self.value(body, depth);
            }
            Expr::Let(..) | Expr::Case(_) => {
                let block = self.body(expr, Goal::Variable);
                if !returns(&block) {
                    self.steps.extend(block.steps);
                    return Err((Some(block.end_at), block.end));
                }
                Value::Block(Box::new(block))
            }
            Expr::Delay(body) => match &**body {
                Expr::Call(callee, args) if args.iter().all(is_atom) => {
                    let args = self.operands(args)?;
                    Value::Delay(self.jobs.function(*callee, None), args)
                }
                _ => {
                    let (callee, args) = self.lift(body, None);
                    Value::Delay(callee, args)
                }
            },
            Expr::Ready(value) => Value::Ready(self.operand(value, 0)?),
            Expr::Force(thunk) => Value::Force(self.operand(thunk, 0)?),
        })
    }

    /// Makes a function of `expr`, and returns a call of it.
    fn lift(&mut self, expr: &'a Expr, delivery: Delivery<'a>) -> (FnId, Vec<Operand>) {
        let (mut seen, mut params) = (Set::default(), Vec::new());
        expr.walk(&mut |part| {
            let var = match part {
                Expr::Var(var) => *var,
                Expr::Case(case) => case.on,
                _ => return,
            };
            // A variable is bound in one place, so those bound inside have no meaning yet.
            if self.meaning.contains_key(&var) && seen.insert(var) {
                params.push(var);
            }
        });
        let args = params.iter().map(|param| self.meaning[param].clone()).collect();
        (self.jobs.add(Job { source: self.id, params, body: expr, delivery }), args)
    }
}

fn is_atom(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_) | Expr::Lit(_))
        || matches!(expr, Expr::Ctor(_, fields) if fields.is_empty())
}

fn is_constant(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(_))
        || matches!(expr, Expr::Ctor(_, fields) if fields.iter().all(is_constant))
}

fn construct(ctor: CtorId, fields: Vec<Operand>) -> Operand {
    Operand::Ctor { ctor, constant: fields.iter().all(Operand::is_constant), fields }
}

fn returns(body: &Body) -> bool {
    match &body.end {
        End::Case(_, arms) => arms.iter().any(|arm| returns(&arm.body)),
        End::Fail(..) => false,
        End::Return(_) | End::Call(..) => true,
    }
}

/// Which type argument of a tuple, `Option` or `Result` a constructor's field holds.
pub fn part_of(symbols: &Symbols, ctor: CtorId, field: usize) -> usize {
    match symbols.data(symbols[ctor].owner) {
        Some(data) if data.kind == DataKind::Result => usize::from(data.ctors[0] != ctor),
        _ => field,
    }
}
