//! What is known of a value.

use fxa_ir::Width;
use fxa_isa::memory_map;

use crate::members;
use crate::{ObjectId, Objects, Positions, Range, Target, Targets};

/// A number that is computed from the addresses of more objects than this may point to any.
const MOST_ORIGINS: usize = 16;

/// A value is one of `numbers`, or the address of one of `targets`. The default is neither: what is
/// known of a value that nothing has given yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fact {
    /// The numbers that it may be. Null is one.
    pub numbers: Option<Range>,
    /// In ascending order of object.
    pub targets: Targets,
    /// Whether the number may be an address that the analysis lost sight of. An access through it may
    /// then reach any exposed object.
    pub is_untracked: bool,
    /// The addresses that the number was computed from, which is where it is expected to point.
    pub(crate) origins: Targets,
    /// Whether it may also have been made from no address at all, as by a branch for each bit. It is
    /// then expected nowhere in particular, and no origins are kept.
    pub(crate) lacks_origin: bool,
    /// Whether it may have been computed from an address that is followed.
    pub(crate) is_derived: bool,
}

impl Fact {
    /// A number that is no address.
    pub fn number(range: Range) -> Self {
        Self { numbers: Some(range), ..Self::default() }
    }

    /// Any number, and so any exposed address.
    pub fn unknown(width: Width) -> Self {
        Self::computed(Range::any(width), Targets::default())
    }

    /// The result of arithmetic, which may be an address if it is large enough.
    pub(crate) fn computed(range: Range, origins: Targets) -> Self {
        let is_untracked = may_be_address(range);
        Self {
            is_untracked,
            lacks_origin: is_untracked && origins.is_empty(),
            origins,
            ..Self::number(range)
        }
    }

    pub(crate) fn address(object: ObjectId, position: i32) -> Self {
        let target = Target::new(object, Positions::exactly(position.into()));
        Self { targets: [target].into_iter().collect(), ..Self::default() }
    }

    /// The numbers that it may be, addresses among them.
    pub fn range(&self, width: Width) -> Range {
        self.numbers.filter(|_| self.targets.is_empty()).unwrap_or(Range::any(width))
    }

    /// The bits of the one number that it is.
    pub fn constant(&self) -> Option<u64> {
        self.numbers.filter(|_| self.targets.is_empty())?.exact()
    }

    /// Whether it is sure to be the address of one of its targets, and so is not null.
    pub fn is_address(&self) -> bool {
        self.numbers.is_none() && !self.targets.is_empty()
    }

