//! What is known of the functions that make lists.

use super::leaves::{self, LONGEST_PATH, Parts, Path, Step};
use crate::graph::reachable;
use crate::hash::{Map, Set};
use crate::lang::Symbols;
use crate::residual::edit::{self, for_tails};
use crate::residual::{Code, Expr, FnId, Function, Var};

/// The nodes of a list of eight atoms.
const LARGEST_UNROLLED: usize = 17;

/// By function: the position of the parameter that its list always ends in, and that it has no other
/// use for. Then `f(x, rest)` is `append(f(x, []), rest)`.
pub fn tail_parameters(code: &Code, symbols: &Symbols) -> Vec<Option<usize>> {
    // A node for each parameter that may be one, with edges to those that count on it.
    let (mut first_nodes, mut count) = (Vec::new(), 0);
    for function in &code.functions {
        first_nodes.push(count);
        count += function.params.len();
    }
    let (mut dependents, mut failed) = (vec![Vec::new(); count], Vec::new());
    for (function, &first) in code.functions.iter().zip(&first_nodes) {
        let uses = symbols.is_list(function.result).then(|| edit::count_uses(function));
        for (node, &param) in (first..).zip(&function.params) {
            let uses = uses.as_deref().unwrap_or_default();
            let mut ending = Ending { symbols, uses, end: param, found: 0, relied_on: Vec::new() };
            let holds = !uses.is_empty()
                && function.var_type(param) == function.result
                && ending.is_only_use(param, &function.body);
            if !holds {
                failed.push(node);
            }
            for (callee, position) in ending.relied_on {
                dependents[first_nodes[callee.index()] + position].push(node);
            }
        }
    }
    let has_failed = reachable(&dependents, failed);
    let tail = |(function, &first): (&Function, &usize)| {
        has_failed[first..first + function.params.len()].iter().position(|&has_failed| !has_failed)
    };
    code.functions.iter().zip(&first_nodes).map(tail).collect()
}

struct Ending<'a> {
    symbols: &'a Symbols,
    /// By variable.
    uses: &'a [u32],
    /// What the list should end in, and how often it has been found there.
    end: Var,
    found: u32,
    /// The parameters that have to be tails too.
    relied_on: Vec<(FnId, usize)>,
}

impl Ending<'_> {
    /// Whether `list` ends in `end` on every path, and nothing else uses that.
    fn is_only_use(&mut self, end: Var, list: &Expr) -> bool {
        let outer = (self.end, self.found);
        (self.end, self.found) = (end, 0);
        let holds = self.attempt(list) && self.found == self.uses[end.index()];
        (self.end, self.found) = outer;
        holds
    }

    /// As [`Self::holds`], but it notes nothing if it fails, as it does if `list` only diverges.
    fn attempt(&mut self, list: &Expr) -> bool {
        let (found, relied_on) = (self.found, self.relied_on.len());
        let holds = self.holds(list) && self.found > found;
        if !holds {
            self.found = found;
            self.relied_on.truncate(relied_on);
        }
        holds
    }

    fn holds(&mut self, list: &Expr) -> bool {
        match list {
            Expr::Var(var) => {
                self.found += u32::from(*var == self.end);
                *var == self.end
            }
            Expr::Let(var, value, body) if self.attempt(value) => self.is_only_use(*var, body),
            Expr::Let(_, _, body) => self.holds(body),
            Expr::Case(case) => case.branches().all(|branch| self.holds(branch)),
            Expr::Ctor(ctor, fields) => {
                self.symbols.is_list(self.symbols[*ctor].owner)
                    && fields.last().is_some_and(|tail| self.holds(tail))
            }
            Expr::Call(callee, args) => {
                let position = (0..args.len()).rev().find(|&at| self.attempt(&args[at]));
                self.relied_on.extend(position.map(|position| (*callee, position)));
                position.is_some()
            }
            _ => edit::diverges(self.symbols, list),
        }
    }
}

/// A function, and the path to a list in its result.
pub type Source = (FnId, Path);

pub struct Producers {
    /// [`tail_parameters`], and those of some functions that were added since.
    pub tails: Map<FnId, usize>,
    builds: Map<Source, bool>,
}

impl Producers {
    pub fn new(code: &Code, symbols: &Symbols) -> Self {
        let tails = tail_parameters(code, symbols).into_iter().enumerate();
        let tails = tails.filter_map(|(id, tail)| Some((FnId::new(id), tail?))).collect();
        Self { tails, builds: Map::default() }
    }

