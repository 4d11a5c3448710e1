//! Running a job while its user is there to supply input and take output.

use fxa_job::{Host, UnlockedJob};

use crate::machine::Trap;
use crate::{Options, Processor, ProcessorError, Report};

/// Runs `job` to its end. The host gets the output every few milliseconds, and before it is asked
/// for input. It gets the ending last.
pub fn run_streaming(
    job: &UnlockedJob,
    options: &Options,
    host: &mut dyn Host,
) -> Result<Report, ProcessorError> {
    let mut processor = Processor::load(job, options)?;
    let limit = processor.run.limit(options.max_steps);
    host.begin(&processor.run.salt);
    let trap = loop {
        let outcome = processor.run_slice(limit);
        let ports = &mut processor.run.machine.ports;
        let had_output = !ports.output.is_empty();
        if had_output {
            host.output(&ports.output).map_err(ProcessorError::Host)?;
            ports.output.clear();
        }
        match outcome {
            Ok(()) => {}
            Err(Trap::OutputFull) if had_output => {}
            Err(trap @ Trap::NeedsInput(stream)) => {
                let words = host.input(stream).map_err(ProcessorError::Host)?;
                if words.is_empty() {
                    break trap;
                }
                ports.streamed[stream].extend(words.iter());
            }
            Err(trap) => break trap,
        }
    };
    let stop = processor.run.stop(trap);
    let ending = processor.run.machine.ports.encrypt_ending(processor.run.ending);
    host.end(&ending).map_err(ProcessorError::Host)?;
    Ok(Report { stop, stats: processor.stats() })
}
