//! A typed block to the core language: rules are copied at the types that the entries need, and
//! every binder becomes a function.

mod clauses;
mod closure;
mod compare;
mod coverage;
mod decision;
mod early;
mod expr;
mod method;
mod mono;
mod open;
mod segments;
mod spans;

use std::collections::VecDeque;
use std::mem;

use quote::quote;

use super::{Block, Body, Entry, FunId, Function, Param, Program, Term, TypeId};
use crate::check::typed::{self, Checked, Def, DefId, Pattern};
use crate::check::types::{Con, Node, Ty};
use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::prim::{IntType, Scalar};
use crate::syntax::interface::Interface;
use crate::syntax::limits::{self, Limit};
use open::Open;

type Lowered<T> = Result<T, Diagnostic>;

struct Desugarer<'a> {
    /// Without its definitions and entries.
    checked: Checked,
    defs: &'a [Def],
    /// For each definition, whether closures are made or called in it or in what it calls.
    higher_order: Vec<bool>,
    reached: Vec<bool>,
    interface: &'a mut Interface,
    program: Program,
    types: mono::Tables,
    comparisons: Map<(compare::Question, TypeId), FunId>,
    instances: Map<(DefId, Vec<TypeId>, Option<usize>), FunId>,
    queue: VecDeque<Instance>,
    /// Each function that has been defined, with the rule that it is an instance or a piece of.
    pieces: Vec<(FunId, DefId)>,
    /// The functions that stand for `const { .. }`.
    const_blocks: Vec<FunId>,
    /// Where the entry being lowered last met each string of the user's.
    string_locs: Map<Term, Loc>,
    /// The entry being lowered. Function types, and the rules that use any, are its own, so that
    /// its code never holds another entry's closures.
    entry: usize,
    /// The entry shares no rules at all, because their errors count only under its `cfg`.
    is_isolated: bool,
    parameter_count: usize,
    /// A limit was passed, which may have left a type half made.
    exhausted: bool,
    scope: Scope,
}

/// A rule at particular types.
struct Instance {
    def: DefId,
    generics: Vec<TypeId>,
    function: FunId,
}

/// The state of lowering one instance.
struct Scope {
    def: DefId,
    loc: Loc,
    generics: Vec<TypeId>,
    types: Map<Ty, TypeId>,
    locals: Vec<Param>,
    /// What each of the definition's variables stands for.
    values: Vec<Option<Open>>,
}

impl Scope {
    fn new(def: DefId, loc: Loc) -> Self {
        Self {
            def,
            loc,
            generics: Vec::new(),
            types: Map::default(),
            locals: Vec::new(),
            values: Vec::new(),
        }
    }
}

/// The block that comes back has no interface: `interface` is completed in place.
pub fn desugar(
    mut checked: Checked,
    interface: &mut Interface,
    sources: &Sources,
    errors: &mut Vec<Diagnostic>,
) -> Block {
    let (defs, typed_entries) = (mem::take(&mut checked.defs), mem::take(&mut checked.entries));
    let own_entries = interface.signatures.len();
    let mut this = Desugarer {
        checked,
        defs: &defs,
        higher_order: higher_order(&defs, &typed_entries),
        reached: vec![false; defs.len()],
        interface,
        program: Program::default(),
        types: mono::Tables::default(),
        comparisons: Map::default(),
        instances: Map::default(),
        queue: VecDeque::new(),
        pieces: Vec::new(),
        const_blocks: Vec::new(),
        string_locs: Map::default(),
        entry: 0,
        is_isolated: false,
        parameter_count: 0,
        exhausted: false,
        scope: Scope::new(DefId(0), Loc::BLOCK),
    };
    let untyped =
        this.checked.untyped.and_then(|data| this.intern(Con::Data(data), Vec::new()).ok());
    let mut entries = Vec::new();
    for (index, entry) in typed_entries[..own_entries].iter().enumerate() {
        let mut found = Vec::new();
        (this.entry, this.is_isolated) = (index, entry.conditional_errors.is_some());
        let mut lowered =
            this.lower_entry(entry, &mut found).map_err(|error| found.push(error)).ok();
        match (&entry.conditional_errors, &mut lowered) {
            (Some(earlier), Some(lowered)) if !this.exhausted => {
                found.extend_from_slice(earlier);
                this.report_under_cfg(lowered, &found, sources);
            }
            _ => errors.append(&mut found),
        }
        entries.extend(lowered);
        if this.exhausted {
            break;
        }
    }
    this.complete_closure_types();
    this.choose_spans(&entries);
    this.check_unused_rules(typed_entries.len(), errors);
    let Desugarer { mut program, interface, .. } = this;
    let constants = (0..).zip(&interface.externs).filter(|(_, item)| item.params.is_none());
    program.symbols.extern_constants = constants.map(|(index, _)| index).collect_vec();
    let total = (0..).zip(&interface.externs).filter(|(_, item)| item.total);
    program.symbols.total_externs = total.map(|(index, _)| index).collect_vec();
    Block { interface: Interface::default(), program, entries, untyped }
}

