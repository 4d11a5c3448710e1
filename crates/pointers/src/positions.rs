//! Where in an object a pointer may point.
//!
//! Positions are a lattice of points, `first + Σ kᵢ·strideᵢ` for `0 ≤ kᵢ < countᵢ`, with an axis for
//! each subscript. So `a[i].b[j]` names the words of `b` in each entry, and not those between them.
//! They are not cut to the object's size: a pointer may leave its object and come back.

use std::fmt;

use smallvec::SmallVec;

/// No position is further from its object's start than this.
const FARTHEST: i64 = 1 << 31;
const MOST_AXES: usize = 3;

/// `count` points, `stride` bytes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Axis {
    /// Above zero.
    pub stride: i64,
    /// Two or more.
    pub count: i64,
}

impl Axis {
    fn extent(self) -> i64 {
        self.stride * (self.count - 1)
    }

    /// One axis with all the points of two.
    fn merged(self, other: Self) -> Self {
        let stride = gcd(self.stride, other.stride);
        Self { stride, count: (self.extent() + other.extent()) / stride + 1 }
    }
}

/// Some byte positions in an object. There is always at least one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Positions {
    first: i64,
    /// Innermost first. All the points of the axes before one lie within its stride.
    axes: SmallVec<[Axis; 2]>,
}

