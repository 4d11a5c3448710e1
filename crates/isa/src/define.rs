//! The macro that turns the rows of the opcode table into types and look-ups.

macro_rules! opcodes {
    (
        operations {$(
            $code:literal $operation:ident $mnemonic:literal
            ($($operand:ident: $operand_type:ty),+) -> $result_type:ty = $meaning:expr, $about:literal;
        )*}
        comparisons {$(
            $branch_code:literal $set_code:literal $comparison:ident $suffix:literal
            $relation:ident $compared_type:ty;
        )*}
        others {$(
            $other_code:literal $other_mnemonic:literal [$($other:tt)*] $other_about:literal;
        )*}
    ) => {
        /// Arithmetic that writes a register: a pure, total function of its nominal operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operation {
            $(#[doc = $about] $operation,)*
            /// 1 if the comparison holds, else 0.
            Set(Comparison),
        }

        /// A test of two nominal operands, which a branch or a compare-and-set makes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Comparison {
            $(
                #[doc = concat!("`", stringify!($relation), "` on `", stringify!($compared_type), "`.")]
                $comparison,
            )*
        }

        impl Operation {
            /// The result for nominal `operands`. A word is the low 32 bits, and comes back
            /// zero-extended. Operands beyond the operation's number are ignored.
            #[inline(always)]
            pub fn evaluate(self, operands: [u64; 3]) -> u64 {
                match self {
                    $(Self::$operation => {
                        let [$($operand,)+ ..] = operands;
                        $(let $operand = <$operand_type>::from_nominal($operand);)+
                        <$result_type>::to_nominal($meaning)
                    })*
                    Self::Set(comparison) => comparison.holds(operands[0], operands[1]).into(),
                }
            }

            /// How each operand is read.
            #[inline]
            pub const fn operands(self) -> &'static [Scalar] {
                match self {
                    $(Self::$operation => &[$(<$operand_type>::SCALAR),+],)*
                    $(Self::Set(Comparison::$comparison) => &[<$compared_type>::SCALAR; 2],)*
                }
            }

            /// What the result is.
            #[inline]
            pub const fn result(self) -> Scalar {
                match self {
                    $(Self::$operation => <$result_type>::SCALAR,)*
                    Self::Set(_) => Scalar::U32,
                }
            }
        }

        impl Comparison {
            /// Every comparison.
            pub const ALL: &[Self] = &[$(Self::$comparison),*];

            /// Whether it holds of nominal `a` and `b`. A word is the low 32 bits.
            #[inline(always)]
            pub fn holds(self, a: u64, b: u64) -> bool {
                match self {
                    $(Self::$comparison => Relation::$relation.holds(
                        <$compared_type>::from_nominal(a),
                        <$compared_type>::from_nominal(b),
                    ),)*
                }
            }

            /// What it asks.
            #[inline]
            pub const fn relation(self) -> Relation {
                match self {
                    $(Self::$comparison => Relation::$relation,)*
                }
            }

            /// How it reads both operands.
            #[inline]
            pub const fn scalar(self) -> Scalar {
                match self {
                    $(Self::$comparison => <$compared_type>::SCALAR,)*
                }
            }
        }

        impl Op {
            /// Every opcode.
            pub const ALL: &[Self] = &[
                $($($other)*,)*
                $(Self::Compute(Operation::$operation),)*
                $(Self::Compute(Operation::Set(Comparison::$comparison)),)*
                $(Self::Branch(Comparison::$comparison),)*
            ];

            /// The opcode's number in the binary encoding.
            #[inline]
            pub const fn code(self) -> u8 {
                match self {
                    $(Self::Compute(Operation::$operation) => $code,)*
                    $(Self::Compute(Operation::Set(Comparison::$comparison)) => $set_code,)*
                    $(Self::Branch(Comparison::$comparison) => $branch_code,)*
                    $($($other)* => $other_code,)*
                }
            }

            /// The opcode with this number.
            #[inline]
            pub const fn from_code(code: u8) -> Option<Self> {
                Some(match code {
                    $($code => Self::Compute(Operation::$operation),)*
                    $($set_code => Self::Compute(Operation::Set(Comparison::$comparison)),)*
                    $($branch_code => Self::Branch(Comparison::$comparison),)*
                    $($other_code => $($other)*,)*
                    _ => return None,
                })
            }

            /// The opcode's name in assembly text.
            pub const fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::Compute(Operation::$operation) => $mnemonic,)*
                    $(Self::Compute(Operation::Set(Comparison::$comparison)) => concat!("s", $suffix),)*
                    $(Self::Branch(Comparison::$comparison) => concat!("b", $suffix),)*
                    $($($other)* => $other_mnemonic,)*
                }
            }

            /// The opcode called `mnemonic`.
            pub fn named(mnemonic: &str) -> Option<Self> {
                Some(match mnemonic {
                    $($mnemonic => Self::Compute(Operation::$operation),)*
                    $(concat!("s", $suffix) => Self::Compute(Operation::Set(Comparison::$comparison)),)*
                    $(concat!("b", $suffix) => Self::Branch(Comparison::$comparison),)*
                    $($other_mnemonic => $($other)*,)*
                    _ => return None,
                })
            }

            /// The opcode's meaning, as the manual gives it. For arithmetic and comparisons it is
            /// the nominal result, in terms of the nominal operands `a`, `b` and `c`.
            pub fn about(self) -> &'static str {
                match self {
                    $(Self::Compute(Operation::$operation) => $about,)*
                    Self::Compute(Operation::Set(comparison)) | Self::Branch(comparison) => {
                        match comparison.relation() {
                            Relation::Eq => "`a = b`",
                            Relation::Ne => "`a ≠ b`",
                            Relation::Lt => "`a < b`",
                            Relation::Le => "`a ≤ b`",
                            Relation::Gt => "`a > b`",
                            Relation::Ge => "`a ≥ b`",
                        }
                    }
                    $($($other)* => $other_about,)*
                }
            }
        }
    };
}

pub(crate) use opcodes;
