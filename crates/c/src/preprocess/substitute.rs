//! Argument substitution, with the `#` and `##` operators.

use super::Preprocessor;
use super::define::{Definition, Operand, Piece};
use super::lexer::scan;
use crate::context::Result;
use crate::limits;
use crate::name::Name;
use crate::source::ExpansionId;
use crate::token::{Kind, Token};

pub(super) struct Argument {
    written: Vec<Token>,
    /// Made when first needed: an argument that only meets `#` or `##` is never expanded.
    expanded: Option<Vec<Token>>,
    omitted: bool,
}

impl Argument {
    /// Variable arguments that were left out together with their comma.
    pub const OMITTED: Self = Self { written: Vec::new(), expanded: None, omitted: true };

    pub fn new(written: Vec<Token>) -> Self {
        Self { written, expanded: None, omitted: false }
    }
}

/// One use of a macro.
struct Use {
    name: Token,
    expansion: ExpansionId,
    arguments: Vec<Argument>,
    variadic: Option<usize>,
}

impl Preprocessor<'_, '_> {
    pub(super) fn substitute(
        &mut self,
        name: Token,
        definition: &Definition,
        arguments: Vec<Argument>,
    ) -> Result<Vec<Token>> {
        self.charge(definition.body.len() + 1, name)?;
        let expansion = self.cx.sources.expand(name.spelling, name.location);
        let variadic = definition.parameters.filter(|p| p.variadic).map(|p| p.count - 1);
        let mut this_use = Use { name, expansion, arguments, variadic };
        let mut result = Vec::with_capacity(definition.body.len());
        self.substitute_pieces(&definition.body, &mut this_use, &mut result)?;
        // The space before an empty argument goes to the token after it.
        let mut after_space = false;
        result.retain_mut(|token| {
            token.after_space |= after_space;
            after_space = token.kind == Kind::Placemarker && token.after_space;
            token.kind != Kind::Placemarker
        });
        Ok(result)
    }

    fn substitute_pieces(
        &mut self,
        pieces: &[Piece],
        this_use: &mut Use,
        result: &mut Vec<Token>,
    ) -> Result<()> {
        for (index, piece) in pieces.iter().enumerate() {
            let mut token = piece.token;
            token.location.expansion = Some(this_use.expansion);
            let start = result.len();
            let meets_paste = piece.pasted || pieces.get(index + 1).is_some_and(|next| next.pasted);
            match piece.operand {
                Operand::Token => result.push(token),
                Operand::Parameter(parameter) => {
                    let argument = &mut this_use.arguments[parameter];
                    // GNU: `, ## __VA_ARGS__` pastes nothing, and drops the comma with the arguments.
                    if piece.pasted
                        && !piece.stringified
                        && this_use.variadic == Some(parameter)
                        && matches!(pieces[index - 1].token.kind, Kind::Comma)
                    {
                        result.truncate(start - usize::from(argument.omitted));
                        result.extend_from_slice(&argument.written);
                        result.push(Token::new(Kind::Placemarker, Name::EMPTY, token.location));
                        self.charge(argument.written.len(), this_use.name)?;
                        continue;
                    }
                    if meets_paste || piece.stringified {
                        result.extend_from_slice(&argument.written);
                    } else {
                        result.extend_from_slice(self.expand_argument(argument)?);
                    }
                    self.charge(result.len() - start, this_use.name)?;
                }
                Operand::Optional(ref inner) => {
                    let rest = this_use.arguments.last_mut().expect("the macro is variadic");
                    if !self.expand_argument(rest)?.is_empty() {
                        self.charge(inner.len(), this_use.name)?;
                        self.substitute_pieces(inner, this_use, result)?;
                    }
                }
            }
            if piece.stringified {
                let string = self.stringify(&result[start..], token)?;
                result.truncate(start);
                result.push(string);
            }
            if result.len() == start {
                result.push(Token::new(Kind::Placemarker, Name::EMPTY, token.location));
            }
            result[start].after_space = token.after_space;
            if piece.pasted
                && let Some(joined) = self.paste(result[start - 1], result[start], token)?
            {
                result[start - 1] = joined;
                result.remove(start);
            }
        }
        Ok(())
    }

    fn expand_argument<'t>(&mut self, argument: &'t mut Argument) -> Result<&'t [Token]> {
        if let Some(ref expanded) = argument.expanded {
            return Ok(expanded);
        }
        if argument.written.iter().all(|token| self.macros[token.spelling].definition.is_none()) {
            return Ok(&argument.written);
        }
        Ok(argument.expanded.insert(self.expand_alone(argument.written.clone())?))
    }

    fn stringify(&mut self, tokens: &[Token], hash: Token) -> Result<Token> {
        let mut text = vec![b'"'];
        for token in tokens.iter().filter(|token| token.kind != Kind::Placemarker) {
            if token.after_space && text.len() > 1 {
                text.push(b' ');
            }
            let is_literal = matches!(token.kind, Kind::String | Kind::Character);
            for &byte in self.cx.names.bytes(token.spelling) {
                if byte == b'"' || byte == b'\\' && is_literal {
                    text.push(b'\\');
                }
                text.push(byte);
            }
            self.cx.check_limit(limits::EXPANSION_TEXT, text.len(), hash)?;
        }
        text.push(b'"');
        if scan(&text, self.cx.options.standard.edition) != (Kind::String, text.len()) {
            return Err(self.cx.error(hash, "`#` does not give a valid string literal here"));
        }
        self.made_token(Kind::String, &text, hash)
    }

    /// Joins two tokens. If they do not make one, reports that and gives `None`.
    fn paste(&mut self, left: Token, right: Token, at: Token) -> Result<Option<Token>> {
        let joined = if right.kind == Kind::Placemarker {
            left
        } else if left.kind == Kind::Placemarker {
            right
        } else {
            let text = [left, right].map(|token| self.cx.names.bytes(token.spelling)).concat();
            let (kind, length) = scan(&text, self.cx.options.standard.edition);
            if length != text.len() {
                let (left, right) = (self.spelling(left), self.spelling(right));
                self.cx.error(at, format!("pasting `{left}` and `{right}` does not give a token"));
                return self.cx.recover().map(|()| None);
            }
            self.made_token(kind, &text, at)?
        };
        Ok(Some(Token { after_space: left.after_space, ..joined }))
    }

    pub(super) fn made_token(&mut self, kind: Kind, text: &[u8], at: Token) -> Result<Token> {
        self.work.text += text.len();
        self.cx.check_limit(limits::EXPANSION_TEXT, self.work.text, at)?;
        Ok(Token { kind, spelling: self.cx.names.intern(text), painted: false, ..at })
    }
}
