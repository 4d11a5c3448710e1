use anyhow::Result;
use clap_complete::Shell;

use crate::files;

/// Print a script that completes fxa's commands and options in a shell
#[derive(clap::Args)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn perform(self, mut fxa: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut fxa, "fxa", &mut script);
        files::print(&script)
    }
}
