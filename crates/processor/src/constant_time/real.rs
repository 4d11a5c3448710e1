//! IEEE 754 arithmetic on integers, rounded to nearest even.
//!
//! Each operation works out the finite result as if there were no special cases, and then selects
//! an infinity or a NaN in its place where one is due. A result that is not exact has its lowest bit
//! set, the *sticky* bit, which is enough to round it rightly from two bits further up.

use fxa_isa::Scalar;

use super::division::reciprocal;
use super::{Host, Word, bits};

/// binary32 or binary64, by the bits in its fields.
#[derive(Clone, Copy)]
pub(super) struct Format {
    fraction: u64,
    exponent: u64,
}

impl Format {
    pub fn of(scalar: Scalar) -> Self {
        match scalar {
            Scalar::F32 => Self { fraction: 23, exponent: 8 },
            _ => Self { fraction: 52, exponent: 11 },
        }
    }

    fn sign_position(self) -> u64 {
        self.fraction + self.exponent
    }

    pub fn sign_bit(self) -> u64 {
        1 << self.sign_position()
    }

    fn infinity(self) -> u64 {
        self.sign_bit() - (1 << self.fraction)
    }

    fn quiet_bit(self) -> u64 {
        1 << (self.fraction - 1)
    }

    fn bias(self) -> u64 {
        (1 << (self.exponent - 1)) - 1
    }

    fn with_sign<H: Host>(self, negative: Word<H>, magnitude: impl Into<Word<H>>) -> Word<H> {
        (negative << self.sign_position()) | magnitude
    }

    /// The nearest real to `significand × 2^exponent`.
    #[inline(always)]
    pub fn round<H: Host>(
        self,
        negative: Word<H>,
        significand: Word<H>,
        exponent: Word<H>,
    ) -> Word<H> {
        let zeros = significand.leading_zeros();
        // One less than the exponent field, since adding the leading one will carry into that.
        let field = exponent - zeros + (self.bias() + 62);
        // A subnormal has the least exponent, and loses bits. One more shift makes room for a carry.
        let is_tiny = field >> 63;
        let lost = is_tiny.select((Word::from(1) - field).min(63), 1);
        let aligned = shift_sticky(significand << zeros, lost);
        // Adding just under a half, or a whole half to an odd number, rounds ties to even.
        let extra = 62 - self.fraction;
        let rounded = (aligned + ((1 << (extra - 1)) - 1) + ((aligned >> extra) & 1)) >> extra;
        let magnitude = (is_tiny.select(0, field) << self.fraction) + rounded;
        self.with_sign(negative, significand.select(magnitude.min(self.infinity()), 0))
    }
}

/// Shifts right by less than 64, and sets the sticky bit if a one is lost.
#[inline(always)]
fn shift_sticky<H: Host>(number: Word<H>, count: Word<H>) -> Word<H> {
    let shifted = number >> count;
    shifted | (shifted << count).below(number)
}

/// A `float` or a `double`.
#[derive(Clone, Copy)]
pub(super) struct Real<H> {
    format: Format,
    bits: Word<H>,
    magnitude: Word<H>,
}

impl<H: Host> Real<H> {
    #[inline(always)]
    pub fn new(format: Format, bits: Word<H>) -> Self {
        Self { format, bits, magnitude: bits & (format.sign_bit() - 1) }
    }

    pub fn magnitude(self) -> Word<H> {
        self.magnitude
    }

    fn is_negative(self) -> Word<H> {
        self.bits >> self.format.sign_position()
    }

    fn is_zero(self) -> Word<H> {
        self.magnitude.equals(0)
    }

    fn is_infinite(self) -> Word<H> {
        self.magnitude.equals(self.format.infinity())
    }

    pub fn is_nan(self) -> Word<H> {
        self.magnitude.above(self.format.infinity())
    }

    /// An unsigned number that sorts as the real does. The two zeros have the same.
    pub fn rank(self) -> Word<H> {
        self.magnitude.negated_if(self.is_negative()) ^ (1 << 63)
    }

    /// The magnitude as `significand × 2^exponent`, with the significand as it is stored.
    #[inline(always)]
    fn unpacked(self) -> (Word<H>, Word<H>) {
        let Format { fraction, .. } = self.format;
        let field = self.magnitude >> fraction;
        // A subnormal has the exponent of the least normal number, and no leading one.
        let above_least = field - field.above(0);
        (
            self.magnitude - (above_least << fraction),
            above_least - (self.format.bias() + fraction - 1),
        )
    }

    /// The same, with the top bit of the significand set unless it is zero.
    #[inline(always)]
    fn normalised(self) -> (Word<H>, Word<H>) {
        let (significand, exponent) = self.unpacked();
        let zeros = significand.leading_zeros();
        (significand << zeros, exponent - zeros)
    }

    /// `result`, unless an operand is a NaN or the operation `is_invalid`.
    #[inline(always)]
    fn or_nan(self, other: Self, is_invalid: Word<H>, result: Word<H>) -> Word<H> {
        let (format, quiet) = (self.format, self.format.quiet_bit());
        let result = is_invalid.select(format.sign_bit() | format.infinity() | quiet, result);
        self.is_nan().select(self.bits | quiet, other.is_nan().select(other.bits | quiet, result))
    }

