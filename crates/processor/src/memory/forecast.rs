//! The misses that are foreseen, so that each can fetch the ciphertext of a later one.
//!
//! The host can wait for only so many trips to its memory at once. Spread among the misses, they
//! overlap with the AES; all at once, they would be waited for or dropped.

use fxa_cipher::LineNumber;

use super::Slot;

/// Ciphertext is fetched this many misses before it is needed.
const LEAD: usize = 4;

/// So many runs of slots may be interleaved.
const RUNS: usize = 8;

#[derive(Default)]
pub(super) struct Forecast {
    lines: Vec<(LineNumber, Slot)>,
    /// How many of them have missed, or been passed over.
    passed: usize,
    fetched: usize,
}

impl Forecast {
    /// Takes the lines in the order in which they should miss, and returns how many it keeps. The host
    /// foresees a run of slots by itself, so a line that goes on with one is left out.
    pub fn renew(&mut self, lines: impl Iterator<Item = (LineNumber, Slot)>) -> usize {
        self.lines.clear();
        let mut recent = [u32::MAX; RUNS];
        for (index, (line, slot)) in lines.enumerate() {
            if !recent.contains(&slot.0.wrapping_sub(1)) {
                self.lines.push((line, slot));
            }
            recent[index % RUNS] = slot.0;
        }
        (self.passed, self.fetched) = (0, 0);
        self.lines.len()
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        self.fetched == self.lines.len()
    }

    /// Notes a miss.
    #[inline(always)]
    pub fn pass(&mut self, line: LineNumber) {
        // A line may be foreseen twice, or wrongly, and then it does not miss.
        let expected = &self.lines[self.passed..self.fetched];
        let skipped = expected.iter().position(|&(expected, _)| expected == line).unwrap_or(0);
        self.passed = self.fetched.min(self.passed + skipped + 1);
    }

    /// The slots that it is now time to fetch.
    #[inline(always)]
    pub fn due(&mut self) -> impl Iterator<Item = Slot> {
        let due = self.fetched..self.lines.len().min(self.passed + LEAD);
        self.fetched = due.end;
        self.lines[due].iter().map(|&(_, slot)| slot)
    }
}
