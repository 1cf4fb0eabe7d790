//! Tail recursion modulo `?`. A rule that puts elements in front of a list inside its own result, as
//! `Some(Cons(x, f(rest)?))` does, gets an accumulator instead, which is reversed at the end.

use std::mem::replace;

use crate::eager::{Arm, Block, Code, FnId, Function, Operand, Value, Var};
use crate::graph::{Components, reachable};
use crate::lang::{self, CtorId, Symbols, TypeId};

/// The most steps of a function that is inlined to see what it builds.
const LONGEST_BUILDER: usize = 24;

/// The constructors around the list, each with the field that leads to it.
type Path = Vec<(CtorId, usize)>;

/// A block that ends by giving what one of its bindings has, with more elements in the list.
struct Site {
    binding: usize,
    path: Path,
    elements: Vec<Operand>,
    /// What comes after the binding, and could as well come before.
    hoisted: Vec<(Var, Value)>,
}

pub fn add_accumulators(code: &mut Code, block: &lang::Block) {
    let symbols = &block.program.symbols;
    let mut inlined = inline_builders(code, symbols);
    if convert_loops(inlined.as_mut().unwrap_or(code), symbols) {
        let converted = inlined.unwrap_or_else(|| code.clone());
        // More calls are in tail position now.
        *code = inline_builders(&converted, symbols).unwrap_or(converted);
        remove_unreachable(code);
    }
}

fn remove_unreachable(code: &mut Code) {
    let mut callees = vec![Vec::new(); code.functions.len()];
    for (function, callees) in code.functions.iter_mut().zip(&mut callees) {
        function.for_callees(&mut |callee| callees.push(callee.index()));
    }
    let is_kept = reachable(&callees, vec![FnId::ENTRY.index()]);
    let kept: Vec<_> = (0..is_kept.len()).filter(|&id| is_kept[id]).collect();
    let mut verdicts = is_kept.into_iter();
    code.functions.retain(|_| verdicts.next() == Some(true));
    for function in &mut code.functions {
        function
            .for_callees(&mut |id| *id = FnId::new(kept.partition_point(|&it| it < id.index())));
    }
}

/// Branches that end alike share a function, which hides what they add to the list.
fn inline_builders(code: &Code, symbols: &Symbols) -> Option<Code> {
    let is_builder = |it: &Function| {
        it.body.lets.len() <= LONGEST_BUILDER
            && it.body.lets.iter().all(|(_, value)| matches!(value, Value::Prim(..)))
            && matches!(it.body.end, Value::Operand(Operand::Ctor(..)) | Value::Call(..))
            && it.params.iter().any(|&param| symbols.is_list(it.var_type(param)))
    };
    let builders: Vec<_> =
        code.functions.iter().map(|it| Some(it).filter(|it| is_builder(it))).collect();
    let mut inlined = builders.iter().any(Option::is_some).then(|| code.clone())?;
    for function in &mut inlined.functions {
        let Function { body, vars, .. } = function;
        body.walk_mut(&mut |value| {
            let Value::Case(_, arms) = value else { return };
            for Arm { body, .. } in arms {
                let Value::Call(callee, args) = &body.end else { continue };
                // An operand that builds something would do so at each use.
                let is_atom =
                    |arg: &Operand| !matches!(arg, Operand::Ctor(_, fields) if !fields.is_empty());
                let Some(builder) = builders[callee.index()].filter(|_| args.iter().all(is_atom))
                else {
                    continue;
                };
                let mut values: Vec<_> = (vars.len()..)
                    .take(builder.vars.len())
                    .map(|at| Operand::Var(Var::new(at)))
                    .collect();
                let first = vars.len();
                vars.extend_from_slice(&builder.vars);
                builder
                    .params
                    .iter()
                    .zip(args)
                    .for_each(|(param, arg)| values[param.index()] = arg.clone());
                let mut copy = builder.body.clone();
                copy.walk_mut(&mut |value| match value {
                    Value::Prim(_, args) | Value::Call(_, args) => {
                        args.iter_mut().for_each(|arg| substitute(arg, &values))
                    }
                    Value::Operand(operand) => substitute(operand, &values),
                    _ => {}
                });
                body.lets.extend(
                    copy.lets
                        .into_iter()
                        .map(|(var, value)| (Var::new(first + var.index()), value)),
                );
                body.end = copy.end;
            }
        });
    }
    Some(inlined)
}

fn substitute(operand: &mut Operand, values: &[Operand]) {
    match operand {
        Operand::Var(var) => *operand = values[var.index()].clone(),
        Operand::Ctor(_, fields) => fields.iter_mut().for_each(|field| substitute(field, values)),
        Operand::Lit(_) => {}
    }
}

