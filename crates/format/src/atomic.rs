//! Writing a file so that a crash or a full disk leaves the old one or the new one, whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// Who may use a new file. Hosts without Unix permissions ignore it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Whoever the umask allows.
    Shared,
    /// The owner alone: mode 0600.
    Private,
}

/// What to do about a file that already has the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Replace it.
    Replace,
    /// Fail with [`io::ErrorKind::AlreadyExists`].
    Keep,
}

/// A file that has not yet taken its name. Dropping it removes it.
///
/// Stage every file of a set before committing any, so that a full disk leaves the old set.
#[derive(Debug)]
pub struct StagedFile {
    file: fs::File,
    /// Where the host allows, it has no name at all, so that even a killed command leaves nothing.
    temporary: Option<TempPath>,
    destination: PathBuf,
}

impl StagedFile {
    /// Writes `contents` beside `path`, which is an ordinary file or nothing, and waits for the disk.
    pub fn new(path: &Path, contents: &[u8], access: Access) -> io::Result<Self> {
        let staged = Self::empty(path, access)?;
        staged.file().write_all(contents)?;
        staged.file.sync_all()?;
        Ok(staged)
    }

    /// Starts a file beside `path`, to be filled through [`StagedFile::file`].
    pub fn empty(path: &Path, access: Access) -> io::Result<Self> {
        if is_special(path) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let destination = through_links(path);
        let mode = if access == Access::Private { 0o600 } else { 0o666 };
        if let Some(file) = nameless::create(folder_of(&destination), mode) {
            return Ok(Self { file, temporary: None, destination });
        }
        let mut builder = builder();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
        // The error would name the temporary file, which means nothing to a user.
        let created = builder.tempfile_in(folder_of(&destination));
        let (file, temporary) =
            (created.map(NamedTempFile::into_parts)).map_err(|error| match error.kind() {
                kind @ io::ErrorKind::NotFound => io::Error::new(kind, "its folder does not exist"),
                kind => kind.into(),
            })?;
        Ok(Self { file, temporary: Some(temporary), destination })
    }

    /// The file, open for reading and writing.
    pub fn file(&self) -> &fs::File {
        &self.file
    }

    /// Waits for the disk, and gives the file its name.
    pub fn commit(mut self, existing: Existing) -> io::Result<()> {
        self.rename(&self.destination.clone(), existing)
    }

    /// Replaces the file at `path` instead. If no rename reaches there, it comes back to be copied.
    pub fn commit_as(mut self, path: &Path) -> Result<(), Self> {
        let is_done =
            !is_special(path) && self.rename(&through_links(path), Existing::Replace).is_ok();
        if is_done { Ok(()) } else { Err(self) }
    }

    fn rename(&mut self, to: &Path, existing: Existing) -> io::Result<()> {
        self.file.sync_all()?;
        let temporary = match self.temporary.take() {
            Some(temporary) => temporary,
            None => builder()
                .make_in(folder_of(&self.destination), |name| nameless::link(&self.file, name))?
                .into_temp_path(),
        };
        match existing {
            Existing::Replace => temporary.persist(to),
            Existing::Keep => temporary.persist_noclobber(to),
        }
        .map_err(|failure| {
            self.temporary = Some(failure.path);
            failure.error
        })
    }
}

fn builder() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".fxa-");
    builder
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Some file systems have no such files, and without `/proc` one could never be named.
    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok();
        file.map(File::from).filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_: &Path, _: u32) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Writing goes through a symbolic link, as an ordinary write would.
fn through_links(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Whether `path` is a device, a pipe or a folder, which no rename may replace.
pub fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Replaces the file at `path` in one step. A device or a pipe, such as `/dev/null`, is written in place.
pub fn write_atomically(path: &Path, contents: &[u8], access: Access) -> io::Result<()> {
    if is_special(path) {
        return fs::write(path, contents);
    }
    StagedFile::new(path, contents, access)?.commit(Existing::Replace)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_file_survives_and_nothing_is_left_behind() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("key");
        write_atomically(&path, b"old", Access::Private).unwrap();
        let staged = StagedFile::new(&path, b"new", Access::Private).unwrap();
        assert_eq!(staged.commit(Existing::Keep).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