fn higher_order(defs: &[Def], entries: &[typed::Entry]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); defs.len()];
    for (caller, def) in defs.iter().enumerate() {
        def.callees.iter().for_each(|callee| callers[callee.index()].push(caller));
    }
    let mut found = (0..defs.len()).filter(|&def| defs[def].makes_or_calls_closures).collect_vec();
    let with_callbacks = entries.iter().filter(|entry| entry.callbacks.iter().any(Option::is_some));
    found.extend(with_callbacks.map(|entry| entry.def.index()));
    let mut flags = vec![false; defs.len()];
    while let Some(def) = found.pop() {
        if !mem::replace(&mut flags[def], true) {
            found.append(&mut callers[def]);
        }
    }
    flags
}

/// The parameter that a rule matches first, which goes first in its function.
fn leading_parameter(def: &Def) -> usize {
    let patterns = def.clauses.first().map_or(&[][..], |clause| &clause.patterns);
    let first = patterns
        .iter()
        .map(Pattern::unnamed)
        .enumerate()
        .find(|found| !matches!(found.1, Pattern::Wild));
    first.filter(|found| !matches!(found.1, Pattern::Range(_))).map_or(0, |found| found.0)
}

/// From the order of a rule's parameters to that of its function's.
fn reorder<T>(def: &Def, mut items: Vec<T>) -> Vec<T> {
    if let Some(moved) = items.get_mut(..=leading_parameter(def)) {
        moved.rotate_right(1);
    }
    items
}

