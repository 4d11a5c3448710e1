//! The macros whose value is computed at each use, and the operators of `#if`.

use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

use super::Preprocessor;
use super::define::Macro;
use crate::context::Result;
use crate::token::{Kind, Token};

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    HasInclude { next: bool },
    HasAttribute { in_brackets: bool },
    HasFunction,
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__LINE__", Builtin::Line),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__has_include", Builtin::HasInclude { next: false }),
    ("__has_include_next", Builtin::HasInclude { next: true }),
    ("__has_attribute", Builtin::HasAttribute { in_brackets: false }),
    ("__has_c_attribute", Builtin::HasAttribute { in_brackets: true }),
    ("__has_builtin", Builtin::HasFunction),
];

impl Preprocessor<'_, '_> {
    pub(super) fn define_builtins(&mut self) {
        for &(name, builtin) in BUILTINS {
            let name = self.cx.names.intern(name);
            self.macros[name].definition = Some(Rc::new(Macro::Builtin(builtin)));
        }
    }

    pub(super) fn expand_builtin(&mut self, builtin: Builtin, name: Token) -> Result<Token> {
        let place = self.cx.sources.presume(self.cx.sources.root(name.location));
        let text = match builtin {
            Builtin::File => quote(place.file),
            Builtin::FileName => quote(place.file.rsplit(['/', '\\']).next().unwrap_or_default()),
            Builtin::BaseFile => {
                quote(&self.cx.sources.file(self.includers.first().unwrap_or(&self.file).id).name)
            }
            Builtin::Line => place.line.to_string(),
            Builtin::Counter => {
                self.counter += 1;
                (self.counter - 1).to_string()
            }
            Builtin::IncludeLevel => self.includers.len().to_string(),
            Builtin::Date => quote(&date(build_time() / SECONDS_A_DAY)),
            Builtin::Time => {
                let time = build_time() % SECONDS_A_DAY;
                format!("\"{:02}:{:02}:{:02}\"", time / 3600, time / 60 % 60, time % 60)
            }
            Builtin::HasInclude { next } => {
                let operand = self.operand_of(name)?;
                let header = self.header_name(operand, name)?;
                u8::from(self.has_header(&header, next)).to_string()
            }
            Builtin::HasAttribute { .. } | Builtin::HasFunction => {
                let operand = self.operand_of(name)?;
                let operand: String = operand.iter().map(|&token| self.spelling(token)).collect();
                let known = match builtin {
                    Builtin::HasAttribute { in_brackets } => {
                        crate::parse::has_attribute(&operand, in_brackets)
                    }
                    _ => crate::check::has_builtin(&operand),
                };
                u8::from(known).to_string()
            }
        };
        let kind = if text.starts_with('"') { Kind::String } else { Kind::Number };
        self.made_token(kind, text.as_bytes(), name)
    }

    fn operand_of(&mut self, operator: Token) -> Result<Vec<Token>> {
        Ok(self.parenthesised_list(operator, 1)?.swap_remove(0))
    }

    pub(super) fn defined_operator(&mut self, defined: Token) -> Result<Token> {
        let mut name = self.next_unexpanded()?;
        let parenthesised = name.kind == Kind::LParen;
        if parenthesised {
            name = self.next_unexpanded()?;
        }
        if name.kind != Kind::Identifier
            || parenthesised && self.next_unexpanded()?.kind != Kind::RParen
        {
            return Err(self.cx.error(defined, "`defined` needs the name of one macro"));
        }
        let value = if self.macros[name.spelling].definition.is_some() { "1" } else { "0" };
        self.made_token(Kind::Number, value.as_bytes(), defined)
    }
}

/// Writes text as a C string literal.
pub(super) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

const SECONDS_A_DAY: u64 = 24 * 60 * 60;

/// Seconds since 1970 in UTC. `SOURCE_DATE_EPOCH` fixes them, for builds that must be repeatable.
fn build_time() -> u64 {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse::<u32>().ok());
    let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    fixed.map_or_else(now, u64::from)
}

fn date(mut days: u64) -> String {
    let names =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let mut year = 1970;
    loop {
        let february = 28 + u64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
        for (name, length) in
            names.iter().zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
        {
            if days < length {
                return format!("{name} {:2} {year}", days + 1);
            }
            days -= length;
        }
        year += 1;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_count_leap_years() {
        assert_eq!(super::date(0), "Jan  1 1970");
        assert_eq!(super::date(11_016), "Feb 29 2000");
        assert_eq!(super::date(19_722), "Dec 31 2023");
    }
}
