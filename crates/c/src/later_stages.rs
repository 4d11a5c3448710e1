//! Diagnostics for the stages after this crate, which know a place only by its file and line.

use std::fs;

use fxa_ir::link::SourcePosition;

use crate::context::LONGEST_LINE_SHOWN;
use crate::source::{Text, to_display};
use crate::{Diagnostic, Excerpt, Note, Severity, Warning, Warnings};

// Hidden, since the `fxa` crate exports these types and must keep all that it shows of them.
#[doc(hidden)]
impl Diagnostic {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            warning: None,
            message: message.into(),
            excerpt: None,
            help: None,
            notes: Vec::new(),
            included_from: Vec::new(),
        }
    }

    /// Makes this a warning of `kind`, unless the command line made that kind an error.
    pub fn demote(self, kind: Warning, warnings: &Warnings) -> Self {
        let severity = if warnings.is_error(kind) { Severity::Error } else { Severity::Warning };
        Self { severity, warning: Some(kind), ..self }
    }

    /// Gives it a place, if there is one.
    pub fn at(self, excerpt: Option<Excerpt>) -> Self {
        Self { excerpt, ..self }
    }

    /// Adds the way out.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds a related place, if there is one.
    pub fn with_note(mut self, message: impl Into<String>, excerpt: Option<Excerpt>) -> Self {
        self.notes.extend(excerpt.map(|excerpt| Note { message: message.into(), excerpt }));
        self
    }
}

#[doc(hidden)]
impl Excerpt {
    /// The word at `place`. Without `saved`, the file's bytes, it reads the file if it still can.
    pub fn of(place: SourcePosition, saved: Option<&[u8]>) -> Self {
        let text = match saved {
            Some(saved) => Some(Text::decode(saved, false)),
            None => (fs::metadata(&place.file).is_ok_and(|metadata| metadata.is_file()))
                .then(|| fs::read(&place.file).ok())
                .flatten()
                .map(|saved| Text::decode(&saved, false)),
        };
        let SourcePosition { file, line, column } = place;
        let text = text.and_then(|text| {
            let index = (line as usize).checked_sub(1).filter(|&at| at < text.line_starts.len())?;
            let line = Some(text.line(index)).filter(|line| line.len() <= LONGEST_LINE_SHOWN)?;
            let (before, rest) = line.split_at_checked((column as usize).checked_sub(1)?)?;
            let word = rest.iter().take_while(|&&b| b == b'_' || b.is_ascii_alphanumeric());
            let (marked, after) = rest.split_at_checked(word.count().max(1))?;
            let [before, marked, after] = [before, marked, after].map(to_display);
            Some((format!("{before}{marked}{after}"), before.len()..before.len() + marked.len()))
        });
        Self { file, line, column, text }
    }
}
