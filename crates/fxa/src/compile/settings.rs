//! What a caller can choose about a compilation.

use std::path::PathBuf;

use fxa_c::MacroOption;

use super::{Choices, Compiler};
use crate::{Arrays, Conditions, OffsetBits, Standard};

impl Default for Compiler {
    fn default() -> Self {
        let front_end = fxa_c::Options { line_markers: true, ..Default::default() };
        Self { front_end, choices: Choices::default(), passes: Default::default() }
    }
}

impl Compiler {
    /// The same as [`Compiler::default`].
    pub fn new() -> Self {
        Self::default()
    }

    /// `-O2` or `-O0`.
    pub fn optimise(&mut self, on: bool) -> &mut Self {
        self.choices.optimise = Some(on);
        self
    }

    /// `--arrays`: the scheme for objects in memory.
    pub fn arrays(&mut self, arrays: Arrays) -> &mut Self {
        self.choices.arrays = Some(arrays);
        self
    }

    /// `--storm-limit`: the most words that an object under `entry` or `shared` may have.
    pub fn storm_limit(&mut self, words: u32) -> &mut Self {
        self.choices.storm_limit = Some(words);
        self
    }

    /// `--bound`: in oblivious code, the most turns of a loop that has no bound of its own, and the
    /// greatest depth of a recursion. The user alone is told if the program needs more.
    pub fn bound(&mut self, turns: u32) -> &mut Self {
        self.choices.bound = Some(turns);
        self
    }

    /// `--conditions`: how a condition becomes a branch.
    pub fn conditions(&mut self, conditions: Conditions) -> &mut Self {
        self.choices.conditions = Some(conditions);
        self
    }

    /// `--offset-bits`: how wide words and offsets are beneath the encryption.
    pub fn offset_bits(&mut self, bits: OffsetBits) -> &mut Self {
        self.choices.offset_bits = Some(bits);
        self
    }

    /// `--oblivious`: the instructions run and the addresses touched are the same for all inputs
    /// of one length. If any object file asks for it, the whole program gets it.
    pub fn oblivious(&mut self, on: bool) -> &mut Self {
        self.choices.oblivious = on;
        self
    }

    /// `--unroll`: oblivious code with no loop and no branch. It implies [`Compiler::oblivious`].
    pub fn unroll(&mut self, on: bool) -> &mut Self {
        self.choices.unroll = on;
        self
    }

    /// `--insecure-no-offsets`: makes every offset zero, as the control for an experiment.
    pub fn insecure_no_offsets(&mut self, on: bool) -> &mut Self {
        self.choices.insecure_no_offsets = Some(on);
        self
    }

    /// `-I`: searches `folder` for headers.
    pub fn include_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.front_end.include_dirs.push(folder.into());
        self
    }

    /// `-iquote`: searches `folder` first, for `#include "…"` alone.
    pub fn quote_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.front_end.quote_dirs.push(folder.into());
        self
    }

    /// `-isystem`: searches `folder` after the others, and gives no warnings in its files.
    pub fn system_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.front_end.system_dirs.push(folder.into());
        self
    }

    /// `-include`: reads `file` before each source.
    pub fn include(&mut self, file: impl Into<PathBuf>) -> &mut Self {
        self.front_end.forced_includes.push(file.into());
        self
    }

    /// `-D`: takes `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    pub fn define(&mut self, definition: impl Into<String>) -> &mut Self {
        self.front_end.macros.push(MacroOption::Define(definition.into()));
        self
    }

    /// `-U`.
    pub fn undefine(&mut self, name: impl Into<String>) -> &mut Self {
        self.front_end.macros.push(MacroOption::Undefine(name.into()));
        self
    }

    /// `-std=`, as in `.standard("c99".parse()?)`.
    pub fn standard(&mut self, standard: Standard) -> &mut Self {
        self.front_end.standard = standard;
        self
    }

    /// `-W`: takes what follows it, such as `error` or `no-implicit-int`.
    pub fn warning(&mut self, setting: &str) -> &mut Self {
        self.front_end.warnings.apply(setting);
        self
    }

    /// `-w`: gives no warnings.
    pub fn silent(&mut self, on: bool) -> &mut Self {
        self.front_end.warnings.silent = on;
        self
    }

    /// `-funsigned-char`.
    pub fn unsigned_char(&mut self, on: bool) -> &mut Self {
        self.front_end.unsigned_char = on;
        self
    }

    /// `-fcommon`: tentative definitions of one name in several files are one object.
    pub fn common(&mut self, on: bool) -> &mut Self {
        self.front_end.common = on;
        self
    }

    /// `-fgnu89-inline`.
    pub fn gnu89_inline(&mut self, on: bool) -> &mut Self {
        self.front_end.gnu89_inline = on;
        self
    }

    /// Whether preprocessed text has `# LINE "FILE"` markers, which `-P` turns off.
    pub fn line_markers(&mut self, on: bool) -> &mut Self {
        self.front_end.line_markers = on;
        self
    }
}
