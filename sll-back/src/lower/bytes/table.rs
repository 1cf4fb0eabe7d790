//! Runs an automaton from a table where its next state is hard to predict. A jump that is
//! mispredicted costs as much as several lookups.

use std::rc::Rc;

use super::automaton::{Edge, State};
use super::branches::{Branches, set_branches, substitute};
use super::set::{BYTE, Set};
use crate::lang::{Symbols, Type};
use crate::lean::CollectVec;
use crate::lower::ssa::{Action, Exit, Function, Operand, Step, Test, Var};

/// A state is unpredictable unless one of its edges is taken this often.
const PREDICTABLE: f64 = 0.8;
/// The bits of a state in a packed row, which are enough to say where it is in 64 bits.
const FIELD: usize = 6;

#[derive(PartialEq)]
pub struct Table {
    /// By byte. The last is also that of every character above it.
    pub classes: Vec<u8>,
    /// By class and then by state, the code of the next state.
    pub rows: Vec<Vec<u8>>,
}

impl Table {
    /// Each row as one word, if it fits. A state's code is then the position of its field, so that a
    /// transition waits only for a shift and not for a load.
    pub fn packed(&self) -> Option<Vec<u64>> {
        let pack =
            |row: &Vec<u8>| row.iter().rfold(0, |word, &next| word << FIELD | u64::from(next));
        is_packed(self.rows[0].len()).then(|| self.rows.iter().map(pack).collect())
    }

    fn new(states: &[State], members: &[usize]) -> Option<Self> {
        let count = members.len();
        let next = |edge_to: Option<usize>| {
            code(members.iter().position(|&each| Some(each) == edge_to).unwrap_or(count), count)
        };
        let mut by_byte = vec![Vec::new(); 256];
        for &member in members {
            for edge in &states[member].edges {
                // The last byte stands for the characters above it.
                let is_last = edge.set.contains(0xff);
                (is_last || edge.set.last() < Some(0xff)).then_some(())?;
                let next = next(edge.to);
                for (first, last) in edge.set.ranges() {
                    (first..=last.min(0xff)).for_each(|byte| by_byte[byte as usize].push(next));
                }
            }
        }
        let mut table = Self { classes: Vec::new(), rows: Vec::new() };
        for row in by_byte {
            let class = table.rows.iter().position(|known| *known == row);
            table.classes.push(class.unwrap_or(table.rows.len()) as u8);
            table.rows.extend(class.is_none().then_some(row));
        }
        Some(table)
    }
}

const fn is_packed(states: usize) -> bool {
    states * FIELD <= 64
}

/// That of the state at this position. The one after the last stands for leaving the table.
const fn code(position: usize, states: usize) -> u8 {
    (if is_packed(states) { position * FIELD } else { position }) as u8
}

/// Puts a loop of states in a table if it gains by that, and says whether it does.
pub fn tabulate(
    function: &mut Function,
    states: &[State],
    members: &[usize],
    symbols: &mut Symbols,
) -> bool {
    let own = members.iter().map(|&member| &states[member]).collect_vec();
    let gains = own.len() < 256
        && 2 * own.iter().filter(|state| is_unpredictable(state, members)).count() >= own.len();
    let table = gains.then(|| Table::new(states, members)).flatten();
    table.map(|table| replace(function, &own, members, table, symbols)).is_some()
}

/// In text, or else in random bytes.
fn is_unpredictable(state: &State, members: &[usize]) -> bool {
    let is_inside = |edge: &&Edge| edge.to.is_some_and(|to| members.contains(&to));
    let models: [fn(&Set) -> f64; 2] = [Set::likelihood, |set| set.count().into()];
    models.iter().any(|weight| {
        let weights = state.edges.iter().filter(is_inside).map(|edge| weight(&edge.set));
        weights.clone().fold(0.0, f64::max) < PREDICTABLE * weights.sum::<f64>()
    })
}

