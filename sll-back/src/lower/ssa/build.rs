//! Eager code to blocks. A function gets a version for each destination of its result, and a case
//! that is not in tail position gets a join point.

use super::positions::{Position, Positions, Recursion};
use super::{Action, Block, Context, Exit, Function, Operand, Step, Test, Var};
use crate::eager::{self, Code, Value};
use crate::lang::{self, Entry, TypeId};
use crate::lean::CollectVec;
use crate::lower::rep::{Rep, arguments};
use crate::prim::{Constant, IntType, Scalar};

/// Constructors nest no deeper than this in one operand, unless all of it is constant.
const MAX_NESTING: usize = 16;

/// The functions that the entry reaches, itself first.
pub fn build(code: &Code, block: &mut lang::Block, entry: &Entry) -> Vec<Function> {
    let index = block.program.symbols.intern_type(lang::Type::Scalar(Scalar::Int(IntType::Usize)));

    let written = &block.interface.signatures[entry.signature].resolved.result;
    let result = Rep::written(&block.program.symbols, written, code.functions[0].result);
    let recursion = Recursion::new(code, block, result.is_iterator());
    let mut versions =
        Versions { all: Vec::new(), by_source: vec![Vec::new(); code.functions.len()] };
    versions.get(0, recursion.destination(result), false);
    let mut functions = Vec::new();
    while let Some(version) = versions.all.get(functions.len()).cloned() {
        let source = &code.functions[version.source];
        let position = match version.destination.clone() {
            Some(rep) if rep.is_appended() => Position::Appended(0, rep),
            Some(rep) => Position::Held(rep),
            None => Position::Tail(None),
        };
        let builder = Builder {
            recursion: &recursion,
            positions: recursion.positions(version.source, &position),
            versions: &mut versions,
            source,
            index,
            meanings: vec![None; source.vars.len()],
            function: Function {
                result: source.result,
                destination: version.destination.clone(),
                keeps_lifetimes_apart: false,
                vars: Vec::new(),
                blocks: Vec::new(),
            },
            current: 0,
        };
        functions.push(builder.function(&version));
    }
    functions
}

/// A version whose destination is a buffer takes that last and returns it, and has no tail
/// parameter: its caller appends that.
#[derive(Clone, PartialEq)]
struct Version {
    source: usize,
    destination: Option<Rep>,
    /// It appends its elements last first.
    is_reversed: bool,
}

struct Versions {
    all: Vec<Version>,
    by_source: Vec<Vec<usize>>,
}

impl Versions {
    fn get(&mut self, source: usize, destination: Option<Rep>, is_reversed: bool) -> usize {
        let version = Version { source, destination, is_reversed };
        self.by_source[source].iter().copied().find(|&id| self.all[id] == version).unwrap_or_else(
            || {
                self.by_source[source].push(self.all.len());
                self.all.push(version);
                self.all.len() - 1
            },
        )
    }
}

/// What is done with a value, and where control goes then.
#[derive(Clone)]
struct Goal {
    ty: TypeId,
    destination: Option<Rep>,
    /// The buffer if the destination is one, and otherwise the accumulator or the hole.
    context: Option<Var>,
    is_reversed: bool,
    /// A join point, or else the caller.
    then: Option<usize>,
}

impl Goal {
    fn buffer(&self) -> Option<(Var, &Rep)> {
        self.context.zip(self.destination.as_ref())
    }
}

struct Builder<'a> {
    recursion: &'a Recursion<'a>,
    positions: Positions<'a>,
    versions: &'a mut Versions,
    source: &'a eager::Function,
    /// `usize`.
    index: TypeId,
    meanings: Vec<Option<Operand>>,
    function: Function,
    /// The block that is being written.
    current: usize,
}

impl<'a> Builder<'a> {
    fn function(mut self, version: &Version) -> Function {
        let (source, id, destination) = (self.source, version.source, version.destination.clone());
        let buffer = destination.clone().filter(Rep::is_appended);
        let tail = self.recursion.tail_parameters[id].filter(|_| buffer.is_some());
        self.add_block(Vec::new());
        for (_, &param) in source.params.iter().enumerate().filter(|param| Some(param.0) != tail) {
            let var = self.declare(param);
            self.function.blocks[0].params.push(var);
            if id == 0 {
                let imported = self.declare(param);
                self.step(Some(imported), Action::Import, vec![Operand::Var(var)]);
            }
        }
        let context = match buffer {
            Some(rep) if id == 0 => Some(self.begin(Context::Buffer(rep), source.result)),
            Some(_) => {
                let out = self.function.add_var("out", source.result);
                self.function.blocks[0].params.push(out);
                Some(out)
            }
            None if destination.is_some() => None,
            None => self.recursion.contexts[id].clone().map(|each| self.begin(each, source.result)),
        };
        let is_reversed = version.is_reversed;
        let goal = Goal { ty: source.result, destination, context, is_reversed, then: None };
        self.block(&source.body, &goal);
        self.function.reorder();
        self.function
    }

