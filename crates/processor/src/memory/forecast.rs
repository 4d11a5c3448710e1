//! The misses that are foreseen, so that each can fetch the ciphertext of a later one.
//!
//! The host can wait for only so many trips to its memory at once. Spread among the misses, they
//! overlap with the AES; all at once, they would be waited for or dropped.

use fxa_cipher::LineNumber;

use super::Slot;

/// Ciphertext is fetched this many misses before it is needed.
const LEAD: usize = 4;

#[derive(Default)]
pub(super) struct Forecast {
    lines: Vec<(LineNumber, Slot)>,
    /// How many of them have missed, or been passed over.
    passed: usize,
    fetched: usize,
}

impl Forecast {
    /// Takes the lines in the order in which they should miss, and returns how many there are.
    pub fn renew(&mut self, lines: impl Iterator<Item = (LineNumber, Slot)>) -> usize {
        self.lines.clear();
        self.lines.extend(lines);
        (self.passed, self.fetched) = (0, 0);
        self.lines.len()
    }

    /// Notes a miss, and returns the slots that it is now time to fetch.
    #[inline(always)]
    pub fn pass(&mut self, line: LineNumber) -> impl Iterator<Item = Slot> {
        // A line may be foreseen twice, or wrongly, and then it does not miss.
        let expected = &self.lines[self.passed..self.fetched];
        let skipped = expected.iter().position(|&(expected, _)| expected == line).unwrap_or(0);
        self.passed = self.fetched.min(self.passed + skipped + 1);
        self.due()
    }

    #[inline(always)]
    pub fn due(&mut self) -> impl Iterator<Item = Slot> {
        let due = self.fetched..self.lines.len().min(self.passed + LEAD);
        self.fetched = due.end;
        self.lines[due].iter().map(|&(_, slot)| slot)
    }
}