/// Each state becomes a jump to one loop. That goes on in the state's own arms when the list ends, or
/// when an element has no next state.
fn replace(
    function: &mut Function,
    states: &[&State],
    members: &[usize],
    table: Table,
    symbols: &mut Symbols,
) {
    let (cfg, first, count) = (function.cfg(), states[0], states.len());
    let byte = symbols.intern_type(Type::Scalar(BYTE));
    let [list, head, tail] =
        [first.split.list, first.split.head, first.split.tail].map(|var| function.add_like(var));
    let [current, next] = ["state", "next"].map(|name| function.add_var(name, byte));
    let carried = first.carried.iter().map(|&var| function.add_like(var)).collect_vec();
    let with = |vars: [Var; 2]| [&vars[..], &carried].concat();
    let operands = |vars: &[Var]| vars.iter().copied().map(Operand::Var).collect_vec();
    let (model, start) = (function.blocks[first.block].clone(), function.blocks.len());
    let add = |function: &mut Function, params: &[Var], exit, args: &[Var]| {
        let mut block = model.without_code();
        (block.params, block.exit) = (params.to_vec(), exit);
        block.args = operands(args);
        function.blocks.push(block);
        function.blocks.len() - 1
    };
    let header = add(function, &with([current, list]), model.exit.clone(), &[list]);
    let nil = add(function, &[], Exit::Return, &[]);
    let cons = add(function, &[head, tail], Exit::Return, &[]);
    let again = add(function, &[], Exit::Jump(header), &with([next, tail]));
    function.blocks[header].retarget(&|arm| if arm == first.split.nil { nil } else { cons });

    let only = |position| Set::range(code(position, count).into(), code(position, count).into());
    let (mut ends, mut exits) = (Vec::new(), Vec::new());
    let shared = operands(&with([current, list])[1..]);
    for (position, state) in states.iter().enumerate() {
        let &&State { block, split, ref carried, ref edges } = state;
        let own = [&[split.list], &carried[..]].concat();
        for id in (block + 1..start).filter(|&id| cfg.dominates(block, id)) {
            function.blocks[id].rewrite(&mut |operand| substitute(operand, &own, &shared));
        }
        let code = symbols.intern_literal(Set::literal(BYTE, code(position, count).into()));
        let entry = &mut function.blocks[block];
        entry.exit = Exit::Jump(header);
        entry.args = [vec![Operand::Lit(code)], operands(&own)].concat();
        ends.push((only(position), add(function, &[], Exit::Jump(split.nil), &[])));
        let leaving = edges.iter().filter(|edge| edge.to.is_none_or(|to| !members.contains(&to)));
        let mut arms: Vec<(Set, usize)> = Vec::new();
        for Edge { set, arm, .. } in leaving {
            match arms.last_mut().filter(|last| last.1 == *arm) {
                Some(last) => last.0 = last.0.union(set),
                None => arms.push((set.clone(), *arm)),
            }
        }
        if let Some(&(_, first)) = arms.first() {
            // A state that only hands its element on to be tested has no arms to choose from.
            if first != split.cons {
                let test = Branches { on: split.head, arms, steps: 0 };
                set_branches(function, split.cons, test, symbols);
            }
            exits.push((only(position), add(function, &[], Exit::Jump(split.cons), &[head, tail])));
        }
    }
    set_branches(function, nil, Branches { on: current, arms: ends, steps: 0 }, symbols);

    let args = vec![Operand::Var(current), Operand::Var(head)];
    let step = Step { var: Some(next), action: Action::Transition(Rc::new(table)), args };
    function.blocks[cons].steps.push(step);
    function.blocks[cons].exit = Exit::Jump(again);
    if !exits.is_empty() {
        let leave = add(function, &[], Exit::Return, &[]);
        set_branches(function, leave, Branches { on: current, arms: exits, steps: 0 }, symbols);
        let stop = symbols.intern_literal(Set::literal(BYTE, code(count, count).into()));
        let arms = vec![(Test::Ranges(vec![(stop, stop)]), leave), (Test::Otherwise, again)];
        let cons = &mut function.blocks[cons];
        (cons.exit, cons.args) = (Exit::Match(arms), vec![Operand::Var(next)]);
    }
    function.reorder();
}