/// Says whether there was any.
fn convert_loops(code: &mut Code, symbols: &Symbols) -> bool {
    let (mut paths, count) = (Vec::new(), code.functions.len());
    for function in &code.functions {
        for_tails(function, &function.body, symbols, None, false, &mut |_, _| {}, &mut paths);
    }
    for path in paths {
        let (mut callers, mut waits) = (vec![Vec::new(); code.functions.len()], Vec::new());
        for (id, function) in code.functions.iter().enumerate() {
            let visit = &mut |callee: FnId, is_wrapped| {
                callers[callee.index()].push(id);
                waits.extend(if is_wrapped { Some((id, callee.index())) } else { None });
            };
            for_tails(
                function,
                &function.body,
                symbols,
                Some(&path),
                false,
                visit,
                &mut Vec::new(),
            );
        }
        let cycles = Components::new(&callers).of;
        waits.retain(|&(caller, callee)| cycles[caller] == cycles[callee]);
        if !waits.is_empty() {
            let members = reachable(&callers, waits.into_iter().map(|call| call.0).collect());
            convert(code, symbols, &path, &members);
        }
    }
    code.functions.len() > count
}

/// Visits the calls that would be in tail position with an accumulator for `path`, each with whether it
/// needs that. Adds the path of every site to `paths`.
fn for_tails(
    function: &Function,
    block: &Block,
    symbols: &Symbols,
    path: Option<&Path>,
    is_wrapped: bool,
    visit: &mut dyn FnMut(FnId, bool),
    paths: &mut Vec<Path>,
) {
    let site = Site::of(function, block, symbols);
    paths.extend(site.iter().map(|it| it.path.clone()).find(|it| !paths.contains(it)));
    let site = site.filter(|site| path.is_none_or(|path| *path == site.path));
    let is_wrapped = is_wrapped || site.is_some();
    match site.map_or(&block.end, |site| &block.lets[site.binding].1) {
        Value::Call(callee, _) => visit(*callee, is_wrapped),
        Value::Case(_, arms) => {
            for arm in arms {
                for_tails(function, &arm.body, symbols, path, is_wrapped, visit, paths);
            }
        }
        _ => {}
    }
}

impl Site {
    fn of(function: &Function, block: &Block, symbols: &Symbols) -> Option<Self> {
        matches!(block.end, Value::Case(..)).then_some(())?;
        let binding = block.lets.iter().rposition(|(var, value)| {
            function.var_type(*var) == function.result
                && matches!(value, Value::Call(..) | Value::Case(..))
        })?;
        let parts = vec![block.lets[binding].0];
        let mut reader = Reader { function, symbols, parts, matched: Vec::new(), site: None };
        reader.read(&block.lets[binding + 1..], &block.end, &[])?;
        reader.site.map(|site| Self { binding, ..site }).filter(|site| !site.path.is_empty())
    }
}

/// Finds out what is done with a result.
struct Reader<'a> {
    function: &'a Function,
    symbols: &'a Symbols,
    /// The result, and the fields that have been read from it.
    parts: Vec<Var>,
    /// The matches on the way here, each with the arm taken and the constructor of the first arm.
    matched: Vec<(Var, &'a Arm, Option<CtorId>)>,
    site: Option<Site>,
}

impl<'a> Reader<'a> {
    /// `None` unless each branch gives the result as it was, but for one that adds elements.
    fn read(
        &mut self,
        lets: &[(Var, Value)],
        end: &'a Value,
        before: &[(Var, Value)],
    ) -> Option<()> {
        lets.iter().all(|(_, value)| self.can_hoist(value)).then_some(())?;
        let hoisted = [before, lets].concat();
        match end {
            Value::Case(on, arms) if self.parts.contains(on) => arms.iter().try_for_each(|arm| {
                self.parts.extend(&arm.fields);
                self.matched.push((*on, arm, arms[0].ctor));
                self.read(&arm.body.lets, &arm.body.end, &hoisted)?;
                self.matched.pop().map(drop)
            }),
            Value::Operand(result) if self.is_same(result, self.parts[0]) => Some(()),
            Value::Operand(result) if self.site.is_none() => {
                self.site = Some(self.addition(result, hoisted)?);
                Some(())
            }
            _ => None,
        }
    }

