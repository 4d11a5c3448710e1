//! Listings, traces and audits at each width of offset.

use super::examples::audit;
use crate::support::Scratch;

#[test]
fn listings_and_traces_show_words_of_the_whole_width() {
    for (bits, hex_digits) in [(32, 32), (64, 32), (128, 64)] {
        let folder = Scratch::sealed(
            "int main(void) { volatile long long x = 3; return x * x - 9; }",
            &format!("--offset-bits {bits}"),
        );
        let words = |command: &str| {
            let text = folder.fxa(command).succeeds().stdout;
            Vec::from_iter(
                text.split("E[").skip(1).map(|rest| rest.split_once(']').unwrap().0.to_owned()),
            )
        };
        for command in ["dis p.job", "trace p.job --secret p.secret"] {
            assert!(words(command).iter().all(|word| word.len() == hex_digits), "{command}");
        }
        // Of twenty uniform words, the largest has one of its top four bits set.
        for command in ["dis p.job --secret p.secret", "trace p.job --secret p.secret --reveal"] {
            let widest = words(command)
                .iter()
                .map(|word| word.parse::<i128>().unwrap().unsigned_abs())
                .max();
            assert!((bits - 5..bits).contains(&widest.unwrap().ilog2()), "{command}");
        }
        let json = folder.fxa("trace p.job --secret p.secret --reveal --json").succeeds().stdout;
        let values = json.lines().filter_map(|line| line.split_once("\"value\":"));
        let widest =
            values.map(|(_, rest)| rest.trim_end_matches('}').parse::<u128>().unwrap()).max();
        assert!((bits - 4..bits).contains(&widest.unwrap().ilog2()));
    }
}

#[test]
fn entropy_grows_with_the_width() {
    let counts = [32, 64, 128].map(|bits| {
        let report = audit("auction", &format!("--oblivious --offset-bits {bits}"));
        let words =
            report["written_offsets"].as_u64().unwrap() + report["input_words"].as_u64().unwrap();
        assert_eq!(
            (&report["entropy_bits"], &report["passed"]),
            (&(bits * words).into(), &true.into())
        );
        words
    });
    assert_eq!(counts, [counts[0]; 3]);
}
