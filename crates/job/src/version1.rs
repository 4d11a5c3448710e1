//! Reads version 1 of the job, the result and the checkpoint, and converts them to today's form.
//!
//! Each file had one tag, and each byte of input or output was an encrypted word of its own.

use std::io::Read;

use fxa_cipher::{
    Ciphertext, Ciphertexts, ForeignWord, JobId, JobKey, KeyedOffsets, Masking, OffsetBits,
    Padding, Salt, WordCipher,
};
use fxa_format::{FileKind, FormatError};
use fxa_isa::Stream;

use crate::result::Visit;
use crate::wire::Reader;
use crate::{
    Code, Ending, Image, InputWriter, JobContents, JobError, Pace, PerInput, ResultMark,
    ResultWriter, Snapshot, Stored, StreamError, UnlockedJob,
};

pub(crate) struct Job {
    pub without_input: JobContents,
    stdin: Ciphertexts,
    arguments: Ciphertexts,
    files: Ciphertexts,
}

impl Job {
    /// Reads what lies between the header and the tag.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let mut reader = Reader(bytes);
        let [bits, flags @ (0 | 1)] = reader.array()? else { return None };
        let bits = OffsetBits::new(bits.into())?;
        let job = Self {
            without_input: JobContents {
                masking: Masking { bits, insecure_no_offsets: flags == 1 },
                constant_time: false,
                entry: reader.u32()?,
                code: Code::read(&mut reader, bits)?,
                image: Image::read(&mut reader, bits)?,
                stored: Stored::default(),
                input: Vec::new(),
            },
            stdin: reader.ciphertexts(bits)?,
            arguments: reader.ciphertexts(bits)?,
            files: reader.ciphertexts(bits)?,
        };
        reader.finish(job)
    }

    /// Encrypts the input again, as chunks. They stay in memory, and are the same each time.
    pub fn convert(self, key: &JobKey) -> Result<JobContents, JobError> {
        let mut contents = self.without_input;
        let job = key.job_cipher(contents.masking);
        let cipher = StreamCipher { words: &job.words, offsets: &job.offsets };
        let bytes = |stream, words| {
            let bytes = cipher.input(stream, words).map(zeroize::Zeroizing::new);
            bytes.map_err(|_| JobError::ForeignWord(FileKind::Job))
        };
        let stdin = bytes(Stream::Stdin, &self.stdin)?;
        let arguments = bytes(Stream::Arguments, &self.arguments)?;
        let files = bytes(Stream::FilesIn, &self.files)?;
        let mut writer = InputWriter::new(key, contents.masking);
        writer.store(Stream::Arguments, arguments.len() as u64, &arguments[..]);
        writer.store(Stream::FilesIn, files.len() as u64, &files[..]);
        writer.stdin(&stdin[..], Pace::Bulk);
        contents.stored = writer.stored();
        writer.read_to_end(&mut contents.input).expect("memory does not fail");
        Ok(contents)
    }
}

/// Shows `visit` the output of a result file, once all of it is known to be authentic.
pub(crate) fn result(
    file: &[u8],
    key: &JobKey,
    masking: Masking,
    visit: Visit,
) -> Result<Ending, StreamError> {
    const KIND: FileKind = FileKind::Result;
    let (salt, output, ending) = unlock(KIND, KIND.body(file)?, key, |reader| {
        let bits = masking.bits;
        Some((Salt(reader.array()?), reader.ciphertexts(bits)?, reader.ciphertexts(bits)?))
    })?;
    let (words, job) = (key.run_cipher(masking.bits, &salt), key.job_cipher(masking));
    let cipher = StreamCipher { words: &words, offsets: &job.offsets };
    let (ending, output) = (cipher.ending(output.len() as u64, &ending).ok())
        .zip(cipher.output(&output).ok())
        .ok_or(JobError::ForeignWord(KIND))?;
    for span in output.chunk_by(|a, b| a.0 == b.0) {
        visit(span[0].0, &Vec::from_iter(span.iter().map(|&(_, byte)| byte)))?;
    }
    Ok(ending)
}

