//! `#define`: a macro's parameters, and its body parsed once into the pieces that substitution needs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Preprocessor;
use super::builtin::Builtin;
use crate::context::Result;
use crate::name::Name;
use crate::options::Warning;
use crate::token::{Kind, Token};

pub(super) enum Macro {
    Builtin(Builtin),
    Defined(Definition),
}

pub(super) struct Definition {
    pub name: Token,
    /// `None` for an object-like macro.
    pub parameters: Option<Parameters>,
    pub body: Vec<Piece>,
    /// Everything after the name, to compare with a redefinition.
    spelled: Vec<Token>,
}

#[derive(Clone, Copy)]
pub(super) struct Parameters {
    /// The variable arguments count as one, the last.
    pub count: usize,
    pub variadic: bool,
}

pub(super) struct Piece {
    pub token: Token,
    pub operand: Operand,
    /// `#` stands before it.
    pub stringified: bool,
    /// `##` stands before it.
    pub pasted: bool,
}

pub(super) enum Operand {
    Token,
    Parameter(usize),
    /// `__VA_OPT__(…)`
    Optional(Vec<Piece>),
}

type ParameterIndex = FxHashMap<Name, usize>;

impl Preprocessor<'_, '_> {
    pub(super) fn define(&mut self, name: Token, spelled: Vec<Token>) -> Result<()> {
        let mut rest = spelled.as_slice();
        let mut index = ParameterIndex::default();
        let parameters = match rest.first() {
            Some(open) if open.kind == Kind::LParen && !open.after_space => {
                Some(self.parameters(&mut rest, &mut index)?)
            }
            _ => None,
        };
        let body = self.replacement_list(rest, parameters, &index)?;
        let definition = Definition { name, parameters, body, spelled };
        let differs = match self.macros[name.spelling].definition.as_deref() {
            Some(Macro::Defined(old)) => !old.is_same_as(&definition),
            other => other.is_some(),
        };
        if differs {
            let message = format!("macro `{}` is redefined", self.spelling(name));
            self.cx.warn(Warning::MacroRedefined, name, message);
        }
        self.macros[name.spelling].definition = Some(Rc::new(Macro::Defined(definition)));
        Ok(())
    }

    fn parameters(
        &mut self,
        rest: &mut &[Token],
        index: &mut ParameterIndex,
    ) -> Result<Parameters> {
        let mut variadic = false;
        let is = |token: &Token, kind| token.kind == kind;
        loop {
            // `rest` starts at the `(` or `,` before a parameter.
            let (name, length) = match &rest[1..] {
                [close, ..] if is(close, Kind::RParen) && index.is_empty() => {
                    *rest = &rest[2..];
                    break;
                }
                [dots, ..] if is(dots, Kind::Ellipsis) => (self.cx.names.intern("__VA_ARGS__"), 1),
                [name, dots, ..] if is(name, Kind::Identifier) && is(dots, Kind::Ellipsis) => {
                    (name.spelling, 2)
                }
                [name, ..] if is(name, Kind::Identifier) => (name.spelling, 1),
                other => {
                    let at = *other.first().unwrap_or(&rest[0]);
                    return Err(self.cx.error(at, "expected the name of a macro parameter"));
                }
            };
            let last = rest[length];
            variadic = is(&last, Kind::Ellipsis);
            if index.insert(name, index.len()).is_some() {
                return Err(self.cx.error(rest[1], "this macro parameter is named twice"));
            }
            *rest = &rest[1 + length..];
            match rest.first() {
                Some(comma) if is(comma, Kind::Comma) && !variadic => {}
                Some(close) if is(close, Kind::RParen) => {
                    *rest = &rest[1..];
                    break;
                }
                other => {
                    let at = *other.unwrap_or(&last);
                    return Err(self.cx.error(at, "expected `)` after the macro's parameters"));
                }
            }
        }
        Ok(Parameters { count: index.len(), variadic })
    }

    fn replacement_list(
        &mut self,
        mut rest: &[Token],
        parameters: Option<Parameters>,
        index: &ParameterIndex,
    ) -> Result<Vec<Piece>> {
        let mut pieces = Vec::with_capacity(rest.len());
        while let [first, ..] = *rest {
            let pasted = first.kind == Kind::HashHash;
            rest = &rest[rest.iter().take_while(|token| token.kind == Kind::HashHash).count()..];
            let Some(&token) = rest.first().filter(|_| !pasted || !pieces.is_empty()) else {
                return Err(self.cx.error(first, "`##` needs an operand on each side"));
            };
            let stringified = token.kind == Kind::Hash && parameters.is_some();
            rest = &rest[usize::from(stringified)..];
            let operand = self.operand(&mut rest, parameters, index)?;
            if stringified && matches!(operand, Operand::Token) {
                return Err(self.cx.error(token, "`#` must be followed by a macro parameter"));
            }
            pieces.push(Piece { token, operand, stringified, pasted });
        }
        Ok(pieces)
    }

    fn operand(
        &mut self,
        rest: &mut &[Token],
        parameters: Option<Parameters>,
        index: &ParameterIndex,
    ) -> Result<Operand> {
        let Some(&token) = rest.split_off_first() else { return Ok(Operand::Token) };
        if let Some(&parameter) = index.get(&token.spelling) {
            return Ok(Operand::Parameter(parameter));
        }
        let variadic = parameters.filter(|parameters| parameters.variadic);
        let Some(parameters) = variadic.filter(|_| self.spelling(token) == "__VA_OPT__") else {
            return Ok(Operand::Token);
        };
        let mut depth = 0;
        let close = rest.iter().position(|token| {
            depth += i32::from(token.kind == Kind::LParen) - i32::from(token.kind == Kind::RParen);
            depth <= 0
        });
        let Some(close @ 1..) = close else {
            return Err(self.cx.error(token, "`__VA_OPT__` needs an operand in parentheses"));
        };
        // `__VA_OPT__` does not nest.
        let inner = Parameters { variadic: false, ..parameters };
        let pieces = self.replacement_list(&rest[1..close], Some(inner), index)?;
        *rest = &rest[close + 1..];
        Ok(Operand::Optional(pieces))
    }
}

impl Definition {
    fn is_same_as(&self, other: &Self) -> bool {
        fn spellings(definition: &Definition) -> impl Iterator<Item = Name> {
            definition.spelled.iter().map(|token| token.spelling)
        }
        fn spacing(definition: &Definition) -> impl Iterator<Item = bool> {
            definition.body.iter().skip(1).map(|piece| piece.token.after_space)
        }
        spellings(self).eq(spellings(other)) && spacing(self).eq(spacing(other))
    }
}
