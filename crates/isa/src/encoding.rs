//! The binary encoding: 32-bit words, with prefix words that carry the encrypted constants.
//!
//! ```text
//! 1 1  30 bits of ciphertext                          constant prefix, five for each 128 bits
//! 1 0  the immediate, above the bits in the main word  far prefix, only where the immediate needs it
//! 0    opcode (8)  registers (5 each)  immediate       main word
//! ```

use smallvec::SmallVec;

use crate::{Immediate, Instruction, InvalidInstruction, Layout, Op, Register};

const PAYLOAD_BITS: u32 = 30;
const PAYLOAD: u32 = (1 << PAYLOAD_BITS) - 1;
const CONSTANT_PREFIX: u32 = 0b11 << PAYLOAD_BITS;
const FAR_PREFIX: u32 = 0b10 << PAYLOAD_BITS;
const PREFIXES_PER_BLOCK: usize = 5;
const FIELD_BITS: u32 = 23;
const REGISTER_BITS: u32 = 5;

/// Why words are not FxA code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The code ends inside an instruction.
    #[error("the code ends inside an instruction")]
    Truncated,
    /// No opcode has this number.
    #[error("there is no opcode {0:#04x}")]
    UnknownOpcode(u8),
    /// The prefix words or the unused bits are not as [`encode`] writes them.
    #[error("an instruction's prefix words or unused bits are malformed")]
    Malformed,
    /// The fields do not fit the opcode.
    #[error(transparent)]
    Invalid(#[from] InvalidInstruction),
}

/// The bits of the main word that the registers leave for the immediate.
fn immediate_bits(layout: &Layout) -> u32 {
    let registers = layout.operands.len() as u32 + u32::from(layout.names_result());
    FIELD_BITS - REGISTER_BITS * registers
}

fn sign_extend(value: u32, bits: u32) -> i32 {
    ((value << (32 - bits)) as i32) >> (32 - bits)
}

/// Appends a valid instruction to `code`. Each constant is `BLOCKS` blocks of 128 bits.
pub fn encode<const BLOCKS: usize>(instruction: &Instruction<[u128; BLOCKS]>, code: &mut Vec<u32>) {
    for block in instruction.constants.iter().flatten() {
        code.extend(
            (0..PREFIXES_PER_BLOCK as u32)
                .map(|piece| CONSTANT_PREFIX | (block >> (piece * PAYLOAD_BITS)) as u32 & PAYLOAD),
        );
    }
    let layout = instruction.op.layout();
    let bits = immediate_bits(layout);
    let near = instruction.immediate as u32 & ((1 << bits) - 1);
    if sign_extend(near, bits) != instruction.immediate {
        code.push(FAR_PREFIX | instruction.immediate as u32 >> bits);
    }
    let result = layout.names_result().then_some(&instruction.result);
    let registers = result.into_iter().chain(&instruction.operands[..layout.operands.len()]);
    let fields = registers.fold(u32::from(instruction.op.code()), |fields, register| {
        fields << REGISTER_BITS | register.index() as u32
    });
    code.push(fields << bits | near);
}

/// Takes one instruction off the front of `code`. It accepts only what [`encode`] writes.
pub fn decode<const BLOCKS: usize>(
    code: &mut &[u32],
) -> Result<Instruction<[u128; BLOCKS]>, DecodeError> {
    let constant_words = code.iter().take_while(|&&word| word >= CONSTANT_PREFIX).count();
    let (prefixes, rest) = code.split_at(constant_words);
    let (far, word, rest) = match *rest {
        [far, word, ref rest @ ..] if far >= FAR_PREFIX => (Some(far & PAYLOAD), word, rest),
        [word, ref rest @ ..] if word < FAR_PREFIX => (None, word, rest),
        _ => return Err(DecodeError::Truncated),
    };
    if word >= FAR_PREFIX {
        return Err(DecodeError::Malformed);
    }
    let number = (word >> FIELD_BITS) as u8;
    let op = Op::from_code(number).ok_or(DecodeError::UnknownOpcode(number))?;
    let layout = op.layout();

    let mut shift = FIELD_BITS;
    let mut next_register = || {
        shift -= REGISTER_BITS;
        Register::new((word >> shift) as usize % Register::COUNT).expect("five bits")
    };
    let result = if layout.names_result() { next_register() } else { Register::ZER };
    let operands: SmallVec<[_; 3]> = layout.operands.iter().map(|_| next_register()).collect();

    let mut instruction = Instruction::new(op, result, &operands, decode_constants(prefixes)?);
    instruction.immediate = decode_immediate(layout, far, word)?;
    instruction.validate()?;
    *code = rest;
    Ok(instruction)
}

fn decode_constants<const BLOCKS: usize>(
    prefixes: &[u32],
) -> Result<impl Iterator<Item = [u128; BLOCKS]>, DecodeError> {
    let (blocks, odd_words) = prefixes.as_chunks::<PREFIXES_PER_BLOCK>();
    let (constants, odd_blocks) = blocks.as_chunks::<BLOCKS>();
    let overflows = |[.., last]: &[u32; PREFIXES_PER_BLOCK]| last & PAYLOAD > u32::from(u8::MAX);
    if !odd_words.is_empty() || !odd_blocks.is_empty() || blocks.iter().any(overflows) {
        return Err(DecodeError::Malformed);
    }
    let join = |pieces: [u32; PREFIXES_PER_BLOCK]| {
        pieces.iter().rfold(0, |block, piece| block << PAYLOAD_BITS | u128::from(piece & PAYLOAD))
    };
    Ok(constants.iter().map(move |constant| constant.map(join)))
}

fn decode_immediate(layout: &Layout, far: Option<u32>, word: u32) -> Result<i32, DecodeError> {
    let bits = immediate_bits(layout);
    let near = word & ((1 << bits) - 1);
    let Some(far) = far else { return Ok(sign_extend(near, bits)) };
    let immediate = (far << bits | near) as i32;
    let needed = layout.immediate != Immediate::None && immediate != sign_extend(near, bits);
    if needed && far >> (32 - bits) == 0 { Ok(immediate) } else { Err(DecodeError::Malformed) }
}
