//! What a user keeps of a sealing, and what it lets them read.

use fxa_cipher::{JobKey, Masked, Masking, OffsetBits};
use fxa_format::{FileKind, FormatError};
use fxa_isa::{Instruction, Stream};
use fxa_job::{Job, JobError, JobResult, ResultReader, StreamError, UnlockedJob};
use fxa_program::DebugInfo;
use zeroize::Zeroizing;

use crate::{KeptFiles, Output, Receiver, Text};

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

    /// Authenticates and decrypts a result that is all in memory.
    pub fn open(&self, result: &JobResult) -> Result<Output, StreamError> {
        let (mut text, mut files) = (Vec::<Text>::new(), KeptFiles::default());
        let mut keep = |stream: Stream, bytes: &[u8]| {
            match text.last_mut().filter(|last| last.stream == stream) {
                Some(last) => last.bytes.extend(bytes),
                None => text.push(Text { stream, bytes: bytes.into() }),
            }
            Ok(())
        };
        let mut receiver = Receiver::new(self, &mut keep, &mut files);
        receiver.receive(result.as_file())?;
        let output = receiver.finish()?;
        Ok(Output { text, files: files.whole, ..output })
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

    pub(crate) fn result_reader(&self) -> ResultReader {
        ResultReader::new(&self.key, self.masking)
    }
}