    pub fn sum(self, other: Self, subtracts: bool) -> Word<H> {
        let format = self.format;
        let addend = other.bits ^ if subtracts { format.sign_bit() } else { 0 };
        let swaps = self.magnitude.below(other.magnitude);
        let large = Self::new(format, swaps.select(addend, self.bits));
        let small = Self::new(format, swaps.select(self.bits, addend));
        let cancels = (self.bits ^ addend) >> format.sign_position();

        // Line the smaller up with the larger. Bits are lost only if the exponents are far apart,
        // and then at most one leading bit can cancel.
        let ((x, exponent), (y, small_exponent)) = (large.unpacked(), small.unpacked());
        let guard = 61 - format.fraction;
        let y = shift_sticky(y << guard, (exponent - small_exponent).min(63));
        let sum = (x << guard) + y.negated_if(cancels);
        // x − x is +0.
        let negative = large.is_negative() & (cancels & sum.equals(0)).not();
        let result =
            large.is_infinite().select(large.bits, format.round(negative, sum, exponent - guard));
        self.or_nan(other, small.is_infinite() & cancels, result)
    }

    pub fn product(self, other: Self) -> Word<H> {
        let format = self.format;
        let ((x, x_exponent), (y, y_exponent)) = (self.normalised(), other.normalised());
        let negative = (self.bits ^ other.bits) >> format.sign_position();
        let product = x.mul_high(y) | (x * y).above(0);
        let finite = format.round(negative, product, x_exponent + y_exponent + 64);
        let is_infinite = self.is_infinite() | other.is_infinite();
        let result = is_infinite.select(format.with_sign(negative, format.infinity()), finite);
        self.or_nan(other, is_infinite & product.equals(0), result)
    }

    pub fn quotient(self, other: Self) -> Word<H> {
        let format = self.format;
        let ((x, x_exponent), (y, y_exponent)) = (self.normalised(), other.normalised());
        let negative = (self.bits ^ other.bits) >> format.sign_position();

        // Estimate x ÷ y to so many places that it is short by at most one. The remainder is then
        // small, so it comes out right although the products wrap.
        let places = format.fraction + 4;
        let estimate = x.mul_high(reciprocal(y, places + 4)) >> (63 - places);
        let [x, y] = [x, y].map(|significand| significand >> (63 - format.fraction));
        let quotient = corrected(estimate, (x << places) - estimate * y, y);

        let finite = format.round(negative, quotient, x_exponent - y_exponent - places);
        let is_infinite = self.is_infinite() | other.is_zero();
        let result = other.is_infinite().select(format.with_sign(negative, 0), finite);
        let result = is_infinite.select(format.with_sign(negative, format.infinity()), result);
        // 0 ÷ 0 and ∞ ÷ ∞.
        self.or_nan(other, is_infinite & self.magnitude.equals(other.magnitude), result)
    }

    pub fn square_root(self) -> Word<H> {
        let format = self.format;
        // Make the exponent even. The significand, as a fraction x, is then in [¼, 1).
        let (x, exponent) = self.normalised();
        let is_odd = exponent & 1;
        let (x, exponent) = (x >> is_odd, exponent + is_odd);

        // Newton's method for y = 1/√x, with 62 places, from the line 2.13 − 1.215x.
        let mut y = Word::from(0x8851_eb85_1eb8_5000) - x.mul_high(0x4dc2_8f5c_28f5_c000);
        for _ in 0..if format.fraction < 32 { 4 } else { 5 } {
            // y ← y(3 − xy²)/2
            y = y.mul_high((Word::from(3 << 60) - x.mul_high(y).mul_high(y)) << 2) << 1;
        }
        // xy is √x to within a few last places. Taking off more than that leaves an estimate
        // which is short by at most one.
        let places = format.fraction + 3;
        let estimate = (x.mul_high(y) - 32) >> (62 - places);
        let square = if places < 32 { x >> (64 - 2 * places) } else { x << (2 * places - 64) };
        let root = corrected(estimate, square - estimate * estimate, (estimate << 1) + 1);

        // The exponent is signed, so halve it while it is offset to be positive.
        let exponent = ((exponent + 4096) >> 1) - (2048 - 32 + places);
        let finite = format.round(Word::from(0), root, exponent);
        let result = (self.is_zero() | self.is_infinite()).select(self.bits, finite);
        self.or_nan(self, self.bits.above(format.sign_bit()), result)
    }

    /// Toward zero, saturating. A NaN gives the greatest value.
    pub fn truncated(self, to: Scalar) -> Word<H> {
        let (significand, exponent) = self.normalised();
        let count = Word::from(0) - exponent;
        let is_huge = count >> 63;
        let whole = count.below(64).select(significand >> count, is_huge.select(u64::MAX, 0));
        let negative = self.is_negative();
        let greatest = u64::MAX >> (64 - bits(to) + u64::from(to.is_signed()));
        let result = match to.is_signed() {
            true => whole.min(negative + greatest).negated_if(negative),
            false => negative.select(0, whole.min(greatest)),
        };
        self.is_nan().select(greatest, result)
    }

    /// In the other format. A NaN keeps its sign and the top of its payload, and becomes quiet.
    pub fn converted(self, to: Format) -> Word<H> {
        let (significand, exponent) = self.unpacked();
        let negative = self.is_negative();
        let payload = (self.bits << (64 - self.format.fraction)) >> (64 - to.fraction);
        let special = self.is_nan().select(payload | to.quiet_bit(), 0) | to.infinity();
        let is_finite = self.magnitude.below(self.format.infinity());
        is_finite.select(to.round(negative, significand, exponent), to.with_sign(negative, special))
    }
}

/// Raises an estimate by one if its `remainder` allows for the `step` that this costs, and sets the
/// sticky bit if any remainder is left.
#[inline(always)]
fn corrected<H: Host>(estimate: Word<H>, remainder: Word<H>, step: Word<H>) -> Word<H> {
    let stays = remainder.below(step);
    (estimate + stays.not()) | stays.select(remainder, remainder - step).above(0)
}
