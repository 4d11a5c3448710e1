//! What translated code shares with the rest of the engine, and its one way to call it.
#![allow(unsafe_code)]

use fxa_cipher::Space;
use fxa_isa::{Pc, Register, Size};

use super::cfg::PollInterval;
use super::scout::Undo;
use super::streams::Cursors;
use crate::code::Transfer;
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
    /// A [`Reason`] in the high half, and its pc in the low.
    pub exit: u64,
    /// Whether a slow access has faulted.
    pub faulted: u32,
    pub services: *mut Services<'static>,
    pub cursors: Cursors,
    /// Where a scout writes its next notes.
    pub next_miss: *mut u32,
    pub next_undo: *mut Undo,
    /// The home of each register's high lane. The low 32 bits mean nothing.
    pub high: [u128; Register::COUNT],
}

const _: () = assert!(size_of::<State>() <= CacheView::FRAMES);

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

/// A kind of access, as translated code names it to [`slow_access`].
pub(super) fn request(Transfer { space, size, is_store }: Transfer) -> u32 {
    (space as u32) << 3 | (size as u32) << 1 | u32::from(is_store)
}

/// Makes an access that the cache could not serve inline. Its operand is in the cache's buffer.
///
/// # Safety
/// `state` must be valid, with services that nothing else is using.
pub(super) unsafe extern "C" fn slow_access(address: u32, request: u32, pc: Pc, state: *mut State) {
    // SAFETY: the caller's promise. The memory never touches the engine's part of its mapping.
    let (state, services) = unsafe { (&mut *state, &mut *(*state).services) };
    let transfer = Transfer {
        space: [Space::Keyed, Space::Plain, Space::Public][request as usize >> 3],
        size: [Size::Byte, Size::Half, Size::Word, Size::Pair][request as usize >> 1 & 3],
        is_store: request & 1 != 0,
    };
    if address & (transfer.size.bytes() - 1) & 3 != 0 {
        services.unaligned = (services.unaligned.0 + 1, pc);
    }
    if let Err(trap) = access(services.memory, address, transfer) {
        (services.trap, state.faulted, state.exit) = (Some(trap), 1, Reason::Resume.at(pc));
    }
    if !services.interval.fits(services.memory) {
        state.goal = 0;
    }
}

#[inline(always)]
fn access(memory: &mut Memory, address: u32, transfer: Transfer) -> Result<(), Trap> {
    let Transfer { space, size, is_store } = transfer;
    let halves = [CacheView::BUFFER, CacheView::BUFFER + 4];
    match (space, is_store) {
        (Space::Keyed | Space::Public, false) => {
            *memory.cache.buffer() = memory.load_keyed(space, address, size)?.to_le_bytes();
        }
        (Space::Keyed | Space::Public, true) => {
            let value = u64::from_le_bytes(*memory.cache.buffer());
            memory.store_keyed(space, address, size, value)?;
        }
        (Space::Plain, false) => {
            for (offset, word) in halves.into_iter().zip(memory.load_plain(address, size.width())?)
            {
                memory.cache.set_word(offset, word);
            }
        }
        (Space::Plain, true) => {
            let words = halves.map(|offset| memory.cache.word(offset));
            memory.store_plain(address, size.width(), words)?;
        }
    }
    Ok(())
}
