//! The stages that see the whole program, in their order.

use fxa_codegen::CodegenError;
use fxa_ir::link::SourcePosition;
use fxa_ir::{Module, Pass, Runner};
use fxa_optimiser::Level;
use fxa_program::SourceLine;

use super::choices::Settled;
use super::{Build, Choices, CompileError, MemoryObject, Report, link, memory, oblivious};
use crate::{Diagnostic, ObliviousCost, Program};

fxa_ir::passes! {
    FRONT_END = Analysis "front-end";
    LINK = Required "link";
    PREPARE = Required "prepare";
    OBLIVIOUS = Required "oblivious";
    UNROLL = Required "unroll";
    ARRAYS = Required "arrays";
    BLOCKS = Required "blocks";
    OPTIMISE = Required "optimise";
    CODEGEN = Required "codegen";
    CHECK = Analysis "check";
}

/// The stages that leave IR. Its text names the last that it has been through, and goes on from there.
pub(super) const STAGES: [Pass; 6] = [LINK, PREPARE, OBLIVIOUS, UNROLL, ARRAYS, OPTIMISE];

/// A whole program on its way through the stages.
pub(super) struct Linked {
    pub module: Module,
    pub settled: Settled,
    /// The last stage that it has been through.
    pub after: Pass,
}

impl Linked {
    pub fn is_past(&self, stage: Pass) -> bool {
        let position = |stage| STAGES.iter().position(|&other| other == stage);
        position(stage) <= position(self.after)
    }

    /// Notes that `stage` is over, and verifies and prints the result if that is called for.
    pub fn finish(&mut self, stage: Pass, runner: &Runner) {
        self.after = stage;
        runner.finish(stage, &self.module, &*self);
    }

    /// Runs a stage, unless the program has been through it already.
    fn stage<T: Default>(
        &mut self,
        stage: Pass,
        runner: &Runner,
        work: impl FnOnce(&mut Module, &Settled) -> Result<T, CompileError>,
    ) -> Result<T, CompileError> {
        if self.is_past(stage) {
            return Ok(T::default());
        }
        let result = runner.time(stage, || work(&mut self.module, &self.settled))?;
        self.finish(stage, runner);
        Ok(result)
    }

    /// Runs the stages from IR to IR, and says what became of each object in memory, and what
    /// being oblivious costs.
    pub fn transform(
        &mut self,
        runner: &Runner,
        report: &mut Report,
    ) -> Result<(Vec<MemoryObject>, Vec<ObliviousCost>), CompileError> {
        let protection = self.settled.protection;
        self.stage(PREPARE, runner, |module, _| {
            fxa_optimiser::prepare(module, runner);
            Ok(())
        })?;
        let mut costs = Vec::new();
        if protection.oblivious {
            costs = self.stage(OBLIVIOUS, runner, |module, settled| {
                oblivious::transform(module, settled, runner, report)
            })?;
        }
        if protection.unroll {
            self.stage(UNROLL, runner, |module, _| {
                link::check_defined(module, report)?;
                oblivious::unroll(module, report)
            })?;
        }
        let memory = self.stage(ARRAYS, runner, |module, settled| {
            let memory = memory::protect(module, settled, runner, report);
            report.stop_on_error().map(|()| memory)
        })?;
        self.stage(OPTIMISE, runner, |module, settled| {
            if !protection.oblivious {
                runner.on_module(BLOCKS, module, fxa_libc::use_block_instructions);
            }
            let level = if settled.optimise { Level::Full } else { Level::None };
            fxa_optimiser::optimise(module, level, runner);
            Ok(())
        })?;
        link::check_defined(&self.module, report)?;
        Ok((memory, costs))
    }

    /// Runs all the stages that are left.
    pub fn build(mut self, runner: &Runner, mut report: Report) -> Result<Build, CompileError> {
        // Noted before any pass can add to them.
        let reveals = oblivious::reveals(&self.module);
        let (memory, oblivious_costs) = self.transform(runner, &mut report)?;
        let generate = || fxa_codegen::generate(self.module, self.settled.protection, runner);
        let program = runner
            .time(CODEGEN, generate)
            .map_err(|error| report.fail([does_not_fit(error, &report)]))?;
        runner.print(CODEGEN, None, || &program);
        runner
            .time(CHECK, || check(&program, Some(&reveals), "internal error: the compiler's code"))
            .map_err(|error| {
                report.fail([error.with_help("this is a fault in fxa; please report it")])
            })?;
        Ok(Build {
            program: Program(program),
            warnings: report.into_warnings(),
            memory,
            oblivious_costs,
        })
    }
}

/// Assembly text has been through every stage but the checker.
pub(super) fn assembled(
    mut program: fxa_program::Program,
    choices: &Choices,
    report: Report,
) -> Result<Build, CompileError> {
    let settled = choices.settle(&[&Choices::of(program.protection)]);
    program.protection = settled.map_err(|conflict| report.fail([*conflict]))?.protection;
    check(&program, None, "this assembly").map_err(|error| report.fail([*error]))?;
    Ok(Build {
        program: Program(program),
        warnings: report.into_warnings(),
        memory: Vec::new(),
        oblivious_costs: Vec::new(),
    })
}

/// `reveals` has each line at which the source reveals a value. Assembly text is its own source.
fn check(
    program: &fxa_program::Program,
    reveals: Option<&[SourcePosition]>,
    subject: &str,
) -> Result<(), Box<Diagnostic>> {
    let offsets = fxa_checker::check(program).map_err(|violation| ("offset", violation));
    let secrets = |()| {
        let is_users = |at: SourceLine| {
            reveals
                .is_some_and(|all| all.iter().any(|it| (&*it.file, it.line) == (at.file, at.line)))
        };
        let marks = reveals.map_or(Ok(()), |_| fxa_checker::check_reveals(program, is_users));
        marks
            .and_then(|()| fxa_checker::check_oblivious(program))
            .map_err(|violation| ("oblivious", violation))
    };
    offsets.and_then(secrets).map_err(|(check, violation)| {
        let heading = format!("{subject} fails the {check} check");
        let place = program.debug.describe(violation.pc).map(|place| format!(" {place}"));
        Diagnostic::error(format!("{heading}{}: {violation}", place.unwrap_or_default())).into()
    })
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
