//! Where a run finds its job's chunks: in memory, in a file, or in a pipe. All is ciphertext here.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use fxa_cipher::{Identity, OffsetBits};
use fxa_isa::Stream;
use tempfile::SpooledTempFile;

use super::{STORED_CHUNK_BYTES, room};
use crate::{Job, StreamError, UnlockedJob};

/// The stored streams of a job in a pipe go to a temporary file if they take more than this.
const HELD_BYTES: usize = 4 << 20;

/// The bytes that follow a job's head. It is trusted with nothing.
pub trait Source {
    /// Fills `bytes` from `place`, or fails with [`io::ErrorKind::UnexpectedEof`].
    fn read_at(&mut self, place: u64, bytes: &mut [u8]) -> io::Result<()>;
}

impl Source for &[u8] {
    fn read_at(&mut self, place: u64, bytes: &mut [u8]) -> io::Result<()> {
        let rest = usize::try_from(place).ok().and_then(|place| self.get(place..));
        rest.unwrap_or_default().read_exact(bytes)
    }
}

struct Seekable<R> {
    /// Its buffer takes in a stored chunk with its frame at one read.
    file: BufReader<R>,
    start: u64,
    /// Where the file stands, if that is known.
    place: Option<u64>,
}

impl<R: Read> Seekable<R> {
    fn new(file: R, start: u64) -> Self {
        let size = room(STORED_CHUNK_BYTES as u64, OffsetBits::B32) as usize;
        Self { file: BufReader::with_capacity(size, file), start, place: None }
    }
}

impl<R: Read + Seek> Source for Seekable<R> {
    fn read_at(&mut self, place: u64, bytes: &mut [u8]) -> io::Result<()> {
        if self.place.take() != Some(place) {
            self.file.seek(SeekFrom::Start(self.start + place))?;
        }
        self.file.read_exact(bytes)?;
        self.place = Some(place + bytes.len() as u64);
        Ok(())
    }
}

/// Chunks that can be read only once. Those of the stored streams are set aside, to seek in.
pub struct Piped<R> {
    stored: Seekable<SpooledTempFile>,
    stdin_start: u64,
    pipe: R,
}

impl<R: Read> Piped<R> {
    /// Takes the stored streams of `job` from the front of `pipe`.
    pub fn new(job: &UnlockedJob, mut pipe: R) -> io::Result<Self> {
        let stdin_start = job.contents().stored.start(Stream::Stdin, job.contents().masking.bits);
        let mut file = io::BufWriter::with_capacity(1 << 16, SpooledTempFile::new(HELD_BYTES));
        io::copy(&mut (&mut pipe).take(stdin_start), &mut file)?;
        Ok(Self { stored: Seekable::new(file.into_inner()?, 0), stdin_start, pipe })
    }
}

impl<R: Read> Source for Piped<R> {
    fn read_at(&mut self, place: u64, bytes: &mut [u8]) -> io::Result<()> {
        match place < self.stdin_start {
            true => self.stored.read_at(place, bytes),
            false => self.pipe.read_exact(bytes),
        }
    }
}

/// A job whose head has been read. Its input stays where it is until the run asks for it.
pub struct JobReader<'a> {
    head: Job,
    rest: Rest<'a>,
}

enum Rest<'a> {
    File(Box<dyn Source + 'a>),
    Pipe(Box<dyn Read + 'a>),
}

impl<'a> JobReader<'a> {
    /// Reads the head of a job that comes through a pipe.
    pub fn piped(mut pipe: impl Read + 'a) -> Result<Self, StreamError> {
        Ok(Self { head: Job::read_head(&mut pipe)?, rest: Rest::Pipe(Box::new(pipe)) })
    }

    /// Reads the head of a job in a file.
    pub fn seekable(mut file: impl Read + Seek + 'a) -> Result<Self, StreamError> {
        let (head, start) = (Job::read_head(&mut file)?, file.stream_position()?);
        Ok(Self { head, rest: Rest::File(Box::new(Seekable::new(file, start))) })
    }

    /// Unwraps the key and authenticates the head. Each chunk is authenticated as it is used.
    pub fn unlock(
        self,
        identity: &Identity,
    ) -> Result<(UnlockedJob, Box<dyn Source + 'a>), StreamError> {
        let job = self.head.authenticate_head(self.head.unwrap_key(identity)?)?;
        drop(self.head);
        let source: Box<dyn Source> = match self.rest {
            // A job of version 1 has no chunks until it is converted, in memory.
            _ if !job.contents().input.is_empty() => Box::new(job.clone()),
            Rest::File(file) => file,
            Rest::Pipe(pipe) => Box::new(Piped::new(&job, pipe)?),
        };
        Ok((job, source))
    }
}

impl Source for UnlockedJob {
    fn read_at(&mut self, place: u64, bytes: &mut [u8]) -> io::Result<()> {
        (&self.contents().input[..]).read_at(place, bytes)
    }
}
