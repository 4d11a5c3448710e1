//! Reads a function. Values keep their numbers. Blocks and slots are numbered in the order of their
//! definitions, so that one can be cut from a text without renaming the rest.

use cranelift_entity::{EntityRef, PrimaryMap};
use fxa_isa::Op;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Result};
use super::parse::{Line, ParseError, Parser, displacement, on};
use super::{Keyword, stream_name};
use crate::{
    Attributes, Block, Call, Case, Edge, Function, Inst, InstKind, Operand, Role, Signature, Slot,
    Space, Stream, Terminator, Value, Width,
};

const ENTRIES_PER_VALUE: usize = 16;

pub(super) struct FunctionParser<'a> {
    module: &'a mut Parser,
    function: Function,
    blocks: FxHashMap<u32, Block>,
    slots: FxHashMap<u32, Slot>,
    /// The block that has begun, and still needs its terminator.
    open: Option<Block>,
}

impl<'a> FunctionParser<'a> {
    pub fn parse(
        module: &'a mut Parser,
        (start, head): Line,
        body: &[Line],
    ) -> std::result::Result<(Function, Option<Role>), ParseError> {
        let (function, role) = heading(module, head).map_err(on(start))?;
        let (blocks, slots) = Default::default();
        let mut parser = Self { module, function, blocks, slots, open: None };
        for &(number, mut line) in body {
            if let Some(label) = line.numbered("block")
                && parser.blocks.insert(label, Block::new(parser.blocks.len())).is_some()
            {
                return Err(on(number)(format!("block{label} is defined twice")));
            }
        }
        for &(number, mut line) in body {
            parser.line(&mut line).and_then(|()| line.end()).map_err(on(number))?;
        }
        let last = body.last().map_or(start, |&(number, _)| number);
        parser.require_closed().map_err(on(last))?;

        let mut function = parser.function;
        let entry = function
            .blocks
            .get(Block::ENTRY)
            .ok_or_else(|| on(start)("there is no block".into()))?;
        function.signature.parameters =
            entry.parameters.iter().map(|&v| function.values[v]).collect();
        Ok((function, role))
    }

    fn require_closed(&self) -> Result<()> {
        self.open.map_or(Ok(()), |_| Err("a block ends with no terminator".into()))
    }

    fn line(&mut self, line: &mut Cursor) -> Result<()> {
        if let Some(label) = line.numbered("slot") {
            let slot = self.function.slots.push(self.module.object(line)?);
            let earlier = self.slots.insert(label, slot);
            return earlier.map_or(Ok(()), |_| Err(format!("slot{label} is defined twice")));
        }
        if line.numbered("block").is_some() {
            self.require_closed()?;
            let parameters =
                line.after("(", |line| line.list(")", |line| self.definition(line)))?;
            let block = *self.open.insert(self.function.add_block());
            self.function.blocks[block].parameters = parameters.unwrap_or_default();
            return line.expect(":");
        }
        let Some(block) = self.open else {
            return line.expected("a block, a slot or a definition");
        };
        if let Some(terminator) = self.terminator(line)? {
            let data = &mut self.function.blocks[block];
            (data.terminator, data.location) = (terminator, self.module.location(line)?);
            self.open = None;
            return Ok(());
        }
        let has_result = { *line }.numbered("v").is_some();
        let result = has_result.then(|| self.definition(line)).transpose()?;
        result.map_or(Ok(()), |_| line.expect("="))?;
        let inst = Inst { result, kind: self.inst(line)?, location: self.module.location(line)? };
        self.function.blocks[block].insts.push(inst);
        Ok(())
    }

    /// A value that is never defined is left to the verifier, since a use may come first in the text.
    fn value(&mut self, number: u32) -> Result<Value> {
        let missing = (number as usize + 1).saturating_sub(self.function.values.len());
        // Later stages keep tables that are indexed by value.
        self.module.imply(missing.saturating_mul(ENTRIES_PER_VALUE))?;
        (0..missing).for_each(|_| _ = self.function.values.push(Width::Word));
        Ok(Value::new(number as usize))
    }

    fn definition(&mut self, line: &mut Cursor) -> Result<Value> {
        let value = self.value(line.require_numbered("v")?)?;
        self.function.values[value] =
            line.after(":", Cursor::require_keyword)?.unwrap_or(Width::Word);
        Ok(value)
    }

