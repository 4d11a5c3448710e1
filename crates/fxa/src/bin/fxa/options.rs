//! The groups of options that several commands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fxa::{
    Arrays, Build, Compiler, Conditions, Ending, Engine, FileKind, Input, OffsetBits, Options,
    Output, Program, Source,
};

use crate::gcc_flags::GccFlags;
use crate::out_dir::OutDir;
use crate::{files, messages};

/// A result goes to its file as it grows, so this guards only the operator's disk.
const MAX_OUTPUT: u64 = 16 << 30;

/// A larger input file is read as it is encrypted. The size of a small one may not be its length, as
/// in `/proc`.
const SMALL_FILE_BYTES: u64 = 16 << 10;

/// Parses one of `all` by its name.
fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(move |given| {
        all.iter().copied().find(|&choice| name(choice) == given).ok_or("no such choice")
    })
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Protection")]
pub struct BuildOptions {
    /// The scheme for objects in memory [default: keyed]
    #[arg(long, value_name = "SCHEME", value_parser = one_of(Arrays::ALL, Arrays::name))]
    arrays: Option<Arrays>,
    /// The most words in an object under `entry` or `shared` [default: 4096]
    #[arg(long, value_name = "WORDS")]
    storm_limit: Option<u32>,
    /// How a condition becomes a branch [default: garbled]
    #[arg(long, value_name = "KIND", value_parser = one_of(Conditions::ALL, Conditions::name))]
    conditions: Option<Conditions>,
    /// The width of words and offsets beneath the encryption [default: 32]
    #[arg(long, value_name = "BITS", value_parser = one_of(OffsetBits::ALL, OffsetBits::name))]
    offset_bits: Option<OffsetBits>,
    /// Run the same instructions on the same addresses for all inputs of one length
    #[arg(long)]
    oblivious: bool,
    /// Make oblivious code with no loop and no branch; implies --oblivious
    #[arg(long)]
    unroll: bool,
    /// In oblivious code, the bound of each loop or recursion that has none of its own
    #[arg(long, value_name = "N")]
    bound: Option<u32>,
    /// Make every offset zero, as the control for an experiment
    #[arg(long)]
    insecure_no_offsets: bool,
}

impl BuildOptions {
    pub fn compiler(&self, gcc: GccFlags) -> Compiler {
        let mut compiler = gcc.compiler;
        self.arrays.map(|arrays| compiler.arrays(arrays));
        self.storm_limit.map(|words| compiler.storm_limit(words));
        self.bound.map(|turns| compiler.bound(turns));
        self.conditions.map(|conditions| compiler.conditions(conditions));
        self.offset_bits.map(|bits| compiler.offset_bits(bits));
        compiler.oblivious(self.oblivious).unroll(self.unroll);
        self.insecure_no_offsets.then(|| compiler.insecure_no_offsets(true));
        compiler
    }

    /// Builds `paths`, and shows the warnings.
    pub fn build(&self, gcc: GccFlags, paths: &[PathBuf]) -> Result<Build> {
        let sources = sources(&gcc, paths)?;
        let build = self.compiler(gcc).build(&sources)?;
        messages::show(&build.warnings);
        warn_if_insecure(&build.program);
        Ok(build)
    }

    /// Builds `paths`, unless they are one finished program.
    pub fn program(&self, gcc: GccFlags, paths: &[PathBuf]) -> Result<Program> {
        match paths {
            [path] if files::kind(path) == Some(FileKind::Program) => {
                let flag = (*self != Self::default()).then(|| "a protection option".to_owned());
                if let Some(flag) = flag.or(gcc.first.map(|flag| format!("`{flag}`"))) {
                    bail!("`{}` is already compiled, so {flag} cannot apply", path.display());
                }
                load_program(path)
            }
            _ => Ok(self.build(gcc, paths)?.program),
        }
    }
}

