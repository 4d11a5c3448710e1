//! Reads the words, numbers, strings and marks of one line.

use std::str::FromStr;

use super::{Keyword, is_word_char};

/// The error says what is wrong. The caller knows the line.
pub(super) type Result<T> = std::result::Result<T, String>;

/// What is left of a line. It never starts with a space.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line.trim_start())
    }

    fn skip(&mut self, bytes: usize) {
        self.0 = self.0[bytes..].trim_start();
    }

    pub fn is_at_end(self) -> bool {
        self.0.is_empty() || self.0.starts_with("//")
    }

    pub fn expected<T>(self, what: &str) -> Result<T> {
        match self.0.split_whitespace().next() {
            Some(found) if !self.is_at_end() => Err(format!("expected {what}, found `{found}`")),
            _ => Err(format!("expected {what}, found the end of the line")),
        }
    }

    pub fn end(self) -> Result<()> {
        if self.is_at_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// The next word, which is empty if something else is next.
    pub fn peek(self) -> &'a str {
        &self.0[..self.0.find(|c| !is_word_char(c)).unwrap_or(self.0.len())]
    }

    pub fn is_at(self, mark: &str) -> bool {
        self.0.starts_with(mark)
    }

    pub fn is_at_digit(self) -> bool {
        self.0.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Takes the next word, if `read` makes something of it.
    pub fn word_as<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let word = self.peek();
        read(word).inspect(|_| self.skip(word.len()))
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = self.word_as(|word| (!word.is_empty()).then_some(word));
        word.map_or_else(|| self.expected(what), Ok)
    }

    /// Takes a whole word, or some punctuation, if it is next.
    pub fn eat(&mut self, token: &str) -> bool {
        let is_next =
            if token.starts_with(is_word_char) { self.peek() == token } else { self.is_at(token) };
        if is_next {
            self.skip(token.len());
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn keyword<T: Keyword>(&mut self) -> Option<T> {
        self.word_as(T::named)
    }

    pub fn require_keyword<T: Keyword>(&mut self) -> Result<T> {
        self.keyword().map_or_else(|| self.expected(&format!("one of {}", words_of::<T>())), Ok)
    }

    /// What `read` gives, if `token` comes first.
    pub fn after<T>(
        &mut self,
        token: &str,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(token).then(|| read(self)).transpose()
    }

    pub fn number<T: FromStr>(&mut self) -> Result<T> {
        let number = self.word_as(|word| word.parse().ok());
        number.map_or_else(|| self.expected("a number that fits here"), Ok)
    }

    /// `N` or `FIRST-LAST`.
    pub fn range<T: FromStr + Copy + PartialOrd>(&mut self) -> Result<(T, T)> {
        let first = self.number()?;
        let last = self.after("-", Self::number)?.unwrap_or(first);
        if first <= last { Ok((first, last)) } else { Err("this range runs backward".into()) }
    }

    /// The number of a word such as `v12`.
    pub fn numbered(&mut self, prefix: &str) -> Option<u32> {
        self.word_as(|word| word.strip_prefix(prefix)?.parse().ok().filter(|&n| n != u32::MAX))
    }

    pub fn require_numbered(&mut self, prefix: &str) -> Result<u32> {
        self.numbered(prefix).map_or_else(|| self.expected(&format!("`{prefix}` and a number")), Ok)
    }

    /// A string in quotes, in which `\` and two hexadecimal digits stand for a byte.
    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        let Some((inside, _)) = self.0.strip_prefix('"').and_then(|rest| rest.split_once('"'))
        else {
            return self.expected("a string in quotes");
        };
        let mut parts = inside.split('\\');
        let mut bytes = Vec::from(parts.next().unwrap_or_default());
        for part in parts {
            let escape = part.split_at_checked(2);
            let escape =
                escape.and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest)));
            let (byte, rest) = escape.ok_or("`\\` needs two hexadecimal digits")?;
            bytes.push(byte);
            bytes.extend(rest.bytes());
        }
        self.skip(inside.len() + 2);
        Ok(bytes)
    }

    pub fn string(&mut self) -> Result<String> {
        String::from_utf8(self.bytes()?).map_err(|_| "this name is not UTF-8".into())
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.expected(&format!("`,` or `{close}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}

fn words_of<T: Keyword>() -> String {
    T::WORDS.iter().map(|(_, word)| format!("`{word}`")).collect::<Vec<_>>().join(", ")
}
