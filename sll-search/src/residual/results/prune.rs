//! Worker and wrapper on results: a value keeps just the constructors that it may have and the
//! fields that may be read. So a field that nobody reads is neither computed nor returned.
//!
//! Each result, parameter and binding gets a [`Form`]. Where a value passes from one form to
//! another it is matched and built again, and the simplifier removes most of that.

use std::rc::Rc;

use super::demand::{self, Findings};
use super::layout::{Layout, Layouts, Mask, Masks};
use super::{presence, retype};
use crate::graph::Components;
use crate::hash::Map;
use crate::lang::{CtorId, Symbols, TypeId};
use crate::residual::edit::{self, for_tails, take};
use crate::residual::{Arm, Case, Code, Expr, FnId, Function, Var, calls};

/// How a value is held: as its type says, or pruned.
type Form = Option<Rc<Pruned>>;

#[derive(PartialEq)]
struct Pruned {
    old: TypeId,
    new: TypeId,
    variants: Vec<Variant>,
}

#[derive(Clone, PartialEq)]
struct Variant {
    old: CtorId,
    /// None if the value is just its one remaining field.
    new: Option<CtorId>,
    /// The positions of those that remain.
    fields: Vec<(usize, Form)>,
}

/// Returns whether the code changed.
pub fn values(code: &mut Code, symbols: &mut Symbols) -> bool {
    let layouts = Layouts::new(symbols);
    let (presence, has_cut) = presence::settle(code, symbols, &layouts);
    let Findings { groups, presence, demand, is_called } =
        demand::analyse(code, symbols, &layouts, presence);
    let mut forms = Forms { layouts: &layouts, presence, demand, known: Map::default() };
    let is_bare = bare_groups(code, symbols, &groups);
    let mut signatures = Vec::new();
    for (index, function) in code.functions.iter().enumerate() {
        let group = groups.of[index];
        let masks = (forms.presence.results[group], forms.demand.results[group]);
        let result = forms.of(symbols, function.result, masks, is_bare[group]);
        let params = function.params.iter().map(|&var| forms.of_var(symbols, function, index, var));
        signatures.push(Signature { result, params: params.collect() });
    }
    if forms.known.values().all(Option::is_none) {
        return has_cut;
    }
    for (index, function) in code.functions.iter_mut().enumerate().filter(|each| is_called[each.0])
    {
        let vars = vec![None; function.vars.len()];
        Rewriter { symbols, forms: &mut forms, signatures: &signatures, function, index, vars }
            .run();
    }
    calls::remove_unreachable(code);
    true
}

/// By group: whether it computes the one field of its result from that of a call of its own. As a
/// bare value that can become a loop. Other wrappers stay, since matching one keeps its call eager.
fn bare_groups(code: &Code, symbols: &Symbols, groups: &Components) -> Vec<bool> {
    fn rewraps(expr: &Expr, is_own: &dyn Fn(FnId) -> bool) -> bool {
        match expr {
            Expr::Let(_, value, body) if matches!(**value, Expr::Call(id, _) if is_own(id)) => {
                let mut builds = false;
                for_tails(body, &mut |tail| builds |= matches!(tail, Expr::Ctor(..)));
                builds
            }
            Expr::Let(_, _, body) => rewraps(body, is_own),
            Expr::Case(case) => case.branches().any(|branch| rewraps(branch, is_own)),
            _ => false,
        }
    }
    let is_bare = |(group, members): (usize, &Vec<usize>)| {
        let is_own = |id: FnId| groups.of[id.index()] == group;
        let ctors = symbols.ctors_of(code.functions[members[0]].result);
        matches!(*ctors, [only] if symbols[only].fields.len() == 1)
            && members.iter().any(|&id| rewraps(&code.functions[id].body, &is_own))
    };
    groups.members.iter().enumerate().map(is_bare).collect()
}

struct Forms<'a> {
    layouts: &'a Layouts,
    presence: Masks,
    demand: Masks,
    known: Map<(TypeId, (Mask, Mask), bool), Form>,
}

