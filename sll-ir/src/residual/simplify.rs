//! Removes trivial `let`s, and matches on what is known. No work is copied.

use super::edit::{self, is_unreachable, take};
use super::{Arm, Case, Code, Expr, Function, Var, VarInfo};
use crate::lang::{CtorId, Symbols};
use crate::prim::Value;

/// A branch that goes takes uses of variables with it, which only the next sweep can see.
const MOST_SWEEPS: usize = 4;

pub fn functions(code: &mut Code, symbols: &mut Symbols) {
    code.functions.iter_mut().for_each(|each| function(each, symbols));
}

pub fn function(function: &mut Function, symbols: &mut Symbols) {
    for _ in 0..MOST_SWEEPS {
        let facts = vec![Facts::default(); function.vars.len()];
        let mut body = take(&mut function.body);
        let mut simplifier = Simplifier { symbols, function, facts, has_lost_uses: false };
        simplifier.count_uses(&body);
        simplifier.simplify(&mut body);
        let has_lost_uses = simplifier.has_lost_uses;
        function.body = body;
        if !has_lost_uses {
            break;
        }
    }
    renumber(function);
}

/// What is known of a variable at the place that is being simplified.
#[derive(Clone, Default)]
struct Facts {
    uses: u32,
    /// How many of those are matches, on it or on an alias.
    matches: u32,
    /// What replaces it: an atom at every use, or anything else at its only one.
    value: Option<Expr>,
    /// The value is simplified where it is used, since more is known there.
    is_postponed: bool,
    /// Its constructor, with an atom for each field.
    shape: Option<(CtorId, Vec<Expr>)>,
    /// The constructors that it has failed to match.
    excluded: Vec<CtorId>,
    /// For a field of a pattern, the variable that was matched.
    owner: Option<Var>,
}

struct Simplifier<'a> {
    symbols: &'a mut Symbols,
    function: &'a mut Function,
    facts: Vec<Facts>,
    has_lost_uses: bool,
}

type Bindings = Vec<(Var, Expr)>;

