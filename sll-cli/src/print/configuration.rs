//! The terms of the search, close to how the source wrote them, and abbreviated to be read.

use sll_core::internals::hash::{Map, Set};
use sll_core::internals::lang::{Arm, Block, Body, CtorId, DataKind, FunId, Head, Program, Term};

use super::Style;
use super::names::{stem, variable_hint};
use super::notation::{Notation, Reader};
use super::syntax::Syntax;

const DOTS: &str = "…";
/// The most nodes of a constant and the most levels that are written out, from the most generous on.
const LIMITS: [(u32, u32); 12] = [
    (400, 400),
    (66, 80),
    (16, 40),
    (6, 40),
    (3, 40),
    (3, 9),
    (3, 7),
    (3, 5),
    (3, 4),
    (3, 3),
    (3, 2),
    (3, 1),
];

/// The names of the variables in scope, all different.
#[derive(Default)]
pub struct Variables {
    bound: Vec<(u32, String)>,
}

impl Variables {
    pub fn bind(&mut self, var: u32, hint: &str) -> String {
        let hint = variable_hint(hint);
        let numbered = (1..).map(|number| format!("{}{number}", stem(hint, "")));
        let is_free = |name: &String| self.bound.iter().all(|other| other.1 != *name);
        let name = [hint.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.bound.push((var, name.clone()));
        name
    }

    pub fn name(&self, var: u32) -> &str {
        self.bound.iter().rfind(|other| other.0 == var).map_or("_", |found| &found.1)
    }

    pub const fn count(&self) -> usize {
        self.bound.len()
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.bound.truncate(count);
    }
}

pub struct Configurations<'a> {
    notation: Notation<'a>,
    /// What calling each closure does: the function that calls it, and its arm there.
    closures: Map<CtorId, (FunId, &'a Arm)>,
    /// For a piece of a rule's patterns, the function that passes its variables on to it.
    callers: Map<FunId, Caller<'a>>,
}

struct Caller<'a> {
    function: FunId,
    /// The arm that makes the call, if the function matches.
    ctor: Option<CtorId>,
    vars: &'a [Term],
}

impl<'a> Configurations<'a> {
    pub fn new(block: &'a Block, style: Style) -> Self {
        let program = &block.program;
        let (mut closures, mut callers) = (Map::default(), Map::default());
        for function in (0..program.functions.len()).map(FunId::new) {
            let bodies = match (&program[function].body, matched_kind(program, function)) {
                (Body::Match { arms, .. }, Some(DataKind::Closure)) => {
                    closures.extend(arms.iter().map(|arm| (arm.ctor, (function, arm))));
                    continue;
                }
                (_, Some(DataKind::Bool)) if program[function].synthetic => continue,
                (Body::Match { arms, .. }, _) => {
                    arms.iter().map(|arm| (Some(arm.ctor), arm.body)).collect()
                }
                (Body::Plain(body), _) => vec![(None, *body)],
            };
            for (ctor, body) in bodies {
                let vars = program.terms.args(body);
                if let Head::Call(piece) = program.terms.head(body)
                    && program[piece].synthetic
                    && vars.iter().all(|&var| matches!(program.terms.head(var), Head::Var(_)))
                {
                    callers.entry(piece).or_insert(Caller { function, ctor, vars });
                }
            }
        }
        Self { notation: Notation::new(block, Reader::Person, style), closures, callers }
    }

    /// The arguments with which `caller` would pass on `args`.
    fn arguments_of(&self, caller: &Caller, args: Vec<Syntax>) -> Vec<Syntax> {
        let program = &self.notation.block.program;
        let count = program[caller.function].params.len();
        let arity = caller.ctor.map_or(0, |ctor| program.symbols[ctor].fields.len());
        let mut slots: Vec<_> = (0..count + arity).map(|_| None).collect();
        for (&var, arg) in caller.vars.iter().zip(args) {
            if let Head::Var(var) = program.terms.head(var) {
                slots[var as usize] = Some(arg);
            }
        }
        let fill = |slots: Vec<Option<Syntax>>| {
            slots.into_iter().map(|slot| slot.unwrap_or_else(|| Syntax::word("_"))).collect()
        };
        let fields = slots.split_off(count);
        if let Some(ctor) = caller.ctor {
            slots[0].get_or_insert_with(|| self.notation.construct(ctor, fill(fields)));
        }
        fill(slots)
    }

