//! What the operator can see of a C program and its input.

use std::collections::HashSet;

use fxa::{Engine, Error, Identity, Job, Options, Processor, Stop};

use crate::sealed::{EXEC, OPEN, is_block};
use crate::support::Scratch;

const INPUT: &str = "an input that must stay hidden";
const ARGUMENT: &str = "confidential-argument";
const LITERAL: &str = "a literal nobody may read";

const KEEPER: &str = r#"
#include <stdio.h>
#include <string.h>
char hoarded_text[200];
int main(int argc, char **argv) {
    fgets(hoarded_text, 100, stdin);
    strcat(strcat(hoarded_text, "a literal nobody may read"), argv[1]);
    puts(hoarded_text);
}"#;

fn keeper(flags: &str, jobs: &[&str]) -> Scratch {
    let folder = Scratch::compiled(KEEPER, flags);
    folder.write("in", INPUT);
    for job in jobs {
        folder
            .fxa(&format!("seal p --to farm.pub --stdin in -o {job}.job -- {ARGUMENT}"))
            .succeeds();
    }
    folder
}

/// A listing or a trace without its ciphertexts, and those.
fn shape_and_words(text: &str) -> (Vec<&str>, HashSet<&str>) {
    let (words, shape): (Vec<_>, _) = text.split(['[', ']']).partition(|part| is_block(part));
    (shape, words.into_iter().collect())
}

#[test]
fn two_sealings_have_one_shape_and_share_no_ciphertext() {
    let folder = keeper("", &["a", "b"]);
    let [a, b] = ["a.job", "b.job"].map(|name| folder.read(name));
    assert_eq!(a.len(), b.len());
    for command in ["dis {}.job", "trace {}.job --secret {}.secret"] {
        let texts = ["a", "b"].map(|job| folder.fxa(&command.replace("{}", job)).succeeds().stdout);
        let [a, b] = texts.each_ref().map(|text| shape_and_words(text));
        assert!(a.1.len() > 100 && a.1.is_disjoint(&b.1));
        // A liar and a truthteller take different arms, so only the listing is the same throughout.
        assert!(a.0 == b.0 || command.starts_with("trace"));
    }
    let [a, b] = ["a", "b"].map(|job| {
        let trace = folder.fxa(&format!("trace {job}.job --secret {job}.secret --json")).stdout;
        let steps =
            trace.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
        Vec::from_iter(steps.filter_map(|step| Some(step["loc"].as_str()?.to_owned())))
    });
    assert!(a.len() > 100 && a == b);
}

/// Whether `bytes` holds any six bytes of `text` in a row, or spread one to a word or to a block.
fn shows(bytes: &[u8], text: &str) -> bool {
    let pieces: HashSet<_> = text.as_bytes().windows(6).collect();
    [1, 4, 16].into_iter().any(|stride| {
        (0..stride).any(|start| {
            let spread: Vec<_> = bytes[start..].iter().step_by(stride).copied().collect();
            spread.windows(6).any(|piece| pieces.contains(piece))
        })
    })
}

fn load(folder: &Scratch, engine: Engine) -> Processor {
    let job = Job::from_bytes(&folder.read("p.job")).unwrap();
    let identity = Identity::from_bytes(&folder.read("farm.key")).unwrap();
    let mut options = Options::default();
    options.engine = engine;
    Processor::load(&job, &identity, &options).unwrap()
}

#[test]
fn no_input_literal_or_name_shows_in_anything_that_the_operator_has() {
    // Without offsets, the encryption alone has to hide them.
    for flags in ["", "--insecure-no-offsets"] {
        let folder = keeper(flags, &["p"]);
        let said = folder.fxa(&format!("{EXEC} --stats")).succeeds().stderr;
        assert_eq!(folder.fxa(OPEN).stdout, format!("{INPUT}{LITERAL}{ARGUMENT}\n"));
        assert!(shows(&folder.read("p"), LITERAL) && shows(&folder.read("p.secret"), "<libc>"));

        let mut visible = vec![folder.read("p.job"), folder.read("p.result"), said.into()];
        for &engine in Engine::ALL {
            let mut processor = load(&folder, engine);
            assert_eq!(processor.run(), Stop::Exited);
            visible.push(processor.checkpoint().unwrap().to_bytes());
            let stopped = processor.inspect();
            let memory = stopped.addresses().flat_map(|address| stopped.line(&address).unwrap());
            let words = memory.chain(stopped.registers().map(|(_, word)| word));
            visible.push(words.flat_map(|word| word.as_bytes().to_vec()).collect());
        }
        for bytes in visible {
            for text in [INPUT, LITERAL, ARGUMENT, "hoarded_text", "<libc>", "strcat"] {
                assert!(!shows(&bytes, text), "{text}");
            }
        }
    }
}

#[test]
fn the_operator_may_put_back_what_it_read_but_nothing_of_another_size() {
    let mut processor = load(&keeper("", &["p"]), Engine::default());
    assert_eq!(processor.run_for(200), Stop::StepLimit);
    let mut stopped = processor.inspect();
    assert_eq!(stopped.registers().count(), 31);
    for address in Vec::from_iter(stopped.addresses()) {
        let words = stopped.line(&address).unwrap();
        stopped.set_line(&address, &words).unwrap();
        assert!(matches!(stopped.set_line(&address, &words[1..]), Err(Error::Invalid(_))));
        assert!(matches!(stopped.line(&words[0]), Err(Error::Invalid(_))));
    }
    assert_eq!(processor.run(), Stop::Exited);
}
