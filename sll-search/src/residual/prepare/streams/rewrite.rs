//! Gives each value of a stream's type one of three forms:
//!
//! ```text
//! enum Rest   { Rest1(captured, ..), .. }       a call that has not been made
//! enum Step   { Done, Yield(Element, Rest) }    what such a call gives
//! enum Stream { Later(Rest), Now(Step) }        either of them
//! ```

use super::stream::Stream;
use crate::hash::Map;
use crate::lang::{CtorId, DataKind, Field, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::residual::edit::{self, take, variables};
use crate::residual::results::variants;
use crate::residual::{Arm, Case, Code, Expr, FnId, Function, Var};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Rest,
    Step,
    Stream,
}

struct Rewriter<'a> {
    code: &'a mut Code,
    symbols: &'a mut Symbols,
    stream: &'a Stream,
    /// By form.
    types: [TypeId; 3],
    /// `Done` and `Yield`.
    steps: [CtorId; 2],
    later: CtorId,
    now: CtorId,
    /// Makes the call that a `Rest` stands for.
    next: FnId,
    /// For each tail, with the types of what it captures: its `Rest`, and the function that computes it.
    rests: Map<(Expr, Vec<TypeId>), (CtorId, FnId)>,
    /// What the constructors of wrappers have become.
    ctors: Map<CtorId, CtorId>,
    /// By function, as they were.
    params: Vec<Vec<(Var, TypeId)>>,
    /// The function being rewritten, with its variables as they were and as they become.
    old: Function,
    new: Function,
    /// For each of its lists, the variable that has it, and in which form.
    forms: Map<Var, (Var, Form)>,
}

pub fn rewrite(code: &mut Code, symbols: &mut Symbols, stream: &Stream) {
    let element = symbols[symbols.ctors_of(stream.list)[1]].fields[0].ty;
    let types @ [rest, step, either] = ["Rest", "Step", "Stream"]
        .map(|name| symbols.add_data(name, DataKind::Internal, Vec::new()));
    let producer = code.functions.iter().find(|it| it.result == stream.list);
    let next =
        Function::new("next".to_owned(), producer.unwrap_or(&code.functions[0]).origin, step);
    let typed = |it: &Function| it.params.iter().map(|&var| (var, it.var_type(var))).collect_vec();
    let mut rewriter = Rewriter {
        steps: [
            add_ctor(symbols, step, "Done", &[]),
            add_ctor(symbols, step, "Yield", &[element, rest]),
        ],
        later: add_ctor(symbols, either, "Later", &[rest]),
        now: add_ctor(symbols, either, "Now", &[step]),
        params: code.functions.iter().map(typed).collect_vec(),
        old: next.clone(),
        new: next.clone(),
        next: edit::add_function(code, next),
        code,
        symbols,
        stream,
        types,
        rests: Map::default(),
        ctors: Map::default(),
        forms: Map::default(),
    };
    (0..rewriter.next.index()).for_each(|id| rewriter.function(id));
    rewriter.define_next();
}

fn add_ctor(symbols: &mut Symbols, ty: TypeId, name: &str, fields: &[TypeId]) -> CtorId {
    symbols.add_ctor(ty, name, fields.iter().map(|&ty| Field { ty, boxed: false }).collect_vec())
}

