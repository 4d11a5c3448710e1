//! Where input enters the core and output leaves it.
//!
//! Each stream has one chunk in clear. An instruction that needs another traps, the run fetches or
//! sends a chunk, and the instruction runs again. So no engine waits for the outside, and what an
//! instruction does never depends on where a chunk ends.

use fxa_cipher::{Block, OffsetBits};
use fxa_isa::Stream;
use fxa_job::{Cause, InputReader, PerInput, ResultMark, ResultWriter, UnlockedJob};

use crate::machine::Trap;

pub(crate) struct Ports {
    pub inputs: PerInput<InputReader>,
    pub output: ResultWriter,
    output_limit: u64,
    /// The bytes that this run has read and written.
    moved: u64,
}

impl Ports {
    pub fn new(
        job: &UnlockedJob,
        positions: PerInput<u64>,
        result: ResultMark,
        output_limit: u64,
    ) -> Self {
        let inputs = PerInput::from_fn(|stream| InputReader::new(job, stream, positions[stream]));
        Self { inputs, output: ResultWriter::new(job, result), output_limit, moved: 0 }
    }

    /// The next `count` bytes of an input stream, or all that it has left.
    #[inline]
    pub fn peek(&self, stream: Stream, count: usize) -> Result<&[u8], Trap> {
        self.inputs[stream].peek(count).ok_or(Trap::NeedsInput(stream))
    }

    /// Moves past `count` bytes of an input stream that are in clear.
    #[inline]
    pub fn consume(&mut self, stream: Stream, count: usize) {
        self.inputs[stream].consume(count);
        self.moved += count as u64;
    }

    /// Takes the next byte of an input stream, or `None` at its end.
    #[inline]
    pub fn read(&mut self, stream: Stream) -> Result<Option<u8>, Trap> {
        let byte = self.peek(stream, 1)?.first().copied();
        self.consume(stream, byte.is_some().into());
        Ok(byte)
    }

    /// Room for the next `count` bytes of an output stream.
    #[inline]
    pub fn reserve(&mut self, stream: Stream, count: usize) -> Result<&mut [u8], Trap> {
        if count as u64 > self.output_limit.saturating_sub(self.output.written()) {
            return Err(Trap::Fault(Cause::OutputLimit, 0));
        }
        self.output.reserve(stream, count).ok_or(Trap::OutputFull)
    }

    /// The one output stream that can be written without starting a span or a chunk, and its room.
    pub fn room(&mut self) -> Option<(Stream, &mut [u8])> {
        let allowed = self.output_limit.saturating_sub(self.output.written());
        let stream =
            Stream::ALL.into_iter().find(|&stream| !self.output.window(stream).is_empty())?;
        let room = self.output.window(stream);
        let length = allowed.min(room.len() as u64) as usize;
        Some((stream, &mut room[..length]))
    }

    /// Takes as written the first `count` bytes of the room that was last given.
    #[inline]
    pub fn produce(&mut self, count: usize) {
        self.output.produce(count);
        self.moved += count as u64;
    }

    #[inline]
    pub fn write(&mut self, stream: Stream, byte: u8) -> Result<(), Trap> {
        self.reserve(stream, 1)?[0] = byte;
        self.produce(1);
        Ok(())
    }

    /// Each block of words takes one block for its offsets and one for GCM. Counting the bytes, and
    /// not the chunks, keeps the count the same however a pipe has divided them.
    pub fn aes_blocks(&self, bits: OffsetBits) -> u64 {
        2 * self.moved.div_ceil(size_of::<Block>() as u64) * u64::from(bits.get() / 32)
    }
}
