//! Reads a module: first the names that it defines, so that any line may use any, and then each line.

use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Result};
use super::parse_function::FunctionParser;
use crate::verify::{verify_protected, verify_symbol};
use crate::{
    Data, Definition, Field, Initialiser, Linkage, Location, Module, Object, Protected, Relocation,
    Shape, SourceFile, Spaces, Storm, Symbol,
};

/// The words that begin the definition of a symbol.
const DEFINITIONS: [&str; 6] = ["function", "data", "storm", "alias", "undefined", "heap_start"];

/// A short text may name a long range, or a value with a high number. It may imply this many
/// entries of tables in all, and some more for each of its bytes.
const IMPLIED_ENTRIES: usize = 1 << 26;
const IMPLIED_ENTRIES_PER_BYTE: usize = 4;

/// What is wrong with a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct ParseError {
    /// The line, from 1.
    pub line: u32,
    /// The fault.
    pub message: String,
}

/// A line of the form `.name value`, which means something only to the compiler's driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting<'a> {
    /// What follows the dot.
    pub name: &'a str,
    /// The next word, which may be empty.
    pub value: &'a str,
    /// The line, from 1.
    pub line: u32,
}

/// All that a text holds.
#[derive(Debug)]
pub struct Parsed<'a> {
    /// The module, which has passed the verifier.
    pub module: Module,
    /// The settings, in order.
    pub settings: Vec<Setting<'a>>,
}

pub(super) type Line<'a> = (u32, Cursor<'a>);

/// Gives an error its line.
pub(super) fn on(line: u32) -> impl Fn(String) -> ParseError {
    move |message| ParseError { line, message }
}

/// Reads and verifies a module.
pub fn parse(text: &str) -> std::result::Result<Parsed<'_>, ParseError> {
    let lines = (1..).zip(text.lines().map(Cursor::new));
    let lines: Vec<Line> = lines.filter(|(_, cursor)| !cursor.is_at_end()).collect();
    let entries_left = IMPLIED_ENTRIES + IMPLIED_ENTRIES_PER_BYTE * text.len();
    let mut parser = Parser { entries_left, ..Parser::default() };
    for &(line, cursor) in &lines {
        parser.declare(line, cursor).map_err(on(line))?;
    }

    let (mut settings, mut protected_lines) = (Vec::new(), Vec::new());
    for item in lines.chunk_by(|_, &(_, next)| !starts_item(next)) {
        let ((line, mut head), body) = (item[0], &item[1..]);
        match head.peek() {
            "function" | "data" => parser.definition_with_body((line, head), body)?,
            word => {
                protected_lines.extend((word == "protected").then_some(line));
                if head.is_at(".") {
                    let [name, value] = [(); 2].map(|()| head.word_as(Some).unwrap_or_default());
                    settings.push(Setting { name: &name[1..], value, line });
                } else {
                    parser.one_line_item(&mut head).map_err(on(line))?;
                }
                head.end().map_err(on(line))?;
                if let Some(&(line, stray)) = body.first() {
                    return stray.expected("a definition").map_err(on(line));
                }
            }
        }
    }

    let Parser { module, lines, .. } = parser;
    for (number, &line) in protected_lines.iter().enumerate() {
        verify_protected(&module, number).map_err(on(line))?;
    }
    for symbol in module.symbols.keys() {
        verify_symbol(&module, symbol).map_err(on(lines[symbol]))?;
    }
    Ok(Parsed { module, settings })
}

fn starts_item(mut line: Cursor) -> bool {
    let word = line.peek();
    DEFINITIONS.contains(&word)
        || ["entry", "constructor", "destructor", "declared_secret", "protected"].contains(&word)
        || line.is_at(".")
        || line.numbered("file").is_some()
}

#[derive(Default)]
pub(super) struct Parser {
    module: Module,
    /// Each symbol, by its name and the number after `#`.
    symbols: FxHashMap<(String, u32), Symbol>,
    /// Where each is defined.
    lines: SecondaryMap<Symbol, u32>,
    entries_left: usize,
}

