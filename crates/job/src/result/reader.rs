//! Authenticating and decrypting a result as it comes.

use std::io;

use fxa_cipher::{COPY_BYTES, ChunkCipher, Frame, JobId, JobKey, Masking, Salt};
use fxa_format::{Checksum, FormatError, Header};
use fxa_isa::Stream;

use super::{KIND, NEW_LEG, ORIGIN};
use crate::wire::Reader;
use crate::{Ending, JobError, StreamError, version1};

const TAMPERED: JobError = JobError::Tampered(KIND);
const DAMAGED: FormatError = FormatError::Damaged(KIND);

/// Takes bytes that a program wrote to one stream.
pub type Visit<'a> = &'a mut dyn FnMut(Stream, &[u8]) -> io::Result<()>;

/// Takes a result file in pieces of any size. It passes on no byte before its chunk is authenticated.
pub struct ResultReader {
    key: JobKey,
    masking: Masking,
    /// What comes next, and as much of it as has come.
    next: Part,
    bytes: Vec<u8>,
    checksum: Checksum,
    link: Salt,
    /// The cipher of this leg, and the chunks in it so far.
    cipher: Option<ChunkCipher>,
    chunks: u64,
}

#[derive(Clone, Copy)]
enum Part {
    Header,
    Id,
    Frame,
    Salt,
    Chunk(Frame),
    Checksum(Ending),
    Nothing(Ending),
    /// All of a file of version 1, which has one tag.
    Whole,
}

impl ResultReader {
    /// A reader for a result of the job that has this key and masking.
    pub fn new(key: &JobKey, masking: Masking) -> Self {
        let (bytes, checksum, cipher, chunks) = Default::default();
        let (key, next) = (key.clone(), Part::Header);
        Self { key, masking, next, bytes, checksum, link: ORIGIN, cipher, chunks }
    }

    /// Takes the next piece of the file. After a failure it must be given no more.
    pub fn push(&mut self, mut piece: &[u8], visit: Visit) -> Result<(), StreamError> {
        while !piece.is_empty() {
            let size = match self.next {
                Part::Header => size_of::<Header>(),
                Part::Id => size_of::<JobId>(),
                Part::Frame => Frame::BYTES,
                Part::Salt => size_of::<Salt>(),
                Part::Chunk(frame) => frame.sealed_bytes(self.masking.bits),
                Part::Checksum(_) => size_of::<Checksum>(),
                Part::Nothing(_) => return Err(DAMAGED.into()),
                Part::Whole => usize::MAX,
            };
            let count = piece.len().min(size - self.bytes.len()).min(COPY_BYTES);
            self.bytes.extend(piece.split_off(..count).expect("it has so many"));
            if self.bytes.len() == size {
                self.next = self.take_part(visit)?;
                if !matches!(self.next, Part::Whole) {
                    self.bytes.clear();
                }
            }
        }
        Ok(())
    }

    /// Uses a part that has all come, and says what follows it.
    fn take_part(&mut self, visit: Visit) -> Result<Part, StreamError> {
        let before = self.checksum;
        self.checksum.add(&self.bytes);
        let mut reader = Reader(&self.bytes);
        Ok(match self.next {
            Part::Header if KIND.check_header(&self.bytes)? == 1 => Part::Whole,
            Part::Header => Part::Id,
            Part::Id if self.bytes == self.key.id().0 => Part::Frame,
            Part::Id => return Err(JobError::WrongSecret(KIND).into()),
            Part::Frame if self.bytes == NEW_LEG => Part::Salt,
            Part::Frame => Part::Chunk(reader.array().and_then(Frame::from_bytes).ok_or(TAMPERED)?),
            Part::Salt => {
                let salt = Salt(reader.array().expect("it has all come"));
                (self.link, self.chunks) = (self.link.followed_by(self.chunks, &salt), 0);
                self.cipher = Some(self.key.output_cipher(self.masking, KIND, &self.link));
                Part::Frame
            }
            Part::Chunk(frame) => self.take_chunk(frame, visit)?,
            Part::Checksum(ending) if self.bytes == before.to_bytes() => Part::Nothing(ending),
            Part::Checksum(_) | Part::Nothing(_) | Part::Whole => return Err(DAMAGED.into()),
        })
    }

    fn take_chunk(&mut self, frame: Frame, visit: Visit) -> Result<Part, StreamError> {
        let cipher = self.cipher.as_ref().ok_or(TAMPERED)?;
        cipher.decrypt(self.chunks, frame, &mut self.bytes).map_err(|_| TAMPERED)?;
        self.chunks += 1;
        let mut reader = Reader(&self.bytes);
        if frame.is_last {
            let mut word = || reader.u32().ok_or(DAMAGED);
            let ending = Ending::from_words([word()?, word()?, word()?]);
            return Ok(Part::Checksum(ending.and_then(|it| reader.finish(it)).ok_or(DAMAGED)?));
        }
        while !reader.0.is_empty() {
            let (stream, bytes) = span(&mut reader).ok_or(DAMAGED)?;
            visit(stream, bytes)?;
        }
        Ok(Part::Frame)
    }

    /// How the run ended, if the whole file has come.
    pub fn finish(self, visit: Visit) -> Result<Ending, StreamError> {
        match self.next {
            Part::Nothing(ending) => Ok(ending),
            Part::Whole => version1::result(&self.bytes, &self.key, self.masking, visit),
            Part::Header if !KIND.header().starts_with(&self.bytes) => {
                Err(KIND.check_header(&self.bytes).err().unwrap_or(DAMAGED).into())
            }
            _ => Err(JobError::CutShort(KIND).into()),
        }
    }
}

fn span<'a>(reader: &mut Reader<'a>) -> Option<(Stream, &'a [u8])> {
    let header = reader.u32()?;
    let stream = Stream::from_number(header as i32 & 0xff).filter(|stream| !stream.is_input())?;
    Some((stream, reader.0.split_off(..header as usize >> 8)?))
}