    fn add_block(&mut self, params: Vec<Var>) -> usize {
        self.function.blocks.push(Block::new(&self.source.name, self.source.origin, params));
        self.function.blocks.len() - 1
    }

    fn declare(&mut self, source: Var) -> Var {
        let info = &self.source.vars[source.index()];
        let var = self.function.add_var(&info.name, info.ty);
        self.meanings[source.index()] = Some(Operand::Var(var));
        var
    }

    fn step(&mut self, var: Option<Var>, action: Action, args: Vec<Operand>) {
        self.function.blocks[self.current].steps.push(Step { var, action, args });
    }

    fn define(&mut self, name: &str, ty: TypeId, action: Action, args: Vec<Operand>) -> Var {
        let var = self.function.add_var(name, ty);
        self.step(Some(var), action, args);
        var
    }

    fn begin(&mut self, context: Context, ty: TypeId) -> Var {
        let name = match context {
            Context::Accumulator(_) => "acc",
            Context::Hole => "root",
            Context::Buffer(_) => "out",
        };
        self.define(name, ty, Action::Begin(context), Vec::new())
    }

    fn exit(&mut self, exit: Exit, args: Vec<Operand>) {
        let block = &mut self.function.blocks[self.current];
        (block.exit, block.args) = (exit, args);
    }

    fn block(&mut self, block: &'a eager::Block, goal: &Goal) {
        for (var, value) in &block.lets {
            if self.positions.deferred[var.index()].is_none() {
                let info = &self.source.vars[var.index()];
                let destination = self.positions.destinations[var.index()].clone();
                let meaning = match self.computed(value, &info.name, info.ty, destination) {
                    atom if atom.is_atom() => atom,
                    made => {
                        Operand::Var(self.define(&info.name, info.ty, Action::Make, vec![made]))
                    }
                };
                self.meanings[var.index()] = Some(meaning);
            }
        }
        self.tail(&block.end, goal);
    }

    /// Computes a value, and goes on after it.
    fn computed(
        &mut self,
        value: &'a Value,
        name: &str,
        ty: TypeId,
        destination: Option<Rep>,
    ) -> Operand {
        let is_appended = destination.as_ref().is_some_and(Rep::is_appended);
        let (action, args) = match value {
            Value::Operand(operand) if !is_appended => {
                return self.operand(operand, destination, 0);
            }
            Value::Call(callee, args) if !is_appended => (
                Action::Call(self.versions.get(callee.index(), destination, false)),
                self.operands(args),
            ),
            Value::Operand(_) | Value::Call(..) | Value::Case(..) => {
                return self.joined(name, ty, destination, &|this, goal| this.tail(value, goal));
            }
            Value::Delay(callee, args) => {
                (Action::Delay(self.versions.get(callee.index(), None, false)), self.operands(args))
            }
            Value::Prim(prim, args) => {
                let destination = |at| self.recursion.argument_destination(*prim, at);
                let destinations = (0..args.len()).map(destination).collect_vec();
                let args = args.iter().zip(destinations).map(|(arg, to)| self.operand(arg, to, 0));
                (Action::Prim(*prim), args.collect())
            }
            Value::Ready(operand) => (Action::Ready, vec![self.operand(operand, None, 0)]),
            Value::Force(thunk) => (Action::Force, vec![self.meaning(*thunk)]),
        };
        Operand::Var(self.define(name, ty, action, args))
    }

    /// Lets `write` end its paths at a new join point, and goes on there.
    fn joined(
        &mut self,
        name: &str,
        ty: TypeId,
        destination: Option<Rep>,
        write: &dyn Fn(&mut Self, &Goal),
    ) -> Operand {
        let buffer = destination.clone().filter(Rep::is_appended);
        let context = buffer.map(|rep| self.begin(Context::Buffer(rep), ty));
        let var = self.function.add_var(name, ty);
        let join = self.add_block(vec![var]);
        write(self, &Goal { ty, destination, context, is_reversed: false, then: Some(join) });
        self.current = join;
        Operand::Var(var)
    }

