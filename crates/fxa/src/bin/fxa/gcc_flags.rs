//! gcc's flags. Their spelling is too irregular for clap, so they are taken out before it looks.
//!
//! A flag is honoured here, or is known to be [harmless](crate::harmless), or is refused.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap_lex::OsStrExt;
use fxa::Compiler;

use crate::dependencies::Dependencies;
use crate::{files, harmless, messages};

/// Parts of the C library that other systems keep apart.
const BUILT_IN_LIBRARIES: [&str; 5] = ["c", "m", "dl", "rt", "pthread"];

/// These take a value, joined to them or as the next argument.
const WITH_VALUE: [&str; 14] = [
    "-include", "-isystem", "-iquote", "-Xlinker", "-MF", "-MT", "-MQ", "-I", "-D", "-U", "-L",
    "-l", "-x", "-Z",
];

/// Those of gcc's flags that are regular enough for clap, apart from `-o`.
const FOR_CLAP: [&str; 6] = ["-", "-c", "-S", "-E", "-h", "-V"];

/// A response file may name others, and so itself.
const MAX_RESPONSE_FILES: usize = 1000;

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Default)]
pub struct GccFlags {
    pub compiler: Compiler,
    pub dependencies: Dependencies,
    /// `-fsyntax-only`.
    pub syntax_only: bool,
    /// `-Zemit-ir`.
    pub emit_ir: bool,
    /// `-Zprint-after=jit`, which is for `run`.
    pub print_jit: bool,
    /// `-v`.
    verbose: bool,
    /// What a flag such as `-dumpversion` prints, in place of any work.
    answer: Option<String>,
    /// The first flag given, for a command that finds it has nothing to compile.
    pub first: Option<String>,
    /// The first flag that only `fxa cc` can honour.
    for_cc: Option<String>,
    library_dirs: Vec<PathBuf>,
    libraries: Vec<OsString>,
    linker_flags: Vec<String>,
}

impl GccFlags {
    /// Applies gcc's flags, and returns the other arguments.
    pub fn take_from(&mut self, arguments: Vec<OsString>) -> Result<Vec<OsString>> {
        let (mut arguments, mut rest) = (VecDeque::from(arguments), Vec::new());
        let mut response_files = 0;
        while let Some(argument) = arguments.pop_front() {
            let text = argument.to_string_lossy().into_owned();
            if text == "--" {
                rest.extend([argument].into_iter().chain(arguments));
                break;
            } else if text == "-o" {
                rest.extend([argument].into_iter().chain(arguments.pop_front()));
            } else if let Some(words) = expand(&argument)? {
                response_files += usize::from(text.starts_with('@'));
                ensure!(response_files <= MAX_RESPONSE_FILES, "`{text}` names itself");
                words.into_iter().rev().for_each(|word| arguments.push_front(word));
            } else if text == "-Zprint-after=jit" {
                self.print_jit = true;
            } else if is_for_clap(&text) {
                rest.push(argument);
            } else {
                self.apply(&argument, &mut arguments)?;
                self.first.get_or_insert(text);
            }
        }
        harmless::require_of_linker(&self.linker_flags)?;
        Ok(rest)
    }

    /// Refuses the flags that only `fxa cc` can honour.
    pub fn refuse_those_for_cc(&self) -> Result<()> {
        self.for_cc.as_ref().map_or(Ok(()), |flag| bail!("only `fxa cc` takes `{flag}`"))
    }

    /// Answers any question about the compiler, and returns whether that was all there was to do.
    pub fn answer(&self, has_other_arguments: bool) -> Result<bool> {
        if self.verbose {
            messages::say(format_args!("fxa version {VERSION}"));
        }
        match &self.answer {
            Some(answer) => files::print(format!("{answer}\n").as_bytes()).map(|()| true),
            None => Ok(self.verbose && !has_other_arguments),
        }
    }

    /// The archive that each `-l` names.
    pub fn archives(&self) -> Result<Vec<PathBuf>> {
        let find = |name: &OsString| {
            let file = match name.strip_prefix(":") {
                Some(exact) => exact.to_owned(),
                None => OsString::from_iter(["lib".as_ref(), name.as_os_str(), ".a".as_ref()]),
            };
            let mut paths = self.library_dirs.iter().map(|folder| folder.join(&file));
            match paths.find(|path| path.is_file()) {
                None if BUILT_IN_LIBRARIES.iter().any(|known| name == known) => None,
                found => Some(found.with_context(|| {
                    let (name, file) = (name.display(), file.display());
                    format!("cannot find `-l{name}`: give the folder that holds `{file}` with `-L`")
                })),
            }
        };
        self.libraries.iter().filter_map(find).collect()
    }

    fn apply(&mut self, argument: &OsStr, following: &mut VecDeque<OsString>) -> Result<()> {
        let split = |flag| Some((flag, argument.strip_prefix(flag)?));
        let Some((flag, joined)) = WITH_VALUE.into_iter().find_map(split) else {
            return self.apply_alone(&argument.to_string_lossy());
        };
        let value = if joined.is_empty() { following.pop_front() } else { Some(joined.into()) };
        self.apply_with_value(flag, value.with_context(|| format!("`{flag}` needs a value"))?)
    }

