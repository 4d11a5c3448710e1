//! The preprocessor: translation phases 3 and 4.
//!
//! Tokens come from a stack of open files, and from a stack of macro bodies being rescanned on top
//! of it. A macro is disabled while its body is on that stack. The result is one flat list of tokens.

mod builtin;
mod condition;
mod define;
mod directive;
mod expand;
mod include;
mod lexer;
mod pragma;
mod predefined;
mod print;
mod substitute;

use std::path::PathBuf;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use self::define::Macro;
use self::expand::Rescan;
use self::include::{Headers, OpenFile};
pub(crate) use self::lexer::universal_character;
pub(crate) use self::pragma::{Pragma, PragmaEffect};
pub(crate) use self::print::print;
use crate::context::{Context, Result};
use crate::name::Name;
use crate::token::{Kind, Token};
use crate::{Input, limits};

/// A preprocessed translation unit.
pub(crate) struct Preprocessed {
    /// The last token, and no other, is `End`.
    pub tokens: Vec<Token>,
    pub pragmas: Vec<Pragma>,
    /// The files read, system headers apart.
    pub files: Vec<PathBuf>,
    pub system_files: Vec<PathBuf>,
}

#[derive(Clone, Default)]
struct MacroSlot {
    definition: Option<Rc<Macro>>,
    disabled: bool,
}

/// How much macro expansion has been done, to hold it to its limits.
#[derive(Default)]
struct Work {
    tokens: usize,
    tokens_before_this_use: usize,
    text: usize,
    depth: usize,
}

struct Preprocessor<'c, 'a> {
    cx: &'c mut Context<'a>,
    headers: Headers<'c>,
    /// The innermost open file.
    file: OpenFile,
    includers: Vec<OpenFile>,
    rescans: Vec<Rescan>,
    macros: SecondaryMap<Name, MacroSlot>,
    pushed_macros: FxHashMap<Name, Vec<Option<Rc<Macro>>>>,
    packing: pragma::Packing,
    work: Work,
    /// A `#if` line is being expanded, so `defined` is an operator.
    in_condition: bool,
    /// The arguments of a macro are being read, so the end of a file ends the input.
    in_arguments: bool,
    counter: u32,
    tokens: Vec<Token>,
    pragmas: Vec<Pragma>,
}

pub(crate) fn preprocess(cx: &mut Context, input: Input) -> Result<Preprocessed> {
    let mut headers = Headers::new(cx.options, cx.headers);
    let file = headers.open_input(cx, input)?;
    let mut preprocessor = Preprocessor {
        cx,
        headers,
        file,
        includers: Vec::new(),
        rescans: Vec::new(),
        macros: SecondaryMap::new(),
        pushed_macros: FxHashMap::default(),
        packing: pragma::Packing::default(),
        work: Work::default(),
        in_condition: false,
        in_arguments: false,
        counter: 0,
        tokens: Vec::new(),
        pragmas: Vec::new(),
    };
    preprocessor.define_builtins();
    preprocessor.open_prelude();
    preprocessor.run()?;
    let Preprocessor { tokens, pragmas, headers, .. } = preprocessor;
    Ok(Preprocessed {
        tokens,
        pragmas,
        files: headers.user_files,
        system_files: headers.system_files,
    })
}

impl Preprocessor<'_, '_> {
    fn run(&mut self) -> Result<()> {
        let pragma_operator = self.cx.names.intern("_Pragma");
        loop {
            let token = self.next_expanded()?;
            if token.spelling == pragma_operator {
                self.pragma_operator(token)?;
                continue;
            }
            self.tokens.push(token);
            self.cx.check_limit(limits::TOKENS, self.tokens.len(), token)?;
            if token.kind == Kind::End {
                return self.cx.recover();
            }
        }
    }

    /// The next token of the open files that is not part of a directive.
    fn next_from_file(&mut self) -> Result<Token> {
        loop {
            let token = self.file.lexer.next(self.cx);
            match token.kind {
                Kind::Hash if token.starts_line => self.directive()?,
                Kind::End if !self.in_arguments && self.close_file() => {}
                _ => {
                    self.file.saw_content();
                    return Ok(token);
                }
            }
        }
    }

    fn spelling(&self, token: Token) -> std::borrow::Cow<'_, str> {
        self.cx.names.text(token.spelling)
    }

    /// The tokens as text, with a space wherever the source had blanks between two of them.
    fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for token in tokens {
            if token.after_space && !text.is_empty() {
                text.push(b' ');
            }
            text.extend_from_slice(self.cx.names.bytes(token.spelling));
        }
        text
    }
}
