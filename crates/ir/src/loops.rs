//! The natural loops of a function, and how they nest.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use crate::{Block, Cfg, Dominators};

/// A natural loop: a header, and the blocks that it dominates and that lead back to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

#[derive(Debug)]
struct LoopData {
    header: Block,
    parent: Option<Loop>,
    depth: u32,
    /// How many levels of loops it holds.
    height: u32,
    /// Where its blocks stand in [`Loops::members`].
    members: Range<usize>,
}

/// The loop forest. A cycle with more than one way in is not a loop.
#[derive(Debug, Default)]
pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: SecondaryMap<Block, Option<Loop>>,
    /// The blocks that are in a loop, with those of each loop together.
    members: Vec<Block>,
}

impl Loops {
    /// Finds the loops, in nearly linear time.
    pub fn new(cfg: &Cfg, dominators: &Dominators) -> Self {
        let mut forest = Self::default();
        let mut sizes = SecondaryMap::<Loop, usize>::new();
        // For each loop, one found so far that encloses it.
        let mut enclosing = SecondaryMap::<Loop, Option<Loop>>::new();
        for &header in cfg.order().iter().rev() {
            let is_latch = |from: &Block| dominators.dominates(header, *from);
            let mut pending: Vec<Block> =
                cfg.predecessors(header).iter().copied().filter(is_latch).collect();
            if pending.is_empty() {
                continue;
            }
            let data = LoopData { header, parent: None, depth: 1, height: 0, members: 0..0 };
            let found = forest.loops.push(data);
            (forest.innermost[header], sizes[found]) = (Some(found), 1);
            while let Some(block) = pending.pop() {
                let Some(mut inner) = forest.innermost[block] else {
                    forest.innermost[block] = Some(found);
                    sizes[found] += 1;
                    pending.extend(cfg.predecessors(block));
                    continue;
                };
                while inner != found {
                    let Some(outer) = enclosing[inner].replace(found) else {
                        let data = &mut forest.loops[inner];
                        data.parent = Some(found);
                        pending.extend(cfg.predecessors(data.header));
                        let height = data.height + 1;
                        forest.loops[found].height = height.max(forest.loops[found].height);
                        sizes[found] += sizes[inner];
                        break;
                    };
                    inner = outer;
                }
            }
        }
        forest.lay_out(cfg, &sizes);
        forest
    }

    fn lay_out(&mut self, cfg: &Cfg, sizes: &SecondaryMap<Loop, usize>) {
        // The next free place in each loop's range.
        let mut next = SecondaryMap::<Loop, usize>::new();
        let mut total = 0;
        for id in self.loops.keys().rev() {
            let parent = self.loops[id].parent;
            let free = parent.map_or(&mut total, |parent| &mut next[parent]);
            let members = *free..*free + sizes[id];
            *free = members.end;
            next[id] = members.start;
            self.loops[id].members = members;
            self.loops[id].depth = parent.map_or(1, |parent| self.loops[parent].depth + 1);
        }
        self.members = vec![Block::ENTRY; total];
        for &block in cfg.order() {
            if let Some(id) = self.innermost[block] {
                self.members[next[id]] = block;
                next[id] += 1;
            }
        }
    }

    /// Every loop, each before those that enclose it.
    pub fn inner_first(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.loops.keys()
    }

    /// The only block by which control enters the loop.
    pub fn header(&self, id: Loop) -> Block {
        self.loops[id].header
    }

    /// The nearest loop that encloses this one.
    pub fn parent(&self, id: Loop) -> Option<Loop> {
        self.loops[id].parent
    }

    /// The loop's blocks, those of the loops within it too, in no useful order.
    pub fn blocks(&self, id: Loop) -> &[Block] {
        &self.members[self.loops[id].members.clone()]
    }

    /// The smallest loop that holds `block`.
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// How many loops hold `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost[block].map_or(0, |id| self.loops[id].depth)
    }

    /// Whether the loop holds `block`, directly or in a loop within it.
    pub fn contains(&self, id: Loop, block: Block) -> bool {
        let outer = &self.loops[id].members;
        self.innermost[block]
            .map(|inner| &self.loops[inner].members)
            .is_some_and(|inner| outer.start <= inner.start && inner.end <= outer.end)
    }

    /// Whether the loop holds no other.
    pub fn is_innermost(&self, id: Loop) -> bool {
        self.loops[id].height == 0
    }

    /// Whether few enough levels nest in the loop that walking the whole of each such loop is linear.
    pub fn is_shallow(&self, id: Loop) -> bool {
        self.loops[id].height < 6
    }
}