impl Simplifier<'_> {
    fn count_uses(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(var) => self.facts[var.index()].uses += 1,
            Expr::Let(var, value, body) => {
                self.count_uses(body);
                let Facts { uses, matches, .. } = self.facts[var.index()];
                if uses > 0 {
                    self.count_uses(value);
                }
                if let Expr::Var(alias) = **value {
                    self.facts[alias.index()].matches += matches;
                }
            }
            _ => {
                if let Expr::Case(case) = expr {
                    let facts = &mut self.facts[case.on.index()];
                    facts.uses += 1;
                    facts.matches += 1;
                }
                expr.for_children(|child| self.count_uses(child));
            }
        }
    }

    fn simplify(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => *expr = self.value_of(*var),
            Expr::Let(var, value, body) => {
                let (facts, value) = (&mut self.facts[var.index()], take(value));
                let mut kept = Vec::new();
                if facts.uses <= 1 {
                    (facts.value, facts.is_postponed) = (Some(value), true);
                } else {
                    let mut value = self.simplified(value);
                    if matches!(&**body, Expr::Case(case) if case.on == *var) {
                        value = float_lets(value, &mut kept);
                    }
                    self.bind(*var, value, &mut kept);
                }
                *expr = lets(kept, self.simplified(take(body)));
            }
            Expr::Case(_) => {
                let Expr::Case(case) = take(expr) else { unreachable!("it was just matched") };
                *expr = self.case(case);
            }
            _ => {
                expr.for_children_mut(|child| self.simplify(child));
                if let Some(var) = self.already_held(expr) {
                    self.has_lost_uses = true;
                    *expr = Expr::Var(var);
                } else if let Some(atom) = self.folded(expr) {
                    *expr = atom;
                }
            }
        }
    }

    fn simplified(&mut self, mut expr: Expr) -> Expr {
        self.simplify(&mut expr);
        expr
    }

    fn value_of(&mut self, var: Var) -> Expr {
        let facts = &mut self.facts[var.index()];
        match facts.value.take() {
            None => Expr::Var(var),
            Some(value) if facts.is_postponed => self.simplified(value),
            Some(value) => {
                facts.value = value.is_atom().then(|| value.clone());
                value
            }
        }
    }

    /// Notes that `var` has a value, which is simplified already. What needs a `let` is `kept`.
    fn bind(&mut self, var: Var, mut value: Expr, kept: &mut Bindings) {
        let facts = &mut self.facts[var.index()];
        if value.is_atom() || facts.uses <= 1 {
            facts.value = Some(value);
            return;
        }
        if facts.matches > 0
            && let Expr::Ctor(ctor, args) = &mut value
        {
            for (index, arg) in args.iter_mut().enumerate().filter(|(_, arg)| !arg.is_atom()) {
                let ty = self.symbols[*ctor].fields[index].ty;
                let field = super::names::add_var(self.function, self.symbols, "", ty);
                self.facts.push(Facts::default());
                kept.push((field, std::mem::replace(arg, Expr::Var(field))));
            }
            self.facts[var.index()].shape = Some((*ctor, args.clone()));
        }
        kept.push((var, value));
    }

    fn case(&mut self, mut case: Box<Case>) -> Expr {
        let mut kept = Vec::new();
        let value = match float_lets(self.value_of(case.on), &mut kept) {
            Expr::Ctor(ctor, args) => return lets(kept, self.known_case(*case, ctor, args)),
            Expr::Var(var) => {
                case.on = var;
                None
            }
            value => Some(value),
        };
        let on = case.on;
        if let Some((ctor, fields)) = self.facts[on.index()].shape.clone() {
            return lets(kept, self.known_case(*case, ctor, fields));
        }
        self.drop_dead_branches(&mut case);
        if case.arms.is_empty() && !self.facts[on.index()].excluded.is_empty() {
            let default = case.default.expect("a case covers every constructor");
            return lets(kept, self.simplified(default));
        }
        self.name_last_constructor(&mut case);
        self.branches(&mut case);
        // A call is kept, since it may be there for its panic.
        let is_plain =
            |value: &Expr| matches!(value, Expr::Prim(_, args) if args.iter().all(Expr::is_atom));
        let body = if self.is_identity(&case, on) {
            Expr::Var(on)
        } else if let Some(common) = common_body(&case)
            && value.as_ref().is_none_or(is_plain)
        {
            common.clone()
        } else {
            Expr::Case(case)
        };
        self.has_lost_uses |= !matches!(body, Expr::Case(_));
        kept.extend(value.map(|value| (on, value)));
        lets(kept, body)
    }

    /// Drops the branches that cannot be taken, if the rest still cover every constructor.
    fn drop_dead_branches(&mut self, case: &mut Case) {
        let (excluded, count) = (&self.facts[case.on.index()].excluded, case.branches().count());
        if case.default.is_some() {
            case.arms.retain(|arm| !excluded.contains(&arm.ctor));
        }
        let ctors = self.symbols.ctors_of(self.function.var_type(case.on));
        if case.arms.len() == ctors.len() && !ctors.is_empty() {
            case.default = None;
        }
        self.has_lost_uses |= case.branches().count() < count;
    }

    /// A default that stands for one constructor becomes its arm, if that settles another match.
    fn name_last_constructor(&mut self, case: &mut Case) {
        let ctors = self.symbols.ctors_of(self.function.var_type(case.on));
        if self.facts[case.on.index()].matches > 1
            && case.arms.len() + 1 == ctors.len()
            && let Some(body) = case.default.take_if(|body| !is_unreachable(self.symbols, body))
        {
            let is_missing = |ctor: &&CtorId| case.arms.iter().all(|arm| arm.ctor != **ctor);
            let ctor = *ctors.iter().find(is_missing).expect("one has no arm");
            let fields = edit::add_fields(self.function, self.symbols, ctor);
            self.facts.resize(self.function.vars.len(), Facts::default());
            case.arms.push(Arm { ctor, fields, body });
        }
    }

    fn branches(&mut self, case: &mut Case) {
        let on = case.on.index();
        for arm in &mut case.arms {
            self.facts[on].shape = Some((arm.ctor, edit::variables(&arm.fields)));
            for field in &arm.fields {
                self.facts[field.index()].owner = Some(case.on);
            }
            self.simplify(&mut arm.body);
        }
        self.facts[on].shape = None;
        if let Some(default) = &mut case.default {
            let count = self.facts[on].excluded.len();
            self.facts[on].excluded.extend(case.arms.iter().map(|arm| arm.ctor));
            self.simplify(default);
            self.facts[on].excluded.truncate(count);
        }
    }

    fn known_case(&mut self, case: Case, ctor: CtorId, args: Vec<Expr>) -> Expr {
        self.has_lost_uses = true;
        let Some(arm) = case.arms.into_iter().find(|arm| arm.ctor == ctor) else {
            return self.simplified(case.default.expect("a case covers every constructor"));
        };
        let mut kept = Vec::new();
        for (field, arg) in arm.fields.into_iter().zip(args) {
            self.bind(field, arg, &mut kept);
        }
        lets(kept, self.simplified(arm.body))
    }

    /// Whether each branch gives `whole`, which is matched here or holds what is, as it was.
    fn is_identity(&self, case: &Case, whole: Var) -> bool {
        let gives_whole = |body: &Expr| match body {
            Expr::Var(var) => *var == whole,
            Expr::Case(inner) => {
                self.facts[inner.on.index()].owner == Some(case.on)
                    && self.is_identity(inner, whole)
            }
            _ => is_unreachable(self.symbols, body),
        };
        let is_same_atom = |ctor: CtorId, body: &Expr| {
            case.on == whole
                && matches!(body, Expr::Ctor(same, args) if *same == ctor && args.is_empty())
        };
        case.arms.iter().all(|arm| gives_whole(&arm.body) || is_same_atom(arm.ctor, &arm.body))
            && case.default.as_ref().is_none_or(gives_whole)
            && !case.branches().all(|branch| is_unreachable(self.symbols, branch))
    }

    /// The value of a primitive whose operands have turned out to be literals, if it is an atom.
    fn folded(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::Prim(prim, args) = expr else { return None };
        let symbols = &*self.symbols;
        let mut literals = Vec::new();
        for arg in args {
            let Expr::Lit(literal) = arg else { return None };
            literals.push(&symbols[*literal]);
        }
        if literals.is_empty() {
            return None;
        }
        match symbols[*prim].op.apply_portably(&literals, symbols.scalar(symbols[*prim].result))? {
            Value::Scalar(literal) => {
                let literal = self.symbols.intern_literal(literal);
                let is_typed = self.symbols.literal_type(literal) == self.symbols[*prim].result;
                is_typed.then_some(Expr::Lit(literal))
            }
            Value::Bool(truth) => {
                Some(Expr::Ctor(if truth { CtorId::TRUE } else { CtorId::FALSE }, Vec::new()))
            }
            _ => None,
        }
    }

    /// The matched variable whose pattern `expr` rebuilds.
    fn already_held(&self, expr: &Expr) -> Option<Var> {
        let Expr::Ctor(ctor, args) = expr else { return None };
        let Expr::Var(first) = args.first()? else { return None };
        let owner = self.facts[first.index()].owner?;
        let (matched, fields) = self.facts[owner.index()].shape.as_ref()?;
        (matched == ctor && fields == args).then_some(owner)
    }
}

