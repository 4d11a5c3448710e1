//! C's binary operators and conversions as machine operations.
//!
//! Constant folding and lowering both go through here, so they cannot disagree.

use fxa_isa::{Comparison, Operation, Relation, Scalar};

use crate::token::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Compare(Relation),
    And,
    Xor,
    Or,
    LogicalAnd,
    LogicalOr,
}

impl BinaryOp {
    pub const EQ: Self = Self::Compare(Relation::Eq);
    pub const NE: Self = Self::Compare(Relation::Ne);
    pub const LT: Self = Self::Compare(Relation::Lt);
    pub const LE: Self = Self::Compare(Relation::Le);
    pub const GT: Self = Self::Compare(Relation::Gt);
    pub const GE: Self = Self::Compare(Relation::Ge);

    pub fn from_token(kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::Star => Self::Mul,
            Kind::Slash => Self::Div,
            Kind::Percent => Self::Rem,
            Kind::Plus => Self::Add,
            Kind::Minus => Self::Sub,
            Kind::Shl => Self::Shl,
            Kind::Shr => Self::Shr,
            Kind::Less => Self::LT,
            Kind::LessEq => Self::LE,
            Kind::Greater => Self::GT,
            Kind::GreaterEq => Self::GE,
            Kind::EqEq => Self::EQ,
            Kind::NotEq => Self::NE,
            Kind::Amp => Self::And,
            Kind::Caret => Self::Xor,
            Kind::Pipe => Self::Or,
            Kind::AndAnd => Self::LogicalAnd,
            Kind::OrOr => Self::LogicalOr,
            _ => return None,
        })
    }

    pub fn from_assignment(kind: Kind) -> Option<Self> {
        Some(match kind {
            Kind::StarAssign => Self::Mul,
            Kind::SlashAssign => Self::Div,
            Kind::PercentAssign => Self::Rem,
            Kind::PlusAssign => Self::Add,
            Kind::MinusAssign => Self::Sub,
            Kind::ShlAssign => Self::Shl,
            Kind::ShrAssign => Self::Shr,
            Kind::AmpAssign => Self::And,
            Kind::CaretAssign => Self::Xor,
            Kind::PipeAssign => Self::Or,
            _ => return None,
        })
    }

    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Mul | Self::Div | Self::Rem => 9,
            Self::Add | Self::Sub => 8,
            Self::Shl | Self::Shr => 7,
            Self::EQ | Self::NE => 5,
            Self::Compare(_) => 6,
            Self::And => 4,
            Self::Xor => 3,
            Self::Or => 2,
            Self::LogicalAnd => 1,
            Self::LogicalOr => 0,
        }
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::Shl | Self::Shr)
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Self::LogicalAnd | Self::LogicalOr)
    }

    pub fn gives_truth(self) -> bool {
        self.is_logical() || matches!(self, Self::Compare(_))
    }

    /// The operation on two `scalar`s, if there is one. A shift's count is always a word.
    pub fn operation(self, scalar: Scalar) -> Option<Operation> {
        use Operation::*;
        let row: &[Operation] = match self {
            Self::Compare(relation) => return Some(Set(Comparison::new(relation, scalar))),
            Self::Add => &[Add, Add, AddL, AddL, AddF, AddD],
            Self::Sub => &[Sub, Sub, SubL, SubL, SubF, SubD],
            Self::Mul => &[Mul, Mul, MulL, MulL, MulF, MulD],
            Self::Div => &[Div, DivU, DivL, DivUL, DivF, DivD],
            Self::Rem => &[Rem, RemU, RemL, RemUL],
            Self::Shl => &[Sll, Sll, SllL, SllL],
            Self::Shr => &[Sra, Srl, SraL, SrlL],
            Self::And => &[And, And, AndL, AndL],
            Self::Xor => &[Xor, Xor, XorL, XorL],
            Self::Or => &[Or, Or, OrL, OrL],
            Self::LogicalAnd | Self::LogicalOr => &[],
        };
        row.get(column(scalar)).copied()
    }

    /// The result on two constants, unless it is an integer division by zero.
    pub fn evaluate(self, left: u64, right: u64, scalar: Scalar) -> Option<u64> {
        match self {
            Self::LogicalAnd => Some((left != 0 && right != 0).into()),
            Self::LogicalOr => Some((left != 0 || right != 0).into()),
            Self::Div | Self::Rem if right == 0 && !scalar.is_float() => None,
            _ => Some(self.operation(scalar)?.evaluate([left, right, 0])),
        }
    }
}

fn column(scalar: Scalar) -> usize {
    match scalar {
        Scalar::I32 => 0,
        Scalar::U32 => 1,
        Scalar::I64 => 2,
        Scalar::U64 => 3,
        Scalar::F32 => 4,
        Scalar::F64 => 5,
    }
}

/// The operation that converts between two scalars, unless their bits are the same.
pub(crate) fn conversion(from: Scalar, to: Scalar) -> Option<Operation> {
    use Operation::*;
    use Scalar::{F32, F64, I32, I64, U32, U64};
    match (from, to) {
        (F32, F32) | (F64, F64) | (I32 | U32, I32 | U32) | (I64 | U64, I64 | U64) => None,
        (I32, I64 | U64) => Some(ExtendI32),
        (U32, I64 | U64) => Some(ExtendU32),
        (I64 | U64, I32 | U32) => Some(Low),
        (F32, F64) => Some(FToD),
        (F64, F32) => Some(DToF),
        (F32, _) => Some([FToI32, FToU32, FToI64, FToU64][column(to)]),
        (F64, _) => Some([DToI32, DToU32, DToI64, DToU64][column(to)]),
        (_, F32) => Some([I32ToF, U32ToF, I64ToF, U64ToF][column(from)]),
        (_, F64) => Some([I32ToD, U32ToD, I64ToD, U64ToD][column(from)]),
    }
}