    /// On one line of at most `room` characters.
    pub fn show(&self, term: Term, variables: &Variables, room: usize) -> String {
        let mut text = String::new();
        for (largest_constant, depth) in LIMITS {
            let mut attempt = Attempt { of: self, variables, largest_constant, fuel: room };
            let syntax = attempt.term(term, None, depth);
            if attempt.fuel > 0 || depth == 1 {
                text = syntax.to_string();
                if text.chars().count() <= room {
                    return text;
                }
            }
        }
        text.chars().take(room - 1).collect::<String>() + DOTS
    }

    pub fn pattern(&self, ctor: CtorId, fields: Vec<String>) -> String {
        self.notation.pattern(ctor, fields.into_iter().map(Syntax::Word).collect()).to_string()
    }
}

fn matched_kind(program: &Program, id: FunId) -> Option<DataKind> {
    let Body::Match { .. } = program[id].body else { return None };
    Some(program.symbols.data(program[id].params[0].ty)?.kind)
}

/// What the variables of a function's body stand for, where the body is shown in place of a call.
struct Frame<'f> {
    args: Vec<Argument>,
    outer: Option<&'f Frame<'f>>,
}

enum Argument {
    Term(Term),
    Name(String),
}

struct Attempt<'a> {
    of: &'a Configurations<'a>,
    variables: &'a Variables,
    largest_constant: u32,
    /// Terms share their parts, so one can be far too large to walk.
    fuel: usize,
}

