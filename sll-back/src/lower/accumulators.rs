//! An accumulator that ends in `reverse` becomes an array that is pushed to.
//!
//! `go(rest, Cons(x, done))` is `go(rest, done.push(x))`, and `reverse(done)` is `done`. That is so
//! for a *class* of lists, those that meet in variables and fields, if nothing else reads them and
//! each is used just once, so that no push has to copy. The reversed list must be wanted as a `Vec`
//! or a `String`: otherwise pooled cells are quicker for short lists.

use std::mem::{replace, take};

use super::rep::{Rep, is_list};
use crate::eager::{Block, Code, FnId, Function, Operand, Value, Var};
use crate::graph::Components;
use crate::hash::{Map, Set};
use crate::lang::{self, CtorId, DataKind, Entry, Prim, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, Op};
use crate::stack::deeper;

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
    let mut flows = Flows {
        symbols: &mut block.program.symbols,
        params: code.functions.iter().map(|each| each.params.clone()).collect(),
        reversals,
        buffers,
        places: Map::default(),
        facts: Vec::new(),
        neighbours: Vec::new(),
        reversed: Vec::new(),
        exposed: Set::default(),
        is_array: Vec::new(),
    };
    flows.visit(code);
    // The second visit rewrites.
    if flows.choose() {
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
        (round.body.end == Value::Call(id, args) && is_list(symbols, function.var_type(*on)))
            .then_some(Self { list, wrapper })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Var(FnId, Var),
    Result(FnId),
    /// Of all the values that are built with one constructor.
    Field(CtorId, usize),
    /// Where a list cannot be followed: the user's Rust or types, a thunk or a cell.
    Elsewhere,
}

/// What happens to the lists in a place, or in a class.
#[derive(Clone, Copy, Default)]
struct Facts {
    /// They cannot be arrays that are held backwards.
    is_fixed: bool,
    /// They are taken apart or added to, which suits cells.
    is_linked: bool,
}

struct Flows<'a> {
    symbols: &'a mut Symbols,
    params: Vec<Vec<Var>>,
    reversals: Vec<Option<Reversal>>,
    buffers: Map<TypeId, Op>,
    /// An index into the vectors below.
    places: Map<Place, usize>,
    facts: Vec<Facts>,
    neighbours: Vec<Vec<usize>>,
    /// The operand and the result of each reversal.
    reversed: Vec<(usize, usize)>,
    /// The types whose fields are all fixed.
    exposed: Set<TypeId>,
    /// Empty until the classes are known.
    is_array: Vec<bool>,
}

/// A function that is being visited.
struct Scope<'f> {
    id: FnId,
    function: &'f mut Function,
    is_used: Vec<bool>,
    /// The variables that the current path has used, in order.
    used: Vec<Var>,
    /// The bindings of the current block so far.
    lets: Vec<(Var, Value)>,
}

