//! The audit: how much entropy a program's trace holds, whether it really does, and where it is weak.
//!
//! It has two halves, which must agree. The *survey* follows one run through the template, and
//! counts its offsets exactly. The *measurements* seal the program again and again, and look only at
//! the words beneath the encryption:
//!
//! ```text
//! survey    one run, to its end         n and m, weak points, what depends on the input
//! census    four sealings, in full      how many words are independent
//! sampling  many sealings, the start    uniformity, independence, diddle bits, the attack
//! ```

mod attack;
mod census;
mod checks;
mod experiment;
mod html;
mod independence;
mod parallel;
mod report;
mod sampling;
mod summary;
mod survey;
mod tally;

use std::ops::RangeInclusive;

use fxa_processor::ProcessorError;
use fxa_program::Program;
use fxa_seal::{Input, Scheme, SealError};

pub use crate::report::{
    Attack, Charts, Check, CheckKind, CodeOrigin, Count, Coverage, Finding, Line, Report, Success,
    WeakPoints,
};

/// An audit to make: of one program, on one input.
pub struct Audit<'a> {
    /// The program.
    pub program: &'a Program,
    /// Its input.
    pub input: &'a Input,
    /// How much work to do.
    pub options: &'a Options,
    /// Makes the audit repeatable.
    pub seed: Option<u64>,
    /// Called now and then, from any thread.
    pub progress: &'a (dyn Fn(Progress) + Sync),
    /// Applied to every scheme drawn, to plant a defect that the audit must find.
    pub defect: &'a (dyn Fn(&mut Scheme) + Sync),
}

/// How far an audit has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is counting, such as `samples`.
    pub stage: &'static str,
    /// How many of those are done.
    pub done: u64,
    /// How many there are, if that is known.
    pub total: Option<u64>,
}

/// How much work an audit does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How many times to seal and run for the statistical tests.
    pub samples: u32,
    /// How many steps each of those runs takes at most.
    pub sampled_steps: u64,
    /// Where the exact count gives up on a run that has not ended.
    pub max_steps: u64,
}

impl Options {
    /// With fewer samples the tests could not find even a fixed bit.
    pub const SAMPLES: RangeInclusive<u32> = 100..=1_000_000;
    /// The counters of more steps would take too much memory.
    pub const SAMPLED_STEPS: RangeInclusive<u64> = 1..=1_000_000;
}

impl Default for Options {
    fn default() -> Self {
        Self { samples: 1000, sampled_steps: 50_000, max_steps: 100_000_000 }
    }
}

/// Why an audit cannot be made. A program that fails its audit is not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AuditError {
    /// The number of samples is outside [`Options::SAMPLES`].
    #[error("an audit takes from {} to {} samples", Options::SAMPLES.start(), Options::SAMPLES.end())]
    Samples,
    /// The length of the samples is outside [`Options::SAMPLED_STEPS`].
    #[error("a sample takes from {} to {} steps", Options::SAMPLED_STEPS.start(), Options::SAMPLED_STEPS.end())]
    SampledSteps,
    /// The program or its input cannot be sealed.
    #[error(transparent)]
    Seal(#[from] SealError),
    /// The processor cannot start the job.
    #[error(transparent)]
    Processor(#[from] ProcessorError),
}

impl<'a> Audit<'a> {
    /// An audit with fresh randomness, no defect and no word of its progress.
    pub fn new(program: &'a Program, input: &'a Input, options: &'a Options) -> Self {
        Self { program, input, options, seed: None, progress: &|_| {}, defect: &|_| {} }
    }

    /// Makes the audit.
    pub fn run(&self) -> Result<Report, AuditError> {
        let Self { program, options, .. } = *self;
        if !Options::SAMPLES.contains(&options.samples) {
            return Err(AuditError::Samples);
        }
        if !Options::SAMPLED_STEPS.contains(&options.sampled_steps) {
            return Err(AuditError::SampledSteps);
        }

        let survey = survey::survey(self)?;
        let census = census::take(self, &survey)?;
        let samples = sampling::sample(self, &survey)?;
        let checks = checks::judge(program, &survey, &census, &samples);

        let count = survey.count;
        let word_bits = program.protection.offset_bits.bits();
        // The template names offsets even when every one of them is sealed as zero.
        let has_offsets =
            |words: u64| if program.protection.insecure_no_offsets { 0 } else { words };
        let (drawn, keyed) = (count.drawn.map(has_offsets), count.keyed.map(has_offsets));
        Ok(Report {
            passed: checks.iter().all(Check::passed),
            word_bits,
            written_offsets: drawn.written + keyed.written,
            input_words: drawn.input + keyed.input,
            entropy_bits: u64::from(word_bits) * (drawn.total() + keyed.total()),
            drawn,
            keyed,
            most_entropy_bits: u64::from(word_bits) * (count.total() + survey.forgone),
            independent_words: census.independent_words,
            ending: survey.ending,
            coverage: Coverage {
                samples: options.samples,
                steps: survey.steps,
                census_steps: survey.census.steps,
                census_offsets: has_offsets(survey.census.offsets),
                sampled_steps: survey.sampled.steps,
                sampled_offsets: has_offsets(survey.sampled.offsets),
            },
            checks,
            writes: survey.lines.iter().map(|line| line.writes).sum(),
            dependent_arithmetic_writes: survey.dependent_arithmetic_writes,
            weak_points: survey.lines.iter().map(|line| line.weak_points).sum(),
            attack: Attack {
                with_offsets: samples.attacker.success(),
                without_offsets: samples.control.success(),
            },
            charts: Charts {
                histogram: samples.attacker.histogram(),
                histogram_without_offsets: samples.control.histogram(),
                entropy: (survey.curve.iter())
                    .map(|&(step, words)| (step, has_offsets(words) * u64::from(word_bits)))
                    .collect(),
                dependence: census.dependence,
            },
            lines: survey.lines,
        })
    }
}
