//! The lines that the core holds in clear: nominal bytes if keyed, and masked words if plain.
//!
//! The cache is fully associative and evicts the oldest line, so which line leaves never depends on
//! a nominal address. A set-associative one would show the operator which addresses share low bits.
//! A directory with an entry for every line stands in for tags, so a hit is one look-up:
//!
//! ```text
//! entry = directory[line]     zero: call the slow path, as also for an access that crosses lines
//! bytes at host address entry − PRESENT + address          a store also sets dirty[line]
//! ```

use std::io;

use bytemuck::cast_slice_mut;
use fxa_cipher::{LINE_BYTES, LINE_WORDS, LineNumber, Masked, OffsetBits};
use zeroize::Zeroize;

use super::Slot;
use super::pages::{Pages, prefetch};
use super::table::RecordIndex;
use super::window;

/// The frame that no directory entry can name. With no cache, it holds a line for one access.
pub(super) const BUFFER: usize = 0;

/// The window takes at most this part of the cache.
const WINDOW_SHARE: usize = 2;

/// All of the cache is one mapping, so that translated code needs only one register to reach it.
pub(crate) struct Cache {
    map: Pages<u8>,
    /// Where the high lanes start, if words are wide.
    high: Option<usize>,
    /// What is in each frame that has been used.
    residents: Vec<Option<Resident>>,
    /// The frames that are used in turn. Those of the window come before them.
    first: usize,
    last: usize,
    oldest: usize,
}

/// The cache's mapping, for an engine that reads it inline. It never moves while the cache lives.
#[derive(Clone, Copy)]
pub(crate) struct CacheView {
    /// Its start. The bytes before [`CacheView::DIRECTORY`] are the engine's to use.
    pub base: *mut u8,
    /// Where the high lanes start, if words are wide: a `u128` for each word of the frames.
    pub high: Option<usize>,
}

impl CacheView {
    /// Where the directory starts: a `u64` for every line.
    pub const DIRECTORY: usize = 4096;
    /// Where the dirty flags start: a byte for every line.
    pub const DIRTY: usize = Self::DIRECTORY + size_of::<u64>() * LineNumber::COUNT;
    /// Where the low lanes of the frames start.
    pub const FRAMES: usize = Self::DIRTY + LineNumber::COUNT;
    /// Frames and lines are aligned, so adding this keeps a cached line's entry from being zero.
    pub const PRESENT: u64 = 1;

    /// Where in the mapping the byte at `address` is, given its line's entry, which is not zero.
    #[inline(always)]
    pub fn place(self, entry: u64, address: u32) -> usize {
        let host = entry.wrapping_add(address.into()).wrapping_sub(Self::PRESENT);
        (host as usize).wrapping_sub(self.base.addr())
    }
}

/// The line in a frame, with what its write-back needs.
#[derive(Clone, Copy)]
pub(super) struct Resident {
    pub line: LineNumber,
    pub index: RecordIndex,
    pub slot: Option<Slot>,
}

/// The contents of one frame.
pub(super) struct Frame<'a> {
    pub low: &'a mut [u8; LINE_BYTES],
    high: Option<&'a mut [u128; LINE_WORDS]>,
}

impl Frame<'_> {
    #[inline]
    pub fn word(&self, index: usize) -> Masked {
        let high = Masked::from_bits(self.high.as_ref().map_or(0, |high| high[index]));
        high.with_low(u32::from_le_bytes(self.low.as_chunks().0[index]))
    }

    #[inline]
    pub fn set_word(&mut self, index: usize, word: Masked) {
        self.low.as_chunks_mut().0[index] = word.low().to_le_bytes();
        if let Some(high) = &mut self.high {
            high[index] = word.reveal(OffsetBits::B128);
        }
    }
}

const HIGH_LINE_BYTES: usize = size_of::<[u128; LINE_WORDS]>();

impl Cache {
    /// A cache of at most `bytes`, which must fit 32 bits. Wide words make for fewer lines. If it
    /// `wants_window` and is large enough, it sets frames aside for that.
    pub(super) fn new(bytes: usize, bits: OffsetBits, wants_window: bool) -> io::Result<Self> {
        let last = bytes / (LINE_WORDS * bits.get() as usize / 8);
        let has_window = wants_window && last >= WINDOW_SHARE * window::LINES;
        let first = if has_window { window::FIRST_FRAME + window::LINES } else { last.min(1) };
        // One spare line lets an engine read and write back a few bytes past any frame.
        let frames_end = CacheView::FRAMES + (last + 2) * LINE_BYTES;
        let high = bits.is_wide().then_some(frames_end);
        let high_bytes = high.map_or(0, |_| (last + 1) * HIGH_LINE_BYTES);
        let map = Pages::zeroed(frames_end.saturating_add(high_bytes))?;
        Ok(Self { map, high, residents: vec![None; first + 1], first, last, oldest: first })
    }

