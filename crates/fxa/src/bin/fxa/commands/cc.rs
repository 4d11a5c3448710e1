use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fxa::MemoryObject;

use crate::gcc_flags::{self, GccFlags};
use crate::options::{BuildOptions, source};
use crate::{files, messages};

/// Compile and link C files to a program
#[derive(clap::Args)]
#[command(after_help = gcc_flags::HELP)]
pub struct Cc {
    /// C files and object files, or one assembly file
    #[arg(required = true, value_name = "FILE")]
    sources: Vec<PathBuf>,
    /// Where to write; `-` is standard output [default: a.out]
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Compile each file to an object file, and do not link
    #[arg(short = 'c')]
    objects: bool,
    /// Write the linked program as assembly text
    #[arg(short = 'S')]
    assembly: bool,
    /// Only preprocess
    #[arg(short = 'E')]
    preprocess: bool,
    /// List each object in memory, its scheme and its cost per write
    #[arg(long, conflicts_with_all = ["objects", "preprocess"])]
    explain_memory: bool,
    #[command(flatten)]
    build: BuildOptions,
}

impl Cc {
    pub fn perform(self, gcc: GccFlags) -> Result<()> {
        if self.preprocess {
            self.preprocess(gcc)
        } else if self.objects && !self.assembly {
            self.compile_each(gcc)
        } else {
            self.link(gcc)
        }
    }

    fn preprocess(&self, gcc: GccFlags) -> Result<()> {
        let (compiler, mut text) = (self.build.compiler(gcc), Vec::new());
        for path in &self.sources {
            let compiled = compiler.preprocess(&source(path)?)?;
            messages::show(&compiled.warnings);
            text.extend(compiled.bytes);
        }
        self.write(Path::new("-"), &text)
    }

    fn compile_each(&self, gcc: GccFlags) -> Result<()> {
        ensure!(
            self.output.is_none() || self.sources.len() == 1,
            "`-c` writes a file for each source, so `-o` needs just one"
        );
        let compiler = self.build.compiler(gcc);
        for path in &self.sources {
            let compiled = compiler.object(&source(path)?)?;
            messages::show(&compiled.warnings);
            self.write(&named_after(path, "o"), &compiled.bytes)?;
        }
        Ok(())
    }

    fn link(&self, gcc: GccFlags) -> Result<()> {
        let build = self.build.build(gcc, &self.sources)?;
        if self.explain_memory {
            messages::say(explain(&build.memory).trim_end());
        }
        if self.assembly {
            self.write(&named_after(&self.sources[0], "s"), build.program.to_string().as_bytes())
        } else {
            self.write(Path::new("a.out"), &build.program.to_bytes())
        }
    }

    fn write(&self, default: &Path, contents: &[u8]) -> Result<()> {
        let path = self.output.as_deref().unwrap_or(default);
        files::keep_inputs(path, &self.sources)?;
        files::write(path, contents)
    }
}

/// As in gcc, the default output is in the current folder.
fn named_after(source: &Path, extension: &str) -> PathBuf {
    files::with_suffix(source.file_stem().unwrap_or_default().as_ref(), extension)
}

fn explain(objects: &[MemoryObject]) -> String {
    if objects.is_empty() {
        return "no object is in memory: every variable is a value with offsets of its own".into();
    }
    let heading =
        ["object", "kind", "declared", "words", "scheme", "offsets", "words per write", ""];
    let rows: Vec<_> =
        [heading.map(String::from)].into_iter().chain(objects.iter().map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..heading.len()).filter_map(width).collect();
    let mut table = String::new();
    for row in &rows {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        _ = writeln!(table, "{}", cells.collect::<String>().trim_end());
    }
    table
}

fn row(object: &MemoryObject) -> [String; 8] {
    let unnamed = if object.words.is_some() { "(temporary)" } else { "(allocated)" };
    let name = object.name.as_deref().unwrap_or(unnamed);
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
    [
        object.function.as_ref().map_or(name.into(), |function| format!("{name} in {function}")),
        if object.has_array { "array" } else { "other" }.into(),
        or_dash(object.declared.as_ref().map(|(file, line)| format!("{file}:{line}"))),
        or_dash(object.words.map(|words| words.to_string())),
        object.scheme.name().into(),
        or_dash((object.offsets > 0).then(|| object.offsets.to_string())),
        object.words_per_write.to_string(),
        object.fallback.clone().unwrap_or_default(),
    ]
}
