//! What an operator can see, and that a word is good only in its own place.

use std::collections::HashSet;
use std::ops::ControlFlow;

use fxa_cipher::{Ciphertext, Identity, OffsetBits, Space};
use fxa_format::FileKind;
use fxa_isa::{Instruction, Op, Register};
use fxa_job::{Code, JobContents, JobError, UnlockedJob};
use fxa_processor::{Location, Options, Processor, ProcessorError, Write, trace};
use fxa_program::Program;
use fxa_seal::{Input, Scheme, seal, seal_with_scheme};

use crate::support::*;
use crate::workload::{INPUT, workload};

fn instructions(job: &UnlockedJob) -> Vec<Instruction<Ciphertext>> {
    job.contents().code.instructions().map(Result::unwrap).collect()
}

fn job_words(job: &UnlockedJob) -> Vec<Ciphertext> {
    let JobContents { image, input, .. } = job.contents();
    let data = [&image.registers, &image.lines].into_iter().flat_map(|words| words.iter());
    instructions(job)
        .into_iter()
        .flat_map(|instruction| instruction.constants)
        .chain(data)
        .chain(blocks(input))
        .collect()
}

/// Sixteen bytes from every place in some chunks.
fn blocks(chunks: &[u8]) -> impl Iterator<Item = Ciphertext> {
    chunks.array_windows().map(|&block| Ciphertext::from_blocks(&[block]))
}

/// The words in the registers and in memory, without the addresses.
fn visible_words(processor: &mut Processor) -> Vec<Ciphertext> {
    let view = processor.inspect();
    let line = |(slot, _)| std::array::from_fn::<_, 16, _>(|index| view.memory.word(slot, index));
    let registers = Register::all().map(|register| view.register(register).unwrap());
    registers.chain(view.memory.lines().flat_map(line)).collect()
}

fn writes(job: &UnlockedJob) -> Vec<(u32, Write)> {
    let mut writes = Vec::new();
    let result = trace(job, &Options::default(), |step| {
        writes.extend(step.writes.iter().map(|&write| (step.pc, write)));
        ControlFlow::Continue(())
    });
    secret(job).open(&result.unwrap()).unwrap();
    writes
}

#[test]
fn two_sealings_have_one_shape_and_share_no_ciphertext() {
    for bits in OffsetBits::ALL {
        let jobs = [1, 2].map(|seed| sealed(&with_width(workload(), bits), &stdin(INPUT), seed));
        let [first, second] = jobs.each_ref().map(|job| {
            let code: Vec<_> =
                instructions(job).iter().map(|sealed| sealed.map(|_, _| ())).collect();
            let register = |(pc, write): (u32, Write)| match write.location {
                Location::Register(register) => (pc, Some(register)),
                Location::Memory { .. } => (pc, None),
            };
            (code, job_words(job).len(), writes(job).into_iter().map(register).collect::<Vec<_>>())
        });
        assert_eq!(first, second);
        let words: Vec<_> = jobs.iter().flat_map(job_words).collect();
        assert_eq!(words.iter().collect::<HashSet<_>>().len(), words.len());
    }
}

#[test]
fn a_seed_repeats_a_sealing() {
    let identity = Identity::generate();
    let file = |seed| {
        let sealed =
            seal(&workload(), &stdin(INPUT), identity.public_key(), &mut Dice::new(seed).0);
        sealed.unwrap().0.to_file()
    };
    assert_eq!(file(1), file(1));
    assert_ne!(file(1), file(2));
}

#[test]
fn no_ciphertext_repeats_when_a_job_or_a_checkpoint_runs_twice() {
    let job = sealed(&workload(), &stdin(INPUT), 1);
    for options in configurations() {
        let mut first = Processor::load(&job, &options).unwrap();
        first.run_for(200);
        let checkpoint = first.checkpoint().unwrap();
        let resume = || Processor::resume(&job, &checkpoint, &options).unwrap();
        let mut seen: HashSet<_> = job_words(&job).into_iter().collect();
        for mut processor in [first, Processor::load(&job, &options).unwrap(), resume(), resume()] {
            processor.run();
            let mut words = visible_words(&mut processor);
            // A resumed run repeats what the saved run had encrypted, and adds more than this.
            let result = processor.finish().to_file();
            words.extend(blocks(&result[result.len() - 80..]));
            assert!(words.into_iter().all(|word| seen.insert(word)));
        }
    }
}

#[test]
fn every_bit_of_every_word_varies_between_sealings() {
    // Zeros in both memories, written and not, and in a register loaded from unwritten memory.
    // Each keyed line also has a one, so that it does not count as absent.
    let text = "sbk a0 a0 +0x20000\n add t1 a0 zer +1\n swk a0 t1 +0x20004\n sw a0 a0 +0x20000
        lw t0 a0 +0x30000\n exit a0\n.data 0x10000\n.bytes 0000000001000000";
    for bits in OffsetBits::ALL {
        let words = |seed| {
            let job = sealed(&with_width(program(text), bits), &Input::default(), seed);
            let mut processor = Processor::load(&job, &Options::default()).unwrap();
            processor.run();
            let State { registers, memory, .. } = state(&job, &mut processor).unwrap();
            registers.into_iter().chain(memory.into_values().flatten()).collect::<Vec<_>>()
        };
        let (first, mut varied) = (words(0), vec![0; 31 + 3 * 16]);
        for other in (1..40).map(words) {
            (0..varied.len()).for_each(|index| varied[index] |= first[index] ^ other[index]);
        }
        assert!(varied.iter().all(|varied| varied.count_ones() == bits.get()));
    }
}

