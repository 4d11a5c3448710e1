//! A job's input: the chunks that follow its head.
//!
//! The *stored* streams come first. The head gives their lengths, and all their chunks but the last
//! are full, so any of them can be found at once. Standard input comes last, in chunks of any
//! length, so that a job can start before its user has typed a line.

mod reader;
mod source;
mod writer;

use std::ops::{Index, IndexMut};

use fxa_cipher::{Frame, OffsetBits};
use fxa_isa::Stream;

pub use self::reader::InputReader;
pub use self::source::{JobReader, Piped, Source};
pub use self::writer::{InputWriter, Pace};
use crate::wire::Reader;

/// One `T` for each input stream. Indexing by an output stream panics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PerInput<T>(pub [T; INPUTS.len()]);

const INPUTS: [Stream; 4] = [Stream::Stdin, Stream::Arguments, Stream::FilesIn, Stream::Lengths];

impl<T> PerInput<T> {
    /// Makes each stream's entry, in the order of their numbers.
    pub fn from_fn(entry: impl FnMut(Stream) -> T) -> Self {
        Self(INPUTS.map(entry))
    }

    #[inline]
    fn place(stream: Stream) -> usize {
        INPUTS.iter().position(|&input| input == stream).expect("an input stream")
    }
}

impl<T> Index<Stream> for PerInput<T> {
    type Output = T;

    #[inline]
    fn index(&self, stream: Stream) -> &T {
        &self.0[Self::place(stream)]
    }
}

impl<T> IndexMut<Stream> for PerInput<T> {
    #[inline]
    fn index_mut(&mut self, stream: Stream) -> &mut T {
        &mut self.0[Self::place(stream)]
    }
}

/// The stored streams and their lengths, in the order of their chunks. One left out is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stored(pub Vec<(Stream, u64)>);

/// The length of a full chunk of a stored stream. It is short because a seek costs a whole chunk.
const STORED_CHUNK_BYTES: usize = 8 << 10;

/// Far more than any disk holds, and few enough that no sum of chunks overflows.
const MOST_STORED_BYTES: u64 = 1 << 56;

/// The room that the first `length` bytes of a stored stream take in a job.
fn room(length: u64, bits: OffsetBits) -> u64 {
    let chunk =
        |length| (Frame::BYTES + Frame { length, is_last: false }.sealed_bytes(bits)) as u64;
    let (full, rest) =
        (length / STORED_CHUNK_BYTES as u64, (length % STORED_CHUNK_BYTES as u64) as usize);
    full * chunk(STORED_CHUNK_BYTES) + if rest == 0 { 0 } else { chunk(rest) }
}

impl Stored {
    /// Where the chunks of `stream` start, counted from the end of the head.
    pub fn start(&self, stream: Stream, bits: OffsetBits) -> u64 {
        let before = self.0.iter().take_while(|entry| entry.0 != stream);
        before.map(|&(_, length)| room(length, bits)).sum()
    }

    /// The length of `stream`, unless it is standard input.
    pub fn length(&self, stream: Stream) -> Option<u64> {
        let entry = self.0.iter().find(|entry| entry.0 == stream);
        (stream != Stream::Stdin).then(|| entry.map_or(0, |entry| entry.1))
    }

    pub(crate) fn write(&self, file: &mut Vec<u8>) {
        file.push(self.0.len() as u8);
        for &(stream, length) in &self.0 {
            file.push(stream as u8);
            file.extend(length.to_le_bytes());
        }
    }

    pub(crate) fn read(reader: &mut Reader) -> Option<Self> {
        let ([count], mut stored) = (reader.array()?, Vec::new());
        for _ in 0..count {
            let [number] = reader.array()?;
            let stream = Stream::from_number(number.into())?;
            let is_new = stored.iter().all(|&(other, _)| other != stream);
            if !stream.is_input() || stream == Stream::Stdin || !is_new {
                return None;
            }
            stored.push((stream, reader.u64().filter(|&length| length <= MOST_STORED_BYTES)?));
        }
        Some(Self(stored))
    }
}
