//! The shell of a result or a checkpoint: the job's name, a salt, a tag, and an encrypted body.

use fxa_cipher::{JobId, JobKey, Salt, TAG_BYTES};
use fxa_format::{FileKind, FormatError};

use crate::JobError;
use crate::wire::Reader;

const HEADER_BYTES: usize = size_of::<JobId>() + size_of::<Salt>() + TAG_BYTES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Locked {
    kind: FileKind,
    pub version: u32,
    bytes: Vec<u8>,
}

impl Locked {
    /// Encrypts what `write` appends.
    pub fn new(kind: FileKind, key: &JobKey, write: impl FnOnce(&mut Vec<u8>)) -> Self {
        let mut bytes = vec![0; HEADER_BYTES];
        write(&mut bytes);
        let (header, body) = bytes.split_at_mut(HEADER_BYTES);
        let (id, salt) = (key.id(), Salt::fresh());
        let tag = key.protect(&kind.header(), &salt, &[], body);
        header.copy_from_slice(&[&id.0[..], &salt.0, &tag].concat());
        Self { kind, version: kind.version(), bytes }
    }

    pub fn from_file(kind: FileKind, file: &[u8]) -> Result<Self, FormatError> {
        let bytes = kind.body(file)?.to_vec();
        let version = FileKind::version_of(file).ok_or(FormatError::Damaged(kind))?;
        Ok(Self { kind, version, bytes })
    }

    pub fn to_file(&self) -> Vec<u8> {
        self.kind.wrap_as(self.version, &self.bytes)
    }

    /// Authenticates and decrypts the body, all of which `read` must take.
    pub fn unlock<T>(
        &self,
        key: &JobKey,
        if_another_job: JobError,
        read: impl FnOnce(&mut Reader) -> Option<T>,
    ) -> Result<T, JobError> {
        let damaged = || FormatError::Damaged(self.kind).into();
        let mut reader = Reader(&self.bytes);
        let (Some(id), Some(salt), Some(tag)) = (reader.array(), reader.array(), reader.array())
        else {
            return Err(damaged());
        };
        if JobId(id) != key.id() {
            return Err(if_another_job);
        }
        let mut body = reader.0.to_vec();
        key.verify(&self.kind.header_as(self.version), &Salt(salt), &[], &mut body, &tag)
            .map_err(|_| JobError::Tampered(self.kind))?;
        let mut reader = Reader(&body);
        read(&mut reader).and_then(|contents| reader.finish(contents)).ok_or_else(damaged)
    }
}
