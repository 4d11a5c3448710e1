//! The lines that the core holds in clear: nominal bytes if keyed, and masked words if plain.
//!
//! The cache is fully associative and evicts the oldest line, so which line leaves never depends on
//! a nominal address. A set-associative one would show the operator which addresses share low bits.
//! A directory with an entry for every line stands in for tags, so a hit is one look-up:
//!
//! ```text
//! entry = directory[line]              even: a miss, as is an access that crosses lines
//! offset = entry − PRESENT + address   in 32 bits. The bytes are at base + offset
//! dirty[offset / 64] = 1               for a store
//! ```
//!
//! The entry of a line that is not cached says where it is stored, so a miss needs no other table.

use std::io;

use bytemuck::cast_slice_mut;
use fxa_cipher::{LINE_BYTES, LINE_WORDS, LineNumber, Masked, OffsetBits};
use zeroize::Zeroize;

use super::pages::{Pages, prefetch};
use super::{Slot, window};
use crate::Options;

/// The frame that no directory entry can name. With no cache, it holds a line for one access.
pub(super) const BUFFER: usize = 0;

/// The window takes at most this part of the cache.
const WINDOW_SHARE: usize = 2;

const BASE: usize = CacheView::DIRECTORY.unsigned_abs();

/// All of the cache is one mapping, so that translated code needs only one register to reach it:
///
/// ```text
/// directory │ dirty flags │ the engine's state │ frames │ high lanes
///                         base
/// ```
///
/// The directory takes 256 MiB of addresses for each space, and memory only where lines are used.
pub(crate) struct Cache {
    map: Pages<u8>,
    /// Where the high lanes start, from the base.
    high: usize,
    lane_bytes: usize,
    /// What is in each frame that has been used.
    residents: Vec<Option<Resident>>,
    /// The frames that are used in turn. Those of the window come before them.
    first: usize,
    last: usize,
    oldest: usize,
}

/// The cache's mapping, for an engine that reads it inline. It never moves while the cache lives.
/// Offsets are in bytes from the base.
#[derive(Clone, Copy)]
pub(crate) struct CacheView {
    /// The bytes from here to [`CacheView::FRAMES`] are the engine's to use.
    pub base: *mut u8,
    /// The high lane of each word of the frames, in [`lane_bytes`].
    pub high: usize,
}

impl CacheView {
    /// The low lanes of the frames.
    pub const FRAMES: usize = 4096;
    /// A byte for each 64 after the base.
    pub const DIRTY: isize = -(Options::MAX_CACHE_BYTES as isize / LINE_BYTES as isize + 4096);
    /// A `u32` for every line.
    pub const DIRECTORY: isize = Self::DIRTY - (size_of::<u32>() * LineNumber::COUNT) as isize;
    /// Room for the operands of an access that the cache cannot serve inline.
    pub const BUFFER: usize = offset_of(BUFFER);
    /// The low six bits of a cached line's entry. Those of any other entry are zero.
    pub const PRESENT: u32 = 1;

    /// The offset of the byte at `address`, given the entry of its line, which is cached.
    #[inline(always)]
    pub fn offset(entry: u32, address: u32) -> usize {
        entry.wrapping_add(address).wrapping_sub(Self::PRESENT) as usize
    }
}

/// The bytes in the high lane of a word.
#[inline(always)]
pub(crate) const fn lane_bytes(bits: OffsetBits) -> usize {
    bits.get() as usize / 8 - 4
}

/// Where a line is, as its directory entry says.
#[derive(Clone, Copy)]
pub(super) enum Whereabouts {
    Untouched,
    /// Its slot, if it has ever been written back.
    Outside(Option<Slot>),
    Cached {
        frame: usize,
    },
}

/// The most slots that directory entries can name.
pub(super) const MAX_SLOTS: usize = (1 << (32 - LINE_BYTES.ilog2())) - 2;

/// The line in a frame, with its slot if it has one.
#[derive(Clone, Copy)]
pub(super) struct Resident {
    pub line: LineNumber,
    pub slot: Option<Slot>,
}

/// The words of a line, as a frame has them.
pub(super) struct Frame<'a> {
    pub low: &'a mut [u8; LINE_BYTES],
    /// Empty unless words are wide.
    pub high: &'a mut [u8],
}

impl Frame<'_> {
    #[inline]
    pub fn word(&self, index: usize) -> Masked {
        let mut bytes = [0; 16];
        bytes[..4].copy_from_slice(&self.low.as_chunks::<4>().0[index]);
        match self.high.len() / LINE_WORDS {
            0 => {}
            4 => bytes[4..8].copy_from_slice(&self.high.as_chunks::<4>().0[index]),
            _ => bytes[4..].copy_from_slice(&self.high.as_chunks::<12>().0[index]),
        }
        Masked::from_bits(u128::from_le_bytes(bytes))
    }

    #[inline]
    pub fn set_word(&mut self, index: usize, word: Masked) {
        let bytes = word.reveal(OffsetBits::B128).to_le_bytes();
        self.low.as_chunks_mut().0[index] = word.low().to_le_bytes();
        match self.high.len() / LINE_WORDS {
            0 => {}
            4 => self.high.as_chunks_mut::<4>().0[index].copy_from_slice(&bytes[4..8]),
            _ => self.high.as_chunks_mut::<12>().0[index].copy_from_slice(&bytes[4..]),
        }
    }
}

