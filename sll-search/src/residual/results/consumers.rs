//! Recognizes the functions that walk down a list once: left folds, and copies with another end.

use super::producers::Producers;
use super::retype;
use crate::hash::Map;
use crate::lang::{PrimId, Symbols, TypeId};
use crate::lean::{self, CollectVec};
use crate::residual::edit::{self, for_tails, map_tails, take, take_function, variables};
use crate::residual::{Arm, Code, Expr, FnId, Function, Var, inline};

/// A way to take in the elements of a list, which many consumers can share.
#[derive(Clone, Copy)]
pub struct Sink {
    /// Takes a list, a state and what `step` captures. It gives the state after the elements, or if
    /// there is no `step`, the elements in front of the state.
    pub run: FnId,
    /// Takes a state, an element and what it captures, and gives the next state.
    pub step: Option<FnId>,
}

/// A function as it is defined by a [`Sink`].
struct Consumer {
    /// The position of the list among its parameters.
    list: usize,
    definition: Function,
}

#[derive(Default)]
pub struct Consumers {
    /// By their `run`.
    pub sinks: Map<FnId, Sink>,
    recognized: Map<FnId, Option<Consumer>>,
    /// By the types of a step's variables, and its body.
    folds: Map<(Vec<TypeId>, Expr), Sink>,
    /// By the type of the list.
    appends: Map<TypeId, Sink>,
}

/// The position of the list that `function` starts by matching, if it is a parameter.
pub fn matched_list(symbols: &Symbols, function: &Function) -> Option<usize> {
    let Expr::Case(case) = &function.body else { return None };
    let position = function.params.iter().position(|&param| param == case.on)?;
    symbols.is_list(function.var_type(case.on)).then_some(position)
}

/// A function of the form `case list of [] => exit, [element, tail @ ..] => round`.
struct Walk {
    id: FnId,
    /// A copy, without its body.
    function: Function,
    list: usize,
    element: Var,
    tail: Var,
    round: Expr,
}

impl Consumers {
    /// A new sink is made only if `may_add`.
    pub fn recognize(
        &mut self,
        code: &mut Code,
        symbols: &mut Symbols,
        producers: &mut Producers,
        id: FnId,
        may_add: bool,
    ) {
        if !self.recognized.contains_key(&id) && !self.sinks.contains_key(&id) {
            let consumer = self.consumer(code, symbols, producers, id, may_add);
            self.recognized.insert(id, consumer);
        }
    }

    /// Puts the definitions of consumers in place of their calls on the lists that are `wanted`.
    pub fn unfold(&self, function: &mut Function, wanted: &mut dyn FnMut(&Expr) -> bool) {
        inline::calls(function, &mut |callee, args| {
            let consumer = self.recognized.get(&callee)?.as_ref()?;
            wanted(&args[consumer.list]).then(|| consumer.definition.clone())
        });
    }

    fn consumer(
        &mut self,
        code: &mut Code,
        symbols: &mut Symbols,
        producers: &mut Producers,
        id: FnId,
        may_add: bool,
    ) -> Option<Consumer> {
        let mut walk = Walk::of(code, symbols, id)?;
        let list = Expr::Var(walk.function.params[walk.list]);
        let body = if walk.copies() {
            let sink = self.append(code, symbols, &walk.function);
            producers.tails.insert(sink.run, 1);
            Expr::Call(sink.run, vec![list, walk.exit(code, symbols, producers)])
        } else {
            let fold = walk.fold(code, symbols)?;
            let params = [&[fold.state, walk.element], &fold.captured[..]].concat();
            let state_type = walk.function.var_type(fold.state);
            let step = edit::abstracted(&walk.function, &params, fold.step, state_type);
            let list_type = walk.function.var_type(walk.function.params[walk.list]);
            let sink = self.fold(code, symbols, step, list_type, may_add)?;
            let args = [vec![list, fold.start], variables(&fold.captured)].concat();
            let exit = fold.result.unwrap_or_else(|| walk.exit(code, symbols, producers));
            let finish = match fold.packed {
                Some(arm) => edit::case(fold.state, vec![Arm { body: exit, ..arm }], None),
                None => exit,
            };
            // The state's variables are parameters too, so only their new bindings are renamed.
            let mut body = edit::bind(fold.state, Expr::HOLE, finish);
            edit::freshen(&mut walk.function, &mut body);
            let Expr::Let(_, value, _) = &mut body else { unreachable!("it was just made") };
            **value = Expr::Call(sink.run, args);
            body
        };
        Some(Consumer { list: walk.list, definition: Function { body, ..walk.function } })
    }

