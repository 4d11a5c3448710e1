//! The test of Reparaz, Balasch and Verbauwhede, *Dude, is my code constant time?*: time fixed and
//! random operands in a random order, and compare the two with Welch's t.

use std::time::Instant;

use fxa_processor::{Engine, Processor, Stop};

use crate::case::{Case, FIXED_CLASSES, classes};
use crate::support::{options, sealed, stdin};

/// Samples that are run first and not counted.
const WARM_UP: usize = 1000;

/// Interruptions give times a long tail, so each test is made with it cut off at these quantiles.
const CUTS: [f64; 3] = [0.5, 0.9, 0.999];

/// The greatest |t| of any test, and the median time of a sample in nanoseconds.
pub fn measure(case: &Case, engine: Engine, samples: usize) -> (f64, u32) {
    let job = sealed(&case.program, &stdin(&case.input(WARM_UP + samples)), 0);
    let mut processor = Processor::load(&job, &options(engine, case.cache_bytes())).unwrap();
    processor.run_for(case.set_up_steps);
    let time = |_| {
        let start = Instant::now();
        assert_eq!(processor.run_for(case.sample_steps), Stop::StepLimit);
        start.elapsed().as_nanos() as u32
    };
    let times: Vec<_> = (0..WARM_UP + samples).map(time).collect();
    assert_eq!(u64::from(processor.inspect().pc), case.set_up_steps, "the samples are out of step");

    let mut sorted = times[WARM_UP..].to_vec();
    sorted.sort_unstable();
    let greatest_t = |cut: f64| {
        let limit = sorted[(cut * samples as f64) as usize];
        let (mut fixed, mut all_fixed, mut random) =
            ([Moments::default(); FIXED_CLASSES], Moments::default(), Moments::default());
        for (&time, class) in times.iter().zip(classes()).skip(WARM_UP) {
            // Clamping, where dudect drops, keeps a class that is always slow in the test.
            let time = time.min(limit).into();
            match fixed.get_mut(class) {
                Some(fixed) => {
                    [fixed, &mut all_fixed].into_iter().for_each(|class| class.add(time))
                }
                None => random.add(time),
            }
        }
        fixed.iter().chain([&all_fixed]).map(|fixed| fixed.t_against(&random)).fold(0., f64::max)
    };
    (CUTS.into_iter().map(greatest_t).fold(0., f64::max), sorted[samples / 2])
}

#[derive(Clone, Copy, Default)]
struct Moments {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, time: f64) {
        *self = Self {
            count: self.count + 1.,
            sum: self.sum + time,
            squares: self.squares + time * time,
        };
    }

    fn mean(&self) -> f64 {
        self.sum / self.count
    }

    fn variance_of_mean(&self) -> f64 {
        (self.squares / self.count - self.mean().powi(2)) / (self.count - 1.)
    }

    fn t_against(&self, other: &Self) -> f64 {
        (self.mean() - other.mean()).abs()
            / (self.variance_of_mean() + other.variance_of_mean()).sqrt()
    }
}
