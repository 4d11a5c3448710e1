//! Encrypting a run's output, a chunk at a time.

use std::io::{self, BufRead, BufReader, Read, Write};

use fxa_cipher::{CHUNK_BYTES, ChunkCipher, Frame, Salt};
use fxa_format::Checksum;
use fxa_isa::Stream;
use zeroize::Zeroizing;

use super::{JobResult, KIND, NEW_LEG, ORIGIN, SPAN_HEADER_BYTES};
use crate::wire::{Put, Reader};
use crate::{Ending, JobError, StreamError, UnlockedJob};

/// How far a result has got. A checkpoint holds one, and a resumed run goes on from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResultMark {
    /// What the key of the latest leg is derived with, and the chunks in that leg.
    link: Salt,
    chunks: u64,
    /// The bytes that the program has written.
    written: u64,
    /// The length and the checksum of the start of the file, which has been handed on.
    sent: u64,
    checksum: Checksum,
    /// The rest of the file so far.
    unsent: Vec<u8>,
}

impl ResultMark {
    /// A result that has nothing in it yet.
    pub fn start(job: &UnlockedJob) -> Self {
        let unsent = [&KIND.header()[..], &job.key().id().0].concat();
        Self { link: ORIGIN, chunks: 0, written: 0, sent: 0, checksum: Checksum::default(), unsent }
    }

    /// Copies the start of the result, which was handed on, from `earlier` to `file`.
    pub fn copy_sent(
        &self,
        earlier: &mut dyn Read,
        file: &mut dyn Write,
    ) -> Result<(), StreamError> {
        let mut earlier = BufReader::with_capacity(CHUNK_BYTES, earlier.take(self.sent));
        let mut checksum = Checksum::default();
        while let bytes @ [_, ..] = earlier.fill_buf()? {
            checksum.add(bytes);
            file.write_all(bytes)?;
            earlier.consume(CHUNK_BYTES);
        }
        let is_same = earlier.get_ref().limit() == 0 && checksum == self.checksum;
        if is_same { Ok(()) } else { Err(JobError::EarlierResult(self.sent).into()) }
    }

    /// Takes back what was handed on, so that the mark holds all the result so far.
    pub fn take_back(&mut self, earlier: &mut dyn Read) -> Result<(), StreamError> {
        let mut whole = Vec::new();
        self.copy_sent(earlier, &mut whole)?;
        self.unsent.splice(..0, whole);
        (self.sent, self.checksum) = Default::default();
        Ok(())
    }

    pub(crate) fn write(&self, file: &mut Vec<u8>) {
        file.extend(self.link.0);
        file.extend([self.chunks, self.written, self.sent].map(u64::to_le_bytes).as_flattened());
        file.extend(self.checksum.to_bytes());
        file.put_counted(&self.unsent);
    }

    pub(crate) fn read(reader: &mut Reader) -> Option<Self> {
        Some(Self {
            link: Salt(reader.array()?),
            chunks: reader.count()?,
            written: reader.count()?,
            sent: reader.count()?,
            checksum: Checksum(reader.u32()?),
            unsent: reader.counted()?.to_vec(),
        })
    }
}

/// One leg of a result, inside the core. It holds one chunk in clear.
pub struct ResultWriter {
    cipher: ChunkCipher,
    mark: ResultMark,
    /// Room for a chunk, from the first output on, and how much of it is filled.
    bytes: Zeroizing<Vec<u8>>,
    filled: usize,
    /// The stream of the last span, and where its bytes start.
    span: Option<(Stream, usize)>,
}

impl ResultWriter {
    /// Starts a leg, under a key of its own.
    pub fn new(job: &UnlockedJob, mut mark: ResultMark) -> Self {
        let salt = Salt::fresh();
        (mark.link, mark.chunks) = (mark.link.followed_by(mark.chunks, &salt), 0);
        mark.unsent.extend(NEW_LEG.iter().chain(&salt.0));
        let cipher = job.key().output_cipher(job.contents().masking, KIND, &mark.link);
        Self { cipher, mark, bytes: Default::default(), filled: 0, span: None }
    }

    /// The bytes that the program has written, in all the legs.
    #[inline]
    pub fn written(&self) -> u64 {
        self.mark.written
    }

    /// The room for more bytes of `stream`. Only the stream that was written last has any.
    #[inline]
    pub fn window(&mut self, stream: Stream) -> &mut [u8] {
        match self.span {
            Some((last, _)) if last == stream => &mut self.bytes[self.filled..],
            _ => &mut [],
        }
    }

    /// Makes room for `count` bytes of `stream`, unless the chunk must be flushed first.
    pub fn reserve(&mut self, stream: Stream, count: usize) -> Option<&mut [u8]> {
        if self.span.is_none_or(|(last, _)| last != stream) {
            if self.filled + SPAN_HEADER_BYTES + count > CHUNK_BYTES {
                return None;
            }
            self.close_span();
            self.make_room(CHUNK_BYTES);
            self.filled += SPAN_HEADER_BYTES;
            self.span = Some((stream, self.filled));
        }
        self.window(stream).get_mut(..count)
    }

    /// A vector that grew by itself would leave its old plaintext unwiped.
    fn make_room(&mut self, length: usize) {
        let size = Frame { length, is_last: false }.sealed_bytes(self.cipher.bits());
        if self.bytes.capacity() < size {
            self.bytes = Vec::with_capacity(size).into();
        }
        self.bytes.resize(length, 0);
    }

    /// Takes as written the first `count` bytes of the window.
    #[inline]
    pub fn produce(&mut self, count: usize) {
        self.filled += count;
        self.mark.written += count as u64;
    }

    fn close_span(&mut self) {
        if let Some((stream, start)) = self.span.take() {
            let header = ((self.filled - start) as u32) << 8 | stream as u32;
            self.bytes[start - SPAN_HEADER_BYTES..start].copy_from_slice(&header.to_le_bytes());
        }
    }

    /// Encrypts all the output that is still in clear.
    pub fn flush(&mut self) {
        if self.filled > 0 {
            self.close_span();
            self.bytes.truncate(std::mem::take(&mut self.filled));
            self.encrypt(false);
        }
    }

    fn encrypt(&mut self, is_last: bool) {
        self.cipher.encrypt(self.mark.chunks, is_last, &mut self.bytes, &mut self.mark.unsent);
        self.mark.chunks += 1;
    }

    /// The bytes of the file that are ready to be handed on.
    pub fn unsent(&self) -> usize {
        self.mark.unsent.len()
    }

    /// Hands on what is encrypted.
    pub fn send(&mut self, file: &mut dyn Write) -> io::Result<()> {
        file.write_all(&self.mark.unsent)?;
        self.mark.checksum.add(&self.mark.unsent);
        self.mark.sent += self.mark.unsent.len() as u64;
        self.mark.unsent.clear();
        file.flush()
    }

    /// Where a resumed run would go on. This leg can go on too.
    pub fn mark(&mut self) -> ResultMark {
        self.flush();
        self.mark.clone()
    }

    /// Ends the result, and returns all of it that was not handed on.
    pub fn finish(mut self, ending: Ending) -> JobResult {
        self.flush();
        let words = ending.to_words().map(u32::to_le_bytes);
        self.make_room(size_of_val(&words));
        self.bytes.copy_from_slice(words.as_flattened());
        self.encrypt(true);
        let ResultMark { mut checksum, mut unsent, .. } = self.mark;
        unsent.extend(checksum.add(&unsent).to_bytes());
        JobResult(unsent)
    }
}
