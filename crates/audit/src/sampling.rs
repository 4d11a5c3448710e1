//! Seals and runs the program many times, on every core, and feeds the words to the tests.

use std::sync::Mutex;

use fxa_cipher::Masked;

use crate::attack::Attacker;
use crate::experiment::{Draw, Sealing};
use crate::independence::Independence;
use crate::parallel::in_parallel;
use crate::survey::Survey;
use crate::tally::Tally;
use crate::{Audit, AuditError, Progress};

/// The attack's rate is clear from this many samples.
const ATTACKED_SAMPLES: u32 = 100;

/// All that is kept of the samples.
pub struct Samples {
    /// The samples that had the survey's shape. Only these are tested.
    pub count: u32,
    pub misshapen: u32,
    pub words: Tally,
    pub constants: Tally,
    /// For each constant, how often its diddle bit was set.
    pub diddles: Vec<u32>,
    pub independence: Independence,
    pub attacker: Attacker,
    /// The attack on the same program with no offsets.
    pub control: Attacker,
}

pub fn sample(audit: &Audit, survey: &Survey) -> Result<Samples, AuditError> {
    let (control, samples) = (audit.seal_control()?, audit.options.samples);
    let (bits, constants) = (control.bits(), control.constants().len());
    let (nominals, _) = words(&control, survey)?;
    let (baseline, _) = words(&audit.seal(Draw::Baseline)?, survey)?;
    let new: Vec<_> = (0..survey.points.len()).filter(|&word| survey.points[word].is_new).collect();
    let inputs = survey.sampled.inputs;

    let mut totals = Samples {
        count: 0,
        misshapen: 0,
        words: Tally::new(survey.points.len(), bits, samples),
        constants: Tally::new(constants, bits, samples),
        diddles: vec![0; constants],
        independence: Independence::new(&new, &baseline, bits),
        attacker: Attacker::default(),
        control: Attacker::default(),
    };
    totals.control.attack(&nominals[inputs..], &nominals[inputs..], bits);

    let shared = Mutex::new(&mut totals);
    in_parallel(samples, |index| {
        let sealing = audit.seal(Draw::Sample(index))?;
        let (words, same_shape) = words(&sealing, survey)?;
        let constants = sealing.constants();
        let mut totals = shared.lock().expect("no task panics");
        if same_shape {
            totals.add(&words, &constants);
            if index < ATTACKED_SAMPLES {
                totals.attacker.attack(&words[inputs..], &nominals[inputs..], bits);
            }
        } else {
            totals.misshapen += 1;
        }
        let done = (totals.count + totals.misshapen).into();
        (audit.progress)(Progress { stage: "samples", done, total: Some(samples.into()) });
        Ok(())
    })?;
    Ok(totals)
}

impl Samples {
    fn add(&mut self, words: &[Masked], constants: &[(Masked, bool)]) {
        self.count += 1;
        self.words.add(words.iter().copied());
        self.independence.add(words);
        self.constants.add(constants.iter().map(|constant| constant.0));
        for (ones, &(_, diddle)) in self.diddles.iter_mut().zip(constants) {
            *ones += u32::from(diddle);
        }
    }
}

/// The sampled words of a sealing, and whether its run had the survey's shape.
fn words(sealing: &Sealing, survey: &Survey) -> Result<(Vec<Masked>, bool), AuditError> {
    let mut words = Vec::with_capacity(survey.points.len());
    let same_shape = sealing.observe(&survey.sampled, &survey.sources, |word| words.push(word))?;
    Ok((words, same_shape))
}
