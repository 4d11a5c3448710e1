use std::io::{self, Write};

use anyhow::Result;
use clap::Command;

use crate::files;

const DESCRIPTION: &str = "\
A user compiles C to a program, and seals it with its input to one processor's public key.
The operator executes the job and sees only ciphertext, and the user's secret opens the result.
This processor is software: whoever can read its memory or its private key can decrypt.";

/// Print the manual page, in roff
#[derive(clap::Args)]
pub struct Man;

impl Man {
    pub fn perform(self, fxa: Command) -> Result<()> {
        let mut fxa = fxa.disable_help_subcommand(true).propagate_version(false);
        fxa.build();
        let mut page = Vec::new();
        let whole = clap_mangen::Man::new(fxa.clone()).title("FXA");
        whole.render_title(&mut page)?;
        whole.render_name_section(&mut page)?;
        whole.render_synopsis_section(&mut page)?;
        writeln!(page, ".SH DESCRIPTION\n{DESCRIPTION}")?;
        write_verbatim(&mut page, &fxa)?;
        fxa.get_subcommands().try_for_each(|command| write_section(&mut page, command))?;
        files::print(&page)
    }
}

/// A command's own page, with each section made a subsection.
fn write_section(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let (own, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    own.render_options_section(&mut text)?;
    writeln!(page, ".SH \"FXA {}\"", command.get_name().to_uppercase())?;
    let usage = command.clone().render_usage().to_string();
    writeln!(page, "\\fB{}\\fR\n.PP", escaped(usage.trim_start_matches("Usage: ")))?;
    writeln!(page, "{}.", command.get_about().unwrap_or_default())?;
    page.extend(String::from_utf8_lossy(&text).replace("\n.SH ", "\n.SS ").bytes());
    write_verbatim(page, command)
}

/// What follows the options in the help. It is laid out in columns, which roff must leave alone.
fn write_verbatim(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    writeln!(page, ".nf")?;
    for line in command.get_after_help().unwrap_or_default().to_string().lines() {
        match line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
            Some(heading) => writeln!(page, ".SS \"{}\"\n.nf", heading.to_uppercase())?,
            None => writeln!(page, "\\&{}", escaped(line))?,
        }
    }
    writeln!(page, ".fi")
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