/// Moves the bindings around `value` to `kept`.
fn float_lets(mut value: Expr, kept: &mut Bindings) -> Expr {
    while let Expr::Let(var, bound, body) = value {
        kept.push((var, *bound));
        value = *body;
    }
    value
}

/// As [`Expr::lets`], but `let x = e in x` is `e`.
fn lets(mut bindings: Bindings, mut body: Expr) -> Expr {
    while let Some((var, value)) = bindings.pop() {
        body = if body == Expr::Var(var) { value } else { edit::bind(var, value, body) };
    }
    body
}

/// What every branch is, if they are alike. Then it mentions no field, since each arm has its own.
fn common_body(case: &Case) -> Option<&Expr> {
    let mut branches = case.branches();
    let (first, second) = (branches.next()?, branches.next()?);
    (first == second && branches.all(|branch| branch == first)).then_some(first)
}

/// Numbers the variables in order of appearance, so that equal functions look equal.
pub fn renumber(function: &mut Function) {
    let mut old = std::mem::take(&mut function.vars);
    let mut numbers = vec![None; old.len()];
    let mut renumbered = |var: Var| match numbers[var.index()] {
        Some(number) => number,
        None => {
            let VarInfo { name, ty } = &mut old[var.index()];
            function.vars.push(VarInfo { name: std::mem::take(name), ty: *ty });
            *numbers[var.index()].insert(Var::new(function.vars.len() - 1))
        }
    };
    function.params.iter_mut().for_each(|param| *param = renumbered(*param));
    function.body.rename(&mut renumbered);
}
