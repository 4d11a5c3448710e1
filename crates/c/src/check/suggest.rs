//! Guesses at what an unknown name was meant to be, for the help line of a message.

use super::Checker;
use crate::name::Name;

/// The headers to search, each by the name to include and then by a file that declares for it.
const HEADERS: &[(&str, &str)] = &[
    ("stddef.h", "bits/common.h"),
    ("stddef.h", "stddef.h"),
    ("stdio.h", "stdio.h"),
    ("stdlib.h", "stdlib.h"),
    ("string.h", "string.h"),
    ("stdint.h", "stdint.h"),
    ("stdarg.h", "stdarg.h"),
    ("assert.h", "assert.h"),
    ("ctype.h", "ctype.h"),
    ("errno.h", "errno.h"),
    ("float.h", "float.h"),
    ("limits.h", "limits.h"),
    ("math.h", "math.h"),
    ("setjmp.h", "setjmp.h"),
    ("signal.h", "signal.h"),
    ("time.h", "time.h"),
    ("unistd.h", "unistd.h"),
    ("fxa.h", "fxa.h"),
];

/// Comparing two names is quadratic in their length.
const LONGEST_NAME_COMPARED: usize = 64;

/// Whether a line of a header, as the library writes them, declares `name`.
fn declares(line: &str, name: &str) -> bool {
    let is_boundary = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    match line.strip_prefix("#define ") {
        Some(rest) => rest.split(is_boundary).next() == Some(name),
        None if line.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '}') => {
            let declarator = line.split(['(', '[', ';']).next().unwrap_or_default();
            declarator.rsplit(is_boundary).next() == Some(name)
        }
        None => false,
    }
}

impl Checker<'_, '_> {
    /// Adds to the message just given the header that declares `name`, or a name in scope like it.
    pub fn suggest_declaration(&mut self, name: Name) {
        if !self.cx.takes_help() {
            return;
        }
        let text = self.cx.names.text(name);
        let header = HEADERS.iter().find(|(_, file)| {
            (self.cx.headers)(file)
                .is_some_and(|file| file.lines().any(|line| declares(line, &text)))
        });
        match header {
            Some((header, _)) => drop(self.cx.help(format!("add `#include <{header}>`"))),
            None => self.suggest_one_of(name, &self.scopes.visible()),
        }
    }

    /// Adds to the message just given the candidate that `name` is most likely a misspelling of.
    pub fn suggest_one_of(&mut self, name: Name, candidates: &[Name]) {
        let text = self.cx.names.text(name);
        if text.len() > LONGEST_NAME_COMPARED {
            return;
        }
        let most = text.len() / 3;
        let close = candidates.iter().filter_map(|&candidate| {
            let other = self.cx.names.text(candidate);
            let comparable = other.len().abs_diff(text.len()) <= most;
            let distance = comparable.then(|| strsim::osa_distance(&text, &other))?;
            (1..=most).contains(&distance).then_some((distance, candidate))
        });
        if let Some((_, closest)) = close.min() {
            self.cx.help(format!("did you mean {}?", self.quote(closest)));
        }
    }
}
