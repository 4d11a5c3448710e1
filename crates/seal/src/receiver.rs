//! From a result, as it comes, to text and files. It holds one chunk, and the name of one file.

use std::io::{self, Write};

use fxa_isa::Stream;
use fxa_job::{ResultReader, StreamError};

use crate::{Output, Secret};

/// No path is this long. A program that never ends a name must not fill its user's memory.
const MAX_NAME_BYTES: usize = 1 << 16;

/// Takes the files that a program wrote, one after another. Every byte has been authenticated.
pub trait FileSink {
    /// A file starts. The program chose its name: check that before using it as a path.
    fn begin(&mut self, name: &[u8]) -> io::Result<()>;

    /// Takes its next bytes.
    fn append(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// It is whole. A file that a fault cut short, or a damaged result, never gets this far.
    fn end(&mut self) -> io::Result<()>;
}

/// Discards the files.
impl FileSink for io::Sink {
    fn begin(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn append(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Takes bytes of standard output or standard error.
type TextSink<'a> = &'a mut dyn FnMut(Stream, &[u8]) -> io::Result<()>;

/// Writing a result file to it passes on what the program wrote.
pub struct Receiver<'a> {
    reader: ResultReader,
    sorter: Sorter<'a>,
}

/// Takes the output streams apart.
struct Sorter<'a> {
    text: TextSink<'a>,
    files: &'a mut dyn FileSink,
    /// The name and the length of the next file, as far as they have come.
    heading: Vec<u8>,
    /// The bytes that are still to come of the file that has begun.
    file_left: usize,
    /// The first byte of a pair on the guarded stream, until the second comes.
    tag: Option<u8>,
    overrun: Vec<u8>,
}

impl<'a> Receiver<'a> {
    /// A receiver for one result of the job that `secret` belongs to.
    pub fn new(secret: &Secret, text: TextSink<'a>, files: &'a mut dyn FileSink) -> Self {
        let (heading, file_left, tag, overrun) = Default::default();
        let sorter = Sorter { text, files, heading, file_left, tag, overrun };
        Self { reader: secret.result_reader(), sorter }
    }

    /// Takes the next piece of the result.
    pub fn receive(&mut self, piece: &[u8]) -> Result<(), StreamError> {
        self.reader.push(piece, &mut |stream, bytes| self.sorter.take(stream, bytes))
    }

    /// How the run ended, unless the result was cut short. It holds no text and no files.
    pub fn finish(mut self) -> Result<Output, StreamError> {
        let ending = self.reader.finish(&mut |stream, bytes| self.sorter.take(stream, bytes))?;
        let overrun = self.sorter.overrun.first_chunk().map(|&bytes| u64::from_le_bytes(bytes));
        let overrun = overrun.map(|place| ((place >> 32) as u32, place as u32));
        Ok(Output { text: Vec::new(), files: Vec::new(), ending, overrun })
    }
}

impl Write for Receiver<'_> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        match self.receive(piece) {
            Ok(()) => Ok(piece.len()),
            Err(StreamError::Io(error)) => Err(error),
            Err(StreamError::Refused(error)) => Err(io::Error::other(error)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sorter<'_> {
    fn take(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Guarded => self.unguard(bytes),
            _ => self.pass_on(stream, bytes),
        }
    }

    fn pass_on(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            _ if bytes.is_empty() => Ok(()),
            Stream::Stdout | Stream::Stderr => (self.text)(stream, bytes),
            Stream::FilesOut => self.take_files(bytes),
            _ => Ok(()),
        }
    }

    /// Drops the padding, and passes on together the bytes that are for one stream.
    fn unguard(&mut self, pairs: &[u8]) -> io::Result<()> {
        let (mut stream, mut gathered) = (Stream::Stdout, Vec::new());
        for &byte in pairs {
            match self.tag.take() {
                None => self.tag = Some(byte),
                Some(Stream::OVERRUN) if self.overrun.len() < 8 => self.overrun.push(byte),
                Some(tag) => {
                    let to = Stream::from_number(tag.into()).filter(|to| !to.is_input());
                    let Some(to) = to else { continue };
                    if to != stream {
                        self.pass_on(stream, &std::mem::take(&mut gathered))?;
                        stream = to;
                    }
                    gathered.push(byte);
                }
            }
        }
        self.pass_on(stream, &gathered)
    }

    /// Each file is its name, a NUL, a 32-bit length and its contents.
    fn take_files(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while let Some(&first) = bytes.first() {
            if self.file_left > 0 {
                let contents = bytes.split_off(..bytes.len().min(self.file_left));
                let contents = contents.expect("it has so many");
                self.file_left -= contents.len();
                self.files.append(contents)?;
            } else {
                bytes = &bytes[1..];
                if self.heading.len() > MAX_NAME_BYTES {
                    return Err(io::Error::other("the program wrote a file with too long a name"));
                }
                self.heading.push(first);
                // The first NUL ends the name, so the heading is whole when one is fifth from its end.
                let Some((name, [0, length @ ..])) = self.heading.split_last_chunk::<5>() else {
                    continue;
                };
                self.files.begin(name)?;
                self.file_left = u32::from_le_bytes(*length) as usize;
                self.heading.clear();
            }
            if self.file_left == 0 {
                self.files.end()?;
            }
        }
        Ok(())
    }
}