impl Attempt<'_> {
    fn term(&mut self, term: Term, frame: Option<&Frame>, depth: u32) -> Syntax {
        let notation = &self.of.notation;
        let (terms, symbols) = (&notation.block.program.terms, &notation.block.program.symbols);
        let (head, args) = (terms.head(term), terms.args(term));
        if !args.is_empty() && (depth == 0 || self.fuel == 0) {
            return Syntax::word(DOTS);
        }
        self.fuel = self.fuel.saturating_sub(usize::from(!args.is_empty()));
        match head {
            Head::Var(var) => match frame.map(|frame| (&frame.args[var as usize], frame.outer)) {
                Some((Argument::Term(term), outer)) => self.term(*term, outer, depth),
                Some((Argument::Name(name), _)) => Syntax::word(name),
                None => Syntax::word(self.variables.name(var)),
            },
            Head::Lit(literal) => notation.literal(literal),
            Head::Prim(prim) => {
                notation.primitive(prim, self.terms(args, frame, depth.saturating_sub(1)))
            }
            Head::Call(function) => self.call(function, args, frame, depth.saturating_sub(1)),
            Head::Ctor(ctor) => {
                let is_list = notation.is_of_list(ctor);
                let is_large = terms.is_constant(term) && terms.size(term) > self.largest_constant;
                if let Some(&(caller, arm)) = self.of.closures.get(&ctor) {
                    self.closure(caller, arm, args, frame, depth.saturating_sub(1))
                } else if is_list && is_large {
                    self.start_of_list(term, depth - 1)
                } else if is_large {
                    Syntax::Call(symbols[ctor].name.replace("Tuple", ""), vec![Syntax::word(DOTS)])
                } else if let (true, &[first, rest]) = (is_list, args) {
                    // The elements of a list are all on one level.
                    let fields =
                        vec![self.term(first, frame, depth - 1), self.term(rest, frame, depth)];
                    notation.construct(ctor, fields)
                } else {
                    notation.construct(ctor, self.terms(args, frame, depth.saturating_sub(1)))
                }
            }
        }
    }

    fn terms(&mut self, terms: &[Term], frame: Option<&Frame>, depth: u32) -> Vec<Syntax> {
        terms.iter().map(|&term| self.term(term, frame, depth)).collect()
    }

    fn start_of_list(&mut self, mut list: Term, depth: u32) -> Syntax {
        let notation = &self.of.notation;
        let terms = &notation.block.program.terms;
        let (mut items, mut size) = (Vec::new(), 0u32);
        while let &[item, rest] = terms.args(list)
            && size < self.largest_constant
            && matches!(terms.head(list), Head::Ctor(ctor) if notation.is_of_list(ctor))
        {
            items.push(self.term(item, None, depth));
            (list, size) = (rest, size.saturating_add(terms.size(item)).saturating_add(1));
        }
        items.extend((terms.arity(list) > 0).then(|| Syntax::word(DOTS)));
        Syntax::List(items.into())
    }

    fn call(&mut self, mut id: FunId, args: &[Term], outer: Option<&Frame>, depth: u32) -> Syntax {
        let program = &self.of.notation.block.program;
        if let Some(conditional) = self.conditional(id, args, outer, depth) {
            return conditional;
        }
        if let Body::Match { arms, default: None } = &program[id].body
            && let [arm] = &arms[..]
            && matched_kind(program, id) == Some(DataKind::Tuple)
            && program[id].synthetic
            && !self.of.callers.contains_key(&id)
        {
            return self.destructuring(arm, args, outer, depth);
        }
        let mut args = self.terms(args, outer, depth);
        if matched_kind(program, id) == Some(DataKind::Closure) {
            let closure = args.remove(0);
            return Syntax::Method(Box::new(closure), String::new(), args);
        }
        // A call that is halfway through its patterns is shown as it began.
        let mut passed = Set::default();
        while let Some(caller) = self.of.callers.get(&id).filter(|_| passed.insert(id)) {
            (id, args) = (caller.function, self.of.arguments_of(caller, args));
        }
        if let Some(moved) = program.leading_parameters.get(&id).and_then(|&at| args.get_mut(..=at))
        {
            moved.rotate_left(1);
        }
        let mark = if program[id].synthetic { "′" } else { "" };
        Syntax::Call(format!("{}{mark}", program[id].name.trim_start_matches('_')), args)
    }

    fn destructuring(
        &mut self,
        arm: &Arm,
        args: &[Term],
        outer: Option<&Frame>,
        depth: u32,
    ) -> Syntax {
        let mut variables = Variables { bound: self.variables.bound.clone() };
        let names: Vec<_> =
            arm.field_names.iter().map(|name| variables.bind(u32::MAX, name)).collect();
        let pattern = self.of.pattern(arm.ctor, names.clone());
        let value = self.term(args[0], outer, depth);
        let args =
            args.iter().copied().map(Argument::Term).chain(names.into_iter().map(Argument::Name));
        let body = self.term(arm.body, Some(&Frame { args: args.collect(), outer }), depth);
        Syntax::Word(format!("{{ let {pattern} = {value}; {body} }}"))
    }

    /// The `if` that the function stands for, if any, or just its branch once the test is decided.
    fn conditional(
        &mut self,
        id: FunId,
        args: &[Term],
        outer: Option<&Frame>,
        depth: u32,
    ) -> Option<Syntax> {
        let program = &self.of.notation.block.program;
        let Body::Match { arms, default } = &program[id].body else { return None };
        if !program[id].synthetic || matched_kind(program, id) != Some(DataKind::Bool) {
            return None;
        }
        let frame = Frame { args: args.iter().copied().map(Argument::Term).collect(), outer };
        let mut branch = |ctor, depth| {
            let body = arms.iter().find(|arm| arm.ctor == ctor).map(|arm| arm.body).or(*default)?;
            Some(self.term(body, Some(&frame), depth))
        };
        if let Head::Ctor(outcome) = program.terms.head(args[0]) {
            return branch(outcome, depth + 1);
        }
        // What is tested says more than the branches do.
        let [then, otherwise] =
            [CtorId::TRUE, CtorId::FALSE].map(|ctor| branch(ctor, depth.saturating_sub(2)));
        Some(Syntax::conditional(self.term(args[0], outer, depth + 1), then?, otherwise?))
    }

    fn closure(
        &mut self,
        caller: FunId,
        arm: &Arm,
        captured: &[Term],
        outer: Option<&Frame>,
        depth: u32,
    ) -> Syntax {
        let mut variables = Variables { bound: self.variables.bound.clone() };
        let params = &self.of.notation.block.program[caller].params;
        // Only what it captures could be hidden by a parameter.
        variables.truncate(if captured.is_empty() { 0 } else { usize::MAX });
        let names: Vec<_> =
            params[1..].iter().map(|param| variables.bind(u32::MAX, &param.name)).collect();
        let args =
            [String::new()].iter().chain(&names).cloned().map(Argument::Name).collect::<Vec<_>>();
        let args = args.into_iter().chain(captured.iter().copied().map(Argument::Term)).collect();
        let body = self.term(arm.body, Some(&Frame { args, outer }), depth);
        Syntax::Closure(names, Box::new(body))
    }
}
