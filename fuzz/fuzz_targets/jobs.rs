//! Any instructions with any constants, validly sealed: every engine keeps to its limits, and agrees
//! with the reference engine on every word wherever it stops.
#![no_main]

#[allow(dead_code)]
#[path = "../../crates/seal/tests/machine/support.rs"]
mod support;

use fxa_cipher::OffsetBits;
use fxa_isa::memory_map::{DATA, STACK};
use fxa_isa::{Immediate, Instruction, Op, Pc, Register, Stream, Width};
use fxa_processor::Processor;
use fxa_program::{Coin, CoinUse, Constant, Form, OffsetVar, Program};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

use crate::support::{configurations, sealed, secret, state, stdin, with_width};

/// Translated code runs only while the limit is far off.
const MEMORY_LIMITS: [u64; 2] = [1 << 20, 256];
const OUTPUT_BYTES: u64 = 100;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = compare(&mut Unstructured::new(bytes));
});

fn compare(dice: &mut Unstructured) -> Result<()> {
    let configurations = configurations();
    let rivals = [&configurations[0], dice.choose(&configurations[1..])?];
    let pauses = [dice.int_in_range(0..=40)?, dice.int_in_range(0..=2000)?];
    let bits = *dice.choose(&OffsetBits::ALL)?;
    let memory_bytes = *dice.choose(&MEMORY_LIMITS)?;
    let program = with_width(program(dice)?, bits);
    if program.validate().is_err() {
        return Ok(());
    }
    let job = sealed(&program, &stdin(b"some input"), 0);
    let [reference, other] = rivals.map(|options| {
        let mut options = options.clone();
        (options.memory_bytes, options.output_bytes) = (memory_bytes, OUTPUT_BYTES);
        let mut processor = Processor::load(&job, &options).unwrap();
        let stops = pauses.map(|steps| (processor.run_for(steps), state(&job, &mut processor)));
        let stats = processor.stats();
        assert!(stats.instructions <= pauses.iter().sum() && stats.memory_bytes <= memory_bytes);
        let output = secret(&job).open(&processor.finish()).unwrap();
        assert!(output.stdout().len() as u64 <= OUTPUT_BYTES);
        (stops, output)
    });
    assert!(reference == other, "{program}\n{:?}\n{reference:?}\n{other:?}", rivals[1]);
    Ok(())
}

/// It ends with a jump to its start, so that it runs for long.
fn program(dice: &mut Unstructured) -> Result<Program> {
    let mut program = Program { offsets: 32, coins: 4, ..Program::default() };
    program.protection.insecure_no_offsets = dice.arbitrary()?;
    while !dice.is_empty() {
        program.code.push(instruction(dice)?);
    }
    program.code.push(Instruction::new(Op::Jump, Register::ZER, &[], []));
    let length = program.code.len() as Pc;
    for (pc, instruction) in (0..).zip(&mut program.code) {
        let choice = instruction.immediate as Pc;
        match instruction.op.layout().immediate {
            Immediate::Relative => instruction.set_target(pc, (pc + choice) % length),
            Immediate::Absolute => instruction.set_target(pc, choice % length),
            Immediate::LastIndex => instruction.immediate = (choice % (length - pc - 1)) as i32,
            Immediate::Stream | Immediate::None => {}
        }
    }
    Ok(program)
}

fn instruction(dice: &mut Unstructured) -> Result<Instruction<Constant>> {
    let op = *dice.choose(Op::ALL)?;
    let layout = op.layout();
    let result = register(dice, layout.result.unwrap_or(Width::Word))?;
    let mut operands = Vec::new();
    for (index, &width) in layout.operands.iter().enumerate() {
        let is_absent = index >= layout.optional_from && dice.arbitrary()?;
        operands.push(if is_absent { Register::ZER } else { register(dice, width)? });
    }
    let diddles = |position| position == 0 && matches!(op, Op::Branch(_));
    let constants = (0..layout.constants.len()).map(|position| constant(dice, diddles(position)));
    let constants = constants.collect::<Result<Vec<_>>>()?;
    let mut instruction = Instruction::new(op, result, &operands, constants);
    instruction.immediate = match layout.immediate {
        Immediate::None => 0,
        Immediate::Stream => {
            let streams = Vec::from_iter(Stream::ALL.into_iter().filter(|&stream| op.may_use(stream)));
            dice.choose(&streams)?.number()
        }
        _ => dice.arbitrary::<u8>()?.into(),
    };
    Ok(instruction)
}

/// Mostly one of a few, so that instructions feed each other.
fn register(dice: &mut Unstructured, width: Width) -> Result<Register> {
    let byte: u8 = dice.arbitrary()?;
    let number = if byte < 192 { 1 + byte % 5 } else { 1 + byte % 31 };
    Ok(Register::try_from(if width == Width::Pair { number.max(2) & !1 } else { number }).unwrap())
}

fn constant(dice: &mut Unstructured, diddles: bool) -> Result<Constant> {
    let (kind, small) = (dice.arbitrary::<u8>()?, |byte: i8| byte as u32);
    let edges = [DATA.start, DATA.end, STACK.start, STACK.end, 1 << 31];
    let form = match kind % 8 {
        0..=2 => Form::nominal(0),
        3 | 4 => Form::nominal(small(dice.arbitrary()?)),
        5 => Form::nominal(dice.choose(&edges)?.wrapping_add(small(dice.arbitrary()?))),
        6 => Form::nominal(dice.arbitrary()?),
        _ => Form::from(OffsetVar::from_u32(dice.int_in_range(0..=31)?)),
    };
    let coin = Coin::from_u32((kind >> 6).into());
    Ok(Constant { form, coin: diddles.then_some(CoinUse { coin, weight: 0, diddles }) })
}
