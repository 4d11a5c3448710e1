//! What a user keeps of a sealing, and what it lets them read.

use fxa_cipher::{JobKey, Masked, Masking, OffsetBits, Salt};
use fxa_format::{FileKind, FormatError};
use fxa_isa::Instruction;
use fxa_job::{Job, JobError, JobResult, UnlockedJob};
use fxa_program::DebugInfo;
use zeroize::Zeroizing;

use crate::Output;
use crate::output::Receiver;

const KIND: FileKind = FileKind::Secret;

/// The job's key, and the program's names and source lines. It opens all of one job and its results.
#[derive(Clone, Debug)]
pub struct Secret {
    key: JobKey,
    masking: Masking,
    debug: DebugInfo,
}

impl Secret {
    /// The secret of a job that has just been sealed.
    pub fn new(job: &UnlockedJob, debug: DebugInfo) -> Self {
        Self { key: job.key().clone(), masking: job.contents().masking, debug }
    }

    /// How the job's words are masked.
    pub fn masking(&self) -> Masking {
        self.masking
    }

    /// Where each instruction came from.
    pub fn debug(&self) -> &DebugInfo {
        &self.debug
    }

    /// The contents of a `.secret` file.
    pub fn to_file(&self) -> Zeroizing<Vec<u8>> {
        let masking = [self.masking.bits.get() as u8, self.masking.insecure_no_offsets.into()];
        let debug = postcard::to_stdvec(&self.debug).expect("names and numbers serialise");
        let body = Zeroizing::new([&self.key.expose()[..], &masking, &debug].concat());
        Zeroizing::new(KIND.wrap(&body))
    }

    /// Reads a `.secret` file.
    pub fn from_file(file: &[u8]) -> Result<Self, FormatError> {
        Self::read(KIND.body(file)?).ok_or(FormatError::Damaged(KIND))
    }

    fn read(body: &[u8]) -> Option<Self> {
        let (key, &[bits, flags @ (0 | 1), ref debug @ ..]) = body.split_first_chunk()? else {
            return None;
        };
        let masking =
            Masking { bits: OffsetBits::new(bits.into())?, insecure_no_offsets: flags == 1 };
        let (debug, []) = postcard::take_from_bytes(debug).ok()? else { return None };
        Some(Self { key: JobKey::from_bytes(key), masking, debug })
    }

    /// Authenticates and decrypts a result.
    pub fn open(&self, result: &JobResult) -> Result<Output, JobError> {
        let transcript = result.unlock(&self.key, self.masking.bits)?;
        let mut receiver = self.receiver(&transcript.salt);
        (receiver.receive(&transcript.output).and_then(|()| receiver.finish(&transcript.ending)))
            .map_err(|_| JobError::ForeignWord(FileKind::Result))
    }

    /// Authenticates the job, so that its user can trace it with no processor's identity.
    pub fn unlock(&self, job: &Job) -> Result<UnlockedJob, JobError> {
        job.unlock_with_key(&self.key)
    }

    /// Each instruction of the job with its constants decrypted, and its diddle bit.
    pub fn decrypt_code(
        &self,
        job: &UnlockedJob,
    ) -> Result<Vec<(Instruction<Masked>, bool)>, JobError> {
        let cipher = self.key.job_cipher(self.masking).words;
        let mut code = Vec::new();
        job.contents().code.decrypt(&cipher, |instruction, constants| {
            code.push((
                instruction.map(|position, ()| constants.words[position]),
                constants.diddle,
            ));
        })?;
        Ok(code)
    }

    pub(crate) fn receiver(&self, salt: &Salt) -> Receiver {
        Receiver::new(&self.key, self.masking, salt)
    }
}
