//! The control-flow graph of a function, and its dominator tree.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use crate::{Block, Function};

const UNREACHED: u32 = u32::MAX;

/// The blocks that the entry reaches, in order, with their predecessors.
#[derive(Clone, Debug)]
pub struct Cfg {
    order: Vec<Block>,
    positions: Vec<u32>,
    predecessors: SecondaryMap<Block, SmallVec<[Block; 4]>>,
}

impl Cfg {
    /// Finds the graph of `function` as it now stands.
    pub fn new(function: &Function) -> Self {
        let edges = |block: Block| function.blocks[block].terminator.edges().iter();
        let mut positions = vec![UNREACHED; function.blocks.len()];
        let mut order = Vec::new();
        let mut path = vec![(Block::ENTRY, edges(Block::ENTRY))];
        positions[Block::ENTRY.index()] = 0;
        while let Some((block, remaining)) = path.last_mut() {
            // Visiting the last edge first puts the first edge's block first in the order.
            match remaining.next_back() {
                Some(edge) if positions[edge.to.index()] == UNREACHED => {
                    positions[edge.to.index()] = 0;
                    path.push((edge.to, edges(edge.to)));
                }
                Some(_) => {}
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();

        let mut predecessors = SecondaryMap::<_, SmallVec<_>>::with_capacity(positions.len());
        for (position, &block) in order.iter().enumerate() {
            positions[block.index()] = position as u32;
            edges(block).for_each(|edge| predecessors[edge.to].push(block));
        }
        Self { order, positions, predecessors }
    }

    /// The reachable blocks in reverse postorder: but for loops, each follows its predecessors.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// Where `block` stands in [`Cfg::order`], if it is reachable.
    pub fn position(&self, block: Block) -> Option<usize> {
        self.positions.get(block.index()).filter(|&&p| p != UNREACHED).map(|&p| p as usize)
    }

    /// The reachable blocks that jump to `block`, once for each edge, in order.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }
}

/// Which blocks lie on every path to which. Ask only about reachable blocks.
#[derive(Clone, Debug)]
pub struct Dominators {
    parents: Vec<Block>,
    /// The numbers that a preorder walk of the tree gives to each block's subtree.
    subtrees: Vec<std::ops::Range<u32>>,
}

impl Dominators {
    /// Finds the tree by the iteration of Cooper, Harvey and Kennedy.
    pub fn new(cfg: &Cfg) -> Self {
        let parent_positions = Self::parent_positions(cfg);
        let mut sizes = vec![1; cfg.order.len()];
        for position in (1..sizes.len()).rev() {
            sizes[parent_positions[position] as usize] += sizes[position];
        }
        let mut parents = vec![Block::ENTRY; cfg.positions.len()];
        let mut subtrees = vec![0..0; cfg.positions.len()];
        let mut next_child = vec![1; cfg.order.len()];
        subtrees[Block::ENTRY.index()] = 0..sizes[0];
        for (position, block) in cfg.order.iter().enumerate().skip(1) {
            let parent = parent_positions[position] as usize;
            let start = next_child[parent];
            next_child[parent] += sizes[position];
            next_child[position] = start + 1;
            parents[block.index()] = cfg.order[parent];
            subtrees[block.index()] = start..start + sizes[position];
        }
        Self { parents, subtrees }
    }

    fn parent_positions(cfg: &Cfg) -> Vec<u32> {
        let mut parents = vec![UNREACHED; cfg.order.len()];
        parents[0] = 0;
        // The latest join whose search passed each block. A search climbs no chain twice.
        let (mut passed, mut join) = (vec![0; cfg.order.len()], 0usize);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (position, &block) in cfg.order.iter().enumerate().skip(1) {
                join += 1;
                let known = (cfg.predecessors(block).iter())
                    .map(|predecessor| cfg.positions[predecessor.index()])
                    .filter(|&predecessor| parents[predecessor as usize] != UNREACHED);
                let common = known.reduce(|mut a, mut b| {
                    while a != b && passed[b as usize] != join {
                        let later = if a > b { &mut a } else { &mut b };
                        passed[*later as usize] = join;
                        *later = parents[*later as usize];
                    }
                    a
                });
                let common = common.expect("a predecessor comes earlier in the order");
                changed |= std::mem::replace(&mut parents[position], common) != common;
            }
        }
        parents
    }

    /// The nearest other block on every path to `block`. The entry has none.
    pub fn parent(&self, block: Block) -> Option<Block> {
        (block != Block::ENTRY).then(|| self.parents[block.index()])
    }

    /// Whether every path to `block` passes through `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        self.subtrees[dominator.index()].contains(&self.preorder(block))
    }

    /// The block's number in a preorder walk of the tree.
    pub fn preorder(&self, block: Block) -> u32 {
        self.subtrees[block.index()].start
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edge, Location, Operand, Signature, Terminator};

    const BLOCKS: u64 = 12;

    #[test]
    fn a_block_dominates_just_what_is_cut_off_without_it() {
        let mut state = 1u64;
        let mut below = |bound: u64| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) % bound
        };
        for _ in 0..2000 {
            let mut function = Function::new(Signature::default(), Location::NONE);
            (1..BLOCKS).for_each(|_| _ = function.add_block());
            for block in function.blocks.values_mut() {
                let targets = (0..=below(3)).map(|_| Block::new(1 + below(BLOCKS - 1) as usize));
                let (value, edges) = (Operand::Word(0), targets.map(Edge::from).collect());
                block.terminator = Terminator::Switch { value, cases: Vec::new(), edges };
            }
            let cfg = Cfg::new(&function);
            let dominators = Dominators::new(&cfg);
            for &cut in cfg.order() {
                let mut without = function.clone();
                without.blocks[cut].terminator = Terminator::Unreachable;
                let rest = Cfg::new(&without);
                for &block in cfg.order() {
                    let is_cut_off = block == cut || rest.position(block).is_none();
                    assert_eq!(dominators.dominates(cut, block), is_cut_off);
                }
            }
        }
    }
}
