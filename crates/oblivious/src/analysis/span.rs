//! Where in an object a pointer may point.
//!
//! The members of a struct are told apart, so that one may hold a public length and another secret
//! data. That rests on C's rule that pointer arithmetic stays within its array. A byte pointer to
//! the start of a struct may walk all of it.

use fxa_ir::{Object, Shape};

/// The byte positions `first`, `first + step` and so on, up to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub first: i64,
    pub last: i64,
    /// Zero if there is only one position.
    pub step: u32,
}

pub fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Span {
    pub fn exactly(position: i64) -> Self {
        Self { first: position, last: position, step: 0 }
    }

    pub fn exact(self) -> Option<i64> {
        (self.step == 0).then_some(self.first)
    }

    /// The last of its positions, which may fall short of `last`.
    fn highest(self) -> i64 {
        self.last - (self.last - self.first) % i64::from(self.step.max(1))
    }

    /// Whether it is one position, with `bytes` of the object there.
    pub fn is_certain(self, object: &Object, bytes: u32) -> bool {
        self.exact().is_some_and(|at| at >= 0 && at + i64::from(bytes) <= object.size.into())
    }

    /// The positions from `start` to before `end` that differ from these by a multiple of `stride`.
    fn spread(self, stride: u32, start: i64, end: i64) -> Self {
        let step = gcd(self.step, stride).max(1);
        let first = start + (self.first - start).rem_euclid(step.into());
        Self { first, last: (end - 1).max(first), step }
    }

    /// After adding any multiple of `stride`, with nothing to say where that ends.
    pub fn anywhere(self, object: &Object, stride: u32) -> Self {
        self.spread(stride, 0, object.size.into())
    }

    /// After adding a constant, as for a member.
    pub fn displaced(self, object: &Object, bytes: i64) -> Self {
        let moved = Self { first: self.first + bytes, last: self.last + bytes, ..self };
        match self.step {
            0 => moved,
            _ if bytes < 0 || moved.first >= object.size.into() => moved.anywhere(object, 0),
            _ => moved.within(object),
        }
    }

    fn within(self, object: &Object) -> Self {
        Self { last: self.last.min(i64::from(object.size) - 1).max(self.first), ..self }
    }

    /// After subscripting an array that starts here.
    pub fn subscripted(self, object: &Object, stride: u32, length: u32) -> Self {
        if self.first < 0 {
            return self.anywhere(object, stride);
        }
        let last = self.last + i64::from(stride) * (i64::from(length) - 1);
        Self { last, step: gcd(self.step, stride).max(1), ..self }.within(object)
    }

    /// After pointer arithmetic on entries of `stride` bytes.
    pub fn roamed(self, object: &Object, stride: u32) -> Self {
        let around = |position| array_around(&object.shape, 0, position, stride);
        let Some(((start, _), (_, end))) = around(self.first).zip(around(self.highest())) else {
            return self.anywhere(object, stride);
        };
        // A pointer to the start of one array may be the end of the one before.
        let before = self.exact().and_then(|at| around(at - i64::from(stride)));
        self.spread(stride, before.map_or(start, |before| before.0.min(start)), end)
    }

    fn covers(self, other: Self) -> bool {
        let aligned =
            |bytes: i64| bytes == 0 || self.step != 0 && bytes % i64::from(self.step) == 0;
        (self.first..=self.last).contains(&other.first)
            && other.last < self.last + i64::from(self.step.max(1))
            && aligned(other.first - self.first)
            && aligned(other.step.into())
    }

    /// A span that covers both. It grows to a whole array at once, so that a loop settles.
    pub fn joined(self, object: &Object, other: Self) -> Self {
        if self.covers(other) {
            return self;
        }
        if self.step == 0 && other.covers(self) {
            return other;
        }
        let apart = u32::try_from(self.first.abs_diff(other.first)).unwrap_or(1);
        let step = gcd(gcd(self.step, other.step), apart).max(1);
        let both =
            Self { first: self.first.min(other.first), last: self.last.max(other.last), step };
        both.roamed(object, step)
    }

    /// Whether `bytes` at one of these positions may share a byte with `size` at one of `other`.
    pub fn overlaps(self, bytes: u32, other: Self, size: u32) -> bool {
        let (bytes, size) = (i64::from(bytes), i64::from(size));
        let near = self.first < other.highest() + size && other.first < self.highest() + bytes;
        match i64::from(gcd(self.step, other.step)) {
            0 => near,
            step => {
                let ahead = (other.first - self.first).rem_euclid(step);
                near && (ahead < bytes || step - ahead < size)
            }
        }
    }
}

