//! The C front end: from source text to [`fxa_ir`]. This crate knows no offsets.
//!
//! In pipeline order:
//!
//! - `source` decodes files and maps each token back to its line and macro.
//! - `preprocess` gives one flat list of tokens.
//! - `parse` reads the grammar and calls `check`, which builds the typed and folded `ast`.
//! - `lower` turns what is used of that into IR, with a stack slot for every local.
//!
//! ```
//! use fxa_c::{Input, Options, compile};
//!
//! let source = Input::Memory { name: "answer.c", text: b"int answer(void) { return 6 * 7; }" };
//! let compiled = compile(source, &Options::default(), &|_| None)?;
//! assert_eq!(compiled.value.functions().count(), 1);
//! # Ok::<(), fxa_c::Failure>(())
//! ```

mod ast;
mod check;
mod context;
mod diagnostic;
mod later_stages;
mod limits;
mod literal;
mod lower;
mod name;
mod operator;
mod options;
mod parse;
mod preprocess;
mod source;
mod token;
mod types;

use std::path::{Path, PathBuf};

use fxa_ir::Module;

use crate::context::{Context, Reported};
pub use crate::diagnostic::{Diagnostic, Excerpt, Failure, Note, Severity};
pub use crate::options::{
    Edition, MacroOption, Options, Standard, UnknownStandard, Warning, Warnings,
};
use crate::preprocess::Preprocessed;
pub use crate::source::readable;

/// The source of a translation unit.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    /// A file.
    Path(&'a Path),
    /// Text that is already in memory.
    Memory {
        /// What messages call it. `#include "…"` looks first in the directory that this names.
        name: &'a str,
        /// The bytes, as a file would hold them.
        text: &'a [u8],
    },
}

/// Gives the text of a built-in header, such as `stdio.h` or `sys/types.h`. These are searched last.
pub type HeaderLookup<'a> = &'a (dyn Fn(&str) -> Option<&'static str> + Sync);

/// What came of a translation unit that has no errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output<T> {
    /// The module, or the preprocessed text.
    pub value: T,
    /// The warnings, in the order found.
    pub warnings: Vec<Diagnostic>,
    /// The files that were read, system and built-in headers apart, in the order first read.
    pub files: Vec<PathBuf>,
    /// The system headers that were read from files.
    pub system_files: Vec<PathBuf>,
}

/// Compiles one translation unit.
pub fn compile(
    input: Input,
    options: &Options,
    headers: HeaderLookup,
) -> Result<Output<Module>, Failure> {
    translate(input, options, headers, |cx, source| {
        let unit = parse::parse(cx, source)?;
        if cx.has_errors() {
            return Err(Reported);
        }
        lower::lower(cx, &source.tokens, &unit)
            .map_err(|lower::TooLarge(token)| cx.exceeded(limits::CODE_SIZE, Some(token.into())))
    })
}

/// Preprocesses one translation unit, as `cc -E` does.
pub fn preprocess(
    input: Input,
    options: &Options,
    headers: HeaderLookup,
) -> Result<Output<Vec<u8>>, Failure> {
    translate(input, options, headers, |cx, source| Ok(preprocess::print(cx, source)))
}

/// Preprocesses and then finishes, on a thread whose stack is known to be deep enough.
fn translate<T: Send>(
    input: Input,
    options: &Options,
    headers: HeaderLookup,
    finish: impl FnOnce(&mut Context, &mut Preprocessed) -> context::Result<T> + Send,
) -> Result<Output<T>, Failure> {
    let work = || {
        let mut cx = Context::new(options, headers);
        let outcome = preprocess::preprocess(&mut cx, input)
            .and_then(|mut source| Ok((finish(&mut cx, &mut source)?, source)));
        match outcome {
            Ok((value, Preprocessed { files, system_files, .. })) if !cx.has_errors() => {
                Ok(Output { value, warnings: cx.diagnostics, files, system_files })
            }
            _ => Err(Failure { diagnostics: cx.diagnostics }),
        }
    };
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work)
        {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => {
                let mut cx = Context::new(options, headers);
                cx.fatal(None, format!("cannot reserve the compiler's stack: {error}"));
                cx.help(format!("allow {} MiB more of address space", limits::STACK_BYTES >> 20));
                Err(Failure { diagnostics: cx.diagnostics })
            }
        }
    })
}