#[test]
fn a_written_word_is_its_nominal_value_plus_the_planned_offset_in_both_lanes() {
    let text = "add t0 zer zer E[o40+5]\n add t1 t0 t0 E[o41-2*o40]\n sub t2 t1 t0 E[o42-o41+o40]
        mul t3 t1 t2 E[o43] E[o41] E[o42]\n sw sp t3 -4\n swk sp t3 E[-o0-4] E[o43]\n exit a0";
    for bits in OffsetBits::ALL {
        let (program, mut dice) = (with_width(program(text), bits), Dice::new(1));
        let scheme = Scheme::draw(&program, &mut dice.0);
        let job = seal_with_scheme(&program, &scheme, &Input::default(), &mut dice.0).unwrap();
        let line =
            fxa_cipher::LineNumber::containing(Space::Keyed, fxa_isa::memory_map::STACK_START - 4);
        let planned = [("o40", 5), ("o41", 10), ("o42", 5), ("o43", 50), ("o43", 50)]
            .map(|(variable, nominal)| scheme.offset(variable.parse().unwrap()).mask(nominal));
        let planned = planned.into_iter().chain([job.cipher().offsets.memory(line)[11].mask(50)]);
        let written = writes(&job).into_iter().map(|(_, write)| write.masked.reveal(bits));
        assert_eq!(
            written.collect::<Vec<_>>(),
            planned.map(|word| word.reveal(bits)).collect::<Vec<_>>()
        );
    }
}

#[test]
fn without_offsets_every_word_is_nominal() {
    let mut program = program("add t0 zer zer +5\n swk sp t0 -4\n exit t0");
    program.protection.insecure_no_offsets = true;
    let job = sealed(&program, &Input::default(), 1);
    assert!(writes(&job).iter().all(|(_, write)| write.masked.reveal(OffsetBits::B32) == 5));
    let code = secret(&job).decrypt_code(&job).unwrap();
    assert_eq!(code[0].0.constants[0].low(), 5);
}

#[test]
fn the_order_of_lines_in_a_job_does_not_follow_their_addresses() {
    let program =
        Program::assemble(&format!("nop\n.data 0x10000\n.bytes {}", "00".repeat(64 * 20))).unwrap();
    let job = sealed(&program, &Input::default(), 1);
    let lines = job.contents().image.decrypt_lines(job.cipher(), &job.cipher().words);
    assert!(!lines.map(|line| line.unwrap().0).is_sorted());
}

/// Even a job that passes authentication, which an operator cannot make, is refused.
#[test]
fn a_constant_moved_or_swapped_with_data_is_refused() {
    let text = "mul t0 t1 t2\n mul t0 t1 t2\n exit t0\n.data 0x10000\n.bytes 00000000";
    for bits in OffsetBits::ALL {
        let [job, other] =
            [1, 2].map(|seed| sealed(&with_width(program(text), bits), &stdin(INPUT), seed));
        let is_refused = |change: &dyn Fn(&mut [Instruction<Ciphertext>], &mut JobContents)| {
            let (mut code, mut contents) = (instructions(&job), job.contents().clone());
            change(&mut code, &mut contents);
            contents.code = Code::with_capacity(bits, 0, 0);
            code.iter().for_each(|instruction| contents.code.push(instruction));
            let changed = UnlockedJob::new(job.key().clone(), contents);
            configurations().iter().all(|options| {
                let refusal = Processor::load(&changed, options).err();
                matches!(refusal, Some(ProcessorError::Job(JobError::ForeignWord(FileKind::Job))))
            })
        };
        assert!(!is_refused(&|_, _| {}));
        assert!(is_refused(&|code, _| code[0].op = Op::named("xor").unwrap()));
        assert!(is_refused(&|code, _| code[0].constants.swap(1, 2)));
        assert!(is_refused(&|code, _| code.swap(0, 1)));
        assert!(is_refused(&|code, _| code[0] = instructions(&other)[0].clone()));
        assert!(
            is_refused(&|code, job| code[0].constants[0] = job.image.registers.get(0).unwrap())
        );
        assert!(is_refused(&|code, job| code[0].constants[0] = job.image.lines.get(0).unwrap()));
        assert!(is_refused(&|code, job| code[0].constants[0] = job.image.lines.get(1).unwrap()));
        assert!(is_refused(&|code, job| code[0].constants[0] =
            Ciphertext::from_blocks(&job.input[4..].as_chunks().0[..bits.blocks()])));
        assert!(is_refused(&|code, job| {
            let rest: Vec<_> = job.image.registers.iter().skip(1).collect();
            job.image.registers.clear();
            job.image.registers.extend([code[0].constants[0]].into_iter().chain(rest));
        }));
    }
}
