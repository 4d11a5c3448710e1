//! Where each instruction came from. It stays with the user: a job carries none of it.

use fxa_isa::Pc;
use serde::{Deserialize, Serialize};

/// Function names and source lines, by position in the code.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DebugInfo {
    pub(crate) files: Vec<String>,
    /// Where each function starts, in ascending order.
    pub(crate) functions: Vec<(Pc, String)>,
    /// The names of the functions whose code stands inside others.
    pub(crate) inlined: Vec<String>,
    /// Where each run of instructions starts, and its origin, in ascending order.
    pub(crate) lines: Vec<(Pc, Origin)>,
}

/// The source that a run of instructions stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The number of the file.
    pub file: u32,
    /// The line, or 0 for none.
    pub line: u32,
    /// The number of the inlined function that has the line, unless the enclosing one has it.
    pub inlined: Option<u32>,
}

/// A line of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceLine<'a> {
    /// The file, named as the compiler was given it.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
}

impl std::fmt::Display for SourceLine<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl DebugInfo {
    /// No instructions yet, from these files.
    pub fn new(files: Vec<String>) -> Self {
        Self { files, ..Self::default() }
    }

    /// Records that a function starts at `pc`, after all those recorded.
    pub fn start_function(&mut self, pc: Pc, name: &str) {
        self.functions.push((pc, name.to_owned()));
    }

    /// The names of the source files.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(String::as_str)
    }

    /// Records the name of an inlined function, and returns its number.
    pub fn add_inlined(&mut self, name: &str) -> u32 {
        self.inlined.push(name.to_owned());
        self.inlined.len() as u32 - 1
    }

    /// Records that the code from `pc` on stands for `origin`.
    pub fn start_line(&mut self, pc: Pc, origin: Origin) {
        self.lines.pop_if(|last| last.0 == pc);
        let origin = if origin.line == 0 { Origin::default() } else { origin };
        if self.lines.last().map_or(Origin::default(), |last| last.1) != origin {
            self.lines.push((pc, origin));
        }
    }

    /// The name of the function that holds `pc`.
    pub fn function(&self, pc: Pc) -> Option<&str> {
        let after = self.functions.partition_point(|function| function.0 <= pc);
        Some(&self.functions[..after].last()?.1)
    }

    /// The name of the function that starts at `pc`.
    pub fn function_starting_at(&self, pc: Pc) -> Option<&str> {
        let found = self.functions.binary_search_by_key(&pc, |function| function.0).ok()?;
        Some(&self.functions[found].1)
    }

    /// The name of the function in whose source the instruction at `pc` was written.
    pub fn source_function(&self, pc: Pc) -> Option<&str> {
        self.inlined_function(pc).or_else(|| self.function(pc))
    }

    /// The function and source line of `pc` for a message, as ``in `main` at sum.c:9``.
    pub fn describe(&self, pc: Pc) -> Option<String> {
        let function = self.function(pc)?;
        let at = self.line(pc).map(|line| format!(" at {line}")).unwrap_or_default();
        Some(match self.inlined_function(pc) {
            Some(inlined) => format!("in `{inlined}`{at}, inlined in `{function}`"),
            None => format!("in `{function}`{at}"),
        })
    }

    /// The source line of the instruction at `pc`.
    pub fn line(&self, pc: Pc) -> Option<SourceLine<'_>> {
        let Origin { file, line, .. } = self.origin(pc)?;
        Some(SourceLine { file: self.files.get(file as usize)?, line })
    }

    fn inlined_function(&self, pc: Pc) -> Option<&str> {
        Some(self.inlined.get(self.origin(pc)?.inlined? as usize)?)
    }

    fn origin(&self, pc: Pc) -> Option<Origin> {
        let after = self.lines.partition_point(|run| run.0 <= pc);
        Some(self.lines[..after].last()?.1).filter(|origin| origin.line != 0)
    }
}
