//! The places that an address may point to.

use std::ops::Deref;
use std::rc::Rc;

use crate::{ObjectId, Positions};

/// Some places in one object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    /// The object.
    pub object: ObjectId,
    /// Every position that it may be.
    pub positions: Positions,
    /// The positions that it has if no pointer leaves its array. Nothing proves that, so a client
    /// that relies on it must check at run time.
    pub expected: Positions,
}

impl Target {
    pub(crate) fn new(object: ObjectId, positions: Positions) -> Self {
        Self { object, expected: positions.clone(), positions }
    }

    /// Both sets of positions, after the same move.
    pub(crate) fn moved(&self, by: impl Fn(&Positions) -> Positions) -> Self {
        let positions = by(&self.positions);
        let is_alike = self.expected == self.positions;
        let expected = if is_alike { positions.clone() } else { by(&self.expected) };
        Self { object: self.object, positions, expected }
    }
}

/// Targets in ascending order of object. Most values only pass a list on, so they share it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Targets(Option<Rc<Vec<Target>>>);

impl Deref for Targets {
    type Target = [Target];

    fn deref(&self) -> &[Target] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }
}

impl FromIterator<Target> for Targets {
    fn from_iter<I: IntoIterator<Item = Target>>(targets: I) -> Self {
        Self(Some(Vec::from_iter(targets)).filter(|all| !all.is_empty()).map(Rc::new))
    }
}

impl Targets {
    pub(crate) fn get_mut(&mut self, at: usize) -> &mut Target {
        &mut Rc::make_mut(self.0.get_or_insert_default())[at]
    }

    /// Grows to hold `other` too.
    pub(crate) fn include(&mut self, other: &Self) {
        match (&self.0, &other.0) {
            (None, _) => return self.clone_from(other),
            (Some(mine), Some(theirs)) if Rc::ptr_eq(mine, theirs) => return,
            _ => {}
        }
        let mut at = 0;
        for target in other.iter() {
            at += self[at..].partition_point(|known| known.object < target.object);
            match self.get(at).filter(|known| known.object == target.object) {
                Some(known) if known == target => {}
                Some(known) => {
                    let positions = known.positions.joined(&target.positions);
                    let expected = known.expected.joined(&target.expected);
                    let joined = Target { object: target.object, positions, expected };
                    if joined != *known {
                        *self.get_mut(at) = joined;
                    }
                }
                None => Rc::make_mut(self.0.get_or_insert_default()).insert(at, target.clone()),
            }
        }
    }
}
