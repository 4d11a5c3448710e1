use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use fxa::Compiled;

use crate::dependencies::{Dependencies, Mode};
use crate::gcc_flags::GccFlags;
use crate::options::{BuildOptions, source, sources};
use crate::{explain, files, messages};

/// Compile and link C files to a program
#[derive(clap::Args)]
pub struct Cc {
    /// C files, object files and archives, or one assembly file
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
    /// List each loop that runs on and each storm, with its bound
    #[arg(long, conflicts_with_all = ["objects", "preprocess"])]
    explain_oblivious: bool,
    #[command(flatten)]
    build: BuildOptions,
}

impl Cc {
    pub fn perform(self, gcc: GccFlags) -> Result<()> {
        ensure!(
            !gcc.dependencies.is_incomplete(),
            "`-MF`, `-MT`, `-MQ` and `-MP` need one of `-M`, `-MM`, `-MD` and `-MMD`"
        );
        if gcc.emit_ir {
            self.emit_ir(gcc)
        } else if self.preprocess || gcc.dependencies.mode == Some(Mode::Instead) {
            self.preprocess(gcc)
        } else if gcc.syntax_only || (self.objects && !self.assembly) {
            self.compile_each(gcc)
        } else {
            self.link(gcc)
        }
    }

    fn preprocess(&self, gcc: GccFlags) -> Result<()> {
        let (dependencies, compiler) = (gcc.dependencies.clone(), self.build.compiler(gcc));
        let mut text = Vec::new();
        for path in &self.sources {
            let compiled = compiler.preprocess(&source(path)?)?;
            messages::show(&compiled.warnings);
            let object = named_after(path, "o");
            if dependencies.mode == Some(Mode::Instead) {
                text.extend(dependencies.rule(&object, path, &compiled));
            } else {
                self.write_rule(&dependencies, &object, path, &compiled)?;
                text.extend(compiled.bytes);
            }
        }
        let rules =
            dependencies.file.as_deref().filter(|_| dependencies.mode == Some(Mode::Instead));
        self.write(rules.unwrap_or(self.output_or(Path::new("-"))), &text)
    }

    fn compile_each(&self, gcc: GccFlags) -> Result<()> {
        ensure!(
            self.output.is_none() || self.sources.len() == 1,
            "`-c` writes a file for each source, so `-o` needs just one"
        );
        let (dependencies, keeps_objects) = (gcc.dependencies.clone(), !gcc.syntax_only);
        let compiler = self.build.compiler(gcc);
        for path in &self.sources {
            let compiled = compiler.object(&source(path)?)?;
            messages::show(&compiled.warnings);
            let default = named_after(path, "o");
            self.write_rule(&dependencies, self.output_or(&default), path, &compiled)?;
            if keeps_objects {
                self.write(self.output_or(&default), &compiled.bytes)?;
            }
        }
        Ok(())
    }

    fn emit_ir(&self, gcc: GccFlags) -> Result<()> {
        ensure!(
            !(self.objects
                || self.assembly
                || self.preprocess
                || self.explain_memory
                || self.explain_oblivious
                || gcc.syntax_only)
                && gcc.dependencies.mode.is_none(),
            "`-Zemit-ir` writes the linked program as IR, and nothing else"
        );
        let default = named_after(&self.sources[0], "ir");
        let output = self.output_or(&default);
        files::keep_inputs(output, &gcc.archives()?)?;
        let sources = sources(&gcc, &self.sources)?;
        let compiled = self.build.compiler(gcc).unstable_ir(&sources)?;
        messages::show(&compiled.warnings);
        self.write(output, &compiled.bytes)
    }

    fn link(&self, gcc: GccFlags) -> Result<()> {
        let default =
            if self.assembly { named_after(&self.sources[0], "s") } else { "a.out".into() };
        let output = self.output_or(&default);
        files::keep_inputs(output, &gcc.archives()?)?;
        let build = self.build.build(gcc.clone(), &self.sources)?;
        if self.explain_memory {
            messages::say(explain::memory(&build.memory));
        }
        if self.explain_oblivious {
            explain::require_oblivious(&build)?;
            messages::say(explain::oblivious(&build.oblivious_costs, None));
        }
        if gcc.dependencies.mode.is_some() {
            self.write_link_rules(gcc, output)?;
        }
        match self.assembly {
            true => self.write(output, build.program.to_string().as_bytes()),
            false => self.write(output, &build.program.to_bytes()),
        }
    }

    /// One file, with a rule for each C file that went into `output`.
    fn write_link_rules(&self, gcc: GccFlags, output: &Path) -> Result<()> {
        let (dependencies, compiler) = (gcc.dependencies.clone(), self.build.compiler(gcc));
        let mut rules = Vec::new();
        for path in self.sources.iter().filter(|path| path.extension().is_some_and(|e| e == "c")) {
            rules.extend(dependencies.rule(output, path, &compiler.preprocess(&source(path)?)?));
        }
        if rules.is_empty() {
            return Ok(());
        }
        self.write(&self.rule_file(&dependencies, output), &rules)
    }

    fn write_rule(
        &self,
        dependencies: &Dependencies,
        target: &Path,
        source: &Path,
        compiled: &Compiled,
    ) -> Result<()> {
        if dependencies.mode.is_none() {
            return Ok(());
        }
        let rule = dependencies.rule(target, source, compiled);
        self.write(&self.rule_file(dependencies, target), &rule)
    }

    fn rule_file(&self, dependencies: &Dependencies, target: &Path) -> PathBuf {
        dependencies.file.clone().unwrap_or_else(|| self.output_or(target).with_extension("d"))
    }

    fn output_or<'a>(&'a self, default: &'a Path) -> &'a Path {
        self.output.as_deref().unwrap_or(default)
    }

    fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        files::keep_inputs(path, &self.sources)?;
        files::write(path, contents)
    }
}

/// As in gcc, the default output is in the current folder.
fn named_after(source: &Path, extension: &str) -> PathBuf {
    files::with_suffix(source.file_stem().unwrap_or_default().as_ref(), extension)
}
