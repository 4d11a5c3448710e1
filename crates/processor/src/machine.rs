//! The state that every engine shares.

use fxa_isa::{Pc, Stream};
use fxa_job::Cause;

use crate::memory::Memory;
use crate::ports::Ports;

/// All of a run but its code and registers, which each engine keeps in its own form.
pub(crate) struct Machine {
    /// The next instruction.
    pub pc: Pc,
    /// The instructions completed.
    pub steps: u64,
    pub memory: Memory,
    pub ports: Ports,
    /// A fault has stopped an engine where it did not have all the registers.
    pub has_lost_registers: bool,
}

/// Why an engine cannot go on. The pc stays on the instruction, and it is safe to run that again.
#[derive(Clone, Copy)]
pub(crate) enum Trap {
    /// The program exited with this status. Of all traps, only this one counts as a step.
    Exit(i32),
    /// A fault, with its nominal address or zero.
    Fault(Cause, u32),
    /// The stream needs its next chunk.
    NeedsInput(Stream),
    /// The chunk of output has no room until it is encrypted.
    OutputFull,
}
