//! `cargo xtask io`: times the programs of `benches/io` beside gcc, and the commands beside age.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use wait4::Wait4;

use crate::process::{Finished, Process};
use crate::tools::{self, Fxa, Profile, TOOL_LIMIT};

/// A number takes many times the work of as much text, so there is this many times less of them.
const NUMBERS_SHARE: u64 = 10;

#[derive(clap::Args)]
pub struct Options {
    /// Only the programs whose names contain one of these
    filters: Vec<String>,
    /// The megabytes of text that a program reads
    #[arg(long, default_value_t = 100)]
    megabytes: u64,
    /// Keep the fastest of this many runs
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Instead, copy this many MiB through `seal`, `exec` and `open`, and through age
    #[arg(long, value_name = "MIB", conflicts_with = "filters")]
    copy: Option<u64>,
    /// Join the three commands by pipes, and leave age out
    #[arg(long, requires = "copy")]
    pipes: bool,
    #[command(flatten)]
    fxa: Fxa,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir_in(tools::target())?;
    let folder = scratch.path();
    let fxa = options.fxa.binary(Profile::Release, folder)?;
    match options.copy {
        None => programs(options, &fxa, folder)?,
        Some(mib) => {
            let copy = tools::workspace().join("benches/io/copy.c");
            let command = || Process::new(&fxa, TOOL_LIMIT).in_folder(folder);
            command().arg("cc").args(&options.fxa.flags).arg(copy).succeed()?;
            command().args(["keygen", "-o", "k"]).succeed()?;
            let commands = Commands { fxa: &fxa, folder };
            if options.pipes {
                commands.in_pipes(mib << 20)?
            } else {
                commands.in_files(mib << 20)?
            }
        }
    }
    Ok(true)
}

/// Writes about `bytes` of lines of one kind, the same every time.
fn write_input(kind: &str, bytes: u64, path: &Path) -> Result<()> {
    let (mut file, mut state, mut written) = (BufWriter::new(File::create(path)?), 1u64, 0);
    let mut below = |bound: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % bound
    };
    while written < if kind == "text" { bytes } else { bytes / NUMBERS_SHARE } {
        let line = match kind {
            "text" => {
                (0..below(120)).map(|_| b"  etaoinshrd"[below(12) as usize] as char).collect()
            }
            "integers" => (below(2_000_000) as i64 - 1_000_000).to_string(),
            "reals" => format!("{}.{:04}", below(10_000), below(10_000)),
            _ => bail!("there is no input called `{kind}`"),
        };
        writeln!(file, "{line}")?;
        written += line.len() as u64 + 1;
    }
    Ok(file.flush()?)
}

fn programs(options: &Options, fxa: &Path, folder: &Path) -> Result<()> {
    tools::require_gcc(folder)?;
    let (input, native) = (folder.join("input"), folder.join("native"));
    println!("{:12} {:>9} {:>9} {:>7}", "", "native s", "fxa s", "ratio");
    for case in test_programs::in_folder(&tools::workspace().join("benches/io"))? {
        let is_named = |part: &String| case.name.contains(part);
        if !options.filters.is_empty() && !options.filters.iter().any(is_named) {
            continue;
        }
        let (source, text) = (&case.sources[0], fs::read_to_string(&case.sources[0])?);
        let kind = test_programs::setting(&text, "input").context("a program names no input")?;
        write_input(kind, options.megabytes * 1_000_000, &input)?;
        let gcc = tools::gcc().args(["-O2", "-static", "-fno-pie"]);
        gcc.arg(source).arg("-o").arg(&native).succeed()?;
        let fastest = |command: &dyn Fn() -> Process| -> Result<Finished> {
            let run = || command().in_folder(folder).stdin(Some(&input))?.succeed();
            (1..options.runs)
                .try_fold(run()?, |best, _| Ok(std::cmp::min_by_key(best, run()?, |run| run.cpu)))
        };
        let peer = fastest(&|| Process::new(&native, TOOL_LIMIT))?;
        let files = if text.contains("fopen") { &["--file", "input"][..] } else { &[] };
        let own = fastest(&|| {
            Process::new(fxa, TOOL_LIMIT)
                .arg("run")
                .args(&options.fxa.flags)
                .args(files)
                .arg(source)
        })?;
        ensure!(own.stdout == peer.stdout, "{} prints something else under fxa", case.name);
        let [peer_time, time] = [&peer, &own].map(|run| run.cpu.as_secs_f64());
        println!("{:12} {peer_time:9.3} {time:9.3} {:7.1}", case.name, time / peer_time);
    }
    Ok(())
}

