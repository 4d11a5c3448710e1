//! Files of format version 1, which every later fxa must go on opening. Never remake them.
//!
//! They are of the workload at each width. Each checkpoint was taken after 300 steps.

use fxa_cipher::{Identity, OffsetBits, PublicKey};
use fxa_job::{Checkpoint, Job, JobResult};
use fxa_processor::Processor;
use fxa_seal::Secret;

use crate::support::{configurations, finish};
use crate::workload::{INPUT, answer};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn version_1_still_opens_runs_and_resumes() {
    let identity = Identity::from_file(&sample("v1.key")).unwrap();
    assert_eq!(PublicKey::from_file(&sample("v1.pub")).as_ref(), Ok(identity.public_key()));
    for bits in OffsetBits::ALL {
        let file = |extension| sample(&format!("v1-{}.{extension}", bits.get()));
        let secret = Secret::from_file(&file("secret")).unwrap();
        assert_eq!(secret.debug().function(12), Some("stir"));
        assert_eq!(secret.open(&JobResult::from_file(&file("result")).unwrap()), Ok(answer(INPUT)));

        let job = Job::from_file(&file("job")).unwrap().unlock(&identity).unwrap();
        let checkpoint = Checkpoint::from_file(&file("checkpoint")).unwrap();
        for options in configurations() {
            for processor in
                [Processor::load(&job, &options), Processor::resume(&job, &checkpoint, &options)]
            {
                assert_eq!(finish(&job, processor.unwrap()), answer(INPUT));
            }
        }
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let newer = |name| {
        let mut file = sample(name);
        file[8] = 2;
        file
    };
    for refusal in [
        Identity::from_file(&newer("v1.key")).err(),
        PublicKey::from_file(&newer("v1.pub")).err(),
        Job::from_file(&newer("v1-32.job")).err(),
        Secret::from_file(&newer("v1-32.secret")).err(),
        JobResult::from_file(&newer("v1-32.result")).err(),
        Checkpoint::from_file(&newer("v1-32.checkpoint")).err(),
    ] {
        assert!(refusal.unwrap().to_string().contains("has format version 2"));
    }
}
