//! An entry's iterators, as lists that are made one cell at a time.
//!
//! Each passes through a function that copies it. For a parameter, that function is the only one to
//! match it, once and in order, so lowering can hold it as the iterator itself. For the result, it is
//! the only one to build it, so its type has just the form that lowering expects.

use std::mem::replace;

use crate::lang::{FnType, RustType, Symbols, TypeId};
use crate::residual::{Arm, Case, Code, Expr, FnId, Function};

pub struct Iterators {
    /// The functions that read the parameters.
    pub inputs: Vec<FnId>,
    pub is_result: bool,
}

impl Iterators {
    pub fn wrap(code: &mut Code, symbols: &Symbols, signature: &FnType) -> Self {
        let (mut inputs, mut body) = (Vec::new(), replace(&mut code.functions[0].body, Expr::HOLE));
        for (position, ty) in signature.params.iter().enumerate() {
            if let RustType::Iterator(_) = ty {
                let entry = &mut code.functions[0];
                let list = entry.params[position];
                let (name, ty) = (entry.vars[list.index()].name.clone(), entry.var_type(list));
                entry.params[position] = entry.add_var(&name, ty);
                let items = vec![Expr::Var(entry.params[position])];
                let read = add_copier(code, symbols, "read", ty);
                body = Expr::lets(vec![(list, Expr::Call(read, items))], body);
                inputs.push(read);
            }
        }
        let is_result = matches!(signature.result, RustType::Iterator(_));
        if is_result {
            body = Expr::Call(
                add_copier(code, symbols, "items", code.functions[0].result),
                vec![body],
            );
        }
        code.functions[0].body = body;
        Self { inputs, is_result }
    }
}

fn add_copier(code: &mut Code, symbols: &Symbols, name: &str, list: TypeId) -> FnId {
    let &[nil, cons] = symbols.ctors_of(list) else { unreachable!("an iterator is a list") };
    let id = FnId::new(code.functions.len());
    let mut function = Function::new(name.to_owned(), code.functions[0].origin, list);
    let on = function.add_var("items", list);
    let item = function.add_var("item", symbols[cons].fields[0].ty);
    let rest = function.add_var("rest", list);
    let cell = Expr::Ctor(cons, vec![Expr::Var(item), Expr::Call(id, vec![Expr::Var(rest)])]);
    let arms = vec![
        Arm { ctor: nil, fields: Vec::new(), body: Expr::Ctor(nil, Vec::new()) },
        Arm { ctor: cons, fields: vec![item, rest], body: cell },
    ];
    function.params.push(on);
    function.body = Expr::Case(Box::new(Case { on, arms, default: None }));
    code.functions.push(function);
    id
}
