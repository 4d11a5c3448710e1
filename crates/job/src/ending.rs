//! How a run ends, as the user learns it.

use std::fmt;

use fxa_isa::Pc;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The program exited with this status.
    Exit(i32),
    /// The run was stopped. What it wrote until then is right.
    Fault(Fault),
}

/// What stopped a run, and where. It holds a nominal address, so only the user sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Fault {
    /// What happened.
    pub cause: Cause,
    /// The instruction that did not run.
    pub pc: Pc,
    /// The nominal address or jump target, if the cause has one. Otherwise zero.
    pub address: u32,
}

/// What can stop a run. The numbers are part of the result format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// An access within 64 KiB of address zero.
    NullDereference = 1,
    /// An access in the guard below the stack.
    StackOverflow,
    /// `lw` or `sw` at an address that is not a multiple of four.
    Misaligned,
    /// `jalr` to something other than an `enter`.
    BadCall,
    /// `jr` to somewhere that no call returns to.
    BadReturn,
    /// The last instruction fell through.
    EndOfCode,
    /// The operator's limit on steps.
    StepLimit,
    /// The operator's limit on memory.
    MemoryLimit,
    /// The operator's limit on output.
    OutputLimit,
    /// The operator stopped the run.
    Interrupted,
    /// A word of memory or a chunk of input was changed, moved, dropped or replayed.
    Tampered,
    /// The job ends before the input that the program asked for.
    InputMissing,
    /// An oblivious loop needed more turns than its bound. The processor never learns of it.
    BoundExceeded,
    /// Oblivious code stored a secret past the end of a member array, in a member that it had taken
    /// to be public. The processor never learns of it.
    MemberOverwritten,
}

impl Cause {
    const ALL: [Self; 12] = [
        Self::NullDereference,
        Self::StackOverflow,
        Self::Misaligned,
        Self::BadCall,
        Self::BadReturn,
        Self::EndOfCode,
        Self::StepLimit,
        Self::MemoryLimit,
        Self::OutputLimit,
        Self::Interrupted,
        Self::Tampered,
        Self::InputMissing,
    ];
}

impl Ending {
    /// The cause or zero, the status or address, and the pc: three words whatever happened.
    pub(crate) fn to_words(self) -> [u32; 3] {
        match self {
            Self::Exit(status) => [0, status as u32, 0],
            Self::Fault(Fault { cause, pc, address }) => [cause as u32, address, pc],
        }
    }

    pub(crate) fn from_words([number, address, pc]: [u32; 3]) -> Option<Self> {
        if number == 0 {
            return Some(Self::Exit(address as i32));
        }
        let cause = Cause::ALL.into_iter().find(|&cause| cause as u32 == number)?;
        Some(Self::Fault(Fault { cause, pc, address }))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { cause, pc, address } = self;
        match cause {
            Cause::NullDereference => write!(f, "null pointer dereference (address {address:#x})"),
            Cause::StackOverflow => write!(f, "stack overflow (address {address:#x})"),
            Cause::Misaligned => {
                write!(f, "misaligned access to plain memory (address {address:#x})")
            }
            Cause::BadCall => {
                write!(f, "call through a pointer ({address:#x}) that is not a function")
            }
            Cause::BadReturn => write!(f, "return to a place ({address:#x}) that follows no call"),
            Cause::EndOfCode => write!(f, "the run went past the end of the code"),
            Cause::StepLimit => write!(f, "the step limit (--max-steps) was reached"),
            Cause::MemoryLimit => write!(f, "the memory limit (--memory) was reached"),
            Cause::OutputLimit => write!(f, "the output limit (--max-output) was reached"),
            Cause::Interrupted => write!(f, "the run was interrupted"),
            Cause::Tampered => write!(f, "memory or input was tampered with"),
            Cause::InputMissing => {
                write!(f, "the job was cut short, and the program needs more of it")
            }
            Cause::BoundExceeded => return write!(f, "a loop exceeded its bound"),
            Cause::MemberOverwritten => {
                return write!(f, "a secret ran past its array, into a public member that is read");
            }
        }?;
        write!(f, " at pc {pc}")
    }
}
