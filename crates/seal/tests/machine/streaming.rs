//! Runs whose input and output cross a chunk at a time.

use std::cell::RefCell;
use std::io::{self, Read};

use fxa_cipher::{CHUNK_BYTES, OffsetBits};
use fxa_job::{Cause, Ending, JobError, JobResult, Pace, Piped, UnlockedJob};
use fxa_processor::{Options, Processor, ProcessorError, Stop, Streaming};
use fxa_program::Program;
use fxa_seal::{File, Input, Receiver, seal_streaming};

use crate::support::*;
use crate::workload::{INPUT, answer, workload};

/// A user who types one byte, and waits for its answer before typing the next.
struct Keyboard<'a> {
    typed: usize,
    screen: &'a RefCell<Vec<u8>>,
}

impl Read for Keyboard<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert_eq!(self.screen.borrow().len(), self.typed, "the output was not flushed");
        let Some(&byte) = INPUT.get(self.typed) else { return Ok(0) };
        (buffer[0], self.typed) = (byte, self.typed + 1);
        Ok(1)
    }
}

/// Runs a program whose user is there, and shows its output on `screen`.
fn converse(
    program: &Program,
    options: &Options,
    keyboard: impl Read,
    screen: &RefCell<Vec<u8>>,
) -> Ending {
    let (input, stdin) = (Input::default(), (keyboard, Pace::Interactive));
    let (job, chunks) = seal_streaming(program, &input, stdin, &mut Dice::new(1).0).unwrap();
    let mut show = |_, bytes: &[u8]| io::Write::write_all(&mut *screen.borrow_mut(), bytes);
    let mut files = io::sink();
    let mut receiver = Receiver::new(&secret(&job), &mut show, &mut files);
    let (source, result) = (Box::new(Piped::new(&job, chunks).unwrap()), Box::new(&mut receiver));
    let mut processor = Streaming::load(&job, options, source, result, Pace::Interactive).unwrap();
    processor.run().unwrap();
    processor.finish().unwrap();
    receiver.finish().unwrap().ending
}

#[test]
fn output_is_shown_before_the_run_waits_for_input() {
    for bits in OffsetBits::ALL {
        for options in configurations() {
            let (program, screen) = (with_width(workload(), bits), RefCell::default());
            let keyboard = Keyboard { typed: 0, screen: &screen };
            assert_eq!(converse(&program, &options, keyboard, &screen), answer(INPUT).ending);
            assert_eq!(screen.into_inner(), answer(INPUT).stdout());
        }
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_run() {
    let job = sealed(&program("out a0 1\n l:\n b l"), &Input::default(), 1);
    let (source, full) = (Box::new(job.clone()), Box::new(&mut [0u8; 0][..]));
    let processor = Streaming::load(&job, &Options::default(), source, full, Pace::Interactive);
    assert!(matches!(processor.unwrap().run(), Err(ProcessorError::Io(_))));
}

/// Copies `from` to standard output in blocks that fit no line and no chunk, and exits with the
/// number of blocks.
pub fn copy_blocks(from: i32) -> String {
    format!(
        "add t0 zer zer +0x1003d\n add t1 zer zer +3001
        l{from}:\n read t2 t0 t1 {from}\n beq t2 zer e{from} +0\n write t2 t0 t2 1
            add a0 a0 zer +1\n b l{from}
        e{from}:\n"
    )
}

fn copier() -> Program {
    program(&(copy_blocks(0) + "exit a0"))
}

pub fn noise(length: usize, dice: &mut Dice) -> Vec<u8> {
    let words = std::iter::repeat_with(|| dice.0.word().to_le_bytes());
    words.flatten().take(length).collect()
}

#[test]
fn blocks_cross_lines_and_chunks() {
    for length in [0, 1, 3001, CHUNK_BYTES, CHUNK_BYTES + 5] {
        let bytes = noise(length, &mut Dice::new(1));
        let output = run_everywhere(&copier(), &stdin(&bytes));
        assert!(output.stdout() == bytes);
        assert_eq!(output.ending, Ending::Exit(length.div_ceil(3001) as i32));
    }
}

/// Gives a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], Dice);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1 + self.1.below(2000)])
    }
}

#[test]
fn a_block_does_not_end_where_a_short_chunk_does() {
    let (bytes, screen) = (noise(30_010, &mut Dice::new(1)), RefCell::default());
    let ending = converse(&copier(), &Options::default(), Trickle(&bytes, Dice::new(2)), &screen);
    assert!(ending == Ending::Exit(10) && screen.into_inner() == bytes);
}

