//! Files and pipes that are read or written a piece at a time, with errors that name them.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result};
use fxa::FileKind;
use fxa_format::{Access, Existing, StagedFile, is_special};

use crate::files::{self, cannot_read, cannot_write, is_standard_stream};

/// A job or a result up to this size has its checksum checked first, which tells damage from
/// tampering. A larger one is not read twice for that.
const SMALL_BYTES: u64 = 1 << 20;

/// A reader or a writer whose errors start with what failed.
pub struct Named {
    file: File,
    failure: String,
}

impl Named {
    fn name(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), format!("{}: {error}", self.failure))
    }

    /// Whether it is an ordinary file, which can seek.
    pub fn is_file(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.is_file())
    }
}

impl Read for Named {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.read(bytes).map_err(|error| self.name(error))
    }
}

impl Seek for Named {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to).map_err(|error| self.name(error))
    }
}

impl Write for Named {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.name(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A standard stream without the standard library's buffer, which would look for line ends in it.
#[cfg(unix)]
fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn stdout() -> Result<Named> {
    let failure = "cannot write standard output".to_owned();
    Ok(Named { file: unbuffered(io::stdout()).context(failure.clone())?, failure })
}

pub fn reader(path: &Path) -> Result<Named> {
    let file = if is_standard_stream(path) { unbuffered(io::stdin()) } else { File::open(path) };
    Ok(Named { file: file.with_context(|| cannot_read(path))?, failure: cannot_read(path) })
}

/// Opens a job or a result.
pub fn reader_of(kind: FileKind, path: &Path) -> Result<Named> {
    let mut reader = reader(path)?;
    if reader.file.metadata().is_ok_and(|file| file.is_file() && file.len() <= SMALL_BYTES) {
        // It may be a key, given by mistake.
        let mut whole = zeroize::Zeroizing::new(Vec::with_capacity(SMALL_BYTES as usize / 256));
        let start = reader.stream_position()?;
        reader.read_to_end(&mut whole)?;
        kind.body(&whole).with_context(|| files::cannot_use(path))?;
        reader.seek(SeekFrom::Start(start))?;
    }
    Ok(reader)
}

/// Standard output, a device or a pipe, which can only be written in place.
pub fn is_stream(path: &Path) -> bool {
    is_standard_stream(path) || is_special(path) && !path.is_dir()
}

/// Where a long output goes. An ordinary file takes its name only when it is whole.
pub struct Destination {
    writer: Named,
    staged: Option<StagedFile>,
}

impl Destination {
    pub fn create(path: &Path) -> Result<Self> {
        files::check_writable(path)?;
        Self::replace(path)
    }

    /// The same, even if the file is a key or a secret.
    pub fn replace(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self { writer: stdout()?, staged: None });
        }
        let opened = is_stream(path).then(|| fs::OpenOptions::new().write(true).open(path));
        let (file, staged) = match opened {
            Some(opened) => (opened.context("it is not an ordinary file"), None),
            None => {
                let staged = StagedFile::empty(path, Access::Shared);
                let staged = staged.with_context(|| cannot_write(path))?;
                (staged.file().try_clone().map_err(Into::into), Some(staged))
            }
        };
        let file = file.with_context(|| cannot_write(path))?;
        Ok(Self { writer: Named { file, failure: cannot_write(path) }, staged })
    }

    pub fn is_staged(&self) -> bool {
        self.staged.is_some()
    }

    pub fn writer(&self) -> Result<Named> {
        Ok(Named { file: self.writer.file.try_clone()?, failure: self.writer.failure.clone() })
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.writer.file.metadata()?.len() == 0)
    }

    /// Reads an ordinary file back from its start. Nothing more may be written to it.
    pub fn read_back(&self) -> Result<Named> {
        let mut reader = self.writer()?;
        reader.rewind()?;
        Ok(reader)
    }

    /// Waits for the disk, so that a full one shows before any file of a set takes its name.
    pub fn sync(&self) -> Result<()> {
        let synced = self.staged.iter().try_for_each(|staged| staged.file().sync_all());
        synced.context(self.writer.failure.clone())
    }

    pub fn commit(self) -> Result<()> {
        let committed = self.staged.map_or(Ok(()), |staged| staged.commit(Existing::Replace));
        committed.context(self.writer.failure)
    }

    /// Makes an ordinary file's contents those of `path` instead.
    pub fn commit_as(mut self, path: &Path) -> Result<()> {
        if !is_standard_stream(path)
            && let Some(staged) = self.staged.take()
        {
            let Err(staged) = staged.commit_as(path) else { return Ok(()) };
            self.staged = Some(staged);
        }
        let mut destination = Self::create(path)?;
        let mut contents = io::BufReader::with_capacity(1 << 16, self.read_back()?);
        io::copy(&mut contents, &mut destination.writer)?;
        destination.commit()
    }
}
