//! What a program wrote, decrypted.

use std::io::{self, Write};

use fxa_cipher::{Ciphertexts, ForeignWord, JobKey, KeyedOffsets, Masking, Salt, WordCipher};
use fxa_isa::Stream;
use fxa_job::{EncryptedEnding, Ending, StreamCipher};

use crate::File;

/// All that a run wrote, and how it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// Standard output and standard error, in the order written.
    pub text: Vec<Text>,
    /// The files that it wrote. One that a fault cut short is left out.
    pub files: Vec<File>,
    /// The exit status, or the fault.
    pub ending: Ending,
    /// The number of the file, and the line, of an oblivious loop that passed its bound. The
    /// output ends there, and the exit status means nothing.
    pub overrun: Option<(u32, u32)>,
}

/// Bytes that were written to one stream with nothing to the other between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    /// [`Stream::Stdout`] or [`Stream::Stderr`].
    pub stream: Stream,
    /// The bytes.
    pub bytes: Vec<u8>,
}

impl Output {
    /// All of standard output.
    pub fn stdout(&self) -> Vec<u8> {
        self.all_of(Stream::Stdout)
    }

    /// All of standard error.
    pub fn stderr(&self) -> Vec<u8> {
        self.all_of(Stream::Stderr)
    }

    fn all_of(&self, stream: Stream) -> Vec<u8> {
        let parts = self.text.iter().filter(|text| text.stream == stream);
        parts.flat_map(|text| &text.bytes).copied().collect()
    }

    /// Writes the text again, in its order.
    pub fn replay(&self, stdout: &mut dyn Write, stderr: &mut dyn Write) -> io::Result<()> {
        self.text.iter().try_for_each(|text| text.replay(stdout, stderr))
    }
}

impl Text {
    pub(crate) fn replay(&self, stdout: &mut dyn Write, stderr: &mut dyn Write) -> io::Result<()> {
        let sink: &mut dyn Write = if self.stream == Stream::Stdout { stdout } else { stderr };
        sink.write_all(&self.bytes)?;
        sink.flush()
    }
}

/// Decrypts the words of one run as they come.
pub(crate) struct Receiver {
    words: WordCipher,
    offsets: KeyedOffsets,
    position: u64,
    files: Vec<u8>,
    /// The first byte of a pair on the guarded stream, until the second comes.
    tag: Option<u8>,
    overrun: Vec<u8>,
    /// The text that nobody has taken yet.
    pub text: Vec<Text>,
}

impl Receiver {
    pub fn new(key: &JobKey, masking: Masking, salt: &Salt) -> Self {
        Self {
            words: key.run_cipher(masking.bits, salt),
            offsets: key.job_cipher(masking).offsets,
            position: 0,
            files: Vec::new(),
            tag: None,
            overrun: Vec::new(),
            text: Vec::new(),
        }
    }

    pub fn cipher(&self) -> StreamCipher<'_> {
        StreamCipher { words: &self.words, offsets: &self.offsets }
    }

    pub fn receive(&mut self, words: &Ciphertexts) -> Result<(), ForeignWord> {
        for word in words.iter() {
            let (stream, byte) = self.cipher().decrypt_output(self.position, &word)?;
            self.position += 1;
            match stream {
                Stream::Guarded => self.unguard(byte),
                _ => self.append(stream, byte),
            }
        }
        Ok(())
    }

    fn append(&mut self, stream: Stream, byte: u8) {
        match (stream, self.text.last_mut()) {
            (Stream::FilesOut, _) => self.files.push(byte),
            (_, Some(text)) if text.stream == stream => text.bytes.push(byte),
            (Stream::Stdout | Stream::Stderr, _) => {
                self.text.push(Text { stream, bytes: vec![byte] })
            }
            _ => {}
        }
    }

    fn unguard(&mut self, byte: u8) {
        match self.tag.take() {
            None => self.tag = Some(byte),
            Some(Stream::OVERRUN) => self.overrun.push(byte),
            Some(tag) => {
                Stream::from_number(tag.into()).into_iter().for_each(|to| self.append(to, byte))
            }
        }
    }

    pub fn finish(self, ending: &EncryptedEnding) -> Result<Output, ForeignWord> {
        let ending = self.cipher().decrypt_ending(self.position, ending)?;
        let mut stream = &self.files[..];
        let files = std::iter::from_fn(|| File::take(&mut stream)).collect();
        let overrun = self.overrun.first_chunk().map(|&bytes| u64::from_le_bytes(bytes));
        let overrun = overrun.map(|place| ((place >> 32) as u32, place as u32));
        Ok(Output { text: self.text, files, ending, overrun })
    }
}
