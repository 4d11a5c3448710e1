use anyhow::Result;

use crate::files;

/// Print <fxa.h> for native compilers, to test the same source with gcc
#[derive(clap::Args)]
pub struct Header;

impl Header {
    pub fn perform(self) -> Result<()> {
        files::print(include_bytes!("../../../../include/fxa.h"))
    }
}
