//! The opcode table: every opcode's number, mnemonic, operands and meaning.
//!
//! Numbers are part of the job and program formats, so a row is never changed, only added.
//! No row traps: a trap on a data value would be an oracle for the operator.

use crate::arithmetic::{Nominal, SettleNan, narrow, widen};
use crate::define::opcodes;
use crate::{Relation, Scalar, Width};

/// An opcode. [`Op::layout`] gives its registers and constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `r0 ← op(r1 − k1, r2 − k2, r3 − k3) + k0`.
    ///
    /// 32-bit `add` and `sub` commute with offsets, so they take one constant, `r0 ← r1 ± r2 + k0`,
    /// and either operand may be `zer`.
    Compute(Operation),
    /// Jumps if `r1 − k1` and `r2 − k2` compare so, or, when the diddle bit is set, if they do not.
    ///
    /// 32-bit `beq` and `bne` take one constant, comparing `r1` with `r2 + k0`, and `r2` may be `zer`.
    Branch(Comparison),
    /// `r0 ← r1 + k0` on each half of a pair, with no carry. `r1` may be `zer`.
    AddHalves,
    /// A copy, which keeps the offset.
    Move(Width),
    /// A copy from plain memory, which keeps the offset.
    Load(Width),
    /// A copy to plain memory, which keeps the offset.
    Store(Width),
    /// A load from keyed or public memory, which trades the address's offset for a new one.
    LoadKeyed(KeyedSpace, LoadKind),
    /// A store to keyed or public memory, which trades the register's offset for the address's.
    StoreKeyed(KeyedSpace, Size),
    /// A jump relative to the next instruction.
    Skip,
    /// A jump to an absolute position.
    Jump,
    /// A jump into the instructions that follow, by index.
    JumpTable,
    /// A direct call.
    Call,
    /// A call through a register.
    CallIndirect,
    /// A return.
    Return,
    /// Marks where an indirect call may land.
    Enter,
    /// Reads a byte of input.
    In,
    /// Asks whether an input stream has another byte.
    More,
    /// Writes a byte of output.
    Out,
    /// Moves a block of input into keyed memory.
    Read,
    /// Moves a block of keyed memory to an output stream.
    Write,
    /// Moves to any position of an input stream other than standard input.
    Seek,
    /// Ends the run.
    Exit,
    /// Does nothing.
    Nop,
}

/// One of the two address spaces whose offsets are a keyed function of the address.
///
/// A processor treats them alike. They are apart so that a checker can tell from the opcode alone
/// that a load of oblivious code is public.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum KeyedSpace {
    /// Keyed memory proper, which may hold anything.
    #[default]
    General,
    /// Public memory, where oblivious code keeps only what does not depend on a secret.
    Public,
}

/// How many bytes a keyed access touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Size {
    /// One.
    Byte,
    /// Two.
    Half,
    /// Four.
    Word,
    /// Eight.
    Pair,
}

/// What a keyed load reads, and how it fills the rest of the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum LoadKind {
    /// A byte, sign-extended.
    I8,
    /// A byte, zero-extended.
    U8,
    /// Two bytes, sign-extended.
    I16,
    /// Two bytes, zero-extended.
    U16,
    /// Four bytes.
    Word,
    /// Eight bytes.
    Pair,
}

