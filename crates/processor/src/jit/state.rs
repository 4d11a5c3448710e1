//! What translated code shares with the rest of the engine, and its one way to call it.
#![allow(unsafe_code)]

use fxa_cipher::{Masked, OffsetBits, Space};
use fxa_isa::{Pc, Register};

use super::cfg::PollInterval;
use super::scout::Undo;
use crate::code::{Decoded, Transfer};
use crate::machine::Trap;
use crate::memory::{CacheView, Memory};

/// It stands at the start of the cache's mapping.
#[repr(C)]
pub(super) struct State {
    /// The home of each register's low lane.
    pub low: [u32; Register::COUNT],
    /// The steps taken, as of the last call, return, exit or slow access.
    pub steps: u64,
    /// Translated code leaves at the first poll that finds its steps to have reached this.
    pub goal: u64,
    /// It leaves rather than call when the host's stack pointer is below this.
    pub stack_limit: usize,
    /// A [`Reason`] in the high half, and its pc in the low. A slow access sets only the pc.
    pub exit: u64,
    /// The operands of a slow access, and then what it loaded.
    pub address: u32,
    pub value: u64,
    pub value_high: [u128; 2],
    /// Whether a slow access has faulted.
    pub faulted: u32,
    pub services: *mut Services<'static>,
    /// Where a scout writes its next notes.
    pub next_miss: *mut u32,
    pub next_undo: *mut Undo,
    /// The home of each register's high lane. The low 32 bits mean nothing.
    pub high: [u128; Register::COUNT],
}

const _: () = assert!(size_of::<State>() <= CacheView::DIRECTORY);

/// What a unit returns when it has not run a `jr`. No call stands just before this pc.
pub(super) const NO_RETURN: Pc = Pc::MAX;

/// Why translated code left.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// The run goes on at the pc.
    Resume,
    /// The same, but the spills of the code there are outside the window.
    OutsideWindow,
    /// It ran the `jr` at the pc, and nobody has checked where that leads.
    Return,
}

impl Reason {
    pub fn at(self, pc: Pc) -> u64 {
        (self as u64) << 32 | u64::from(pc)
    }

    pub fn of(exit: u64) -> (Self, Pc) {
        let reasons = [Self::Resume, Self::OutsideWindow, Self::Return];
        (reasons[(exit >> 32) as usize], exit as Pc)
    }
}

/// What a slow access works with.
pub(super) struct Services<'a> {
    pub memory: &'a mut Memory,
    pub code: &'a [Decoded],
    pub interval: PollInterval,
    pub trap: Option<Trap>,
    /// How many keyed accesses were not aligned, and the last of them.
    pub unaligned: (u64, Pc),
}

impl PollInterval {
    /// Whether code with this interval is sure not to meet the memory limit before its next poll.
    /// That leaves the limit to the interpreter, which stops with every register in place.
    #[inline]
    pub fn fits(self, memory: &Memory) -> bool {
        memory.spare_lines() >= 2 * self.accesses
    }
}

/// Makes the access of the instruction whose pc is in [`State::exit`], when the cache could not
/// serve it inline.
///
/// # Safety
/// `state` must be valid, with services that nothing else is using.
pub(super) unsafe extern "C" fn slow_access(state: *mut State) {
    // SAFETY: the caller's promise. The memory never touches the engine's part of its mapping.
    let (state, services) = unsafe { (&mut *state, &mut *(*state).services) };
    let pc = state.exit as Pc;
    let transfer = services.code[pc as usize].transfer().expect("only accesses call this");
    if !state.address.is_multiple_of(transfer.size.bytes().min(4)) {
        services.unaligned = (services.unaligned.0 + 1, pc);
    }
    if let Err(trap) = access(state, services.memory, transfer) {
        (services.trap, state.faulted) = (Some(trap), 1);
    }
    if !services.interval.fits(services.memory) {
        state.goal = 0;
    }
}

#[inline(always)]
fn access(state: &mut State, memory: &mut Memory, transfer: Transfer) -> Result<(), Trap> {
    let (address, Transfer { space, size, is_store }) = (state.address, transfer);
    match (space, is_store) {
        (Space::Keyed | Space::Public, false) => {
            state.value = memory.load_keyed(space, address, size)?
        }
        (Space::Keyed | Space::Public, true) => {
            memory.store_keyed(space, address, size, state.value)?
        }
        (Space::Plain, false) => {
            let words = memory.load_plain(address, size.width())?;
            state.value = u64::from(words[0].low()) | u64::from(words[1].low()) << 32;
            state.value_high = words.map(|word| word.reveal(OffsetBits::B128));
        }
        (Space::Plain, true) => {
            let word = |half: usize| {
                Masked::from_bits(state.value_high[half])
                    .with_low((state.value >> (32 * half)) as u32)
            };
            memory.store_plain(address, size.width(), [word(0), word(1)])?;
        }
    }
    Ok(())
}
