//! The errors and warnings of one build, from every stage.

use std::fmt;

use fxa_c::{Warning, Warnings};
use fxa_ir::link::SourcePosition;

use super::Source;
use super::units::{Loaded, Unit};
use crate::{Diagnostic, Excerpt, Severity};

/// A compilation that found errors.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub struct CompileError {
    /// The errors and warnings, in the order found.
    pub diagnostics: Vec<Diagnostic>,
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each: Vec<_> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        f.write_str(&each.join("\n\n"))
    }
}

impl From<Diagnostic> for CompileError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

#[doc(hidden)]
impl From<fxa_c::Failure> for CompileError {
    fn from(failure: fxa_c::Failure) -> Self {
        Self { diagnostics: failure.diagnostics }
    }
}

pub(super) struct Report<'a> {
    sources: &'a [Source],
    warnings: &'a Warnings,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Report<'a> {
    pub fn new(sources: &'a [Source], warnings: &'a Warnings) -> Self {
        Self { sources, warnings, diagnostics: Vec::new() }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Adds what `describe` says as a warning. It is not called if that warning is off.
    pub fn warn(&mut self, kind: Warning, describe: impl FnOnce(&Self) -> Diagnostic) {
        if self.warnings.shows(kind) {
            self.add(describe(self).demote(kind, self.warnings));
        }
    }

    /// Keeps what there is to say about a unit, and returns the unit if it loaded.
    pub fn absorb(&mut self, loaded: Loaded) -> Option<Unit> {
        let (unit, diagnostics) = match loaded {
            Ok((unit, warnings)) => (Some(unit), warnings),
            Err(error) => (None, error.diagnostics),
        };
        self.diagnostics.extend(diagnostics);
        unit
    }

    /// The source text at `place`, wherever that is kept.
    pub fn excerpt(&self, place: Option<SourcePosition>) -> Option<Excerpt> {
        let place = place?;
        let given = self.sources.iter().find_map(|source| source.text_if_named(&place.file));
        let text = given.or_else(|| fxa_libc::source(&place.file).map(str::as_bytes));
        Some(Excerpt::of(place, text))
    }

    /// Ends the build with these errors, after all that was said before.
    pub fn fail(&self, errors: impl IntoIterator<Item = Diagnostic>) -> CompileError {
        CompileError { diagnostics: self.diagnostics.iter().cloned().chain(errors).collect() }
    }

    pub fn stop_on_error(&self) -> Result<(), CompileError> {
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
        if self.diagnostics.iter().any(is_error) { Err(self.fail([])) } else { Ok(()) }
    }

    pub fn into_warnings(self) -> Vec<Diagnostic> {
        self.diagnostics
    }
}
