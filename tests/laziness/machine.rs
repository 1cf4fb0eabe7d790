//! Evaluates eager code, and checks the type of every value that is bound or stored.

use std::cell::RefCell;
use std::rc::Rc;

use sll_core::lang::eval::{Interpreter, Stop};
use sll_core::lang::{CtorId, DataKind, Head, Program, Term, Type, TypeId};
use sll_core::prim::Op;
use sll_core::residual::{Code, Expr, FnId, Function, Var};
use sll_core::stack::deeper;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Calls and primitives.
    pub steps: u64,
    pub thunks: u64,
}

#[derive(Clone)]
enum Value<'a> {
    Plain(Term),
    Twin(CtorId, Rc<Vec<Value<'a>>>),
    Thunk(TypeId, Rc<RefCell<State<'a>>>),
}

enum State<'a> {
    Delayed(&'a Expr, Frame<'a>),
    Done(Value<'a>),
}

#[derive(Clone)]
struct Frame<'a> {
    function: &'a Function,
    vars: Vec<Option<Value<'a>>>,
}

impl<'a> Frame<'a> {
    fn get(&self, var: Var) -> Value<'a> {
        self.vars[var.index()].clone().expect("a variable is bound before it is used")
    }
}

struct Machine<'a> {
    code: &'a Code,
    program: &'a mut Program,
    fuel: u64,
    counts: Counts,
}

/// Every extern and callback returns its last argument.
pub fn run(
    code: &Code,
    program: &mut Program,
    args: &[Term],
    fuel: u64,
) -> (Result<Term, Stop>, Counts) {
    let mut machine = Machine { code, program, fuel, counts: Counts::default() };
    let outcome = machine.call(FnId::ENTRY, args.iter().copied().map(Value::Plain).collect());
    (outcome.map(|value| plain(&value)), machine.counts)
}

fn plain(value: &Value) -> Term {
    let Value::Plain(term) = value else { panic!("a plain value is expected") };
    *term
}

impl<'a> Machine<'a> {
    fn type_of(&self, value: &Value) -> Type {
        let symbols = &self.program.symbols;
        let ty = match *value {
            Value::Thunk(ty, _) => return Type::Thunk(ty),
            Value::Twin(ctor, _) => symbols[ctor].owner,
            Value::Plain(term) => match self.program.terms.head(term) {
                Head::Ctor(ctor) => symbols[ctor].owner,
                Head::Lit(literal) => symbols.literal_type(literal),
                head => panic!("{head:?} is no value"),
            },
        };
        symbols[ty].clone()
    }

    fn check(&self, value: &Value, ty: TypeId) {
        let (found, expected) = (self.type_of(value), &self.program.symbols[ty]);
        // Any constant may stand for a value of Rust's.
        let is_rust = matches!(expected, Type::Opaque(_) | Type::Callback { .. });
        if !(is_rust && matches!(value, Value::Plain(_))) {
            assert_eq!(found, *expected);
        }
    }

    fn bind(&self, frame: &mut Frame<'a>, var: Var, value: Value<'a>) {
        self.check(&value, frame.function.var_type(var));
        assert!(frame.vars[var.index()].replace(value).is_none(), "a variable is bound twice");
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.counts.steps += 1;
        if self.counts.steps > self.fuel { Err(Stop::OutOfFuel) } else { Ok(()) }
    }

    fn call(&mut self, callee: FnId, args: Vec<Value<'a>>) -> Result<Value<'a>, Stop> {
        self.step()?;
        let function = &self.code.functions[callee.index()];
        let mut frame = Frame { function, vars: vec![None; function.vars.len()] };
        assert_eq!(args.len(), function.params.len());
        for (&param, arg) in function.params.iter().zip(args) {
            self.bind(&mut frame, param, arg);
        }
        let result = deeper(|| self.evaluate(&function.body, &mut frame))?;
        self.check(&result, function.result);
        Ok(result)
    }

    fn all(&mut self, args: &'a [Expr], frame: &mut Frame<'a>) -> Result<Vec<Value<'a>>, Stop> {
        args.iter().map(|arg| self.evaluate(arg, frame)).collect()
    }