    fn apply_with_value(&mut self, flag: &str, value: OsString) -> Result<()> {
        let compiler = &mut self.compiler;
        let text = || value.to_str().with_context(|| format!("the value of `{flag}` is not UTF-8"));
        match flag {
            "-include" => _ = compiler.include(text()?),
            "-isystem" => _ = compiler.system_dir(value),
            "-iquote" => _ = compiler.quote_dir(value),
            "-I" if value == "-" => bail!(unsupported("-I-")),
            "-I" => _ = compiler.include_dir(value),
            "-D" => _ = compiler.define(text()?),
            "-U" => _ = compiler.undefine(text()?),
            "-L" => self.library_dirs.push(value.into()),
            "-l" => self.libraries.push(value),
            "-Xlinker" => self.linker_flags.push(text()?.into()),
            "-Z" if value == "list-passes" => {
                self.answer = Some(Compiler::unstable_optional_passes().join("\n"))
            }
            "-Z" if value == "emit-ir" => return self.apply_for_cc("-Zemit-ir"),
            "-Z" => _ = compiler.unstable_option(text()?).map_err(anyhow::Error::msg)?,
            "-x" if value == "c" || value == "none" => {}
            "-x" => bail!("fxa compiles only C, and not `-x {}`", value.display()),
            _ => {
                self.dependencies.apply_with_value(flag, value);
                self.for_cc.get_or_insert(flag.into());
            }
        }
        Ok(())
    }

    fn apply_alone(&mut self, flag: &str) -> Result<()> {
        let compiler = &mut self.compiler;
        match flag {
            "-O0" => compiler.optimise(false),
            "-O" | "-Os" | "-Oz" | "-Og" | "-Ofast" => compiler.optimise(true),
            _ if matches!(flag.as_bytes(), [_, b'O', b'1'..=b'9']) => compiler.optimise(true),
            "-w" => compiler.silent(true),
            "-P" => compiler.line_markers(false),
            "-ansi" => compiler.standard("c89".parse()?),
            "-funsigned-char" | "-fno-signed-char" => compiler.unsigned_char(true),
            "-fsigned-char" | "-fno-unsigned-char" => compiler.unsigned_char(false),
            "-fcommon" | "-fno-common" => compiler.common(flag == "-fcommon"),
            "-fgnu89-inline" => compiler.gnu89_inline(true),
            "-fno-gnu89-inline" => compiler.gnu89_inline(false),
            "-pthread" => compiler.define("_REENTRANT"),
            _ if let Some(name) = flag.strip_prefix("-std=") => compiler.standard(name.parse()?),
            _ if let Some(list) = flag.strip_prefix("-Wl,") => {
                self.linker_flags.extend(list.split(',').map(String::from));
                compiler
            }
            _ if let Some(setting) = flag.strip_prefix("-W").filter(|w| !w.contains(',')) => {
                compiler.warning(setting)
            }
            _ if harmless::is_harmless(flag) => compiler,
            _ => return self.apply_for_cc(flag),
        };
        Ok(())
    }

    fn apply_for_cc(&mut self, flag: &str) -> Result<()> {
        match flag {
            "-fsyntax-only" => self.syntax_only = true,
            "-Zemit-ir" => self.emit_ir = true,
            "-v" => self.verbose = true,
            "-dumpversion" | "-dumpfullversion" => self.answer = Some(VERSION.into()),
            "-dumpmachine" => self.answer = Some("fxa-unknown-none".into()),
            _ => ensure!(self.dependencies.apply(flag), unsupported(flag)),
        }
        self.for_cc.get_or_insert(flag.into());
        Ok(())
    }
}

fn is_for_clap(text: &str) -> bool {
    !text.starts_with('-')
        || text.starts_with("--")
        || text.starts_with("-o")
        || FOR_CLAP.contains(&text)
}

/// The arguments that `@FILE` or `-Wp,…` stands for.
fn expand(argument: &OsStr) -> Result<Option<Vec<OsString>>> {
    if let Some(list) = argument.strip_prefix("-Wp,") {
        // Given to the preprocessor itself, these two are followed by their file.
        let words = list.split(",").flat_map(|word| {
            let takes_file = word == "-MD" || word == "-MMD";
            [word.to_owned()].into_iter().chain(takes_file.then(|| "-MF".into()))
        });
        return Ok(Some(words.collect()));
    }
    // As in gcc, a name that is no response file is an ordinary argument.
    let Some(path) = argument.strip_prefix("@").map(Path::new).filter(|path| path.is_file()) else {
        return Ok(None);
    };
    let words = String::from_utf8(files::read(path)?)
        .map_err(anyhow::Error::from)
        .and_then(|text| Ok(shell_words::split(&text)?))
        .with_context(|| format!("cannot read arguments from `{}`", path.display()))?;
    Ok(Some(words.into_iter().map(OsString::from).collect()))
}

fn unsupported(flag: &str) -> anyhow::Error {
    let reason = match flag {
        "-shared" | "-dynamiclib" => ": a program is sealed whole, so make an archive with `ar`",
        "-m64" | "-mx32" => ": its pointers and `long` have 32 bits",
        _ => "",
    };
    anyhow!("fxa does not support `{flag}`{reason}")
}
