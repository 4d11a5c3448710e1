//! The stack pointer's offset at the start of each block.
//!
//! A function has no prologue: its frame lies below the stack pointer as it entered. The trailer
//! that gives `sp` a callee's offset also moves it past the frame, and the trailer for a return
//! moves it back. So only calls change `sp`, and a join needs trailers only if its paths last
//! called different functions.

use cranelift_entity::{EntityRef, PrimaryMap};
use fxa_program::OffsetVar;
use rustc_hash::FxHashMap;

use crate::abi::Conventions;
use crate::joins::{Arrival, Join, Joins};
use crate::machine::{Block, Function};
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
) -> PrimaryMap<Block, StackPointer> {
    let join_of = |block: Block| Join::new(block.index());
    let below_frame = |offset| StackPointer { offset, depth: frame_bytes };
    let mut joins = Joins::default();
    let entry = joins.add_many(function.blocks.len());
    let offset = conventions.of(Some(function.symbol)).entry.stack;
    joins.arrive(entry, Arrival::Value(StackPointer { offset, depth: 0 }));
    for (block, data) in &function.blocks {
        let left = match data.callees.last() {
            Some(&callee) => Arrival::Value(below_frame(conventions.of(callee).exit.stack)),
            None => Arrival::Join(join_of(block)),
        };
        data.successors.iter().for_each(|&next| joins.arrive(join_of(next), left));
    }
    joins.solve();

    let mut agreed = FxHashMap::default();
    let start = |block| match joins.resolve(join_of(block)) {
        Arrival::Value(unchanged) => unchanged,
        Arrival::Join(join) => {
            below_frame(*agreed.entry(join).or_insert_with(|| variables.fresh_offset()))
        }
    };
    function.blocks.keys().map(start).collect()
}
