//! Gives each call its own copy of a function that takes or gives something lazy.
//!
//! Otherwise one caller's thunk would make every other caller's value lazy too. Copies that turn
//! out the same are merged in the end.

use super::Thunks;
use crate::laziness::marked::Function;
use crate::residual::{Code, FnId};

/// Functions that call each other, and so are copied together.
#[derive(Clone, Default)]
struct Cycle {
    size: usize,
    is_lazy: bool,
    first_copy: Option<usize>,
}

/// Adds at most `room` nodes. `None` if there is nothing to copy.
pub fn unshare(
    code: &Code,
    functions: &[Function],
    thunks: &mut Thunks,
    mut room: usize,
) -> Option<Vec<Function>> {
    let Thunks { classes, slots_of, cycles: components, .. } = thunks;
    let mut cycles = vec![Cycle::default(); components.members.len()];
    let mut positions = vec![0; functions.len()];
    for (cycle, members) in cycles.iter_mut().zip(&components.members) {
        for (position, &member) in members.iter().enumerate() {
            positions[member] = position;
            let (source, slots) =
                (&code.functions[functions[member].source.index()], &slots_of[member]);
            cycle.size += source.body.size();
            for slot in source.params.iter().map(|it| slots.vars[it.index()]).chain([slots.result])
            {
                cycle.is_lazy |= classes.holds(slot.lazy) || classes.twin(slot.class).is_some();
            }
        }
    }

    // Each new function's original, and where the copy of its cycle starts.
    let mut order = vec![(0, 0)];
    let mut copies = Vec::new();
    while let Some(&(original, own_start)) = order.get(copies.len()) {
        let mut copy = functions[original].clone();
        copy.body.for_callees(&mut |callee| {
            let called = components.of[callee.index()];
            let cycle = &mut cycles[called];
            let start = match cycle.first_copy {
                _ if called == components.of[original] => own_start,
                Some(start) if !cycle.is_lazy || cycle.size > room => start,
                first => {
                    room -= first.map_or(0, |_| cycle.size);
                    let start = order.len();
                    cycle.first_copy.get_or_insert(start);
                    order.extend(components.members[called].iter().map(|&member| (member, start)));
                    start
                }
            };
            *callee = FnId::new(start + positions[callee.index()]);
        });
        copies.push(copy);
    }
    (copies.len() > functions.len()).then_some(copies)
}
