//! The stack pointer's offset at the start of each block.
//!
//! A function has no prologue: its frame lies below the stack pointer as it entered. The trailer
//! that gives `sp` a callee's offset also moves it past the frame, and the trailer for a return
//! moves it back. So only calls change `sp`, and a join needs trailers only if its paths last
//! called different functions.

use cranelift_entity::SecondaryMap;
use fxa_program::OffsetVar;

use crate::abi::Conventions;
use crate::machine::{Block, BlockData, Function, Kind};
use crate::variables::Variables;

/// What the stack pointer holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackPointer {
    pub offset: OffsetVar,
    /// How many bytes it is below where it entered.
    pub depth: u32,
}

pub fn plan_stack_pointer(
    function: &Function,
    frame_bytes: u32,
    conventions: &Conventions,
    variables: &mut Variables,
) -> SecondaryMap<Block, Option<StackPointer>> {
    let after_last_call = |data: &BlockData| {
        data.insts.iter().rev().find_map(|inst| match inst.kind {
            Kind::Call { callee, .. } => Some(StackPointer {
                offset: conventions.of(callee.symbol()).exit.stack,
                depth: frame_bytes,
            }),
            _ => None,
        })
    };
    let mut predecessors = SecondaryMap::<Block, Vec<(Block, Option<StackPointer>)>>::new();
    for (block, data) in &function.blocks {
        let left = after_last_call(data);
        data.successors.iter().for_each(|&next| predecessors[next].push((block, left)));
    }

    let mut starts = SecondaryMap::new();
    let mut joins = SecondaryMap::<Block, bool>::new();
    let offset = conventions.of(Some(function.symbol)).entry.stack;
    starts[Block::from_u32(0)] = Some(StackPointer { offset, depth: 0 });
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in function.blocks.keys().skip(1) {
            if joins[block] {
                continue;
            }
            // A path not yet seen is taken to agree, so a loop without calls needs no trailer.
            let mut arriving =
                predecessors[block].iter().filter_map(|&(from, left)| left.or(starts[from]));
            let mut start = arriving.next();
            if arriving.any(|other| Some(other) != start) {
                joins[block] = true;
                start = Some(StackPointer { offset: variables.fresh_offset(), depth: frame_bytes });
            }
            changed |= std::mem::replace(&mut starts[block], start) != start;
        }
    }
    starts
}
