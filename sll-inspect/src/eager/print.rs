//! Eager code as text.

use std::collections::BTreeMap;

use sll_core::eager::{Block, Code, FnId, Function, Operand, Value, Var};
use sll_core::lang::{CtorId, DataKind, Opaque, Program, Symbols, Type, TypeId};
use sll_core::prim::Op;

/// The functions of `code`, after the types that the laziness stage made for them.
pub fn print(code: &Code, program: &Program) -> String {
    let (symbols, names) = (&program.symbols, Vec::new());
    let mut printer = Printer { code, symbols, own_types: Vec::new(), names };
    let functions: Vec<_> = code.functions.iter().map(|it| printer.function(it)).collect();
    let mut types = Vec::new();
    while let Some(&ty) = printer.own_types.get(types.len()) {
        let variant = |&ctor: &CtorId| {
            let fields = symbols[ctor].fields.iter().map(|field| printer.ty(field.ty)).collect();
            applied(symbols, ctor, fields)
        };
        let variants: Vec<_> = symbols.ctors_of(ty).iter().map(variant).collect();
        types.push(format!("enum {} {{ {} }}\n", printer.ty(ty), variants.join(", ")));
    }
    types.into_iter().chain(functions).collect::<Vec<_>>().join("\n")
}

fn applied(symbols: &Symbols, ctor: CtorId, fields: Vec<String>) -> String {
    let is_tuple = symbols.data(symbols[ctor].owner).is_some_and(|it| it.kind == DataKind::Tuple);
    match (&symbols[ctor].name, fields.join(", ")) {
        (_, fields) if is_tuple => format!("({fields})"),
        (name, fields) if fields.is_empty() => name.clone(),
        (name, fields) => format!("{name}({fields})"),
    }
}

struct Printer<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    /// The internal types that have been named, in order.
    own_types: Vec<TypeId>,
    /// By variable of the current function.
    names: Vec<String>,
}

impl Printer<'_> {
    fn ty(&mut self, ty: TypeId) -> String {
        let data = match &self.symbols[ty] {
            Type::Data(data) => data,
            Type::Scalar(scalar) => return scalar.name().to_owned(),
            Type::Thunk(value) => return format!("Thunk<{}>", self.ty(*value)),
            Type::Callback { .. } => return "impl Fn".to_owned(),
            Type::Opaque(_) => {
                return match self.symbols.opaque(ty) {
                    Some(Opaque::String) => "String".to_owned(),
                    Some(Opaque::Parameter(name)) => name.to_string(),
                    Some(Opaque::Named { template, .. }) => template.tokens.to_string(),
                    _ => "_".to_owned(),
                };
            }
        };
        if data.kind == DataKind::Internal {
            if !self.own_types.contains(&ty) {
                self.own_types.push(ty);
            }
            let earlier = self.own_types.iter().take_while(|&&it| it != ty);
            let is_namesake =
                |it: &&TypeId| self.symbols.data(**it).is_some_and(|it| it.name == data.name);
            return format!("{}{}", data.name, "'".repeat(earlier.filter(is_namesake).count()));
        }
        let args = data.args.iter().map(|&arg| self.ty(arg)).collect::<Vec<_>>().join(", ");
        match data.kind {
            DataKind::Tuple => format!("({args})"),
            _ if args.is_empty() => data.name.clone(),
            _ => format!("{}<{args}>", data.name),
        }
    }

    fn function(&mut self, function: &Function) -> String {
        let mut counts = BTreeMap::new();
        self.names.clear();
        for var in &function.vars {
            self.names.push(match counts.entry(&var.name).and_modify(|it| *it += 1).or_insert(1) {
                1 => var.name.clone(),
                count => format!("{}.{count}", var.name),
            });
        }
        let param = |&it: &Var| format!("{}: {}", self.var(it), self.ty(function.var_type(it)));
        let params = function.params.iter().map(param).collect::<Vec<_>>().join(", ");
        let (result, body) = (self.ty(function.result), self.braced(&function.body, ""));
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
                let name = match &self.symbols[*prim].op {
                    Op::Method(name) | Op::Constant(name) => (*name).to_owned(),
                    Op::Panic(pieces) => format!("panic[{:?}]", pieces.join("{}")),
                    Op::Array(op) => format!("{op:?}").to_lowercase(),
                    op => format!("{op:?}").to_lowercase().replace('(', "[").replace(')', "]"),
                };
                format!("@{name}({})", self.all(args).join(", "))
            }
            Value::Case(on, arms) => {
                let (mut text, inner) =
                    (format!("case {} {{\n", self.var(*on)), format!("{indent}    "));
                for arm in arms {
                    let fields = arm.fields.iter().map(|&field| self.var(field)).collect();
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
