//! Programs that must agree with their ordinary builds, in runs of one shape: those in
//! `tests/oblivious`, and generated ones.

use std::{env, fs};

use fxa::{Arrays, Compiler, Conditions};

use super::generator::{self, INPUT_BYTES};
use super::{Random, build, oblivious, observe, run};
use crate::support::repository;

const INPUTS: usize = 8;
const TRACED_INPUTS: usize = 3;

fn check(text: &str, compiler: &Compiler, length: usize, random: &mut Random) {
    let (plain, hidden) = (build(&Compiler::new(), text), build(compiler, text));
    let mut first_shape = None;
    for number in 0..INPUTS {
        let input = random.input(length);
        let answer = if number < TRACED_INPUTS {
            let (answer, shape) = observe(&hidden, &input);
            assert_eq!(*first_shape.get_or_insert(shape), shape, "{input:?}\n{compiler:?}\n{text}");
            answer
        } else {
            run(&hidden, &input)
        };
        let expected = run(&plain, &input);
        let [got, wanted] = [&answer, &expected].map(|each| each.stdout.escape_ascii());
        assert!(
            answer == expected,
            "{input:?}\n{got}\n{wanted}\n{:?}\n{compiler:?}\n{text}",
            answer.ending
        );
    }
}

#[test]
fn written_programs_agree_with_their_ordinary_builds() {
    for case in test_programs::in_folder(&repository("tests/oblivious")).unwrap() {
        let text = fs::read_to_string(&case.sources[0]).unwrap();
        let length = test_programs::setting(&text, "input").unwrap().parse().unwrap();
        let unrolls = test_programs::setting(&text, "no-unroll").is_none();
        let second = oblivious().unroll(unrolls).optimise(false).clone();
        for compiler in [oblivious(), second] {
            check(&text, &compiler, length, &mut Random::new(0));
        }
    }
}

/// `FXA_OBLIVIOUS_SEEDS=100..2000` runs others.
#[test]
fn generated_programs_agree_with_their_ordinary_builds() {
    let seeds = env::var("FXA_OBLIVIOUS_SEEDS").unwrap_or("0..24".into());
    let (first, end) = seeds.split_once("..").unwrap();
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        eprintln!("seed {seed}");
        let mut compiler = oblivious();
        match seed % 8 {
            0 | 1 => compiler.optimise(false),
            2 => compiler.unroll(true),
            3 => compiler.arrays([Arrays::Entry, Arrays::Shared][seed as usize / 8 % 2]),
            4 => compiler.conditions(Conditions::Direct),
            _ => &mut compiler,
        };
        let mut random = Random::new(seed);
        check(&generator::program(&mut random), &compiler, INPUT_BYTES, &mut random);
    }
}
