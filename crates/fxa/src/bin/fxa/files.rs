//! Reading and writing the user's files, with errors that name them.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fxa::FileKind;
use fxa_format::{Access, Existing, StagedFile, write_atomically};
use zeroize::Zeroizing;

/// The name of standard input or standard output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

const MAGIC_BYTES: u64 = 8;
/// Room for any key, so that no buffer that has held one is outgrown and left unwiped.
const KEY_FILE_BYTES: usize = 4096;

fn read_with<T>(path: &Path, reader: impl FnOnce(&mut dyn Read) -> io::Result<T>) -> Result<T> {
    if is_standard_stream(path) {
        return reader(&mut io::stdin()).context("cannot read standard input");
    }
    let contents = File::open(path).and_then(|mut file| reader(&mut file));
    contents.with_context(|| format!("cannot read `{}`", path.display()))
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
    from_bytes(&bytes).with_context(|| format!("cannot use `{}`", path.display()))
}

/// Which of fxa's files this is, if it is one.
pub fn kind(path: &Path) -> Option<FileKind> {
    let mut start = Vec::new();
    fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    // The magic number alone, since a key may follow it.
    File::open(path).ok()?.take(MAGIC_BYTES).read_to_end(&mut start).ok()?;
    FileKind::of(&start)
}

fn cannot_write(path: &Path) -> String {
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
        _ => StagedFile::new(path, &[], Access::Shared).map(drop),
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

/// Writes a private file and the public one that goes with it. Both reach the disk before either
/// takes its name.
pub fn write_pair(private: (&Path, &[u8]), public: (&Path, &[u8]), force: bool) -> Result<()> {
    ensure!(private.0 != public.0, "`{}` cannot hold both files", private.0.display());
    let holds_key = |path| matches!(kind(path), Some(FileKind::Identity | FileKind::Secret));
    let taken = [(private.0, private.0.exists()), (public.0, holds_key(public.0))];
    if let Some((path, _)) = taken.iter().find(|(_, taken)| *taken && !force) {
        bail!("`{}` already exists; give --force to replace it", path.display());
    }
    let stage = |(path, contents), access| {
        StagedFile::new(path, contents, access).with_context(|| cannot_write(path))
    };
    let staged = (stage(private, Access::Private)?, stage(public, Access::Shared)?);
    let existing = if force { Existing::Replace } else { Existing::Keep };
    staged.0.commit(existing).with_context(|| cannot_write(private.0))?;
    staged.1.commit(Existing::Replace).with_context(|| cannot_write(public.0))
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

/// Writes a file that a program named. Neither the name nor a symbolic link can lead out of `folder`.
pub fn write_within(folder: &Path, name: &[u8], contents: &[u8]) -> Result<()> {
    let name = path_from_bytes(name);
    let outside = || format!("`{}` would be outside `{}`", name.display(), folder.display());
    let mut path = folder.to_owned();
    for component in name.components() {
        match component {
            Component::Normal(part) => {
                fs::create_dir_all(&path).with_context(|| cannot_write(&path))?;
                path.push(part);
                ensure!(!path.is_symlink(), "{}: it passes through a symbolic link", outside());
            }
            // The program's root is the folder.
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir | Component::Prefix(_) => bail!(outside()),
        }
    }
    write(&path, contents)
}

#[cfg(unix)]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
