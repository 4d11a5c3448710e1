//! Reads a program from assembly text: a label, a directive or an instruction on each line.

use std::str::SplitWhitespace;

use fxa_isa::{Instruction, KeyedSpace, Pc, Register};
use rustc_hash::FxHashMap;

use crate::{
    Arrays, Cell, Conditions, Constant, Convention, Function, InvalidProgram, OffsetBits, Origin,
    Program, Segment,
};

/// Why text is not a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct AssemblyError {
    /// The line at fault, from 1, if one is.
    pub line: Option<u32>,
    /// What is wrong.
    pub message: String,
}

impl Program {
    /// Assembles and validates a program. It does not check the offsets.
    pub fn assemble(text: &str) -> Result<Self, AssemblyError> {
        let statements = || {
            let uncommented = text.lines().map(|line| line.split('#').next().unwrap_or("").trim());
            (1..).zip(uncommented).filter(|(_, statement)| !statement.is_empty())
        };
        let at = |line| move |message| AssemblyError { line: Some(line), message };

        let mut labels = FxHashMap::default();
        let mut instruction_lines = Vec::new();
        for (line, statement) in statements().filter(|(_, text)| !text.starts_with('.')) {
            match statement.strip_suffix(':') {
                Some(label) if labels.insert(label, instruction_lines.len() as Pc).is_some() => {
                    return Err(at(line)(format!("label `{label}` is defined twice")));
                }
                Some(_) => {}
                None => instruction_lines.push(line),
            }
        }

        let (mut program, mut space) = (Self::default(), KeyedSpace::General);
        for (line, statement) in statements() {
            if statement.starts_with('.') {
                program.apply_directive(statement, &mut space).map_err(at(line))?;
            } else if !statement.ends_with(':') {
                let pc = program.code.len() as Pc;
                let label = |name: &str| labels.get(name).copied();
                let parsed = Instruction::parse(statement, pc, label, Constant::parse);
                program.code.push(parsed.map_err(|error| at(line)(error.to_string()))?);
            }
        }
        // A last `.line` with no instruction after it describes nothing.
        program.debug.lines.pop_if(|run| run.0 as usize == program.code.len());
        program.count_variables();
        program.validate().map_err(|invalid| {
            let line = match invalid {
                InvalidProgram::Instruction(pc, _) | InvalidProgram::Diddle(pc) => {
                    Some(instruction_lines[pc as usize])
                }
                _ => None,
            };
            AssemblyError { line, message: invalid.to_string() }
        })?;
        Ok(program)
    }

    fn count_variables(&mut self) {
        let coins = self.constants().filter_map(|constant| Some(constant.coin?.coin.as_u32() + 1));
        self.coins = coins.fold(self.coins, u32::max);
        self.offsets = self.variables().map(|used| used.as_u32() + 1).fold(self.offsets, u32::max);
    }

    fn segments(&mut self, space: KeyedSpace) -> &mut Vec<Segment> {
        match space {
            KeyedSpace::General => &mut self.data,
            KeyedSpace::Public => &mut self.public_data,
        }
    }

    /// `space` is where `.bytes` go: that of the last `.data` or `.public_data`.
    fn apply_directive(&mut self, statement: &str, space: &mut KeyedSpace) -> Result<(), String> {
        let mut fields = Fields(statement.split_whitespace());
        let pc = self.code.len() as Pc;
        match fields.0.next().unwrap_or_default() {
            ".arrays" => self.protection.arrays = fields.next("a scheme", Arrays::named)?,
            ".conditions" => {
                self.protection.conditions =
                    fields.next("`garbled` or `direct`", Conditions::named)?;
            }
            ".offset_bits" => {
                self.protection.offset_bits = fields.next("32, 64 or 128", OffsetBits::named)?;
            }
            ".stripe" => self.stripes.push(Vec::new()),
            ".members" => {
                let stripe = self.stripes.last_mut().ok_or("`.members` must follow `.stripe`")?;
                while !fields.is_empty() {
                    stripe.push(fields.number()?);
                }
            }
            ".reads_stripe" => self.indexed_loads.push((pc, fields.number()?)),
            ".insecure_no_offsets" => self.protection.insecure_no_offsets = true,
            ".oblivious" => self.protection.oblivious = true,
            ".unroll" => (self.protection.oblivious, self.protection.unroll) = (true, true),
            ".declassify" => mark(&mut self.declassified, pc),
            ".reveal" => mark(&mut self.untrusted_reveals, pc),
            ".variables" => (self.offsets, self.coins) = (fields.number()?, fields.number()?),
            ".file" => self.debug.files.push(fields.next("a file name", unescape)?),
            ".inlined" => self.debug.inlined.push(fields.next("a name", unescape)?),
            ".line" => {
                let (file, line) = (fields.number()?, fields.number()?);
                let inlined = (!fields.is_empty()).then(|| fields.number()).transpose()?;
                self.debug.start_line(pc, Origin { file, line, inlined });
            }
            ".function" => {
                self.debug.start_function(pc, &fields.next("a name", unescape)?);
                let returns_twice = fields.flag("returns_twice");
                let (entry, exit) = Default::default();
                self.functions.push(Function { start: pc, returns_twice, entry, exit });
            }
            ".entry" => fields.convention(&mut self.current_function()?.entry)?,
            ".exit" => fields.convention(&mut self.current_function()?.exit)?,
            directive @ (".data" | ".public_data") => {
                *space =
                    if directive == ".data" { KeyedSpace::General } else { KeyedSpace::Public };
                self.segments(*space)
                    .push(Segment { address: fields.number()?, bytes: Vec::new() });
            }
            ".secret_data" => self.secret_data.push(fields.number()?..fields.number()?),
            ".bytes" => {
                let segment = self
                    .segments(*space)
                    .last_mut()
                    .ok_or("`.bytes` must follow `.data` or `.public_data`")?;
                segment.bytes.extend(fields.next("pairs of hexadecimal digits", hexadecimal)?);
            }
            ".cell" => {
                let address = fields.number()?;
                let parse = |text: &str| Constant::parse(text).filter(|word| word.coin.is_none());
                self.cells.push(Cell { address, word: fields.next("a word", parse)?.form });
            }
            unknown => return Err(format!("there is no directive `{unknown}`")),
        }
        fields.0.next().map_or(Ok(()), |extra| Err(format!("unexpected `{extra}`")))
    }

