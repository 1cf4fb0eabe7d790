//! Runs residual code by need and eager code eagerly, and measures both alike. A value is freed as
//! soon as no code that is yet to run mentions it.

mod by_need;
mod eager;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use sll_core::internals::lang::eval::{Interpreter, Stop};
use sll_core::internals::lang::{CtorId, Head, PrimId, Program, Term};
use sll_core::internals::prim::Op;
use sll_core::internals::residual::{Expr, FnId, Var};
use sll_core::internals::stack::deeper;

pub type Outcome = Result<Term, Stop>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Calls and primitives.
    pub steps: u64,
    pub thunks: u64,
    /// The most cells, thunks and unfinished calls that there were at one time.
    pub peak: u64,
}

/// Counts as one live thing until it is dropped.
struct Live(Rc<Cell<u64>>);

impl Drop for Live {
    fn drop(&mut self) {
        self.0.update(|live| live - 1);
    }
}

#[derive(Clone)]
enum Value<'a> {
    /// A scalar, or data that the code has not built.
    Term(Term),
    Data(Rc<Data<'a>>),
    Thunk(Rc<(RefCell<State<'a>>, Live)>),
}

struct Data<'a> {
    ctor: CtorId,
    fields: Vec<Value<'a>>,
    /// So that what is shared is made a term just once.
    term: Cell<Option<Term>>,
    _live: Live,
}

enum State<'a> {
    Expr(&'a Expr, Env<'a>),
    Call(FnId, Vec<Value<'a>>),
    Running,
    Done(Value<'a>),
}

type Env<'a> = HashMap<Var, Value<'a>>;
type Step<'a> = Result<Value<'a>, Stop>;

/// Every extern and callback returns its last argument.
pub struct Machine<'a> {
    residual: &'a sll_core::internals::residual::Code,
    eager: &'a sll_core::internals::eager::Code,
    program: &'a mut Program,
    fuel: u64,
    counts: Counts,
    live: Rc<Cell<u64>>,
    /// By the address of a piece of code: the variables that are still wanted there.
    wanted: HashMap<usize, Rc<[Var]>>,
}

impl<'a> Machine<'a> {
    pub fn new(
        residual: &'a sll_core::internals::residual::Code,
        eager: &'a sll_core::internals::eager::Code,
        program: &'a mut Program,
    ) -> Self {
        let (counts, live, wanted) = Default::default();
        Self { residual, eager, program, fuel: 0, counts, live, wanted }
    }

    /// Runs the residual code.
    pub fn by_need(&mut self, args: &[Term], fuel: u64) -> (Outcome, Counts) {
        self.run(args, fuel, |machine, args| machine.call_by_need(FnId::ENTRY, args))
    }

    /// Runs the eager code.
    pub fn eagerly(&mut self, args: &[Term], fuel: u64) -> (Outcome, Counts) {
        self.run(args, fuel, |machine, args| machine.call(FnId::ENTRY, args))
    }

    fn run(
        &mut self,
        args: &[Term],
        fuel: u64,
        entry: fn(&mut Self, Vec<Value<'a>>) -> Step<'a>,
    ) -> (Outcome, Counts) {
        (self.fuel, self.counts) = (fuel, Counts::default());
        let value = entry(self, args.iter().copied().map(Value::Term).collect());
        (value.and_then(|value| self.term(value)), self.counts)
    }

    fn allocate(&mut self) -> Live {
        self.live.update(|live| live + 1);
        self.counts.peak = self.counts.peak.max(self.live.get());
        Live(self.live.clone())
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.counts.steps += 1;
        if self.counts.steps > self.fuel { Err(Stop::OutOfFuel) } else { Ok(()) }
    }

    fn construct(&mut self, ctor: CtorId, fields: Vec<Value<'a>>) -> Value<'a> {
        if fields.is_empty() {
            return Value::Term(self.program.terms.make(Head::Ctor(ctor), &[]));
        }
        Value::Data(Rc::new(Data { ctor, fields, term: Cell::new(None), _live: self.allocate() }))
    }

    fn open(&self, value: &Value<'a>) -> (CtorId, Vec<Value<'a>>) {
        let terms = &self.program.terms;
        match *value {
            Value::Data(ref data) => (data.ctor, data.fields.clone()),
            Value::Term(term) => {
                let Head::Ctor(ctor) = terms.head(term) else { panic!("only data is matched") };
                (ctor, terms.args(term).iter().copied().map(Value::Term).collect())
            }
            Value::Thunk(_) => panic!("a thunk is matched"),
        }
    }

    fn thunk(&mut self, state: State<'a>) -> Value<'a> {
        self.counts.thunks += u64::from(!matches!(state, State::Done(_)));
        Value::Thunk(Rc::new((RefCell::new(state), self.allocate())))
    }

    fn force(&mut self, value: Value<'a>) -> Step<'a> {
        let Value::Thunk(thunk) = value else { return Ok(value) };
        let value = match thunk.0.replace(State::Running) {
            State::Expr(expr, env) => deeper(|| self.evaluate(expr, env))?,
            State::Call(callee, args) => self.call(callee, args)?,
            State::Running => panic!("a thunk needs itself"),
            State::Done(value) => value,
        };
        thunk.0.replace(State::Done(value.clone()));
        Ok(value)
    }

    /// Evaluates all of `value`, and gives it as a term.
    fn term(&mut self, value: Value<'a>) -> Outcome {
        let data = match self.force(value)? {
            Value::Data(data) => data,
            Value::Term(term) => return Ok(term),
            Value::Thunk(_) => panic!("a thunk gives a thunk"),
        };
        if let Some(term) = data.term.get() {
            return Ok(term);
        }
        let fields = data.fields.iter().map(|field| deeper(|| self.term(field.clone())));
        let fields = fields.collect::<Result<Vec<_>, _>>()?;
        let term = self.program.terms.make(Head::Ctor(data.ctor), &fields);
        data.term.set(Some(term));
        Ok(term)
    }

    fn apply(&mut self, id: PrimId, mut args: Vec<Value<'a>>) -> Step<'a> {
        self.step()?;
        let op = self.program.symbols[id].op.clone();
        if let Op::NoClause(rule) = &op {
            let head = self.force(args.remove(0))?;
            let name = &self.program.symbols[self.open(&head).0].name;
            return Err(Stop::Panic(Op::no_clause_message(rule, name)));
        }
        let terms = args.iter().map(|arg| self.term(arg.clone())).collect::<Result<Vec<_>, _>>()?;
        if let Op::Extern(_) | Op::Invoke = op {
            return self.force(args.pop().ok_or(Stop::NeedsRust(id))?);
        }
        let term = self.program.terms.make(Head::Prim(id), &terms);
        Interpreter::new(self.program, u64::MAX).evaluate(term).outcome.map(Value::Term)
    }

    /// The part of `env` that the code at `address` mentions, as `mentions` lists it.
    fn trimmed(
        &mut self,
        env: &Env<'a>,
        address: usize,
        mentions: &dyn Fn(&mut Vec<Var>),
    ) -> Env<'a> {
        let wanted = self.wanted.entry(address).or_insert_with(|| {
            let mut vars = Vec::new();
            mentions(&mut vars);
            vars.sort_unstable();
            vars.dedup();
            vars.into()
        });
        let kept = env.iter().filter(|(var, _)| wanted.binary_search(var).is_ok());
        kept.map(|(&var, value)| (var, value.clone())).collect()
    }
}