    fn can_hoist(&self, value: &Value) -> bool {
        let mut is_free = true;
        value.walk(&mut |value| {
            value.for_vars(&mut |var| is_free &= !self.parts.contains(&var));
            is_free &= match value {
                Value::Operand(_) | Value::Case(..) => true,
                Value::Prim(prim, args) => {
                    let (op, operand) = (&self.symbols[*prim].op, self.symbols.operand_type(*prim));
                    op.is_cheap(operand)
                        && !self.symbols.can_fail(*prim, &mut args.iter().map(Operand::literal))
                }
                _ => false,
            };
        });
        is_free
    }

    /// The fields of `operand`, each with that of `var`, if they are known to have one constructor.
    fn paired<'o>(
        &self,
        operand: &'o Operand,
        var: Var,
    ) -> Option<(CtorId, Vec<(&'o Operand, Var)>)> {
        let Operand::Ctor(ctor, fields) = operand else { return None };
        let &(_, arm, other) = self.matched.iter().find(|it| it.0 == var)?;
        // The default arm of a match on an `Option` is that of its one constructor without fields.
        let ctors = self.symbols.ctors_of(self.symbols[*ctor].owner);
        let is_default =
            fields.is_empty() && ctors.len() == 2 && other.is_some_and(|it| it != *ctor);
        let pairs = fields.iter().zip(arm.fields.iter().copied());
        arm.ctor.map_or(is_default, |own| own == *ctor).then(|| (*ctor, pairs.collect()))
    }

    fn is_same(&self, operand: &Operand, var: Var) -> bool {
        *operand == Operand::Var(var)
            || self
                .paired(operand, var)
                .is_some_and(|it| it.1.iter().all(|it| self.is_same(it.0, it.1)))
    }

    fn addition(&self, mut operand: &Operand, hoisted: Vec<(Var, Value)>) -> Option<Site> {
        let (mut var, mut path, mut passed) = (self.parts[0], Vec::new(), Vec::new());
        while !self.symbols.is_list(self.function.var_type(var)) {
            let (ctor, fields) = self.paired(operand, var)?;
            let mut changed =
                (0..fields.len()).filter(|&at| !self.is_same(fields[at].0, fields[at].1));
            let at = changed.next().filter(|_| changed.next().is_none())?;
            path.push((ctor, at));
            passed.push(var);
            (operand, var) = fields[at];
        }
        let ((elements, operand), mut is_free) = (operand.spine(), true);
        let elements: Vec<_> = elements.into_iter().cloned().collect();
        elements
            .iter()
            .for_each(|it| it.for_vars(&mut |var| is_free &= !self.parts.contains(&var)));
        // Every result that has the list must come here.
        let is_sure = |(on, ..): &(Var, _, _)| {
            passed.contains(on) || self.symbols.ctors_of(self.function.var_type(*on)).len() == 1
        };
        (is_free && *operand == Operand::Var(var) && self.matched.iter().all(is_sure))
            .then_some(Site { binding: 0, path, elements, hoisted })
    }
}

fn convert(code: &mut Code, symbols: &Symbols, path: &Path, members: &[bool]) {
    let (ctor, at) = path[path.len() - 1];
    let list = symbols[ctor].fields[at].ty;
    let [nil, cons] = symbols.ctors_of(list)[..] else { unreachable!("it is a list") };
    let (empty, reverse) = (Operand::Ctor(nil, Vec::new()), FnId::new(code.functions.len()));
    for (id, function) in code.functions.iter_mut().enumerate() {
        function.body.walk_mut(&mut |value| match value {
            Value::Call(callee, args) | Value::Delay(callee, args)
                if members.get(callee.index()) == Some(&true) =>
            {
                args.push(empty.clone());
            }
            _ => {}
        });
        if members[id] {
            let mut done = empty.clone();
            if id != FnId::ENTRY.index() {
                let param = function.add_var("done", list);
                function.params.push(param);
                done = Operand::Var(param);
            }
            let mut body = replace(&mut function.body, giving(empty.clone()));
            Converter { function, symbols, path, members, list, cons, reverse }
                .block(&mut body, &done);
            function.body = body;
        }
    }
    let member = &code.functions[members.iter().rposition(|&it| it).expect("there is one")];
    let (name, origin) = (format!("{}_in_order{}", member.name, reverse.index()), member.origin);
    let mut function = Function {
        name,
        origin,
        params: Vec::new(),
        result: list,
        body: giving(empty),
        vars: Vec::new(),
    };
    let [done, rest, tail] = ["done", "rest", "done"].map(|name| function.add_var(name, list));
    let head = function.add_var("x", symbols[cons].fields[0].ty);
    let longer = Operand::Ctor(cons, vec![Operand::Var(head), Operand::Var(rest)]);
    let round =
        Block { lets: Vec::new(), end: Value::Call(reverse, vec![Operand::Var(tail), longer]) };
    let arms = vec![
        Arm { ctor: Some(nil), fields: Vec::new(), body: giving(Operand::Var(rest)) },
        Arm { ctor: Some(cons), fields: vec![head, tail], body: round },
    ];
    (function.params, function.body.end) = (vec![done, rest], Value::Case(done, arms));
    code.functions.push(function);
}