    fn current_function(&mut self) -> Result<&mut Function, String> {
        self.functions.last_mut().ok_or_else(|| "a convention must follow `.function`".into())
    }
}

fn mark(marks: &mut Vec<Pc>, pc: Pc) {
    if marks.last() != Some(&pc) {
        marks.push(pc);
    }
}

/// The fields of a directive.
struct Fields<'a>(SplitWhitespace<'a>);

impl Fields<'_> {
    fn next<T>(
        &mut self,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, String> {
        let field = self.0.next().ok_or_else(|| format!("expected {expected}"))?;
        parse(field).ok_or_else(|| format!("expected {expected}, found `{field}`"))
    }

    fn number(&mut self) -> Result<u32, String> {
        self.next("a number", parse_number)
    }

    fn flag(&mut self, name: &str) -> bool {
        self.0.clone().next() == Some(name) && self.0.next().is_some()
    }

    fn is_empty(&self) -> bool {
        self.0.clone().next().is_none()
    }

    fn convention(&mut self, convention: &mut Convention) -> Result<(), String> {
        while !self.is_empty() {
            self.next("a register or an address with its offset, as `a0=o31`", |field| {
                let (place, offset) = field.split_once('=')?;
                match (Register::named(place), offset.parse().ok()?) {
                    (Some(register), offset) => convention.registers.push((register, offset)),
                    (None, offset) => convention.cells.push((parse_number(place)?, offset)),
                }
                Some(())
            })?;
        }
        Ok(())
    }
}

fn parse_number(text: &str) -> Option<u32> {
    match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn hexadecimal(digits: &str) -> Option<Vec<u8>> {
    let pairs = (0..digits.len()).step_by(2).map(|start| digits.get(start..start + 2));
    pairs.map(|pair| u8::from_str_radix(pair?, 16).ok()).collect()
}

fn unescape(field: &str) -> Option<String> {
    let mut pieces = field.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.extend(hexadecimal(digits)?.into_iter().chain(rest.bytes()));
    }
    String::from_utf8(bytes).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNTDOWN: &str = "
        .file my%20file.c
        .inlined decrement
        .function start
        .entry sp=o0 0x10000=o33
        .line 0 7
            add t0 zer zer E[o31+3]
        again:
        .line 0 2 0
            add t1 t0 zer E[o32-o31-1]
        .declassify
            add t0 t1 zer E[o31-o32]
        .reveal
            bne t0 zer again E[o31]  # a comment
        .line 0 7
            exit t0 E[o31]
        .public_data 0x10000
        .bytes 01020304
        .secret_data 0x10001 0x10003
        .data 0x10000
        .bytes 68690a00
        .stripe
        .members 0x10000
        .cell 0x10000 E[o33+1]";

    #[test]
    fn text_and_bytes_round_trip() {
        let program = Program::assemble(COUNTDOWN).unwrap();
        assert_eq!((program.offsets, program.code[3].target(3)), (34, Some(1)));
        assert_eq!(
            (&program.declassified[..], &program.untrusted_reveals[..]),
            (&[2][..], &[3][..])
        );
        assert_eq!(
            [&program.data[0].bytes, &program.public_data[0].bytes],
            [b"hi\n\0", &[1, 2, 3, 4]]
        );
        assert_eq!(program.debug.line(4).unwrap().to_string(), "my file.c:7");
        let inlined = "in `decrement` at my file.c:2, inlined in `start`";
        assert_eq!(program.debug.describe(1).unwrap(), inlined);
        assert_eq!(Program::assemble(&program.to_string()).as_ref(), Ok(&program));
        assert_eq!(Program::from_bytes(&program.to_bytes()), Ok(program));
    }

    #[test]
    fn a_directive_after_the_last_instruction_leaves_no_trace() {
        let with =
            |last| Program::assemble(&format!("{COUNTDOWN}\n.stripe\n.members 0x10000\n{last}"));
        assert_eq!(with(".line 0 9").unwrap(), with("").unwrap());
        assert!(with(".reads_stripe 0").is_err() && with(".reveal").is_err());
        assert!(with(".declassify").is_err() && with(".secret_data 0x10002 0x10008").is_err());
    }

    #[test]
    fn errors_name_the_line() {
        for (text, line, message) in [
            ("nop\nb 5", Some(2), "instruction 1: `b` jumps outside the code"),
            ("b nowhere", Some(1), "expected a number or a label, found `nowhere`"),
            ("a:\na:", Some(2), "label `a` is defined twice"),
            (".text", Some(1), "there is no directive `.text`"),
            ("", None, "the program has no instructions"),
        ] {
            assert_eq!(
                Program::assemble(text),
                Err(AssemblyError { line, message: message.into() })
            );
        }
    }
}
