//! The line table: for each slot of the memory unit, its line and the nonce that it must carry. It
//! is private to the core, and is what makes memory tamper-proof: a nonce is given out once, so no
//! other line, and no older copy of this one, has it. It also counts lines against the limit.

use fxa_cipher::{LINE_BYTES, LineNumber, Space};

use super::cache::MAX_SLOTS;
use super::pages::prefetch;
use super::{Slot, window};

/// One page of the cache's directory has the entries of a *group* of this many lines.
const GROUP_LINES: u32 = 1024;

/// A sparse job would take a page for each line, so groups are limited too: to this many, and one
/// more for each [`BYTES_PER_GROUP`] of the limit.
const FREE_GROUPS: u64 = 256;
const BYTES_PER_GROUP: u64 = 16 << 10;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Record {
    nonce: u64,
    line: LineNumber,
}

pub(super) struct LineTable {
    records: Vec<Record>,
    /// A bit for each group that has been touched.
    groups: Vec<u64>,
    touched: usize,
    /// The lines touched, but for those of the window.
    charged: u64,
    max_lines: u64,
    spare_groups: u64,
}

fn group_bit(line: LineNumber) -> (usize, u64) {
    let group = line.get() / GROUP_LINES;
    ((group / u64::BITS) as usize, 1 << (group % u64::BITS))
}

impl LineTable {
    pub fn new(limit_bytes: u64) -> Self {
        let mut groups = vec![0; LineNumber::COUNT / (GROUP_LINES * u64::BITS) as usize];
        // Only some engines open the window, and all must meet the limit at the same step.
        let (index, bit) = group_bit(LineNumber::containing(Space::Plain, window::START));
        groups[index] |= bit;
        Self {
            records: Vec::new(),
            groups,
            touched: 0,
            charged: 0,
            max_lines: (limit_bytes / LINE_BYTES as u64).min((MAX_SLOTS - window::LINES) as u64),
            spare_groups: FREE_GROUPS + limit_bytes / BYTES_PER_GROUP,
        }
    }

    pub fn lines_charged(&self) -> u64 {
        self.charged
    }

    #[inline]
    pub fn spare_lines(&self) -> u64 {
        (self.max_lines - self.charged).min(self.spare_groups)
    }

    /// Charges for a line on its first use, unless it passes the limit or there is no `room` for
    /// that many lines. A first touch is a miss in every engine, so all stop at the same step.
    #[inline]
    pub fn touch(&mut self, line: LineNumber, room: impl FnOnce(usize) -> bool) -> Option<()> {
        let (index, bit) = group_bit(line);
        let spare_groups = self.spare_groups.checked_sub((self.groups[index] & bit == 0).into())?;
        let (touched, charged) =
            (self.touched + 1, self.charged + u64::from(!window::contains(line)));
        if charged > self.max_lines || !room(touched) {
            return None;
        }
        self.records.try_reserve(touched - self.records.len()).ok()?;
        self.groups[index] |= bit;
        (self.touched, self.charged, self.spare_groups) = (touched, charged, spare_groups);
        Some(())
    }

    /// The slot for a line that has none yet.
    #[inline]
    pub fn allocate(&mut self, line: LineNumber) -> Slot {
        self.records.push(Record { nonce: 0, line });
        Slot(self.records.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn nonce(&self, Slot(slot): Slot) -> u64 {
        self.records[slot as usize].nonce
    }

    #[inline(always)]
    pub fn set_nonce(&mut self, Slot(slot): Slot, nonce: u64) {
        self.records[slot as usize].nonce = nonce;
    }

    #[inline(always)]
    pub fn prefetch(&self, Slot(slot): Slot) {
        prefetch(self.records.as_ptr().wrapping_add(slot as usize));
    }

    /// Every line that has been written back, in the order of their slots.
    pub fn stored(&self) -> impl Iterator<Item = (Slot, LineNumber)> {
        self.records.iter().enumerate().map(|(slot, record)| (Slot(slot as u32), record.line))
    }
}
