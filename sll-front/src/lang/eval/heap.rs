//! The interpreter's values and thunks. Terms have no recursive `let`, so they form no cycles.

use std::cell::RefCell;
use std::rc::Rc;

use crate::lang::{CtorId, Term};
use crate::prim::Literal;

/// A function's variables, or a constructor's fields.
pub type Thunks = Rc<Vec<Thunk>>;

/// A value in weak head normal form.
#[derive(Clone)]
pub enum Value {
    /// Computed, and not interned, since most never reach the result.
    Scalar(Rc<Literal>),
    /// A term of constructors and literals.
    Constant(Term),
    /// Its fields may not be evaluated yet.
    Data(CtorId, Thunks),
}

#[derive(Clone, Default)]
pub enum State {
    Delayed(Term, Thunks),
    #[default]
    Running,
    Done(Value),
}

#[derive(Clone)]
pub struct Thunk(Rc<Cell>);

struct Cell(RefCell<State>);

impl Thunk {
    pub fn new(state: State) -> Self {
        Self(Rc::new(Cell(RefCell::new(state))))
    }

    /// Its state. If it was delayed it is running from now on, and lets go of its variables.
    pub fn enter(&self) -> State {
        let mut state = self.0.0.borrow_mut();
        if let State::Done(_) = *state { state.clone() } else { std::mem::take(&mut state) }
    }

    pub fn set(&self, value: Value) {
        self.0.0.replace(State::Done(value));
    }

    /// Its value, if all of that is evaluated.
    pub fn normal(&self) -> Option<Value> {
        match &*self.0.0.borrow() {
            State::Done(value @ (Value::Scalar(_) | Value::Constant(_))) => Some(value.clone()),
            _ => None,
        }
    }
}

/// Without recursion: a chain of thunks is as long as the run that made it.
impl Drop for Cell {
    fn drop(&mut self) {
        let mut orphans = Vec::new();
        let mut state = self.0.take();
        loop {
            if let State::Delayed(_, thunks) | State::Done(Value::Data(_, thunks)) = state
                && let Some(mut thunks) = Rc::into_inner(thunks)
            {
                orphans.append(&mut thunks);
            }
            let Some(Thunk(cell)) = orphans.pop() else { return };
            state = Rc::into_inner(cell).map_or(State::Running, |cell| cell.0.take());
        }
    }
}
