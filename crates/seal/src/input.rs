//! What a program is given, and how arguments and files become the bytes of a stream.

use std::io::{self, Read};
use std::iter::once;
use std::path::PathBuf;

use fxa_isa::Stream;
use fxa_job::InputWriter;

use crate::SealError;

/// What a program is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The arguments, starting with `argv[0]`.
    pub arguments: Vec<Vec<u8>>,
    /// All of standard input. `None` leaves the job without even its end, as if it were cut short.
    pub stdin: Option<Vec<u8>>,
    /// The files that it finds in its file system.
    pub files: Vec<File>,
    /// More of them, which are read only as they are encrypted.
    pub disk_files: Vec<DiskFile>,
}

/// A file in a program's own file system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// The name that the program uses. A program chooses it freely, so it may be no safe path.
    pub name: Vec<u8>,
    /// Its bytes.
    pub contents: Vec<u8>,
}

/// A file for a program that is still on the user's disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DiskFile {
    /// The name that the program uses.
    pub name: Vec<u8>,
    /// Where it is.
    pub path: PathBuf,
    /// The length that it must have when it is read.
    pub length: u64,
}

impl Default for Input {
    /// No arguments, no files, and a standard input that is empty.
    fn default() -> Self {
        let (arguments, files, disk_files) = Default::default();
        Self { arguments, stdin: Some(Vec::new()), files, disk_files }
    }
}

fn string(text: &[u8]) -> Result<Vec<u8>, SealError> {
    if text.contains(&0) { Err(SealError::Nul) } else { Ok([text, &[0]].concat()) }
}

fn number(length: u64) -> Result<[u8; 4], SealError> {
    u32::try_from(length).map(u32::to_le_bytes).map_err(|_| SealError::FileTooLarge)
}

impl Input {
    /// Gives `writer` every stream but standard input.
    pub(crate) fn store<'a>(&'a self, writer: &mut InputWriter<'a>) -> Result<(), SealError> {
        let in_memory = self.files.iter().map(|File { name, contents }| {
            (name, contents.len() as u64, Box::new(&contents[..]) as Box<dyn Read>)
        });
        let on_disk = self.disk_files.iter().map(|file| {
            let reader = DiskReader { file, open: None, left: file.length };
            (&file.name, file.length, Box::new(reader) as Box<dyn Read>)
        });
        let files: Vec<_> = in_memory.chain(on_disk).collect();

        let arguments = self.arguments.iter().map(|argument| argument.len() as u64);
        let lengths = once(arguments.len() as u64).chain(arguments).chain([files.len() as u64]);
        let lengths = lengths.chain(files.iter().flat_map(|file| [file.0.len() as u64, file.1]));
        let lengths = lengths.map(number).collect::<Result<Vec<_>, _>>()?.concat();
        let arguments = self.arguments.iter().map(|argument| string(argument));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?.concat();
        for (stream, bytes) in [(Stream::Arguments, arguments), (Stream::Lengths, lengths)] {
            writer.store(stream, bytes.len() as u64, io::Cursor::new(bytes));
        }

        let (mut parts, mut total) = (Parts(Vec::new()), 0);
        for (name, length, contents) in files.into_iter().rev() {
            let heading = [&string(name)?[..], &number(length)?].concat();
            total += heading.len() as u64 + length;
            parts.0.push(Box::new(io::Cursor::new(heading).chain(contents)));
        }
        writer.store(Stream::FilesIn, total, parts);
        Ok(())
    }
}

/// Reads each part in turn, from the last in the list to the first.
struct Parts<'a>(Vec<Box<dyn Read + 'a>>);

impl Read for Parts<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while let Some(part) = self.0.last_mut().filter(|_| !bytes.is_empty()) {
            match part.read(bytes)? {
                0 => self.0.pop(),
                count => return Ok(count),
            };
        }
        Ok(0)
    }
}

/// It opens its file at the first read, so that a job may have more files than can be open at once.
struct DiskReader<'a> {
    file: &'a DiskFile,
    open: Option<std::fs::File>,
    left: u64,
}

impl DiskReader<'_> {
    fn read_exactly(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let open = match &mut self.open {
            Some(open) => open,
            closed => closed.insert(std::fs::File::open(&self.file.path)?),
        };
        let count = open.take(self.left).read(bytes)?;
        self.left -= count as u64;
        let has_changed = if self.left == 0 { open.read(&mut [0])? > 0 } else { count == 0 };
        if has_changed { Err(io::Error::other("its length changed meanwhile")) } else { Ok(count) }
    }
}

impl Read for DiskReader<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.read_exactly(bytes).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot read `{}`: {error}", self.file.path.display()),
            )
        })
    }
}
