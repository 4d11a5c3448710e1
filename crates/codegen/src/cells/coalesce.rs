//! Lets a write install the offsets of a join that it reaches, so that its path needs no trailers.

use rustc_hash::FxHashMap;

use super::Class;
use super::flow::Version;
use crate::joins::Join;

/// The join whose offsets each such version takes.
#[derive(Default)]
pub struct Coalesced(FxHashMap<(Class, Version), Join>);

impl Coalesced {
    /// `writes` has the versions before and after each write. `arrivals` has what reaches each join.
    pub fn new(
        writes: impl Iterator<Item = (Class, [Version; 2])>,
        arrivals: impl Iterator<Item = (Class, Version, Join)>,
    ) -> Self {
        // A write must change the offsets.
        let mut must_differ = FxHashMap::<_, Vec<_>>::default();
        for (class, [before, after]) in writes {
            must_differ.entry((class, before)).or_default().push(after);
            must_differ.entry((class, after)).or_default().push(before);
        }
        // Greedily, as in register coalescing: a write takes the offsets of the first join that it
        // reaches, unless the version before it or after it has those already.
        let mut coalesced = Self::default();
        for (class, version, join) in arrivals {
            let is_free = !matches!(coalesced.of(class, version), Version::Joined(_));
            let mut others = must_differ.get(&(class, version)).into_iter().flatten();
            if is_free && others.all(|&other| coalesced.of(class, other) != Version::Joined(join)) {
                coalesced.0.insert((class, version), join);
            }
        }
        coalesced
    }

    /// The version whose offsets `version` has.
    pub fn of(&self, class: Class, version: Version) -> Version {
        self.0.get(&(class, version)).map_or(version, |&join| Version::Joined(join))
    }
}
