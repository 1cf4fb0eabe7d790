//! Eager code as text.

use sll_core::internals::eager::{Block, Code, FnId, Function, Operand, Value, Var};
use sll_core::internals::lang::{CtorId, Program, Symbols};

use crate::text::{TypeNames, applied, distinct, operation};

/// The functions of `code`, after the types that the laziness stage made for them.
pub fn print(code: &Code, program: &Program) -> String {
    let (symbols, names) = (&program.symbols, Vec::new());
    let mut printer = Printer { code, symbols, types: TypeNames::new(symbols), names };
    let functions: Vec<_> = code.functions.iter().map(|it| printer.function(it)).collect();
    let mut types = Vec::new();
    while let Some(&ty) = printer.types.internal.get(types.len()) {
        let variant = |&ctor: &CtorId| {
            let fields = symbols[ctor].fields.iter().map(|field| printer.types.ty(field.ty));
            applied(symbols, ctor, fields)
        };
        let variants: Vec<_> = symbols.ctors_of(ty).iter().map(variant).collect();
        types.push(format!("enum {} {{ {} }}\n", printer.types.ty(ty), variants.join(", ")));
    }
    types.into_iter().chain(functions).collect::<Vec<_>>().join("\n")
}

struct Printer<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    types: TypeNames<'a>,
    /// By variable of the current function.
    names: Vec<String>,
}

impl Printer<'_> {
    fn function(&mut self, function: &Function) -> String {
        self.names = distinct(function.vars.iter().map(|var| var.name.as_str()));
        let param =
            |&it: &Var| format!("{}: {}", self.var(it), self.types.ty(function.var_type(it)));
        let params = function.params.iter().map(param).collect::<Vec<_>>().join(", ");
        let (result, body) = (self.types.ty(function.result), self.braced(&function.body, ""));
        format!("fn {}({params}) -> {result} {body}\n", function.name)
    }

    fn var(&self, var: Var) -> String {
        self.names[var.index()].clone()
    }

    fn braced(&self, block: &Block, outer: &str) -> String {
        let (mut text, indent) = ("{\n".to_owned(), format!("{outer}    "));
        for (var, value) in &block.lets {
            text += &format!("{indent}let {} = {};\n", self.var(*var), self.value(value, &indent));
        }
        format!("{text}{indent}{}\n{outer}}}", self.value(&block.end, &indent))
    }

    fn value(&self, value: &Value, indent: &str) -> String {
        let call = |callee: &FnId, args| {
            format!("{}({})", self.code.functions[callee.index()].name, self.all(args).join(", "))
        };
        match value {
            Value::Operand(operand) => self.operand(operand),
            Value::Call(callee, args) => call(callee, args),
            Value::Delay(callee, args) => format!("delay {}", call(callee, args)),
            Value::Ready(operand) => format!("ready {}", self.operand(operand)),
            Value::Force(thunk) => format!("force {}", self.var(*thunk)),
            Value::Prim(prim, args) => {
                format!("{}({})", operation(&self.symbols[*prim].op), self.all(args).join(", "))
            }
            Value::Case(on, arms) => {
                let (mut text, inner) =
                    (format!("case {} {{\n", self.var(*on)), format!("{indent}    "));
                for arm in arms {
                    let fields = arm.fields.iter().map(|&field| self.var(field));
                    let pattern =
                        arm.ctor.map_or("_".to_owned(), |it| applied(self.symbols, it, fields));
                    let body = match arm.body.lets[..] {
                        [] => self.value(&arm.body.end, &inner),
                        _ => self.braced(&arm.body, &inner),
                    };
                    text += &format!("{inner}{pattern} => {body}\n");
                }
                format!("{text}{indent}}}")
            }
        }
    }

    fn all(&self, operands: &[Operand]) -> Vec<String> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Var(var) => self.var(*var),
            Operand::Lit(literal) => self.symbols[*literal].to_string(),
            Operand::Ctor(ctor, fields) => applied(self.symbols, *ctor, self.all(fields)),
        }
    }
}