    /// Whether the list at `path` in `value` is spelt out, or goes on with cells that a function
    /// [builds](Self::builds).
    pub fn is_built(
        &mut self,
        code: &Code,
        symbols: &Symbols,
        parts: &Parts,
        value: &Expr,
        path: &[Step],
    ) -> bool {
        if path.is_empty() && is_spelt_out(value) {
            return true;
        }
        let mut origins = Origins::new(symbols, &self.tails, parts);
        origins.trace(value, path, false);
        origins.sources.into_iter().any(|source| self.builds(code, symbols, source))
    }

    /// Whether the list may start with cells that are made on the way, rather than be a constant,
    /// an argument or an accumulator. Only then is there something to save.
    pub fn builds(&mut self, code: &Code, symbols: &Symbols, source: Source) -> bool {
        if let Some(&builds) = self.builds.get(&source) {
            return builds;
        }
        let mut nodes: Map<Source, usize> = [(source.clone(), 0)].into_iter().collect();
        let (mut sources, mut users, mut builders) = (vec![source], vec![Vec::new()], Vec::new());
        let mut next = 0;
        while let Some((id, path)) = sources.get(next).cloned() {
            let function = &code.functions[id.index()];
            let parts = leaves::parts(symbols, function);
            let mut origins = Origins::new(symbols, &self.tails, &parts);
            origins.trace(&function.body, &path, false);
            for source in origins.sources {
                if let Some(&builds) = self.builds.get(&source) {
                    origins.builds |= builds;
                    continue;
                }
                let node = *nodes.entry(source).or_insert_with_key(|source| {
                    sources.push(source.clone());
                    users.push(Vec::new());
                    users.len() - 1
                });
                users[node].push(next);
            }
            builders.extend(origins.builds.then_some(next));
            next += 1;
        }
        let builds = reachable(&users, builders);
        self.builds.extend(sources.into_iter().zip(builds.iter().copied()));
        builds[0]
    }
}

/// Where the cells of a list, or of other data, come from.
struct Origins<'a> {
    symbols: &'a Symbols,
    tails: &'a Map<FnId, usize>,
    parts: &'a Parts<'a>,
    traced: Set<(Var, Path)>,
    builds: bool,
    sources: Vec<Source>,
}

impl<'a> Origins<'a> {
    fn new(symbols: &'a Symbols, tails: &'a Map<FnId, usize>, parts: &'a Parts) -> Self {
        Self { symbols, tails, parts, traced: Set::default(), builds: false, sources: Vec::new() }
    }

    fn trace(&mut self, expr: &Expr, path: &[Step], is_argument: bool) {
        for_tails(expr, &mut |tail| match (tail, path) {
            (Expr::Ctor(ctor, fields), [(wanted, index), rest @ ..]) if ctor == wanted => {
                self.trace(&fields[*index], rest, is_argument);
            }
            (Expr::Ctor(ctor, _), []) if self.symbols[*ctor].is_cell() && !is_constant(tail) => {
                let mut end = tail;
                while let Expr::Ctor(ctor, fields) = end
                    && let (true, [_, rest]) =
                        (self.symbols.is_list(self.symbols[*ctor].owner), &fields[..])
                {
                    end = rest;
                }
                let accumulates = is_argument && matches!(end, Expr::Var(_));
                self.builds |= !accumulates;
                if !matches!(end, Expr::Ctor(..)) {
                    self.trace(end, path, is_argument);
                }
            }
            (Expr::Call(callee, args), _) => {
                self.sources.push((*callee, path.to_vec()));
                if let Some(&position) = self.tails.get(callee) {
                    self.trace(&args[position], path, true);
                }
            }
            (Expr::Var(var), _) => {
                let Some(part) = self.parts.get(var) else { return };
                let path = [&part.path, path].concat();
                if path.len() <= LONGEST_PATH && self.traced.insert((part.root, path.clone())) {
                    self.trace(part.value, &path, is_argument);
                }
            }
            _ => {}
        });
    }
}

fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Ctor(_, fields) => fields.iter().all(is_constant),
        _ => matches!(expr, Expr::Lit(_)),
    }
}

/// Whether `list` starts with a constructor, and is not a constant that is better walked by a loop.
pub fn is_spelt_out(list: &Expr) -> bool {
    matches!(list, Expr::Ctor(..)) && (!is_constant(list) || list.size() <= LARGEST_UNROLLED)
}
