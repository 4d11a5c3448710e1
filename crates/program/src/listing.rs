//! A program as assembly text, which [`Program::assemble`] turns back into the same program.

use std::fmt::{self, Display, Formatter};

use crate::{Conditions, Constant, Convention, Program};

const BYTES_PER_LINE: usize = 32;

/// A name as one field of a directive: white space, `#`, `%` and control bytes become `%XX`.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            if !(character.is_whitespace() || character.is_control() || "#%".contains(character)) {
                return write!(f, "{character}");
            }
            character.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| write!(f, "%{byte:02X}"))
        })
    }
}

fn write_convention(f: &mut Formatter<'_>, name: &str, convention: &Convention) -> fmt::Result {
    if convention.registers.is_empty() {
        return Ok(());
    }
    f.write_str(name)?;
    convention
        .registers
        .iter()
        .try_for_each(|(register, offset)| write!(f, " {register}={offset}"))?;
    writeln!(f)
}

impl Program {
    fn write_header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let conditions = match self.protection.conditions {
            Conditions::Garbled => "garbled",
            Conditions::Direct => "direct",
        };
        writeln!(f, ".conditions {conditions}")?;
        writeln!(f, ".offset_bits {}", self.protection.offset_bits.bits())?;
        if self.protection.insecure_no_offsets {
            writeln!(f, ".insecure_no_offsets")?;
        }
        writeln!(f, ".variables {} {}", self.offsets, self.coins)?;
        self.debug.files.iter().try_for_each(|file| writeln!(f, ".file {}", Escaped(file)))
    }

    fn write_code(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut functions = self.functions.iter().peekable();
        let mut lines = self.debug.lines.iter().peekable();
        for (pc, instruction) in (0..).zip(&self.code) {
            if let Some(function) = functions.next_if(|function| function.start == pc) {
                let name = self.debug.function_starting_at(pc).unwrap_or("_");
                let twice = if function.returns_twice { " returns_twice" } else { "" };
                writeln!(f, "\n.function {}{twice}", Escaped(name))?;
                write_convention(f, ".entry", &function.entry)?;
                write_convention(f, ".exit", &function.exit)?;
            }
            if let Some((_, file, line)) = lines.next_if(|run| run.0 == pc) {
                writeln!(f, ".line {file} {line}")?;
            }
            write!(f, "    {instruction:63} # {pc}")?;
            match instruction.target(pc) {
                Some(target) => match self.debug.function_starting_at(target) {
                    Some(name) => writeln!(f, " -> {}", Escaped(name))?,
                    None => writeln!(f, " -> {target}")?,
                },
                None => writeln!(f)?,
            }
        }
        Ok(())
    }

    fn write_memory(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for segment in &self.data {
            writeln!(f, "\n.data {:#x}", segment.address)?;
            for line in segment.bytes.chunks(BYTES_PER_LINE) {
                f.write_str(".bytes ")?;
                line.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
                writeln!(f)?;
            }
        }
        (self.cells.iter()).try_for_each(|cell| {
            writeln!(f, ".cell {:#x} {}", cell.address, Constant::from(cell.word))
        })
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_header(f)?;
        self.write_code(f)?;
        self.write_memory(f)
    }
}
