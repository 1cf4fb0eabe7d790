//! Names and types: a syntax tree to a typed one.

pub(crate) mod call;
pub(crate) mod class;
mod data;
mod declare;
mod discriminant;
mod expr;
mod lifetimes;
pub(crate) mod method;
pub(crate) mod names;
mod pattern;
mod pending;
mod prelude;
mod primitive;
mod question_mark;
mod recursion;
mod rule;
mod show;
pub(crate) mod syn_type;
mod text;
pub(crate) mod typed;
pub(crate) mod types;
mod untyped;
mod written;

use std::mem;

use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::hash::Map;
use crate::lean::CollectVec;
use crate::syntax::ast::Module;
use crate::syntax::interface::Origin;
use names::{Namespace, Sort};
use rule::{Frame, Progress};
use typed::{Checked, Def, Pending, Scheme};
use types::Ty;

pub(crate) use show::show_type;

/// How far sll looks into the Rust types that a block writes.
///
/// A block is read deeply only if it has to be. One that never looks inside its `Vec`, `Box` and
/// `fn` fields may rely on their being opaque: it can hand them to externs, and Rust code may build
/// the `Ref` that is put around a recursive one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// Slices, `Vec`s and references are seen through in signatures only.
    Shallow,
    /// Also in fields, as are pointers and function types. `Ordering` is known.
    Deep,
}

struct Checker<'a> {
    module: &'a Module,
    sources: &'a Sources,
    /// The last name in the path of the runtime crate.
    runtime: &'a str,
    reading: Reading,
    out: Checked,
    errors: Vec<Diagnostic>,
    /// One for each unit, and then the prelude's.
    names: Vec<Namespace>,
    outline_ids: Map<String, u32>,
    extern_schemes: Vec<Scheme>,
    /// For each of `out.defs`.
    progress: Vec<Progress<'a>>,
    /// The rules whose types are not yet final, in the order that they were reached.
    open: Vec<typed::DefId>,
    pending: Vec<Pending>,
    /// How many pending types have been settled.
    settled: usize,
    frame: Frame,
}

/// The outcome of one reading.
struct Attempt {
    checked: Checked,
    errors: Vec<Diagnostic>,
    /// The declarations have no errors.
    is_sound: bool,
}

impl Attempt {
    fn faults(&self) -> usize {
        let conditional = self.checked.entries.iter().flat_map(|entry| &entry.conditional_errors);
        self.errors.len() + conditional.flatten().count()
    }
}

/// Checks `module`, and completes its declarations. A definition with errors is marked as
/// broken, and if a declaration has any there is no result.
pub(crate) fn check(
    module: &mut Module,
    sources: &Sources,
    runtime: &str,
    errors: &mut Vec<Diagnostic>,
) -> Option<Checked> {
    declare::drop_duplicates(module, errors);
    untyped::imply_declarations(module, sources, errors);
    if module.incomplete {
        errors.extend(recursion::box_recursive_fields(module, Reading::Deep));
        return None;
    }
    names::locate_imported(module);
    declare::add_const_parameters(module);
    let Attempt { mut checked, errors: found, mut is_sound } =
        best_reading(module, sources, runtime);
    errors.extend(found);
    for (index, entry) in checked.entries.iter_mut().enumerate() {
        // An entry that others call is compiled whatever its `cfg` says.
        let calls_it =
            |(caller, def): (usize, &Def)| caller != index && def.callees.contains(&entry.def);
        if let Some(own) = entry.conditional_errors.as_mut().filter(|own| !own.is_empty())
            && checked.defs.iter().enumerate().any(calls_it)
        {
            errors.append(own);
            is_sound = false;
        }
    }
    declare::record_resolved(module, &checked);
    untyped::fill_in(module, &checked, sources);
    is_sound.then_some(checked)
}

fn best_reading(module: &mut Module, sources: &Sources, runtime: &str) -> Attempt {
    let needs_depth = module.is_exported
        || !module.units.is_empty()
        || module.declarations.iter().any(|item| item.rust.origin == Origin::Restated);
    let shallow = (!needs_depth).then(|| attempt(module, sources, runtime, Reading::Shallow));
    let shallow = match shallow {
        Some(done) if done.faults() == 0 || done.checked.untyped.is_some() => return done,
        shallow => shallow.filter(|shallow| shallow.errors.is_empty()),
    };
    module.declarations.push(prelude::ordering(module.unit() + 1));
    let deep = attempt(module, sources, runtime, Reading::Deep);
    // Errors under a `cfg` may never count, so they decide only if the deep reading has fewer.
    match shallow.filter(|shallow| !deep.errors.is_empty() || shallow.faults() <= deep.faults()) {
        Some(shallow) => {
            module.declarations.pop();
            recursion::box_recursive_fields(module, Reading::Shallow);
            shallow
        }
        None => deep,
    }
}

fn attempt(module: &mut Module, sources: &Sources, runtime: &str, reading: Reading) -> Attempt {
    let errors = recursion::box_recursive_fields(module, reading);
    let mut checker = Checker {
        module,
        sources,
        runtime,
        reading,
        out: Checked::default(),
        errors,
        names: (0..module.unit() + 2).map(|_| Namespace::default()).collect_vec(),
        outline_ids: Map::default(),
        extern_schemes: Vec::new(),
        progress: Vec::new(),
        open: Vec::new(),
        pending: Vec::new(),
        settled: 0,
        frame: Frame::default(),
    };
    let has_sizes = checker.errors.is_empty();
    checker.declare_types();
    checker.declare_functions();
    checker.import(Sort::Values);
    let before = checker.errors.len();
    checker.check_imports();
    let is_sound = checker.errors.is_empty();
    // After those errors, the uses of the names would only repeat them.
    if has_sizes && checker.errors.len() == before {
        checker.check_definitions();
    }
    Attempt { checked: checker.out, errors: checker.errors, is_sound }
}

impl Checker<'_> {
    fn error(&mut self, loc: Loc, message: impl Into<String>) {
        self.report(Diagnostic::new(loc, message));
    }

    fn report(&mut self, error: Diagnostic) {
        self.frame.errors.push(error);
    }

    /// Whether an error's wording is still worth working out.
    fn is_listening(&self) -> bool {
        self.errors.len() + self.frame.errors.len() < crate::syntax::limits::ERRORS
    }

    /// Makes the errors so far count, whatever the `cfg`.
    fn commit_errors(&mut self) {
        self.errors.extend(mem::take(&mut self.frame.errors));
    }

    /// Makes the type that was `found` at `loc` the `expected` one.
    fn expect(&mut self, loc: Loc, expected: Ty, found: Ty) {
        if let Err(clash) = self.out.types.unify(expected, found) {
            let error = self.clash(clash, loc, expected, found);
            self.report(error);
        }
    }
}
