//! Makes a failing program small, by dropping lines while it still fails.

use fxa::{Compiler, Ending};

use crate::{Failure, Sample, Verdict, default_answers, judge};

/// The least part of `sample` found that has the same kind of failure, with its details. The
/// default mode gives the answers, so a failure that it shares stays whole.
pub fn reduce(sample: &Sample, compiler: &Compiler, failure: Failure) -> Option<(String, String)> {
    let fails = |lines: &[&str]| {
        let part = Sample { text: lines.join("\n") + "\n", inputs: sample.inputs.clone() };
        let expected = default_answers(&part)?;
        expected.iter().all(|answer| matches!(answer.ending, Ending::Exit(_))).then_some(())?;
        match judge(&part, compiler, &expected) {
            Verdict::Failed(found, details) if found == failure => Some(details),
            _ => None,
        }
    };
    let mut lines = Vec::from_iter(sample.text.lines());
    let mut details = fails(&lines)?;
    loop {
        let before = lines.len();
        // From the end, since a declaration can go only after its uses.
        for at in (0..before).rev() {
            let smaller =
                without(&lines, at).into_iter().find_map(|part| Some((fails(&part)?, part)));
            if let Some(found) = smaller {
                (details, lines) = found;
            }
        }
        if lines.len() == before {
            return Some((lines.join("\n") + "\n", details));
        }
    }
}

/// The ways to drop what starts at line `at`: a statement, a whole block, or only its braces.
fn without<'a>(lines: &[&'a str], at: usize) -> Vec<Vec<&'a str>> {
    let line = lines[at];
    // A function keeps its `return`, and a loop its bound.
    if ["}", "end:", "#"].iter().any(|start| line.starts_with(start)) {
        return Vec::new();
    }
    if !line.ends_with('{') {
        return vec![[&lines[..at], &lines[at + 1..]].concat()];
    }
    let mut depth = 0;
    let length = lines[at..].iter().position(|line| {
        depth += i32::from(line.ends_with('{')) - i32::from(line.starts_with('}'));
        depth == 0
    });
    let end = at + length.expect("blocks are closed");
    let before = &lines[..at - usize::from(lines[at - 1].starts_with("#pragma"))];
    let after = &lines[end + 1..];
    vec![[before, after].concat(), [before, &lines[at + 1..end], after].concat()]
}
