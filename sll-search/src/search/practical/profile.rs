//! What the whistle needs to know of a configuration.

use crate::hash::mix;
use crate::lang::{DataKind, Head, Term, TypeId};
use crate::search::machine::{Config, Machine};
use crate::search::shape::{HOLE, bit};

#[derive(Default)]
pub struct Profile {
    /// The calls that wait for the redex, outermost first, and then the redex.
    pub frames: Vec<Frame>,
    /// A hash of the frames' rules.
    pub spine: u64,
    /// A hash of their sites.
    pub sites: u64,
    /// Its nodes, with each piece of data as one.
    pub nodes: u32,
    /// Those of them that are cells of lists that are not constant.
    pub cells: u32,
    /// A hash of the set of the pieces of data in it.
    pub data: u64,
    /// A hash of the set of the rules and constructors in it, and of the frames' rules.
    pub heads: u64,
}

#[derive(Clone, Copy)]
pub struct Frame {
    /// A hash of its rule, and of the set of the data and closures in the arguments that it holds.
    pub site: u64,
    /// The nodes of the frame and of those inside it.
    pub size: u32,
    /// It holds constant text, which no two contexts walk alike.
    pub has_text: bool,
}

fn set_hash(mut members: Vec<u64>) -> u64 {
    members.sort_unstable();
    members.dedup();
    members.into_iter().fold(0, mix)
}

impl Profile {
    pub fn of(machine: &mut Machine, config: &Config) -> Self {
        let mut profile = Self::default();
        let (mut term, mut data, mut heads) = (config.term, Vec::new(), Vec::new());
        for depth in 0..=config.spine.len() {
            let inner = config.spine.get(depth).map(|&index| index as usize);
            let (mut site, mut has_text) = (Vec::new(), false);
            let mut pending = machine.algebra.args(term).to_vec();
            inner.into_iter().for_each(|index| _ = pending.remove(index));
            let mut thunks = Vec::new();
            while let Some(part) = pending.pop() {
                machine.algebra.work += 1;
                profile.nodes += 1;
                let (algebra, head) = (&*machine.algebra, machine.algebra.head(part));
                match head {
                    _ if machine.is_data(part) => {
                        data.push(part.0.into());
                        site.push(part.0.into());
                        has_text |= is_text(machine, part);
                        continue;
                    }
                    Head::Var(_) if algebra.arity(part) == 0 || thunks.contains(&part) => continue,
                    Head::Var(_) => thunks.push(part),
                    _ if algebra.shape(part).skeleton == HOLE => {}
                    Head::Ctor(ctor)
                        if kind(machine, algebra.program.symbols[ctor].owner)
                            != Some(DataKind::Closure) =>
                    {
                        let owner = algebra.program.symbols[ctor].owner;
                        let is_list = kind(machine, owner) == Some(DataKind::List);
                        profile.cells += u32::from(is_list && !algebra.is_closed(part));
                        heads.push(head.code());
                    }
                    Head::Ctor(_) | Head::Lit(_) => {
                        heads.push(head.code());
                        site.push(head.code() << 32);
                    }
                    Head::Call(_) => heads.push(head.code()),
                    Head::Prim(_) => {}
                }
                pending.extend_from_slice(algebra.args(part));
            }
            let (algebra, head) = (&*machine.algebra, machine.algebra.head(term));
            let site = mix(set_hash(site), head.code());
            heads.push(!head.code());
            profile.frames.push(Frame { site, size: algebra.size(term), has_text });
            profile.sites = mix(profile.sites, site);
            profile.spine = mix(mix(profile.spine, head.code()), inner.unwrap_or(0) as u64);
            term = inner.map_or(term, |index| machine.unshared(algebra.arg(term, index)));
        }
        (profile.data, profile.heads) = (set_hash(data), set_hash(heads));
        profile
    }

    /// For each depth, the hashes of the frames outside it and of those from it on.
    pub fn splits(&self) -> Vec<(u64, u64)> {
        let (mut context, mut callee) = (0, 0);
        let outside = |frame: &Frame| {
            let outer = context;
            context = mix(context, frame.site);
            (outer, 0)
        };
        let mut splits: Vec<_> = self.frames.iter().map(outside).collect();
        for (split, frame) in splits.iter_mut().zip(&self.frames).rev() {
            callee = mix(callee, frame.site);
            split.1 = callee;
        }
        splits
    }

    /// The least depth that has a context, and from which on no frame holds constant text.
    pub fn outside_text(&self) -> usize {
        self.frames.iter().rposition(|frame| frame.has_text).map_or(1, |depth| depth + 1)
    }

