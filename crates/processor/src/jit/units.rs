//! The units that are translated one at a time, and how each earns it.

use std::ops::Range;

use fxa_isa::{Op, Pc};

use super::backend::HostCode;
use crate::code::Decoded;

/// A longer function is cut into units of this length, which bounds the pause for a translation.
const MAX_UNIT_INSTRUCTIONS: usize = 1 << 14;

/// Translating an instruction takes some hundreds of times as long as interpreting it, so a unit is
/// translated once it has cost about that much. This many more instructions stand for the fixed cost.
const STEPS_PER_INSTRUCTION: u64 = 250;
const FIXED_INSTRUCTIONS: u64 = 100;

/// Where translated code finds the unit that starts at one pc. Zero stands for none.
pub(super) type Callee = [usize; 2];
/// The element for `jal`, and that for `jalr`, which is set only if the unit starts with `enter`.
pub(super) const DIRECT: usize = 0;
pub(super) const INDIRECT: usize = 1;

/// The guesses that a translation makes. One that proves wrong is dropped for good.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Style {
    /// Spills are in the window.
    pub windowed: bool,
    /// Keyed accesses are often not aligned, so a dearer check that allows for it pays.
    pub unaligned: bool,
}

/// A function, as far as the code shows: what lies between two places that a call can reach.
pub(super) struct Unit {
    pub range: Range<Pc>,
    pub style: Style,
    /// Places where its translation was found to need an entry.
    pub more_entries: Vec<Pc>,
    pub code: Option<HostCode>,
    /// The steps that it may yet be interpreted for before it is translated, or translated again.
    pub patience: u64,
    translations: u32,
}

impl Unit {
    fn cost(&self) -> u64 {
        (self.range.len() as u64 + FIXED_INSTRUCTIONS) * STEPS_PER_INSTRUCTION
    }

    /// Each translation must be waited for longer than the last, so that none can be had often.
    pub fn count_translation(&mut self) {
        self.translations += 1;
        self.patience = self.cost().saturating_mul(4u64.saturating_pow(self.translations));
    }
}

/// Cuts the code into units. With `at_once`, none has any patience.
pub(super) fn cut(code: &[Decoded], at_once: bool) -> Vec<Unit> {
    let mut starts = vec![0, code.len() as Pc];
    for (pc, instruction) in (0..).zip(code) {
        match instruction.op {
            Op::Call => starts.push(instruction.target(pc)),
            Op::Enter => starts.push(pc),
            _ => {}
        }
    }
    starts.sort_unstable();
    let pieces = starts.array_windows().flat_map(|&[start, end]| {
        let piece = move |start: Pc| start..end.min(start + MAX_UNIT_INSTRUCTIONS as Pc);
        (start..end).step_by(MAX_UNIT_INSTRUCTIONS).map(piece)
    });
    let unit = |range| {
        let (style, more_entries) = (Style { windowed: true, unaligned: false }, Vec::new());
        let unit = Unit { range, style, more_entries, code: None, patience: 0, translations: 0 };
        Unit { patience: if at_once { 0 } else { unit.cost() }, ..unit }
    };
    pieces.map(unit).collect()
}
