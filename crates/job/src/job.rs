//! The job: sealed code, data and input, with its key wrapped to one processor.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;

use fxa_cipher::{
    Fingerprint, Identity, JobCipher, JobId, JobKey, Masking, OffsetBits, PublicKey, Randomness,
    Salt, TAG_BYTES, WrappedKey,
};
use fxa_format::{Checksum, FileKind, FormatError};
use fxa_isa::Pc;

use crate::wire::Reader;
use crate::{Code, Image, JobError, Stored, StreamError, version1};

const KIND: FileKind = FileKind::Job;
const DAMAGED: FormatError = FormatError::Damaged(KIND);

// The bits of the byte of flags.
const NO_OFFSETS: u8 = 1;
const CONSTANT_TIME: u8 = 2;

/// What comes before the counted part of the head: the header, the width, the flags and the count.
const FIXED_BYTES: usize = size_of::<Header>() + 2 + 8;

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
    /// The lengths of its input streams.
    pub stored: Stored,
    /// The chunks of its input, unless they are to come from another [`Source`](crate::Source).
    pub input: Vec<u8>,
}

/// A job as it travels. Nothing in it can run until it is unlocked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    version: u32,
    header: Header,
    /// The head, its tag, and then the chunks of input.
    body: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Header {
    recipient: Fingerprint,
    id: JobId,
    wrapped_key: WrappedKey,
    salt: Salt,
}

/// A job whose head is known to be as its sealer made it, with its key. Its clones share one copy.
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

/// The length of the counted part of the head, from the start of a job's body.
fn counted_bytes(body: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(*body.get(..FIXED_BYTES)?.last_chunk()?))
}

impl JobContents {
    fn write_head(&self, file: &mut Vec<u8>) {
        let flags = (u8::from(self.masking.insecure_no_offsets) * NO_OFFSETS)
            | (u8::from(self.constant_time) * CONSTANT_TIME);
        file.extend([self.masking.bits.get() as u8, flags]);
        file.extend(0u64.to_le_bytes());
        let start = file.len();
        file.extend(self.entry.to_le_bytes());
        self.code.write(file);
        self.image.write(file);
        self.stored.write(file);
        let count = (file.len() - start) as u64;
        file[start - 8..start].copy_from_slice(&count.to_le_bytes());
    }

    fn read(head: &[u8], input: &[u8]) -> Option<Self> {
        let mut reader = Reader(head);
        let [bits, flags @ 0..=3] = reader.array()? else { return None };
        let (bits, mut reader) = (OffsetBits::new(bits.into())?, Reader(reader.counted()?));
        let contents = Self {
            masking: Masking { bits, insecure_no_offsets: flags & NO_OFFSETS != 0 },
            constant_time: flags & CONSTANT_TIME != 0,
            entry: reader.u32()?,
            code: Code::read(&mut reader, bits)?,
            image: Image::read(&mut reader, bits)?,
            stored: Stored::read(&mut reader)?,
            input: input.to_vec(),
        };
        reader.finish(contents)
    }
}

