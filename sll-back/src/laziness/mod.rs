//! Residual code, which is evaluated by need, to eager code with as few thunks as will do.
//! `docs/laziness.md` lists the passes.

mod arrays;
mod build;
mod credit;
mod demand;
mod inline;
mod iterators;
mod marked;
mod merge;
mod schedule;
mod sink;
mod speculation;
mod steps;
mod streams;
mod thunks;
mod types;
mod values;

use crate::eager;
use crate::lang::{Block, Entry, RustType, Symbols};
use crate::lean::CollectVec;
use crate::residual::{Code, simplify};
use crate::syntax::settings::Property;
use arrays::Bounded;
use credit::{Credit, Price};
use demand::{Analysis, Goal};
use streams::Streams;
use thunks::Thunks;
use types::FieldTable;
use values::Values;

/// Code that has thunks is inlined to at most this many times its nodes, and some more. If it keeps
/// them, and comes to more steps than it had nodes and this slack, it is not copied after all.
const GROWTH: usize = 2;
const SLACK: usize = 500;
/// The nodes, beyond twice its own, that demand analysis may copy. Most of its versions are only
/// steps towards the answer, or are merged again if nothing is lazy.
const VERSION_SLACK: usize = 10_000;
/// How often the analyses may be repeated on code in which calls have been inlined.
const INLINING_ROUNDS: u32 = 2;

/// The eager form of `code`, which is a residual program of `entry`. The entry's arguments and
/// result hold no thunks.
pub fn make_eager(mut code: Code, block: &mut Block, entry: &Entry) -> eager::Code {
    let (terms, symbols) = (Terms::of(entry, block), &mut block.program.symbols);
    for &position in &terms.iterators {
        iterators::read_in_order(&mut code, symbols, position);
    }
    inline::inline_projections(&mut code);
    let bounded = terms.may_grow.then(|| Bounded::new(&code, symbols)).flatten();
    let Some(bounded) = bounded else { return convert(code, block, &terms) };
    let usual = convert(code.clone(), block, &terms);
    let delays = count(&usual).1;
    if delays == 0 || count(&convert(bounded.code.clone(), block, &terms)).1 >= delays {
        return usual;
    }
    bounded.guard(&mut code, &mut block.program.symbols);
    convert(code, block, &terms)
}

fn convert(mut code: Code, block: &mut Block, terms: &Terms) -> eager::Code {
    let size = code.size();
    let mut attempt = |allowance, version_room| {
        let symbols = &mut block.program.symbols;
        let mut eager = add_thunks(&mut code, symbols, terms, allowance, version_room);
        schedule::schedule(&mut eager, block);
        merge::merge_copies(&mut eager);
        eager
    };
    // Only now is it known how many of the copies stay apart.
    let eager = attempt(GROWTH * size + SLACK, 2 * size + VERSION_SLACK);
    let (steps, delays) = count(&eager);
    if delays > 0 && steps > size + SLACK { attempt(0, 0) } else { eager }
}

/// What an entry's signature and settings ask of this stage.
struct Terms {
    goal: Goal,
    /// Positions among its parameters.
    iterators: Vec<usize>,
    /// Otherwise every list that is needed is built whole.
    has_streams: bool,
    /// It would rather make an array that is not needed than delay the updates of one.
    affords_arrays: bool,
    /// It may get a second version. One with an iterator cannot tell a length beforehand.
    may_grow: bool,
}

impl Terms {
    fn of(entry: &Entry, block: &Block) -> Self {
        let signature = &block.interface.signatures[entry.signature].resolved;
        let is_iterator = |ty: &RustType| matches!(ty, RustType::Iterator(_));
        let mut iterators = (0..signature.params.len()).collect_vec();
        iterators.retain(|&position| is_iterator(&signature.params[position]));
        let goal = match entry.settings.strict && iterators.is_empty() {
            _ if is_iterator(&signature.result) => Goal::Items,
            true => Goal::Everything,
            false => Goal::Result,
        };
        let ensures = |property| entry.settings.ensure.iter().any(|it| it.0 == property);
        Self {
            goal,
            has_streams: !iterators.is_empty()
                || goal != Goal::Everything && !ensures(Property::NoThunks),
            affords_arrays: ensures(Property::NoThunks) || ensures(Property::InPlace),
            may_grow: iterators.is_empty()
                && !entry.settings.ensure.iter().any(|it| matches!(it.0, Property::SizeAtMost(_))),
            iterators,
        }
    }
}

/// Decides what is delayed, with at most about `allowance` nodes of code to work on. Demand analysis
/// may copy `version_room` nodes.
fn add_thunks(
    code: &mut Code,
    symbols: &mut Symbols,
    terms: &Terms,
    allowance: usize,
    version_room: usize,
) -> eager::Code {
    let (types, mut rounds) = (FieldTable::new(symbols), 0);
    loop {
        code.functions.iter_mut().for_each(sink::sink_bindings);
        let values = Values::new(code, symbols, &types, &terms.iterators);
        let streams = terms.has_streams.then(|| Streams::new(code, symbols, &types, &values));
        let streams = streams.unwrap_or_default();
        let mut credit = Credit::new(code, &values, symbols, terms.affords_arrays);
        let mut marked =
            Analysis::new(code, symbols, &types, &streams, version_room).mark(terms.goal);
        let mut thunks = Thunks::new(code, &mut marked, symbols, &types, &credit);
        if thunks.is_lazy() {
            let room = allowance.saturating_sub(code.size()) / 2;
            if let Some(copies) = thunks::unshare(code, &marked, &mut thunks, room) {
                marked = copies;
                thunks = Thunks::new(code, &mut marked, symbols, &types, &credit);
            }
            if rounds < INLINING_ROUNDS && inline::inline_choices(code, &marked, &thunks, room) {
                simplify(code, symbols);
                rounds += 1;
                continue;
            }
            if thunks.has_last_resort {
                credit.limit = Price::LastResort;
                thunks = Thunks::new(code, &mut marked, symbols, &types, &credit);
            }
        }
        return build::build(code, &marked, thunks, symbols, terms.goal == Goal::Items);
    }
}

/// The steps of `code`, and how many of them make a thunk.
fn count(code: &eager::Code) -> (usize, usize) {
    let (mut steps, mut delays) = (0, 0);
    for function in &code.functions {
        function.body.walk(&mut |value| {
            steps += 1;
            delays += usize::from(matches!(value, eager::Value::Delay(..)));
        });
    }
    (steps, delays)
}
