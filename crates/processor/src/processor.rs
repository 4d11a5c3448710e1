//! The operator's interface: load, run, stop, look, rewrite, save, resume. It returns nothing secret.

use std::io;
use std::sync::atomic::Ordering;

use fxa_cipher::{Ciphertext, ForeignWord, Salt, WordCipher};
use fxa_format::FileKind;
use fxa_isa::{Pc, Register};
use fxa_job::{
    Cause, Checkpoint, Ending, Fault, Image, JobError, JobResult, PerInput, ResultMark,
    ResultWriter, Snapshot, Source, StreamError, UnlockedJob,
};

use crate::engine::{Executor, Slice};
use crate::machine::{Machine, Trap};
use crate::memory::{Memory, MemoryUnit};
use crate::ports::Ports;
use crate::registers::{EncryptedRegisters, RegisterWords};
use crate::report::aes_blocks_per_word;
use crate::{Options, ProcessorError, Stats, Stop};

/// The steps between two looks at the interrupt flag, and between two flushes of streamed output.
const SLICE_STEPS: u64 = 1 << 20;

/// One run of a job.
///
/// ```no_run
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// use fxa_processor::{Options, Processor};
///
/// let identity = fxa_cipher::Identity::from_file(&std::fs::read("farm.key")?)?;
/// let job = fxa_job::Job::from_file(&std::fs::read("frame.job")?)?.unlock(&identity)?;
/// let mut processor = Processor::load(&job, &Options::default())?;
/// eprintln!("{}", processor.run());
/// std::fs::write("frame.result", processor.finish().to_file())?;
/// # Ok(()) }
/// ```
pub struct Processor {
    pub(crate) run: Run,
    pub(crate) executor: Box<dyn Executor>,
}

/// A stopped run, as its operator sees it: all ciphertext, with nothing left in the cache.
pub struct Inspection<'a> {
    /// The next instruction.
    pub pc: Pc,
    /// The memory, to read or rewrite.
    pub memory: &'a mut MemoryUnit,
    registers: EncryptedRegisters,
}

/// All of a run but its engine.
pub(crate) struct Run {
    pub job: UnlockedJob,
    pub options: Options,
    pub cipher: WordCipher,
    pub machine: Machine,
    /// What the user would be told if the run went no further.
    pub ending: Ending,
}

impl Run {
    /// A run at the job's entry, and its registers.
    pub fn start(
        job: &UnlockedJob,
        options: &Options,
    ) -> Result<(Self, RegisterWords), ProcessorError> {
        let contents = job.contents();
        Self::new(
            job,
            options,
            contents.entry,
            (&contents.image, &job.cipher().words, FileKind::Job),
            Ports::new(job, PerInput::default(), ResultMark::start(job), options.output_bytes),
        )
    }

    /// Loads an image, whose words are under `saved_under`, beneath a key of this run's own.
    fn new(
        job: &UnlockedJob,
        options: &Options,
        pc: Pc,
        (image, saved_under, kind): (&Image, &WordCipher, FileKind),
        ports: Ports,
    ) -> Result<(Self, RegisterWords), ProcessorError> {
        let foreign = |_: ForeignWord| JobError::ForeignWord(kind);
        let salt = Salt::fresh();
        let cipher = job.key().run_cipher(saved_under.bits(), &salt);
        let mut registers = RegisterWords::default();
        for register in Register::all() {
            registers[register.index()] = image.register(saved_under, register).map_err(foreign)?;
        }
        let mut memory = Memory::new(job, &salt, options)?;
        for entry in image.decrypt_lines(job.cipher(), saved_under) {
            let (line, words) = entry.map_err(foreign)?;
            memory.restore(line, &words).map_err(|_| ProcessorError::MemoryLimit)?;
        }
        let machine = Machine { pc, steps: 0, memory, ports, has_lost_registers: false };
        let ending = Ending::Fault(Fault { cause: Cause::Interrupted, pc, address: 0 });
        let (job, options) = (job.clone(), options.clone());
        Ok((Self { job, options, cipher, machine, ending }, registers))
    }

