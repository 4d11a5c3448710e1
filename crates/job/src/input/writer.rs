//! Encrypting a job's input, a chunk at a time.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use fxa_cipher::{CHUNK_BYTES, COPY_BYTES, ChunkCipher, JobKey, Masking};
use fxa_isa::Stream;

use super::{STORED_CHUNK_BYTES, Stored};

/// When a chunk of standard input is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// When it is full, so that a job shows nothing of its input but the length.
    Bulk,
    /// After each read, for a user who waits for an answer.
    Interactive,
}

/// Reading it gives the chunks that follow a job's head. It takes input only as they are asked for.
pub struct InputWriter<'a> {
    key: JobKey,
    masking: Masking,
    stored: Stored,
    pending: VecDeque<Pending<'a>>,
    plaintext: Vec<u8>,
    /// The latest chunk, and how much of it has been read.
    chunk: io::Cursor<Vec<u8>>,
}

struct Pending<'a> {
    cipher: ChunkCipher,
    bytes: Box<dyn Read + 'a>,
    extent: Extent,
    /// The number of its next chunk.
    number: u64,
}

enum Extent {
    /// So many bytes are left.
    Stored(u64),
    Open(Pace),
}

impl<'a> InputWriter<'a> {
    /// A writer with no streams yet. A key must serve only one input.
    pub fn new(key: &JobKey, masking: Masking) -> Self {
        let (stored, pending, plaintext, chunk) = Default::default();
        Self { key: key.clone(), masking, stored, pending, plaintext, chunk }
    }

    /// Adds a stored stream of exactly `length` bytes. All come before standard input.
    pub fn store(&mut self, stream: Stream, length: u64, bytes: impl Read + 'a) {
        if length > 0 {
            self.stored.0.push((stream, length));
            self.add(stream, Box::new(bytes), Extent::Stored(length));
        }
    }

    /// Adds standard input.
    pub fn stdin(&mut self, bytes: impl Read + 'a, pace: Pace) {
        self.add(Stream::Stdin, Box::new(bytes), Extent::Open(pace));
    }

    fn add(&mut self, stream: Stream, bytes: Box<dyn Read + 'a>, extent: Extent) {
        let cipher = self.key.input_cipher(self.masking, stream as u8);
        self.pending.push_back(Pending { cipher, bytes, extent, number: 0 });
    }

    /// What the job's head must say of the streams.
    pub fn stored(&self) -> Stored {
        self.stored.clone()
    }
}

impl Pending<'_> {
    /// Replaces `chunk` with the next bytes, and says whether they are the last.
    fn take(&mut self, chunk: &mut Vec<u8>) -> io::Result<bool> {
        match self.extent {
            Extent::Stored(left) => {
                chunk.resize(left.min(STORED_CHUNK_BYTES as u64) as usize, 0);
                self.bytes.read_exact(chunk)?;
                self.extent = Extent::Stored(left - chunk.len() as u64);
                Ok(left == chunk.len() as u64)
            }
            Extent::Open(pace) => {
                chunk.resize(CHUNK_BYTES, 0);
                let (mut filled, mut is_last) = (0, false);
                while !is_last && filled < if pace == Pace::Bulk { CHUNK_BYTES } else { 1 } {
                    match self.bytes.read(&mut chunk[filled..]) {
                        Ok(count) => (filled, is_last) = (filled + count, count == 0),
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                }
                chunk.truncate(filled);
                Ok(is_last)
            }
        }
    }
}

impl BufRead for InputWriter<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.chunk.fill_buf()?.is_empty()
            && let Some(mut stream) = self.pending.pop_front()
        {
            // A failure may have lost bytes, so nothing follows it, and the job is cut short.
            let is_last = stream.take(&mut self.plaintext).inspect_err(|_| self.pending.clear())?;
            self.chunk.set_position(0);
            self.chunk.get_mut().clear();
            stream.cipher.encrypt(
                stream.number,
                is_last,
                &mut self.plaintext,
                self.chunk.get_mut(),
            );
            if !is_last {
                stream.number += 1;
                self.pending.push_front(stream);
            }
        }
        self.chunk.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.chunk.consume(count);
    }
}

impl Read for InputWriter<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        let count = bytes.len().min(COPY_BYTES);
        self.chunk.read(&mut bytes[..count])
    }
}
