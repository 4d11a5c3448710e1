//! gcc's answers. Starting gcc costs more than a small program does, so many are built as one.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fxa::Ending;
use generated_programs::{Answer, INPUT_BYTES, Sample};

const FXA_H: &str = include_str!("../../../../../crates/fxa/include/fxa.h");

/// Runs each `main` on each of its inputs in a process of its own, and prints what came of it.
const DRIVER: &str = include_str!("driver.c");

/// The answers of each sample to each of its inputs.
pub fn answers(samples: &[Sample], scratch: &Path) -> Result<Vec<Vec<Answer>>> {
    let (mut source, mut runs) = (DRIVER.to_owned(), String::new());
    for (number, sample) in samples.iter().enumerate() {
        Sample::names().try_for_each(|name| writeln!(source, "#define {name} {name}_{number}"))?;
        source
            .extend(sample.text.split_inclusive('\n').filter(|line| !line.starts_with("#include")));
        Sample::names().try_for_each(|name| writeln!(source, "#undef {name}"))?;
        for input in &sample.inputs {
            let bytes = String::from_iter(input.iter().map(|byte| format!("\\{byte:o}")));
            writeln!(runs, "try(main_{number}, \"{bytes}\", {INPUT_BYTES});")?;
        }
    }
    fs::write(scratch.join("fxa.h"), FXA_H)?;
    fs::write(scratch.join("batch.c"), format!("{source}int main(void) {{\n{runs}}}\n"))?;
    let flags = "-m32 -msse2 -mfpmath=sse -O0 -fno-builtin -w -pipe -I. batch.c -o batch";
    let built = Command::new("gcc").args(flags.split(' ')).current_dir(scratch).output()?;
    ensure!(built.status.success(), "gcc failed:\n{}", String::from_utf8_lossy(&built.stderr));

    let printed = Command::new(scratch.join("batch")).output()?.stdout;
    let mut rest = &printed[..];
    let mut next = || -> Result<Answer> {
        let mut take = |count: usize| rest.split_off(..count).context("a native run was cut short");
        let status = i32::from_le_bytes(take(4)?.try_into()?);
        let length = u32::from_le_bytes(take(4)?.try_into()?);
        ensure!(status >= 0, "a native run crashed, so a rule has undefined behaviour");
        let stdout = take(length as usize)?.to_vec();
        Ok(Answer { stdout, stderr: Vec::new(), ending: Ending::Exit(status) })
    };
    let mut of = |sample: &Sample| {
        let answers: Result<_> = sample.inputs.iter().map(|_| next()).collect();
        answers.with_context(|| sample.text.clone())
    };
    samples.iter().map(&mut of).collect()
}
