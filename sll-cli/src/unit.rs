//! A block that is being compiled.

use sll_core::internals::compile::{Candidate, Compiler};
use sll_core::internals::diagnostic::{Diagnostic, Sources};
use sll_core::internals::lang::Entry;
use sll_core::internals::search::Found;
use sll_core::internals::select::Chosen;

use crate::failure::{Failure, Outcome};
use crate::input::Source;
use crate::picture::{Picture, Scope, Subject};
use crate::print::{self, Residual, Style};
use crate::progress;

pub struct Unit {
    pub compiler: Compiler,
    pub sources: Sources,
    pub style: Style,
    /// The errors of `ensure`. They wait until the output, which shows what is in the way.
    pub unmet: Vec<String>,
}

impl Unit {
    pub fn new(Source { block, sources }: Source) -> Self {
        let style = Style::of(&sources.texts().map(|file| file.1).collect::<String>());
        Self { compiler: Compiler::new(block), sources, style, unmet: Vec::new() }
    }

    fn fault(&self, diagnostic: &Diagnostic) -> Failure {
        Failure::Program(vec![self.sources.render(diagnostic)])
    }

    pub fn find(&mut self, entry: &Entry) -> Outcome<Found> {
        let found = progress::watch(&mut self.compiler, entry, |compiler| compiler.find(entry));
        found.map_err(|error| self.fault(&error))
    }

    /// The program that the macro takes, or would take but for `ensure`.
    pub fn select(&mut self, entry: &Entry, found: Found) -> Outcome<Candidate> {
        let selected = self.compiler.select(entry, &found).map_err(|error| self.fault(&error))?;
        if entry.settings.ensure.is_empty() && !self.compiler.returns_part(entry) {
            return Ok(selected);
        }
        let chosen = selected.chosen.clone();
        Ok(match self.compiler.ensured(entry, found, selected) {
            Ok(compiled) => compiled.candidate,
            Err(errors) => {
                self.unmet.extend(errors.iter().map(|error| self.sources.render(error)));
                self.compiler.candidate(entry, chosen)
            }
        })
    }

    pub fn compile(&mut self, entry: &Entry) -> Outcome<(Found, Candidate)> {
        let found = self.find(entry)?;
        Ok((found, self.select(entry, found)?))
    }

    pub fn print(&mut self, residuals: &[Residual]) -> String {
        print::program(&mut self.compiler.block, residuals, self.style)
    }

    pub fn picture(
        &mut self,
        entry: &Entry,
        found: Found,
        chosen: Option<&Chosen>,
        scope: Scope,
    ) -> Picture {
        let (block, search) = (&self.compiler.block, &self.compiler.search);
        Subject { block, style: self.style, entry, search, root: found.root, chosen }.picture(scope)
    }
}
