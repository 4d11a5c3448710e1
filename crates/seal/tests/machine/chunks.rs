//! An operator who changes the chunks of a job or a result gets a refusal or the right answer, and
//! the user never sees a wrong byte.
//!
//! `FXA_TAMPER_ACTS` sets how many seeded acts the campaign tries, and `FXA_TAMPER_FROM` how many it skips.

use std::collections::BTreeMap;
use std::io::{self, Read};

use fxa_cipher::{CHUNK_BYTES, Frame, OffsetBits};
use fxa_isa::Stream;
use fxa_job::{Cause, Ending, Pace, Piped, Source, UnlockedJob};
use fxa_processor::{Options, Streaming};
use fxa_seal::{File, Input, Receiver, seal_streaming};

use crate::streaming::{copy_blocks, noise};
use crate::support::*;

const ACTS: [&str; 10] = [
    "change",
    "change frame",
    "drop",
    "repeat",
    "swap",
    "cut",
    "cut and mark last",
    "other stream or leg",
    "other job or run",
    "other tail",
];

/// The acts on one pair of jobs.
const ACTS_PER_SCENE: u64 = 250;

/// What starts a leg of a result, with its salt.
const NEW_LEG: [u8; 4] = (1u32 << 30).to_le_bytes();

/// Divides chunks, and the salts between them, as anyone can.
fn pieces(mut bytes: &[u8], bits: OffsetBits) -> Vec<Vec<u8>> {
    let mut pieces = Vec::new();
    while let Some(&frame) = bytes.first_chunk() {
        let sealed = Frame::from_bytes(frame).map(|frame| frame.sealed_bytes(bits));
        let size = Frame::BYTES + if frame == NEW_LEG { 32 } else { sealed.unwrap() };
        pieces.push(bytes.split_off(..size).unwrap().to_vec());
    }
    pieces
}

fn tamper(act: &str, own: &[Vec<u8>], donor: &[Vec<u8>], dice: &mut Dice) -> Vec<u8> {
    let mut all = own.to_vec();
    let (at, other) = (dice.below(all.len()), dice.below(all.len()));
    let length = all[at].len();
    match act {
        "change" => all[at][dice.below(length)] ^= 1 << dice.below(8),
        "change frame" => all[at][dice.below(Frame::BYTES)] ^= 1 << dice.below(8),
        "drop" => drop(all.drain(at..all.len().min(at + 1 + dice.below(3)))),
        "repeat" => all.insert(at, all[at].clone()),
        "swap" => all.swap(at, other),
        "cut" => {
            all.truncate(at + 1);
            all[at].truncate(dice.below(2) * dice.below(length));
        }
        "cut and mark last" => {
            all.truncate(at + 1);
            all[at][3] |= 0x80;
        }
        // One with the same frame, if there is any, so that only its key or its nonce can tell.
        "other stream or leg" => {
            let is_twin = |&each: &usize| each != at && all[each][..4] == all[at][..4];
            all[at] =
                all[(other..all.len()).chain(0..other).find(is_twin).unwrap_or(other)].clone();
        }
        "other job or run" => all[at] = donor[at].clone(),
        _ => drop(all.splice(at.., donor[at..].iter().cloned())),
    }
    all.concat()
}

/// Gives so many bytes at a time.
struct Typist<'a>(&'a [u8], usize);

impl Read for Typist<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..self.1])
    }
}

/// A job that copies its arguments, its file and its standard input, and what it then writes.
struct Scene {
    job: UnlockedJob,
    chunks: Vec<u8>,
    answer: Vec<u8>,
}

impl Scene {
    /// The first chunks of the arguments, of standard input, and of a short file have one length.
    fn new(bits: OffsetBits, file_bytes: usize, dice: &mut Dice) -> Self {
        let streams = [Stream::Arguments, Stream::FilesIn, Stream::Stdin];
        let text = streams.map(|stream| copy_blocks(stream.number())).concat() + "exit a1";
        let argument: Vec<_> = noise(49, dice).iter().map(|byte| byte | 1).collect();
        let (contents, stdin) = (noise(file_bytes, dice), noise(230, dice));
        let length = (file_bytes as u32).to_le_bytes();
        let answer = [&argument[..], b"\0f\0", &length, &contents, &stdin].concat();
        let files = vec![File { name: "f".into(), contents }];
        let input = Input { arguments: vec![argument], files, ..Input::default() };
        let (program, stdin) = (with_width(program(&text), bits), Typist(&stdin, 50));
        let (job, mut writer) =
            seal_streaming(&program, &input, (stdin, Pace::Interactive), &mut dice.0).unwrap();
        let mut chunks = Vec::new();
        writer.read_to_end(&mut chunks).unwrap();
        Self { job, chunks, answer }
    }

