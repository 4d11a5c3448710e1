//! Where each instruction came from. It stays with the user: a job carries none of it.

use fxa_isa::Pc;
use serde::{Deserialize, Serialize};

/// Function names and source lines, by position in the code.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DebugInfo {
    pub(crate) files: Vec<String>,
    /// Where each function starts, in ascending order.
    pub(crate) functions: Vec<(Pc, String)>,
    /// Where each run of instructions starts, its file, and its line or 0, in ascending order.
    pub(crate) lines: Vec<(Pc, u32, u32)>,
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

    /// Records that the code from `pc` on stands for `line` of file number `file`. Line 0 is none.
    pub fn start_line(&mut self, pc: Pc, file: u32, line: u32) {
        if self.lines.last().is_some_and(|last| last.0 == pc) {
            self.lines.pop();
        }
        let file = if line == 0 { 0 } else { file };
        if self.lines.last().map_or((0, 0), |last| (last.1, last.2)) != (file, line) {
            self.lines.push((pc, file, line));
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

    /// The function and source line of `pc` for a message, as ``in `main` at sum.c:9``.
    pub fn describe(&self, pc: Pc) -> Option<String> {
        let function = self.function(pc)?;
        Some(match self.line(pc) {
            Some(line) => format!("in `{function}` at {line}"),
            None => format!("in `{function}`"),
        })
    }

    /// The source line of the instruction at `pc`.
    pub fn line(&self, pc: Pc) -> Option<SourceLine<'_>> {
        let after = self.lines.partition_point(|run| run.0 <= pc);
        let &(_, file, line) = self.lines[..after].last().filter(|run| run.2 != 0)?;
        Some(SourceLine { file: self.files.get(file as usize)?, line })
    }
}
