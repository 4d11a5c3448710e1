//! An operator who changes memory and files gets a refusal or the right answer, never a wrong one.
//!
//! `FXA_TAMPER_ACTS` sets how many seeded acts the campaign tries.

use std::collections::BTreeMap;

use fxa_cipher::{Block, Identity, OffsetBits};
use fxa_format::{FileKind, FormatError};
use fxa_job::{Cause, Checkpoint, Ending, Job, JobError, JobResult, UnlockedJob};
use fxa_processor::{Engine, MemoryUnit, Options, Processor, ProcessorError, Stop};
use fxa_seal::Output;

use crate::support::*;
use crate::workload::{INPUT, answer, workload};

/// The workload takes a little over this many steps.
const STEPS: usize = 1800;

#[derive(Clone, Copy, Debug)]
enum Verdict {
    Refused,
    Right,
}

/// A run that is stopped for tampering may have written part of the right output, and nothing else.
fn judge(output: Option<Output>) -> Verdict {
    let (Some(output), right) = (output, answer(INPUT)) else { return Verdict::Refused };
    if matches!(output.ending, Ending::Fault(fault) if fault.cause == Cause::Tampered) {
        assert!(right.stdout().starts_with(&output.stdout()));
        return Verdict::Refused;
    }
    assert_eq!(output, right);
    Verdict::Right
}

/// Lines as they are really stored: packed, unless the engine is the reference.
fn copy_of(memory: &MemoryUnit) -> Vec<Vec<Block>> {
    memory.lines().map(|(slot, _)| memory.blocks(slot).to_vec()).collect()
}

const MEMORY_ACTS: [&str; 10] = [
    "flip",
    "flip word",
    "move block",
    "move tag",
    "move word",
    "move line",
    "drop",
    "replay line",
    "replay all",
    "other run",
];

fn tamper_with_memory(act: &str, job: &UnlockedJob, options: &Options, dice: &mut Dice) -> Verdict {
    let (early, later) = (dice.below(STEPS / 3) as u64, dice.below(STEPS / 2) as u64);
    let [mut processor, mut twin] = [(); 2].map(|()| Processor::load(job, options).unwrap());
    processor.run_for(early);
    let mut donor = copy_of(processor.inspect().memory);
    processor.run_for(later);
    if act == "other run" {
        // It stops where this one did, so its lines have the same nonces and the same contents.
        for steps in [early, later] {
            twin.run_for(steps);
            donor = copy_of(twin.inspect().memory);
        }
    }
    let memory = processor.inspect().memory;
    let slots: Vec<_> = memory.lines().map(|(slot, _)| slot).collect();
    let (chosen, other) = (dice.below(donor.len()), dice.pick(&slots));
    let (slot, index) = (slots[chosen], dice.below(16));
    match act {
        "flip" => {
            let bytes = memory.blocks_mut(slot).as_flattened_mut();
            bytes[dice.below(bytes.len())] ^= 1 << dice.below(8);
        }
        "flip word" => {
            let mut word = memory.word(slot, index);
            let bytes = word.as_bytes_mut();
            bytes[dice.below(bytes.len())] ^= 1 << dice.below(8);
            memory.set_word(slot, index, word);
            assert_eq!(memory.word(slot, index), word);
        }
        // The last block of a packed line is its tag.
        "move block" | "move tag" => {
            let length = memory.blocks(slot).len();
            let [to, from] =
                [(); 2].map(|()| if act == "move tag" { length - 1 } else { dice.below(length) });
            memory.blocks_mut(slot)[to] = memory.blocks(other)[from];
        }
        "move word" => memory.set_word(slot, index, memory.word(other, dice.below(16))),
        "move line" => {
            let line = memory.blocks(other).to_vec();
            memory.blocks_mut(slot).copy_from_slice(&line);
        }
        "drop" => memory.blocks_mut(slot).fill([0; 16]),
        "replay all" => {
            slots
                .iter()
                .zip(&donor)
                .for_each(|(&slot, line)| memory.blocks_mut(slot).copy_from_slice(line));
        }
        _ => memory.blocks_mut(slot).copy_from_slice(&donor[chosen]),
    }
    if dice.below(4) == 0 {
        match processor.checkpoint() {
            Ok(checkpoint) => processor = Processor::resume(job, &checkpoint, options).unwrap(),
            Err(_) => return Verdict::Refused,
        }
    }
    judge(Some(finish(job, processor)))
}

/// Changes a file's body, perhaps with bytes of a `donor` file, and repairs its checksum.
fn mutate(kind: FileKind, file: &[u8], donor: &[u8], dice: &mut Dice) -> Vec<u8> {
    let (mut body, donor) = (kind.body(file).unwrap().to_vec(), kind.body(donor).unwrap());
    let room = body.len().min(donor.len()) - 32;
    // One act in four aims at the header.
    let reach = if dice.below(4) == 0 { room.min(140) } else { room };
    let (place, source, length) = (dice.below(reach), dice.below(room), 1 + dice.below(32));
    match dice.below(7) {
        0 => body[place + length - 1] ^= 1 << dice.below(8),
        1 => body.truncate(place),
        2 => body.extend_from_within(source..source + length),
        3 => drop(body.drain(place..place + length)),
        4 => body.copy_within(source..source + length, place),
        5 => body[place..place + length].copy_from_slice(&donor[place..place + length]),
        _ => drop(body.splice(place.., donor[place..].iter().copied())),
    }
    kind.wrap(&body)
}

