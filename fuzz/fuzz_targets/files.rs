//! Any bytes as each kind of file, read and then used.
//!
//! The checksum is repaired first. So is the tag of a job, a result or a checkpoint, since whoever
//! seals a job can authenticate anything.
#![no_main]

use std::sync::LazyLock;

use fxa_cipher::{Identity, JobKey, PublicKey, Randomness, Salt};
use fxa_format::FileKind;
use fxa_job::{Checkpoint, Job, JobResult, UnlockedJob};
use fxa_processor::{Engine, Options, Processor};
use fxa_program::Program;
use fxa_seal::Secret;

type Outcome = Result<(), Box<dyn std::error::Error>>;

struct Samples {
    identity: Identity,
    job: UnlockedJob,
    secret: Secret,
    result: JobResult,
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
    Samples { identity, job, secret, result }
});

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Some(kind) = FileKind::of(file) else { return };
    _ = kind.body(file);
    let Some(body) = file.get(kind.header().len()..file.len() - 4) else { return };
    _ = read_and_use(kind, body).map_err(|error| error.to_string());
});

fn read_and_use(kind: FileKind, body: &[u8]) -> Outcome {
    let Samples { identity, job, secret, result } = &*SAMPLES;
    let (file, mut randomness) = (kind.wrap(body), Randomness::insecure_from_seed(0));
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
            let locked = Job::from_file(&file)?;
            _ = locked.unlock(identity);
            let forged = UnlockedJob::new(job.key().clone(), locked.unverified_contents()?);
            Processor::load(&forged, &options)?.run();
        }
        FileKind::Result => {
            drop(secret.open(&JobResult::from_file(&retag(kind, job.key(), body))?)?)
        }
        FileKind::Checkpoint => {
            let checkpoint = Checkpoint::from_file(&retag(kind, job.key(), body))?;
            let mut processor = Processor::resume(job, &checkpoint, &options)?;
            processor.run();
            processor.checkpoint()?;
            secret.open(&processor.finish())?;
        }
        _ => {}
    }
    Ok(())
}

/// A link error quotes the source file that an object names, and the fuzzer must stay in its folder.
fn names_a_path(object: &[u8]) -> bool {
    let leads_on = |next: u8| next.is_ascii_alphabetic() || b"./".contains(&next);
    object.windows(3).any(|bytes| bytes[0] != b'>' && bytes[1] == b'/' && leads_on(bytes[2]))
}

/// GCM's encryption is its own inverse, so the second pass restores the body and gives its tag.
fn retag(kind: FileKind, key: &JobKey, body: &[u8]) -> Vec<u8> {
    let mut body = body.to_vec();
    if let Some((header, hidden)) = body.split_first_chunk_mut::<64>() {
        let salt = Salt(*header[16..].first_chunk().unwrap());
        key.protect(&kind.header(), &salt, &[], hidden);
        header[48..].copy_from_slice(&key.protect(&kind.header(), &salt, &[], hidden));
    }
    kind.wrap(&body)
}