    /// The fold whose state is a tuple of the states of `folds`, and which captures all that they do.
    pub fn tupled(&mut self, code: &mut Code, symbols: &mut Symbols, folds: &[Sink]) -> Sink {
        let step_of = |fold: &Sink| fold.step.expect("a fold has a step");
        let steps: Vec<&Function> =
            folds.iter().map(|fold| &code.functions[step_of(fold).index()]).collect_vec();
        let ctor = retype::tuple(symbols, &Vec::from_iter(steps.iter().map(|step| step.result)));
        let mut step = Function::new("folds".to_owned(), steps[0].origin, symbols[ctor].owner);
        let state = step.add_var("states", symbols[ctor].owner);
        let element = step.add_var("x", steps[0].var_type(steps[0].params[1]));
        step.params = vec![state, element];
        let (fields, mut next) = (edit::add_fields(&mut step, symbols, ctor), Vec::new());
        for ((fold, own), &field) in folds.iter().zip(steps).zip(&fields) {
            let captured =
                own.params[2..].iter().map(|&param| step.add_var("k", own.var_type(param)));
            let captured: Vec<Var> = captured.collect_vec();
            next.push(Expr::Call(
                step_of(fold),
                variables(&[&[field, element], &captured[..]].concat()),
            ));
            step.params.extend(captured);
        }
        step.body =
            edit::case(state, vec![Arm { ctor, fields, body: Expr::Ctor(ctor, next) }], None);
        let list = code.functions[folds[0].run.index()].vars[0].ty;
        self.fold(code, symbols, step, list, true).expect("it may be added")
    }

    fn append(&mut self, code: &mut Code, symbols: &Symbols, like: &Function) -> Sink {
        if let Some(&sink) = self.appends.get(&like.result) {
            return sink;
        }
        let mut run = Function::new("append".to_owned(), like.origin, like.result);
        run.params = vec![run.add_var("xs", like.result), run.add_var("rest", like.result)];
        let sink = self.add_run(code, symbols, run, None);
        self.appends.insert(like.result, sink);
        sink
    }

    fn fold(
        &mut self,
        code: &mut Code,
        symbols: &Symbols,
        mut step: Function,
        list: TypeId,
        may_add: bool,
    ) -> Option<Sink> {
        let key = (step.vars.iter().map(|var| var.ty).collect(), step.body.clone());
        if let Some(&sink) = self.folds.get(&key) {
            return Some(sink);
        }
        if !may_add {
            return None;
        }
        let mut run = Function::new(step.name.clone(), step.origin, step.result);
        run.params = vec![run.add_var("xs", list)];
        for &param in [&step.params[..1], &step.params[2..]].concat().iter() {
            let param = run.add_var(&step.vars[param.index()].name, step.var_type(param));
            run.params.push(param);
        }
        step.name += "_step";
        let types = step.params.iter().map(|&param| step.var_type(param)).collect();
        let args = variables(&step.params);
        let step = edit::add_function(code, step);
        let sink = self.add_run(code, symbols, run, Some(step));
        // A copy that this fold has been pushed into is the same fold.
        self.folds.extend([(key, sink), ((types, Expr::Call(step, args)), sink)]);
        Some(sink)
    }

