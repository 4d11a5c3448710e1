//! Every opcode survives encoding and decoding, and printing and assembling.

use std::collections::HashSet;

use fxa_isa::{Immediate, Instruction, Op, Register, Stream, Width, decode, encode};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn instruction(op: Op, picks: [usize; 4], number: i32, blocks: [u128; 7]) -> Instruction<u128> {
    let layout = op.layout();
    let register = |pick: usize, width| match width {
        Width::Word => Register::new(1 + pick % 31).unwrap(),
        Width::Pair => Register::new(2 + pick % 15 * 2).unwrap(),
    };
    let result = register(picks[3], layout.result.unwrap_or(Width::Word));
    let operands: Vec<_> =
        layout.operands.iter().zip(picks).map(|(&w, p)| register(p, w)).collect();
    let constants = blocks.into_iter().take(layout.constants.len());
    let immediate = match layout.immediate {
        Immediate::None => 0,
        Immediate::Stream if op.takes_input() => Stream::Arguments.number(),
        Immediate::Stream => Stream::Stderr.number(),
        _ => number,
    };
    Instruction { immediate, ..Instruction::new(op, result, &operands, constants) }
}

fn any_magnitude() -> impl Strategy<Value = i32> {
    (any::<i32>(), 0..32).prop_map(|(number, shift)| number >> shift)
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_opcode_round_trips(picks: [usize; 4], number in any_magnitude(), blocks: [u128; 7]) {
        for &op in Op::ALL {
            let original = instruction(op, picks, number, blocks);
            let parsed = Instruction::parse(&original.to_string(), 0, |_| None, |k| k.parse().ok());
            prop_assert_eq!(parsed.as_ref(), Ok(&original));

            let (narrow, wide) = (original.map(|_, &k| [k]), original.map(|_, &k| [k, !k]));
            let mut code = Vec::new();
            encode(&narrow, &mut code);
            encode(&wide, &mut code);
            let mut rest = code.as_slice();
            prop_assert_eq!(decode(&mut rest), Ok(narrow));
            prop_assert_eq!(decode(&mut rest), Ok(wide));
            prop_assert!(rest.is_empty());
        }
    }

    #[test]
    fn a_changed_bit_is_refused_or_is_another_instruction(
        picks: [usize; 4], number in any_magnitude(), blocks: [u128; 7], bit: usize,
    ) {
        for &op in Op::ALL {
            let mut code = Vec::new();
            encode(&instruction(op, picks, number, blocks).map(|_, &k| [k]), &mut code);
            let word = bit / 32 % code.len();
            code[word] ^= 1 << (bit % 32);
            let mut rest = code.as_slice();
            if let Ok(decoded) = decode::<1>(&mut rest) {
                let mut again = Vec::new();
                encode(&decoded, &mut again);
                prop_assert_eq!(&again, &code[..code.len() - rest.len()]);
            }
        }
    }
}

#[test]
fn numbers_and_mnemonics_are_unique() {
    let codes: HashSet<_> = Op::ALL.iter().map(|op| op.code()).collect();
    let mnemonics: HashSet<_> = Op::ALL.iter().map(|op| op.mnemonic()).collect();
    assert_eq!((codes.len(), mnemonics.len()), (Op::ALL.len(), Op::ALL.len()));
}

#[test]
fn bad_lines_say_what_is_wrong() {
    let error = |line| {
        Instruction::parse(line, 0, |_| None, |k| k.parse::<u32>().ok()).unwrap_err().to_string()
    };
    assert_eq!(error("frob t0"), "expected a mnemonic, found `frob`");
    assert_eq!(error("add t0 t1"), "expected a register, found the end of the line");
    assert_eq!(error("mul t0 t1 zer 1 2 3"), "`mul` needs a register where it has `zer`");
    assert_eq!(error("mul t0 t1 t2 1"), "`mul` takes 3 constants");
    assert_eq!(error("movl d0 d1h"), "`d1h` cannot name a pair: a pair starts at an even register");
    assert_eq!(error("in t0 1 5"), "`in` cannot use stream 1");
}
