//! Finding, authenticating and decrypting the chunks of one input stream.

use fxa_cipher::{ChunkCipher, Forged, Frame, Masked};
use fxa_format::FileKind;
use fxa_isa::{MAX_BLOCK_BYTES, Stream};
use zeroize::Zeroizing;

use super::{STORED_CHUNK_BYTES, Source, room};
use crate::wire::MOST;
use crate::{JobError, StreamError, UnlockedJob};

const TAMPERED: JobError = JobError::Tampered(FileKind::Job);

/// One input stream inside the core. It holds one chunk in clear, and less than a block before it.
pub struct InputReader {
    chunks: Chunks,
    bytes: Zeroizing<Vec<u8>>,
    /// How many of `bytes` have been consumed.
    cursor: usize,
    /// Where `bytes` start in the stream.
    start: u64,
    /// Whether the stream ends with `bytes`.
    is_last: bool,
}

/// The chunks of a stream, and which of them is next.
struct Chunks {
    cipher: ChunkCipher,
    /// Where the first is in the job, and the stream's length if it is stored.
    first: u64,
    length: Option<u64>,
    number: u64,
    /// Where the next is in the job, and where its bytes are in the stream.
    place: u64,
    position: u64,
}

impl Chunks {
    fn new(job: &UnlockedJob, stream: Stream) -> Self {
        let contents = job.contents();
        let cipher = job.key().input_cipher(contents.masking, stream as u8);
        let first = contents.stored.start(stream, contents.masking.bits);
        let length = contents.stored.length(stream);
        Self { cipher, first, length, number: 0, place: first, position: 0 }
    }

    /// In a stored stream, makes the next chunk the one that holds `position`.
    fn skip_to(&mut self, position: u64) {
        self.number = position / STORED_CHUNK_BYTES as u64;
        self.position = self.number * STORED_CHUNK_BYTES as u64;
        self.place = self.first + room(self.position, self.cipher.bits());
    }

    /// Puts the next chunk in `bytes`, and moves on if `open` accepts it.
    fn next<T>(
        &mut self,
        source: &mut dyn Source,
        bytes: &mut Zeroizing<Vec<u8>>,
        open: fn(&ChunkCipher, u64, Frame, &mut Vec<u8>) -> Result<T, Forged>,
    ) -> Result<(Frame, T), StreamError> {
        let mut frame = [0; Frame::BYTES];
        source.read_at(self.place, &mut frame).map_err(StreamError::in_job)?;
        let as_the_head_says = |frame: &Frame| {
            self.length.map(|length| length - self.position).is_none_or(|left| {
                let length = left.min(STORED_CHUNK_BYTES as u64);
                *frame == Frame { length: length as usize, is_last: length == left }
            })
        };
        let frame = Frame::from_bytes(frame).filter(as_the_head_says).ok_or(TAMPERED)?;
        let size = frame.sealed_bytes(self.cipher.bits());
        // A vector that grew by itself would leave its old plaintext unwiped.
        if bytes.capacity() < size + MAX_BLOCK_BYTES {
            *bytes = Vec::with_capacity(size + MAX_BLOCK_BYTES).into();
        }
        bytes.resize(size, 0);
        let place = self.place + Frame::BYTES as u64;
        source.read_at(place, bytes).map_err(StreamError::in_job)?;
        let opened = open(&self.cipher, self.number, frame, bytes).map_err(|_| TAMPERED)?;
        (self.number, self.place) = (self.number + 1, place + size as u64);
        self.position += frame.length as u64;
        Ok((frame, opened))
    }
}

impl InputReader {
    /// A reader at `position`, with nothing in clear yet.
    pub fn new(job: &UnlockedJob, stream: Stream, position: u64) -> Self {
        let chunks = Chunks::new(job, stream);
        Self { chunks, bytes: Default::default(), cursor: 0, start: position, is_last: false }
    }

    /// Where the next byte is in the stream.
    pub fn position(&self) -> u64 {
        self.start + self.cursor as u64
    }

