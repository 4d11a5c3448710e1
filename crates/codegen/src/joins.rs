//! Finds the joins that need trailers: those where two different offsets arrive.
//!
//! Every place that paths meet starts as a join. One that only a single thing reaches, besides
//! itself round a loop, is replaced by that thing, until none is left to replace.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use smallvec::SmallVec;

/// A place where paths meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Join(u32);
entity_impl!(Join, "join");

/// What a path brings to a join.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival<T> {
    Value(T),
    /// Whatever another join comes to hold.
    Join(Join),
}

struct Node<T> {
    arrivals: SmallVec<[Arrival<T>; 2]>,
    /// What the join has been replaced by, or itself.
    holds: Arrival<T>,
}

pub struct Joins<T>(PrimaryMap<Join, Node<T>>);

impl<T> Default for Joins<T> {
    fn default() -> Self {
        Self(PrimaryMap::new())
    }
}

impl<T: Copy + PartialEq> Joins<T> {
    pub fn add(&mut self) -> Join {
        let holds = Arrival::Join(self.0.next_key());
        self.0.push(Node { arrivals: SmallVec::new(), holds })
    }

    /// Adds `count` joins with consecutive numbers, and returns the first.
    pub fn add_many(&mut self, count: usize) -> Join {
        let first = self.0.next_key();
        (0..count).for_each(|_| _ = self.add());
        first
    }

    pub fn arrive(&mut self, join: Join, arrival: Arrival<T>) {
        self.0[join].arrivals.push(arrival);
    }

    /// What `join` holds: a value, or a join that needs trailers, which may be itself.
    pub fn resolve(&self, mut join: Join) -> Arrival<T> {
        loop {
            match self.0[join].holds {
                Arrival::Join(next) if next != join => join = next,
                held => return held,
            }
        }
    }

    pub fn simplify(&mut self) {
        let mut open: Vec<Join> = (0..self.0.len()).map(Join::new).collect();
        loop {
            let before = open.len();
            open.retain(|&join| !self.replace_if_single(join));
            for join in self.0.keys() {
                self.0[join].holds = self.resolve(join);
            }
            if open.len() == before {
                return;
            }
            // Loops within loops clear from the inside out, which is against the order of blocks.
            open.reverse();
        }
    }

    fn replace_if_single(&mut self, join: Join) -> bool {
        let resolved = self.0[join].arrivals.iter().map(|&arrival| match arrival {
            Arrival::Join(other) => self.resolve(other),
            value => value,
        });
        let mut others = resolved.filter(|&arrival| arrival != Arrival::Join(join));
        let single = others.next().filter(|&first| others.all(|other| other == first));
        single.map(|single| self.0[join].holds = single).is_some()
    }
}
