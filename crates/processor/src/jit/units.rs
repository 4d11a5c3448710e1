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
    fn new(range: Range<Pc>) -> Self {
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

/// All the units of a job's code.
pub(super) struct Units {
    pub all: Vec<Unit>,
    /// For each pc, the index of its unit.
    indices: Vec<u32>,
}

impl Units {
    pub fn cut(code: &[Decoded]) -> Self {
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
        let mut units = Self { all: Vec::new(), indices: vec![0; code.len()] };
        starts.array_windows().for_each(|&[start, end]| units.add(start..end));
        units
    }

    fn add(&mut self, range: Range<Pc>) {
        self.indices[range.start as usize..range.end as usize].fill(self.all.len() as u32);
        self.all.push(Unit::new(range));
    }

    /// Replaces a unit with its two halves.
    pub fn split(&mut self, index: usize) {
        let Range { start, end } = self.all[index].range;
        self.all[index] = Unit::new(start..start.midpoint(end));
        self.add(start.midpoint(end)..end);
    }

    /// The index of the unit that has `pc`, if the code reaches that far.
    #[inline]
    pub fn at(&self, pc: Pc) -> Option<usize> {
        self.indices.get(pc as usize).map(|&index| index as usize)
    }
}