/// The output so far, which the checkpoint holds, becomes the first leg of a result.
pub(crate) fn checkpoint(body: &[u8], job: &UnlockedJob) -> Result<Snapshot, JobError> {
    const KIND: FileKind = FileKind::Checkpoint;
    let bits = job.contents().masking.bits;
    let (mut snapshot, output) = unlock(KIND, body, job.key(), |reader| {
        let snapshot = Snapshot {
            salt: Salt(reader.array()?),
            pc: reader.u32()?,
            steps: reader.count()?,
            input_read: PerInput([reader.count()?, reader.count()?, reader.count()?, 0]),
            image: Image::read(reader, bits)?,
            result: ResultMark::start(job),
        };
        Some((snapshot, reader.ciphertexts(bits)?))
    })?;
    let words = job.key().run_cipher(bits, &snapshot.salt);
    let cipher = StreamCipher { words: &words, offsets: &job.cipher().offsets };
    let mut writer = ResultWriter::new(job, snapshot.result);
    for (stream, byte) in cipher.output(&output).map_err(|_| JobError::ForeignWord(KIND))? {
        if writer.reserve(stream, 1).is_none() {
            writer.flush();
        }
        writer.reserve(stream, 1).expect("the chunk is empty")[0] = byte;
        writer.produce(1);
    }
    snapshot.result = writer.mark();
    Ok(snapshot)
}

/// Authenticates the body of a result or a checkpoint: the job's id, a salt, a tag, and then
/// encrypted fields, all of which `read` must take.
fn unlock<T>(
    kind: FileKind,
    body: &[u8],
    key: &JobKey,
    read: impl FnOnce(&mut Reader) -> Option<T>,
) -> Result<T, JobError> {
    let damaged = || FormatError::Damaged(kind).into();
    let mut reader = Reader(body);
    let (Some(id), Some(salt), Some(tag)) = (reader.array(), reader.array(), reader.array()) else {
        return Err(damaged());
    };
    if JobId(id) != key.id() {
        let is_result = kind == FileKind::Result;
        return Err(if is_result { JobError::WrongSecret(kind) } else { JobError::WrongJob });
    }
    let mut fields = reader.0.to_vec();
    key.verify(&kind.header_as(1), &Salt(salt), &[], &mut fields, &tag)
        .map_err(|_| JobError::Tampered(kind))?;
    let mut reader = Reader(&fields);
    read(&mut reader).and_then(|contents| reader.finish(contents)).ok_or_else(damaged)
}

struct StreamCipher<'a> {
    words: &'a WordCipher,
    offsets: &'a KeyedOffsets,
}

impl StreamCipher<'_> {
    fn decrypt(&self, word: &Ciphertext, padding: Padding) -> Result<u32, ForeignWord> {
        Ok(self.offsets.stream(padding).unmask(self.words.decrypt(word, padding)?))
    }

    /// The bytes before the word that ends the stream, which is no byte.
    fn input(&self, stream: Stream, words: &Ciphertexts) -> Result<Vec<u8>, ForeignWord> {
        let mut bytes = Vec::with_capacity(words.len());
        for (position, word) in (0..).zip(words.iter()) {
            match self.decrypt(&word, Padding::input(stream as u8, position))?.try_into() {
                Ok(byte) => bytes.push(byte),
                Err(_) => return Ok(bytes),
            }
        }
        Err(ForeignWord)
    }

    /// Positions count all streams together, and a word's padding names its stream.
    fn output(&self, words: &Ciphertexts) -> Result<Vec<(Stream, u8)>, ForeignWord> {
        let byte = |(position, word)| {
            let belongs = |found: Padding| found == Padding::output(found.stream(), position);
            let (word, padding) = self.words.decrypt_where(&word, belongs)?;
            let stream = Stream::from_number(padding.stream().into()).filter(|s| !s.is_input());
            Ok((stream.ok_or(ForeignWord)?, self.offsets.stream(padding).unmask(word) as u8))
        };
        (0..).zip(words.iter()).map(byte).collect()
    }

    fn ending(&self, output_words: u64, words: &Ciphertexts) -> Result<Ending, ForeignWord> {
        let word = |at: u8| {
            let word = words.get(at.into()).filter(|_| words.len() == 3).ok_or(ForeignWord)?;
            self.decrypt(&word, Padding::ending(at, output_words))
        };
        Ending::from_words([word(0)?, word(1)?, word(2)?]).ok_or(ForeignWord)
    }
}
