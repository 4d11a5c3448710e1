//! Random numbers for keys and offsets.

use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use zeroize::Zeroizing;

use crate::{Offset, OffsetBits};

/// A ChaCha20 stream. Its state is zeroed when dropped.
pub struct Randomness(pub(crate) ChaCha20Rng);

impl Randomness {
    /// A stream seeded by the operating system.
    ///
    /// # Panics
    /// If the system has no random numbers, since nothing safe can be done without them.
    pub fn fresh() -> Self {
        let mut seed = Zeroizing::new([0; 32]);
        getrandom::fill(&mut *seed).expect("the operating system gives random numbers");
        Self(ChaCha20Rng::from_seed(*seed))
    }

    /// A stream that repeats, for tests. Whoever guesses the seed has all that is drawn from it.
    pub fn insecure_from_seed(seed: u64) -> Self {
        let mut bytes = [0; 32];
        bytes[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha20Rng::from_seed(bytes))
    }

    /// Draws bytes.
    pub fn bytes<const N: usize>(&mut self) -> Zeroizing<[u8; N]> {
        let mut bytes = Zeroizing::new([0; N]);
        self.0.fill_bytes(&mut *bytes);
        bytes
    }

    /// Draws 32 bits.
    #[inline]
    pub fn word(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// Tosses a fair coin.
    #[inline]
    pub fn coin(&mut self) -> bool {
        self.word() & 1 == 1
    }

    /// Draws a uniform offset.
    #[inline]
    pub fn offset(&mut self, bits: OffsetBits) -> Offset {
        Offset::from_bits(
            (0..bits.get() / 32).fold(0, |drawn, _| drawn << 32 | self.word() as u128),
        )
    }
}
