//! Finds where paths that bring different offsets meet. It is the placing of phis in SSA form: a
//! *value* here stands for a set of offsets, and a *true join* is a node that needs a phi.
//!
//! Every node where paths meet is a [`Join`], but most see one value on all their paths, and can
//! simply keep it. Only a true join needs offsets of its own, and trailers on the paths into it.
//!
//! ```text
//! a ─► 0 ─► 1 ─► 2 ─► 3       0 holds a.
//!           ▲         │       3 is a true join, since b arrives there beside what 2 holds.
//!           └─────────┤       1 is a true join, since a arrives from 0 and something else from 3.
//!                     b       2 holds what 1 does.
//! ```
//!
//! The solver is optimistic, as in sparse constant propagation: it supposes that no node is a true
//! join, and makes one only where it sees two different things arrive. It uses no dominators, so it
//! also suits the irreducible graphs that calls and `goto` make.

use std::collections::VecDeque;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// A node where paths meet.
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
    /// The value, or the true join, that it is so far thought to hold.
    holds: Option<Arrival<T>>,
    /// The predecessor that it took that from. These links make a forest, in which each node holds
    /// what its root does.
    through: Option<Join>,
}

pub struct Joins<T> {
    nodes: PrimaryMap<Join, Node<T>>,
    successors: SecondaryMap<Join, SmallVec<[Join; 2]>>,
}

impl<T> Default for Joins<T> {
    fn default() -> Self {
        Self { nodes: PrimaryMap::new(), successors: SecondaryMap::new() }
    }
}

impl<T: Copy + PartialEq> Joins<T> {
    pub fn add(&mut self) -> Join {
        self.nodes.push(Node { arrivals: SmallVec::new(), holds: None, through: None })
    }

    /// Adds `count` joins with consecutive numbers, and returns the first.
    pub fn add_many(&mut self, count: usize) -> Join {
        let first = self.nodes.next_key();
        (0..count).for_each(|_| _ = self.add());
        first
    }

    pub fn arrive(&mut self, join: Join, arrival: Arrival<T>) {
        self.nodes[join].arrivals.push(arrival);
        if let Arrival::Join(from) = arrival {
            self.successors[from].push(join);
        }
    }

    /// What `join` holds: a value, or a join that needs trailers, which may be itself.
    pub fn resolve(&self, join: Join) -> Arrival<T> {
        self.nodes[join].holds.expect("the joins have been solved")
    }

    /// What each path brings to `join`, if that is a true join.
    pub fn arrivals(&self, join: Join) -> impl Iterator<Item = Arrival<T>> {
        let is_true = self.resolve(join) == Arrival::Join(join);
        self.nodes[join].arrivals.iter().copied().filter(move |_| is_true)
    }

    /// The number that the next join will have.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn solve(&mut self) {
        // 1. Guess that each node holds the first value to reach it.
        let mut claimed = VecDeque::new();
        for (join, node) in &mut self.nodes {
            node.holds = node.arrivals.iter().copied().find(|a| matches!(a, Arrival::Value(_)));
            claimed.extend(node.holds.map(|_| join));
        }
        self.spread(claimed);

        // 2. No value reaches dead code, but it is compiled all the same. Let each such region start
        //    at a true join.
        for join in self.nodes.keys() {
            if self.nodes[join].holds.is_none() {
                let source = self.source_of_unreached(join);
                self.nodes[source].holds = Some(Arrival::Join(source));
                self.spread([source].into());
            }
        }

        // 3. The guess is wrong wherever some path brings anything else.
        for join in self.nodes.keys() {
            let holds = self.resolve(join);
            let differs = |&arrival: &Arrival<T>| match arrival {
                Arrival::Join(from) => self.resolve(from) != holds,
                value => value != holds,
            };
            if self.nodes[join].arrivals.iter().any(differs) {
                self.separate(join);
            }
        }
    }

    /// Hands on what the `claimed` nodes hold, breadth first, to each node that holds nothing yet.
    fn spread(&mut self, mut claimed: VecDeque<Join>) {
        while let Some(join) = claimed.pop_front() {
            let holds = self.nodes[join].holds;
            for &next in &self.successors[join] {
                let node = &mut self.nodes[next];
                if node.holds.is_none() {
                    (node.holds, node.through) = (holds, Some(join));
                    claimed.push_back(next);
                }
            }
        }
    }

    /// Code after a call that never returns has no value. A node with one predecessor has no room
    /// for trailers, so this goes back past those.
    fn source_of_unreached(&self, mut join: Join) -> Join {
        let mut seen = FxHashSet::default();
        while let [Arrival::Join(from)] = self.nodes[join].arrivals[..]
            && seen.insert(join)
        {
            join = from;
        }
        join
    }

    /// Makes `join` a true join, and then each node that comes to see two different things by that.
    fn separate(&mut self, join: Join) {
        let mut clashes = vec![join];
        while let Some(join) = clashes.pop() {
            let holds = Some(Arrival::Join(join));
            if self.nodes[join].holds == holds {
                continue;
            }
            // It becomes a root. Its subtree had only copied from it, and now holds the new join.
            self.nodes[join].through = None;
            let (mut taken, mut pending) = (Vec::new(), vec![join]);
            while let Some(from) = pending.pop() {
                if std::mem::replace(&mut self.nodes[from].holds, holds) != holds {
                    taken.push(from);
                    let claimed = |next: &&Join| self.nodes[**next].through == Some(from);
                    pending.extend(self.successors[from].iter().filter(claimed));
                }
            }
            // Only an edge with one end in that subtree can have come to join two different things.
            // The node that such an edge enters is a true join too.
            for &from in &taken {
                let differs = |next: &&Join| self.nodes[**next].holds != holds;
                clashes.extend(self.successors[from].iter().filter(differs));
                let foreign = |arrival: &Arrival<T>| match *arrival {
                    Arrival::Join(other) => self.nodes[other].holds != holds,
                    Arrival::Value(_) => true,
                };
                clashes.extend(self.nodes[from].arrivals.iter().any(foreign).then_some(from));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;

    /// Digits are joins and letters are values: `"a0 01"` brings `a` to 0, and 0 to 1.
    fn solve(count: usize, paths: &str) -> String {
        let number = |digit: u8| Join::new(usize::from(digit - b'0'));
        let mut joins = Joins::default();
        joins.add_many(count);
        for path in paths.split(' ').map(str::as_bytes) {
            let arrival = match path[0] {
                digit @ b'0'..=b'9' => Arrival::Join(number(digit)),
                letter => Arrival::Value(letter),
            };
            joins.arrive(number(path[1]), arrival);
        }
        joins.solve();
        let show = |join| match joins.resolve(Join::new(join)) {
            Arrival::Value(letter) => char::from(letter),
            Arrival::Join(join) => char::from(b'0' + join.index() as u8),
        };
        (0..count).map(show).collect()
    }

    #[test]
    fn a_loop_with_two_ways_in_and_one_value_needs_no_join() {
        assert_eq!(solve(3, "a0 01 02 12 21"), "aaa");
        assert_eq!(solve(4, "a0 b0 01 02 12 21 23"), "0000");
    }

    #[test]
    fn a_true_join_differs_from_each_value_that_reaches_it() {
        assert_eq!(solve(4, "a0 b0 01 a1 12 23 a3"), "0113");
        assert_eq!(solve(4, "a0 01 12 23 b3 31"), "a113");
    }

    #[test]
    fn code_that_nothing_reaches_shares_one_join() {
        assert_eq!(solve(3, "20 21"), "222");
        assert_eq!(solve(3, "12 21 20"), "222");
    }
}
