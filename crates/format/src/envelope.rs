//! The envelope: an 8-byte magic number, a 32-bit version, the body, and a CRC-32 of all three.
//!
//! The checksum tells accidental damage from a wrong key. It authenticates nothing.

use std::fmt;

use serde::Serialize;
use serde::de::Deserialize;

const MAGIC_BYTES: usize = 8;
const HEADER_BYTES: usize = MAGIC_BYTES + 4;

/// A magic number and a version.
pub type Header = [u8; HEADER_BYTES];

/// The CRC-32 of the bytes so far, for a file that is written or read a piece at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checksum(pub u32);

impl Checksum {
    /// Takes in the next bytes.
    pub fn add(&mut self, bytes: &[u8]) -> Self {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
        hasher.update(bytes);
        self.0 = hasher.finalize();
        *self
    }

    /// What ends the file.
    pub fn to_bytes(self) -> [u8; 4] {
        self.0.to_le_bytes()
    }
}

/// The kinds of file that fxa writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// One compiled source file.
    Object,
    /// A linked template, ready to seal.
    Program,
    /// A processor's private key.
    Identity,
    /// A processor's public key.
    PublicKey,
    /// A sealed program with its input.
    Job,
    /// What the user keeps to open a job's result.
    Secret,
    /// What a finished job wrote.
    Result,
    /// A job stopped part way.
    Checkpoint,
}

/// Why a file could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The file does not start with any of fxa's magic numbers.
    #[error("this is not an fxa {0}")]
    Unrecognised(FileKind),
    /// The file is one of fxa's, of another kind.
    #[error("this is an fxa {found}, where an fxa {expected} is needed")]
    WrongKind {
        /// The kind asked for.
        expected: FileKind,
        /// The kind of the file.
        found: FileKind,
    },
    /// A later fxa wrote the file.
    #[error("this {kind} has format version {version}, and this fxa reads up to version {}; upgrade fxa", kind.version())]
    NewerVersion {
        /// The kind of the file.
        kind: FileKind,
        /// The version it declares.
        version: u32,
    },
    /// The file was cut short or changed.
    #[error("this {0} is damaged: it was cut short or changed")]
    Damaged(FileKind),
}

// The `fxa` crate exports this type, and must keep whatever is not hidden.
impl FileKind {
    const ALL: [Self; 8] = [
        Self::Object,
        Self::Program,
        Self::Identity,
        Self::PublicKey,
        Self::Job,
        Self::Secret,
        Self::Result,
        Self::Checkpoint,
    ];

    /// The magic number, the version written, and the name in messages.
    const fn description(self) -> (&'static [u8; MAGIC_BYTES], u32, &'static str) {
        match self {
            Self::Object => (b"\x89FXAOBJ\n", 2, "object file"),
            Self::Program => (b"\x89FXAPRG\n", 2, "program"),
            Self::Identity => (b"\x89FXAKEY\n", 1, "private key"),
            Self::PublicKey => (b"\x89FXAPUB\n", 1, "public key"),
            Self::Job => (b"\x89FXAJOB\n", 2, "job"),
            Self::Secret => (b"\x89FXASEC\n", 1, "secret"),
            Self::Result => (b"\x89FXARES\n", 2, "result"),
            Self::Checkpoint => (b"\x89FXACKP\n", 2, "checkpoint"),
        }
    }

    /// The format version that this fxa writes, and the newest that it reads.
    pub const fn version(self) -> u32 {
        self.description().1
    }

    /// The kind that the magic number of `file` declares.
    pub fn of(file: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| file.starts_with(kind.description().0))
    }

    /// The version that the envelope of `file` declares.
    #[doc(hidden)]
    pub fn version_of(file: &[u8]) -> Option<u32> {
        Some(u32::from_le_bytes(*file.get(MAGIC_BYTES..)?.first_chunk()?))
    }

    /// The magic number and the version, for a format that authenticates them.
    #[doc(hidden)]
    pub fn header(self) -> Header {
        self.header_as(self.version())
    }

    /// The same for a file of any version.
    #[doc(hidden)]
    pub fn header_as(self, version: u32) -> Header {
        let mut header = [0; HEADER_BYTES];
        header[..MAGIC_BYTES].copy_from_slice(self.description().0);
        header[MAGIC_BYTES..].copy_from_slice(&version.to_le_bytes());
        header
    }

    /// Puts `body` in an envelope.
    #[doc(hidden)]
    pub fn wrap(self, body: &[u8]) -> Vec<u8> {
        self.wrap_as(self.version(), body)
    }

    /// The same for a body of any version.
    #[doc(hidden)]
    pub fn wrap_as(self, version: u32, body: &[u8]) -> Vec<u8> {
        let mut file = Vec::with_capacity(HEADER_BYTES + body.len() + 4);
        file.extend(self.header_as(version));
        file.extend(body);
        file.extend(Checksum::default().add(&file).to_bytes());
        file
    }

    /// Checks the magic number and the version at the `start` of a file, and returns the version.
    #[doc(hidden)]
    pub fn check_header(self, start: &[u8]) -> Result<u32, FormatError> {
        match (Self::of(start), Self::version_of(start)) {
            (None, _) => Err(FormatError::Unrecognised(self)),
            (Some(found), _) if found != self => {
                Err(FormatError::WrongKind { expected: self, found })
            }
            (_, None | Some(0)) => Err(FormatError::Damaged(self)),
            (_, Some(version)) if version > self.version() => {
                Err(FormatError::NewerVersion { kind: self, version })
            }
            (_, Some(version)) => Ok(version),
        }
    }

    /// Checks the envelope of `file` and returns its body.
    #[doc(hidden)]
    pub fn body(self, file: &[u8]) -> Result<&[u8], FormatError> {
        self.check_header(file)?;
        (file.split_last_chunk())
            .filter(|&(checked, &checksum)| Checksum::default().add(checked).to_bytes() == checksum)
            .and_then(|(checked, _)| checked.get(HEADER_BYTES..))
            .ok_or(FormatError::Damaged(self))
    }

    /// Makes a file whose body is `value` in the postcard wire format.
    #[doc(hidden)]
    pub fn encode(self, value: &impl Serialize) -> Vec<u8> {
        self.wrap(&postcard::to_stdvec(value).expect("fxa's types serialise without error"))
    }

    /// Reads a file made by [`FileKind::encode`].
    #[doc(hidden)]
    pub fn decode<'a, T: Deserialize<'a>>(self, file: &'a [u8]) -> Result<T, FormatError> {
        match postcard::take_from_bytes(self.body(file)?) {
            Ok((value, [])) => Ok(value),
            _ => Err(FormatError::Damaged(self)),
        }
    }
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.description().2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_changed_byte_and_every_truncation_is_refused() {
        let file = FileKind::Job.encode(&"body");
        assert_eq!(FileKind::Job.decode(&file), Ok("body"));
        for position in 0..file.len() {
            let mut changed = file.clone();
            changed[position] ^= 0x10;
            assert!(FileKind::Job.body(&changed).is_err());
            assert!(FileKind::Job.body(&file[..position]).is_err());
        }
    }

    #[test]
    fn another_kind_and_a_newer_version_are_named() {
        let mut file = FileKind::Secret.wrap(b"");
        let message = FileKind::Job.body(&file).unwrap_err().to_string();
        assert_eq!(message, "this is an fxa secret, where an fxa job is needed");
        file[MAGIC_BYTES] = 9;
        assert!(FileKind::Secret.body(&file).unwrap_err().to_string().contains("version 9"));
    }
}
