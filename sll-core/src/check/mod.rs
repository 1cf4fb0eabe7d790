//! Names and types: a syntax tree to a typed one.

mod call;
pub(crate) mod class;
mod data;
mod declare;
mod expr;
mod lifetimes;
mod pattern;
mod pending;
mod prelude;
mod primitive;
mod rule;
pub(crate) mod rust_type;
mod show;
pub(crate) mod typed;
pub(crate) mod types;
mod untyped;
mod written;

use std::mem;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Loc, Sources};
use crate::hash::Map;
use crate::syntax::ast::Module;
use rule::{Frame, Progress};
use typed::{Checked, Def, DefId, Pending, Scheme};
use types::{DataId, Ty};

pub(crate) use show::show_type;

/// What a name outside any clause stands for.
#[derive(Clone, Copy)]
enum Global {
    Def(DefId),
    Extern(usize),
    /// Several entries, each under a `cfg`.
    Ambiguous,
}

struct Checker<'a> {
    module: &'a Module,
    /// The last name in the path of the runtime crate.
    runtime: &'a str,
    out: Checked,
    errors: Vec<Diagnostic>,
    type_names: Map<Rc<str>, DataId>,
    /// The block's own constructors, by name.
    ctor_names: Map<Rc<str>, Vec<(DataId, usize)>>,
    outline_ids: Map<String, u32>,
    globals: Map<Rc<str>, Global>,
    prelude: prelude::Index,
    extern_schemes: Vec<Scheme>,
    /// For each of `out.defs`.
    progress: Vec<Progress<'a>>,
    /// The rules whose types are not yet final, in the order that they were reached.
    open: Vec<DefId>,
    pending: Vec<Pending>,
    frame: Frame,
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
    declare::box_recursive_fields(module, errors);
    untyped::imply_declarations(module, sources, errors);
    if module.incomplete {
        return None;
    }
    let mut checker = Checker {
        module,
        runtime,
        out: Checked::default(),
        errors: Vec::new(),
        type_names: Map::default(),
        ctor_names: Map::default(),
        outline_ids: Map::default(),
        globals: Map::default(),
        prelude: prelude::Index::default(),
        extern_schemes: Vec::new(),
        progress: Vec::new(),
        open: Vec::new(),
        pending: Vec::new(),
        frame: Frame::default(),
    };
    checker.declare_types();
    checker.declare_functions();
    let mut is_sound = checker.errors.is_empty();
    checker.check_definitions();
    let Checker { mut out, errors: found, .. } = checker;
    errors.extend(found);
    for (index, entry) in out.entries.iter_mut().enumerate() {
        // An entry that others call is compiled whatever its `cfg` says.
        let calls_it =
            |(caller, def): (usize, &Def)| caller != index && def.callees.contains(&entry.def);
        if let Some(own) = entry.conditional_errors.as_mut().filter(|own| !own.is_empty())
            && out.defs.iter().enumerate().any(calls_it)
        {
            errors.append(own);
            is_sound = false;
        }
    }
    declare::record_resolved(module, &mut out);
    untyped::fill_in(module, &out, sources);
    is_sound.then_some(out)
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
