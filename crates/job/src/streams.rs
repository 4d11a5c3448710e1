//! The words that cross between user and program. Each position has its own offset.

use std::io;
use std::ops::{Index, IndexMut};

use fxa_cipher::{Ciphertext, Ciphertexts, ForeignWord, KeyedOffsets, Padding, Salt, WordCipher};
use fxa_isa::Stream;

use crate::Ending;

/// An [`Ending`] as it leaves the core.
pub type EncryptedEnding = [Ciphertext; 3];

/// The user's end of a run that streams. Every word is under the run's own key.
pub trait Host {
    /// The run starts, with the key that this salt gives.
    fn begin(&mut self, salt: &Salt);

    /// Waits for the next words of an input stream that the job left open, and returns one or more.
    fn input(&mut self, stream: Stream) -> io::Result<Ciphertexts>;

    /// Takes the next words of output.
    fn output(&mut self, words: &Ciphertexts) -> io::Result<()>;

    /// The run is over, and all its output has been handed on.
    fn end(&mut self, ending: &EncryptedEnding) -> io::Result<()>;
}

/// One `T` for each input stream. Indexing by an output stream panics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PerInput<T>(pub [T; 4]);

const INPUTS: [Stream; 4] = [Stream::Stdin, Stream::Arguments, Stream::FilesIn, Stream::Lengths];

impl<T> PerInput<T> {
    /// Makes each stream's entry, in the order of their numbers.
    pub fn from_fn(entry: impl FnMut(Stream) -> T) -> Self {
        Self(INPUTS.map(entry))
    }

    fn place(stream: Stream) -> usize {
        INPUTS.iter().position(|&input| input == stream).expect("an input stream")
    }
}

impl<T> Index<Stream> for PerInput<T> {
    type Output = T;

    fn index(&self, stream: Stream) -> &T {
        &self.0[Self::place(stream)]
    }
}

impl<T> IndexMut<Stream> for PerInput<T> {
    fn index_mut(&mut self, stream: Stream) -> &mut T {
        &mut self.0[Self::place(stream)]
    }
}

/// Masks and encrypts stream words, and the reverse. Both sides use it, so they cannot disagree.
#[derive(Clone, Copy, Debug)]
pub struct StreamCipher<'a> {
    /// The job's cipher for input in the job file, and otherwise the run's.
    pub words: &'a WordCipher,
    /// The job's keyed offsets.
    pub offsets: &'a KeyedOffsets,
}

const END_OF_STREAM: u32 = u32::MAX;

impl StreamCipher<'_> {
    #[inline]
    fn encrypt(&self, nominal: u32, padding: Padding) -> Ciphertext {
        self.words.encrypt(self.offsets.stream(padding).mask(nominal), padding)
    }

    #[inline]
    fn decrypt(&self, word: &Ciphertext, padding: Padding) -> Result<u32, ForeignWord> {
        Ok(self.offsets.stream(padding).unmask(self.words.decrypt(word, padding)?))
    }

    /// Encrypts a byte of input, or the end of the stream. The end is a word, so it cannot be forged.
    #[inline]
    pub fn encrypt_input(&self, stream: Stream, position: u64, byte: Option<u8>) -> Ciphertext {
        self.encrypt(byte.map_or(END_OF_STREAM, u32::from), Padding::input(stream as u8, position))
    }

    /// Undoes [`StreamCipher::encrypt_input`].
    #[inline]
    pub fn decrypt_input(
        &self,
        stream: Stream,
        position: u64,
        word: &Ciphertext,
    ) -> Result<Option<u8>, ForeignWord> {
        Ok(self.decrypt(word, Padding::input(stream as u8, position))?.try_into().ok())
    }

    /// Encrypts a byte of output. Positions count all streams together, which keeps their order.
    #[inline]
    pub fn encrypt_output(&self, position: u64, stream: Stream, byte: u8) -> Ciphertext {
        self.encrypt(byte.into(), Padding::output(stream as u8, position))
    }

    /// Undoes [`StreamCipher::encrypt_output`].
    #[inline]
    pub fn decrypt_output(
        &self,
        position: u64,
        word: &Ciphertext,
    ) -> Result<(Stream, u8), ForeignWord> {
        let belongs = |found: Padding| found == Padding::output(found.stream(), position);
        let (word, padding) = self.words.decrypt_where(word, belongs)?;
        let stream = Stream::from_number(padding.stream().into()).filter(|s| !s.is_input());
        Ok((stream.ok_or(ForeignWord)?, self.offsets.stream(padding).unmask(word) as u8))
    }

    /// Encrypts an ending, bound to the length of the output so that none can be cut off.
    pub fn encrypt_ending(&self, output_words: u64, ending: Ending) -> EncryptedEnding {
        let words = ending.to_words();
        [0, 1, 2].map(|at| self.encrypt(words[usize::from(at)], Padding::ending(at, output_words)))
    }

    /// Undoes [`StreamCipher::encrypt_ending`].
    pub fn decrypt_ending(
        &self,
        output_words: u64,
        words: &EncryptedEnding,
    ) -> Result<Ending, ForeignWord> {
        let word = |at| self.decrypt(&words[usize::from(at)], Padding::ending(at, output_words));
        Ending::from_words([word(0)?, word(1)?, word(2)?]).ok_or(ForeignWord)
    }
}
