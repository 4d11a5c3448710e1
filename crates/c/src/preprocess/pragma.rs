//! `#pragma` and `_Pragma`. Those that concern the parser are passed on beside the tokens.

use std::rc::Rc;

use super::Preprocessor;
use super::lexer::Lexer;
use crate::context::Result;
use crate::name::Name;
use crate::options::Warning;
use crate::source::Text;
use crate::token::{Kind, Token};
use crate::{limits, literal};

pub(crate) struct Pragma {
    /// The index of the token that follows the pragma.
    pub before_token: usize,
    pub at: Token,
    pub text: Vec<u8>,
    pub effect: PragmaEffect,
}

#[derive(Clone)]
pub(crate) enum PragmaEffect {
    None,
    /// From here on, no member is aligned to more than this.
    Pack(Option<u32>),
    Weak(Name),
    /// The most turns that the loop after it takes.
    Bound(u32),
    PushWarnings,
    PopWarnings,
    /// Flags to apply, as they would follow `-W`.
    SetWarnings(Vec<String>),
}

#[derive(Default)]
pub(super) struct Packing {
    current: Option<u32>,
    pushed: Vec<Option<u32>>,
}

impl Preprocessor<'_, '_> {
    pub(super) fn pragma_operator(&mut self, operator: Token) -> Result<()> {
        let mut expect = |kind| Ok(Some(self.next_expanded()?).filter(|token| token.kind == kind));
        let (Some(_), Some(string), Some(_)) =
            (expect(Kind::LParen)?, expect(Kind::String)?, expect(Kind::RParen)?)
        else {
            return Err(self.cx.error(operator, "`_Pragma` needs a string literal in parentheses"));
        };
        let quoted = self.spelling(string);
        let text = quoted.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"'));
        let text = text.unwrap_or_default().replace("\\\"", "\"").replace("\\\\", "\\");
        let total = self.cx.sources.size() + text.len();
        self.cx.check_limit(limits::TOTAL_SOURCE_SIZE, total, operator)?;
        let text = Rc::new(Text::decode(text.as_bytes(), false));
        let file = self.cx.sources.add("<_Pragma>".into(), text, None, false);
        let mut lexer = Lexer::new(self.cx.sources.file(file));
        let tokens = std::iter::repeat_with(|| lexer.next(self.cx));
        let tokens = tokens.take_while(|token| token.kind != Kind::End);
        let line = tokens.map(|token| Token { location: operator.location, ..token }).collect();
        self.pragma(operator, line).or_else(|_| self.cx.recover())
    }

    pub(super) fn pragma(&mut self, at: Token, line: Vec<Token>) -> Result<()> {
        let words: Vec<_> = line.iter().map(|&token| self.spelling(token).into_owned()).collect();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let mut text = self.spell(&line);
        let effect = match words[..] {
            ["once"] => {
                self.include_only_once();
                return Ok(());
            }
            [verb @ ("push_macro" | "pop_macro"), "(", name, ")"] => {
                let name = self.cx.names.intern(name.trim_matches('"'));
                let stack = self.pushed_macros.entry(name).or_default();
                if verb == "push_macro" {
                    stack.push(self.macros[name].definition.clone());
                } else if let Some(definition) = stack.pop() {
                    self.macros[name].definition = definition;
                }
                return Ok(());
            }
            ["GCC", "system_header"] => {
                self.cx.sources.mark_system(self.file.id);
                return Ok(());
            }
            ["GCC", severity @ ("warning" | "error"), _] if line[2].kind == Kind::String => {
                let message = literal::narrow_text(self.cx, &line[2..])?;
                if severity == "error" {
                    return Err(self.cx.error(at, message));
                }
                self.cx.warn(Warning::Cpp, at, message);
                return Ok(());
            }
            ["GCC", "diagnostic", ref rest @ ..] => diagnostic_pragma(rest),
            ["weak", _] => PragmaEffect::Weak(line[1].spelling),
            ["weak" | "redefine_extname" | "scalar_storage_order", ..] => {
                let message = format!("this form of `#pragma {}` is not supported", words[0]);
                return Err(self.cx.error(at, message));
            }
            ["pack", ..] => self.pack(at, &words[1..]),
            ["fxa", ..] => {
                let bound = self.loop_bound(at, &words, &line)?;
                text = format!("fxa bound {bound}").into_bytes();
                PragmaEffect::Bound(bound)
            }
            _ => PragmaEffect::None,
        };
        self.pragmas.push(Pragma { before_token: self.tokens.len(), at, text, effect });
        Ok(())
    }

    fn loop_bound(&mut self, at: Token, words: &[&str], line: &[Token]) -> Result<u32> {
        if let ["fxa", "bound", _, ..] = words
            && let Ok(bound) = self.integer_expression(at, line[2..].to_vec())?.try_into()
        {
            return Ok(bound);
        }
        Err(self.cx.error(at, "expected `#pragma fxa bound N`, with N the most turns of the loop"))
    }

    fn pack(&mut self, at: Token, words: &[&str]) -> PragmaEffect {
        let packing = &mut self.packing;
        let alignment = match *words {
            ["(", "push", ")"] => {
                packing.pushed.push(packing.current);
                return PragmaEffect::None;
            }
            ["(", "pop", ")"] | ["(", "pop", ",", _, ")"] => {
                packing.current = packing.pushed.pop().flatten();
                return PragmaEffect::Pack(packing.current);
            }
            ["(", "push", ",", alignment, ")"] | ["(", "push", ",", _, ",", alignment, ")"] => {
                packing.pushed.push(packing.current);
                alignment
            }
            ["(", alignment, ")"] => alignment,
            ["(", ")"] => "0",
            _ => "",
        };
        match alignment.parse() {
            Ok(0) => packing.current = None,
            Ok(alignment @ (1 | 2 | 4 | 8 | 16)) => packing.current = Some(alignment),
            _ => self.cx.warn(Warning::Pragmas, at, "this `#pragma pack` is malformed and ignored"),
        }
        PragmaEffect::Pack(self.packing.current)
    }
}

fn diagnostic_pragma(words: &[&str]) -> PragmaEffect {
    match *words {
        ["push"] => PragmaEffect::PushWarnings,
        ["pop"] => PragmaEffect::PopWarnings,
        [verb, flag] => {
            let name = flag.trim_matches('"').trim_start_matches("-W");
            PragmaEffect::SetWarnings(match verb {
                "ignored" => vec![format!("no-{name}")],
                "warning" => vec![name.to_owned(), format!("no-error={name}")],
                "error" => vec![format!("error={name}")],
                _ => Vec::new(),
            })
        }
        _ => PragmaEffect::None,
    }
}