impl Forms<'_> {
    /// None if the variable is never read.
    fn of_var(
        &mut self,
        symbols: &mut Symbols,
        function: &Function,
        index: usize,
        var: Var,
    ) -> Option<Form> {
        let masks = (self.presence.vars[index][var.index()], self.demand.vars[index][var.index()]);
        (masks.1 != 0).then(|| self.of(symbols, function.var_type(var), masks, false))
    }

    /// `masks` are the presence and the demand.
    fn of(&mut self, symbols: &mut Symbols, ty: TypeId, masks: (Mask, Mask), bare: bool) -> Form {
        let layout = self.layouts.of(ty);
        if layout.is_fixed(masks.0) || masks.1 == 0 {
            return None;
        }
        let form = self.known.entry((ty, masks, bare));
        form.or_insert_with(|| form_of(symbols, layout, masks, bare, bare)).clone()
    }
}

/// With `may_unwrap`, a value that is down to one constructor with one field is that field.
fn form_of(
    symbols: &mut Symbols,
    layout: &Layout,
    (presence, demand): (Mask, Mask),
    may_unwrap: bool,
    must_unwrap: bool,
) -> Form {
    if layout.is_fixed(presence) || layout.variants.iter().all(|each| each.fields.is_empty()) {
        return None;
    }
    let (mut variants, mut wanted, mut is_whole) = (Vec::new(), Vec::new(), true);
    for variant in &layout.variants {
        if presence & variant.bit == 0 {
            is_whole = false;
            continue;
        }
        let (mut fields, mut types) = (Vec::new(), Vec::new());
        for (index, slot) in variant.fields.iter().enumerate() {
            let masks = (slot.get(presence), slot.get(demand));
            if masks.1 != 0 {
                let form = form_of(symbols, &slot.layout, masks, true, false);
                types.push(type_in(&form, symbols[variant.ctor].fields[index].ty));
                fields.push((index, form));
            }
        }
        is_whole &=
            fields.len() == variant.fields.len() && fields.iter().all(|each| each.1.is_none());
        variants.push(Variant { old: variant.ctor, new: None, fields });
        wanted.push((variant.ctor, types));
    }
    let new = match &wanted[..] {
        _ if is_whole && !must_unwrap => return None,
        [(_, types)] if may_unwrap && types.len() == 1 => types[0],
        _ => {
            let ctors = retype::variants(symbols, &wanted);
            variants.iter_mut().zip(&ctors).for_each(|(variant, &ctor)| variant.new = Some(ctor));
            symbols[ctors[0]].owner
        }
    };
    Some(Rc::new(Pruned { old: symbols[wanted[0].0].owner, new, variants }))
}

fn type_in(form: &Form, old: TypeId) -> TypeId {
    form.as_ref().map_or(old, |pruned| pruned.new)
}

/// None if a value in this form cannot have the constructor.
fn variant_in(symbols: &Symbols, form: &Form, ctor: CtorId) -> Option<Variant> {
    let Some(pruned) = form else {
        let fields = (0..symbols[ctor].fields.len()).map(|index| (index, None)).collect();
        return Some(Variant { old: ctor, new: Some(ctor), fields });
    };
    pruned.variants.iter().find(|variant| variant.old == ctor).cloned()
}

impl Variant {
    fn build(&self, mut fields: Vec<Expr>) -> Expr {
        match self.new {
            Some(ctor) => Expr::Ctor(ctor, fields),
            None => fields.remove(0),
        }
    }
}

struct Signature {
    result: Form,
    /// None for those that go.
    params: Vec<Option<Form>>,
}

struct Rewriter<'a, 'l> {
    symbols: &'a mut Symbols,
    forms: &'a mut Forms<'l>,
    signatures: &'a [Signature],
    function: &'a mut Function,
    index: usize,
    vars: Vec<Form>,
}

impl Rewriter<'_, '_> {
    fn run(mut self) {
        let Signature { result, params } = &self.signatures[self.index];
        for (param, form) in std::mem::take(&mut self.function.params).into_iter().zip(params) {
            if form.is_some() || self.index == FnId::ENTRY.index() {
                self.declare(param, form.clone().flatten());
                self.function.params.push(param);
            }
        }
        self.function.result = type_in(result, self.function.result);
        let body = take(&mut self.function.body);
        self.function.body = self.rewrite(body, result);
    }

    fn declare(&mut self, var: Var, form: Form) {
        let ty = &mut self.function.vars[var.index()].ty;
        *ty = type_in(&form, *ty);
        self.vars[var.index()] = form;
    }

