//! Tests bits for fairness and words for uniformity, over many samples, without keeping the samples.
//!
//! A word is tested as 64 bits for each 32: its own, and each of them xor the bit below. Its own
//! would not do, for adding a nominal value can hide a fixed bit of the offset behind a carry. But a
//! fixed bit confines the bits up to it to half a circle, and no turn of that half circle balances
//! both the bit and its xor with the next, which cut the circle at right angles.

use fxa_cipher::{Masked, OffsetBits};

/// The chance that one family of statistical tests fails a sound program. There are four.
const FALSE_ALARM: f64 = 1e-5;

/// How far from half a count of ones may be, if it is one of many counts of fair bits.
#[derive(Clone, Copy)]
pub struct Tolerance {
    samples: u32,
    deviation: f64,
}

impl Tolerance {
    /// By Hoeffding's inequality a count is `t` or more from half with a chance of at most
    /// `2 exp(−2t² / samples)`. Each test gets an equal share of the false alarms.
    pub fn new(samples: u32, tests: u64) -> Self {
        let logarithm = (2.0 * tests.max(1) as f64 / FALSE_ALARM).ln();
        Self { samples, deviation: (f64::from(samples) / 2.0 * logarithm).sqrt() }
    }

    pub fn rejects(self, ones: u32) -> bool {
        (f64::from(ones) - f64::from(self.samples) / 2.0).abs() >= self.deviation
    }
}

/// The 32-bit parts of a word, lowest first.
pub fn parts(word: Masked, bits: OffsetBits) -> impl Iterator<Item = u32> {
    let number = word.reveal(bits);
    (0..bits.get()).step_by(32).map(move |shift| (number >> shift) as u32)
}

/// Counts the ones at each tested bit of each of a row of words.
pub struct Tally {
    bits: OffsetBits,
    /// The binary digits that a count needs.
    digits: usize,
    /// For each part of each word, 64 counts side by side: entry `d` holds digit `d` of them all.
    counts: Vec<u64>,
}

/// The most lopsided test of a word that is not uniform.
pub struct Bias {
    pub word: usize,
    pub bit: u32,
    /// Whether the test is of that bit xor the one below.
    pub is_xor: bool,
    pub ones: u32,
}

impl Tally {
    pub fn new(words: usize, bits: OffsetBits, samples: u32) -> Self {
        let digits = samples.ilog2() as usize + 1;
        Self { bits, digits, counts: vec![0; words * bits.get() as usize / 32 * digits] }
    }

    pub fn add(&mut self, words: impl Iterator<Item = Masked>) {
        let parts = words.flat_map(|word| parts(word, self.bits));
        for (part, digits) in parts.zip(self.counts.chunks_exact_mut(self.digits)) {
            let mut carry = u64::from(part) | u64::from(part ^ part << 1) << 32;
            for digit in digits {
                (*digit, carry) = (*digit ^ carry, *digit & carry);
            }
        }
    }

    pub fn words(&self) -> usize {
        self.counts.len() / self.counts_per_word()
    }

    /// The words that are not uniform.
    pub fn biases(&self, samples: u32) -> impl Iterator<Item = Bias> {
        let tolerance = Tolerance::new(samples, (self.counts.len() / self.digits * 64) as u64);
        self.counts.chunks_exact(self.counts_per_word()).enumerate().filter_map(
            move |(word, counts)| {
                let tests =
                    (0..).zip(counts.chunks_exact(self.digits)).flat_map(|(part, digits)| {
                        (0..64).map(move |test| Bias {
                            word,
                            bit: 32 * part + test % 32,
                            is_xor: test >= 32,
                            ones: digits
                                .iter()
                                .rev()
                                .fold(0, |n, digit| n << 1 | (digit >> test) as u32 & 1),
                        })
                    });
                let failed = tests.filter(|bias| tolerance.rejects(bias.ones));
                failed.min_by_key(|bias| bias.ones.min(samples - bias.ones))
            },
        )
    }

    fn counts_per_word(&self) -> usize {
        self.bits.get() as usize / 32 * self.digits
    }
}

#[cfg(test)]
mod tests {
    use fxa_cipher::Randomness;

    use super::*;

    fn biases(samples: u32, mut word: impl FnMut(u32) -> u32) -> Vec<Bias> {
        let mut randomness = Randomness::insecure_from_seed(1);
        let mut tally = Tally::new(1, OffsetBits::B32, samples);
        for _ in 0..samples {
            tally.add([Masked::default().plus(word(randomness.word()))].into_iter());
        }
        tally.biases(samples).collect()
    }

    #[test]
    fn a_fixed_bit_is_found_whatever_nominal_value_is_added() {
        assert!(biases(1000, |offset| offset).is_empty());
        for bit in 0..32 {
            for eighths in 0..8u64 {
                let nominal = (eighths << bit >> 2) as u32;
                let found = biases(1000, |offset| (offset & !(1 << bit)).wrapping_add(nominal));
                assert_eq!(found.len(), 1, "bit {bit} plus {nominal}");
            }
        }
    }

    #[test]
    fn counts_are_exact() {
        let found = biases(256, |offset| offset | 1 << 9);
        assert_eq!((found[0].bit, found[0].is_xor, found[0].ones), (9, false, 256));
    }

    /// The chance of a false alarm, from the binomial distribution itself.
    #[test]
    fn the_tolerance_keeps_false_alarms_rare() {
        for (samples, tests) in [(100, 1), (100, 10_000_000), (1000, 1), (1000, 10_000_000)] {
            let tolerance = Tolerance::new(samples, tests);
            let (mut chance, mut alarms) = (0.5f64.powi(samples as i32), 0.0);
            for ones in 0..=samples {
                alarms += if tolerance.rejects(ones) { chance } else { 0.0 };
                chance *= f64::from(samples - ones) / f64::from(ones + 1);
            }
            assert!(alarms > 0.0 && alarms * (tests as f64) < FALSE_ALARM, "{samples} {tests}");
        }
    }
}