impl Cache {
    /// A cache of at most `bytes`. Wide words make for fewer lines.
    /// If it `wants_window` and is large enough, it sets frames aside for that.
    pub(super) fn new(bytes: usize, bits: OffsetBits, wants_window: bool) -> io::Result<Self> {
        let lane_bytes = lane_bytes(bits);
        let last = bytes / (LINE_BYTES + LINE_WORDS * lane_bytes);
        let has_window = wants_window && last >= WINDOW_SHARE * window::LINES;
        let first = if has_window { window::FIRST_FRAME + window::LINES } else { last.min(1) };
        // One spare line lets an engine read and write back a few bytes past any frame.
        let high = CacheView::FRAMES + (last + 2) * LINE_BYTES;
        let map = Pages::zeroed(BASE + high + (last + 1) * LINE_WORDS * lane_bytes)?;
        let residents = vec![None; first + 1];
        Ok(Self { map, high, lane_bytes, residents, first, last, oldest: first })
    }

    pub fn view(&mut self) -> CacheView {
        let base = self.map.as_mut_ptr().wrapping_add(BASE);
        CacheView { base, high: self.high }
    }

    /// The bytes at [`CacheView::BUFFER`].
    #[inline(always)]
    pub fn buffer(&mut self) -> &mut [u8; 8] {
        self.map[BASE + CacheView::BUFFER..].first_chunk_mut().expect("there is a frame")
    }

    /// The word at `offset` in the mapping.
    #[inline]
    pub fn word(&mut self, offset: usize) -> Masked {
        self.frame(frame_at(offset)).word(offset % LINE_BYTES / 4)
    }

    #[inline]
    pub fn set_word(&mut self, offset: usize, word: Masked) {
        self.frame(frame_at(offset)).set_word(offset % LINE_BYTES / 4, word);
    }

    #[inline]
    pub(super) fn has_frames(&self) -> bool {
        self.last != BUFFER
    }

    pub fn has_window(&self) -> bool {
        self.first > window::FIRST_FRAME
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, line: LineNumber) -> &mut [u8; 4] {
        &mut self.map.as_chunks_mut().0[line.get() as usize]
    }

    #[inline(always)]
    pub(super) fn find(&self, line: LineNumber) -> Whereabouts {
        match u32::from_ne_bytes(self.map.as_chunks().0[line.get() as usize]) {
            0 => Whereabouts::Untouched,
            entry if entry & CacheView::PRESENT != 0 => {
                Whereabouts::Cached { frame: frame_at(CacheView::offset(entry, line.address())) }
            }
            entry => Whereabouts::Outside((entry / LINE_BYTES as u32).checked_sub(2).map(Slot)),
        }
    }

    /// The slot of a line that has one, and is not cached.
    #[inline]
    pub(super) fn stored(&self, line: LineNumber) -> Option<Slot> {
        if let Whereabouts::Outside(slot) = self.find(line) { slot } else { None }
    }

    /// Notes that a line has been touched, and is not cached.
    #[inline(always)]
    pub(super) fn set_outside(&mut self, Resident { line, slot }: Resident) {
        let number = slot.map_or(1, |Slot(slot)| slot + 2);
        *self.entry(line) = (number * LINE_BYTES as u32).to_ne_bytes();
    }

    #[inline(always)]
    pub(super) fn frame(&mut self, frame: usize) -> Frame<'_> {
        let (low, high) = self.map[BASE..].split_at_mut(self.high);
        let length = LINE_WORDS * self.lane_bytes;
        Frame {
            low: &mut low.as_chunks_mut().0[offset_of(frame) / LINE_BYTES],
            high: &mut high[frame * length..][..length],
        }
    }

    #[inline(always)]
    pub(super) fn dirty(&mut self, frame: usize) -> &mut u8 {
        &mut self.map[BASE.wrapping_add_signed(CacheView::DIRTY) + offset_of(frame) / LINE_BYTES]
    }

    /// The frame whose turn it is to be filled.
    #[inline(always)]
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

    /// The frame and the line that will be evicted so many misses `later` than the next, if known.
    #[inline(always)]
    pub(super) fn evicted(&self, later: usize) -> Option<(usize, Resident)> {
        let frame = self.oldest + later;
        Some((frame, (*self.residents.get(frame)?)?))
    }

    /// Tells the host that the entry of `line` will soon be needed.
    #[inline(always)]
    pub(super) fn prefetch(&self, line: LineNumber) {
        prefetch(self.map.as_ptr().cast::<u32>().wrapping_add(line.get() as usize));
    }

    #[inline(always)]
    pub(super) fn admit(&mut self, frame: usize, resident: Resident) {
        self.residents[frame] = Some(resident);
        if frame != BUFFER {
            let entry = (offset_of(frame) as u32 + CacheView::PRESENT)
                .wrapping_sub(resident.line.address());
            *self.entry(resident.line) = entry.to_ne_bytes();
        }
    }

    pub(super) fn resident(&self, frame: usize) -> Option<Resident> {
        self.residents[frame]
    }

    /// Empties `frame`. The caller must say where its line has gone.
    #[inline(always)]
    pub(super) fn release(&mut self, frame: usize) -> Option<Resident> {
        self.residents[frame].take()
    }
}

/// Where a frame is in the mapping.
#[inline(always)]
pub(super) const fn offset_of(frame: usize) -> usize {
    CacheView::FRAMES + frame * LINE_BYTES
}

#[inline(always)]
fn frame_at(offset: usize) -> usize {
    (offset - CacheView::FRAMES) / LINE_BYTES
}

impl Drop for Cache {
    fn drop(&mut self) {
        let used = self.residents.len().min(self.last + 1);
        for (start, length) in
            [(0, offset_of(used)), (self.high, used * LINE_WORDS * self.lane_bytes)]
        {
            cast_slice_mut::<_, u64>(&mut self.map[BASE + start..][..length]).zeroize();
        }
    }
}
