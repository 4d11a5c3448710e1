//! Which writes must agree on an offset, because their results meet at a join.

use fxa_isa::Pc;
use fxa_program::OffsetVar;
use rustc_hash::FxHashMap;

use crate::{Problem, Violation};

/// Where an offset came from: a write, or a convention. Origins that meet form a trailer set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin(u32);

/// A reason for writes of one variable to be in one set, other than a join in the code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tie {
    /// They go to the stripe with this number, whose cells share an offset.
    Stripe(u32),
    /// They go to a call or a return that the program has no function for.
    Nowhere,
}

/// A union-find over origins.
#[derive(Default)]
pub struct TrailerSets {
    parents: Vec<u32>,
    writes: Vec<(OffsetVar, Pc, Origin)>,
    /// So that a second pass over a loop finds the same origins. The index tells halves apart.
    known: FxHashMap<(Pc, usize), (OffsetVar, Origin)>,
    ties: FxHashMap<(Tie, OffsetVar), Origin>,
}

impl TrailerSets {
    /// An origin that writes nothing itself.
    pub fn meeting_point(&mut self) -> Origin {
        self.parents.push(self.parents.len() as u32);
        Origin(self.parents.len() as u32 - 1)
    }

    /// The origin of a word that the machine starts with.
    pub fn starting_word(&mut self, offset: OffsetVar) -> Origin {
        self.record(offset, 0)
    }

    /// The origin of the word that constant number `position` of the instruction at `pc` masks.
    pub fn write(&mut self, pc: Pc, position: usize, offset: OffsetVar) -> Origin {
        match self.known.get(&(pc, position)) {
            Some(&(known, origin)) if known == offset => origin,
            _ => {
                let origin = self.record(offset, pc);
                self.known.insert((pc, position), (offset, origin));
                origin
            }
        }
    }

    fn record(&mut self, offset: OffsetVar, pc: Pc) -> Origin {
        let origin = self.meeting_point();
        self.writes.push((offset, pc, origin));
        origin
    }

    pub fn join(&mut self, a: Origin, b: Origin) {
        if a != b {
            let (a, b) = (self.root(a), self.root(b));
            self.parents[a.max(b) as usize] = a.min(b);
        }
    }

    pub fn tie(&mut self, tie: Tie, offset: OffsetVar, origin: Origin) {
        let first = *self.ties.entry((tie, offset)).or_insert(origin);
        self.join(first, origin);
    }

    fn root(&mut self, Origin(mut origin): Origin) -> u32 {
        while self.parents[origin as usize] != origin {
            let grandparent = self.parents[self.parents[origin as usize] as usize];
            self.parents[origin as usize] = grandparent;
            origin = grandparent;
        }
        origin
    }

    /// All the writes of each variable must be in one set.
    pub fn check(mut self) -> Result<(), Violation> {
        let mut first_writes = FxHashMap::default();
        for (offset, pc, origin) in std::mem::take(&mut self.writes) {
            let (first_pc, first) = *first_writes.entry(offset).or_insert((pc, origin));
            if self.root(first) != self.root(origin) {
                return Err(Problem::Reused(offset, first_pc).at(pc));
            }
        }
        Ok(())
    }
}
