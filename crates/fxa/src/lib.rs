//! Runs ordinary C programs on data that the machine's operator cannot read or alter.
//!
//! The user compiles a [`Program`] and [`seal`]s it, with its input, to one processor. The operator
//! [`execute`]s the [`Job`] and sees only ciphertext. The user's [`Secret`] [`open`]s the result.
//!
//! ```
//! use fxa::{Compiler, Ending, Identity, Input, Options, Source};
//!
//! let source = Source::text(
//!     "next.c",
//!     "#include <stdio.h>
//!      int main(void) { putchar(getchar() + 1); }",
//! );
//! let program = Compiler::new().build(&[source])?.program;
//!
//! let identity = Identity::generate();
//! let (job, secret) = fxa::seal(&program, &Input::new().stdin("a"), &identity.public_key())?;
//! let execution = fxa::execute(&job, &identity, &Options::default())?;
//!
//! let output = fxa::open(&execution.result, &secret)?;
//! assert_eq!(output.stdout(), b"b");
//! assert_eq!(output.ending(), &Ending::Exit(0));
//! # Ok::<(), fxa::Error>(())
//! ```
//!
//! A [`Processor`] gives the operator more: to stop a run, look at it, rewrite it and save it.
//! [`seal_stream`], a [`StreamProcessor`] and [`open_stream`] take readers and writers, and need the
//! same memory for data of any size.
//!
//! Only this crate's interface is stable. The `fxa-*` crates beneath it are its parts.

mod audit;
mod calls;
mod compile;
mod costs;
mod error;
mod execute;
mod files;
mod inspect;
mod operator;
mod output;
mod seal;
mod source_text;
mod streaming;

pub use audit::{Audit, audit};
pub use compile::{Build, CompileError, Compiled, Compiler, MemoryObject, Source};
pub use costs::{ObliviousCost, StepCounts, count_steps};
pub use error::{Detail, Error};
pub use execute::{Execution, Run, Streams, execute, run, run_stream};
pub use files::{Checkpoint, Identity, Job, JobResult, Program, PublicKey, Secret};
pub use fxa_audit::{Options as AuditOptions, Progress};
pub use fxa_c::{Diagnostic, Excerpt, Note, Severity, Standard, UnknownStandard, Warning};
pub use fxa_cipher::Ciphertext;
pub use fxa_format::{FileKind, FormatError};
pub use fxa_job::Cause;
pub use fxa_processor::{Engine, Options, Stats, Stop};
pub use fxa_program::{Arrays, Conditions, OffsetBits, SourceLine};
pub use fxa_seal::FileSink;
pub use inspect::{Place, Step, Write, disassemble, trace};
pub use operator::{Inspection, Processor};
pub use output::{Ending, Fault, Output, open, open_stream};
pub use seal::{Input, JobWriter, seal, seal_stream};
pub use streaming::{JobReader, StreamProcessor};
