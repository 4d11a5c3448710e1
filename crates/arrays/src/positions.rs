//! Where in an object a pointer may point.
//!
//! Only a subscript on an array itself, such as `a[i].b[j]`, is trusted to stay within that array.
//! Arithmetic on a pointer may range over the whole object, since C programs walk structs as bytes
//! and matrices as rows end to end.

use smallvec::SmallVec;

/// The byte positions `first + Σ kᵢ·strideᵢ + m·period`, for `0 ≤ kᵢ < lengthᵢ` and any `m`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Positions {
    first: i64,
    subscripts: SmallVec<[Subscript; 2]>,
    /// Zero if there is no free arithmetic.
    period: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Subscript {
    stride: u32,
    length: u32,
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Positions {
    pub fn exactly(position: i32) -> Self {
        Self { first: position.into(), subscripts: SmallVec::new(), period: 0 }
    }

    /// What any two of the positions differ by a multiple of. Zero if there is only one.
    pub fn step(&self) -> u32 {
        self.subscripts.iter().fold(self.period, |step, subscript| gcd(step, subscript.stride))
    }

    fn normalised(mut self) -> Self {
        if self.period != 0 {
            self.first = self.first.rem_euclid(self.period.into());
        }
        self
    }

    /// After adding any multiple of `stride`.
    pub fn stepped(&self, stride: u32) -> Self {
        Self { first: self.first, subscripts: SmallVec::new(), period: gcd(self.step(), stride) }
            .normalised()
    }

    /// After subscripting an array that starts here.
    pub fn subscripted(&self, stride: u32, length: u32) -> Self {
        let mut positions = self.clone();
        positions.subscripts.push(Subscript { stride, length });
        positions
    }

    /// After adding `bytes`.
    pub fn displaced(&self, bytes: i32) -> Self {
        // `&a[n]` is one past what a subscript counts, and stepping back from it reaches the array.
        let start = if bytes < 0 { self.stepped(0) } else { self.clone() };
        Self { first: start.first + i64::from(bytes), ..start }.normalised()
    }

    /// Widens to cover `other` too, and says whether that changed anything.
    pub fn include(&mut self, other: &Self) -> bool {
        let apart = u32::try_from(self.first.abs_diff(other.first)).unwrap_or(1);
        let widened = if self.subscripts == other.subscripts {
            Self { period: gcd(gcd(self.period, other.period), apart), ..self.clone() }.normalised()
        } else {
            self.stepped(gcd(other.step(), apart))
        };
        std::mem::replace(self, widened) != *self
    }

    /// Every position below `size`, in ascending order.
    pub fn within(&self, size: u32) -> Vec<u32> {
        let (size, period) = (i64::from(size), i64::from(self.period));
        let mut starts = vec![self.first];
        for &Subscript { stride, length } in &self.subscripts {
            // With a period only the remainder matters, and it repeats within a period's entries.
            let (limit, length) =
                if period == 0 { (size, length) } else { (i64::MAX, length.min(self.period)) };
            let entries =
                |start: i64| (0..length).map(move |k| start + i64::from(k) * i64::from(stride));
            starts = starts
                .into_iter()
                .flat_map(|start| entries(start).take_while(|&at| at < limit))
                .collect();
            if period != 0 {
                starts.iter_mut().for_each(|start| *start %= period);
            }
            starts.sort_unstable();
            starts.dedup();
        }
        let repeats = |start: i64| {
            (start..size).step_by(if period == 0 { usize::MAX } else { period as usize })
        };
        let mut positions: Vec<u32> =
            starts.into_iter().flat_map(repeats).filter_map(|at| at.try_into().ok()).collect();
        positions.sort_unstable();
        positions
    }

    /// The least distance, above `-WORD` and below `bytes`, from one of these positions to a word at
    /// one of `other`; and the step to any further such distance, or zero.
    pub fn distance_to(&self, other: &Self, bytes: u32) -> Option<(i32, u32)> {
        const WORD: i64 = 4;
        let step = gcd(self.step(), other.step());
        let least = match (other.first - self.first, i64::from(step)) {
            (apart, 0) => apart,
            (apart, step) => (apart + WORD - 1).rem_euclid(step) - (WORD - 1),
        };
        let further = if least + i64::from(step) < bytes.into() { step } else { 0 };
        (-WORD < least && least < bytes.into()).then_some((least as i32, further))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subscripts_stay_in_their_field() {
        // `a[i].b[j]`, in `struct { int x, b[2], y; } a[2]`.
        let field = Positions::exactly(0).subscripted(16, 2).displaced(4).subscripted(4, 2);
        assert_eq!(field.within(32), [4, 8, 20, 24]);
        let through_pointer = Positions::exactly(16).stepped(16).displaced(4).subscripted(4, 2);
        assert_eq!(through_pointer.within(32), [4, 8, 20, 24]);
        assert_eq!(field.stepped(4).within(32).len(), 8);
    }

    #[test]
    fn a_step_back_from_one_past_the_end_reaches_the_last_entry() {
        assert!(Positions::exactly(0).subscripted(4, 3).displaced(-4).within(12).contains(&8));
        assert_eq!(Positions::exactly(12).displaced(-4).within(12), [8]);
    }

    #[test]
    fn a_pointer_that_advances_settles_on_its_stride() {
        let mut pointer = Positions::exactly(4);
        assert!(pointer.include(&pointer.displaced(12)));
        assert!(!pointer.include(&pointer.displaced(12)));
        assert_eq!(pointer.within(36), [4, 16, 28]);
    }

    #[test]
    fn different_fields_do_not_overlap() {
        let field = |position| Positions::exactly(0).stepped(8).displaced(position);
        assert_eq!(field(0).distance_to(&field(4), 4), None);
        assert_eq!(field(0).distance_to(&field(4), 8), Some((4, 0)));
        assert_eq!(field(0).distance_to(&field(4), 16), Some((4, 8)));
    }
}
