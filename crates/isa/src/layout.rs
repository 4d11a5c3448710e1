//! The fields of each opcode: its registers, its immediate, and what each constant does.

use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Comparison, LoadKind, Op, Operation, Size, Stream, Width};

/// Which word of an operand a constant belongs to. A 32-bit operand has only the low one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// The register named.
    Low,
    /// The register after it.
    High,
}

/// What one constant of an instruction does. Operands count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Added to the nominal result, so it is the result's offset.
    Result(Half),
    /// Subtracted from an operand, so it is that operand's offset.
    Operand(usize, Half),
    /// Added to the operands with their offsets still on: `add`, `sub` and `addil`.
    Addend(Half),
    /// Added to the second operand before it is compared with the first: `beq` and `bne`.
    Difference,
    /// Added to the first operand to give a nominal address.
    Address,
}

/// What an instruction's unencrypted number means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Immediate {
    /// It has none.
    None,
    /// A jump, counted from the next instruction.
    Relative,
    /// A jump, counted from the first instruction.
    Absolute,
    /// The greatest index of a jump table.
    LastIndex,
    /// A [`Stream`](crate::Stream).
    Stream,
}

/// The fields of an opcode.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The register written.
    pub result: Option<Width>,
    /// Whether that register is always `ra`, and so is left out of the text and the encoding.
    pub links: bool,
    /// The registers read.
    pub operands: Vec<Width>,
    /// The first operand that may be `zer`; those after it may be too.
    pub optional_from: usize,
    /// The unencrypted number.
    pub immediate: Immediate,
    /// One entry for each constant word, in order: the result's, then each operand's.
    pub constants: Vec<Role>,
}

fn halves(width: Width) -> impl Iterator<Item = Half> {
    [Half::Low, Half::High].into_iter().take(width.words())
}

impl Layout {
    /// Registers, and no constants.
    fn copying(result: Option<Width>, operands: &[Width]) -> Self {
        Self {
            result,
            links: false,
            operands: operands.to_vec(),
            optional_from: operands.len(),
            immediate: Immediate::None,
            constants: Vec::new(),
        }
    }

    /// The general form: a constant for each word of the result and of each operand.
    fn general(result: Option<Width>, operands: &[Width]) -> Self {
        let mut layout = Self::copying(result, operands);
        layout.constants.extend(result.into_iter().flat_map(halves).map(Role::Result));
        for (index, &width) in operands.iter().enumerate() {
            layout.constants.extend(halves(width).map(|half| Role::Operand(index, half)));
        }
        layout
    }

    fn linear(width: Width, operands: &[Width]) -> Self {
        let constants = halves(width).map(Role::Addend).collect();
        Self { constants, optional_from: 0, ..Self::copying(Some(width), operands) }
    }

    fn keyed(result: Option<Width>, operands: &[Width]) -> Self {
        let mut layout = Self::general(result, operands);
        layout.constants[result.map_or(0, Width::words)] = Role::Address;
        layout
    }

    fn with(self, immediate: Immediate) -> Self {
        Self { immediate, ..self }
    }

    fn of(op: Op) -> Self {
        use Width::{Pair, Word};
        let plain = |result, operands: &[Width]| Self {
            constants: vec![Role::Address],
            ..Self::copying(result, operands)
        };
        let call = |operands: &[Width]| Self { links: true, ..Self::general(Some(Word), operands) };
        match op {
            Op::Compute(Operation::Add | Operation::Sub) => Self::linear(Word, &[Word, Word]),
            Op::AddHalves => Self::linear(Pair, &[Pair]),
            Op::Compute(operation) => {
                let operands: Vec<_> = operation.operands().iter().map(|s| s.width()).collect();
                Self::general(Some(operation.result().width()), &operands)
            }
            Op::Branch(Comparison::Eq | Comparison::Ne) => Self {
                constants: vec![Role::Difference],
                optional_from: 1,
                ..Self::copying(None, &[Word, Word]).with(Immediate::Relative)
            },
            Op::Branch(comparison) => {
                Self::general(None, &[comparison.scalar().width(); 2]).with(Immediate::Relative)
            }
            Op::Move(width) => Self::copying(Some(width), &[width]),
            Op::Load(width) => plain(Some(width), &[Word]),
            Op::Store(width) => plain(None, &[Word, width]),
            Op::LoadKeyed(_, kind) => Self::keyed(Some(kind.size().width()), &[Word]),
            Op::StoreKeyed(_, size) => Self::keyed(None, &[Word, size.width()]),
            Op::Skip => Self::copying(None, &[]).with(Immediate::Relative),
            Op::Jump => Self::copying(None, &[]).with(Immediate::Absolute),
            Op::JumpTable => Self::general(None, &[Word]).with(Immediate::LastIndex),
            Op::Call => call(&[]).with(Immediate::Absolute),
            Op::CallIndirect => call(&[Word]),
            Op::Return | Op::Exit => Self::general(None, &[Word]),
            Op::In | Op::More => Self::general(Some(Word), &[]).with(Immediate::Stream),
            Op::Read | Op::Write => {
                Self::general(Some(Word), &[Word, Word]).with(Immediate::Stream)
            }
            Op::Seek => Self::general(None, &[Pair]).with(Immediate::Stream),
            Op::Out => Self::general(None, &[Word]).with(Immediate::Stream),
            Op::Enter | Op::Nop => Self::copying(None, &[]),
        }
    }

