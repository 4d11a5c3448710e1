//! The text of the source lines that a secret names, for listings and traces.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fs;

use fxa_program::{DebugInfo, SourceLine};

/// The lines of each file, read when first asked for. A file that cannot be read has none.
pub(crate) struct SourceText<'a>(BTreeMap<&'a str, OnceCell<Vec<String>>>);

impl<'a> SourceText<'a> {
    pub fn new(debug: &'a DebugInfo) -> Self {
        Self(debug.files().map(|name| (name, OnceCell::new())).collect())
    }

    pub fn line(&self, SourceLine { file, line }: SourceLine) -> Option<&str> {
        let lines = self.0.get(file)?.get_or_init(|| read(file).unwrap_or_default());
        Some(lines.get((line as usize).checked_sub(1)?)?)
    }
}

/// Each line, without its indentation or any character that would drive a terminal.
fn read(name: &str) -> Option<Vec<String>> {
    let text = fxa_libc::source(name).map(str::to_owned).or_else(|| from_disk(name))?;
    Some(text.lines().map(|line| line.trim().replace(char::is_control, " ")).collect())
}

/// The text of one of the user's files.
pub(crate) fn from_disk(name: &str) -> Option<String> {
    // `#line` may name anything, and a pipe would never answer.
    let bytes = fs::metadata(name).ok()?.is_file().then(|| fs::read(name))?.ok()?;
    Some(fxa_c::readable(&bytes))
}
