//! Indexes a list that starts with constructors without building it.
//!
//! The search takes a constructor to be free, and so moves `Cons(0, sums)` into the loop that indexes
//! it. To build that as an array would copy `sums` in every round.

use crate::eager::{Arm, Block, Code, Function, Operand, Value, Var};
use crate::hash::Map;
use crate::lang::{CtorId, Prim, PrimId, Symbols, TypeId};
use crate::lean::CollectVec;
use crate::prim::{ArrayOp, IntType, Literal, Op};

/// Each element in front costs a test at each index.
const LONGEST: usize = 16;

/// The elements in front, and the rest of the list.
type Front = (Vec<Operand>, Var);

pub fn index_in_place(code: &mut Code, symbols: &mut Symbols) {
    for function in &mut code.functions {
        let (mut others, mut has_reads) = (vec![false; function.vars.len()], false);
        function.body.walk(&mut |value| match value {
            Value::Prim(prim, _) if is_read(symbols, *prim) => has_reads = true,
            _ => value.for_vars(&mut |var| others[var.index()] = true),
        });
        if has_reads {
            let mut body = function.body.clone();
            Reader { function, symbols, others, fronts: Map::default() }.block(&mut body);
            function.body = body;
        }
    }
}

fn is_read(symbols: &Symbols, prim: PrimId) -> bool {
    matches!(symbols[prim].op, Op::Array(ArrayOp::Index | ArrayOp::Len))
        && symbols.is_list(symbols[prim].params[0])
}

struct Reader<'a> {
    function: &'a mut Function,
    symbols: &'a mut Symbols,
    /// By variable: something else is done with it, so it has to be built.
    others: Vec<bool>,
    fronts: Map<Var, Front>,
}

impl Reader<'_> {
    fn block(&mut self, block: &mut Block) {
        for (var, mut value) in std::mem::take(&mut block.lets) {
            if let Value::Operand(list) = &value
                && !self.others[var.index()]
                && self.symbols.is_list(self.function.var_type(var))
            {
                let front = self.front(list);
                self.fronts.extend(front.map(|front| (var, front)));
            }
            self.value(&mut value, &mut block.lets);
            block.lets.push((var, value));
        }
        self.value(&mut block.end, &mut block.lets);
    }

    fn front(&self, list: &Operand) -> Option<Front> {
        let (heads, rest) = list.spine();
        match *rest {
            Operand::Var(rest) if heads.is_empty() => self.fronts.get(&rest).cloned(),
            Operand::Var(rest) if heads.len() <= LONGEST => {
                Some((heads.into_iter().cloned().collect_vec(), rest))
            }
            _ => None,
        }
    }

    /// Adds the steps that the new value needs to `before`.
    fn value(&mut self, value: &mut Value, before: &mut Vec<(Var, Value)>) {
        match value {
            Value::Case(_, arms) => arms.iter_mut().for_each(|arm| self.block(&mut arm.body)),
            Value::Prim(prim, args) if is_read(self.symbols, *prim) => {
                let Some((heads, rest)) = self.front(&args[0]) else { return };
                let block = self.read(*prim, args.get(1), &heads, rest);
                before.extend(block.lets);
                *value = block.end;
            }
            _ => {}
        }
    }

    /// The element at `index`, or without one the length.
    fn read(
        &mut self,
        prim: PrimId,
        index: Option<&Operand>,
        heads: &[Operand],
        rest: Var,
    ) -> Block {
        let Prim { params, result, .. } = self.symbols[prim].clone();
        let number = *params.get(1).unwrap_or(&result);
        let mut with = |op, left: &Operand, right: usize, result| {
            let right = self.symbols.intern_literal(Literal::Int(IntType::Usize, right as u128));
            let prim = self.symbols.intern_prim(Prim { op, params: vec![number; 2], result });
            Value::Prim(prim, vec![left.clone(), Operand::Lit(right)])
        };
        let (var, rest) = (self.function.add_var("value", number), Operand::Var(rest));
        let Some(index) = index else {
            let end = with(Op::Add, &Operand::Var(var), heads.len(), number);
            return Block { lets: vec![(var, Value::Prim(prim, vec![rest]))], end };
        };
        let mut block = Block {
            lets: vec![(var, with(Op::Sub, index, heads.len(), number))],
            end: Value::Prim(prim, vec![rest, Operand::Var(var)]),
        };
        for (at, head) in heads.iter().enumerate().rev() {
            let test = self.function.add_var("test", TypeId::BOOL);
            let found = Block { lets: Vec::new(), end: Value::Operand(head.clone()) };
            let arm = |(ctor, body)| Arm { ctor: Some(ctor), fields: Vec::new(), body };
            let arms = [(CtorId::TRUE, found), (CtorId::FALSE, block)].into_iter().map(arm);
            block = Block {
                lets: vec![(test, with(Op::Eq, index, at, TypeId::BOOL))],
                end: Value::Case(test, arms.collect_vec()),
            };
        }
        block
    }
}