/// Runs commands in a folder that has the program `a.out` and the key `k`.
struct Commands<'a> {
    fxa: &'a Path,
    folder: &'a Path,
}

/// Waits for a command that must succeed, and prints what it took.
fn report(name: &str, mut child: Child) -> Result<()> {
    let ended = child.wait4()?;
    ensure!(ended.status.success(), "{name} failed");
    let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    println!("{name:8} {cpu:7.2} s {:5} MiB", ended.rusage.maxrss >> 20);
    Ok(())
}

impl Commands<'_> {
    fn start(&self, line: &str, stdin: Stdio, stdout: Stdio) -> Result<Child> {
        let (name, arguments) = line.split_once(' ').context("a command has arguments")?;
        let mut command = Command::new(if name == "fxa" { self.fxa } else { Path::new(name) });
        command.args(arguments.split(' ')).current_dir(self.folder).stdin(stdin).stdout(stdout);
        command.spawn().with_context(|| format!("cannot run {name}"))
    }

    /// Both tools encrypt a file to a file, and decrypt that to nowhere.
    fn in_files(&self, bytes: u64) -> Result<()> {
        tools::require("age", "age", self.folder)?;
        let keygen = Process::new("age-keygen", TOOL_LIMIT).in_folder(self.folder);
        keygen.args(["-o", "age.key"]).succeed()?;
        io::copy(&mut io::repeat(b'x').take(bytes), &mut File::create(self.folder.join("input"))?)?;
        for (name, line, made) in [
            ("age", "age -e -i age.key -o input.age input", Some("input.age")),
            ("age -d", "age -d -i age.key input.age", None),
            ("seal", "fxa seal a.out --to k.pub --stdin input -o a.job", Some("a.job")),
            ("exec", "fxa exec a.job --identity k.key", Some("a.result")),
            ("open", "fxa open a.result --secret a.secret", None),
        ] {
            report(name, self.start(line, Stdio::null(), Stdio::null())?)?;
            if let Some(made) = made {
                let size = fs::metadata(self.folder.join(made))?.len();
                println!("{:8} {made} is {:.4} times the data", "", size as f64 / bytes as f64);
            }
        }
        Ok(())
    }

    fn in_pipes(&self, bytes: u64) -> Result<()> {
        let after = |child: &mut Child| Stdio::from(child.stdout.take().expect("it is piped"));
        let line = "fxa seal a.out --to k.pub --stdin - -o - --secret a.secret";
        let mut seal = self.start(line, Stdio::piped(), Stdio::piped())?;
        let line = format!("fxa exec - --identity k.key --max-output {bytes}");
        let mut exec = self.start(&line, after(&mut seal), Stdio::piped())?;
        let mut input = seal.stdin.take().expect("it is piped");
        let feeder =
            std::thread::spawn(move || io::copy(&mut io::repeat(b'x').take(bytes), &mut input));
        let line = "fxa open - --secret a.secret";
        let mut open = self.start(line, after(&mut exec), Stdio::piped())?;
        let copied = io::copy(open.stdout.as_mut().expect("it is piped"), &mut io::sink())?;
        ensure!(
            feeder.join().is_ok_and(|fed| fed.is_ok()) && copied == bytes,
            "{copied} bytes came out"
        );
        [("seal", seal), ("exec", exec), ("open", open)]
            .into_iter()
            .try_for_each(|(name, child)| report(name, child))
    }
}
