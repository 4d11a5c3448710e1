//! Arithmetic on the low lanes of the registers.

use fxa_isa::{Op, Operation, Register, Width};

use crate::code::Decoded;
use crate::constant_time::Timing;

pub(super) struct LowLanes<'a>(pub &'a mut [u32; Register::COUNT]);

/// An operation with its widths, which a handler works out at compile time.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    operation: Operation,
    pub result: Width,
    operands: [Option<Width>; 3],
}

impl Shape {
    pub const fn of(operation: Operation) -> Self {
        let operands = match *operation.operands() {
            [a, b, c] => [Some(a.width()), Some(b.width()), Some(c.width())],
            [a, b] => [Some(a.width()), Some(b.width()), None],
            [a] => [Some(a.width()), None, None],
            _ => panic!("an operation has one to three operands"),
        };
        Self { operation, result: operation.result().width(), operands }
    }
}

impl LowLanes<'_> {
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn word(&mut self, register: Register, half: usize) -> &mut u32 {
        // SAFETY: a register's number is below 32, and so is that number with its low bit set.
        unsafe { self.0.get_unchecked_mut(register.index() | half & 1) }
    }

    /// `r − k`, each half apart.
    #[inline(always)]
    pub fn nominal(&mut self, register: Register, width: Width, k: &[u32]) -> u64 {
        let low = u64::from(self.word(register, 0).wrapping_sub(k[0]));
        match width {
            Width::Word => low,
            Width::Pair => low | u64::from(self.word(register, 1).wrapping_sub(k[1])) << 32,
        }
    }

    /// `r ← value + k`, each half apart.
    #[inline(always)]
    pub fn set(&mut self, register: Register, width: Width, value: u64, k: &[u32]) {
        *self.word(register, 0) = (value as u32).wrapping_add(k[0]);
        if width == Width::Pair {
            *self.word(register, 1) = ((value >> 32) as u32).wrapping_add(k[1]);
        }
    }

    /// An operand's nominal value, if there is such an operand. It takes its constants off `k`.
    #[inline(always)]
    fn take(&mut self, register: Register, width: Option<Width>, k: &mut &[u32]) -> u64 {
        let Some(width) = width else { return 0 };
        let value = self.nominal(register, width, k);
        *k = &k[width.words()..];
        value
    }

    /// The nominal result of an instruction of the general form.
    #[inline(always)]
    pub fn evaluate(&mut self, shape: Shape, operands: &[Register; 3], k: &[u32]) -> u64 {
        shape.operation.evaluate(self.operands(shape, operands, k))
    }

    #[inline(always)]
    fn operands(&mut self, shape: Shape, operands: &[Register; 3], k: &[u32]) -> [u64; 3] {
        let k = &mut &k[shape.result.words()..];
        [
            self.take(operands[0], shape.operands[0], k),
            self.take(operands[1], shape.operands[1], k),
            self.take(operands[2], shape.operands[2], k),
        ]
    }

    /// The nominal result and its width, for an operation that has no handler of its own.
    #[inline(never)]
    pub fn evaluate_any(mut self, instruction: &Decoded, timing: Timing) -> (Width, u64) {
        let Op::Compute(operation) = instruction.op else {
            unreachable!("every other opcode has a handler")
        };
        let shape = Shape::of(operation);
        let operands = self.operands(shape, &instruction.operands, &instruction.constants);
        (shape.result, timing.evaluate(operation, operands))
    }
}
