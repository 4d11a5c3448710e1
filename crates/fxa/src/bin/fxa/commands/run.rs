use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use fxa::{FileKind, Input, Program, Streams};

use crate::gcc_flags::GccFlags;
use crate::options::{BuildOptions, ExecOptions, InputOptions, OutputOptions};
use crate::{bulk, explain, files, messages};

/// Compile, seal, execute and open a program, with throwaway keys
#[derive(clap::Args)]
pub struct Run {
    /// C files, or one program from `fxa cc`. With none, the first ARG is the program
    #[arg(required_unless_present = "arguments", value_name = "FILE")]
    sources: Vec<PathBuf>,
    /// List each loop that runs on and each storm, with its bound and its share of the steps
    #[arg(long)]
    explain_oblivious: bool,
    #[command(flatten)]
    build: BuildOptions,
    #[command(flatten)]
    exec: ExecOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Run {
    pub fn perform(mut self, mut gcc: GccFlags) -> Result<ExitCode> {
        if self.sources.is_empty() {
            self.sources.push(self.input.arguments.remove(0).into());
        }
        let print_jit = std::mem::take(&mut gcc.print_jit);
        let input = self.input.input(&self.sources[0])?.unstable_print_jit(print_jit);
        if self.explain_oblivious {
            return self.run_and_explain(gcc, input);
        }
        let program = self.build.program(gcc, &self.sources)?;
        self.run(&program, &input, &mut io::stdin().lock())
    }

    /// The steps are counted in a second run, so all the input is read first.
    fn run_and_explain(&self, gcc: GccFlags, input: Input) -> Result<ExitCode> {
        let first = &self.sources[0];
        ensure!(
            files::kind(first) != Some(FileKind::Program),
            "`{}` is already compiled, and `--explain-oblivious` needs its sources",
            first.display()
        );
        let build = self.build.build(gcc, &self.sources)?;
        explain::require_oblivious(&build)?;
        let stdin = files::read(Path::new("-"))?;
        let status = self.run(&build.program, &input, &mut &stdin[..]);
        let steps = fxa::count_steps(&build, &input.stdin(stdin), &self.exec.options())?;
        messages::say(explain::oblivious(&build.oblivious_costs, Some(&steps)));
        status
    }

    fn run(&self, program: &Program, input: &Input, stdin: &mut dyn Read) -> Result<ExitCode> {
        let streams = Streams { stdin, stdout: &mut bulk::stdout()?, stderr: &mut io::stderr() };
        let mut out_dir = self.output.out_dir();
        let run = fxa::run_stream(program, input, &self.exec.options(), streams, &mut out_dir)?;
        if self.exec.stats {
            messages::say(run.stats);
        }
        out_dir.conclude(&run.output)
    }
}
