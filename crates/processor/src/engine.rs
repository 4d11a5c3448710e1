//! The choice of engine, and what each must do.

use std::fmt;

use fxa_cipher::WordCipher;
use fxa_job::{JobError, UnlockedJob};

use crate::Options;
use crate::interp::Interp;
use crate::machine::{Machine, Trap};
use crate::reference::Reference;
use crate::registers::RegisterWords;

/// What executes the instructions. All engines agree word for word beneath the encryption.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Decrypts every operand and encrypts every result, with no cache. It is the definition.
    Reference,
    /// Decrypts the constants once, and keeps registers and a cache in clear inside the core.
    #[cfg_attr(not(jit), default)]
    Interp,
    /// The same, and translates hot code into the host's. Only x86-64 and AArch64 hosts have it.
    #[cfg(jit)]
    #[default]
    Jit,
}

impl Engine {
    /// Every engine that this host has.
    pub const ALL: &[Self] = &[
        Self::Reference,
        Self::Interp,
        #[cfg(jit)]
        Self::Jit,
    ];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Interp => "interp",
            #[cfg(jit)]
            Self::Jit => "jit",
        }
    }

    /// The engine called `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|engine| engine.name() == name)
    }

    pub(crate) fn uses_window(self) -> bool {
        !matches!(self, Self::Reference | Self::Interp)
    }

    pub(crate) fn load(
        self,
        job: &UnlockedJob,
        run_cipher: &WordCipher,
        registers: &RegisterWords,
        #[cfg_attr(not(jit), expect(unused))] options: &Options,
    ) -> Result<Box<dyn Executor>, JobError> {
        Ok(match self {
            Self::Reference => Box::new(Reference::load(job, run_cipher, registers)?),
            Self::Interp => Box::new(Interp::load(job, registers)?),
            #[cfg(jit)]
            Self::Jit => Box::new(crate::jit::Jit::load(job, registers, options)?),
        })
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A stretch of a run, in values of [`Machine::steps`]. The slack lets an engine count steps by
/// the block, and be exact only as it nears the limit.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    /// Stop soon after reaching this. It is at most `limit`.
    pub goal: u64,
    /// Never pass this.
    pub limit: u64,
}

/// An engine with a job's code and registers loaded.
pub(crate) trait Executor {
    /// Runs from the machine's pc to the end of the slice, or to a trap.
    fn run(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap>;

    fn registers(&mut self) -> RegisterWords;

    /// The words that it has encrypted or decrypted: constants and registers.
    fn words_ciphered(&self) -> u64;

    /// From now on, lists on standard error whatever it translates.
    fn list_translations(&mut self) {}
}
