//! The job: sealed code, data and input, with its key wrapped to one processor.

use std::sync::Arc;

use fxa_cipher::{
    Ciphertexts, Fingerprint, Identity, JobCipher, JobId, JobKey, Masking, OffsetBits, PublicKey,
    Randomness, Salt, TAG_BYTES, WrappedKey,
};
use fxa_format::{FileKind, FormatError};
use fxa_isa::Pc;

use crate::wire::{Put, Reader};
use crate::{Code, Image, JobError, PerInput, version1};

const KIND: FileKind = FileKind::Job;

// The bits of the byte of flags.
const NO_OFFSETS: u8 = 1;
const CONSTANT_TIME: u8 = 2;

/// What a job holds. The operator can read all of it, and every word in it is ciphertext.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobContents {
    /// How its words are masked.
    pub masking: Masking,
    /// Whether no branch, address or timing of the host may depend on a value in the run.
    pub constant_time: bool,
    /// Where the run starts.
    pub entry: Pc,
    /// The instructions.
    pub code: Code,
    /// The starting registers and memory.
    pub image: Image,
    /// Each input stream. One without its end is open, and a [`Host`](crate::Host) gives the rest.
    pub input: PerInput<Ciphertexts>,
}

/// A job as it travels. Nothing in it can run until it is unlocked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    version: u32,
    header: Header,
    /// The header and the contents, which is what the tag covers, and then the tag.
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Header {
    recipient: Fingerprint,
    id: JobId,
    wrapped_key: WrappedKey,
    salt: Salt,
}

/// A job that is known to be as its sealer made it, with its key. Its clones share one copy.
#[derive(Clone, Debug)]
pub struct UnlockedJob(Arc<Unlocked>);

#[derive(Debug)]
struct Unlocked {
    key: JobKey,
    cipher: JobCipher,
    contents: JobContents,
}

impl Header {
    fn read(reader: &mut Reader) -> Option<Self> {
        Some(Self {
            recipient: Fingerprint(reader.array()?),
            id: JobId(reader.array()?),
            wrapped_key: WrappedKey(reader.array()?),
            salt: Salt(reader.array()?),
        })
    }

    fn to_bytes(self) -> Vec<u8> {
        [&self.recipient.0[..], &self.id.0, &self.wrapped_key.0, &self.salt.0].concat()
    }
}

impl JobContents {
    fn write(&self, file: &mut Vec<u8>) {
        let words = [&self.image.registers, &self.image.lines].into_iter().chain(&self.input.0);
        let word_bytes: usize = words.map(|words| words.as_bytes().len()).sum();
        // The rest is lengths, flags and the tag.
        file.reserve(self.code.encoded_bytes() + word_bytes + 128);
        let flags = (u8::from(self.masking.insecure_no_offsets) * NO_OFFSETS)
            | (u8::from(self.constant_time) * CONSTANT_TIME);
        file.extend([self.masking.bits.get() as u8, flags]);
        file.extend(self.entry.to_le_bytes());
        self.code.write(file);
        self.image.write(file);
        self.input.0.iter().for_each(|words| file.put_counted(words.as_bytes()));
    }

    fn read(reader: &mut Reader) -> Option<Self> {
        let [bits, flags @ 0..=3] = reader.array()? else { return None };
        let bits = OffsetBits::new(bits.into())?;
        Some(Self {
            masking: Masking { bits, insecure_no_offsets: flags & NO_OFFSETS != 0 },
            constant_time: flags & CONSTANT_TIME != 0,
            entry: reader.u32()?,
            code: Code::read(reader, bits)?,
            image: Image::read(reader, bits)?,
            input: PerInput([
                reader.ciphertexts(bits)?,
                reader.ciphertexts(bits)?,
                reader.ciphertexts(bits)?,
                reader.ciphertexts(bits)?,
            ]),
        })
    }
}

impl Job {
    /// Reads a `.job` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        let bytes = KIND.body(file)?;
        let header = Header::read(&mut Reader(bytes)).ok_or(FormatError::Damaged(KIND))?;
        let version = FileKind::version_of(file).ok_or(FormatError::Damaged(KIND))?;
        Ok(Self { version, header, bytes: bytes.to_vec() })
    }

    /// The contents of a `.job` file.
    pub fn to_file(&self) -> Vec<u8> {
        KIND.wrap_as(self.version, &self.bytes)
    }

    /// The key of the processor that it is sealed to.
    pub fn recipient(&self) -> Fingerprint {
        self.header.recipient
    }

    /// What the operator sees. It has not been authenticated, and no processor accepts it.
    pub fn unverified_contents(&self) -> Result<JobContents, FormatError> {
        let mut reader = Reader(&self.bytes);
        let read = if self.version == 1 { version1::job } else { JobContents::read };
        let contents = Header::read(&mut reader).and_then(|_| read(&mut reader));
        let tag = reader.array::<TAG_BYTES>();
        tag.and(contents).and_then(|all| reader.finish(all)).ok_or(FormatError::Damaged(KIND))
    }

    /// Unwraps the key and authenticates the job, as a processor does.
    pub fn unlock(&self, identity: &Identity) -> Result<UnlockedJob, JobError> {
        let (sealed_to, offered) = (self.recipient(), identity.public_key().fingerprint());
        if sealed_to != offered {
            return Err(JobError::WrongIdentity { sealed_to, identity: offered });
        }
        let key = identity.unwrap_key(&self.header.wrapped_key);
        self.authenticate(key.map_err(|_| JobError::Tampered(KIND))?)
    }

    /// Authenticates the job with the key that its user kept.
    pub fn unlock_with_key(&self, key: &JobKey) -> Result<UnlockedJob, JobError> {
        if key.id() != self.header.id {
            return Err(JobError::WrongSecret(KIND));
        }
        self.authenticate(key.clone())
    }

    fn authenticate(&self, key: JobKey) -> Result<UnlockedJob, JobError> {
        let (covered, tag) =
            self.bytes.split_last_chunk().expect("the header is longer than a tag");
        key.verify(&KIND.header_as(self.version), &self.header.salt, covered, &mut [], tag)
            .map_err(|_| JobError::Tampered(KIND))?;
        Ok(UnlockedJob::new(key, self.unverified_contents()?))
    }
}

impl UnlockedJob {
    /// A job that the holder of `key` has just made.
    pub fn new(key: JobKey, contents: JobContents) -> Self {
        Self(Arc::new(Unlocked { cipher: key.job_cipher(contents.masking), key, contents }))
    }

    /// The job's key.
    pub fn key(&self) -> &JobKey {
        &self.0.key
    }

    /// The cipher of its words, and its keyed offsets.
    pub fn cipher(&self) -> &JobCipher {
        &self.0.cipher
    }

    /// Its code, data and input.
    pub fn contents(&self) -> &JobContents {
        &self.0.contents
    }

    /// Wraps the key to `recipient` and authenticates the whole.
    pub fn lock(&self, recipient: &PublicKey, randomness: &mut Randomness) -> Job {
        let header = Header {
            recipient: recipient.fingerprint(),
            id: self.key().id(),
            wrapped_key: recipient.wrap_key(self.key(), randomness),
            salt: Salt(*randomness.bytes()),
        };
        let mut bytes = header.to_bytes();
        self.contents().write(&mut bytes);
        bytes.extend(self.key().protect(&KIND.header(), &header.salt, &bytes, &mut []));
        Job { version: KIND.version(), header, bytes }
    }
}
