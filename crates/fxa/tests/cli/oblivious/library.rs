//! Every function of the C library, given secrets, is right and has one trace, or is refused by name.

use std::collections::BTreeSet;
use std::fs;

use fxa::{Compiler, Source};

use super::{Random, Sample, Verdict, default_answers, judge, oblivious};
use crate::support::repository;

/// Enough for `caller.h`, and for the functions that read more.
const INPUT_BYTES: usize = 38;
const INPUTS: usize = 4;

/// A line of `calls.txt`.
struct Calls {
    functions: Vec<String>,
    statement: String,
    are_refused: bool,
}

fn read(name: &str) -> String {
    fs::read_to_string(repository("tests/oblivious/library").join(name)).unwrap()
}

fn all_calls() -> Vec<Calls> {
    let parse = |line: &str| {
        let (names, statement) = line.split_once(": ").unwrap();
        let forms = |name: &str| match name.strip_suffix('*') {
            Some(name) => ["", "f", "l"].map(|suffix| format!("{name}{suffix}")).to_vec(),
            None => vec![name.to_owned()],
        };
        let functions = names.trim_start_matches('!').split(' ').flat_map(forms).collect();
        Calls { functions, statement: statement.to_owned(), are_refused: line.starts_with('!') }
    };
    let text = read("calls.txt");
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(parse).collect()
}

/// A line to include each header, but for one that only refuses and one that hides functions.
fn all_headers() -> String {
    let mut text = "#define _GNU_SOURCE\n".to_owned();
    for folder in ["", "sys/"] {
        for entry in fs::read_dir(repository("crates/libc/include").join(folder)).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            if name.ends_with(".h") && !["complex.h", "tgmath.h"].contains(&name.as_str()) {
                text += &format!("#include <{folder}{name}>\n");
            }
        }
    }
    text
}

fn program(functions: &[String], statement: &str) -> String {
    let call = |name| format!("#define F {name}\n{{ {statement} }}\n#undef F\n");
    let calls = String::from_iter(functions.iter().map(call));
    format!("{}{}static void calls(void) {{\n{calls}}}\n", all_headers(), read("caller.h"))
}

#[test]
fn every_function_that_a_header_declares_has_a_call() {
    let mut compiler = Compiler::new();
    // This standard still has `gets`.
    compiler.line_markers(false).standard("gnu99".parse().unwrap());
    let text = compiler.preprocess(&Source::text("all.c", all_headers())).unwrap().bytes;
    let text = String::from_utf8(text).unwrap();
    let last_word = |before: &str| {
        let words = before.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        words.map(str::to_owned).next().filter(|word| !word.is_empty() && !word.starts_with("__"))
    };
    let declared = BTreeSet::from_iter(
        text.split_inclusive('(').filter_map(|part| last_word(part.strip_suffix('(')?)),
    );
    let called = BTreeSet::from_iter(all_calls().into_iter().flat_map(|calls| calls.functions));
    assert_eq!(Vec::from_iter(declared.symmetric_difference(&called)), [""; 0]);
}

/// What is wrong, if the functions are not all right.
fn fault_in_answers(calls: &Calls, random: &mut Random) -> Option<String> {
    let inputs = (0..INPUTS).map(|_| random.input(INPUT_BYTES)).collect();
    let sample = Sample { text: program(&calls.functions, &calls.statement), inputs };
    let Some(expected) = default_answers(&sample) else { return Some("it does not build".into()) };
    match judge(&sample, &oblivious(), &expected) {
        Verdict::Passed => None,
        Verdict::Refused(reason) => Some(reason),
        Verdict::Failed(failure, details) => Some(format!("{failure:?}\n{details}")),
    }
}

/// What is wrong, if one of the functions is not refused by name.
fn fault_in_refusals(calls: &Calls) -> Option<String> {
    calls.functions.chunks(1).find_map(|name| {
        let built = oblivious().build(&[Source::text("p.c", program(name, &calls.statement))]);
        let Err(error) = built else { return Some(format!("{name:?} is accepted")) };
        let is_named = error.diagnostics.iter().any(|each| {
            each.message.contains(&format!("`{}`", name[0]))
                && each.excerpt.as_ref().is_some_and(|at| at.file == "p.c")
        });
        (!is_named).then(|| error.to_string())
    })
}

/// `FXA_FUNCTIONS=strtok,qsort` tries only the lines that have those.
#[test]
fn each_function_is_right_on_secrets_or_is_refused_by_name() {
    let only = std::env::var("FXA_FUNCTIONS").ok();
    let is_wanted =
        |name: &String| only.as_ref().is_none_or(|only| only.split(',').any(|it| it == name));
    let mut faults = String::new();
    for (seed, calls) in (0..).zip(all_calls()).filter(|(_, it)| it.functions.iter().any(is_wanted))
    {
        let fault = match calls.are_refused {
            true => fault_in_refusals(&calls),
            false => fault_in_answers(&calls, &mut Random::new(seed)),
        };
        faults.extend(fault.map(|fault| format!("{}: {fault}\n", calls.functions.join(" "))));
    }
    assert!(faults.is_empty(), "\n{faults}");
}
