//! Saving the files that a program wrote, as they come.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use fxa::{FileSink, Output};

use crate::bulk::{Destination, Named};
use crate::options::exit_status;
use crate::{files, messages};

/// A file that cannot be saved is named in a warning, and the rest are still saved.
pub struct OutDir<'a> {
    folder: Option<&'a Path>,
    /// The name of the latest file, as messages show it.
    shown: String,
    /// Where it is going, until it ends or fails.
    saving: Option<(Destination, Named)>,
    lost: usize,
}

impl<'a> OutDir<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self { folder, shown: String::new(), saving: None, lost: 0 }
    }

    /// The program's status, unless a file was lost.
    pub fn conclude(self, output: &Output) -> Result<ExitCode> {
        let status = exit_status(output)?;
        ensure!(self.lost == 0, "{} of the program's files could not be saved", self.lost);
        Ok(ExitCode::from(status as u8))
    }

    fn note(&mut self, outcome: Result<()>) -> io::Result<()> {
        if let Err(error) = outcome {
            messages::warn(format!("`{}` was not saved: {error:#}", self.shown));
            (self.saving, self.lost) = (None, self.lost + 1);
        }
        Ok(())
    }
}

impl FileSink for OutDir<'_> {
    fn begin(&mut self, name: &[u8]) -> io::Result<()> {
        self.shown = String::from_utf8_lossy(name).escape_debug().to_string();
        let Some(folder) = self.folder else {
            messages::warn(format!("the program wrote `{}`; --out-dir keeps it", self.shown));
            return Ok(());
        };
        let begun = path_within(folder, name).and_then(|path| {
            let destination = Destination::create(&path)?;
            let writer = destination.writer()?;
            self.saving = Some((destination, writer));
            Ok(())
        });
        self.note(begun)
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = self.saving.as_mut().map_or(Ok(()), |(_, writer)| writer.write_all(bytes));
        self.note(written.map_err(Into::into))
    }

    fn end(&mut self) -> io::Result<()> {
        let committed = self.saving.take().map_or(Ok(()), |(destination, _)| destination.commit());
        self.note(committed)
    }
}

/// Makes the folders for a file that a program named, and returns its path. Neither the name nor a
/// symbolic link can lead out of `folder`.
fn path_within(folder: &Path, name: &[u8]) -> Result<PathBuf> {
    let name = path_from_bytes(name);
    let outside = || format!("`{}` would be outside `{}`", name.display(), folder.display());
    let mut path = folder.to_owned();
    for component in name.components() {
        match component {
            Component::Normal(part) => {
                fs::create_dir_all(&path).with_context(|| files::cannot_write(&path))?;
                path.push(part);
                ensure!(!path.is_symlink(), "{}: it passes through a symbolic link", outside());
            }
            // The program's root is the folder.
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir | Component::Prefix(_) => bail!(outside()),
        }
    }
    Ok(path)
}

#[cfg(unix)]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