    pub fn redex(&self) -> u64 {
        self.frames[self.frames.len() - 1].site
    }

    /// How many of the outer frames are those of `earlier`, and wait in both.
    pub fn common_context(&self, earlier: &Self) -> usize {
        let waiting = self.frames.len().min(earlier.frames.len()) - 1;
        self.frames
            .iter()
            .zip(&earlier.frames)
            .take(waiting)
            .take_while(|(a, b)| a.site == b.site)
            .count()
    }

    /// The depths here and in `earlier` of a call that has recursed, given how many frames have
    /// waited all the while since. Then more frames lie between those and the same call.
    pub fn recursion_from(&self, earlier: &Self, waited: usize) -> Option<(usize, usize)> {
        let (ours, theirs) = (&self.frames, &earlier.frames);
        let inner = ours
            .iter()
            .rev()
            .zip(theirs.iter().rev())
            .take_while(|(a, b)| a.site == b.site)
            .count();
        let (here, there) = (ours.len() - inner, theirs.len() - inner);
        (inner > 0 && here > there && waited >= there && ours[here].size >= theirs[there].size)
            .then_some((here, there))
    }
}

fn kind(machine: &Machine, ty: TypeId) -> Option<DataKind> {
    machine.algebra.program.symbols.data(ty).map(|data| data.kind)
}

fn is_text(machine: &Machine, data: Term) -> bool {
    let algebra = &*machine.algebra;
    let is_list = algebra.type_of(data).and_then(|ty| kind(machine, ty)) == Some(DataKind::List);
    is_list && matches!(algebra.head(algebra.arg(data, 0)), Head::Lit(_))
}

/// Compares two terms with one skeleton, literal by literal.
pub struct Comparison<'m, 'a> {
    machine: &'m Machine<'a>,
    literals: u32,
    thunks: Vec<Term>,
    /// The upper one's literals that must not differ.
    fixed: u64,
    differing: u64,
}

impl<'m, 'a> Comparison<'m, 'a> {
    /// A bit for each literal of `upper` where `lower` has something else. There is no answer if one
    /// of those is `fixed`, or if they have different data.
    pub fn differences(
        machine: &'m Machine<'a>,
        upper: Term,
        lower: Term,
        fixed: u64,
    ) -> Option<u64> {
        let mut comparison = Self { machine, literals: 0, thunks: Vec::new(), fixed, differing: 0 };
        comparison.compare(upper, lower, true).then_some(comparison.differing)
    }

    fn compare(&mut self, upper: Term, lower: Term, mut is_numbered: bool) -> bool {
        let algebra = &*self.machine.algebra;
        let arity = algebra.arity(upper);
        if arity == 0 {
            if is_numbered && algebra.is_closed(upper) && algebra.shape(upper).skeleton == HOLE {
                self.differing |= if upper.0 == lower.0 { 0 } else { bit(self.literals) };
                self.literals += 1;
            }
            return self.differing & self.fixed == 0;
        }
        if self.machine.is_data(upper) {
            if self.machine.is_data(lower) {
                return upper.0 == lower.0;
            }
            is_numbered = false;
        } else if let Head::Var(_) = algebra.head(upper) {
            if self.thunks.contains(&upper) {
                return true;
            }
            self.thunks.push(upper);
        }
        let mut index = 0;
        while index < arity.min(algebra.arity(lower))
            && self.compare(algebra.arg(upper, index), algebra.arg(lower, index), is_numbered)
        {
            index += 1;
        }
        index == arity
    }
}

/// Whether `term` is `pattern` with terms for its variables, each occurrence on its own.
pub fn covers(machine: &mut Machine, pattern: Term, term: Term) -> bool {
    let (mut pending, mut thunks) = (vec![(pattern, term)], Vec::new());
    while let Some((pattern, term)) = pending.pop() {
        machine.algebra.work += 1;
        let (unshared, term) = (machine.unshared(pattern), machine.unshared(term));
        let algebra = &*machine.algebra;
        if unshared == term
            || matches!(algebra.head(unshared), Head::Var(_))
            || thunks.contains(&pattern)
        {
            continue;
        }
        if algebra.is_closed(unshared) || algebra.head(unshared) != algebra.head(term) {
            return false;
        }
        thunks.extend((unshared != pattern).then_some(pattern));
        pending
            .extend(algebra.args(unshared).iter().copied().zip(algebra.args(term).iter().copied()));
    }
    true
}
