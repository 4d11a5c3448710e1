//! Which registers a function keeps words in, and which pairs.
//!
//! regalloc2 has no pairs, so the two are separate classes. Most functions hold few 64-bit values at
//! once, and the pairs that one cannot need serve it as words.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_isa::{Register, Width};

use crate::abi::SCRATCH;
use crate::cells::SCRATCH_REGISTERS;
use crate::machine::{Block, End, Fixed, Function, Kind, Virtual};

pub struct Registers {
    /// The words that carry no argument or result, which are the first to be given out.
    pub temporaries: Vec<Register>,
    pub other_words: Vec<Register>,
    pub pairs: &'static [Register],
}

impl Registers {
    pub fn of(function: &Function) -> Self {
        let mut insts = function.blocks.values().flat_map(|block| &block.insts);
        let sweeps = insts.any(|inst| matches!(inst.kind, Kind::Sweep(_)));
        let reserved: &[_] = if sweeps { &SCRATCH_REGISTERS } else { &[SCRATCH] };
        let needed = pairs_held(function).max(pairs_passed(function)).min(Register::PAIRS.len());
        let (pairs, spare) = Register::PAIRS.split_at(needed);
        let spare = spare.iter().flat_map(|pair| pair.words(Width::Pair));
        let named = Register::ARGUMENTS.into_iter().chain([Register::V0, Register::RA]);
        Self {
            temporaries: Register::TEMPORARIES
                .into_iter()
                .filter(|t| !reserved.contains(t))
                .collect(),
            other_words: named.chain(spare).collect(),
            pairs,
        }
    }
}

/// How many pairs it takes to reach the last one that a call or a return names.
fn pairs_passed(function: &Function) -> usize {
    let mut most = 0;
    let mut note = |&(_, register): &Fixed| {
        most = most.max(Register::PAIRS.partition_point(|&pair| pair <= register));
    };
    for block in function.blocks.values() {
        for inst in &block.insts {
            match &inst.kind {
                Kind::Parameters(received) => received.iter().for_each(&mut note),
                Kind::Call { arguments, result, .. } => {
                    arguments.iter().chain(result).for_each(&mut note)
                }
                _ => {}
            }
        }
        if let End::Return { results, .. } = &block.end {
            results.iter().for_each(&mut note);
        }
    }
    most
}

/// No fewer than the most pairs that are live at once.
fn pairs_held(function: &Function) -> usize {
    let is_pair = |value: Virtual| function.widths[value] == Width::Pair;
    let mut homes = SecondaryMap::<Virtual, Option<Block>>::new();
    let mut between_blocks = EntitySet::new();
    let mut most_within = 0;
    // Definitions come before their uses in the order of blocks.
    for (block, data) in &function.blocks {
        between_blocks.extend(data.parameters.iter().copied().filter(|&value| is_pair(value)));
        for inst in &data.insts {
            inst.kind.for_each_write(|value| homes[value] = Some(block));
        }
        let mut live = Vec::new();
        let mut read = |live: &mut Vec<Virtual>, value| {
            if is_pair(value) && homes[value] != Some(block) {
                between_blocks.insert(value);
            } else if is_pair(value) && live.len() < Register::PAIRS.len() && !live.contains(&value)
            {
                live.push(value);
            }
        };
        data.end.for_each_read(|value| read(&mut live, value));
        for inst in data.insts.iter().rev() {
            inst.kind.for_each_write(|value| read(&mut live, value));
            most_within = most_within.max(live.len());
            inst.kind.for_each_write(|value| live.retain(|&other| other != value));
            inst.kind.for_each_read(|value| read(&mut live, value));
        }
    }
    match between_blocks.iter().count() + most_within {
        0 => 0,
        // The allocator needs one more to swap two.
        held => held + 1,
    }
}