    fn rewrite(&mut self, mut expr: Expr, wanted: &Form) -> Expr {
        let signatures = self.signatures;
        match expr {
            Expr::Var(var) => self.convert(expr, &self.vars[var.index()].clone(), wanted),
            Expr::Let(var, value, body) => {
                let Some(mut form) =
                    self.forms.of_var(self.symbols, self.function, self.index, var)
                else {
                    return self.rewrite(*body, wanted);
                };
                if let Expr::Call(callee, _) = *value {
                    form.clone_from(&signatures[callee.index()].result);
                }
                let value = self.rewrite(*value, &form);
                self.declare(var, form);
                edit::bind(var, value, self.rewrite(*body, wanted))
            }
            Expr::Call(callee, args) => {
                let Signature { result, params } = &signatures[callee.index()];
                let kept =
                    |(arg, form): (Expr, &Option<Form>)| Some(self.rewrite(arg, form.as_ref()?));
                let args = args.into_iter().zip(params).filter_map(kept).collect();
                self.convert(Expr::Call(callee, args), result, wanted)
            }
            Expr::Case(case) => self.case(*case, wanted),
            Expr::Ctor(ctor, mut args) if wanted.is_some() => {
                let variant = variant_in(self.symbols, wanted, ctor).expect("it is present");
                let field =
                    |(index, form): &(usize, Form)| self.rewrite(take(&mut args[*index]), form);
                variant.build(variant.fields.iter().map(field).collect())
            }
            _ => {
                expr.for_children_mut(|child| *child = self.rewrite(take(child), &None));
                match wanted {
                    Some(pruned) if edit::diverges(self.symbols, &expr) => {
                        edit::diverging_as(self.symbols, expr, pruned.new)
                    }
                    _ => self.convert(expr, &None, wanted),
                }
            }
        }
    }

    fn case(&mut self, case: Case, wanted: &Form) -> Expr {
        let form = self.vars[case.on.index()].clone();
        let mut arms = Vec::new();
        for Arm { ctor, fields, body } in case.arms {
            let variant = variant_in(self.symbols, &form, ctor).expect("dead arms have been cut");
            let mut kept = Vec::new();
            for (index, form) in variant.fields {
                self.declare(fields[index], form);
                kept.push(fields[index]);
            }
            let body = self.rewrite(body, wanted);
            let Some(ctor) = variant.new else {
                return edit::bind(kept[0], Expr::Var(case.on), body);
            };
            arms.push(Arm { ctor, fields: kept, body });
        }
        let default = case.default.map(|default| self.rewrite(default, wanted));
        match (&form, default) {
            (Some(pruned), Some(default)) if pruned.variants[0].new.is_none() => default,
            (_, default) => edit::case(case.on, arms, default),
        }
    }

    /// `value`, which is in the form `from`, in the form `to`.
    fn convert(&mut self, value: Expr, from: &Form, to: &Form) -> Expr {
        let Some(old) = from.as_ref().or(to.as_ref()).filter(|_| from != to).map(|each| each.old)
        else {
            return value;
        };
        let on = self.function.add_var("result", type_in(from, old));
        let (mut arms, mut default) = (Vec::new(), None);
        for ctor in self.symbols.ctors_of(old).to_vec() {
            let Some(source) = variant_in(self.symbols, from, ctor) else { continue };
            let Some(target) = variant_in(self.symbols, to, ctor) else {
                default = Some(edit::unreachable(self.symbols, type_in(to, old)));
                continue;
            };
            let fields = match source.new {
                Some(ctor) => edit::add_fields(self.function, self.symbols, ctor),
                None => vec![on],
            };
            let field = |(index, form): &(usize, Form)| {
                let at = source.fields.iter().position(|each| each.0 == *index);
                let at = at.expect("a field that is read is kept");
                self.convert(Expr::Var(fields[at]), &source.fields[at].1, form)
            };
            let body = target.build(target.fields.iter().map(field).collect());
            match source.new {
                Some(ctor) => arms.push(Arm { ctor, fields, body }),
                None => default = Some(body),
            }
        }
        let is_bare = from.as_ref().is_some_and(|pruned| pruned.variants[0].new.is_none());
        match default {
            Some(body) if is_bare => edit::bind(on, value, body),
            _ => edit::bind(on, value, edit::case(on, arms, default)),
        }
    }
}
