//! An accumulator that ends in `reverse` becomes an array that is pushed to.
//!
//! `go(rest, Cons(x, done))` is `go(rest, done.push(x))`, and `reverse(done)` is `done`. That is so
//! for a *class* of lists, those that meet in variables and fields, if nothing else reads them and
//! each is used just once, so that no push has to copy. The reversed list must be wanted as a `Vec`
//! or a `String`: otherwise pooled cells are quicker for short lists.

mod classes;

use std::mem::{replace, take};

use super::rep::Rep;
use crate::eager::{Arm, Block, Code, FnId, Function, Operand, Value, Var};
use crate::hash::{Map, Set};
use crate::lang::{self, CtorId, DataKind, Entry, Prim, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};
use crate::stack::deeper;
use classes::{Class, Classes};

/// A list that is written out with more elements is better left as a constant.
const LONGEST_LITERAL: usize = 32;

pub fn push_to_arrays(code: &mut Code, block: &mut lang::Block, entry: &Entry) {
    let symbols = &block.program.symbols;
    let reversals = (0..).map(FnId::new).zip(&code.functions);
    let reversals = reversals.map(|(id, each)| Reversal::of(symbols, id, each)).collect_vec();
    if reversals.iter().all(Option::is_none) {
        return;
    }
    let buffers = buffers(block, entry, code.functions[0].result);
    let mut classes = Classes::default();
    let elsewhere = classes.add();
    let places = code.functions.iter().map(|function| Places {
        params: function.params.clone(),
        vars: function.vars.iter().map(|_| classes.add()).collect_vec(),
        result: classes.add(),
    });
    let (places, symbols) = (places.collect_vec(), &mut block.program.symbols);
    let mut flows = Flows { symbols, reversals, buffers, places, classes, elsewhere };
    flows.visit(code);
    // The second visit rewrites.
    if flows.classes.choose() {
        flows.visit(code);
    }
}

/// The types of the lists that the entry's result holds in a `Vec` or a `String`, with which it is.
fn buffers(block: &lang::Block, entry: &Entry, result: TypeId) -> Map<TypeId, Op> {
    let symbols = &block.program.symbols;
    let written = &block.interface.signatures[entry.signature].resolved.result;
    let (mut pending, mut seen) = (vec![Rep::written(symbols, written, result)], Set::default());
    let mut buffers = Map::default();
    while let Some(rep) = pending.pop() {
        match rep {
            Rep::String(ty) => _ = buffers.insert(ty, Op::PushChar),
            _ if rep.is_buffer() => _ = buffers.insert(rep.ty(), Op::Array(ArrayOp::Push)),
            Rep::Plain(ty) if seen.insert(ty) => {
                for &ctor in symbols.ctors_of(ty) {
                    let field = |at| Rep::declared_field(block, ctor, at);
                    pending.extend((0..symbols[ctor].fields.len()).filter_map(field));
                }
            }
            _ => {}
        }
        pending.extend_from_slice(rep.children());
    }
    buffers
}

/// A function that reverses one of its two parameters onto the other.
#[derive(Clone, Copy)]
struct Reversal {
    list: usize,
    /// The tuple of one that it returns the result in.
    wrapper: Option<CtorId>,
}

impl Reversal {
    fn of(symbols: &Symbols, id: FnId, function: &Function) -> Option<Self> {
        let (Value::Case(on, arms), [], 2) =
            (&function.body.end, &function.body.lets[..], function.params.len())
        else {
            return None;
        };
        let list = function.params.iter().position(|param| param == on)?;
        let done = Operand::Var(function.params[1 - list]);
        let round = arms.iter().find(|arm| arm.fields.len() == 2 && arm.body.lets.is_empty())?;
        let end = arms.iter().find(|arm| arm.fields.is_empty() && arm.body.lets.is_empty())?;
        let [head, tail] = [0, 1].map(|at| Operand::Var(round.fields[at]));
        let mut args = vec![Operand::Ctor(round.ctor?, vec![head, done.clone()]); 2];
        args[list] = tail;
        let wrapper = match &end.body.end {
            Value::Operand(value) if *value == done => None,
            Value::Operand(Operand::Ctor(ctor, fields)) if *fields == [done] => Some(*ctor),
            _ => return None,
        };
        (round.body.end == Value::Call(id, args) && symbols.is_list(function.var_type(*on)))
            .then_some(Self { list, wrapper })
    }
}

/// The classes of one function's values.
struct Places {
    params: Vec<Var>,
    vars: Vec<Class>,
    result: Class,
}