impl Job {
    /// Reads a `.job` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        Self::new(KIND.check_header(file)?, KIND.body(file)?.to_vec())
    }

    fn new(version: u32, body: Vec<u8>) -> Result<Self, FormatError> {
        Ok(Self { version, header: Header::read(&mut Reader(&body)).ok_or(DAMAGED)?, body })
    }

    /// Reads a `.job` file as far as its first chunk. One of version 1 is read to its end.
    pub(crate) fn read_head(file: &mut dyn Read) -> Result<Self, StreamError> {
        let (mut start, mut body) = (Vec::new(), Vec::new());
        file.take(KIND.header().len() as u64).read_to_end(&mut start)?;
        let version = KIND.check_header(&start)?;
        if version == 1 {
            file.read_to_end(&mut start)?;
            return Ok(Self::from_file(&start)?);
        }
        file.take(FIXED_BYTES as u64).read_to_end(&mut body)?;
        let rest = counted_bytes(&body).ok_or(DAMAGED)?.saturating_add(TAG_BYTES as u64);
        if file.take(rest).read_to_end(&mut body)? as u64 != rest {
            return Err(DAMAGED.into());
        }
        Ok(Self::new(version, body)?)
    }

    /// The contents of a `.job` file.
    pub fn to_file(&self) -> Vec<u8> {
        KIND.wrap_as(self.version, &self.body)
    }

    /// Writes the `.job` file of a job that was locked without its input, as `chunks` gives that.
    pub fn write_with(&self, chunks: &mut dyn BufRead, file: &mut dyn Write) -> io::Result<()> {
        let mut checksum = Checksum::default();
        let header = KIND.header_as(self.version);
        let mut all = header.chain(&self.body[..]).chain(chunks);
        while let bytes @ [_, ..] = all.fill_buf()? {
            checksum.add(bytes);
            file.write_all(bytes)?;
            let count = bytes.len();
            all.consume(count);
        }
        file.write_all(&checksum.to_bytes())?;
        file.flush()
    }

    /// The key of the processor that it is sealed to.
    pub fn recipient(&self) -> Fingerprint {
        self.header.recipient
    }

    /// What the tag covers, the tag, and the chunks.
    fn parts(&self) -> Option<(&[u8], &[u8; TAG_BYTES], &[u8])> {
        let covered = match self.version {
            1 => self.body.len() - TAG_BYTES,
            _ => usize::try_from(counted_bytes(&self.body)?).ok()?.checked_add(FIXED_BYTES)?,
        };
        let (covered, rest) = self.body.split_at_checked(covered)?;
        rest.split_first_chunk().map(|(tag, chunks)| (covered, tag, chunks))
    }

    /// All that the tag covers after the header, and the chunks.
    fn head_and_input(&self) -> Result<(&[u8], &[u8]), FormatError> {
        let (covered, _, input) = self.parts().ok_or(DAMAGED)?;
        Ok((covered.get(size_of::<Header>()..).ok_or(DAMAGED)?, input))
    }

    /// What the operator sees. It has not been authenticated, and no processor accepts it.
    pub fn unverified_contents(&self) -> Result<JobContents, FormatError> {
        let (head, input) = self.head_and_input()?;
        let contents = match self.version {
            1 => version1::Job::read(head).map(|job| job.without_input),
            _ => JobContents::read(head, input),
        };
        contents.ok_or(DAMAGED)
    }

    /// Unwraps the key and authenticates all the job, as a processor does.
    pub fn unlock(&self, identity: &Identity) -> Result<UnlockedJob, JobError> {
        self.authenticate(self.unwrap_key(identity)?)
    }

    pub(crate) fn unwrap_key(&self, identity: &Identity) -> Result<JobKey, JobError> {
        let (sealed_to, offered) = (self.recipient(), identity.public_key().fingerprint());
        if sealed_to != offered {
            return Err(JobError::WrongIdentity { sealed_to, identity: offered });
        }
        identity.unwrap_key(&self.header.wrapped_key).map_err(|_| JobError::Tampered(KIND))
    }

    /// Authenticates all the job with the key that its user kept.
    pub fn unlock_with_key(&self, key: &JobKey) -> Result<UnlockedJob, JobError> {
        if key.id() != self.header.id {
            return Err(JobError::WrongSecret(KIND));
        }
        self.authenticate(key.clone())
    }

    fn authenticate(&self, key: JobKey) -> Result<UnlockedJob, JobError> {
        let job = self.authenticate_head(key)?;
        job.check_input().map(|()| job)
    }

    pub(crate) fn authenticate_head(&self, key: JobKey) -> Result<UnlockedJob, JobError> {
        let (covered, tag, _) = self.parts().ok_or(JobError::Tampered(KIND))?;
        key.verify(&KIND.header_as(self.version), &self.header.salt, covered, &mut [], tag)
            .map_err(|_| JobError::Tampered(KIND))?;
        let contents = match self.version {
            1 => version1::Job::read(self.head_and_input()?.0).ok_or(DAMAGED)?.convert(&key)?,
            _ => self.unverified_contents()?,
        };
        Ok(UnlockedJob::new(key, contents))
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

    /// Wraps the key to `recipient` and authenticates the head.
    pub fn lock(&self, recipient: &PublicKey, randomness: &mut Randomness) -> Job {
        let header = Header {
            recipient: recipient.fingerprint(),
            id: self.key().id(),
            wrapped_key: recipient.wrap_key(self.key(), randomness),
            salt: Salt(*randomness.bytes()),
        };
        let mut body = header.to_bytes();
        self.contents().write_head(&mut body);
        body.extend(self.key().protect(&KIND.header(), &header.salt, &body, &mut []));
        body.extend(&self.contents().input);
        Job { version: KIND.version(), header, body }
    }
}
