//! Jump threading: paths whose course is known before they run, which the fast engines take at once.
//!
//! ```text
//!       blt a b yes                      blt a b ─► t ← 1, 3 steps, to `then`
//!       add t zer zer [0];  b join           else ─► t ← 0, 3 steps, to `next`
//! yes:  add t zer zer [1];  b join
//! join: bne t zer then
//! next:
//! ```

use fxa_isa::{Comparison, Op, Operation, Pc, Register};

use crate::code::Decoded;

/// Jumps, which may follow a constant load and test that constant. Each arm of a garbled condition
/// is one: `add t zer zer k`, `b join`, and at the join `beq t zer`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ThreadedJump {
    /// Where it leads.
    pub to: Pc,
    /// The instructions that it stands for.
    pub steps: u8,
    /// The constant load that it starts with, if it is an arm.
    pub load: Option<Pc>,
}

impl ThreadedJump {
    pub const MAX_STEPS: u8 = 6;

    /// The path of no steps.
    pub fn stay(pc: Pc) -> Self {
        Self { to: pc, steps: 0, load: None }
    }

    /// The longest that starts at `pc`.
    pub fn find(code: &[Decoded], pc: Pc) -> Self {
        let load = code.get(pc as usize).filter(|first| {
            first.op == Op::Compute(Operation::Add) && first.operands == [Register::ZER; 3]
        });
        let mut path = load.map_or(Self::stay(pc), |_| Self { to: pc + 1, steps: 1, load: None });
        while let Some(next) = code.get(path.to as usize).filter(|_| path.steps < Self::MAX_STEPS) {
            let jumps = match (next.op, load) {
                (Op::Skip | Op::Jump, _) => true,
                (Op::Branch(comparison @ (Comparison::Eq | Comparison::Ne)), Some(load))
                    if next.operands[..2] == [load.result, Register::ZER] =>
                {
                    path.load = Some(pc);
                    comparison.holds(load.constants[0].into(), next.constants[0].into())
                        != next.diddle
                }
                _ => break,
            };
            path.to = if jumps { next.target(path.to) } else { path.to + 1 };
            path.steps += 1;
        }
        if load.is_some() == path.load.is_some() { path } else { Self::stay(pc) }
    }
}
