//! Which uses of the prelude's `span` find the end of the front at once.
//!
//! A lexer's tokens would otherwise each hold a thunk, since a parser that fails needs none of them.
//! It is done only where the list is a part of the input and the test cannot fail, so that it
//! changes no value.

use super::Desugarer;
use crate::graph::reachable;
use crate::hash::{Map, Set};
use crate::lang::{Body, CtorId, DataKind, Entry, FunId, Head, Program, RustType, Term};
use crate::lean::CollectVec;
use crate::stack::deeper;

/// The rules whose result is a part of their list.
const CUTTERS: [&str; 3] = ["_front", "take_while", "drop_while"];

/// Somewhere that values flow to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    /// Where the lists come from that may have no end, and the closures that may fail.
    Doubt,
    Param(FunId, usize),
    /// It is in doubt unless the parameter only gets the tails of cells that have been matched.
    Tail(FunId, usize),
    Result(FunId),
    Field(CtorId, usize),
}

impl Desugarer<'_> {
    /// Gives each instance of `span` one of the two bodies that the prelude has for it.
    pub(super) fn choose_spans(&mut self, entries: &[Entry]) {
        let functions_of = |name: &str| {
            let def = self.checked.prelude.get(name).copied();
            let pieces = self.pieces.iter().filter(|piece| Some(piece.1) == def);
            pieces.map(|piece| piece.0).collect_vec()
        };
        let spans = functions_of("span");
        if spans.is_empty() {
            return;
        }
        let cutters = CUTTERS.into_iter().flat_map(functions_of).collect();
        self.program.symbols.rescans = functions_of("_front");
        let mut flow = Flow::of(&self.program, &cutters);
        for entry in entries {
            for (index, param) in entry.params.iter().enumerate() {
                if matches!(param, RustType::Iterator(_)) {
                    flow.add(Place::Doubt, Place::Param(entry.function, index));
                }
            }
        }
        let is_in_doubt = reachable(&flow.successors, vec![0]);
        let in_doubt = |place| flow.nodes.get(&place).is_some_and(|&node| is_in_doubt[node]);
        let verdicts = spans.iter().map(|&id| (0..2).any(|it| in_doubt(Place::Param(id, it))));
        for (span, is_lazy) in spans.iter().zip(verdicts.collect_vec()) {
            if let Body::Plain(both) = &mut self.program.functions[span.index()].body {
                *both = self
                    .program
                    .terms
                    .args(*both)
                    .get(usize::from(!is_lazy))
                    .copied()
                    .unwrap_or(*both);
            }
        }
    }
}

struct Flow<'a> {
    program: &'a Program,
    /// By function.
    may_fail: Vec<bool>,
    /// The closures that may.
    failing: Set<CtorId>,
    nodes: Map<Place, usize>,
    successors: Vec<Vec<usize>>,
}

struct Clause {
    id: FunId,
    /// Where each variable has its value from.
    vars: Vec<Place>,
    is_cutter: bool,
}

/// Each body of a function, with the constructor that it is for.
fn clauses(body: &Body) -> Vec<(Option<CtorId>, Term)> {
    match body {
        Body::Plain(term) => vec![(None, *term)],
        Body::Match { arms, default } => {
            let arms = arms.iter().map(|arm| (Some(arm.ctor), arm.body));
            arms.chain(default.map(|term| (None, term))).collect_vec()
        }
    }
}

impl<'a> Flow<'a> {
    fn of(program: &'a Program, cutters: &Set<FunId>) -> Self {
        let nodes = Map::from_iter([(Place::Doubt, 0)]);
        let (may_fail, failing) = Default::default();
        let mut flow = Self { program, may_fail, failing, nodes, successors: vec![Vec::new()] };
        flow.find_failures();
        for (id, function) in program.functions.iter().enumerate() {
            let id = FunId::new(id);
            let params = (0..function.params.len()).map(|it| Place::Param(id, it)).collect_vec();
            for (ctor, body) in clauses(&function.body) {
                let mut vars = params.clone();
                if let Some(ctor) = ctor {
                    let fields = &program.symbols[ctor].fields;
                    vars.extend((0..fields.len()).map(|index| Place::Field(ctor, index)));
                    if program.symbols.is_list(program.symbols[ctor].owner) && !fields.is_empty() {
                        vars[params.len() + 1] = params[0];
                    }
                }
                if cutters.contains(&id) {
                    params.iter().for_each(|&param| flow.add(param, Place::Result(id)));
                }
                let clause = Clause { id, vars, is_cutter: cutters.contains(&id) };
                flow.term(body, &clause, Some(Place::Result(id)));
            }
        }
        flow
    }

