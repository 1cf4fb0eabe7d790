//! Which parts of each value may be read: absence analysis, which runs backwards.
//!
//! A part that only feeds parts that nobody reads is not read either, through recursion too.

use super::layout::{ALL, Layouts, Mask, Masks, TOP, grow};
use crate::graph::Components;
use crate::lang::Symbols;
use crate::residual::calls::Worklist;
use crate::residual::edit::for_tails;
use crate::residual::{CallGraph, Code, Expr, FnId, Var};

pub struct Findings {
    /// The functions that are joined by tail calls. They have to return their results in one form,
    /// so the results of both `presence` and `demand` are by group.
    pub groups: Components,
    pub presence: Masks,
    pub demand: Masks,
    /// By function: whether a call of it is ever needed.
    pub is_called: Vec<bool>,
}

fn tail_groups(code: &Code) -> Components {
    let mut neighbours = vec![Vec::new(); code.functions.len()];
    for (caller, function) in code.functions.iter().enumerate() {
        for_tails(&function.body, &mut |tail| {
            if let Expr::Call(callee, _) = tail {
                neighbours[caller].push(callee.index());
                neighbours[callee.index()].push(caller);
            }
        });
    }
    Components::new(&neighbours)
}

pub fn analyse(code: &Code, symbols: &Symbols, layouts: &Layouts, mut presence: Masks) -> Findings {
    let groups = tail_groups(code);
    let union =
        |members: &Vec<usize>| members.iter().fold(0, |all, &id| all | presence.results[id]);
    presence.results = groups.members.iter().map(union).collect();
    presence.results[groups.of[FnId::ENTRY.index()]] = ALL;
    let (masks, worklist) = (Masks::empty(code), Worklist::new(code));
    let callers = CallGraph::new(code).callers();
    let mut analysis =
        Analysis { code, symbols, layouts, groups: &groups, presence: &presence, masks, worklist };
    analysis.masks.results[groups.of[FnId::ENTRY.index()]] = ALL;
    // By function: the demand on each parameter that its callers have been told of.
    let mut told: Vec<_> = code.functions.iter().map(|each| vec![0; each.params.len()]).collect();
    while let Some(index) = analysis.worklist.pop() {
        let function = &code.functions[index];
        analysis.need(index, &function.body, analysis.masks.results[groups.of[index]]);
        let mut is_news = false;
        for (&param, told) in function.params.iter().zip(&mut told[index]) {
            is_news |= grow(told, analysis.widen(index, param));
        }
        if is_news {
            analysis.worklist.revisit(&callers[index]);
        }
    }
    let Analysis { masks: demand, worklist, .. } = analysis;
    Findings { groups, presence, demand, is_called: worklist.is_reached }
}

struct Analysis<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    layouts: &'a Layouts,
    groups: &'a Components,
    presence: &'a Masks,
    masks: Masks,
    worklist: Worklist,
}

impl Analysis<'_> {
    /// The demand on a variable whose uses have all been seen.
    fn widen(&mut self, function: usize, var: Var) -> Mask {
        let layout = self.layouts.of(self.code.functions[function].var_type(var));
        let demand = &mut self.masks.vars[function][var.index()];
        *demand = layout.widened(*demand, self.presence.vars[function][var.index()]);
        *demand
    }

    fn need(&mut self, function: usize, expr: &Expr, demand: Mask) {
        if demand == 0 {
            return;
        }
        let layouts = self.layouts;
        match expr {
            Expr::Var(var) => self.masks.vars[function][var.index()] |= demand,
            Expr::Let(var, value, body) => {
                self.need(function, body, demand);
                let demand = self.widen(function, *var);
                self.need(function, value, demand);
            }
            Expr::Call(callee, args) => {
                let (id, callee) = (callee.index(), &self.code.functions[callee.index()]);
                let group = self.groups.of[id];
                let demand =
                    layouts.of(callee.result).widened(demand, self.presence.results[group]);
                if grow(&mut self.masks.results[group], demand) {
                    self.worklist.revisit(&self.groups.members[group]);
                }
                if !self.worklist.is_reached[id] {
                    self.worklist.add(id);
                }
                for (param, arg) in callee.params.iter().zip(args) {
                    self.need(function, arg, self.masks.vars[id][param.index()]);
                }
            }
            Expr::Case(case) => {
                case.branches().for_each(|branch| self.need(function, branch, demand));
                let layout = layouts.of(self.code.functions[function].var_type(case.on));
                let vars = &mut self.masks.vars[function];
                vars[case.on.index()] |= TOP;
                for arm in &case.arms {
                    let slots = layout.variant(arm.ctor).map_or(&[][..], |variant| &variant.fields);
                    for (slot, field) in slots.iter().zip(&arm.fields) {
                        vars[case.on.index()] |= slot.put(vars[field.index()]);
                    }
                }
            }
            Expr::Ctor(ctor, args) => {
                let variant = layouts.of(self.symbols[*ctor].owner).variant(*ctor);
                for (index, arg) in args.iter().enumerate() {
                    let demand = variant.map_or(ALL, |variant| variant.fields[index].get(demand));
                    self.need(function, arg, demand);
                }
            }
            _ => expr.for_children(|child| self.need(function, child, ALL)),
        }
    }
}
