//! A block of eager code as a straight line, in which a match with one way on is just a step.

use crate::eager::{Arm, Block, Function, Operand, Value, Var, VarInfo};
use crate::hash::Map;
use crate::lang::CtorId;
use crate::lean::CollectVec;

#[derive(Clone)]
pub enum Step {
    Let(Var, Value),
    /// Goes on if `on` has this constructor, and else ends the block with `otherwise`.
    Match {
        on: Var,
        ctor: CtorId,
        fields: Vec<Var>,
        otherwise: Option<Arm>,
    },
}

impl Step {
    /// The variables that it reads, in its arms too.
    pub fn reads(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        match self {
            Self::Let(_, value) => value.walk(&mut |part| part.for_vars(&mut |var| vars.push(var))),
            Self::Match { on, .. } => vars.push(*on),
        }
        vars
    }
}

/// The block that takes these steps and then gives `end`.
pub fn nest(steps: Vec<Step>, mut end: Value) -> Block {
    let mut reversed = Vec::new();
    let close =
        |reversed: &mut Vec<_>, end| Block { lets: reversed.drain(..).rev().collect_vec(), end };
    for step in steps.into_iter().rev() {
        match step {
            Step::Let(var, value)
                if reversed.is_empty() && end == Value::Operand(Operand::Var(var)) =>
            {
                end = value;
            }
            Step::Let(var, value) => reversed.push((var, value)),
            Step::Match { on, ctor, fields, otherwise } => {
                let mut arms =
                    vec![Arm { ctor: Some(ctor), fields, body: close(&mut reversed, end) }];
                arms.extend(otherwise);
                end = Value::Case(on, arms);
            }
        }
    }
    close(&mut reversed, end)
}

/// Changes the variables that `value` reads itself, and not those in its arms.
pub fn rename_reads(value: &mut Value, change: &mut dyn FnMut(&mut Var)) {
    fn operand(it: &mut Operand, change: &mut dyn FnMut(&mut Var)) {
        match it {
            Operand::Var(var) => change(var),
            Operand::Lit(_) => {}
            Operand::Ctor(_, fields) => fields.iter_mut().for_each(|it| operand(it, change)),
        }
    }
    match value {
        Value::Operand(it) | Value::Ready(it) => operand(it, change),
        Value::Call(_, args) | Value::Prim(_, args) | Value::Delay(_, args) => {
            args.iter_mut().for_each(|it| operand(it, change));
        }
        Value::Case(var, _) | Value::Force(var) => change(var),
    }
}

/// Gives each binder of `function` a variable of its own, in the order of the text, so that equal
/// functions look equal. `old` describes the variables that it has now.
pub fn renumber(function: &mut Function, old: &[VarInfo]) {
    let mut numbers = Numbers { old, new: Vec::new(), of: Map::default() };
    function.params.iter_mut().for_each(|param| numbers.bind(param));
    numbers.block(&mut function.body);
    function.vars = numbers.new;
}

struct Numbers<'a> {
    old: &'a [VarInfo],
    new: Vec<VarInfo>,
    of: Map<Var, Var>,
}

impl Numbers<'_> {
    fn bind(&mut self, var: &mut Var) {
        self.of.insert(*var, Var::new(self.new.len()));
        self.new.push(self.old[var.index()].clone());
        *var = Var::new(self.new.len() - 1);
    }

    fn block(&mut self, block: &mut Block) {
        for (var, value) in &mut block.lets {
            self.value(value);
            self.bind(var);
        }
        self.value(&mut block.end);
    }

    fn value(&mut self, value: &mut Value) {
        rename_reads(value, &mut |var| *var = self.of[&*var]);
        if let Value::Case(_, arms) = value {
            for arm in arms {
                arm.fields.iter_mut().for_each(|field| self.bind(field));
                self.block(&mut arm.body);
            }
        }
    }
}
