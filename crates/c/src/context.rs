//! What every stage shares: options, names, the source map and the diagnostics so far.

use crate::HeaderLookup;
use crate::diagnostic::{Diagnostic, Excerpt, Note, Severity};
use crate::limits::{self, Limit};
use crate::name::Names;
use crate::options::{Options, Warning, Warnings};
use crate::source::{Location, Position, Sources, to_display};
use crate::token::Token;

/// Longer lines are left out of diagnostics.
pub(crate) const LONGEST_LINE_SHOWN: usize = 1000;
/// A longer macro backtrace or include chain loses its middle.
const LONGEST_TRACE: usize = 8;

/// Proof that an error has been reported. The caller need only unwind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Result<T> = std::result::Result<T, Reported>;

/// The tokens that a diagnostic points at.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub first: Token,
    pub last: Token,
}

impl From<Token> for Extent {
    fn from(token: Token) -> Self {
        Self { first: token, last: token }
    }
}

pub(crate) struct Context<'a> {
    pub options: &'a Options,
    pub headers: HeaderLookup<'a>,
    /// The options' warnings as `#pragma GCC diagnostic` has changed them.
    pub warnings: Warnings,
    pub names: Names,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    errors: usize,
    halted: bool,
    /// Whether the last thing reported is the last of `diagnostics`, and so takes help and notes.
    last_is_shown: bool,
}

