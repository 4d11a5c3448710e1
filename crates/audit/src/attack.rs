//! The attack that offsets exist to stop.
//!
//! Suppose that the cipher showed which words are equal. Programs compute 0 and 1 more than anything
//! else, so the operator guesses that the two commonest words of a trace are those. There are only
//! two ways round to try, so the operator is given the better.

use std::cmp::Reverse;

use fxa_cipher::{Masked, OffsetBits};
use rustc_hash::FxHashMap;

use crate::Success;

/// An odd number, so that the small words of both signs fall in the middle one.
const HISTOGRAM_BINS: usize = 63;

/// What the attack has achieved, over one or more traces.
pub struct Attacker {
    guessed: u64,
    plaintext: u64,
    nominal: u64,
    histogram: [u64; HISTOGRAM_BINS],
}

impl Default for Attacker {
    fn default() -> Self {
        Self { guessed: 0, plaintext: 0, nominal: 0, histogram: [0; HISTOGRAM_BINS] }
    }
}

impl Attacker {
    /// Attacks the writes of one trace. `nominals` are there to mark the guesses.
    pub fn attack(&mut self, writes: &[Masked], nominals: &[Masked], bits: OffsetBits) {
        let mut frequencies = FxHashMap::default();
        for (position, word) in writes.iter().enumerate() {
            let number = word.reveal(bits);
            frequencies.entry(number).or_insert((Reverse(0), position)).0.0 += 1;
            let from_most_negative = u64::from(word.low() ^ 1 << 31);
            self.histogram[((from_most_negative * HISTOGRAM_BINS as u64) >> 32) as usize] += 1;
        }
        // For each way round, how many guesses are right.
        let (mut plaintext, mut nominal) = ([0; 2], [0; 2]);
        for rank in [0, 1] {
            // Among words as common as each other, the operator can only take the first.
            let Some((&commonest, _)) = frequencies.iter().min_by_key(|entry| *entry.1) else {
                break;
            };
            frequencies.remove(&commonest);
            let equal = writes.iter().zip(nominals).filter(|pair| pair.0.reveal(bits) == commonest);
            for (_, truth) in equal {
                self.guessed += 1;
                for (way, guess) in [rank, 1 - rank].into_iter().enumerate() {
                    plaintext[way] += u64::from(commonest == u128::from(guess));
                    nominal[way] += u64::from(truth.low() == guess);
                }
            }
        }
        self.plaintext += plaintext[0].max(plaintext[1]);
        self.nominal += nominal[0].max(nominal[1]);
    }

    pub fn success(&self) -> Success {
        let share = |right| right as f64 / self.guessed.max(1) as f64;
        Success { plaintext: share(self.plaintext), nominal: share(self.nominal) }
    }

    pub fn histogram(&self) -> Vec<f64> {
        let total = self.histogram.iter().sum::<u64>().max(1);
        self.histogram.iter().map(|&count| count as f64 / total as f64).collect()
    }
}