    fn operand(&mut self, line: &mut Cursor) -> Result<Operand> {
        if let Some(number) = line.numbered("v") {
            self.value(number).map(Operand::Value)
        } else if let Some(label) = line.numbered("slot") {
            let slot = self.slots.get(&label).ok_or_else(|| format!("there is no slot{label}"))?;
            Ok(Operand::Slot(*slot, displacement(line)?))
        } else if line.is_at("@") {
            Ok(Operand::Symbol(self.module.symbol(line)?, displacement(line)?))
        } else {
            constant(line)
        }
    }

    /// An operand and the comma after it.
    fn leading(&mut self, line: &mut Cursor) -> Result<Operand> {
        let operand = self.operand(line)?;
        line.expect(",").map(|()| operand)
    }

    fn address(&mut self, line: &mut Cursor) -> Result<Operand> {
        line.expect("[")?;
        let address = self.operand(line)?;
        line.expect("]").map(|()| address)
    }

    fn leading_address(&mut self, line: &mut Cursor) -> Result<Operand> {
        let address = self.address(line)?;
        line.expect(",").map(|()| address)
    }

    fn arguments(&mut self, line: &mut Cursor) -> Result<Vec<Operand>> {
        line.expect("(")?;
        line.list(")", |line| self.operand(line))
    }

    fn inst(&mut self, line: &mut Cursor) -> Result<InstKind> {
        let start = *line;
        let word = line.word("an instruction")?;
        if let Some(kind) = word.strip_prefix("load.").and_then(Keyword::named) {
            let (space, volatile) = qualifiers(line);
            return Ok(InstKind::Load { space, kind, address: self.address(line)?, volatile });
        }
        if let Some(size) = word.strip_prefix("store.").and_then(Keyword::named) {
            let (space, volatile) = qualifiers(line);
            let (address, value) = (self.leading_address(line)?, self.operand(line)?);
            return Ok(InstKind::Store { space, size, address, value, volatile });
        }
        Ok(match word {
            "index" => InstKind::Index {
                base: self.leading(line)?,
                index: self.operand(line)?,
                stride: line.expect("*").and_then(|()| line.number())?,
                length: line.after("of", Cursor::number)?,
            },
            "copy" => InstKind::Copy {
                to: self.leading_address(line)?,
                from: self.leading_address(line)?,
                bytes: line.number()?,
            },
            "clear" => InstKind::Clear { to: self.leading_address(line)?, bytes: line.number()? },
            "call" => InstKind::Call(Call {
                callee: self.operand(line)?,
                arguments: self.arguments(line)?,
                named: line.after("named", Cursor::number)?,
                returns_twice: line.eat("returns_twice"),
            }),
            "variadic_arguments" => InstKind::VariadicArguments,
            "in" => InstKind::In(stream(line)?),
            "more" => InstKind::More(stream(line)?),
            "out" => {
                InstKind::Out(stream(line)?, line.expect(",").and_then(|()| self.operand(line))?)
            }
            "transfer" => InstKind::Transfer {
                stream: stream(line)?,
                address: line.expect(",").and_then(|()| self.leading(line))?,
                count: self.operand(line)?,
            },
            "seek" => {
                InstKind::Seek(stream(line)?, line.expect(",").and_then(|()| self.operand(line))?)
            }
            "reveal" => InstKind::Reveal(self.operand(line)?),
            "return_address" => InstKind::ReturnAddress,
            "entry_stack" => InstKind::EntryStack,
            "barrier" => InstKind::Barrier(self.arguments(line)?),
            _ if let Some(Op::Compute(operation)) = Op::named(word) => {
                let leading = operation.operands()[1..].iter().map(|_| self.leading(line));
                let mut operands: Vec<_> = leading.collect::<Result<_>>()?;
                operands.push(self.operand(line)?);
                InstKind::compute(operation, &operands)
            }
            _ => return start.expected("an instruction"),
        })
    }

    fn edge(&mut self, line: &mut Cursor) -> Result<Edge> {
        let label = line.require_numbered("block")?;
        let to = *self.blocks.get(&label).ok_or_else(|| format!("there is no block{label}"))?;
        Ok(Edge { to, arguments: if line.is_at("(") { self.arguments(line)? } else { Vec::new() } })
    }

