//! The operator's side of a job that is too large to hold: from a reader to a writer.

use std::fmt;
use std::io::{Read, Seek, Write};

use fxa_cipher::scrubbed;
use fxa_job::Pace;
use fxa_processor::Streaming;

use crate::error::Classify;
use crate::{Checkpoint, Error, Identity, Options, Stats, Stop};

/// A job whose code has been read. Its input stays where it is until the run asks for it.
pub struct JobReader<'a>(fxa_job::JobReader<'a>);

impl<'a> JobReader<'a> {
    /// Starts on a job that can be read only once, as from a pipe. If its files are large, their
    /// ciphertext is set aside in a temporary file.
    pub fn new(job: impl Read + 'a) -> Result<Self, Error> {
        fxa_job::JobReader::piped(job).map(Self).map_err(Classify::classify)
    }

    /// Starts on a job in a file. Of its own files, only what the program asks for is ever read.
    pub fn seekable(job: impl Read + Seek + 'a) -> Result<Self, Error> {
        fxa_job::JobReader::seekable(job).map(Self).map_err(Classify::classify)
    }
}

/// A [`Processor`](crate::Processor) that reads its job and writes its result a chunk at a time.
///
/// Code and data are authenticated before the first step, and each chunk of input before it is
/// used. One that fails stops the run with [`Stop::Tampered`]. [`Options::output_bytes`] still
/// limits the result.
///
/// ```
/// use std::io::{self, Read};
/// use fxa::{Compiler, Ending, Identity, Input, JobReader, Options, Source, StreamProcessor};
///
/// let count = "#include <stdio.h>
///              int main(void) { int n = 0; while (getchar() != EOF) n++; printf(\"%d\", n); }";
/// let program = Compiler::new().build(&[Source::text("count.c", count)])?.program;
/// let (identity, input) = (Identity::generate(), Input::new());
///
/// // Files or pipes would do as well as these.
/// let (stdin, mut job, mut result) = (io::repeat(0).take(100_000), Vec::new(), Vec::new());
///
/// let (writer, secret) = fxa::seal_stream(&program, &input, stdin, &identity.public_key())?;
/// writer.write_to(&mut job)?;
///
/// let reader = JobReader::new(&job[..])?;
/// let mut processor = StreamProcessor::load(reader, &identity, &Options::default(), &mut result)?;
/// processor.run()?;
/// processor.finish()?;
///
/// let (mut stdout, mut stderr, mut files) = (Vec::new(), io::sink(), io::sink());
/// let output = fxa::open_stream(&result[..], &secret, &mut stdout, &mut stderr, &mut files)?;
/// assert_eq!((&stdout[..], output.ending()), (&b"100000"[..], &Ending::Exit(0)));
/// # Ok::<(), fxa::Error>(())
/// ```
pub struct StreamProcessor<'a>(Streaming<'a>);

impl<'a> StreamProcessor<'a> {
    /// Authenticates a job's code and data, and prepares to run it from its entry.
    pub fn load(
        job: JobReader<'a>,
        identity: &Identity,
        options: &Options,
        result: impl Write + 'a,
    ) -> Result<Self, Error> {
        scrubbed(|| {
            let (job, source) = job.0.unlock(&identity.0)?;
            Streaming::load(&job, options, source, Box::new(result), Pace::Bulk)
        })
        .map(Self)
        .map_err(Classify::classify)
    }

    /// Prepares to go on from a checkpoint. `earlier` must start with all that the saved run had
    /// written to its own `result` by then. That is checked, and copied to this one.
    pub fn resume(
        job: JobReader<'a>,
        checkpoint: &Checkpoint,
        mut earlier: impl Read,
        identity: &Identity,
        options: &Options,
        result: impl Write + 'a,
    ) -> Result<Self, Error> {
        scrubbed(|| {
            let (job, source) = job.0.unlock(&identity.0)?;
            let saved = (&checkpoint.0, &mut earlier as &mut dyn Read);
            Streaming::resume(&job, saved, options, source, Box::new(result))
        })
        .map(Self)
        .map_err(Classify::classify)
    }

    /// Runs until the job ends or pauses, for at most [`Options::max_steps`]. After an error from
    /// the reader or the writer, the run is of no more use.
    pub fn run(&mut self) -> Result<Stop, Error> {
        scrubbed(|| self.0.run()).map_err(Classify::classify)
    }

    /// Runs exactly `steps` more instructions, unless the job ends or is interrupted first.
    pub fn run_for(&mut self, steps: u64) -> Result<Stop, Error> {
        scrubbed(|| self.0.run_for(steps)).map_err(Classify::classify)
    }

    /// The counters so far.
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }

    /// Saves the run, without what it has written to its result: keep that beside the checkpoint.
    /// A result of less than 64 KiB has not been written yet. The run itself can go on too.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        scrubbed(|| self.0.checkpoint()).map(Checkpoint).map_err(Classify::classify)
    }

    /// Saves the run with what it has written to its result, which `earlier` reads back.
    pub fn whole_checkpoint(&mut self, mut earlier: impl Read) -> Result<Checkpoint, Error> {
        let checkpoint = scrubbed(|| self.0.whole_checkpoint(&mut earlier));
        checkpoint.map(Checkpoint).map_err(Classify::classify)
    }

    /// Writes the rest of the result. That of a paused run says that the run was cut short.
    pub fn finish(self) -> Result<(), Error> {
        scrubbed(|| self.0.finish()).map_err(Classify::classify)
    }
}

impl fmt::Debug for JobReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JobReader").finish_non_exhaustive()
    }
}

impl fmt::Debug for StreamProcessor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamProcessor").field("stats", &self.stats()).finish_non_exhaustive()
    }
}
