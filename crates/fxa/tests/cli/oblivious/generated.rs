//! A small share of the generated programs. `cargo xtask generated` tries many, against gcc.

use std::ops::Range;

use generated_programs::{Failure, Feature, Mode};

use super::{Sample, Verdict, compare, default_answers, judge, oblivious};

fn check(mode: Mode, seeds: Range<u64>) {
    let mut features = Feature::ALL.to_vec();
    // Unrolled code reads only at public positions.
    features.retain(|&feature| (mode, feature) != (Mode::Unroll, Feature::Input));
    let verdicts =
        seeds.clone().map(|seed| compare(&Sample::new(seed, &features), &mode.compiler(seed).0));
    let refusals = Vec::from_iter(verdicts.filter_map(Result::err));
    assert!(refusals.len() <= seeds.count() / 8, "{refusals:#?}");
}

#[test]
fn generated_programs_are_right_and_alike_when_oblivious() {
    check(Mode::Oblivious, 0..48);
}

#[test]
fn generated_programs_are_right_and_alike_when_unrolled() {
    check(Mode::Unroll, 48..64);
}

#[test]
fn generated_programs_are_right_under_the_array_schemes() {
    check(Mode::Entry, 64..80);
    check(Mode::Shared, 80..96);
}

#[test]
fn the_judge_sees_a_leak_and_a_wrong_answer() {
    let failure = |body: &str, shift: usize| {
        let text =
            format!("#include <fxa.h>\n#include <stdio.h>\nint t[2];\nint main(void) {{ {body} }}");
        let sample = Sample { text, inputs: vec![vec![0], vec![1]] };
        let mut expected = default_answers(&sample).unwrap();
        expected.rotate_left(shift);
        match judge(&sample, &oblivious(), &expected) {
            Verdict::Failed(failure, _) => Some(failure),
            _ => None,
        }
    };
    assert_eq!(failure("return getchar();", 0), None);
    assert_eq!(failure("return getchar();", 1), Some(Failure::WrongAnswer));
    assert_eq!(failure("if (fxa_reveal(getchar())) putchar(1);", 0), Some(Failure::Leak));
    assert_eq!(
        failure("return ((volatile int *)t)[fxa_reveal(getchar())];", 0),
        Some(Failure::Leak)
    );
}
