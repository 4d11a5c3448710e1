//! `-MMD` and its family: the rule that tells `make` which files an output was made from.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fxa::Compiled;

#[derive(Clone, Default)]
pub struct Dependencies {
    pub mode: Option<Mode>,
    /// `-MF`.
    pub file: Option<PathBuf>,
    /// `-M` and `-MD` list the headers from `-isystem` too. The built-in ones are in no file.
    system_headers: bool,
    /// `-MP`: an empty rule for each header, so that `make` goes on when one is deleted.
    phony: bool,
    /// `-MT` and `-MQ`, as they are to be written.
    targets: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// `-M` and `-MM`: the rule is the only output.
    Instead,
    /// `-MD` and `-MMD`.
    Beside,
}

impl Dependencies {
    /// Returns whether `flag` is of the family.
    pub fn apply(&mut self, flag: &str) -> bool {
        match flag {
            "-M" | "-MM" => self.mode = Some(Mode::Instead),
            "-MD" | "-MMD" => _ = self.mode.get_or_insert(Mode::Beside),
            "-MP" => self.phony = true,
            _ => return false,
        }
        self.system_headers |= matches!(flag, "-M" | "-MD");
        true
    }

    pub fn apply_with_value(&mut self, flag: &str, value: OsString) {
        match flag {
            "-MF" => self.file = Some(value.into()),
            "-MQ" => self.targets.push(quoted(value.as_ref())),
            _ => self.targets.push(value.into_encoded_bytes()),
        }
    }

    /// Whether there are details of a rule, but no flag that asks for one.
    pub fn is_incomplete(&self) -> bool {
        self.mode.is_none() && (self.file.is_some() || self.phony || !self.targets.is_empty())
    }

    /// The rule that makes `target`, unless others were named, from `source`.
    pub fn rule(&self, target: &Path, source: &Path, compiled: &Compiled) -> Vec<u8> {
        let system = compiled.system_files.iter().filter(|_| self.system_headers);
        let files: Vec<_> = compiled.files.iter().chain(system).collect();
        let mut rule =
            if self.targets.is_empty() { quoted(target) } else { self.targets.join(&b' ') };
        rule.extend(b": ");
        rule.extend(files.iter().map(|file| quoted(file)).collect::<Vec<_>>().join(&b" \\\n "[..]));
        rule.push(b'\n');
        for header in files.iter().filter(|file| self.phony && file.as_path() != source) {
            rule.extend(quoted(header));
            rule.extend(b":\n");
        }
        rule
    }
}

fn quoted(path: &Path) -> Vec<u8> {
    let mut text = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'\t' | b'#' => text.push(b'\\'),
            b'$' => text.push(b'$'),
            _ => {}
        }
        text.push(byte);
    }
    text
}