impl Rewriter<'_> {
    fn function(&mut self, id: usize) {
        let mut body = take(&mut self.code.functions[id].body);
        self.old = self.code.functions[id].clone();
        self.new = self.old.clone();
        self.forms.clear();
        for var in (0..self.old.vars.len()).map(Var::new) {
            let form = self.form_of(id, var);
            self.new.vars[var.index()].ty = self.retyped(self.old.var_type(var), form);
            if self.old.var_type(var) == self.stream.list {
                self.forms.insert(var, (var, form));
            }
        }
        self.expr(&mut body, self.old.result, Form::Step);
        let result = self.retyped(self.old.result, Form::Step);
        self.code.functions[id] = Function { body, result, ..edit::take_function(&mut self.new) };
    }

    fn form_of(&self, id: usize, var: Var) -> Form {
        if self.stream.computed[id].contains(&var) { Form::Stream } else { Form::Rest }
    }

    /// What `ty` becomes. `form` is for the list itself.
    fn retyped(&mut self, ty: TypeId, form: Form) -> TypeId {
        if ty == self.stream.list {
            return self.types[form as usize];
        }
        if !self.stream.holds(ty) {
            return ty;
        }
        let olds = self.symbols.ctors_of(ty).to_vec();
        if !self.ctors.contains_key(&olds[0]) {
            let mut wanted = Vec::new();
            for &ctor in &olds {
                let fields = self.symbols[ctor].fields.clone();
                let fields = fields.iter().map(|field| self.retyped(field.ty, Form::Stream));
                wanted.push((ctor, fields.collect_vec()));
            }
            self.ctors.extend(olds.iter().copied().zip(variants(self.symbols, &wanted)));
        }
        self.symbols[self.ctors[&olds[0]]].owner
    }

    /// Rewrites `expr`, which had the type `ty`. If that is the list, it gets the form `form`.
    fn expr(&mut self, expr: &mut Expr, ty: TypeId, form: Form) {
        if ty == self.stream.list && self.change_form(expr, form) {
            return;
        }
        match expr {
            Expr::Var(_) | Expr::Lit(_) => {}
            Expr::Ctor(ctor, fields) if ty == self.stream.list => {
                let types = self.symbols[*ctor].fields.clone();
                *ctor = self.steps[usize::from(!fields.is_empty())];
                for (field, declared) in fields.iter_mut().zip(types) {
                    self.expr(field, declared.ty, Form::Rest);
                }
            }
            Expr::Ctor(ctor, fields) => {
                for (index, field) in fields.iter_mut().enumerate() {
                    self.expr(field, self.symbols[*ctor].fields[index].ty, Form::Stream);
                }
                *ctor = self.ctor(*ctor);
            }
            Expr::Call(callee, args) => {
                for (index, arg) in args.iter_mut().enumerate() {
                    let (param, ty) = self.params[callee.index()][index];
                    self.expr(arg, ty, self.form_of(callee.index(), param));
                }
            }
            Expr::Prim(prim, args) => {
                for (index, arg) in args.iter_mut().enumerate() {
                    self.expr(arg, self.symbols[*prim].params[index], form);
                }
                if self.stream.holds(ty) {
                    let result = self.retyped(ty, form);
                    *expr = edit::diverging_as(self.symbols, take(expr), result);
                }
            }
            Expr::Let(var, value, body) => {
                if let (Some(known), Expr::Case(case)) = (self.forms.get_mut(var), &**body)
                    && case.on == *var
                {
                    known.1 = Form::Step;
                    self.new.vars[var.index()].ty = self.types[Form::Step as usize];
                }
                let own = self.forms.get(var).map_or(Form::Stream, |it| it.1);
                self.expr(value, self.old.var_type(*var), own);
                self.expr(body, ty, form);
            }
            Expr::Case(case) if self.forms.contains_key(&case.on) => {
                let (list, name) = (case.on, &self.old.vars[case.on.index()].name);
                let cell = self.new.add_var(name, self.types[Form::Step as usize]);
                let mut value = Expr::Var(list);
                self.change_form(&mut value, Form::Step);
                let outer = self.forms.insert(list, (cell, Form::Step)).expect("it is a list");
                case.on = cell;
                self.branches(case, ty, form);
                self.forms.insert(list, outer);
                *expr = edit::bind(cell, value, take(expr));
            }
            Expr::Case(case) => self.branches(case, ty, form),
        }
    }

    fn branches(&mut self, case: &mut Case, ty: TypeId, form: Form) {
        case.arms.iter_mut().for_each(|arm| arm.ctor = self.ctor(arm.ctor));
        case.branches_mut().for_each(|branch| self.expr(branch, ty, form));
    }

    fn ctor(&mut self, old: CtorId) -> CtorId {
        let owner = self.symbols[old].owner;
        if owner == self.stream.list {
            return self.steps[usize::from(self.symbols[old].is_cell())];
        }
        self.retyped(owner, Form::Stream);
        self.ctors.get(&old).copied().unwrap_or(old)
    }

    /// Rewrites `list` if it does not have `form` by nature, as a cell or a call has that of a step.
    fn change_form(&mut self, list: &mut Expr, form: Form) -> bool {
        let (value, own) = match (&*list, form) {
            (Expr::Var(var), _) => (Expr::Var(self.forms[var].0), self.forms[var].1),
            (_, Form::Step) => return false,
            (_, Form::Rest) => (self.put_off(take(list)), Form::Rest),
            (Expr::Call(..), _) if self.stream.can_capture(&self.old, list) => {
                (self.put_off(take(list)), Form::Rest)
            }
            (Expr::Ctor(..) | Expr::Call(..), _) => {
                self.expr(list, self.stream.list, Form::Step);
                (take(list), Form::Step)
            }
            _ => return false,
        };
        *list = match (own, form) {
            _ if own == form => value,
            (Form::Rest, Form::Step) => Expr::Call(self.next, vec![value]),
            (Form::Rest, _) => Expr::Ctor(self.later, vec![value]),
            (Form::Step, Form::Stream) => Expr::Ctor(self.now, vec![value]),
            (Form::Stream, Form::Step) => self.computed(value),
            _ => unreachable!("only a tail is wanted as one"),
        };
        true
    }

    /// The step that `either`, a `Stream`, has or stands for.
    fn computed(&mut self, either: Expr) -> Expr {
        let Expr::Var(on) = either else { unreachable!("only a variable is in doubt") };
        let [rest, step] =
            [("rest", 0), ("step", 1)].map(|it| self.new.add_var(it.0, self.types[it.1]));
        let arms = vec![
            Arm {
                ctor: self.later,
                fields: vec![rest],
                body: Expr::Call(self.next, variables(&[rest])),
            },
            Arm { ctor: self.now, fields: vec![step], body: Expr::Var(step) },
        ];
        edit::case(on, arms, None)
    }

    /// The `Rest` that stands for `list`, which is rewritten as a function of what it captures.
    fn put_off(&mut self, mut list: Expr) -> Expr {
        let captured = edit::free_vars(&list);
        let types = captured.iter().map(|&var| self.old.var_type(var)).collect_vec();
        let step = self.types[Form::Step as usize];
        let key = (edit::abstracted(&self.old, &captured, list.clone(), step).body, types);
        if !self.rests.contains_key(&key) {
            self.expr(&mut list, self.stream.list, Form::Step);
            let function = edit::abstracted(&self.new, &captured, list, step);
            let name = format!("Rest{}", self.rests.len() + 1);
            let ctor = add_ctor(self.symbols, self.types[Form::Rest as usize], &name, &key.1);
            self.rests.insert(key.clone(), (ctor, edit::add_function(self.code, function)));
        }
        Expr::Ctor(self.rests[&key].0, variables(&captured))
    }

    fn define_next(self) {
        let next = &mut self.code.functions[self.next.index()];
        let on = next.add_var("rest", self.types[Form::Rest as usize]);
        let arm = |&(ctor, tail): &(CtorId, FnId)| {
            let fields = edit::add_fields(next, self.symbols, ctor);
            Arm { ctor, body: Expr::Call(tail, variables(&fields)), fields }
        };
        let arms = self.rests.values().map(arm).collect_vec();
        (next.params, next.body) = (vec![on], edit::case(on, arms, None));
    }
}
