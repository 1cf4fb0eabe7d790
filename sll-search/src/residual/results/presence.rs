//! Which constructors each part of a value may have: a forward analysis.
//!
//! The bit of a constructor says that it may be there. The bit of a value says that it may come
//! from where the analysis cannot see: from Rust, or out of a cell.

use super::layout::{ALL, Layout, Layouts, Mask, Masks, TOP, grow};
use crate::lang::{CtorId, Symbols};
use crate::residual::calls::Worklist;
use crate::residual::edit::{self, take};
use crate::residual::{CallGraph, Case, Code, Expr, FnId};

/// Also cuts the branches that cannot be taken, and tells whether there were any.
pub fn settle(code: &mut Code, symbols: &mut Symbols, layouts: &Layouts) -> (Masks, bool) {
    let (presence, mut has_cut) = (analyse(code, symbols, layouts), false);
    for (index, vars) in presence.vars.iter().enumerate() {
        let mut body = take(&mut code.functions[index].body);
        let function = &code.functions[index];
        body.walk_mut(&mut |expr| {
            let Expr::Case(case) = &*expr else { return };
            let (layout, on) = (layouts.of(function.var_type(case.on)), vars[case.on.index()]);
            let keeps_default = may_default(layout, on, case) && case.default.is_some();
            let is_cut = |default: &Expr| edit::is_unreachable(symbols, default);
            if case.arms.iter().all(|arm| may_be(layout, on, arm.ctor))
                && (keeps_default || case.default.as_ref().is_none_or(is_cut))
            {
                return;
            }
            has_cut = true;
            let result = code.type_of(symbols, function, expr);
            let Expr::Case(case) = expr else { unreachable!("it was just matched") };
            case.arms.retain(|arm| may_be(layout, on, arm.ctor));
            if !keeps_default {
                case.default = Some(edit::unreachable(symbols, result));
            }
        });
        code.functions[index].body = body;
    }
    (presence, has_cut)
}

fn may_be(layout: &Layout, presence: Mask, ctor: CtorId) -> bool {
    layout.variant(ctor).is_none_or(|variant| presence & variant.bit != 0)
}

fn may_default(layout: &Layout, presence: Mask, case: &Case) -> bool {
    let has_arm = |ctor| case.arms.iter().any(|arm| arm.ctor == ctor);
    layout.variants.is_empty()
        || layout.variants.iter().any(|each| presence & each.bit != 0 && !has_arm(each.ctor))
}

pub fn analyse(code: &Code, symbols: &Symbols, layouts: &Layouts) -> Masks {
    solve(code, symbols, layouts, false)
}

/// As [`analyse`], but the bit of a value is also set if evaluating it may do work or fail.
pub fn with_suspensions(code: &Code, symbols: &Symbols, layouts: &Layouts) -> Masks {
    solve(code, symbols, layouts, true)
}

fn solve(code: &Code, symbols: &Symbols, layouts: &Layouts, marks_suspensions: bool) -> Masks {
    let (masks, worklist) = (Masks::empty(code), Worklist::new(code));
    let mut analysis = Analysis { code, symbols, layouts, marks_suspensions, masks, worklist };
    analysis.masks.vars[FnId::ENTRY.index()].fill(ALL);
    let callers = CallGraph::new(code).callers();
    while let Some(index) = analysis.worklist.pop() {
        let result = analysis.presence(index, &code.functions[index].body);
        if grow(&mut analysis.masks.results[index], result) {
            analysis.worklist.revisit(&callers[index]);
        }
    }
    analysis.masks
}

struct Analysis<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    layouts: &'a Layouts,
    marks_suspensions: bool,
    masks: Masks,
    worklist: Worklist,
}

impl Analysis<'_> {
    /// The presence of what is bound, passed or stored.
    fn operand(&mut self, function: usize, expr: &Expr) -> Mask {
        let presence = self.presence(function, expr);
        if self.marks_suspensions && !self.only_selects(function, expr) {
            presence | TOP
        } else {
            presence
        }
    }

    /// Whether `expr` gets to a variable or a constructor by taking apart wrappers that are built.
    fn only_selects(&self, function: usize, expr: &Expr) -> bool {
        match expr {
            Expr::Var(_) | Expr::Ctor(..) => true,
            Expr::Let(_, _, body) => self.only_selects(function, body),
            Expr::Case(case) => {
                self.masks.vars[function][case.on.index()] & TOP == 0
                    && case.branches().all(|branch| self.only_selects(function, branch))
            }
            _ => false,
        }
    }

    fn presence(&mut self, function: usize, expr: &Expr) -> Mask {
        let (symbols, layouts) = (self.symbols, self.layouts);
        match expr {
            Expr::Var(var) => self.masks.vars[function][var.index()],
            Expr::Let(var, value, body) => {
                self.masks.vars[function][var.index()] = self.operand(function, value);
                self.presence(function, body)
            }
            Expr::Call(callee, args) => {
                let callee = callee.index();
                let mut is_stale = !self.worklist.is_reached[callee];
                for (param, arg) in self.code.functions[callee].params.iter().zip(args) {
                    let arg = self.operand(function, arg);
                    is_stale |= grow(&mut self.masks.vars[callee][param.index()], arg);
                }
                if is_stale {
                    self.worklist.add(callee);
                }
                self.masks.results[callee]
            }
            Expr::Case(case) => {
                let layout = layouts.of(self.code.functions[function].var_type(case.on));
                let on = self.masks.vars[function][case.on.index()];
                let mut result = 0;
                for arm in case.arms.iter().filter(|arm| may_be(layout, on, arm.ctor)) {
                    let variant = layout.variant(arm.ctor);
                    for (index, field) in arm.fields.iter().enumerate() {
                        self.masks.vars[function][field.index()] =
                            variant.map_or(ALL, |variant| variant.fields[index].get(on));
                    }
                    result |= self.presence(function, &arm.body);
                }
                match &case.default {
                    Some(default) if may_default(layout, on, case) => {
                        result | self.presence(function, default)
                    }
                    _ => result,
                }
            }
            Expr::Ctor(ctor, args) => {
                let variant = layouts.of(symbols[*ctor].owner).variant(*ctor);
                let mut result = variant.map_or(ALL, |variant| variant.bit);
                for (index, arg) in args.iter().enumerate() {
                    let field = self.operand(function, arg);
                    result |= variant.map_or(0, |variant| variant.fields[index].put(field));
                }
                result
            }
            _ => {
                expr.for_children(|child| _ = self.presence(function, child));
                if edit::diverges(symbols, expr) { 0 } else { ALL }
            }
        }
    }
}
