//! One instruction, with constants of any kind.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Immediate, Op, Register, Stream, Width};

/// A position in the code, counted in instructions. Prefix words do not count.
pub type Pc = u32;

/// An instruction whose constants are `K`s. Fields that its opcode lacks are `zer` or zero.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Instruction<K> {
    /// The opcode.
    pub op: Op,
    /// The register written, `r0`.
    pub result: Register,
    /// The registers read, `r1` to `r3`.
    pub operands: [Register; 3],
    /// The unencrypted number, `i`.
    pub immediate: i32,
    /// One for each entry of [`Layout::constants`](crate::Layout::constants). The first constant
    /// of a branch carries the diddle bit.
    pub constants: SmallVec<[K; 3]>,
}

/// Why an instruction's fields do not fit its opcode.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidInstruction {
    /// `zer` stands where a word is needed.
    #[error("`{0}` needs a register where it has `zer`")]
    MissingRegister(&'static str),
    /// A pair is named by an odd register.
    #[error("`{0}` cannot name a pair: a pair starts at an even register")]
    OddPair(Register),
    /// A field that the opcode lacks is set.
    #[error("`{0}` has a field that its opcode lacks")]
    StrayField(&'static str),
    /// There are too many constants or too few.
    #[error("`{0}` takes {1} constants")]
    ConstantCount(&'static str, usize),
    /// The stream does not exist, or runs the other way.
    #[error("`{0}` cannot use stream {1}")]
    Stream(&'static str, i32),
    /// A jump leaves the code.
    #[error("`{0}` jumps outside the code")]
    Target(&'static str),
}

impl<K> Instruction<K> {
    /// An instruction with no immediate. `result` is ignored by an opcode that does not name one.
    pub fn new(
        op: Op,
        result: Register,
        operands: &[Register],
        constants: impl IntoIterator<Item = K>,
    ) -> Self {
        let layout = op.layout();
        let result = match layout.result {
            None => Register::ZER,
            Some(_) if layout.links => Register::RA,
            Some(_) => result,
        };
        let operands = std::array::from_fn(|i| operands.get(i).copied().unwrap_or(Register::ZER));
        Self { op, result, operands, immediate: 0, constants: constants.into_iter().collect() }
    }

    /// The same instruction with each constant converted. `convert` also gets its position.
    pub fn map<L>(&self, mut convert: impl FnMut(usize, &K) -> L) -> Instruction<L> {
        let converted = self.try_map(|position, k| Ok(convert(position, k)));
        converted.unwrap_or_else(|never: std::convert::Infallible| match never {})
    }

    /// [`Instruction::map`] with a conversion that can fail.
    pub fn try_map<L, E>(
        &self,
        mut convert: impl FnMut(usize, &K) -> Result<L, E>,
    ) -> Result<Instruction<L>, E> {
        let mut constants = SmallVec::new();
        for (position, constant) in self.constants.iter().enumerate() {
            constants.push(convert(position, constant)?);
        }
        let Self { op, result, operands, immediate, .. } = *self;
        Ok(Instruction { op, result, operands, immediate, constants })
    }

    /// The registers written, low half first.
    pub fn written(&self) -> impl Iterator<Item = Register> + use<K> {
        let result = self.result;
        self.op.layout().result.into_iter().flat_map(move |width| result.words(width))
    }

    /// The registers read, each half of a pair apart, without `zer`.
    pub fn read(&self) -> impl Iterator<Item = Register> + use<K> {
        (self.operands.into_iter().zip(&self.op.layout().operands))
            .filter(|&(register, _)| register != Register::ZER)
            .flat_map(|(register, &width)| register.words(width))
    }

    /// Where this instruction, standing at `pc`, jumps to, if its immediate says.
    pub fn target(&self, pc: Pc) -> Option<Pc> {
        match self.op.layout().immediate {
            Immediate::Relative => Some(pc.wrapping_add(1).wrapping_add_signed(self.immediate)),
            Immediate::Absolute => Some(self.immediate as Pc),
            Immediate::None | Immediate::LastIndex | Immediate::Stream => None,
        }
    }

    /// Makes this instruction, standing at `pc`, jump to `target`.
    pub fn set_target(&mut self, pc: Pc, target: Pc) {
        let relative = self.op.layout().immediate == Immediate::Relative;
        self.immediate = if relative { target.wrapping_sub(pc + 1) } else { target } as i32;
    }

    /// Checks that the fields fit the opcode.
    pub fn validate(&self) -> Result<(), InvalidInstruction> {
        let (layout, mnemonic) = (self.op.layout(), self.op.mnemonic());
        let check = |register: Register, width: Option<Width>, optional: bool| match width {
            None if register != Register::ZER => Err(InvalidInstruction::StrayField(mnemonic)),
            Some(_) if register == Register::ZER && !optional => {
                Err(InvalidInstruction::MissingRegister(mnemonic))
            }
            Some(Width::Pair) if register == register.high() => {
                Err(InvalidInstruction::OddPair(register))
            }
            _ => Ok(()),
        };
        check(self.result, layout.result, false)?;
        for (index, &register) in self.operands.iter().enumerate() {
            check(register, layout.operands.get(index).copied(), index >= layout.optional_from)?;
        }
        if (layout.links && self.result != Register::RA)
            || (layout.immediate == Immediate::None && self.immediate != 0)
        {
            return Err(InvalidInstruction::StrayField(mnemonic));
        }
        if self.constants.len() != layout.constants.len() {
            return Err(InvalidInstruction::ConstantCount(mnemonic, layout.constants.len()));
        }
        if layout.immediate == Immediate::Stream
            && !Stream::from_number(self.immediate).is_some_and(|stream| self.op.may_use(stream))
        {
            return Err(InvalidInstruction::Stream(mnemonic, self.immediate));
        }
        Ok(())
    }

    /// [`Instruction::validate`], and that from `pc` it jumps only within `length` instructions.
    pub fn validate_at(&self, pc: Pc, length: usize) -> Result<(), InvalidInstruction> {
        self.validate()?;
        let furthest = match self.op {
            Op::JumpTable => Some(u64::from(pc) + 1 + u64::from(self.immediate as u32)),
            _ => self.target(pc).map(u64::from),
        };
        match furthest {
            Some(target) if target >= length as u64 => {
                Err(InvalidInstruction::Target(self.op.mnemonic()))
            }
            _ => Ok(()),
        }
    }
}
