use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use fxa::{Job, Options, Place, Secret, Step};

use crate::files;
use crate::options::exit_status;

/// The columns for an instruction. A longer one pushes its update to the next line, as in the paper.
const INSTRUCTION_WIDTH: usize = 64;

/// Run a job on the reference engine, and show each word that it writes
#[derive(clap::Args)]
pub struct Trace {
    /// The job
    #[arg(value_name = "JOB.job")]
    job: PathBuf,
    /// The secret that sealing the job wrote
    #[arg(long, value_name = "JOB.secret")]
    secret: PathBuf,
    /// Show the words beneath the encryption, with their offsets still on
    #[arg(long)]
    reveal: bool,
    /// Print a JSON object for each word written
    #[arg(long)]
    json: bool,
    /// Stop after this many instructions
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl Trace {
    pub fn perform(self) -> Result<()> {
        let job = files::load(&self.job, Job::from_bytes)?;
        let secret = files::load(&self.secret, Secret::from_bytes)?;
        let mut options = Options::default();
        options.max_steps = self.max_steps;

        let mut out = BufWriter::new(io::stdout().lock());
        let (mut written, mut last_place) = (Ok(()), String::new());
        let output = fxa::trace(&job, &secret, &options, |step| {
            written = match self.json {
                true => self.write_json(&mut out, step),
                false => self.write_text(&mut out, step, &mut last_place),
            };
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        written.and_then(|()| out.flush())?;
        exit_status(&output).map(drop)
    }

    fn write_text(&self, out: &mut impl Write, step: &Step, last: &mut String) -> io::Result<()> {
        if step.number() == 0 {
            writeln!(out, "{:7} {:INSTRUCTION_WIDTH$} update trace", "PC", "instruction")?;
        }
        if let Some((function, line)) = step.function().zip(step.source_line()) {
            let place = format!("{function}, {line}");
            if place != *last {
                let text = step.source_text().map(|text| format!("  {text}"));
                writeln!(out, "{:8}# {place}{}", "", text.unwrap_or_default())?;
                *last = place;
            }
        }
        let mut left = format!("{:<7} {}", step.pc(), step.instruction(self.reveal));
        let width = 8 + INSTRUCTION_WIDTH;
        if step.writes().len() == 0 || left.len() > width {
            writeln!(out, "{}", std::mem::take(&mut left))?;
        }
        for write in step.writes() {
            let place = match write.place() {
                Place::Register(name) => name.to_owned(),
                Place::Memory { address, .. } if self.reveal => format!("mem[{address:#x}]"),
                Place::Memory { line, .. } => format!("mem[{line}]"),
                _ => "?".to_owned(),
            };
            let left = std::mem::take(&mut left);
            writeln!(out, "{left:width$} {place} = {}", write.text(self.reveal))?;
        }
        Ok(())
    }

    /// Every string here is a name of fxa's or hex, so none needs escapes.
    fn write_json(&self, out: &mut impl Write, step: &Step) -> io::Result<()> {
        let (number, pc, op) = (step.number(), step.pc(), step.mnemonic());
        let start = format!(r#"{{"step":{number},"pc":{pc},"op":"{op}""#);
        if step.writes().len() == 0 {
            writeln!(out, r#"{start},"loc":null}}"#)?;
        }
        for write in step.writes() {
            match write.place() {
                Place::Register(name) => write!(out, r#"{start},"loc":"{name}""#),
                Place::Memory { line, .. } => write!(out, r#"{start},"loc":"mem","addr":"{line}""#),
                _ => write!(out, r#"{start},"loc":null"#),
            }?;
            write!(out, r#","word":"{}""#, write.ciphertext())?;
            if self.reveal {
                write!(out, r#","value":{}"#, write.value())?;
            }
            writeln!(out, "}}")?;
        }
        Ok(())
    }
}
