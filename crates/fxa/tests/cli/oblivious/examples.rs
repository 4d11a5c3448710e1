//! The six examples: right answers, one shape of run, and what the audit finds.

use std::collections::BTreeSet;
use std::fs;

use fxa::{Compiler, Ending};
use serde_json::Value;

use super::{Random, build, oblivious, observe, run};
use crate::support::{Scratch, repository};

const INPUTS: usize = 100;

fn file(name: &str, extension: &str) -> Vec<u8> {
    fs::read(repository(&format!("examples/oblivious/{name}.{extension}"))).unwrap()
}

/// `model` gives the output for an input.
fn check(name: &str, mut input: impl FnMut(&mut Random) -> Vec<u8>, model: fn(&[u8]) -> Vec<u8>) {
    let text = String::from_utf8(file(name, "c")).unwrap();
    let [plain, hidden, straight] =
        [Compiler::new(), oblivious(), oblivious().unroll(true).clone()]
            .map(|compiler| build(&compiler, &text));
    assert_eq!(run(&hidden, &file(name, "stdin")).stdout, file(name, "expected"));
    assert!(!hidden.to_string().contains(".reveal"), "the check takes nothing on trust");

    let mut random = Random::new(0);
    let (mut plain_shapes, mut hidden_shapes, mut outputs) =
        (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for number in 0..INPUTS {
        let input = input(&mut random);
        let (answer, shape) = observe(&hidden, &input);
        assert_eq!(answer.stdout, model(&input), "{input:?}");
        assert!(matches!(answer.ending, Ending::Exit(_)));
        if number % 10 == 0 {
            let (usual, shape) = observe(&plain, &input);
            assert_eq!(usual, answer);
            assert_eq!(run(&straight, &input), answer);
            plain_shapes.insert(shape.trace);
        }
        hidden_shapes.insert(shape.trace);
        outputs.insert(answer.stdout);
    }
    assert_eq!(hidden_shapes.len(), 1);
    assert!(plain_shapes.len() > 1 && outputs.len() > 3);

    let [plain, hidden, straight] = ["", "--oblivious", "--unroll"].map(|flag| audit(name, flag));
    let leaks = |report: &Value| {
        ["input_branches", "input_addresses"]
            .map(|kind| report["weak_points"][kind].as_u64().unwrap())
    };
    assert_ne!(leaks(&plain), [0, 0]);
    assert_eq!([leaks(&hidden), leaks(&straight)], [[0, 0]; 2]);
    assert_ne!(hidden["dependent_arithmetic_writes"], 0);
    assert_eq!(straight["dependent_arithmetic_writes"], 0);
}

/// The count and the weak points cover the whole run, however few steps are sampled.
pub fn audit(name: &str, flags: &str) -> Value {
    let folder = Scratch::with("p.c", file(name, "c"));
    folder.write("input", file(name, "stdin"));
    let command =
        format!("audit {flags} p.c --stdin input --seed 1 --samples 100 --sampled-steps 40 --json");
    folder.fxa(&command).succeeds().stdout.parse().unwrap()
}

#[test]
fn sort() {
    check(
        "sort",
        |random| random.input(64),
        |input| {
            let mut values =
                Vec::from_iter(input.as_chunks().0.iter().copied().map(i32::from_le_bytes));
            values.sort_unstable();
            values.into_iter().flat_map(i32::to_le_bytes).collect()
        },
    );
}

#[test]
fn lookup() {
    fn catalogue() -> Vec<(u8, u32)> {
        let text = String::from_utf8(file("lookup", "c")).unwrap();
        let entry = |braced: &str| {
            let (number, cents) = braced.split_once('}')?.0.split_once(", ")?;
            Some((number.parse().ok()?, cents.parse().ok()?))
        };
        text.split('{').filter_map(entry).collect()
    }
    let parts = catalogue();
    assert_eq!(parts.len(), 24);
    check(
        "lookup",
        |random| vec![random.pick(&parts).0 + random.pick(&[0, 0, 1])],
        |input| {
            match catalogue().into_iter().find(|part| part.0 == input[0]) {
                Some((number, cents)) => {
                    format!("part {number} costs {}.{:02}\n", cents / 100, cents % 100)
                }
                None => format!("there is no part {}\n", input[0]),
            }
            .into()
        },
    );
}

#[test]
fn edit_distance() {
    let word = |random: &mut Random| {
        let mut word = Vec::from_iter((0..random.below(13)).map(|_| random.pick(b"abc")));
        word.resize(12, 0);
        word
    };
    check(
        "edit_distance",
        |random| [word(random), word(random)].concat(),
        |input| {
            let [from, to] =
                [0, 12].map(|at| input[at..at + 12].split(|&byte| byte == 0).next().unwrap());
            let mut table = [[0; 13]; 13];
            for i in 0..=from.len() {
                for j in 0..=to.len() {
                    table[i][j] = if i.min(j) == 0 {
                        i + j
                    } else {
                        let changed = table[i - 1][j - 1] + usize::from(from[i - 1] != to[j - 1]);
                        changed.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1)
                    };
                }
            }
            format!("{}\n", table[from.len()][to.len()]).into()
        },
    );
}

#[test]
fn auction() {
    check(
        "auction",
        |random| random.input(18),
        |input| {
            let mut numbers = input.as_chunks().0.iter().copied().map(u16::from_le_bytes);
            let reserve = numbers.next().unwrap();
            let mut bids = Vec::from_iter(numbers.enumerate().filter(|bid| bid.1 >= reserve));
            bids.sort_by_key(|bid| std::cmp::Reverse(bid.1));
            let price = bids.get(1).map_or(reserve, |bid| bid.1);
            let won = |bid: &(usize, u16)| format!("bidder {} wins and pays {price}\n", bid.0);
            bids.first().map_or("no bid meets the reserve\n".into(), won).into()
        },
    );
}

#[test]
fn network() {
    check(
        "network",
        |random| random.input(9),
        |pixels| {
            // In 256ths, which floats hold exactly.
            let sum =
                |places: &[usize]| places.iter().map(|&at| i32::from(pixels[at])).sum::<i32>();
            let total = sum(&[0, 1, 2, 3, 4, 5, 6, 7, 8]);
            let score = |lines: &[[usize; 3]]| {
                lines.iter().map(|line| (3 * sum(line) - total - 128).max(0)).sum()
            };
            let scores = [
                (128, "blank\n"),
                (score(&[[0, 1, 2], [3, 4, 5], [6, 7, 8]]), "horizontal\n"),
                (score(&[[0, 3, 6], [1, 4, 7], [2, 5, 8]]), "vertical\n"),
                (score(&[[0, 4, 8], [2, 4, 6]]), "diagonal\n"),
            ];
            scores.into_iter().rev().max_by_key(|scored: &(i32, _)| scored.0).unwrap().1.into()
        },
    );
}

#[test]
fn changes() {
    check(
        "changes",
        |random| random.input(288),
        |input| {
            let differs = |row: i32, column: i32| {
                let at = (12 * row + column) as usize;
                (0..12).contains(&row)
                    && (0..12).contains(&column)
                    && input[at].abs_diff(input[144 + at]) > 40
            };
            let mut map = String::new();
            for row in 0..12 {
                for column in 0..12 {
                    let neighbours = [(-1, 0), (1, 0), (0, -1), (0, 1)];
                    let has_company =
                        neighbours.iter().any(|by| differs(row + by.0, column + by.1));
                    map.push(if differs(row, column) && has_company { '#' } else { '.' });
                }
                map.push('\n');
            }
            format!("{map}{} pixels changed\n", map.matches('#').count()).into()
        },
    );
}