    /// The objects of its targets.
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.targets.iter().map(|target| target.object)
    }

    /// Whether it is, or was computed from, an address that is followed.
    pub(crate) fn has_provenance(&self) -> bool {
        !self.targets.is_empty() || self.is_derived
    }

    /// A number of `range` that is made from these values, and is expected to point to `origins`.
    pub(crate) fn made_from<'a>(
        range: Range,
        origins: Targets,
        parts: impl IntoIterator<Item = &'a Self>,
    ) -> Self {
        let mut made = Self::computed(range, origins);
        for part in parts {
            made.lacks_origin |= part.lacks_origin;
            made.is_derived |= part.has_provenance();
        }
        made.trim_origins();
        made
    }

    /// Its targets and its origins together.
    pub(crate) fn provenance(&self) -> Targets {
        let mut all = self.origins.clone();
        all.include(&self.targets);
        all
    }

    /// The address after adding a number from `bytes`, with `by` to move each target.
    pub(crate) fn moved(&self, bytes: Range, by: impl Fn(&Target) -> Target) -> Self {
        let sum = |numbers| Range::computed(fxa_ir::Operation::Add, &[numbers, bytes]);
        Self {
            numbers: self.numbers.map(sum),
            targets: self.targets.iter().map(&by).collect(),
            is_untracked: self.is_untracked,
            lacks_origin: self.lacks_origin,
            is_derived: self.is_derived,
            origins: self.origins.iter().map(&by).collect(),
        }
    }

    /// The address after adding `bytes`.
    pub fn displaced(&self, bytes: i32) -> Self {
        let moved = |target: &Target| target.moved(|at| at.displaced(bytes.into()));
        self.moved(Range::exactly(Width::Word, bytes as u64), moved)
    }

    /// Grows to hold `other` too.
    pub(crate) fn include(&mut self, other: &Self) {
        self.numbers = match (self.numbers, other.numbers) {
            (Some(mine), Some(theirs)) => Some(mine.joined(theirs)),
            (mine, theirs) => mine.or(theirs),
        };
        self.is_untracked |= other.is_untracked;
        self.lacks_origin |= other.lacks_origin;
        self.targets.include(&other.targets);
        self.is_derived |= other.is_derived;
        if !self.lacks_origin {
            self.origins.include(&other.origins);
        }
        self.trim_origins();
    }

    fn trim_origins(&mut self) {
        self.lacks_origin |= self.origins.len() > MOST_ORIGINS;
        if self.lacks_origin {
            self.origins = Targets::default();
        }
    }

    /// Jumps ahead from `earlier`, which it has grown from, so that a loop settles.
    pub(crate) fn widen(&mut self, earlier: &Self, thresholds: &[i128], objects: &Objects) {
        if let (Some(grown), Some(earlier)) = (&mut self.numbers, earlier.numbers) {
            *grown = earlier.widened(*grown, thresholds);
        }
        let lists = [(&mut self.targets, &earlier.targets), (&mut self.origins, &earlier.origins)];
        for (targets, earlier) in lists {
            for earlier in earlier.iter() {
                let at = targets.binary_search_by_key(&earlier.object, |target| target.object);
                let Some(at) = at.ok().filter(|&at| targets[at] != *earlier) else { continue };
                let Target { object, positions, expected } = targets.get_mut(at);
                if *positions != earlier.positions {
                    *positions = earlier.positions.widened(positions);
                }
                if *expected != earlier.expected {
                    let stride = earlier.expected.growth_to(expected).max(1);
                    let walked = members::walked(&objects[*object].object.shape, expected, stride);
                    // If the array does not hold it after all, give up on the expectation.
                    let is_stuck = earlier.expected.joined(&walked) == earlier.expected;
                    *expected =
                        if is_stuck { expected.stepped(stride) } else { expected.joined(&walked) };
                }
            }
        }
    }
}

/// Nothing is mapped near zero, so a small number points nowhere.
pub(crate) fn may_be_address(range: Range) -> bool {
    let ((low, high), nearest) = (range.signed(), i128::from(memory_map::DATA.start));
    low < -nearest || high >= nearest
}

/// A fact that several sources flow into, such as a phi, a parameter or a place in memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Join {
    pub fact: Fact,
    /// How often each source has made it grow.
    growths: smallvec::SmallVec<[(u64, u8); 2]>,
}

impl Join {
    /// Takes in what `source` gives. Once that source has made it grow more than `patience` times,
    /// it is taken to be in a cycle, and `widen` is called with the new fact and the old.
    pub fn absorb(
        &mut self,
        given: &Fact,
        source: u64,
        patience: u8,
        widen: impl FnOnce(&mut Fact, &Fact),
    ) -> bool {
        if self.fact == *given {
            return false;
        }
        let mut grown = self.fact.clone();
        grown.include(given);
        if grown == self.fact {
            return false;
        }
        let at = self.growths.iter().position(|growth| growth.0 == source).unwrap_or_else(|| {
            self.growths.push((source, 0));
            self.growths.len() - 1
        });
        let growths = &mut self.growths[at].1;
        *growths = growths.saturating_add(1);
        if *growths > patience {
            widen(&mut grown, &self.fact);
        }
        self.fact = grown;
        true
    }
}
