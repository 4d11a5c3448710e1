//! Files of each format version, which every later fxa must go on opening. Never remake them.
//!
//! If a change breaks one of these tests, it changed a format: `docs/formats.md` says what to do.
//! The programs and jobs are of `sample.c`, with the input `any sample`, and the object is of `object.c`.
//! `v2.object` is of `secret_object.c`.
//! `v1-leak.program` is of `leak.c`, under `--oblivious`. Each checkpoint was taken after 100 steps.
//! Each result of version 2 went on from its checkpoint, so it has two legs. `v2-64` is oblivious.
//! `v2-blocks` is of `blocks.s`, with a file of two chunks, and was saved after 10 steps.

use std::fs;

use fxa::Engine;

use crate::support::{Ran, Scratch};

fn samples() -> Scratch {
    let folder = Scratch::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.path("").join(entry.file_name())).unwrap();
    }
    folder
}

#[track_caller]
fn assert_is_right(Ran { status, stdout, stderr }: Ran) {
    assert_eq!((status, &*stdout, &*stderr), (Some(5), "1e9031d0c5", ""));
}

#[test]
fn results_open_and_jobs_run_and_resume() {
    let folder = samples();
    for job in ["v1-32", "v1-64", "v1-128", "v2-32", "v2-64", "v2-128", "v2-blocks"] {
        let open = |result| folder.fxa(&format!("open {result} --secret {job}.secret"));
        assert_is_right(open(format!("{job}.result")));
        for engine in Engine::ALL {
            for resume in [String::new(), format!("--resume {job}.checkpoint")] {
                let exec = format!("exec {job}.job --identity v1.key -o r --engine {engine}");
                folder.fxa(&format!("{exec} {resume}")).succeeds();
                assert_is_right(open("r".into()));
            }
        }
        let trace = folder.fxa(&format!("trace {job}.job --secret {job}.secret")).succeeds().stdout;
        let has_lines =
            trace.contains("# print, sample.c:6") && trace.contains("# count, sample.c:9");
        assert_eq!(has_lines, job != "v2-blocks", "{job}");
    }
}

#[test]
fn programs_seal_to_the_public_key_and_pass_the_audit() {
    let folder = samples();
    folder.write("input", "any sample");
    folder.write("f", ".".repeat(8184) + "1e9031d0c5");
    for name in ["v1-32", "v1-64", "v1-128", "v2-32", "v2-64", "v2-128", "v2-blocks"] {
        let program =
            format!("{name}.program {}", if name == "v2-blocks" { "--file f" } else { "" });
        folder
            .fxa(&format!("seal {program} --to v1.pub --stdin input -o new.job --force"))
            .succeeds();
        folder.fxa("exec new.job --identity v1.key").succeeds();
        assert_is_right(folder.fxa("open new.result --secret new.secret"));
        folder.fxa(&format!("audit {program} --stdin input --samples 100")).succeeds();
    }
}

#[test]
fn the_object_links_with_the_library() {
    let folder = samples();
    for level in ["-O0", "-O2"] {
        let ran = folder.fxa(&format!("run {level} v1.object")).fails(5, "");
        assert_eq!(ran.stdout, "-3 8 2199023255552 2.5 3.5 3 14 1 2");
    }
}

#[test]
fn the_object_of_version_2_keeps_its_secrets() {
    let folder = samples();
    folder.write("open.c", "const int key = 1;");
    folder.write("secret.c", "const int key __attribute__((fxa_secret)) = 1;");
    folder.fxa("run v2.object open.c").fails(125, "`key` is declared `fxa_secret`");
    folder.fxa("run v2.object secret.c").fails(5, "");
    let listing = folder.fxa("cc -S -o - v2.object secret.c").succeeds().stdout;
    assert_eq!(listing.matches(".secret_data").count(), 2);
}

#[test]
fn a_newer_version_of_each_is_refused_by_name() {
    let open = "open v1-32.result --secret v1-32.secret";
    let exec = "exec v1-32.job --identity v1.key --resume v1-32.checkpoint";
    let seal = "seal v1-32.program --to v1.pub -o new.job";
    let folder = samples();
    for (name, kind, command, status) in [
        ("v1.object", "object file", "cc v1.object", 1),
        ("v1-32.program", "program", seal, 1),
        ("v1.pub", "public key", seal, 1),
        ("v1.key", "private key", exec, 1),
        ("v1-32.job", "job", exec, 1),
        ("v1-32.checkpoint", "checkpoint", exec, 1),
        ("v1-32.secret", "secret", open, 125),
        ("v1-32.result", "result", open, 125),
    ] {
        let file = folder.read(name);
        folder.write(name, [&file[..8], &[99], &file[9..]].concat());
        let refusal = format!("this {kind} has format version 99");
        folder.fxa(command).fails(status, &refusal).fails(status, "upgrade fxa");
        folder.write(name, file);
    }
}
