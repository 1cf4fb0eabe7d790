//! Names for residual functions and variables, from the source's.

use super::{Code, Function, Var};
use crate::hash::{Map, Set};
use crate::lang::{DataKind, FunId, Head, Symbols, Term, Type, TypeId};
use crate::prim::Scalar;
use crate::search::Algebra;

const MOST_PARTS: usize = 3;

/// Adds a variable called `name`, or if that is empty, what one of its type is usually called.
pub fn add_var(function: &mut Function, symbols: &Symbols, name: &str, ty: TypeId) -> Var {
    let name = match &symbols[ty] {
        _ if !name.is_empty() => name,
        Type::Scalar(Scalar::Int(_)) => "n",
        Type::Scalar(Scalar::Char) => "c",
        Type::Scalar(Scalar::Str) => "text",
        Type::Data(data) => match data.kind {
            DataKind::Bool => "test",
            DataKind::Tuple => "tuple",
            DataKind::Closure => "f",
            _ => &snake_case(&data.name),
        },
        _ => "value",
    };
    function.add_var(name, ty)
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for (index, letter) in name.chars().enumerate() {
        snake.extend((index > 0 && letter.is_uppercase()).then_some('_'));
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// The names of the calls nested in `config`, joined, and the innermost of them.
pub fn of_config(algebra: &Algebra, config: Term) -> (String, Option<FunId>) {
    let (mut parts, mut innermost) = (Vec::<&str>::new(), None);
    let mut next = Some(config);
    while let Some(term) = next {
        if let Head::Call(id) = algebra.head(term) {
            let function = &algebra.program[id];
            if parts.len() < MOST_PARTS
                && !(function.synthetic && parts.last() == Some(&&*function.name))
            {
                parts.push(&function.name);
            }
            innermost = Some(id);
        }
        next = algebra.args(term).iter().copied().find(|&arg| algebra.shape(arg).has_call);
    }
    (if parts.is_empty() { "build".to_owned() } else { parts.join("_") }, innermost)
}

/// Numbers the functions that share a name.
pub fn make_unique(code: &mut Code) {
    let (mut taken, mut last_number) = (Set::default(), Map::<String, u32>::default());
    for function in &mut code.functions {
        let base = function.name.clone();
        while !taken.insert(function.name.clone()) {
            let number = last_number.entry(base.clone()).or_insert(1);
            *number += 1;
            function.name = format!("{}_{number}", base.trim_end_matches('_'));
        }
    }
}
