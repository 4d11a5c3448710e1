//! Checks that a program can be sealed. Whether its offsets are right is the checker's question.

use std::ops::Range;

use fxa_isa::{InvalidInstruction, Op, Pc, Register, memory_map};

use crate::{Constant, Form, OffsetVar, Program};

/// A way in which a program is malformed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidProgram {
    /// There is nothing to run.
    #[error("the program has no instructions")]
    Empty,
    /// An instruction's fields do not fit its opcode.
    #[error("instruction {0}: {1}")]
    Instruction(Pc, InvalidInstruction),
    /// A diddle bit is on something other than a branch's first constant.
    #[error("instruction {0}: only the first constant of a branch carries a diddle bit")]
    Diddle(Pc),
    /// Variables or coins are numbered beyond their count, or far beyond the code's needs.
    #[error("offset variables and coins must be numbered from zero, without long gaps")]
    Numbering,
    /// Data is misaligned, out of order or outside the data region.
    #[error("the data at {0:#x} is misaligned, out of order or outside the data region")]
    Data(u32),
    /// A stripe, a convention or an indexed load names what the program lacks.
    #[error("a stripe or a convention names a word that is not a cell, or a load names no stripe")]
    Cells,
    /// A `.declassify` or `.reveal` mark is out of order, or on no instruction.
    #[error("each `.declassify` or `.reveal` must stand before an instruction of its own")]
    Reveals,
    /// Functions are out of order, start outside the code, or give `zer` an offset.
    #[error("the function at instruction {0} is out of place or gives `zer` an offset")]
    Function(Pc),
}

/// Room for gaps in hand-written assembly, small enough that drawing a scheme stays cheap.
const SPARE_NUMBERS: u64 = 1 << 16;

impl Program {
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.code.iter().flat_map(|instruction| &instruction.constants)
    }

    /// Every mention of an offset variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = OffsetVar> {
        let forms =
            self.constants().map(|k| &k.form).chain(self.cells.iter().map(|cell| &cell.word));
        let conventions =
            self.functions.iter().flat_map(|function| [&function.entry, &function.exit]);
        let agreed = conventions.flat_map(|convention| {
            let cells = convention.cells.iter().map(|agreed| agreed.1);
            convention.registers.iter().map(|agreed| agreed.1).chain(cells)
        });
        forms.flat_map(Form::terms).map(|term| term.0).chain(agreed)
    }

    /// Checks that the program is well formed.
    pub fn validate(&self) -> Result<(), InvalidProgram> {
        self.validate_code()?;
        self.validate_numbering()?;
        for segments in [&self.data, &self.public_data] {
            validate_extents(
                segments.iter().map(|segment| (segment.address, segment.bytes.len())),
                4,
            )?;
        }
        // A range that runs backwards wraps round, and so leaves the data region.
        let length = |range: &Range<u32>| range.end.wrapping_sub(range.start) as usize;
        validate_extents(self.secret_data.iter().map(|range| (range.start, length(range))), 1)?;
        validate_extents(self.cells.iter().map(|cell| (cell.address, 4)), 4)?;
        self.validate_stripes()?;
        for marks in [&self.declassified, &self.untrusted_reveals] {
            let marks = marks.iter().map(|&pc| pc as usize);
            if !marks.chain([self.code.len()]).is_sorted_by(|a, b| a < b) {
                return Err(InvalidProgram::Reveals);
            }
        }
        let mut earliest = 0;
        for function in &self.functions {
            let mut agreed = function.entry.registers.iter().chain(&function.exit.registers);
            if !(earliest..self.code.len() as Pc).contains(&function.start)
                || agreed.any(|agreed| agreed.0 == Register::ZER)
            {
                return Err(InvalidProgram::Function(function.start));
            }
            earliest = function.start + 1;
        }
        Ok(())
    }

    fn validate_code(&self) -> Result<(), InvalidProgram> {
        if self.code.is_empty() {
            return Err(InvalidProgram::Empty);
        }
        for (pc, instruction) in (0..).zip(&self.code) {
            (instruction.validate_at(pc, self.code.len()))
                .map_err(|invalid| InvalidProgram::Instruction(pc, invalid))?;
            let may_diddle = usize::from(matches!(instruction.op, Op::Branch(_)));
            let mut others = instruction.constants.iter().skip(may_diddle);
            if others.any(|constant| constant.coin.is_some_and(|used| used.diddles)) {
                return Err(InvalidProgram::Diddle(pc));
            }
        }
        Ok(())
    }

    fn validate_stripes(&self) -> Result<(), InvalidProgram> {
        let is_cell =
            |address: &u32| self.cells.binary_search_by_key(address, |cell| cell.address).is_ok();
        let conventions =
            self.functions.iter().flat_map(|function| [&function.entry, &function.exit]);
        let agreed = conventions.flat_map(|convention| &convention.cells).map(|agreed| &agreed.0);
        let valid = self.stripes.iter().flatten().chain(agreed).all(is_cell)
            && self.stripes.iter().all(|stripe| !stripe.is_empty())
            && self.indexed_loads.is_sorted_by(|a, b| a.0 < b.0)
            && self.indexed_loads.iter().all(|load| (load.0 as usize) < self.code.len())
            && self.indexed_loads.iter().all(|load| (load.1 as usize) < self.stripes.len());
        if valid { Ok(()) } else { Err(InvalidProgram::Cells) }
    }

    fn validate_numbering(&self) -> Result<(), InvalidProgram> {
        let coins = self.constants().filter_map(|k| Some(k.coin?.coin.as_u32()));
        let valid = self.offsets >= Self::FIRST_FREE_OFFSET
            && is_dense(self.offsets, self.variables().map(OffsetVar::as_u32))
            && is_dense(self.coins, coins);
        if valid { Ok(()) } else { Err(InvalidProgram::Numbering) }
    }
}

/// Whether every number is below `count`, and `count` is not far above how many there are.
fn is_dense(count: u32, mut numbers: impl Iterator<Item = u32>) -> bool {
    let mentions = numbers.try_fold(0, |seen: u64, number| (number < count).then_some(seen + 1));
    mentions.is_some_and(|mentions| u64::from(count) <= mentions + SPARE_NUMBERS)
}

fn validate_extents(
    extents: impl Iterator<Item = (u32, usize)>,
    alignment: u64,
) -> Result<(), InvalidProgram> {
    let mut earliest = u64::from(memory_map::DATA.start);
    for (address, length) in extents {
        let (start, end) = (u64::from(address), u64::from(address) + length as u64);
        if start < earliest
            || end > u64::from(memory_map::DATA.end)
            || (start | end) % alignment != 0
        {
            return Err(InvalidProgram::Data(address));
        }
        earliest = end;
    }
    Ok(())
}