    /// The step count that a run of at most `steps` more must not pass.
    pub fn limit(&self, steps: Option<u64>) -> u64 {
        self.machine.steps.saturating_add(steps.unwrap_or(u64::MAX))
    }

    /// The next stretch to run, unless the run must pause.
    pub fn slice(&self, limit: u64) -> Result<Slice, Trap> {
        if self.machine.steps >= limit {
            return Err(Trap::Fault(Cause::StepLimit, 0));
        }
        if self.options.interrupt.load(Ordering::Relaxed) {
            return Err(Trap::Fault(Cause::Interrupted, 0));
        }
        Ok(Slice { goal: self.machine.steps.saturating_add(SLICE_STEPS).min(limit), limit })
    }

    /// Moves the chunk that a trap asks for, so that the run can go on. Otherwise the run stops:
    /// this keeps the details for the user, and returns what the operator may know.
    pub fn serve(&mut self, trap: Trap, source: &mut dyn Source) -> io::Result<Option<Stop>> {
        let fault = |cause, address| Ending::Fault(Fault { cause, pc: self.machine.pc, address });
        self.ending = match trap {
            Trap::Exit(status) => Ending::Exit(status),
            Trap::Fault(cause, address) => fault(cause, address),
            Trap::OutputFull => {
                self.machine.ports.output.flush();
                return Ok(None);
            }
            Trap::NeedsInput(stream) => match self.machine.ports.inputs[stream].refill(source) {
                Ok(()) => return Ok(None),
                Err(StreamError::Io(error)) => return Err(error),
                Err(StreamError::Refused(JobError::CutShort(_))) => fault(Cause::InputMissing, 0),
                Err(StreamError::Refused(_)) => fault(Cause::Tampered, 0),
            },
        };
        Ok(Some(Stop::of(self.ending)))
    }

    pub fn finish(self) -> JobResult {
        self.machine.ports.output.finish(self.ending)
    }
}

impl Processor {
    /// Prepares to run a job from its entry.
    pub fn load(job: &UnlockedJob, options: &Options) -> Result<Self, ProcessorError> {
        let (run, registers) = Run::start(job, options)?;
        Ok(Self { executor: options.engine.load(job, &run.cipher, &registers, options)?, run })
    }

    /// Prepares to go on from a checkpoint, with any engine and any cache.
    pub fn resume(
        job: &UnlockedJob,
        checkpoint: &Checkpoint,
        options: &Options,
    ) -> Result<Self, ProcessorError> {
        let snapshot = checkpoint.unlock(job)?;
        snapshot.result.copy_sent(&mut io::empty(), &mut io::sink())?;
        Self::restore(job, snapshot, options)
    }

    pub(crate) fn restore(
        job: &UnlockedJob,
        snapshot: Snapshot,
        options: &Options,
    ) -> Result<Self, ProcessorError> {
        let saved_under = job.key().run_cipher(job.contents().masking.bits, &snapshot.salt);
        let image = (&snapshot.image, &saved_under, FileKind::Checkpoint);
        let ports = Ports::new(job, snapshot.input_read, snapshot.result, options.output_bytes);
        let (mut run, registers) = Run::new(job, options, snapshot.pc, image, ports)?;
        run.machine.steps = snapshot.steps;
        Ok(Self { executor: options.engine.load(job, &run.cipher, &registers, options)?, run })
    }

    /// Runs until the job ends or pauses, for at most [`Options::max_steps`].
    pub fn run(&mut self) -> Stop {
        self.run_for(self.run.options.max_steps.unwrap_or(u64::MAX))
    }

