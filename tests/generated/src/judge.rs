//! Builds a program, and says whether its runs are right and alike.

use std::panic::{self, AssertUnwindSafe};

use fxa::{Arrays, Compiler, Conditions, Program, Severity, Source};

use crate::{Answer, Sample, observe, run};

/// A way to build a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Mode {
    /// With no flag
    Default,
    /// --arrays entry
    Entry,
    /// --arrays shared
    Shared,
    /// --oblivious
    Oblivious,
    /// --unroll
    Unroll,
}

impl Mode {
    /// A compiler for this mode, and its flags. Some seeds add a flag that should change no answer.
    pub fn compiler(self, seed: u64) -> (Compiler, String) {
        let mut compiler = Compiler::new();
        let (_, own) = match self {
            Self::Default => (&mut compiler, ""),
            Self::Entry => (compiler.arrays(Arrays::Entry), "--arrays entry"),
            Self::Shared => (compiler.arrays(Arrays::Shared), "--arrays shared"),
            Self::Oblivious => (compiler.oblivious(true), "--oblivious"),
            Self::Unroll => (compiler.unroll(true), "--unroll"),
        };
        let (_, more) = match (seed % 16, self) {
            (0..3, _) => (compiler.optimise(false), "-O0"),
            (3, _) => (compiler.conditions(Conditions::Direct), "--conditions direct"),
            (4, Self::Oblivious) => (compiler.arrays(Arrays::Entry), "--arrays entry"),
            (5, Self::Oblivious) => (compiler.arrays(Arrays::Shared), "--arrays shared"),
            _ => (&mut compiler, ""),
        };
        (compiler, format!("{own} {more}").trim().to_owned())
    }
}

/// What came of one build of a sample.
#[derive(Debug)]
pub enum Verdict {
    /// Its answers are right, and if it is oblivious its runs are alike.
    Passed,
    /// The compiler gave this reason not to build it.
    Refused(String),
    /// It went wrong in this way, with these details.
    Failed(Failure, String),
}

/// A way to go wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    /// The operator can tell two inputs apart.
    Leak,
    /// The user gets another answer than the one expected.
    WrongAnswer,
    /// fxa panicked, or its checker turned down its own code.
    InternalError,
}

fn build(compiler: &Compiler, text: &str) -> Result<Program, Verdict> {
    let error = match compiler.build(&[Source::text("p.c", text)]) {
        Ok(build) => return Ok(build.program),
        Err(error) => error,
    };
    let first = error.diagnostics.iter().find(|each| each.severity == Severity::Error);
    Err(match first.map(|first| &first.message) {
        Some(message) if !message.contains("internal error") => Verdict::Refused(message.clone()),
        _ => Verdict::Failed(Failure::InternalError, error.to_string()),
    })
}

/// The answers of the default mode, if it builds the program.
pub fn default_answers(sample: &Sample) -> Option<Vec<Answer>> {
    let program = build(&Compiler::new(), &sample.text).ok()?;
    Some(sample.inputs.iter().map(|input| run(&program, input)).collect())
}

/// Compares the sample's answers with those `expected`, and its oblivious runs with each other.
pub fn judge(sample: &Sample, compiler: &Compiler, expected: &[Answer]) -> Verdict {
    let judged = panic::catch_unwind(AssertUnwindSafe(|| match build(compiler, &sample.text) {
        Ok(program) => compare(&program, &sample.inputs, expected),
        Err(verdict) => verdict,
    }));
    judged.unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied());
        Verdict::Failed(Failure::InternalError, format!("panic: {}", message.unwrap_or_default()))
    })
}

fn compare(program: &Program, inputs: &[Vec<u8>], expected: &[Answer]) -> Verdict {
    assert_eq!(inputs.len(), expected.len());
    let (mut first_view, mut verdict) = (None, Verdict::Passed);
    for (input, expected) in inputs.iter().zip(expected) {
        let shown = input.escape_ascii();
        let answer = if program.is_oblivious() {
            let (answer, view) = observe(program, input);
            let first = *first_view.get_or_insert(view);
            if view != first {
                let other = inputs[0].escape_ascii();
                let details = format!("\"{other}\" gives {first:?}\n\"{shown}\" gives {view:?}");
                return Verdict::Failed(Failure::Leak, details);
            }
            answer
        } else {
            run(program, input)
        };
        if answer != *expected {
            let details =
                format!("input    \"{shown}\"\ngives    {answer:?}\nand not  {expected:?}");
            verdict = Verdict::Failed(Failure::WrongAnswer, details);
        }
    }
    verdict
}
