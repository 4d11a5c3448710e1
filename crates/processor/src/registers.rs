//! The two register files: ciphertext for the reference engine, and clear for the others.

use fxa_cipher::{Ciphertext, Masked, Padding, WordCipher};
use fxa_isa::Register;
use zeroize::Zeroize;

/// Every register's word, by number. That of `zer` is zero.
pub(crate) type RegisterWords = [Masked; Register::COUNT];

pub(crate) trait RegisterFile {
    /// `zer` reads as zero, which is how an absent operand adds nothing.
    fn read(&mut self, register: Register) -> Masked;

    /// No valid instruction writes `zer`.
    fn write(&mut self, register: Register, word: Masked);

    fn read_all(&mut self) -> RegisterWords {
        let mut words = RegisterWords::default();
        Register::all().for_each(|register| words[register.index()] = self.read(register));
        words
    }
}

/// Registers in clear inside the core, with their offsets on.
pub(crate) struct ClearRegisters {
    /// The low lanes, which are all that 32-bit words have. That of `zer` stays zero.
    pub low: [u32; Register::COUNT],
    /// The high lanes. The low lanes of these words mean nothing.
    pub high: RegisterWords,
}

impl ClearRegisters {
    pub fn new(words: &RegisterWords) -> Self {
        Self { low: words.map(Masked::low), high: *words }
    }
}

impl RegisterFile for ClearRegisters {
    #[inline]
    fn read(&mut self, register: Register) -> Masked {
        self.high[register.index()].with_low(self.low[register.index()])
    }

    #[inline]
    fn write(&mut self, register: Register, word: Masked) {
        self.low[register.index()] = word.low();
        self.high[register.index()] = word;
    }
}

impl Drop for ClearRegisters {
    fn drop(&mut self) {
        self.low.zeroize();
        self.high.zeroize();
    }
}

/// Registers that hold ciphertext: each read decrypts, and each write encrypts with a new nonce.
pub(crate) struct EncryptedRegisters {
    cipher: WordCipher,
    words: [(Ciphertext, Padding); Register::COUNT],
    pub reads: u64,
    pub writes: u64,
}

impl EncryptedRegisters {
    /// Nothing else may encrypt registers under `cipher`.
    pub fn new(cipher: WordCipher, words: &RegisterWords) -> Self {
        let words = std::array::from_fn(|index| {
            let padding = Padding::register(index as u64);
            (cipher.encrypt(words[index], padding), padding)
        });
        Self { cipher, words, reads: 0, writes: Register::COUNT as u64 }
    }

    /// What an operator sees in `register`. `zer` holds no word.
    pub fn ciphertext(&self, register: Register) -> Option<Ciphertext> {
        (register != Register::ZER).then(|| self.words[register.index()].0)
    }
}

impl RegisterFile for EncryptedRegisters {
    fn read(&mut self, register: Register) -> Masked {
        if register == Register::ZER {
            return Masked::default();
        }
        self.reads += 1;
        let (word, padding) = &self.words[register.index()];
        self.cipher.decrypt(word, *padding).expect("only the core writes registers")
    }

    fn write(&mut self, register: Register, word: Masked) {
        let padding = Padding::register(self.writes);
        self.writes += 1;
        self.words[register.index()] = (self.cipher.encrypt(word, padding), padding);
    }
}
