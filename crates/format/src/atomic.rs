//! Writing a file so that a crash or a full disk leaves the old one or the new one, whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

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

/// A file that is whole on disk but has not yet taken its name. Dropping it removes it.
///
/// Stage every file of a set before committing any, so that a full disk leaves the old set.
#[derive(Debug)]
pub struct StagedFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl StagedFile {
    /// Writes `contents` beside `path`, which is an ordinary file or nothing, and waits for the disk.
    pub fn new(path: &Path, contents: &[u8], access: Access) -> io::Result<Self> {
        if is_special(path) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        // Write through a symbolic link, as an ordinary write would.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        builder.prefix(".fxa-");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(match access {
            Access::Shared => 0o666,
            Access::Private => 0o600,
        }));
        #[cfg(not(unix))]
        let _ = access;
        let created = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
        // The error would name the temporary file, which means nothing to a user.
        let mut temporary = created.map_err(|error| match error.kind() {
            kind @ io::ErrorKind::NotFound => io::Error::new(kind, "its folder does not exist"),
            kind => kind.into(),
        })?;
        temporary.as_file_mut().write_all(contents)?;
        temporary.as_file().sync_all()?;
        Ok(Self { temporary, destination })
    }

    /// Gives the file its name.
    pub fn commit(self, existing: Existing) -> io::Result<()> {
        match existing {
            Existing::Replace => self.temporary.persist(&self.destination),
            Existing::Keep => self.temporary.persist_noclobber(&self.destination),
        }
        .map(drop)
        .map_err(|failure| failure.error)
    }
}

/// Whether `path` is a device, a pipe or a folder, which no rename may replace.
fn is_special(path: &Path) -> bool {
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
