//! The nominal operands of a case: first the edges of their types, and then random numbers.

use fxa_cipher::Randomness;
use fxa_isa::Scalar;

const EDGES: usize = 12;

/// Operand `position` of case `number`. The first cases pair every edge with every other.
pub fn operand(scalar: Scalar, position: usize, number: usize, randomness: &mut Randomness) -> u64 {
    let random = u64::from(randomness.word()) << 32 | u64::from(randomness.word());
    let value = match (position, scalar) {
        (0, _) if number < EDGES * EDGES => edges(scalar)[number % EDGES],
        (1, _) if number < EDGES * EDGES => edges(scalar)[number / EDGES],
        // Random bits would make floats too far apart to round in a sum, or to fit an integer.
        (_, Scalar::F32) if randomness.coin() => (random as i32 as f32 / 256.0).to_bits().into(),
        (_, Scalar::F64) if randomness.coin() => (random as i64 as f64 / 2f64.powi(34)).to_bits(),
        _ if randomness.coin() => random >> (randomness.word() % 64),
        _ => random,
    };
    value & scalar.width().mask()
}

fn edges(scalar: Scalar) -> [u64; EDGES] {
    macro_rules! floats {
        ($float:ty) => {{
            let [tiny, most, infinity] =
                [<$float>::from_bits(1), <$float>::MAX, <$float>::INFINITY];
            let quiet = infinity.to_bits() | 1 << (<$float>::MANTISSA_DIGITS - 2);
            let [quiet, signalling] = [quiet, infinity.to_bits() | 1].map(<$float>::from_bits);
            let [word, pair] = [(1u64 << 31) as $float, (1u64 << 63) as $float];
            [0.0, -0.0, 1.0, -1.5, tiny, word, pair, most, infinity, -infinity, quiet, signalling]
                .map(|edge| u64::from(edge.to_bits()))
        }};
    }
    let most = scalar.width().mask() / 2;
    match scalar {
        Scalar::F32 => floats!(f32),
        Scalar::F64 => floats!(f64),
        _ => [0, 1, 2, 31, 32, 64, 0x80, 0x8000, 0x1_0100_0001, most, most + 1, u64::MAX],
    }
}