impl<'a> Context<'a> {
    pub fn new(options: &'a Options, headers: HeaderLookup<'a>) -> Self {
        Self {
            options,
            headers,
            warnings: options.warnings.clone(),
            names: Names::new(),
            sources: Sources::default(),
            diagnostics: Vec::new(),
            errors: 0,
            halted: false,
            last_is_shown: false,
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Lets the caller go on after an error, unless the error was one that ends the compilation.
    pub fn recover(&self) -> Result<()> {
        if self.halted { Err(Reported) } else { Ok(()) }
    }

    pub fn error(&mut self, at: impl Into<Extent>, message: impl Into<String>) -> Reported {
        self.report(Severity::Error, None, Some(at.into()), message.into());
        Reported
    }

    /// Reports an error after which nothing useful can be said.
    pub fn fatal(&mut self, at: Option<Extent>, message: impl Into<String>) -> Reported {
        self.report(Severity::Error, None, at, message.into());
        self.halted = true;
        Reported
    }

    pub fn check_limit(&mut self, limit: Limit, used: usize, at: impl Into<Extent>) -> Result<()> {
        if used <= limit.most { Ok(()) } else { Err(self.exceeded(limit, Some(at.into()))) }
    }

    #[cold]
    pub fn exceeded(&mut self, limit: Limit, at: Option<Extent>) -> Reported {
        let Limit { name, most, unit, help } = limit;
        self.fatal(at, format!("the limit on {name} is exceeded: at most {most} {unit}"));
        self.help(help)
    }

    pub fn warn(&mut self, kind: Warning, at: impl Into<Extent>, message: impl Into<String>) {
        let at = at.into();
        self.last_is_shown = false;
        let in_system_header = self.sources.file_at(self.sources.root(at.first.location)).is_system;
        if !self.warnings.shows(kind) || in_system_header {
            return;
        }
        if self.warnings.is_error(kind) {
            self.report(Severity::Error, Some(kind), Some(at), message.into());
        } else if self.diagnostics.len() < limits::WARNINGS {
            self.report(Severity::Warning, Some(kind), Some(at), message.into());
        }
    }

    /// Whether what was just reported is shown, so that help for it is worth looking for.
    pub fn takes_help(&self) -> bool {
        self.last_is_shown
    }

    /// Adds the way out to what was just reported.
    pub fn help(&mut self, help: impl Into<String>) -> Reported {
        if let Some(last) = self.diagnostics.last_mut().filter(|_| self.last_is_shown) {
            last.help.get_or_insert(help.into());
        }
        Reported
    }

    /// Adds a related place to the error just reported.
    pub fn note(&mut self, at: impl Into<Extent>, message: impl Into<String>) -> Reported {
        let excerpt = self.root_excerpt(at.into());
        if let Some(last) = self.diagnostics.last_mut().filter(|_| self.last_is_shown) {
            last.notes.push(Note { message: message.into(), excerpt });
        }
        Reported
    }

    fn report(
        &mut self,
        severity: Severity,
        mut warning: Option<Warning>,
        mut at: Option<Extent>,
        mut message: String,
    ) {
        self.last_is_shown = false;
        if self.halted {
            return;
        }
        self.errors += usize::from(severity == Severity::Error);
        if self.errors > limits::ERRORS {
            self.halted = true;
            (warning, at, message) =
                (None, None, format!("stopped after {} errors", limits::ERRORS));
        }
        self.last_is_shown = !self.halted;
        if message.len() > LONGEST_LINE_SHOWN {
            message.truncate(message.floor_char_boundary(LONGEST_LINE_SHOWN));
            message.push('…');
        }
        self.diagnostics.push(Diagnostic {
            severity,
            warning,
            message,
            excerpt: at.map(|at| self.root_excerpt(at)),
            help: None,
            notes: at.map(|at| self.macro_backtrace(at.first)).unwrap_or_default(),
            included_from: at.map(|at| self.include_chain(at.first.location)).unwrap_or_default(),
        });
    }

    /// The position and length of the text, outside macro bodies, that a token stems from.
    fn root_token(&self, token: Token) -> (Position, usize) {
        let (mut spelling, mut location) = (token.spelling, token.location);
        while let Some(id) = location.expansion {
            let expansion = self.sources.expansion(id);
            (spelling, location) = (expansion.name, expansion.used_at);
        }
        (location.position, self.names.bytes(spelling).len())
    }

    fn root_excerpt(&self, at: Extent) -> Excerpt {
        let (start, length) = self.root_token(at.first);
        let (last, last_length) = self.root_token(at.last);
        let reach = last.0.checked_sub(start.0).map_or(0, |gap| gap as usize + last_length);
        self.excerpt(start, length.max(reach))
    }

    fn excerpt(&self, start: Position, length: usize) -> Excerpt {
        let presumed = self.sources.presume(start);
        let file = self.sources.file_at(start);
        let line = file.text.line(file.text.line_index(start.0 - file.start.0));
        let text = (line.len() <= LONGEST_LINE_SHOWN).then(|| {
            let (before, rest) = line.split_at(line.len().min(presumed.column as usize - 1));
            let (marked, after) = rest.split_at(rest.len().min(length));
            let [before, marked, after] = [before, marked, after].map(to_display);
            (format!("{before}{marked}{after}"), before.len()..before.len() + marked.len())
        });
        let (line, column) = (presumed.line, presumed.column);
        Excerpt { file: presumed.file.to_string(), line, column, text }
    }

    fn macro_backtrace(&self, token: Token) -> Vec<Note> {
        let (mut spelling, mut location) = (token.spelling, token.location);
        let mut steps = Vec::new();
        while let Some(id) = location.expansion {
            let expansion = self.sources.expansion(id);
            steps.push((expansion.name, location.position, self.names.bytes(spelling).len()));
            (spelling, location) = (expansion.name, expansion.used_at);
        }
        drop_middle(&mut steps);
        let notes = steps.into_iter().rev().map(|(name, position, length)| Note {
            message: format!("in the expansion of macro `{}`", self.names.text(name)),
            excerpt: self.excerpt(position, length),
        });
        notes.collect()
    }

    fn include_chain(&self, location: Location) -> Vec<(String, u32)> {
        let includer = |&position: &Position| self.sources.file_at(position).included_at;
        let first = includer(&self.sources.root(location));
        let mut chain: Vec<_> = std::iter::successors(first, includer).collect();
        drop_middle(&mut chain);
        let presumed = chain.into_iter().map(|position| self.sources.presume(position));
        presumed.map(|place| (place.file.to_string(), place.line)).collect()
    }
}

fn drop_middle<T>(trace: &mut Vec<T>) {
    if trace.len() > LONGEST_TRACE {
        trace.drain(LONGEST_TRACE / 2..trace.len() - LONGEST_TRACE / 2);
    }
}

/// "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
