//! Prefilters for the searches that are not plain automata: they count places, remember them, or go back
//! to them. The two runs are followed through the code itself, on words that are narrowed as needed.

use std::rc::Rc;

use super::branches::{Branches, Split, branches, predicate, split};
use super::prefilter::{self, WINDOW, WORDS};
use super::set::{BYTE, Set};
use crate::hash::Map;
use crate::lang::{CtorId, Symbols};
use crate::lower::ssa::{Action, Context, Exit, Function, Operand, Step, Test, Var};
use crate::prim::{Literal, Op};

/// The most blocks that are run for one loop.
const FUEL: usize = 20_000;

/// Places are counted from where the first run starts.
#[derive(Clone, PartialEq)]
enum Value {
    ListFrom(usize),
    ElementAt(usize),
    /// What a variable had at the start, plus this.
    Old(Var, u128),
    Number(u128),
    Constant(Operand),
}

/// How far a run has come.
struct Run {
    /// Each block in which it matched the list, with the values that were live.
    visits: Vec<(usize, Vec<Value>)>,
    /// The place and the set that it has to know more of, unless it has done something.
    question: Option<(usize, Set)>,
}

struct Replay<'a> {
    function: &'a Function,
    symbols: &'a Symbols,
    live: Vec<Vec<usize>>,
    tests: Vec<Option<Branches>>,
    /// Every value of an element.
    all: Set,
    fuel: usize,
    /// How many places have been read.
    width: usize,
}

pub fn add_prefilters(function: &mut Function, symbols: &Symbols) {
    let cfg = function.cfg();
    let start = |id: usize| {
        let block = &function.blocks[id];
        (cfg.is_header(id) && block.steps.is_empty() && block.prefilter.is_none()).then_some(())?;
        let split = split(function, id, symbols).filter(|it| block.params.contains(&it.list))?;
        Some((id, split, Set::all(symbols.scalar(function.var_type(split.head))?)?))
    };
    let starts: Vec<_> = (0..function.blocks.len()).filter_map(start).collect();
    if starts.is_empty() {
        return;
    }
    let uses = function.use_counts();
    let mut replay = Replay {
        function,
        symbols,
        live: function.live_in(&cfg, &[]),
        tests: (0..function.blocks.len())
            .map(|id| branches(function, id, &uses, symbols))
            .collect(),
        all: Set::default(),
        fuel: 0,
        width: 0,
    };
    let mut filters = Vec::new();
    for (id, split, all) in starts {
        (replay.all, replay.fuel, replay.width) = (all, FUEL, 0);
        filters.extend(replay.filter(id, split).map(|filter| (id, filter)));
    }
    filters.into_iter().for_each(|(id, it)| function.blocks[id].prefilter = Some(Rc::new(it)));
}

