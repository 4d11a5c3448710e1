//! `dis` and `trace`.

use std::io::Read;
use std::process::Stdio;

use serde_json::Value;

use crate::sealed::{EXEC, is_block};
use crate::support::{Scratch, repository};

const TRACE: &str = "trace p.job --secret p.secret";

fn ackermann(flags: &str) -> Scratch {
    Scratch::sealed(std::fs::read(repository("examples/ackermann.c")).unwrap(), flags)
}

/// What stands in each `E[…]`.
fn words(text: &str) -> Vec<&str> {
    let code = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let rests = code.flat_map(|line| line.split("E[").skip(1));
    Vec::from_iter(rests.map(|rest| rest.split_once(']').unwrap().0))
}

#[test]
fn a_listing_shows_constants_and_source_lines_only_with_the_secret() {
    let folder = ackermann("");
    let hidden = folder.fxa("dis p.job").succeeds().stdout;
    assert!(words(&hidden).into_iter().all(is_block) && !hidden.contains("p.c"));

    let shown = folder.fxa("dis p.job --secret p.secret").succeeds().stdout;
    assert_eq!(words(&shown).len(), words(&hidden).len());
    assert!(words(&shown).iter().all(|word| word.parse::<i32>().is_ok()));
    assert!(shown.contains("\nA:\n") && shown.contains("# p.c:8  if (m == 0)\n"));

    std::fs::remove_file(folder.path("p.c")).unwrap();
    assert!(folder.fxa("dis p.job --secret p.secret").succeeds().stdout.contains("# p.c:8\n"));
}

#[test]
fn a_trace_reads_like_the_papers_table() {
    let folder = ackermann("-O0 --insecure-no-offsets");
    let text = folder.fxa(&format!("{TRACE} --reveal")).succeeds().stdout;
    let rows = Vec::from_iter(text.lines().map(|row| Vec::from_iter(row.split_whitespace())));
    assert_eq!(rows[0], ["PC", "instruction", "update", "trace"]);
    assert!(text.contains("# A, p.c:9  return n + 1;\n"));
    let makes_the_answer = |row: &Vec<&str>| match row[..] {
        [pc, "add", to, _, "zer", "E[1]", written, "=", "E[13]"] => {
            pc.parse::<u32>().is_ok() && to == written
        }
        _ => false,
    };
    assert!(rows.iter().any(makes_the_answer));
    assert!(words(&folder.fxa(TRACE).succeeds().stdout).into_iter().all(is_block));
}

#[test]
fn json_has_a_line_for_each_word_written_or_each_step_that_writes_none() {
    let folder = ackermann("");
    let stats = folder.fxa(&format!("{EXEC} --stats")).succeeds().stderr;
    let steps: u64 = stats.split_whitespace().nth(1).unwrap().parse().unwrap();
    for reveal in ["", "--reveal"] {
        let text = folder.fxa(&format!("{TRACE} --json {reveal}")).succeeds().stdout;
        let lines: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
        let mut numbers = Vec::from_iter(lines.iter().map(|line| line["step"].as_u64().unwrap()));
        numbers.dedup();
        assert!(numbers.into_iter().eq(0..steps));
        for line in &lines {
            let (writes, stores) = (line["loc"].is_string(), line["loc"] == "mem");
            assert!(line["pc"].is_u64() && line["op"].is_string() && line.get("loc").is_some());
            assert_eq!(line["word"].as_str().is_some_and(is_block), writes);
            assert_eq!(line["addr"].as_str().is_some_and(is_block), stores);
            assert_eq!(line["value"].is_u64(), writes && !reveal.is_empty());
        }
        assert!(["\"mem\"", "\"sp\"", "null"].iter().all(|loc| text.contains(loc)));
    }
}

#[test]
fn an_endless_trace_stops_at_a_limit_or_quietly_at_a_closed_pipe() {
    let folder = Scratch::sealed("int main(void) { for (;;); }", "");
    let limited = folder.fxa(&format!("{TRACE} --json --max-steps 50")).fails(1, "--max-steps");
    assert!(limited.stdout.lines().last().unwrap().starts_with("{\"step\":49,"));

    let mut trace = folder.command(TRACE);
    let mut trace = trace.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    trace.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert_eq!(trace.wait_with_output().unwrap().stderr, b"");
}