    /// Whether the text and the encoding name the register written.
    pub fn names_result(&self) -> bool {
        self.result.is_some() && !self.links
    }
}

impl Op {
    /// Whether its immediate names an input stream.
    pub const fn takes_input(self) -> bool {
        matches!(self, Self::In | Self::More | Self::Read | Self::Seek)
    }

    /// Whether its immediate may name `stream`.
    pub fn may_use(self, stream: Stream) -> bool {
        stream.is_input() == self.takes_input() && (self, stream) != (Self::Seek, Stream::Stdin)
    }

    /// The opcode's registers, immediate and constants.
    #[inline]
    pub fn layout(self) -> &'static Layout {
        static LAYOUTS: LazyLock<[Layout; 256]> = LazyLock::new(|| {
            std::array::from_fn(|code| Layout::of(Op::from_code(code as u8).unwrap_or(Op::Nop)))
        });
        &LAYOUTS[usize::from(self.code())]
    }
}

impl Size {
    /// The number of bytes.
    #[inline]
    pub const fn bytes(self) -> u32 {
        1 << self as u32
    }

    /// The register that a value of this size takes.
    #[inline]
    pub const fn width(self) -> Width {
        match self {
            Self::Pair => Width::Pair,
            _ => Width::Word,
        }
    }

    /// The size of a whole register.
    #[inline]
    pub const fn of(width: Width) -> Self {
        match width {
            Width::Word => Self::Word,
            Width::Pair => Self::Pair,
        }
    }

    /// The load of this size that fills with zeros.
    pub const fn unsigned(self) -> LoadKind {
        match self {
            Self::Byte => LoadKind::U8,
            Self::Half => LoadKind::U16,
            Self::Word => LoadKind::Word,
            Self::Pair => LoadKind::Pair,
        }
    }
}

impl LoadKind {
    /// How many bytes it reads.
    #[inline]
    pub const fn size(self) -> Size {
        match self {
            Self::I8 | Self::U8 => Size::Byte,
            Self::I16 | Self::U16 => Size::Half,
            Self::Word => Size::Word,
            Self::Pair => Size::Pair,
        }
    }

    /// The operation that fills the word from the bytes read, for a load of less than a word.
    #[inline]
    pub const fn extension(self) -> Option<Operation> {
        match self {
            Self::I8 => Some(Operation::ExtendI8),
            Self::U8 => Some(Operation::ExtendU8),
            Self::I16 => Some(Operation::ExtendI16),
            Self::U16 => Some(Operation::ExtendU16),
            Self::Word | Self::Pair => None,
        }
    }
}

// Files store an opcode as its number, so that a row can go anywhere in the table.
impl Serialize for Op {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.code().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Op {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_code(u8::deserialize(deserializer)?)
            .ok_or_else(|| de::Error::custom("no such opcode"))
    }
}

impl Serialize for Operation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Op::Compute(*self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Operation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Op::deserialize(deserializer)? {
            Op::Compute(operation) => Ok(operation),
            _ => Err(de::Error::custom("not an arithmetic opcode")),
        }
    }
}
