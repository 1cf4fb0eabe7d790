//! Parameters of which every call says the same thing.
//!
//! One that is always the same constant, or always equal to an earlier one, is bound to that, and
//! is then dead. One that is always built on the spot with the same constructor is passed as its
//! fields.

use super::calls::Worklist;
use super::edit::{self, take};
use super::{Code, Expr, FnId, Var};
use crate::hash::Map;
use crate::lang::{CtorId, LitId, Symbols};
use crate::lean::CollectVec;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Literal(LitId),
    Unit(CtorId),
    /// That of a variable. For a parameter, of the first one that always equals it.
    Of(Var),
}

/// Returns whether there were any.
pub fn bind(code: &mut Code) -> bool {
    let (values, mut has_bound) = (values_of_params(code), false);
    for (function, values) in code.functions.iter_mut().zip(values) {
        for (position, value) in values.into_iter().flatten().enumerate() {
            let param = function.params[position];
            let value = match value {
                Value::Of(var) if var == param => continue,
                Value::Of(var) => Expr::Var(var),
                Value::Literal(literal) => Expr::Lit(literal),
                Value::Unit(ctor) => Expr::Ctor(ctor, Vec::new()),
            };
            function.body = edit::bind(param, value, take(&mut function.body));
            function.params[position] = Var::new(function.vars.len());
            function.vars.push(function.vars[param.index()].clone());
            has_bound = true;
        }
    }
    has_bound
}

/// By function, if it is called. The first call gives the most that can hold, and the others weaken
/// it, so what a loop merely passes on stays known.
fn values_of_params(code: &Code) -> Vec<Option<Vec<Value>>> {
    let mut values: Vec<Option<Vec<Value>>> = vec![None; code.functions.len()];
    let mut worklist = Worklist::new(code);
    while let Some(index) = worklist.pop() {
        let caller = &code.functions[index];
        let mut own: Vec<Value> = (0..caller.vars.len()).map(Var::new).map(Value::Of).collect_vec();
        for (param, &value) in caller.params.iter().zip(values[index].iter().flatten()) {
            own[param.index()] = value;
        }
        caller.body.walk(&mut |expr| {
            let Expr::Call(callee, args) = expr else { return };
            let (params, old) = (&code.functions[callee.index()].params, &values[callee.index()]);
            let mut firsts = Map::default();
            let meet = |(position, arg): (usize, &Expr)| {
                let (param, old) = (params[position], old.as_ref().map(|old| old[position]));
                let value = match arg {
                    Expr::Var(var) => own[var.index()],
                    Expr::Lit(literal) => Value::Literal(*literal),
                    Expr::Ctor(ctor, fields) if fields.is_empty() => Value::Unit(*ctor),
                    _ => return Value::Of(param),
                };
                if !matches!(value, Value::Of(_)) && old.is_none_or(|old| old == value) {
                    return value;
                }
                Value::Of(*firsts.entry((old, value)).or_insert(param))
            };
            let new = Some(args.iter().enumerate().map(meet).collect());
            if new != *old {
                values[callee.index()] = new;
                worklist.add(callee.index());
            }
        });
    }
    values
}

/// Returns whether any parameter became its fields.
pub fn unpack(code: &mut Code, symbols: &Symbols) -> bool {
    // By function, if it is called, and by parameter.
    let mut ctors: Vec<Option<Vec<Option<CtorId>>>> = vec![None; code.functions.len()];
    let ctor_of = |arg: &Expr| match arg {
        Expr::Ctor(ctor, fields) if !fields.is_empty() && !symbols[*ctor].is_cell() => Some(*ctor),
        _ => None,
    };
    for function in &code.functions {
        function.body.walk(&mut |expr| {
            let Expr::Call(callee, args) = expr else { return };
            let known = &mut ctors[callee.index()];
            let known = known.get_or_insert_with(|| args.iter().map(ctor_of).collect());
            for (known, arg) in known.iter_mut().zip(args) {
                *known = known.filter(|&ctor| ctor_of(arg) == Some(ctor));
            }
        });
    }
    ctors.iter_mut().for_each(|all| _ = all.take_if(|all| all.iter().all(Option::is_none)));
    if ctors.iter().all(Option::is_none) {
        return false;
    }
    debug_assert!(ctors[FnId::ENTRY.index()].is_none(), "nothing calls the entry");
    for (function, own) in code.functions.iter_mut().zip(&ctors) {
        function.body.walk_mut(&mut |expr| {
            if let Expr::Call(callee, args) = expr
                && let Some(ctors) = &ctors[callee.index()]
            {
                for (arg, ctor) in std::mem::take(args).into_iter().zip(ctors) {
                    match arg {
                        Expr::Ctor(_, fields) if ctor.is_some() => args.extend(fields),
                        arg => args.push(arg),
                    }
                }
            }
        });
        let Some(own) = own else { continue };
        for (param, ctor) in std::mem::take(&mut function.params).into_iter().zip(own) {
            let Some(ctor) = *ctor else {
                function.params.push(param);
                continue;
            };
            let fields = edit::add_fields(function, symbols, ctor);
            let whole = Expr::Ctor(ctor, edit::variables(&fields));
            function.body = edit::bind(param, whole, take(&mut function.body));
            function.params.extend(fields);
        }
    }
    true
}
