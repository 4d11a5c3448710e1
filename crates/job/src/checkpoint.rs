//! The checkpoint: a run stopped between two steps. It goes on only beside its job.

use fxa_cipher::{CHUNK_BYTES, ChunkCipher, Frame, JobId, JobKey, Masking, OffsetBits, Salt};
use fxa_format::{FileKind, FormatError};
use fxa_isa::Pc;

use crate::wire::Reader;
use crate::{Image, JobError, PerInput, ResultMark, UnlockedJob, version1};

const KIND: FileKind = FileKind::Checkpoint;

/// The whole state of a run. It does not depend on the engine or the cache.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// What the key of its words is derived with. No run and no other checkpoint has this salt.
    pub salt: Salt,
    /// The next instruction.
    pub pc: Pc,
    /// The instructions executed so far.
    pub steps: u64,
    /// The position in each input stream.
    pub input_read: PerInput<u64>,
    /// Registers and memory.
    pub image: Image,
    /// How far the result has got.
    pub result: ResultMark,
}

/// A [`Snapshot`], encrypted and authenticated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    version: u32,
    body: Vec<u8>,
}

impl Snapshot {
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes =
            [&self.salt.0[..], &self.pc.to_le_bytes(), &self.steps.to_le_bytes()].concat();
        bytes.push(self.input_read.0.len() as u8);
        bytes.extend(self.input_read.0.iter().flat_map(|read| read.to_le_bytes()));
        self.image.write(&mut bytes);
        self.result.write(&mut bytes);
        bytes
    }

    fn read(bytes: &[u8], bits: OffsetBits) -> Option<Self> {
        let mut reader = Reader(bytes);
        let (salt, pc, steps) = (Salt(reader.array()?), reader.u32()?, reader.count()?);
        let ([streams], mut input_read) = (reader.array()?, PerInput::default());
        for position in input_read.0.get_mut(..streams.into())? {
            *position = reader.count()?;
        }
        let (image, result) = (Image::read(&mut reader, bits)?, ResultMark::read(&mut reader)?);
        reader.finish(Self { salt, pc, steps, input_read, image, result })
    }
}

/// A snapshot's words have their own offsets and width, so its chunks are as narrow as can be.
fn cipher(key: &JobKey, salt: &Salt) -> ChunkCipher {
    key.output_cipher(Masking::default(), KIND, salt)
}

impl Checkpoint {
    /// Locks a snapshot.
    pub fn lock(key: &JobKey, snapshot: &Snapshot) -> Self {
        let (salt, bytes) = (Salt::fresh(), snapshot.to_bytes());
        let (cipher, mut body) = (cipher(key, &salt), [&key.id().0[..], &salt.0].concat());
        let count = bytes.len().div_ceil(CHUNK_BYTES) as u64;
        for (number, chunk) in (0..).zip(bytes.chunks(CHUNK_BYTES)) {
            cipher.encrypt(number, number + 1 == count, &mut chunk.to_vec(), &mut body);
        }
        Self { version: KIND.version(), body }
    }

    /// Authenticates a checkpoint of `job`.
    pub fn unlock(&self, job: &UnlockedJob) -> Result<Snapshot, JobError> {
        if self.version == 1 {
            return version1::checkpoint(&self.body, job);
        }
        let (mut reader, damaged) = (Reader(&self.body), FormatError::Damaged(KIND));
        let (id, salt) = reader.array().zip(reader.array()).ok_or(damaged.clone())?;
        if JobId(id) != job.key().id() {
            return Err(JobError::WrongJob);
        }
        let bytes = decrypt(&cipher(job.key(), &Salt(salt)), reader);
        let bytes = bytes.ok_or(JobError::Tampered(KIND))?;
        Ok(Snapshot::read(&bytes, job.contents().masking.bits).ok_or(damaged)?)
    }

    /// Reads a checkpoint file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        Ok(Self { version: KIND.check_header(file)?, body: KIND.body(file)?.to_vec() })
    }

    /// The contents of a checkpoint file.
    pub fn to_file(&self) -> Vec<u8> {
        KIND.wrap_as(self.version, &self.body)
    }
}

/// All the chunks, if each is authentic and nothing follows the last.
fn decrypt(cipher: &ChunkCipher, mut reader: Reader) -> Option<Vec<u8>> {
    let (mut bytes, mut number) = (Vec::with_capacity(reader.0.len()), 0);
    loop {
        let frame = Frame::from_bytes(reader.array()?)?;
        let mut chunk = reader.0.split_off(..frame.sealed_bytes(cipher.bits()))?.to_vec();
        cipher.decrypt(number, frame, &mut chunk).ok()?;
        bytes.extend(chunk);
        if frame.is_last {
            return reader.finish(bytes);
        }
        number += 1;
    }
}