    pub fn view(&mut self) -> CacheView {
        CacheView { base: self.map.as_mut_ptr(), high: self.high }
    }

    /// The high lane of the word at `place` in the mapping. Words must be wide.
    #[inline]
    pub fn high_lane(&mut self, place: usize) -> &mut u128 {
        let lanes = cast_slice_mut(&mut self.map[self.high.expect("words are wide")..]);
        &mut lanes[(place - CacheView::FRAMES) / 4]
    }

    #[inline]
    pub(super) fn has_frames(&self) -> bool {
        self.last != BUFFER
    }

    pub fn has_window(&self) -> bool {
        self.first > window::FIRST_FRAME
    }

    #[inline]
    pub(super) fn entry(&mut self, line: LineNumber) -> &mut u64 {
        let directory = &mut self.map[CacheView::DIRECTORY..CacheView::DIRTY];
        &mut cast_slice_mut(directory)[line.get() as usize]
    }

    /// The frame that holds `line`.
    #[inline]
    pub(super) fn find(&mut self, line: LineNumber) -> Option<usize> {
        let entry = if self.has_frames() { *self.entry(line) } else { 0 };
        let place = (entry != 0).then(|| self.view().place(entry, line.address()))?;
        Some((place - CacheView::FRAMES) / LINE_BYTES)
    }

    #[inline(always)]
    pub(super) fn frame(&mut self, frame: usize) -> Frame<'_> {
        let end = self.high.unwrap_or(self.map.len());
        let (low, high) = self.map.split_at_mut(end);
        Frame {
            low: &mut low[CacheView::FRAMES..].as_chunks_mut().0[frame],
            high: self.high.map(|_| &mut cast_slice_mut(high)[frame]),
        }
    }

    #[inline]
    pub(super) fn dirty(&mut self, line: LineNumber) -> &mut u8 {
        &mut self.map[CacheView::DIRTY + line.get() as usize]
    }

    /// The frame whose turn it is to be filled.
    #[inline]
    pub(super) fn take_oldest(&mut self) -> usize {
        let frame = self.oldest;
        self.oldest = if frame == self.last { self.first } else { frame + 1 };
        if frame == self.residents.len() {
            std::hint::cold_path();
            self.residents.push(None);
        }
        frame
    }

    /// The frames that have been used, in the order in which they would be evicted.
    pub(super) fn oldest_first(&self) -> impl Iterator<Item = usize> + use<> {
        (self.oldest..self.residents.len()).chain(1..self.oldest)
    }

    /// The line that will be evicted so many misses `later` than the next, as far as is known.
    #[inline]
    pub(super) fn evicted(&self, later: usize) -> Option<Resident> {
        *self.residents.get(self.oldest + later)?
    }

    /// Tells the host that the entry and the dirty flag of `line` will soon be needed.
    #[inline]
    pub(super) fn prefetch(&self, line: LineNumber) {
        let (base, line) = (self.map.as_ptr(), line.get() as usize);
        prefetch(base.wrapping_add(CacheView::DIRECTORY + size_of::<u64>() * line));
        prefetch(base.wrapping_add(CacheView::DIRTY + line));
    }

    #[inline]
    pub(super) fn admit(&mut self, frame: usize, resident: Resident) {
        self.residents[frame] = Some(resident);
        if frame != BUFFER {
            let host = self.map.as_ptr().addr() + CacheView::FRAMES + frame * LINE_BYTES;
            *self.entry(resident.line) =
                (host as u64 + CacheView::PRESENT).wrapping_sub(resident.line.address().into());
        }
    }

    /// Forgets the line in `frame`, and returns it if it must be written back.
    #[inline(always)]
    pub(super) fn release(&mut self, frame: usize) -> Option<Resident> {
        let resident = self.residents[frame].take()?;
        if frame != BUFFER {
            *self.entry(resident.line) = 0;
        }
        (std::mem::take(self.dirty(resident.line)) != 0).then_some(resident)
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        let used = self.residents.len().min(self.last + 1);
        let low = [(0, CacheView::DIRECTORY), (CacheView::FRAMES, used * LINE_BYTES)];
        let high = self.high.map(|start| (start, used * HIGH_LINE_BYTES));
        for (start, length) in low.into_iter().chain(high) {
            cast_slice_mut::<_, u64>(&mut self.map[start..][..length]).zeroize();
        }
    }
}
