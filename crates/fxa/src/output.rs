//! The user's last step: from a result to what the program wrote.

use std::fmt;
use std::io::{self, BufRead};

use fxa_cipher::{CHUNK_BYTES, scrubbed};
use fxa_isa::Stream;
use fxa_program::DebugInfo;
use fxa_seal::Receiver;

use crate::error::Classify;
use crate::{Cause, Error, FileSink, JobResult, Secret};

/// All that a run wrote, and how it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    written: fxa_seal::Output,
    ending: Ending,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program exited with this status.
    Exit(i32),
    /// The run was stopped. What it wrote until then is right.
    Fault(Fault),
}

/// What stopped a run. It displays as the cause, the function and the source line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Fault {
    fault: fxa_job::Fault,
    place: Option<String>,
    /// The calls that led there, innermost first. Only a trace knows them.
    callers: Vec<String>,
}

impl Fault {
    /// What happened.
    pub fn cause(&self) -> Cause {
        self.fault.cause
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fault.fmt(f)?;
        self.place.iter().try_for_each(|place| write!(f, ", {place}"))?;
        self.callers.iter().try_for_each(|caller| write!(f, "\n  {caller}"))
    }
}

impl Output {
    pub(crate) fn new(written: fxa_seal::Output, debug: &DebugInfo) -> Self {
        let ending = match written.ending {
            _ if let Some((file, line)) = written.overrun => {
                let (kind, file) =
                    (file >> Stream::OVERRUN_KIND_SHIFT, file % (1 << Stream::OVERRUN_KIND_SHIFT));
                let cause = if kind == 0 { Cause::BoundExceeded } else { Cause::MemberOverwritten };
                let fault = fxa_job::Fault { cause, pc: 0, address: 0 };
                let place =
                    debug.files().nth(file as usize).map(|file| format!("at {file}:{line}"));
                Ending::Fault(Fault { fault, place, callers: Vec::new() })
            }
            fxa_job::Ending::Exit(status) => Ending::Exit(status),
            fxa_job::Ending::Fault(fault) => {
                Ending::Fault(Fault { fault, place: debug.describe(fault.pc), callers: Vec::new() })
            }
        };
        Self { written, ending }
    }

    pub(crate) fn with_callers(mut self, callers: Vec<String>) -> Self {
        if let Ending::Fault(fault) = &mut self.ending {
            fault.callers = callers;
        }
        self
    }

    pub(crate) fn with_files(mut self, files: Vec<fxa_seal::File>) -> Self {
        self.written.files = files;
        self
    }

    /// All of standard output.
    pub fn stdout(&self) -> Vec<u8> {
        self.written.stdout()
    }

    /// All of standard error.
    pub fn stderr(&self) -> Vec<u8> {
        self.written.stderr()
    }

    /// Writes both streams again, in the order that the program wrote them.
    pub fn replay(&self, stdout: &mut dyn io::Write, stderr: &mut dyn io::Write) -> io::Result<()> {
        self.written.replay(stdout, stderr)
    }

    /// The name and contents of each file written. The program chose the names: check them
    /// before using them as paths.
    pub fn files(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.written.files.iter().map(|file| (&file.name[..], &file.contents[..]))
    }

    /// The exit status, or the fault.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }
}

/// Authenticates and decrypts a result.
pub fn open(result: &JobResult, secret: &Secret) -> Result<Output, Error> {
    let written = scrubbed(|| secret.0.open(&result.0)).map_err(Classify::classify)?;
    Ok(Output::new(written, secret.0.debug()))
}

/// [`open`] for a result of any size. Text and files are passed on as they come, so the [`Output`]
/// holds only the ending.
///
/// No byte is passed on before it is authenticated. If the result turns out to be changed or cut
/// short, this fails, and what it has passed on is the start of the right output.
pub fn open_stream(
    result: impl io::Read,
    secret: &Secret,
    stdout: &mut dyn io::Write,
    stderr: &mut dyn io::Write,
    files: &mut dyn FileSink,
) -> Result<Output, Error> {
    let written = scrubbed(|| {
        let mut text = |stream, bytes: &[u8]| fxa_seal::show(stream, bytes, stdout, stderr);
        let mut receiver = Receiver::new(&secret.0, &mut text, files);
        let mut result = io::BufReader::with_capacity(2 * CHUNK_BYTES, result);
        loop {
            match result.fill_buf() {
                Ok([]) => return receiver.finish(),
                Ok(piece) => receiver.receive(piece)?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
            result.consume(result.buffer().len());
        }
    });
    Ok(Output::new(written.map_err(Classify::classify)?, secret.0.debug()))
}
