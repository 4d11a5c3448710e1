//! The lines that the core holds in clear: nominal bytes if keyed, and masked words if plain.
//!
//! The cache is fully associative and evicts the oldest line, so which line leaves never depends on
//! a nominal address. A set-associative one would show the operator which addresses share low bits.
//! A directory with an entry for every line stands in for tags, so a hit is one look-up:
//!
//! ```text
//! start = directory[line]     zero: call the slow path, as also for an access that crosses lines
//! bytes at data + start + address % 64          a store also sets dirty[start / 64]
//! ```

use std::io;

use fxa_cipher::{LINE_BYTES, LINE_WORDS, LineNumber, Masked, OffsetBits};
use fxa_job::Line;
use zeroize::Zeroize;

use super::Slot;
use super::pages::Pages;
use super::table::RecordIndex;

/// The frame that no directory entry can name. With no cache, it holds a line for one access.
pub(super) const BUFFER: usize = 0;

pub(crate) struct Cache {
    /// For each line, where its frame starts in `data`, or zero.
    directory: Pages<u32>,
    /// The low lanes of each frame.
    data: Pages<[u8; LINE_BYTES]>,
    dirty: Pages<u8>,
    /// The high lanes of each frame that has been used, if words are wide.
    high: Vec<Line>,
    /// What is in each frame that has been used.
    tenants: Vec<Option<Tenant>>,
    wide: bool,
    /// The number of the last frame. Frames are used in turn from 1.
    last: usize,
    oldest: usize,
}

/// The arrays that an engine reads inline. They never move while the cache lives.
#[derive(Clone, Copy)]
pub(crate) struct CacheView {
    /// [`LineNumber::COUNT`] entries. One that is not zero has a whole line at `data` plus itself.
    pub directory: *const u32,
    /// The low lanes of the frames.
    pub data: *mut u8,
    /// A byte for each frame.
    pub dirty: *mut u8,
}

/// The line in a frame, with what its write-back needs.
#[derive(Clone, Copy)]
pub(super) struct Tenant {
    pub line: LineNumber,
    pub index: RecordIndex,
    pub slot: Option<Slot>,
}

/// The contents of one frame.
pub(super) struct Frame<'a> {
    pub low: &'a mut [u8; LINE_BYTES],
    high: Option<&'a mut Line>,
}

impl Frame<'_> {
    #[inline]
    pub fn word(&self, index: usize) -> Masked {
        let high = self.high.as_ref().map_or(Masked::default(), |high| high[index]);
        high.with_low(u32::from_le_bytes(self.low.as_chunks().0[index]))
    }

    #[inline]
    pub fn set_word(&mut self, index: usize, word: Masked) {
        self.low.as_chunks_mut().0[index] = word.low().to_le_bytes();
        if let Some(high) = &mut self.high {
            high[index] = word;
        }
    }
}

impl Cache {
    /// A cache of at most `bytes`, which must fit 32 bits. Wide words make for fewer lines.
    pub(super) fn new(bytes: usize, bits: OffsetBits) -> io::Result<Self> {
        let last = bytes / (LINE_WORDS * bits.get() as usize / 8);
        let mut cache = Self {
            directory: Pages::zeroed(LineNumber::COUNT)?,
            data: Pages::zeroed(last + 1)?,
            dirty: Pages::zeroed(last + 1)?,
            high: Vec::new(),
            tenants: Vec::new(),
            wide: bits.is_wide(),
            last,
            oldest: last.min(1),
        };
        cache.use_another_frame();
        Ok(cache)
    }

    pub fn view(&mut self) -> CacheView {
        CacheView {
            directory: self.directory.as_ptr(),
            data: self.data.as_mut_ptr().cast(),
            dirty: self.dirty.as_mut_ptr(),
        }
    }

    /// The high lane of the word at `place` in the data. Words must be wide.
    #[inline]
    pub fn high_lane(&mut self, place: usize) -> &mut Masked {
        &mut self.high.as_flattened_mut()[place / 4]
    }

    #[inline]
    pub(super) fn has_frames(&self) -> bool {
        self.last != BUFFER
    }

    /// The frame that holds `line`.
    #[inline]
    pub(super) fn find(&self, line: LineNumber) -> Option<usize> {
        let start = if self.has_frames() { self.directory[line.get() as usize] } else { 0 };
        (start != 0).then_some(start as usize / LINE_BYTES)
    }

    #[inline]
    pub(super) fn frame(&mut self, frame: usize) -> Frame<'_> {
        Frame { low: &mut self.data[frame], high: self.high.get_mut(frame) }
    }

    #[inline]
    pub(super) fn mark_dirty(&mut self, frame: usize) {
        self.dirty[frame] = 1;
    }

    /// The frame whose turn it is to be filled.
    #[inline]
    pub(super) fn take_oldest(&mut self) -> usize {
        let frame = self.oldest;
        self.oldest = if frame == self.last { self.last.min(1) } else { frame + 1 };
        if frame == self.tenants.len() {
            self.use_another_frame();
        }
        frame
    }

    #[cold]
    fn use_another_frame(&mut self) {
        self.tenants.push(None);
        if self.wide {
            self.high.push(Line::default());
        }
    }

    /// The frames that have been used, in the order in which they would be evicted.
    pub(super) fn oldest_first(&self) -> impl Iterator<Item = usize> + use<> {
        (self.oldest..self.tenants.len()).chain(1..self.oldest)
    }

    /// The slot that the next miss will write to, as far as is known.
    #[inline]
    pub(super) fn next_write_back(&self) -> Option<Slot> {
        self.tenants.get(self.oldest)?.as_ref().filter(|_| self.dirty[self.oldest] != 0)?.slot
    }

    #[inline]
    pub(super) fn admit(&mut self, frame: usize, tenant: Tenant) {
        self.tenants[frame] = Some(tenant);
        if frame != BUFFER {
            self.directory[tenant.line.get() as usize] = (frame * LINE_BYTES) as u32;
        }
    }

    /// Forgets the line in `frame`, and returns it if it must be written back.
    #[inline]
    pub(super) fn release(&mut self, frame: usize) -> Option<Tenant> {
        let tenant = self.tenants[frame].take()?;
        if frame != BUFFER {
            self.directory[tenant.line.get() as usize] = 0;
        }
        (std::mem::take(&mut self.dirty[frame]) != 0).then_some(tenant)
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        let used = &mut self.data[..self.tenants.len()];
        bytemuck::cast_slice_mut::<_, u64>(used).zeroize();
        self.high.as_flattened_mut().zeroize();
    }
}
