//! Links objects with the C library, and explains what stops that.

use fxa_ir::link::{self, Library, LinkError};
use fxa_ir::{Module, Runner};
use fxa_libc::Libc;
use fxa_oblivious::Overlay;

use super::stages::{LINK, Linked};
use super::{Choices, CompileError, Object, Report};
use crate::Diagnostic;

pub(super) fn link(
    objects: Vec<Object>,
    choices: &Choices,
    runner: &Runner,
    report: &Report,
) -> Result<Linked, CompileError> {
    let stored: Vec<_> = objects.iter().map(|object| &object.choices).collect();
    let settled = choices.settle(&stored).map_err(|conflict| report.fail([*conflict]))?;
    let mut modules: Vec<_> = objects.into_iter().map(|object| object.module).collect();
    let module = runner.time(LINK, || {
        let mut libc: &dyn Library = &Libc;
        if settled.protection.oblivious {
            fxa_oblivious::expand_calls(&mut modules);
            libc = &Overlay(Libc);
        }
        link::link(modules, &[libc]).map_err(|errors| unlinked(errors, report))
    })?;
    let mut linked = Linked { module, settled, after: LINK };
    linked.finish(LINK, runner);
    Ok(linked)
}

pub(super) fn check_defined(module: &Module, report: &Report) -> Result<(), CompileError> {
    link::check_defined(module).map_err(|errors| unlinked(errors, report))
}

fn unlinked(errors: Vec<LinkError>, report: &Report) -> CompileError {
    report.fail(errors.into_iter().map(|error| {
        let diagnostic = Diagnostic::error(error.to_string());
        match error {
            LinkError::Duplicate { first, second, .. } => diagnostic
                .at(report.excerpt(second))
                .with_help("keep one definition, or make them `static`")
                .with_note("it is first defined here", report.excerpt(first)),
            LinkError::Undefined { used, .. } => diagnostic
                .at(report.excerpt(used))
                .with_help("add the file that defines it; fxa's C library does not"),
            LinkError::NotSecret { defined, .. } => diagnostic
                .at(report.excerpt(defined))
                .with_help("give this definition `__attribute__((fxa_secret))` too"),
            LinkError::NoMain => diagnostic.with_help("to compile without linking, give `-c`"),
            LinkError::CircularAlias(_) => diagnostic,
        }
    }))
}