    /// Gives `None`, and takes nothing, if the line is no terminator.
    fn terminator(&mut self, line: &mut Cursor) -> Result<Option<Terminator>> {
        let start = *line;
        Ok(Some(match line.word("an instruction")? {
            "jump" => Terminator::Jump(self.edge(line)?),
            "switch" => self.switch(line)?,
            "return" if line.is_at_end() || line.peek() == "at" => Terminator::Return(None),
            "return" => Terminator::Return(Some(self.operand(line)?)),
            "exit" => Terminator::Exit(self.operand(line)?),
            "resume" => Terminator::Resume {
                return_address: self.leading(line)?,
                stack: self.leading(line)?,
                value: self.operand(line)?,
            },
            "unreachable" => Terminator::Unreachable,
            word if let Some(Op::Branch(comparison)) = Op::named(word) => Terminator::Branch {
                comparison,
                operands: [self.leading(line)?, self.leading(line)?],
                edges: [self.edge(line)?, line.expect(",").and_then(|()| self.edge(line))?],
            },
            _ => {
                *line = start;
                return Ok(None);
            }
        }))
    }

    fn switch(&mut self, line: &mut Cursor) -> Result<Terminator> {
        let (value, mut cases, mut edges) = (self.operand(line)?, Vec::new(), Vec::new());
        while line.eat(",") {
            let edge = edges.len() as u32;
            edges.push(self.edge(line)?);
            let mut before = "if";
            while let Some((first, last)) = line.after(before, Cursor::range)? {
                cases.push(Case { first, last, edge });
                before = "|";
            }
        }
        cases.sort_by_key(|case| case.first);
        Ok(Terminator::Switch { value, cases, edges })
    }
}

/// A function with no blocks yet. Its parameters are to be those of the first.
fn heading(module: &Parser, mut line: Cursor) -> Result<(Function, Option<Role>)> {
    let result = line.after("->", Cursor::require_keyword)?;
    let signature = Signature { parameters: Vec::new(), result, variadic: line.eat("variadic") };
    let attributes = Attributes {
        inlining: line.keyword().unwrap_or_default(),
        returns_twice: line.eat("returns_twice"),
    };
    let role = role(&mut line)?;
    let location = module.location(&mut line)?;
    line.end()?;
    Ok((
        Function { attributes, blocks: PrimaryMap::new(), ..Function::new(signature, location) },
        role,
    ))
}

fn role(line: &mut Cursor) -> Result<Option<Role>> {
    Ok(match line.word_as(|word| (!matches!(word, "" | "at")).then_some(word)) {
        None => None,
        Some("builtin") => Some(Role::Builtin(line.require_keyword()?)),
        Some("format_reader") => Some(Role::FormatReader),
        Some("format") => Some(Role::Format(line.number()?)),
        Some("conversion") => Some(Role::Conversion(line.bytes()?.into_iter().collect())),
        Some("format_piece") => Some(Role::FormatPiece),
        Some(other) => return Err(format!("`{other}` is no attribute, or is out of order")),
    })
}

fn qualifiers(line: &mut Cursor) -> (Space, bool) {
    (if line.eat("public") { Space::Public } else { Space::Keyed }, line.eat("volatile"))
}

fn stream(line: &mut Cursor) -> Result<Stream> {
    let stream = line.word_as(|word| Stream::ALL.into_iter().find(|&it| stream_name(it) == word));
    stream.map_or_else(|| line.expected("a stream"), Ok)
}

/// A number, signed or not, in decimal or after `0x`. A pair's ends in `L`.
fn constant(line: &mut Cursor) -> Result<Operand> {
    let (start, is_negative) = (*line, line.eat("-"));
    if !line.is_at_digit() {
        return start.expected("an operand");
    }
    let constant = line.word_as(|word| {
        let (digits, width) =
            word.strip_suffix('L').map_or((word, Width::Word), |d| (d, Width::Pair));
        let (digits, radix) = digits.strip_prefix("0x").map_or((digits, 10), |hex| (hex, 16));
        let bits = u64::from_str_radix(digits, radix).ok().filter(|&bits| bits <= width.mask())?;
        Some(Operand::constant(width, if is_negative { bits.wrapping_neg() } else { bits }))
    });
    constant.map_or_else(|| start.expected("a word, or a pair that ends in `L`"), Ok)
}
