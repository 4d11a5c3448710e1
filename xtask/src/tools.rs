//! Finds or builds the programs that the tasks run: fxa, gcc and the rest.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::process::Process;

/// CPU seconds allowed to a tool that is not under test.
pub const TOOL_LIMIT: u64 = 600;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub fn target() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| workspace().join("target"), PathBuf::from)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// Optimised, but with assertions and overflow checks.
    Dev,
    Release,
}

/// Which fxa to run, and how.
#[derive(clap::Args)]
pub struct Fxa {
    /// Use this binary, and build none
    #[arg(long = "fxa", value_name = "PATH")]
    path: Option<PathBuf>,
    /// Flags for fxa
    #[arg(last = true, value_name = "FXA FLAG")]
    pub flags: Vec<String>,
}

impl Fxa {
    /// Copies the binary into `scratch`, so that a rebuild cannot change it during a long task.
    pub fn binary(&self, profile: Profile, scratch: &Path) -> Result<PathBuf> {
        let original = match &self.path {
            Some(path) => path.clone(),
            None => build(profile)?,
        };
        let copy = scratch.join("fxa");
        fs::copy(&original, &copy).with_context(|| original.display().to_string())?;
        Ok(copy)
    }
}

pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(workspace());
    cargo
}

fn build(profile: Profile) -> Result<PathBuf> {
    let mut cargo = cargo();
    cargo.args(["build", "--package", "fxa"]);
    cargo.args((profile == Profile::Release).then_some("--release"));
    ensure!(cargo.status()?.success(), "cannot build fxa");
    Ok(target().join(if profile == Profile::Release { "release/fxa" } else { "debug/fxa" }))
}

/// gcc for the target whose types and arithmetic fxa matches.
pub fn gcc() -> Process {
    Process::new("gcc", TOOL_LIMIT).args(["-m32", "-msse2", "-mfpmath=sse", "-w"])
}

pub fn require_gcc(scratch: &Path) -> Result<()> {
    let probe = scratch.join("probe.c");
    fs::write(&probe, "#include <stdio.h>\nint main(void) { return 0; }\n")?;
    let built = gcc().arg(&probe).arg("-o").arg(probe.with_extension("")).run()?;
    ensure!(built.status.success(), "`gcc -m32` does not work: install gcc-multilib");
    Ok(())
}

/// Returns the first line of the tool's version.
pub fn require(tool: &str, package: &str, scratch: &Path) -> Result<String> {
    let version = Process::new(tool, TOOL_LIMIT).arg("--version").in_folder(scratch).run()?;
    ensure!(version.status.success(), "cannot run {tool}: install {package}");
    Ok(String::from_utf8_lossy(&version.stdout).lines().next().unwrap_or(tool).to_owned())
}