struct Flows<'a> {
    symbols: &'a mut Symbols,
    reversals: Vec<Option<Reversal>>,
    buffers: Map<TypeId, Op>,
    places: Vec<Places>,
    classes: Classes,
    /// Stands for wherever a list cannot be followed: the user's Rust or types, a thunk or a cell.
    elsewhere: Class,
}

/// A function that is being visited.
struct Scope<'f> {
    id: usize,
    function: &'f mut Function,
    is_used: Vec<bool>,
    /// The variables that the current path has used, in order.
    used: Vec<Var>,
    /// The fields of the variables that are being matched.
    fields: Map<Var, Vec<Var>>,
    /// The bindings of the current block so far.
    lets: Vec<(Var, Value)>,
}

impl Flows<'_> {
    fn class(&self, scope: &Scope, var: Var) -> Class {
        self.places[scope.id].vars[var.index()]
    }

    fn param(&self, function: FnId, at: usize) -> Class {
        let Places { params, vars, .. } = &self.places[function.index()];
        vars[params[at].index()]
    }

    fn field(&mut self, whole: Class, ctor: CtorId, at: usize) -> Class {
        let kind = self.symbols.data(self.symbols[ctor].owner).map(|data| data.kind);
        let is_set = self.symbols[ctor].is_cell() || matches!(kind, Some(DataKind::Declared(_)));
        if is_set || whole == self.elsewhere {
            self.elsewhere
        } else {
            self.classes.field(whole, (ctor, at))
        }
    }

    fn meet(&mut self, a: Class, b: Class) {
        match (a == self.elsewhere, b == self.elsewhere) {
            (true, _) => self.classes.fix(b),
            (_, true) => self.classes.fix(a),
            _ => self.classes.unify(a, b),
        }
    }

    fn visit(&mut self, code: &mut Code) {
        self.fix_signature(FnId::ENTRY);
        for (id, function) in code.functions.iter_mut().enumerate() {
            if self.reversals[id].is_none() {
                let hole = Block { lets: Vec::new(), end: Value::Force(Var(0)) };
                let mut body = replace(&mut function.body, hole);
                let (is_used, (used, fields, lets)) =
                    (vec![false; function.vars.len()], Default::default());
                let mut scope = Scope { id, function, is_used, used, fields, lets };
                self.block(&mut scope, &mut body, self.places[id].result);
                function.body = body;
            }
        }
    }

    fn fix_signature(&mut self, function: FnId) {
        self.classes.fix(self.places[function.index()].result);
        for at in 0..self.places[function.index()].params.len() {
            self.classes.fix(self.param(function, at));
        }
    }

    fn block(&mut self, scope: &mut Scope, block: &mut Block, target: Class) {
        let outer = take(&mut scope.lets);
        for (var, mut value) in take(&mut block.lets) {
            self.value(scope, &mut value, self.class(scope, var));
            scope.lets.push((var, value));
        }
        self.value(scope, &mut block.end, target);
        block.lets = replace(&mut scope.lets, outer);
    }

    fn value(&mut self, scope: &mut Scope, value: &mut Value, target: Class) {
        match value {
            Value::Operand(operand) => return self.operand(scope, operand, target),
            Value::Case(on, arms) => return self.case(scope, *on, arms, target),
            Value::Call(callee, args) => {
                let Some(reversal) = self.reversals[callee.index()] else {
                    for (at, arg) in args.iter_mut().enumerate() {
                        self.operand(scope, arg, self.param(*callee, at));
                    }
                    return self.meet(self.places[callee.index()].result, target);
                };
                if let Some(result) = self.reversal(scope, reversal, args, target) {
                    *value = Value::Operand(result);
                }
                return;
            }
            Value::Delay(callee, args) => {
                self.fix_signature(*callee);
                args.iter_mut().for_each(|arg| self.operand(scope, arg, self.elsewhere));
            }
            Value::Prim(prim, args) => {
                args.iter_mut().for_each(|arg| self.operand(scope, arg, self.elsewhere));
                if self.symbols[*prim].op.diverges() {
                    return;
                }
            }
            Value::Ready(operand) => self.operand(scope, operand, self.elsewhere),
            Value::Force(_) => {}
        }
        self.classes.fix(target);
    }

    /// An arm may use either the fields or the whole. What follows the arms may use neither.
    fn case(&mut self, scope: &mut Scope, on: Var, arms: &mut [Arm], target: Class) {
        let whole = self.class(scope, on);
        let is_again = scope.is_used[on.index()] || scope.fields.contains_key(&on);
        if is_again || self.symbols.is_list(scope.function.var_type(on)) {
            self.classes.fix(whole);
            self.classes.link(whole);
        }
        let (before, mut used) = (scope.used.len(), vec![on]);
        for arm in arms {
            for (at, &var) in arm.fields.iter().enumerate() {
                let field = self.field(whole, arm.ctor.expect("it has fields"), at);
                self.meet(field, self.class(scope, var));
            }
            scope.fields.insert(on, arm.fields.clone());
            deeper(|| self.block(scope, &mut arm.body, target));
            for var in scope.used.drain(before..) {
                scope.is_used[var.index()] = false;
                used.push(var);
            }
        }
        scope.fields.remove(&on);
        used.retain(|var| !replace(&mut scope.is_used[var.index()], true));
        scope.used.extend(used);
    }

    /// What takes the place of a reversal, if its list is an array.
    fn reversal(
        &mut self,
        scope: &mut Scope,
        Reversal { list, wrapper }: Reversal,
        args: &mut [Operand],
        target: Class,
    ) -> Option<Operand> {
        let result = wrapper.map_or(target, |ctor| self.field(target, ctor, 0));
        self.classes.fix(result);
        let (elements, end) = args[1 - list].spine();
        let (&Operand::Var(var), Operand::Ctor(..)) = (&args[list], end) else {
            args.iter_mut().for_each(|arg| self.operand(scope, arg, self.elsewhere));
            return None;
        };
        let (ty, class) = (scope.function.var_type(var), self.class(scope, var));
        let elements = elements.into_iter().cloned().collect_vec();
        self.read(scope, var);
        self.operand(scope, &mut args[1 - list], self.elsewhere);
        self.classes.reverse(class, result);
        if !self.buffers.contains_key(&ty) || elements.len() > LONGEST_LITERAL {
            self.classes.fix(class);
        }
        self.classes.is_array(class).then(|| {
            let push = |array, element| self.pushed(scope, ty, array, element);
            let array = elements.into_iter().fold(Operand::Var(var), push);
            wrapper.into_iter().fold(array, |array, ctor| Operand::Ctor(ctor, vec![array]))
        })
    }

    fn operand(&mut self, scope: &mut Scope, operand: &mut Operand, target: Class) {
        let (ctor, fields) = match operand {
            Operand::Lit(_) => return,
            Operand::Var(var) => {
                self.read(scope, *var);
                return self.meet(self.class(scope, *var), target);
            }
            Operand::Ctor(ctor, fields) => (*ctor, fields),
        };
        let ty = self.symbols[ctor].owner;
        if !self.symbols.is_list(ty) {
            for (at, field) in fields.iter_mut().enumerate() {
                let target = self.field(target, ctor, at);
                deeper(|| self.operand(scope, field, target));
            }
            return;
        }
        let mut rest = &mut *operand;
        while matches!(rest, Operand::Ctor(_, fields) if !fields.is_empty()) {
            let Operand::Ctor(_, fields) = rest else { unreachable!("it is a cell") };
            deeper(|| self.operand(scope, &mut fields[0], self.elsewhere));
            rest = &mut fields[1];
        }
        if let Operand::Var(var) = *rest {
            self.operand(scope, rest, target);
            self.classes.link(self.class(scope, var));
        }
        let (elements, end) = operand.spine();
        if elements.len() > LONGEST_LITERAL {
            self.classes.fix(target);
        } else if self.classes.is_array(target) {
            let push = |array, element: &Operand| self.pushed(scope, ty, array, element.clone());
            *operand = elements.into_iter().rfold(end.clone(), push);
        }
    }

    /// A second use would have to copy an array.
    fn read(&mut self, scope: &mut Scope, var: Var) {
        if replace(&mut scope.is_used[var.index()], true) {
            return self.classes.fix(self.class(scope, var));
        }
        scope.used.push(var);
        for field in scope.fields.get(&var).cloned().unwrap_or_default() {
            deeper(|| self.read(scope, field));
        }
    }

    fn pushed(
        &mut self,
        scope: &mut Scope,
        ty: TypeId,
        array: Operand,
        element: Operand,
    ) -> Operand {
        let item = self.symbols[self.symbols.ctors_of(ty)[1]].fields[0].ty;
        let push = Prim { op: self.buffers[&ty].clone(), params: vec![ty, item], result: ty };
        let var = scope.function.add_var("done", ty);
        scope.lets.push((var, Value::Prim(self.symbols.intern_prim(push), vec![array, element])));
        Operand::Var(var)
    }
}