impl Replay<'_> {
    fn filter(&mut self, start: usize, split: Split) -> Option<prefilter::Prefilter> {
        let params = &self.function.blocks[start].params;
        let old = |&it: &Var| if it == split.list { Value::ListFrom(0) } else { Value::Old(it, 0) };
        let first: Vec<_> = params.iter().map(old).collect();
        // An element that no word is likely to have shows how the second run starts.
        let visits = self.run(start, &first, &[Set::range(1, 1)]).visits;
        let mut second = visits.into_iter().skip(1).find(|visit| visit.0 == start)?.1;
        second.truncate(params.len());
        let mut counters = Vec::new();
        for (&param, value) in params.iter().zip(&second) {
            match *value {
                _ if param == split.list => (*value == Value::ListFrom(1)).then_some(())?,
                Value::Old(var, 1) if var == param => counters.push(param),
                _ => (*value == Value::Old(param, 0)).then_some(())?,
            }
        }
        let is_utf8 = self.symbols.scalar(self.function.var_type(split.head)) != Some(BYTE);
        let (mut open, mut words) = (vec![Vec::new()], Vec::new());
        while let Some(mut word) = open.pop() {
            let [a, b] = [&first, &second].map(|values| self.run(start, values, &word));
            (self.fuel > 0 && words.len() <= WORDS).then_some(())?;
            if a.visits.iter().any(|visit| b.visits.contains(visit)) {
                continue;
            }
            let earlier = |own: (usize, Set)| b.question.filter(|it| it.0 < own.0).unwrap_or(own);
            let longest = if is_utf8 { WINDOW / 4 } else { WINDOW };
            let Some((place, set)) = a.question.map(earlier).filter(|it| it.0 < longest) else {
                words.push(word);
                continue;
            };
            self.width = self.width.max(place + 1);
            word.resize(word.len().max(place + 1), self.all.clone());
            for part in [word[place].intersection(&set), word[place].without(&set)] {
                word[place] = part;
                open.extend((!word[place].is_empty()).then(|| word.clone()));
            }
        }
        let filter = prefilter::for_words(&words, self.width, is_utf8)?;
        Some(prefilter::Prefilter { counters, ..filter })
    }

    fn run(&mut self, start: usize, values: &[Value], word: &[Set]) -> Run {
        let params = self.function.blocks[start].params.iter().copied();
        let (mut known, mut visits) = (params.zip(values.iter().cloned()).collect(), Vec::new());
        let mut at = start;
        loop {
            match self.block(at, &mut known, word, &mut visits) {
                Ok(next) => at = next,
                Err(question) => return Run { visits, question },
            }
        }
    }

    /// The next block, or else the question of a [`Run`].
    fn block(
        &mut self,
        id: usize,
        known: &mut Map<Var, Value>,
        word: &[Set],
        visits: &mut Vec<(usize, Vec<Value>)>,
    ) -> Result<usize, Option<(usize, Set)>> {
        self.fuel = self.fuel.checked_sub(1).ok_or(None)?;
        let (block, test) = (&self.function.blocks[id], self.tests[id].as_ref());
        if let Some(split) =
            split(self.function, id, self.symbols).filter(|_| block.steps.is_empty())
        {
            let Value::ListFrom(place) = value(known, split.list) else { return Err(None) };
            let live =
                block.params.iter().copied().chain(self.live[id].iter().map(|&it| Var::new(it)));
            visits.push((id, live.map(|var| value(known, var)).collect()));
            word.get(place).ok_or_else(|| Some((place, self.all.clone())))?;
            known.insert(split.head, Value::ElementAt(place));
            known.insert(split.tail, Value::ListFrom(place + 1));
            return Ok(split.cons);
        }
        for step in &block.steps[..test.map_or(block.steps.len(), |test| test.steps)] {
            let result = self.step(step, known, word)?;
            known.extend(step.var.zip(result));
        }
        match (test, &block.exit) {
            (Some(Branches { on, arms, .. }), _) => {
                for (set, arm) in arms {
                    if passes(&value(known, *on), set, word)? {
                        return Ok(*arm);
                    }
                }
                Err(None)
            }
            (_, Exit::Jump(next)) => {
                let args: Option<Vec<_>> =
                    block.args.iter().map(|arg| self.operand(known, arg)).collect();
                known.extend(
                    self.function.blocks[*next].params.iter().copied().zip(args.ok_or(None)?),
                );
                Ok(*next)
            }
            (_, Exit::Match(arms)) => match value(known, block.scrutinee()) {
                Value::Constant(Operand::Ctor { ctor, fields, .. }) if fields.is_empty() => {
                    let arm = arms.iter().find(|arm| arm.0 == Test::Ctor(ctor));
                    Ok(arm.unwrap_or(&arms[arms.len() - 1]).1)
                }
                _ => Err(None),
            },
            _ => Err(None),
        }
    }

    fn step(
        &self,
        step: &Step,
        known: &Map<Var, Value>,
        word: &[Set],
    ) -> Result<Option<Value>, Option<(usize, Set)>> {
        if let Some((on, set)) = predicate(step, self.symbols) {
            let truth =
                if passes(&value(known, on), &set, word)? { CtorId::TRUE } else { CtorId::FALSE };
            return Ok(Some(Value::Constant(Operand::construct(truth, Vec::new()))));
        }
        let is_sum = |op: &Op| matches!(op, Op::Add | Op::Method("wrapping_add"));
        let args: Option<Vec<_>> = step.args.iter().map(|arg| self.operand(known, arg)).collect();
        match (&step.action, &args.ok_or(None)?[..]) {
            (
                Action::Prim(prim),
                &[Value::Old(var, a), Value::Number(b)] | &[Value::Number(b), Value::Old(var, a)],
            ) if is_sum(&self.symbols[*prim].op) && self.symbols.operand_type(*prim).is_some() => {
                Ok(Some(Value::Old(var, a + b)))
            }
            (Action::Prim(prim), [Value::Constant(Operand::Ctor { ctor: CtorId::FALSE, .. })])
                if self.symbols[*prim].op == Op::Cast =>
            {
                Ok(Some(Value::Number(0)))
            }
            (Action::Combine, &[Value::Old(sum, _), Value::Number(0)]) => {
                let begin = self.function.steps().find(|step| step.var == Some(sum));
                match begin.map(|step| &step.action) {
                    Some(Action::Begin(Context::Accumulator(monoid))) if is_sum(&monoid.op) => {
                        Ok(None)
                    }
                    _ => Err(None),
                }
            }
            _ => Err(None),
        }
    }

    fn operand(&self, known: &Map<Var, Value>, operand: &Operand) -> Option<Value> {
        match operand {
            Operand::Var(var) => Some(value(known, *var)),
            Operand::Lit(it) if matches!(self.symbols[*it], Literal::Int(_, 0..64)) => {
                let Literal::Int(_, number) = self.symbols[*it] else { return None };
                Some(Value::Number(number))
            }
            _ => operand.is_constant().then(|| Value::Constant(operand.clone())),
        }
    }
}

fn value(known: &Map<Var, Value>, var: Var) -> Value {
    known.get(&var).cloned().unwrap_or(Value::Old(var, 0))
}

/// Whether an element of the word is in the set, or else what has to be asked.
fn passes(element: &Value, set: &Set, word: &[Set]) -> Result<bool, Option<(usize, Set)>> {
    let Value::ElementAt(place) = *element else { return Err(None) };
    match (word[place].intersection(set).is_empty(), word[place].without(set).is_empty()) {
        (false, false) => Err(Some((place, set.clone()))),
        (_, is_inside) => Ok(is_inside),
    }
}
