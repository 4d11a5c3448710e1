use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use fxa::Streams;

use crate::gcc_flags::GccFlags;
use crate::options::{BuildOptions, ExecOptions, InputOptions, OutputOptions};
use crate::{bulk, messages};

/// Compile, seal, execute and open a program, with throwaway keys
#[derive(clap::Args)]
pub struct Run {
    /// C files, or one program from `fxa cc`. With none, the first ARG is the program
    #[arg(required_unless_present = "arguments", value_name = "FILE")]
    sources: Vec<PathBuf>,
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
        let program = self.build.program(gcc, &self.sources)?;
        let input = self.input.input(&self.sources[0])?.unstable_print_jit(print_jit);
        let streams = Streams {
            stdin: &mut io::stdin().lock(),
            stdout: &mut bulk::stdout()?,
            stderr: &mut io::stderr(),
        };
        let mut out_dir = self.output.out_dir();
        let run = fxa::run_stream(&program, &input, &self.exec.options(), streams, &mut out_dir)?;
        if self.exec.stats {
            messages::say(run.stats);
        }
        out_dir.conclude(&run.output)
    }
}
