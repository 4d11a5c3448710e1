//! Once the library's values are dropped, no key of theirs is left anywhere in the process.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::ops::ControlFlow;
use std::os::unix::fs::FileExt;
use std::process::Command;

use fxa::{Compiler, Engine, Identity, Input, Options, Processor, Secret, Source};
use fxa_cipher::{JobKey, Masking, scrubbed};

use crate::support::Ran;

/// Part of a key with its bits flipped, so that looking for it does not find the search itself.
type Trace = (&'static str, [u8; 16]);

fn trace_of(name: &'static str, key: &[u8]) -> Trace {
    (name, std::array::from_fn(|at| !key[key.len() - 16 + at]))
}

fn found_in_memory(traces: &[Trace]) -> Vec<&'static str> {
    let (memory, mut found) = (File::open("/proc/self/mem").unwrap(), Vec::new());
    for map in fs::read_to_string("/proc/self/maps").unwrap().lines() {
        let Some((range, _)) = map.split_once(" rw") else { continue };
        let [start, end] = <[_; 2]>::from(range.split_once('-').unwrap())
            .map(|bound| u64::from_str_radix(bound, 16).unwrap());
        let mut bytes = zeroize::Zeroizing::new(vec![0; (end - start) as usize]);
        memory.read_exact_at(&mut bytes, start).unwrap();
        for (name, flipped) in traces {
            let matches = |window: &[u8]| window.iter().zip(flipped).all(|(a, b)| a ^ b == 0xff);
            found.extend(bytes.windows(16).any(matches).then_some(*name));
        }
    }
    found.sort();
    found.dedup();
    found
}

/// Does all that a user and an operator do, and returns what they would still hold.
fn use_keys() -> (Identity, Secret) {
    let source = "volatile int t[999]; int main(void) { for (int i = 0; i < 999; i++) t[i] = i; }";
    let program = Compiler::new().build(&[Source::text("t.c", source)]).unwrap().program;
    let identity = Identity::from_bytes(&Identity::generate().to_bytes()).unwrap();
    let (job, secret) = fxa::seal(&program, &Input::new(), &identity.public_key()).unwrap();
    let (secret, mut options) =
        (Secret::from_bytes(&secret.to_bytes()).unwrap(), Options::default());
    for &engine in Engine::ALL {
        (options.engine, options.cache_bytes) = (engine, 256);
        let mut processor = Processor::load(&job, &identity, &options).unwrap();
        processor.run_for(500);
        let checkpoint = processor.checkpoint().unwrap();
        processor = Processor::resume(&job, &checkpoint, &identity, &options).unwrap();
        processor.run();
        fxa::open(&processor.finish(), &secret).unwrap();
    }
    fxa::disassemble(&job, Some(&secret)).unwrap();
    fxa::trace(&job, &secret, &options, |_| ControlFlow::Continue(())).unwrap();
    (identity, secret)
}

fn traces_of(identity: &Identity, secret: &Secret) -> [Trace; 4] {
    let (identity, secret) = (identity.to_bytes(), secret.to_bytes());
    let key = JobKey::from_bytes(secret[12..].first_chunk().unwrap());
    let cipher = key.job_cipher(Masking::default());
    [
        trace_of("identity", &identity[12..44]),
        trace_of("job key", key.expose()),
        trace_of("key of offsets", cipher.offsets.key().unwrap().expose()),
        trace_of("key of words", cipher.words.narrow_key().unwrap().expose()),
    ]
}

#[test]
fn no_key_outlives_its_owner() {
    // The search needs a process in which no other test maps and unmaps memory.
    if std::env::var_os("FXA_ALONE").is_none() {
        let mut alone = Command::new(std::env::current_exe().unwrap());
        let ran = Ran::of(alone.arg("no_key_outlives_its_owner").env("FXA_ALONE", "1"));
        return assert!(ran.stdout.contains("ok. 1 passed"), "{}", ran.stdout);
    }
    // Another thread works out what to look for, so that its scrubbing does not clean this stack.
    let (identity, secret) = use_keys();
    let traces = std::thread::scope(|scope| {
        scope.spawn(|| scrubbed(|| traces_of(&identity, &secret))).join().unwrap()
    });
    assert_eq!(found_in_memory(&traces), ["identity", "job key"]);
    drop((identity, secret));
    assert_eq!(found_in_memory(&traces), [""; 0]);
}
