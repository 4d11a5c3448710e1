//! Reading and writing the user's files, with errors that name them.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result, bail, ensure};
use fxa::FileKind;
use fxa_format::{Access, Existing, StagedFile, write_atomically};
use zeroize::Zeroizing;

use crate::bulk::{Destination, Named};

/// The name of standard input or standard output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

const MAGIC_BYTES: u64 = 8;
/// Room for any key, so that no buffer that has held one is outgrown and left unwiped.
const KEY_FILE_BYTES: usize = 4096;

pub fn cannot_read(path: &Path) -> String {
    match is_standard_stream(path) {
        true => "cannot read standard input".to_owned(),
        false => format!("cannot read `{}`", path.display()),
    }
}

pub fn cannot_use(path: &Path) -> String {
    format!("cannot use `{}`", path.display())
}

fn read_with<T>(path: &Path, reader: impl FnOnce(&mut dyn Read) -> io::Result<T>) -> Result<T> {
    match is_standard_stream(path) {
        true => reader(&mut io::stdin()),
        false => File::open(path).and_then(|mut file| reader(&mut file)),
    }
    .with_context(|| cannot_read(path))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    read_with(path, |file| file.read_to_end(&mut bytes))?;
    Ok(bytes)
}

/// Reads one of fxa's files. It may be a key, so its bytes are then wiped.
pub fn load<T>(path: &Path, from_bytes: fn(&[u8]) -> Result<T, fxa::Error>) -> Result<T> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(KEY_FILE_BYTES));
    read_with(path, |file| {
        file.take(MAGIC_BYTES).read_to_end(&mut bytes)?;
        // Any other file is refused by its start, since it may have no end.
        FileKind::of(&bytes).map(|_| file.read_to_end(&mut bytes)).transpose()
    })?;
    from_bytes(&bytes).with_context(|| cannot_use(path))
}

/// Which of fxa's files this is, if it is one.
pub fn kind(path: &Path) -> Option<FileKind> {
    let mut start = Vec::new();
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    // The magic number alone, since a key may follow it.
    File::open(path).ok()?.take(MAGIC_BYTES).read_to_end(&mut start).ok()?;
    FileKind::of(&start)
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write `{}`", path.display())
}

pub fn print(contents: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    Ok(stdout.write_all(contents).and_then(|()| stdout.flush())?)
}

/// Replaces a file in one step, unless it is a key or a secret: nothing could bring those back.
pub fn write(path: &Path, contents: &[u8]) -> Result<()> {
    if is_standard_stream(path) {
        return print(contents);
    }
    keep_keys(path)?;
    write_atomically(path, contents, Access::Shared).with_context(|| cannot_write(path))
}

fn keep_keys(path: &Path) -> Result<()> {
    if let Some(kind @ (FileKind::Identity | FileKind::Secret)) = kind(path) {
        bail!("`{}` is an fxa {kind}; choose another name", path.display());
    }
    Ok(())
}

/// Finds out before long work, and not after it, that its ciphertext could not be written to `path`.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_standard_stream(path) {
        ensure!(!io::stdout().is_terminal(), "standard output is a terminal; redirect it");
        return Ok(());
    }
    keep_keys(path)?;
    match fs::metadata(path) {
        Ok(device) if !device.is_file() && !device.is_dir() => Ok(()),
        _ => StagedFile::empty(path, Access::Shared).map(drop),
    }
    .with_context(|| cannot_write(path))
}

/// Refuses an output that is one of the command's inputs.
pub fn keep_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let Ok(real) = fs::canonicalize(output) else { return Ok(()) };
    let is_output = |input| fs::canonicalize(input).is_ok_and(|input| input == real);
    ensure!(
        !(real.is_file() && inputs.into_iter().any(is_output)),
        "`{}` is an input, so it cannot be the output too",
        output.display()
    );
    Ok(())
}

/// Writes a private file and the public one that goes with it, which `fill` writes. Both reach the
/// disk before either takes its name. If the public one is a pipe, the private one is in place
/// before anything goes down it.
pub fn write_pair(
    private: (&Path, &[u8]),
    public: &Path,
    force: bool,
    fill: impl FnOnce(Named) -> Result<()>,
) -> Result<()> {
    let is_same = absolute(private.0)? == absolute(public)?;
    ensure!(!is_same, "`{}` cannot hold both files", private.0.display());
    let holds_key = |path| matches!(kind(path), Some(FileKind::Identity | FileKind::Secret));
    let taken = [(private.0, private.0.exists()), (public, holds_key(public))];
    if let Some((path, _)) = taken.iter().find(|(_, taken)| *taken && !force) {
        bail!("`{}` already exists; give --force to replace it", path.display());
    }
    let staged = StagedFile::new(private.0, private.1, Access::Private);
    let staged = staged.with_context(|| cannot_write(private.0))?;
    let existing = if force { Existing::Replace } else { Existing::Keep };
    let commit = || staged.commit(existing).with_context(|| cannot_write(private.0));
    let public = Destination::replace(public)?;
    if !public.is_staged() {
        return commit().and_then(|()| fill(public.writer()?));
    }
    fill(public.writer()?)?;
    public.sync()?;
    commit()?;
    public.commit()
}

/// The file that goes with a job: `NAME.extension` for `NAME.job`.
pub fn beside_job(job: &Path, extension: &str) -> PathBuf {
    match job.extension() {
        Some(own) if own == "job" => job.with_extension(extension),
        _ => with_suffix(job, extension),
    }
}

/// `name` with `.extension` added, whatever dots it has already.
pub fn with_suffix(name: &Path, extension: &str) -> PathBuf {
    OsString::from_iter([name.as_os_str(), ".".as_ref(), extension.as_ref()]).into()
}
