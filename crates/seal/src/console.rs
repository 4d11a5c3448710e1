//! The user's end of a run that streams, so that it works in a pipe and at a terminal.

use std::io::{self, Read, Write};

use fxa_cipher::{Ciphertexts, ForeignWord, Salt};
use fxa_isa::Stream;
use fxa_job::{EncryptedEnding, Host};

use crate::output::Receiver;
use crate::{Output, Secret};

const READ_BYTES: usize = 4096;

/// Encrypts standard input as the program asks for it, and decrypts its output as it comes.
///
/// It serves one run, of a job that was sealed with [`Input::stdin`](crate::Input::stdin) open.
pub struct Console<'a> {
    secret: &'a Secret,
    stdin: &'a mut dyn Read,
    stdout: &'a mut dyn Write,
    stderr: &'a mut dyn Write,
    /// The words of standard input sent so far. It never goes back, so no padding repeats.
    sent: u64,
    receiver: Option<Receiver>,
    output: Option<Output>,
}

fn tampered(_: ForeignWord) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the run's output was tampered with")
}

fn not_running() -> io::Error {
    io::Error::other("no run is under way")
}

impl<'a> Console<'a> {
    /// A console for the job that `secret` belongs to.
    pub fn new(
        secret: &'a Secret,
        stdin: &'a mut dyn Read,
        stdout: &'a mut dyn Write,
        stderr: &'a mut dyn Write,
    ) -> Self {
        Self { secret, stdin, stdout, stderr, sent: 0, receiver: None, output: None }
    }

    /// The files and the ending, if the run has ended. Its text has been written already.
    pub fn finish(self) -> Option<Output> {
        self.output
    }
}

impl Host for Console<'_> {
    fn begin(&mut self, salt: &Salt) {
        self.receiver = Some(self.secret.receiver(salt));
    }

    fn input(&mut self, stream: Stream) -> io::Result<Ciphertexts> {
        let cipher = self.receiver.as_ref().ok_or_else(not_running)?.cipher();
        let mut words = Ciphertexts::new(cipher.words.bits());
        if stream != Stream::Stdin {
            return Ok(words);
        }
        let mut buffer = [0; READ_BYTES];
        let length = loop {
            match self.stdin.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        let end = (length == 0).then_some(None);
        for byte in buffer[..length].iter().copied().map(Some).chain(end) {
            words.push(cipher.encrypt_input(stream, self.sent, byte));
            self.sent += 1;
        }
        Ok(words)
    }

    fn output(&mut self, words: &Ciphertexts) -> io::Result<()> {
        let receiver = self.receiver.as_mut().ok_or_else(not_running)?;
        receiver.receive(words).map_err(tampered)?;
        receiver.text.drain(..).try_for_each(|text| text.replay(self.stdout, self.stderr))
    }

    fn end(&mut self, ending: &EncryptedEnding) -> io::Result<()> {
        let receiver = self.receiver.take().ok_or_else(not_running)?;
        self.output = Some(receiver.finish(ending).map_err(tampered)?);
        Ok(())
    }
}
