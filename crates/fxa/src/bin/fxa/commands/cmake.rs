use anyhow::Result;

use crate::files;

/// Print a CMake toolchain file
#[derive(clap::Args)]
pub struct Cmake;

impl Cmake {
    pub fn perform(self) -> Result<()> {
        files::print(include_bytes!("toolchain.cmake"))
    }
}
