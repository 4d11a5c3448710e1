//! `cargo xtask csmith`: compares random programs with gcc.
//!
//! Making a program and its answer costs more than checking it, so both are kept under `target/csmith`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use test_programs::Case;

use crate::process::Process;
use crate::tools::{self, TOOL_LIMIT};
use crate::trial::{self, Trials};

/// What Csmith has to know of the target.
const PLATFORM: &str = "integer size = 4\npointer size = 4\n";

/// About one program in eight never ends, and nearly all the rest take a few milliseconds. Included in the native
/// build, this ends it after 50 ms of CPU time.
const DEADLINE: &str = "#include <sys/time.h>
__attribute__((constructor)) static void set_deadline(void) {
    struct itimerval deadline = {{0, 0}, {0, 50000}};
    setitimer(ITIMER_VIRTUAL, &deadline, 0);
}
";

#[derive(clap::Args)]
pub struct Options {
    /// How many programs to compare. Those that do not finish natively are skipped, and do not count
    #[arg(long, default_value_t = 100)]
    count: usize,
    /// The first seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Stop after this many failures
    #[arg(long, default_value_t = 10)]
    max_failures: usize,
    /// Only make the programs and their answers
    #[arg(long)]
    prepare: bool,
    /// Where Csmith's headers are
    #[arg(long, value_name = "DIR", default_value = "/usr/include/csmith")]
    headers: PathBuf,
    /// Where to keep programs and answers [default: target/csmith]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    #[command(flatten)]
    trial: trial::Options,
}

struct Generator<'a> {
    store: PathBuf,
    scratch: &'a Path,
    include: String,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let generator = Generator::new(options, scratch.path())?;
    let mut trials = if options.prepare { None } else { Some(Trials::new(&options.trial)?) };
    let (mut compared, mut failed, mut skipped) = (0, 0, 0);
    let mut seed = options.seed;
    while compared < options.count && failed < options.max_failures {
        match generator.case(seed)? {
            Some(case) => {
                compared += 1;
                if let Some(trials) = &mut trials {
                    failed += usize::from(!trials.try_case(&case)?);
                }
            }
            None => skipped += 1,
        }
        seed += 1;
    }
    println!(
        "seeds {} to {}, kept in {}",
        options.seed,
        seed.saturating_sub(1),
        generator.store.display()
    );
    Ok(trials.is_none_or(|trials| trials.conclude(skipped)))
}

impl<'a> Generator<'a> {
    fn new(options: &Options, scratch: &'a Path) -> Result<Self> {
        fs::write(scratch.join("platform.info"), PLATFORM)?;
        fs::write(scratch.join("deadline.h"), DEADLINE)?;
        tools::require_gcc(scratch)?;
        let version = tools::require("csmith", "csmith", scratch)?;
        ensure!(
            options.headers.join("csmith.h").exists(),
            "no csmith.h: install libcsmith-dev, or give --headers"
        );

        // A seed means a different program in each version.
        let store = options
            .store
            .clone()
            .unwrap_or(tools::target().join("csmith"))
            .join(version.replace(' ', "-"));
        fs::create_dir_all(&store)?;
        Ok(Generator { store, scratch, include: format!("-I{}", options.headers.display()) })
    }

    /// The program of this seed, unless it does not finish natively.
    fn case(&self, seed: u64) -> Result<Option<Case>> {
        let source = self.store.join(format!("{seed}.c"));
        let (expected, skipped) =
            (source.with_extension("expected"), source.with_extension("skipped"));
        if !expected.exists() && !skipped.exists() {
            let csmith = Process::new("csmith", TOOL_LIMIT)
                .args(["--quiet", "--seed"])
                .arg(seed.to_string());
            fs::write(&source, csmith.in_folder(self.scratch).succeed()?.stdout)?;
            match self.native_output(&source)? {
                Some(output) => fs::write(&expected, output)?,
                None => fs::rename(&source, &skipped)?,
            }
        }
        if skipped.exists() {
            return Ok(None);
        }
        let mut case = Case::read(&self.store, &source)?;
        case.flags = vec![self.include.clone(), "-w".to_owned()];
        Ok(Some(case))
    }

    fn native_output(&self, source: &Path) -> Result<Option<Vec<u8>>> {
        let binary = self.scratch.join("native");
        let gcc = tools::gcc()
            .args(["-O0", "-pipe", &self.include, "-include"])
            .arg(self.scratch.join("deadline.h"));
        gcc.arg(source).arg("-o").arg(&binary).succeed()?;
        let run = Process::new(&binary, TOOL_LIMIT).run()?;
        Ok(run.status.success().then_some(run.stdout))
    }
}
