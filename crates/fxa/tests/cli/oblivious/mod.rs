//! `--oblivious`, `--unroll` and wide offsets.

mod commands;
mod examples;
mod generator;
mod programs;
mod refusals;
mod widths;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use fxa::{Compiler, Ending, Identity, Input, Options, Program, Source, Streams};

/// A seeded stream of choices: the high bits of a linear congruential generator.
struct Random(u64);

impl Random {
    fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Bytes of any value, of a few small values, or of text, so that ties and NULs are common.
    fn input(&mut self, length: usize) -> Vec<u8> {
        let any = Vec::from_iter(0..=u8::MAX);
        let alphabet = self.pick(&[&any[..], &any, &[0, 0, 1, 2, 3], b"aab1 -27\0"]);
        (0..length).map(|_| self.pick(alphabet)).collect()
    }
}

#[track_caller]
fn build(compiler: &Compiler, text: &str) -> Program {
    let build = compiler.build(&[Source::text("p.c", text)]);
    build.unwrap_or_else(|error| panic!("{error}\n{compiler:?}\n{text}")).program
}

fn oblivious() -> Compiler {
    Compiler::new().oblivious(true).clone()
}

/// What the user gets from a run.
#[derive(Debug, PartialEq)]
struct Answer {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    ending: Ending,
}

fn run(program: &Program, mut stdin: &[u8]) -> Answer {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let streams = Streams { stdin: &mut stdin, stdout: &mut stdout, stderr: &mut stderr };
    let run = fxa::run(program, &Input::new(), &Options::default(), streams).unwrap();
    Answer { stdout, stderr, ending: run.output.ending().clone() }
}

/// The answer, and a hash of every pc and address of the run, always under one seed.
fn observe(program: &Program, stdin: &[u8]) -> (Answer, u64) {
    let input = Input::new().stdin(stdin).insecure_seed(1);
    let (job, secret) = fxa::seal(program, &input, &Identity::generate().public_key()).unwrap();
    let mut shape = DefaultHasher::new();
    let output = fxa::trace(&job, &secret, &Options::default(), |step| {
        (step.pc(), step.address()).hash(&mut shape);
        ControlFlow::Continue(())
    });
    let output = output.unwrap();
    let (stdout, stderr, ending) = (output.stdout(), output.stderr(), output.ending().clone());
    (Answer { stdout, stderr, ending }, shape.finish())
}
