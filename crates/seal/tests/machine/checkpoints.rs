//! Stopping, saving and resuming.

use fxa_cipher::OffsetBits;
use fxa_job::{Cause, Checkpoint, Ending, JobError};
use fxa_processor::{Options, Processor, ProcessorError, Stop};

use crate::support::*;
use crate::workload::{INPUT, answer, workload};

#[test]
fn a_run_resumed_at_a_thousand_random_steps_gives_the_same_result() {
    let input = INPUT.repeat(64);
    for (bits, longest) in
        [(OffsetBits::B32, 100), (OffsetBits::B64, 1000), (OffsetBits::B128, 1000)]
    {
        let job = sealed(&with_width(workload(), bits), &stdin(&input), 1);
        let (mut dice, mut steps, mut resumptions) = (Dice::new(1), 0, 0);
        let mut processor = Processor::load(&job, &Options::default()).unwrap();
        loop {
            let stretch = dice.below(longest) as u64;
            if processor.run_for(stretch) == Stop::Exited {
                break;
            }
            (steps, resumptions) = (steps + stretch, resumptions + 1);
            assert_eq!(processor.stats().instructions, steps);
            let checkpoint =
                Checkpoint::from_file(&processor.checkpoint().unwrap().to_file()).unwrap();
            processor =
                Processor::resume(&job, &checkpoint, &dice.pick(&configurations())).unwrap();
        }
        assert!(resumptions >= 100_000 / longest);
        assert_eq!(finish(&job, processor), answer(&input));
    }
}

#[test]
fn a_run_cut_short_says_so_and_keeps_its_output() {
    let job = sealed(&workload(), &stdin(INPUT), 1);
    let mut options = Options::default();
    options.max_steps = Some(100);
    let output = run(&job, &options);
    assert_eq!(output.stdout(), answer(INPUT).stdout()[..4]);
    assert!(matches!(output.ending, Ending::Fault(fault) if fault.cause == Cause::StepLimit));
}

#[test]
fn a_run_that_met_the_memory_limit_goes_on_with_more() {
    let job = sealed(&workload(), &stdin(INPUT), 1);
    for mut options in configurations() {
        options.memory_bytes = 512;
        let mut processor = Processor::load(&job, &options).unwrap();
        assert_eq!(processor.run(), Stop::MemoryLimit);
        let resumed =
            Processor::resume(&job, &processor.checkpoint().unwrap(), &Options::default());
        assert_eq!(finish(&job, resumed.unwrap()), answer(INPUT));
    }
}

#[test]
fn a_checkpoint_belongs_to_one_job() {
    let [job, other] = [1, 2].map(|seed| sealed(&workload(), &stdin(INPUT), seed));
    let checkpoint = Processor::load(&job, &Options::default()).unwrap().checkpoint().unwrap();
    let resumed = Processor::resume(&other, &checkpoint, &Options::default());
    assert!(matches!(resumed, Err(ProcessorError::Job(JobError::WrongJob))));
}
