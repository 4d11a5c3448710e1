//! Any bytes as each kind of file, read and then used.
//!
//! The checksum is repaired first. So is the tag of a job, a result or a checkpoint, since whoever
//! seals a job can authenticate anything. Chunks cannot be repaired, so the bytes are also taken as
//! changes to what a good checkpoint or result has beneath its encryption.
#![no_main]

use std::io;
use std::sync::LazyLock;

use fxa_cipher::{Frame, Identity, JobKey, Masking, PublicKey, Randomness, Salt};
use fxa_format::FileKind;
use fxa_job::{Checkpoint, Job, JobReader, JobResult, Pace, UnlockedJob};
use fxa_processor::{Engine, Options, Processor, Streaming};
use fxa_program::Program;
use fxa_seal::{KeptFiles, Receiver, Secret};

type Outcome = Result<(), Box<dyn std::error::Error>>;

struct Samples {
    identity: Identity,
    job: UnlockedJob,
    secret: Secret,
    result: JobResult,
    /// What the one chunk of a checkpoint holds.
    snapshot: Vec<u8>,
}

macro_rules! sample {
    ($kind:ty, $name:literal) => {
        <$kind>::from_file(include_bytes!(concat!("../../crates/fxa/tests/samples/", $name)))
            .unwrap()
    };
}

static SAMPLES: LazyLock<Samples> = LazyLock::new(|| {
    let identity = sample!(Identity, "v1.key");
    let job = sample!(Job, "v1-32.job").unlock(&identity).unwrap();
    let (secret, result) = (sample!(Secret, "v1-32.secret"), sample!(JobResult, "v1-32.result"));
    let mut processor = Processor::load(&job, &Options::default()).unwrap();
    processor.run_for(100);
    let file = processor.checkpoint().unwrap().to_file();
    let (salt, rest) = FileKind::Checkpoint.body(&file).unwrap()[16..].split_first_chunk().unwrap();
    let (frame, sealed) = rest.split_first_chunk().unwrap();
    let cipher = job.key().output_cipher(Masking::default(), FileKind::Checkpoint, &Salt(*salt));
    let mut snapshot = sealed.to_vec();
    cipher.decrypt(0, Frame::from_bytes(*frame).unwrap(), &mut snapshot).unwrap();
    Samples { identity, job, secret, result, snapshot }
});

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Some(kind) = FileKind::of(file) else { return };
    _ = kind.body(file);
    let Some(body) = file.get(kind.header().len()..file.len() - 4) else { return };
    let version = if FileKind::version_of(file) == Some(1) { 1 } else { kind.version() };
    _ = read_and_use(kind, version, body).map_err(|error| error.to_string());
});

fn read_and_use(kind: FileKind, version: u32, body: &[u8]) -> Outcome {
    let Samples { identity, job, secret, result, snapshot } = &*SAMPLES;
    let (file, mut randomness) = (kind.wrap_as(version, body), Randomness::insecure_from_seed(0));
    let mut options = Options::default();
    (options.engine, options.max_steps) = (Engine::ALL[body.len() % Engine::ALL.len()], Some(500));
    options.translate_at_once = true;
    match kind {
        FileKind::Identity => drop(Identity::from_file(&file)?),
        FileKind::PublicKey => drop(job.lock(&PublicKey::from_file(&file)?, &mut randomness)),
        FileKind::Object if !names_a_path(body) => {
            fxa::Compiler::new().build(&[fxa::Source::text("fuzz.o", file)])?;
        }
        FileKind::Program => {
            let program = Program::from_bytes(&file)?;
            drop(program.to_string());
            fxa_seal::seal_unlocked(&program, &Default::default(), &mut randomness)?;
            fxa_checker::check(&program)?;
        }
        FileKind::Secret => {
            let secret = Secret::from_file(&file)?;
            (0..100).for_each(|pc| drop(secret.debug().describe(pc)));
            secret.open(result)?;
        }
        FileKind::Job => {
            _ = fxa::disassemble(&fxa::Job::from_bytes(&file)?, None);
            _ = stream(JobReader::piped(&file[..]), identity, &options);
            _ = stream(JobReader::seekable(io::Cursor::new(&file)), identity, &options);
            let locked = Job::from_file(&file)?;
            _ = locked.unlock(identity);
            let forged = UnlockedJob::new(job.key().clone(), locked.unverified_contents()?);
            Processor::load(&forged, &options)?.run();
        }
        FileKind::Result if version == 1 => receive(secret, &retag(kind, job.key(), body))?,
        FileKind::Result => {
            _ = receive(secret, &file);
            receive(secret, &forge_result(job, body))?;
        }
        FileKind::Checkpoint => {
            _ = Checkpoint::from_file(&file)?.unlock(job);
            let checkpoint = Checkpoint::from_file(&match version {
                1 => retag(kind, job.key(), body),
                _ => forge_checkpoint(job.key(), snapshot, body),
            })?;
            let mut processor = Processor::resume(job, &checkpoint, &options)?;
            processor.run();
            processor.checkpoint()?;
            secret.open(&processor.finish())?;
        }
        _ => {}
    }
    Ok(())
}

