//! Tests that words with different offsets are independent, in pairs and all together.
//!
//! Each word is first compared with itself in a baseline sealing. That removes its nominal value,
//! which could otherwise hide a likeness between two offsets.

use fxa_cipher::{Masked, OffsetBits};

use crate::tally::{Tolerance, parts};

/// The pairs of more words than this would take too long.
const MAX_WORDS: usize = 2048;
/// Nor are more samples than this kept.
const MAX_SAMPLES: usize = 4096;
/// The bits compared in each 32. Carries spoil a likeness least at the bottom of a word and at the
/// top of a run of bits.
const COMPARED_BITS: [u32; 5] = [0, 7, 15, 23, 31];
/// With this many samples to spare, random rows are dependent with a chance below 2⁻⁴⁸.
const SPARE_SAMPLES: usize = 48;

pub struct Independence {
    bits: OffsetBits,
    /// The words under test, each with what it is in the baseline.
    words: Vec<(usize, Masked)>,
    /// For each of those words and each bit compared, that bit in every sample.
    rows: Vec<Vec<u64>>,
    samples: usize,
}

/// Two words with a bit that agrees too often, or too seldom.
pub struct Likeness {
    pub words: [usize; 2],
    pub bit: u32,
    pub agreements: u32,
}

impl Independence {
    /// Tests `candidates`, or as many of them as it can, evenly spaced.
    pub fn new(candidates: &[usize], baseline: &[Masked], bits: OffsetBits) -> Self {
        let count = candidates.len().min(MAX_WORDS);
        let chosen = (0..count).map(|index| candidates[index * candidates.len() / count]);
        let words = chosen.map(|word| (word, baseline.get(word).copied().unwrap_or_default()));
        let rows = vec![Vec::new(); count * rows_per_word(bits)];
        Self { bits, words: words.collect(), rows, samples: 0 }
    }

    pub fn add(&mut self, sample: &[Masked]) {
        if self.samples == MAX_SAMPLES {
            return;
        }
        let changes = self.words.iter().map(|&(word, baseline)| sample[word] - baseline);
        let bits = changes
            .flat_map(|change| parts(change, self.bits))
            .flat_map(|part| COMPARED_BITS.map(|bit| u64::from(part >> bit & 1)));
        for (row, bit) in self.rows.iter_mut().zip(bits) {
            row.resize(self.samples / 64 + 1, 0);
            row[self.samples / 64] |= bit << (self.samples % 64);
        }
        self.samples += 1;
    }

    pub fn words(&self) -> u64 {
        self.words.len() as u64
    }

    pub fn pairs(&self) -> u64 {
        self.words() * self.words().saturating_sub(1) / 2
    }

    pub fn samples(&self) -> u32 {
        self.samples as u32
    }

    /// The pairs that are not independent.
    pub fn likenesses(&self) -> impl Iterator<Item = Likeness> {
        let per_word = rows_per_word(self.bits);
        let tolerance = Tolerance::new(self.samples(), self.pairs() * per_word as u64);
        let pairs = (0..self.words.len()).flat_map(|later| (0..later).map(move |a| (a, later)));
        pairs.filter_map(move |(a, b)| {
            (0..per_word).find_map(|row| {
                let both = self.rows[a * per_word + row].iter().zip(&self.rows[b * per_word + row]);
                let agreements =
                    self.samples() - both.map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
                let (part, bit) = (row / COMPARED_BITS.len(), row % COMPARED_BITS.len());
                tolerance.rejects(agreements).then(|| Likeness {
                    words: [self.words[a].0, self.words[b].0],
                    bit: 32 * part as u32 + COMPARED_BITS[bit],
                    agreements,
                })
            })
        })
    }

    /// The words that are a sum of earlier ones.
    ///
    /// No carry reaches the lowest bit, so a sum there is an xor, which Gaussian elimination finds.
    /// It can tell apart only as many words as there are samples, so it takes them in groups.
    pub fn sums(&self) -> Vec<usize> {
        let mut sums = Vec::new();
        let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
        let lowest_bits = self.rows.iter().step_by(rows_per_word(self.bits));
        for (&(word, _), row) in self.words.iter().zip(lowest_bits) {
            if basis.len() + SPARE_SAMPLES >= self.samples {
                basis.clear();
            }
            let mut row = row.clone();
            for (pivot, earlier) in &basis {
                if row[pivot / 64] >> (pivot % 64) & 1 == 1 {
                    row.iter_mut().zip(earlier).for_each(|(bits, other)| *bits ^= other);
                }
            }
            match row.iter().position(|&bits| bits != 0) {
                Some(at) => basis.push((64 * at + row[at].trailing_zeros() as usize, row)),
                None => sums.push(word),
            }
        }
        sums
    }
}

fn rows_per_word(bits: OffsetBits) -> usize {
    bits.get() as usize / 32 * COMPARED_BITS.len()
}