impl<'a> Desugarer<'a> {
    fn def(&self) -> &'a Def {
        &self.defs[self.scope.def.index()]
    }

    /// The user's text has no place for the prelude or a module, so there it is the call that reached it.
    fn visible(&self, loc: Loc) -> Loc {
        if self.def().is_elsewhere() { self.scope.loc } else { loc }
    }

    fn within(&mut self, limit: &Limit, amount: usize) -> Lowered<()> {
        limit.check(amount, self.scope.loc).inspect_err(|_| self.exhausted = true)
    }

    fn lower_entry(
        &mut self,
        entry: &'a typed::Entry,
        errors: &mut Vec<Diagnostic>,
    ) -> Lowered<Entry> {
        let def = &self.defs[entry.def.index()];
        self.scope = Scope::new(entry.def, def.loc);
        let generics = self.monos(&def.scheme.generics)?;
        let mut function = self.instance(entry.def, generics.clone(), def.loc)?;
        self.enter(entry.def, generics, def.loc);
        if entry.callbacks.iter().any(Option::is_some) {
            function = self.wrap_callbacks(function, &entry.callbacks);
        }
        let claim = entry
            .claimed_result
            .as_ref()
            .filter(|_| !def.broken)
            .map(|claim| self.constant_claim(claim));
        let claimed_result = claim.and_then(|claim| claim.map_err(|error| errors.push(error)).ok());
        while !self.exhausted
            && let Some(instance) = self.queue.pop_front()
        {
            errors.extend(self.define(instance).err());
        }
        if errors.is_empty() {
            self.check_const_blocks(function, errors);
        }
        Ok(Entry {
            name: def.name.to_string(),
            loc: def.loc,
            signature: self.entry,
            function,
            params: entry.signature.params.clone(),
            result: entry.signature.result.clone(),
            settings: entry.settings.clone(),
            claimed_result,
        })
    }

    fn constant_claim(&mut self, claim: &'a typed::Expr) -> Lowered<Term> {
        match self.expr(claim)? {
            Open::Closed(term) if self.program.terms.is_constant(term) => Ok(term),
            _ => Err(Diagnostic::new(claim.loc, "`returns` takes only literals and constructors")),
        }
    }

    /// A macro cannot tell whether a `cfg` holds, so rustc gets the errors under that `cfg`.
    fn report_under_cfg(&mut self, entry: &mut Entry, errors: &[Diagnostic], sources: &Sources) {
        for error in errors {
            let failure = sources.compile_errors(std::slice::from_ref(error));
            let attrs = &self.interface.signatures[entry.signature].attrs;
            let conditions = attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
            self.interface.conditional_errors.extend(quote!(#(#conditions)* #failure));
            entry.settings = Default::default();
            entry.claimed_result = None;
        }
    }

    /// The function for a rule at these types, which is defined later.
    fn instance(&mut self, id: DefId, generics: Vec<TypeId>, call: Loc) -> Lowered<FunId> {
        let owner = (self.is_isolated || self.higher_order[id.index()]).then_some(self.entry);
        let key = (id, generics, owner);
        if let Some(&function) = self.instances.get(&key) {
            return Ok(function);
        }
        self.within(&limits::INSTANCES, self.instances.len())?;
        let def = &self.defs[id.index()];
        let loc = if def.is_elsewhere() { call } else { def.loc };
        let mut known = def.scheme.generics.iter().copied().zip(key.1.iter().copied()).collect();
        let mut params = Vec::new();
        for (index, &ty) in def.scheme.params.iter().enumerate() {
            let var = def.clauses.iter().find_map(|clause| clause.patterns[index].variable());
            let name = var.map(|var| def.vars[var].name.to_string()).unwrap_or_default();
            params.push(Param { name, ty: self.mono_in(ty, &mut known, 0)? });
        }
        let result = self.mono_in(def.scheme.result, &mut known, 0)?;
        let function = self.declare(&def.name, loc, reorder(def, params), result);
        self.program.functions[function.index()].synthetic = false;
        self.program.leading_parameters.insert(function, leading_parameter(def));
        self.queue.push_back(Instance { def: id, generics: key.1.clone(), function });
        self.instances.insert(key, function);
        Ok(function)
    }

    /// A synthetic function that panics until it is given a body.
    fn declare(&mut self, name: &str, loc: Loc, params: Vec<Param>, result: TypeId) -> FunId {
        let body = Body::Plain(self.unreachable(result));
        self.program.functions.push(Function {
            name: name.to_owned(),
            synthetic: true,
            loc,
            params,
            result,
            body,
        });
        FunId::new(self.program.functions.len() - 1)
    }

    fn enter(&mut self, id: DefId, generics: Vec<TypeId>, loc: Loc) {
        let def = &self.defs[id.index()];
        let types = def.scheme.generics.iter().copied().zip(generics.iter().copied()).collect();
        self.scope =
            Scope { generics, types, values: vec![None; def.vars.len()], ..Scope::new(id, loc) };
    }

    fn define(&mut self, Instance { def, generics, function }: Instance) -> Lowered<()> {
        self.enter(def, generics, self.program[function].loc);
        self.reached[def.index()] = true;
        if self.def().broken {
            return Ok(());
        }
        let first = self.program.functions.len();
        let outcome = self.define_rule(function);
        let functions = &self.program.functions;
        let is_piece =
            |&id: &usize| functions[id].synthetic && *functions[id].name == *self.def().name;
        let pieces = (first..functions.len()).filter(is_piece).map(FunId::new).collect_vec();
        self.pieces.extend(pieces.into_iter().chain([function]).map(|piece| (piece, def)));
        outcome.map_err(|mut error| {
            error.loc = self.visible(error.loc);
            error
        })
    }

    /// Finds the missing cases and the like in rules that no entry reaches, and keeps nothing.
    fn check_unused_rules(&mut self, first_rule: usize, errors: &mut Vec<Diagnostic>) {
        let mut saved = None;
        for (index, def) in self.defs.iter().enumerate().skip(first_rule) {
            if self.reached[index]
                || self.exhausted
                || def.broken
                || def.is_elsewhere()
                || !def.scheme.pending.is_empty()
            {
                continue;
            }
            saved.get_or_insert_with(|| self.program.clone());
            (self.entry, self.is_isolated) = (first_rule, true);
            errors.extend(self.check_unused_rule(DefId::new(index)).err());
        }
        if let Some(program) = saved {
            self.program = program;
        }
    }

    fn check_unused_rule(&mut self, id: DefId) -> Lowered<()> {
        // The widest type has room for whatever literals the rule's callers could.
        const WIDEST: Scalar = Scalar::Int(IntType::I128);
        let def = &self.defs[id.index()];
        self.scope = Scope::new(id, def.loc);
        let mut generics = Vec::new();
        for &generic in &def.scheme.generics {
            generics.push(match self.checked.types.node(generic) {
                Node::Unknown(class) if class.allows(WIDEST) => {
                    self.intern(Con::Scalar(WIDEST), Vec::new())?
                }
                _ => self.mono(generic)?,
            });
        }
        let function = self.instance(id, generics.clone(), def.loc)?;
        self.define(Instance { def: id, generics, function })
    }
}
