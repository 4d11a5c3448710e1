//! Runs the C programs in `tests/` and `examples/`, under each kind of build, in every engine.

use std::env;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;

use fxa::{Compiler, Engine};
use libtest_mimic::{Arguments, Failed, Trial};
use test_programs::{Case, first_difference};

/// One way to build a program, and the engines that then run it.
#[derive(Clone)]
struct Build {
    name: String,
    flags: String,
    engines: &'static [Engine],
    /// Whether the jit translates even the code that is not hot, which takes longer.
    at_once: bool,
    /// Whether the program is written as IR text, and built from that.
    through_text: bool,
}

impl Build {
    fn everywhere(name: &str, flags: &str) -> Self {
        let (name, flags) = (name.to_owned(), flags.to_owned());
        Self { name, flags, engines: Engine::ALL, at_once: false, through_text: false }
    }

    /// For a build that uses no instruction that the others leave out.
    fn interpreted(name: &str, flags: &str) -> Self {
        Self { engines: &[Engine::Interp], ..Self::everywhere(name, flags) }
    }
}

fn builds() -> Vec<Build> {
    vec![
        Build { at_once: true, ..Build::everywhere("O2", "-O2") },
        Build::everywhere("O0", "-O0"),
        Build::everywhere("O2-direct", "-O2 --conditions direct"),
        Build::everywhere("O0-direct", "-O0 --conditions direct"),
        Build::interpreted("entry", "--arrays entry"),
        Build::interpreted("shared", "--arrays shared"),
        Build::everywhere("64-bit", "--offset-bits 64"),
        Build::everywhere("128-bit", "--offset-bits 128"),
        Build { through_text: true, ..Build::interpreted("text", "-O2") },
        Build { through_text: true, ..Build::interpreted("text-O0-shared", "-O0 --arrays shared") },
    ]
}

fn main() -> std::io::Result<ExitCode> {
    let cases: Vec<_> = test_programs::all()?.into_iter().map(Arc::new).collect();
    let trial = |build: &Build, case: &Arc<Case>| {
        let (build, case) = (build.clone(), case.clone());
        Trial::test(format!("{}::{}", build.name, case.name), move || check(&case, &build))
    };
    let mut trials = Vec::new();
    for build in builds() {
        trials.extend(cases.iter().map(|case| trial(&build, case)));
    }
    // Each program goes without one pass, or without each in turn.
    let (passes, is_whole) =
        (Compiler::unstable_optional_passes(), env::var_os("FXA_EVERY_PASS").is_some());
    for (number, pass) in passes.iter().enumerate() {
        let build = Build::interpreted(&format!("without-{pass}"), &format!("-Zskip={pass}"));
        let (first, step) = if is_whole { (0, 1) } else { (number, passes.len()) };
        trials.extend(cases.iter().skip(first).step_by(step).map(|case| trial(&build, case)));
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

/// The tests' own build of the command, unless `FXA_BINARY` names another.
fn fxa() -> Command {
    Command::new(env::var_os("FXA_BINARY").unwrap_or(env!("CARGO_BIN_EXE_fxa").into()))
}

fn cc(flags: &[&str], sources: &[impl AsRef<OsStr>], output: &Path) -> Result<(), Failed> {
    let compiled = fxa().arg("cc").args(flags).args(sources).arg("-o").arg(output).output()?;
    if compiled.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&compiled.stderr).into())
    }
}

fn compile(case: &Case, build: &Build, folder: &Path) -> Result<PathBuf, Failed> {
    let [program, text, again] = ["program", "text.ir", "again.ir"].map(|name| folder.join(name));
    let mut flags: Vec<_> =
        build.flags.split(' ').chain(case.flags.iter().map(String::as_str)).collect();
    if !build.through_text {
        return cc(&flags, &case.sources, &program).map(|()| program);
    }
    flags.push("-Zemit-ir");
    cc(&flags, &case.sources, &text)?;
    cc(&["-Zemit-ir"], &[&text], &again)?;
    if let Some(difference) = first_difference(&fs::read(&text)?, &fs::read(&again)?) {
        return Err(format!("the IR does not read back the same: {difference}").into());
    }
    cc(&[], &[&text], &program).map(|()| program)
}

fn check(case: &Case, build: &Build) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let program = compile(case, build, folder.path())?;

    // Each run seals the program anew.
    for engine in build.engines {
        let stdin = case.stdin.as_ref().map(File::open).transpose()?;
        let run = fxa()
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
