//! Seeded choices.

/// A seeded stream of choices: the high bits of a linear congruential generator.
pub struct Random(u64);

impl Random {
    /// The same seed gives the same choices.
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// A number below `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }

    /// One of the choices.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Bytes of any value, of a few small values, or of text, so that ties and NULs are common.
    pub fn input(&mut self, length: usize) -> Vec<u8> {
        let any = Vec::from_iter(0..=u8::MAX);
        let alphabet =
            self.pick(&[&any[..], &any, &[0, 0, 1, 2, 3], b"aab1 -27\0", b"0123459  \n,-Ab"]);
        (0..length).map(|_| self.pick(alphabet)).collect()
    }
}
