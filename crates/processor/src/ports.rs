//! Where input enters the core and output leaves it.

use std::collections::VecDeque;

use fxa_cipher::{Ciphertext, Ciphertexts, ForeignWord, WordCipher};
use fxa_isa::Stream;
use fxa_job::{Cause, EncryptedEnding, Ending, PerInput, StreamCipher, UnlockedJob};

use crate::machine::Trap;
use crate::report::aes_blocks_per_word;

pub(crate) struct Ports {
    job: UnlockedJob,
    run_cipher: WordCipher,
    /// The bytes read from each stream. The position stays on the word that ends it.
    pub read: PerInput<u64>,
    /// Words from a host, which follow those in the job.
    pub streamed: PerInput<VecDeque<Ciphertext>>,
    /// The output that nobody has taken yet.
    pub output: Ciphertexts,
    output_limit: u64,
    /// The bytes written, taken or not.
    written: u64,
}

impl Ports {
    pub fn new(job: &UnlockedJob, run_cipher: WordCipher, output_limit: u64) -> Self {
        Self {
            job: job.clone(),
            read: PerInput::default(),
            streamed: PerInput::default(),
            output: Ciphertexts::new(run_cipher.bits()),
            run_cipher,
            output_limit,
            written: 0,
        }
    }

    fn under<'a>(&'a self, words: &'a WordCipher) -> StreamCipher<'a> {
        StreamCipher { words, offsets: &self.job.cipher().offsets }
    }

    /// Takes the next byte of an input stream, or `None` at its end.
    pub fn read(&mut self, stream: Stream) -> Result<Option<u8>, Trap> {
        let byte = self.peek(stream)?;
        if byte.is_some() {
            self.read[stream] += 1;
            self.streamed[stream].pop_front();
        }
        Ok(byte)
    }

    /// The same, but leaves the byte there.
    pub fn peek(&self, stream: Stream) -> Result<Option<u8>, Trap> {
        let position = self.read[stream];
        let sealed = &self.job.contents().input[stream];
        let (word, cipher) = if position < sealed.len() as u64 {
            (sealed.get(position as usize), &self.job.cipher().words)
        } else {
            (self.streamed[stream].front().copied(), &self.run_cipher)
        };
        let word = word.ok_or(Trap::NeedsInput(stream))?;
        let byte = self.under(cipher).decrypt_input(stream, position, &word);
        byte.map_err(|_| Trap::Fault(Cause::Tampered, 0))
    }

    pub fn write(&mut self, stream: Stream, byte: u8) -> Result<(), Trap> {
        if self.output.len() as u64 >= self.output_limit {
            return Err(Trap::OutputFull);
        }
        self.append(stream, byte);
        Ok(())
    }

    fn append(&mut self, stream: Stream, byte: u8) {
        self.output.push(self.under(&self.run_cipher).encrypt_output(self.written, stream, byte));
        self.written += 1;
    }

    pub fn encrypt_ending(&self, ending: Ending) -> EncryptedEnding {
        self.under(&self.run_cipher).encrypt_ending(self.written, ending)
    }

    /// All the output so far, under a checkpoint's key.
    pub fn save_output(&self, cipher: &WordCipher) -> Result<Ciphertexts, ForeignWord> {
        let mut saved = Ciphertexts::new(cipher.bits());
        for (position, word) in (0..).zip(self.output.iter()) {
            let (stream, byte) = self.under(&self.run_cipher).decrypt_output(position, &word)?;
            saved.push(self.under(cipher).encrypt_output(position, stream, byte));
        }
        Ok(saved)
    }

    /// Undoes [`Ports::save_output`].
    pub fn restore_output(
        &mut self,
        cipher: &WordCipher,
        saved: &Ciphertexts,
    ) -> Result<(), ForeignWord> {
        for word in saved.iter() {
            let (stream, byte) = self.under(cipher).decrypt_output(self.written, &word)?;
            self.append(stream, byte);
        }
        Ok(())
    }

    /// Each word takes one block for its offset, beside those for its encryption.
    pub fn aes_blocks(&self) -> u64 {
        let words = self.read.0.into_iter().fold(self.written, u64::saturating_add);
        words.saturating_mul(1 + aes_blocks_per_word(self.run_cipher.bits()))
    }
}
