//! Registers and memory at rest: a job's starting state, or a checkpoint's.

use fxa_cipher::{
    Block, Ciphertext, Ciphertexts, ForeignWord, JobCipher, LINE_WORDS, LineNumber, Masked,
    OffsetBits, Padding, WordCipher,
};
use fxa_isa::Register;

use crate::wire::{Put, Reader};

/// The words of one line, with their offsets on.
pub type Line = [Masked; LINE_WORDS];

/// Every register, and the lines of memory that have been written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// Each register but `zer`.
    pub registers: Ciphertexts,
    /// For each line, its address and then its words. The order must not follow nominal addresses.
    pub lines: Ciphertexts,
}

fn register_padding(register: Register) -> Padding {
    Padding::saved_register(register.into())
}

impl Image {
    /// An image of these registers, with no memory yet.
    pub fn new(cipher: &WordCipher, mut contents: impl FnMut(Register) -> Masked) -> Self {
        let mut registers = Ciphertexts::new(cipher.bits());
        registers.extend(Register::all().map(|r| cipher.encrypt(contents(r), register_padding(r))));
        Self { registers, lines: Ciphertexts::new(cipher.bits()) }
    }

    /// Adds a line. Its address is under `job`, and its words are under `cipher`.
    pub fn push_line(
        &mut self,
        job: &JobCipher,
        cipher: &WordCipher,
        line: LineNumber,
        words: &Line,
    ) {
        let size = cipher.bits().blocks();
        let mut blocks = [Block::default(); 2 * LINE_WORDS];
        let blocks = &mut blocks[..size * LINE_WORDS];
        cipher.encrypt_line(words, Padding::saved_line(line), blocks);
        self.lines.push(job.encrypt_address(line));
        self.lines.extend(blocks.chunks(size).map(Ciphertext::from_blocks));
    }

    /// Decrypts a register other than `zer`.
    pub fn register(&self, cipher: &WordCipher, register: Register) -> Result<Masked, ForeignWord> {
        let word = register.index().checked_sub(1).and_then(|index| self.registers.get(index));
        cipher.decrypt(&word.ok_or(ForeignWord)?, register_padding(register))
    }

    /// Decrypts each line in turn.
    pub fn decrypt_lines(
        &self,
        job: &JobCipher,
        cipher: &WordCipher,
    ) -> impl Iterator<Item = Result<(LineNumber, Line), ForeignWord>> {
        let size = cipher.bits().blocks();
        let (blocks, _) = self.lines.as_bytes().as_chunks();
        blocks.chunks(size * (1 + LINE_WORDS)).map(move |entry| {
            let (address, words) = entry.split_at_checked(size).ok_or(ForeignWord)?;
            let line = job.decrypt_address(&Ciphertext::from_blocks(address))?;
            Ok((line, cipher.decrypt_line(words, Padding::saved_line(line))?))
        })
    }

    pub(crate) fn write(&self, file: &mut Vec<u8>) {
        file.put_counted(self.registers.as_bytes());
        file.put_counted(self.lines.as_bytes());
    }

    pub(crate) fn read(reader: &mut Reader, bits: OffsetBits) -> Option<Self> {
        Some(Self { registers: reader.ciphertexts(bits)?, lines: reader.ciphertexts(bits)? })
    }
}
