//! What the operator is told about a run. It all follows from the leaks in `docs/security.md`.

use std::fmt;

use fxa_cipher::OffsetBits;
use fxa_job::{Cause, Ending};

/// Why a run stopped, without the details that only its user may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The program exited.
    Exited,
    /// The program faulted. The result says how and where.
    Faulted,
    /// It has taken the steps allowed.
    StepLimit,
    /// The interrupt flag is set.
    Interrupted,
    /// It needs more memory than it is allowed.
    MemoryLimit,
    /// It has written as much as it is allowed.
    OutputLimit,
    /// A word of memory or a chunk of input failed its check.
    Tampered,
    /// The job ends before the input that the program asked for.
    InputMissing,
}

impl Stop {
    /// Whether the run only paused, so that it can go on.
    pub fn is_pause(self) -> bool {
        matches!(self, Self::StepLimit | Self::Interrupted)
    }

    pub(crate) fn of(ending: Ending) -> Self {
        let Ending::Fault(fault) = ending else { return Self::Exited };
        match fault.cause {
            Cause::StepLimit => Self::StepLimit,
            Cause::Interrupted => Self::Interrupted,
            Cause::MemoryLimit => Self::MemoryLimit,
            Cause::OutputLimit => Self::OutputLimit,
            Cause::Tampered => Self::Tampered,
            Cause::InputMissing => Self::InputMissing,
            _ => Self::Faulted,
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exited => "the program exited",
            Self::Faulted => "the program faulted; opening the result shows how",
            Self::StepLimit => "the step limit (--max-steps) was reached",
            Self::Interrupted => "the run was interrupted",
            Self::MemoryLimit => "the memory limit (--memory) was reached",
            Self::OutputLimit => "the output limit (--max-output) was reached",
            Self::Tampered => "memory or input was tampered with",
            Self::InputMissing => "the job was cut short, and the program needs more of it",
        })
    }
}

/// Counters of a run. Only `instructions` carries over a checkpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Instructions executed.
    pub instructions: u64,
    /// Lines brought into the core.
    pub cache_misses: u64,
    /// Lines encrypted and sent to the memory unit.
    pub write_backs: u64,
    /// AES blocks computed for words, chunks, addresses and keyed offsets.
    pub aes_blocks: u64,
    /// Nominal bytes of memory touched, in whole lines.
    pub memory_bytes: u64,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "instructions  {}", self.instructions)?;
        writeln!(f, "cache misses  {}", self.cache_misses)?;
        writeln!(f, "write-backs   {}", self.write_backs)?;
        writeln!(f, "AES blocks    {}", self.aes_blocks)?;
        write!(f, "memory bytes  {}", self.memory_bytes)
    }
}

/// The AES blocks that it takes to encrypt or decrypt one word.
pub(crate) const fn aes_blocks_per_word(bits: OffsetBits) -> u64 {
    if bits.blocks() == 1 { 1 } else { 4 }
}
