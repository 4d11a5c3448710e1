//! Which spills can go straight to the window.
//!
//! Between calls, compiled code only adds constants to `sp`. So in each connected part of a unit,
//! `sp` is one unknown *base* plus a constant that is known at every block, and one check of the
//! base on the way in covers every plain access through `sp`.

use fxa_isa::{Op, Operation, Register};

use super::cfg::{Cfg, EdgeKind, End};
use super::liveness::set_of;
use crate::code::Decoded;
use crate::memory::window;

/// The most bytes that the accesses of one part may spread over.
const MAX_SPAN: i64 = window::BYTES as i64 / 2;

/// At the start of a block, `sp − bias` is the offset into the window of the lowest byte that its part
/// reaches, and the highest is less than `span` above it.
#[derive(Clone, Copy)]
pub(super) struct StackFrame {
    pub bias: u32,
    pub span: u32,
}

/// The frame of each block whose part spills, and moves `sp` only by constants that agree.
pub(super) fn stack_frames(cfg: &Cfg) -> Vec<Option<StackFrame>> {
    let count = cfg.blocks.len();
    let summaries: Vec<_> = (0..count).map(|block| Summary::of(cfg, block)).collect();
    let mut neighbours = vec![Vec::new(); count];
    for (from, block) in cfg.blocks.iter().enumerate() {
        for edge in &block.edges {
            if let EdgeKind::Forward(to) | EdgeKind::Back(to) = cfg.edge_kind(from, edge) {
                neighbours[from].push((to, summaries[from].added));
                neighbours[to].push((from, summaries[from].added.wrapping_neg()));
            }
        }
    }

    // Search each connected part from any block of it. A block's shift is its `sp` less that of the
    // first. Compiled code reaches a block with the same shift along every edge, and a job that
    // does not gets no frame.
    let (mut shifts, mut stack_frames) = (vec![None; count], vec![None; count]);
    for first in 0..count {
        if shifts[first].is_some() {
            continue;
        }
        shifts[first] = Some(0u32);
        let (mut part, mut next, mut agrees) = (vec![(first, 0u32)], 0, true);
        while let Some(&(block, shift)) = part.get(next) {
            agrees &= summaries[block].is_regular;
            for &(other, added) in &neighbours[block] {
                let expected = shift.wrapping_add(added);
                if shifts[other].is_none() {
                    part.push((other, expected));
                }
                agrees &= *shifts[other].get_or_insert(expected) == expected;
            }
            next += 1;
        }
        let accesses = part.iter().flat_map(|&(block, shift)| {
            summaries[block].accesses.iter().map(move |&(at, size)| (at.wrapping_add(shift), size))
        });
        if let Some((lowest, span)) = extent(accesses).filter(|_| agrees) {
            for &(block, shift) in &part {
                let bias = shift.wrapping_sub(lowest).wrapping_add(window::START);
                stack_frames[block] = Some(StackFrame { bias, span });
            }
        }
    }
    stack_frames
}

/// The lowest of some accesses and the bytes that they spread over, if they are close and aligned.
fn extent(accesses: impl Iterator<Item = (u32, u32)>) -> Option<(u32, u32)> {
    let mut accesses = accesses.peekable();
    let (origin, mut low, mut high) = (accesses.peek()?.0, 0, 0);
    for (at, size) in accesses {
        let distance = i64::from(at.wrapping_sub(origin) as i32);
        (low, high) = (distance.min(low), (distance + i64::from(size)).max(high));
        if distance % 4 != 0 || high - low > MAX_SPAN {
            return None;
        }
    }
    Some((origin.wrapping_add(low as u32), (high - low) as u32))
}

/// What a block does with `sp`.
struct Summary {
    added: u32,
    /// The address of each plain access less the `sp` that the block starts with, and its size.
    accesses: Vec<(u32, u32)>,
    /// It does nothing to `sp` but add constants.
    is_regular: bool,
}

impl Summary {
    fn of(cfg: &Cfg, block: usize) -> Self {
        let writes = |&Decoded { op, result, .. }: &Decoded| {
            let written = op.layout().result.map_or(0, |width| set_of(result, width));
            written >> Register::SP.index() & 1 != 0
        };
        let loads = cfg.blocks[block].edges.iter().filter_map(|edge| edge.load);
        let last = (cfg.blocks[block].end == End::Stream).then_some(cfg.blocks[block].body.end);
        let is_regular = !loads.chain(last).any(|pc| writes(cfg.at(pc)));
        let mut summary = Self { added: 0, accesses: Vec::new(), is_regular };
        for instruction in cfg.blocks[block].body.clone().map(|pc| cfg.at(pc)) {
            let Decoded { op, result, operands, constants, .. } = *instruction;
            let moved = summary.added.wrapping_add(constants[0]);
            match (op, result, operands) {
                (Op::Compute(Operation::Add), Register::SP, [Register::SP, Register::ZER, _]) => {
                    summary.added = moved;
                }
                _ if writes(instruction) => summary.is_regular = false,
                (Op::Load(width) | Op::Store(width), _, [Register::SP, ..]) => {
                    summary.accesses.push((moved, width.bytes()));
                }
                _ => {}
            }
        }
        summary
    }
}
