//! From a selected program to tokens, by way of `ensure`.

use proc_macro2::TokenStream;

use super::{Candidate, Compiler};
use crate::diagnostic::Diagnostic;
use crate::lang::{Entry, RustType};
use crate::lower::{self, Plan};
use crate::search::{Found, Why};
use crate::select;
use crate::syntax::settings::Selection;
use crate::{emit, ensure};

/// An entry, ready to be emitted.
pub struct Compiled {
    pub found: Found,
    pub candidate: Candidate,
    pub plan: Plan,
}

impl Compiler {
    /// Searches, selects and lowers, as the entry's settings say.
    pub fn compile(&mut self, entry: &Entry) -> Result<Compiled, Vec<Diagnostic>> {
        let found = self.find(entry).map_err(|error| vec![error])?;
        let candidate = self.select(entry, &found).map_err(|error| vec![error])?;
        self.ensured(entry, found, candidate)
    }

    /// As [`Self::compile`], with `cost` in place of the entry's selection.
    pub fn compile_by(
        &mut self,
        entry: &Entry,
        cost: &impl select::Cost,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        let found = self.find(entry).map_err(|error| vec![error])?;
        let chosen = select::best(&self.search.graph, found.root, cost);
        let candidate = self.take(entry, chosen).map_err(|error| vec![error])?;
        self.ensured(entry, found, candidate)
    }

    /// `selected` if it has the entry's properties, and otherwise the fastest program that has. If
    /// none has, the errors are those of the one that comes nearest.
    pub fn ensured(
        &mut self,
        entry: &Entry,
        found: Found,
        selected: Candidate,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        let first_choice = selected.chosen.clone();
        // Whether a result is a part of the input is a fact about the source, whatever the search
        // makes of it.
        let source = self.returns_part(entry).then(|| self.source(entry, &found));
        if let Some(source) = source.as_ref().filter(|source| source.chosen != first_choice)
            && self.lower(entry, source).returns_local
        {
            return Err(vec![ensure::returns_local(entry)]);
        }
        let mut nearest = match self.checked(entry, found, selected) {
            Err(errors) if entry.settings.selection != Selection::Source => errors,
            outcome => return outcome,
        };
        let mut others = self.candidates(entry, &found);
        let smallest = select::Size { largest: false, counts_unfolds: false };
        let smallest = select::best(&self.search.graph, found.root, &smallest);
        let smallest = smallest.filter(|chosen| !chosen.has(&self.search.graph, Why::RepeatsWork));
        others.extend(smallest.map(|chosen| self.candidate(entry, chosen)));
        others.retain(|other| source.as_ref().is_none_or(|source| source.chosen != other.chosen));
        for other in others.into_iter().chain(source).filter(|other| other.chosen != first_choice) {
            match self.checked(entry, found, other) {
                Err(errors) if errors.len() < nearest.len() => nearest = errors,
                Err(_) => {}
                compiled => return compiled,
            }
        }
        Err(nearest)
    }

    /// Whether the entry's result may hold a reference to anything but text.
    pub fn returns_part(&self, entry: &Entry) -> bool {
        fn holds_reference(ty: &RustType, in_fields: bool) -> bool {
            match ty {
                RustType::Reference(_, target) => **target != RustType::Str,
                RustType::Declared { lifetimes, .. } if in_fields && !lifetimes.is_empty() => true,
                _ => ty.parts().into_iter().any(|part| holds_reference(part, in_fields)),
            }
        }
        let variants = self.block.interface.declarations.iter().flat_map(|item| &item.variants);
        let mut fields = variants.flat_map(|variant| &variant.fields);
        holds_reference(&entry.result, fields.any(|field| holds_reference(&field.resolved, false)))
    }

    fn checked(
        &mut self,
        entry: &Entry,
        found: Found,
        candidate: Candidate,
    ) -> Result<Compiled, Vec<Diagnostic>> {
        let plan = self.lower(entry, &candidate);
        let errors = ensure::violations(&self.block.program, entry, &candidate.code, &plan);
        if errors.is_empty() { Ok(Compiled { found, candidate, plan }) } else { Err(errors) }
    }

    pub fn lower(&mut self, entry: &Entry, candidate: &Candidate) -> Plan {
        lower::lower(candidate.code.clone(), &mut self.block, entry)
    }

    /// The entry's function. `runtime` is the path of the runtime crate.
    pub fn emit(&self, entry: &Entry, plan: &Plan, runtime: &TokenStream) -> TokenStream {
        emit::entry(plan, &self.block, entry, runtime)
    }
}