/// The greatest common divisor. It is zero only for two zeros.
pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Positions {
    /// One position.
    pub fn exactly(position: i64) -> Self {
        Self { first: position.clamp(-FARTHEST, FARTHEST), axes: SmallVec::new() }
    }

    /// Every position.
    pub fn anywhere() -> Self {
        Self::exactly(0).stepped(1)
    }

    fn new(mut first: i64, mut given: SmallVec<[Axis; 2]>) -> Self {
        given.retain(|axis| axis.stride > 0 && axis.count > 1);
        given.sort_unstable();
        let mut axes = SmallVec::<[Axis; 2]>::new();
        for mut axis in given {
            // An axis absorbs those within it if they reach its next point, or run up to it evenly.
            while let Some(&inner) = axes.last()
                && (axes.iter().map(|axis| axis.extent()).sum::<i64>() >= axis.stride
                    || inner.stride * inner.count == axis.stride
                    || axes.len() == MOST_AXES)
            {
                axis = axis.merged(inner);
                axes.pop();
            }
            axes.push(axis);
        }
        if let Some(outer) = axes.last_mut() {
            let skipped = ((-FARTHEST - first) / outer.stride).clamp(0, outer.count - 1);
            first += skipped * outer.stride;
            outer.count = (outer.count - skipped).min((FARTHEST - first) / outer.stride + 1);
        }
        axes.retain(|axis| axis.count > 1);
        if axes.is_empty() { Self::exactly(first) } else { Self { first, axes } }
    }

    /// The lowest.
    pub fn first(&self) -> i64 {
        self.first
    }

    /// The highest.
    pub fn last(&self) -> i64 {
        self.first + self.axes.iter().map(|axis| axis.extent()).sum::<i64>()
    }

    /// What any two of them differ by a multiple of. Zero if there is only one.
    pub fn step(&self) -> i64 {
        self.axes.iter().fold(0, |step, axis| gcd(step, axis.stride))
    }

    /// The axes, innermost first.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The one position, if there is only one.
    pub fn exact(&self) -> Option<i64> {
        self.axes.is_empty().then_some(self.first)
    }

    /// Whether `bytes` at each of them lie within an object of `size`.
    pub fn fits(&self, bytes: u32, size: u32) -> bool {
        self.first >= 0 && self.last() + i64::from(bytes) <= size.into()
    }

    /// After adding `bytes`.
    pub fn displaced(&self, bytes: i64) -> Self {
        Self::new(self.first + bytes, self.axes.clone())
    }

    /// After adding `index × stride`, for each index from `low` to `high`.
    pub fn indexed(&self, stride: i64, (low, high): (i64, i64)) -> Self {
        let most = 2 * FARTHEST / stride.max(1);
        let (low, high) = (low.clamp(-most, most), high.clamp(-most, most));
        let mut axes = self.axes.clone();
        axes.push(Axis { stride, count: high - low + 1 });
        Self::new(self.first + low * stride, axes)
    }

    /// After adding any multiple of `stride`.
    pub fn stepped(&self, stride: i64) -> Self {
        self.indexed(stride, (i64::MIN, i64::MAX))
    }

    /// Those from `low` to `high`, with perhaps a few more at each end. `None` if there is none.
    pub fn between(&self, low: i64, high: i64) -> Option<Self> {
        let mut axes = self.axes.clone();
        let Some(outer) = axes.pop() else {
            return (low..=high).contains(&self.first).then(|| self.clone());
        };
        let entry = Self { first: self.first, axes };
        let least = (-(entry.last() - low).div_euclid(outer.stride)).max(0);
        let most = (high - self.first).div_euclid(outer.stride).min(outer.count - 1);
        match least.cmp(&most) {
            std::cmp::Ordering::Greater => None,
            std::cmp::Ordering::Equal => entry.displaced(least * outer.stride).between(low, high),
            std::cmp::Ordering::Less => Some(entry.indexed(outer.stride, (least, most))),
        }
    }

    /// Each of them from `low` to `high`, in ascending order.
    pub fn each_between(&self, low: i64, high: i64) -> impl Iterator<Item = i64> + use<> {
        let near = self.between(low, high);
        let count = near.as_ref().map_or(0, Self::count);
        let Self { first, axes } = near.unwrap_or(Self::exactly(0));
        let numbered = move |number: i64| {
            let digit = |(at, rest): (i64, i64), axis: &Axis| {
                (at + rest % axis.count * axis.stride, rest / axis.count)
            };
            axes.iter().fold((first, number), digit).0
        };
        (0..count).map(numbered).filter(move |at| (low..=high).contains(at))
    }

    /// How many there are.
    pub fn count(&self) -> i64 {
        self.axes.iter().map(|axis| axis.count).product()
    }

    /// Whether `bytes` at one of these may share a byte with `size` at one of `other`.
    pub fn overlaps(&self, bytes: u32, other: &Self, size: u32) -> bool {
        self.distances_to(other).between(1 - i64::from(size), i64::from(bytes) - 1).is_some()
    }

    /// Whether two accesses of `bytes`, here and at `other`, touch either the same bytes or none.
    pub fn lines_up_with(&self, other: &Self, bytes: u32) -> bool {
        let reach = i64::from(bytes) - 1;
        self.distances_to(other).each_between(-reach, reach).all(|distance| distance == 0)
    }

    /// Each of `other` less each of these.
    fn distances_to(&self, other: &Self) -> Self {
        Self::new(other.first - self.last(), self.axes.iter().chain(&other.axes).copied().collect())
    }

    /// Positions that hold both these and `other`.
    pub fn joined(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        let (lower, upper) = if self.first <= other.first { (self, other) } else { (other, self) };
        // Start with the lower one's axes, and lengthen them until they reach all of the upper one.
        // What no axis can reach gets an axis of its own.
        let mut axes = lower.axes.clone();
        let mut needed: SmallVec<[i64; 3]> = axes.iter().map(|_| 1).collect();
        let mut more = SmallVec::<[Axis; 2]>::new();
        let mut apart = upper.first - lower.first;
        for (axis, needed) in axes.iter().zip(&mut needed).rev() {
            *needed += apart / axis.stride;
            apart %= axis.stride;
        }
        more.push(Axis { stride: apart, count: 2 });
        for wanted in &upper.axes {
            match axes.iter().rposition(|axis| wanted.stride % axis.stride == 0) {
                Some(along) => needed[along] += wanted.extent() / axes[along].stride,
                None => more.push(*wanted),
            }
        }
        axes.iter_mut().zip(needed).for_each(|(axis, needed)| axis.count = axis.count.max(needed));
        axes.extend(more);
        let joined = Self::new(lower.first, axes);
        // A new axis repeats all the others, and so may run past both.
        joined.between(lower.first, lower.last().max(upper.last())).unwrap_or(joined)
    }

    /// What `grown` has gained on these is a multiple of.
    pub(crate) fn growth_to(&self, grown: &Self) -> i64 {
        let changed = grown.axes.iter().filter(|axis| !self.axes.contains(axis));
        changed.fold(self.first - grown.first, |step, axis| gcd(step, axis.stride)).abs()
    }

    /// Positions that hold `grown`, and go on without end in each direction that it grew in.
    pub(crate) fn widened(&self, grown: &Self) -> Self {
        let is_lower = grown.first < self.first;
        let low = if is_lower { i64::MIN } else { 0 };
        let high = if is_lower && grown.last() <= self.last() { 0 } else { i64::MAX };
        grown.indexed(self.growth_to(grown), (low, high))
    }
}

