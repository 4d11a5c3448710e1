//! From a program and its input to a job: put a scheme into the template, and encrypt every word.

use std::collections::BTreeMap;
use std::io::Read;

use fxa_cipher::{JobCipher, JobKey, LINE_BYTES, LineNumber, PublicKey, Randomness, Space};
use fxa_job::{Code, Image, InputWriter, Job, JobContents, Line, Pace, UnlockedJob};
use fxa_program::{InvalidProgram, Program};

use crate::scheme::masking;
use crate::{Input, Scheme, Secret};

/// Why a program cannot be sealed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SealError {
    /// The program is malformed.
    #[error(transparent)]
    Program(#[from] InvalidProgram),
    /// The scheme has other variables than the program.
    #[error("this scheme was drawn for another program")]
    Scheme,
    /// C ends a string at its first NUL.
    #[error("an argument or a file name holds a NUL byte")]
    Nul,
    /// A file's length must fit a word.
    #[error("an input file is 4 GiB or larger")]
    FileTooLarge,
    /// A file on the disk could not be read, for this reason.
    #[error("{0}")]
    Unreadable(String),
}

/// Seals `program` and `input` to one processor, under a new scheme and a new key.
pub fn seal(
    program: &Program,
    input: &Input,
    recipient: &PublicKey,
    randomness: &mut Randomness,
) -> Result<(Job, Secret), SealError> {
    let job = seal_unlocked(program, input, randomness)?;
    Ok((job.lock(recipient, randomness), Secret::new(&job, program.debug.clone())))
}

/// [`seal`] without the upload, for a job that runs or is traced where it was sealed.
pub fn seal_unlocked(
    program: &Program,
    input: &Input,
    randomness: &mut Randomness,
) -> Result<UnlockedJob, SealError> {
    program.validate()?;
    encrypt(program, &Scheme::draw(program, randomness), input, JobKey::draw(randomness))
}

/// [`seal_unlocked`] under a scheme of the caller's. Only the key is drawn.
pub fn seal_with_scheme(
    program: &Program,
    scheme: &Scheme,
    input: &Input,
    randomness: &mut Randomness,
) -> Result<UnlockedJob, SealError> {
    program.validate()?;
    if !scheme.fits(program) {
        return Err(SealError::Scheme);
    }
    encrypt(program, scheme, input, JobKey::draw(randomness))
}

/// [`seal_unlocked`] for input of any size. The job holds none of it: its chunks come from the
/// writer, which reads standard input from `stdin`, and not from `input`.
pub fn seal_streaming<'a>(
    program: &Program,
    input: &'a Input,
    (stdin, pace): (impl Read + 'a, Pace),
    randomness: &mut Randomness,
) -> Result<(UnlockedJob, InputWriter<'a>), SealError> {
    program.validate()?;
    let (scheme, key) = (Scheme::draw(program, randomness), JobKey::draw(randomness));
    let (contents, mut writer) = encrypt_head(program, &scheme, input, &key)?;
    writer.stdin(stdin, pace);
    Ok((UnlockedJob::new(key, contents), writer))
}

fn encrypt(
    program: &Program,
    scheme: &Scheme,
    input: &Input,
    key: JobKey,
) -> Result<UnlockedJob, SealError> {
    let (mut contents, mut writer) = encrypt_head(program, scheme, input, &key)?;
    input.stdin.iter().for_each(|stdin| writer.stdin(&stdin[..], Pace::Bulk));
    let read = writer.read_to_end(&mut contents.input);
    read.map_err(|error| SealError::Unreadable(error.to_string()))?;
    Ok(UnlockedJob::new(key, contents))
}

/// A job without its chunks, and a writer that has all their streams but standard input.
fn encrypt_head<'a>(
    program: &Program,
    scheme: &Scheme,
    input: &'a Input,
    key: &JobKey,
) -> Result<(JobContents, InputWriter<'a>), SealError> {
    let cipher = key.job_cipher(masking(program));
    let mut writer = InputWriter::new(key, cipher.masking);
    input.store(&mut writer)?;
    let contents = JobContents {
        masking: cipher.masking,
        constant_time: program.protection.oblivious,
        entry: 0,
        code: encrypt_code(&cipher, program, scheme),
        image: encrypt_image(&cipher, program, scheme),
        stored: writer.stored(),
        input: Vec::new(),
    };
    Ok((contents, writer))
}

fn encrypt_code(cipher: &JobCipher, program: &Program, scheme: &Scheme) -> Code {
    let constants = program.code.iter().map(|template| template.constants.len()).sum();
    let mut code = Code::with_capacity(cipher.masking.bits, program.code.len(), constants);
    for template in &program.code {
        let diddle = template.constants.first().is_some_and(|first| scheme.diddle(first));
        code.encrypt(&cipher.words, template, diddle, |constant| scheme.constant(constant));
    }
    code
}

fn encrypt_image(cipher: &JobCipher, program: &Program, scheme: &Scheme) -> Image {
    let mut image =
        Image::new(&cipher.words, |register| scheme.word(&Program::starting_word(register)));
    let memory = starting_memory(cipher, program, scheme);
    // In nominal order, the lines would tell the operator which of them are neighbours.
    let mut lines: Vec<_> = memory.iter().collect();
    lines.sort_by_cached_key(|&(&line, _)| cipher.encrypt_address(line));
    for (&line, words) in lines {
        image.push_line(cipher, &cipher.words, line, words);
    }
    image
}

/// The lines that hold the program's data and cells. Their other words hold `F`, as if never written.
fn starting_memory(
    cipher: &JobCipher,
    program: &Program,
    scheme: &Scheme,
) -> BTreeMap<LineNumber, Line> {
    let blank = |&line: &LineNumber| cipher.offsets.memory(line).map(|offset| offset.mask(0));
    let place = |space, address| {
        (LineNumber::containing(space, address), address as usize % LINE_BYTES / 4)
    };
    let mut memory = BTreeMap::new();
    let general = program.data.iter().map(|segment| (Space::Keyed, segment));
    let public = program.public_data.iter().map(|segment| (Space::Public, segment));
    for (space, segment) in general.chain(public) {
        for (address, &bytes) in (segment.address..).step_by(4).zip(segment.bytes.as_chunks().0) {
            let (line, index) = place(space, address);
            let word = &mut memory.entry(line).or_insert_with_key(blank)[index];
            *word = word.plus(u32::from_le_bytes(bytes));
        }
    }
    for cell in &program.cells {
        let (line, index) = place(Space::Plain, cell.address);
        memory.entry(line).or_insert_with_key(blank)[index] = scheme.word(&cell.word);
    }
    memory
}
