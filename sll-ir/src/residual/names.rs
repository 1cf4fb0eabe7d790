//! Names for residual functions and variables, from the source's.

use super::{Code, Function, Var};
use crate::hash::{Map, Set};
use crate::lang::{DataKind, Symbols, Type, TypeId};
use crate::prim::Scalar;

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
