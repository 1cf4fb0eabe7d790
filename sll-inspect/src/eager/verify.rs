//! Checks that eager code is well formed and well typed.

use std::collections::BTreeSet;

use sll_core::internals::eager::{Arm, Block, Code, FnId, Function, Operand, Value, Var};
use sll_core::internals::lang::{Program, Symbols, Type, TypeId};

use crate::{Verdict, require};

/// The first thing that is wrong with `code`, and the function that it is in.
pub fn verify(code: &Code, program: &Program) -> Verdict {
    let mut names = BTreeSet::new();
    for function in &code.functions {
        let (symbols, scope, bound) = (&program.symbols, Vec::new(), BTreeSet::new());
        let mut verifier = Verifier { code, symbols, function, scope, bound };
        require(names.insert(&function.name), "its name is taken")
            .and_then(|()| function.params.iter().try_for_each(|&param| verifier.bind(param)))
            .and_then(|()| verifier.block(&function.body, function.result))
            .map_err(|fault| format!("in `{}`: {fault}", function.name))?;
    }
    Ok(())
}

struct Verifier<'a> {
    code: &'a Code,
    symbols: &'a Symbols,
    function: &'a Function,
    scope: Vec<Var>,
    bound: BTreeSet<Var>,
}

impl Verifier<'_> {
    fn bind(&mut self, var: Var) -> Verdict {
        self.scope.push(var);
        require(self.bound.insert(var), "a variable is bound twice")
    }

    fn type_of(&self, var: Var) -> Result<TypeId, String> {
        require(self.scope.iter().rfind(|&&it| it == var).is_some(), "a variable is out of scope")?;
        Ok(self.function.var_type(var))
    }

    fn same(&self, found: TypeId, wanted: TypeId) -> Verdict {
        if found == wanted {
            return Ok(());
        }
        Err(format!("found {:?}, but wanted {:?}", self.symbols[found], self.symbols[wanted]))
    }

    fn delayed(&self, thunk: TypeId) -> Result<TypeId, String> {
        match self.symbols[thunk] {
            Type::Thunk(value) => Ok(value),
            ref other => Err(format!("{other:?} is no thunk")),
        }
    }

    fn block(&mut self, block: &Block, ty: TypeId) -> Verdict {
        for (var, value) in &block.lets {
            let diverges = matches!(value, Value::Prim(it, _) if self.symbols[*it].op.diverges());
            require(!diverges, "a panic does not end its block")?;
            self.value(value, self.function.var_type(*var))?;
            self.bind(*var)?;
        }
        self.value(&block.end, ty)
    }

    fn value(&mut self, value: &Value, ty: TypeId) -> Verdict {
        match value {
            Value::Operand(operand) => self.operand(operand, ty),
            Value::Call(callee, args) => self.call(*callee, args, ty),
            Value::Prim(prim, args) => {
                self.operands(args, self.symbols[*prim].params.clone())?;
                self.same(self.symbols[*prim].result, ty)
            }
            Value::Case(on, arms) => self.case(self.type_of(*on)?, arms, ty),
            Value::Delay(callee, args) => self.call(*callee, args, self.delayed(ty)?),
            Value::Ready(operand) => self.operand(operand, self.delayed(ty)?),
            Value::Force(thunk) => self.same(self.delayed(self.type_of(*thunk)?)?, ty),
        }
    }

    fn call(&self, callee: FnId, args: &[Operand], ty: TypeId) -> Verdict {
        require(callee != FnId::ENTRY, "the entry is called")?;
        let callee = self.code.functions.get(callee.index()).ok_or("a callee is missing")?;
        self.operands(args, callee.params.iter().map(|&it| callee.var_type(it)).collect())?;
        self.same(callee.result, ty)
    }

    fn case(&mut self, on: TypeId, arms: &[Arm], ty: TypeId) -> Verdict {
        let mut missing: BTreeSet<_> = self.symbols.ctors_of(on).iter().collect();
        require(!arms.is_empty(), "a case has no arm")?;
        for (position, arm) in arms.iter().enumerate() {
            let fields = match arm.ctor {
                Some(ctor) => {
                    require(missing.remove(&ctor), "an arm is repeated, or of another type")?;
                    &self.symbols[ctor].fields[..]
                }
                None => {
                    require(position + 1 == arms.len(), "a default arm is not the last")?;
                    missing.clear();
                    &[]
                }
            };
            require(arm.fields.len() == fields.len(), "an arm has the wrong number of fields")?;
            let outside = self.scope.len();
            for (&var, field) in arm.fields.iter().zip(fields) {
                self.same(self.function.var_type(var), field.ty)?;
                self.bind(var)?;
            }
            self.block(&arm.body, ty)?;
            self.scope.truncate(outside);
        }
        require(missing.is_empty(), "a case lacks a constructor")
    }

    fn operands(&self, operands: &[Operand], types: Vec<TypeId>) -> Verdict {
        require(operands.len() == types.len(), "the number of operands is wrong")?;
        operands.iter().zip(types).try_for_each(|(operand, ty)| self.operand(operand, ty))
    }

    fn operand(&self, operand: &Operand, ty: TypeId) -> Verdict {
        match operand {
            Operand::Var(var) => self.same(self.type_of(*var)?, ty),
            Operand::Lit(literal) => self.same(self.symbols.literal_type(*literal), ty),
            Operand::Ctor(ctor, fields) => {
                let ctor = &self.symbols[*ctor];
                self.operands(fields, ctor.fields.iter().map(|field| field.ty).collect())?;
                self.same(ctor.owner, ty)
            }
        }
    }
}
