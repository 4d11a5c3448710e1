//! What the tests share: a shorthand for assembly, the configurations, and seeded choices.

use std::collections::BTreeMap;

use fxa_cipher::{LineNumber, OffsetBits, Randomness, Space};
use fxa_isa::{Half, Op, Operation, Pc, Register, Role, memory_map};
use fxa_job::UnlockedJob;
use fxa_processor::{Engine, Options, Processor, ProcessorError};
use fxa_program::{Constant, DebugInfo, Form, Program};
use fxa_seal::{Input, Output, Secret, seal_unlocked};

/// Assembles text whose instructions leave out their constants. Each register keeps the offset that
/// it starts with, and a last field such as `+5` is a nominal addend, difference or displacement.
pub fn program(text: &str) -> Program {
    let lines: Vec<_> = text.lines().map(with_constants).collect();
    Program::assemble(&lines.join("\n")).unwrap_or_else(|error| panic!("{error:?}"))
}

fn with_constants(line: &str) -> String {
    let mut fields: Vec<_> = line.split_whitespace().collect();
    let Some(op) =
        fields.first().and_then(|&name| Op::named(name)).filter(|_| !line.contains("E["))
    else {
        return line.into();
    };
    let nominal = fields.pop_if(|last| last.starts_with(['+', '-'])).map_or(0, number);
    let mut registers = fields.iter().filter_map(|name| Register::named(name));
    let result = if op.layout().names_result() { registers.next() } else { None };
    let (result, operands) = (result.unwrap_or(Register::RA), registers.collect::<Vec<_>>());
    let offset = |register: Register, half| match (register, half) {
        (Register::ZER, _) => Form::nominal(0),
        (_, Half::Low) => Program::starting_offset(register).into(),
        (_, Half::High) => Program::starting_offset(register.high()).into(),
    };
    let operand =
        |index: usize, half| offset(operands.get(index).copied().unwrap_or(Register::ZER), half);
    let constants = op.layout().constants.iter().map(|role| match *role {
        Role::Result(half) => offset(result, half),
        Role::Operand(index, half) => operand(index, half),
        Role::Addend(half) => {
            let second = if op == Op::Compute(Operation::Sub) {
                -operand(1, half)
            } else {
                operand(1, half)
            };
            let part = if half == Half::Low { nominal } else { nominal >> 32 };
            offset(result, half) - operand(0, half) - second + part as u32
        }
        Role::Difference => operand(0, Half::Low) - operand(1, Half::Low) + nominal as u32,
        Role::Address => -operand(0, Half::Low) + nominal as u32,
    });
    constants.fold(fields.join(" "), |line, form| format!("{line} {}", Constant::from(form)))
}

fn number(text: &str) -> u64 {
    let magnitude = match text[1..].strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).unwrap(),
        None => text[1..].parse().unwrap(),
    };
    if text.starts_with('-') { magnitude.wrapping_neg() } else { magnitude }
}

pub fn with_width(mut program: Program, bits: OffsetBits) -> Program {
    program.protection.offset_bits = fxa_program::OffsetBits::new(bits.get()).unwrap();
    program
}

/// The same program, sealed so that the engines run it in constant time, or not.
pub fn with_constant_time(mut program: Program, is_constant: bool) -> Program {
    program.protection.oblivious = is_constant;
    program
}

pub fn options(engine: Engine, cache_bytes: u64) -> Options {
    let mut options = Options::default();
    (options.engine, options.cache_bytes) = (engine, cache_bytes);
    options.translate_at_once = true;
    options
}

/// The reference engine, and then each other with no cache, a tiny one and the default.
pub fn configurations() -> Vec<Options> {
    let caches = |engine| match engine {
        Engine::Reference => vec![0],
        _ => vec![0, 256, Options::default().cache_bytes],
    };
    let each = |&engine| caches(engine).into_iter().map(move |cache| options(engine, cache));
    Engine::ALL.iter().flat_map(each).collect()
}

pub fn stdin(bytes: &[u8]) -> Input {
    Input { stdin: Some(bytes.to_vec()), ..Input::default() }
}

pub fn sealed(program: &Program, input: &Input, seed: u64) -> UnlockedJob {
    seal_unlocked(program, input, &mut Randomness::insecure_from_seed(seed)).unwrap()
}

pub fn secret(job: &UnlockedJob) -> Secret {
    Secret::new(job, DebugInfo::default())
}

pub fn finish(job: &UnlockedJob, mut processor: Processor) -> Output {
    processor.run();
    secret(job).open(&processor.finish()).unwrap()
}

pub fn run(job: &UnlockedJob, options: &Options) -> Output {
    finish(job, Processor::load(job, options).unwrap())
}

/// What every configuration gives at every width, once `adjust` has changed its options.
pub fn run_everywhere_with(
    program: &Program,
    input: &Input,
    adjust: impl Fn(&mut Options),
) -> Output {
    let mut agreed = None;
    for bits in OffsetBits::ALL {
        let job = sealed(&with_width(program.clone(), bits), input, bits.get().into());
        for mut options in configurations() {
            adjust(&mut options);
            let output = run(&job, &options);
            assert_eq!(
                agreed.get_or_insert_with(|| output.clone()),
                &output,
                "{bits:?} {options:?}"
            );
        }
    }
    agreed.unwrap()
}

pub fn run_everywhere(program: &Program, input: &Input) -> Output {
    run_everywhere_with(program, input, |_| {})
}

/// Every word of a stopped run beneath the encryption, with its offset on.
#[derive(Debug, PartialEq, Eq)]
pub struct State {
    pub pc: Pc,
    pub steps: u64,
    pub registers: Vec<u128>,
    pub memory: BTreeMap<LineNumber, [u128; 16]>,
}

/// A run that has faulted has no state, only its count of steps.
pub fn state(job: &UnlockedJob, processor: &mut Processor) -> Result<State, u64> {
    let snapshot = match processor.checkpoint() {
        Err(ProcessorError::Faulted) => return Err(processor.stats().instructions),
        checkpoint => checkpoint.unwrap().unlock(job).unwrap(),
    };
    let bits = job.contents().masking.bits;
    let cipher = job.key().run_cipher(bits, &snapshot.salt);
    let register = |register| snapshot.image.register(&cipher, register).unwrap().reveal(bits);
    let lines = snapshot.image.decrypt_lines(job.cipher(), &cipher).map(Result::unwrap);
    // Stores to the jit's stack window set no dirty flag, so it leaves out a line of the plain stack
    // that reads as if it had never been written. Anywhere else, all must have the same lines.
    let may_be_absent = |line: LineNumber| {
        line.space() == Space::Plain && memory_map::STACK.contains(&line.address())
    };
    let blank = |line| job.cipher().offsets.memory(line).map(|offset| offset.mask(0).reveal(bits));
    let lines = lines.map(|(line, words)| (line, words.map(|word| word.reveal(bits))));
    Ok(State {
        pc: snapshot.pc,
        steps: snapshot.steps,
        registers: Register::all().map(register).collect(),
        memory: lines
            .filter(|&(line, words)| !may_be_absent(line) || words != blank(line))
            .collect(),
    })
}

/// Seeded choices.
pub struct Dice(pub Randomness);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Randomness::insecure_from_seed(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.word() as usize % bound
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

/// How many rounds a campaign runs: `quick`, unless the environment variable asks for more.
pub fn rounds(variable: &str, quick: u64) -> u64 {
    std::env::var(variable).map_or(quick, |count| count.parse().expect("a count"))
}