    /// `run` has its parameters, and gets its body.
    fn add_run(
        &mut self,
        code: &mut Code,
        symbols: &Symbols,
        mut run: Function,
        step: Option<FnId>,
    ) -> Sink {
        let sink = Sink { run: FnId::new(code.functions.len()), step };
        let (list, params) = (run.params[0], variables(&run.params));
        let &[nil, cons] = symbols.ctors_of(run.var_type(list)) else {
            unreachable!("a list has two constructors")
        };
        let fields = edit::add_fields(&mut run, symbols, cons);
        let (element, mut args) = (Expr::Var(fields[0]), params.clone());
        args[0] = Expr::Var(fields[1]);
        let body = match step {
            Some(step) => {
                args[1] = Expr::Call(step, [&[params[1].clone(), element], &params[2..]].concat());
                Expr::Call(sink.run, args)
            }
            None => Expr::Ctor(cons, vec![element, Expr::Call(sink.run, args)]),
        };
        let end = Arm { ctor: nil, fields: Vec::new(), body: params[1].clone() };
        run.body = edit::case(list, vec![end, Arm { ctor: cons, fields, body }], None);
        code.functions.push(run);
        self.sinks.insert(sink.run, sink);
        sink
    }
}

/// The pieces of a left fold, in the variables of its [`Walk`].
struct Fold {
    state: Var,
    /// The pattern that takes the state apart, if it is a tuple of parameters.
    packed: Option<Arm>,
    start: Expr,
    step: Expr,
    captured: Vec<Var>,
    /// What the fold gives, if that is not the walk's exit.
    result: Option<Expr>,
}

impl Walk {
    fn of(code: &Code, symbols: &Symbols, id: FnId) -> Option<Self> {
        let function = &code.functions[id.index()];
        let list = matched_list(symbols, function)?;
        let Expr::Case(case) = &function.body else { return None };
        let arm = case.arms.iter().find(|arm| !arm.fields.is_empty())?;
        let (element, tail, round) = (arm.fields[0], arm.fields[1], arm.body.clone());
        let mut walk = Self { id, function: function.clone(), list, element, tail, round };
        walk.function.body = Expr::HOLE;
        let mut rounds = 0;
        arm.body.walk(&mut |expr| rounds += u32::from(walk.next_round(expr).is_some()));
        let uses = edit::count_uses(function);
        (uses[case.on.index()] == 1 && rounds > 0 && uses[tail.index()] == rounds).then_some(walk)
    }

