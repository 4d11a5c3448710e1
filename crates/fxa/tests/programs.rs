//! Runs the C programs in `tests/` and `examples/`, under each kind of build, in every engine.

use std::fs::File;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;

use fxa::Engine;
use libtest_mimic::{Arguments, Failed, Trial};
use test_programs::Case;

const FXA: &str = env!("CARGO_BIN_EXE_fxa");

/// One way to build a program, and the engines that then run it.
struct Build {
    name: &'static str,
    flags: &'static str,
    engines: &'static [Engine],
    /// Whether the jit translates even the code that is not hot, which takes longer.
    at_once: bool,
}

/// Storms multiply the steps, and use no instruction that the other builds leave out.
const INTERP: &[Engine] = &[Engine::Interp];

const BUILDS: &[Build] = &[
    Build { name: "O2", flags: "-O2", engines: Engine::ALL, at_once: true },
    Build { name: "O0", flags: "-O0", engines: Engine::ALL, at_once: false },
    Build {
        name: "O2-direct",
        flags: "-O2 --conditions direct",
        engines: Engine::ALL,
        at_once: false,
    },
    Build {
        name: "O0-direct",
        flags: "-O0 --conditions direct",
        engines: Engine::ALL,
        at_once: false,
    },
    Build { name: "entry", flags: "--arrays entry", engines: INTERP, at_once: false },
    Build { name: "shared", flags: "--arrays shared", engines: INTERP, at_once: false },
    Build { name: "64-bit", flags: "--offset-bits 64", engines: Engine::ALL, at_once: false },
    Build { name: "128-bit", flags: "--offset-bits 128", engines: Engine::ALL, at_once: false },
];

fn main() -> std::io::Result<ExitCode> {
    let cases: Vec<_> = test_programs::all()?.into_iter().map(Arc::new).collect();
    let trials = BUILDS.iter().flat_map(|build| {
        cases.iter().cloned().map(move |case| {
            Trial::test(format!("{}::{}", build.name, case.name), move || check(&case, build))
        })
    });
    Ok(libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code())
}

fn check(case: &Case, build: &Build) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("program");
    let compiled = Command::new(FXA)
        .arg("cc")
        .args(build.flags.split(' '))
        .args(&case.flags)
        .args(&case.sources)
        .arg("-o")
        .arg(&program)
        .output()?;
    if !compiled.status.success() {
        return Err(String::from_utf8_lossy(&compiled.stderr).into());
    }

    // Each run seals the program anew.
    for engine in build.engines {
        let stdin = case.stdin.as_ref().map(File::open).transpose()?;
        let run = Command::new(FXA)
            .args(["run", "--max-steps", "2000000000", "--engine", engine.name()])
            .args(build.at_once.then_some("--translate-at-once"))
            .arg(&program)
            .arg("--")
            .args(&case.args)
            .stdin(stdin.map_or_else(Stdio::null, Stdio::from))
            .output()?;
        if let Some(mismatch) = case.mismatch(run.status.code().unwrap_or(-1), &run.stdout) {
            let stderr = String::from_utf8_lossy(&run.stderr);
            return Err(format!("{engine}: {mismatch}\n{stderr}").into());
        }
    }
    Ok(())
}