/// The start and end of the outermost array that a pointer to `position` may walk by `stride`.
fn array_around(shape: &Shape, start: i64, position: i64, stride: u32) -> Option<(i64, i64)> {
    match shape {
        Shape::Scalar(_) => None,
        Shape::Record(_) if position == start && stride == 1 => None,
        Shape::Record(fields) => {
            let extent =
                |field: &fxa_ir::Field| (start + i64::from(field.position), size_of(&field.shape));
            let mut holders = fields.iter().filter(|field| {
                let (start, size) = extent(field);
                (start..start + size).contains(&position)
            });
            let around = |field: &fxa_ir::Field| {
                array_around(&field.shape, extent(field).0, position, stride)
            };
            let first = around(holders.next()?)?;
            holders.try_fold(first, |all, field| {
                around(field).map(|one| (all.0.min(one.0), all.1.max(one.1)))
            })
        }
        Shape::Array { entry, stride: each, .. } => {
            let end =
                Some(start + size_of(shape)).filter(|&end| (start..end).contains(&position))?;
            let (mut entry, mut each) = (entry, i64::from(*each));
            // The rows of a matrix are walked end to end.
            while let Shape::Array { entry: inner, stride, .. } = &**entry {
                (entry, each) = (inner, i64::from(*stride));
            }
            let past = (position - start) % each;
            if past == 0 && i64::from(stride) % each == 0 {
                return Some((start, end));
            }
            array_around(entry, position - past, position, stride)
        }
    }
}

/// The bytes of `shape`, less any padding at its end.
fn size_of(shape: &Shape) -> i64 {
    match shape {
        Shape::Scalar(bytes) => (*bytes).into(),
        Shape::Array { stride, length, .. } => i64::from(*stride) * i64::from(*length),
        Shape::Record(fields) => fields
            .iter()
            .map(|field| i64::from(field.position) + size_of(&field.shape))
            .max()
            .unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use fxa_ir::Field;

    use super::*;

    /// `struct { int length; int words[4]; int count; char text[8]; }`
    fn record() -> Object {
        let array =
            |stride, length| Shape::Array { entry: Shape::Scalar(stride).into(), stride, length };
        let fields =
            [(0, Shape::Scalar(4)), (4, array(4, 4)), (20, Shape::Scalar(4)), (24, array(1, 8))];
        let shape = Shape::Record(fields.map(|(position, shape)| Field { position, shape }).into());
        Object { shape, ..Object::opaque(32, 4) }
    }

    fn touched(span: Span, bytes: u32) -> Vec<i64> {
        (0..32).step_by(4).filter(|&at| span.overlaps(bytes, Span::exactly(at), 4)).collect()
    }

    #[test]
    fn a_pointer_into_a_member_stays_there() {
        let object = record();
        assert_eq!(touched(Span::exactly(8).roamed(&object, 4), 4), [4, 8, 12, 16]);
        assert_eq!(touched(Span::exactly(24).roamed(&object, 1), 1), [24, 28]);
        let walked = Span::exactly(4).joined(&object, Span::exactly(8));
        assert_eq!(walked.joined(&object, walked.roamed(&object, 4)), walked);
        assert_eq!(touched(walked, 4), [4, 8, 12, 16]);
    }

    #[test]
    fn bytes_and_ends_may_reach_further() {
        let object = record();
        assert_eq!(touched(Span::exactly(0).roamed(&object, 1), 1).len(), 8);
        assert!(touched(Span::exactly(20).roamed(&object, 4), 4).contains(&16));
    }
}
