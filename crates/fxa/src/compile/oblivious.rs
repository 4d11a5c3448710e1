//! Makes a program oblivious, or tells the user what stands in the way and how the secret got there.

use fxa_c::Warning;
use fxa_ir::link::SourcePosition;
use fxa_ir::{Module, Role, Runner};
use fxa_oblivious::{Cost, Options, Problem, Refusal, Subject};

use super::choices::Settled;
use super::{CompileError, Report};
use crate::{Arrays, Diagnostic, ObliviousCost};

/// The most steps of a secret's way that are shown from each end of it.
const STEPS_FROM_EACH_END: usize = 3;

/// Each place at which a program asks to reveal a value.
pub(super) fn reveals(module: &Module) -> Vec<SourcePosition> {
    let insts = module.functions().flat_map(|(_, function)| function.insts());
    let reveals = insts.filter(|inst| fxa_oblivious::reveals(module, &inst.kind));
    reveals.filter_map(|inst| module.place(inst.location)).collect()
}

pub(super) fn transform(
    module: &mut Module,
    settled: &Settled,
    runner: &Runner,
    report: &mut Report,
) -> Result<Vec<ObliviousCost>, CompileError> {
    let protection = settled.protection;
    // Under `entry`, each access that a loop makes at a run-time index would be a storm itself.
    let straight_storms = if protection.arrays == Arrays::Entry { settled.storm_limit } else { 0 };
    let options =
        Options { unroll: protection.unroll, straight_storms, default_bound: settled.bound };
    let mut costs = fxa_oblivious::transform(module, options, runner).map_err(|refusals| {
        report.fail(
            refusals.into_iter().map(|refusal| explain(module, refusal, protection.unroll, report)),
        )
    })?;
    let listed = ObliviousCost::list(module, &costs);
    costs.retain(|cost| matches!(cost.subject, Subject::Loop { is_excessive: true, .. }));
    costs.sort_by_key(|cost| (cost.location.file, cost.location.line));
    costs.dedup_by_key(|cost| cost.location);
    for cost in costs {
        report.warn(Warning::LongLoop, |report| long_loop(module, &cost, report));
    }
    report.stop_on_error().map(|()| listed)
}

fn long_loop(module: &Module, cost: &Cost, report: &Report) -> Diagnostic {
    let subject =
        cost.within.as_ref().map_or("this loop".to_owned(), |name| format!("a loop in `{name}`"));
    let turns = cost.most.unwrap_or_default();
    Diagnostic::error(format!(
        "a secret decides when {subject} ends, so it runs on to its limit of {turns} turns"
    ))
    .at(report.excerpt(module.place(cost.location)))
    .with_help("write `#pragma fxa bound N` on the line before it, or give `--bound N`")
}

pub(super) fn unroll(module: &mut Module, report: &Report) -> Result<(), CompileError> {
    fxa_oblivious::unroll(module)
        .map_err(|refusal| report.fail([explain(module, refusal, true, report)]))
}

/// Whether the library declares its function of this name to be part of `printf` and its like.
fn prints_formats(module: &Module, name: &str) -> bool {
    let mut named = module.symbols.keys().filter(|&symbol| module.symbols[symbol].name == name);
    named.any(|symbol| matches!(module.role(symbol), Some(Role::Format(_) | Role::FormatPiece)))
}

fn explain(module: &Module, refusal: Refusal, unrolls: bool, report: &Report) -> Diagnostic {
    let Refusal { problem, location, within, mut trail, .. } = refusal;
    let (message, help) = match (problem, within) {
        (Problem::Unbounded, Some(function)) if prints_formats(module, &function) => (
            "this format is secret, and would decide how long it runs".into(),
            "make a call for each format, and choose among them with an `if`",
        ),
        (Problem::Files, Some(function)) => {
            (format!("{problem}, so this call of `{function}` is refused"), problem.help())
        }
        (Problem::Unbounded | Problem::Recursion | Problem::Irreducible, Some(function)) => (
            format!("`{function}` cannot take this secret, which would decide how long it runs"),
            "give it only public values, or write a version whose loops have bounds",
        ),
        _ => (problem.to_string(), problem.help()),
    };
    let may_be_length = unrolls && matches!(problem, Problem::Unbounded | Problem::GuardedInput);
    let more = if may_be_length {
        "\nunder `--unroll`, the input's length and all that is revealed count as secret"
    } else {
        ""
    };
    if trail.len() > 2 * STEPS_FROM_EACH_END {
        trail.drain(STEPS_FROM_EACH_END..trail.len() - STEPS_FROM_EACH_END);
    }
    let excerpt = |location| report.excerpt(module.place(location));
    let diagnostic =
        Diagnostic::error(message).at(excerpt(location)).with_help(format!("{help}{more}"));
    trail.into_iter().fold(diagnostic, |diagnostic, (step, at)| {
        diagnostic.with_note(step.to_string(), excerpt(at))
    })
}
