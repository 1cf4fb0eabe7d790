//! Gives each call its own copy of a function that takes or gives something lazy.
//!
//! Otherwise one caller's thunk would make every other caller's value lazy too. Copies that turn
//! out the same are merged in the end.

use super::flow::Flow;
use super::retarget_calls;
use super::strictness::Marked;
use crate::residual::FnId;

/// Adds at most `room` nodes. `None` if there is nothing to copy.
pub fn unshare(functions: &[Marked], flow: &mut Flow, mut room: usize) -> Option<Vec<Marked>> {
    let cycle_count = flow.calls.cycle.iter().max()? + 1;
    let mut cycles = vec![Cycle::default(); cycle_count];
    let mut positions = Vec::new();
    for (index, Marked { function, .. }) in functions.iter().enumerate() {
        let (cycle, layout) = (&mut cycles[flow.calls.cycle[index]], &flow.layouts[index]);
        positions.push(cycle.members.len());
        cycle.members.push(index);
        cycle.size += function.body.size();
        cycle.is_lazy |= flow.classes.twin(layout.result).is_some();
        for param in &function.params {
            let slot = layout.vars[param.index()];
            cycle.is_lazy |=
                flow.classes.holds(slot.lazy) || flow.classes.twin(slot.class).is_some();
        }
    }

    // Each new function's original, and where the copy of its cycle starts.
    let mut order = vec![(0, 0)];
    let mut copies = Vec::new();
    while let Some(&(original, own_start)) = order.get(copies.len()) {
        let mut copy = functions[original].clone();
        retarget_calls(&mut copy.function.body, &mut |callee| {
            let cycle = flow.calls.cycle[callee.index()];
            let is_own = cycle == flow.calls.cycle[original];
            let cycle = &mut cycles[cycle];
            let start = match cycle.first_copy {
                _ if is_own => own_start,
                Some(start) if !cycle.is_lazy || cycle.size > room => start,
                first => {
                    room -= first.map_or(0, |_| cycle.size);
                    let start = order.len();
                    cycle.first_copy.get_or_insert(start);
                    order.extend(cycle.members.iter().map(|&member| (member, start)));
                    start
                }
            };
            FnId::new(start + positions[callee.index()])
        });
        copies.push(copy);
    }
    (copies.len() > functions.len()).then_some(copies)
}

/// Functions that call each other, and so are copied together.
#[derive(Clone, Default)]
struct Cycle {
    members: Vec<usize>,
    size: usize,
    is_lazy: bool,
    first_copy: Option<usize>,
}
