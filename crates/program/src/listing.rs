//! A program as assembly text, which [`Program::assemble`] turns back into the same program.

use std::fmt::{self, Display, Formatter};

use crate::{Constant, Convention, Origin, Program};

const BYTES_PER_LINE: usize = 32;
const FIELDS_PER_LINE: usize = 8;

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

/// Writes `directive` and a few of `fields` on each line.
fn write_fields(
    f: &mut Formatter<'_>,
    directive: &str,
    fields: impl Iterator<Item = String>,
) -> fmt::Result {
    let fields: Vec<_> = fields.collect();
    fields
        .chunks(FIELDS_PER_LINE)
        .try_for_each(|line| writeln!(f, "{directive} {}", line.join(" ")))
}

fn write_convention(
    f: &mut Formatter<'_>,
    directive: &str,
    convention: &Convention,
) -> fmt::Result {
    let registers =
        convention.registers.iter().map(|(register, offset)| format!("{register}={offset}"));
    let cells = convention.cells.iter().map(|(address, offset)| format!("{address:#x}={offset}"));
    write_fields(f, directive, registers.chain(cells))
}

impl Program {
    fn write_header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, ".arrays {}", self.protection.arrays.name())?;
        writeln!(f, ".conditions {}", self.protection.conditions.name())?;
        writeln!(f, ".offset_bits {}", self.protection.offset_bits.name())?;
        for (is_set, directive) in [
            (self.protection.insecure_no_offsets, ".insecure_no_offsets"),
            (self.protection.oblivious, ".oblivious"),
            (self.protection.unroll, ".unroll"),
        ] {
            if is_set {
                writeln!(f, "{directive}")?;
            }
        }
        writeln!(f, ".variables {} {}", self.offsets, self.coins)?;
        self.debug.files.iter().try_for_each(|file| writeln!(f, ".file {}", Escaped(file)))?;
        self.debug.inlined.iter().try_for_each(|name| writeln!(f, ".inlined {}", Escaped(name)))
    }

    fn write_code(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut functions = self.functions.iter().peekable();
        let mut lines = self.debug.lines.iter().peekable();
        let mut indexed_loads = self.indexed_loads.iter().peekable();
        for (pc, instruction) in (0..).zip(&self.code) {
            if let Some(function) = functions.next_if(|function| function.start == pc) {
                let name = self.debug.function_starting_at(pc).unwrap_or("_");
                let twice = if function.returns_twice { " returns_twice" } else { "" };
                writeln!(f, "\n.function {}{twice}", Escaped(name))?;
                write_convention(f, ".entry", &function.entry)?;
                write_convention(f, ".exit", &function.exit)?;
            }
            if let Some((_, Origin { file, line, inlined })) = lines.next_if(|run| run.0 == pc) {
                let inlined = inlined.map(|number| format!(" {number}")).unwrap_or_default();
                writeln!(f, ".line {file} {line}{inlined}")?;
            }
            if let Some((_, stripe)) = indexed_loads.next_if(|load| load.0 == pc) {
                writeln!(f, ".reads_stripe {stripe}")?;
            }
            for (marks, directive) in
                [(&self.declassified, ".declassify"), (&self.untrusted_reveals, ".reveal")]
            {
                if marks.binary_search(&pc).is_ok() {
                    writeln!(f, "{directive}")?;
                }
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
        let general = self.data.iter().map(|segment| (".data", segment));
        let public = self.public_data.iter().map(|segment| (".public_data", segment));
        for (directive, segment) in general.chain(public) {
            writeln!(f, "\n{directive} {:#x}", segment.address)?;
            for line in segment.bytes.chunks(BYTES_PER_LINE) {
                f.write_str(".bytes ")?;
                line.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
                writeln!(f)?;
            }
        }
        for range in &self.secret_data {
            writeln!(f, ".secret_data {:#x} {:#x}", range.start, range.end)?;
        }
        for stripe in &self.stripes {
            writeln!(f, ".stripe")?;
            write_fields(f, ".members", stripe.iter().map(|address| format!("{address:#x}")))?;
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
