//! The compiler's driver: its settings, and the order of its stages.

mod archive;
mod choices;
mod link;
mod memory;
mod object;
mod oblivious;
mod report;
mod settings;
mod source;
mod units;

use std::path::PathBuf;

use self::choices::Choices;
pub use self::memory::MemoryObject;
pub use self::report::CompileError;
use self::report::Report;
use self::source::Kind;
pub use self::source::Source;
use self::object::Object;
use self::units::Unit;
use crate::{Diagnostic, Program};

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

impl Compiler {
    /// Compiles and links C files, object files and archives with the C library, or assembles one `.s` file.
    pub fn build(&self, sources: &[Source]) -> Result<Build, CompileError> {
        let mut report = Report::new(sources, &self.front_end.warnings);
        let (mut objects, mut members) = (Vec::new(), Vec::new());
        for unit in units::load(sources, &self.front_end, &self.choices) {
            match report.absorb(unit) {
                Some(Unit::Object(object)) => objects.push(object),
                Some(Unit::Archive(all)) => members.extend(all),
                Some(Unit::Assembly(program)) if sources.len() == 1 => {
                    return link::assembled(program, &self.choices, report);
                }
                Some(Unit::Assembly(_)) => report.add(
                    Diagnostic::error(
                        "an assembly file is a whole program, and links with nothing",
                    )
                    .with_help("give `-S` all the program's files at once"),
                ),
                None => {}
            }
        }
        report.stop_on_error()?;
        link::link(archive::with_needed(objects, members), &self.choices, report)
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
