//! The units that are translated one at a time, and the hotness of each.

use std::ops::Range;

use fxa_isa::{Op, Pc};

use super::backend::HostCode;
use super::cfg::Cfg;
use crate::code::Decoded;
use crate::interp::Interp;

/// Translating an instruction takes some thousands of times as long as interpreting it. A unit is hot
/// once it has been interpreted for this many steps for each, and for so many more that stand for the fixed cost.
const STEPS_PER_INSTRUCTION: u64 = 1000;
const FIXED_INSTRUCTIONS: usize = 30;

/// Where translated code finds the unit that starts at one pc. Zero stands for none.
pub(super) type Callee = [usize; 2];
/// The element for `jal`, and that for `jalr`, which is set only if the unit starts with `enter`.
pub(super) const DIRECT: usize = 0;
pub(super) const INDIRECT: usize = 1;

/// What a translation speculates on. One that proves wrong is dropped for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Assumptions {
    /// Spills are in the window.
    pub windowed: bool,
    /// Keyed accesses are often not aligned, so a dearer check that allows for it pays.
    pub unaligned: bool,
}

/// The host code for the parts of a unit that had run when it was made.
pub(super) struct Translation {
    pub code: HostCode,
    /// In order.
    pub entries: Vec<Pc>,
}

/// A function, as far as the code shows: what lies between two places that a call can reach.
/// One that is too much to translate is cut in two.
pub(super) struct Unit {
    pub range: Range<Pc>,
    pub assumptions: Assumptions,
    /// Where the interpreter was each time that the unit was translated.
    pub hot: Vec<Pc>,
    pub translation: Option<Translation>,
    /// The scout of that translation, once one has been wanted.
    pub scout: Option<Option<Translation>>,
    /// The time that it has spent in the interpreter since it was last translated, in steps.
    pub hotness: u64,
    /// The hotness at which to think about translating it.
    pub threshold: u64,
}

impl Unit {
    pub fn new(range: Range<Pc>) -> Self {
        let assumptions = Assumptions { windowed: true, unaligned: false };
        Self {
            range,
            assumptions,
            hot: Vec::new(),
            translation: None,
            scout: None,
            hotness: 0,
            threshold: 0,
        }
    }

    /// The parts of it that have run, or with `whole` all of it.
    pub fn cfg<'a>(&self, interp: &'a Interp, whole: bool) -> Option<Cfg<'a>> {
        let wanted = |pc| whole || interp.has_reached(pc);
        Cfg::find(&interp.code, self.range.clone(), &self.hot, wanted)
    }

    /// The hotness that justifies translating `size` instructions. It doubles with each translation,
    /// so that no job can have many.
    pub fn translation_cost(&self, size: usize) -> u64 {
        let once = (size + FIXED_INSTRUCTIONS) as u64 * STEPS_PER_INSTRUCTION;
        once.saturating_mul(2u64.saturating_pow(self.hot.len() as u32))
    }
}

/// Cuts the code into units.
pub(super) fn cut(code: &[Decoded]) -> Vec<Unit> {
    let mut starts = vec![0, code.len() as Pc];
    for (pc, instruction) in (0..).zip(code) {
        match instruction.op {
            Op::Call => starts.push(instruction.target(pc)),
            Op::Enter => starts.push(pc),
            _ => {}
        }
    }
    starts.sort_unstable();
    starts.dedup();
    starts.array_windows().map(|&[start, end]| Unit::new(start..end)).collect()
}

/// The index of the unit that has `pc`, if the code reaches that far.
pub(super) fn at(units: &[Unit], pc: Pc) -> Option<usize> {
    let index = units.partition_point(|unit| unit.range.end <= pc);
    (index < units.len()).then_some(index)
}