impl fmt::Display for Positions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first < -FARTHEST / 2 || self.last() > FARTHEST / 2 {
            let step = self.step().max(1);
            return write!(f, "{} + {step}n", self.first.rem_euclid(step));
        }
        write!(f, "{}", self.first)?;
        self.axes.iter().try_for_each(|axis| write!(f, " + {}×{}", axis.stride, axis.count))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn all(positions: &Positions) -> BTreeSet<i64> {
        positions.each_between(-2000, 2000).collect()
    }

    #[test]
    fn subscripts_stay_in_their_member() {
        // `a[i].b[j]`, in `struct { int x, b[2], y; } a[]`, with `j` known to be 0 or 1.
        let member = Positions::exactly(0).stepped(16).displaced(4).indexed(4, (0, 1));
        assert_eq!(Vec::from_iter(member.each_between(0, 31)), [4, 8, 20, 24]);
        assert!(!member.overlaps(4, &Positions::exactly(12).stepped(16), 8));
        assert!(member.overlaps(4, &Positions::exactly(12).stepped(16), 9));
    }

    #[test]
    fn a_pointer_that_advances_settles_on_its_stride() {
        let start = Positions::exactly(4);
        let walked = start.widened(&start.joined(&start.displaced(12)));
        assert_eq!(walked.joined(&walked.displaced(12)), walked);
        assert_eq!(Vec::from_iter(walked.each_between(-36, 36)), [4, 16, 28]);
    }

    /// Positions, with the true set that they must hold.
    fn sample() -> impl Strategy<Value = (Positions, BTreeSet<i64>)> {
        let axis = (prop::sample::select(vec![1, 2, 3, 4, 8, 12, 16, 40]), -3..2i64, 0..4i64);
        (-20..40i64, prop::collection::vec(axis, 0..5)).prop_map(|(first, axes)| {
            let start = (Positions::exactly(first), BTreeSet::from([first]));
            axes.into_iter().fold(start, |(positions, set), (stride, low, more)| {
                let moved = |at: i64| (low..=low + more).map(move |index| at + index * stride);
                (
                    positions.indexed(stride, (low, low + more)),
                    set.into_iter().flat_map(moved).collect(),
                )
            })
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_operation_loses_a_position((a, in_a) in sample(), (b, in_b) in sample(), low in -30..60i64) {
            prop_assert!(all(&a).is_superset(&in_a));
            prop_assert!(a.each_between(-2000, 2000).is_sorted());
            let (joined, both) = (a.joined(&b), &in_a | &in_b);
            prop_assert!(all(&joined).is_superset(&both));
            prop_assert!(all(&a.widened(&joined)).is_superset(&both));
            let near = a.between(low, low + 20).as_ref().map(all).unwrap_or_default();
            prop_assert!(in_a.range(low..=low + 20).all(|at| near.contains(at)));
            let distances = || in_a.iter().flat_map(|x| in_b.iter().map(move |y| y - x));
            prop_assert!(a.overlaps(4, &b, 2) || !distances().any(|d| (-1..4).contains(&d)));
            prop_assert!(!a.lines_up_with(&b, 4) || !distances().any(|d| d != 0 && d.abs() < 4));
        }
    }
}
