//! gcc's flags. Their spelling is too irregular for clap, so they are taken out before it looks.
//!
//! A flag is honoured, or refused, or listed here as one that cannot change what a program means.

use std::ffi::OsString;

use anyhow::{Context, Result, bail};
use fxa::Compiler;

pub const HELP: &str = "\
gcc's options:
  -O0, -O2           Optimise not at all, or fully [default: -O2]
  -I DIR             Search DIR for headers; also -iquote and -isystem
  -D NAME[=BODY]     Define a macro; -U undefines one
  -include FILE      Read FILE before each source
  -std=DIALECT       c89 to c23, or gnu89 to gnu23 [default: gnu17]
  -w, -W...          Hide all warnings, or set one; -Werror makes them errors
  -lNAME             Link a library; -lm and -lc are built in
  -g                 Accepted: a program always has its source lines";

/// Parts of the C library that other systems keep apart.
const BUILT_IN_LIBRARIES: [&str; 2] = ["c", "m"];

/// These ask for what fxa does anyway, or for something that only tunes a native build.
const WITHOUT_EFFECT: [&str; 12] = [
    "-m32",
    "-msse2",
    "-mfpmath=sse",
    "-pipe",
    "-static",
    "-pedantic",
    "-fwrapv",
    "-fno-strict-aliasing",
    "-fno-builtin",
    "-fno-stack-protector",
    "-fomit-frame-pointer",
    "-fno-omit-frame-pointer",
];

/// These take a value, joined to them or as the next argument.
const WITH_VALUE: [&str; 7] = ["-include", "-isystem", "-iquote", "-I", "-D", "-U", "-l"];

#[derive(Default)]
pub struct GccFlags {
    pub compiler: Compiler,
    /// The first flag given, for a command that finds it has nothing to compile.
    pub first: Option<String>,
}

impl GccFlags {
    /// Applies gcc's flags, and returns the other arguments.
    pub fn take_from(&mut self, arguments: Vec<OsString>) -> Result<Vec<OsString>> {
        let (mut arguments, mut rest) = (arguments.into_iter(), Vec::new());
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            if text == "--" {
                rest.extend([argument].into_iter().chain(arguments));
                break;
            }
            if let Some(flag) = WITH_VALUE.into_iter().find(|flag| text.starts_with(flag)) {
                let value = match &text[flag.len()..] {
                    "" => arguments.next().with_context(|| format!("`{flag}` needs a value"))?,
                    joined => joined.into(),
                };
                self.apply_with_value(flag, value)?;
            } else if !self.apply(&text)? {
                rest.push(argument);
                continue;
            }
            self.first.get_or_insert_with(|| text.into_owned());
        }
        Ok(rest)
    }

    fn apply_with_value(&mut self, flag: &str, value: OsString) -> Result<()> {
        let (compiler, text) = (&mut self.compiler, value.to_string_lossy());
        match flag {
            "-include" => compiler.include(value),
            "-isystem" => compiler.system_dir(value),
            "-iquote" => compiler.quote_dir(value),
            "-I" => compiler.include_dir(value),
            "-D" => compiler.define(text),
            "-U" => compiler.undefine(text),
            _ if BUILT_IN_LIBRARIES.contains(&&*text) => compiler,
            _ => bail!("there is no library `{text}` for `-l`"),
        };
        Ok(())
    }

    /// Returns whether `flag` is one of gcc's.
    fn apply(&mut self, flag: &str) -> Result<bool> {
        let compiler = &mut self.compiler;
        match flag {
            "-O0" => compiler.optimise(false),
            "-O" | "-O1" | "-O2" | "-O3" | "-Os" | "-Oz" | "-Og" => compiler.optimise(true),
            "-w" => compiler.silent(true),
            "-P" => compiler.line_markers(false),
            "-ansi" => compiler.standard("c89".parse()?),
            "-funsigned-char" | "-fno-signed-char" => compiler.unsigned_char(true),
            "-fsigned-char" | "-fno-unsigned-char" => compiler.unsigned_char(false),
            "-fcommon" | "-fno-common" => compiler.common(flag == "-fcommon"),
            "-fgnu89-inline" => compiler.gnu89_inline(true),
            "-fno-gnu89-inline" => compiler.gnu89_inline(false),
            _ if WITHOUT_EFFECT.contains(&flag) || flag.starts_with("-g") => compiler,
            _ if let Some(name) = flag.strip_prefix("-std=") => compiler.standard(name.parse()?),
            _ if let Some(setting) = flag.strip_prefix("-W").filter(|w| !w.contains(',')) => {
                compiler.warning(setting)
            }
            _ if ["-f", "-m", "-O", "-W"].iter().any(|family| flag.starts_with(family)) => {
                bail!("fxa does not support `{flag}`");
            }
            _ => return Ok(false),
        };
        Ok(true)
    }
}
