//! Seals one program again and again, and decrypts what each job holds and writes.

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use fxa_cipher::{LINE_BYTES, LineNumber, Masked, OffsetBits, Randomness, Space};
use fxa_isa::{Register, Stream};
use fxa_job::{PerInput, UnlockedJob};
use fxa_processor::{Location, Step};
use fxa_seal::{Scheme, seal_unlocked, seal_with_scheme};
use rustc_hash::{FxHashMap, FxHasher};

use crate::census::Census;
use crate::{Audit, AuditError};

const OWN_JOB: &str = "a job just sealed decrypts under its key";

/// What a sealing is for. No two of them have the same draw.
#[derive(Clone, Copy)]
pub enum Draw {
    Census(u32),
    /// What the samples are compared with.
    Baseline,
    Sample(u32),
}

/// Where a job holds a word before its first step.
#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    Memory(Space, u32),
    Stream(Stream, u64),
}

/// The start of a run, as the survey saw it. Its words are its inputs, and then its writes.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub steps: u64,
    pub inputs: usize,
    pub writes: usize,
    /// The distinct offsets among its words.
    pub offsets: u64,
    pub shape: Shape,
}

/// A digest of the places that a run writes, and of when.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Shape(u64);

pub struct Sealing(pub UnlockedJob);

impl Audit<'_> {
    pub(crate) fn seal(&self, draw: Draw) -> Result<Sealing, AuditError> {
        let number = match draw {
            Draw::Baseline => 0,
            Draw::Census(index) => 1 + index,
            Draw::Sample(index) => 1 + Census::SEALINGS + index,
        };
        let mut randomness = self.seed.map_or_else(Randomness::fresh, |seed| {
            Randomness::insecure_from_seed(seed.rotate_left(32) ^ u64::from(number))
        });
        let mut scheme = Scheme::draw(self.program, &mut randomness);
        (self.defect)(&mut scheme);
        Ok(Sealing(seal_with_scheme(self.program, &scheme, self.input, &mut randomness)?))
    }

    /// A sealing with every offset zero, whose words are therefore nominal.
    pub(crate) fn seal_control(&self) -> Result<Sealing, AuditError> {
        let mut program = self.program.clone();
        program.protection.insecure_no_offsets = true;
        Ok(Sealing(seal_unlocked(&program, self.input, &mut Randomness::fresh())?))
    }
}

impl Extent {
    pub fn words(&self) -> usize {
        self.inputs + self.writes
    }
}

impl Shape {
    pub fn add(&mut self, step: &Step) {
        let mut hasher = FxHasher::default();
        (self.0, step.instruction.op).hash(&mut hasher);
        for write in step.writes {
            match write.location {
                Location::Register(register) => register.hash(&mut hasher),
                Location::Memory { space, address, .. } => (space as u8, address).hash(&mut hasher),
            }
        }
        self.0 = hasher.finish();
    }
}

impl Sealing {
    pub fn bits(&self) -> OffsetBits {
        self.0.contents().masking.bits
    }

    /// Runs for at most `steps`.
    pub fn trace(
        &self,
        steps: u64,
        mut observer: impl FnMut(&Step),
    ) -> Result<fxa_job::JobResult, AuditError> {
        let mut options = fxa_processor::Options::default();
        options.max_steps = Some(steps);
        Ok(fxa_processor::trace(&self.0, &options, |step| {
            observer(step);
            ControlFlow::Continue(())
        })?)
    }

    /// Shows `observer` each word of `extent`, and returns whether the run had the same shape.
    /// If it had not, there may have been more words, or fewer.
    pub fn observe(
        &self,
        extent: &Extent,
        sources: &[Source],
        mut observer: impl FnMut(Masked),
    ) -> Result<bool, AuditError> {
        self.inputs(&sources[..extent.inputs]).for_each(&mut observer);
        let mut shape = Shape::default();
        self.trace(extent.steps, |step| {
            shape.add(step);
            step.writes.iter().for_each(|write| observer(write.masked));
        })?;
        Ok(shape == extent.shape)
    }

    /// Every constant in the code, in order, each with its instruction's diddle bit.
    pub fn constants(&self) -> Vec<(Masked, bool)> {
        let mut all = Vec::new();
        let decrypted =
            self.0.contents().code.decrypt(&self.0.cipher().words, |shape, constants| {
                let words = &constants.words[..shape.constants.len()];
                all.extend(words.iter().map(|&word| (word, constants.diddle)));
            });
        decrypted.expect(OWN_JOB);
        all
    }

    fn inputs(&self, sources: &[Source]) -> impl Iterator<Item = Masked> {
        let (cipher, contents) = (self.0.cipher(), self.0.contents());
        let image: FxHashMap<_, _> = (contents.image.decrypt_lines(cipher, &cipher.words))
            .map(|line| line.expect(OWN_JOB))
            .collect();
        let streams = PerInput::from_fn(|stream| self.0.input_words(stream).expect(OWN_JOB));
        sources.iter().map(move |&source| match source {
            Source::Register(register) => {
                contents.image.register(&cipher.words, register).expect(OWN_JOB)
            }
            Source::Memory(space, address) => {
                let line = LineNumber::containing(space, address);
                let index = address as usize % LINE_BYTES / 4;
                let blank = || cipher.offsets.memory(line)[index].mask(0);
                image.get(&line).map_or_else(blank, |words| words[index])
            }
            Source::Stream(stream, word) => streams[stream][word as usize],
        })
    }
}