const fn giving(operand: Operand) -> Block {
    Block { lets: Vec::new(), end: Value::Operand(operand) }
}

struct Converter<'a> {
    function: &'a mut Function,
    symbols: &'a Symbols,
    path: &'a Path,
    members: &'a [bool],
    list: TypeId,
    cons: CtorId,
    reverse: FnId,
}

impl Converter<'_> {
    /// Has the block give its result with the elements of `done`, last first, in front of the list.
    fn block(&mut self, block: &mut Block, done: &Operand) {
        let mut done = done.clone();
        if let Some(site) =
            Site::of(self.function, block, self.symbols).filter(|it| it.path == *self.path)
        {
            block.end = block.lets.drain(site.binding..).next().expect("it is there").1;
            block.lets.extend(site.hoisted);
            let push = |list, element| Operand::Ctor(self.cons, vec![element, list]);
            let longer = Value::Operand(site.elements.into_iter().fold(done, push));
            done = self.bind(block, "done", self.list, longer);
        }
        match &mut block.end {
            Value::Call(callee, args) if self.members.get(callee.index()) == Some(&true) => {
                *args.last_mut().expect("it has an accumulator") = done;
            }
            Value::Case(_, arms) => {
                arms.iter_mut().for_each(|arm| self.block(&mut arm.body, &done))
            }
            Value::Prim(prim, _) if self.symbols[*prim].op.diverges() => {}
            // The entry has no elements yet.
            _ if matches!(done, Operand::Ctor(..)) => {}
            end => {
                let result = match replace(end, Value::Force(Var::new(0))) {
                    Value::Operand(result) => result,
                    value => self.bind(block, "result", self.function.result, value),
                };
                self.finish(block, result, 0, &done);
            }
        }
    }

    /// Ends a block with `result`, whose constructors are known to follow the path to this `depth`.
    fn finish(&mut self, block: &mut Block, mut result: Operand, depth: usize, done: &Operand) {
        let Some(&(ctor, _)) = self.path.get(depth) else {
            let (list, mut done) = (self.part(&mut result, depth), done.clone());
            while let Operand::Ctor(cons, fields) = list
                && let [head, tail] = &fields[..]
            {
                (done, *list) = (Operand::Ctor(*cons, vec![head.clone(), done]), tail.clone());
            }
            if matches!(done, Operand::Ctor(..)) {
                done = self.bind(block, "done", self.list, Value::Operand(done));
            }
            *list = self.bind(
                block,
                "list",
                self.list,
                Value::Call(self.reverse, vec![done, list.clone()]),
            );
            return block.end = Value::Operand(result);
        };
        let unchanged = giving(result.clone());
        match self.part(&mut result, depth) {
            Operand::Ctor(own, _) if *own == ctor => self.finish(block, result, depth + 1, done),
            part @ &mut Operand::Var(on) => {
                let fields =
                    self.symbols[ctor].fields.iter().map(|it| self.function.add_var("part", it.ty));
                let (fields, mut body): (Vec<_>, _) = (fields.collect(), unchanged.clone());
                *part = Operand::Ctor(ctor, fields.iter().copied().map(Operand::Var).collect());
                self.finish(&mut body, result, depth + 1, done);
                let mut arms = vec![Arm { ctor: Some(ctor), fields, body }];
                if self.symbols.ctors_of(self.symbols[ctor].owner).len() > 1 {
                    arms.push(Arm { ctor: None, fields: Vec::new(), body: unchanged });
                }
                block.end = Value::Case(on, arms);
            }
            _ => block.end = unchanged.end,
        }
    }

    fn part<'o>(&self, whole: &'o mut Operand, depth: usize) -> &'o mut Operand {
        self.path[..depth].iter().fold(whole, |part, &(_, at)| match part {
            Operand::Ctor(_, fields) => &mut fields[at],
            _ => unreachable!("it has been taken apart"),
        })
    }

    fn bind(&mut self, block: &mut Block, name: &str, ty: TypeId, value: Value) -> Operand {
        let var = self.function.add_var(name, ty);
        block.lets.push((var, value));
        Operand::Var(var)
    }
}
