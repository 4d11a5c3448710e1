//! Random jobs, which no compiler would make: every engine survives them, keeps to its limits, and
//! agrees with the reference on every word. `FXA_RANDOM_JOBS` sets how many.

use fxa_cipher::{Identity, OffsetBits};
use fxa_format::FileKind;
use fxa_isa::{Immediate, Op, Stream, Width};
use fxa_job::{Job, UnlockedJob};
use fxa_processor::{Options, Processor};

use crate::support::*;
use crate::workload::{INPUT, workload};

const FRAGMENTS: usize = 40;

fn any_register(dice: &mut Dice, width: Width) -> &'static str {
    match width {
        Width::Word => dice.pick(&["t0", "t1", "t2", "v0", "d0", "d0h", "d1h"]),
        Width::Pair => dice.pick(&["d0", "d1", "t0"]),
    }
}

fn is_access(op: Op) -> bool {
    matches!(op, Op::Load(_) | Op::Store(_) | Op::LoadKeyed(..) | Op::StoreKeyed(..))
}

/// Any opcode on any registers. Addresses are mostly good, and mostly near the edge of a line.
fn any_instruction(dice: &mut Dice) -> String {
    let memory = Vec::from_iter(Op::ALL.iter().copied().filter(|&op| is_access(op)));
    let op = match dice.below(4) {
        0 => dice.pick(&memory),
        1 => Op::named(dice.pick(&["add", "add", "sub", "mov", "addil", "out", "in"])).unwrap(),
        _ => dice.pick(Op::ALL),
    };
    let layout = op.layout();
    let mut fields = vec![op.mnemonic().to_owned()];
    fields.extend(
        layout.result.filter(|_| !layout.links).map(|width| any_register(dice, width).into()),
    );
    let first_operand = fields.len();
    for (index, &width) in layout.operands.iter().enumerate() {
        let absent = index >= layout.optional_from && dice.below(3) == 0;
        fields.push(if absent { "zer" } else { any_register(dice, width) }.into());
    }
    match layout.immediate {
        Immediate::Relative | Immediate::Absolute => {
            fields.push(format!("f{}", dice.below(FRAGMENTS)))
        }
        Immediate::LastIndex => fields.push("1".into()),
        Immediate::Stream => {
            let stream = Stream::ALL.into_iter().find(|&stream| op.may_use(stream));
            fields.push(stream.unwrap().number().to_string());
        }
        Immediate::None => {}
    }
    let mut nominal = dice.below(5) as u32;
    if is_access(op) && dice.below(40) != 0 {
        fields[first_operand] = "a0".into();
        let skew = if matches!(op, Op::Load(_) | Op::Store(_)) { 0 } else { dice.below(4) };
        let base = dice.pick(&[0x10000, 0xbfff_fe00, 0xfeff_0000, 0xfffe_fe00]);
        nominal = base + (64 * dice.below(7) + dice.pick(&[0, 56, 60]) + skew) as u32;
    }
    format!("{} +{nominal}", fields.join(" "))
}

/// An instruction, or one of the sequences that the engines treat as a unit, with variations.
fn fragment(dice: &mut Dice, n: usize) -> String {
    let (target, t) = (dice.below(FRAGMENTS), any_register(dice, Width::Word));
    match dice.below(10) {
        0 => {
            let (test, u) =
                (dice.pick(&["beq", "bne", "blt", "bgeu"]), dice.pick(&[t, t, t, "t2"]));
            let (join, last) = (dice.pick(&["beq", "bne"]), dice.pick(&["b", "j"]));
            format!(
                "{test} t0 t1 taken{n}\n add {t} zer zer E[o50+c{n}]\n b join{n}
                taken{n}:\n add {t} zer zer E[o50+1-c{n}]\n {last} join{n}
                join{n}:\n {join} {u} zer f{target} E[o50]^c{target}"
            )
        }
        1 => format!("add {t} zer zer +{}\n{}", dice.below(40), any_instruction(dice)),
        2 => format!("jal leaf\n add {t} {t} zer +1"),
        3 => "add a1 zer zer +1\n jalr a1".into(),
        _ => any_instruction(dice),
    }
}

#[test]
fn engines_agree_word_for_word_wherever_they_stop() {
    let mut steps = 0;
    let jobs = rounds("FXA_RANDOM_JOBS", 150);
    for seed in 0..jobs {
        let mut dice = Dice::new(seed);
        let body: String =
            (0..FRAGMENTS).map(|n| format!("f{n}:\n{}\n", fragment(&mut dice, n))).collect();
        let text = format!("b f0\n leaf:\n enter\n add t1 t1 t0 +3\n jr ra\n {body} nop\n j f0");
        let bits =
            dice.pick(&[OffsetBits::B32, OffsetBits::B32, OffsetBits::B64, OffsetBits::B128]);
        let program = with_constant_time(with_width(program(&text), bits), seed % 3 == 0);
        let job = sealed(&program, &stdin(INPUT), seed);
        let pauses = [dice.below(30), dice.below(300), dice.below(3000)];
        let memory_bytes = dice.pick(&[64 * 48, 1 << 20]);
        let mut outcomes = configurations().into_iter().map(|mut options| {
            (options.memory_bytes, options.output_bytes) = (memory_bytes, 200);
            let mut processor = Processor::load(&job, &options).unwrap();
            let stops =
                pauses.map(|steps| (processor.run_for(steps as u64), state(&job, &mut processor)));
            (stops, secret(&job).open(&processor.finish()).unwrap())
        });
        let reference = outcomes.next().unwrap();
        outcomes.for_each(|outcome| assert_eq!(outcome, reference, "seed {seed}:\n{text}"));
        steps += reference.0[2].1.as_ref().map_or_else(|&steps| steps, |state| state.steps);
    }
    assert!(steps > 500 * jobs, "the jobs end too soon to test much");
}

/// A sealer may put any bytes in a job and authenticate them, so change some and do that.
#[test]
fn an_authentic_job_of_any_bytes_is_refused_or_run_within_its_limits() {
    let identity = Identity::draw(&mut Dice::new(0).0);
    let (mut ran, mut refused) = (0, 0);
    for seed in 0..10 * rounds("FXA_RANDOM_JOBS", 150) {
        let mut dice = Dice::new(seed);
        let job = sealed(&with_width(workload(), dice.pick(&OffsetBits::ALL)), &stdin(b"ab"), seed);
        let file = job.lock(identity.public_key(), &mut dice.0).to_file();
        let mut body = FileKind::Job.body(&file).unwrap().to_vec();
        let place = dice.below(body.len());
        body[place] ^= 1 << dice.below(8);
        let Ok(contents) =
            Job::from_file(&FileKind::Job.wrap(&body)).unwrap().unverified_contents()
        else {
            continue;
        };
        let hostile = UnlockedJob::new(job.key().clone(), contents);
        let options: Options = dice.pick(&configurations());
        match Processor::load(&hostile, &options) {
            Ok(mut processor) => {
                processor.run_for(2000);
                assert!(processor.stats().instructions <= 2000);
                secret(&hostile).open(&processor.finish()).unwrap();
                ran += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(ran > 0 && refused > 0);
}