    fn find_failures(&mut self) {
        let functions = &self.program.functions;
        let (mut callers, mut failing) = (vec![Vec::new(); functions.len()], Vec::new());
        for (id, function) in functions.iter().enumerate() {
            for (_, body) in clauses(&function.body) {
                let mut note_call = |callee: FunId| {
                    callers[callee.index()].push(id);
                    false
                };
                failing.extend(self.fails(body, &mut note_call).then_some(id));
            }
        }
        self.may_fail = reachable(&callers, failing);
        for (ctor, body) in functions.iter().flat_map(|function| clauses(&function.body)) {
            let fails = |_: &CtorId| self.fails(body, &mut |callee| self.may_fail[callee.index()]);
            let ctor = ctor.filter(|&ctor| self.is_closure(ctor)).filter(fails);
            self.failing.extend(ctor);
        }
    }

    fn is_closure(&self, ctor: CtorId) -> bool {
        let symbols = &self.program.symbols;
        symbols.data(symbols[ctor].owner).is_some_and(|data| data.kind == DataKind::Closure)
    }

    /// Whether `term` has a primitive that may fail, or a call for which `call_fails`.
    fn fails(&self, term: Term, call_fails: &mut dyn FnMut(FunId) -> bool) -> bool {
        let Program { symbols, terms, .. } = self.program;
        let own = match terms.head(term) {
            _ if terms.is_constant(term) => return false,
            Head::Call(callee) => call_fails(callee),
            Head::Prim(prim) => {
                let literal = |&arg: &Term| match terms.head(arg) {
                    Head::Lit(literal) => Some(literal),
                    _ => None,
                };
                symbols.can_fail(prim, &mut terms.args(term).iter().map(literal))
            }
            _ => false,
        };
        terms.args(term).iter().fold(own, |fails, &arg| self.fails(arg, call_fails) | fails)
    }

    fn add(&mut self, from: Place, to: Place) {
        let [from, to] = [from, to].map(|place| {
            let next = self.nodes.len();
            *self.nodes.entry(place).or_insert(next)
        });
        self.successors.resize(self.nodes.len(), Vec::new());
        self.successors[from].push(to);
    }

    /// Puts `to` in doubt unless `list` is the tail of a cell that has been matched.
    fn expect_tail(&mut self, list: Term, clause: &Clause, to: Place) {
        match self.program.terms.head(list) {
            Head::Var(var) if (var as usize) < self.program[clause.id].params.len() => {
                self.add(Place::Tail(clause.id, var as usize), to);
            }
            Head::Var(var) if matches!(clause.vars[var as usize], Place::Param(..)) => {}
            _ => self.add(Place::Doubt, to),
        }
    }

    /// Notes that the value of `term` goes `to` a place.
    fn term(&mut self, term: Term, clause: &Clause, to: Option<Place>) {
        let Program { symbols, terms, .. } = self.program;
        let head = terms.head(term);
        let from = match head {
            Head::Var(var) => Some(clause.vars[var as usize]),
            Head::Call(callee) => Some(Place::Result(callee)),
            Head::Ctor(ctor) if self.failing.contains(&ctor) => Some(Place::Doubt),
            // A pattern that names a whole list may build its first cells again.
            Head::Ctor(ctor)
                if symbols.is_list(symbols[ctor].owner) && !terms.is_constant(term) =>
            {
                let &[element, rest] = terms.args(term) else {
                    unreachable!("`Nil` is a constant")
                };
                let is_cell = matches!(terms.head(rest), Head::Ctor(_));
                if let Some(to) = to.filter(|_| !clause.is_cutter && !is_cell) {
                    self.expect_tail(rest, clause, to);
                }
                if let Some(to) = to.filter(|_| terms.has_work(element)) {
                    self.add(Place::Doubt, to);
                }
                self.term(element, clause, Some(Place::Field(ctor, 0)));
                return deeper(|| self.term(rest, clause, to));
            }
            Head::Prim(prim) if symbols.is_list(symbols[prim].result) => {
                symbols[prim].op.can_fail(None, &[]).then_some(Place::Doubt)
            }
            _ => None,
        };
        from.zip(to).into_iter().for_each(|(from, to)| self.add(from, to));
        for (index, &arg) in terms.args(term).iter().enumerate() {
            let to = match head {
                Head::Call(callee) => {
                    self.expect_tail(arg, clause, Place::Tail(callee, index));
                    Some(Place::Param(callee, index))
                }
                Head::Ctor(ctor) => Some(Place::Field(ctor, index)),
                _ => None,
            };
            deeper(|| self.term(arg, clause, to));
        }
    }
}
