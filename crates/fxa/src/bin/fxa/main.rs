//! The `fxa` command. It compiles, seals and runs only through the library's public interface.

mod bulk;
mod commands;
mod dependencies;
mod explain;
mod files;
mod gcc_flags;
mod harmless;
mod help;
mod messages;
mod options;
mod out_dir;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::{
    audit, cc, cmake, completions, dis, exec, header, keygen, man, open, run, seal, trace, vectors,
};
use crate::gcc_flags::GccFlags;

/// Runs ordinary C programs on data that the machine's operator cannot read or alter
#[derive(Parser)]
#[command(name = "fxa", version, propagate_version = true, args_override_self = true)]
enum Command {
    Run(run::Run),
    Cc(cc::Cc),
    Keygen(keygen::Keygen),
    Seal(seal::Seal),
    Exec(exec::Exec),
    Open(open::Open),
    Dis(dis::Dis),
    Trace(trace::Trace),
    Audit(audit::Audit),
    Header(header::Header),
    Vectors(vectors::Vectors),
    Cmake(cmake::Cmake),
    Completions(completions::Completions),
    Man(man::Man),
}

/// The commands that exit with the program's status, and so keep one status for their own failures.
const PASS_STATUS_ON: [&str; 2] = ["run", "open"];
/// The commands that take gcc's flags.
const COMPILE: [&str; 3] = ["run", "cc", "audit"];

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let is_among = |names: &[&str]| arguments.get(1).is_some_and(|a| names.iter().any(|n| a == n));
    let (failure, bad_usage) = if is_among(&PASS_STATUS_ON) { (125, 125) } else { (1, 2) };

    let mut gcc = GccFlags::default();
    let (compiles, is_cc) = (is_among(&COMPILE), is_among(&["cc"]));
    let rest = if compiles { gcc.take_from(arguments) } else { Ok(arguments) };
    let rest = match rest.and_then(|rest| left_to_do(&gcc, rest, is_cc)) {
        Ok(Some(rest)) => rest,
        Ok(None) => return ExitCode::SUCCESS,
        Err(error) => return messages::fail(&error, bad_usage),
    };
    let matches = described().try_get_matches_from(rest);
    let command = match matches.and_then(|matches| Command::from_arg_matches(&matches)) {
        Ok(command) => command,
        Err(usage) => {
            _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { bad_usage } else { 0 });
        }
    };
    command.perform(gcc).unwrap_or_else(|error| messages::fail(&error, failure))
}

/// The arguments, unless they only asked a question about the compiler.
fn left_to_do(gcc: &GccFlags, rest: Vec<OsString>, is_cc: bool) -> Result<Option<Vec<OsString>>> {
    if !is_cc {
        gcc.refuse_those_for_cc()?;
    }
    Ok((!gcc.answer(rest.len() > ["fxa", "cc"].len())?).then_some(rest))
}

fn described() -> clap::Command {
    help::complete(Command::command())
}

impl Command {
    fn perform(self, gcc: GccFlags) -> Result<ExitCode> {
        if gcc.print_jit && !matches!(self, Self::Run(_)) {
            anyhow::bail!("only `fxa run` takes `-Zprint-after=jit`");
        }
        match self {
            Self::Run(command) => return command.perform(gcc),
            Self::Open(command) => return command.perform(),
            Self::Audit(command) => return command.perform(gcc),
            Self::Cc(command) => command.perform(gcc),
            Self::Keygen(command) => command.perform(),
            Self::Seal(command) => command.perform(),
            Self::Exec(command) => command.perform(),
            Self::Dis(command) => command.perform(),
            Self::Trace(command) => command.perform(),
            Self::Header(command) => command.perform(),
            Self::Vectors(command) => command.perform(),
            Self::Cmake(command) => command.perform(),
            Self::Completions(command) => command.perform(described()),
            Self::Man(command) => command.perform(described()),
        }?;
        Ok(ExitCode::SUCCESS)
    }
}
