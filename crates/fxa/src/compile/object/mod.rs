//! Object files.

mod old;

use fxa_format::{FileKind, FormatError};
use fxa_ir::{Module, stored};
use serde::{Deserialize, Serialize};

use super::{Choices, CompileError, Kind, Source};

/// A compiled C file.
pub(super) struct Object {
    pub choices: Choices,
    pub module: Module,
}

/// The body of an object file.
#[derive(Serialize, Deserialize)]
struct Body {
    choices: Choices,
    unit: stored::Unit,
}

impl Object {
    pub fn into_bytes(self) -> Vec<u8> {
        let body = Body { choices: self.choices, unit: stored::Unit::of(&self.module) };
        FileKind::Object.encode(&body)
    }

    pub fn load(source: &Source) -> Result<Self, CompileError> {
        source.require(Kind::Object)?;
        Self::from_bytes(&source.contents()?).map_err(|error| source.unreadable(&error))
    }

    fn from_bytes(file: &[u8]) -> Result<Self, FormatError> {
        let Body { choices, unit } = match FileKind::version_of(file) {
            Some(1) => FileKind::Object.decode::<old::Version1>(file)?.into(),
            _ => FileKind::Object.decode(file)?,
        };
        let module = unit.read().ok().filter(|module| fxa_ir::verify(module).is_ok());
        Ok(Self { choices, module: module.ok_or(FormatError::Damaged(FileKind::Object))? })
    }
}
