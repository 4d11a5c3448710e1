//! A run, as its user sees it and as its operator does.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::sync::LazyLock;

use fxa::{Ending, Engine, Identity, Input, Options, Output, Program, Stats, Stop, Streams};

/// A run that is longer than this has gone wrong.
const MOST_STEPS: u64 = 2_000_000;

/// What the user gets from a run.
#[derive(Clone, PartialEq, Eq)]
pub struct Answer {
    /// All of standard output.
    pub stdout: Vec<u8>,
    /// All of standard error.
    pub stderr: Vec<u8>,
    /// The exit status, or the fault.
    pub ending: Ending,
}

impl Answer {
    fn of(output: &Output) -> Self {
        Self { stdout: output.stdout(), stderr: output.stderr(), ending: output.ending().clone() }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\" \"{}\" ", self.stdout.escape_ascii(), self.stderr.escape_ascii())?;
        match &self.ending {
            Ending::Fault(fault) => write!(f, "{fault}"),
            ending => write!(f, "{ending:?}"),
        }
    }
}

/// What the operator learns from a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    /// A hash of every pc and address, in order.
    pub trace: u64,
    /// The processor's counters.
    pub stats: Stats,
    /// The sizes of the job and of its result.
    pub sizes: [usize; 2],
    /// Why it stopped.
    pub stop: Stop,
}

fn options() -> Options {
    let mut options = Options::default();
    (options.engine, options.max_steps) = (Engine::Interp, Some(MOST_STEPS));
    options
}

/// The answer to this input, under a fresh sealing.
pub fn run(program: &Program, mut stdin: &[u8]) -> Answer {
    let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
    let streams = Streams { stdin: &mut stdin, stdout: &mut stdout, stderr: &mut stderr };
    let run = fxa::run(program, &Input::new(), &options(), streams).expect("it can be sealed");
    Answer { stdout, stderr, ending: run.output.ending().clone() }
}

/// Both sides of a run. It is always sealed with one seed, since the seed garbles the branches.
pub fn observe(program: &Program, stdin: &[u8]) -> (Answer, View) {
    static PROCESSOR: LazyLock<Identity> = LazyLock::new(Identity::generate);
    let input = Input::new().stdin(stdin).insecure_seed(1);
    let (job, secret) = fxa::seal(program, &input, &PROCESSOR.public_key()).expect("it is sealed");
    let execution = fxa::execute(&job, &PROCESSOR, &options()).expect("the job is sound");
    let answer = Answer::of(&fxa::open(&execution.result, &secret).expect("the result is sound"));
    let mut trace = DefaultHasher::new();
    // Tracing is slow, and a run that never ends has failed already.
    if execution.stop != Stop::StepLimit {
        let traced = fxa::trace(&job, &secret, &options(), |step| {
            (step.pc(), step.address()).hash(&mut trace);
            ControlFlow::Continue(())
        });
        assert_eq!(traced.expect("the job is sound").stdout(), answer.stdout, "the engines differ");
    }
    let sizes = [job.to_bytes().len(), execution.result.to_bytes().len()];
    (answer, View { trace: trace.finish(), stats: execution.stats, sizes, stop: execution.stop })
}
