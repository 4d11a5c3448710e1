//! The `fxa` command. It uses only the library's public interface.

mod commands;
mod files;
mod gcc_flags;
mod messages;
mod options;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::commands::{audit, cc, dis, exec, header, keygen, open, run, seal, trace};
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
    let rest = if is_among(&COMPILE) { gcc.take_from(arguments) } else { Ok(arguments) };
    let command = match rest.map(Command::try_parse_from) {
        Ok(Ok(command)) => command,
        Ok(Err(usage)) => {
            _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { bad_usage } else { 0 });
        }
        Err(error) => return messages::fail(&error, bad_usage),
    };
    command.perform(gcc).unwrap_or_else(|error| messages::fail(&error, failure))
}

impl Command {
    fn perform(self, gcc: GccFlags) -> Result<ExitCode> {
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
        }?;
        Ok(ExitCode::SUCCESS)
    }
}