opcodes! {
    operations {
        0x20 Add "add" (a: u32, b: u32) -> u32 = a.wrapping_add(b), "`a + b`, wrapping";
        0x21 Sub "sub" (a: u32, b: u32) -> u32 = a.wrapping_sub(b), "`a − b`, wrapping";
        0x22 Mul "mul" (a: u32, b: u32) -> u32 = a.wrapping_mul(b), "`a × b`, wrapping";
        0x23 Div "div" (a: i32, b: i32) -> i32 = if b == 0 { -1 } else { a.wrapping_div(b) }, "`a ÷ b` toward zero, wrapping; −1 if `b` is 0";
        0x24 DivU "divu" (a: u32, b: u32) -> u32 = a.checked_div(b).unwrap_or(u32::MAX), "`a ÷ b`; all ones if `b` is 0";
        0x25 Rem "rem" (a: i32, b: i32) -> i32 = if b == 0 { a } else { a.wrapping_rem(b) }, "the remainder, with the sign of `a`; `a` if `b` is 0";
        0x26 RemU "remu" (a: u32, b: u32) -> u32 = a.checked_rem(b).unwrap_or(a), "the remainder; `a` if `b` is 0";
        0x27 And "and" (a: u32, b: u32) -> u32 = a & b, "bitwise and";
        0x28 Or "or" (a: u32, b: u32) -> u32 = a | b, "bitwise or";
        0x29 Xor "xor" (a: u32, b: u32) -> u32 = a ^ b, "bitwise exclusive or";
        0x2a Sll "sll" (a: u32, b: u32) -> u32 = a.wrapping_shl(b), "`a` shifted left by `b` mod 32";
        0x2b Srl "srl" (a: u32, b: u32) -> u32 = a.wrapping_shr(b), "`a` shifted right by `b` mod 32, filling with zeros";
        0x2c Sra "sra" (a: i32, b: u32) -> i32 = a.wrapping_shr(b), "`a` shifted right by `b` mod 32, filling with its sign";
        0x2d Rol "rol" (a: u32, b: u32) -> u32 = a.rotate_left(b), "`a` rotated left by `b` mod 32";
        0x2e Clz "clz" (a: u32) -> u32 = a.leading_zeros(), "the number of leading zeros; 32 if `a` is 0";
        0x2f Ctz "ctz" (a: u32) -> u32 = a.trailing_zeros(), "the number of trailing zeros; 32 if `a` is 0";
        0x30 Popcount "pop" (a: u32) -> u32 = a.count_ones(), "the number of ones";
        0x31 SwapBytes "rev" (a: u32) -> u32 = a.swap_bytes(), "the bytes of `a` in reverse order";
        0x32 Select "sel" (a: u32, b: u32, c: u32) -> u32 = if a != 0 { b } else { c }, "`b` if `a` is not 0, else `c`";
        0x33 ExtendI8 "extbs" (a: i32) -> i32 = i32::from(a as i8), "the low byte, sign-extended";
        0x34 ExtendU8 "extbz" (a: u32) -> u32 = u32::from(a as u8), "the low byte, zero-extended";
        0x35 ExtendI16 "exths" (a: i32) -> i32 = i32::from(a as i16), "the low 16 bits, sign-extended";
        0x36 ExtendU16 "exthz" (a: u32) -> u32 = u32::from(a as u16), "the low 16 bits, zero-extended";

        0x40 AddL "addl" (a: u64, b: u64) -> u64 = a.wrapping_add(b), "`a + b`, wrapping";
        0x41 SubL "subl" (a: u64, b: u64) -> u64 = a.wrapping_sub(b), "`a − b`, wrapping";
        0x42 MulL "mull" (a: u64, b: u64) -> u64 = a.wrapping_mul(b), "`a × b`, wrapping";
        0x43 DivL "divl" (a: i64, b: i64) -> i64 = if b == 0 { -1 } else { a.wrapping_div(b) }, "`a ÷ b` toward zero, wrapping; −1 if `b` is 0";
        0x44 DivUL "divul" (a: u64, b: u64) -> u64 = a.checked_div(b).unwrap_or(u64::MAX), "`a ÷ b`; all ones if `b` is 0";
        0x45 RemL "reml" (a: i64, b: i64) -> i64 = if b == 0 { a } else { a.wrapping_rem(b) }, "the remainder, with the sign of `a`; `a` if `b` is 0";
        0x46 RemUL "remul" (a: u64, b: u64) -> u64 = a.checked_rem(b).unwrap_or(a), "the remainder; `a` if `b` is 0";
        0x47 AndL "andl" (a: u64, b: u64) -> u64 = a & b, "bitwise and";
        0x48 OrL "orl" (a: u64, b: u64) -> u64 = a | b, "bitwise or";
        0x49 XorL "xorl" (a: u64, b: u64) -> u64 = a ^ b, "bitwise exclusive or";
        0x4a SllL "slll" (a: u64, b: u32) -> u64 = a.wrapping_shl(b), "`a` shifted left by `b` mod 64";
        0x4b SrlL "srll" (a: u64, b: u32) -> u64 = a.wrapping_shr(b), "`a` shifted right by `b` mod 64, filling with zeros";
        0x4c SraL "sral" (a: i64, b: u32) -> i64 = a.wrapping_shr(b), "`a` shifted right by `b` mod 64, filling with its sign";
        0x4d RolL "roll" (a: u64, b: u32) -> u64 = a.rotate_left(b), "`a` rotated left by `b` mod 64";
        0x4e ClzL "clzl" (a: u64) -> u32 = a.leading_zeros(), "the number of leading zeros; 64 if `a` is 0";
        0x4f CtzL "ctzl" (a: u64) -> u32 = a.trailing_zeros(), "the number of trailing zeros; 64 if `a` is 0";
        0x50 PopcountL "popl" (a: u64) -> u32 = a.count_ones(), "the number of ones";
        0x51 SwapBytesL "revl" (a: u64) -> u64 = a.swap_bytes(), "the bytes of `a` in reverse order";
        0x52 SelectL "sell" (a: u32, b: u64, c: u64) -> u64 = if a != 0 { b } else { c }, "`b` if `a` is not 0, else `c`";
        0x53 ExtendI32 "extws" (a: i32) -> i64 = i64::from(a), "the word, sign-extended";
        0x54 ExtendU32 "extwz" (a: u32) -> u64 = u64::from(a), "the word, zero-extended";
        0x55 Low "low" (a: u64) -> u32 = a as u32, "the low half";
        0x56 High "high" (a: u64) -> u32 = (a >> 32) as u32, "the high half";
        0x57 Join "join" (a: u32, b: u32) -> u64 = u64::from(a) | u64::from(b) << 32, "the pair with low half `a` and high half `b`";

        0x60 AddF "addf" (a: f32, b: f32) -> f32 = (a + b).settled(a, b), "`a + b`, rounded";
        0x61 SubF "subf" (a: f32, b: f32) -> f32 = (a - b).settled(a, b), "`a − b`, rounded";
        0x62 MulF "mulf" (a: f32, b: f32) -> f32 = (a * b).settled(a, b), "`a × b`, rounded";
        0x63 DivF "divf" (a: f32, b: f32) -> f32 = (a / b).settled(a, b), "`a ÷ b`, rounded";
        0x64 SqrtF "sqrtf" (a: f32) -> f32 = a.sqrt().settled(a, a), "the square root, rounded";
        0x65 NegF "negf" (a: f32) -> f32 = -a, "`a` with its sign bit flipped";
        0x66 AbsF "absf" (a: f32) -> f32 = a.abs(), "`a` with its sign bit clear";
        0x67 I32ToF "itof" (a: i32) -> f32 = a as f32, "`a`, rounded";
        0x68 U32ToF "utof" (a: u32) -> f32 = a as f32, "`a`, rounded";
        0x69 I64ToF "ltof" (a: i64) -> f32 = a as f32, "`a`, rounded";
        0x6a U64ToF "ultof" (a: u64) -> f32 = a as f32, "`a`, rounded";
        0x6b FToI32 "ftoi" (a: f32) -> i32 = if a.is_nan() { i32::MAX } else { a as i32 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x6c FToU32 "ftou" (a: f32) -> u32 = if a.is_nan() { u32::MAX } else { a as u32 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x6d FToI64 "ftol" (a: f32) -> i64 = if a.is_nan() { i64::MAX } else { a as i64 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x6e FToU64 "ftoul" (a: f32) -> u64 = if a.is_nan() { u64::MAX } else { a as u64 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x6f FToD "ftod" (a: f32) -> f64 = widen(a), "`a`, exactly";

        0x70 AddD "addd" (a: f64, b: f64) -> f64 = (a + b).settled(a, b), "`a + b`, rounded";
        0x71 SubD "subd" (a: f64, b: f64) -> f64 = (a - b).settled(a, b), "`a − b`, rounded";
        0x72 MulD "muld" (a: f64, b: f64) -> f64 = (a * b).settled(a, b), "`a × b`, rounded";
        0x73 DivD "divd" (a: f64, b: f64) -> f64 = (a / b).settled(a, b), "`a ÷ b`, rounded";
        0x74 SqrtD "sqrtd" (a: f64) -> f64 = a.sqrt().settled(a, a), "the square root, rounded";
        0x75 NegD "negd" (a: f64) -> f64 = -a, "`a` with its sign bit flipped";
        0x76 AbsD "absd" (a: f64) -> f64 = a.abs(), "`a` with its sign bit clear";
        0x77 I32ToD "itod" (a: i32) -> f64 = a as f64, "`a`, exactly";
        0x78 U32ToD "utod" (a: u32) -> f64 = a as f64, "`a`, exactly";
        0x79 I64ToD "ltod" (a: i64) -> f64 = a as f64, "`a`, rounded";
        0x7a U64ToD "ultod" (a: u64) -> f64 = a as f64, "`a`, rounded";
        0x7b DToI32 "dtoi" (a: f64) -> i32 = if a.is_nan() { i32::MAX } else { a as i32 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x7c DToU32 "dtou" (a: f64) -> u32 = if a.is_nan() { u32::MAX } else { a as u32 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x7d DToI64 "dtol" (a: f64) -> i64 = if a.is_nan() { i64::MAX } else { a as i64 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x7e DToU64 "dtoul" (a: f64) -> u64 = if a.is_nan() { u64::MAX } else { a as u64 }, "`a` toward zero, saturating; the greatest value if `a` is a NaN";
        0x7f DToF "dtof" (a: f64) -> f32 = narrow(a), "`a`, rounded";
    }

    // The branch's number, the compare-and-set's, and what follows `b` or `s` in their mnemonics.
    comparisons {
        0xa0 0x80 Eq "eq" Eq u32;
        0xa1 0x81 Ne "ne" Ne u32;
        0xa2 0x82 Lt "lt" Lt i32;
        0xa3 0x83 Le "le" Le i32;
        0xa4 0x84 Gt "gt" Gt i32;
        0xa5 0x85 Ge "ge" Ge i32;
        0xa6 0x86 LtU "ltu" Lt u32;
        0xa7 0x87 LeU "leu" Le u32;
        0xa8 0x88 GtU "gtu" Gt u32;
        0xa9 0x89 GeU "geu" Ge u32;
        0xaa 0x8a EqL "eql" Eq u64;
        0xab 0x8b NeL "nel" Ne u64;
        0xac 0x8c LtL "ltl" Lt i64;
        0xad 0x8d LeL "lel" Le i64;
        0xae 0x8e GtL "gtl" Gt i64;
        0xaf 0x8f GeL "gel" Ge i64;
        0xb0 0x90 LtUL "ltul" Lt u64;
        0xb1 0x91 LeUL "leul" Le u64;
        0xb2 0x92 GtUL "gtul" Gt u64;
        0xb3 0x93 GeUL "geul" Ge u64;
        0xb4 0x94 EqF "eqf" Eq f32;
        0xb5 0x95 NeF "nef" Ne f32;
        0xb6 0x96 LtF "ltf" Lt f32;
        0xb7 0x97 LeF "lef" Le f32;
        0xb8 0x98 GtF "gtf" Gt f32;
        0xb9 0x99 GeF "gef" Ge f32;
        0xba 0x9a EqD "eqd" Eq f64;
        0xbb 0x9b NeD "ned" Ne f64;
        0xbc 0x9c LtD "ltd" Lt f64;
        0xbd 0x9d LeD "led" Le f64;
        0xbe 0x9e GtD "gtd" Gt f64;
        0xbf 0x9f GeD "ged" Ge f64;
    }

    others {
        0x01 "nop" [Op::Nop] "nothing";
        0x02 "mov" [Op::Move(Width::Word)] "`r0 ← r1`";
        0x03 "movl" [Op::Move(Width::Pair)] "`r0 ← r1`";
        0x04 "addil" [Op::AddHalves] "`r0 ← r1 + k0`, each half apart; `r1` may be `zer`";
        0x05 "b" [Op::Skip] "`pc ← pc + 1 + i`";
        0x06 "j" [Op::Jump] "`pc ← i`";
        0x07 "jt" [Op::JumpTable] "`pc ← pc + 1 + min(r1 − k1, i)`, unsigned";
        0x08 "jal" [Op::Call] "`ra ← pc + 1 + k0; pc ← i`";
        0x09 "jalr" [Op::CallIndirect] "`ra ← pc + 1 + k0; pc ← r1 − k1`, which must be an `enter`";
        0x0a "jr" [Op::Return] "`pc ← r1 − k1`, which must follow a `jal` or `jalr`";
        0x0b "enter" [Op::Enter] "nothing; `jalr` may land here";
        0x0c "in" [Op::In] "`r0 ← byte + k0`, with the next byte of stream `i`, or −1 at its end";
        0x0d "out" [Op::Out] "append the low byte of `r1 − k1` to stream `i`";
        0x0e "exit" [Op::Exit] "end the run with status `r1 − k1`";
        0x0f "more" [Op::More] "`r0 ← 1 + k0` if stream `i` has another byte, else `r0 ← k0`";
        0x10 "lw" [Op::Load(Width::Word)] "`r0 ← plain[r1 + k1]`";
        0x11 "ll" [Op::Load(Width::Pair)] "`r0 ← plain[r1 + k1]`, two words";
        0x12 "sw" [Op::Store(Width::Word)] "`plain[r1 + k1] ← r2`";
        0x13 "sl" [Op::Store(Width::Pair)] "`plain[r1 + k1] ← r2`, two words";
        0x14 "lbk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::I8)] "`r0 ← keyed[r1 + k1] + k0`, a signed byte";
        0x15 "lbuk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::U8)] "`r0 ← keyed[r1 + k1] + k0`, an unsigned byte";
        0x16 "lhk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::I16)] "`r0 ← keyed[r1 + k1] + k0`, two bytes, signed";
        0x17 "lhuk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::U16)] "`r0 ← keyed[r1 + k1] + k0`, two bytes, unsigned";
        0x18 "lwk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::Word)] "`r0 ← keyed[r1 + k1] + k0`, four bytes";
        0x19 "llk" [Op::LoadKeyed(KeyedSpace::General, LoadKind::Pair)] "`r0 ← keyed[r1 + k1] + k0`, eight bytes";
        0x1a "sbk" [Op::StoreKeyed(KeyedSpace::General, Size::Byte)] "`keyed[r1 + k1] ← r2 − k2`, one byte";
        0x1b "shk" [Op::StoreKeyed(KeyedSpace::General, Size::Half)] "`keyed[r1 + k1] ← r2 − k2`, two bytes";
        0x1c "swk" [Op::StoreKeyed(KeyedSpace::General, Size::Word)] "`keyed[r1 + k1] ← r2 − k2`, four bytes";
        0x1d "slk" [Op::StoreKeyed(KeyedSpace::General, Size::Pair)] "`keyed[r1 + k1] ← r2 − k2`, eight bytes";
        0xc4 "lbp" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::I8)] "`r0 ← public[r1 + k1] + k0`, a signed byte";
        0xc5 "lbup" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::U8)] "`r0 ← public[r1 + k1] + k0`, an unsigned byte";
        0xc6 "lhp" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::I16)] "`r0 ← public[r1 + k1] + k0`, two bytes, signed";
        0xc7 "lhup" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::U16)] "`r0 ← public[r1 + k1] + k0`, two bytes, unsigned";
        0xc8 "lwp" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::Word)] "`r0 ← public[r1 + k1] + k0`, four bytes";
        0xc9 "llp" [Op::LoadKeyed(KeyedSpace::Public, LoadKind::Pair)] "`r0 ← public[r1 + k1] + k0`, eight bytes";
        0xca "sbp" [Op::StoreKeyed(KeyedSpace::Public, Size::Byte)] "`public[r1 + k1] ← r2 − k2`, one byte";
        0xcb "shp" [Op::StoreKeyed(KeyedSpace::Public, Size::Half)] "`public[r1 + k1] ← r2 − k2`, two bytes";
        0xcc "swp" [Op::StoreKeyed(KeyedSpace::Public, Size::Word)] "`public[r1 + k1] ← r2 − k2`, four bytes";
        0xcd "slp" [Op::StoreKeyed(KeyedSpace::Public, Size::Pair)] "`public[r1 + k1] ← r2 − k2`, eight bytes";
        0xd0 "read" [Op::Read] "move the next `n` bytes of stream `i` to `keyed[r1 − k1]`, where `n` is the least of `r2 − k2`, 4096 and the bytes left; `r0 ← n + k0`";
        0xd1 "write" [Op::Write] "append `n` bytes from `keyed[r1 − k1]` to stream `i`, where `n` is the lesser of `r2 − k2` and 4096; `r0 ← n + k0`";
        0xd2 "seek" [Op::Seek] "make byte `r1 − k1` the next of input stream `i`, which is not 0";
    }
}
