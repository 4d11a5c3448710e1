//! `--oblivious`, `--unroll` and wide offsets.

mod commands;
mod examples;
mod explain;
mod generated;
mod library;
mod programs;
mod refusals;
mod text;
mod widths;

use fxa::{Compiler, Program, Source};
use generated_programs::{Random, Sample, Verdict, default_answers, judge, observe, run};

#[track_caller]
fn build(compiler: &Compiler, text: &str) -> Program {
    let build = compiler.build(&[Source::text("p.c", text)]);
    build.unwrap_or_else(|error| panic!("{error}\n{compiler:?}\n{text}")).program
}

fn oblivious() -> Compiler {
    Compiler::new().oblivious(true).clone()
}

/// Judges a build by the answers of the default mode. Gives the reason, if it is refused.
#[track_caller]
fn compare(sample: &Sample, compiler: &Compiler) -> Result<(), String> {
    let text = &sample.text;
    let expected = default_answers(sample).unwrap_or_else(|| panic!("it does not build:\n{text}"));
    match judge(sample, compiler, &expected) {
        Verdict::Passed => Ok(()),
        Verdict::Refused(reason) => Err(reason),
        Verdict::Failed(failure, details) => panic!("{text}\n{compiler:?}\n{failure:?}\n{details}"),
    }
}
