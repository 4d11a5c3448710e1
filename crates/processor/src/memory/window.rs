//! The window: the top of the plain stack, where spilled registers go, held whole in the cache.
//!
//! While it is open its lines lie side by side in frames of their own and are never evicted, so
//! translated code checks the stack pointer once and then reaches a spill with one move. Those
//! frames count against the cache's size. No engine charges its lines to the memory limit.

use fxa_cipher::{LINE_BYTES, LINE_WORDS, LineNumber, Space};
use fxa_isa::memory_map::STACK;
use fxa_job::Cause;

use super::Memory;
use super::cache::{BUFFER, Resident, Whereabouts, offset_of};
use crate::constant_time::Timing;

/// The size of the window.
pub(crate) const BYTES: u32 = 32 << 10;
/// Its lowest address.
pub(crate) const START: u32 = STACK.end - BYTES;
/// Where that address is in the cache's mapping.
pub(crate) const OFFSET: usize = offset_of(FIRST_FRAME);

pub(super) const LINES: usize = BYTES as usize / LINE_BYTES;
pub(super) const FIRST_FRAME: usize = BUFFER + 1;

pub(super) fn contains(line: LineNumber) -> bool {
    line.space() == Space::Plain && line.address() >= START
}

fn frames_and_lines() -> impl Iterator<Item = (usize, LineNumber)> {
    let addresses = (START..STACK.end).step_by(LINE_BYTES);
    (FIRST_FRAME..).zip(addresses.map(|address| LineNumber::containing(Space::Plain, address)))
}

impl Memory {
    /// Brings every line of the window into its frame, if the cache has frames for it.
    #[inline]
    pub fn open_window(&mut self, timing: Timing) -> Result<(), Cause> {
        if self.window.is_none() && self.cache.has_window() {
            self.fill_window()?;
            self.window = Some(timing);
        }
        Ok(())
    }

    #[cold]
    fn fill_window(&mut self) -> Result<(), Cause> {
        for (frame, line) in frames_and_lines() {
            if let Whereabouts::Cached { frame: elsewhere } = self.cache.find(line) {
                self.empty(elsewhere);
            }
            let slot = self.touch(line)?;
            if let Some(slot) = slot {
                self.misses += 1;
                let (nonce, blocks) = (self.table.nonce(slot), self.unit.blocks(slot));
                (self.codec.decrypt(line, nonce, blocks, self.cache.frame(frame)))
                    .map_err(|_| Cause::Tampered)?;
            } else {
                self.codec.blank(line, self.cache.frame(frame));
            }
            self.cache.admit(frame, Resident { line, slot });
        }
        Ok(())
    }

    /// Stores through the window set no dirty flag, so this sets that of each line that has ever
    /// been written. Spilled words have their offsets on, so no nominal value decides that. A
    /// constant-time job does not even compare them, and writes every line back.
    pub(super) fn close_window(&mut self) {
        let Some(timing) = self.window.take() else { return };
        for (frame, line) in frames_and_lines() {
            let stored = self.cache.resident(frame).and_then(|resident| resident.slot);
            self.codec.blank(line, self.cache.frame(BUFFER));
            let changed = timing == Timing::Constant
                || (0..LINE_WORDS).any(|index| {
                    self.cache.frame(BUFFER).word(index) != self.cache.frame(frame).word(index)
                });
            *self.cache.dirty(frame) |= u8::from(changed || stored.is_some());
        }
    }
}
