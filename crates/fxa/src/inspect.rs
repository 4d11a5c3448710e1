//! Looking into a job: its code, and each step of its run.

use std::fmt::Write as _;
use std::ops::ControlFlow;

use fxa_cipher::{Ciphertext, Masked, OffsetBits, scrubbed};
use fxa_isa::{Instruction, Pc};
use fxa_processor::Location;
use fxa_program::DebugInfo;

use crate::calls::Calls;
use crate::error::Classify;
use crate::source_text::SourceText;
use crate::{Error, Job, JobResult, Options, Output, Secret, SourceLine};

/// A word beneath the encryption as the paper prints it: signed, in `E[…]`.
fn revealed(word: Masked, bits: OffsetBits) -> String {
    let unused = 128 - bits.get();
    format!("E[{}]", (word.reveal(bits) << unused) as i128 >> unused)
}

fn hidden(word: &Ciphertext) -> String {
    format!("E[{word}]")
}

/// A job's code as text, an instruction on each line.
///
/// Constants show as `E[hex]`. With the secret they show as `E[decimal]`, beside the functions and
/// source lines, whose text is read from the files that still exist. Without it, nothing is authenticated.
pub fn disassemble(job: &Job, secret: Option<&Secret>) -> Result<String, Error> {
    let mut text = String::new();
    let Some(Secret(secret)) = secret else {
        for (pc, instruction) in (0..).zip(job.0.unverified_contents()?.code.instructions()) {
            let instruction = instruction.map_err(Classify::classify)?;
            list(&mut text, pc, &instruction.map(|_, word| hidden(word)), "");
        }
        return Ok(text);
    };
    let code = scrubbed(|| secret.decrypt_code(&secret.unlock(&job.0)?));
    let code = code.map_err(Classify::classify)?;
    let (debug, mut last_line) = (secret.debug(), None);
    let sources = SourceText::new(debug);
    for (pc, (instruction, diddle)) in (0..).zip(code) {
        if let Some(name) = debug.function_starting_at(pc) {
            _ = writeln!(text, "{}{name}:", if pc == 0 { "" } else { "\n" });
        }
        if let Some(line) = debug.line(pc).filter(|&line| last_line.replace(line) != Some(line)) {
            let written = sources.line(line).map(|written| format!("  {written}"));
            _ = writeln!(text, "{:8}# {line}{}", "", written.unwrap_or_default());
        }
        let instruction = instruction.map(|_, &word| revealed(word, secret.masking().bits));
        list(&mut text, pc, &instruction, if diddle { ", diddled" } else { "" });
    }
    Ok(text)
}

fn list(text: &mut String, pc: Pc, instruction: &Instruction<String>, remark: &str) {
    _ = match instruction.target(pc) {
        Some(target) => writeln!(text, "{pc:<7} {instruction:55} # to {target}{remark}"),
        None => writeln!(text, "{pc:<7} {instruction}"),
    };
}

/// One instruction that has just run.
pub struct Step<'a> {
    step: &'a fxa_processor::Step<'a>,
    constants: &'a Instruction<Masked>,
    bits: OffsetBits,
    debug: &'a DebugInfo,
    sources: &'a SourceText<'a>,
}

/// One word written.
pub struct Write<'a> {
    write: &'a fxa_processor::Write,
    bits: OffsetBits,
}

/// Where a word went.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// The register of this name.
    Register(&'static str),
    /// A word of memory.
    #[non_exhaustive]
    Memory {
        /// The encrypted address of its line, in hex, which is all that the operator sees.
        line: String,
        /// Its nominal address.
        address: u32,
    },
}

impl<'a> Step<'a> {
    /// How many instructions ran before it.
    pub fn number(&self) -> u64 {
        self.step.number
    }

    /// Where it stands in the code.
    pub fn pc(&self) -> u32 {
        self.step.pc
    }

    /// Its opcode's name.
    pub fn mnemonic(&self) -> &'static str {
        self.constants.op.mnemonic()
    }

    /// Its text, with each constant as `E[hex]`, or as `E[decimal]` if `reveal` is set.
    pub fn instruction(&self, reveal: bool) -> String {
        let show = |position, word: &_| match reveal {
            true => revealed(self.constants.constants[position], self.bits),
            false => hidden(word),
        };
        self.step.instruction.map(show).to_string()
    }

    /// The nominal address that it read or wrote, if it is a load or a store.
    pub fn address(&self) -> Option<u32> {
        self.step.access.map(|access| access.address)
    }

    /// The words that it wrote, lowest first.
    pub fn writes(&self) -> impl ExactSizeIterator<Item = Write<'a>> + use<'a> {
        let bits = self.bits;
        self.step.writes.iter().map(move |write| Write { write, bits })
    }

    /// The function that it was written in, which may since have been inlined.
    pub fn function(&self) -> Option<&'a str> {
        self.debug.source_function(self.step.pc)
    }

    /// The source line that it stands for.
    pub fn source_line(&self) -> Option<SourceLine<'a>> {
        self.debug.line(self.step.pc)
    }

    /// The text of that line as it is now, if its file can be read.
    pub fn source_text(&self) -> Option<&'a str> {
        self.sources.line(self.source_line()?)
    }
}

impl Write<'_> {
    /// Where it went.
    pub fn place(&self) -> Place {
        match self.write.location {
            Location::Register(register) => Place::Register(register.name()),
            Location::Memory { line, address, .. } => {
                Place::Memory { line: line.to_string(), address }
            }
        }
    }

    /// The word as the operator sees it, in hex.
    pub fn ciphertext(&self) -> String {
        self.write.ciphertext.to_string()
    }

    /// The word beneath the encryption, with its offset still on.
    pub fn value(&self) -> u128 {
        self.write.masked.reveal(self.bits)
    }

    /// The word as `E[hex]`, or as `E[decimal]` if `reveal` is set.
    pub fn text(&self, reveal: bool) -> String {
        if reveal { revealed(self.write.masked, self.bits) } else { hidden(&self.write.ciphertext) }
    }
}

/// Runs a job on the reference engine, and shows each step to `observer`, which may stop the run.
///
/// A [`Fault`](crate::Fault) that ends it also names the calls that led there.
///
/// ```
/// use std::ops::ControlFlow;
/// use fxa::{Compiler, Identity, Input, Options, Source};
///
/// let source = Source::text("zero.c", "int main(void) { return 0; }");
/// let program = Compiler::new().build(&[source])?.program;
/// let (job, secret) = fxa::seal(&program, &Input::new(), &Identity::generate().public_key())?;
///
/// let mut last = "";
/// fxa::trace(&job, &secret, &Options::default(), |step| {
///     last = step.mnemonic();
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(last, "exit");
/// # Ok::<(), fxa::Error>(())
/// ```
pub fn trace(
    job: &Job,
    secret: &Secret,
    options: &Options,
    mut observer: impl FnMut(&Step) -> ControlFlow<()>,
) -> Result<Output, Error> {
    let (bits, debug) = (secret.0.masking().bits, secret.0.debug());
    let (sources, mut calls) = (&SourceText::new(debug), Calls::new(debug));
    let result = scrubbed(|| {
        let job = secret.0.unlock(&job.0)?;
        let code = secret.0.decrypt_code(&job)?;
        fxa_processor::trace(&job, options, |step| {
            calls.follow(step);
            observer(&Step { step, constants: &code[step.pc as usize].0, bits, debug, sources })
        })
    });
    let output = crate::open(&JobResult(result.map_err(Classify::classify)?), secret)?;
    Ok(output.with_callers(calls.describe()))
}
