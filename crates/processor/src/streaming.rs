//! A run whose job comes in, and whose result goes out, a chunk at a time.

use std::io::{Read, Write};

use fxa_cipher::CHUNK_BYTES;
use fxa_job::{Checkpoint, Pace, Source, UnlockedJob};

use crate::{Options, Processor, ProcessorError, Stats, Stop};

/// A [`Processor`] that holds neither all its input nor all its output.
pub struct Streaming<'a> {
    processor: Processor,
    source: Box<dyn Source + 'a>,
    result: Box<dyn Write + 'a>,
    pace: Pace,
}

impl<'a> Streaming<'a> {
    /// Prepares to run a job from its entry. At an interactive pace, `result` gets the output every
    /// few milliseconds, and before the run waits for input.
    pub fn load(
        job: &UnlockedJob,
        options: &Options,
        source: Box<dyn Source + 'a>,
        result: Box<dyn Write + 'a>,
        pace: Pace,
    ) -> Result<Self, ProcessorError> {
        Ok(Self { processor: Processor::load(job, options)?, source, result, pace })
    }

    /// Prepares to go on from a checkpoint. `earlier` gives what the saved run had written of its
    /// result, and that is checked and copied to `result`.
    pub fn resume(
        job: &UnlockedJob,
        (checkpoint, earlier): (&Checkpoint, &mut dyn Read),
        options: &Options,
        source: Box<dyn Source + 'a>,
        mut result: Box<dyn Write + 'a>,
    ) -> Result<Self, ProcessorError> {
        let snapshot = checkpoint.unlock(job)?;
        snapshot.result.copy_sent(earlier, &mut result)?;
        let processor = Processor::restore(job, snapshot, options)?;
        Ok(Self { processor, source, result, pace: Pace::Bulk })
    }

    /// Lists on standard error what the `jit` engine translates. That shows the job's constants, so
    /// it is only for a user who has sealed the job, and never for an operator.
    pub fn list_translations(&mut self) {
        self.processor.executor.list_translations();
    }

    /// Runs until the job ends or pauses, for at most [`Options::max_steps`].
    pub fn run(&mut self) -> Result<Stop, ProcessorError> {
        self.run_for(self.processor.run.options.max_steps.unwrap_or(u64::MAX))
    }

    /// Runs exactly `steps` more instructions, unless the job ends or is interrupted first.
    /// If the job cannot be read or the result written, the run is of no more use.
    pub fn run_for(&mut self, steps: u64) -> Result<Stop, ProcessorError> {
        let Self { processor, source, result, pace } = self;
        Ok(processor.drive(steps, source.as_mut(), |output| {
            // Less than a chunk stays, so that a short result needs nothing beside a checkpoint.
            let least = match pace {
                Pace::Bulk => CHUNK_BYTES,
                Pace::Interactive => {
                    output.flush();
                    1
                }
            };
            if output.unsent() >= least { output.send(result) } else { Ok(()) }
        })?)
    }

    /// The counters so far.
    pub fn stats(&self) -> Stats {
        self.processor.stats()
    }

    /// Saves the run, without the part of its result that it has written.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, ProcessorError> {
        self.processor.checkpoint()
    }

    /// Saves the run with all its result so far, of which `earlier` gives the part that it has written.
    pub fn whole_checkpoint(
        &mut self,
        earlier: &mut dyn Read,
    ) -> Result<Checkpoint, ProcessorError> {
        let mut snapshot = self.processor.snapshot()?;
        snapshot.result.take_back(earlier)?;
        Ok(Checkpoint::lock(self.processor.run.job.key(), &snapshot))
    }

    /// Writes the rest of the result.
    pub fn finish(mut self) -> Result<(), ProcessorError> {
        self.result.write_all(self.processor.finish().as_file())?;
        Ok(self.result.flush()?)
    }
}
