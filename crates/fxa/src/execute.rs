//! Running a job: for an operator, or for a user who is there while it runs.

use std::io::{Read, Write};

use fxa_cipher::scrubbed;
use fxa_job::{Pace, Piped};
use fxa_processor::Streaming;
use fxa_seal::{KeptFiles, Receiver};

use crate::error::Classify;
use crate::{
    Error, FileSink, Identity, Input, Job, JobResult, Options, Output, Processor, Program, Stats,
    Stop,
};

/// What the operator has after a run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Execution {
    /// For the user, however the run stopped.
    pub result: JobResult,
    /// Why it stopped.
    pub stop: Stop,
    /// Its counters.
    pub stats: Stats,
}

/// Runs a job on the processor that `identity` belongs to.
pub fn execute(job: &Job, identity: &Identity, options: &Options) -> Result<Execution, Error> {
    let mut processor = Processor::load(job, identity, options)?;
    let (stop, stats) = (processor.run(), processor.stats());
    Ok(Execution { result: processor.finish(), stop, stats })
}

/// The standard streams of a [`run`].
pub struct Streams<'a> {
    /// Read and encrypted as the program asks for it.
    pub stdin: &'a mut dyn Read,
    /// Gets standard output as it comes.
    pub stdout: &'a mut dyn Write,
    /// Gets standard error as it comes.
    pub stderr: &'a mut dyn Write,
}

/// What the user has after a [`run`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// The files and the ending. The text has gone to the streams.
    pub output: Output,
    /// The counters.
    pub stats: Stats,
}

/// Seals, executes and opens in one step, under a key that is then thrown away.
///
/// Standard input comes from `streams`, and not from `input`.
///
/// ```
/// use fxa::{Compiler, Input, Options, Source, Streams};
///
/// let echo = "#include <stdio.h>
///             int main(void) { for (int c; (c = getchar()) != EOF;) putchar(c); }";
/// let program = Compiler::new().build(&[Source::text("echo.c", echo)])?.program;
///
/// let (mut stdin, mut stdout) = (&b"hello"[..], Vec::new());
/// let streams = Streams { stdin: &mut stdin, stdout: &mut stdout, stderr: &mut std::io::sink() };
/// fxa::run(&program, &Input::new(), &Options::default(), streams)?;
/// assert_eq!(stdout, b"hello");
/// # Ok::<(), fxa::Error>(())
/// ```
pub fn run(
    program: &Program,
    input: &Input,
    options: &Options,
    streams: Streams,
) -> Result<Run, Error> {
    let mut files = KeptFiles::default();
    let run = run_stream(program, input, options, streams, &mut files)?;
    Ok(Run { output: run.output.with_files(files.whole), ..run })
}

/// [`run`] for files of any size. They go to `files` as they come, and not into the [`Output`].
pub fn run_stream(
    program: &Program,
    input: &Input,
    options: &Options,
    Streams { stdin, stdout, stderr }: Streams,
    files: &mut dyn FileSink,
) -> Result<Run, Error> {
    // The job and the result pass just as they would between two machines.
    scrubbed(|| {
        let (stdin, randomness) = ((stdin, Pace::Interactive), &mut input.randomness());
        let (job, chunks) = fxa_seal::seal_streaming(&program.0, &input.given, stdin, randomness)
            .map_err(Classify::classify)?;
        let secret = fxa_seal::Secret::new(&job, Default::default());
        let mut text = |stream, bytes: &[u8]| fxa_seal::show(stream, bytes, stdout, stderr);
        let mut receiver = Receiver::new(&secret, &mut text, files);

        let mut options = options.clone();
        options.output_bytes = u64::MAX;
        let (source, result) = (Box::new(Piped::new(&job, chunks)?), Box::new(&mut receiver));
        let stats = Streaming::load(&job, &options, source, result, Pace::Interactive)
            .and_then(|mut processor| {
                if input.prints_jit {
                    processor.list_translations();
                }
                processor.run()?;
                let stats = processor.stats();
                processor.finish().map(|()| stats)
            })
            .map_err(Classify::classify)?;
        let written = receiver.finish().map_err(Classify::classify)?;
        Ok(Run { output: Output::new(written, &program.0.debug), stats })
    })
}