    /// The arguments of `expr`, if it goes on with the tail.
    fn next_round<'e>(&self, expr: &'e Expr) -> Option<&'e [Expr]> {
        let Expr::Call(callee, args) = expr else { return None };
        (*callee == self.id && args[self.list] == Expr::Var(self.tail)).then_some(args)
    }

    /// The positions of the other parameters that `args` change.
    fn changed<'a>(&'a self, args: &'a [Expr]) -> impl Iterator<Item = usize> + 'a {
        let params = &self.function.params;
        (0..args.len()).filter(move |&at| at != self.list && args[at] != Expr::Var(params[at]))
    }

    /// Whether `expr` goes on with the tail and changes nothing else.
    fn merely_goes_on(&self, expr: &Expr) -> bool {
        self.next_round(expr).is_some_and(|args| self.changed(args).next().is_none())
    }

    fn copies(&self) -> bool {
        let list = self.function.var_type(self.function.params[self.list]);
        matches!(&self.round, Expr::Ctor(_, fields) if self.function.result == list
            && fields[0] == Expr::Var(self.element) && self.merely_goes_on(&fields[1]))
    }

    /// What it does at the end of the list, which is first made small enough to copy.
    fn exit(&self, code: &mut Code, symbols: &Symbols, producers: &mut Producers) -> Expr {
        let mut function = take_function(&mut code.functions[self.id.index()]);
        let mut body = take(&mut function.body);
        let exit = exit_of(&mut body);
        if !exit.is_atom() {
            edit::outline(code, symbols, &function, exit);
            if let (Expr::Call(id, args), Some(&tail)) = (&*exit, producers.tails.get(&self.id)) {
                let tail = args.iter().position(|arg| *arg == Expr::Var(function.params[tail]));
                producers.tails.extend(tail.map(|position| (*id, position)));
            }
        }
        let exit = exit.clone();
        code.functions[self.id.index()] = Function { body, ..function };
        exit
    }

    fn fold(&mut self, code: &mut Code, symbols: &mut Symbols) -> Option<Fold> {
        let (mut changed, mut tails, mut is_loop) = (Vec::new(), 0, true);
        for_tails(&self.round, &mut |tail| {
            tails += 1;
            match self.next_round(tail) {
                Some(args) => changed.extend(self.changed(args)),
                None => is_loop &= edit::diverges(symbols, tail),
            }
        });
        lean::sort(&mut changed);
        changed.dedup();
        let mut fold = if is_loop {
            self.accumulating(symbols, &changed, tails > 1)
        } else {
            let start = exit_of(&mut code.functions[self.id.index()].body);
            self.regrouped(symbols, start.is_atom().then(|| start.clone())?)?
        };
        fold.captured = edit::free_vars(&fold.step);
        fold.captured.retain(|&var| var != fold.state && var != self.element);
        // Otherwise some round is not the last thing that its branch does.
        (!fold.captured.contains(&self.tail)).then_some(fold)
    }

    /// A loop whose state is the parameters at `changed`. A step that `branches` gets a tuple even
    /// for one, since matching it keeps the choices from piling up unevaluated.
    fn accumulating(&mut self, symbols: &mut Symbols, changed: &[usize], branches: bool) -> Fold {
        let vars: Vec<Var> = changed.iter().map(|&at| self.function.params[at]).collect_vec();
        let types: Vec<TypeId> = vars.iter().map(|&var| self.function.var_type(var)).collect_vec();
        let tuple = (vars.len() != 1 || branches).then(|| retype::tuple(symbols, &types));
        let pack = |mut values: Vec<Expr>| match tuple {
            Some(ctor) => Expr::Ctor(ctor, values),
            None => values.remove(0),
        };
        let state = match tuple {
            Some(ctor) => self.function.add_var("state", symbols[ctor].owner),
            None => vars[0],
        };
        let mut step = take(&mut self.round);
        map_tails(&mut step, &mut |tail| match tail {
            Expr::Call(_, mut args) => {
                pack(changed.iter().map(|&at| take(&mut args[at])).collect())
            }
            _ => edit::diverging_as(symbols, tail, self.function.var_type(state)),
        });
        let packed = tuple.map(|ctor| Arm { ctor, fields: vars.clone(), body: Expr::HOLE });
        if let Some(arm) = packed.clone() {
            step = edit::case(state, vec![Arm { body: step, ..arm }], None);
        }
        Fold { state, packed, start: pack(variables(&vars)), step, captured: vec![], result: None }
    }

    /// `x + f(tail)`, for an operation that is associative and commutative, is a left fold too.
    fn regrouped(&mut self, symbols: &mut Symbols, start: Expr) -> Option<Fold> {
        let state = self.function.add_var("total", self.function.result);
        let (mut step, mut operation, mut holds) = (take(&mut self.round), None::<PrimId>, true);
        map_tails(&mut step, &mut |tail| match tail {
            _ if self.merely_goes_on(&tail) => Expr::Var(state),
            Expr::Prim(prim, mut args) if !symbols[prim].op.diverges() => {
                let rest = args.iter().position(|arg| self.merely_goes_on(arg));
                let (Some(regrouped), Some(rest)) = (edit::regrouped(symbols, prim), rest) else {
                    holds = false;
                    return Expr::HOLE;
                };
                holds &= *operation.get_or_insert(prim) == prim;
                args[rest] = Expr::Var(state);
                Expr::Prim(regrouped, args)
            }
            _ => {
                holds &= edit::diverges(symbols, &tail);
                tail
            }
        });
        let result = Some(Expr::Var(state));
        holds.then_some(Fold { state, packed: None, start, step, captured: vec![], result })
    }
}

/// The branch of a [`Walk`] for the empty list.
fn exit_of(body: &mut Expr) -> &mut Expr {
    let Expr::Case(case) = body else { unreachable!("a walk starts with a match") };
    let arm = case.arms.iter_mut().find(|arm| arm.fields.is_empty());
    arm.map(|arm| &mut arm.body).or(case.default.as_mut()).expect("a case covers every constructor")
}
