//! The stages that see the whole program, in their order.

use fxa_codegen::CodegenError;
use fxa_ir::link::{self, Library, LinkError};
use fxa_libc::Libc;
use fxa_oblivious::Overlay;
use fxa_optimiser::Level;

use super::{Build, Choices, CompileError, Object, Report, memory, oblivious};
use crate::{Diagnostic, Program};

pub(super) fn link(
    objects: Vec<Object>,
    choices: &Choices,
    mut report: Report,
) -> Result<Build, CompileError> {
    let stored: Vec<_> = objects.iter().map(|object| &object.choices).collect();
    let settled = choices.settle(&stored).map_err(|conflict| report.fail([*conflict]))?;
    let mut modules: Vec<_> = objects.into_iter().map(|object| object.module).collect();
    let mut libc: &dyn Library = &Libc;
    if settled.protection.oblivious {
        fxa_oblivious::expand_calls(&mut modules);
        libc = &Overlay(Libc);
    }
    let mut module = link::link(modules, &[libc]).map_err(|errors| unlinked(errors, &report))?;

    fxa_optimiser::prepare(&mut module);
    if settled.protection.oblivious {
        oblivious::transform(&mut module, &settled, &report)?;
    }
    if settled.protection.unroll {
        link::check_defined(&module).map_err(|errors| unlinked(errors, &report))?;
        oblivious::unroll(&mut module, &report)?;
    }
    let memory = memory::protect(&mut module, &settled, &mut report);
    report.stop_on_error()?;
    fxa_optimiser::optimise(&mut module, if settled.optimise { Level::Full } else { Level::None });
    if settled.protection.oblivious {
        fxa_oblivious::drop_unneeded_reveals(&mut module);
    }
    link::check_defined(&module).map_err(|errors| unlinked(errors, &report))?;

    let program = fxa_codegen::generate(module, settled.protection)
        .map_err(|error| report.fail([does_not_fit(error, &report)]))?;
    check(&program, "internal error: the compiler's code").map_err(|error| {
        report.fail([error.with_help("this is a fault in fxa; please report it")])
    })?;
    Ok(Build { program: Program(program), warnings: report.into_warnings(), memory })
}

/// Assembly text has been through every stage but the checker.
pub(super) fn assembled(
    mut program: fxa_program::Program,
    choices: &Choices,
    report: Report,
) -> Result<Build, CompileError> {
    let settled = choices.settle(&[&Choices::of(program.protection)]);
    program.protection = settled.map_err(|conflict| report.fail([*conflict]))?.protection;
    check(&program, "this assembly").map_err(|error| report.fail([*error]))?;
    Ok(Build { program: Program(program), warnings: report.into_warnings(), memory: Vec::new() })
}

fn check(program: &fxa_program::Program, subject: &str) -> Result<(), Box<Diagnostic>> {
    let offsets = fxa_checker::check(program).map_err(|violation| ("offset", violation));
    let secrets =
        |()| fxa_checker::check_oblivious(program).map_err(|violation| ("oblivious", violation));
    offsets.and_then(secrets).map_err(|(check, violation)| {
        let heading = format!("{subject} fails the {check} check");
        let place = program.debug.describe(violation.pc).map(|place| format!(" {place}"));
        Diagnostic::error(format!("{heading}{}: {violation}", place.unwrap_or_default())).into()
    })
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

fn does_not_fit(error: CodegenError, report: &Report) -> Diagnostic {
    let diagnostic = Diagnostic::error(error.to_string());
    match error {
        CodegenError::DataTooLarge { place, .. } => diagnostic.at(report.excerpt(place)),
        CodegenError::FrameTooLarge { place, .. } => diagnostic
            .at(report.excerpt(place))
            .with_help("make the large ones `static`, or take them from `malloc`"),
        CodegenError::NoEntry => diagnostic,
    }
}
