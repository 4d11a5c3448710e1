use std::path::Path;

use anyhow::Result;

use crate::files;

/// Print <fxa.h> for native compilers, to test the same source with gcc
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fxa header > fxa.h && gcc -I. auction.c")]
pub struct Header;

impl Header {
    pub fn perform(self) -> Result<()> {
        files::write(Path::new("-"), include_bytes!("../../../../include/fxa.h"))
    }
}
