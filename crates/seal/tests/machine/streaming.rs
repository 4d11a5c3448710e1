//! Runs whose input and output cross as the program goes.

use std::cell::RefCell;
use std::io::{self, Read, Write};

use fxa_cipher::{Ciphertexts, OffsetBits, Salt};
use fxa_isa::Stream;
use fxa_job::{Cause, EncryptedEnding, Ending, Host, UnlockedJob};
use fxa_processor::{Options, ProcessorError, Stop, run_streaming};
use fxa_seal::{Console, Input};

use crate::support::*;
use crate::workload::{INPUT, answer, workload};

fn open_job(bits: OffsetBits) -> UnlockedJob {
    sealed(&with_width(workload(), bits), &Input { stdin: None, ..Input::default() }, 1)
}

/// A user who types one byte, and waits for its answer before typing the next.
#[derive(Clone, Copy)]
struct Terminal<'a> {
    typed: usize,
    screen: &'a RefCell<Vec<u8>>,
}

impl Read for Terminal<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert_eq!(self.screen.borrow().len(), self.typed, "the output was not flushed");
        let Some(&byte) = INPUT.get(self.typed) else { return Ok(0) };
        (buffer[0], self.typed) = (byte, self.typed + 1);
        Ok(1)
    }
}

impl Write for Terminal<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.screen.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_is_shown_before_the_run_waits_for_input() {
    for job in OffsetBits::ALL.map(open_job) {
        for options in configurations() {
            let (secret, screen, mut stderr) = (secret(&job), RefCell::default(), io::sink());
            let [mut keyboard, mut display] = [Terminal { typed: 0, screen: &screen }; 2];
            let mut console = Console::new(&secret, &mut keyboard, &mut display, &mut stderr);
            assert_eq!(run_streaming(&job, &options, &mut console).unwrap().stop, Stop::Exited);
            assert_eq!(console.finish().unwrap().ending, answer(INPUT).ending);
            assert_eq!(screen.into_inner(), answer(INPUT).stdout());
        }
    }
}

#[test]
fn streamed_output_is_not_limited() {
    let (job, input) = (open_job(OffsetBits::B32), INPUT.repeat(300));
    let (secret, mut stdin, mut stdout, mut stderr) =
        (secret(&job), &input[..], Vec::new(), io::sink());
    let mut options = Options::default();
    options.output_bytes = 10;
    run_streaming(&job, &options, &mut Console::new(&secret, &mut stdin, &mut stdout, &mut stderr))
        .unwrap();
    assert_eq!(stdout, answer(&input).stdout());
}

#[test]
fn a_closed_pipe_ends_an_endless_run() {
    let job = sealed(&program("out a0 1\n l:\n b l"), &Input::default(), 1);
    let (secret, mut stdin, mut stderr) = (secret(&job), io::empty(), io::sink());
    let mut full: &mut [u8] = &mut [];
    let mut console = Console::new(&secret, &mut stdin, &mut full, &mut stderr);
    let outcome = run_streaming(&job, &Options::default(), &mut console);
    assert!(matches!(outcome, Err(ProcessorError::Host(_))));
}

/// An operator between the user and the processor, who drops one word.
struct Dropper<'a> {
    console: Console<'a>,
    input: Option<usize>,
    output: Option<usize>,
}

fn without(words: &Ciphertexts, dropped: Option<usize>) -> Ciphertexts {
    let mut rest = Ciphertexts::new(OffsetBits::B32);
    rest.extend(words.iter().enumerate().filter(|word| Some(word.0) != dropped).map(|word| word.1));
    rest
}

impl Host for Dropper<'_> {
    fn begin(&mut self, salt: &Salt) {
        self.console.begin(salt);
    }

    fn input(&mut self, stream: Stream) -> io::Result<Ciphertexts> {
        Ok(without(&self.console.input(stream)?, self.input.take()))
    }

    fn output(&mut self, words: &Ciphertexts) -> io::Result<()> {
        self.console.output(&without(words, self.output.take()))
    }

    fn end(&mut self, ending: &EncryptedEnding) -> io::Result<()> {
        self.console.end(ending)
    }
}

#[test]
fn a_dropped_word_is_noticed_even_if_it_is_the_last() {
    let job = open_job(OffsetBits::B32);
    let ending = |input, output| {
        let (secret, mut stdin, mut stdout, mut stderr) =
            (secret(&job), INPUT, io::sink(), io::sink());
        let console = Console::new(&secret, &mut stdin, &mut stdout, &mut stderr);
        let mut host = Dropper { console, input, output };
        run_streaming(&job, &Options::default(), &mut host).ok()?;
        Some(host.console.finish()?.ending)
    };
    assert_eq!(ending(None, None), Some(answer(INPUT).ending));
    for dropped in [Some(0), Some(INPUT.len() - 1)] {
        assert!(
            matches!(ending(dropped, None), Some(Ending::Fault(fault)) if fault.cause == Cause::Tampered)
        );
        assert_eq!(ending(None, dropped), None);
    }
}