    /// The next bytes, as far as they are in clear.
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.bytes[self.cursor..]
    }

    /// The next `count` bytes, or all that the stream has left. `None` calls for a refill.
    #[inline]
    pub fn peek(&self, count: usize) -> Option<&[u8]> {
        self.window().get(..count).or(self.is_last.then(|| self.window()))
    }

    /// Moves past bytes of the window.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.cursor += count;
    }

    /// Moves to any position of a stored stream. There are no bytes past its end.
    pub fn seek(&mut self, position: u64) {
        match position.checked_sub(self.start).filter(|&at| at <= self.bytes.len() as u64) {
            Some(at) => self.cursor = at as usize,
            None => {
                self.bytes.clear();
                (self.start, self.cursor, self.is_last) = (position.min(MOST), 0, false);
            }
        }
    }

    /// Lengthens a window of less than a block, or finds that the stream ends with it.
    pub fn refill(&mut self, source: &mut dyn Source) -> Result<(), StreamError> {
        let kept = Zeroizing::new(self.window().to_vec());
        (self.start, self.cursor) = (self.position(), 0);
        let fetched = self.fetch(source, self.start + kept.len() as u64);
        let known = *fetched.as_ref().unwrap_or(&self.bytes.len());
        if kept.is_empty() && known < self.bytes.len() {
            // All the chunk stays, for a seek that goes a little way back.
            (self.start, self.cursor) = (self.start - known as u64, known);
        } else {
            self.bytes.splice(..known, kept.iter().copied());
        }
        fetched.map(drop)
    }

    /// Decrypts the chunk that holds `position`, and returns how many of its bytes come before that.
    fn fetch(&mut self, source: &mut dyn Source, position: u64) -> Result<usize, StreamError> {
        match self.chunks.length {
            Some(length) if position >= length => self.is_last = true,
            Some(_) => self.chunks.skip_to(position),
            None => {}
        }
        // Standard input is only ever read in order, so a resumed run passes over what it has had.
        while !self.is_last {
            let start = self.chunks.position;
            let (frame, ()) = self.chunks.next(source, &mut self.bytes, ChunkCipher::decrypt)?;
            self.is_last = frame.is_last;
            if position < self.chunks.position {
                return Ok((position - start) as usize);
            }
        }
        Ok(self.bytes.len())
    }
}

impl UnlockedJob {
    /// Authenticates a stream of a job that is all in memory, and shows `visit` each chunk.
    fn each_chunk<T>(
        &self,
        stream: Stream,
        open: fn(&ChunkCipher, u64, Frame, &mut Vec<u8>) -> Result<T, Forged>,
        mut visit: impl FnMut(T),
    ) -> Result<u64, JobError> {
        let (mut chunks, mut bytes) = (Chunks::new(self, stream), Default::default());
        let (mut source, mut is_over) = (&self.contents().input[..], chunks.length == Some(0));
        while !is_over {
            let (frame, opened) =
                chunks.next(&mut source, &mut bytes, open).map_err(StreamError::in_memory)?;
            visit(opened);
            is_over = frame.is_last;
        }
        Ok(chunks.place)
    }

    /// Authenticates all the input that it holds, and that nothing follows.
    pub(crate) fn check_input(&self) -> Result<(), JobError> {
        let check = |stream| self.each_chunk(stream, ChunkCipher::decrypt, drop);
        self.contents().stored.0.iter().try_for_each(|&(stream, _)| check(stream).map(drop))?;
        let end = check(Stream::Stdin)?;
        if end == self.contents().input.len() as u64 { Ok(()) } else { Err(TAMPERED) }
    }

    /// The words of an input stream that it holds, with their offsets on.
    pub fn input_words(&self, stream: Stream) -> Result<Vec<Masked>, JobError> {
        let mut words = Vec::new();
        self.each_chunk(stream, ChunkCipher::decrypt_words, |chunk| words.extend(chunk))?;
        Ok(words)
    }
}
