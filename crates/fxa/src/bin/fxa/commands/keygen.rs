use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use fxa::Identity;

use crate::{files, messages};

/// Make a processor's key pair
#[derive(clap::Args)]
pub struct Keygen {
    /// Write NAME.key, which stays with the processor, and NAME.pub, for its users
    #[arg(short, value_name = "NAME")]
    output: PathBuf,
    /// Replace NAME.key if it exists. Jobs sealed to the old key can then never run
    #[arg(long)]
    force: bool,
}

impl Keygen {
    pub fn perform(self) -> Result<()> {
        let identity = Identity::generate();
        let public_key = identity.public_key();
        let [private, public] = ["key", "pub"].map(|kind| files::with_suffix(&self.output, kind));
        files::write_pair((&private, &identity.to_bytes()), &public, self.force, |mut file| {
            Ok(file.write_all(&public_key.to_bytes())?)
        })?;
        messages::say(format!("{} is key {}", public.display(), public_key.fingerprint()));
        Ok(())
    }
}
