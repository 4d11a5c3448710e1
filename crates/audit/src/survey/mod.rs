//! The survey: one run with no offsets, followed through the template from its first step to its last.

mod leaks;
mod offsets;
mod sites;
mod taint;

use fxa_isa::Pc;
use fxa_job::{Cause, Ending, Fault};
use fxa_processor::Access;
use fxa_seal::Secret;

use crate::experiment::{Extent, Source};
use crate::{Audit, AuditError, Line, Progress};
use leaks::LeakFinder;
pub use leaks::Leaks;
pub use offsets::Counts;
use offsets::Offsets;
use sites::Sites;
pub use taint::Leak;
use taint::Taint;

/// The census keeps 16 bytes for each word, so it stops at about this many.
const CENSUS_WORDS: usize = 1 << 24;
/// The curve of entropy has between half this many points and this many.
const CURVE_POINTS: usize = 400;
/// The steps between two reports of progress.
pub const PROGRESS_STEPS: u64 = 1 << 16;

pub struct Survey {
    pub steps: u64,
    pub ending: String,
    pub count: Counts,
    /// The further offsets that there would be if no entries of an array shared one.
    pub forgone: u64,
    pub dependent_arithmetic_writes: u64,
    pub lines: Vec<Line>,
    /// `None` unless the program is oblivious.
    pub leaks: Option<Leaks>,
    /// Steps, each with the offsets up to it.
    pub curve: Vec<(u64, u64)>,
    /// Where the inputs of the census are, in the order read.
    pub sources: Vec<Source>,
    pub census: Extent,
    /// The start of the census.
    pub sampled: Extent,
    /// The words of `sampled`.
    pub points: Vec<Point>,
}

/// A word of the trace.
#[derive(Clone, Copy)]
pub struct Point {
    /// The instruction that wrote it, or first read it.
    pub pc: Pc,
    /// Whether its offset is new to the run.
    pub is_new: bool,
}

pub fn survey(audit: &Audit) -> Result<Survey, AuditError> {
    let Audit { program, options, .. } = *audit;
    let sealing = audit.seal_control()?;
    let mut offsets = Offsets::new(program);
    let mut taint = Taint::new(program, &[]);
    let mut finder = program.protection.oblivious.then(|| LeakFinder::new(program));
    let mut sites = Sites::new(program);
    let mut curve = Curve::default();
    let mut record = Record::default();
    let mut steps = 0u64;

    let result = sealing.trace(options.max_steps, |step| {
        steps += 1;
        offsets.follow(step);
        let instruction = &program.code[step.pc as usize];
        let leak = taint.follow(instruction, step);
        finder.iter_mut().for_each(|finder| finder.follow(instruction, step, leak));
        sites.note(step, &offsets.writes, leak);
        if steps.is_multiple_of(PROGRESS_STEPS) {
            (audit.progress)(Progress { stage: "steps counted", done: steps, total: None });
        }
        curve.note(steps, offsets.counts.total());
        if record.census.words() < CENSUS_WORDS {
            record.census.shape.add(step);
            record.extend(step.pc, &offsets, steps <= options.sampled_steps);
        }
    })?;

    let output = Secret::new(&sealing.0, Default::default()).open(&result);
    let Record { sources, census, sampled, input_points, write_points } = record;
    Ok(Survey {
        steps,
        ending: describe(output.expect("a result opens under its job's key").ending),
        count: offsets.counts,
        forgone: offsets.forgone(),
        dependent_arithmetic_writes: sites.dependent_arithmetic_writes,
        lines: sites.into_lines(),
        leaks: finder.map(|finder| finder.leaks),
        curve: curve.finish(steps, offsets.counts.total()),
        sources,
        census,
        sampled,
        points: [input_points, write_points].concat(),
    })
}

/// The address of each word that an access touches.
fn words(access: Access) -> impl Iterator<Item = u32> {
    (access.address & !3..access.address + access.bytes).step_by(4)
}

fn describe(ending: Ending) -> String {
    match ending {
        Ending::Exit(status) => format!("exit status {status}"),
        Ending::Fault(Fault { cause: Cause::StepLimit, .. }) => "cut short by --max-steps".into(),
        Ending::Fault(fault) => format!("cut short by a fault: {fault}"),
    }
}

/// What the measurements need to know of the start of the run.
#[derive(Default)]
struct Record {
    sources: Vec<Source>,
    census: Extent,
    sampled: Extent,
    input_points: Vec<Point>,
    write_points: Vec<Point>,
}

impl Record {
    fn extend(&mut self, pc: Pc, offsets: &Offsets, is_sampled: bool) {
        self.sources.extend(offsets.inputs.iter().map(|input| input.source));
        self.census.steps += 1;
        self.census.inputs += offsets.inputs.len();
        self.census.writes += offsets.writes.len();
        self.census.offsets = offsets.counts.total();
        if is_sampled {
            self.sampled = self.census;
            let point = |is_new| Point { pc, is_new };
            self.input_points.extend(offsets.inputs.iter().map(|input| point(input.is_new)));
            self.write_points.extend(offsets.writes.iter().map(|write| point(write.is_new)));
        }
    }
}

/// Evenly spaced points of a curve whose length is not known in advance.
struct Curve {
    points: Vec<(u64, u64)>,
    spacing: u64,
}

impl Default for Curve {
    fn default() -> Self {
        Self { points: vec![(0, 0)], spacing: 1 }
    }
}

impl Curve {
    fn note(&mut self, step: u64, value: u64) {
        if step & (self.spacing - 1) != 0 {
            return;
        }
        self.points.push((step, value));
        if self.points.len() > CURVE_POINTS {
            self.spacing *= 2;
            self.points.retain(|point| point.0.is_multiple_of(self.spacing));
        }
    }

    fn finish(mut self, step: u64, value: u64) -> Vec<(u64, u64)> {
        self.points.push((step, value));
        self.points.dedup();
        self.points
    }
}