#[test]
fn a_block_is_bounded_and_checked_whole() {
    let ending = |op: &str, address: u32, count: u32| {
        let text = format!("add t0 zer zer +{address}\n add t1 zer zer +{count}\n {op}\n exit t2");
        match run_everywhere(&program(&text), &stdin(&[7; 5000])).ending {
            Ending::Exit(moved) => Ok(moved),
            Ending::Fault(fault) => Err(fault.cause),
        }
    };
    for op in ["read t2 t0 t1 0", "write t2 t0 t1 1"] {
        assert_eq!(ending(op, 0x10000, u32::MAX), Ok(4096));
        assert_eq!(ending(op, 0, 0), Ok(0));
        assert_eq!(ending(op, 0xbfff_fff0, 16), Ok(16));
        assert_eq!(ending(op, 0xbfff_fff0, 17), Err(Cause::StackOverflow));
        assert_eq!(ending(op, 0xffff_ffff, 2), Err(Cause::NullDereference));
    }
}

#[test]
fn a_seek_reaches_any_byte_of_a_stored_stream() {
    let mut dice = Dice::new(1);
    let contents = noise(2 * CHUNK_BYTES + 99, &mut dice);
    let stream = [b"f\0", &(contents.len() as u32).to_le_bytes()[..], &contents].concat();
    let (mut text, mut expected) = ("add t0 zer zer +0x10000\n".to_owned(), Vec::<u8>::new());
    for _ in 0..60 {
        let edge = dice.pick(&[40, CHUNK_BYTES, 2 * CHUNK_BYTES, stream.len(), 1 << 31]);
        let (position, count) = (edge - 40 + dice.below(80), dice.below(60));
        text += &format!(
            "addil d0 zer +{position}\n seek d0 4\n add t1 zer zer +{count}
            read t2 t0 t1 4\n write t2 t0 t2 1\n"
        );
        expected.extend(stream.iter().skip(position).take(count));
    }
    text += "addil d0 zer -1\n seek d0 4\n in t0 4\n exit t0";
    let input = Input { files: vec![File { name: "f".into(), contents }], ..Input::default() };
    let output = run_everywhere(&program(&text), &input);
    assert_eq!((output.stdout(), output.ending), (expected, Ending::Exit(-1)));
}

pub fn streaming<'a>(job: &UnlockedJob, result: &'a mut Vec<u8>) -> Streaming<'a> {
    let (source, result) = (Box::new(job.clone()), Box::new(result));
    Streaming::load(job, &Options::default(), source, result, Pace::Bulk).unwrap()
}

#[test]
fn a_checkpoint_holds_none_of_the_result_that_was_written_and_needs_it_back() {
    let bytes = noise(20 * CHUNK_BYTES, &mut Dice::new(1));
    let (job, options) = (sealed(&copier(), &stdin(&bytes), 1), Options::default());
    let mut earlier = Vec::new();
    let mut processor = streaming(&job, &mut earlier);
    assert_eq!(processor.run_for(2000).unwrap(), Stop::StepLimit);
    let checkpoint = processor.checkpoint().unwrap();
    // The saved run goes on, so what it has written is more than the checkpoint needs.
    assert_eq!(processor.run().unwrap(), Stop::Exited);
    processor.finish().unwrap();
    assert!(checkpoint.to_file().len() < 3 * CHUNK_BYTES);

    let resume = |mut earlier: &[u8]| {
        let mut result = Vec::new();
        let (source, file) = (Box::new(job.clone()), Box::new(&mut result));
        let mut run = Streaming::resume(&job, (&checkpoint, &mut earlier), &options, source, file)?;
        run.run()?;
        run.finish().map(|()| result)
    };
    for result in [earlier.clone(), resume(&earlier).unwrap()] {
        assert!(
            secret(&job).open(&JobResult::from_file(&result).unwrap()).unwrap().stdout() == bytes
        );
    }
    let mut changed = earlier.clone();
    changed[1000] ^= 1;
    let refusals = [resume(&earlier[..1000]).err(), resume(&changed).err()];
    for refusal in
        refusals.into_iter().chain([Processor::resume(&job, &checkpoint, &options).err()])
    {
        assert!(matches!(refusal, Some(ProcessorError::Job(JobError::EarlierResult(_)))));
    }
}