fn stream(job: Result<JobReader, fxa_job::StreamError>, key: &Identity, options: &Options) -> Outcome {
    let (job, source) = job?.unlock(key)?;
    let mut processor = Streaming::load(&job, options, source, Box::new(io::sink()), Pace::Bulk)?;
    processor.run()?;
    Ok(processor.finish()?)
}

/// Opens a result that comes in pieces.
fn receive(secret: &Secret, file: &[u8]) -> Outcome {
    let (mut text, mut files) = (|_, _: &[u8]| Ok(()), KeptFiles::default());
    let mut receiver = Receiver::new(secret, &mut text, &mut files);
    file.chunks(1 + file.len() % 50).try_for_each(|piece| receiver.receive(piece))?;
    Ok(receiver.finish().map(drop)?)
}

/// A result whose chunks are the parts of `plaintext` between its tildes.
fn forge_result(job: &UnlockedJob, plaintext: &[u8]) -> Vec<u8> {
    let salt = Salt([0; 32]);
    let link = salt.followed_by(0, &salt);
    let cipher = job.key().output_cipher(job.contents().masking, FileKind::Result, &link);
    let mut body = [&job.key().id().0[..], &(1u32 << 30).to_le_bytes(), &salt.0].concat();
    let chunks = Vec::from_iter(plaintext[..plaintext.len().min(1 << 16)].split(|&byte| byte == b'~'));
    for (number, chunk) in chunks.iter().enumerate() {
        cipher.encrypt(number as u64, number + 1 == chunks.len(), &mut chunk.to_vec(), &mut body);
    }
    FileKind::Result.wrap(&body)
}

/// A checkpoint of `snapshot`, in which each three bytes of `changes` give a place and what goes there.
fn forge_checkpoint(key: &JobKey, snapshot: &[u8], changes: &[u8]) -> Vec<u8> {
    let (salt, mut plaintext) = (Salt([0; 32]), snapshot.to_vec());
    for &[low, high, byte] in changes.as_chunks().0 {
        let place = i16::from_le_bytes([low, high]) as isize;
        plaintext[place.rem_euclid(snapshot.len() as isize) as usize] = byte;
    }
    let mut body = [&key.id().0[..], &salt.0].concat();
    let cipher = key.output_cipher(Masking::default(), FileKind::Checkpoint, &salt);
    cipher.encrypt(0, true, &mut plaintext, &mut body);
    FileKind::Checkpoint.wrap(&body)
}

/// A link error quotes the source file that an object names, and the fuzzer must stay in its folder.
fn names_a_path(object: &[u8]) -> bool {
    let leads_on = |next: u8| next.is_ascii_alphabetic() || b"./".contains(&next);
    object.windows(3).any(|bytes| bytes[0] != b'>' && bytes[1] == b'/' && leads_on(bytes[2]))
}

/// For version 1. GCM's encryption is its own inverse, so the second pass restores the body and gives its tag.
fn retag(kind: FileKind, key: &JobKey, body: &[u8]) -> Vec<u8> {
    let mut body = body.to_vec();
    if let Some((header, hidden)) = body.split_first_chunk_mut::<64>() {
        let salt = Salt(*header[16..].first_chunk().unwrap());
        key.protect(&kind.header_as(1), &salt, &[], hidden);
        header[48..].copy_from_slice(&key.protect(&kind.header_as(1), &salt, &[], hidden));
    }
    kind.wrap_as(1, &body)
}
