//! What the checker reports.

use std::fmt;

use fxa_isa::{Pc, Register};
use fxa_program::{Coin, Form, OffsetVar};

/// A fault in a program's offsets.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("instruction {pc}: {problem}")]
pub struct Violation {
    /// Where it shows.
    pub pc: Pc,
    /// What it is.
    pub problem: Problem,
}

/// Somewhere that holds a word whose offset the checker follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Storage {
    /// A register.
    Register(Register),
    /// Plain memory, this many bytes from the stack pointer as the function entered.
    Frame(i32),
    /// Plain memory at a fixed address.
    Cell(u32),
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(register) => write!(f, "`{register}`"),
            Self::Frame(displacement) => write!(f, "the frame's word at {displacement}"),
            Self::Cell(address) => write!(f, "the word at {address:#x}"),
        }
    }
}

/// A way in which offsets can be wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// A constant is not uniform beneath the encryption.
    #[error("the constant E[{0}] is not uniform over sealings")]
    NotUniform(Form),
    /// A place is read before it is written, or after paths that disagree on its offset.
    #[error("{0} has no one offset here: it is unwritten, or a path lacks a trailer")]
    NoOffset(Storage),
    /// A constant does not take off the offsets that reach it.
    #[error("the constant E[{found}] does not cancel the offset {reaching}")]
    DoesNotCancel {
        /// The constant.
        found: Form,
        /// What it should take off.
        reaching: Form,
    },
    /// A result is not under exactly one variable.
    #[error("the result's offset is {0}, and not one variable")]
    NotOneVariable(Form),
    /// Two writes that no join connects use one variable.
    #[error("{0} is also written at instruction {1}, and the two are not trailers of one join")]
    Reused(OffsetVar, Pc),
    /// A call or a return leaves a place under the wrong offset.
    #[error("{place} is under {found}, where the convention has {agreed}")]
    BreaksConvention {
        /// The place.
        place: Storage,
        /// Its offset.
        found: OffsetVar,
        /// What the other side expects.
        agreed: OffsetVar,
    },
    /// Functions that one indirect call may reach expect different offsets.
    #[error("functions whose address is taken disagree on the offset of {0}")]
    ConventionsDiffer(Storage),
    /// A plain access whose word cannot be told, or that is not the function's to touch.
    #[error("this plain access is not to a known word of the function's own")]
    UnknownAddress,
    /// A load at a run-time address could meet two offsets.
    #[error("{0} is not under the offset of the rest of its stripe")]
    LeavesStripe(Storage),
    /// A store could change what a second return, as from `setjmp`, relies on.
    #[error("{0} must last until a second return, but is written again")]
    OverwritesSaved(Storage),
    /// A call or return with the stack pointer or the return address astray.
    #[error("the stack pointer or the return address is not as the function received it")]
    Unbalanced,
    /// Control passes between functions other than by a call to a function's start.
    #[error("control leaves the function, or enters one, other than by a call or a return")]
    StrayControl,
    /// A coin could change more than the arm taken, or a condition lacks one.
    #[error("this is not part of a well-formed garbled condition")]
    BadCondition,
    /// Two branches have the same diddle bit.
    #[error("the coin {0} diddles more than one branch")]
    CoinReused(Coin),
    /// In oblivious code, a transfer of control may depend on the input.
    #[error("where this goes may depend on a secret")]
    SecretBranch,
    /// In oblivious code, an address may depend on the input.
    #[error("this address may depend on a secret")]
    SecretAddress,
    /// In oblivious code, a value that may depend on a secret, or whose address may, goes to public memory.
    #[error("a secret may enter public memory here")]
    SecretMadePublic,
    /// The compiler has marked a value as public where the source has no `fxa_reveal`.
    #[error("this reveals a value that the source does not")]
    UnaskedReveal,
    /// Oblivious code calls through a pointer, or returns as `longjmp` does.
    #[error("oblivious code has only direct calls and plain returns")]
    UnknownTarget,
    /// Unrolled code transfers control.
    #[error("unrolled code has no branch, jump or call")]
    NotStraight,
}

impl Problem {
    pub(crate) fn at(self, pc: Pc) -> Violation {
        Violation { pc, problem: self }
    }
}