fn symbol_name(line: &mut Cursor) -> Result<(String, u32)> {
    line.expect("@")?;
    let name = if line.is_at("\"") { line.string()? } else { line.word("a name")?.to_owned() };
    Ok((name, line.after("#", Cursor::number)?.unwrap_or(1)))
}

/// The `+4` or `-4` that may follow a symbol or a slot.
pub(super) fn displacement(line: &mut Cursor) -> Result<i32> {
    let bytes = match line.after("-", Cursor::number::<i64>)? {
        Some(bytes) => -bytes,
        None => line.after("+", Cursor::number)?.unwrap_or(0),
    };
    bytes.try_into().map_err(|_| "this displacement is too large".into())
}

fn shape(line: &mut Cursor, depth: u32) -> Result<Shape> {
    if depth > Shape::MOST_LEVELS {
        Err("this shape is nested too deeply".into())
    } else if line.eat("[") {
        let length = line.number()?;
        line.expect("x")?;
        let stride = line.number()?;
        line.expect(":")?;
        let entry = Arc::new(shape(line, depth + 1)?);
        line.expect("]").map(|()| Shape::Array { entry, stride, length })
    } else if line.eat("{") {
        let fields = line.list("}", |line| {
            let position = line.number()?;
            line.expect(":")?;
            Ok(Field { position, shape: shape(line, depth + 1)? })
        });
        Ok(Shape::Record(fields?.into()))
    } else {
        line.number().map(Shape::Scalar)
    }
}

impl Parser {
    /// Notes the symbol or the file that a line defines, if any.
    fn declare(&mut self, number: u32, mut line: Cursor) -> Result<()> {
        if let Some(file) = line.numbered("file") {
            let next = self.module.files.push(line.string()?);
            if next.as_u32() != file {
                return Err(format!("expected `{next}`, since files are numbered in order"));
            }
            return line.end();
        }
        if DEFINITIONS.iter().any(|word| line.eat(word)) {
            let key = symbol_name(&mut line)?;
            let linkage = line.keyword().unwrap_or(Linkage::Internal);
            let symbol = self.module.add(&key.0, linkage, Definition::Undefined);
            self.lines[symbol] = number;
            if let Some(earlier) = self.symbols.insert(key, symbol) {
                return Err(format!(
                    "this name is already defined, on line {}",
                    self.lines[earlier]
                ));
            }
        }
        Ok(())
    }

    pub fn symbol(&self, line: &mut Cursor) -> Result<Symbol> {
        let key = symbol_name(line)?;
        self.symbols.get(&key).copied().ok_or_else(|| format!("nothing defines `@{}`", key.0))
    }

    /// The symbol at the start of a definition. Its linkage has been noted already.
    fn defined_symbol(&self, line: &mut Cursor) -> Result<Symbol> {
        self.symbol(line).inspect(|_| _ = line.keyword::<Linkage>())
    }

    /// Counts entries that are about to be made, although the text does not spell them out.
    pub fn imply(&mut self, entries: usize) -> Result<()> {
        self.entries_left =
            self.entries_left.checked_sub(entries).ok_or("this number is too large")?;
        Ok(())
    }

    pub fn location(&self, line: &mut Cursor) -> Result<Location> {
        if !line.eat("at") {
            return Ok(Location::NONE);
        }
        let file = SourceFile::new(line.require_numbered("file")? as usize);
        if !self.module.files.is_valid(file) {
            return Err(format!("there is no {file}"));
        }
        let mut next = || line.expect(":").and_then(|()| line.number());
        Ok(Location { file, line: next()?, column: next()? })
    }

    pub fn object(&self, line: &mut Cursor) -> Result<Object> {
        let mut number = |word| line.expect(word).and_then(|()| line.number());
        let (size, alignment) = (number("size")?, number("align")?);
        Ok(Object {
            size,
            alignment,
            name: line.after("name", Cursor::string)?,
            shape: line.after("shape", |line| shape(line, 0))?.unwrap_or(Shape::Scalar(size)),
            demands_entry_scheme: line.eat("fxa_entry"),
            location: self.location(line)?,
        })
    }