/// `paths`, and the archives that `-l` names.
pub fn sources(gcc: &GccFlags, paths: &[PathBuf]) -> Result<Vec<Source>> {
    paths.iter().chain(&gcc.archives()?).map(|path| source(path)).collect()
}

pub fn source(path: &Path) -> Result<Source> {
    Ok(match files::is_standard_stream(path) {
        true => Source::text("<stdin>", files::read(path)?),
        false => Source::file(path),
    })
}

pub fn load_program(path: &Path) -> Result<Program> {
    files::load(path, Program::from_bytes).inspect(warn_if_insecure)
}

fn warn_if_insecure(program: &Program) {
    if program.insecure_no_offsets() {
        messages::warn("built with --insecure-no-offsets: only the encryption protects its data");
    }
    if program.has_untrusted_reveals() {
        messages::warn(
            "this program has `.reveal` marks, which an older fxa made and which may hide a leak: \
             compile it again",
        );
    }
}

#[derive(Args)]
#[command(next_help_heading = "Processor")]
pub struct ExecOptions {
    /// What executes the instructions
    #[arg(long, default_value_t, value_parser = one_of(Engine::ALL, Engine::name))]
    engine: Engine,
    /// How much memory the core may hold in clear, as 0, 64K or 1M [default: 256K]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    cache: Option<u64>,
    /// How much memory the program may touch [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory: Option<u64>,
    /// How much output a result may hold [default: 16G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_output: Option<u64>,
    /// Stop after this many instructions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Report instructions, cache misses and AES blocks
    #[arg(long)]
    pub stats: bool,
    /// For testing the jit engine: translate all the code that runs, and not just hot code
    #[arg(long, hide = true)]
    translate_at_once: bool,
}

impl ExecOptions {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.engine = self.engine;
        options.cache_bytes = self.cache.unwrap_or(options.cache_bytes);
        options.memory_bytes = self.memory.unwrap_or(options.memory_bytes);
        options.output_bytes = self.max_output.unwrap_or(MAX_OUTPUT);
        options.max_steps = self.max_steps;
        options.translate_at_once = self.translate_at_once;
        options
    }
}

/// Bytes, with K, M or G for powers of 1024.
fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let bytes = number.trim().parse::<u64>().ok().zip(scale).and_then(|(n, by)| n.checked_mul(by));
    bytes.ok_or("expected a size such as 4096, 256K, 16M or 1G")
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// Put this file in the program's file system, under the same name
    #[arg(long = "file", value_name = "NAME")]
    pub files: Vec<PathBuf>,
    /// Draw the key and the offsets from this seed, for tests. Whoever guesses it can read the job
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
}

impl InputOptions {
    /// `program` gives `argv[0]`.
    pub fn input(&self, program: &Path) -> Result<Input> {
        let name = program.file_stem().unwrap_or_default();
        let arguments = [name].into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        let mut input = Input::new().args(arguments.map(|argument| argument.as_encoded_bytes()));
        for path in &self.files {
            let name = path.as_os_str().as_encoded_bytes();
            let is_large =
                |file: std::fs::Metadata| file.is_file() && file.len() > SMALL_FILE_BYTES;
            input = match !files::is_standard_stream(path) && path.metadata().is_ok_and(is_large) {
                true => input.file_at(name, path).with_context(|| files::cannot_read(path))?,
                false => input.file(name, files::read(path)?),
            };
        }
        if let Some(seed) = self.seed {
            messages::warn("--seed makes the key and the offsets guessable; use it only in tests");
            input = input.insecure_seed(seed);
        }
        Ok(input)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// Receive the files that the program wrote, in this folder
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
}

impl OutputOptions {
    pub fn out_dir(&self) -> OutDir<'_> {
        OutDir::new(self.out_dir.as_deref())
    }
}

pub fn exit_status(output: &Output) -> Result<i32> {
    match output.ending() {
        Ending::Exit(status) => Ok(*status),
        Ending::Fault(fault) => bail!("{fault}"),
        _ => bail!("the program did not exit"),
    }
}