    /// Runs exactly `steps` more instructions, unless the job ends or is interrupted first.
    pub fn run_for(&mut self, steps: u64) -> Stop {
        self.drive(steps, &mut self.run.job.clone(), |_| Ok(())).expect("memory does not fail")
    }

    /// The same with input from `source`. `hand_on` sees the output after each slice, and before
    /// each wait for input.
    pub(crate) fn drive(
        &mut self,
        steps: u64,
        source: &mut dyn Source,
        mut hand_on: impl FnMut(&mut ResultWriter) -> io::Result<()>,
    ) -> io::Result<Stop> {
        let Self { run, executor } = self;
        let (limit, stopped) = (run.limit(Some(steps)), Stop::of(run.ending));
        if !stopped.is_pause() {
            return Ok(stopped);
        }
        loop {
            let outcome = run.slice(limit).and_then(|slice| executor.run(&mut run.machine, slice));
            hand_on(&mut run.machine.ports.output)?;
            if let Err(trap) = outcome
                && let Some(stop) = run.serve(trap, source)?
            {
                return Ok(stop);
            }
        }
    }

    /// The counters so far.
    pub fn stats(&self) -> Stats {
        let Machine { steps, memory, ports, .. } = &self.run.machine;
        let mut stats = memory.stats();
        stats.instructions = *steps;
        stats.aes_blocks +=
            self.executor.words_ciphered() * aes_blocks_per_word(self.run.cipher.bits());
        stats.aes_blocks =
            stats.aes_blocks.saturating_add(ports.aes_blocks(self.run.cipher.bits()));
        stats
    }

    /// Empties the cache into memory, and shows the registers and the memory.
    pub fn inspect(&mut self) -> Inspection<'_> {
        let (_, cipher) = self.fresh_cipher();
        let Machine { pc, memory, .. } = &mut self.run.machine;
        let registers = EncryptedRegisters::new(cipher, &self.executor.registers());
        Inspection { pc: *pc, memory: memory.flush(), registers }
    }

    /// Saves the run, checking all its memory on the way. The run itself can go on too.
    /// One that has faulted or met tampering is over, and cannot be saved.
    pub fn checkpoint(&mut self) -> Result<Checkpoint, ProcessorError> {
        let snapshot = self.snapshot()?;
        Ok(Checkpoint::lock(self.run.job.key(), &snapshot))
    }

    pub(crate) fn snapshot(&mut self) -> Result<Snapshot, ProcessorError> {
        match Stop::of(self.run.ending) {
            Stop::Tampered => return Err(ProcessorError::Tampered),
            Stop::Faulted => return Err(ProcessorError::Faulted),
            _ if self.run.machine.has_lost_registers => return Err(ProcessorError::Faulted),
            _ => {}
        }
        let (salt, cipher) = self.fresh_cipher();
        let Run { job, machine, .. } = &mut self.run;
        let registers = self.executor.registers();
        let mut image = Image::new(&cipher, |register| registers[register.index()]);
        let tampered = |_: ForeignWord| ProcessorError::Tampered;
        let save = |line, words: &_| image.push_line(job.cipher(), &cipher, line, words);
        machine.memory.save(save).map_err(tampered)?;
        Ok(Snapshot {
            salt,
            pc: machine.pc,
            steps: machine.steps,
            input_read: PerInput::from_fn(|stream| machine.ports.inputs[stream].position()),
            image,
            result: machine.ports.output.mark(),
        })
    }

    /// The result. That of a paused run holds the output so far, and says that it was cut short.
    pub fn finish(self) -> JobResult {
        self.run.finish()
    }

    fn fresh_cipher(&self) -> (Salt, WordCipher) {
        let salt = Salt::fresh();
        (salt, self.run.job.key().run_cipher(self.run.cipher.bits(), &salt))
    }
}

impl Inspection<'_> {
    /// The word in a register. `zer` holds none.
    pub fn register(&self, register: Register) -> Option<Ciphertext> {
        self.registers.ciphertext(register)
    }
}
