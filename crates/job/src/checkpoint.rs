//! The checkpoint: a run stopped between two steps. It goes on only beside its job.

use fxa_cipher::{Ciphertexts, JobKey, Salt};
use fxa_format::{FileKind, FormatError};
use fxa_isa::Pc;

use crate::locked::Locked;
use crate::wire::Put;
use crate::{Image, JobError, PerInput, UnlockedJob, version1};

const KIND: FileKind = FileKind::Checkpoint;

/// No run gets this far. A job's sealer can forge its checkpoints, and must not overflow the count.
pub(crate) const MOST_STEPS: u64 = 1 << 62;

/// The whole state of a run. It does not depend on the engine or the cache.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// What the key of its words is derived with. No run and no other checkpoint has this salt.
    pub salt: Salt,
    /// The next instruction.
    pub pc: Pc,
    /// The instructions executed so far.
    pub steps: u64,
    /// The bytes read from each input stream.
    pub input_read: PerInput<u64>,
    /// Registers and memory.
    pub image: Image,
    /// The output so far.
    pub output: Ciphertexts,
}

/// A [`Snapshot`], encrypted and authenticated whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint(Locked);

impl Checkpoint {
    /// Locks a snapshot.
    pub fn lock(key: &JobKey, snapshot: &Snapshot) -> Self {
        Self(Locked::new(KIND, key, |file| {
            file.extend(snapshot.salt.0);
            file.extend(snapshot.pc.to_le_bytes());
            file.extend(snapshot.steps.to_le_bytes());
            file.extend(snapshot.input_read.0.iter().flat_map(|read| read.to_le_bytes()));
            snapshot.image.write(file);
            file.put_counted(snapshot.output.as_bytes());
        }))
    }

    /// Authenticates a checkpoint of `job`.
    pub fn unlock(&self, job: &UnlockedJob) -> Result<Snapshot, JobError> {
        let bits = job.contents().masking.bits;
        self.0.unlock(job.key(), JobError::WrongJob, |reader| {
            if self.0.version == 1 {
                return version1::checkpoint(reader, bits);
            }
            Some(Snapshot {
                salt: Salt(reader.array()?),
                pc: reader.u32()?,
                steps: reader.u64().filter(|&steps| steps <= MOST_STEPS)?,
                input_read: PerInput([reader.u64()?, reader.u64()?, reader.u64()?, reader.u64()?]),
                image: Image::read(reader, bits)?,
                output: reader.ciphertexts(bits)?,
            })
        })
    }

    /// Reads a checkpoint file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        Locked::from_file(KIND, file).map(Self)
    }

    /// The contents of a checkpoint file.
    pub fn to_file(&self) -> Vec<u8> {
        self.0.to_file()
    }
}
