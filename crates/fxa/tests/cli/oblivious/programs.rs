//! The programs in `tests/oblivious` must agree with their ordinary builds, in runs of one shape.

use std::fs;

use super::{Random, Sample, compare, oblivious};
use crate::support::repository;

const INPUTS: usize = 6;

#[test]
fn written_programs_agree_with_their_ordinary_builds() {
    for case in test_programs::in_folder(&repository("tests/oblivious")).unwrap() {
        let text = fs::read_to_string(&case.sources[0]).unwrap();
        let length = test_programs::setting(&text, "input").unwrap().parse().unwrap();
        let unrolls = test_programs::setting(&text, "no-unroll").is_none();
        let mut random = Random::new(0);
        let sample = Sample { text, inputs: (0..INPUTS).map(|_| random.input(length)).collect() };
        let bound = test_programs::setting(&sample.text, "bound").map(|it| it.parse().unwrap());
        for mut compiler in [oblivious(), oblivious().unroll(unrolls).optimise(false).clone()] {
            bound.map(|turns| compiler.bound(turns));
            assert_eq!(compare(&sample, &compiler), Ok(()), "{:?}", case.sources[0]);
        }
    }
}
