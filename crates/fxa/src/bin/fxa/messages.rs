//! fxa's own messages, which all go to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};
use fxa::{CompileError, Diagnostic};

/// What a shell reports for a program that a closed pipe ended.
const CLOSED_PIPE: u8 = 141;

fn use_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
}

/// Unlike `eprintln!`, it does not panic when standard error is closed.
pub fn say(text: impl Display) {
    _ = writeln!(io::stderr(), "{text}");
}

fn labelled(label: &str, colour: AnsiColor, text: impl Display) {
    let style = if use_colour() { colour.on_default().bold() } else { Style::new() };
    say(format_args!("{style}{label}{style:#}: {text}"));
}

pub fn warn(text: impl Display) {
    labelled("warning", AnsiColor::Yellow, text);
}

pub fn show(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|each| say(format_args!("{}\n", each.render(use_colour()))));
}

/// Reports `error`, and returns the status to exit with.
pub fn fail(error: &anyhow::Error, status: u8) -> ExitCode {
    let stream_error = match error.downcast_ref() {
        Some(fxa::Error::Io(error)) => Some(error),
        _ => error.downcast_ref(),
    };
    if stream_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::from(CLOSED_PIPE);
    }
    match error.downcast_ref::<CompileError>() {
        Some(error) => show(&error.diagnostics),
        None => labelled("error", AnsiColor::Red, format_args!("{error:#}")),
    }
    ExitCode::from(status)
}
