//! A file to build from, and how its kind is told.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fxa_format::FileKind;
use fxa_ir::link::SourcePosition;

use super::{CompileError, archive};
use crate::{Diagnostic, Excerpt};

/// What gcc would compile as another language, and not as C.
const OTHER_LANGUAGES: [&str; 10] = ["cc", "cpp", "cxx", "c++", "C", "m", "mm", "S", "f", "f90"];

/// A C file, an object file, an archive of those, or assembly text, which is known by a name that ends in `.s`.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    /// The contents, if they are not to be read from `path`.
    text: Option<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    C,
    Assembly,
    Ir,
    Object,
    Archive,
}

impl Source {
    /// The file at `path`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), text: None }
    }

    /// The contents of a file, and what messages are to call it.
    pub fn text(name: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { path: name.into(), text: Some(contents.into()) }
    }

    pub(super) fn name(&self) -> Cow<'_, str> {
        self.path.to_string_lossy()
    }

    pub(super) fn text_if_named(&self, name: &str) -> Option<&[u8]> {
        self.text.as_deref().filter(|_| self.path == Path::new(name))
    }

    pub(super) fn input(&self) -> fxa_c::Input<'_> {
        match (&self.text, self.path.to_str()) {
            (Some(text), Some(name)) => fxa_c::Input::Memory { name, text },
            _ => fxa_c::Input::Path(&self.path),
        }
    }

    pub(super) fn contents(&self) -> Result<Cow<'_, [u8]>, CompileError> {
        match &self.text {
            Some(text) => Ok(text.into()),
            None => fs::read(&self.path).map(Cow::from).map_err(|error| self.unreadable(&error)),
        }
    }

    /// Reads this file as text. An error is a line, if one is at fault, and a message.
    pub(super) fn parse<T>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, (Option<u32>, String)>,
    ) -> Result<T, CompileError> {
        let contents = self.contents()?;
        let text = String::from_utf8_lossy(&contents);
        parse(text.trim_start_matches('\u{feff}')).map_err(|(line, message)| {
            let Some(line) = line else {
                return Diagnostic::error(format!("{}: {message}", self.name())).into();
            };
            let written = text.lines().nth(line as usize - 1).unwrap_or_default();
            let column = (written.len() - written.trim_start().len()) as u32 + 1;
            let place = SourcePosition { file: self.name().into(), line, column };
            Diagnostic::error(message).at(Some(Excerpt::of(place, Some(&contents)))).into()
        })
    }

    pub(super) fn kind(&self) -> Result<Kind, CompileError> {
        let start = self.start().map_err(|error| self.unreadable(&error))?;
        match FileKind::of(&start) {
            Some(FileKind::Object) => Ok(Kind::Object),
            Some(other) => Err(self.refuse(&format!("is an fxa {other}, and not a source"))),
            None if start.starts_with(b"\x7fELF") => {
                Err(self.refuse("was made by another compiler: build it again with `fxa cc`"))
            }
            None if archive::MAGIC_NUMBERS.iter().any(|magic| start.starts_with(magic)) => {
                Ok(Kind::Archive)
            }
            None => match self.path.extension().and_then(|extension| extension.to_str()) {
                Some("s") => Ok(Kind::Assembly),
                Some("ir") => Ok(Kind::Ir),
                Some(other) if OTHER_LANGUAGES.contains(&other) => {
                    Err(self.refuse("is not named as a C file, and fxa compiles only C"))
                }
                _ => Ok(Kind::C),
            },
        }
    }

    pub(super) fn require(&self, kind: Kind) -> Result<(), CompileError> {
        match kind {
            _ if self.kind()? == kind => Ok(()),
            Kind::Object => Err(self.refuse("is not an object file from `fxa cc -c`")),
            _ => Err(self.refuse("is not a C file")),
        }
    }

    /// The file that this one refers to as `name`.
    pub(super) fn beside(&self, name: &str) -> Self {
        Self::file(self.path.with_file_name(name))
    }

    /// Enough to hold a magic number. A pipe can be read only once, so it gives nothing.
    fn start(&self) -> io::Result<Cow<'_, [u8]>> {
        if let Some(text) = &self.text {
            return Ok(text.into());
        }
        let mut start = Vec::new();
        if fs::metadata(&self.path)?.is_file() {
            File::open(&self.path)?.take(16).read_to_end(&mut start)?;
        }
        Ok(start.into())
    }

    fn refuse(&self, reason: &str) -> CompileError {
        Diagnostic::error(format!("`{}` {reason}", self.name())).into()
    }

    pub(super) fn unreadable(&self, cause: &dyn std::fmt::Display) -> CompileError {
        Diagnostic::error(format!("cannot read `{}`: {cause}", self.name())).into()
    }
}
