//! What a program is given, and how arguments and files become the bytes of a stream.

use std::iter::once;

use fxa_isa::Stream;

use crate::SealError;

/// What a program is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The arguments, starting with `argv[0]`.
    pub arguments: Vec<Vec<u8>>,
    /// All of standard input, or `None` to leave it open for a [`Console`](crate::Console).
    pub stdin: Option<Vec<u8>>,
    /// The files that it finds in its file system.
    pub files: Vec<File>,
}

/// A file in a program's own file system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// The name that the program uses. A program chooses it freely, so it may be no safe path.
    pub name: Vec<u8>,
    /// Its bytes.
    pub contents: Vec<u8>,
}

impl Default for Input {
    /// No arguments, no files, and a standard input that is empty.
    fn default() -> Self {
        Self { arguments: Vec::new(), stdin: Some(Vec::new()), files: Vec::new() }
    }
}

fn push_string(bytes: &mut Vec<u8>, string: &[u8]) -> Result<(), SealError> {
    if string.contains(&0) {
        return Err(SealError::Nul);
    }
    bytes.extend(string);
    bytes.push(0);
    Ok(())
}

fn length(number: usize) -> Result<[u8; 4], SealError> {
    u32::try_from(number).map(u32::to_le_bytes).map_err(|_| SealError::FileTooLarge)
}

impl Input {
    /// All the bytes of an input stream, or `None` if it is left open.
    pub(crate) fn bytes(&self, stream: Stream) -> Result<Option<Vec<u8>>, SealError> {
        let mut bytes = Vec::new();
        match stream {
            Stream::Arguments => {
                self.arguments.iter().try_for_each(|argument| push_string(&mut bytes, argument))?;
            }
            Stream::FilesIn => {
                for File { name, contents } in &self.files {
                    push_string(&mut bytes, name)?;
                    bytes.extend(length(contents.len())?);
                    bytes.extend(contents);
                }
            }
            Stream::Lengths => {
                let arguments = self.arguments.iter().map(Vec::len);
                let files =
                    self.files.iter().flat_map(|file| [file.name.len(), file.contents.len()]);
                let numbers = once(arguments.len()).chain(arguments).chain([self.files.len()]);
                for number in numbers.chain(files) {
                    bytes.extend(length(number)?);
                }
            }
            _ => return Ok(self.stdin.clone()),
        }
        Ok(Some(bytes))
    }
}

impl File {
    /// Takes a file off the front of a stream, unless the stream ends inside it.
    pub(crate) fn take(stream: &mut &[u8]) -> Option<Self> {
        let name = stream.split_off(..stream.iter().position(|&byte| byte == 0)?)?;
        let ([_nul, length @ ..], rest) = stream.split_first_chunk::<5>()?;
        let (contents, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        *stream = rest;
        Some(Self { name: name.to_vec(), contents: contents.to_vec() })
    }
}
