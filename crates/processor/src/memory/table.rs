//! The line table: for each line written, its slot in the memory unit and the nonce that it must
//! carry. It is private to the core, and is what makes memory tamper-proof: a nonce is given out once,
//! so no other line, and no older copy of this one, has it.

use std::io;

use fxa_cipher::{LINE_BYTES, LineNumber, Space};

use super::pages::{Pages, prefetch};
use super::{Slot, window};

/// Records are made for this many neighbouring lines at once.
const GROUP_LINES: usize = 1024;

/// What a group costs the host: its records, its part of the cache's directory, and at worst a
/// page of dirty flags.
const GROUP_BYTES: u64 = (GROUP_LINES * (size_of::<Record>() + size_of::<u64>()) + 4096) as u64;

/// Groups that any limit allows. Without a limit on groups, a sparse job could outgrow its limit.
const FREE_GROUPS: u64 = 1024;

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Record {
    /// Zero until the line is written back.
    nonce: u64,
    /// The slot once there is a nonce. Until then, whether the line has been touched.
    slot: u32,
}

/// Where a line's record is.
#[derive(Clone, Copy)]
pub(super) struct RecordIndex(u32);

pub(super) struct LineTable {
    /// For each group of lines, one more than its place in `groups`, or zero.
    places: Pages<u32>,
    /// The first line of each group that has records.
    groups: Vec<u32>,
    records: Vec<Record>,
    touched: usize,
    /// The lines touched, but for those of the window.
    charged: u64,
    max_lines: u64,
    max_groups: u64,
}

impl LineTable {
    pub fn new(limit_bytes: u64) -> io::Result<Self> {
        let places = Pages::zeroed(LineNumber::COUNT / GROUP_LINES)?;
        let mut table = Self {
            places,
            groups: Vec::new(),
            records: Vec::new(),
            touched: 0,
            charged: 0,
            max_lines: limit_bytes / LINE_BYTES as u64,
            max_groups: 1 + FREE_GROUPS + limit_bytes / GROUP_BYTES,
        };
        // Only some engines open the window, and all must meet the limit at the same step.
        let window = LineNumber::containing(Space::Plain, window::START);
        table.add_group(window).ok_or(io::ErrorKind::OutOfMemory)?;
        Ok(table)
    }

    pub fn lines_charged(&self) -> u64 {
        self.charged
    }

    #[inline]
    pub fn spare_lines(&self) -> u64 {
        (self.max_lines - self.charged).min(self.max_groups - self.groups.len() as u64)
    }

    #[inline]
    pub fn find(&self, line: LineNumber) -> Option<RecordIndex> {
        let place = self.places[line.get() as usize / GROUP_LINES].checked_sub(1)?;
        Some(RecordIndex(place * GROUP_LINES as u32 + line.get() % GROUP_LINES as u32))
    }

    /// The record of `line`, unless the line is new and passes the limit, or there is no `room` for
    /// that many lines. A first touch is a miss in every engine, so all stop at the same step.
    #[inline]
    pub fn touch(
        &mut self,
        line: LineNumber,
        room: impl FnOnce(usize) -> bool,
    ) -> Option<RecordIndex> {
        let index = self.find(line).or_else(|| self.add_group(line))?;
        let record = &mut self.records[index.0 as usize];
        if record.nonce == 0 && record.slot == 0 {
            let charged = self.charged + u64::from(!window::contains(line));
            if charged > self.max_lines || !room(self.touched + 1) {
                return None;
            }
            (self.touched, self.charged, record.slot) = (self.touched + 1, charged, 1);
        }
        Some(index)
    }

    #[cold]
    fn add_group(&mut self, line: LineNumber) -> Option<RecordIndex> {
        if self.groups.len() as u64 >= self.max_groups {
            return None;
        }
        self.records.try_reserve(GROUP_LINES).ok()?;
        self.records.resize(self.records.len() + GROUP_LINES, Record::default());
        self.groups.push(line.get() - line.get() % GROUP_LINES as u32);
        self.places[line.get() as usize / GROUP_LINES] = self.groups.len() as u32;
        self.find(line)
    }

    /// The slot and the nonce of a line that has been written back.
    #[inline]
    pub fn stored(&self, index: RecordIndex) -> Option<(Slot, u64)> {
        let Record { nonce, slot } = self.records[index.0 as usize];
        (nonce != 0).then_some((Slot(slot), nonce))
    }

    #[inline]
    pub fn prefetch(&self, index: RecordIndex) {
        prefetch(self.records.as_ptr().wrapping_add(index.0 as usize));
    }

    #[inline]
    pub fn set_stored(&mut self, index: RecordIndex, slot: Slot, nonce: u64) {
        self.records[index.0 as usize] = Record { nonce, slot: slot.0 };
    }

    /// Every line that has been written back, with its slot and nonce.
    pub fn all_stored(&self) -> impl Iterator<Item = (LineNumber, Slot, u64)> {
        let lines = self.groups.iter().flat_map(|&first| first..first + GROUP_LINES as u32);
        (0..).zip(lines).filter_map(|(index, line)| {
            let (slot, nonce) = self.stored(RecordIndex(index))?;
            Some((LineNumber::new(line)?, slot, nonce))
        })
    }
}
