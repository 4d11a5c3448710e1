//! Finds where an oblivious program breaks its promise: a branch or an address that depends on a
//! secret which the user did not reveal.

use std::collections::BTreeMap;

use fxa_isa::{Instruction, Pc};
use fxa_processor::Step;
use fxa_program::{Constant, Program};

use super::taint::{Leak, Taint, chooses_a_way};

/// What a run of an oblivious program showed.
#[derive(Default)]
pub struct Leaks {
    /// How many branches and accesses it made.
    pub tested: u64,
    /// The instructions that showed a secret, each with what it showed and how often.
    pub sites: BTreeMap<Pc, (Leak, u64)>,
}

pub struct LeakFinder<'a> {
    /// The taint less what the user revealed, if the user revealed anything.
    unrevealed: Option<Taint<'a>>,
    pub leaks: Leaks,
}

impl<'a> LeakFinder<'a> {
    pub fn new(program: &'a Program) -> Self {
        let revealed = &program.declassified;
        Self {
            unrevealed: (!revealed.is_empty()).then(|| Taint::new(program, revealed)),
            leaks: Leaks::default(),
        }
    }

    /// `leak` is what the step shows if nothing counts as revealed.
    pub fn follow(&mut self, instruction: &Instruction<Constant>, step: &Step, leak: Option<Leak>) {
        let leak = self.unrevealed.as_mut().map_or(leak, |taint| taint.follow(instruction, step));
        self.leaks.tested += u64::from(step.access.is_some() || chooses_a_way(instruction.op));
        if let Some(leak) = leak {
            self.leaks.sites.entry(step.pc).or_insert((leak, 0)).1 += 1;
        }
    }
}