    fn evaluate(&mut self, expr: &'a Expr, frame: &mut Frame<'a>) -> Result<Value<'a>, Stop> {
        Ok(match expr {
            Expr::Var(var) => frame.get(*var),
            Expr::Lit(literal) => Value::Plain(self.program.terms.make(Head::Lit(*literal), &[])),
            Expr::Ctor(ctor, args) => {
                let args = self.all(args, frame)?;
                self.construct(*ctor, args)
            }
            Expr::Call(callee, args) => {
                let args = self.all(args, frame)?;
                self.call(*callee, args)?
            }
            Expr::Prim(id, args) => {
                let args = self.all(args, frame)?;
                self.step()?;
                let prim = &self.program.symbols[*id];
                args.iter().zip(&prim.params).for_each(|(arg, &ty)| self.check(arg, ty));
                if let Op::NoClause(rule) = &prim.op {
                    let name = &self.program.symbols[self.open(&args[0]).0].name;
                    return Err(Stop::Panic(format!("`{rule}` has no clause for `{name}`")));
                }
                if let Op::Extern(_) | Op::Invoke = prim.op {
                    return args.last().cloned().ok_or(Stop::NeedsRust(*id));
                }
                let args: Vec<_> = args.iter().map(plain).collect();
                let term = self.program.terms.make(Head::Prim(*id), &args);
                Value::Plain(Interpreter::new(self.program, 1).evaluate(term).outcome?)
            }
            Expr::Let(var, value, body) => {
                let value = self.evaluate(value, frame)?;
                self.bind(frame, *var, value);
                self.evaluate(body, frame)?
            }
            Expr::Case(case) => {
                let (ctor, fields) = self.open(&frame.get(case.on));
                let owner = self.program.symbols[ctor].owner;
                assert!(case.arms.iter().all(|arm| self.program.symbols[arm.ctor].owner == owner));
                let Some(arm) = case.arms.iter().find(|arm| arm.ctor == ctor) else {
                    return self.evaluate(case.default.as_ref().expect("a case is total"), frame);
                };
                assert_eq!(arm.fields.len(), fields.len());
                for (&var, field) in arm.fields.iter().zip(fields) {
                    self.bind(frame, var, field);
                }
                self.evaluate(&arm.body, frame)?
            }
            Expr::Delay(inner) | Expr::Ready(inner) => {
                let state = if matches!(expr, Expr::Delay(_)) {
                    self.counts.thunks += 1;
                    State::Delayed(inner, frame.clone())
                } else {
                    State::Done(self.evaluate(inner, frame)?)
                };
                let ty = self.code.type_of(&mut self.program.symbols, frame.function, inner);
                Value::Thunk(ty, Rc::new(RefCell::new(state)))
            }
            Expr::Force(thunk) => {
                let Value::Thunk(ty, state) = self.evaluate(thunk, frame)? else {
                    panic!("only a thunk is forced")
                };
                let mut state = state.borrow_mut();
                let value = match &mut *state {
                    State::Done(value) => value.clone(),
                    State::Delayed(expr, frame) => deeper(|| self.evaluate(expr, frame))?,
                };
                self.check(&value, ty);
                *state = State::Done(value.clone());
                value
            }
        })
    }

    fn construct(&mut self, ctor: CtorId, args: Vec<Value<'a>>) -> Value<'a> {
        let symbols = &self.program.symbols;
        assert_eq!(args.len(), symbols[ctor].fields.len());
        args.iter().zip(&symbols[ctor].fields).for_each(|(arg, field)| self.check(arg, field.ty));
        if symbols.data(symbols[ctor].owner).is_some_and(|data| data.kind == DataKind::Internal) {
            return Value::Twin(ctor, Rc::new(args));
        }
        let args: Vec<_> = args.iter().map(plain).collect();
        Value::Plain(self.program.terms.make(Head::Ctor(ctor), &args))
    }

    fn open(&self, value: &Value<'a>) -> (CtorId, Vec<Value<'a>>) {
        if let Value::Twin(ctor, fields) = value {
            return (*ctor, fields.to_vec());
        }
        let (terms, term) = (&self.program.terms, plain(value));
        let Head::Ctor(ctor) = terms.head(term) else { panic!("only data is matched") };
        (ctor, terms.args(term).iter().copied().map(Value::Plain).collect())
    }
}