    /// Ends every path from here with the value.
    fn tail(&mut self, value: &'a Value, goal: &Goal) {
        match value {
            Value::Operand(operand) => return self.tail_operand(operand, goal),
            Value::Case(on, arms) => return self.case(*on, arms, goal),
            Value::Call(callee, args) if goal.buffer().is_some() => {
                return self.append_call(callee.index(), args, goal);
            }
            Value::Prim(prim, args) if self.recursion.symbols()[*prim].op.diverges() => {
                let args = self.operands(args);
                return self.exit(Exit::Fail(*prim), args);
            }
            Value::Prim(prim, args) if self.recursion.monoid(*prim).is_some() => {
                if let Some(rest) = args.iter().position(|arg| self.waits(arg))
                    && let (Some(acc), None) = (goal.context, &goal.destination)
                {
                    let other = self.operand(&args[1 - rest], None, 0);
                    let identity = self.recursion.monoid(*prim).map(|monoid| monoid.identity);
                    if !matches!((&other, identity), (Operand::Lit(it), Some(Constant::Literal(identity)))
                        if self.recursion.symbols()[*it] == identity)
                    {
                        self.step(None, Action::Combine, vec![Operand::Var(acc), other]);
                    }
                    return self.tail_operand(&args[rest], goal);
                }
            }
            _ => {}
        }
        let result = self.computed(value, "value", goal.ty, goal.destination.clone());
        self.finish(result, goal);
    }

    /// Whether a variable whose value is still to be computed is where the loop can go on.
    fn waits(&self, operand: &eager::Operand) -> bool {
        match operand {
            eager::Operand::Var(var) => self.positions.deferred[var.index()].is_some(),
            eager::Operand::Ctor(ctor, fields) => self.hole(*ctor, fields).is_some(),
            eager::Operand::Lit(_) => false,
        }
    }

    fn hole(&self, ctor: lang::CtorId, fields: &[eager::Operand]) -> Option<usize> {
        (0..fields.len())
            .rfind(|&at| self.recursion.can_be_hole(ctor, at) && self.waits(&fields[at]))
    }

    fn tail_operand(&mut self, operand: &'a eager::Operand, goal: &Goal) {
        match (operand, goal.context) {
            (eager::Operand::Var(var), _) => {
                if let Some(value) = self.positions.deferred[var.index()] {
                    return self.tail(value, goal);
                }
                // Only a tail parameter has no meaning.
                if self.meanings[var.index()].is_none() {
                    return self.leave(Operand::Var(goal.context.expect("it has a buffer")), goal);
                }
            }
            (eager::Operand::Ctor(..), Some(out)) if goal.buffer().is_some() => {
                return match self.push_elements(operand, goal) {
                    Some(rest) => self.tail_operand(rest, goal),
                    None => self.leave(Operand::Var(out), goal),
                };
            }
            (eager::Operand::Ctor(ctor, fields), Some(root)) => {
                if let Some(hole) = self.hole(*ctor, fields) {
                    let mut args = vec![Operand::Var(root)];
                    for at in (0..fields.len()).filter(|&at| at != hole) {
                        let destination = self.recursion.field_destination(None, *ctor, at);
                        args.push(self.operand(&fields[at], destination, 0));
                    }
                    self.step(None, Action::Link(*ctor, hole), args);
                    return self.tail_operand(&fields[hole], goal);
                }
            }
            _ => {}
        }
        let result = self.operand(operand, goal.destination.clone(), 0);
        self.finish(result, goal);
    }