impl Flows<'_> {
    fn index(&mut self, place: Place) -> usize {
        *self.places.entry(place).or_insert_with(|| {
            self.facts.push(Facts::default());
            self.neighbours.push(Vec::new());
            self.facts.len() - 1
        })
    }

    fn facts(&mut self, place: Place) -> &mut Facts {
        let index = self.index(place);
        &mut self.facts[index]
    }

    fn is_array(&self, place: Place) -> bool {
        self.places.get(&place).is_some_and(|&index| self.is_array.get(index) == Some(&true))
    }

    fn field(&self, ctor: CtorId, at: usize) -> Place {
        let kind = self.symbols.data(self.symbols[ctor].owner).map(|data| data.kind);
        let is_set = self.symbols[ctor].is_cell() || matches!(kind, Some(DataKind::Declared(_)));
        if is_set { Place::Elsewhere } else { Place::Field(ctor, at) }
    }

    /// A value of type `ty` goes from one of the places to the other.
    fn meet(&mut self, ty: TypeId, a: Place, b: Place) {
        if let (Place::Elsewhere, other) | (other, Place::Elsewhere) = (a, b) {
            self.fix(ty, other);
        } else if is_list(self.symbols, ty) {
            let (a, b) = (self.index(a), self.index(b));
            self.neighbours[a].push(b);
            self.neighbours[b].push(a);
        }
    }

    /// Fixes the lists in `place`, and those in the fields of any value of its type.
    fn fix(&mut self, ty: TypeId, place: Place) {
        if is_list(self.symbols, ty) {
            self.facts(place).is_fixed = true;
        }
        if self.exposed.insert(ty) {
            for ctor in self.symbols.ctors_of(ty).to_vec() {
                for (at, field) in self.symbols[ctor].fields.clone().into_iter().enumerate() {
                    deeper(|| self.fix(field.ty, self.field(ctor, at)));
                }
            }
        }
    }

    fn choose(&mut self) -> bool {
        let classes = Components::new(&self.neighbours);
        let mut facts = vec![Facts::default(); classes.members.len()];
        for (own, &class) in self.facts.iter().zip(&classes.of) {
            facts[class].is_fixed |= own.is_fixed;
            facts[class].is_linked |= own.is_linked;
        }
        let mut is_array = vec![false; facts.len()];
        for &(list, result) in &self.reversed {
            is_array[classes.of[list]] = true;
            facts[classes.of[list]].is_fixed |= facts[classes.of[result]].is_linked;
        }
        self.is_array =
            classes.of.iter().map(|&class| is_array[class] && !facts[class].is_fixed).collect();
        self.is_array.contains(&true)
    }

    fn visit(&mut self, code: &mut Code) {
        for (id, function) in (0..).map(FnId::new).zip(&mut code.functions) {
            if self.reversals[id.index()].is_some() {
                continue;
            }
            if id == FnId::ENTRY {
                self.fix(function.result, Place::Result(id));
                for &param in &function.params {
                    self.fix(function.var_type(param), Place::Var(id, param));
                }
            }
            let hole = Block { lets: Vec::new(), end: Value::Force(Var(0)) };
            let (mut body, result) = (replace(&mut function.body, hole), function.result);
            let is_used = vec![false; function.vars.len()];
            let mut scope = Scope { id, function, is_used, used: Vec::new(), lets: Vec::new() };
            self.block(&mut scope, &mut body, result, Place::Result(id));
            function.body = body;
        }
    }

    fn block(&mut self, scope: &mut Scope, block: &mut Block, ty: TypeId, target: Place) {
        let outer = take(&mut scope.lets);
        for (var, mut value) in take(&mut block.lets) {
            self.value(scope, &mut value, scope.function.var_type(var), Place::Var(scope.id, var));
            scope.lets.push((var, value));
        }
        self.value(scope, &mut block.end, ty, target);
        block.lets = replace(&mut scope.lets, outer);
    }

    fn value(&mut self, scope: &mut Scope, value: &mut Value, ty: TypeId, target: Place) {
        match value {
            Value::Operand(operand) => return self.operand(scope, operand, target),
            Value::Case(on, arms) => {
                self.read(scope, *on);
                *self.facts(Place::Var(scope.id, *on)) = Facts { is_fixed: true, is_linked: true };
                let (before, mut used) = (scope.used.len(), Vec::new());
                for arm in arms {
                    for (at, &var) in arm.fields.iter().enumerate() {
                        let field = self.field(arm.ctor.expect("it has fields"), at);
                        self.meet(scope.function.var_type(var), field, Place::Var(scope.id, var));
                    }
                    deeper(|| self.block(scope, &mut arm.body, ty, target));
                    for var in scope.used.drain(before..) {
                        scope.is_used[var.index()] = false;
                        used.push(var);
                    }
                }
                used.retain(|var| !replace(&mut scope.is_used[var.index()], true));
                return scope.used.extend(used);
            }
            Value::Call(callee, args) => match self.reversals[callee.index()] {
                Some(reversal) => {
                    if let Some(result) = self.reversal(scope, reversal, args, target) {
                        *value = Value::Operand(result);
                    }
                    return;
                }
                None => {
                    for (at, arg) in args.iter_mut().enumerate() {
                        let param = self.params[callee.index()][at];
                        self.operand(scope, arg, Place::Var(*callee, param));
                    }
                    return self.meet(ty, Place::Result(*callee), target);
                }
            },
            Value::Delay(callee, args) => {
                for (at, arg) in args.iter_mut().enumerate() {
                    self.operand(scope, arg, Place::Elsewhere);
                    let param = Place::Var(*callee, self.params[callee.index()][at]);
                    self.facts(param).is_fixed = true;
                }
                if let lang::Type::Thunk(value) = self.symbols[ty] {
                    self.fix(value, Place::Result(*callee));
                }
            }
            Value::Prim(_, args) => {
                args.iter_mut().for_each(|arg| self.operand(scope, arg, Place::Elsewhere));
            }
            Value::Ready(operand) => self.operand(scope, operand, Place::Elsewhere),
            Value::Force(_) => {}
        }
        // What never returns makes no list.
        if !matches!(value, Value::Prim(prim, _) if self.symbols[*prim].op.diverges()) {
            self.fix(ty, target);
        }
    }

    /// What takes the place of a reversal, if its list is an array.
    fn reversal(
        &mut self,
        scope: &mut Scope,
        Reversal { list, wrapper }: Reversal,
        args: &mut [Operand],
        target: Place,
    ) -> Option<Operand> {
        let result = wrapper.map_or(target, |ctor| self.field(ctor, 0));
        self.facts(result).is_fixed = true;
        let (elements, end) = spine(&args[1 - list]);
        let (&Operand::Var(var), Operand::Ctor(..)) = (&args[list], end) else {
            args.iter_mut().for_each(|arg| self.operand(scope, arg, Place::Elsewhere));
            return None;
        };
        let (ty, place) = (scope.function.var_type(var), Place::Var(scope.id, var));
        let elements = elements.into_iter().cloned().collect_vec();
        self.read(scope, var);
        self.operand(scope, &mut args[1 - list], Place::Elsewhere);
        let is_wanted = self.buffers.contains_key(&ty) && elements.len() <= LONGEST_LITERAL;
        let facts = self.facts(place);
        (facts.is_linked, facts.is_fixed) = (true, facts.is_fixed || !is_wanted);
        let places = (self.index(place), self.index(result));
        self.reversed.push(places);
        self.is_array(place).then(|| {
            let push = |array, element| self.pushed(scope, ty, array, element);
            let array = elements.into_iter().fold(Operand::Var(var), push);
            wrapper.into_iter().fold(array, |array, ctor| Operand::Ctor(ctor, vec![array]))
        })
    }

    fn operand(&mut self, scope: &mut Scope, operand: &mut Operand, target: Place) {
        let (ctor, fields) = match operand {
            Operand::Lit(_) => return,
            Operand::Var(var) => {
                self.read(scope, *var);
                return self.meet(
                    scope.function.var_type(*var),
                    Place::Var(scope.id, *var),
                    target,
                );
            }
            Operand::Ctor(ctor, fields) => (*ctor, fields),
        };
        let ty = self.symbols[ctor].owner;
        if !is_list(self.symbols, ty) {
            if target == Place::Elsewhere {
                self.fix(ty, target);
            }
            for (at, field) in fields.iter_mut().enumerate() {
                deeper(|| self.operand(scope, field, self.field(ctor, at)));
            }
            return;
        }
        let (mut rest, mut elements) = (&mut *operand, Vec::new());
        while matches!(rest, Operand::Ctor(_, fields) if !fields.is_empty()) {
            let Operand::Ctor(_, fields) = rest else { unreachable!("it is a cell") };
            let (head, tail) = fields.split_at_mut(1);
            deeper(|| self.operand(scope, &mut head[0], Place::Elsewhere));
            elements.extend(self.is_array(target).then(|| head[0].clone()));
            rest = &mut tail[0];
        }
        let end = rest.clone();
        if let Operand::Var(var) = end {
            self.operand(scope, rest, target);
            self.facts(Place::Var(scope.id, var)).is_linked = true;
        }
        self.facts(target).is_fixed |= spine(operand).0.len() > LONGEST_LITERAL;
        if self.is_array(target) {
            let push = |array, element| self.pushed(scope, ty, array, element);
            *operand = elements.into_iter().rfold(end, push);
        }
    }

    /// A second use would have to copy an array.
    fn read(&mut self, scope: &mut Scope, var: Var) {
        let ty = scope.function.var_type(var);
        if self.symbols.data(ty).is_none() || ty == TypeId::BOOL {
            return;
        }
        if replace(&mut scope.is_used[var.index()], true) {
            self.fix(ty, Place::Var(scope.id, var));
        } else {
            scope.used.push(var);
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

/// The elements that a list is seen to start with, and what follows them.
fn spine(mut list: &Operand) -> (Vec<&Operand>, &Operand) {
    let mut elements = Vec::new();
    while let Operand::Ctor(_, fields) = list
        && let [head, tail] = &fields[..]
    {
        elements.push(head);
        list = tail;
    }
    (elements, list)
}
