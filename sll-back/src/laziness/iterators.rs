//! An entry's iterator parameters, as lists.
//!
//! Lowering holds such a list as the iterator itself, so the code may only match each cell once, and
//! pass the rest on. Code that does more gets a copy, which is made a cell at a time.

use std::mem::replace;

use crate::hash::Set;
use crate::lang::{Symbols, TypeId};
use crate::residual::{Arm, Case, Code, Expr, FnId, Function, Var};

/// Makes sure that the entry's parameter at `position` is only read in order.
pub fn read_in_order(code: &mut Code, symbols: &Symbols, position: usize) {
    if is_read_in_order(code, position) {
        return;
    }
    let list = code.functions[0].params[position];
    let ty = code.functions[0].var_type(list);
    let (read, entry) = (add_copier(code, symbols, ty), &mut code.functions[0]);
    entry.params[position] = entry.add_var(&entry.vars[list.index()].name.clone(), ty);
    let copy = Expr::Call(read, vec![Expr::Var(entry.params[position])]);
    entry.body = Expr::lets(vec![(list, copy)], replace(&mut entry.body, Expr::HOLE));
}

fn is_read_in_order(code: &Code, position: usize) -> bool {
    let (holders, given) = (Set::from_iter([(FnId::ENTRY, position)]), Set::default());
    let mut reader = Reader { holders, given, used: Vec::new(), iterators: Vec::new() };
    let mut next = 0;
    while let Some(&(id, position)) = reader.holders.iter().nth(next) {
        let function = &code.functions[id.index()];
        (reader.iterators, reader.used) = (vec![function.params[position]], Vec::new());
        if !reader.expr(&function.body) {
            return false;
        }
        next += 1;
    }
    // A parameter that gets the iterator must get nothing else.
    let mut is_alone = true;
    for function in &code.functions {
        function.body.walk(&mut |expr| {
            let Expr::Call(callee, args) = expr else { return };
            for (position, arg) in args.iter().enumerate() {
                is_alone &= !reader.holders.contains(&(*callee, position))
                    || reader.given.contains(&std::ptr::from_ref(arg));
            }
        });
    }
    is_alone
}

struct Reader {
    /// The parameters that get the iterator, by position, and the arguments that give it to them.
    holders: Set<(FnId, usize)>,
    given: Set<*const Expr>,
    /// The variables of this function that hold it, and those of them that this path has used up.
    iterators: Vec<Var>,
    used: Vec<Var>,
}

impl Reader {
    fn use_up(&mut self, var: Var) -> bool {
        self.used.push(var);
        !self.used[..self.used.len() - 1].contains(&var)
    }

    fn expr(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Var(var) => !self.iterators.contains(var),
            Expr::Call(callee, args) => args.iter().enumerate().all(|(position, arg)| match arg {
                Expr::Var(var) if self.iterators.contains(var) => {
                    self.holders.insert((*callee, position));
                    self.given.insert(arg);
                    self.use_up(*var)
                }
                _ => self.expr(arg),
            }),
            Expr::Case(case) => {
                let mut is_fine = true;
                if self.iterators.contains(&case.on) {
                    self.iterators.extend(case.arms.iter().filter_map(|arm| arm.fields.last()));
                    is_fine = self.use_up(case.on);
                }
                let (start, mut in_branches) = (self.used.len(), Vec::new());
                for branch in case.branches() {
                    is_fine &= self.expr(branch);
                    in_branches.extend(self.used.drain(start..));
                }
                self.used.extend(in_branches);
                is_fine
            }
            _ => {
                let mut is_fine = true;
                expr.for_children(|child| is_fine &= self.expr(child));
                is_fine
            }
        }
    }
}

fn add_copier(code: &mut Code, symbols: &Symbols, list: TypeId) -> FnId {
    let &[nil, cons] = symbols.ctors_of(list) else { unreachable!("an iterator is a list") };
    let id = FnId::new(code.functions.len());
    let mut function = Function::new("read".to_owned(), code.functions[0].origin, list);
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