fn tamper_with_file(
    kind: FileKind,
    job: &UnlockedJob,
    options: &Options,
    dice: &mut Dice,
) -> Option<Output> {
    let mut stopped = |steps: usize| {
        let mut processor = Processor::load(job, options).unwrap();
        processor.run_for((steps + dice.below(STEPS)) as u64);
        processor
    };
    match kind {
        FileKind::Job => {
            let identity = Identity::draw(&mut dice.0);
            let other =
                sealed(&with_width(workload(), job.contents().masking.bits), &stdin(LIE), 0);
            let [file, donor] =
                [job, &other].map(|job| job.lock(identity.public_key(), &mut dice.0).to_file());
            let changed =
                Job::from_file(&mutate(kind, &file, &donor, dice)).ok()?.unlock(&identity).ok()?;
            let mut processor = Processor::load(&changed, options).ok()?;
            processor.run();
            secret(job).open(&processor.finish()).ok()
        }
        FileKind::Checkpoint => {
            let [file, donor] = [0, 0].map(|steps| stopped(steps).checkpoint().unwrap().to_file());
            let changed = Checkpoint::from_file(&mutate(kind, &file, &donor, dice)).ok()?;
            Some(finish(job, Processor::resume(job, &changed, options).ok()?))
        }
        _ => {
            let [file, donor] = [2 * STEPS; 2].map(|steps| stopped(steps).finish().to_file());
            secret(job).open(&JobResult::from_file(&mutate(kind, &file, &donor, dice)).ok()?).ok()
        }
    }
}

/// The input of a job that the operator seals for itself.
const LIE: &[u8] = b"an input that the operator would prefer.";

#[test]
fn seeded_acts_of_tampering_never_give_a_wrong_answer() {
    let (program, mut tally) = (workload(), BTreeMap::new());
    for seed in 1..=rounds("FXA_TAMPER_ACTS", 1500) {
        let mut dice = Dice::new(seed);
        let job =
            sealed(&with_width(program.clone(), dice.pick(&OffsetBits::ALL)), &stdin(INPUT), seed);
        let options = dice.pick(&configurations());
        let (act, verdict) = if dice.below(2) == 0 {
            let act = dice.pick(&MEMORY_ACTS);
            (format!("memory: {act}"), tamper_with_memory(act, &job, &options, &mut dice))
        } else {
            let kind = dice.pick(&[FileKind::Job, FileKind::Checkpoint, FileKind::Result]);
            (kind.to_string(), judge(tamper_with_file(kind, &job, &options, &mut dice)))
        };
        tally.entry((options.engine.name(), act)).or_insert([0; 2])[verdict as usize] += 1;
    }
    for ((engine, act), [refused, right]) in &tally {
        println!("{engine:10} {act:20} {refused:6} refused {right:6} right");
    }
    let caught = tally.values().filter(|[refused, _]| *refused > 0).count();
    assert_eq!(caught, Engine::ALL.len() * (MEMORY_ACTS.len() + 3), "some act was never caught");
}

#[test]
fn a_replayed_line_is_caught_before_any_instruction_uses_it() {
    let text = "swk a0 a0 +0x10000\n add t0 zer zer +1\n swk a0 t0 +0x10000\n lwk t1 a0 +0x1003c\n exit t1";
    let job = sealed(&program(text), &stdin(b""), 1);
    for options in configurations() {
        let mut processor = Processor::load(&job, &options).unwrap();
        processor.run_for(1);
        let old = copy_of(processor.inspect().memory);
        processor.run_for(2);
        let memory = processor.inspect().memory;
        let (slot, _) = memory.lines().next().unwrap();
        memory.blocks_mut(slot).copy_from_slice(&old[0]);
        assert!(matches!(processor.checkpoint(), Err(ProcessorError::Tampered)));
        assert_eq!((processor.run(), processor.inspect().pc), (Stop::Tampered, 3));
    }
}

#[test]
fn a_wrong_key_is_told_from_damage_and_from_tampering() {
    let [identity, stranger] = [1, 2].map(|seed| Identity::draw(&mut Dice::new(seed).0));
    let [job, other] = [1, 2].map(|seed| sealed(&workload(), &stdin(INPUT), seed));
    let locked = job.lock(identity.public_key(), &mut Dice::new(3).0);
    assert!(matches!(locked.unlock(&stranger), Err(JobError::WrongIdentity { .. })));
    assert_eq!(secret(&other).unlock(&locked).err(), Some(JobError::WrongSecret(FileKind::Job)));

    let mut file = locked.to_file();
    file[500] ^= 1;
    assert_eq!(Job::from_file(&file), Err(FormatError::Damaged(FileKind::Job)));
    let repaired = Job::from_file(&FileKind::Job.wrap(&file[12..file.len() - 4])).unwrap();
    assert_eq!(repaired.unlock(&identity).err(), Some(JobError::Tampered(FileKind::Job)));

    let result = Processor::load(&job, &Options::default()).unwrap().finish();
    let refusal = secret(&other).open(&result).unwrap_err().in_memory();
    assert_eq!(refusal, JobError::WrongSecret(FileKind::Result));
}
