use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use fxa::Streams;

use crate::gcc_flags::{self, GccFlags};
use crate::messages;
use crate::options::{BuildOptions, ExecOptions, InputOptions, OutputOptions};

/// Compile, seal, execute and open a program, with throwaway keys
#[derive(clap::Args)]
#[command(after_help = gcc_flags::HELP)]
pub struct Run {
    /// C files, or one program from `fxa cc`
    #[arg(required = true, value_name = "FILE")]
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
    pub fn perform(self, gcc: GccFlags) -> Result<ExitCode> {
        let program = self.build.program(gcc, &self.sources)?;
        let input = self.input.input(&self.sources[0])?;
        let streams = Streams {
            stdin: &mut io::stdin().lock(),
            stdout: &mut io::stdout().lock(),
            stderr: &mut io::stderr(),
        };
        let run = fxa::run(&program, &input, &self.exec.options(), streams)?;
        if self.exec.stats {
            messages::say(run.stats);
        }
        self.output.conclude(&run.output)
    }
}
