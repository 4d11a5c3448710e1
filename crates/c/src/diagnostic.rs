//! Errors and warnings as data, and their rendering for a terminal.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::options::Warning;

/// Whether a diagnostic stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does not.
    Warning,
    /// It does.
    Error,
}

/// One thing wrong with the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The kind of warning, also when `-Werror` has made it an error.
    pub warning: Option<Warning>,
    /// The cause.
    pub message: String,
    /// The place, outside any macro body. There is none when the source could not be read.
    pub excerpt: Option<Excerpt>,
    /// The way out.
    pub help: Option<String>,
    /// The macros that the place expands to, outermost first, and then any related declaration.
    pub notes: Vec<Note>,
    /// The file and line of each `#include` that leads to the place, innermost first.
    pub included_from: Vec<(String, u32)>,
}

/// Another place that bears on a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// What the place has to do with it.
    pub message: String,
    /// The place.
    pub excerpt: Excerpt,
}

/// A place in the source, with the text around it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The file's name as it was given or found.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted in bytes from 1.
    pub column: u32,
    /// The line and the bytes of it to underline, unless the line is too long to show.
    pub text: Option<(String, Range<usize>)>,
}

impl Excerpt {
    fn add_to<'a>(&'a self, group: Group<'a>, kind: AnnotationKind) -> Group<'a> {
        let line = self.line as usize;
        match &self.text {
            Some((text, range)) => {
                let snippet = Snippet::source(text).path(&self.file).line_start(line);
                group.element(snippet.annotation(kind.span(range.clone())))
            }
            None => {
                group.element(Origin::path(&self.file).line(line).char_column(self.column as usize))
            }
        }
    }
}

impl Diagnostic {
    /// The text to show the user, without a final newline.
    pub fn render(&self, colour: bool) -> String {
        let (level, flag) = match self.severity {
            Severity::Warning => (Level::WARNING, "-W"),
            Severity::Error => (Level::ERROR, "-Werror="),
        };
        let title = match self.warning {
            Some(kind) => format!("{} [{flag}{}]", self.message, kind.name()),
            None => self.message.clone(),
        };
        let mut main = Group::with_title(level.primary_title(title));
        if let Some(excerpt) = &self.excerpt {
            main = excerpt.add_to(main, AnnotationKind::Primary);
        }
        for (file, line) in &self.included_from {
            main = main.element(Level::NOTE.message(format!("included from {file}:{line}")));
        }
        if let Some(help) = &self.help {
            main = main.element(Level::HELP.message(help));
        }
        let notes = self.notes.iter().map(|note| {
            let group = Group::with_title(Level::NOTE.secondary_title(&note.message));
            note.excerpt.add_to(group, AnnotationKind::Primary)
        });
        let groups: Vec<_> = std::iter::once(main).chain(notes).collect();
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&groups)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// A compilation that found errors.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.render(false))]
pub struct Failure {
    /// The errors and warnings, in the order found.
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    /// All diagnostics, with a blank line between them.
    pub fn render(&self, colour: bool) -> String {
        let rendered: Vec<_> = self.diagnostics.iter().map(|each| each.render(colour)).collect();
        rendered.join("\n\n")
    }
}