    /// Appends the elements that a list is seen to start with. Returns the rest, unless it is empty.
    fn push_elements(
        &mut self,
        list: &'a eager::Operand,
        goal: &Goal,
    ) -> Option<&'a eager::Operand> {
        let (out, rep) = goal.buffer().expect("the goal is a buffer");
        let symbols = self.recursion.symbols();
        let item = rep.children().first().cloned();
        let item = item.unwrap_or_else(|| Rep::plain(symbols, arguments(symbols, goal.ty)[0]));
        let ((heads, list), destination) = (list.spine(), self.recursion.destination(item.clone()));
        let mut elements =
            heads.into_iter().map(|it| self.operand(it, destination.clone(), 0)).collect_vec();
        if goal.is_reversed {
            elements.reverse();
        }
        let [nil, cons] = symbols.ctors_of(goal.ty)[..] else { unreachable!("it is a list") };
        let is_literal = |element: &Operand| matches!(element, Operand::Lit(_));
        for run in elements.chunk_by(|a, b| is_literal(a) && is_literal(b)) {
            let (action, operand) = match run {
                [one] => (Action::Push(item.clone()), one.clone()),
                _ => {
                    let prepend =
                        |tail, head: &Operand| Operand::construct(cons, vec![head.clone(), tail]);
                    (Action::Extend, run.iter().rfold(Operand::construct(nil, Vec::new()), prepend))
                }
            };
            self.step(None, action, vec![Operand::Var(out), operand]);
        }
        matches!(list, eager::Operand::Var(_)).then_some(list)
    }

    fn append_call(&mut self, callee: usize, args: &'a [eager::Operand], goal: &Goal) {
        let (out, rest) = (goal.context.map(Operand::Var), self.recursion.tail_parameters[callee]);
        let is_reversed = goal.is_reversed || self.recursion.reverses[callee];
        let mut mark = None;
        if let (true, Some(rest)) = (goal.is_reversed, rest) {
            self.push_elements(&args[rest], goal);
        } else if is_reversed {
            mark =
                Some(self.define("start", self.index, Action::Mark, Vec::from_iter(out.clone())));
        }
        let others = (0..args.len()).filter(|&at| Some(at) != rest);
        let operands = others.map(|at| self.operand(&args[at], None, 0)).chain(out).collect();
        let version = self.versions.get(callee, goal.destination.clone(), is_reversed);
        let out = self.define("out", goal.ty, Action::Call(version), operands);
        if let Some(mark) = mark {
            self.step(None, Action::Reverse, vec![Operand::Var(out), Operand::Var(mark)]);
        }
        match rest.filter(|_| !goal.is_reversed) {
            Some(rest) => {
                self.tail_operand(&args[rest], &Goal { context: Some(out), ..goal.clone() })
            }
            None => self.leave(Operand::Var(out), goal),
        }
    }

    fn finish(&mut self, mut result: Operand, goal: &Goal) {
        if let Some((out, _)) = goal.buffer() {
            self.step(None, Action::Extend, vec![Operand::Var(out), result]);
            result = Operand::Var(out);
        } else if let Some(context) = goal.context {
            let args = vec![Operand::Var(context), result];
            result = Operand::Var(self.define("result", goal.ty, Action::Finish, args));
        }
        self.leave(result, goal);
    }

    fn leave(&mut self, result: Operand, goal: &Goal) {
        self.exit(goal.then.map_or(Exit::Return, Exit::Jump), vec![result]);
    }

    fn case(&mut self, on: Var, arms: &'a [eager::Arm], goal: &Goal) {
        let (scrutinee, start, symbols) =
            (self.meaning(on), self.current, self.recursion.symbols());
        let ctors = symbols.ctors_of(self.source.var_type(on));
        let mut targets = Vec::new();
        for arm in arms.iter().take(ctors.len()) {
            // It is worth knowing that a list is empty.
            let is_left = |&&ctor: &&_| arms.iter().all(|arm| arm.ctor != Some(ctor));
            let ctor = arm.ctor.or_else(|| {
                let last = *ctors.iter().find(is_left).filter(|_| arms.len() == ctors.len())?;
                symbols[last].fields.is_empty().then_some(last)
            });
            let fields = arm.fields.iter().map(|&field| self.declare(field)).collect();
            self.current = self.add_block(fields);
            targets.push((ctor.map_or(Test::Otherwise, Test::Ctor), self.current));
            self.block(&arm.body, goal);
        }
        self.current = start;
        self.exit(Exit::Match(targets), vec![scrutinee]);
    }

    fn meaning(&self, var: Var) -> Operand {
        self.meanings[var.index()].clone().expect("a variable is defined before it is used")
    }

    fn operands(&mut self, operands: &'a [eager::Operand]) -> Vec<Operand> {
        operands.iter().map(|operand| self.operand(operand, None, 0)).collect()
    }

    fn operand(
        &mut self,
        operand: &'a eager::Operand,
        destination: Option<Rep>,
        depth: usize,
    ) -> Operand {
        let (ctor, fields) = match operand {
            eager::Operand::Var(var) => return self.meaning(*var),
            eager::Operand::Lit(literal) => return Operand::Lit(*literal),
            eager::Operand::Ctor(ctor, fields) => (*ctor, fields),
        };
        let ty = self.recursion.symbols()[ctor].owner;
        if !fields.is_empty() && destination.as_ref().is_some_and(Rep::is_appended) {
            return self
                .joined("out", ty, destination, &|this, goal| this.tail_operand(operand, goal));
        }
        let mut built = Vec::new();
        for (at, field) in fields.iter().enumerate() {
            let destination = self.recursion.field_destination(destination.as_ref(), ctor, at);
            built.push(self.operand(field, destination, depth % MAX_NESTING + 1));
        }
        match Operand::construct(ctor, built) {
            deep if depth == MAX_NESTING && !deep.is_constant() => {
                Operand::Var(self.define("part", ty, Action::Make, vec![deep]))
            }
            operand => operand,
        }
    }
}
