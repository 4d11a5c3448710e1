//! `fxa cc` as one word, for tools that cannot take a compiler with a space in its name.

use std::io::{self, Write};
use std::process::{Command, ExitCode};
use std::{env, fs};

fn main() -> ExitCode {
    hand_over().unwrap_or_else(|error| {
        _ = writeln!(io::stderr(), "error: cannot run the `fxa` beside `fxa-cc`: {error}");
        ExitCode::FAILURE
    })
}

fn hand_over() -> io::Result<ExitCode> {
    let own = fs::canonicalize(env::current_exe()?)?;
    let mut fxa = Command::new(own.with_file_name(format!("fxa{}", env::consts::EXE_SUFFIX)));
    fxa.arg("cc").args(env::args_os().skip(1));
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut fxa));
    #[cfg(not(unix))]
    return Ok(ExitCode::from(fxa.status()?.code().unwrap_or(1) as u8));
}
