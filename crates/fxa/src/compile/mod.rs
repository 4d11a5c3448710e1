//! The compiler's driver: its settings, and the order of its stages.

mod archive;
mod choices;
mod link;
mod memory;
mod object;
mod oblivious;
mod passes;
mod report;
mod settings;
mod source;
mod stages;
mod text;
mod units;

use std::path::PathBuf;

use fxa_ir::{PassOptions, Runner};

use self::choices::Choices;
pub use self::memory::MemoryObject;
use self::object::Object;
pub use self::report::CompileError;
use self::report::Report;
use self::source::Kind;
pub use self::source::Source;
use self::stages::{FRONT_END, Linked};
use self::units::Unit;
use crate::{Diagnostic, ObliviousCost, Program};

/// Compiles C. A new one optimises, and gives the default protection.
///
/// ```
/// use fxa::{Arrays, Compiler, Source};
///
/// let source = Source::text("n.c", "int main(void) { return N; }");
/// let build = Compiler::new().define("N=3").arrays(Arrays::Entry).build(&[source])?;
/// assert_eq!(build.program.arrays(), Arrays::Entry);
///
/// let error = Compiler::new().build(&[Source::text("bad.c", "int main(void) { return n; }")]);
/// assert!(error.unwrap_err().to_string().contains("bad.c:1:25"));
/// # Ok::<(), fxa::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Compiler {
    front_end: fxa_c::Options,
    choices: Choices,
    passes: PassOptions,
}

/// A program, and what the compiler has to say about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Build {
    /// The program. It has passed the offset checker.
    pub program: Program,
    /// The warnings, in the order found.
    pub warnings: Vec<Diagnostic>,
    /// The program's own objects in memory, with the scheme that each got.
    pub memory: Vec<MemoryObject>,
    /// What `--oblivious` made of its loops and its subscripts.
    pub oblivious_costs: Vec<ObliviousCost>,
}

/// What came of one C file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The object file, or the preprocessed text.
    pub bytes: Vec<u8>,
    /// The warnings, in the order found.
    pub warnings: Vec<Diagnostic>,
    /// The files that were read, system headers apart.
    pub files: Vec<PathBuf>,
    /// The headers that were found through [`Compiler::system_dir`].
    pub system_files: Vec<PathBuf>,
}

impl Compiled {
    fn new<T>(output: fxa_c::Output<T>, to_bytes: impl FnOnce(T) -> Vec<u8>) -> Self {
        let fxa_c::Output { value, warnings, files, system_files, .. } = output;
        Self { bytes: to_bytes(value), warnings, files, system_files }
    }
}

/// What the sources come to, taken together.
enum Whole {
    Ir(Linked),
    Assembly(Box<fxa_program::Program>),
}

impl Compiler {
    /// Compiles and links C files, object files and archives with the C library, or assembles one `.s` file.
    pub fn build(&self, sources: &[Source]) -> Result<Build, CompileError> {
        self.with_whole(sources, |whole, runner, report| match whole {
            Whole::Ir(linked) => linked.build(runner, report),
            Whole::Assembly(program) => stages::assembled(*program, &self.choices, report),
        })
    }

    /// Goes as far as [`Compiler::build`] does before it generates code, and gives the program as
    /// IR text. This is not stable.
    #[doc(hidden)]
    pub fn unstable_ir(&self, sources: &[Source]) -> Result<Compiled, CompileError> {
        self.with_whole(sources, |whole, runner, mut report| {
            let Whole::Ir(mut linked) = whole else {
                return Err(Diagnostic::error("assembly text cannot be turned back into IR").into());
            };
            linked.transform(runner, &mut report)?;
            text::empty_unreachable_functions(&mut linked.module);
            let (bytes, warnings) = (linked.to_string().into_bytes(), report.into_warnings());
            Ok(Compiled { bytes, warnings, files: Vec::new(), system_files: Vec::new() })
        })
    }

    fn with_whole<T>(
        &self,
        sources: &[Source],
        finish: impl FnOnce(Whole, &Runner, Report) -> Result<T, CompileError>,
    ) -> Result<T, CompileError> {
        let runner = Runner::new(self.passes.clone());
        let mut report = Report::new(sources, &self.front_end.warnings);
        let whole = self.join(sources, &runner, &mut report)?;
        finish(whole, &runner, report)
    }

    fn join(
        &self,
        sources: &[Source],
        runner: &Runner,
        report: &mut Report,
    ) -> Result<Whole, CompileError> {
        let (mut objects, mut members) = (Vec::new(), Vec::new());
        let alone = |kind: &str, flag: &str| {
            Diagnostic::error(format!("an {kind} file is a whole program, and links with nothing"))
                .with_help(format!("give `{flag}` all the program's files at once"))
        };
        for unit in runner.time(FRONT_END, || units::load(sources, &self.front_end, &self.choices))
        {
            match report.absorb(unit) {
                Some(Unit::Object(object)) => objects.push(object),
                Some(Unit::Archive(all)) => members.extend(all),
                Some(Unit::Assembly(program)) if sources.len() == 1 => {
                    return Ok(Whole::Assembly(program));
                }
                Some(Unit::Ir(text)) if sources.len() == 1 => {
                    return text
                        .resume(&self.choices)
                        .map(Whole::Ir)
                        .map_err(|error| report.fail([*error]));
                }
                Some(Unit::Assembly(_)) => report.add(alone("assembly", "-S")),
                Some(Unit::Ir(_)) => report.add(alone("IR", "-Zemit-ir")),
                None => {}
            }
        }
        report.stop_on_error()?;
        link::link(archive::with_needed(objects, members), &self.choices, runner, report)
            .map(Whole::Ir)
    }

    /// Compiles one C file to the contents of an object file, as `cc -c` does.
    ///
    /// The object remembers the protection asked for, so that linking cannot lower it unasked.
    pub fn object(&self, source: &Source) -> Result<Compiled, CompileError> {
        source.require(Kind::C)?;
        let output = fxa_c::compile(source.input(), &self.front_end, &fxa_libc::header)?;
        Ok(Compiled::new(output, |module| {
            Object { choices: self.choices.clone(), module }.into_bytes()
        }))
    }

    /// Preprocesses one C file, as `cc -E` does.
    pub fn preprocess(&self, source: &Source) -> Result<Compiled, CompileError> {
        let output = fxa_c::preprocess(source.input(), &self.front_end, &fxa_libc::header)?;
        Ok(Compiled::new(output, |text| text))
    }
}
