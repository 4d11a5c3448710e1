//! What a program wrote, decrypted.

use std::io::{self, Write};

use fxa_isa::Stream;
use fxa_job::Ending;

use crate::{File, FileSink};

/// All that a run wrote, and how it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// Standard output and standard error, in the order written.
    pub text: Vec<Text>,
    /// The files that it wrote. One that a fault cut short is left out.
    pub files: Vec<File>,
    /// The exit status, or the fault.
    pub ending: Ending,
    /// The number of the file, and the line, of an oblivious loop that passed its bound. The
    /// output ends there, and the exit status means nothing.
    pub overrun: Option<(u32, u32)>,
}

/// Bytes that were written to one stream with nothing to the other between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    /// [`Stream::Stdout`] or [`Stream::Stderr`].
    pub stream: Stream,
    /// The bytes.
    pub bytes: Vec<u8>,
}

impl Output {
    /// All of standard output.
    pub fn stdout(&self) -> Vec<u8> {
        self.all_of(Stream::Stdout)
    }

    /// All of standard error.
    pub fn stderr(&self) -> Vec<u8> {
        self.all_of(Stream::Stderr)
    }

    fn all_of(&self, stream: Stream) -> Vec<u8> {
        let parts = self.text.iter().filter(|text| text.stream == stream);
        parts.flat_map(|text| &text.bytes).copied().collect()
    }

    /// Writes the text again, in its order.
    pub fn replay(&self, stdout: &mut dyn Write, stderr: &mut dyn Write) -> io::Result<()> {
        self.text.iter().try_for_each(|Text { stream, bytes }| show(*stream, bytes, stdout, stderr))
    }
}

/// Writes text to the one of the two that `stream` names, at once.
pub fn show(
    stream: Stream,
    bytes: &[u8],
    stdout: &mut dyn Write,
    stderr: &mut dyn Write,
) -> io::Result<()> {
    let sink: &mut dyn Write = if stream == Stream::Stdout { stdout } else { stderr };
    sink.write_all(bytes)?;
    sink.flush()
}

/// Keeps a program's files in memory.
#[derive(Debug, Default)]
pub struct KeptFiles {
    /// Those that have ended.
    pub whole: Vec<File>,
    partial: Option<File>,
}

impl FileSink for KeptFiles {
    fn begin(&mut self, name: &[u8]) -> io::Result<()> {
        self.partial = Some(File { name: name.into(), contents: Vec::new() });
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.partial.iter_mut().for_each(|file| file.contents.extend(bytes));
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        self.whole.extend(self.partial.take());
        Ok(())
    }
}
