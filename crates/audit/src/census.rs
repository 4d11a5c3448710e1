//! Counts the independent words of a trace by measurement, without the template.
//!
//! Between two sealings a word changes by as much as its offset does. So words under one offset
//! change alike, and the number of distinct changes is the number of independent words. Three changes
//! make a signature of 96 bits, which no two independent words share by chance.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use crate::experiment::Draw;
use crate::parallel::in_parallel;
use crate::survey::{PROGRESS_STEPS, Survey};
use crate::{Audit, AuditError, Progress};

const SEALINGS: usize = 4;
/// The rows and the columns of the map of dependent words.
const MAP_SIZE: usize = 96;

/// A word's low lane in each sealing, and then how far each is from the first.
type Signature = [u32; SEALINGS];

pub struct Census {
    pub independent_words: u64,
    /// The sealings whose run had another shape than the survey's.
    pub misshapen: u32,
    /// Pairs of sampled words that should be independent, and change alike.
    pub twins: Vec<[usize; 2]>,
    pub dependence: Vec<Vec<u32>>,
}

impl Census {
    pub const SEALINGS: u32 = SEALINGS as u32;
}

pub fn take(audit: &Audit, survey: &Survey) -> Result<Census, AuditError> {
    let measured = Mutex::new((vec![Signature::default(); survey.census.words()], 0));
    let (done, total) = (AtomicU64::new(0), Some((SEALINGS * survey.census.words()) as u64));
    in_parallel(Census::SEALINGS, |index| {
        let mut words = Vec::with_capacity(survey.census.words());
        let sealing = audit.seal(Draw::Census(index))?;
        let same_shape = sealing.observe(&survey.census, &survey.sources, |word| {
            words.push(word.low());
            if (words.len() as u64).is_multiple_of(PROGRESS_STEPS) {
                let done = done.fetch_add(PROGRESS_STEPS, Ordering::Relaxed) + PROGRESS_STEPS;
                (audit.progress)(Progress { stage: "words measured", done, total });
            }
        })?;
        let (signatures, misshapen) = &mut *measured.lock().expect("no task panics");
        for (signature, word) in signatures.iter_mut().zip(words) {
            signature[index as usize] = word;
        }
        *misshapen += u32::from(!same_shape);
        Ok(())
    })?;
    let (mut signatures, misshapen) = measured.into_inner().expect("no task panics");
    for signature in &mut signatures {
        *signature = signature.map(|word| word.wrapping_sub(signature[0]));
    }

    let (inputs, writes) = signatures.split_at(survey.census.inputs);
    let (inputs, writes) = (&inputs[..survey.sampled.inputs], &writes[..survey.sampled.writes]);
    let (twins, dependence) = (twins(survey, inputs.iter().chain(writes)), map(writes));

    signatures.sort_unstable();
    signatures.dedup();
    let varying = signatures.iter().filter(|&&signature| signature != Signature::default());
    Ok(Census { independent_words: varying.count() as u64, misshapen, twins, dependence })
}

fn twins<'a>(survey: &Survey, signatures: impl Iterator<Item = &'a Signature>) -> Vec<[usize; 2]> {
    let mut firsts = FxHashMap::default();
    (signatures.enumerate())
        .filter(|&(word, &signature)| {
            survey.points[word].is_new && signature != Signature::default()
        })
        .map(|(word, signature)| [*firsts.entry(signature).or_insert(word), word])
        .filter(|[first, word]| first != word)
        .collect()
}

fn map(writes: &[Signature]) -> Vec<Vec<u32>> {
    let size = MAP_SIZE.min(writes.len());
    let stretch = |word: usize| word * size / writes.len();
    let mut cells = vec![vec![0; size]; size];
    let mut firsts = FxHashMap::default();
    for (word, signature) in writes.iter().enumerate() {
        let first = *firsts.entry(signature).or_insert(word);
        cells[stretch(word)][stretch(first)] += u32::from(first != word);
    }
    cells
}