    fn run(&self, chunks: &[u8], is_piped: bool, options: &Options) -> Vec<u8> {
        let (job, mut result) = (&self.job, Vec::new());
        let source: Box<dyn Source> =
            if is_piped { Box::new(Piped::new(job, chunks).unwrap()) } else { Box::new(chunks) };
        let file = Box::new(&mut result);
        let mut processor = Streaming::load(job, options, source, file, Pace::Bulk).unwrap();
        processor.run().unwrap();
        processor.finish().unwrap();
        result
    }

    /// Two results of three legs each, which went on from the same first checkpoint.
    fn results(&self) -> [Vec<u8>; 2] {
        let (job, options) = (&self.job, &Options::default());
        let source = || Box::new(&self.chunks[..]);
        let mut first = Vec::new();
        let file = Box::new(&mut first);
        let mut run = Streaming::load(job, options, source(), file, Pace::Bulk).unwrap();
        run.run_for(6).unwrap();
        let saved = run.checkpoint().unwrap();
        drop(run);
        [(); 2].map(|()| {
            let (mut saved, mut earlier) = (saved.clone(), first.clone());
            for steps in [9, u64::MAX] {
                let mut result = Vec::new();
                let (from, file) = ((&saved, &mut &earlier[..] as _), Box::new(&mut result));
                let mut run = Streaming::resume(job, from, options, source(), file).unwrap();
                run.run_for(steps).unwrap();
                saved = run.checkpoint().unwrap();
                if steps == u64::MAX {
                    run.finish().unwrap()
                } else {
                    drop(run)
                }
                earlier = result;
            }
            earlier
        })
    }

    /// Whether the user is told that something is wrong. Otherwise the answer must be right.
    fn is_refused(&self, result: &[u8]) -> bool {
        let (mut shown, mut files) = (Vec::new(), io::sink());
        let mut show = |_, bytes: &[u8]| io::Write::write_all(&mut shown, bytes);
        let mut receiver = Receiver::new(&secret(&self.job), &mut show, &mut files);
        let output = receiver.receive(result).and_then(|()| receiver.finish());
        assert!(self.answer.starts_with(&shown), "a wrong byte was shown");
        match output.map(|output| output.ending) {
            Err(_) => true,
            Ok(Ending::Fault(fault)) => {
                assert!(matches!(fault.cause, Cause::Tampered | Cause::InputMissing), "{fault}");
                true
            }
            Ok(ending) => {
                assert!(ending == Ending::Exit(0) && shown == self.answer, "a wrong answer");
                false
            }
        }
    }
}

#[test]
fn seeded_acts_on_chunks_never_give_a_wrong_answer() {
    let mut tally = BTreeMap::new();
    let [first, count] = [rounds("FXA_TAMPER_FROM", 0), rounds("FXA_TAMPER_ACTS", 1500)]
        .map(|acts| acts.div_ceil(ACTS_PER_SCENE));
    for seed in first..first + count {
        let mut dice = Dice::new(seed);
        let bits = dice.pick(&OffsetBits::ALL);
        let file_bytes = if seed % 8 == 1 { CHUNK_BYTES + 44 } else { 44 };
        let [scene, other] = [(); 2].map(|()| Scene::new(bits, file_bytes, &mut dice));
        let [input, other_input] = [&scene, &other].map(|scene| pieces(&scene.chunks, bits));
        let results = scene.results();
        assert!(results.iter().all(|result| !scene.is_refused(result)));
        // Before the legs are the envelope's header and the job's id, and after them a checksum.
        let [result, rerun] =
            results.each_ref().map(|file| pieces(&file[28..file.len() - 4], bits));
        for _ in 0..ACTS_PER_SCENE {
            let (act, target) = (dice.pick(&ACTS), dice.pick(&["job", "piped job", "result"]));
            let file = if target == "result" {
                let body = [&results[0][12..28], &tamper(act, &result, &rerun, &mut dice)].concat();
                fxa_format::FileKind::Result.wrap(&body)
            } else {
                let mut options = dice.pick(&configurations());
                options.translate_at_once &= dice.below(20) == 0;
                let chunks = tamper(act, &input, &other_input, &mut dice);
                scene.run(&chunks, target != "job", &options)
            };
            tally.entry((target, act)).or_insert([0; 2])[usize::from(scene.is_refused(&file))] += 1;
        }
    }
    for ((target, act), [right, refused]) in &tally {
        println!("{target:10} {act:20} {refused:6} refused {right:6} right");
    }
    let caught = tally.values().filter(|[_, refused]| *refused > 0).count();
    assert_eq!(caught, 3 * ACTS.len(), "some act was never caught");
}
