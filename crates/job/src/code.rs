//! A job's instructions, in the binary encoding, with their constants encrypted.

use fxa_cipher::{Block, Ciphertext, ForeignWord, Masked, OffsetBits, Padding, WordCipher};
use fxa_format::FileKind;
use fxa_isa::{Instruction, Op, Pc, decode, encode};

use crate::JobError;
use crate::wire::Reader;

/// The most constants that an opcode has.
pub const MAX_CONSTANTS: usize = 7;

/// The prefix words that carry one block.
const WORDS_PER_BLOCK: usize = 5;

/// Encoded instructions. Their shape is public and their constants are not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    bits: OffsetBits,
    words: Vec<u32>,
    length: usize,
}

/// The constants of one instruction beneath the encryption.
#[derive(Clone, Copy, Debug, Default)]
pub struct Constants {
    /// In the order of the opcode's layout, and then zeros.
    pub words: [Masked; MAX_CONSTANTS],
    /// The bit in the padding of a branch's first constant.
    pub diddle: bool,
}

#[inline]
fn padding(pc: Pc, op: Op, position: usize, diddle: bool) -> Padding {
    let carries_diddle = position == 0 && matches!(op, Op::Branch(_));
    Padding::constant(pc, op.code(), position as u8, diddle && carries_diddle)
}

fn ciphertext<const BLOCKS: usize>(_: usize, numbers: &[u128; BLOCKS]) -> Ciphertext {
    Ciphertext::from_blocks(&numbers.map(u128::to_le_bytes))
}

impl Constants {
    /// Decrypts those of the valid instruction at `pc`. Each must be in its own place.
    pub fn decrypt(
        cipher: &WordCipher,
        pc: Pc,
        instruction: &Instruction<Ciphertext>,
    ) -> Result<Self, ForeignWord> {
        let blocks = instruction.constants.iter().flat_map(Ciphertext::blocks).copied();
        let mut constants = Self::default();
        constants.decrypt_blocks(cipher, pc, instruction.op, blocks)?;
        Ok(constants)
    }

    #[inline]
    fn decrypt_blocks(
        &mut self,
        cipher: &WordCipher,
        pc: Pc,
        op: Op,
        sealed: impl Iterator<Item = Block>,
    ) -> Result<(), ForeignWord> {
        let (mut blocks, mut count) = ([Block::default(); 2 * MAX_CONSTANTS], 0);
        sealed.for_each(|block| (blocks[count], count) = (block, count + 1));
        cipher.decrypt_many(&mut blocks[..count], |position, word, found| {
            self.words[position] = word;
            self.diddle |= found.diddle();
            found == padding(pc, op, position, found.diddle())
        })
    }
}

impl Code {
    /// No instructions yet, with room for so many that have so many constants in all.
    pub fn with_capacity(bits: OffsetBits, instructions: usize, constants: usize) -> Self {
        // An instruction has one main word, and at most one far prefix.
        let words = 2 * instructions + WORDS_PER_BLOCK * bits.blocks() * constants;
        Self { bits, words: Vec::with_capacity(words), length: 0 }
    }

    /// The number of instructions.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no instructions.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Appends a valid instruction, binding the `value` of each constant to the pc, the opcode and
    /// its position.
    pub fn encrypt<K>(
        &mut self,
        cipher: &WordCipher,
        instruction: &Instruction<K>,
        diddle: bool,
        value: impl Fn(&K) -> Masked,
    ) {
        let (pc, Instruction { op, constants, .. }) = (self.length as Pc, instruction);
        let mut blocks = [Block::default(); 2 * MAX_CONSTANTS];
        let blocks = &mut blocks[..constants.len() * self.bits.blocks()];
        cipher.encrypt_many(blocks, |at| (value(&constants[at]), padding(pc, *op, at, diddle)));
        self.append(instruction, |position, size| &blocks[position * size..]);
    }

    /// Appends a valid instruction whose constants are already encrypted, at this code's width.
    pub fn push(&mut self, instruction: &Instruction<Ciphertext>) {
        self.append(instruction, |position, _| instruction.constants[position].blocks());
    }

    /// `blocks` is given a constant's position and the blocks in a word, and says where they start.
    #[inline]
    fn append<'a, K>(
        &mut self,
        instruction: &Instruction<K>,
        blocks: impl Fn(usize, usize) -> &'a [Block],
    ) {
        let number =
            |position, size, index: usize| u128::from_le_bytes(blocks(position, size)[index]);
        match self.bits.blocks() {
            1 => encode(&instruction.map(|at, _| [number(at, 1, 0)]), &mut self.words),
            _ => encode(
                &instruction.map(|at, _| [number(at, 2, 0), number(at, 2, 1)]),
                &mut self.words,
            ),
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
                1 => self.take::<1>(pc, &mut rest).map(|taken| taken.map(ciphertext)),
                _ => self.take::<2>(pc, &mut rest).map(|taken| taken.map(ciphertext)),
            };
            if instruction.is_err() {
                rest = &[];
            }
            Some(instruction)
        })
    }

    /// Shows `visit` each instruction with its constants decrypted, or fails at the first that is
    /// invalid or has a constant out of its place.
    pub fn decrypt(
        &self,
        cipher: &WordCipher,
        visit: impl FnMut(&Instruction<()>, &Constants),
    ) -> Result<(), JobError> {
        match self.bits.blocks() {
            _ if cipher.bits() != self.bits => Err(JobError::ForeignWord(FileKind::Job)),
            1 => self.decrypt_each::<1>(cipher, visit),
            _ => self.decrypt_each::<2>(cipher, visit),
        }
    }

    fn decrypt_each<const BLOCKS: usize>(
        &self,
        cipher: &WordCipher,
        mut visit: impl FnMut(&Instruction<()>, &Constants),
    ) -> Result<(), JobError> {
        let (mut pc, mut rest) = (0, &self.words[..]);
        while !rest.is_empty() {
            let sealed = self.take::<BLOCKS>(pc, &mut rest)?;
            let blocks = sealed.constants.as_flattened().iter().map(|number| number.to_le_bytes());
            let mut constants = Constants::default();
            (constants.decrypt_blocks(cipher, pc, sealed.op, blocks))
                .map_err(|_| JobError::ForeignWord(FileKind::Job))?;
            visit(&sealed.map(|_, _| ()), &constants);
            pc += 1;
        }
        Ok(())
    }

    #[inline]
    fn take<const BLOCKS: usize>(
        &self,
        pc: Pc,
        rest: &mut &[u32],
    ) -> Result<Instruction<[u128; BLOCKS]>, JobError> {
        let invalid = |error| JobError::InvalidCode { pc, error };
        let instruction = decode(rest).map_err(invalid)?;
        instruction.validate_at(pc, self.length).map_err(|error| invalid(error.into()))?;
        Ok(instruction)
    }

    pub(crate) fn write(&self, file: &mut Vec<u8>) {
        file.extend((size_of_val(&self.words[..]) as u64).to_le_bytes());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_opcode_has_more_constants_than_there_is_room_for() {
        let most = Op::ALL.iter().map(|op| op.layout().constants.len()).max();
        assert_eq!(most, Some(MAX_CONSTANTS));
    }
}
