//! All that the paper's adversary may do to a run: stop it, look at it, rewrite it, save it, go on.

use std::collections::BTreeMap;
use std::fmt;

use fxa_cipher::{LINE_WORDS, scrubbed};
use fxa_isa::Register;
use fxa_processor::Slot;

use crate::error::Classify;
use crate::{
    Checkpoint, Ciphertext, Detail, Error, Identity, Job, JobResult, Options, Stats, Stop,
};

/// One run of a job, in its operator's hands. Nothing that it returns is secret.
///
/// ```
/// use fxa::{Compiler, Ending, Identity, Input, Options, Processor, Source, Stop};
///
/// let sum = "volatile int sum; int main(void) { for (int i = 0; i < 200; i++) sum++; return sum; }";
/// let program = Compiler::new().build(&[Source::text("sum.c", sum)])?.program;
/// let (identity, options) = (Identity::generate(), Options::default());
/// let (job, secret) = fxa::seal(&program, &Input::new(), &identity.public_key())?;
///
/// // Stop part way, and save the run.
/// let mut processor = Processor::load(&job, &identity, &options)?;
/// assert_eq!(processor.run_for(300), Stop::StepLimit);
/// let checkpoint = processor.checkpoint()?;
///
/// // Flip a bit in each line of memory. The next load stops the run.
/// let mut stopped = processor.inspect();
/// for address in stopped.addresses().collect::<Vec<_>>() {
///     let mut words = stopped.line(&address)?;
///     words[0].as_bytes_mut()[0] ^= 1;
///     stopped.set_line(&address, &words)?;
/// }
/// assert_eq!(processor.run(), Stop::Tampered);
///
/// // The checkpoint goes on to the right answer.
/// let mut processor = Processor::resume(&job, &checkpoint, &identity, &options)?;
/// assert_eq!(processor.run(), Stop::Exited);
/// assert_eq!(fxa::open(&processor.finish(), &secret)?.ending(), &Ending::Exit(200));
/// # Ok::<(), fxa::Error>(())
/// ```
pub struct Processor(fxa_processor::Processor);

impl Processor {
    /// Authenticates a job, and prepares to run it from its entry.
    pub fn load(job: &Job, identity: &Identity, options: &Options) -> Result<Self, Error> {
        scrubbed(|| fxa_processor::Processor::load(&job.0.unlock(&identity.0)?, options))
            .map(Self)
            .map_err(Classify::classify)
    }

    /// Authenticates a job and its checkpoint, and prepares to go on. The options need not be those
    /// of the run that was saved.
    pub fn resume(
        job: &Job,
        checkpoint: &Checkpoint,
        identity: &Identity,
        options: &Options,
    ) -> Result<Self, Error> {
        scrubbed(|| {
            fxa_processor::Processor::resume(&job.0.unlock(&identity.0)?, &checkpoint.0, options)
        })
        .map(Self)
        .map_err(Classify::classify)
    }

    /// Runs until the job ends or pauses, for at most [`Options::max_steps`].
    pub fn run(&mut self) -> Stop {
        scrubbed(|| self.0.run())
    }

    /// Runs exactly `steps` more instructions, unless the job ends or is interrupted first.
    pub fn run_for(&mut self, steps: u64) -> Stop {
        scrubbed(|| self.0.run_for(steps))
    }

    /// The counters so far.
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }

    /// Empties the cache into memory, and shows the registers and the memory.
    pub fn inspect(&mut self) -> Inspection<'_> {
        let stopped = scrubbed(|| self.0.inspect());
        let slots = stopped.memory.lines().map(|(slot, address)| (address, slot)).collect();
        Inspection { stopped, slots }
    }

    /// Saves the run, or fails if any of its memory was tampered with. The run itself can go on too.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, Error> {
        scrubbed(|| self.0.checkpoint()).map(Checkpoint).map_err(Classify::classify)
    }

    /// The result. That of a paused run holds the output so far, and says that it was cut short.
    pub fn finish(self) -> JobResult {
        JobResult(scrubbed(|| self.0.finish()))
    }
}

/// A stopped run as its operator sees it: every register and memory word, as ciphertext.
pub struct Inspection<'a> {
    stopped: fxa_processor::Inspection<'a>,
    slots: BTreeMap<Ciphertext, Slot>,
}

impl Inspection<'_> {
    /// Where the next instruction stands.
    pub fn pc(&self) -> u32 {
        self.stopped.pc
    }

    /// The name and the word of each register.
    pub fn registers(&self) -> impl Iterator<Item = (&'static str, Ciphertext)> {
        Register::all().filter_map(|each| Some((each.name(), self.stopped.register(each)?)))
    }

    /// The encrypted address of each line of memory that has been written.
    pub fn addresses(&self) -> impl ExactSizeIterator<Item = Ciphertext> {
        self.slots.keys().copied()
    }

    /// The words of the line at one of those addresses. `interp` and `jit` encrypt a line whole, so
    /// each of theirs is a sixteenth of its ciphertext, filled out with bytes of its tag.
    pub fn line(&self, address: &Ciphertext) -> Result<Vec<Ciphertext>, Error> {
        let slot = self.slot(address)?;
        Ok((0..LINE_WORDS).map(|index| self.stopped.memory.word(slot, index)).collect())
    }

    /// Rewrites a line with as many words of the same size. If any differs, the run stops with
    /// [`Stop::Tampered`] before an instruction uses the line.
    pub fn set_line(&mut self, address: &Ciphertext, words: &[Ciphertext]) -> Result<(), Error> {
        let slot = self.slot(address)?;
        let fits = |word: &Ciphertext| word.blocks().len() == address.blocks().len();
        if words.len() != LINE_WORDS || !words.iter().all(fits) {
            return Err(Error::Invalid(Detail::of("these words are not the size of a line")));
        }
        for (index, &word) in words.iter().enumerate() {
            self.stopped.memory.set_word(slot, index, word);
        }
        Ok(())
    }

    fn slot(&self, address: &Ciphertext) -> Result<Slot, Error> {
        let missing = || Error::Invalid(Detail::of("no line of memory has this address"));
        self.slots.get(address).copied().ok_or_else(missing)
    }
}

impl fmt::Debug for Processor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Processor").field("stats", &self.stats()).finish_non_exhaustive()
    }
}

impl fmt::Debug for Inspection<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspection").field("pc", &self.pc()).finish_non_exhaustive()
    }
}
