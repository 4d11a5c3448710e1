//! A job's instructions, in the binary encoding, with their constants encrypted.

use fxa_cipher::{Ciphertext, ForeignWord, Masked, OffsetBits, Padding, WordCipher};
use fxa_isa::{DecodeError, Instruction, Op, Pc, decode, encode};

use crate::JobError;
use crate::wire::Reader;

/// Encoded instructions. Their shape is public and their constants are not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    bits: OffsetBits,
    words: Vec<u32>,
    length: usize,
}

fn padding(pc: Pc, op: Op, position: usize, diddle: bool) -> Padding {
    let carries_diddle = position == 0 && matches!(op, Op::Branch(_));
    Padding::constant(pc, op.code(), position as u8, diddle && carries_diddle)
}

/// Decrypts one constant of the instruction at `pc`, and says whether it carries a set diddle bit.
#[inline]
pub fn decrypt_constant(
    cipher: &WordCipher,
    pc: Pc,
    instruction: &Instruction<Ciphertext>,
    position: usize,
) -> Result<(Masked, bool), ForeignWord> {
    let belongs = |found: Padding| found == padding(pc, instruction.op, position, found.diddle());
    let (constant, found) = cipher.decrypt_where(&instruction.constants[position], belongs)?;
    Ok((constant, found.diddle()))
}

impl Code {
    /// No instructions yet.
    pub fn new(bits: OffsetBits) -> Self {
        Self { bits, words: Vec::new(), length: 0 }
    }

    /// The number of instructions.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no instructions.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Appends a valid instruction, binding each constant to the pc, the opcode and its position.
    pub fn encrypt(
        &mut self,
        cipher: &WordCipher,
        instruction: &Instruction<Masked>,
        diddle: bool,
    ) {
        let (pc, op) = (self.length as Pc, instruction.op);
        self.push(&instruction.map(|at, &k| cipher.encrypt(k, padding(pc, op, at, diddle))));
    }

    /// Appends a valid instruction whose constants are already encrypted, at this code's width.
    pub fn push(&mut self, instruction: &Instruction<Ciphertext>) {
        fn numbers<const BLOCKS: usize>(_: usize, constant: &Ciphertext) -> [u128; BLOCKS] {
            std::array::from_fn(|index| u128::from_le_bytes(constant.blocks()[index]))
        }
        match self.bits.blocks() {
            1 => encode(&instruction.map(numbers::<1>), &mut self.words),
            _ => encode(&instruction.map(numbers::<2>), &mut self.words),
        }
        self.length += 1;
    }

    /// Decodes and validates each instruction in turn. Nothing follows an error.
    pub fn instructions(&self) -> impl Iterator<Item = Result<Instruction<Ciphertext>, JobError>> {
        let mut rest = &self.words[..];
        (0..).map_while(move |pc| {
            if rest.is_empty() {
                return None;
            }
            let instruction = match self.bits.blocks() {
                1 => self.take::<1>(pc, &mut rest),
                _ => self.take::<2>(pc, &mut rest),
            };
            if instruction.is_err() {
                rest = &[];
            }
            Some(instruction.map_err(|error| JobError::InvalidCode { pc, error }))
        })
    }

    fn take<const BLOCKS: usize>(
        &self,
        pc: Pc,
        rest: &mut &[u32],
    ) -> Result<Instruction<Ciphertext>, DecodeError> {
        let instruction = decode::<BLOCKS>(rest)?;
        instruction.validate_at(pc, self.length)?;
        Ok(instruction.map(|_, numbers| Ciphertext::from_blocks(&numbers.map(u128::to_le_bytes))))
    }

    pub(crate) fn write(&self, file: &mut Vec<u8>) {
        file.extend((4 * self.words.len() as u64).to_le_bytes());
        file.extend(self.words.iter().flat_map(|word| word.to_le_bytes()));
    }

    pub(crate) fn read(reader: &mut Reader, bits: OffsetBits) -> Option<Self> {
        let (words, []) = reader.counted()?.as_chunks() else { return None };
        let words: Vec<_> = words.iter().copied().map(u32::from_le_bytes).collect();
        // Each instruction has one main word, and only a main word has its top bit clear.
        let length = words.iter().filter(|&&word| word >> 31 == 0).count();
        i32::try_from(length).is_ok().then_some(Self { bits, words, length })
    }
}
