//! Runs a command under limits, and measures it. Times are CPU times, which other work on the machine barely moves.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use wait4::Wait4;

/// The most that a command may write to one file, so that a runaway cannot fill the disk.
const FILE_LIMIT: u64 = 1 << 30;

pub struct Process {
    command: Command,
    limit: Duration,
}

pub struct Finished {
    pub status: ExitStatus,
    pub timed_out: bool,
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub cpu: Duration,
    pub peak_bytes: u64,
}

impl Process {
    /// A command that is stopped after `seconds` of CPU time.
    pub fn new(program: impl AsRef<OsStr>, seconds: u64) -> Process {
        let mut command = Command::new("prlimit");
        command
            .args([format!("--cpu={seconds}"), format!("--fsize={FILE_LIMIT}")])
            .args(["--core=0", "--"]);
        command.arg(program).stdin(Stdio::null());
        Process { command, limit: Duration::from_secs(seconds) }
    }

    pub fn arg(mut self, arg: impl AsRef<OsStr>) -> Process {
        self.command.arg(arg);
        self
    }

    pub fn args(mut self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Process {
        self.command.args(args);
        self
    }

    pub fn in_folder(mut self, folder: &Path) -> Process {
        self.command.current_dir(folder);
        self
    }

    pub fn stdin(mut self, file: Option<&Path>) -> Result<Process> {
        if let Some(file) = file {
            self.command.stdin(File::open(file).with_context(|| file.display().to_string())?);
        }
        Ok(self)
    }

    pub fn run(mut self) -> Result<Finished> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        self.command.stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        let ended =
            self.command.spawn().context("cannot run prlimit: install util-linux")?.wait4()?;
        let cpu = ended.rusage.utime + ended.rusage.stime;
        Ok(Finished {
            status: ended.status,
            // The kernel checks the limit by a coarser clock than it reports.
            timed_out: ended.status.code().is_none() && cpu >= self.limit.mul_f64(0.8),
            stdout: contents(stdout)?,
            stderr: String::from_utf8_lossy(&contents(stderr)?).into_owned(),
            cpu,
            peak_bytes: ended.rusage.maxrss,
        })
    }

    /// Runs a command that has to succeed.
    pub fn succeed(self) -> Result<Finished> {
        let command = format!("{:?}", self.command);
        let finished = self.run()?;
        if !finished.status.success() {
            bail!("{command} failed ({})\n{}", finished.status, finished.stderr);
        }
        Ok(finished)
    }
}

impl Finished {
    /// The line of standard error that best says what went wrong.
    pub fn complaint(&self) -> String {
        let lines: Vec<&str> = self.stderr.lines().filter(|line| !line.is_empty()).collect();
        if let Some(panic) = lines.iter().position(|line| line.contains("panicked at")) {
            return lines[panic..lines.len().min(panic + 2)].join(" ");
        }
        let line = lines.iter().find(|line| line.contains("error")).or(lines.last());
        line.map_or_else(|| self.status.to_string(), |line| (*line).to_owned())
    }
}

fn contents(mut file: File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
