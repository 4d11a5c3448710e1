//! One line of assembly text: the mnemonic, the registers, the immediate, then the constants.

use std::fmt;

use crate::{Immediate, Instruction, InvalidInstruction, Op, Pc, Register};

/// Why a line is not an instruction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    /// The line ends early, or a field is not what the opcode takes.
    #[error("expected {expected}, found {}", found.as_ref().map_or("the end of the line".into(), |found| format!("`{found}`")))]
    Expected {
        /// What the opcode takes here.
        expected: &'static str,
        /// What the line has.
        found: Option<String>,
    },
    /// The fields do not fit the opcode.
    #[error(transparent)]
    Invalid(#[from] InvalidInstruction),
}

fn field<T>(
    text: Option<&str>,
    expected: &'static str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T, ParseError> {
    text.and_then(parse)
        .ok_or_else(|| ParseError::Expected { expected, found: text.map(Into::into) })
}

impl<K> Instruction<K> {
    /// Assembles the instruction at `pc`. Fields are separated by white space.
    ///
    /// A jump is a number, as [`Display`](fmt::Display) writes it, or a name that `label` knows.
    pub fn parse(
        line: &str,
        pc: Pc,
        label: impl Fn(&str) -> Option<Pc>,
        constant: impl Fn(&str) -> Option<K>,
    ) -> Result<Self, ParseError> {
        let mut fields = line.split_whitespace();
        let op = field(fields.next(), "a mnemonic", Op::named)?;
        let layout = op.layout();
        let mut instruction = Self::new(op, Register::ZER, &[], []);
        let result = layout.names_result().then_some(&mut instruction.result);
        for register in result.into_iter().chain(&mut instruction.operands[..layout.operands.len()])
        {
            *register = field(fields.next(), "a register", Register::named)?;
        }
        if layout.immediate != Immediate::None {
            let text = fields.next();
            let jumps = matches!(layout.immediate, Immediate::Relative | Immediate::Absolute);
            let expected = if jumps { "a number or a label" } else { "a number" };
            match text.and_then(label) {
                Some(target) if jumps => instruction.set_target(pc, target),
                _ => instruction.immediate = field(text, expected, |text| text.parse().ok())?,
            }
        }
        for text in fields {
            instruction.constants.push(field(Some(text), "a constant", &constant)?);
        }
        instruction.validate()?;
        Ok(instruction)
    }
}

/// Disassembles the instruction, in columns as the paper's traces have them.
impl<K: fmt::Display> fmt::Display for Instruction<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use fmt::Write;
        let layout = self.op.layout();
        let mut line = format!("{:5}", self.op.mnemonic());
        let result = layout.names_result().then_some(&self.result);
        for register in result.into_iter().chain(&self.operands[..layout.operands.len()]) {
            write!(line, " {register:3}")?;
        }
        if layout.immediate != Immediate::None {
            write!(line, " {:<3}", self.immediate)?;
        }
        for constant in &self.constants {
            write!(line, " {constant}")?;
        }
        f.pad(line.trim_end())
    }
}