    fn one_line_item(&mut self, line: &mut Cursor) -> Result<()> {
        let start = *line;
        if line.numbered("file").is_some() {
            return line.string().map(drop);
        }
        match line.word("a definition")? {
            "entry" => self.module.entry = Some(self.symbol(line)?),
            kind @ ("constructor" | "destructor") => {
                let function = self.symbol(line)?;
                let priority = line.expect("priority").and_then(|()| line.number())?;
                let Module { constructors, destructors, .. } = &mut self.module;
                let list = if kind == "constructor" { constructors } else { destructors };
                list.push(Initialiser { priority, function });
            }
            "declared_secret" => {
                let symbol = self.symbol(line)?;
                self.module.declared_secret.push(symbol);
            }
            "protected" => {
                let protected = self.protected(line)?;
                self.module.protected.push(protected);
            }
            kind if DEFINITIONS.contains(&kind) => {
                let symbol = self.defined_symbol(line)?;
                self.module.symbols[symbol].definition = match kind {
                    "storm" => Definition::Storm(self.storm(line)?.into()),
                    "alias" => Definition::Alias(self.symbol(line)?),
                    "heap_start" => Definition::HeapStart,
                    _ => Definition::Undefined,
                };
            }
            _ => return start.expected("a definition"),
        }
        Ok(())
    }

    fn protected(&mut self, line: &mut Cursor) -> Result<Protected> {
        let (symbol, mut stripes) = (self.symbol(line)?, Vec::new());
        line.expect("stripes")?;
        while !line.is_at_end() {
            let (first, last) = line.range::<u32>()?;
            let times = line.after("*", Cursor::number::<u32>)?.unwrap_or(1) as usize;
            self.imply(((last - first) as usize + 1).saturating_mul(times))?;
            (0..times).for_each(|_| stripes.extend(first..=last));
        }
        Ok(Protected { symbol, stripes })
    }

    fn storm(&mut self, line: &mut Cursor) -> Result<Storm> {
        let (access, certain, mut words) =
            (line.require_keyword()?, line.eat("certain"), Vec::new());
        while !line.is_at_end() {
            let object = self.symbol(line)?;
            line.expect("[")?;
            let (first, last) = line.range::<u32>()?;
            line.expect("]")?;
            self.imply((last - first) as usize + 1)?;
            words.extend((first..=last).map(|word| (object, word)));
        }
        Ok(Storm { access, words, certain })
    }

    fn definition_with_body(
        &mut self,
        (number, mut head): Line,
        body: &[Line],
    ) -> std::result::Result<(), ParseError> {
        let is_function = head.word_as(Some) == Some("function");
        let symbol = self.defined_symbol(&mut head).map_err(on(number))?;
        self.module.symbols[symbol].definition = if is_function {
            let (function, role) = FunctionParser::parse(self, (number, head), body)?;
            self.module.symbols[symbol].role = role;
            Definition::Function(function.into())
        } else {
            let mut data = self.data(head).map_err(on(number))?;
            for &(number, line) in body {
                self.contents(&mut data, line).map_err(on(number))?;
            }
            Definition::Data(data.into())
        };
        Ok(())
    }

    fn data(&self, mut line: Cursor) -> Result<Data> {
        let zeroed = Data::zeroed(self.object(&mut line)?);
        let (constant, secret) = (line.eat("constant"), line.eat("secret"));
        let spaces = line.keyword().unwrap_or(Spaces::Keyed);
        line.end().map(|()| Data { constant, secret, spaces, ..zeroed })
    }

    fn contents(&self, data: &mut Data, mut line: Cursor) -> Result<()> {
        if line.eat("bytes") {
            data.contents.extend(line.bytes()?);
        } else if line.eat("address") {
            let position = line.number()?;
            line.expect(":")?;
            let (target, displacement) = (self.symbol(&mut line)?, displacement(&mut line)?);
            data.relocations.push(Relocation { position, target, displacement });
        } else {
            return line.expected("`bytes`, `address` or a definition");
        }
        line.end()
    }
}
